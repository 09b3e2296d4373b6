"""How many will fail in each period, what that costs, and the spares that it takes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bayestx.bands import LEVEL, FloatArray, band, quantiles
from bayestx.decisions.costs import Cost, multiples
from bayestx.decisions.forecast.fleet import Classes, Exposed
from bayestx.decisions.forecast.futures import futures
from bayestx.results.bands import MeanBand
from bayestx.results.forecasts import Count, Failures, FleetForecast, Period, Spares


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
    modes: Sequence[Exposed],
    horizon: float,
    step: float,
    rng: np.random.Generator,
    *,
    cost: Cost | None = None,
    lead_time: float | None = None,
    service_level: float = 0.95,
    counted: int = 1,
    dispersion: float = 1.0,
    level: float = LEVEL,
) -> FleetForecast:
    """Of the first `counted` of the competing modes. The others only take units away, or renew them."""
    ends = np.append(np.arange(1, np.ceil(horizon / step - 1e-9)) * step, horizon)
    edges = np.unique(np.append(ends, lead_time or horizon))
    fleet = modes[0][1]
    if len(fleet.age):
        classes = Classes.of(modes)
        first, every = futures(classes, edges, rng, fleet.repaired, counted)
        exact = np.array([chance.mean(axis=0) @ classes.count for chance, _ in classes.expected(edges, counted)])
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
