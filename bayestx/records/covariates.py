"""The columns that the user names as covariates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.errors import InputError, suggestion
from bayestx.questions import Message, remedy
from bayestx.records.background import CALENDAR, MOST_LEVELS, Trait, by_names, in_thirds
from bayestx.tables.column import as_text, name_key
from bayestx.tables.numbers import is_missing, tidy, to_number
from bayestx.tables.table import Table

_FIELD = "covariate "
_OUTCOMES = ("time", "gap", "event", "censored", "lower", "upper", "count", "unit", "retired", "status", "reason")


def _holds_numbers(table: Table, field: str) -> bool:
    cells = [tidy(as_text(cell)) for cell in table.fields[field].cells if not is_missing(cell)]
    return sum(to_number(cell, ".,") is not None for cell in cells) > 0.7 * len(cells)


def claim_covariates(table: Table, names: Sequence[str], dated: bool = False) -> None:
    """Makes fields of them. Their bad cells are raised with the table's other problems."""
    for name in names:
        if name.lower() == CALENDAR:
            if dated:
                continue
            remove = remedy("Remove it", covariates=[other for other in names if other != name] or None)
            raise InputError(Message(f'The covariate "{CALENDAR}" needs the dates of a register and a log.', [remove]))
        column = next((column for column in table.columns if name_key(column.header) == name_key(name)), None)
        if column is None:
            known = [column.header for column in table.unused()]
            raise InputError(f'{table.source} has no column "{name}" to take as a covariate. {suggestion(name, known)}')
        if taken := [field for field in _OUTCOMES if table.fields.get(field) is column]:
            raise InputError(
                f'{table.source}: "{name}" is read as the {taken[0]}, so it cannot be a covariate. Rename it.'
            )
        table.fields[field := _FIELD + column.header] = column
        table.refuse_error_cells(field)
        if _holds_numbers(table, field):
            table.numbers(field, np.nan)
        elif len({name_key(as_text(cell)) for cell in column.cells if not is_missing(cell)}) > MOST_LEVELS:
            raise InputError(
                f'{table.source}: the covariate "{name}" has over {MOST_LEVELS} different texts. Merge the rare ones, '
                "or give it as a number, such as a year in place of a date."
            )


def covariates_of(table: Table) -> dict[str, Trait]:
    traits = {}
    for field, column in table.fields.items():
        if field.startswith(_FIELD):
            numbers = table.numbers(field, np.nan) if _holds_numbers(table, field) else None
            values = np.empty(0) if numbers is None else np.unique(numbers[np.isfinite(numbers)])
            if numbers is None or np.diff(values).tolist() in ([], [1]):  # 0 and 1, or 1 and 2, are names
                traits[column.header] = by_names(column)
            else:
                traits[column.header] = replace(in_thirds(numbers), numbers=numbers)
    return traits
