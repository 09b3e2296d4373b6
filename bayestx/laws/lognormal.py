"""The log-normal law: the logarithm of life is normal, with this sigma, around that of the median."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri_exp

from bayestx.bands import FloatArray, IntArray
from bayestx.laws.law import Function, Law, column

_KNOTS = np.concatenate([np.arange(-5.5, 4, 0.45), [4.5, 5.5, 7, 9]])  # in sigmas


@dataclass(frozen=True)
class LogNormal(Law):
    sigma: FloatArray
    median: FloatArray

    @classmethod
    def of(cls, sigma: ArrayLike, median: ArrayLike) -> LogNormal:
        return cls(*np.broadcast_arrays(column(sigma), column(median)))

    def __len__(self) -> int:
        return len(self.sigma)

    def take(self, draws: IntArray) -> LogNormal:
        return LogNormal(self.sigma[draws], self.median[draws])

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
