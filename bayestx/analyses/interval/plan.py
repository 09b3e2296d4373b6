"""The fits of a part's modes to the interval of their one planned job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.analyses.interval.in_service import InService, after_failure, catch_up
from bayestx.analyses.interval.jobs import SIMULATED_DRAWS, JobRequest, kind_of_job
from bayestx.analyses.interval.unit_risks import UnitRisks
from bayestx.bands import band, mean_band
from bayestx.decisions.costs import Cost
from bayestx.decisions.interval import ClassOfUnits, by_class, decide
from bayestx.errors import InputError
from bayestx.results.decisions import RENEWAL, Decision, SharedJob
from bayestx.results.headlines import Form, Headline
from bayestx.units import per_year

_ALIKE = 1.15  # the longest interval over the shortest


def net_discount(discount_rate: float, escalation: float, time_unit: str | None) -> float:
    """Continuous rates per year, to one rate per unit of time."""
    for name, rate in (("discount rate", discount_rate), ("escalation", escalation)):
        if not 0 <= rate < 1:
            raise InputError(f"The {name} is {rate:g}. Give a yearly share from 0 to 1 (0.04 is 4%).")
    return (discount_rate - escalation) / per_year(time_unit, "A discount rate") if discount_rate != escalation else 0.0


def _for_each_class(asked: JobRequest, risks: UnitRisks, typical: Decision, level: float) -> Decision:
    fit, rules = asked.fits[0], asked.requests[0].rules
    if len(risks.classes) < 2:
        return typical
    classes = [
        ClassOfUnits(kind.label, int(risks.count[kind.members].sum()), job)
        for kind, job in zip(risks.classes, asked.for_classes(risks), strict=True)
    ]
    decision = by_class(typical, classes, rules, fit.oldest, level)
    assert decision.classes
    intervals = [kind.interval or np.inf for kind in decision.classes]
    if max(intervals) <= _ALIKE * min(intervals):
        return decision
    first, last = (decision.classes[int(pick(intervals))] for pick in (np.argmin, np.argmax))
    form = Form.TWO_CLASSES if len(intervals) == 2 and not fit.settings.unit_effects else Form.EACH_UNIT
    labels, ends = (first.label, last.label), (first.interval, last.interval)
    return replace(decision, headline=Headline(form, labels, ends, fit.settings.time_unit, decision.pricing))


def _decision(asked: JobRequest, oldest: float, level: float) -> Decision:
    """Beside what the classical fits, the other priors and each of the weighed laws would decide."""
    fits, model = asked.fits, asked.fits[0].age_model
    classical = {method: job for method in fits[0].baselines if (job := asked.classical(method))}
    alternatives = [fit.alternatives() for fit in fits]
    other_priors = {
        prior: asked.under([(model.law(own[prior].chains), own[prior].chains) for own in alternatives])
        for prior in alternatives[0]
        if all(prior in own for own in alternatives)
    }
    weighed = [(model.weighed_laws(fit.posterior.chains), fit.posterior.chains) for fit in fits]
    laws = {
        law: asked.under([(own[law].law, chains) for own, chains in weighed]).thinned(SIMULATED_DRAWS)
        for law in weighed[0][0]
        if all(law in own for own, _ in weighed)
    }
    rules = asked.requests[0].rules
    return decide(asked.posterior, rules, classical, other_priors, laws=laws, oldest=oldest, level=level)


def plan_job(name: str, asked: JobRequest, in_service: Sequence[InService], level: float) -> list[Decision]:
    """One interval for all the job's groups, as a decision for each."""
    fits, job = asked.fits, asked.posterior
    oldest, names = max(fit.oldest for fit in fits), [fit.name for fit in fits]
    decision = _decision(asked, oldest, level)
    if len(fits) == 1 and fits[0].design:
        decision = _for_each_class(asked, in_service[0].risks, decision, level)
    decisions = []
    for fit, request, share in zip(fits, asked.requests, job.cost_shares(decision.interval or oldest), strict=True):
        kind, replaced = kind_of_job(fit, request), after_failure(fit, fit.posterior.chains).replaced
        own = replace(
            decision,
            costs=replace(decision.costs, failure=request.costs.failure),
            job=kind,
            shortest_interval=request.rules.shortest or None,
            job_effect=None if kind == RENEWAL else band(fit.posterior[str(fit.age_model.preventive_effect)], level),
            replaced_share=mean_band(replaced, level) if np.ptp(replaced) and not request.policy else None,
            shared=SharedJob(component=name, groups=names, cost_share=float(share)) if len(fits) > 1 else None,
        )
        decisions.append(own)
    if not job.policy.gives_due_dates:
        return decisions
    overdue = min(parts.overdue(own) for parts, own in zip(in_service, decisions, strict=True))
    backlog = catch_up(overdue, Cost(job.planned, job.planned_spread), level)
    return [replace(own, catch_up=backlog) for own in decisions]
