"""A Weibull with one shape, whose log scale is linear in the covariates, and perhaps an effect for each unit.

A unit's effect multiplies its rate. It is a gamma variable of mean 1, and integrates out.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from bayestx.bands import FloatArray
from bayestx.classical.covariates import Design
from bayestx.classical.estimate import Estimate, NotFoundError
from bayestx.classical.likelihood import frailty_loglik, log_failing
from bayestx.classical.mle import LEAST_LOG_SHAPE
from bayestx.classical.optimizer import FAR, Maximum, maximize, proper_maximum
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Rows, column
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.lifetimes import Lifetimes

UNIT_VARIANCE = "unit_variance"
_BLOCK = 250_000  # array elements worked on at once, which is quickest if they stay in the cache
_MOST_FOR_LIMITS = 12  # parameters
_STEEPEST = 500.0  # shape


def coefficient_name(place: int) -> str:
    return f"coefficient_{place}"


@dataclass(frozen=True)
class Regression(Rows):
    """Draws of its parameters, as rows."""

    typical: Weibull
    coefficients: FloatArray
    variance: FloatArray | None = None  # of the units' effects

    @classmethod
    def of(cls, values: Mapping[str, ArrayLike], design: Design) -> Regression:
        typical = Weibull.of(values["shape"], values["scale"])
        coefficients = [np.empty((len(typical), 0)), *(column(values[coefficient_name(i)]) for i in range(design.size))]
        return cls(typical, np.hstack(coefficients), None if design.unit is None else column(values[UNIT_VARIANCE]))

    def law(self, matrix: FloatArray) -> Weibull:
        """With a scale for each row of the matrix. It takes one age for each."""
        return replace(self.typical, scale=self.typical.scale * np.exp(np.clip(self.coefficients @ matrix.T, -60, 60)))

    def _failure_terms(self, design: Design) -> FloatArray:
        """For each life that failed, the part of its log-likelihood that is not about its survival."""
        lives, law = design.lives.take(design.lives.failed), self.law(design.matrix[design.lives.failed])
        value = np.where(lives.exact, law.log_hazard(np.where(lives.exact, lives.lower, 1.0)), 0.0)
        if lives.interval.any():
            value += np.where(lives.interval, log_failing(law.hazard_between(lives.lower, lives.upper)), 0.0)
        return lives.count * value

    def _expected(self, design: Design) -> FloatArray:
        """The cumulative hazard that each life is known to have come through."""
        lives, typical = design.lives, self.typical
        risk = np.exp(np.clip(-typical.shape * self.coefficients @ design.matrix.T, -100, 100))
        reached = risk * typical.cumulative_hazard(lives.lower)
        if not lives.entry.any():
            return lives.count * reached
        # Beyond 1e9, its difference from that at entry has no digits left.
        return lives.count * (reached - (reached < 1e9) * risk * typical.cumulative_hazard(lives.entry))

    def pointwise(self, design: Design) -> FloatArray:
        """The log-likelihood of each of the design's lives, if no unit had an effect."""
        value = -self._expected(design)
        value[:, design.lives.failed] += self._failure_terms(design)
        return value

    def sums(self, design: Design) -> FloatArray:
        """Over the lives, for each draw: the terms of the failures, and in a second row the failures expected."""
        parts = [
            (own._failure_terms(design).sum(axis=1), own._expected(design).sum(axis=1)) for own in self._blocks(design)
        ]
        return np.hstack(parts)

    def _blocks(self, design: Design) -> list[Regression]:
        draws = np.arange(len(self.typical))
        step = max(1, _BLOCK // len(design.row))
        return [self.take(draws[first : first + step]) for first in draws[::step]]

    def units_records(self, design: Design) -> tuple[FloatArray, FloatArray]:
        """Each unit's failures, and as (draw, unit) those expected of a unit with no effect."""
        assert design.unit is not None
        by_unit = partial(np.bincount, design.unit[design.row], minlength=design.unit.max() + 1)
        expected = [by_unit(of_draw) for block in self._blocks(design) for of_draw in block._expected(design)]
        return by_unit(design.lives.failed), np.array(expected)

    def multipliers(self, design: Design) -> tuple[FloatArray, FloatArray]:
        """The shape and the rate of the gamma law of each unit's effect, given its record, as (draw, unit)."""
        assert self.variance is not None
        failures, expected = self.units_records(design)
        return 1 / self.variance + failures, 1 / self.variance + expected

    def loglik(self, design: Design) -> FloatArray:
        if self.variance is None:
            return np.subtract(*self.sums(design))
        of_failures = np.concatenate([block._failure_terms(design).sum(axis=1) for block in self._blocks(design)])
        return of_failures + frailty_loglik(self.variance, *self.units_records(design))

    def as_if_typical(self, design: Design) -> Lifetimes:
        """The lives, each stretched to that of a typical unit by the median coefficients."""
        stretch, lives = np.exp(-design.matrix @ np.median(self.coefficients, axis=0)), design.lives
        return replace(lives, lower=lives.lower * stretch, upper=lives.upper * stretch, entry=lives.entry * stretch)


def values_at(points: FloatArray, design: Design) -> dict[str, FloatArray]:
    """A point holds the log shape, the log of the typical scale over the oldest age, and the coefficients.

    With unit effects it ends with log(1 + variance), since the maximum often lies at a variance of 0.
    """
    values = {"shape": np.exp(points[:, 0]), "scale": design.lives.oldest * np.exp(points[:, 1])}
    values |= {coefficient_name(i): points[:, 2 + i] for i in range(design.size)}
    return values if design.unit is None else values | {UNIT_VARIANCE: np.expm1(points[:, -1])}


def loglik_at(design: Design, points: FloatArray) -> FloatArray:
    return Regression.of(values_at(points, design), design).loglik(design)


def search(design: Design, penalty: float = 0.0, tolerance: float = 1e-7) -> Maximum:
    """`penalty` is the precision of a normal prior on the log shape, the coefficients and the log variance."""
    lives, size = design.lives, 2 + design.size + (design.unit is not None)
    start, low, high = np.zeros(size), np.full(size, -FAR), np.full(size, FAR)
    start[1] = np.log(lives.exposure / (lives.failures + 0.5) / lives.oldest)
    low[0], high[0] = LEAST_LOG_SHAPE, np.log(_STEEPEST)
    if design.unit is not None:
        start[-1], low[-1] = np.log1p(1.0), 0.0

    def penalized(points: FloatArray) -> FloatArray:
        logs = np.delete(points, 1, axis=1)
        if design.unit is not None:
            logs[:, -1] = np.log(np.expm1(logs[:, -1]) + 1e-100)
        return loglik_at(design, points) - penalty * (logs**2).sum(axis=1) / 2

    return maximize(penalized, start, low, high, tolerance)


def _require_finite_coefficients(design: Design) -> None:
    """The condition of Silvapulle and Burridge (1986), which is a linear programme.

    There is no maximum if some change of the coefficients leaves the scale of every failure as it is, and lengthens
    the lives of survivors. A failure that is known only to have come before some age counts the other way round.
    """
    lives = design.lives
    matrix = np.insert(design.matrix, 0, 1.0, axis=1)  # with the intercept
    served = lives.lower > lives.entry
    pinned = lives.exact | (lives.failed & served)
    if np.linalg.matrix_rank(matrix * pinned[:, None]) == matrix.shape[1]:
        return
    if np.linalg.matrix_rank(matrix[lives.failed | served]) < matrix.shape[1]:
        raise NoEstimateError("one covariate follows from the others, so the likelihood has no single maximum")
    gains = np.vstack([matrix[served & ~lives.failed], -matrix[lives.failed & ~pinned]])
    gains, fixed = np.unique(gains, axis=0), np.unique(matrix[pinned], axis=0)
    best = linprog(-gains.sum(axis=0), -gains, np.zeros(len(gains)), fixed, np.zeros(len(fixed)), bounds=(-1, 1))
    if best.success and best.fun < -1e-6:
        raise NoEstimateError("the likelihood keeps rising as an effect grows, as when a level has had no failures")


def regression_mle(design: Design) -> Estimate:
    size = 2 + design.size  # the variance aside, which may be 0
    if design.lives.failures < size:
        raise NotFoundError(f"it needs at least {size} failures, one for each parameter")
    _require_finite_coefficients(design)
    loglik, few = partial(loglik_at, design), size <= _MOST_FOR_LIMITS
    best, spread = proper_maximum(loglik, search(design), size if few else 2)
    values = {name: value.item() for name, value in values_at(best[None], design).items()}
    errors = {"shape": float(np.sqrt(spread[0, 0])), "scale": float(np.sqrt(spread[1, 1]))}
    return Estimate(values, errors if few and design.unit is None else {}, loglik(best[None]).item())
