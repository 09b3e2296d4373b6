"""What tells rows apart outside the known columns: a tick, a filled cell, or the name of their sheet."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from bayestx.bands import BoolArray
from bayestx.questions import Remedy, mapping, remedy
from bayestx.records.lexicon import clues, vocabulary
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.numbers import is_missing
from bayestx.tables.sheets import CANCELLED, PLANNED, RETIRED, RUNNING, SHEET_NAME, kind_of_sheet
from bayestx.tables.table import Table
from bayestx.tables.words import is_code
from bayestx.words import counted


def ticked_rows(table: Table, column: Column) -> BoolArray | None:
    """For a column of yes and no."""
    if len(column.cells) <= 8 and table.words_in(column) <= vocabulary.YES | vocabulary.NO:
        return column.where(lambda cell: word_key(cell) in vocabulary.YES)
    return None


def is_filled(cell: object) -> bool:
    """Exports also write a zero, a dash or a placeholder date for nothing."""
    if is_missing(cell) or word_key(cell) in vocabulary.NO or not as_text(cell).strip("0-"):
        return False
    is_date = not as_text(cell).isdigit()  # and not the number of an order
    return not (is_date and dates.is_placeholder(cell, dates.readings(cell)[0]))


def leaving_out(table: Table, text: str, column: Column, rows: BoolArray) -> Remedy:
    """The remedy that leaves out these rows, by what the column holds in them."""
    values, others = list(column.tally(rows)), list(column.tally(table.kept & ~rows))
    # Dates and numbers differ from row to row, so the rows to keep are the ones to name.
    numbered = len(values) > 1 or any(len(re.findall(r"\d", value)) > 2 for value in values)
    if others and numbered and not any(is_filled(other or None) for other in others):
        return remedy(text, where={column.header: others})
    return table.excluding(text, column.header, values)


def ask_to_leave_out(
    table: Table,
    code: str,
    column: Column,
    rows: BoolArray,
    what: str,
    why: str,
    keep: str = "Or keep them",
    leave: str = "Leave them out",
) -> None:
    """About rows that the column seems to mark as `what`. `leave` and `keep` lead into the two answers."""
    count, example = counted(rows.sum(), "row"), table.row_name(int(rows.argmax()))
    text = f'column "{column.header}" seems to mark {count} as {what}, such as {example}.'
    table.ask(code, text, leaving_out(table, leave, column, rows), table.ignoring(keep, column.header), why=why)


def tells_work(table: Table, column: Column) -> bool:
    """Whether a column of states holds kinds of job, or what an inspection found."""
    keys = [word_key(text) for text in column.tally(table.kept) if text and not is_code(text)]
    kinds = {vocabulary.WORK.get(key) for key in keys} - {None}
    return bool(kinds & {"defect", "repair"}) and len(keys) > 1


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
    what = "by the name of its sheet or file, this unit has left service, but it has no retirement date"
    advice = 'Enter the date in a column "retired". If it is in service, move its row or rename the sheet.'
    table.refuse(_rows_named(table, RETIRED) & undated, None, what, advice)
