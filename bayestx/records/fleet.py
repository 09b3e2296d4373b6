"""An asset register and a defect log to histories, with survivors and late entry."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError
from bayestx.records import dates, vocabulary
from bayestx.records.dataset import Dataset, Group
from bayestx.records.histories import END, FAILURE, OVERHAUL, PM, REPLACEMENT, RETIRED, START, Histories
from bayestx.records.reader import Source, read_table, refuse_misspelt
from bayestx.records.table import Reading, Table, name_key
from bayestx.units import DAYS_PER_YEAR, PER_YEAR
from bayestx.words import listed

_TWO_DATES = "Correct one of the two dates."
# A unit serves from the start of its first day to the end of its last, and work is done at noon.
_NOON, _MIDNIGHT = 0.5, 1.0


@dataclass(frozen=True)
class _Register:
    names: NDArray[Any]
    keys: pd.Index
    commissioned: FloatArray
    retired: FloatArray  # infinite while in service
    usable: BoolArray


@dataclass(frozen=True)
class _Log:
    unit: IntArray  # row of the register
    day: FloatArray
    work: NDArray[Any]
    labels: dict[str, NDArray[Any]]


def _keys(names: NDArray[Any]) -> pd.Index:
    """Excel drops the zeros of an id like 007 in one file and keeps them in the other."""
    return pd.Index([name.lstrip("0") if name.isdigit() else name_key(name) for name in names], dtype=object)


def _read_register(table: Table, begin: float, end: float) -> _Register:
    table.require("unit", "commissioned")
    refuse_misspelt(table, ["retired"])
    table.set_aside_duplicates()
    names = table.text("unit")
    keys = _keys(names)
    born = np.floor(table.dates("commissioned", alike=["retired"]))
    retired = np.full(len(born), np.inf)
    if "retired" in table:
        retired = np.nan_to_num(np.floor(table.dates("retired", False, ["commissioned"])), nan=np.inf)
    if "status" in table:
        gone = table.fields["status"].where(lambda cell: vocabulary.plain(cell) in vocabulary.RETIRED)
        table.refuse(gone & np.isinf(retired), "status", '"{}", but there is no retirement date', "Add the date.")
    again = np.zeros(len(born), dtype=bool)
    again[table.kept] = keys[table.kept].duplicated()
    table.refuse(
        again, "unit", "{} is a duplicate of an earlier unit, with other details", "Keep one row for each unit."
    )
    table.refuse(
        retired < born,
        "retired",
        lambda i: f"retired on {dates.to_text(retired[i])}, before it was commissioned ({dates.to_text(born[i])})",
        _TWO_DATES,
    )
    usable = table.kept.copy()
    table.set_aside(retired < begin, "retired before the records begin")
    table.set_aside(born > end, "commissioned after the records end")
    return _Register(names, keys, born, retired, usable)


def _read_log(table: Table, register: _Register, window: tuple[float, float], by: Sequence[str]) -> _Log:
    table.require("unit", "date")
    refuse_misspelt(table, ["component", "severity", "work"])
    table.set_aside_duplicates()
    names, day = table.text("unit"), np.floor(table.dates("date"))
    work = table.words("work", vocabulary.WORK) if "work" in table else np.full(len(day), "defect", dtype=object)
    table.set_aside(work == "inspection", "an inspection, which changes nothing")
    labels = {name: table.text(name, required=False) for name in ("component", "severity") if name in table}
    labels |= {name: table.text(f"by {name}", required=False) for name in by if f"by {name}" in table}
    if "severity" in labels and (planned := (work == "replacement") & (labels["severity"] == "") & table.kept).any():
        work[planned] = "overhaul"
        table.notes.append(f"{table.source}: {planned.sum()} replacements with no severity are taken as planned.")
    defect = ~np.isin(work, ("pm", "overhaul"))
    for name in by:
        if name in labels:
            field = name if name in table else f"by {name}"
            table.refuse(defect & (labels[name] == ""), field, f"a defect with no {name}", "Fill it in.")

    # A unit whose own row has a problem is reported once, in the register.
    order = np.argsort(~register.usable, kind="stable")
    order = order[~register.keys[order].duplicated()]
    found = register.keys[order].get_indexer(_keys(names))
    unit = order[found]
    table.refuse(
        found < 0, "unit", 'unknown unit "{}": it is not in the register', "Add it there, or correct the name."
    )
    table.set_aside(~register.usable[unit], "its unit has a problem in the register")
    for wrong, when, limit in (
        (day < register.commissioned[unit], "before {} was commissioned", register.commissioned[unit]),
        (day > register.retired[unit], "after {} was retired", register.retired[unit]),
    ):

        def describe(row: int, when: str = when, limit: FloatArray = limit) -> str:
            return f"dated {dates.to_text(day[row])}, {when.format(names[row])} ({dates.to_text(limit[row])})"

        table.refuse(wrong, None, describe, _TWO_DATES)
    table.set_aside(day > window[1], "dated after the records end", note=True)
    # An earlier renewal still tells how old the part was when the records began.
    renews = np.isin(work, ("replacement", "overhaul"))
    table.set_aside((day < window[0]) & ~renews, "dated before the records begin", note=True)
    kept = table.kept
    alike = pd.DataFrame({"unit": unit, "day": day, "work": work} | labels)[kept].duplicated().to_numpy()
    if alike.any():
        rows = listed([f"row {row}" for row in table.rows[kept][alike][:1000]], 50)
        table.notes.append(
            f"{table.source}, {rows}: the same unit, date and work as an earlier row. Kept; "
            "delete any that is a duplicate."
        )
    return _Log(unit[kept], day[kept], work[kept], {name: values[kept] for name, values in labels.items()})


def _events(log: _Log, wanted: dict[str, str]) -> tuple[BoolArray, IntArray]:
    """Which rows of the log touch this group, and as what."""
    own = np.ones(len(log.day), dtype=bool)
    for name, value in wanted.items():
        own &= log.labels[name] == value
    # Work on a component acts on all its severities and modes, and work with no component acts on the whole unit.
    # In a group that spans components, replacing one of them does not make the rest new.
    component = log.labels.get("component", np.full(len(own), "", dtype=object))
    parts = {wanted["component"]} if "component" in wanted else set(component[own & (component != "")])
    acts = (component == "") | np.isin(component, list(parts) if len(parts) == 1 else [])
    defect, renews = ~np.isin(log.work, ("pm", "overhaul")), np.isin(log.work, ("replacement", "overhaul")) & acts
    event = np.select([defect & own & renews, defect & own, renews], [REPLACEMENT, FAILURE, OVERHAUL], PM)
    return (defect & own) | renews | ((log.work == "pm") & acts), event


def _histories(
    register: _Register,
    members: BoolArray,
    log: _Log,
    wanted: dict[str, str],
    window: tuple[float, float],
    scale: float,
) -> Histories:
    touches, event = _events(log, wanted)
    touches &= members[log.unit]
    born = register.commissioned.copy()
    early = touches & (log.day < window[0])
    renewed = early & np.isin(event, (REPLACEMENT, OVERHAUL))
    np.maximum.at(born, log.unit[renewed], log.day[renewed])
    touches &= ~early
    units = np.flatnonzero(members)
    late = units[born[units] < window[0]]
    leaves = np.minimum(register.retired[units], window[1]) + _MIDNIGHT
    unit = np.concatenate([late, log.unit[touches], units])
    day = np.concatenate([np.full(len(late), window[0]), log.day[touches] + _NOON, leaves])
    kinds = [np.full(len(late), START), event[touches], np.where(register.retired[units] <= window[1], RETIRED, END)]
    history = Histories.from_events(unit, (day - born[unit]) * scale, np.concatenate(kinds), register.names)
    # A unit retired on the day it failed did not serve again.
    last_hours = (history.event == RETIRED) & np.roll(history.failed, 1) & (history.position > 0)
    last_hours &= history.end - history.start < scale
    history.end[last_hours] = history.start[last_hours]
    return history


def _column_names(table: Table, known: vocabulary.Vocabulary, by: Sequence[str]) -> list[str]:
    """The names in `by` that are columns of this table, made into its fields."""
    found = []
    for name in by:
        key = vocabulary.plain(name)
        column = table.fields.get(known.get(key, "")) or next(
            (column for column in table.columns if vocabulary.plain(column.header) == key), None
        )
        if column:
            table.fields.setdefault(name if name in table else f"by {name}", column)
            found.append(name)
    return found


def read_fleet(
    register_source: tuple[Source, Reading],
    log_source: tuple[Source, Reading],
    records: tuple[dt.date, dt.date],
    by: Sequence[str] = (),
    time_unit: str | None = None,
) -> Dataset:
    """Histories for each group of the log's or the register's columns. All problems are raised together."""
    window = dates.to_days(records[0]), dates.to_days(records[1])
    if window[0] >= window[1]:
        raise InputError(f"The records begin on {records[0]} and end on {records[1]}. {_TWO_DATES}")
    register_table = read_table(register_source[0], vocabulary.REGISTER_COLUMNS, register_source[1])
    log_table = read_table(log_source[0], vocabulary.LOG_COLUMNS, log_source[1])
    by = [vocabulary.LOG_COLUMNS.get(vocabulary.plain(name), name) for name in by]
    of_log = _column_names(log_table, vocabulary.LOG_COLUMNS, [name for name in by if name != "unit"])
    of_register = _column_names(register_table, vocabulary.REGISTER_COLUMNS, [n for n in by if n not in of_log])
    if missing := [name for name in by if name not in of_log + of_register]:
        raise InputError(
            f'Neither {log_table.source} nor {register_table.source} has a column "{missing[0]}" to group by.'
        )
    try:
        register = _read_register(register_table, *window)
        traits = {n: register_table.text(n if n in register_table else f"by {n}") for n in of_register}
        log = _read_log(log_table, register, window, of_log)
    except InputError as error:
        raise InputError(*register_table.problems, *log_table.problems, *error.problems) from None
    register_table.problems += log_table.problems
    register_table.duplicates += log_table.duplicates
    register_table.finish()

    unit = time_unit or "years"
    defect = ~np.isin(log.work, ("pm", "overhaul")) & (log.day >= window[0])
    modes = sorted(set(zip(*(log.labels[name][defect] for name in of_log), strict=True))) or [()]
    if of_log and modes == [()]:
        raise InputError(
            f"{log_table.source} has no defects to group by {of_log[0]}. Remove by, to see what that implies."
        )
    if of_log == ["component", "severity"]:  # a severity that a component has not had yet is a group with no failures
        modes = list(itertools.product(*(sorted(set(values)) for values in zip(*modes, strict=True))))
    kinds = sorted(set(zip(*(values[register_table.kept] for values in traits.values()), strict=True))) or [()]
    groups = []
    for kind, mode in itertools.product(kinds, modes):
        members = register_table.kept.copy()
        for values, value in zip(traits.values(), kind, strict=True):
            members &= values == value
        wanted = dict(zip(of_log, mode, strict=True))
        labels = wanted | dict(zip(of_register, kind, strict=True))
        history = _histories(register, members, log, wanted, window, PER_YEAR[unit] / DAYS_PER_YEAR)
        groups.append(Group(tuple(labels[name] for name in by), history))

    register_table.note_unused()
    log_table.note_unused()
    notes = register_table.notes + log_table.notes
    if older := int((register.commissioned[register_table.kept] < window[0]).sum()):
        notes.append(
            f"{older:,} units are older than the records and enter late. Their parts are taken to be the original ones "
            "unless the log says otherwise."
        )
    recurrent = (log.work == "repair").any() or any(_fails_again(group.records) for group in groups)
    accounts = [register_table.account(), log_table.account()]
    return Dataset(groups, "power-law" if recurrent else "weibull2", accounts, unit, window[1], notes)


def _fails_again(history: Any) -> bool:
    return bool((history.failed & (history.earlier(history.failed) > 0)).any())
