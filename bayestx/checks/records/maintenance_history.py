"""The records do not match the planned work that is being priced. Good maintenance hides the wear-out it prevents."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.bands import IntArray
from bayestx.checks.advice import (
    decision_of,
    keep_today,
    plan_text,
    qualified,
    rounded,
    time_text,
)
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import FEWEST_FAILURES, Evidence
from bayestx.checks.records.upkeep import Upkeep
from bayestx.checks.remedies import no_current_interval, refit, state_work
from bayestx.classical.explanations import CLEAR, Service, adjusted, age_cycle, p_value
from bayestx.decisions.job import POLICIES
from bayestx.fitting.fit import GroupFit
from bayestx.questions import Blank, Message, Remedy
from bayestx.records.kinds.histories import PM
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.results.headlines import Form
from bayestx.words import counted, percent

CAUSE = "maintenance-history"
LEEWAY = 1.25  # times an interval: so much further is no leap in the dark

_MANY_ASSUMED = 0.2
_SLIGHT_WEAR = 1.5  # a shape. Regular renewals that are not logged leave less than this.
_NOT_SHOWN_SAFE = "these records cannot show that a longer one is safe"


def _state_it(fit: GroupFit, interval: float) -> Remedy:
    return state_work(fit, "Add those jobs to the log with their dates, or state them", interval)


def _lengthens(decision: Decision | None, interval: float) -> bool:
    """Where a failure costs no more than the replacement that would prevent it, no law can make planned work pay."""
    if decision is None or POLICIES[decision.policy].cannot_pay(decision.costs.planned, decision.costs.failure):
        return False
    return (decision.interval or np.inf) > interval


def _beyond(evidence: Evidence, upkeep: Upkeep, run: float) -> tuple[Service, IntArray]:
    """The service cut where a run passes this length, and 1 for each piece after that."""
    service = evidence.service
    return service.cut((service.entry + run - upkeep.start[service.row])[:, None])


def _rate(service: Service) -> float:
    return float((service.failures.sum() + 0.5) / max(service.time.sum(), 1e-300))


def _work_without_effect(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    fit, history = evidence.fit, evidence.fit.history
    if not history or fit.effects or not (actions := int((history.event == PM).sum())):
        return None
    text = (
        f"This model gives no effect to the {counted(actions, 'preventive action')} in the history, so it takes the "
        "parts as older than they behave."
    )
    remedies = refit(fit, "To learn that effect", model="kijima2")
    if words := fit.group.source.words_for("pm"):
        remedies += refit(fit, "If the work makes a part as good as new", values=dict.fromkeys(words, "overhaul"))
    advice = None
    if actions > history.units / 4:
        advice = keep_today(
            fit, group, "this analysis gives the work in the log no effect, so it cannot judge that work", upkeep.usual
        )
    return leans(CAUSE, "past preventive work is taken to have had no effect", Message(text, remedies), advice)


def _unrenewed_old_parts(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    if not (usual := upkeep.usual) or evidence.background.work_stated:
        return None
    pieces, later = _beyond(evidence, upkeep, 1.5 * usual)
    old = upkeep.inherited[pieces.row] & (later == 1)
    if pieces.time[old].sum() < 0.03 * pieces.time.sum():
        return None
    if evidence.testable and _rate(pieces.take(old)) > 3 * _rate(pieces.take(~old)):
        apart = adjusted(pieces, old.astype(np.int64))
        if p_value(apart, evidence.age_alone, 1) > CLEAR or apart.levels[1] > 0.7 * apart.levels[0]:
            return None  # they do fail as parts of that age would
    usual = rounded(min(usual, upkeep.single_run or usual))
    text = (
        f"The log shows planned work about every {time_text(evidence.fit, usual)}, "
        "yet the parts that are older than the "
        "records are taken to have had none before them. That makes them look old and sound, and hides wear-out."
    )
    message = Message(text, [_state_it(evidence.fit, usual), state_work(evidence.fit, "If they really had none", 0)])
    advice = keep_today(evidence.fit, group, "the log leaves out the work done before it began", usual)
    caution = leans(CAUSE, "work before the records began is missing", message, advice)
    return replace(caution, symptoms=("calendar-trend",))


def _interval_not_in_log(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    fit, decision = evidence.fit, decision_of(group)
    if not (decision and (today := decision.current_interval)) or (overdue := upkeep.overdue_share(today)) < 0.25:
        return None
    text = (
        f"Today's interval of {time_text(fit, today)} is not borne out by the records, "
        f"in which {percent(overdue)} of the "
        "parts are overdue by more than half of it. "
    )
    pieces, later = _beyond(evidence, upkeep, today)
    late = pieces.take(later == 1)
    if late.failures.sum() >= FEWEST_FAILURES and adjusted(late).wears_out(beyond=1.3):
        text += (
            "They go on wearing out, so that work was not done, or does not make them new. The saving holds only "
            "against work that does."
        )
        message = Message(text, [no_current_interval("If it is not really done")])
        if not fit.history:  # a list of lives may well come from before today's practice, or from a test
            return Caution(message)
        advice = qualified(fit, decision, Form.CHECK_TODAY, (), decision.interval)
        return leans(CAUSE, "today's interval does not show in the log", message, advice)
    text += "If that work was done and not entered, it is why the parts look so sound."
    not_done = no_current_interval("If it is not done")
    if fit.history:
        message = Message(text, [_state_it(fit, today), not_done])
    else:
        message = Message(f"{text} Give each age since the part was last made new.", [not_done])
    keep = keep_today(fit, group, _NOT_SHOWN_SAFE) if _lengthens(decision, today) else None
    return leans(CAUSE, "today's interval does not show in the records", message, keep)


def _gaps_in_log(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    """Parts that seem to have missed a job fail less than those that are just due, as if they had had it."""
    decision = decision_of(group)
    stated = decision and decision.current_interval
    due = stated or upkeep.single_run
    if not (due and evidence.fit.history and evidence.testable):
        return None
    pieces, later = _beyond(evidence, upkeep, 1.1 * due)
    if not 0.03 < pieces.time[later == 1].sum() / pieces.time.sum() < 0.9:
        return None
    apart = adjusted(pieces, later)
    if apart.levels[1] > 0.6 * apart.levels[0] or p_value(apart, evidence.age_alone, 1) > 0.01:
        return None
    due = stated or rounded(due)
    text = (
        f"Parts that seem to have gone more than {time_text(evidence.fit, due)} without planned work fail as if they "
        "had had it, so the log probably leaves some of that work out."
    )
    message = Message(text, [_state_it(evidence.fit, due)])
    advice = keep_today(evidence.fit, group, _NOT_SHOWN_SAFE, due)
    return leans(CAUSE, "some planned work seems to be missing from the log", message, advice)


def _assumed_dates(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    """A failure just before a real job seems to follow the assumed one. That can only hide wear-out, never add it."""
    fit, decision, share = evidence.fit, decision_of(group), evidence.background.assumed_share
    if share < _MANY_ASSUMED:
        return None
    text = (
        f"The dates of {percent(share)} of the planned jobs are assumed. Where the real ones came earlier or later, "
        "wear-out is steeper than it looks, so the best interval may be shorter and its saving larger. Add the real "
        "dates to the log."
    )
    today, advice = (decision and decision.current_interval) or upkeep.usual, None
    if today and _lengthens(decision, today):
        advice = keep_today(
            fit, group, "without the real dates of that work, the records cannot show a better one", today
        )
    return leans(CAUSE, "the dates of planned work are assumed", text, advice)


def _beyond_reach(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    fit, decision = evidence.fit, decision_of(group)
    if not (decision and (reach := upkeep.reach)):
        return None
    if evidence.background.work_stated:  # assumed dates blur the wear-out, and make some runs longer than they were
        reach = min(reach, upkeep.usual or reach)
    if not _lengthens(decision, LEEWAY * reach):
        return None
    text = (
        f"Planned work has hardly let any part run longer than {time_text(fit, rounded(reach))}, so the records say "
        f"nothing of what the fit alone would advise: {plan_text(fit, decision, decision.interval)}. To learn more, "
        f"let a few less critical units run to {time_text(fit, rounded(1.5 * reach))}, and fit again."
    )
    advice = keep_today(fit, group, _NOT_SHOWN_SAFE, upkeep.usual or reach)
    return leans(CAUSE, "no part has been allowed to run that long", text, advice)


def _hidden_work(evidence: Evidence, group: FittedGroup, upkeep: Upkeep) -> Caution | None:
    """Nothing is said of planned work, but the failures look as they would if there were some."""
    fit, decision, service = evidence.fit, decision_of(group), evidence.service
    if not (fit.history and evidence.testable) or evidence.background.work_stated or upkeep.planned.any():
        return None
    if evidence.age_alone.shape > _SLIGHT_WEAR or (decision and decision.current_interval):
        return None
    reason = "there may be planned work that the log leaves out"
    none = state_work(fit, "If there is no such work", 0)
    cycle = age_cycle(service, evidence.age_alone)
    if cycle.p < CLEAR:
        length = rounded(cycle.length)
        text = (
            f"Failures rise and fall with age in a cycle of {time_text(fit, length)}, as if planned work made the "
            "parts new that often, though the log shows none."
        )
        return leans(CAUSE, reason, Message(text, [_state_it(fit, length), none]), keep_today(fit, group, reason))
    if not (decision and decision.interval and evidence.age_alone.wears_out()) or evidence.factor:
        return None
    if decision.limit and decision.limit.binding:  # then the interval does not rest on the wear-out
        return None
    pieces, later = _beyond(evidence, upkeep, decision.interval / 4)
    if (older := pieces.take(later == 1)).failures.sum() < FEWEST_FAILURES or adjusted(older).wears_out():
        return None
    text = (
        f"Young parts fail less, but beyond an age of {time_text(fit, rounded(decision.interval / 4))} the rate shows "
        "no clear rise. That is how parts look when regular work renews them and is not logged."
    )
    some = state_work(fit, "If they get such work, add it to the log, or state its interval", Blank("INTERVAL"))
    return leans(CAUSE, reason, Message(text, [some, none]), keep_today(fit, group, reason))


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    upkeep = Upkeep.of(evidence.fit)
    for mismatch in (
        _work_without_effect,
        _unrenewed_old_parts,
        _interval_not_in_log,
        _gaps_in_log,
        _assumed_dates,
        _beyond_reach,
        _hidden_work,
    ):
        if caution := mismatch(evidence, group, upkeep):
            yield caution
            if caution.advice:  # the rest would only be its symptoms
                return
