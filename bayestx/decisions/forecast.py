"""How long each unit has left, and how many will fail. Bands hold both uncertainty about the law and chance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import LEVEL, FloatArray, IntArray, band, quantiles
from bayestx.decisions.costs import Cost, multiples
from bayestx.errors import InputError
from bayestx.laws.law import Law
from bayestx.laws.maintained import AfterFailure
from bayestx.laws.virtual_age import age_after
from bayestx.laws.weibull import Weibull
from bayestx.results.bands import MeanBand
from bayestx.results.forecasts import Count, Failures, FleetForecast, Period, Spares

_MOST_AGES = 200  # more distinct ages than this are put in classes
_EVENT_BUDGET = 3_000_000  # simulated failures, over all futures
_MOST_EVENTS, _FEWEST_UNITS = 3000, 1000  # a fleet with more failures in one future is simulated in part
_FEWEST_DRAWS = 200
_FEWEST_LIVES = 400
_BLOCK = 1_000_000
_MOST_REPEATS = 600
_RUNAWAY = 0.02  # futures in which a unit fails more often are cut short, if they are too few to move a band


@dataclass(frozen=True)
class Fleet:
    """The units in service."""

    unit: NDArray[Any]
    age: FloatArray
    count: FloatArray
    since_new: FloatArray  # differs from the age where that is virtual
    after: AfterFailure | None = None  # None if a failed unit is always made new

    @property
    def repaired(self) -> bool:
        """Whether failed units mostly are."""
        return self.after is not None and bool(self.after.replaced.mean() < 0.5)

    def take(self, units: IntArray, draws: IntArray) -> Fleet:
        after = self.after.take(draws) if self.after else None
        return Fleet(self.unit[units], self.age[units], self.count[units], self.since_new[units], after)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({"unit": self.unit, "count": self.count.astype(int), "age": self.since_new})


def _classes(fleet: Fleet) -> tuple[FloatArray, IntArray]:
    ages, which = np.unique(fleet.age, return_inverse=True)
    if len(ages) > _MOST_AGES:
        which = np.unique((fleet.age / ages[-1] * _MOST_AGES).astype(int), return_inverse=True)[1]
    count = np.bincount(which, fleet.count)
    return np.bincount(which, fleet.count * fleet.age) / count, count.round().astype(np.int64)


def _simulate(
    law: Law,
    fleet: Fleet,
    classes: tuple[FloatArray, IntArray],
    draws: IntArray,
    edges: FloatArray,
    rng: np.random.Generator,
) -> tuple[FloatArray, FloatArray]:
    """First failures and all failures between the edges, for one future under each of these draws."""
    ages, counts = classes
    horizon = edges[-1]
    chances = law.take(draws).failure_chance(ages, horizon)
    cell = np.repeat(np.arange(chances.size), rng.binomial(counts, chances).ravel())
    future, which = np.divmod(cell, len(ages))
    age, clock = ages[which][:, None], np.zeros((len(cell), 1))
    luck = rng.random(clock.shape) * chances.ravel()[cell][:, None]
    tallies: list[IntArray] = []
    while len(future) or not tallies:
        if len(tallies) > _MOST_REPEATS:
            if len(np.unique(future)) <= _RUNAWAY * len(draws):
                break
            raise InputError(f"Over this horizon a unit could fail more than {_MOST_REPEATS:,} times. Shorten it.")
        of_future = law.take(draws[future])
        gap = np.maximum(of_future.age_at(of_future.cumulative_hazard(age) - np.log1p(-luck)) - age, 0.0)
        clock = np.minimum(clock + gap, horizon)
        period = np.searchsorted(edges, clock[:, 0])
        tallies.append(np.bincount(future * len(edges) + period, minlength=len(draws) * len(edges)))
        if fleet.after:
            after = fleet.after.take(draws[future])
            age = age_after(age, gap, after.effect, after.whole)
            if after.replaced.any():
                age = np.where(rng.random(age.shape) < after.replaced, 0.0, age)
        else:
            age = np.zeros_like(age)
        luck = rng.random(clock.shape)
        again = (luck < of_future.failure_chance(age, horizon - clock))[:, 0]
        future, age, clock, luck = future[again], age[again], clock[again], luck[again]
    by_repeat = np.array(tallies, dtype=float).reshape(len(tallies), len(draws), -1)
    return by_repeat[0], by_repeat.sum(axis=0)


def futures(
    law: Law, fleet: Fleet, edges: FloatArray, rng: np.random.Generator, size: int | None = None
) -> tuple[FloatArray, FloatArray]:
    """The cumulative number of first failures, and of all failures, by each edge, as (future, edge)."""
    ages, counts = _classes(fleet)
    sample = law.thinned(200)
    repeats = sample.hazard_between(ages, ages + edges[-1])
    if not fleet.repaired:
        repeats = sample.failure_chance(ages, edges[-1]) + edges[-1] / sample.mean()
    events, units = float(np.median(repeats @ counts)) + 1, counts.sum()
    if events > 500 * units:
        raise InputError(
            f"Over this horizon about {events:.1g} failures are expected, too many to simulate. Shorten it."
        )
    share = min(max(_MOST_EVENTS / events, _FEWEST_UNITS / units), 1.0)
    simulated = np.diff(np.round(counts.cumsum() * share), prepend=0).astype(np.int64)
    budget = _EVENT_BUDGET if isinstance(law, Weibull) else _EVENT_BUDGET // 10  # other laws are inverted by bisection
    size = size or int(np.clip(budget / (events * share), _FEWEST_DRAWS, max(len(law), 4000)))
    draws = np.arange(size) * len(law) // size
    blocks = np.array_split(draws, int(np.clip(events * share * size / _BLOCK, 1, size)))
    tallies = zip(*(_simulate(law, fleet, (ages, simulated), block, edges, rng) for block in blocks), strict=True)
    first, every = (np.vstack(tally).cumsum(axis=1) for tally in tallies)
    if share == 1:
        return first, every

    def scaled_up(paths: FloatArray, function: Callable[[FloatArray, FloatArray], FloatArray]) -> FloatArray:
        """From a share of the fleet to all of it: the expected count grows with the fleet, and chance with its root."""
        part, whole = np.array([function(ages, edge) @ np.array([simulated, counts]).T for edge in edges]).T
        ratio = paths.mean(axis=0) / np.maximum(part.mean(axis=0), 1e-300) if paths is every else 1.0
        return np.maximum(np.round(ratio * whole + (paths - ratio * part) / np.sqrt(share)), 0.0)

    drawn = law.take(draws)
    repeating = drawn.failure_chance if not fleet.repaired else lambda age, time: drawn.hazard_between(age, age + time)
    return scaled_up(first, drawn.failure_chance), scaled_up(every, repeating)


def _count_band(counts: FloatArray, mean: float, level: float, cost: Cost | None) -> Count:
    lower, median, upper = quantiles(counts, level).tolist()
    budget = None
    if cost:
        spent = cost.mean * counts[:, None] * multiples("failure", cost.spread, len(counts))
        budget = MeanBand(mean=cost.mean * mean, **vars(band(spent, level)))
    return Count(mean=mean, median=median, lower=lower, upper=upper, budget=budget)


def in_bursts(paths: FloatArray, dispersion: float, rng: np.random.Generator) -> FloatArray:
    """With each period's count varying this many times as much as that of independent failures, about the same mean."""
    counts = np.diff(paths, prepend=0.0)
    size = np.maximum(counts.mean(axis=0) + 1, 1e-9) / (dispersion - 1)
    return np.floor((counts * rng.gamma(size, 1 / size, counts.shape)).cumsum(axis=1) + rng.random((len(paths), 1)))


def fleet_forecast(
    law: Law,
    fleet: Fleet,
    horizon: float,
    step: float,
    rng: np.random.Generator,
    *,
    cost: Cost | None = None,
    lead_time: float | None = None,
    service_level: float = 0.95,
    kinds: Sequence[tuple[Law, Fleet]] = (),
    dispersion: float = 1.0,
    level: float = LEVEL,
) -> FleetForecast:
    """`kinds` divides the fleet into parts with laws of their own, whose draws go together."""
    ends = np.append(np.arange(1, np.ceil(horizon / step - 1e-9)) * step, horizon)
    edges = np.unique(np.append(ends, lead_time or horizon))
    size = max(len(kinds[0][0]), _FEWEST_DRAWS) if kinds else None
    kinds = kinds or [(law, fleet)]
    if len(fleet.age):
        first, every = np.sum([futures(own, part, edges, rng, size) for own, part in kinds], axis=0)
        exact = np.zeros(len(edges))
        for own, part in kinds:
            ages, counts = _classes(part)
            exact += [own.failure_chance(ages, edge).mean(axis=0) @ counts for edge in edges]
    else:
        first, every, exact = np.zeros((1, len(edges))), np.zeros((1, len(edges))), np.zeros(len(edges))
    # Only the repeats need simulated means, and they are the smaller part.
    with_repeats = exact + (every - first).mean(axis=0)
    if dispersion > 1:
        first, every = (in_bursts(paths, dispersion, rng) for paths in (first, every))

    def between(start: float, end: float) -> Failures:
        weights = (edges == end).astype(float) - (edges == start)  # of the cumulative counts
        once = _count_band(first @ weights, float(exact @ weights), level, cost)
        repeated = _count_band(every @ weights, float(with_repeats @ weights), level, cost)
        return Failures(first_failures=once, with_replacement=repeated, failures=repeated if fleet.repaired else once)

    spares = None
    if lead_time:
        demand = every[:, np.searchsorted(edges, lead_time)]
        stock = int(np.quantile(demand, service_level, method="inverted_cdf"))
        suffices = float((demand <= stock).mean())
        spares = Spares(count=stock, lead_time=lead_time, service_level=service_level, probability=suffices)
    return FleetForecast(
        horizon=horizon,
        in_service=int(fleet.count.sum()),
        repaired=fleet.repaired,
        total=between(0.0, horizon),
        periods=[Period(start=start, end=end, counts=between(start, end)) for start, end in pairwise([0.0, *ends])],
        spares=spares,
        baselines={},
        dispersion=dispersion if dispersion > 1 else None,
    )


def outlooks(
    law: Law, ages: FloatArray, horizon: float, rng: np.random.Generator, level: float
) -> dict[str, FloatArray]:
    """For survivors of these ages. Each draw lives one life."""
    chance = law.failure_chance(ages, horizon)
    luck = -np.log1p(-(rng.permutation(len(law)) + 0.5) / len(law))[:, None]
    left = np.maximum(quantiles(law.age_at(law.cumulative_hazard(ages) + luck), level) - ages, 0.0)
    lower, _, upper = quantiles(chance, level)
    return {
        "failure_chance": chance.mean(axis=0),
        "failure_chance_lower": lower,
        "failure_chance_upper": upper,
        "remaining_life": left[1],
        "remaining_life_lower": left[0],
        "remaining_life_upper": left[2],
    }


def unit_forecast(
    law: Law, fleet: Fleet, horizon: float, rng: np.random.Generator, level: float = LEVEL
) -> pd.DataFrame:
    """Each unit's chance of failing within the horizon, and its remaining life, riskiest first."""
    ages = np.unique(fleet.age)
    if len(ages) > _MOST_AGES:
        shares = np.linspace(0, 1, _MOST_AGES // 2)
        ages = np.union1d(np.quantile(ages, shares), np.linspace(ages[0], ages[-1], len(shares)))
    if not isinstance(law, Weibull):
        law = law.thinned(1000)
    law = law.at_least(_FEWEST_LIVES)
    units = fleet.table()
    for name, values in outlooks(law, ages, horizon, rng, level).items():
        units[name] = np.interp(fleet.age, ages, values) if len(ages) else values
    return units.sort_values("failure_chance", ascending=False, kind="stable", ignore_index=True)
