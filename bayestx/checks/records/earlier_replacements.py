"""Failed parts are replaced, so old units no longer have their first ones, but the log begins too late to show it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.case import Case, rounded
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import FEWEST_FAILURES, Evidence
from bayestx.classical.explanations import SUGGESTIVE, adjusted, p_value
from bayestx.records.kinds.histories import FAILURE, OVERHAUL, REPLACEMENT
from bayestx.results.headlines import Form
from bayestx.words import number, percent

_FEWEST_REPLACEMENTS = 5
_FLATTER = 0.75  # a shape, against that of the parts of known age
_ENOUGH_KNOWN = 30  # failures of parts of known age, to show by themselves that there is no more wear-out
_MARGIN = 0.1
_WITH_NONE_LOGGED = 0.2  # the share that may have been replaced unseen without misleading much


def _would_have_failed(evidence: Evidence) -> float | None:
    """The share of the late parts that would have been replaced before their entry, if that is more than can be.

    Even where replacements have long been logged, parts are found at ages by which 1 − 2^(−1/shape) of them fail.
    """
    fit, history = evidence.fit, evidence.fit.history
    assert history
    replaced, repaired = history.after_failures()
    entries = history.watched_from[(history.position == 0) & (history.watched_from > 0)]
    hazard = evidence.age_alone.weibull(0).cumulative_hazard(entries) * replaced / (replaced + repaired)
    share = float(-np.expm1(-hazard).mean())
    usual = 1 - 2 ** (-1 / evidence.age_alone.shape) + _MARGIN
    most = usual if evidence.background.earlier_renewals else min(usual, _WITH_NONE_LOGGED)
    return share if share > most and len(entries) > 0.2 * (fit.counts.units or 0) else None


def check(case: Case) -> Iterator[Caution]:
    evidence, history, decision = case.evidence, case.fit.history, case.decision
    if not (history and evidence.testable) or evidence.background.work_stated or evidence.factor:
        return
    if evidence.background.earlier_renewals and case.group.vintages and case.group.vintages.worse:
        return  # the older parts are known, and of another vintage
    at_once = (history.event == OVERHAUL) & (history.end == history.start) & np.roll(history.event == FAILURE, 1)
    service = evidence.service
    older = (history.watched_from > 0)[service.row]
    if ((history.event == REPLACEMENT) | at_once).sum() < _FEWEST_REPLACEMENTS or not older.any():
        return
    parts, from_new, flatter = (service.take(~older), service.take(older)), None, False
    if min(part.failures.sum() for part in parts) >= FEWEST_FAILURES:
        from_new, inherited = (adjusted(part) for part in parts)
        both = replace(from_new, loglik=from_new.loglik + inherited.loglik)
        flatter = inherited.shape < _FLATTER * from_new.shape and p_value(both, evidence.age_alone, 2) < SUGGESTIVE
    ageless = from_new and parts[0].failures.sum() >= _ENOUGH_KNOWN and not from_new.wears_out()
    if flatter and from_new:
        life = case.time_text(rounded(from_new.weibull(0).mean().item()))
        sign = (
            "They fail as younger parts would, and those that were watched from new have a shape of "
            f"{number(from_new.shape, 2)} and a mean life of {life}"
        )
    elif not ageless and (share := _would_have_failed(evidence)):
        sign = f"By the fit itself, {percent(share)} of them would have been replaced before then"
    else:
        return
    text = (
        f"Failed parts are replaced, yet those of units older than the records are taken to be the first ones. {sign}. "
        "That hides wear-out, so the best interval may be shorter and its saving larger. Add the earlier replacements "
        "to the log with their dates, or fit only the units that were commissioned after the records began."
    )
    because, advice = "the log leaves out the parts replaced before it began", None
    if decision and decision.interval:
        advice = case.qualified(Form.OR_SOONER, (because,), decision.interval)
    elif decision and decision.costs.failure > decision.costs.planned:
        advice = case.keep_today(because)
    reason = "replacements before the records began are missing"
    # A real rise in the rate also makes the fit expect earlier failures, so that one is still named.
    yield leans("maintenance-history", reason, text, advice, symptoms=("calendar-trend", "vintage"))
