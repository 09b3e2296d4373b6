"""A programme as tables of text."""

from __future__ import annotations

from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.phrases import job_cells, year_name
from bayestx.results import programmes
from bayestx.results.programmes import BudgetPoint, Gain, Programme, ProgrammeYear
from bayestx.results.totals import room_for_improvement
from bayestx.words import NOT_THERE, amount, banded, chance, counted, number, percent

COURSES = {
    programmes.TODAY: "Today's practice",
    programmes.NO_WORK: "No planned work",
    programmes.OLDEST_FIRST: "Oldest first",
    programmes.BY_MLE: "By maximum likelihood",
}


def _course_cells(part: ProgrammeYear | programmes.CourseOfAction) -> list[str]:
    return [banded(part.spend, 2), banded(part.failures, 2), banded(part.failure_cost, 2)]


def years_table(programme: Programme, context: Context) -> Table:
    rows = []
    for year in programme.course.years:
        backlog = number(round(year.backlog.mean))
        rows.append([year_name(year).capitalize(), f"{year.jobs:,}", amount(year.cost), *_course_cells(year), backlog])
    rows.append(["In all", f"{len(programme.jobs):,}", amount(programme.cost), *_course_cells(programme.course), ""])
    note = (
        f"Amounts are {f'in {context.currency} ' if context.currency else ''}at today's prices. "
        "The ranges hold both uncertainty and chance. Less than the list is spent where a failure comes first. "
        "The backlog is the parts over half a year past their interval, after that year's work."
    )
    headers = ["Year", "Jobs", "Listed cost", "Spend", "Failures", "Cost of failures", "Backlog"]
    return Table("Year by year", headers, rows, [note])


def _gain_cells(gain: Gain, programme: Programme) -> list[str]:
    """The saving, its chance, and when it pays back."""
    if gain.saving.lower == gain.saving.upper == 0:
        return ["the same", NOT_THERE, NOT_THERE]
    payback = "later" if gain.saving.mean > 0 else NOT_THERE
    if gain.payback_year:
        payback = year_name(programme.course.years[gain.payback_year - 1])
    return [banded(gain.saving, 2), chance(gain.saving.probability), payback]


def alternatives_table(programme: Programme, context: Context) -> Table:
    ours = programme.course
    rows = [["This programme", amount(ours.spend.mean, 2), banded(ours.failures, 2), "", "", ""]]
    for name, other in programme.alternatives.items():
        spend, failures = amount(other.course.spend.mean, 2), banded(other.course.failures, 2)
        rows.append([COURSES[name], spend, failures, *_gain_cells(other.gain, programme)])
    quality = "No plan within the limits is expected to cost less."
    if not programme.optimal:
        quality = (
            "This programme is not proven the best, but no plan within the limits saves over "
            f"{context.rough_money(room_for_improvement(programme))} more ({percent(programme.gap)} of the cost)."
        )
    discounted = f"discounted at {percent(programme.discount_rate)} a year, net of any escalation"
    note = (
        f"Savings are {discounted if programme.discount_rate else 'not discounted'}, and their ranges and chances hold "
        "luck too. They count the state in which each course leaves the parts; within the "
        f"{counted(len(ours.years), 'year')} alone, the saving over today's practice is "
        f"{context.money(banded(programme.gain.saving_within, 2))}. Today's practice is held to no budget. {quality}"
    )
    headers = ["Course", "Spend", "Failures", "The programme saves", "Chance", "Pays back"]
    return Table("Other courses", headers, rows, [note])


def _budget_name(point: BudgetPoint, is_least: bool) -> str:
    if point.budget is None:
        return "As much as pays"
    if is_least and point.share != 1:
        return "Committed jobs only" if point.budget else "Nothing"
    return amount(point.budget) + (f" ({percent(point.share)})" if point.share else "")


def budgets_table(programme: Programme, context: Context) -> Table:
    rows = [
        [
            _budget_name(point, point is programme.budget_curve[0]),
            amount(point.cost, 2),
            number(point.failures.mean, 2),
            amount(point.saving.mean, 3),
            number(round(point.backlog)),
            NOT_THERE if point.worth_of_more is None else number(round(100 * point.worth_of_more), 2),
        ]
        for point in programme.budget_curve
    ]
    headers = ["Budget a year", "Listed cost", "Failures", "Saving", "Last backlog", "Worth of 100"]
    note = (
        "The last column is what each further 100 of budget saves, net of the work, on the way to the next row. "
        "A budget that differs by year is shown by its mean, and keeps its proportions."
    )
    return Table("Other budgets", headers, rows, [note])


def components_table(programme: Programme, most: int) -> Table:
    groups, years = sorted(programme.groups, key=lambda group: -group.cost)[:most], programme.course.years
    rows = [
        [
            "The fleet" if group.name == "all" else group.name,
            f"{group.parts:,}",
            f"{group.jobs:,}",
            amount(group.cost),
            banded(group.failures, 2),
            number(group.failures_today.mean, 2),
            " then ".join(dict.fromkeys(str(year.spares[group.name]) for year in (years[0], years[-1]))),
        ]
        for group in groups
    ]
    notes = [
        f"The spares, in the first year and then the last, cover the failures of {number(programme.lead_time)} "
        f"year{'' if programme.lead_time == 1 else 's'} with probability {percent(programme.service_level)}."
    ]
    notes += [f"The {most} largest of {len(programme.groups):,}."] if len(programme.groups) > most else []
    headers = ["Component", "Parts", "Jobs", "Listed cost", "Failures", "As today", "Spares"]
    return Table("By component", headers, rows, notes)


def jobs_table(programme: Programme, context: Context, most: int) -> Table:
    years = programme.course.years
    rows = [[year_name(years[job.year - 1]).capitalize(), *job_cells(job)] for job in programme.jobs[:most]]
    note = "Drop a job if a failure has renewed the part less than half an interval before."
    if len(programme.jobs) > most:
        note = f"The first {most} of {len(programme.jobs):,} jobs. The workbook has them all. {note}"
    headers = ["Year", "Unit", "Component", "Age (years)", context.cost(), "Waiting a year would cost"]
    return Table("The jobs", headers, rows, [note])
