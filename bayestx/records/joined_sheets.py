"""Sheets and files that were joined, held against what their names say."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bayestx.bands import BoolArray
from bayestx.questions import remedy
from bayestx.records import clues
from bayestx.tables.reading import mapping
from bayestx.tables.sheet_names import CANCELLED, PLANNED, RETIRED, RUNNING, SHEET_NAME, kind_of_sheet
from bayestx.tables.table import Table


def _rows_of(table: Table, named: Sequence[bool]) -> BoolArray:
    """A word that all the names share tells no rows apart."""
    if table.origin is None or all(named) or any(column.header == SHEET_NAME for column in table.ignored):
        return np.zeros(len(table.rows), dtype=bool)
    return np.array(named)[table.origin] & table.kept


def _rows_named(table: Table, *kinds: str) -> BoolArray:
    """The rows of the sheets whose names say one of these."""
    return _rows_of(table, [kind_of_sheet(name) in kinds for name in table.origin_names])


def _ask(table: Table, code: str, rows: BoolArray, meaning: str, doubt: str, leave: bool, read: bool) -> None:
    """The answers: `leave` out the sheets of these rows, `read` their names as a column, or ignore the names."""
    if table.origin is None or not rows.any() or (meaning in table and table.fields[meaning].header == SHEET_NAME):
        return
    text, answers = f"by the name of its sheet or file, {doubt}.", []
    doubted = {table.origin_names[part] for part in np.unique(table.origin[rows])}
    if leave and doubted < set(table.sheets):
        answers.append(remedy("Leave that sheet out", sheet=[name for name in table.sheets if name not in doubted]))
    elif leave:
        text += " Leave that file out of those that you name."
    if read and meaning in table:
        text += f' If the name is right, correct its "{table.fields[meaning].header}".'
    elif read:
        answers.append(mapping("To read the names as a column", **{meaning: SHEET_NAME}))
    table.ask(code, text, *answers, table.ignoring("If the name misleads, say so", SHEET_NAME), at=table.place(rows))


def ask_about_sheets_of_jobs(table: Table, defect: BoolArray) -> None:
    doubt = "this order was cancelled, but no column says so"
    _ask(table, "cancelled-sheet", _rows_named(table, CANCELLED), "status", doubt, leave=True, read=False)
    doubt = "this is planned work, but it would count as a defect"
    _ask(table, "planned-sheet", _rows_named(table, PLANNED) & defect, "work", doubt, leave=True, read=True)


def ask_about_sheets_of_lives(table: Table, failed: BoolArray, has_state: bool) -> None:
    cancelled = _rows_named(table, CANCELLED)
    _ask(table, "cancelled-sheet", cancelled, "event", "this row was cancelled", leave=True, read=False)
    # A unit may well be scrapped because it failed, if a column says so.
    rows = _rows_named(table, RUNNING, PLANNED) if has_state else _rows_named(table, RUNNING, PLANNED, RETIRED)
    doubt = "this unit may not have failed, but it would count as a failure"
    _ask(table, "sheet-of-survivors", rows & failed, "event", doubt, leave=False, read=True)


def ask_about_sheets_of_failed_units(table: Table, unexplained: BoolArray) -> None:
    named = [not kind_of_sheet(name) and clues.says(clues.FAILURE, name) for name in table.origin_names]
    doubt = "this unit failed, but no column says so"
    _ask(table, "sheet-of-failures", _rows_of(table, named) & unexplained, "status", doubt, leave=False, read=True)


def refuse_undated_retirements(table: Table, undated: BoolArray) -> None:
    table.refuse(
        _rows_named(table, RETIRED) & undated,
        None,
        "by the name of its sheet or file, this unit has left service, but it has no retirement date",
        'Enter the date in a column "retired". If it is in service, move its row or rename the sheet.',
    )
