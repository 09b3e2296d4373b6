"""The one way into a table: find the header, tell its columns apart, and set aside what is not data."""

from __future__ import annotations

import glob
import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayestx.errors import InputError
from bayestx.questions import mapping
from bayestx.tables import markup, sheets, workbooks
from bayestx.tables.column import Column
from bayestx.tables.headers import Headers, places_named, plain
from bayestx.tables.layout import HeaderSearch, set_aside_furniture
from bayestx.tables.marked_rows import add_empty_column, add_marks, ask_about_struck_rows, fill, read_marks
from bayestx.tables.matching import headers_in, match_columns, select_rows
from bayestx.tables.numbers import to_number
from bayestx.tables.reading import Reading, each
from bayestx.tables.sheets import RETIRED, RUNNING, SHEET_NAME, kind_of_sheet
from bayestx.tables.table import Table, quoted
from bayestx.tables.turning import upright
from bayestx.units import unit_named
from bayestx.words import counted, listed

File: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = File | Sequence[File] | pd.DataFrame | Mapping[str, Any] | Sequence[float] | np.ndarray
_DESCRIPTIVE = ("severity", "cause")  # to leave out any other column would change what the rows mean


def files_of(data: Source) -> list[Path]:
    """The files that are named, one by one or by a pattern such as log_*.csv. None, for data in memory."""
    names = each(data) if isinstance(data, str | os.PathLike | list | tuple) else []
    if not all(isinstance(name, os.PathLike | str) and to_number(str(name), ".,") is None for name in names):
        names = [data] if isinstance(data, str) else []
    files = []
    for path in map(Path, names):
        pattern = glob.escape(str(path)).replace("[*]", "*")
        matches = sorted(glob.glob(pattern)) if "*" in path.name and not os.path.exists(path) else []
        files += [Path(match) for match in matches if not Path(match).name.startswith("~$")] or [path]
    return list(dict.fromkeys(files))


def _sheets(content: bytes, source: str, search: HeaderSearch, reading: Reading) -> list[sheets.Sheet]:
    """The content decides between workbook and text, since exports often carry the wrong extension."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbooks.read_workbook(content, source, search)
    text, notes = sheets.decode(markup.unwrapped(content), source, reading.encoding, search.known.section)
    if markup.is_markup(text):
        return workbooks.read_pages(markup.pages(text), source, search, notes)

    def score(rows: sheets.Rows) -> int:
        return search.score(upright(sheets.Sheet(source, rows), search).rows)

    return [sheets.read_text(text, source, score, notes)]


def _table_of(sheet: sheets.Sheet, search: HeaderSearch, reading: Reading) -> Table:
    header = search.best(sheet.rows)
    if not header.names:
        raise InputError(
            f"{sheet.source} is empty: row 1 should name the columns. Add a header and a row for each record."
        )
    top, names = header.last_row, header.names
    if all(to_number(name, ".,") is not None for name in names if name):
        raise InputError(f"{sheet.source}, row {top + 1}: numbers where a header should be. Add a row of column names.")
    body = sheet.rows[top + 1 :]
    if len(body) * len(names) > sheets.MAX_CELLS:
        raise InputError(f"{sheet.source} has more than {sheets.MAX_CELLS:,} cells. Remove unused columns.")
    if top > 1 and _holds_a_table(sheet.rows[: top - 1], search):
        raise InputError(
            f"{sheet.source}, row {top + 1}: a second table with other columns begins here. Put each on its own sheet."
        )
    columns = [
        Column.of(name, np.array([row[i] if i < len(row) else "" for row in body], dtype=object))
        for i, name in enumerate(names)
    ]
    numbers = np.array(sheet.turned_from[top:]) if sheet.turned_from else np.arange(len(body)) + top + 2
    table = Table(sheet.source, columns, numbers, reading, search.known.section, sheet.separator)
    table.sheets, table.notes = each(sheet.name), list(sheet.notes)
    table.titles, table.turned = [sheet.titles or sheet.rows[:top]], [bool(sheet.turned_from)]
    return table


def _holds_a_table(rows: sheets.Rows, search: HeaderSearch) -> bool:
    """Whether these rows hold a table of their own, and not the labels of a title block."""
    header = search.best(rows)
    below = rows[header.last_row + 1 : header.last_row + 4]
    filled = len(below) == 3 and all(sum(cell != "" for cell in row) > 1 for row in below)
    return header.complete and header.score > 1 and filled


def _refuse_spills(table: Table, sheet: sheets.Sheet, named: int) -> None:
    body = sheet.rows[len(sheet.rows) - len(table.rows) :]
    spills = np.array([len(row) > named and any(cell.strip() for cell in row[named:]) for row in body], dtype=bool)
    advice = f'Put values that hold "{sheet.separator}" in quotation marks, or name the extra column.'
    table.refuse(spills, None, "it has more cells than the header", advice)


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


def _has_no_other_columns(table: Table, other: Table) -> bool:
    return {plain(column.header) for column in table.unexplained()} <= set(map(plain, other.headers()))


def _require_same_fields(tables: Sequence[Table], measures: Sequence[str]) -> None:
    """A sheet that lacks a column would read as one whose cells there are all empty."""
    holders = {name: table for table in tables for name in table.fields}
    for table in tables:
        # Units in service have no date of retirement, and no reason for one.
        kind = kind_of_sheet(table.origin_names[0])
        beside_retired = (
            not kind and "retired" in holders and kind_of_sheet(holders["retired"].origin_names[0]) == RETIRED
        )
        needless = ["retired", "reason"] if kind == RUNNING or beside_retired else []
        # Not every unit has every test, but a column of another name may be that test.
        needless += [name for name in measures if name in holders and _has_no_other_columns(table, holders[name])]
        if missing := [name for name in holders if name not in table and name not in needless]:
            headers = quoted([holders[name].fields[name].header for name in missing], 8, "or")
            text = f"has no column {headers}, which {holders[missing[0]].source} has. "
            text += "Add it there, or rename the column that holds it"
            if len(missing) == 1 and missing[0] in _DESCRIPTIVE:
                leave = mapping("Or leave that column out of all", **{missing[0]: ""})
                table.stop("column-in-some-parts", f"it {text}.", leave)
            empty = "; it stays empty for units in service" if missing == ["retired"] else ""
            raise InputError(f"{table.source} {text}{empty}.")


def _stack(tables: Sequence[Table], source: str, known: Headers) -> Table:
    """Several sheets or files as one table."""
    notes = list(dict.fromkeys(note for table in tables for note in table.notes))
    problems = [problem for table in tables for problem in table.problems]
    sheets = list(dict.fromkeys(name for table in tables for name in table.sheets))
    checksums = list(dict.fromkeys(str(table.checksum) for table in tables))
    tables = [table for table in tables if len(table.rows)] or tables[:1]
    _require_same_fields(tables, known.measures)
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
        asked=any(table.asked for table in tables),
        checksum=checksums[0] if len(checksums) == 1 else hashlib.sha256(" ".join(checksums).encode()).hexdigest(),
        sheets=sheets,
        notes=notes,
        origins=[table.source for table in tables],
        origin_names=[table.origin_names[0] for table in tables],
        titles=[table.titles[0] for table in tables],
        turned=[table.turned[0] for table in tables],
        origin=np.repeat(np.arange(len(tables)), [len(table.rows) for table in tables]),
        fields={name: became[column] for table in tables for name, column in table.fields.items()},
        runners_up={name: [became[column] for column in rivals] for name, rivals in first.runners_up.items()},
        ignored=[became[column] for table in tables for column in table.ignored],
        aside={f"{why} ({table.source})": rows for table in tables for why, rows in table.aside.items()},
    )
    whole.kept = np.concatenate([table.kept for table in tables])
    return whole


def _from_files(paths: Sequence[Path], known: Headers, reading: Reading, by: Sequence[str], shared: bool) -> Table:
    asked_for = {header: f"by {header}" for header in by}
    for name, given in reading.columns.items():
        meaning = name if name in known.meanings else known.get(plain(name))
        asked_for |= dict.fromkeys([*headers_in(given, []), *filter(None, each(given))], meaning) if meaning else {}
    search, tables, opened = HeaderSearch(known, asked_for, each(reading.sheet)), [], []
    for path in paths:
        content = sheets.read_bytes(path)
        checksum = hashlib.sha256(content).hexdigest()
        opened += [(path, checksum, upright(sheet, search)) for sheet in _sheets(content, str(path), search, reading)]
    for path, checksum, sheet in opened:
        table = _table_of(sheet, search, reading)
        sheets_differ = len({other.name for _, _, other in opened}) > 1 or len(paths) == 1
        name = sheet.name if sheet.name and sheets_differ else path.stem
        table.checksum, table.origin_names = checksum, [name]
        width = max(i for i, column in enumerate(table.columns) if column.header) + 1
        by_name = SHEET_NAME in [*asked_for, *each(reading.ignore)] and not places_named(table.headers(), SHEET_NAME)
        names = add_empty_column(table, SHEET_NAME) if by_name else None
        marks = add_marks(table, [other for _, _, other in opened])
        match_columns(table, known, by, shared)
        if len(table.rows):
            set_aside_furniture(table)
        if sheet.separator:
            _refuse_spills(table, sheet, width)
        read_marks(table, sheet, known, marks)
        if names:
            fill(names, table.kept, name)
        tables.append(table)
    if len(tables) == 1:
        return tables[0]
    source = listed(paths, 3) if len(paths) > 1 else f"{paths[0]}, {counted(len(tables), 'sheet')}"
    return _stack(tables, source, known)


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


def _from_memory(data: Source, known: Headers, reading: Reading, by: Sequence[str], shared: bool) -> Table:
    frame = _as_frame(data)
    if frame.empty:
        raise InputError("The data are empty. Give one row for each record.")
    columns = [Column.of(str(header).strip(), frame.iloc[:, i]) for i, header in enumerate(frame.columns)]
    rows = frame.index.to_numpy() if pd.api.types.is_integer_dtype(frame.index) else np.arange(len(frame))
    table = Table("the data", columns, rows, reading, known.section)
    match_columns(table, known, by, shared)
    if len(columns) > 1:
        table.set_aside(frame.isna().all(axis=1).to_numpy(), "empty")
    return table


def read_table(
    data: Source, known: Headers, reading: Reading | None = None, by: Sequence[str] = (), shared: bool = False
) -> Table:
    """Files, a DataFrame, a dict of arrays or an array of times. Columns named in `by` become the fields "by NAME".

    With `shared`, the settings serve another table too, and those that name no column of this one are passed over.
    """
    reading = reading or Reading()
    with sheets.no_collection():
        if paths := files_of(data):
            table = _from_files(paths, known, reading, by, shared)
        else:
            table = _from_memory(data, known, reading, by, shared)
    table.filled = table.kept.copy()
    for name, unit in reading.measured_in.items():
        if column := table.column_named(name):
            column.unit = unit
    select_rows(table, shared)
    ask_about_struck_rows(table)
    for name in list(table.fields):
        table.refuse_error_cells(name)
    return table
