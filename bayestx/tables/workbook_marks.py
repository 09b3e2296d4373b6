"""What the workbook library does not show: broken cells, per-cent formats, and rows struck through or hidden."""

from __future__ import annotations

import io
import itertools
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from xml.etree import ElementTree

from bayestx.tables.numbers import NO_STORED_VALUE
from bayestx.tables.sheets import column_number

Cells = dict[tuple[int, int], str]  # by row and column, from 0

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[ >/]|\bt=["']e["']""")
_SHEET, _FORMULA, _BOOLEAN_OR_ERROR, _END = 0x85, 0x06, 0x205, 0x0A  # kinds of record in an xls file
_ROW, _STYLE, _FORMAT, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x208, 0xE0, 0x41E, 0x203, 0x27E, 0xBD
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*\bhidden=["'](?:1|true)""")


@dataclass
class Marks:
    """Of one sheet. Cells count from 0, and rows by themselves from 1, as the user sees them."""

    broken: Cells = field(default_factory=dict)  # errors, and formulas with no stored value
    per_cent: list[tuple[int, int]] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)


def _per_cent_styles(formats_of_styles: Sequence[int], codes: Mapping[int, str]) -> set[int]:
    """Formats 9 and 10 are built in. A per-cent sign in quotation marks, or after a backslash, is only shown."""
    formats = {9, 10} | {number for number, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)}
    return {place for place, number in enumerate(formats_of_styles) if number in formats}


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _error_text(text: str | None) -> str:
    return text if text and text in _ERRORS.values() else "#VALUE!"


def _xlsx_rows(xml: bytes) -> Iterator[tuple[int, ElementTree.Element]]:
    """Each with its number, from 1."""
    number = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if _local(element.tag) == "row":
            number = int(element.get("r", number + 1))
            yield number, element
            element.clear()


def _xlsx_cells(row: ElementTree.Element) -> Iterator[tuple[int, ElementTree.Element]]:
    """Each with its column, from 0."""
    column = -1
    for cell in row:
        column = column_number(cell.get("r", "").rstrip("0123456789")) - 1 if cell.get("r") else column + 1
        yield column, cell


def _xlsx_broken(xml: bytes, calculated: bool) -> Cells:
    broken: Cells = {}
    zeros: Cells = {}
    for number, element in _xlsx_rows(xml) if _FORMULA_OR_ERROR.search(xml) else ():
        row = number - 1
        for column, cell in _xlsx_cells(element):
            inside, kind = {_local(child.tag): child.text for child in cell}, cell.get("t")
            if kind == "e":
                broken[row, column] = _error_text(inside.get("v"))
            elif "f" in inside and not inside.get("v") and "is" not in inside and (kind != "str" or "v" not in inside):
                broken[row, column] = NO_STORED_VALUE
            elif "f" in inside and inside.get("v") == "0":
                zeros[row, column] = NO_STORED_VALUE
            elif "f" in inside:
                calculated = True
    # Some programs store 0 for every formula, and leave the sums to whoever opens the file.
    return broken if calculated else broken | zeros


def _struck_styles(styles: ElementTree.Element) -> set[str]:
    fonts = {
        str(place)
        for place, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
    }
    return {str(place) for place, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if xf.get("fontId") in fonts}


def _is_struck(row: ElementTree.Element, styles: set[str]) -> bool:
    """In its first cell, or in half of its cells."""
    struck = [cell.get("s") in styles for cell in row if len(cell)]
    return bool(struck) and (struck[0] or 2 * sum(struck) >= len(struck))


def _xlsx(archive: zipfile.ZipFile, places: Sequence[int]) -> Iterator[Marks]:
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    ids = [_attributes(sheet)["id"] for sheet in ElementTree.fromstring(book).iter() if _local(sheet.tag) == "sheet"]
    parts = {name.casefold(): name for name in archive.namelist()}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml") if "xl/styles.xml" in parts.values() else "<none/>")
    formats = [int(xf.get("numFmtId", 0)) for xf in styles.iterfind("{*}cellXfs/{*}xf")]
    codes = {int(form.get("numFmtId", 0)): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/*")}
    struck, per_cent = _struck_styles(styles), set(map(str, _per_cent_styles(formats, codes)))
    for place in places:
        xml = archive.read(parts[posixpath.normpath(targets[ids[place]]).lstrip("/").casefold()])
        marks = Marks(_xlsx_broken(xml, calculated=b'fullCalcOnLoad="1"' not in book))
        # Most workbooks have a style for per cent that no cell uses.
        used = any(f's="{style}"'.encode() in xml for style in per_cent)
        for number, row in _xlsx_rows(xml) if struck or used or _HIDDEN_ROW.search(xml) else ():
            marks.struck += [number] if _is_struck(row, struck) else []
            marks.hidden += [number] if row.get("hidden") in ("1", "true") else []
            if used:
                marks.per_cent += [(number - 1, at) for at, cell in _xlsx_cells(row) if cell.get("s") in per_cent]
        yield marks


def _ods_sheet(sheet: ElementTree.Element) -> Marks:
    marks, row = Marks(), 0
    for line in (element for element in sheet.iter() if _local(element.tag) == "table-row"):
        column, height = 0, int(_attributes(line).get("number-rows-repeated", 1))
        rows = range(row, row + min(height, 1024))
        for cell in line:
            about, text = _attributes(cell), "".join(cell.itertext()).strip()
            width = int(about.get("number-columns-repeated", 1))
            columns = range(column, column + min(width, 1024))
            if "error" in cell.attrib.values() or ("formula" in about and "value-type" not in about and not len(cell)):
                marks.broken |= {(row, at): _error_text(text) if text else NO_STORED_VALUE for at in columns}
            elif about.get("value-type") == "percentage":
                marks.per_cent += itertools.product(rows, columns)
            column += width
        if _attributes(line).get("visibility") in ("collapse", "filter"):
            marks.hidden += [number + 1 for number in rows]
        row += height
    return marks


def _ods(xml: bytes, places: Sequence[int]) -> list[Marks]:
    if not re.search(rb':formula=|value-type="(?:error|percentage)"|:visibility=', xml):
        return [Marks() for _ in places]
    tables = [element for element in ElementTree.fromstring(xml).iter() if _local(element.tag) == "table"]
    return [_ods_sheet(tables[place]) for place in places]


def _xls_stream(content: bytes) -> bytes:
    """The workbook's records, which lie in a chain of sectors as in a small file system."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    def numbers(data: bytes) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<i", data[: len(data) // 4 * 4])]

    def chain(number: int, following: Sequence[int]) -> Iterator[int]:
        for _ in following:  # a damaged chain may loop
            if not 0 <= number < len(following):
                return
            yield number
            number = following[number]

    directory, _, small_below, small_table, _, more, more_count = numbers(content[48:76])
    table_sectors = numbers(content[76:512])
    for _ in range(min(more_count, len(content) // size)):
        *further, more = numbers(sector(more))
        table_sectors += further
    following = numbers(b"".join(sector(number) for number in table_sectors if number >= 0))

    def stream(start: int) -> bytes:
        return b"".join(map(sector, chain(start, following)))

    entries = stream(directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0] in ("Workbook", "Book"):
            start, length = struct.unpack_from("<iI", entries, at + 116)
            if length >= small_below:
                return stream(start)
            small = stream(struct.unpack_from("<i", entries, 116)[0])
            return b"".join(small[64 * n : 64 * n + 64] for n in chain(start, numbers(stream(small_table))))
    return b""


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _xls_numbers(kind: int, data: bytes) -> list[tuple[int, int, int]]:
    """The row, the column and the style of each number in a record."""
    if kind not in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA):
        return []
    row, first = struct.unpack_from("<HH", data)
    count = (len(data) - 6) // 6 if kind == _SHORT_NUMBERS else 1
    return [(row, first + step, struct.unpack_from("<H", data, 4 + 6 * step)[0]) for step in range(count)]


def _xls_sheet(stream: bytes, start: int, per_cent: set[int]) -> Marks:
    marks = Marks()
    for kind, data in _xls_records(stream, start):
        if kind == _BOOLEAN_OR_ERROR and data[7]:
            marks.broken[struct.unpack_from("<HH", data)] = _error_text(_ERRORS.get(data[6]))
        elif kind == _FORMULA and data[12:14] == b"\xff\xff" and data[6] == 2:
            marks.broken[struct.unpack_from("<HH", data)] = _error_text(_ERRORS.get(data[8]))
        elif kind == _ROW and data[12] & 0x20:
            marks.hidden.append(struct.unpack_from("<H", data)[0] + 1)
        marks.per_cent += [(row, column) for row, column, style in _xls_numbers(kind, data) if style in per_cent]
    return marks


def _xls(stream: bytes, places: Sequence[int]) -> list[Marks]:
    starts, formats, codes = [], [], {}
    for kind, data in _xls_records(stream, 0):
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
        elif kind == _STYLE:
            formats.append(struct.unpack_from("<H", data, 2)[0])
        elif kind == _FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = data[5:].replace(b"\0", b"").decode("latin-1")
    return [_xls_sheet(stream, starts[place], _per_cent_styles(formats, codes)) for place in places]


def marks_in(content: bytes, places: Sequence[int]) -> list[Marks]:
    """For the sheets at these places in the workbook. Raises SyntaxError if they cannot be looked through."""
    try:
        if not content.startswith(b"PK"):
            return _xls(_xls_stream(content), places)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return list(_xlsx(archive, places))
            return _ods(archive.read("content.xml") if "content.xml" in archive.namelist() else b"", places)
    except (LookupError, ValueError, struct.error) as error:
        raise SyntaxError("its cells could not be checked for errors") from error
