"""An asset register: when each unit entered and left service."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError
from bayestx.questions import continued, remedy
from bayestx.records.date_columns import some_day
from bayestx.records.fleet.parents import set_aside_parts
from bayestx.records.fleet.service import (
    SPARE_STATE,
    UNDATED_STATE,
    UNKNOWN_STATE,
    ask_about_hidden_retirements,
    ask_about_spares,
    days_or_never,
    retirement_dates,
    service_states,
    why_retired,
)
from bayestx.records.kinds.histories import latest
from bayestx.records.lab.liquids import liquids_in
from bayestx.records.lexicon import vocabulary
from bayestx.records.row_marks import (
    ask_about_sheets_of_failed_units,
    refuse_undated_retirements,
)
from bayestx.records.unit_names import (
    ask_about_equipment,
    ask_about_quantities,
    ask_about_second_part,
    loose_keys,
    unit_keys,
)
from bayestx.tables import dates
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import plain
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.table import Table
from bayestx.words import counted, listed

TWO_DATES = "Correct one of the two dates."

_A_SPARE = "a spare, which is not in service"
_LONGEST_GAP = 3 * 366  # days between one unit's retirement and the date of the next that has its name
_HALF_A_YEAR = 182, 183  # the most days from 1 January to 1 July, and from there to 31 December


@dataclass(frozen=True)
class Register:
    names: NDArray[Any]
    keys: pd.Index
    commissioned: FloatArray
    retired: FloatArray  # infinite while in service
    usable: BoolArray
    why: NDArray[Any]  # for a unit that left service: failed, condition, unrelated or unexplained
    reason: NDArray[Any]  # in the register's own words
    words_of_failure: Sequence[NDArray[Any]]  # the status and the reason, each where it says that the unit failed
    left_out: BoolArray  # by where and exclude
    retires: FloatArray  # when it left service or is planned to
    liquids: NDArray[Any]  # as `liquids_in` gives them
    spare: BoolArray
    undated: BoolArray  # out of service, since a day that only the log can tell
    widest_service: tuple[FloatArray, FloatArray]  # a date that is given as a year may be any day of that year
    whole: IntArray  # the row of the transformer: a row's own, unless it is a part
    earlier: IntArray  # the row of the unit that had its name before it, or -1
    aliases: pd.Index | None  # the keys of each unit's second name, such as its serial number

    def rows_named(self, names: NDArray[Any]) -> IntArray:
        """-1 for an unknown name. "TX 1" is "TX-01" too, unless that could be either of two units."""
        # A unit whose own row has a problem is reported once, in the register.
        order = np.argsort(~self.usable, kind="stable")
        order, keys = order[~self.keys[order].duplicated()], unit_keys(names)
        place = self.keys[order].get_indexer(keys)
        rows = np.where(place < 0, -1, order[place])
        for known in (self.aliases, self.keys):
            if known is not None and (missing := (rows < 0) & (keys != "")).any():
                loose = loose_keys(known[order])
                single = ~loose.duplicated(keep=False)
                place = loose[single].get_indexer(loose_keys(keys[missing]))
                rows[missing] = np.append(order[single], -1)[place]
        return rows

    def serving_on(self, rows: IntArray, day: FloatArray) -> IntArray:
        """The transformers of these rows, or those that had their names on each day. -1 stays."""
        unit = np.where(rows < 0, -1, self.whole[rows])
        while (
            before := (unit >= 0) & (self.earlier[unit] >= 0) & (day <= self.widest_service[1][self.earlier[unit]])
        ).any():
            unit = np.where(before, self.earlier[unit], unit)
        return unit


@dataclass(frozen=True)
class Seen:
    """The jobs of a log, as far as they show that a unit was in service."""

    unit: IntArray
    day: FloatArray
    fitted: BoolArray
    failed: BoolArray


def _find_planned_retirements(table: Table) -> None:
    """Only a programme reads these, so a column that the user did not map stops nothing if it cannot be read."""
    name = "planned_retirement"
    named = [column for column in table.unexplained() if plain(column.header) in vocabulary.PLANNED_RETIREMENT]
    if table.lacks(name) and named:
        trial = table.on_trial()
        trial.use(name, named[0])
        try:
            days_or_never(trial, name)
        except InputError as error:
            trial.problems = error.notes
        if trial.problems or trial.in_trouble.sum() > table.in_trouble.sum():
            problem = (trial.problems or trial.notes)[0]
            table.notes.append(continued(problem, "Until then no planned retirement is counted."))
        else:
            table.fields[name] = named[0]


def _is_year(table: Table, name: str) -> BoolArray:
    return table.fields[name].where(dates.is_bare_year) if name in table else np.zeros(len(table.rows), dtype=bool)


def _refuse_default_date(table: Table, born: FloatArray) -> None:
    """Many systems fill an unknown date with one day, such as 1 January 1970, which could also be real."""
    days, counts = np.unique(born[table.kept], return_counts=True)
    if len(days) < 6 or counts.max() < max(3, 2 * np.sort(counts)[-2]):
        return
    day, texts = days[counts.argmax()], [dates.to_text(day) for day in days[:500]]
    rows, stated = born == day, set(map(word_key, table.reading.values))
    word = table.fields["commissioned"].shown(int(rows.argmax()))
    new_years = sum(text.endswith("-01-01") for text in texts) / len(texts)
    if not dates.to_text(day).endswith("-01-01") or new_years > 0.3 or word_key(word) in stated:
        return
    advice, real = "Enter the real dates.", remedy("If it is real, say so", values={word: "real"})
    if day == 0 or (day == days[0] and days[1] - day > 3653):
        what = '"{}" looks like a placeholder for an unknown date'
        table.refuse(rows, "commissioned", what, advice, real, code="default-date")
    else:
        table.note(f'{counted(rows.sum(), "unit")} share the date "{word}". Is it known? {advice}', real)


def _name_predecessors(
    table: Table, names: NDArray[Any], born: FloatArray, retired: FloatArray
) -> tuple[NDArray[Any], IntArray]:
    """A new transformer may take over the name of the one that it replaces, which is then told by its last year.

    Returns the names, and for each row that of the unit before it, or -1.
    """
    earlier, keys = np.full(len(names), -1), unit_keys(names)
    rows = np.flatnonzero(table.kept & keys.duplicated(keep=False))
    rows = rows[np.lexsort((retired[rows], keys[rows].factorize()[0]))]
    old, new = rows[:-1], rows[1:]
    follows = (keys[old] == keys[new]) & (born[old] < born[new]) & (np.abs(born[new] - retired[old]) < _LONGEST_GAP)
    if not follows.any():
        return names, earlier
    old, names = old[follows], names.copy()
    earlier[new[follows]] = old
    names[old] = [f"{names[row]} (until {dates.to_text(retired[row])[:4]})" for row in old]
    table.note(f"a later unit has the same name, so each job goes by its date: {listed(names[old].tolist(), 4)}.")
    return names, earlier


def require_names_and_dates(table: Table, end: float) -> None:
    """A column that is mapped as the `age` stands in for the year of commissioning."""
    if "age" in table and "commissioned" not in table:
        ages, year = table.amounts("age", np.nan), int(dates.to_text(end)[:4])
        table.refuse(ages > 120, "age", "{} is not an age in years", "Give the years since it went into service.")
        column = table.fields.pop("age")
        table.fields["commissioned"] = Column.of(column.header, year - np.floor(ages))
        table.fields["commissioned"].parts = [column]
        table.note(f'"{column.header}" is taken as the age in {year}, the last year of the records.')
    table.require("unit", "commissioned")


def read_register(table: Table, begin: float, end: float) -> Register:
    require_names_and_dates(table, end)
    refuse_misspelt(table, ["retired"])
    table.set_aside_duplicates()
    names = table.text("unit")
    keys = unit_keys(names)
    whole = set_aside_parts(table, keys)
    states = np.full(len(names), UNKNOWN_STATE, dtype=object)
    if "status" in table:
        states = service_states(table, table.fields["status"])
        table.record_words(table.fields["status"], states)
    ask_about_spares(table, states)
    spare = table.kept & (states == SPARE_STATE)
    if spare.any():
        table.set_aside(spare & np.isnan(some_day(table.fields["commissioned"])), _A_SPARE)
    born = np.floor(table.dates("commissioned", alike=["retired", "status_date"]))
    _refuse_default_date(table, born)
    retired = retirement_dates(table, states, end)
    undated = table.kept & np.isin(states, (SPARE_STATE, UNDATED_STATE)) & np.isinf(retired)
    _find_planned_retirements(table)
    retires = np.minimum(retired, days_or_never(table, "planned_retirement"))
    ask_about_hidden_retirements(table, born, np.where(undated, end, retired))
    if not table.asked:
        refuse_undated_retirements(table, np.isinf(retired) & ~undated)
    ask_about_equipment(table, table.unexplained())
    ask_about_quantities(table, table.kept, "units")
    names, earlier = _name_predecessors(table, names, born, retired)
    keys = unit_keys(names) if (earlier >= 0).any() else keys
    again = table.repeats(keys)
    if again.any():
        ask_about_second_part(table, pd.DataFrame({"unit": keys}))
    what = "{} is a duplicate of an earlier unit, with other details"
    table.refuse(again, "unit", what, "Keep one row for each unit.")

    def dated(row: int) -> str:
        return f"retired on {dates.to_text(retired[row])}, before it was commissioned ({dates.to_text(born[row])})"

    table.refuse(retired < born, "retired", dated, TWO_DATES)
    usable = table.kept.copy()
    table.set_aside(retired < begin, "retired before the records begin")
    table.set_aside(born > end, "commissioned after the records end")
    why, reason, words_of_failure = why_retired(table)
    ask_about_sheets_of_failed_units(table, why == "unexplained")
    why = np.where(spare & (why == "unexplained"), "unrelated", why)
    widest = (
        born - _HALF_A_YEAR[0] * _is_year(table, "commissioned"),
        retired + _HALF_A_YEAR[1] * _is_year(table, "retired"),
    )
    aliases = unit_keys(table.text("alias", required=False)) if "alias" in table else None
    return Register(
        names=names,
        keys=keys,
        commissioned=born,
        retired=retired,
        usable=usable,
        why=why,
        reason=reason,
        words_of_failure=words_of_failure,
        left_out=table.left_out,
        retires=retires,
        liquids=liquids_in(table),
        spare=spare,
        undated=undated,
        widest_service=widest,
        whole=whole,
        earlier=earlier,
        aliases=aliases,
    )


def with_dates_from_the_log(register: Register, table: Table, seen: Seen, window: tuple[float, float]) -> Register:
    """A year alone gives way to a job in that year. An undated unit served until its last job, and a spare until its
    last failure; those with none are set aside.
    """

    def last(rows: BoolArray, days: FloatArray = seen.day) -> FloatArray:
        return latest(seen.unit[rows], days[rows], len(register.names), -np.inf)

    born = np.minimum(register.commissioned, -last(seen.fitted, -seen.day))
    ended = np.where(register.spare, last(seen.failed), last(np.ones(len(seen.day), dtype=bool)))
    never = register.undated & (ended < born)
    retired = np.where(register.undated & ~never, ended, np.maximum(register.retired, last(seen.fitted)))
    table.set_aside(never & register.spare, _A_SPARE)
    what, advice = '"{}", but the log has no job of this unit to date that by', "Add its failure to the log."
    table.refuse(never & (register.why == "failed"), "status", what, advice)
    table.set_aside(never, "left service on a day that is not known", note=True)
    table.set_aside(retired < window[0], "retired before the records begin")
    retires = np.where(register.retires == register.retired, retired, np.minimum(register.retires, retired))
    return replace(register, commissioned=born, retired=retired, retires=retires)
