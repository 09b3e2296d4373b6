"""A table with a row for each unit and the dates or ages of its failures beside it, to the events of each unit's life.

A unit's start is its date of commissioning, or else follows from its age at the end of the records.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError
from bayestx.questions import Remedy, mapping, remedy
from bayestx.records.kinds.histories import END, FAILURE, RETIRED, START, latest
from bayestx.records.kinds.statements import Events
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.life_tables.dated_columns import one_date_each
from bayestx.records.life_tables.outcomes import has_state, state_column, state_words
from bayestx.records.row_marks import ticked_rows
from bayestx.records.unit_names import find_local_names, join_places
from bayestx.tables import dates
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import signs
from bayestx.tables.table import Table
from bayestx.tables.words import is_code, read_words
from bayestx.units import DAYS_PER_YEAR, PER_YEAR, unit_named
from bayestx.words import counted

_ONLY_THE_LAST = signs(r"last|latest|most recent")
_HALF_A_YEAR = 184  # days. A year alone stands for 1 July, so a date in that year may lie so far to either side.
_FAILED, _GONE, _SERVING, _SPARE = "failure", "retired", "running", "spare"
_STATES = (
    {word: _GONE if state == "retired" else _SERVING for word, state in vocabulary.SERVICE_STATES.items()}
    | {word: state for word, state in vocabulary.STATUS.items() if state in (_FAILED, _SERVING)}
    | {"repaired": _SERVING, "replaced": _FAILED, "spare": _SPARE}
    | {word: _SPARE for word, state in vocabulary.SERVICE_STATES.items() if state == _SPARE}
)


@dataclass(frozen=True)
class _Lives:
    """For each row, in days since 1970."""

    start: FloatArray
    failures: FloatArray  # (row, failure), with NaN where there is none
    left: FloatArray  # infinite for a unit in service, and minus infinity for one that left at no known date
    last_seen: FloatArray  # for a unit in service
    begin: float
    end: float


def _per_year(table: Table) -> float:
    return PER_YEAR[unit_named(table.fields["time"].unit) or "years"]


def _columns_of(table: Table, name: str) -> list[Column]:
    """With one date to a cell."""
    whole = [table.fields[name]] if name in table else []
    return [single for column in whole for part in column.parts or [column] for single in one_date_each(part)]


def _failure_days(table: Table) -> FloatArray:
    """Since 1970, or since the unit was new where the table gives ages."""
    columns = table.fields["failure_age"].parts if "failure_age" in table else _columns_of(table, "failure_date")
    parts = {f"failure {place}": column for place, column in enumerate(columns)}
    table.fields |= parts
    if "failure_age" in table:
        days = [table.amounts(name, np.nan) * DAYS_PER_YEAR / _per_year(table) for name in parts]
    else:
        days = [table.dates(name, required=False, alike=[*parts, "installed", "retired"]) for name in parts]
    table.fields = {name: column for name, column in table.fields.items() if name not in parts}
    table.notes = list(dict.fromkeys(table.notes))
    return np.column_stack(days or [np.full(len(table.rows), np.nan)])


def _states(table: Table, repeated: bool) -> NDArray[Any]:
    """One of `_STATES` for each row, or "" if the table does not say."""
    column, name = state_column(table), "event" if "event" in table else "censored"
    for ticks in [column] if column else table.unexplained():
        if clues.says(clues.SERVICE, ticks.header) and (serving := ticked_rows(table, ticks)) is not None:
            table.use(name if column else "event", ticks)
            states = np.where(serving | ~ticks.filled(), _SERVING, _GONE).astype(object)
            table.record_words(ticks, states)
            return states
    # Beside several dates, "Failed: yes" does not say whether the unit is still there.
    words = table.words_in(column) - {""} if column else set()
    if column is None or (repeated and all(map(is_code, words)) and not words & {*map(word_key, table.reading.values)}):
        return np.full(len(table.rows), "", dtype=object)
    states = read_words(table, name, state_words(table, name, _STATES), default=_SERVING)
    table.set_aside(states == _SPARE, "a spare, which is not in service", note=True)
    return states


def read_births_and_ages(table: Table) -> tuple[FloatArray | None, FloatArray]:
    """The days on which the units were new, if a column gives them, and their ages in years or else NaN."""
    born = table.dates("installed", alike=["retired"]) if "installed" in table else None
    if "time" not in table:
        return born, np.full(len(table.rows), np.nan)
    return born, table.durations("time", None if born is None else np.nan) / _per_year(table)


def records_window(
    table: Table, born: FloatArray | None, ages: FloatArray, failures: FloatArray | None, needs_begin: bool
) -> tuple[float, float]:
    """The first and the last day of the records. Without `needs_begin`, they may go back to when units were new."""
    stated = table.reading.records_begin, table.reading.records_end
    begin, end = (np.nan if date is None else dates.to_days(date) for date in stated)
    begin = -np.inf if np.isnan(begin) and not needs_begin else begin
    if np.isnan(end) and born is not None and np.isfinite(reached := (born + ages * DAYS_PER_YEAR)[table.kept]).any():
        end = np.fmax.reduce(np.ravel([] if failures is None else failures), initial=np.nanquantile(reached, 0.75))
    if begin >= end:
        raise InputError(f"{table.source}: its records would end before they begin. Correct one of the two dates.")
    if not np.isnan(begin + end):
        return begin, end
    table.finish()
    last = dt.date.today() if np.isnan(end) else dt.date.fromisoformat(dates.to_text(end))

    def since(text: str, earliest: FloatArray) -> Remedy:
        year = int(dates.to_text(np.nanmin(earliest[table.kept], initial=dates.to_days(last)))[:4])
        return remedy(text, records_begin=stated[0] or dt.date(year, 1, 1), records_end=last)

    births = dates.to_days(last) - (ages + 1) * DAYS_PER_YEAR if born is None else born
    answers = [since("If they go back to when each unit was new", births)]
    if failures is not None:
        answers.insert(0 if needs_begin else 1, since("If they begin in the year of the first failure", failures))
    text = "between which dates would every failure have been recorded? Put your own dates in the answer."
    if born is None:
        text = f'"{table.fields["time"].header}" looks like the age at the end of the records, so {text}'
        if failures is not None and not needs_begin:
            lead = (
                "If a failed unit's age is that at which it failed" if has_state(table) else "If all failed at that age"
            )
            answers.append(mapping(lead, failure_date=""))
    table.stop("records-dates", text, *answers, why="the table does not give these dates, so check them")


def _births(table: Table, ages: FloatArray, end: float) -> FloatArray:
    """From the ages. Beside bare years, an age is the difference of two years."""
    columns = [*_columns_of(table, "failure_date"), *_columns_of(table, "retired")]
    if all(cell is None or dates.is_bare_year(cell) for column in columns for cell in column.cells):
        end = dates.to_days(dt.date(int(dates.to_text(end)[:4]), 7, 1))
    return end - ages * DAYS_PER_YEAR


def _refuse_other_counts(table: Table, failed: IntArray) -> None:
    if "count" in table:
        what, advice = "{} is not the number of this row's dates of failure", "Give a date for each, if only a year."
        answers = mapping("To go by the counts alone", failure_date=""), mapping("To go by the dates alone", count="")
        table.refuse(table.counts("count", 0.0) != failed, "count", what, advice, *answers, code="dates-or-counts")
    elif "failure_date" in table and all(clues.says(_ONLY_THE_LAST, h) for h in table.fields["failure_date"].headers()):
        table.note("each unit's latest failure is taken as its only one. Add the dates of any earlier ones.")


def _read_lives(table: Table, unit: IntArray) -> _Lives:
    days = _failure_days(table)
    failed = np.isfinite(days).sum(axis=1)
    repeated = days.shape[1] > 1 or bool(table.repeats(unit).any())
    _refuse_other_counts(table, failed)
    states = _states(table, repeated)
    retired = table.dates("retired", False, ["installed"]) if "retired" in table else np.full(len(unit), np.nan)
    days[:, 0] = np.where((states == _FAILED) & (failed == 0), retired, days[:, 0])
    born, ages = read_births_and_ages(table)
    if "failure_age" in table:
        begin, end, start = -np.inf, np.inf, np.zeros(len(unit))
    else:
        begin, end = records_window(table, born, ages, days, needs_begin=repeated)
        start = _births(table, ages, end) if born is None else born

    of_rows = np.fmax.reduce(days, axis=1, initial=-np.inf, where=table.kept[:, None])
    last_failure = latest(unit, of_rows, unit.max() + 1, -np.inf)[unit]
    unsaid = (states == "") & np.isfinite(last_failure) & ("retired" not in table)
    if (unsaid & table.kept).any():
        fate = "was repaired, and is in service" if repeated else "has left service"
        table.note(f'no column "status" says otherwise, so each unit that failed is taken as one that {fate}.')
    ended = np.isin(states, (_FAILED, _GONE)) | (unsaid & (not repeated))
    left = np.where(np.isnan(retired), np.where(ended, last_failure, np.inf), retired)
    table.set_aside((states == _GONE) & (left == -np.inf), "left service on a day that is not known", note=True)
    if (unfailed := table.kept & np.isfinite(left) & np.isinf(last_failure)).any():
        table.note("left service with no date of failure, and so counts as not failed.", at=table.places(unfailed, 8))
    seen = start + ages * DAYS_PER_YEAR if born is None else np.full(len(unit), end)
    return _Lives(start, days, left, seen, begin, end)


def _refuse_contradictions(table: Table, unit: IntArray, lives: _Lives) -> None:
    of_start, correct = "installed" if "installed" in table else "time", "Correct one of the two."
    what = "this unit has left service, but no date says when"
    table.refuse(lives.left == -np.inf, "event", what, "Enter the date, if only a year.")
    other_start = table.repeats(unit) & ~table.repeats(unit, lives.start)
    table.refuse(other_start, of_start, "an earlier row of this unit has another", "Give each unit its own name.")
    early = np.fmin(np.fmin.reduce(lives.failures, axis=1), lives.left) < lives.start - _HALF_A_YEAR
    table.refuse(early, of_start, "by {}, the unit failed or left before it was new", correct)
    late = np.fmax.reduce(lives.failures, axis=1) > lives.left + _HALF_A_YEAR
    table.refuse(late, "retired", "it failed after it left service on {}", correct)


def read_dated_events(table: Table, group: IntArray, per_year: float) -> tuple[Events, NDArray[Any]]:
    """As `read_events` gives them, with so many units of time to a year."""
    per_year = _per_year(table) if "failure_age" in table else per_year
    for column in table.unexplained():
        if table.lacks("unit") and clues.says(clues.NAME, column.header) and not table.repeats(column.codes).any():
            table.use("unit", column)
    find_local_names(table)
    join_places(table)
    if "unit" in table:
        names = table.text("unit")
        table.set_aside_duplicates()
    else:
        names = np.array([table.row_name(row) for row in range(len(table.rows))], dtype=np.object_)
    unit = pd.MultiIndex.from_arrays([group, names]).factorize()[0]
    lives = _read_lives(table, unit)
    _refuse_contradictions(table, unit, lives)
    table.set_aside(lives.left < lives.begin, "left service before the records begin", note=True)
    table.set_aside(lives.start > lives.end, "commissioned after the records end", note=True)
    within = (lives.failures >= lives.begin) & (lives.failures < lives.end + 1) & table.kept[:, None]
    if (outside := np.isfinite(lives.failures) & ~within & table.kept[:, None]).any():
        text = f"{counted(outside.sum(), 'failure')} outside the dates of the records, and not counted."
        table.note(text, at=table.places(outside.sum(axis=1) > 0, 8))

    def events(rows: BoolArray, day: FloatArray | float, kind: int) -> Events:
        age = np.where(day > lives.start, day - lives.start, _HALF_A_YEAR / 2)[rows]
        return Events(np.flatnonzero(rows), age / DAYS_PER_YEAR * per_year, np.full(rows.sum(), kind))

    first, gone = table.kept & ~table.repeats(unit), lives.left < lives.end + 1
    failures = (events(rows, days, FAILURE) for rows, days in zip(within.T, lives.failures.T, strict=True))
    whole = reduce(Events.joined, failures, events(first & (lives.start < lives.begin), lives.begin, START))
    ends = events(first & gone, lives.left, RETIRED).joined(events(first & ~gone, lives.last_seen, END))
    # By years alone, a unit's last failure may seem to come after its end.
    reached = latest(unit[whole.unit], whole.time, unit.max() + 1)
    return whole.joined(replace(ends, time=np.maximum(ends.time, reached[unit[ends.unit]]))), names
