"""Orders that were cancelled, or whose work has not begun."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.records import clues, vocabulary
from bayestx.records.order_marks import flags_for, tells_work, ticked_rows
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import spaced
from bayestx.tables.reading import Guess
from bayestx.tables.table import Table
from bayestx.tables.words import stated_meanings
from bayestx.words import counted


def _order_states(table: Table, column: Column) -> NDArray[Any]:
    stated = stated_meanings(table, vocabulary.ORDER_STATES)

    def state(cell: object) -> str:
        if (meaning := stated.get(word_key(cell))) in vocabulary.ORDER_STATES.values():
            return str(meaning)
        if clues.says(clues.CANCELLED, as_text(cell)):
            return "cancelled"
        return "open" if clues.says(clues.NOT_BEGUN, as_text(cell)) else "done"

    return np.array([state(cell) for cell in column.cells], dtype=object)[column.codes]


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
        not_begun |= states == "open"
    for column in table.unexplained() if table.lacks("status") or "status" in table else ():
        ticked = ticked_rows(table, column) if clues.says(clues.CANCELLED, column.header) else None
        rows = table.kept & (_cancelled_in_words(table, column) if ticked is None else ticked)
        if rows.any():
            table.ask(
                f'{table.source}: column "{column.header}" seems to mark {counted(rows.sum(), "row")} as cancelled, '
                f"such as {table.row_name(int(rows.argmax()))}. Leave them out ({flags_for('exclude', column, rows)}, "
                f'or exclude in a study), or keep them (--ignore "{column.header}").',
                Guess("exclude", column.header, list(column.tally(rows))[:12], "these look cancelled"),
            )
    return not_begun


def _cancelled_in_words(table: Table, column: Column) -> BoolArray:
    if clues.says(clues.CANCELLED, column.header):  # such as a date of cancellation
        return column.where(lambda cell: cell is not None)

    def cancelled(cell: object) -> bool:
        # In a sentence, "void" is a flaw in insulation.
        text = spaced(cell) if type(cell) is str and len(cell) < 200 else ""
        return bool(clues.CANCELLED.match(text)) and (" " not in text or not text.startswith("void"))

    return column.where(cancelled) if len(column.cells) < 200_000 else ~table.kept
