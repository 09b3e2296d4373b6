"""A log of defects and work, checked against its register: each job's unit, date, component and cost."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.questions import remedy
from bayestx.records.fleet.register import TWO_DATES, Register
from bayestx.records.fleet.void_orders import first_orders, set_aside_cancelled
from bayestx.records.fleet.work_orders import PLANNED_WORK, mark_replaced, read_work, use_marks_of_replacement
from bayestx.records.lexicon import clues
from bayestx.records.unit_names import unit_keys
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text
from bayestx.tables.headers import signs, spaced
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.reading import each
from bayestx.tables.table import Table
from bayestx.words import counted, listed


def _pattern(words: Sequence[str]) -> re.Pattern[str] | None:
    starts = [re.escape(spaced(word)) for word in words if spaced(word)]
    return signs("|".join(starts)) if starts else None


def _components_named(text: str, patterns: Mapping[str, re.Pattern[str]]) -> list[str]:
    """Those with a keyword in the text that is not inside a longer one: "oil pump" beats "oil"."""
    words = spaced(text)
    found = [(name, *match.span()) for name, pattern in patterns.items() for match in pattern.finditer(words)]

    def inside_another(start: int, end: int) -> bool:
        return any(first <= start and end <= last and (first, last) != (start, end) for _, first, last in found)

    return list(dict.fromkeys(name for name, start, end in found if not inside_another(start, end)))


def components_from_keywords(table: Table) -> None:
    """Fill in the component from the description, where the log names none."""
    keywords = {name: [str(word) for word in each(words)] for name, words in table.reading.keywords.items()}
    if not keywords:
        table.fields.pop("description", None)
        return
    if "description" not in table and (texts := description_columns(table)):
        table.use("description", texts[0] if len(texts) == 1 else Column.joined(texts))
    table.require("description")
    text, given = table.fields["description"], table.fields.get("component")
    patterns = {name: pattern for name, words in keywords.items() if (pattern := _pattern(words))}
    rest = next((name for name, words in keywords.items() if "*" in words), "")
    names = text.mapped(lambda cell: "\n".join(_components_named(cell, patterns)) or rest)
    names = np.where(given.holds(""), names, given.mapped(str)) if given else names
    column = table.fields["component"] = Column.of(given.header if given else text.header, names)
    column.parts = [given] if given else text.parts or [text]
    table.refuse(
        column.where(lambda cell: "\n" in as_text(cell)),
        "description",
        lambda row: f'"{text.shown(row)[:80]}" has keywords of {listed(names[row].splitlines())}',
        "Name its component in the log, or give one of them a longer keyword that covers both words.",
    )


def description_columns(table: Table) -> list[Column]:
    return [column for column in table.unexplained() if clues.says(clues.DESCRIPTION, column.header)]


@dataclass(frozen=True)
class Log:
    unit: IntArray  # row of the register
    day: FloatArray
    work: NDArray[Any]
    labels: dict[str, NDArray[Any]]
    job: IntArray  # for each row of the table, its place in the arrays above, or -1

    @property
    def defect(self) -> BoolArray:
        return ~np.isin(self.work, ("pm", "overhaul"))

    def of(self, wanted: Mapping[str, str]) -> BoolArray:
        """The rows that have all these labels."""
        rows = np.ones(len(self.day), dtype=bool)
        for name, value in wanted.items():
            rows &= self.labels[name] == value
        return rows

    def components_with_defects(self) -> set[str]:
        return set(self.labels["component"][self.defect]) - {""} if "component" in self.labels else set()

    def with_defects(self, unit: IntArray, day: FloatArray, labels: Mapping[str, str]) -> Log:
        def extended(values: NDArray[Any], value: str) -> NDArray[Any]:
            return np.concatenate([values, np.full(len(unit), value, dtype=object)])

        more = {name: extended(values, labels.get(name, "")) for name, values in self.labels.items()}
        work = extended(self.work, "defect")
        return replace(self, unit=np.append(self.unit, unit), day=np.append(self.day, day), work=work, labels=more)


def read_days(table: Table) -> FloatArray:
    """Where the date is empty, as the start of a malfunction is for planned work, the next best date stands in."""
    if not (others := table.runners_up.get("date")):
        return np.floor(table.dates("date"))
    day = table.dates("date", required=False)
    for place, column in enumerate(others, 2):
        if (missing := np.isnan(day) & table.kept).any():
            table.use(f"date {place}", column)
            day = np.where(missing, table.dates(f"date {place}", False, ["date"]), day)
            count = counted((missing & ~np.isnan(day)).sum(), "row")
            table.note(f'"{column.header}" stands in where "{table.fields["date"].header}" has no date ({count}).')
    table.refuse(np.isnan(day), "date", "there is no date", "Fill it in, or delete the row.")
    return np.floor(day)


def _labels(table: Table, work: NDArray[Any], by: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Also settles the kinds of work that depend on them."""
    labels = {name: table.text(name, required=False) for name in ("component", "severity") if name in table}
    labels |= {name: table.text(f"by {name}", required=False) for name in by if f"by {name}" in table}
    if "severity" in labels and (planned := (work == "replacement") & (labels["severity"] == "") & table.kept).any():
        work[planned] = "overhaul"
        table.note(f"{planned.sum()} replacements with no severity are taken as planned.")
    use_marks_of_replacement(table, work)
    mark_replaced(table, work, labels.get("component"))
    for name in filter(labels.__contains__, by):
        unlabelled = ~np.isin(work, PLANNED_WORK) & (labels[name] == "")
        if name == "component" and "description" in table:
            rest = remedy("Or collect the rest", keywords={"Other": [*each(table.reading.keywords.get("Other")), "*"]})
            what = 'no keyword is in "{}"'
            table.refuse(unlabelled, "description", what, "Add a keyword for it.", rest, code="no-keyword")
        table.refuse(unlabelled, name if name in table else f"by {name}", f"a defect with no {name}", "Fill it in.")
    return labels


def _units(table: Table, register: Register, day: FloatArray) -> IntArray:
    """The row of the register for each row of the log, whose date must lie in that unit's service."""
    names = table.text("unit")
    # A unit whose own row has a problem is reported once, in the register.
    order = np.argsort(~register.usable, kind="stable")
    order = order[~register.keys[order].duplicated()]
    place = register.keys[order].get_indexer(unit_keys(names))
    unit = order[place]
    column, what = table.fields["unit"], 'unknown unit "{}": it is not in the register'
    unknown = list(column.tally(table.kept & (place < 0)))
    leave = [] if column.parts else [table.excluding("Or leave out such rows", column.header, unknown)]
    table.refuse(place < 0, "unit", what, "Add it there, or correct the name.", *leave, code="unknown-unit")
    table.set_aside(register.left_out[unit], "its unit is left out of the register")
    table.set_aside(~register.usable[unit], "its unit has a problem in the register")
    born, retired = register.commissioned[unit], register.retired[unit]

    def dated(row: int, when: str, limit: FloatArray) -> str:
        return f"dated {dates.to_text(day[row])}, {when} ({dates.to_text(limit[row])})"

    table.refuse(day < born, None, lambda row: dated(row, f"before {names[row]} was commissioned", born), TWO_DATES)
    table.refuse(day > retired, None, lambda row: dated(row, f"after {names[row]} was retired", retired), TWO_DATES)
    return unit


def read_log(table: Table, register: Register, window: tuple[float, float], by: Sequence[str]) -> Log:
    refuse_misspelt(table, ["component", "severity", "work"])
    not_begun = set_aside_cancelled(table)
    work = read_work(table)
    table.set_aside(not_begun & np.isin(work, PLANNED_WORK), "planned work that has not begun", note=True)
    day = read_days(table)
    table.set_aside_duplicates(~np.isin(work, PLANNED_WORK))
    labels = _labels(table, work, by)
    table.set_aside(work == "inspection", "an inspection, which changes nothing")
    unit = _units(table, register, day)
    table.set_aside(day > window[1], "dated after the records end", note=True)

    parts = [unit, *(values for name, values in labels.items() if name != "severity")]
    part = pd.MultiIndex.from_arrays(parts).factorize()[0] if len(parts) > 1 else unit
    watched = np.minimum(register.retired[unit], window[1]) - np.maximum(register.commissioned[unit], window[0])
    first = first_orders(table, part, day, ~np.isin(work, PLANNED_WORK), watched)
    work[first[work == "replacement"]] = "replacement"  # whichever of a failure's orders did it
    # Earlier work still tells how old the part was when the records began.
    rejuvenates = np.isin(work, ("replacement", "overhaul", "pm"))
    table.set_aside((day < window[0]) & ~rejuvenates, "dated before the records begin", note=True)
    kept = table.kept
    job = np.where(kept, np.cumsum(kept) - 1, -1)[first]
    log = Log(unit[kept], day[kept], work[kept], {name: values[kept] for name, values in labels.items()}, job)
    if (alike := table.repeats(unit, day, work, *labels.values())).any():
        text = "the same unit, date and work as an earlier row. Kept; delete any that is a duplicate."
        table.note(text, at=table.places(alike))
    if sound := sorted(set(log.labels.get("component", ())) - log.components_with_defects() - {""}):
        table.notes.append(f"{table.source} has planned work but no defect for {listed(sound)}, so none is fitted.")
    return log


@dataclass(frozen=True)
class MeanCost:
    value: float
    jobs: int


@dataclass(frozen=True)
class JobCosts:
    """The means are by `planned` and `failure`, where such jobs have a cost."""

    headers: list[str]
    overall: Mapping[str, MeanCost]
    by_component: Mapping[str, Mapping[str, MeanCost]]


def _cost_columns(table: Table) -> Sequence[Column]:
    """Actual costs before estimates, and their total before its parts."""
    columns = [c for c in table.unexplained() if clues.says(clues.COST, c.header) and c.rough_numbers() is not None]
    actual = [column for column in columns if not clues.says(clues.ESTIMATE, column.header)]
    totals = [column for column in actual if clues.says(clues.TOTAL, column.header)]
    return table.mapped_or("cost", totals[:1] or actual)


def job_costs(table: Table, log: Log) -> JobCosts | None:
    """Orders that were merged into one defect add up. A job with no cost has not been booked, and is left out."""
    columns, booked, costs = _cost_columns(table), log.job >= 0, np.zeros(len(log.day))
    trial = table.on_trial()
    for column in columns:
        trial.fields["cost"] = column
        np.add.at(costs, log.job[booked], np.nan_to_num(trial.numbers("cost", 0.0))[booked])

    def means(rows: BoolArray) -> dict[str, MeanCost]:
        kinds = {"planned": rows & ~log.defect & (costs > 0), "failure": rows & log.defect & (costs > 0)}
        return {kind: MeanCost(float(costs[of].mean()), int(of.sum())) for kind, of in kinds.items() if of.any()}

    if not (overall := means(np.ones(len(costs), dtype=bool))):
        return None
    by_component = {name: means(log.of({"component": name})) for name in sorted(log.components_with_defects())}
    return JobCosts([column.header for column in columns], overall, by_component)
