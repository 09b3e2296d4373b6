"""An asset register and a defect log to histories, with survivors and late entry."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, IntArray
from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.records.dataset import Dataset, Group
from bayestx.records.histories import END, FAILURE, OVERHAUL, PM, REPLACEMENT, RETIRED, START, Histories
from bayestx.records.log import Log, read_log
from bayestx.records.register import TWO_DATES, Register, read_register
from bayestx.tables import dates
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.reader import Source, read_table
from bayestx.tables.table import Reading, Table
from bayestx.units import DAYS_PER_YEAR, PER_YEAR

# A unit serves from the start of its first day to the end of its last, and work is done at noon.
_NOON, _MIDNIGHT = 0.5, 1.0


def _events(log: Log, wanted: dict[str, str]) -> tuple[BoolArray, IntArray]:
    """Which rows of the log touch this group, and as what."""
    in_group = np.ones(len(log.day), dtype=bool)
    for name, value in wanted.items():
        in_group &= log.labels[name] == value
    # Work on a component acts on all its severities and modes, and work with no component acts on the whole unit.
    # In a group that spans components, replacing one of them does not make the rest new.
    component = log.labels.get("component", np.full(len(in_group), "", dtype=object))
    parts = {wanted["component"]} if "component" in wanted else set(component[in_group & (component != "")])
    acts = (component == "") | np.isin(component, list(parts) if len(parts) == 1 else [])
    defect, renews = ~np.isin(log.work, ("pm", "overhaul")), np.isin(log.work, ("replacement", "overhaul")) & acts
    event = np.select([defect & in_group & renews, defect & in_group, renews], [REPLACEMENT, FAILURE, OVERHAUL], PM)
    return (defect & in_group) | renews | ((log.work == "pm") & acts), event


def _histories(
    register: Register,
    members: BoolArray,
    log: Log,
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


def _column_names(table: Table, known: Vocabulary, by: Sequence[str]) -> list[str]:
    """The names in `by` that are columns of this table, made into its fields."""
    present = []
    for name in by:
        key = plain(name)
        column = table.fields.get(known.get(key, "")) or next(
            (column for column in table.columns if plain(column.header) == key), None
        )
        if column:
            table.fields.setdefault(name if name in table else f"by {name}", column)
            present.append(name)
    return present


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
        raise InputError(f"The records begin on {records[0]} and end on {records[1]}. {TWO_DATES}")
    register_table = read_table(register_source[0], vocabulary.REGISTER_COLUMNS, register_source[1])
    log_table = read_table(log_source[0], vocabulary.LOG_COLUMNS, log_source[1])
    by = [vocabulary.LOG_COLUMNS.get(plain(name), name) for name in by]
    of_log = _column_names(log_table, vocabulary.LOG_COLUMNS, [name for name in by if name != "unit"])
    of_register = _column_names(register_table, vocabulary.REGISTER_COLUMNS, [n for n in by if n not in of_log])
    if missing := [name for name in by if name not in of_log + of_register]:
        raise InputError(
            f'Neither {log_table.source} nor {register_table.source} has a column "{missing[0]}" to group by.'
        )
    try:
        register = read_register(register_table, *window)
        traits = {n: register_table.text(n if n in register_table else f"by {n}") for n in of_register}
        log = read_log(log_table, register, window, of_log)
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
    return Dataset(groups, "histories" if recurrent else "lifetimes", accounts, unit, window[1], notes)


def _fails_again(history: Any) -> bool:
    return bool((history.failed & (history.earlier(history.failed) > 0)).any())
