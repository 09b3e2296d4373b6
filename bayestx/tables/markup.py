"""Exports that are named .xls but are web pages, web archives or Excel's old XML."""

from __future__ import annotations

import email
import re
from html.parser import HTMLParser

from bayestx.errors import InputError
from bayestx.tables import sheets

_MOST_SPANNED = 1024


def unwrapped(content: bytes) -> bytes:
    """The page inside a web archive, which SAP writes as a mail message."""
    if not content.lstrip().startswith(b"MIME-Version:"):
        return content
    parts = [part for part in email.message_from_bytes(content).walk() if part.get_content_type() == "text/html"]
    return b"".join(page for part in parts if isinstance(page := part.get_payload(decode=True), bytes))


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!doctype|!--|(html|table|head|body|meta|style|div|workbook)\b)", text, re.I))


class _Grid:
    """One table, as its cells arrive."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self._from_above: dict[int, tuple[int, str]] = {}  # by column: the last row that a cell spans, and its text
        self._open: tuple[int, int] | None = None  # how many further columns and rows the open cell spans
        self.text: list[str] = []  # of the open cell, in pieces

    def _take_from_above(self) -> None:
        row = self.rows[-1]
        while (above := self._from_above.get(len(row))) and above[0] >= len(self.rows):
            row.append(above[1])

    def end_cell(self) -> None:
        if self._open:
            (across, down), text = self._open, " ".join("".join(self.text).split())
            for cell in [text, *[""] * across]:
                self._from_above[len(self.rows[-1])] = len(self.rows) + down, cell
                self.rows[-1].append(cell)
            self._take_from_above()
        self._open, self.text = None, []

    def begin_row(self) -> None:
        self.end_cell()
        self.rows.append([])
        self._take_from_above()

    def begin_cell(self, across: int, down: int, column: int) -> None:
        self.end_cell()
        if not self.rows:
            self.begin_row()
        while len(self.rows[-1]) < column:
            self.rows[-1].append("")
            self._take_from_above()
        self._open = across, down


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.grids: dict[str, _Grid] = {}
        self._nested: list[_Grid] = []
        self._sheet_name: str | None = None
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name.rpartition(":")[2]: value or "" for name, value in attrs}

        def number(name: str, default: int) -> int:
            return min(int(given[name][:9]), _MOST_SPANNED) if given.get(name, "").isdecimal() else default

        if tag == "worksheet":
            self._sheet_name = given.get("name")
        elif tag == "table":
            self._nested.append(_Grid())
            self.grids[self._sheet_name or f"table {len(self.grids) + 1}"] = self._nested[-1]
            self._sheet_name = None
        elif self._nested and tag in ("tr", "row"):
            self._nested[-1].begin_row()
        elif self._nested and tag in ("td", "th", "cell"):
            across = number("mergeacross", number("colspan", 1) - 1)
            down = number("mergedown", number("rowspan", 1) - 1)
            self._cells += (1 + across) * (1 + down) + number("index", 0)
            if self._cells > sheets.MAX_CELLS:
                raise InputError(f"The page has more than {sheets.MAX_CELLS:,} cells. Export fewer, or as CSV.")
            self._nested[-1].begin_cell(across, down, number("index", 1) - 1)
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._nested and tag in ("td", "th", "cell", "tr", "row", "table"):
            (self._nested.pop() if tag == "table" else self._nested[-1]).end_cell()

    def handle_data(self, data: str) -> None:
        if self._nested:
            self._nested[-1].text.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def pages(text: str) -> dict[str, sheets.Rows]:
    """Each table, by its sheet's name or its number."""
    parser = _Tables()
    parser.feed(text)
    parser.close()
    for grid in parser.grids.values():
        grid.end_cell()
    return {name: grid.rows for name, grid in parser.grids.items() if any(map(any, grid.rows))}
