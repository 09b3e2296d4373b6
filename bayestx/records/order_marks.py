"""The marks that tell a log's orders apart in columns that no vocabulary knows."""

from __future__ import annotations

from bayestx.bands import BoolArray
from bayestx.records import vocabulary
from bayestx.tables.column import Column, word_key
from bayestx.tables.table import Table
from bayestx.tables.words import is_code


def ticked_rows(table: Table, column: Column) -> BoolArray | None:
    """For a column of yes and no."""
    if (
        len(column.cells) > 8
        or not {word_key(text) for text in column.tally(table.kept)} <= vocabulary.YES | vocabulary.NO
    ):
        return None
    return column.where(lambda cell: word_key(cell) in vocabulary.YES)


def flags_for(key: str, column: Column, rows: BoolArray) -> str:
    return " ".join(f'--{key} "{column.header}={text}"' for text in list(column.tally(rows))[:12])


def tells_work(table: Table, column: Column) -> bool:
    """Whether a column of states holds kinds of job, or what an inspection found."""
    keys = [word_key(text) for text in column.tally(table.kept) if text and not is_code(text)]
    kinds = {vocabulary.WORK.get(key) for key in keys} - {None}
    return bool(kinds & {"defect", "repair"}) and len(keys) > 1
