"""Sheets and files that were joined, held against what their names say."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bayestx.bands import BoolArray
from bayestx.records import clues
from bayestx.tables.sheet_names import CANCELLED, PLANNED, RETIRED, RUNNING, SHEET_NAME, kind_of_sheet
from bayestx.tables.table import Table

_LEAVE = "Leave that sheet or file out of those that you name"


def _rows_of(table: Table, named: Sequence[bool]) -> BoolArray:
    """A word that all the names share tells no rows apart."""
    if table.origin is None or all(named) or any(column.header == SHEET_NAME for column in table.ignored):
        return np.zeros(len(table.rows), dtype=bool)
    return np.array(named)[table.origin] & table.kept


def _rows_named(table: Table, *kinds: str) -> BoolArray:
    """The rows of the sheets whose names say one of these."""
    return _rows_of(table, [kind_of_sheet(name) in kinds for name in table.origin_names])


def _ask(table: Table, rows: BoolArray, meaning: str, doubt: str, remedy: str) -> None:
    if rows.any() and not (meaning in table and table.fields[meaning].header == SHEET_NAME):
        table.ask(
            f"{table.place(int(rows.argmax()))}: by the name of its sheet or file, {doubt}. {remedy} If the name "
            f'misleads, say so: ignore = ["{SHEET_NAME}"] (--ignore "{SHEET_NAME}").'
        )


def _from_names(table: Table, meaning: str) -> str:
    if meaning in table:
        return f'correct its "{table.fields[meaning].header}"'
    return f'read the names as a column: columns = {{ {meaning} = "{SHEET_NAME}" }} (--column "{meaning}={SHEET_NAME}")'


def ask_about_sheets_of_jobs(table: Table, defect: BoolArray) -> None:
    doubt = "this order was cancelled, but no column says so"
    _ask(table, _rows_named(table, CANCELLED), "status", doubt, f"{_LEAVE}.")
    doubt = "this is planned work, but it would count as a defect"
    _ask(table, _rows_named(table, PLANNED) & defect, "work", doubt, f"{_LEAVE}, or {_from_names(table, 'work')}.")


def ask_about_sheets_of_lives(table: Table, failed: BoolArray, has_state: bool) -> None:
    _ask(table, _rows_named(table, CANCELLED), "event", "this row was cancelled", f"{_LEAVE}.")
    # A unit may well be scrapped because it failed, if a column says so.
    rows = _rows_named(table, RUNNING, PLANNED) if has_state else _rows_named(table, RUNNING, PLANNED, RETIRED)
    doubt = "this unit may not have failed, but it would count as a failure"
    _ask(table, rows & failed, "event", doubt, f"To tell the two apart, {_from_names(table, 'event')}.")


def ask_about_sheets_of_failed_units(table: Table, unexplained: BoolArray) -> None:
    named = [not kind_of_sheet(name) and clues.says(clues.FAILURE, name) for name in table.origin_names]
    doubt = "this unit failed, but no column says so"
    _ask(table, _rows_of(table, named) & unexplained, "status", doubt, f"To count it, {_from_names(table, 'status')}.")


def refuse_undated_retirements(table: Table, undated: BoolArray) -> None:
    table.refuse(
        _rows_named(table, RETIRED) & undated,
        None,
        "by the name of its sheet or file, this unit has left service, but it has no retirement date",
        'Enter the date in a column "retired". If it is in service, move its row or rename the sheet.',
    )
