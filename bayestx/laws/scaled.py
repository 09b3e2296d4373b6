"""Proportional hazards: a law whose hazard is multiplied."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull


@dataclass(frozen=True)
class Scaled(Law):
    law: Law
    risk: FloatArray

    @property
    def repeating(self) -> Law:
        return Scaled(self.law.repeating, self.risk)

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return self.risk * self.law.cumulative_hazard(age)

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        return np.log(self.risk) + self.law.log_hazard(age)

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        return self.law.age_at(np.divide(cumulative_hazard, self.risk))

    def knots(self) -> FloatArray:
        """Those of the law, and more for a life that a low risk lengthens."""
        return np.sort(np.hstack([self.law.knots(), self.age_at(np.geomspace(0.1, 50, 12))]), axis=1)

    def final_hazard(self) -> FloatArray:
        return self.risk * self.law.final_hazard()


def scaled(law: Law, risk: FloatArray) -> Law:
    """`risk` has a row for each draw. With a column for each of several units, the law takes one age for each."""
    if isinstance(law, Weibull):
        return replace(law, scale=law.scale * np.exp(np.clip(-np.log(risk) / law.shape, -200, 200)))
    return Scaled(law, risk)
