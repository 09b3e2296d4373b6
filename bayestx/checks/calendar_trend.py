"""The rate follows the calendar rather than age, as when logging improves over the years."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.advice import (
    COSTLY,
    decision_of,
    extra_cost,
    keep_today,
    wear_out_is_lost,
)
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Calendar, Evidence
from bayestx.classical.explanations import CLEAR, SUGGESTIVE
from bayestx.records.background import CALENDAR
from bayestx.results.groups import FittedGroup
from bayestx.words import number

_LARGE_RATIO = 1.5
_STEADY = 0.12  # the most by which earlier years may pull the rate from that of the latest


def _remedy(calendar: Calendar) -> str:
    if calendar.failures[-1] < 0.25 * calendar.expected[-1] and calendar.expected[-1] > 5:
        last = np.flatnonzero(calendar.failures >= 0.25 * calendar.expected)[-1]
        return (
            f"The log all but stops after about {calendar.years[last + 1]:.0f}: if it ends there, correct records_end."
        )
    half = len(calendar.failures) // 2
    early, late = (
        calendar.failures[part].sum() / calendar.expected[part].sum() for part in (slice(half), slice(half, None))
    )
    if late < early:
        last = int(np.argmax(np.cumsum(calendar.failures - calendar.expected)))
        year = int(np.floor(calendar.years[last + 1] + 0.01))
        return (
            f"If fewer defects are logged than before, keep to the complete years: set records_end = {year - 1}-12-31, "
            "or the date that you know. Only if the parts really fail less now, begin the records after that instead."
        )
    since = np.cumsum(calendar.failures[::-1])[::-1] / np.cumsum(calendar.expected[::-1])[::-1]
    first = len(since) - 2
    while first > 1 and abs(since[first - 1] / max(since[-3:-1].mean(), 1e-9) - 1) < _STEADY:
        first -= 1
    year = int(np.ceil(calendar.years[first] - 0.01))
    return (
        f"Keep to the years in which it was as it is today: set records_begin = {year}-01-01, "
        f'or the date that you know. If the change was gradual, add "{CALENDAR}" to covariates (--covariate) instead.'
    )


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit, calendar, decision = evidence.fit, evidence.calendar, decision_of(group)
    if calendar is None or calendar.p > SUGGESTIVE:
        return
    lost = wear_out_is_lost(group, calendar.fit)
    rates = np.convolve(calendar.failures, [1, 1], "valid") + 0.5, np.convolve(calendar.expected, [1, 1], "valid") + 0.5
    relative = rates[0] / rates[1]
    high, low = int(relative.argmax()), int(relative.argmin())
    if not (
        (lost and evidence.age_alone.wears_out())
        or (calendar.p < CLEAR and relative[high] > _LARGE_RATIO * relative[low])
    ):
        return

    def years(period: int) -> str:
        return f"{calendar.years[period] + 0.01:.0f} to {np.floor(calendar.years[period + 2] - 0.01):.0f}"

    text = (
        "The rate follows the calendar: at the same age, "
        f"parts failed {number(relative[high] / relative[low], 2)} times "
        f"as often in {years(high)} as in {years(low)}. The way defects are logged may have changed. "
    )
    advice = None
    if lost:
        text += "Once that is allowed for, the records no longer show wear-out. "
        advice = keep_today(fit, group, "what looks like wear-out follows the calendar, not age")
    elif decision and calendar.fit.wears_out():
        laws = [calendar.fit.weibull(level) for level in range(len(calendar.fit.levels))]
        if (
            extra_cost(
                decision, laws, np.bincount(evidence.strata[evidence.service.row], evidence.service.time).tolist()
            )
            > COSTLY
        ):
            advice = keep_today(fit, group, "the failure rate in these records is not today's")
    yield leans("calendar-trend", "the failure rate follows the calendar", text + _remedy(calendar), advice)
