"""The fits of a part's modes to the interval of their one planned job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.analyses.after_failure import after_failure
from bayestx.analyses.catch_up import catch_up, overdue_parts
from bayestx.analyses.forecast import rows_in_service
from bayestx.analyses.jobs import (
    SIMULATED_DRAWS,
    PlanRequest,
    class_jobs,
    classical_job,
    job_under,
    kind_of_job,
    posterior_job,
)
from bayestx.analyses.unit_risks import UnitRisks
from bayestx.bands import band, mean_band
from bayestx.checks.advice import action_text
from bayestx.decisions.classes import ClassOfUnits, by_class
from bayestx.decisions.costs import Cost
from bayestx.decisions.interval import Rules, decide
from bayestx.decisions.job import POLICIES
from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.results.decisions import RENEWAL, Decision, SharedJob
from bayestx.units import per_year

_ALIKE = 1.15  # the longest interval over the shortest


def net_discount(discount_rate: float, escalation: float, time_unit: str | None) -> float:
    """Continuous rates per year, to one rate per unit of time."""
    for name, rate in (("discount rate", discount_rate), ("escalation", escalation)):
        if not 0 <= rate < 1:
            raise InputError(f"The {name} is {rate:g}. Give a yearly share from 0 to 1 (0.04 is 4%).")
    return (discount_rate - escalation) / per_year(time_unit, "A discount rate") if discount_rate != escalation else 0.0


def _for_each_class(fit: GroupFit, request: PlanRequest, typical: Decision, rules: Rules, level: float) -> Decision:
    """Of the units in service, or of all those in the records if none is."""
    rows = rows_in_service(fit)
    risks = UnitRisks.of(fit, rows if len(rows) else np.arange(len(fit.lives.count)))
    if len(risks.classes) < 2:
        return typical
    classes = [
        ClassOfUnits(kind.label, int(risks.count[kind.members].sum()), job)
        for kind, job in zip(risks.classes, class_jobs(fit, request, risks, POLICIES[typical.policy]), strict=True)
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


def _with_catch_up(
    decisions: list[Decision], fits: Sequence[GroupFit], request: PlanRequest, level: float
) -> list[Decision]:
    overdue = min(overdue_parts(fit, decision) for fit, decision in zip(fits, decisions, strict=True))
    backlog = catch_up(overdue, Cost(request.costs.planned, request.costs.planned_spread), level)
    return [replace(decision, catch_up=backlog) for decision in decisions]


def plan_job(name: str, fits: Sequence[GroupFit], requests: Sequence[PlanRequest], level: float) -> list[Decision]:
    """One interval for all these groups, as a decision for each. They share all of the request but the failure cost."""
    request, model, pairs = requests[0], fits[0].age_model, list(zip(fits, requests, strict=True))
    job = posterior_job(fits, requests)
    policy, rules, oldest = job.policy, request.rules, max(fit.oldest for fit in fits)
    classical = {
        method: fitted for method in fits[0].baselines if (fitted := classical_job(method, fits, requests, policy))
    }
    alternatives = [fit.alternatives() for fit in fits]
    other_priors = {
        prior: job_under(
            [(model.law(own[prior].chains), own[prior].chains) for own in alternatives], fits, requests, policy
        )
        for prior in alternatives[0]
        if all(prior in own for own in alternatives)
    }
    weighed = [model.weighed_laws(fit.posterior.chains) for fit in fits]
    laws = {
        law: job_under(
            [(own[law].law, fit.posterior.chains) for fit, own in zip(fits, weighed, strict=True)],
            fits,
            requests,
            policy,
        ).thinned(SIMULATED_DRAWS)
        for law in weighed[0]
        if all(law in own for own in weighed)
    }
    decision = decide(job, rules, classical, other_priors, laws=laws, oldest=oldest, level=level)
    if len(fits) == 1 and fits[0].design:
        decision = _for_each_class(fits[0], request, decision, rules, level)
    at_stake = [mode.cost * np.median(mode.law.cumulative_hazard(decision.interval or oldest)) for mode in job.modes]
    names, decisions = [fit.name for fit in fits], []
    for (fit, asked), stake in zip(pairs, at_stake, strict=True):
        kind, replaced = kind_of_job(fit, asked), after_failure(fit, fit.posterior.chains).replaced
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
    return _with_catch_up(decisions, fits, request, level)
