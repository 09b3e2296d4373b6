"""Failed parts are replaced, so old units no longer have their first ones, but the log begins too late to show it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.advice import COSTLY, decision_of, extra_cost, keep_today, time_text
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import FEWEST_FAILURES, Evidence
from bayestx.classical.explanations import SUGGESTIVE, adjusted, p_value
from bayestx.records.histories import FAILURE, OVERHAUL, REPLACEMENT
from bayestx.results.groups import FittedGroup
from bayestx.words import number

_FEWEST_REPLACEMENTS = 5
_FLATTER = 0.75  # a shape, against that of the parts of known age


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit, history = evidence.fit, evidence.fit.history
    if not (history and evidence.testable) or evidence.background.work_stated or evidence.factor:
        return
    at_once = (history.event == OVERHAUL) & (history.end == history.start) & np.roll(history.event == FAILURE, 1)
    if ((history.event == REPLACEMENT) | at_once).sum() < _FEWEST_REPLACEMENTS:
        return
    service = evidence.service
    older = (history.watched_from > 0)[service.row]
    parts = service.take(~older), service.take(older)
    if min(part.failures.sum() for part in parts) < FEWEST_FAILURES:
        return
    from_new, inherited = (adjusted(part) for part in parts)
    both = replace(from_new, loglik=from_new.loglik + inherited.loglik)
    if inherited.shape > _FLATTER * from_new.shape or p_value(both, evidence.age_alone, 2) > SUGGESTIVE:
        return
    text = (
        "Failed parts are replaced, yet those of units older than the records are taken to be the first ones. They "
        "fail as younger parts would, so many were probably replaced before the log begins. That hides wear-out: the "
        f"parts that were watched from new have a shape of {number(from_new.shape, 2)} and a mean life of "
        f"{time_text(fit, from_new.weibull(0).mean().item())}. "
        "Add the earlier replacements to the log with their dates, "
        "or fit only the units that were commissioned after the records began."
    )
    reason, advice = "replacements before the records began are missing", None
    if (decision := decision_of(group)) and extra_cost(decision, [from_new.weibull(0)], [1.0]) > COSTLY:
        advice = keep_today(fit, group, "the log leaves out the parts replaced before it began")
    yield leans("maintenance-history", reason, text, advice)
