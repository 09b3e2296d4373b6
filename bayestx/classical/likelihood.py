"""The likelihood of lifetime records."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray
from bayestx.errors import NoEstimateError
from bayestx.laws.combined import Causes
from bayestx.laws.law import Law
from bayestx.records.kinds.lifetimes import Lifetimes

NO_EXPOSURE = "no time in service was observed, so there is nothing to learn from"
_BLOCK = 2_000_000  # array elements worked on at once


def log_failing(hazard: FloatArray) -> FloatArray:
    """The log of the chance of failing under this much cumulative hazard."""
    return np.log(-np.expm1(-np.maximum(hazard, 1e-300)))


def pointwise(law: Law, lives: Lifetimes) -> FloatArray:
    """The log-likelihood of one unit of each row, as (draw, row)."""
    at_lower = np.where(lives.lower > 0, law.cumulative_hazard(lives.lower), 0.0)
    value = np.where(lives.entry > 0, law.cumulative_hazard(lives.entry), 0.0) - at_lower
    within = law.cumulative_hazard(lives.upper[lives.interval]) - at_lower[:, lives.interval]
    value[:, lives.interval] += log_failing(within)
    ages = lives.lower[lives.exact]
    log_hazard = law.log_hazard(ages)
    if isinstance(law, Causes):
        for code, of_cause in enumerate(law.cause_log_hazards(ages)):
            log_hazard = np.where(lives.cause[lives.exact] == code, of_cause, log_hazard)
    value[:, lives.exact] += log_hazard
    return value


def loglik(law: Law, lives: Lifetimes) -> FloatArray:
    return pointwise(law, lives) @ lives.count


def frailty_loglik(variance: FloatArray, failures: FloatArray, expected: FloatArray) -> FloatArray:
    """For each draw, what takes the place of −Σ expected under gamma frailty. At variance 0 it is just that.

    Each unit's rate is multiplied by a gamma variable of mean 1, which integrates out. `variance` is that of the
    multipliers, as a column of draws. `failures` has each unit's count. `expected` has, as (draw, unit), the failures
    expected of it if its multiplier were 1.

    The usual ratio of gamma functions is written as a product, which keeps its digits at small variances.
    """
    variance = np.where(variance == 0, 1e-100, variance)
    units_with_more = len(failures) - np.bincount(failures.astype(np.int64)).cumsum()  # than 0, 1, 2, … failures
    log_gamma_ratio = np.log1p(variance * np.arange(len(units_with_more))) @ units_with_more
    return log_gamma_ratio - ((1 / variance + failures) * np.log1p(variance * expected)).sum(axis=1)


def relative_log(age: ArrayLike, reference: float, digits: int = 10) -> FloatArray:
    """Rounded, so that the same data in another time unit give the very same numbers, and so the same draws."""
    with np.errstate(divide="ignore"):
        return np.round(np.log(np.divide(age, reference)), digits)


def _tally(keys: list[FloatArray], *weights: FloatArray) -> list[FloatArray]:
    """The distinct rows of the keys, in order, and each weight summed over them."""
    order = np.lexsort(keys[::-1])
    if not len(order):
        return [*keys, *weights]
    keys = [key[order] for key in keys]
    heads = np.flatnonzero(np.concatenate([[True], np.any([key[1:] != key[:-1] for key in keys], axis=0)]))
    return [*(key[heads] for key in keys), *(np.add.reduceat(weight[order], heads) for weight in weights)]


@dataclass(frozen=True)
class Terms:
    """Lifetimes merged into the three sums of their log-likelihood, whatever the order of the rows:

        Σ count·log h(failure) − Σ weight·H(age) + Σ count·log(1 − exp(H(lower) − H(upper)))

    An exit has positive weight and an entry negative. All ages are logarithms of a share of `reference`.
    """

    reference: float
    failure: FloatArray
    failure_count: FloatArray
    failure_cause: IntArray
    age: FloatArray
    weight: FloatArray
    guide: FloatArray  # the weights if each interval were a failure at its middle
    lower: FloatArray
    upper: FloatArray
    interval_count: FloatArray

    @classmethod
    def of(cls, lives: Lifetimes, reference: float | None = None, digits: int = 10) -> Terms:
        reference = reference or lives.oldest
        if not lives.exposure > 0:
            raise NoEstimateError(NO_EXPOSURE)
        exact, inside, count = lives.exact, lives.interval, lives.count
        scaled = partial(relative_log, reference=reference, digits=digits)
        lower = scaled(lives.lower)
        failure, cause, failure_count = _tally([lower[exact], lives.cause[exact].astype(float)], count[exact])
        age, weight, guide = _tally(
            [np.concatenate([lower, scaled(np.concatenate([lives.entry, lives.typical[inside]]))])],
            np.concatenate([count, -count, 0 * count[inside]]),
            np.concatenate([count * ~inside, -count, count[inside]]),
        )
        counts = np.isfinite(age) & ((weight != 0) | (guide != 0))
        if not counts.any():
            raise NoEstimateError(NO_EXPOSURE)
        intervals = _tally([lower[inside], scaled(lives.upper[inside])], count[inside])
        ages = age[counts], weight[counts], guide[counts]
        return cls(reference, failure, failure_count, cause.astype(np.int64), *ages, *intervals)

    @property
    def failures(self) -> float:
        return float(self.failure_count.sum() + self.interval_count.sum())

    def _power_sum(self, shape: FloatArray, weight: FloatArray) -> FloatArray:
        step = max(1, _BLOCK // len(self.age))
        blocks = [np.exp(np.outer(shape[i : i + step], self.age)) @ weight for i in range(0, len(shape), step)]
        return np.concatenate(blocks)

    def log_exposure(self, shape: ArrayLike) -> FloatArray:
        """The log of Σ (exit**shape − entry**shape): the failures expected of a Weibull with scale 1."""
        return np.log(np.maximum(self._power_sum(np.ravel(shape), self.guide), 1e-300))

    def log_scale_for(self, shape: FloatArray, log_expected: FloatArray | float) -> FloatArray:
        """The log scale at which a Weibull expects so many failures."""
        return (self.log_exposure(shape) - log_expected) / shape

    def weibull_loglik(self, shape: FloatArray, log_scale: FloatArray) -> FloatArray:
        """For each shape and each log scale in its row. The sums over ages are taken once for each shape."""
        k = shape[:, None]
        level = np.minimum(-k * log_scale, 600.0)
        value = self.failure_count.sum() * (np.log(k) + level) + (k - 1) * (self.failure_count @ self.failure)
        rate = np.exp(level)
        value -= self._power_sum(shape, self.weight)[:, None] * rate
        step = max(1, _BLOCK // value.size)
        for i in range(0, len(self.lower), step):
            gained = np.exp(k * self.upper[i : i + step]) - np.exp(k * self.lower[i : i + step])
            value += log_failing(rate[:, :, None] * gained[:, None, :]) @ self.interval_count[i : i + step]
        return value
