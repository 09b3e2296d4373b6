"""The list of units: what each gets and when, and why in a few words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from bayestx.condition.duval import ZONES
from bayestx.report.wording.blocks import Context, Ranking
from bayestx.report.wording.phrases import year_name
from bayestx.results.programmes import PlannedJob, Programme
from bayestx.results.transformers import INVESTIGATE_NOW, NOTHING, REFURBISHMENT, Ground, UnitPlan, Why
from bayestx.words import NOT_THERE, amount, banded, counted, listed, number, sentence_case

_REASONS = {
    Ground.GASSING: "its gases are raised: resample",
    Ground.SPENT_PAPER: "its paper is spent: confirm that first",
    Ground.POOR_CONDITION: "its condition gives the tank {value} times the risk",
    Ground.ASSUMED_CURVE: "this hangs on the assumed effect of condition",
    Ground.COMMITTED: "already ordered",
    Ground.VINTAGE: "{names} of a bad vintage",
    Ground.CONSEQUENCE: "a failure costs {value} times the usual",
    Ground.BUDGET: "work would pay, but the limits go to other units",
    Ground.NOT_DUE: "no work pays yet",
}


def reason_text(why: Why) -> str:
    names = listed([name for name in why.names if name != "all"])
    if why.ground is Ground.GAS_FAULT:
        return f"its gases show {ZONES[names] if names else 'an active fault'}"
    if why.ground is Ground.AGE:
        return f"{names} {counted(why.value, 'year')} old".lstrip()
    if why.ground is Ground.TOO_DEAR:
        return f"{'replacing it' if names else 'other work'} would pay, but costs more than a year's budget"
    if why.ground is Ground.RETIRING:
        return f"to be retired within {counted(-(-why.value // 1), 'year')}"
    return _REASONS[why.ground].format(names=names, value=number(why.value, 2)).lstrip()


def jobs_by_unit(programme: Programme) -> Mapping[str, list[PlannedJob]]:
    jobs = defaultdict(list)
    for job in programme.jobs:
        jobs[job.unit].append(job)
    return jobs


def work_name(job: PlannedJob) -> str:
    if job.renews is not None:
        return "refurbish" if job.group == REFURBISHMENT else "replace"
    return "renew" if job.group == "all" else job.group


def action_text(unit: UnitPlan, jobs: Sequence[PlannedJob], programme: Programme) -> str:
    steps = [INVESTIGATE_NOW] if unit.action == INVESTIGATE_NOW else []
    years = list(dict.fromkeys(job.year for job in jobs))
    for year in years[:2]:
        work = listed([work_name(job) for job in jobs if job.year == year])
        steps.append(f"{work} in {year_name(programme.course.years[year - 1])}")
    if later := sum(job.year not in years[:2] for job in jobs):
        whole = [job for job in jobs if job.renews is not None and job.year not in years[:2]]
        steps += [f"{work_name(job)} in {year_name(programme.course.years[job.year - 1])}" for job in whole]
        steps += [counted(later - len(whole), "later job")] if later > len(whole) else []
    return sentence_case("; ".join(steps) or "leave")


def _condition_text(unit: UnitPlan) -> str:
    if not (condition := unit.condition):
        return "no sample"
    if (condition.gas_status or 0) > 1:
        return f"gas status {condition.gas_status}"
    return "paper spent" if condition.paper_spent else f"index {condition.health_index:.2f}"


def unit_lines(programme: Programme, context: Context, most: int) -> tuple[list[str], list[list[str]]]:
    """The headers, and the cells of the first so many units."""
    jobs, sampled = jobs_by_unit(programme), any(unit.condition for unit in programme.units)
    headers = [
        "Unit",
        "Age",
        *["Condition"] * sampled,
        context.cost(called="Risk a year"),
        "Action",
        context.cost(),
        "Why",
    ]
    rows = [
        [
            unit.unit,
            f"{unit.age:.0f}",
            *[_condition_text(unit)] * sampled,
            banded(unit.risk, 2) if unit.risk_is_known else "not known",
            action_text(unit, jobs[unit.unit], programme),
            amount(unit.cost) if unit.cost else NOT_THERE,
            sentence_case("; ".join(map(reason_text, unit.reasons))),
        ]
        for unit in programme.units[:most]
    ]
    return headers, rows


def unit_notes(programme: Programme, shown: int, elsewhere: str) -> list[str]:
    notes = [
        "The risk is what its failures are expected to cost in the next year, if nothing is done. Ages are today's."
    ]
    if any(unit.condition for unit in programme.units):
        notes.append("The health index runs from 0, best, to 1, worst.")
    if rest := programme.units[shown:]:
        busy = sum(unit.action != NOTHING for unit in rest)
        count = counted(len(rest) + programme.units_not_listed, "further unit")
        notes.append(f"{elsewhere} has {count}" + ("." if programme.units_not_listed else f", {busy:,} with work."))
    return notes


def unit_list(programme: Programme, context: Context, most: int, elsewhere: str) -> Ranking:
    """`elsewhere` is where the reader finds the rest."""
    headers, rows = unit_lines(programme, context, most)
    lines = [([[cell] for cell in row], None) for row in rows]
    return Ranking("The units, most urgent first", headers, lines, unit_notes(programme, most, elsewhere))
