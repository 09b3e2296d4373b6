"""What is asked of a plan, and the job that it prices: under the posterior, and under each other fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bayestx.analyses.after_failure import after_failure
from bayestx.analyses.unit_risks import UnitRisks
from bayestx.bands import spread_evenly
from bayestx.decisions.interval import Rules
from bayestx.decisions.job import POLICIES, Job, Mode
from bayestx.decisions.minimal_repair import MINIMAL_REPAIR
from bayestx.decisions.policy import Costs, Policy
from bayestx.decisions.replacement import REPLACE
from bayestx.errors import InputError, require_choice, require_range
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import settled
from bayestx.laws.repaired import Repaired
from bayestx.laws.weibull import Weibull
from bayestx.records.histories import PM
from bayestx.results.decisions import NEVER_SETTLES, PARTIAL, RENEWAL

SIMULATED_DRAWS = 400
_INTEGRATED_DRAWS = 1000

Parameters = Mapping[str, ArrayLike]  # the draws of a posterior, or a classical fit's values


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
            require_choice("policy", self.policy, POLICIES)
        if self.costs.discount < 0:
            raise InputError(
                "Costs escalate faster than they are discounted, so an endless policy has no present value. "
                "Raise the discount rate, lower the escalation, or plan one overhaul period with [life_cycle]."
            )

    @property
    def rules(self) -> Rules:
        return Rules(self.current_interval, self.min_reliability, self.confidence, self.shortest_interval or 0.0)


def kind_of_job(fit: GroupFit, request: PlanRequest) -> str:
    """The planned job is the preventive work whose effect the fit learned, unless it is stated to be a renewal."""
    model = fit.age_model
    learned = model.preventive_effect and (fit.given or (fit.history and fit.history.followed(PM)))
    if request.full_renewal or not learned or (fit.posterior[str(model.preventive_effect)] == 1).all():
        return RENEWAL
    return PARTIAL if model.rule == "kijima2" else NEVER_SETTLES


def _mode(fit: GroupFit, request: PlanRequest, first: Law, parameters: Parameters) -> Mode:
    """With the law that counts failures under the policy: repairs and partial jobs both change the later ones."""
    after = after_failure(fit, parameters)
    if request.policy:
        after = replace(after, replaced=np.full_like(after.replaced, not POLICIES[request.policy].repairs))
    few = spread_evenly(len(first), SIMULATED_DRAWS)
    if kind_of_job(fit, request) == PARTIAL and isinstance(first, Weibull):
        effect = column(parameters.get("pm_effect", fit.effects["pm_effect"]))
        draws = few if after.changes_age else np.arange(len(first))
        law = settled(first.take(draws), effect[draws], after.take(draws))
        # The law has counted the replacements.
        return Mode(law, request.costs.failure, np.zeros((len(draws), 1)), request.costs.failure_spread)
    mode = Mode(
        first if after.replaced.any() else first.repeating,
        request.costs.failure,
        after.replaced,
        request.costs.failure_spread,
    )
    if after.effect.any() and (after.replaced < 1).any() and isinstance(first, Weibull):
        repaired = Repaired.simulate(first.take(few), after.effect[few], after.whole, fit.rng("repairs"))
        return replace(mode.take(few), law=repaired)
    return mode


def _job(modes: Sequence[Mode], request: PlanRequest, policy: Policy) -> Job:
    """The policy's own formula serves wherever every failed part is treated as it says."""
    if all(np.all(mode.replaced == float(not policy.repairs)) for mode in modes):
        modes = [replace(mode, replaced=None) for mode in modes]
    job = Job(tuple(modes), request.costs.planned, request.costs.discount, policy, request.costs.planned_spread)
    return job if len(modes) == 1 and modes[0].replaced is None else job.thinned(_INTEGRATED_DRAWS)


def _usual_policy(fits: Sequence[GroupFit], modes: Sequence[Mode], request: PlanRequest) -> Policy:
    if request.policy and kind_of_job(fits[0], request) != PARTIAL:
        return POLICIES[request.policy]
    failures = [fit.counts.failures + 1e-9 for fit in fits]
    replaced = np.average([np.mean(np.asarray(mode.replaced)) for mode in modes], weights=failures)
    return REPLACE if replaced >= 0.5 else MINIMAL_REPAIR


def _modes(
    laws: Sequence[tuple[Law, Parameters]], fits: Sequence[GroupFit], requests: Sequence[PlanRequest]
) -> list[Mode]:
    """A mode that has not occurred yet is taken to end as the commonest one does, in a repair or in a replacement."""
    modes = [_mode(fit, asked, *law) for fit, asked, law in zip(fits, requests, laws, strict=True)]
    usual = modes[int(np.argmax([fit.counts.failures for fit in fits]))].replaced
    return [
        mode if fit.counts.failures or usual is None else replace(mode, replaced=np.resize(usual, (len(mode.law), 1)))
        for fit, mode in zip(fits, modes, strict=True)
    ]


def posterior_job(fits: Sequence[GroupFit], requests: Sequence[PlanRequest]) -> Job:
    modes = _modes([(fit.law, fit.posterior.chains) for fit in fits], fits, requests)
    return _job(modes, requests[0], _usual_policy(fits, modes, requests[0]))


def job_under(
    laws: Sequence[tuple[Law, Parameters]], fits: Sequence[GroupFit], requests: Sequence[PlanRequest], policy: Policy
) -> Job:
    """The same job, with another law for each of its modes."""
    return _job(_modes(laws, fits, requests), requests[0], policy)


def classical_job(method: str, fits: Sequence[GroupFit], requests: Sequence[PlanRequest], policy: Policy) -> Job | None:
    """None unless the estimate exists for every mode."""
    estimates = [baseline.estimate for fit in fits if (baseline := fit.baselines.get(method))]
    if len(estimates) < len(fits) or any(estimate.reason for estimate in estimates):
        return None
    return job_under([(estimate.law, estimate.values) for estimate in estimates], fits, requests, policy)


def class_jobs(fit: GroupFit, request: PlanRequest, risks: UnitRisks, policy: Policy) -> list[Job]:
    parameters = {name: fit.posterior[name][risks.draws] for name in fit.posterior.chains}
    return [job_under([(kind.law, parameters)], [fit], [request], policy) for kind in risks.classes]
