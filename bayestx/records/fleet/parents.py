"""Registers that list a transformer's parts as rows of their own, each with its parent."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray, IntArray
from bayestx.questions import mapping
from bayestx.records.lexicon import clues, trade
from bayestx.records.unit_names import unit_keys
from bayestx.tables.column import Column
from bayestx.tables.table import Table
from bayestx.words import counted

_SAMPLE = 200  # cells by which a column with no such header is judged


def _rows_of_parents(table: Table, column: Column, keys: pd.Index) -> IntArray:
    """-1 where the cell names no other row."""
    first = np.flatnonzero(table.filled & ~keys.duplicated() & (keys != ""))
    place = keys[first].get_indexer(unit_keys(column.mapped(str)))
    parent = np.where(place < 0, -1, first[place])
    return np.where(parent == np.arange(len(parent)), -1, parent)


def _described(table: Table, column: Column) -> tuple[BoolArray, BoolArray]:
    """The rows that some other column calls a part, and those that it calls a transformer."""
    part, transformer = np.zeros((2, len(table.rows)), dtype=bool)
    for other in table.unexplained():
        if other is not column and clues.says(clues.WHAT_IT_IS, other.header):
            part |= other.where(lambda cell: type(cell) is str and trade.parts_named(cell))
            transformer |= clues.rows_saying(clues.TRANSFORMER, other)
    return part, transformer


def _parent_column(table: Table, keys: pd.Index) -> Column | None:
    """By its header, or because the rows that name another row there are described as parts."""
    known = set(keys[: 100 * _SAMPLE])
    for column in table.mapped_or("parent", table.unexplained()):
        if "parent" in table or clues.says(clues.PARENT_UNIT, column.header):
            return column
        if known.intersection(unit_keys(np.array(column.texts(_SAMPLE), dtype=object))):
            children = table.kept & (_rows_of_parents(table, column, keys) >= 0)
            if children.any() and _described(table, column)[0][children].mean() > 0.5:
                return column
    return None


def set_aside_parts(table: Table, keys: pd.Index) -> IntArray:
    """Returns for each row that of its transformer: its own, unless it is a part."""
    whole = np.arange(len(table.rows))
    if not len(keys) or (column := _parent_column(table, keys)) is None:
        return whole
    parent = _rows_of_parents(table, column, keys)
    called_part, called_transformer = _described(table, column)
    # A transformer's parent is its substation or its bay. "Transformer bushing" under a transformer is a part.
    is_unit = (parent >= 0) & called_transformer & ~called_transformer[parent] & ~called_part
    places = np.isin(whole, parent[is_unit])
    parts = (parent >= 0) & ~is_unit & ~places
    if not (parent >= 0).any():
        return whole
    table.use("parent", column)
    places |= np.isin(whole, parent[places])
    for rows, what in ((parts, "a part of its parent"), (places, "the place of other units")):
        if (rows := rows & table.kept).any():
            text = (
                f'by "{column.header}", a row is {what}, and no transformer. Set aside: {counted(rows.sum(), "row")}.'
            )
            table.note(text, mapping("If every row is a transformer, say so", parent=""))
            table.set_aside(rows, what)
    for _ in range(4):  # a part may have parts
        whole = np.where(parts[whole], parent[whole], whole)
    return whole
