"""One planned job on a part, and the kinds of failure that it guards against."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray, spread_evenly
from bayestx.decisions.minimal_repair import MINIMAL_REPAIR
from bayestx.decisions.policy import Costs, Policy
from bayestx.decisions.replacement import REPLACE
from bayestx.laws.combined import Series
from bayestx.laws.law import Function, Law
from bayestx.laws.numerics import RunningIntegral

POLICIES: Mapping[str, Policy] = {policy.name: policy for policy in (REPLACE, MINIMAL_REPAIR)}

_LIFE_ENDS = np.geomspace(0.02, 40, 24)  # values of the hazard that ends a part's life, at which to add knots


@dataclass(frozen=True)
class Mode:
    law: Law  # its cumulative hazard counts the failures since the last job
    cost: float  # of one failure
    replaced: FloatArray | None = None  # draws of the share of failures that end the part; None if the policy says

    def take(self, draws: IntArray) -> Mode:
        return Mode(self.law.take(draws), self.cost, None if self.replaced is None else self.replaced[draws])


@dataclass(frozen=True)
class Job:
    modes: tuple[Mode, ...]
    planned: float
    discount: float
    policy: Policy  # where failed parts are both repaired and replaced, the one that is more usual

    @classmethod
    def of(cls, law: Law, policy: str, costs: Costs) -> Job:
        return cls((Mode(law, costs.failure),), costs.planned, costs.discount, POLICIES[policy])

    def __len__(self) -> int:
        return min(len(mode.law) for mode in self.modes)

    def thinned(self, most: int) -> Job:
        """With the same number of draws for each mode."""
        size = min(most, len(self))
        return replace(self, modes=tuple(mode.take(spread_evenly(len(mode.law), size)) for mode in self.modes))

    @property
    def first(self) -> Law:
        """The law of the first failure of any kind after a job."""
        return self.modes[0].law.first if len(self.modes) == 1 else Series(tuple(mode.law.first for mode in self.modes))

    def _replaced(self, mode: Mode) -> FloatArray:
        return np.full((len(self), 1), float(not self.policy.repairs)) if mode.replaced is None else mode.replaced

    def ending_hazard(self, age: ArrayLike) -> FloatArray:
        """The cumulative hazard of a failure after which the part is replaced."""
        return reduce(np.add, (self._replaced(mode) * mode.law.cumulative_hazard(age) for mode in self.modes))

    def cost_rates(self) -> tuple[Function, FloatArray]:
        """Under each draw: the cost per unit of time as a function of the interval, and that with no planned work."""
        as_the_policy_says = all(mode.replaced is None for mode in self.modes)
        if not (as_the_policy_says and (self.policy.repairs or len(self.modes) == 1)):
            return self._repaired_or_replaced()
        # A repair leaves the other modes as they were, so their costs simply add.
        each = self.planned / len(self.modes)
        parts = [self.policy.cost_rates(mode.law, Costs(each, mode.cost, self.discount)) for mode in self.modes]
        return (lambda interval: reduce(np.add, (rate(interval) for rate, _ in parts))), reduce(
            np.add, (idle for _, idle in parts)
        )

    def _repaired_or_replaced(self) -> tuple[Function, FloatArray]:
        """(planned·S(T) + Σ cost·∫h·S) / ∫S, where S is the chance that no failure has ended the part.

        With discounting S holds the discount too, which gives the steady payment of the same present value.
        """
        ending = [mode for mode in self.modes if self._replaced(mode).all()]
        knots = np.hstack(
            [self.first.knots(), *(mode.law.first.age_at(_LIFE_ENDS / self._replaced(mode)) for mode in ending)]
        )

        def log_kept(age: ArrayLike) -> FloatArray:
            return -self.ending_hazard(age) - (np.multiply(age, self.discount) if self.discount else 0.0)

        def failing(age: FloatArray) -> FloatArray:
            kept = log_kept(age)
            return reduce(np.add, (mode.cost * np.exp(mode.law.log_hazard(age) + kept) for mode in self.modes))

        in_service = RunningIntegral(lambda age: np.exp(log_kept(age)), knots, self.discount)
        failures = RunningIntegral(failing, knots, self.discount)

        def rate(interval: ArrayLike) -> FloatArray:
            return (self.planned * np.exp(log_kept(interval)) + failures(interval)) / in_service(interval)

        return rate, failures(np.inf) / in_service(np.inf)
