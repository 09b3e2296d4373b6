"""The best number of equal cycles, and the best overhaul period where that is free."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, optimize

from bayestx.bands import FloatArray
from bayestx.decisions.life_cycle import Component, evaluate, held_strain
from bayestx.decisions.policy import annuity

MOST_CYCLES = 400
MOST_CYCLES_IF_FREE = 40


@dataclass(frozen=True)
class Trial:
    """One number of equal cycles."""

    cost: FloatArray  # for each draw
    draw_strain: FloatArray  # for each draw, of its worst limit
    strain: float  # with the stated probability
    by_kind: tuple[float, ...]  # expected preventive, corrective and overhaul cost
    worst_cycle: FloatArray  # for each severity, the most defects expected in a cycle, with the stated probability

    @property
    def rank(self) -> tuple[float, float]:
        """Plans within the limits come first, by cost; then the others, by how near they come."""
        return max(self.strain, 1.0), float(self.cost.mean())


def equal(period: float, cycles: int) -> FloatArray:
    return np.full((1, cycles), period / cycles)


def trial(component: Component, period: float, cycles: int) -> Trial:
    outcome = evaluate(component, equal(period, cycles))
    kinds = outcome.by_kind()
    worst = outcome.strain[:, :, 0].max(axis=2)
    most = np.sort(outcome.defects[:, :, 0].max(axis=2), axis=1)[:, component.needed() - 1]
    return Trial(
        (kinds[0] + kinds[1] + kinds[2])[:, 0],
        worst.max(axis=0, initial=0.0),
        float(held_strain(component, worst)),
        tuple(float(kind.mean()) for kind in kinds),
        most,
    )


def scan(component: Component, period: float, most: int = MOST_CYCLES) -> dict[int, Trial]:
    """Every number of cycles that could be best: closely for few, and around the best for many."""
    trials: dict[int, Trial] = {}
    cycles, draw_best = 1, np.full(component.draws, np.inf)
    while True:
        trials[cycles] = last = trial(component, period, cycles)
        draw_best = np.minimum(draw_best, np.where(last.draw_strain <= 1, last.cost, np.inf))
        strain, cost = min(tried.rank for tried in trials.values())
        floor = last.by_kind[0] + last.by_kind[2]  # no plan with more cycles can cost less
        if cycles == most or (strain <= 1 and floor > cost and (draw_best < floor).mean() > 0.99 and cycles >= 6):
            break
        cycles = min(max(cycles + 1, int(cycles * 1.13)), most)
    while True:
        tried = sorted(trials)
        place = tried.index(best_of(trials))
        gaps = {(tried[i] + tried[i + 1]) // 2 for i in (place - 1, place) if 0 <= i < len(tried) - 1} - set(tried)
        if not gaps:
            return dict(sorted(trials.items()))
        trials |= {cycles: trial(component, period, cycles) for cycles in gaps}


def best_of(trials: dict[int, Trial]) -> int:
    return min(trials, key=lambda cycles: trials[cycles].rank)


def _cheapest_within(cost: FloatArray, strain: FloatArray) -> np.ndarray:
    """For each draw, a column: the cheapest row within its limits, or else the nearest."""
    strain = np.maximum(strain, 1.0)
    return np.where(strain == strain.min(axis=0), cost, np.inf).argmin(axis=0)


def cycles_by_draw(trials: dict[int, Trial]) -> tuple[FloatArray, FloatArray]:
    """The number of cycles that each draw would choose, and its least cost with no limits."""
    cost = np.array([tried.cost for tried in trials.values()])
    choice = _cheapest_within(cost, np.array([tried.draw_strain for tried in trials.values()]))
    return np.array(list(trials), dtype=float)[choice], cost.min(axis=0)


@dataclass(frozen=True)
class FreePeriod:
    period: float
    cycles: int
    at_edge: bool  # the search ended at its own limits, so this is no optimum
    draw_interval: FloatArray
    draw_period: FloatArray


def free_period(component: Component, most: int = MOST_CYCLES_IF_FREE) -> FreePeriod:
    """The interval and the number of cycles with the least cost per unit of time.

    With equal intervals a cycle does not depend on those after it, so one evaluation serves every number of cycles.
    """
    life = min(float(np.median(severity.law.b_life(0.5))) for severity in component.severities)
    shortest, longest = 2e-4 * life, 8 * life
    if discount := abs(component.discount):
        shortest, longest = min(shortest, 1e-3 / discount), min(longest, 3 / discount)
    lengths = np.geomspace(shortest, longest, 60)
    cycles = np.arange(1, most + 1)

    def rates(subject: Component, length: float) -> tuple[FloatArray, FloatArray]:
        outcome = evaluate(subject, np.full((1, most), length))
        preventive, corrective, overhaul = outcome.running()
        rate = (preventive + corrective + overhaul)[:, 0] / annuity(cycles * length, component.discount)
        return rate, np.maximum.accumulate(outcome.strain[:, :, 0], axis=2)

    expected, held, draw_rate, draw_strain = [], [], [], []
    few = np.linspace(0, component.draws - 1, min(component.draws, 200)).astype(int)
    for length in lengths:
        rate, strain = rates(component, length)
        expected.append(rate.mean(axis=0))
        held.append(held_strain(component, strain))
        draw_rate.append(rate[few].T)
        draw_strain.append(strain[:, few].max(axis=0, initial=0.0).T)

    def choose(rate: list[FloatArray], strain: list[FloatArray], points: int) -> tuple[FloatArray, FloatArray]:
        fine = np.linspace(np.log(lengths[0]), np.log(lengths[-1]), points)
        curves = (np.log(np.maximum(values, 1e-30)) for values in (rate, strain))
        cost, use = (np.exp(interpolate.Akima1DInterpolator(np.log(lengths), values)(fine)) for values in curves)
        row, count = np.divmod(_cheapest_within(cost.reshape(points * most, -1), use.reshape(points * most, -1)), most)
        return np.exp(fine[row]), count + 1

    draw_interval, draw_count = choose(draw_rate, draw_strain, 400)
    length, count = (value.item() for value in choose(expected, held, 20_000))
    at_edge = count == most or not lengths[0] * 1.01 < length < lengths[-1] / 1.01

    def overuse(length: float) -> float:
        return trial(component, length * count, count).strain - (1 - 1e-9)

    low, high = length / 1.03, length * 1.03
    if overuse(low) < 0 < overuse(high):
        high = optimize.brentq(overuse, low, high, rtol=1e-12)
    if not at_edge:
        refined = optimize.minimize_scalar(
            lambda x: rates(component, x * length)[0][:, count - 1].mean(),
            bounds=(low / length, high / length),
            options={"xatol": 1e-6},
        )
        length *= refined.x
    return FreePeriod(length * count, count, at_edge, draw_interval, draw_interval * draw_count)
