"""The short sheet of each unit in a programme: its parts, its jobs, its history and its gases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bayestx.condition.gas_limits import FAULT_GASES
from bayestx.records.unit_names import unit_keys
from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.phrases import year_name
from bayestx.report.wording.units import jobs_by_unit, unit_lines, unit_notes, work_name
from bayestx.results.condition import HealthRanking, UnitHealth
from bayestx.results.programmes import PlannedJob, Programme
from bayestx.results.transformers import UnitPlan
from bayestx.words import NOT_THERE, amount, listed, number, sentence_case

_MOST_SHEETS = 200
_WORK = {"pm": "preventive work", "overhaul": "renewal", "minor": "minor job", "found": "defect found in time"}


@dataclass(frozen=True)
class UnitSheets:
    headers: Sequence[str]
    units: Sequence[tuple[Sequence[str], Sequence[Table]]]  # each one's line, and what that opens to
    notes: Sequence[str]


def _gases(health: UnitHealth) -> Table:
    gas, rows, notes = health.gas, [], [f"Its health index is {health.health_index:.2f}."]
    for name, reading in gas.readings.items() if gas else ():
        change = NOT_THERE if reading.change is None else f"{reading.change:+,.0f}"
        rows.append([FAULT_GASES[name].capitalize(), number(reading.level, 5), change, number(reading.limit, 5)])
    if (furans := health.values.get("furans", np.nan)) >= 0 and health.paper_spent is not None:
        notes.append(
            f"Furans are at {number(furans)} ppm" + (", so the paper is spent." if health.paper_spent else ".")
        )
    if gas:
        notes.insert(0, f"Gases: {gas.finding}. {gas.advice}")
    title = f"Its oil on {health.sampled}" if health.sampled else "Its oil"
    return Table(title, ["Gas", "ppm", "Change", "Limit"], rows, [" ".join(notes)])


def _sheet(unit: UnitPlan, jobs: Sequence[PlannedJob], programme: Programme, context: Context) -> Iterator[Table]:
    known = unit.risk_is_known
    parts = [
        [
            "The unit" if part.group == "all" else part.group,
            f"{part.age:.0f}",
            amount(part.risk, 2) if known else "not known",
        ]
        for part in unit.parts
    ]
    yield Table("Its parts", ["Part", "Age (years)", context.cost(called="Risk a year")], parts)
    if jobs:
        rows = []
        for job in jobs:
            work = sentence_case(work_name(job)) + (f", with new {listed(job.renews)}" if job.renews else "")
            rows.append([year_name(programme.course.years[job.year - 1]).capitalize(), work, amount(job.cost)])
        yield Table("Its jobs", ["Year", "Work", context.cost()], rows)
    if unit.history is not None:
        rows = [[job.date, sentence_case(_WORK.get(job.work, job.work)), job.component] for job in unit.history]
        yield Table("Its history", ["Date", "Work", "Part"], rows, [] if rows else ["The log has nothing for it."])


def unit_sheets(programme: Programme, health: HealthRanking | None, context: Context) -> UnitSheets:
    headers, lines = unit_lines(programme, context, _MOST_SHEETS)
    units, sampled, jobs = programme.units[:_MOST_SHEETS], health.units if health else [], jobs_by_unit(programme)
    ours, theirs = (unit_keys(np.array([str(own.unit) for own in some], dtype=object)) for some in (units, sampled))
    oil, sheets = dict(zip(theirs, sampled, strict=True)), []
    for unit, key, line in zip(units, ours, lines, strict=True):
        gases = [_gases(oil[key])] if unit.condition else []
        sheets.append((line, [*_sheet(unit, jobs[unit.unit], programme, context), *gases]))
    return UnitSheets(headers, sheets, unit_notes(programme, _MOST_SHEETS, "The workbook"))
