"""Periodic maintenance with minimal repair: renew on a fixed period, and repair failures in between."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.decisions.policy import CostRates, DrawnCosts, Policy, annuity
from bayestx.laws.law import Law
from bayestx.laws.numerics import RunningIntegral


def minimal_repair(law: Law, costs: DrawnCosts) -> CostRates:
    """(planned + failure·H(T)) / T. With discounting, the steady payment that has the same present value."""
    discount = costs.discount
    if not discount:

        def plain_rate(period: ArrayLike) -> FloatArray:
            return np.divide(costs.planned + costs.failure * law.cumulative_hazard(period), period)

        return plain_rate, costs.failure * law.final_hazard()

    # By parts, the discounted failures are exp(−δT)·H(T) + δ·∫ exp(−δt)·H(t) dt, which has no pole at age 0.
    integral = RunningIntegral(lambda age: np.exp(-discount * age) * law.cumulative_hazard(age), law.knots(), discount)

    def rate(period: ArrayLike) -> FloatArray:
        at_end = np.exp(np.multiply(period, -discount)) * (
            costs.planned + costs.failure * law.cumulative_hazard(period)
        )
        return (at_end + costs.failure * discount * integral(period)) / annuity(period, discount)

    return rate, costs.failure * discount**2 * integral(np.inf)


MINIMAL_REPAIR = Policy(
    "minimal-repair",
    minimal_repair,
    repairs=True,
    work="overhaul",
    advice="Overhaul every {interval} {unit}",
    basic=True,
)
