"""The records do not match the planned work that is being priced. Good maintenance hides the wear-out it prevents."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.bands import IntArray
from bayestx.checks.case import Case, rounded
from bayestx.checks.caution import FOLLOW_THE_CALENDAR, Caution, leans
from bayestx.checks.evidence import FEWEST_FAILURES, Evidence
from bayestx.classical.explanations import CLEAR, Service, adjusted, age_cycle, p_value
from bayestx.decisions.job import POLICIES
from bayestx.questions import Blank, Message, Remedy
from bayestx.records.kinds.histories import PM
from bayestx.results.decisions import Decision
from bayestx.results.headlines import Form
from bayestx.words import counted, percent

CAUSE = "maintenance-history"
LEEWAY = 1.25  # times an interval: so much further is no leap in the dark

_MANY_ASSUMED = 0.2
_SLIGHT_WEAR = 1.5  # a shape. Regular renewals that are not logged leave less than this.
_NOT_SHOWN_SAFE = "these records cannot show that a longer one is safe"


def _state_it(case: Case, interval: float) -> Remedy:
    return case.state_work("Add those jobs to the log with their dates, or state them", interval)


def _not_done(case: Case) -> Remedy:
    return Remedy("If it is not done", {"current_interval": None}, group=case.fit.group.source.interval_set_for)


def _lengthens(decision: Decision | None, interval: float) -> bool:
    """Where a failure costs no more than the replacement that would prevent it, no law can make planned work pay."""
    if decision is None or POLICIES[decision.policy].cannot_pay(decision.costs.planned, decision.costs.failure):
        return False
    return (decision.interval or np.inf) > interval


def _beyond(evidence: Evidence, run: float) -> tuple[Service, IntArray]:
    """The service cut where a run passes this length, and 1 for each piece after that."""
    service = evidence.service
    return service.cut((service.entry + run - evidence.upkeep.start[service.row])[:, None])


def _rate(service: Service) -> float:
    return float((service.failures.sum() + 0.5) / max(service.time.sum(), 1e-300))


def _work_without_effect(case: Case) -> Caution | None:
    fit, history = case.fit, case.fit.history
    if not history or fit.effects or not (actions := int((history.event == PM).sum())):
        return None
    text = (
        f"This model gives no effect to the {counted(actions, 'preventive action')} in the history, so it takes the "
        "parts as older than they behave."
    )
    remedies = case.refit("To learn that effect", model="kijima2")
    if words := fit.group.source.words_for("pm"):
        remedies += case.refit("If the work makes a part as good as new", values=dict.fromkeys(words, "overhaul"))
    advice = None
    if actions > history.units / 4:
        advice = case.keep_today(
            "this analysis gives the work in the log no effect, so it cannot judge that work",
            case.evidence.upkeep.usual,
        )
    return leans(CAUSE, "past preventive work is taken to have had no effect", Message(text, remedies), advice)


def _unrenewed_old_parts(case: Case) -> Caution | None:
    evidence = case.evidence
    if not (usual := evidence.upkeep.usual) or evidence.background.work_stated:
        return None
    pieces, later = _beyond(evidence, 1.5 * usual)
    old = evidence.upkeep.inherited[pieces.row] & (later == 1)
    if pieces.time[old].sum() < 0.03 * pieces.time.sum():
        return None
    if evidence.testable and _rate(pieces.take(old)) > 3 * _rate(pieces.take(~old)):
        apart = adjusted(pieces, old.astype(np.int64))
        if p_value(apart, evidence.age_alone, 1) > CLEAR or apart.levels[1] > 0.7 * apart.levels[0]:
            return None  # they do fail as parts of that age would
    usual = min(usual, evidence.upkeep.single_run or usual)
    text = (
        f"The log shows planned work about every {case.time_text(rounded(usual))}, "
        "yet the parts that are older than the "
        "records are taken to have had none before them. That makes them look old and sound, and hides wear-out."
    )
    message = Message(text, [_state_it(case, rounded(usual)), case.state_work("If they really had none", 0)])
    advice = case.keep_today("the log leaves out the work done before it began", usual)
    return leans(CAUSE, "work before the records began is missing", message, advice, symptoms=FOLLOW_THE_CALENDAR)


def _interval_not_in_log(case: Case) -> Caution | None:
    fit, decision = case.fit, case.decision
    today = decision and decision.current_interval
    if not (decision and today) or (overdue := case.evidence.upkeep.overdue_share(today)) < 0.25:
        return None
    text = (
        f"Today's interval of {case.time_text(today)} is not borne out by the records, "
        f"in which {percent(overdue)} of the "
        "parts are overdue by more than half of it. "
    )
    pieces, later = _beyond(case.evidence, today)
    late = pieces.take(later == 1)
    if late.failures.sum() >= FEWEST_FAILURES and adjusted(late).wears_out(beyond=1.3):
        text += (
            "They go on wearing out, so that work was not done, or does not make them new. The saving holds only "
            "against work that does."
        )
        message = Message(text, [_not_done(case)])
        if not fit.history:  # a list of lives may well come from before today's practice, or from a test
            return Caution(message)
        advice = case.qualified(Form.CHECK_TODAY, (), decision.interval)
        return leans(CAUSE, "today's interval does not show in the log", message, advice)
    text += "If that work was done and not entered, it is why the parts look so sound."
    not_done = _not_done(case)
    if fit.history:
        message = Message(text, [_state_it(case, today), not_done])
    else:
        message = Message(f"{text} Give each age since the part was last made new.", [not_done])
    keep = case.keep_today(_NOT_SHOWN_SAFE) if _lengthens(decision, today) else None
    return leans(CAUSE, "today's interval does not show in the records", message, keep)


def _gaps_in_log(case: Case) -> Caution | None:
    """Parts that seem to have missed a job fail less than those that are just due, as if they had had it."""
    evidence, decision = case.evidence, case.decision
    stated = decision and decision.current_interval
    due = stated or evidence.upkeep.single_run
    if not (due and case.fit.history and evidence.testable):
        return None
    pieces, later = _beyond(evidence, 1.1 * due)
    if not 0.03 < pieces.time[later == 1].sum() / pieces.time.sum() < 0.9:
        return None
    apart = adjusted(pieces, later)
    if apart.levels[1] > 0.6 * apart.levels[0] or p_value(apart, evidence.age_alone, 1) > 0.01:
        return None
    shown = stated or rounded(due)
    text = (
        f"Parts that seem to have gone more than {case.time_text(shown)} without planned work fail as if they "
        "had had it, so the log probably leaves some of that work out."
    )
    message = Message(text, [_state_it(case, shown)])
    advice = case.keep_today(_NOT_SHOWN_SAFE, due)
    return leans(CAUSE, "some planned work seems to be missing from the log", message, advice)


def _assumed_dates(case: Case) -> Caution | None:
    """A failure just before a real job seems to follow the assumed one. That can only hide wear-out, never add it."""
    decision, share = case.decision, case.evidence.background.assumed_share
    if share < _MANY_ASSUMED:
        return None
    text = (
        f"The dates of {percent(share)} of the planned jobs are assumed. Where the real ones came earlier or later, "
        "wear-out is steeper than it looks, so the best interval may be shorter and its saving larger. Add the real "
        "dates to the log."
    )
    today, advice = (decision and decision.current_interval) or case.evidence.upkeep.usual, None
    if today and _lengthens(decision, today):
        advice = case.keep_today("without the real dates of that work, the records cannot show a better one", today)
    return leans(CAUSE, "the dates of planned work are assumed", text, advice)


def _beyond_reach(case: Case) -> Caution | None:
    evidence, decision = case.evidence, case.decision
    if not (decision and (reach := evidence.upkeep.reach)):
        return None
    if evidence.background.work_stated:  # assumed dates blur the wear-out, and make some runs longer than they were
        reach = min(reach, evidence.upkeep.usual or reach)
    if not _lengthens(decision, LEEWAY * reach):
        return None
    text = (
        f"Planned work has hardly let any part run longer than {case.time_text(rounded(reach))}, so the records say "
        f"nothing of what the fit alone would advise: {case.plan_text(decision.interval)}. To learn more, "
        f"let a few less critical units run to {case.time_text(rounded(1.5 * reach))}, and fit again."
    )
    advice = case.keep_today(_NOT_SHOWN_SAFE, evidence.upkeep.usual or reach)
    return leans(CAUSE, "no part has been allowed to run that long", text, advice)


def _hidden_work(case: Case) -> Caution | None:
    """Nothing is said of planned work, but the failures look as they would if there were some."""
    fit, evidence, decision = case.fit, case.evidence, case.decision
    if not (fit.history and evidence.testable) or evidence.background.work_stated or evidence.upkeep.planned.any():
        return None
    if evidence.age_alone.shape > _SLIGHT_WEAR or (decision and decision.current_interval):
        return None
    reason = "there may be planned work that the log leaves out"
    none = case.state_work("If there is no such work", 0)
    cycle = age_cycle(evidence.service, evidence.age_alone)
    if cycle.p < CLEAR:
        length = rounded(cycle.length)
        text = (
            f"Failures rise and fall with age in a cycle of {case.time_text(length)}, as if planned work made the "
            "parts new that often, though the log shows none."
        )
        return leans(CAUSE, reason, Message(text, [_state_it(case, length), none]), case.keep_today(reason))
    if not (decision and decision.interval and evidence.age_alone.wears_out()) or evidence.factor:
        return None
    if decision.limit and decision.limit.binding:  # then the interval does not rest on the wear-out
        return None
    pieces, later = _beyond(evidence, decision.interval / 4)
    if (older := pieces.take(later == 1)).failures.sum() < FEWEST_FAILURES or adjusted(older).wears_out():
        return None
    text = (
        f"Young parts fail less, but beyond an age of {case.time_text(rounded(decision.interval / 4))} the rate shows "
        "no clear rise. That is how parts look when regular work renews them and is not logged."
    )
    some = case.state_work("If they get such work, add it to the log, or state its interval", Blank("INTERVAL"))
    return leans(CAUSE, reason, Message(text, [some, none]), case.keep_today(reason))


def check(case: Case) -> Iterator[Caution]:
    for mismatch in (
        _work_without_effect,
        _unrenewed_old_parts,
        _interval_not_in_log,
        _gaps_in_log,
        _assumed_dates,
        _beyond_reach,
        _hidden_work,
    ):
        if caution := mismatch(case):
            yield caution
            if caution.advice:  # the rest would only be its symptoms
                return
