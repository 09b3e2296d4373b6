"""One planned job on a part, and the kinds of failure that it guards against."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray, spread_evenly
from bayestx.decisions.costs import FEWEST_DRAWS, Money, multiples
from bayestx.decisions.minimal_repair import MINIMAL_REPAIR
from bayestx.decisions.policy import Costs, DrawnCosts, Policy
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
    spread: float = 0.0  # of the cost; see Cost

    def take(self, draws: IntArray) -> Mode:
        return replace(self, law=self.law.take(draws), replaced=None if self.replaced is None else self.replaced[draws])

    def drawn_cost(self) -> Money:
        return self.cost * multiples("failure", self.spread, len(self.law))


@dataclass(frozen=True)
class Job:
    modes: tuple[Mode, ...]
    planned: float
    discount: float
    policy: Policy  # where failed parts are both repaired and replaced, the one that is more usual
    planned_spread: float = 0.0

    @classmethod
    def of(cls, law: Law, policy: str, costs: Costs) -> Job:
        mode = Mode(law, costs.failure, spread=costs.failure_spread)
        return cls((mode,), costs.planned, costs.discount, POLICIES[policy], costs.planned_spread)

    @property
    def has_ranges(self) -> bool:
        return bool(self.planned_spread or any(mode.spread for mode in self.modes))

    def at_expected_costs(self) -> Job:
        return replace(self, modes=tuple(replace(mode, spread=0.0) for mode in self.modes), planned_spread=0.0)

    def with_draws_for_ranges(self) -> Job:
        """A handbook's single law is repeated, to go with each draw of the costs."""
        if not self.has_ranges or len(self) >= FEWEST_DRAWS:
            return self
        draws = np.arange(FEWEST_DRAWS) * len(self) // FEWEST_DRAWS
        return replace(self, modes=tuple(mode.take(draws) for mode in self.modes))

    def drawn_planned(self) -> Money:
        return self.planned * multiples("planned", self.planned_spread, len(self))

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

    def replaced_share(self, mode: Mode) -> FloatArray:
        return np.full((len(self), 1), float(not self.policy.repairs)) if mode.replaced is None else mode.replaced

    def ending_hazard(self, age: ArrayLike) -> FloatArray:
        """The cumulative hazard of a failure after which the part is replaced."""
        return reduce(np.add, (self.replaced_share(mode) * mode.law.cumulative_hazard(age) for mode in self.modes))

    def cost_rates(self) -> tuple[Function, FloatArray]:
        """Under each draw: the cost per unit of time as a function of the interval, and that with no planned work."""
        as_the_policy_says = all(mode.replaced is None for mode in self.modes)
        if not (as_the_policy_says and (self.policy.repairs or len(self.modes) == 1)):
            return self._repaired_or_replaced()
        # A repair leaves the other modes as they were, so their costs simply add.
        each = self.drawn_planned() / len(self.modes)
        parts = [
            self.policy.cost_rates(mode.law, DrawnCosts(each, mode.drawn_cost(), self.discount)) for mode in self.modes
        ]
        return (lambda interval: reduce(np.add, (rate(interval) for rate, _ in parts))), reduce(
            np.add, (idle for _, idle in parts)
        )

    def _repaired_or_replaced(self) -> tuple[Function, FloatArray]:
        """(planned·S(T) + Σ cost·∫h·S) / ∫S, where S is the chance that no failure has ended the part.

        With discounting S holds the discount too, which gives the steady payment of the same present value.
        """
        ending = [mode for mode in self.modes if self.replaced_share(mode).all()]
        knots = np.hstack(
            [self.first.knots(), *(mode.law.first.age_at(_LIFE_ENDS / self.replaced_share(mode)) for mode in ending)]
        )

        planned, costs = self.drawn_planned(), [(mode.drawn_cost(), mode.law) for mode in self.modes]

        def log_kept(age: ArrayLike) -> FloatArray:
            return -self.ending_hazard(age) - (np.multiply(age, self.discount) if self.discount else 0.0)

        def failing(age: FloatArray) -> FloatArray:
            kept = log_kept(age)
            return reduce(np.add, (cost * np.exp(law.log_hazard(age) + kept) for cost, law in costs))

        in_service = RunningIntegral(lambda age: np.exp(log_kept(age)), knots, self.discount)
        failures = RunningIntegral(failing, knots, self.discount)

        def rate(interval: ArrayLike) -> FloatArray:
            return (planned * np.exp(log_kept(interval)) + failures(interval)) / in_service(interval)

        return rate, failures(np.inf) / in_service(np.inf)
