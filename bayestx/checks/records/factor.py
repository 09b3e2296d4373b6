"""A column that the fit did not use, such as maker or design, explains the failures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.case import COSTLY, Case, extra_cost
from bayestx.checks.caution import Caution, leans
from bayestx.classical.explanations import CLEAR, expected_failures
from bayestx.questions import Message, remedy
from bayestx.results.headlines import Form
from bayestx.words import number, percent

_LARGE_RATIO = 1.5


def check(case: Case) -> Iterator[Caution]:
    evidence, factor, decision = case.evidence, case.evidence.factor, case.decision
    if factor is None:
        return
    service = evidence.service
    strata = factor.strata[service.row]
    failures, time = (np.bincount(strata, weights) for weights in (service.failures, service.time))
    # Half a failure more for each keeps a level that has had none from seeming infinitely better.
    rates = (failures + 0.5) / np.bincount(strata, expected_failures(service, replace(factor.fit, levels=np.ones(1))))
    best, worst, lost = int(rates.argmin()), int(rates.argmax()), case.wear_out_is_lost(factor.fit)
    ratio = rates[worst] / rates[best]
    if not ((lost and evidence.age_alone.wears_out()) or (factor.p < CLEAR and ratio > _LARGE_RATIO)):
        return
    text = (
        f'The column "{factor.header}" explains the failures: at the same age, "{factor.levels[worst]}" fails '
        f'{number(ratio, 2)} times as often as "{factor.levels[best]}". '
    )
    advice = None
    if lost:
        text += "Once that is allowed for, the records no longer show wear-out. "
        advice = case.keep_today(f'what looks like wear-out is a difference in "{factor.header}"')
    elif decision and not decision.classes and factor.fit.wears_out():
        laws = [factor.fit.weibull(level) for level in range(len(time))]
        if (extra := extra_cost(decision, laws, time.tolist())) > COSTLY:
            text += f"One plan for all costs {percent(extra)} more than one for each. "
            advice = case.qualified(Form.PLAN_APART, (factor.header,), decision.interval)
    remedies = case.add_covariate("Allow for it", factor.header)
    if not evidence.background.traits[factor.header].is_cut_in_thirds:
        remedies.append(remedy("To fit them apart", by=[*case.fit.group.source.by, factor.header]))
    elif not remedies:
        text += "Add a column that sorts its numbers into classes, and fit those apart."
    yield leans("factor", f'units differ by "{factor.header}"', Message(text.strip(), remedies), advice)
