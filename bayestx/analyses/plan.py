"""A fit to its maintenance interval."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import spread_evenly
from bayestx.decisions import interval
from bayestx.decisions.minimal_repair import MINIMAL_REPAIR
from bayestx.decisions.policy import Costs, Policy
from bayestx.decisions.replacement import REPLACE
from bayestx.errors import InputError, require_choice, require_range
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law, column
from bayestx.laws.repaired import Repaired
from bayestx.laws.weibull import Weibull
from bayestx.results.decisions import Decision
from bayestx.units import per_year


def net_discount(discount_rate: float, escalation: float, time_unit: str | None) -> float:
    """Continuous rates per year, to one rate per unit of time."""
    for name, rate in (("discount rate", discount_rate), ("escalation", escalation)):
        if not 0 <= rate < 1:
            raise InputError(f"The {name} is {rate:g}. Give a yearly share from 0 to 1 (0.04 is 4%).")
    return (discount_rate - escalation) / per_year(time_unit, "A discount rate") if discount_rate != escalation else 0.0


@dataclass(frozen=True)
class PlanRequest:
    costs: Costs
    policy: str | None = None  # by default it follows from what happened to failed units
    current_interval: float | None = None
    min_reliability: float | None = None
    confidence: float = 0.9
    shortest_interval: float | None = None
    full_renewal: bool = False  # the job makes the part new, whatever past preventive work achieved
    shared_job: bool | None = None  # whether modes share one job; by default the names of the columns decide

    def __post_init__(self) -> None:
        require_range("planned cost", self.costs.planned)
        require_range("failure cost", self.costs.failure)
        require_range("current interval", self.current_interval)
        require_range("shortest interval", self.shortest_interval)
        require_range("reliability limit", self.min_reliability, high=1)
        require_range("confidence", self.confidence, high=1)
        if self.policy is not None:
            require_choice("policy", self.policy, interval.POLICIES)
        if self.costs.discount < 0:
            raise InputError(
                "Costs escalate faster than they are discounted, so an endless policy has no present value. "
                "Raise the discount rate, lower the escalation, or plan one overhaul period with [life_cycle]."
            )


def is_repaired(fit: GroupFit) -> bool:
    return (
        fit.model.repairable
        and fit.history is not None
        and (fit.history.after_failures()[1] > 0 or not fit.history.failures)
    )


def _failing(fit: GroupFit, first: Law, parameters: Mapping[str, ArrayLike], policy: Policy) -> Law:
    """The law that counts failures under the policy: imperfect repairs slow the later ones."""
    if not (policy.repairs and np.any(parameters.get("repair_effect", 0)) and isinstance(first, Weibull)):
        return first
    draws = spread_evenly(len(first), 500)
    effect = column(parameters["repair_effect"])[draws]
    return Repaired.simulate(first.take(draws), effect, fit.age_model.rule == "kijima2", fit.rng("repairs"))


def plan_group(fit: GroupFit, request: PlanRequest, level: float) -> Decision:
    model = fit.age_model
    policy = interval.POLICIES[request.policy] if request.policy else MINIMAL_REPAIR if is_repaired(fit) else REPLACE
    rules = interval.Rules(
        policy.name,
        request.current_interval,
        request.min_reliability,
        request.confidence,
        request.shortest_interval or 0.0,
    )
    classical = {
        name: _failing(fit, baseline.estimate.weibull, baseline.estimate.values, policy)
        for name, baseline in fit.baselines.items()
        if not baseline.estimate.reason
    }
    other_priors = {
        name: _failing(fit, model.law(other.chains), other.chains, policy) for name, other in fit.alternatives().items()
    }
    law = _failing(fit, fit.law, fit.posterior.chains, policy)
    return interval.decide(law, request.costs, rules, classical, other_priors, oldest=fit.oldest, level=level)
