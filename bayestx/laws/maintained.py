"""Expected failures of a part that gets regular preventive work which does not make it new."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.laws.law import Law, Rows
from bayestx.laws.repaired import Repaired
from bayestx.laws.virtual_age import Effect, age_after
from bayestx.laws.weibull import Weibull

_PATHS = 6400  # over all draws
_MOST_IN_A_CYCLE = 30  # failures simulated; the rest of the cycle goes on at their rate
_MOST_IN_A_PERIOD = 60  # on average; no plan worth having comes near it
_SETTLING, _COUNTED = 14, 16  # cycles
_LEAST_EFFECT = 1e-3


@dataclass(frozen=True)
class AfterFailure(Rows):
    """What a failure does to the part's age. Both arrays are columns of draws."""

    effect: FloatArray  # the share of age that a repair removes
    replaced: FloatArray  # the share of failures after which the part is new instead
    whole: bool = False  # whether a repair acts on the whole age, or on that gained since the previous event

    @property
    def changes_age(self) -> bool:
        return bool(self.effect.any() or self.replaced.any())


def _cycle(
    law: Law, after: AfterFailure, age: FloatArray, length: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For paths that each have a draw of their own: the failures expected, the age at the end, and the last stretch.

    Summing the hazard along a path is far less noisy than counting its failures.
    """
    age, left, expected, last = age.copy(), length.copy(), np.zeros_like(age), np.zeros_like(age)
    going = np.arange(len(age))
    for _ in range(_MOST_IN_A_CYCLE):
        each, start = law.take(going), age[going]
        before = each.cumulative_hazard(start)
        wait = np.maximum(each.age_at(before + rng.exponential(size=start.shape)) - start, 0.0)
        last[going] = served = np.minimum(wait, left[going])
        expected[going] += each.cumulative_hazard(start + served) - before
        fails = wait < left[going]
        repaired = age_after(start, served, after.effect[going], after.whole)
        renewed = rng.random(start.shape) < after.replaced[going]
        age[going] = np.where(fails, np.where(renewed, 0.0, repaired), start + served)
        left[going] -= served
        going = going[fails[:, 0]]
        if not len(going):
            break
    return expected * length / np.maximum(length - left, 1e-12 * length), age + left, last


def defects_by_cycle(
    law: Law, action: Effect, after: AfterFailure, length: FloatArray, cycles: int, start: FloatArray | None = None
) -> FloatArray:
    """By simulation, as (draw, cycle). From new, it stops early where the defects are absurdly many."""
    rng, paths = np.random.default_rng(0), max(_PATHS // len(law), 8)
    draw = np.arange(len(law)).repeat(paths)
    law, factor, after, length = law.take(draw), action.factor[draw], after.take(draw), length[draw]
    age = np.zeros_like(length) if start is None else start[draw]
    counts = []
    for number in range(1, cycles + 1):
        expected, age, last = _cycle(law, after, age, length, rng)
        counts.append(expected.reshape(-1, paths).mean(axis=1))
        if start is None and np.median(np.sum(counts, axis=0)) > _MOST_IN_A_PERIOD:
            break
        if action.rule == "decaying":
            age = age - factor**number * np.minimum(length, age)
        else:
            age = age - factor * (age if action.rule == "kijima2" else last)
    return np.transpose(counts)


def settled_under_minimal_repair(first: Weibull, effect: FloatArray) -> Weibull:
    """The age after each job settles at T·(1 − effect) / effect, which gives a Weibull again."""
    effect = np.maximum(effect, _LEAST_EFFECT)
    more = (1 - (1 - effect) ** first.shape) / effect**first.shape
    return Weibull.of(first.shape, first.scale * more ** (-1 / first.shape))


def settled(first: Weibull, effect: FloatArray, after: AfterFailure) -> Law:
    """Its cumulative hazard is the failures in one interval, in the long run, if each job removes a share of age."""
    effect, minimal = np.maximum(effect, _LEAST_EFFECT), settled_under_minimal_repair(first, effect)
    if not after.changes_age:
        return minimal
    x = np.log1p(4.0) * np.linspace(0, 1, 9)[1:] ** 1.5 + np.zeros((len(first), 1))
    expected = []
    for length in minimal.age_at(np.expm1(x)).T[:, :, None]:
        start = length * (1 - effect) / effect
        counts = defects_by_cycle(first, Effect("kijima2", effect), after, length, _SETTLING + _COUNTED, start)
        expected.append(counts[:, _SETTLING:].mean(axis=1))
    return Repaired.through(minimal, x, np.transpose(expected))


class Relief:
    """Each cycle's defects as a share of those under minimal repair, where failures too take some age off.

    It is simulated for equal cycles, and serves for unequal ones of the same number and period as well.
    """

    def __init__(self, law: Law, action: Effect, after: AfterFailure) -> None:
        self._law, self._action, self._after = law, action, after
        self._draws: IntArray = np.arange(len(law))
        self._known: dict[tuple[int, str], FloatArray] = {}

    def take(self, draws: IntArray) -> Relief:
        taken = copy.copy(self)  # which shares what has been simulated
        taken._draws = self._draws[draws]
        return taken

    def shares(self, intervals: FloatArray) -> FloatArray:
        """As (draw, 1, cycle), for plans that all have about the same period."""
        cycles, length = intervals.shape[1], float(intervals[0].mean())
        key = cycles, f"{length:.4e}"
        if key not in self._known:
            defects = defects_by_cycle(
                self._law, self._action, self._after, np.full((len(self._law), 1), length), cycles
            )
            start = self._action.cycle_starts(np.full((1, defects.shape[1]), length))[:, 0]
            shares = defects / np.maximum(self._law.hazard_between(start, start + length), 1e-300)
            self._known[key] = np.pad(shares, ((0, 0), (0, cycles - shares.shape[1])), "edge")
        return self._known[key][self._draws, None]
