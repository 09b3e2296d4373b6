"""Today's interval is priced as a renewal, but is far too short to be one. Mostly it is that of an inspection."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans
from bayestx.questions import Question, Remedy, question
from bayestx.records.dataset import Group
from bayestx.records.kinds.histories import OVERHAUL, PM, Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.decisions import RENEWAL
from bayestx.words import number

CAUSE = "not-a-renewal"

_MANY_INTERVALS = 8  # that the typical part has run with no such work
_HARDLY_LOGGED = 0.2  # of the jobs that the interval implies
_ABSURD = 10  # times the cost of all the failures


def doubt_about(group: Group, interval: float, planned: float, failure: float) -> Question | None:
    """Whether the work is in no log, though parts have run far longer, or it would dwarf what their failures cost."""
    records = group.records
    if group.background.work_stated or not isinstance(records, Histories | Lifetimes):
        return None
    lives, logged = (
        (records.stretches(), np.isin(records.event, (PM, OVERHAUL)).sum())
        if isinstance(records, Histories)
        else (records, 0)
    )
    implied = lives.exposure / interval
    if logged >= _HARDLY_LOGGED * implied:
        return None
    of_failures = (lives.failures + 1) * max(failure, planned)  # swapped costs have their own warning
    ages = lives.typical[group.rows_of_survivors()]
    if group.background.logged_year is not None and len(ages) and np.median(ages) > _MANY_INTERVALS * interval:
        longer = number(np.median(ages) / interval, 2)
        sign = f"the log shows hardly any such work on parts that have run {longer} times as long"
    elif (times := implied * planned / of_failures) > _ABSURD and lives.oldest > 2 * interval:
        sign = (
            f"that would cost {number(times, 2)} times as much as all the failures, and the records show no such work"
        )
    else:
        return None
    text = (
        f"Is today's interval of {number(interval)} that of a renewal? It seems not, since {sign}. So no saving "
        "is quoted against it. If parts really are made new so often, add that work to the records."
    )
    remove = Remedy(
        "If it is a service, or an inspection, which belongs under [inspection]",
        {"current_interval": None},
        group=group.source.interval_set_for,
    )
    return question("not-a-renewal", "", text, remove, why="it is far shorter than the life")


def check(case: Case) -> Iterator[Caution]:
    decision = case.decision
    if decision and decision.current_interval and decision.job == RENEWAL:
        share = decision.shared.cost_share if decision.shared else 1.0
        costs = decision.costs.planned * share, decision.costs.failure
        if doubt := doubt_about(case.fit.group, decision.current_interval, *costs):
            # Work that is no renewal is not missing from the log either.
            yield leans(CAUSE, "today's interval cannot be that of a renewal", doubt, symptoms=("maintenance-history",))
