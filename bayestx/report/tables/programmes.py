"""A programme as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.phrases import job_cells, year_name
from bayestx.results import programmes
from bayestx.results.bands import MeanBand
from bayestx.results.programmes import BudgetPoint, Gain, Programme, ProgrammeYear
from bayestx.results.totals import room_for_improvement
from bayestx.results.upkeep import SpareStock
from bayestx.words import (
    NOT_THERE,
    amount,
    amount_span,
    banded,
    chance,
    counted,
    listed,
    number,
    percent,
    span,
    supported,
    supported_span,
)

COURSES = {
    programmes.TODAY: "Today's practice",
    programmes.NO_WORK: "No planned work",
    programmes.OLDEST_FIRST: "Oldest first",
    programmes.BY_MLE: "By maximum likelihood",
}


def _money(band: MeanBand) -> str:
    """To three digits, as the first page has it."""
    close = band.upper < 1.1 * band.mean  # two digits could then put the band's end below its mean
    ends = amount_span(band, 3 if close else 2)
    return f"{amount(band.mean)} ({ends})" if " to " in ends else amount(band.mean)


def _course_cells(part: ProgrammeYear | programmes.CourseOfAction) -> list[str]:
    return [_money(part.spend), banded(part.failures, 2), _money(part.failure_cost)]


def _catching_up(programme: Programme, context: Context) -> str:
    years = programme.course.years
    text = f"With no limits, {year_name(years[0])} would take {context.rough_money(programme.first_year_peak)}."
    negligible = max(0.5, 0.01 * years[0].backlog.mean)
    last_behind = max((year.year for year in years if year.backlog.mean >= negligible), default=0)
    if last_behind == len(years):
        left = max(round(years[-1].backlog.mean), 1)
        return f"{text} In {year_name(years[-1])} about {left:,} will still be overdue."
    # Years count from 1, so the year after `last_behind` has that index.
    return f"{text} The backlog is cleared in {year_name(years[last_behind])}." if last_behind else text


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
    return Table("Year by year", headers, rows, [note, _catching_up(programme, context)])


def _gain_cells(gain: Gain, programme: Programme) -> list[str]:
    """The saving, its chance, and when it pays back."""
    if gain.saving.lower == gain.saving.upper == 0:
        return ["the same", NOT_THERE, NOT_THERE]
    payback = "later" if gain.saving.mean > 0 else NOT_THERE
    if gain.payback_year:
        payback = year_name(programme.course.years[gain.payback_year - 1])
    return [
        f"{supported(gain.saving.mean, gain.saving)} ({supported_span(gain.saving)})",
        chance(gain.saving.probability),
        payback,
    ]


def alternatives_table(programme: Programme, context: Context) -> Table:
    ours = programme.course
    rows = [["This programme", amount(ours.spend.mean), banded(ours.failures, 2), "", "", ""]]
    for name, other in programme.alternatives.items():
        spend, failures = amount(other.course.spend.mean), banded(other.course.failures, 2)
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
            amount(point.cost),
            number(point.failures.mean, 2),
            supported(point.saving.mean, point.saving),
            number(round(point.backlog)),
            NOT_THERE if point.worth_of_more is None else number(100 + 100 * point.worth_of_more),
        ]
        for point in programme.budget_curve
    ]
    headers = ["Budget a year", "Listed cost", "Failures", "Saving", "Last backlog", "Worth of 100"]
    note = (
        "The last column is what each further 100 of budget comes back as, on the way to the next row. "
        "A budget that differs by year is shown by its mean, and keeps its proportions."
    )
    return Table("Other budgets", headers, rows, [note])


def components_table(programme: Programme, most: int, stocks: Sequence[SpareStock] = ()) -> Table:
    """A component with `stocks` by least cost shows those, in place of the spares for a service level."""
    by_cost = {own.group: sum(each.stock for each in stocks if each.group == own.group) for own in stocks}
    groups, years = sorted(programme.groups, key=lambda group: -group.cost)[:most], programme.course.years
    rows = [
        [
            "The fleet" if group.name == "all" else group.name,
            f"{group.parts:,}",
            f"{group.jobs:,}",
            amount(group.cost),
            banded(group.failures, 2),
            number(group.failures_today.mean, 2),
            str(by_cost.get(group.name, years[0].spares[group.name])),
        ]
        for group in groups
    ]
    if done := programme.refurbishments:
        rows.append(
            [f"Refurbishing {listed(done.renews)}".rstrip(), "", f"{done.jobs:,}", amount(done.cost), "", "", ""]
        )
    notes = [
        f"The spares are for the first year, and cover the failures of {number(programme.lead_time)} "
        f"year{'' if programme.lead_time == 1 else 's'} with probability {percent(programme.service_level)}."
    ]
    if by_cost:
        notes.append(f"Those of {listed(list(by_cost))} are instead the stock with the least cost.")
    if programme.whole_unit:
        notes.append(f"A job on {programme.whole_unit} is the replacement of the transformer, with all its parts.")
    if done and done.age_removed:
        ends = done.age_removed
        removed = f"{percent(ends.lower)} to {percent(ends.upper)}" if done.as_share else f"{span(ends)} years"
        notes.append(f"A refurbishment is taken to remove {removed} of the tank's age.")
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
