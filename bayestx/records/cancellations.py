"""Orders that were cancelled, or whose work has not begun."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.records import clues, vocabulary
from bayestx.records.order_marks import ask_to_leave_out, is_filled, tells_work, ticked_rows
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import spaced
from bayestx.tables.table import Table
from bayestx.tables.words import ask_about_words, stated_meanings
from bayestx.words import listed

_UNKNOWN = "not known, and taken as done"


def _order_states(table: Table, column: Column) -> NDArray[Any]:
    stated = stated_meanings(table, vocabulary.ORDER_STATES)

    def state(cell: object) -> str:
        if (meaning := stated.get(word_key(cell))) in vocabulary.ORDER_STATES.values():
            return str(meaning)
        text = as_text(cell)
        if clues.says(clues.CANCELLED, text) or clues.says(clues.NOT_CARRIED_OUT, text):
            return "cancelled"
        if clues.says(clues.NOT_BEGUN, text):
            return "open"
        known = word_key(cell) in vocabulary.LIVE_ORDER or set(spaced(text).split()) <= vocabulary.LIVE_ORDER
        return "done" if known else _UNKNOWN

    return np.array([state(cell) for cell in column.cells], dtype=object)[column.codes]


def _ask_about_unknown_states(table: Table, column: Column, states: NDArray[Any]) -> None:
    """Any word of a site's own may mean cancelled, unless it is the only one for the orders that are left."""
    unknown, choices = table.kept & (states == _UNKNOWN), ["done", "open", "cancelled"]
    if unknown.any() and len(column.tally(table.kept)) > 1:
        doubt, why = "is an unknown status of an order", listed(choices, last="or")
        ask_about_words(table, "order-status", column, unknown, doubt, choices, lambda word: "done", why)
        if "status" not in table.stated:
            way_out = table.ignoring("If no order in this column was cancelled", column.header)
            table.problems.append(
                table.message("it has unknown statuses of orders.", way_out, at=table.place(column=column))
            )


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
        ticked = ticked_rows(table, column) if clues.says(clues.CANCELLED, column.header) else None
        rows = table.kept & (_cancelled_in_words(table, column) if ticked is None else ticked)
        if rows.any():
            ask_to_leave_out(table, "cancelled-orders", column, rows, "cancelled", "these look cancelled")
    return not_begun


def _cancelled_in_words(table: Table, column: Column) -> BoolArray:
    if clues.says(clues.CANCELLED, column.header):  # such as a date of cancellation
        return column.where(is_filled)

    def cancelled(cell: object) -> bool:
        # In a sentence, "void" is a flaw in insulation.
        text = spaced(cell) if type(cell) is str and len(cell) < 200 else ""
        return bool(clues.CANCELLED.match(text)) and (" " not in text or not text.startswith("void"))

    return column.where(cancelled) if len(column.cells) < 200_000 else ~table.kept
