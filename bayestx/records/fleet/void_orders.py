"""Orders that are no job of their own: those cancelled or not begun, and further orders for one failure."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.questions import remedy
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import ask_to_leave_out, is_filled, tells_work
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import spaced
from bayestx.tables.table import Table
from bayestx.tables.words import ask_about_words, stated_meanings
from bayestx.words import counted, listed

_UNKNOWN = "not known, and taken as done"

_CLOSE = 7  # days within which a second defect of one component is suspect
_LONGEST_INCIDENT = 366


def _order_states(table: Table, column: Column) -> NDArray[Any]:
    stated = stated_meanings(table, vocabulary.ORDER_STATES)

    def state(text: str) -> str:
        if (meaning := stated.get(word_key(text))) in vocabulary.ORDER_STATES.values():
            return str(meaning)
        if clues.says(clues.CANCELLED, text) or clues.says(clues.NOT_CARRIED_OUT, text):
            return "cancelled"
        if clues.says(clues.NOT_BEGUN, text):
            return "open"
        known = word_key(text) in vocabulary.LIVE_ORDER or set(spaced(text).split()) <= vocabulary.LIVE_ORDER
        return "done" if known else _UNKNOWN

    return column.mapped(state)


def _ask_about_unknown_states(table: Table, column: Column, states: NDArray[Any]) -> None:
    """Any word of a site's own may mean cancelled, unless it is the only one for the orders that are left."""
    unknown, choices = table.kept & (states == _UNKNOWN), ["done", "open", "cancelled"]
    if unknown.any() and len(column.tally(table.kept)) > 1:
        doubt, why = "is an unknown status of an order", listed(choices, last="or")
        ask_about_words(table, "order-status", column, unknown, doubt, choices, lambda word: "done", why)
        if "status" not in table.stated:
            way_out = table.ignoring("If no order in this column was cancelled", column.header)
            text = "it has unknown statuses of orders."
            table.problems.append(table.message(text, way_out, at=table.place(column=column)))


def set_aside_cancelled(table: Table) -> BoolArray:
    """Use every column of the orders' status. Returns the rows whose work has not begun."""
    statuses = [table.fields["status"]] if "status" in table else []
    if "status" not in table.stated:
        statuses = [c for c in table.unexplained() if clues.says(clues.ORDER_STATUS, c.header) and len(c.cells) < 500]
        statuses = [column for column in statuses if not tells_work(table, column)]
    not_begun = np.zeros(len(table.rows), dtype=bool)
    for place, column in enumerate(statuses):
        table.use(f"status {place + 1}" if place else "status", column)
        states = _order_states(table, column)
        table.record_words(column, states)
        table.set_aside(states == "cancelled", f'cancelled, by its "{column.header}"', note=True)
        _ask_about_unknown_states(table, column, states)
        not_begun |= states == "open"
    for column in table.unexplained() if table.lacks("status") or "status" in table else ():
        rows = table.kept & _cancelled_rows(table, column)
        if rows.any():
            ask_to_leave_out(table, "cancelled-orders", column, rows, "cancelled", "these look cancelled")
    return not_begun


def _cancelled_rows(table: Table, column: Column) -> BoolArray:
    if clues.says(clues.CANCELLED, column.header):  # a tick, or a date of cancellation
        return column.where(is_filled)

    def cancelled(cell: object) -> bool:
        # In a sentence, "void" is a flaw in insulation.
        text = spaced(cell) if type(cell) is str and len(cell) < 200 else ""
        return bool(clues.CANCELLED.match(text)) and (" " not in text or not text.startswith("void"))

    return column.where(cancelled) if len(column.cells) < 200_000 else ~table.kept


def _incident_column(table: Table, part: IntArray) -> Column | None:
    """The number of the notification that led to each order. A code that many units share is no such number."""
    for column in table.unexplained() if table.lacks("incident") else ():
        if clues.says(clues.INCIDENT, column.header):
            pairs = pd.DataFrame({"number": column.codes, "part": part})[table.kept & column.where(bool)]
            distinct = pairs.drop_duplicates()
            if len(distinct) < len(pairs) and distinct.number.duplicated().mean() < 0.2:
                table.use("incident", column)
                break
    return table.fields.get("incident")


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
