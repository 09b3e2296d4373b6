"""What has changed since the last report."""

from __future__ import annotations

from bayestx.report.wording.blocks import Context, Table
from bayestx.results.since import Since
from bayestx.results.transformers import INVESTIGATE_NOW, NOTHING
from bayestx.words import counted, listed, number, sentence_case, span

_MOST_NAMED, _MOST_ROWS = 4, 50


def _plan(action: str | None, date: str | None) -> str:
    if action is None:
        return "not listed"
    if action == NOTHING:
        return "leave"
    return f"{action} in {date[:4]}" if date and action != INVESTIGATE_NOW else action


def _interval(interval: float | None, context: Context) -> str:
    return context.duration(float(f"{interval:.2g}")) if interval else "none"


def since_text(since: Since, context: Context) -> str:
    text = counted(since.failures, "failure") + (f" after {since.records_end}" if since.records_end else " more")
    if forecast := since.forecast:
        verdict = "as forecast" if since.held else "outside the forecast"
        text += f", {verdict}: it expected {number(forecast.mean, 2)} (probably {span(forecast, 4)})"
    sentences = [text]
    if since.units:
        moved = [
            f"{unit.unit} (from {_plan(unit.action_before, unit.date_before)} to {_plan(unit.action, unit.date)})"
            for unit in since.units
        ]
        sentences.append(f"The plan has moved for {listed(moved, _MOST_NAMED)}")
    for change in since.intervals[:2]:
        whose = "" if change.name == "all" else f" for {change.name}"
        sentences.append(
            f"The interval{whose} was {_interval(change.before, context)}, and is {_interval(change.now, context)}"
        )
    if len(sentences) == 1:
        sentences.append("The advice has hardly changed")
    return ". ".join([*sentences, f"That report is kept in {since.folder}."])


def moved_units(since: Since) -> Table:
    rows = [
        [
            unit.unit,
            sentence_case(_plan(unit.action_before, unit.date_before)),
            sentence_case(_plan(unit.action, unit.date)),
        ]
        for unit in since.units[:_MOST_ROWS]
    ]
    notes = [f"The first {_MOST_ROWS}. The workbook has more."] if since.units[_MOST_ROWS:] else []
    return Table("The units that have moved", ["Unit", "Before", "Now"], rows, notes)
