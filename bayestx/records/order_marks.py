"""The marks that tell a log's orders apart in columns that no vocabulary knows."""

from __future__ import annotations

import re

from bayestx.bands import BoolArray
from bayestx.questions import Remedy, remedy
from bayestx.records import vocabulary
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.numbers import is_missing
from bayestx.tables.table import Table
from bayestx.tables.words import is_code
from bayestx.words import counted


def ticked_rows(table: Table, column: Column) -> BoolArray | None:
    """For a column of yes and no."""
    if (
        len(column.cells) > 8
        or not {word_key(text) for text in column.tally(table.kept)} <= vocabulary.YES | vocabulary.NO
    ):
        return None
    return column.where(lambda cell: word_key(cell) in vocabulary.YES)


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
