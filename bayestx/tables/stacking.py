"""Several sheets or files as one table."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.errors import InputError
from bayestx.tables.column import Column
from bayestx.tables.headers import plain
from bayestx.tables.reading import mapping
from bayestx.tables.sheet_names import RUNNING, kind_of_sheet
from bayestx.tables.table import Table, quoted
from bayestx.units import unit_named

_DESCRIPTIVE = ("severity", "cause")  # to leave out any other column would change what the rows mean


def _keyed(table: Table) -> dict[tuple[str, int], Column]:
    """Columns are matched by meaning, and those with none by header, so their order and spelling may differ."""
    meanings = {column: name for name, column in reversed(table.fields.items())}
    keyed: dict[tuple[str, int], Column] = {}
    for column in [*table.columns, *(column for column in table.fields.values() if column.parts)]:
        name = f"={meanings[column]}" if column in meanings else plain(column.header)
        keyed[name, sum(other == name for other, _ in keyed)] = column
    return keyed


def _end_to_end(tables: Sequence[Table], pieces: Sequence[Column | None]) -> Column:
    present = [piece for piece in pieces if piece]
    if len({unit_named(piece.unit) or plain(piece.unit) for piece in present}) > 1:
        headers = quoted(dict.fromkeys(piece.header for piece in present))
        raise InputError(f"{tables[0].source} and the others differ in the unit of {headers}. Use one unit throughout.")
    cells = [
        np.array(piece.cells, dtype=object)[piece.codes] if piece else np.full(len(table.rows), None)
        for table, piece in zip(tables, pieces, strict=True)
    ]
    column = Column.of(present[0].header, np.concatenate(cells))
    column.unit = present[0].unit
    return column


def _require_same_fields(tables: Sequence[Table]) -> None:
    """A sheet that lacks a column would read as one whose cells there are all empty."""
    holders = {name: table for table in tables for name in table.fields}
    for table in tables:
        # Units in service have no date of retirement, and no reason for one.
        needless = ("retired", "reason") if kind_of_sheet(table.origin_names[0]) == RUNNING else ()
        if missing := [name for name in holders if name not in table and name not in needless]:
            headers = quoted([holders[name].fields[name].header for name in missing], 8, "or")
            text = f"has no column {headers}, which {holders[missing[0]].source} has. "
            text += "Add it there, or rename the column that holds it"
            if len(missing) == 1 and missing[0] in _DESCRIPTIVE:
                leave = mapping("Or leave that column out of all", **{missing[0]: ""})
                table.stop("column-in-some-parts", f"it {text}.", leave)
            empty = "; it stays empty for units in service" if missing == ["retired"] else ""
            raise InputError(f"{table.source} {text}{empty}.")


def stack(tables: Sequence[Table], source: str) -> Table:
    notes = list(dict.fromkeys(note for table in tables for note in table.notes))
    problems = [problem for table in tables for problem in table.problems]
    sheets = list(dict.fromkeys(name for table in tables for name in table.sheets))
    checksums = list(dict.fromkeys(str(table.checksum) for table in tables))
    tables = [table for table in tables if len(table.rows)] or tables[:1]
    _require_same_fields(tables)
    keyed = [_keyed(table) for table in tables]
    columns = {
        key: _end_to_end(tables, [of_table.get(key) for of_table in keyed])
        for key in dict.fromkeys(key for of_table in keyed for key in of_table)
    }
    became = {column: columns[key] for of_table in keyed for key, column in of_table.items()}
    for column, stacked in became.items():
        stacked.parts = [became[part] for part in column.parts]
    first = tables[0]
    whole = replace(
        first,
        source=source,
        columns=[column for column in columns.values() if not column.parts],
        rows=np.concatenate([table.rows for table in tables]),
        problems=problems,
        checksum=checksums[0] if len(checksums) == 1 else hashlib.sha256(" ".join(checksums).encode()).hexdigest(),
        sheets=sheets,
        notes=notes,
        origins=[table.source for table in tables],
        origin_names=[table.origin_names[0] for table in tables],
        origin=np.repeat(np.arange(len(tables)), [len(table.rows) for table in tables]),
        fields={name: became[column] for table in tables for name, column in table.fields.items()},
        runners_up={name: [became[column] for column in rivals] for name, rivals in first.runners_up.items()},
        ignored=[became[column] for table in tables for column in table.ignored],
        aside={f"{why} ({table.source})": rows for table in tables for why, rows in table.aside.items()},
    )
    whole.kept = np.concatenate([table.kept for table in tables])
    return whole
