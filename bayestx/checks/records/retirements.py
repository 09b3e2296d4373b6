"""Units that left service may have been about to fail, and counting them as survivors overstates life."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.bayes.posterior import by_quadrature
from bayestx.bayes.priors import Belief, Prior
from bayestx.checks.advice import (
    allowed_under,
    decision_of,
    optimum_under,
    plan_text,
    qualified,
    rounded,
    time_text,
)
from bayestx.checks.caution import Advice, Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.decisions.interval import within
from bayestx.errors import NoEstimateError
from bayestx.fitting.fit import GroupFit
from bayestx.laws.weibull import Weibull
from bayestx.questions import Message, remedy
from bayestx.records.fleet.retirements import DESCRIBED
from bayestx.records.kinds.background import UNKNOWN
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.records.kinds.statements import RETIREMENTS
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.results.headlines import Form
from bayestx.words import counted, listed, number

_WORTH_TELLING = 0.04  # of the cost, lost by following advice that takes them as sound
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


def _if_they_were_failing(
    fit: GroupFit, decision: Decision, as_survivors: Weibull, as_failures: Weibull
) -> tuple[float, Advice | None]:
    """The best interval then, and advice if the usual one would cost much more or break the reliability limit."""
    usual = within(optimum_under(as_survivors, decision), *allowed_under(as_survivors, decision))
    costs, (shortest, longest) = optimum_under(as_failures, decision), allowed_under(as_failures, decision)
    best = within(costs, shortest, longest)
    margin = 1 + _WORTH_TELLING
    if not (costs.expected(usual) > margin * costs.expected(best) or usual > margin * max(longest, shortest)):
        return best, None
    conditions = "the units that were retired were about to fail", "they were sound"
    return best, qualified(fit, decision, Form.EITHER, conditions, best, decision.interval)


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit, doubt, decision = evidence.fit, evidence.background.doubt, decision_of(group)
    if doubt is None or not (doubt != UNKNOWN).any():
        return
    tally = dict(
        zip(RETIREMENTS, np.bincount(doubt[doubt != UNKNOWN], minlength=len(RETIREMENTS)).tolist(), strict=True)
    )
    try:
        as_survivors, as_failures = (_law(evidence, share) for share in (0.0, evidence.background.blame))
    except NoEstimateError:
        return
    left = listed([f"{counted(count, 'unit')} {DESCRIBED[kind]}" for kind, count in tally.items() if count])
    lives = [time_text(fit, rounded(np.median(law.mean()))) for law in (as_failures, as_survivors)]
    text = (
        f"Left service, and counted as survivors: {left}. If they were about to fail, the mean life is {lives[0]}, "
        f"not {lives[1]}. "
    )
    more = 1 + evidence.background.blame * sum(tally.values()) / (group.counts.failures + 0.5)
    matters, advice = more > _MANY_MORE and (decision is None or group.forecast is not None), None
    if group.forecast:
        text += f"Expect then about {number(more, 2)} times the failures forecast. "
    if decision:
        interval, advice = _if_they_were_failing(fit, decision, as_survivors, as_failures)
        text += f"The advice would then be {plan_text(fit, decision, interval)}. "
        # Where the register itself says that they were in poor condition, that is the likelier reading.
        if advice and tally["failed"] + tally["condition"] > tally["unexplained"] and np.isfinite(interval):
            advice = replace(advice, interval=interval, overrules=True)
    if matters or advice or tally["failed"]:
        text += "Give each unit's reason in a column of the register, or say which they were."
        kinds = [kind for kind, count in tally.items() if count]
        remedies = [
            remedy(
                'If they were failing, with the component that failed in place of "failure" if you know it',
                retirements=dict.fromkeys(kinds, "failure"),
            ),
            remedy("If they were sound", retirements=dict.fromkeys(kinds, "survivor")),
        ]
        yield leans(
            "retirements", "units that were retired may have been about to fail", Message(text, remedies), advice
        )
