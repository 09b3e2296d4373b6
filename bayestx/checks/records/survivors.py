"""The units that did not fail are missing, or were not as sound as the fit takes them to be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.bayes.posterior import by_quadrature
from bayestx.bayes.priors import Belief, Prior
from bayestx.checks.case import Case, job_under, rounded
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.decisions.interval import Optimum, Rules, longest_allowed, optimum, within
from bayestx.errors import NoEstimateError
from bayestx.laws.weibull import Weibull
from bayestx.questions import Message, remedy
from bayestx.records.fleet.retirements import DESCRIBED
from bayestx.records.kinds.background import UNKNOWN
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.records.kinds.statements import RETIREMENTS
from bayestx.results.decisions import Decision
from bayestx.results.headlines import Form
from bayestx.words import counted, listed, number

_WORTH_TELLING = 1.04  # times the least cost or the longest interval allowed, by advice that takes them as sound
_MANY_MORE = 1.75  # times the failures


def _law(evidence: Evidence, share: float) -> Weibull:
    """The Weibull's posterior if this share of each doubtful retirement was a failure."""
    service, fit = evidence.service, evidence.fit
    assert evidence.background.doubt is not None
    doubtful = evidence.background.doubt[service.row] != UNKNOWN
    lives = Lifetimes.of(
        np.append(service.exit, service.exit[doubtful]),
        np.append(service.failed, np.ones(doubtful.sum())),
        np.append(service.entry, service.entry[doubtful]),
        np.append(np.where(doubtful, 1 - share, 1.0), np.full(doubtful.sum(), share)),
    )
    belief = fit.settings.belief() if fit.model.serves_as_prior else Belief.of(Prior())
    posterior = by_quadrature(lives.take(lives.count > 0), belief, 600, fit.settings.stream(fit.name, "retirements"))
    return Weibull.of(posterior["shape"], posterior["scale"])


def _advice_under(law: Weibull, decision: Decision) -> tuple[Optimum, float, float]:
    """The costs if this were the law, the best interval within the plan's rules, and the longest that they allow."""
    job, limit, shortest = job_under(law, decision), decision.limit, decision.shortest_interval or 0.0
    rules = Rules(None, limit.min_reliability, limit.confidence) if limit else Rules()
    costs, longest = optimum(job), longest_allowed(job, rules)[0]
    return costs, within(costs, shortest, longest), max(longest, shortest)


def retirements(case: Case) -> Iterator[Caution]:
    """Units that left service may have been about to fail, and counting them as survivors overstates life."""
    evidence, doubt, decision = case.evidence, case.evidence.background.doubt, case.decision
    if doubt is None or not (doubt != UNKNOWN).any():
        return
    tally = Counter(list(RETIREMENTS)[kind] for kind in np.sort(doubt[doubt != UNKNOWN]))
    try:
        as_survivors, as_failures = (_law(evidence, share) for share in (0.0, evidence.background.blame))
    except NoEstimateError:
        return
    left = listed([f"{counted(count, 'unit')} {DESCRIBED[kind]}" for kind, count in tally.items()])
    lives = [case.time_text(rounded(np.median(law.mean()))) for law in (as_failures, as_survivors)]
    text = f"Left service, and counted as survivors: {left}. "
    if lives[0] != lives[1]:
        text += f"If they were about to fail, the mean life is {lives[0]}, not {lives[1]}. "
    more = 1 + evidence.background.blame * tally.total() / (case.group.counts.failures + 0.5)
    matters, advice = more > _MANY_MORE and (decision is None or case.group.forecast is not None), None
    if case.group.forecast:
        text += f"Expect then about {number(more, 2)} times the failures forecast. "
    if decision:
        _, usual, _ = _advice_under(as_survivors, decision)
        costs, interval, longest = _advice_under(as_failures, decision)
        if costs.expected(usual) > _WORTH_TELLING * costs.expected(interval) or usual > _WORTH_TELLING * longest:
            conditions = "the units that were retired were about to fail", "they were sound"
            advice = case.qualified(Form.EITHER, conditions, interval, decision.interval)
            text += f"The advice would then be {case.plan_text(interval)}. "
        # Where the register itself says that they were in poor condition, that is the likelier reading.
        if advice and tally["failed"] + tally["condition"] > tally["unexplained"] and np.isfinite(interval):
            advice = replace(advice, interval=interval, overrules=True)
    if matters or advice or tally["failed"]:
        text += "Give the reason for each in the register, or say which they were."
        component = case.fit.group.source.component
        failing = f"If their {component} was failing" if component else "If they were failing"
        remedies = [
            remedy(failing, retirements=dict.fromkeys(tally, component or "failure")),
            remedy("If they were sound", retirements=dict.fromkeys(tally, "survivor")),
        ]
        yield leans(
            "retirements", "units that were retired may have been about to fail", Message(text, remedies), advice
        )


def no_survivors(case: Case) -> Iterator[Caution]:
    """The units that have not failed seem to be missing."""
    fit, group = case.fit, case.group
    if group.counts.failures and not fit.model.repairable and not fit.lives.survivors:
        text = (
            "The data hold failures only. If other units are still running, "
            "leaving out these survivors understates life."
        )
        yield leans("no-survivors", "units that have not failed are missing from the data", text)
    if group.forecast and not group.forecast.in_service:
        yield Caution("No unit in the data is still in service, so there is nothing to forecast. Add the survivors.")
