"""The fleet's failures, simulated one by one in futures that each have a draw of the law and luck of their own."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray, spread_evenly
from bayestx.decisions.forecast.fleet import Classes, Hazard
from bayestx.errors import InputError
from bayestx.laws.law import Rows
from bayestx.laws.virtual_age import age_after
from bayestx.laws.weibull import Weibull

_EVENT_BUDGET = 3_000_000  # simulated failures, over all futures
_MOST_EVENTS, _FEWEST_UNITS = 3000, 1000  # a fleet with more failures in one future is simulated in part
_FEWEST_DRAWS = 200
_BLOCK = 1_000_000
_MOST_REPEATS = 600
_RUNAWAY = 0.02  # futures in which a unit fails more often are cut short, if they are too few to move a band


@dataclass(frozen=True)
class _Units(Rows):
    """Each is one unit in one future. Ages and clocks are columns."""

    future: IntArray
    kind: IntArray  # its class
    age: FloatArray
    clock: FloatArray
    renewed: BoolArray
    has_failed: BoolArray


class _Mode:
    """Drift is simulated by thinning: failures are proposed at the highest rate that is ahead, and some are dropped."""

    def __init__(self, hazard: Hazard, horizon: float) -> None:
        self.hazard, self.horizon = hazard, horizon
        self.highest = hazard.drift[:, : hazard.year_of(horizon * (1 - 1e-9)) + 1].max(axis=1, keepdims=True)

    def _risk(self, units: _Units) -> FloatArray:
        serving, renewed = (table[units.future, units.kind] for table in (self.hazard.serving, self.hazard.renewed))
        return np.where(units.renewed, renewed, serving)[:, None] * self.highest[units.future]

    def ahead(self, units: _Units) -> FloatArray:
        """The cumulative hazard from now to the horizon."""
        law = self.hazard.law.take(units.future)
        return self._risk(units) * law.hazard_between(units.age, units.age + self.horizon - units.clock)

    def wait(self, units: _Units, luck: FloatArray) -> FloatArray:
        """Until so much cumulative hazard has been met."""
        law = self.hazard.law.take(units.future)
        return np.maximum(law.age_at(law.cumulative_hazard(units.age) + luck / self._risk(units)) - units.age, 0.0)

    def share_kept(self, units: _Units) -> FloatArray:
        return self.hazard.drift[units.future, self.hazard.year_of(units.clock[:, 0])] / self.highest[units.future, 0]

    def after_failure(self, units: _Units, gap: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, BoolArray]:
        """The age of parts that fail so long after these ages, and whether they are replaced."""
        if self.hazard.after is None:
            return np.zeros_like(gap), np.ones(len(gap), dtype=bool)
        after = self.hazard.after.take(units.future)
        replaced = rng.random(gap.shape) < after.replaced
        return np.where(replaced, 0.0, age_after(units.age, gap, after.effect, after.whole)), replaced[:, 0]


def _waits(modes: list[_Mode], units: _Units, ahead: FloatArray, rng: np.random.Generator) -> FloatArray:
    """As (mode, unit, 1), given that at least one mode strikes before the horizon. Infinite for one that does not."""
    struck, waits = np.zeros(units.age.shape, dtype=bool), []
    for place, mode in enumerate(modes):
        limit = np.where(struck, 1.0, -np.expm1(-ahead[place:].sum(axis=0)))
        luck = -np.log1p(-rng.random(limit.shape) * limit)
        strikes = (luck < ahead[place]) | (~struck & (mode is modes[-1]))
        waits.append(np.where(strikes, mode.wait(units, luck), np.inf))
        struck |= strikes
    return np.array(waits)


def _simulate(classes: Classes, counted: int, edges: FloatArray, rng: np.random.Generator) -> FloatArray:
    """First failures and all failures between the edges, as (2, future, edge), for one future under each draw."""
    horizon, size = edges[-1], len(classes.hazards[0].law)
    modes = [_Mode(hazard, horizon) for hazard in classes.hazards]
    ahead = np.array(
        [m.highest * m.hazard.serving * m.hazard.law.hazard_between(classes.age, classes.age + horizon) for m in modes]
    )
    struck = rng.binomial(classes.count, -np.expm1(-ahead.sum(axis=0)))
    future, kind = np.divmod(np.repeat(np.arange(struck.size), struck.ravel()), len(classes.age))
    no = np.zeros(len(kind), dtype=bool)
    units = _Units(future, kind, classes.age[kind, None], np.zeros((len(kind), 1)), renewed=no, has_failed=no)
    ahead = ahead[:, future, kind, None]
    tallies = np.zeros((2, size * len(edges)))
    for _ in range(_MOST_REPEATS + 1):
        if not len(units.age):
            break
        waits = _waits(modes, units, ahead, rng)
        gap, which = waits.min(axis=0), waits.argmin(axis=0)[:, 0]
        units = replace(units, clock=np.minimum(units.clock + gap, horizon))
        fails = rng.random(len(gap)) < np.choose(which, [mode.share_kept(units) for mode in modes])
        cell, counts = units.future * len(edges) + np.searchsorted(edges, units.clock[:, 0]), fails & (which < counted)
        tallies += [np.bincount(cell, these, tallies.shape[1]) for these in (counts & ~units.has_failed, counts)]

        age, renewed = units.age + gap, units.renewed.copy()
        for place, mode in enumerate(modes):
            own = fails & (which == place)
            age[own], replaced = mode.after_failure(units.take(own), gap[own], rng)
            renewed[own] |= replaced
        units = replace(units, age=age, renewed=renewed, has_failed=units.has_failed | fails)
        ahead = np.array([mode.ahead(units) for mode in modes])
        again = rng.exponential(size=len(age)) < ahead.sum(axis=0)[:, 0]
        units, ahead = units.take(again), ahead[:, again]
    if len(np.unique(units.future)) > _RUNAWAY * size:
        raise InputError(f"Over this horizon a unit could fail more than {_MOST_REPEATS:,} times. Shorten it.")
    return tallies.reshape(2, size, len(edges))


def _events(classes: Classes, horizon: float, repaired: bool) -> float:
    """Roughly how many failures a future has."""
    few = classes.take(spread_evenly(len(classes.hazards[0].law), 200))
    ((first, repeats),) = few.expected(np.array([horizon]), len(few.hazards))
    if not repaired:
        repeats = first + sum(horizon / hazard.law.mean() for hazard in few.hazards)
    return float(np.median(repeats @ classes.count)) + 1


def futures(
    classes: Classes,
    edges: FloatArray,
    rng: np.random.Generator,
    repaired: bool = False,
    counted: int = 1,
    size: int | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The cumulative number of first failures, and of all failures, by each edge, as (future, edge).

    Only those of the first `counted` modes are counted, and a first failure is a unit's first in any mode.
    """
    events, units = _events(classes, edges[-1], repaired), classes.count.sum()
    if events > 500 * units:
        raise InputError(
            f"Over this horizon about {events:.1g} failures are expected, too many to simulate. Shorten it."
        )
    share = min(max(_MOST_EVENTS / events, _FEWEST_UNITS / units), 1.0)
    simulated = replace(classes, count=np.diff(np.round(classes.count.cumsum() * share), prepend=0).astype(np.int64))
    laws = [hazard.law for hazard in classes.hazards]
    budget = _EVENT_BUDGET // (1 if all(isinstance(law, Weibull) for law in laws) else 10)  # others need bisection
    size = size or int(np.clip(budget / (events * share), _FEWEST_DRAWS, max(len(laws[0]), 4000)))
    draws = np.arange(size) * len(laws[0]) // size
    blocks = np.array_split(draws, int(np.clip(events * share * size / _BLOCK, 1, size)))
    first, every = np.hstack([_simulate(simulated.take(block), counted, edges, rng) for block in blocks]).cumsum(axis=2)
    if share == 1:
        return first, every

    def scaled_up(paths: FloatArray, expected: FloatArray) -> FloatArray:
        """From a share of the fleet to all of it: the expected count grows with the fleet, and chance with its root."""
        part, whole = expected
        ratio = paths.mean(axis=0) / np.maximum(part.mean(axis=0), 1e-300) if paths is every else 1.0
        return np.maximum(np.round(ratio * whole + (paths - ratio * part) / np.sqrt(share)), 0.0)

    counts = np.array([simulated.count, classes.count]).T
    by_edge = np.array([np.array(pair) @ counts for pair in classes.take(draws).expected(edges, counted)])
    of_first, of_repairs = by_edge.transpose(1, 3, 2, 0)
    return scaled_up(first, of_first), scaled_up(every, of_repairs if repaired else of_first)
