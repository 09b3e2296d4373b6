"""A table with a row for each unit and the number of its failures, which is no number of units.

Its units are taken to have been repaired, and their counts are fitted as they are. A lifetime law can use only whether
each unit's first failure came before its age. To invent dates would make the fit look surer than it is.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import IntArray
from bayestx.questions import mapping, remedy
from bayestx.records.lexicon import clues
from bayestx.records.life_tables.dated_columns import birth_column
from bayestx.records.life_tables.dated_units import read_births_and_ages, records_window
from bayestx.records.life_tables.outcomes import FAILURE, LEFT, RUNNING, has_state, read_states
from bayestx.tables.column import Column
from bayestx.tables.headers import looks_like_id, signs
from bayestx.tables.table import Table
from bayestx.units import DAYS_PER_YEAR, PER_YEAR, unit_named
from bayestx.words import counted

_PERHAPS_FAILURES = signs(r"outage|trip|repair|incident")
_NO_COUNT = signs(r"age\b|time\b|hours|days|cost|rate|code|mode|cause|class|type|current|level|at\b|planned")


def _counts_failures(table: Table, column: Column) -> bool:
    """Whole numbers under a header that speaks of failures, with none for some units."""
    named = clues.says(clues.FAILURE, column.header) or clues.says(_PERHAPS_FAILURES, column.header)
    if not named or clues.says(_NO_COUNT, column.header):
        return False
    values = column.rough_numbers()
    counts = np.empty(0) if values is None else np.nan_to_num(values[table.kept])
    return bool(len(counts) and (counts % 1 == 0).all() and counts.min() == 0 and 0 < counts.max() < 1000)


def _has_a_row_a_unit(table: Table) -> bool:
    def names_each_row(column: Column) -> bool:
        return bool(column.filled()[table.kept].all()) and not table.repeats(column.name_codes()).any()

    if not table.lacks("unit"):
        return "unit" in table and names_each_row(table.fields["unit"])
    for column in filter(names_each_row, table.unexplained()):
        if clues.says(clues.NAME, column.header) or all(map(looks_like_id, column.texts(50) or [""])):
            answers = mapping("If so", unit=column.header), mapping("If a row stands for several units", unit="")
            text = f'is each row one unit, named in "{column.header}", with the number of its own failures?'
            table.stop("unit-rows", text, *answers, why="each name stands once")
    return False


def find_failure_counts(table: Table) -> bool:
    """If so, the field `failures` holds them, in one column or in several, such as one for each component."""
    if {"at_risk", "survivors", "lower", "upper", "gap", "start"} & table.fields.keys():
        return False
    # Beside a state, a column of trips is only a fact about the unit.
    others = [] if has_state(table) or "event" in table.stated else table.unexplained()
    columns = [column for column in table.mapped_or("count", others) if _counts_failures(table, column)]
    if not columns or not ("time" in table or birth_column(table)):
        return False
    may_be_a_state = table.words_in(columns[0]) <= {"0", "1", ""} and len(columns) == 1 and not has_state(table)
    if (may_be_a_state and "time" in table and "count" not in table.stated) or not _has_a_row_a_unit(table):
        return False
    if "count" not in table.stated:
        header, columns = columns[0].header, [c for c in columns if clues.says(clues.FAILURE, c.header)]
        if not columns:
            answers = mapping("If so", count=header), mapping("If each row is one failure, at its age", event="")
            table.stop("failures-of-units", f'does column "{header}" count each unit\'s failures?', *answers)
    table.fields.pop("count", None)
    table.fields["failures"] = Column.joined(columns)
    _put_on_the_calendar(table)
    return True


def _put_on_the_calendar(table: Table) -> None:
    """The ages may follow from dates, and the counts may cover only the years since the records began."""
    if "time" in table and not table.reading.records_begin:
        return
    if "time" not in table and (births := birth_column(table)):
        table.use("installed", births)
    born, ages = read_births_and_ages(table)
    begin, end = records_window(table, born, ages, None, needs_begin=False)
    if born is not None:
        ages = (end - born) / DAYS_PER_YEAR
        table.set_aside(ages <= 0, "commissioned after the records end", note=True)
        table.fields["time"] = replace(Column.of("age", ages), unit="years")
    if "entry" not in table and np.isfinite(begin):
        per_year = PER_YEAR[unit_named(table.fields["time"].unit) or "years"]
        entry = np.maximum(ages - (end - begin) / DAYS_PER_YEAR, 0) * per_year
        table.fields["entry"] = Column.of("age when the records begin", entry)


def failure_counts(table: Table) -> IntArray:
    """Of each row. A column that is the total of the others is not added to them."""
    whole, columns = table.fields["failures"], []
    for part in whole.parts:
        table.use("failures", part)
        columns.append(table.counts("failures", 0.0))
    table.fields["failures"] = whole
    counts = np.sum(columns, axis=0)
    return np.nan_to_num(next((total for total in columns if (2 * total == counts)[table.kept].all()), counts)).astype(
        np.int64
    )


def all_serve_on(table: Table) -> bool:
    return not has_state(table) or bool((read_states(table) == RUNNING)[table.kept].all())


def states_from_counts(table: Table) -> NDArray[np.object_]:
    """A unit that has failed did so before its age, unless a state says that its only failure ended it."""
    states = read_states(table) if has_state(table) else np.full(len(table.rows), RUNNING, dtype=object)
    return np.where(failure_counts(table) > (states == FAILURE), LEFT, states)


def note_on_counts(table: Table, all_fitted: bool) -> None:
    counts, undated = failure_counts(table), table.kept & (states_from_counts(table) == LEFT)
    if not undated.any():
        return
    failures, units = counted(counts[table.kept].sum(), "failure"), counted(table.kept.sum(), "unit")
    text = f"it counts {failures} in {units}, with no dates. "
    if all_fitted:
        text += "Each unit is taken to have been repaired, and to be in service still. "
    else:
        text += f"So the fit uses only that {undated.sum():,} of them first failed at some time before their age, and "
        text += "a forecast covers only those that never failed. "
    text += 'For more, give each failure\'s year in columns such as "Failure 1" and "Failure 2".'
    today = dt.date.today()
    recent = remedy(
        "If the counts cover only some years, give those, such as the last twenty",
        records_begin=dt.date(today.year - 20, 1, 1),
        records_end=today,
    )
    table.note(text, *([] if "entry" in table else [recent]), at=table.place(column=table.fields["failures"]))
