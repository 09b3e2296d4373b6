"""The log-normal law: the logarithm of life is normal, with this sigma, around that of the median."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri_exp

from bayestx.bands import FloatArray
from bayestx.laws.law import Function, Law, Recurring, column

_KNOTS = np.concatenate([np.arange(-5.5, 4, 0.45), [4.5, 5.5, 7, 9]])  # in sigmas
_LEVEL_FROM = 5.0  # defects


@dataclass(frozen=True)
class LogNormal(Law):
    sigma: FloatArray
    median: FloatArray

    @classmethod
    def of(cls, sigma: ArrayLike, median: ArrayLike) -> LogNormal:
        return cls(*np.broadcast_arrays(column(sigma), column(median)))

    def _score(self, age: ArrayLike) -> FloatArray:
        return (np.log(np.clip(age, 1e-300, 1e300)) - np.log(self.median)) / self.sigma

    def _age(self, score: FloatArray) -> FloatArray:
        return np.exp(np.clip(np.log(self.median) + self.sigma * score, -600, 600))

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return -log_ndtr(-self._score(age))

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        score = self._score(age)
        log_density = -(score**2) / 2 - np.log(self.sigma * np.sqrt(2 * np.pi) * self.median) - self.sigma * score
        return log_density - log_ndtr(-score)

    def final_hazard(self) -> FloatArray:
        return np.zeros_like(self.sigma)

    @property
    def repeating(self) -> Law:
        return LevelsOff(self)

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        return self._age(-ndtri_exp(-np.asarray(cumulative_hazard, dtype=float)))

    def knots(self) -> FloatArray:
        return self._age(_KNOTS)

    def service_time(self, discount: float = 0.0) -> Function:
        if discount:
            return super().service_time(discount)
        whole = self._age(self.sigma / 2)

        def in_service(age: ArrayLike) -> FloatArray:
            score = self._score(age)
            return whole * ndtr(score - self.sigma) + np.minimum(age, 1e300) * ndtr(-score)

        return in_service


class LevelsOff(Recurring[LogNormal]):
    """Under minimal repair the rate is held from the fifth defect on. Else repairing for ever would come to be free."""

    @cached_property
    def _start(self) -> FloatArray:
        return self.law.age_at(_LEVEL_FROM)

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        beyond = np.clip(np.subtract(age, self._start), 0.0, 1e200)
        return self.law.cumulative_hazard(np.minimum(age, self._start)) + beyond * self.final_hazard()

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        return self.law.log_hazard(np.minimum(age, self._start))

    def final_hazard(self) -> FloatArray:
        return self.law.hazard(self._start)
