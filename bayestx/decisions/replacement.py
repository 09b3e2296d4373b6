"""Age replacement: renew at a set age, or at failure if that comes first."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.decisions.policy import CostRates, DrawnCosts, Policy
from bayestx.laws.law import Law


def replacement(law: Law, costs: DrawnCosts) -> CostRates:
    """(planned·R(T) + failure·F(T)) / ∫R. With discounting, the steady payment that has the same present value."""
    in_service = law.service_time(costs.discount)

    def rate(age: ArrayLike) -> FloatArray:
        service = in_service(age)
        decay = law.cumulative_hazard(age) + (np.multiply(age, costs.discount) if costs.discount else 0.0)
        failing = np.maximum(-np.expm1(-decay) - costs.discount * service, 0.0)
        return (costs.planned * np.exp(-decay) + costs.failure * failing) / service

    return rate, rate(np.inf)


REPLACE = Policy(
    "replace", replacement, repairs=False, work="replace", advice="Replace at {interval} {unit} of age", basic=True
)
