"""Work that the log calls an overhaul leaves the part worse than new."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import FOLLOW_THE_CALENDAR, Caution, leans
from bayestx.classical.explanations import CLEAR, adjusted, p_value
from bayestx.questions import Message
from bayestx.records.kinds.histories import OVERHAUL
from bayestx.words import number

_LARGE_RATIO = 1.5


def check(case: Case) -> Iterator[Caution]:
    evidence, history = case.evidence, case.fit.history
    if not (history and evidence.testable) or evidence.factor:
        return
    same_unit = np.diff(evidence.unit, prepend=-1) == 0
    follows_overhaul = same_unit & np.roll(evidence.upkeep.planned & (history.event == OVERHAUL), 1)
    head = np.arange(len(same_unit)) - history.position  # the first row of each row's life
    overhauled, new = follows_overhaul[head], ~same_unit[head] & (history.watched_from == 0)
    service = evidence.service.take((overhauled | new)[evidence.service.row])
    strata = overhauled[service.row].astype(np.int64)
    if len(np.unique(strata)) < 2 or not service.failed.any():
        return
    apart = adjusted(service, strata)
    if apart.levels[1] < _LARGE_RATIO * apart.levels[0] or p_value(apart, adjusted(service), 1) > 2 * CLEAR:
        return
    often = f"{number(apart.levels[1] / apart.levels[0], 2)} times as often as" if apart.levels[0] else "far more than"
    text = f"After an overhaul, parts fail {often} new ones do, so that work does not make them new."
    as_partial = dict.fromkeys(case.fit.group.source.words_for("overhaul") or ["overhaul"], "pm")
    message = Message(text, case.refit("To learn what it achieves", values=as_partial, model="kijima2"))
    reason = "an overhaul does not make a part new"
    yield leans("maintenance-history", reason, message, case.keep_today(reason), symptoms=FOLLOW_THE_CALENDAR)
