"""Whether a column holds dates, judged by its cells."""

from __future__ import annotations

import re

import numpy as np

from bayestx.bands import FloatArray
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text
from bayestx.tables.numbers import is_error, is_missing


def _day_of(cell: object) -> float | None:
    return next((day for day in dates.readings(cell) if day is not None), None)


def is_no_date(cell: object) -> bool:
    return is_missing(cell) or is_error(cell) or dates.is_placeholder(cell, _day_of(cell))


def some_day(column: Column) -> FloatArray:
    """NaN where a cell is no date in either order of day and month."""
    return np.array([None if is_no_date(cell) else _day_of(cell) for cell in column.cells], dtype=float)[column.codes]


def dates_in(column: Column, serials: bool = False) -> FloatArray | None:
    """The dates of a column that holds nothing else. A number that could be anything counts only with `serials`."""
    days, round_numbers = np.full(len(column.cells), np.nan), True
    for place, cell in enumerate(column.cells):
        if not is_no_date(cell):
            day, text = _day_of(cell), as_text(cell)
            if day is None or (not serials and re.fullmatch(r"(?!19|20)\d{4}|\d{5,6}|\d+[.,]\d+", text)):
                return None
            days[place] = day
            round_numbers &= bool(re.fullmatch(r"\d{2,4}00", text))  # such as ratings in kVA
    return None if round_numbers else days[column.codes]
