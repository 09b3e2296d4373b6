"""A programme as tables of text."""

from __future__ import annotations

from bayestx.report.context import Context
from bayestx.report.tables import Table
from bayestx.results.programmes import (
    BY_MLE,
    NO_WORK,
    OLDEST_FIRST,
    TODAY,
    BudgetPoint,
    PlannedJob,
    Programme,
    ProgrammeYear,
)
from bayestx.words import NOT_THERE, amount, banded, chance, counted, number, percent

COURSES = {
    TODAY: "Today's practice",
    NO_WORK: "No planned work",
    OLDEST_FIRST: "Oldest first",
    BY_MLE: "By maximum likelihood",
}


def year_name(year: ProgrammeYear) -> str:
    """By the calendar where that is known: 2025, or 2025/26 for one that begins after January."""
    if not year.date:
        return f"year {year.year}"
    return year.date[:4] if year.date[5:7] == "01" else f"{year.date[:4]}/{(int(year.date[:4]) + 1) % 100:02}"


def job_name(job: PlannedJob) -> str:
    remarks = [
        "committed" if job.committed else "",
        f"gas status {job.gas_status}" if (job.gas_status or 0) > 1 else "",
    ]
    return f"{job.unit} ({', '.join(filter(None, remarks))})" if any(remarks) else job.unit


def _amounts_in(context: Context) -> str:
    return (
        f"Amounts are in {context.currency} at today's prices."
        if context.currency
        else "Amounts are at today's prices."
    )


def years_table(programme: Programme, context: Context) -> Table:
    course = programme.course
    rows = [
        [
            year_name(year).capitalize(),
            f"{year.jobs:,}",
            amount(year.cost),
            banded(year.spend, 2),
            banded(year.failures, 2),
            banded(year.failure_cost, 2),
            number(round(year.backlog.mean)),
        ]
        for year in course.years
    ]
    total = [
        f"{len(programme.jobs):,}",
        amount(programme.cost),
        *(banded(each, 2) for each in (course.spend, course.failures, course.failure_cost)),
    ]
    notes = [
        f"{_amounts_in(context)} The ranges hold both uncertainty and chance. "
        "Less than the list is spent where a failure "
        "comes first. The backlog is the parts over half a year past their interval, after that year's work."
    ]
    headers = ["Year", "Jobs", "Listed cost", "Spend", "Failures", "Cost of failures", "Backlog"]
    return Table("Year by year", headers, [*rows, ["In all", *total, ""]], notes)


def alternatives_table(programme: Programme, context: Context) -> Table:
    ours, years = programme.course, programme.course.years
    rows = [["This programme", amount(ours.spend.mean, 2), banded(ours.failures, 2), "", "", ""]]
    for name, other in programme.alternatives.items():
        gain = other.gain
        same = gain.saving.lower == gain.saving.upper == 0
        payback = (
            year_name(years[gain.payback_year - 1])
            if gain.payback_year
            else NOT_THERE
            if same or gain.saving.mean <= 0
            else "later"
        )
        saves = ["the same", NOT_THERE] if same else [banded(gain.saving, 2), chance(gain.saving.probability)]
        rows.append(
            [COURSES[name], amount(other.course.spend.mean, 2), banded(other.course.failures, 2), *saves, payback]
        )
    quality = "No plan within the limits is expected to cost less."
    if not programme.optimal:
        most = context.money(amount(ours.present_cost - programme.bound, 2))
        quality = (
            "This programme is not proven the best, "
            f"but no plan within the limits saves over {most} more ({percent(programme.gap)} of the cost)."
        )
    rate = (
        f"discounted at {percent(programme.discount_rate)} a year, net of any escalation"
        if programme.discount_rate
        else "not discounted"
    )
    notes = [
        f"Savings are {rate}, and their ranges and chances hold luck too. "
        "They count the state in which each course leaves the parts; within the "
        f"{counted(len(years), 'year')} alone, "
        f"the saving over today's practice is {context.money(banded(programme.gain.saving_within, 2))}. "
        f"Today's practice is held to no budget. {quality}"
    ]
    return Table(
        "Other courses", ["Course", "Spend", "Failures", "The programme saves", "Chance", "Pays back"], rows, notes
    )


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
    return Table(
        "Other budgets",
        headers,
        rows,
        [
            (
                "The last column is what each further 100 of budget saves, net of the work, on the way to the next "
                "row. A budget that differs by year is shown by its mean, and keeps its proportions."
            )
        ],
    )


def components_table(programme: Programme, most: int = 50) -> Table:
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
    return Table(
        "By component", ["Component", "Parts", "Jobs", "Listed cost", "Failures", "As today", "Spares"], rows, notes
    )


def jobs_table(programme: Programme, context: Context, most: int) -> Table:
    years = programme.course.years
    rows = [
        [
            year_name(years[job.year - 1]).capitalize(),
            job_name(job),
            "" if job.group == "all" else job.group,
            number(job.age, 2),
            amount(job.cost),
            amount(max(job.cost_of_delay, 0), 2),
        ]
        for job in programme.jobs[:most]
    ]
    note = (
        f"The first {most} of {len(programme.jobs):,} jobs. The workbook has them all. "
        if len(programme.jobs) > most
        else ""
    )
    note += "Drop a job if a failure has renewed the part less than half an interval before."
    return Table(
        "The jobs",
        ["Year", "Unit", "Component", "Age (years)", context.cost(), "Waiting a year would cost"],
        rows,
        [note],
    )
