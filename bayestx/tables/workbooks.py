"""A workbook's bytes to the sheets that hold the table."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from bayestx.errors import InputError, suggestion
from bayestx.questions import Blank, Note, Remedy, question
from bayestx.tables import sheets
from bayestx.tables.column import as_text
from bayestx.tables.headers import meaning_of, plain
from bayestx.tables.layout import HeaderSearch
from bayestx.tables.numbers import PerCent
from bayestx.tables.sheets import RUNNING, Rows, Sheet, kind_of_sheet, which_sheet
from bayestx.tables.turning import upright
from bayestx.tables.workbook_marks import Marks, marks_in
from bayestx.words import listed

_ANY_PACKING_BYTES = 100_000_000
_MANIFEST = "META-INF/manifest.xml"
_WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?:\W?\d\d?)?(?!\d)|(?<=FY)\d\d\b", re.I)
_PERIOD = re.compile(r"\b(from|since|after|before|pre|post|until|up|to|on|onwards?|now|present|date|old|new)\b", re.I)
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}")


def _check_unpacked(archive: zipfile.ZipFile, packed_bytes: int, source: str) -> None:
    advice = "Delete unused sheets, rows and columns, or save the table as CSV."
    most = min(sheets.MAX_UNPACKED_BYTES, max(sheets.MAX_PACKING * packed_bytes, _ANY_PACKING_BYTES))
    if sum(part.file_size for part in archive.infolist()) > most:
        raise InputError(f"{source} unpacks to more than {most // 10**6:,} MB, the limit for its size. {advice}")
    for name in filter(_WORKSHEET.fullmatch, archive.namelist()):
        with archive.open(name) as part:
            corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4000))
        if corner and sheets.column_number(corner[1].decode()) * int(corner[2]) > sheets.MAX_CELLS:
            raise InputError(f"{source} has a sheet that spans more than {sheets.MAX_CELLS:,} cells. {advice}")


def _named(wanted: Sequence[str], names: Sequence[str], visible: Sequence[str], source: str, section: str) -> list[str]:
    chosen = []
    for name in map(str, wanted):
        pattern = re.compile(".*".join(map(re.escape, name.casefold().strip().split("*"))))
        matching = [one for one in (visible if "*" in name else names) if pattern.fullmatch(one.casefold().strip())]
        if not matching:
            text = f'it has no sheet "{name}". {suggestion(name, names)}'
            others = [other for other in wanted if str(other) != name]
            answers = [Remedy("Name the right one", {"sheet": Blank("NAME", names, listed=False)}, section)]
            answers = [Remedy("To read only the others", {"sheet": others}, section)] if others else answers
            raise InputError(question("unknown-sheet", source, text, *answers))
        chosen += matching
    return list(dict.fromkeys(chosen))


def _family(name: str) -> str | None:
    """What is left of a name such as "Log 2006-2012" or "Log since 2013" without its period."""
    return plain(_PERIOD.sub("", _YEAR.sub("", name))) if _YEAR.search(name) else None


def differ_by_period(names: Sequence[str]) -> bool:
    """As "Log 2019" and "Log 2020" do. TX-2001 and TX-2002 do too, so the records must bear it out."""
    return len(set(map(_family, names))) == 1 and _family(names[0]) is not None


def _other_periods(heads: Mapping[str, Rows], name: str, search: HeaderSearch) -> list[str]:
    """A period whose header is not understood must be refused, and not passed over."""
    if _family(name) is None or "date" not in search.best(heads[name]).meanings:
        return []
    return [other for other, rows in heads.items() if _family(other) == _family(name) and len(rows) > 1]


def _goes_on(log: Rows, other: Rows, search: HeaderSearch) -> bool:
    """Whether most rows of another sheet hold a date and one of the log's components, whatever their header."""
    header = search.best(log)
    places = [i for i, name in enumerate(header.names) if meaning_of(name, search.known)[0] == "component"]
    components = {as_text(row[i]) for row in log[header.last_row + 1 :] for i in places if i < len(row)} - {""}
    rows = [row for row in other[1:50] if any(cell != "" for cell in row)]
    alike = sum(
        not components.isdisjoint(map(as_text, row)) and any(_DATE.match(as_text(cell)) for cell in row) for row in rows
    )
    return 2 * alike > len(rows)


def _likeliest(heads: Mapping[str, Rows], source: str, search: HeaderSearch) -> list[str]:
    """The sheet that holds the table, or all of them where dated records are kept on a sheet a year or a unit."""
    headers = {name: search.best(rows) for name, rows in heads.items()}
    complete = [name for name in heads if headers[name].complete]
    top = max(headers[name].score for name in complete or heads)
    # A sheet with a column more or less may well be the rest of the same table.
    rivals = [
        name
        for name in complete or heads
        if headers[name].score == top or (complete and (headers[name].score > 1 or kind_of_sheet(name) == RUNNING))
    ]
    if not top:
        return rivals[:1]
    of_one_unit = [name for name in rivals if {"date", "unit"} & headers[name].meanings == {"date"}]
    if search.known.measures and of_one_unit == rivals and complete:
        return rivals
    periods = _other_periods(heads, rivals[0], search)
    if len(rivals) > 1 and not (periods and {_family(name) for name in rivals} == {_family(rivals[0])}):
        has_states = all(headers[name].meanings & {"event", "censored", "upper"} for name in rivals)
        raise InputError(which_sheet(source, rivals, search.known.section, has_states))
    chosen = [name for name in heads if name in rivals or name in periods]
    for name in heads:
        if name not in chosen and not kind_of_sheet(name) and _goes_on(heads[rivals[0]], heads[name], search):
            text = f'sheet "{name}" looks like more of the log on "{rivals[0]}", under other headers.'
            answer = Remedy("If so, give it the same headers. If not", {"sheet": chosen}, search.known.section)
            raise InputError(question("more-of-the-log", source, text, answer))
    return chosen


def _choose(
    names: Sequence[str], hidden: Sequence[str], head: Callable[[str], Rows], source: str, search: HeaderSearch
) -> tuple[list[str], list[Note]]:
    """The sheets to read, and a note on the others."""
    wanted, section = search.sheets, search.known.section
    visible = [name for name in names if name not in hidden]
    candidates = _named(wanted, names, visible, source, section) if wanted else visible
    heads = {name: upright(Sheet(f'{source}, sheet "{name}"', head(name)), search).rows for name in candidates}
    heads = {name: rows for name, rows in heads.items() if rows}
    if any("*" in str(name) for name in wanted):
        tables = [name for name, rows in heads.items() if search.score(rows)]
        tables += _other_periods(heads, tables[0], search) if tables else []
        heads = {name: rows for name, rows in heads.items() if name in tables} or heads
    if hidden and not wanted and not any(map(search.score, heads.values())):
        answer = Remedy("If it is on a hidden sheet, name that", {"sheet": Blank("NAME", hidden)}, section)
        raise InputError(question("hidden-sheet", source, "no visible sheet has the table.", answer))
    chosen = list(heads) if wanted or not heads else _likeliest(heads, source, search)
    if wanted and not any("*" in str(name) for name in wanted):
        return chosen, []
    others = [name for name in (visible if wanted else heads) if name not in chosen]
    others += [f"{name} (hidden)" for name in hidden]
    read = f'sheet "{chosen[0]}"' if len(chosen) == 1 else f"sheets {listed(chosen)}"
    return chosen, [f"{source}: read {read}, not {listed(others)}."] if others and chosen else []


def _sheet(opened: Any, marks: Marks, source: str, notes: list[Note]) -> Sheet:
    rows, merged = opened.to_python(skip_empty_area=False), dict[int, set[int]]()
    for (row, column), text in marks.broken.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    for row, column in marks.per_cent:
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
            rows[row][column] = PerCent(rows[row][column])
    # A cell merged downwards holds for each of its rows. One merged across is a title, and is left.
    for (top, left), (bottom, _) in opened.merged_cell_ranges or ():
        for number, below in enumerate(rows[top + 1 : bottom + 1], top + 2):
            if left < len(below):
                below[left] = rows[top][left]
                merged.setdefault(number, set()).add(left)
    source = f'{source}, sheet "{opened.name}"'
    return Sheet(source, rows, name=opened.name, notes=notes, struck=marks.struck, hidden=marks.hidden, merged=merged)


def sheet_names(content: bytes, source: str) -> dict[str, bool]:
    """Each worksheet, and whether it is visible. None, for a file that is no workbook or cannot be opened."""
    import python_calamine as calamine

    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _check_unpacked(archive, len(content), source)
        about = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content)).sheets_metadata
    except (calamine.CalamineError, zipfile.BadZipFile, OSError, NotImplementedError):
        return {}
    worksheets = [meta for meta in about if meta.typ == calamine.SheetTypeEnum.WorkSheet]
    return {meta.name: meta.visible == calamine.SheetVisibleEnum.Visible for meta in worksheets}


def read_workbook(content: bytes, source: str, search: HeaderSearch) -> list[Sheet]:
    import python_calamine as calamine

    protected = InputError(f"{source} is protected by a password. Save a copy without it.")
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _check_unpacked(archive, len(content), source)
                if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
                    raise protected
        elif "EncryptedPackage".encode("utf-16-le") in content:
            raise protected
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        about = [meta for meta in book.sheets_metadata if meta.typ == calamine.SheetTypeEnum.WorkSheet]
        hidden = [meta.name for meta in about if meta.visible != calamine.SheetVisibleEnum.Visible]
        opened: dict[str, Any] = {}

        def head(name: str) -> Rows:
            sheet = opened[name] = book.get_sheet_by_name(name)
            return sheet.to_python(skip_empty_area=False, nrows=sheets.HEADER_WITHIN) if sheet.height else []

        chosen, notes = _choose([meta.name for meta in about], hidden, head, source, search)
        if b"xl/workbook.bin" in content:
            notes.append(
                f"{source}: in an xlsb workbook, errors such as #N/A read as empty. Save it as xlsx to be sure."
            )
        marks = marks_in(content, [book.sheet_names.index(name) for name in chosen])
        read = [_sheet(opened[name], own, source, notes) for name, own in zip(chosen, marks, strict=True)]
        return read or [Sheet(source, [])]
    except calamine.PasswordError:
        raise protected from None
    except (calamine.CalamineError, zipfile.BadZipFile, OSError, NotImplementedError, SyntaxError) as error:
        raise InputError(f"{source} is not a readable workbook ({error}). Save it again as xlsx or CSV.") from None


def read_pages(pages: Mapping[str, Rows], source: str, search: HeaderSearch, notes: Sequence[Note]) -> list[Sheet]:
    """The tables of a web page, chosen among as the sheets of a workbook are."""
    if len(pages) == 1:
        return [Sheet(source, rows, notes=list(notes)) for rows in pages.values()]
    if not pages:
        raise InputError(f"{source} is a web page with no table in it. Open it in Excel, and save it as xlsx.")
    chosen, on_others = _choose(list(pages), [], pages.__getitem__, source, search)
    return [Sheet(f'{source}, sheet "{name}"', pages[name], name=name, notes=[*notes, *on_others]) for name in chosen]
