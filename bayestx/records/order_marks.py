"""The marks that tell a log's orders apart in columns that no vocabulary knows."""

from __future__ import annotations

import json
import re

from bayestx.bands import BoolArray
from bayestx.records import vocabulary
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.numbers import is_missing
from bayestx.tables.reading import Guess
from bayestx.tables.table import Table
from bayestx.tables.words import is_code

_MOST_VALUES = 12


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


def leaving_out(table: Table, column: Column, rows: BoolArray, why: str) -> tuple[str, Guess]:
    """The flags and the line of a study that leave out these rows, and the same as a guess."""
    key, values, others = "exclude", list(column.tally(rows)), list(column.tally(table.kept & ~rows))
    # Dates and numbers differ from row to row, so the rows to keep are the ones to name.
    numbered = len(values) > 1 or any(len(re.findall(r"\d", text)) > 2 for text in values)
    if others and numbered and not any(is_filled(text or None) for text in others):
        key, values = "where", others
    values = values[:_MOST_VALUES]
    flags = " ".join(f'--{key} "{column.header}={text}"' for text in values)
    header, value = (
        json.dumps(part, ensure_ascii=False) for part in (column.header, values if values[1:] else values[0])
    )
    return f"{flags}, or {key} = {{ {header} = {value} }} in a study", Guess(key, column.header, values, why)


def ignoring(column: Column) -> str:
    return f'--ignore "{column.header}", or ignore = ["{column.header}"] in a study'


def tells_work(table: Table, column: Column) -> bool:
    """Whether a column of states holds kinds of job, or what an inspection found."""
    keys = [word_key(text) for text in column.tally(table.kept) if text and not is_code(text)]
    kinds = {vocabulary.WORK.get(key) for key in keys} - {None}
    return bool(kinds & {"defect", "repair"}) and len(keys) > 1
