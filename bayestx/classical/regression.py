"""A Weibull with one shape, whose log scale is linear in the covariates, and perhaps an effect for each unit.

A unit's effect multiplies its rate. It is a gamma variable of mean 1, and integrates out.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from bayestx.bands import FloatArray, IntArray
from bayestx.classical.climbing import climb
from bayestx.classical.covariates import Design
from bayestx.classical.estimate import Estimate, covariance
from bayestx.classical.likelihood import log_failing
from bayestx.errors import NoEstimateError
from bayestx.laws.law import column
from bayestx.laws.weibull import Weibull
from bayestx.records.lifetimes import Lifetimes

UNIT_VARIANCE = "unit_variance"
_BLOCK = 4_000_000  # array elements worked on at once
_MOST_FOR_LIMITS = 12  # parameters


def coefficient_name(place: int) -> str:
    return f"coefficient_{place}"


@dataclass(frozen=True)
class Regression:
    """Draws of its parameters, as rows."""

    typical: Weibull
    coefficients: FloatArray
    variance: FloatArray | None = None  # of the units' effects

    @classmethod
    def of(cls, values: Mapping[str, ArrayLike], design: Design) -> Regression:
        typical = Weibull.of(values["shape"], values["scale"])
        coefficients = [np.empty((len(typical), 0)), *(column(values[coefficient_name(i)]) for i in range(design.size))]
        return cls(typical, np.hstack(coefficients), None if design.unit is None else column(values[UNIT_VARIANCE]))

    def take(self, draws: IntArray) -> Regression:
        variance = None if self.variance is None else self.variance[draws]
        return Regression(self.typical.take(draws), self.coefficients[draws], variance)

    def law(self, matrix: FloatArray) -> Weibull:
        """With a scale for each row of the matrix. It takes one age for each."""
        return replace(self.typical, scale=self.typical.scale * np.exp(np.clip(self.coefficients @ matrix.T, -60, 60)))

    def pointwise(self, design: Design) -> FloatArray:
        """The log-likelihood of each of the design's lives, if no unit had an effect."""
        lives, law = design.lives, self.law(design.matrix)
        value = np.where(lives.exact, law.log_hazard(np.where(lives.exact, lives.lower, 1.0)), 0.0)
        if lives.interval.any():
            within = law.hazard_between(lives.lower, np.where(lives.interval, lives.upper, lives.lower))
            value += np.where(lives.interval, log_failing(within), 0.0)
        reached = law.cumulative_hazard(lives.lower)  # beyond 1e9, its difference from that at entry has no digits left
        return lives.count * (value - np.where(reached < 1e9, reached - law.cumulative_hazard(lives.entry), reached))

    def units_records(self, design: Design) -> tuple[FloatArray, FloatArray]:
        """Each unit's failures, and as (draw, unit) those expected of a unit with no effect."""
        assert design.unit is not None
        lives, unit, units = design.lives, design.unit[design.row], design.unit.max() + 1
        expected = [
            np.bincount(
                unit, self.take(np.array([draw])).law(design.matrix).hazard_between(lives.entry, lives.lower)[0], units
            )
            for draw in range(len(self.typical))
        ]
        return np.bincount(unit, lives.failed, units), np.array(expected)

    def loglik(self, design: Design) -> FloatArray:
        draws = np.arange(len(self.typical))
        blocks = np.array_split(draws, min(len(draws), 1 + len(draws) * len(design.row) // _BLOCK))
        value = np.concatenate([self.take(block).pointwise(design).sum(axis=1) for block in blocks])
        if self.variance is None:
            return value
        (failures, expected), size = self.units_records(design), 1 / self.variance
        mixing = gammaln(size + failures) - gammaln(size) - failures * np.log(size)
        return value + (mixing - (size + failures) * np.log1p(expected / size) + expected).sum(axis=1)

    def as_if_typical(self, design: Design) -> Lifetimes:
        """The lives, each stretched to that of a typical unit by the median coefficients."""
        stretch, lives = np.exp(-design.matrix @ np.median(self.coefficients, axis=0)), design.lives
        return replace(lives, lower=lives.lower * stretch, upper=lives.upper * stretch, entry=lives.entry * stretch)


def _values(points: FloatArray, design: Design) -> dict[str, FloatArray]:
    """A point holds the log shape, the log of the typical scale over the oldest age, the coefficients, and so on."""
    values = {"shape": np.exp(points[:, 0]), "scale": design.lives.oldest * np.exp(points[:, 1])}
    values |= {coefficient_name(i): points[:, 2 + i] for i in range(design.size)}
    return values if design.unit is None else values | {UNIT_VARIANCE: np.exp(points[:, -1])}


def best_point(design: Design, penalty: float = 0.0, tolerance: float = 1e-14) -> FloatArray:
    """`penalty` is the precision of a normal prior on all but the scale."""
    lives = design.lives
    start = np.zeros(2 + design.size + (design.unit is not None))
    start[1] = np.clip(np.log(lives.exposure / (lives.failures + 0.5) / lives.oldest), -25, 25)

    def height(points: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            value = Regression.of(_values(points, design), design).loglik(design)
        value += lives.count[lives.exact].sum() * np.log(lives.oldest)  # which frees the search from the unit of time
        return np.nan_to_num(value, nan=-1e300) - penalty * (np.delete(points, 1, axis=1) ** 2).sum(axis=1) / 2

    return climb(height, start, tolerance=tolerance)[0]


def regression_mle(design: Design) -> Estimate:
    def loglik(points: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return Regression.of(_values(points, design), design).loglik(design)

    if design.lives.failures < 2 + design.size:
        raise NoEstimateError(f"it needs at least {2 + design.size} failures, one for each parameter")
    best = best_point(design)
    values, errors = {name: value.item() for name, value in _values(best[None], design).items()}, {}
    # A level with no failures, or one that is its own mirror in another column, leaves the likelihood flat.
    steady = best[: 2 + design.size]
    if len(steady) <= _MOST_FOR_LIMITS:
        rest = best[len(steady) :]
        spread = covariance(lambda points: loglik(np.hstack([points, np.tile(rest, (len(points), 1))])), steady)
        if spread is None or np.diag(spread).max() > 100:
            raise NoEstimateError("the likelihood has no proper maximum, as when a level has had no failures")
        errors = {} if len(rest) else dict(zip(("shape", "scale"), np.sqrt(np.diag(spread)).tolist(), strict=False))
    elif np.abs(steady[2:]).max() > 4:
        raise NoEstimateError("the likelihood has no proper maximum, as when a level has had no failures")
    return Estimate(values, errors, float(loglik(best[None])[0]))
