"""Rows that a workbook marks outside their cells: struck through, hidden, or merged with the row above.

Each mark is a column that the user may name, as one that holds "yes" in the marked rows.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bayestx.bands import BoolArray
from bayestx.questions import remedy
from bayestx.tables.column import Column, as_text
from bayestx.tables.headers import Headers
from bayestx.tables.layout import is_figure
from bayestx.tables.reading import each
from bayestx.tables.sheets import Sheet
from bayestx.tables.table import Table
from bayestx.words import counted

STRUCK, HIDDEN, MERGED = "struck through", "hidden row", "merged row"


def add_empty_column(table: Table, header: str) -> Column:
    """For what a sheet shows outside its cells. It is filled once the rows that are no data have been set aside."""
    table.columns.append(Column(header, np.zeros(len(table.rows), dtype=np.int64), [None]))
    return table.columns[-1]


def fill(column: Column, rows: BoolArray, text: str) -> None:
    if rows.any():
        column.codes, column.cells = np.where(rows, 0, 1), [text, None]


def add_marks(table: Table, sheets: Sequence[Sheet]) -> dict[str, Column]:
    """An empty column for each mark that any of the sheets has, and that is asked about or that the user named."""
    named = [*table.reading.where, *table.reading.exclude, *each(table.reading.ignore)]
    wanted = {
        STRUCK: any(sheet.struck for sheet in sheets),
        HIDDEN: HIDDEN in named and any(sheet.hidden for sheet in sheets),
        MERGED: MERGED in named and any(sheet.merged for sheet in sheets),
    }
    return {mark: add_empty_column(table, mark) for mark in wanted if wanted[mark]}


def _continuing(table: Table, sheet: Sheet, known: Headers) -> tuple[BoolArray, bool]:
    """The rows in which every column that is read is merged with the row above, and whether that leaves no doubt.

    It does if the record begins with a merged cell and the rest of the row is words, such as a second line of remarks.
    """
    read = [part for name, c in table.fields.items() if name != "description" for part in c.parts or [c]]
    rows, sure = np.zeros(len(table.rows), dtype=bool), True
    if not any(needed <= table.fields.keys() for needed in known.needs):
        return rows, sure
    for row in np.flatnonzero(np.isin(table.rows, list(sheet.merged)) & table.kept).tolist():
        merged = sheet.merged[table.rows[row]]
        own = {place: c for place, c in enumerate(table.columns) if c.shown(row) and place not in merged}
        rows[row] = row > 0 and not any(column in read for column in own.values())
        if rows[row]:
            sure &= all(place > min(merged) and not is_figure(c.cells[c.codes[row]]) for place, c in own.items())
    return rows, sure


def _join_lines(table: Table, rows: BoolArray) -> None:
    """The words in these rows go to the first row of their record."""
    first = np.maximum.accumulate(np.where(rows, 0, np.arange(len(rows))))
    for column in table.columns:
        cells = np.array(column.cells, dtype=object)[column.codes]
        for row in np.flatnonzero(rows & column.filled() & (column.codes != column.codes[first])).tolist():
            cells[first[row]] = "; ".join(filter(None, map(as_text, (cells[first[row]], cells[row]))))
        joined = Column.of(column.header, np.where(rows, None, cells))  # type: ignore[call-overload]
        column.codes, column.cells = joined.codes, joined.cells


def _settle_merged_rows(table: Table, sheet: Sheet, known: Headers, column: Column | None) -> None:
    rows, sure = _continuing(table, sheet, known)
    if column:
        fill(column, rows, "yes")
    elif rows.any():
        apart = table.ignoring("If each row is a record of its own", MERGED)
        if sure:
            text = f"merged with the row above, and so part of its record ({counted(rows.sum(), 'row')})."
            table.note(text, apart, at=table.places(rows, 5))
            _join_lines(table, rows)
            table.set_aside(rows, "part of the record above")
        else:
            same = remedy("If it is part of the record above", exclude={MERGED: "yes"})
            text = "merged with the row above in every column that is read, but not in the others."
            table.ask("merged-rows", text, same, apart, at=table.places(rows, 5))


def read_marks(table: Table, sheet: Sheet, known: Headers, columns: dict[str, Column]) -> None:
    """Fill the columns of `add_marks`, and say what is done about the marks that the user has not named."""
    if sheet.merged:
        _settle_merged_rows(table, sheet, known, columns.get(MERGED))
    if STRUCK in columns:
        fill(columns[STRUCK], np.isin(table.rows, sheet.struck) & table.kept, "yes")
    hidden = np.isin(table.rows, sheet.hidden) & table.kept
    if HIDDEN in columns:
        fill(columns[HIDDEN], hidden, "yes")
    elif hidden.any():
        text = f"hidden or filtered out, and read all the same ({counted(hidden.sum(), 'row')})."
        table.note(text, remedy("To leave them out", exclude={HIDDEN: "yes"}), at=table.places(hidden, 5))


def ask_about_struck_rows(table: Table) -> None:
    column = next((column for column in table.unexplained() if column.header == STRUCK), None)
    if column and (rows := table.kept & column.where(bool)).any():
        retired = " A unit that has left service counts, and needs its date." if table.section == "register" else ""
        leave = remedy("If they are no records, leave them out", exclude={STRUCK: "yes"})
        keep, why = table.ignoring("If they count as they stand", STRUCK), "these rows are struck through"
        table.ask("struck-rows", f"struck through.{retired}", leave, keep, at=table.places(rows, 8), why=why)
    # Or they would pass for columns of failures and survivors.
    table.ignored += [column for column in table.columns if column.header in (STRUCK, HIDDEN, MERGED)]
