"""One planned job on a part, and the kinds of failure that it guards against."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import FloatArray, spread_evenly
from bayestx.decisions.costs import FEWEST_DRAWS, CostParts, multiples
from bayestx.decisions.minimal_repair import MINIMAL_REPAIR
from bayestx.decisions.policy import CostRates, Costs, Mode, Policy
from bayestx.decisions.replacement import REPLACE
from bayestx.laws.combined import Series
from bayestx.laws.law import Law

POLICIES = {policy.name: policy for policy in (REPLACE, MINIMAL_REPAIR)}


def usual_policy(replaced_share: float) -> Policy:
    """The policy that describes the records, by the share of failed parts that were replaced."""
    return REPLACE if replaced_share >= 0.5 else MINIMAL_REPAIR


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

    @property
    def dearest(self) -> Mode:
        """The mode that stands for them all wherever one cost of a failure is quoted or varied."""
        return max(self.modes, key=lambda mode: mode.cost)

    def cost_shares(self, age: float) -> FloatArray:
        """Each mode's share of the cost of the failures up to this age."""
        costs = np.array([mode.cost * np.median(mode.law.cumulative_hazard(age)) for mode in self.modes])
        return costs / max(costs.sum(), 1e-300)

    def cost_rates(self) -> CostRates:
        planned = self.planned * multiples("planned", self.planned_spread, len(self))
        return self.policy.price(self.modes, planned, self.discount)

    def cost_parts(self, intervals: FloatArray) -> CostParts | None:
        """The expected cost rate at each interval, which may be infinite. None unless it is linear in the costs."""
        never = np.isinf(intervals)

        def expected(of_work: float, of_failures: float) -> FloatArray:
            modes = [replace(mode, cost=mode.cost * of_failures, spread=0.0) for mode in self.modes]
            rate, idle = self.policy.price(modes, self.planned * of_work, self.discount)
            return np.where(never, idle.mean(), rate(np.where(never, 1.0, intervals)).mean(axis=0))

        usual = expected(1, 1)
        with np.errstate(invalid="ignore"):  # repairing for ever may cost infinitely much
            work, failures = expected(2, 1) - usual, expected(1, 2) - usual
            fixed = usual - work - failures
            error = expected(0.1, 30) - (fixed + 0.1 * work + 30 * failures)
        return None if (np.abs(error) > 1e-6 * usual).any() else CostParts(work, failures, fixed)
