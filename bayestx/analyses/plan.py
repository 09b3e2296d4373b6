"""The fits of a part's modes to the interval of their one planned job."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bayestx.analyses.after_failure import after_failure
from bayestx.analyses.forecast import rows_in_service
from bayestx.analyses.unit_risks import UnitRisks
from bayestx.bands import band, mean_band, spread_evenly
from bayestx.checks.advice import action_text
from bayestx.decisions.classes import ClassOfUnits, by_class
from bayestx.decisions.interval import Rules, decide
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
from bayestx.results.decisions import NEVER_SETTLES, PARTIAL, RENEWAL, Decision, SharedJob
from bayestx.units import per_year

_SIMULATED_DRAWS = 400
_INTEGRATED_DRAWS = 1000
_ALIKE = 1.15  # the longest interval over the shortest

Parameters = Mapping[str, ArrayLike]  # the draws of a posterior, or a classical fit's values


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
            require_choice("policy", self.policy, POLICIES)
        if self.costs.discount < 0:
            raise InputError(
                "Costs escalate faster than they are discounted, so an endless policy has no present value. "
                "Raise the discount rate, lower the escalation, or plan one overhaul period with [life_cycle]."
            )


def _kind_of_job(fit: GroupFit, request: PlanRequest) -> str:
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
    few = spread_evenly(len(first), _SIMULATED_DRAWS)
    if _kind_of_job(fit, request) == PARTIAL and isinstance(first, Weibull):
        effect = column(parameters.get("pm_effect", fit.effects["pm_effect"]))
        draws = few if after.changes_age else np.arange(len(first))
        law = settled(first.take(draws), effect[draws], after.take(draws))
        return Mode(law, request.costs.failure, np.zeros((len(draws), 1)))  # the law has counted the replacements
    mode = Mode(first if after.replaced.any() else first.repeating, request.costs.failure, after.replaced)
    if after.effect.any() and (after.replaced < 1).any() and isinstance(first, Weibull):
        repaired = Repaired.simulate(first.take(few), after.effect[few], after.whole, fit.rng("repairs"))
        return replace(mode.take(few), law=repaired)
    return mode


def _job(modes: Sequence[Mode], request: PlanRequest, policy: Policy) -> Job:
    """The policy's own formula serves wherever every failed part is treated as it says."""
    if all(np.all(mode.replaced == float(not policy.repairs)) for mode in modes):
        modes = [replace(mode, replaced=None) for mode in modes]
    job = Job(tuple(modes), request.costs.planned, request.costs.discount, policy)
    return job if len(modes) == 1 and modes[0].replaced is None else job.thinned(_INTEGRATED_DRAWS)


def _usual_policy(fits: Sequence[GroupFit], modes: Sequence[Mode], request: PlanRequest) -> Policy:
    if request.policy and _kind_of_job(fits[0], request) != PARTIAL:
        return POLICIES[request.policy]
    failures = [fit.counts.failures + 1e-9 for fit in fits]
    replaced = np.average([np.mean(np.asarray(mode.replaced)) for mode in modes], weights=failures)
    return REPLACE if replaced >= 0.5 else MINIMAL_REPAIR


def _for_each_class(fit: GroupFit, request: PlanRequest, typical: Decision, rules: Rules, level: float) -> Decision:
    """Of the units in service, or of all those in the records if none is."""
    rows = rows_in_service(fit)
    risks = UnitRisks.of(fit, rows if len(rows) else np.arange(len(fit.lives.count)))
    if len(risks.classes) < 2:
        return typical
    parameters, policy = (
        {name: fit.posterior[name][risks.draws] for name in fit.posterior.chains},
        POLICIES[typical.policy],
    )
    classes = [
        ClassOfUnits(
            kind.label,
            int(risks.count[kind.members].sum()),
            _job([_mode(fit, request, kind.law, parameters)], request, policy),
        )
        for kind in risks.classes
    ]
    decision = by_class(typical, classes, rules, fit.oldest, level)
    assert decision.classes
    intervals = [kind.interval or np.inf for kind in decision.classes]
    if max(intervals) <= _ALIKE * min(intervals):
        return decision
    first, last = (decision.classes[int(pick(intervals))] for pick in (np.argmin, np.argmax))
    soonest, latest = (action_text(fit, decision, kind.interval) for kind in (first, last))
    if len(intervals) == 2 and not fit.settings.unit_effects:
        return replace(decision, headline=f"{soonest} for {first.label}, and {latest.lower()} for {last.label}")
    headline = f"Give each unit its own interval: {soonest.lower()} for the riskiest, and {latest.lower()} for the best"
    return replace(decision, headline=headline)


def plan_job(name: str, fits: Sequence[GroupFit], requests: Sequence[PlanRequest], level: float) -> list[Decision]:
    """One interval for all these groups, as a decision for each. They share all of the request but the failure cost."""
    request, model, pairs = requests[0], fits[0].age_model, list(zip(fits, requests, strict=True))
    modes = [_mode(fit, asked, fit.law, fit.posterior.chains) for fit, asked in pairs]
    policy = _usual_policy(fits, modes, request)

    classical = {}
    for method in fits[0].baselines:
        estimates = [baseline.estimate for fit in fits if (baseline := fit.baselines.get(method))]
        if len(estimates) == len(fits) and not any(estimate.reason for estimate in estimates):
            fitted = [
                _mode(*pair, estimate.law, estimate.values) for pair, estimate in zip(pairs, estimates, strict=True)
            ]
            classical[method] = _job(fitted, request, policy)
    other_priors, alternatives = {}, [fit.alternatives() for fit in fits]
    for prior in alternatives[0]:
        if len(others := [posteriors[prior] for posteriors in alternatives if prior in posteriors]) == len(fits):
            fitted = [
                _mode(*pair, model.law(other.chains), other.chains) for pair, other in zip(pairs, others, strict=True)
            ]
            other_priors[prior] = _job(fitted, request, policy)

    weighed = [model.weighed_laws(fit.posterior.chains) for fit in fits]
    laws = {
        law: _job(
            [_mode(*pair, own[law].law, pair[0].posterior.chains) for pair, own in zip(pairs, weighed, strict=True)],
            request,
            policy,
        ).thinned(_SIMULATED_DRAWS)
        for law in weighed[0]
        if all(law in own for own in weighed)
    }

    rules = Rules(
        request.current_interval, request.min_reliability, request.confidence, request.shortest_interval or 0.0
    )
    oldest = max(fit.oldest for fit in fits)
    decision = decide(
        _job(modes, request, policy), rules, classical, other_priors, laws=laws, oldest=oldest, level=level
    )
    if len(fits) == 1 and fits[0].design:
        decision = _for_each_class(fits[0], request, decision, rules, level)
    at_stake = [mode.cost * np.median(mode.law.cumulative_hazard(decision.interval or oldest)) for mode in modes]
    names, decisions = [fit.name for fit in fits], []
    for (fit, asked), stake in zip(pairs, at_stake, strict=True):
        kind, replaced = _kind_of_job(fit, asked), after_failure(fit, fit.posterior.chains).replaced
        share = float(stake / max(sum(at_stake), 1e-300))
        decisions.append(
            replace(
                decision,
                costs=replace(decision.costs, failure=asked.costs.failure),
                job=kind,
                job_effect=None if kind == RENEWAL else band(fit.posterior[str(model.preventive_effect)], level),
                replaced_share=mean_band(replaced, level) if np.ptp(replaced) and not asked.policy else None,
                shared=SharedJob(component=name, groups=names, cost_share=share) if len(fits) > 1 else None,
            )
        )
    return decisions
