"""Choosing rows with `where` and `exclude`."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from bayestx.bands import BoolArray
from bayestx.errors import InputError, suggestion
from bayestx.tables.column import Column, as_text, name_key
from bayestx.tables.reading import each
from bayestx.tables.table import Table, quoted


def _key(cell: object) -> str:
    text = name_key(as_text(cell))
    number = re.fullmatch(r"0*(\d+?)(\.0+)?", text)
    return number[1] if number else text


def holding(column: Column, value: object) -> BoolArray:
    """The rows that hold this value, in which * stands for any text."""
    pattern = re.compile(".*".join(map(re.escape, _key(value).split("*"))), re.S)
    return column.where(lambda cell: pattern.fullmatch(_key(cell)))


def _rows(table: Table, key: str, header: str, values: Sequence[object], shared: bool) -> BoolArray | None:
    column = table.column_named(header)
    if column is None:
        if shared:
            return None
        raise InputError(f'{table.source} has no column "{header}", for {key}. {suggestion(header, table.headers())}')
    matches = [holding(column, value) & table.filled for value in values]
    if shared and not any(rows.any() for rows in matches):
        return None
    for value, rows in zip(values, matches, strict=True):
        if not rows.any():
            hint = suggestion(as_text(value), filter(None, column.tally(table.filled)))
            raise InputError(f'{table.source}, column "{column.header}": no row has "{value}", for {key}. {hint}')
    if not matches:
        raise InputError(f'{key} names the column "{header}" with no value. Give one.')
    table.selected_by.append(column)
    table.applied.add((key, header))
    return np.any(matches, axis=0)


def select_rows(table: Table, shared: bool) -> None:
    """With `shared`, the settings serve another table too, and those that do not fit this one are passed over."""
    for key, choices in (("where", table.reading.where), ("exclude", table.reading.exclude)):
        for header, values in choices.items():
            rows = _rows(table, key, header, each(values), shared)
            if rows is not None:
                named = quoted(map(as_text, each(values)), 8, "or")
                unwanted, verb = (~rows, "is not") if key == "where" else (rows, "is")
                table.left_out |= unwanted & table.kept
                table.set_aside(unwanted, f'left out, as "{header}" {verb} {named}')
