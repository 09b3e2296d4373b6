"""The results as a workbook of typed cells, with the headers in the first row of each sheet."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from bayestx.bands import Json
from bayestx.report.context import Context

_MOST_ROWS = 1_048_575
_DATES = ("due_date", "sampled")


def _flat(found: Json, *skip: str) -> Json:
    """One row from nested results: {"cost": {"mean": 1}} gives the column "cost mean"."""
    row: Json = {}
    for name, value in found.items():
        if name in skip or (name == "reason" and "median" in found):
            continue
        if isinstance(value, dict):
            row |= {f"{name} {inner}": item for inner, item in _flat(value, *skip).items()}
        elif isinstance(value, list):
            row |= {name: "; ".join(value)} if all(isinstance(item, str) for item in value) else {}
        else:
            row[name] = value
    return row


def _schedule(results: Json) -> Iterator[Json]:
    for row in results["recommendations"]:
        steps = zip(row["intervals"], itertools.accumulate(row["intervals"]), strict=True)
        for step, (interval, due) in enumerate(steps, 1):
            work = (
                "replace"
                if row["policy"] == "replace"
                else "overhaul"
                if step == len(row["intervals"])
                else "preventive action"
            )
            yield {
                "component": row["name"],
                "step": step,
                "work": work,
                "interval": interval,
                "due_since_new": due,
                "verdict": row["trust"]["verdict"],
            }


def _life_cycle_plans(component: Json) -> Iterator[Json]:
    plans = {"today": component["current"]}
    for kind in ("equal", "unequal"):
        plans |= {kind: component[kind]} | {
            f"{kind}, by {name}": plan for name, plan in component[kind]["baselines"].items()
        }
    for name, plan in plans.items():
        if plan:
            yield {
                "component": component["name"],
                "plan": name,
                "recommended": name == component["recommended"],
            } | _flat(plan, "baselines", "bands", "limits")


def _warnings(results: Json) -> Iterator[Json]:
    parts = [
        ("study", results),
        *((found["name"], found) for found in (*results["groups"], *results.get("life_cycle", []))),
    ]
    parts += [
        (name, results[name]) for name in ("series", "outages", "thermal", "health", "schemes") if name in results
    ]
    for name, found in parts:
        yield from ({"about": name, "warning": warning} for warning in found["warnings"])


def _sheets(results: Json) -> dict[str, Iterable[Json]]:
    groups = [group for group in results["groups"] if group["posterior"]]
    forecasts = [(group["name"], group["forecast"]) for group in groups if "forecast" in group]
    decisions = [(group["name"], group["decision"]) for group in groups if "saving" in group.get("decision", {})]
    rules = results.get("schemes", {}).get("rules", {})
    return {
        "Recommendations": (
            {"name": row["name"], "action": row["action"], "interval": row["interval"]}
            | _flat(row, "groups", "intervals")
            for row in results["recommendations"]
        ),
        "Schedule": _schedule(results),
        "Units": ({"component": name} | unit for name, forecast in forecasts for unit in forecast["units"]),
        "Posterior": (
            {"group": group["name"], "failures": group["failures"], "quantity": name}
            | _flat(found)
            | {"verdict": group["trust"]["verdict"]}
            for group in groups
            for name, found in group["posterior"].items()
        ),
        "Classical": (
            {"group": group["name"], "method": name} | _flat(found)
            for group in groups
            for name, found in group["classical"].items()
        ),
        "Decisions": ({"group": name} | _flat(decision, "curve") for name, decision in decisions),
        "Life cycle": (row for component in results.get("life_cycle", []) for row in _life_cycle_plans(component)),
        "Forecast": (
            {"group": name} | _flat(period, "periods", "units", "failures", "baselines")
            for name, forecast in forecasts
            for period in [*forecast["periods"], {"start": 0, "end": forecast["horizon"], "total": True} | forecast]
        ),
        "Series": map(_flat, results.get("series", {}).get("components", [])),
        "Visits": map(_flat, results.get("series", {}).get("visits", [])),
        "Outages": map(_flat, results.get("outages", {}).get("causes", [])),
        "Health": map(_flat, results.get("health", {}).get("units", [])),
        "Schemes": (
            {"rule": rule} | _flat(scheme, "curves", "action_hours")
            for rule, own in rules.items()
            for scheme in own["schemes"]
        ),
        "Best scheme": (
            {"rule": rule, "objective": name} | _flat(best)
            for rule, own in rules.items()
            for name, best in own["best"].items()
        ),
        "Thermal": [_flat(results["thermal"], "curve", "gaps", "warnings")] if "thermal" in results else [],
        "Warnings": _warnings(results),
        "About": _about(results),
    }


def _about(results: Json) -> list[Json]:
    context = Context.of(results)
    facts = {
        "title": results["title"],
        "format": results["format"],
        "times and ages are in": context.times,
        "currency": context.currency,
        "amounts in Recommendations are": f"for one unit, {context.yearly}",
        "cost rates elsewhere are": f"per {context.time}",
        "lower and upper are the ends of": f"a {context.band}",
        "an empty cell": "is infinite or does not exist",
    }
    return [{"item": name, "value": value} for name, value in (facts | _flat(results["audit"])).items()]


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


def write_workbook(results: Json, path: Path) -> None:
    note = {"note": " ".join(results["labels"])} if results["labels"] else {}
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        date_format = book.add_format({"num_format": "yyyy-mm-dd"})
        for title, found in _sheets(results).items():
            if not (rows := list(itertools.islice(found, _MOST_ROWS))):
                continue
            sheet = book.add_worksheet(title)
            names = list(
                dict.fromkeys(name for row in rows for name, value in row.items() if value is not None)
            ) + list(note)
            for column, name in enumerate(names):
                values = [row.get(name, note.get(name)) for row in rows]
                sheet.write_string(0, column, name.replace("_", " "), bold)
                widest = max((len(value) for value in values[:200] if isinstance(value, str)), default=0)
                sheet.set_column(column, column, min(max(widest + 2, 13), 90))
                for place, value in enumerate(values, 1):
                    _write_cell(sheet, place, column, value, date_format if name in _DATES else None)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(rows), len(names) - 1)
