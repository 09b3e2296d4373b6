"""Several orders for one failure."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.questions import remedy
from bayestx.records import clues
from bayestx.tables.column import Column
from bayestx.tables.table import Table
from bayestx.words import counted

_CLOSE = 7  # days within which a second defect of one component is suspect
_LONGEST_INCIDENT = 366


def _incident_column(table: Table, part: IntArray) -> Column | None:
    """The number of the notification that led to each order. A code that many units share is no such number."""
    if "incident" in table:
        return table.fields["incident"]
    for column in table.unexplained() if table.lacks("incident") else ():
        if clues.says(clues.INCIDENT, column.header):
            pairs = pd.DataFrame({"number": column.codes, "part": part})[table.kept & column.where(bool)]
            distinct = pairs.drop_duplicates()
            if len(distinct) < len(pairs) and distinct.number.duplicated().mean() < 0.2:
                table.use("incident", column)
                return column
    return None


def _first_of_run(key: IntArray, day: FloatArray, rows: IntArray, within: float) -> IntArray:
    """For each row of the table, the first of the run of these rows that share its key, each soon after the last."""
    first = np.arange(len(day))
    rows = rows[np.lexsort((day[rows], key[rows]))]
    follows = (np.diff(key[rows], prepend=-1) == 0) & (np.diff(day[rows], prepend=-np.inf) <= within)
    first[rows] = rows[np.maximum.accumulate(np.where(follows, 0, np.arange(len(rows))))]
    return first


def _name_close_orders(table: Table, part: IntArray, day: FloatArray, rows: IntArray, watched: FloatArray) -> None:
    """Chance brings a few defects close together, and those get a note. Far more than that is a question."""
    close = _first_of_run(part, day, rows, _CLOSE) != np.arange(len(day))
    if not close.any():
        return
    others = np.bincount(part[rows[~close[rows]]], minlength=part.max() + 1)[part[rows]]
    # Twice what a steady rate gives, since defects gather in a unit's old age.
    expected = 2 * float((np.maximum(others - 1, 0.2) * _CLOSE / np.maximum(watched[rows], _CLOSE)).sum())
    text = f"{counted(close.sum(), 'defect')} within {_CLOSE} days of an earlier one on the same unit and component."
    merge = remedy("If they are further orders for one failure, merge them", merge_within=_CLOSE)
    answers = merge, remedy("If each is a defect of its own", merge_within=0)
    if close.sum() >= max(3, 0.02 * len(rows)) and special.gammainc(close.sum(), expected) < 1e-5:
        why = f"{counted(close.sum(), 'order')} soon after another"
        table.ask("close-orders", text, *answers, at=table.places(close), why=why)
    else:
        table.note(text, *answers, at=table.places(close))


def first_orders(table: Table, part: IntArray, day: FloatArray, defect: BoolArray, watched: FloatArray) -> IntArray:
    """For each row, the row of its failure's first order. Later ones are set aside.

    `part` numbers each component of each unit, and `watched` is the number of days for which that unit was logged.
    """
    first, within = np.arange(len(day)), table.reading.merge_within
    if incident := _incident_column(table, part):
        key = pd.MultiIndex.from_arrays([part, incident.codes]).factorize()[0]
        first = _first_of_run(key, day, np.flatnonzero(table.kept & defect & incident.where(bool)), _LONGEST_INCIDENT)
        table.set_aside(first != np.arange(len(day)), f'a further order with the same "{incident.header}"', note=True)
    rows = np.flatnonzero(table.kept & defect)
    if within:
        first = _first_of_run(part, day, rows, within)[first]
        table.set_aside(first != np.arange(len(day)), f"merged with an order up to {counted(within, 'day')} earlier")
    elif within is None and table.reading.duplicates != "keep":
        _name_close_orders(table, part, day, rows, watched)
    return first
