"""How far the interval of inspection rests on the priors, and whether the log shows the inspections that are done."""

from __future__ import annotations

import math
from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans, prior_decides
from bayestx.checks.fit.prior import moves
from bayestx.checks.fit.thin_records import FEW_FAILURES
from bayestx.fitting.fit import GroupFit
from bayestx.questions import Blank, Message, Remedy
from bayestx.records.dataset import Group
from bayestx.results.upkeep import InspectionPlan
from bayestx.units import PER_YEAR
from bayestx.words import counted, number, percent

# By name: the powers of three by which the warning time and the odds of a sudden defect differ.
OTHER_PRIORS = {
    "a third of the warning": (-1, 0),
    "three times the warning": (1, 0),
    "a third of the odds of a sudden defect": (0, -1),
    "three times those odds": (0, 1),
}
_RARE = 5.0  # years between inspections, beyond which the log has probably missed most


def state_the_interval(group: Group) -> Remedy:
    settings = {"inspection": {"current_interval": Blank("INTERVAL")}}
    return Remedy("Say how often they are done", settings, group=group.name if group.labels else "")


def _todays_practice(plan: InspectionPlan, fit: GroupFit, stated: bool) -> Iterator[Caution]:
    years = (plan.current_interval or math.inf) / PER_YEAR[fit.settings.time_unit or "years"]
    if not stated and years > _RARE:
        seen = f"an inspection of each unit only every {number(years, 2)} years" if plan.current_interval else ""
        text = f"The records show {seen or 'no regular inspections'}, and that is taken as today's practice."
        message = Message(text, [state_the_interval(fit.group)])
        yield leans("unlogged-inspections", "today's inspections are not known", message)
    elif years > _RARE:
        text = f"Today's inspections are taken to be {number(years, 2)} years apart. For months, divide by 12."
        yield leans("unlogged-inspections", "today's interval may be in the wrong unit", text)
    elif stated and plan.logged_inspections and not plan.uses_their_dates:
        yield Caution(
            f"The log has only {counted(plan.logged_inspections, 'inspection')}, so their dates are not used. All "
            "units are taken to have been inspected at today's interval throughout."
        )


def _other_priors(plan: InspectionPlan, time_unit: str | None) -> Iterator[Caution]:
    others = plan.sensitivity.values()
    if moves(plan.interval, [other.interval for other in others]):
        shortest, *_, longest = (
            f"{number(interval, 2)} {time_unit}" if interval < math.inf else "never"
            for interval in sorted(other.interval or math.inf for other in others)
        )
        yield prior_decides(
            "If the priors were wrong by a factor of three, the best interval of inspection would lie between "
            f"{shortest} and {longest}. The advice would then cost up to "
            f"{percent(max(other.extra_cost for other in others))} more."
        )


def check(plan: InspectionPlan, fit: GroupFit, failures: int, stated: bool) -> Iterator[Caution]:
    """`stated` says whether today's interval was given."""
    if not plan.finds:
        text = (
            "No find is logged, so the warning time and the share of sudden defects come from the priors alone. The "
            "records give only the failure rate. Log each defect that an inspection finds in time, with the meaning "
            '"found".'
        )
        yield leans("no-finds", "no finds are logged, so the warning time is assumed", text)
    elif min(plan.finds, failures) < FEW_FAILURES:
        few = f"{counted(plan.finds, 'find')} and {counted(failures, 'failure')}"
        yield leans("few-failures", f"only {few}", f"With only {few}, the interval of inspection leans on the priors.")
    yield from _todays_practice(plan, fit, stated)
    yield from _other_priors(plan, fit.settings.time_unit)
    if plan.set_by_limit:
        yield Caution("The longest allowed interval sets the advice. By cost alone, inspections would be rarer.")
