"""The one way into a table: find the header, tell its columns apart, and set aside what is not data."""

from __future__ import annotations

import hashlib
import itertools
import operator
import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray
from bayestx.errors import InputError, require_choice, suggestion
from bayestx.tables import sheets
from bayestx.tables.headers import Vocabulary, header_readings, is_unit, plain
from bayestx.tables.numbers import to_number
from bayestx.tables.table import Column, Reading, Table, as_text
from bayestx.words import listed

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any] | Sequence[float] | np.ndarray

_TOTAL = re.compile(r"(grand |sub ?-?)?(totals?|sum|summe|gesamt|average|mean|count|合计|总计)\b\W*", re.I)
_REMARK = re.compile(r"#(?![A-Z/0]+[!?A]$)|(notes?|source|remarks?|exported|generated|printed|end of)\b", re.I)


def meaning_of(header: str, known: Vocabulary) -> tuple[str | None, str]:
    """What a header means, and the unit that it states."""
    readings = header_readings(header)
    return next(((known[name], unit) for name, unit in readings if name in known), (None, readings[0][1]))


def _named(headers: Sequence[str], wanted: str) -> list[int]:
    exact = [i for i, header in enumerate(headers) if header == wanted]
    same = exact or [i for i, header in enumerate(headers) if header and plain(header) == plain(wanted)]
    return same or [i for i, header in enumerate(headers) if header and header_readings(header)[0][0] == plain(wanted)]


def _header_score(row: Sequence[Any], known: Vocabulary, asked_for: Sequence[str]) -> int:
    headers = [as_text(cell).strip() for cell in row[:500]]
    mapped = sum(bool(_named(headers, name)) for name in asked_for)
    score = len({meaning_of(header, known)[0] for header in headers if header} - {None}) + 2 * mapped
    # A row of data such as "A, 5, failure" holds one word that could be a header.
    return 0 if score == 1 and any(to_number(header, ".,") is not None for header in headers) else score


def _match(
    source: str, columns: list[Column], known: Vocabulary, reading: Reading, by: Sequence[str]
) -> dict[str, Column]:
    headers = [column.header for column in columns]
    meanings = []
    for column in columns:
        meaning, column.unit = meaning_of(column.header, known)
        meanings.append(meaning)

    def find(header: str, or_meaning: bool = False) -> int:
        places = _named(headers, header) or [i for i, m in enumerate(meanings) if or_meaning and m == plain(header)]
        if not places:
            raise InputError(f'{source} has no column "{header}". {suggestion(header, filter(None, headers))}')
        if len(places) > 1:
            raise InputError(f'{source} has {len(places)} columns "{header}". Rename all but one.')
        return places[0]

    mapped = {known.get(plain(name), name): header for name, header in reading.columns.items()}
    for meaning in mapped:
        require_choice("kind of column", meaning, dict.fromkeys(known.values()))
    taken = {meaning: find(header) for meaning, header in mapped.items() if header}
    taken |= {f"by {name}": find(name, or_meaning=True) for name in by}
    chosen = {i for name, i in taken.items() if not name.startswith("by ") or meanings[i] != "unit"}
    for meaning in dict.fromkeys(m for m in meanings if m and m not in mapped):
        places = [i for i, m in enumerate(meanings) if m == meaning and i not in chosen]
        literal = [i for i in places if plain(meaning) in [name for name, _ in header_readings(headers[i])]]
        places = literal or places
        if len(places) > 1:
            rivals = listed([f'"{headers[i]}"' for i in places])
            raise InputError(
                f"{source}: columns {rivals} could each be the {meaning}. Choose one: "
                f'columns = {{ {meaning} = "HEADER" }} in a study, --column {meaning}=HEADER on the command line.'
            )
        if places:
            taken[meaning] = places[0]
    return {meaning: columns[index] for meaning, index in taken.items()}


def _one_slip(word: str, name: str) -> bool:
    """Whether a letter added, dropped, changed or moved turns one into the other."""
    shorter = [{text, *(text[:i] + text[i + 1 :] for i in range(len(text)))} for text in (word[:40], name)]
    return bool(shorter[0] & shorter[1])


def refuse_misspelt(table: Table, optional: Sequence[str]) -> None:
    """Ignoring a misspelt optional column would change the answer in silence."""
    absent = [name for name in optional if name not in table and name not in table.reading.columns]
    for column, name in itertools.product(table.unused(), absent):
        numeric = any(to_number(as_text(cell), ".,") is not None for cell in column.cells[:20])
        if _one_slip(header_readings(column.header)[0][0], plain(name)) and (numeric or name not in ("entry", "count")):
            raise InputError(
                f'{table.source}: is column "{column.header}" the {name}? If so, rename or map it '
                f'(--column "{name}={column.header}"); if not, say that there is none (--column {name}=).'
            )


def _set_aside_furniture(table: Table) -> None:
    """Empty rows, repeated headers, totals and closing remarks."""
    filled = np.array([column.where(lambda cell: cell is not None) for column in table.columns])
    cells = filled.sum(axis=0)
    first = filled.argmax(axis=0)

    def begins(test: Any) -> BoolArray:
        matches = np.zeros(len(table.rows), dtype=bool)
        for place in np.unique(first).tolist():
            matches |= (first == place) & table.columns[place].where(lambda cell: type(cell) is str and test(cell))
        return matches

    table.set_aside(cells == 0, "empty")
    units = [(column, column.shown(0).strip("()[] ")) for column in table.columns if column.shown(0)]
    if units and all(is_unit(unit) or unit == "-" for _, unit in units):
        table.set_aside(np.arange(len(cells)) == 0, "the units of the columns")
        for column, unit in units:
            column.unit = unit.strip("-")
    named = list(table.fields.values())
    if named and all(column.header in column.cells for column in named):
        repeats = [column.where(partial(operator.eq, column.header)) for column in named]
        table.set_aside(np.all(repeats, axis=0), "repeats the header")
    table.set_aside(begins(_REMARK.match) & (cells == 1), "a remark")
    if len(table.fields) > 1 and (cells > 1).any():
        end = np.flatnonzero(cells > 1)[-1]
        below_gap = np.cumsum((cells == 0) & (np.arange(len(cells)) > end)) > 0
        table.set_aside(below_gap & begins(lambda text: to_number(text, ".,") is None), "a remark below the table")
    # A component may well be called "Total", but then its row is as full as the others, and is not alone at the end.
    last = np.arange(len(cells)) >= (np.flatnonzero(table.kept)[-1] if table.kept.any() else 0)
    table.set_aside(begins(_TOTAL.fullmatch) & ((cells < cells.max()) | last), "a total", note=True)


def _from_file(path: Path, known: Vocabulary, reading: Reading, by: Sequence[str]) -> Table:
    asked_for = [header for header in (*reading.columns.values(), *by) if header]

    def scores(rows: sheets.Rows) -> list[int]:
        return [_header_score(row, known, asked_for) for row in rows[: sheets.HEADER_WITHIN]]

    content = sheets.read_bytes(path)
    sheet = sheets.read_sheet(
        content, str(path), lambda rows: max(scores(rows), default=0), reading.sheet, reading.encoding
    )
    widths = [sum(bool(as_text(cell).strip()) for cell in row) for row in sheet.rows[: sheets.HEADER_WITHIN]]
    if not any(widths):
        raise InputError(
            f"{sheet.source} is empty: row 1 should name the columns. Add a header and a row for each record."
        )
    merits = scores(sheet.rows)
    top = merits.index(max(merits)) if max(merits) else widths.index(max(widths))
    headers = [as_text(cell).strip() for cell in sheet.rows[top]]
    if all(to_number(header, ".,") is not None for header in headers if header):
        raise InputError(f"{sheet.source}, row {top + 1}: numbers where a header should be. Add a row of column names.")

    body, width = sheet.rows[top + 1 :], len(headers)
    if len(body) * width > sheets.MAX_CELLS:
        raise InputError(f"{sheet.source} has more than {sheets.MAX_CELLS:,} cells. Remove unused columns.")
    with sheets.no_collection():
        columns = [
            Column.of(header, np.array([row[i] if i < len(row) else "" for row in body], dtype=object))
            for i, header in enumerate(headers)
        ]
    fields = _match(sheet.source, columns, known, reading, by)
    numbers = np.arange(len(body)) + top + 2
    table = Table(sheet.source, columns, fields, numbers, reading, sheet.separator, notes=sheet.notes, sheet=sheet.name)
    table.checksum = hashlib.sha256(content).hexdigest()
    if body:
        _set_aside_furniture(table)
    if sheet.separator:
        named = max(i for i, header in enumerate(headers) if header) + 1
        spills = np.array([len(row) > named and any(cell.strip() for cell in row[named:]) for row in body], dtype=bool)
        remedy = f'Put values that hold "{sheet.separator}" in quotation marks, or name the extra column.'
        table.refuse(spills, None, "it has more cells than the header", remedy)
    return table


def _as_frame(data: Source) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data.reset_index() if any(data.index.names) and not set(data.index.names) & set(data.columns) else data
    try:
        return pd.DataFrame(dict(data) if isinstance(data, Mapping) else {"time": data})
    except (ValueError, TypeError) as error:
        raise InputError(
            f"The data cannot be made into a table ({error}). Give a path, a DataFrame, a flat array of times, or a "
            "dict of arrays of one length."
        ) from None


def read_table(data: Source, known: Vocabulary, reading: Reading | None = None, by: Sequence[str] = ()) -> Table:
    """A file, DataFrame, dict of arrays or array of times. Columns named in `by` become the fields "by NAME"."""
    reading = reading or Reading()
    if reading.decimal not in (None, ".", ","):
        raise InputError(f'The decimal mark must be "." or ",", not "{reading.decimal}".')
    if isinstance(data, str | os.PathLike):
        return _from_file(Path(data), known, reading, by)
    frame = _as_frame(data)
    if frame.empty:
        raise InputError("The data are empty. Give one row for each record.")
    columns = [Column.of(str(header).strip(), frame.iloc[:, i]) for i, header in enumerate(frame.columns)]
    rows = frame.index.to_numpy() if pd.api.types.is_integer_dtype(frame.index) else np.arange(len(frame))
    table = Table("the data", columns, _match("the data", columns, known, reading, by), rows, reading)
    if len(columns) > 1:
        table.set_aside(frame.isna().all(axis=1).to_numpy(), "empty")
    return table
