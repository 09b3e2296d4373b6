"""Where a sheet's table lies: its header, and the rows in it that are not data."""

from __future__ import annotations

import datetime as dt
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayestx.bands import BoolArray
from bayestx.tables.column import as_text
from bayestx.tables.headers import Headers, is_unit, meaning_of, places_named, spaced
from bayestx.tables.numbers import is_error, to_number
from bayestx.tables.sheets import HEADER_WITHIN, Rows
from bayestx.tables.table import Table

_TOTAL = re.compile(r"(grand |sub ?-?)?(totals?|sum|summe|gesamt|average|mean|count|合计|总计)\b\W*", re.I)
_REMARK = re.compile(r"#|(notes?|source|remarks?|exported|generated|printed|end of)\b", re.I)
_FIGURES = re.compile(r"[+-]?\d[\d\s.,:/+TZ年月日-]*")
_NEAR = 60  # rows; further down, only a row of words alone can be the header


@dataclass(frozen=True)
class Header:
    last_row: int
    names: list[str]
    meanings: frozenset[str]
    score: int  # how many wanted columns it names
    complete: bool  # whether it has the columns that such a table cannot do without


def is_figure(cell: object) -> bool:
    return bool(_FIGURES.fullmatch(cell.strip())) if type(cell) is str else isinstance(cell, int | float | dt.date)


class HeaderSearch:
    """Finds the row, or the pair of rows, that names most of the wanted columns."""

    def __init__(self, known: Headers, asked_for: dict[str, str], sheets: Sequence[str]) -> None:
        """`asked_for` gives the meaning of each header that the user named, and `sheets` where they said to look."""
        self.known, self._asked_for, self.sheets = known, asked_for, sheets

    def measure_named(self, label: str) -> str | None:
        """Which of the table's measurements a label names, by itself or among a few other words."""
        meaning = self._asked_for.get(label) or meaning_of(label[:100], self.known)[0]
        words = spaced(label).split() if len(label) < 40 else []
        named = {meaning} if meaning else {self.known.get(word) for word in words}
        measures = [name for name in self.known.measures if name in named]
        return measures[0] if len(measures) == 1 else None

    def _header(self, last_row: int, names: list[str], figures: int = 0) -> Header:
        mapped = [meaning for header, meaning in self._asked_for.items() if places_named(names[:500], header)]
        meanings = {meaning for name in names[:500] if name and (meaning := meaning_of(name, self.known)[0])}
        measures = {self.measure_named(name) for name in names[:500] if name} if self.known.measures else set()
        meanings |= set(filter(None, measures)) if len(measures - {None}) > 1 else set()
        # A row of data such as "Transformer, 5, failure" holds words that could be headers.
        score = len(meanings) + 2 * len(mapped) - (2 if figures else 0)
        found = frozenset({*meanings, *mapped})
        return Header(last_row, names, found, max(score, 0), any(needed <= found for needed in self.known.needs))

    def _one_name(self, upper: str, lower: str) -> str:
        if not upper or not lower or upper == lower:
            return lower or upper
        if is_unit(lower.strip("()[] ")):
            return f"{upper} ({lower.strip('()[] ')})"
        options = (f"{upper} {lower}", lower, upper)
        wanted = (name for name in options if name in self._asked_for or meaning_of(name, self.known)[0])
        return next(wanted, options[0])

    def _pair(self, rows: Rows, last_row: int) -> Header | None:
        if not 0 < last_row < len(rows) or any(map(is_figure, [*rows[last_row - 1], *rows[last_row]])):
            return None
        upper, lower = (_texts(row) for row in rows[last_row - 1 : last_row + 1])
        width = max(len(upper), len(lower))
        upper, lower = (texts + [""] * (width - len(texts)) for texts in (upper, lower))
        if sum(map(bool, upper)) < 2 or any(re.search(r"\d\d", name) for name in lower):  # a title, or a row of data
            return None
        return self._header(last_row, [self._one_name(*names) for names in zip(upper, lower, strict=True)])

    def best(self, rows: Rows) -> Header:
        """It has no names if there is nothing in the rows."""
        headers = []
        for place, row in enumerate(rows[:HEADER_WITHIN]):
            if place < _NEAR or not any(map(is_figure, row)):
                names = _texts(row)
                headers += [self._header(place, names, sum(map(is_figure, row)))] if any(names) else []
        if not headers:
            return self._header(0, [])
        best = max(headers, key=lambda header: header.score)
        if not best.score:
            best = max(headers[:_NEAR], key=lambda header: sum(map(bool, header.names)))
        pairs = [pair for place in (best.last_row + 1, best.last_row) if (pair := self._pair(rows, place))]
        # A row of words below the header belongs to it, if it leaves some of its names standing or repeats them.
        continued = pairs and pairs[0].last_row > best.last_row and _continues(best.names, rows[pairs[0].last_row])
        return max([*pairs, best] if continued else [best, *pairs], key=lambda header: header.score)

    def score(self, rows: Rows) -> int:
        return self.best(rows).score


def _texts(row: Sequence[Any]) -> list[str]:
    return [as_text(cell).strip() for cell in row]


def _continues(names: Sequence[str], row: Sequence[Any]) -> bool:
    texts = _texts(row)
    return any(texts) and any(name and below in (name, "") for name, below in zip(names, texts, strict=False))


def set_aside_furniture(table: Table) -> None:
    """Empty rows, repeated headers, totals and closing remarks."""
    filled = np.array([column.filled() for column in table.columns])
    cells = filled.sum(axis=0)
    first = filled.argmax(axis=0)

    def begins(test: Callable[[str], object], among: BoolArray) -> BoolArray:
        matches = np.zeros(len(table.rows), dtype=bool)
        for row in np.flatnonzero(among & (cells > 0)).tolist():
            column = table.columns[first[row]]
            matches[row] = type(cell := column.cells[column.codes[row]]) is str and bool(test(cell))
        return matches

    table.set_aside(cells == 0, "empty")
    units = [(column, column.shown(0).strip("()[] ")) for column in table.columns if column.shown(0)]
    if units and all(is_unit(unit) or unit == "-" for _, unit in units):
        table.set_aside(np.arange(len(cells)) == 0, "the units of the columns")
        for column, unit in units:
            column.unit = unit.strip("-")
    named = [column for column in table.fields.values() if not column.parts]
    if named and all(column.header in column.cells for column in named):
        repeats = [column.where(partial(operator.eq, column.header)) for column in named]
        table.set_aside(np.all(repeats, axis=0), "repeats the header")
    table.set_aside(begins(lambda text: _REMARK.match(text) and not is_error(text), cells == 1), "a remark")
    if len(table.fields) > 1 and (cells > 1).any():
        end = np.flatnonzero(cells > 1)[-1]
        below_gap = np.cumsum((cells == 0) & (np.arange(len(cells)) > end)) > 0
        table.set_aside(begins(lambda text: to_number(text, ".,") is None, below_gap), "a remark below the table")
    # A component may well be called "Total", but then its row is as full as the others, and is not alone at the end.
    last = np.arange(len(cells)) >= (np.flatnonzero(table.kept)[-1] if table.kept.any() else 0)
    totals = np.zeros(len(cells), dtype=bool)
    for place in np.unique(first).tolist():
        totals |= (first == place) & table.columns[place].where(lambda c: type(c) is str and _TOTAL.fullmatch(c))
    table.set_aside(totals & ((cells < cells.max()) | last), "a total", note=True)
