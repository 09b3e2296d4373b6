"""A law in another unit of time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.laws.law import Function, Law


@dataclass(frozen=True)
class Stretched(Law):
    """Every age is `factor` times that under `law`."""

    law: Law
    factor: float

    @property
    def first(self) -> Law:
        return Stretched(self.law.first, self.factor)

    @property
    def repeating(self) -> Law:
        return Stretched(self.law.repeating, self.factor)

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return self.law.cumulative_hazard(np.divide(age, self.factor))

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        return self.law.log_hazard(np.divide(age, self.factor)) - np.log(self.factor)

    def knots(self) -> FloatArray:
        return self.law.knots() * self.factor

    def final_hazard(self) -> FloatArray:
        return self.law.final_hazard() / self.factor

    def service_time(self, discount: float = 0.0) -> Function:
        in_service = self.law.service_time(discount * self.factor)
        return lambda age: in_service(np.divide(age, self.factor)) * self.factor
