"""Units that left service may have been about to fail, and counting them as survivors overstates life."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.bayes.posterior import by_quadrature
from bayestx.bayes.priors import Belief, Prior
from bayestx.checks.advice import (
    action_text,
    decision_of,
    optimum_under,
    time_text,
)
from bayestx.checks.caution import Advice, Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.errors import NoEstimateError
from bayestx.laws.weibull import Weibull
from bayestx.records.background import UNKNOWN
from bayestx.records.lifetimes import Lifetimes
from bayestx.records.retirements import DESCRIBED
from bayestx.records.statements import RETIREMENTS
from bayestx.results.groups import FittedGroup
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
    lives = [time_text(fit, float(np.median(law.mean()))) for law in (as_failures, as_survivors)]
    text = (
        f"Left service, and counted as survivors: {left}. If they were about to fail, the mean life is {lives[0]}, "
        f"not {lives[1]}. "
    )
    more = 1 + evidence.background.blame * sum(tally.values()) / (group.counts.failures + 0.5)
    matters, advice = more > _MANY_MORE and (decision is None or group.forecast is not None), None
    if group.forecast:
        text += f"Expect then about {number(more, 2)} times the failures forecast. "
    if decision:
        before, after = (optimum_under(law, decision) for law in (as_survivors, as_failures))
        then, now = action_text(fit, decision, after.interval), action_text(fit, decision, decision.interval)
        text += f"The advice would then be: {then.lower()}. "
        if after.expected(before.interval) > (1 + _WORTH_TELLING) * after.expected(after.interval):
            # Where the register itself says that they were in poor condition, that is the likelier reading.
            stated = tally["failed"] + tally["condition"] > tally["unexplained"] and np.isfinite(after.interval)
            headline = f"{then} if the units that were retired were about to fail; {now.lower()} if they were sound"
            matters, advice = True, Advice(headline, after.interval, overrules=bool(stated))
    if matters or tally["failed"]:
        settings = ", ".join(f'{kind} = "failure"' for kind, count in tally.items() if count)
        text += (
            "Give each unit's reason in a column of the register, or say which they were under [register]: "
            f'retirements = {{ {settings} }}, or "survivor", or the component that failed.'
        )
        yield leans("retirements", "units that were retired may have been about to fail", text, advice)
