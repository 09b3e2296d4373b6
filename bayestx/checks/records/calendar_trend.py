"""The rate follows the calendar rather than age, as when logging improves over the years."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import COSTLY, Case, extra_cost
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Calendar
from bayestx.classical.explanations import CLEAR, SUGGESTIVE
from bayestx.questions import Message, Remedy, remedy
from bayestx.records.kinds.background import CALENDAR
from bayestx.words import number

_LARGE_RATIO = 1.5
_DAY = dt.timedelta(days=1)
_STEADY = 0.12  # the most by which earlier years may pull the rate from that of the latest


def _remedies(case: Case, calendar: Calendar) -> list[Remedy]:
    def end_before(period: int) -> dt.date:
        return dt.date(int(np.floor(calendar.years[period] + 0.01)) - 1, 12, 31)

    failures, expected = calendar.failures, calendar.expected
    if failures[-1] < 0.25 * expected[-1] and expected[-1] > 5:
        last = np.flatnonzero(failures >= 0.25 * expected)[-1]
        text = f"The log all but stops after about {calendar.years[last + 1]:.0f}. If it ends there, correct its end"
        return [remedy(text, records_end=end_before(last + 1))]
    half = len(failures) // 2
    if failures[half:].sum() / expected[half:].sum() < failures[:half].sum() / expected[:half].sum():
        last = int(np.argmax(np.cumsum(failures - expected)))
        end = end_before(last + 1)
        return [
            remedy("If fewer defects are logged than before, keep to the complete years", records_end=end),
            remedy("Only if the parts really fail less now, keep to the later years", records_begin=end + _DAY),
        ]
    since = np.cumsum(failures[::-1])[::-1] / np.cumsum(expected[::-1])[::-1]
    first = len(since) - 2
    while first > 1 and abs(since[first - 1] / max(since[-3:-1].mean(), 1e-9) - 1) < _STEADY:
        first -= 1
    begin = dt.date(int(np.ceil(calendar.years[first] - 0.01)), 1, 1)
    return [
        remedy("Keep to the years whose rate is like today's", records_begin=begin),
        *case.add_covariate("If the change was gradual, allow for it instead", CALENDAR),
    ]


def check(case: Case) -> Iterator[Caution]:
    evidence, calendar, decision = case.evidence, case.evidence.calendar, case.decision
    if calendar is None or calendar.p > SUGGESTIVE:
        return
    lost = case.wear_out_is_lost(calendar.fit)
    rates = np.convolve(calendar.failures, [1, 1], "valid") + 0.5, np.convolve(calendar.expected, [1, 1], "valid") + 0.5
    relative = rates[0] / rates[1]
    high, low = int(relative.argmax()), int(relative.argmin())
    misleads = lost and evidence.age_alone.wears_out()
    if not (misleads or (calendar.p < CLEAR and relative[high] > _LARGE_RATIO * relative[low])):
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
        advice = case.keep_today("what looks like wear-out follows the calendar, not age")
    elif decision and calendar.fit.wears_out():
        laws = [calendar.fit.weibull(level) for level in range(len(calendar.fit.levels))]
        time_served = np.bincount(evidence.strata[evidence.service.row], evidence.service.time)
        if extra_cost(decision, laws, time_served.tolist()) > COSTLY:
            advice = case.keep_today("the failure rate in these records is not today's")
    message = Message(text.strip(), _remedies(case, calendar))
    yield leans("calendar-trend", "the failure rate follows the calendar", message, advice)
