"""A log of defects and work, checked against its register: each job's unit, date, component and cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.questions import Note
from bayestx.records.fleet.components import SEVERAL, read_components, suggest_replaced
from bayestx.records.fleet.job_notes import FAILURES, NO_FAILURES
from bayestx.records.fleet.register import TWO_DATES, Register, Seen
from bayestx.records.fleet.tally import on_late_failures
from bayestx.records.fleet.void_orders import first_orders, set_aside_cancelled
from bayestx.records.fleet.work_doubts import PLANNED_WORK
from bayestx.records.fleet.work_orders import mark_replaced, read_work, use_marks_of_replacement
from bayestx.records.lexicon import clues
from bayestx.records.unit_names import unit_keys
from bayestx.tables import dates
from bayestx.tables.column import Column
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.table import Table
from bayestx.words import counted, listed

_NOT_FITTED = {
    "inspection": "an inspection, which changes nothing",
    "minor": "a minor job, which is no failure",
    "found": "a defect that was found before it failed",
}


@dataclass(frozen=True)
class Visits:
    """The inspections, minor jobs and finds within the records. No fit takes them for failures."""

    unit: IntArray  # row of the register
    day: FloatArray
    work: NDArray[Any]  # inspection, minor or found
    component: NDArray[Any]  # "" for the whole unit


@dataclass(frozen=True)
class Log:
    """A job on several components has an entry for each."""

    unit: IntArray  # row of the register
    day: FloatArray
    work: NDArray[Any]
    labels: dict[str, NDArray[Any]]
    job: IntArray  # for each row of the table, its place in the arrays above, or -1 if it has none or several
    visits: Visits
    others: Mapping[str, int]  # how many jobs within the records had each meaning that is no failure
    seen: Seen
    remarks: Sequence[Note]  # the notes that belong on the first page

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
    labels = {}
    if "severity" in table:
        labels["severity"] = table.text("severity", required=False)
        if (planned := (work == "replacement") & (labels["severity"] == "") & table.kept).any():
            work[planned] = "overhaul"
            table.note(f"{planned.sum()} replacements with no severity are taken as planned.")
    use_marks_of_replacement(table, work)
    failed = np.isin(work, FAILURES)
    if "component" in table:
        labels = {"component": read_components(table, failed, "component" in by), **labels}
    labels |= {name: table.text(f"by {name}", required=False) for name in by if f"by {name}" in table}
    for name in filter(labels.__contains__, by):
        unlabelled = failed & (labels[name] == "")
        table.refuse(unlabelled, name if name in table else f"by {name}", f"a defect with no {name}", "Fill it in.")
    return labels


def _units(table: Table, register: Register, day: FloatArray, fitted: BoolArray) -> IntArray:
    """The row of the register for each row of the log. The date of a `fitted` one must lie in that unit's service."""
    column = table.fields["unit"]
    names = table.text("unit", required=False)
    table.refuse(fitted & (names == ""), "unit", "there is no value", "Fill it in, or delete the row.")
    named = register.rows_named(names)
    unit, unknown = register.serving_on(named, day), fitted & (named < 0)
    what, words = 'unknown unit "{}": it is not in the register', list(column.tally(table.kept & unknown))
    leave = [] if column.parts else [table.excluding("Or leave out such rows", column.header, words)]
    table.refuse(unknown, "unit", what, "Add it there, or correct the name.", *leave, code="unknown-unit")
    if (
        register.aliases is None
        and (loose := table.kept & (named >= 0) & (unit_keys(names) != register.keys[named])).any()
    ):
        row = int(loose.argmax())
        table.note(
            f'"{names[row]}" is taken as "{register.names[named[row]]}", and others alike.', at=table.places(loose, 3)
        )
    table.set_aside(fitted & register.left_out[unit], "its unit is left out of the register")
    table.set_aside(fitted & ~register.usable[unit] & register.spare[unit], "its unit is a spare with no date", True)
    table.set_aside(fitted & ~register.usable[unit], "its unit has a problem in the register")
    born, retired = (ends[unit] for ends in register.widest_service)

    def dated(row: int, when: str, limit: FloatArray) -> str:
        return f"dated {dates.to_text(day[row])}, {when} ({dates.to_text(limit[row])})"

    early, late = fitted & (day < born), fitted & (day > retired)
    advice = f"{TWO_DATES} If an earlier unit had that name, give it a row of its own in the register."
    table.refuse(early, None, lambda row: dated(row, f"before {names[row]} was commissioned", born), advice)
    table.refuse(late, None, lambda row: dated(row, f"after {names[row]} was retired", retired), TWO_DATES)
    return unit


def _one_for_each_component(rows: BoolArray, component: NDArray[Any]) -> tuple[IntArray, NDArray[Any]]:
    """These rows, each as often as it has components, and those components."""
    parts = [name.split(SEVERAL) for name in component[rows]]
    places = np.repeat(np.flatnonzero(rows), list(map(len, parts)))
    return places, np.array([name for names in parts for name in names], dtype=object)


def read_log(table: Table, register: Register, window: tuple[float, float], by: Sequence[str]) -> Log:
    refuse_misspelt(table, ["component", "severity", "work"])
    not_begun = set_aside_cancelled(table)
    work = read_work(table)
    table.set_aside(not_begun & np.isin(work, PLANNED_WORK), "planned work that has not begun", note=True)
    day = read_days(table)
    table.set_aside_duplicates(np.isin(work, FAILURES))
    labels = _labels(table, work, by)
    component, logged = labels.get("component", np.full(len(work), "", dtype=object)), work.copy()
    suggest_replaced(table, work, component)
    work[mark_replaced(table, work, labels.get("component"))] = "overhaul"
    failed, fitted = np.isin(work, FAILURES), ~np.isin(work, list(_NOT_FITTED))
    unit = _units(table, register, day, fitted)

    known = table.kept & (unit >= 0) & register.usable[unit]
    within = known & (day >= window[0]) & (day <= window[1])
    others = Counter(logged[within & ~failed])
    rows, parts = _one_for_each_component(within & np.isin(logged, list(_NOT_FITTED)), component)
    visits = Visits(unit[rows], day[rows], logged[rows], parts)
    for kind, reason in _NOT_FITTED.items():
        table.set_aside(work == kind, reason)
    seen = Seen(unit[known], day[known], fitted[known], failed[known])
    remarks = on_late_failures(table, table.kept & failed & (day > window[1]), register.names[unit], day, window[1])
    table.set_aside(day > window[1], "dated after the records end", note=True)

    keys = [unit, *(values for name, values in labels.items() if name != "severity")]
    part = pd.MultiIndex.from_arrays(keys).factorize()[0] if len(keys) > 1 else unit
    watched = np.minimum(register.retired[unit], window[1]) - np.maximum(register.commissioned[unit], window[0])
    first = first_orders(table, part, day, failed, watched)
    work[first[work == "replacement"]] = "replacement"  # whichever of a failure's orders did it
    # Earlier work still tells how old the part was when the records began.
    rejuvenates = np.isin(work, ("replacement", "overhaul", "pm"))
    table.set_aside((day < window[0]) & ~rejuvenates, "dated before the records begin", note=True)
    if (alike := table.repeats(unit, day, work, *labels.values())).any():
        text = "the same unit, date and work as an earlier row. Kept; delete any that is a duplicate."
        table.note(text, at=table.places(alike))

    rows, parts = _one_for_each_component(table.kept, component)
    labels = {name: parts if name == "component" else values[rows] for name, values in labels.items()}
    job = np.where(np.bincount(rows, minlength=len(day)) == 1, np.searchsorted(rows, np.arange(len(day))), -1)[first]
    counts = {kind: others[kind] for kind in NO_FAILURES if others[kind]}
    log = Log(unit[rows], day[rows], work[rows], labels, job, visits, counts, seen, remarks)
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
