"""Estimates of the failed share that assume no law, and the straight lines through them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri

from bayestx.bands import FloatArray
from bayestx.classical.estimate import Estimate, NotFoundError
from bayestx.errors import NoEstimateError
from bayestx.records.kinds.lifetimes import Lifetimes

_MOST_POINTS = 5_000_000


@dataclass(frozen=True)
class RiskTable:
    """At each age where something failed: how many did, out of how many at risk."""

    age: FloatArray
    failed: FloatArray
    at_risk: FloatArray

    @property
    def reliability(self) -> FloatArray:
        """Kaplan-Meier."""
        return np.cumprod(1 - self.failed / self.at_risk)

    @property
    def mean_failures(self) -> FloatArray:
        """Nelson-Aalen: for repairable units, the mean cumulative number of defects."""
        return np.cumsum(self.failed / self.at_risk)

    def limits(self, level: float) -> tuple[FloatArray, FloatArray]:
        """Greenwood's limits on the log-log scale."""
        with np.errstate(divide="ignore", invalid="ignore"):
            variance = np.cumsum(self.failed / (self.at_risk * (self.at_risk - self.failed)))
            reach = np.exp(ndtri(0.5 + level / 2) * np.sqrt(variance) / -np.log(self.reliability))
            return self.reliability**reach, self.reliability ** (1 / reach)


def _weight_from(values: FloatArray, weights: FloatArray, ages: FloatArray) -> FloatArray:
    order = np.argsort(values)
    from_the_top = np.concatenate([np.cumsum(weights[order][::-1])[::-1], [0.0]])
    return from_the_top[np.searchsorted(values[order], ages)]


def risk_table(lives: Lifetimes) -> RiskTable:
    """Intervals count at their upper end, which is exact when nothing else happens inside them."""
    if not lives.failures:
        raise NoEstimateError("there are no failures")
    exits = np.where(lives.failed, lives.upper, lives.lower)
    marks = np.unique(np.concatenate([lives.lower, exits, lives.entry]))
    inside = lives.interval
    if (np.searchsorted(marks, lives.upper[inside]) - np.searchsorted(marks, lives.lower[inside]) > 1).any():
        raise NoEstimateError("the intervals overlap other records, so the failures cannot be ranked")
    age, which = np.unique(exits[lives.failed], return_inverse=True)
    entry = np.where(lives.exact, np.minimum(lives.entry, np.nextafter(exits, 0)), lives.entry)
    at_risk = _weight_from(exits, lives.count, age) - _weight_from(entry, lives.count, age)
    return RiskTable(age, np.bincount(which, lives.count[lives.failed]), at_risk)


def plotting_positions(lives: Lifetimes) -> tuple[FloatArray, FloatArray]:
    """The age and the failed share of each failure: Benard's formula on Johnson's adjusted ranks.

    With late entry the ranks follow the number at risk. Grouped counts give one point for each upper edge.
    """
    table = risk_table(lives)
    if lives.entry.min() > 0:
        raise NoEstimateError(
            "no unit was watched from new, so the share that failed before the records began is unknown"
        )
    if lives.interval.any():
        share = 1 - table.reliability
        # A share of 1 is off the paper. Mirzai et al. plot it at 0.99.
        return table.age, np.where(share < 1, share, max(0.99, (1 + share[share < 1].max(initial=0)) / 2))
    if lives.failures > _MOST_POINTS:
        raise NotFoundError(f"more than {_MOST_POINTS:,} failures are not ranked one by one")
    ties = table.failed.astype(int)
    reverse_rank = np.repeat(table.at_risk + ties.cumsum() - ties, ties) - np.arange(ties.sum())
    share = 1 - np.cumprod(reverse_rank / (reverse_rank + 1))
    if not lives.entry.any():
        units = lives.count.sum()
        share = (share * (units + 1) - 0.3) / (units + 0.4)
    return np.repeat(table.age, ties), share


def fitted_line(lives: Lifetimes, direction: str = "rry", shape: float | None = None) -> Estimate:
    """Least squares through the plotting positions. For grouped counts, it is the method of Mirzai et al."""
    age, share = plotting_positions(lives)
    x, y = np.log(age), np.log(-np.log1p(-np.minimum(share, 1 - 1e-16)))
    if shape is None:
        if x[-1] - x[0] < 1e-10:
            raise NoEstimateError("a line needs failures at two different ages")
        spread = np.cov(x, y)
        shape = spread[0, 1] / spread[0, 0] if direction == "rry" else spread[1, 1] / spread[0, 1]
    return Estimate({"shape": float(shape), "scale": float(np.exp(min(x.mean() - y.mean() / shape, 600)))})


def rank_regression(lives: Lifetimes, direction: Literal["rry", "rrx"], shape: float | None = None) -> Estimate:
    """Least squares on Weibull paper: y on x (`rry`) or x on y (`rrx`). With a fixed shape the two agree."""
    if lives.interval.any():
        raise NoEstimateError(
            "failures within intervals have no ranks of their own; see least squares on grouped counts"
        )
    return fitted_line(lives, direction, shape)
