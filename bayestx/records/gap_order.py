"""Which way a list of gaps between failures runs. Read backwards, a system that wears out seems to improve."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray, IntArray
from bayestx.records import clues
from bayestx.tables import dates
from bayestx.tables.column import Column
from bayestx.tables.headers import signs
from bayestx.tables.numbers import is_missing
from bayestx.tables.table import Table

_CALENDAR = signs(r"dat[eua]|year$|fecha|jahr|日期")
_SEQUENCE = signs(r"(no|nr|num|number|seq|sequence|index|failure|event|age)$|cum|accum|total (time|hours)|序号|累计")


def _days(column: Column) -> list[FloatArray]:
    """The column's dates, in each order of day and month that fits all of them."""
    if column.rough_numbers() is not None and not clues.says(_CALENDAR, column.header):
        return []
    both = np.array([(None, None) if is_missing(cell) else dates.readings(cell) for cell in column.cells], dtype=float)
    filled = np.array([not is_missing(cell) for cell in column.cells])
    return [days[column.codes] for days in both.T if np.isnan(days[filled]).mean() < 0.2] if filled.any() else []


def _steps(table: Table, key: IntArray, values: FloatArray) -> FloatArray:
    rows = table.kept & ~np.isnan(values)
    steps: FloatArray = pd.Series(values[rows]).groupby(key[rows]).diff().dropna().to_numpy()
    return steps[steps != 0]


def _numbering(table: Table, key: IntArray, column: Column) -> list[FloatArray]:
    """The column's numbers, if they count the failures or the time."""
    if (values := column.rough_numbers()) is None:
        return []
    steps = _steps(table, key, values)
    rows = pd.DataFrame({"key": key, "value": values})[table.kept].dropna()
    if rows.duplicated().any():
        return []  # such as the number of a phase or a crew
    one_way = (steps > 0).all() or (steps < 0).all()
    gaps = table.fields["gap"].rough_numbers()
    adds_up = gaps is not None and len(steps) > 2 and np.isin(abs(steps).round(6), gaps.round(6)).all()
    by_ones = len(steps) > 2 and (np.diff(np.sort(rows.value)) == 1).all()
    by_ones_in_each = len(steps) > 3 and (abs(steps) == 1).all()
    named = clues.says(_SEQUENCE, column.header) or column.header == "#"
    return [values] if (named and by_ones) or (one_way and (named or by_ones or by_ones_in_each or adds_up)) else []


def newest_first(table: Table, key: IntArray) -> bool:
    """Dates decide, and then numbers, since a list may be numbered after it was sorted."""
    columns = table.unexplained()
    dated = [(column, days) for column in columns for days in _days(column)]
    numbered = [(column, values) for column in columns for values in _numbering(table, key, column)]
    for evidence in (dated, numbered):
        runs = [(column, steps) for column, values in evidence if len(steps := _steps(table, key, values))]
        rising = [column for column, steps in runs if (steps > 0).all()]
        falling = [column for column, steps in runs if (steps < 0).all()]
        if rising and not falling:
            return False
        if falling and not rising:
            header = falling[0].header
            table.use("order", falling[0])
            oldest_first = table.ignoring("If the first row is the oldest, say so", header)
            table.note(f'"{header}" falls, so the gaps are read from the last row up.', oldest_first)
            return True
        if runs:
            header = (falling or [runs[0][0]])[0].header
            text = f'by "{header}" the rows do not run from the oldest failure to the newest, which gaps must.'
            table.stop("gap-order", f"{text} Sort them so.", table.ignoring("If they already do", header))
    return False
