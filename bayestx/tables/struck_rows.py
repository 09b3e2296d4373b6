"""Rows of an xlsx workbook that are struck through, which the workbook library reads as any others."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree

from bayestx.tables.broken_cells import xlsx_sheet_paths

STRUCK = "struck through"  # the column that marks them, with "yes"


def _struck_styles(xml: bytes) -> set[str]:
    styles = ElementTree.fromstring(xml)
    fonts = {
        str(place)
        for place, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
    }
    return {str(place) for place, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if xf.get("fontId") in fonts}


def _rows(xml: bytes, styles: set[str]) -> list[int]:
    rows, number = [], 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            number = int(element.get("r", number + 1))
            struck = [cell.get("s") in styles for cell in element if len(cell)]
            if struck and (struck[0] or 2 * sum(struck) >= len(struck)):
                rows.append(number)
            element.clear()
    return rows


def struck_rows(content: bytes, places: Sequence[int]) -> list[list[int]]:
    """For the sheets at these places, the numbers of the rows whose first cell, or half of whose cells, are struck."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            is_xlsx = {"xl/workbook.xml", "xl/styles.xml"} <= set(archive.namelist())
            if is_xlsx and (styles := _struck_styles(archive.read("xl/styles.xml"))):
                return [_rows(archive.read(path), styles) for path in xlsx_sheet_paths(archive, places)]
    return [[] for _ in places]
