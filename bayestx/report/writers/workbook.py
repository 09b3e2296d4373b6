"""The results as a workbook of typed cells, with the headers in the first row of each sheet."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import xlsxwriter

from bayestx.decisions.job import POLICIES
from bayestx.report.wording.blocks import Context
from bayestx.report.wording.reasons import say
from bayestx.report.wording.units import action_text, jobs_by_unit, work_name
from bayestx.results.base import Json, to_json
from bayestx.results.condition import UnitHealth
from bayestx.results.decisions import LIFE_CYCLE, PARTIAL, Decision, Recommendation
from bayestx.results.documents import StudyResults
from bayestx.results.forecasts import FleetForecast
from bayestx.results.life_cycles import LifeCyclePlan
from bayestx.results.programmes import Programme, ProgrammeYear

_MOST_ROWS = 1_048_575
_DATES = ("due_date", "sampled", "date", "date_before")
# Where a check has overruled the fit, these would stand beside an interval to which they do not belong.
_OF_THE_FIT = ("band", "window", "cost_rate", "failure_chance", "value_of_information", "value_of_information_share")


def _flat(result: object, *skip: str) -> Json:
    """One row from a nested result: cost.mean gives the column "cost mean"."""
    row: Json = {}
    keys = to_json(result, say)
    for name, value in keys.items():
        if name in skip or (name == "reason" and "median" in keys):
            continue
        if isinstance(value, dict):
            row |= {f"{name} {inner}": item for inner, item in _flat(value, *skip).items()}
        elif isinstance(value, list):
            row |= {name: "; ".join(value)} if all(isinstance(item, str) for item in value) else {}
        else:
            row[name] = value
    return row


def _work(row: Recommendation) -> str:
    """The job that ends the last interval."""
    if row.job == PARTIAL:
        return "preventive action"
    return "overhaul" if row.policy == LIFE_CYCLE else POLICIES[row.policy].work


def _schedule(results: StudyResults) -> Iterator[Json]:
    for row in results.recommendations:
        steps = zip(row.intervals, itertools.accumulate(row.intervals), strict=True)
        for step, (interval, due) in enumerate(steps, 1):
            yield {
                "component": row.name,
                "step": step,
                "work": _work(row) if step == len(row.intervals) else "preventive action",
                "interval": interval,
                "due_since_new": due,
                "verdict": row.trust.verdict,
            }


def _life_cycle_plans(component: LifeCyclePlan) -> Iterator[Json]:
    plans: dict[str, object] = {"today": component.plans.current}
    for kind, plan in component.plans.by_kind.items():
        plans |= {kind: plan} | {f"{kind}, by {name}": other for name, other in plan.baselines.items()}
    for name, shown in plans.items():
        if shown:
            about = {"component": component.name, "plan": name, "recommended": name == component.plans.recommended}
            yield about | _flat(shown, "baselines", "bands", "limits")


def _forecast(name: str, forecast: FleetForecast, with_spares: bool) -> Iterator[Json]:
    for period in forecast.periods:
        yield {"group": name} | _flat(period, "failures")
    whole = _flat(
        replace(forecast, units=(), spares=forecast.spares if with_spares else None),
        "periods",
        "units",
        "failures",
        "baselines",
    )
    yield {"group": name, "start": 0, "end": forecast.horizon, "total": True} | whole


def _job_list(programme: Programme, results: StudyResults) -> Iterator[Json]:
    """One flat row for each job, for a planning system to import. The jobs of one outage share its number."""
    advice = {row.name: row for row in results.recommendations}
    outages: dict[tuple[int, str], int] = {}
    for number, job in enumerate(programme.jobs, 1):
        yield {
            "job": number,
            "unit": job.unit,
            "component": job.group,
            "work": _work(advice[job.group]) if job.renews is None else f"{work_name(job)} the unit",
            "year": job.year,
            "date": job.date,
            "outage": outages.setdefault((job.year, job.unit), len(outages) + 1),
            "cost": job.cost,
            "currency": results.currency or None,
            "age_in_years": job.age,
            "cost_of_a_year's_delay": job.cost_of_delay,
            "committed": job.committed,
            "gas_status": job.gas_status,
            "verdict": advice.get(job.group, programme).trust.verdict,
        } | ({"renews": "; ".join(job.renews)} if job.renews else {})


def _unit_list(programme: Programme) -> Iterator[Json]:
    jobs, years = jobs_by_unit(programme), programme.course.years
    for place, unit in enumerate(programme.units, 1):
        when = {
            "date": years[unit.year - 1].date if unit.year else None,
            "work": action_text(unit, jobs[unit.unit], programme),
        }
        row = {"rank": place} | _flat(replace(unit, parts=(), history=None), "parts") | when
        yield row if unit.risk_is_known else row | {key: None for key in row if key.startswith("risk")}


def _programme(results: StudyResults) -> dict[str, Iterable[Json]]:
    programme = results.programme
    if not isinstance(programme, Programme):
        return {}
    courses = {"programme": programme.course} | {name: other.course for name, other in programme.alternatives.items()}
    gains = {name: _flat(other.gain) for name, other in programme.alternatives.items()}
    by_cost = {stock.group for stock in results.spares or ()}

    def of_year(year: ProgrammeYear) -> Json:
        return _flat(replace(year, spares={name: count for name, count in year.spares.items() if name not in by_cost}))

    return {
        "Plan by unit": _unit_list(programme),
        "Jobs": _job_list(programme, results),
        "Budget by year": map(of_year, programme.course.years),
        "Courses": (
            {"course": name} | _flat(course, "years") | gains.get(name, {}) for name, course in courses.items()
        ),
        "Courses by year": (
            {"course": name} | of_year(year) for name, course in courses.items() for year in course.years
        ),
        "Other budgets": map(_flat, programme.budget_curve),
    }


def _health(unit: UnitHealth) -> Json:
    row = _flat(unit, "readings", "chart", "places")
    if unit.gas and unit.gas.active_fault:
        row["gas advice"] += " The index's rate and chance of failure do not apply."
    return row


def _warnings(results: StudyResults) -> Iterator[Json]:
    parts = [("study", results.warnings), *((group.name, group.warnings) for group in results.groups)]
    parts += [(component.name, component.warnings) for component in results.life_cycle or []]
    parts += [(group.name, group.inspection.warnings) for group in results.fitted_groups if group.inspection]
    for name in ("programme", "series", "outages", "thermal", "health", "schemes"):
        if analysis := getattr(results, name):
            parts.append((name, analysis.warnings))
    return ({"about": name, "warning": str(warning)} for name, warnings in parts for warning in warnings)


def _sheets(results: StudyResults) -> dict[str, Iterable[Json]]:
    groups = results.fitted_groups
    forecasts = {group.name: group.forecast for group in groups if group.forecast}
    verdicts = {group.name: group.trust.verdict for group in groups}
    rules = results.schemes.rules if results.schemes else {}
    units = results.health.units if results.health else []
    return _programme(results) | {
        "Recommendations": (
            _flat(row, "groups", "intervals", *(_OF_THE_FIT if row.overruled else ()))
            for row in results.recommendations
        ),
        "Schedule": _schedule(results),
        "Units": (
            {"component": name} | to_json(unit) | {"verdict": verdicts[name]}
            for name, forecast in forecasts.items()
            for unit in forecast.units
        ),
        "Posterior": (
            {"group": group.name, "failures": group.counts.failures, "quantity": name}
            | _flat(band)
            | {"verdict": group.trust.verdict}
            for group in groups
            for name, band in group.posterior.items()
        ),
        "Classical": (
            {"group": group.name, "method": name} | _flat(fit)
            for group in groups
            for name, fit in group.classical.items()
        ),
        "Decisions": (
            {"group": group.name} | _flat(group.decision, "curve", *(_OF_THE_FIT if group.decision.withheld else ()))
            for group in groups
            if isinstance(group.decision, Decision)
        ),
        "Life cycle": (row for component in results.life_cycle or [] for row in _life_cycle_plans(component)),
        "Forecast": (
            row
            for name, forecast in forecasts.items()
            for row in _forecast(name, forecast, not results.has_spares_of_its_own)
        ),
        "Earlier forecasts": (
            {"group": group.name} | _flat(past) for group in groups for past in group.hindcasts or ()
        ),
        "Inspections": (
            {"group": group.name} | _flat(group.inspection, "curve", "classes") for group in groups if group.inspection
        ),
        "Inspections by unit": (
            {"group": group.name, "unit": unit, "every_months": kind.months or "never", "gas_status": kind.gas_status}
            for group in groups
            for kind in (group.inspection.classes if group.inspection else ())
            for unit in kind.units
        ),
        "Spares": (_flat(stock, "curve") for stock in results.spares or ()),
        "Since the last report": [_flat(results.since, "units", "intervals")] if results.since else [],
        "Moved units": map(_flat, results.since.units if results.since else []),
        "Series": map(_flat, results.series.components if results.series else []),
        "Visits": map(_flat, results.series.visits if results.series else []),
        "Outages": map(_flat, results.outages.causes if results.outages else []),
        "Health": map(_health, units),
        "Gases": (
            {"unit": unit.unit, "gas": gas} | _flat(reading)
            for unit in units
            for gas, reading in (unit.gas.readings.items() if unit.gas else ())
        ),
        "Schemes": (
            {"rule": rule} | _flat(scheme, "curves", "action_hours")
            for rule, outcomes in rules.items()
            for scheme in outcomes.schemes
        ),
        "Best scheme": (
            {"rule": rule, "objective": name} | _flat(best)
            for rule, outcomes in rules.items()
            for name, best in outcomes.best.items()
        ),
        "Thermal": [_flat(results.thermal, "curve", "gaps", "warnings")] if results.thermal else [],
        "Warnings": _warnings(results),
        "About": _about(results),
    }


def _about(results: StudyResults) -> list[Json]:
    context = Context.of(results)
    facts = {
        "title": results.title,
        "format": results.format,
        "times and ages are in": context.times,
        "currency": context.currency,
        "amounts in Recommendations are": f"for one unit, {context.yearly}, but for fleet saving and catch up",
        "cost rates elsewhere are": f"per {context.time}",
        "lower and upper are the ends of": f"a {context.band}",
        "an empty cell": "is infinite or does not exist",
    }
    return [{"item": name, "value": value} for name, value in (facts | _flat(results.audit)).items()]


def _write_cell(sheet: Any, row: int, column: int, value: object, date_format: Any | None) -> None:
    if isinstance(value, str):
        if date_format:
            sheet.write_datetime(row, column, dt.datetime.fromisoformat(value), date_format)
        elif value.startswith("<r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:])
        else:
            sheet.write_string(row, column, value[:32_000])
    elif value is not None:
        sheet.write(row, column, value)


def write_workbook(results: StudyResults, path: Path) -> None:
    note = {"note": " ".join(results.labels)} if results.labels else {}
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        date_format = book.add_format({"num_format": "yyyy-mm-dd"})
        for title, content in _sheets(results).items():
            rows = list(itertools.islice(content, _MOST_ROWS))
            if not rows:
                continue
            sheet = book.add_worksheet(title)
            names = [*dict.fromkeys(name for row in rows for name, value in row.items() if value is not None), *note]
            for column, name in enumerate(names):
                values = [row.get(name, note.get(name)) for row in rows]
                sheet.write_string(0, column, name.replace("_", " "), bold)
                widest = max((len(value) for value in values[:200] if isinstance(value, str)), default=0)
                sheet.set_column(column, column, min(max(widest + 2, 13), 90))
                for place, value in enumerate(values, 1):
                    _write_cell(sheet, place, column, value, date_format if name in _DATES else None)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(rows), len(names) - 1)
