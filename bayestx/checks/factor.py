"""A column that the fit did not use, such as maker or design, explains the failures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.advice import (
    COSTLY,
    action_text,
    decision_of,
    extra_cost,
    keep_today,
    wear_out_is_lost,
)
from bayestx.checks.caution import Advice, Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.classical.explanations import CLEAR, expected_failures
from bayestx.results.groups import FittedGroup
from bayestx.words import number, percent

_LARGE_RATIO = 1.5


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit, factor, decision = evidence.fit, evidence.factor, decision_of(group)
    if factor is None:
        return
    service = evidence.service
    strata = factor.strata[service.row]
    failures, time = (np.bincount(strata, weights) for weights in (service.failures, service.time))
    # Half a failure more for each keeps a level that has had none from seeming infinitely better.
    rates = (failures + 0.5) / np.bincount(strata, expected_failures(service, replace(factor.fit, levels=np.ones(1))))
    best, worst, lost = int(rates.argmin()), int(rates.argmax()), wear_out_is_lost(group, factor.fit)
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
        advice = keep_today(fit, group, f'what looks like wear-out is a difference in "{factor.header}"')
    elif decision and not decision.classes and factor.fit.wears_out():
        laws = [factor.fit.weibull(level) for level in range(len(time))]
        if (extra := extra_cost(decision, laws, time.tolist())) > COSTLY:
            text += f"One plan for all costs {percent(extra)} more than one for each. "
            for_all = action_text(fit, decision, decision.interval)
            advice = Advice(
                f'{for_all} if one plan must serve all, but plan each "{factor.header}" apart', overrules=False
            )
    if fit.model.takes_covariates and not fit.settings.pool and (fit.model.repairable or not fit.history):
        text += f'Allow for it: add "{factor.header}" to covariates (--covariate), or fit them apart with by (--by).'
    else:
        text += f'Fit them apart: add "{factor.header}" to by (--by), as classes if it holds numbers.'
    yield leans("factor", f'units differ by "{factor.header}"', text, advice)
