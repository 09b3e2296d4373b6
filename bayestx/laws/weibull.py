"""The Weibull law: H(t) = ((t − location) / scale) ** shape."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaln

from bayestx.bands import FloatArray
from bayestx.laws.law import Function, Law, column

# Logarithms are capped so that sums and differences of extreme draws stay finite.
_LOG_HUGE = 600.0
_LOG_KNOTS = np.concatenate([np.arange(-16, -6, 2.0), np.arange(-6, 0, 0.75), np.arange(0, 4.3, 0.35)])


@dataclass(frozen=True)
class Weibull(Law):
    shape: FloatArray
    scale: FloatArray
    location: FloatArray

    @classmethod
    def of(cls, shape: ArrayLike, scale: ArrayLike, location: ArrayLike = 0.0) -> Weibull:
        return cls(*np.broadcast_arrays(column(shape), column(scale), column(location)))

    def _log_age(self, age: ArrayLike) -> FloatArray:
        worn = np.subtract(age, self.location) if self.location.any() else np.asarray(age, dtype=float)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(worn, 0.0)) - np.log(self.scale)

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return np.exp(np.minimum(self.shape * self._log_age(age), _LOG_HUGE))

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        log_age = np.clip(self._log_age(age), -1e300, 1e300)
        value = np.log(self.shape / self.scale) + (self.shape - 1) * log_age
        return np.where(np.less(age, self.location), -np.inf, value)

    def final_hazard(self) -> FloatArray:
        return np.select([self.shape > 1, self.shape < 1], [np.inf, 0.0], 1 / self.scale)

    def _beyond_location(self, log_hazard: FloatArray) -> FloatArray:
        return np.exp(np.clip(np.log(self.scale) + log_hazard / self.shape, -_LOG_HUGE, _LOG_HUGE))

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.maximum(self.location + self._beyond_location(np.log(cumulative_hazard)), 0.0)

    def knots(self) -> FloatArray:
        return np.maximum(self.location, 0.0) + self._beyond_location(_LOG_KNOTS)

    def service_time(self, discount: float = 0.0) -> Function:
        if discount:
            return super().service_time(discount)
        order = 1 / self.shape
        whole = np.exp(np.minimum(np.log(self.scale) + gammaln(1 + order), _LOG_HUGE))
        before_zero = gammainc(order, self.cumulative_hazard(0.0))

        def in_service(age: ArrayLike) -> FloatArray:
            hazard = self.cumulative_hazard(age)
            worn = whole * (gammainc(order, hazard) - before_zero)
            # With extreme draws the gamma function underflows. The bound age·R(age) is then as good as exact.
            at_least = np.minimum(age, np.finfo(float).max) * np.exp(-hazard)
            return np.maximum(np.minimum(age, np.maximum(self.location, 0.0)) + worn, at_least)

        return in_service
