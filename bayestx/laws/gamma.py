"""The gamma law: the wait for `shape` stages of damage, each of which takes `scale` on average."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammainccinv, gammaln

from bayestx.bands import FloatArray
from bayestx.laws.law import Function, Law, column
from bayestx.laws.weibull import Weibull

SHAPE_POWER = 1.85  # a Weibull's shape to this power is the gamma shape whose lives vary about as much

_UNDERFLOW = 1e-280


@dataclass(frozen=True)
class Gamma(Law):
    shape: FloatArray
    scale: FloatArray

    @classmethod
    def of(cls, shape: ArrayLike, scale: ArrayLike) -> Gamma:
        return cls(*np.broadcast_arrays(column(shape), column(scale)))

    def _stages(self, age: ArrayLike) -> FloatArray:
        return np.clip(np.clip(age, 0.0, 1e200) / np.maximum(self.scale, 1e-100), 1e-300, 1e300)

    def _log_density(self, stages: FloatArray) -> FloatArray:
        return (self.shape - 1) * np.log(stages) - stages - gammaln(self.shape)

    def _log_far_hazard(self, stages: FloatArray) -> FloatArray:
        """Of one stage, where reliability is too small for floating point."""
        return np.log(np.maximum(1 - (self.shape - 1) / np.maximum(stages, 1.0), 1e-9))

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        stages = self._stages(age)
        left = gammaincc(self.shape, stages)
        hazard = -np.log(np.maximum(left, _UNDERFLOW))
        far = left < _UNDERFLOW
        if far.any():
            return np.where(far, self._log_far_hazard(stages) - self._log_density(stages), hazard)
        return hazard

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        stages, hazard = self._stages(age), self.cumulative_hazard(age)
        of_stage = np.where(hazard > 640, self._log_far_hazard(stages), self._log_density(stages) + hazard)
        return of_stage - np.log(self.scale)

    def final_hazard(self) -> FloatArray:
        return 1 / self.scale

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        near = np.minimum(cumulative_hazard, 600.0)
        return self.scale * (gammainccinv(self.shape, np.exp(-near)) + (cumulative_hazard - near))

    def knots(self) -> FloatArray:
        """Those of a like Weibull, and two more, since the gamma's tail is longer."""
        like = Weibull.of(self.shape ** (1 / SHAPE_POWER), self.shape * self.scale).knots()
        return np.hstack([like, like[:, -1:] + self.scale * np.array([10.0, 30.0])])

    def service_time(self, discount: float = 0.0) -> Function:
        if discount:
            return super().service_time(discount)

        def in_service(age: ArrayLike) -> FloatArray:
            stages = self._stages(age)
            failed = self.shape * gammainc(self.shape + 1, stages)
            return self.scale * (failed + stages * gammaincc(self.shape, stages))

        return in_service
