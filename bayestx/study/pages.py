"""Every sheet of the user's files as a bare table, and how the values of its columns fit those of another."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from bayestx.errors import InputError
from bayestx.records.date_columns import dates_in
from bayestx.records.fleet.job_notes import FAILURES
from bayestx.records.fleet.work_doubts import kind_in_words
from bayestx.records.lab.gas_names import gas_named
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.unit_names import loose_keys
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text
from bayestx.tables.headers import Headers, meaning_of, places_named, plain, spaced
from bayestx.tables.matching import headers_in
from bayestx.tables.numbers import is_missing
from bayestx.tables.reader import read_table
from bayestx.tables.reading import Reading, each
from bayestx.tables.sheets import read_bytes
from bayestx.tables.table import Table
from bayestx.tables.workbooks import sheet_names

_SAMPLE = 300  # cells by which a column is judged
_KINDS = (
    vocabulary.EVENT_COLUMNS,
    vocabulary.LOAD_COLUMNS,
    vocabulary.CONDITION_COLUMNS,
    vocabulary.LOG_COLUMNS,
    vocabulary.REGISTER_COLUMNS,
)


def _holds_dates(column: Column) -> bool:
    """A few cells that are no dates do not hide the column. They are refused by row when it is read."""
    cells = [cell for cell in column.cells[:_SAMPLE] if not is_missing(cell)]
    dated = [cell for cell in cells if dates.is_date(cell) or re.fullmatch(r"(19|20)\d\d", as_text(cell))]
    return len(dated) > 0.8 * len(cells) or (len(cells) < _SAMPLE - 1 and dates_in(column) is not None)


@dataclass(eq=False)
class Page:
    """A sheet, or a file that has none. No column of its table has a meaning yet."""

    path: Path
    sheet: str | None
    table: Table
    reading: Reading
    place: int  # among all the pages

    @property
    def name(self) -> str:
        return self.sheet or self.path.stem

    @cached_property
    def rows(self) -> int:
        return int(self.table.filled.sum())

    @cached_property
    def columns(self) -> list[Column]:
        return [column for column in self.table.columns if column.header and column not in self.table.ignored]

    def stated(self, meaning: str) -> list[Column]:
        """The column that the user gave this meaning, if this page has it."""
        headers = [column.header for column in self.columns]
        places = [
            places_named(headers, header) for header in headers_in(self.reading.columns.get(meaning, ""), headers)
        ]
        if not places or not all(places):
            return []
        parts = [self.columns[place[0]] for place in places]
        return [Column.joined(parts)] if parts[1:] else parts

    def headed(self, known: Headers, meaning: str) -> list[Column]:
        """The columns whose headers have this meaning in such a table, the surest first."""
        columns = [column for column in self.columns if meaning_of(column.header, known)[0] == meaning]
        return self.stated(meaning) or sorted(columns, key=lambda column: known.rank_of(column.header))

    def shows(self, known: Headers, signs: Sequence[set[str]]) -> bool:
        """Whether its headers give all the meanings of one of these sets."""
        return any(all(self.headed(known, meaning) for meaning in sign) for sign in signs)

    def share_filled(self, column: Column) -> float:
        return float(column.filled()[self.table.filled].mean()) if self.rows else 0.0

    def share_distinct(self, column: Column) -> float:
        return len(np.unique(column.codes[self.table.filled])) / max(self.rows, 1)

    @cached_property
    def dated(self) -> list[Column]:
        """The columns with a date or a year in most rows."""
        return [column for column in self.columns if self.share_filled(column) > 0.6 and _holds_dates(column)]

    @cached_property
    def births(self) -> list[Column]:
        """The columns of dates whose headers speak of building or installing."""
        return [
            c for c in self.dated if clues.says(clues.PUT_IN_SERVICE, c.header) or clues.says(clues.BUILT, c.header)
        ]

    @cached_property
    def ages(self) -> list[Column]:
        aged = (column for column in self.columns if re.search(r"\bage\b|^years (old|in)", spaced(column.header)))
        return self.stated("age") or [column for column in aged if column.rough_numbers() is not None]

    @cached_property
    def named(self) -> list[Column]:
        """The columns that could name a unit in most rows."""
        others = (
            column for column in self.columns if column not in self.dated + self.ages and not gas_named(column.header)
        )
        return [column for column in others if self.share_filled(column) > 0.5]

    @cached_property
    def keys(self) -> list[tuple[Column, Column]]:
        """As a register: each column that could name its units, with the column that then tells all its rows apart.

        The two differ where each substation has its own T1.
        """
        if stated := self.stated("unit"):
            return [(stated[0], stated[0])]
        headed = self.headed(vocabulary.REGISTER_COLUMNS, "unit")
        keys = {column: column for column in self.named if self.share_distinct(column) > 0.8 or column in headed}
        places = [column for column in self.named if clues.says(clues.PLACE, column.header)]
        for place, column in itertools.product(places, self.named if self.rows < 100 * _SAMPLE else ()):
            is_local = 2 < len(column.cells) < len(place.cells) and self.share_distinct(place) < 1
            if is_local and self.share_distinct(both := Column.joined([place, column])) == 1:
                keys |= {column: both, both: both}
        return list(keys.items())

    @cached_property
    def failures(self) -> int:
        """As a log: roughly how many of its rows tell of a failure."""
        if clues.says(clues.OF_FAILURES, self.name):
            return self.rows
        failed = np.zeros(len(self.table.rows), dtype=bool)
        for column in self.columns:
            texts = {text for text in column.texts(10 * _SAMPLE) if len(text) > 1}
            kinds = {text: kind_in_words(text) for text in texts}
            failed |= column.where({text for text, kind in kinds.items() if kind in FAILURES}.__contains__)
        return int(failed.sum())


@dataclass(frozen=True)
class Link:
    """A column of a register, and one of another page that holds the same names."""

    ours: Column
    theirs: Column
    share: float  # of their rows, whose name is one of ours
    names: int  # how many different ones they share
    one_row_each: float  # the share of the register's rows that this key tells apart
    strength: float


def _only_counts_rows(page: Page, column: Column) -> bool:
    numbers = column.rough_numbers()
    return numbers is not None and page.rows > 2 and bool((np.diff(np.sort(numbers[page.table.filled])) == 1).all())


def _look(page: Page, column: Column) -> float:
    """How much a column looks like the units' names by itself. This only decides between links that fit alike."""
    headed = column in page.headed(vocabulary.LOG_COLUMNS, "unit")
    look = 0.1 if headed else 0.04 * clues.says(clues.NAME, column.header)
    look -= 0.06 * (clues.says(clues.PLACE, column.header) and not column.parts)
    return look - 0.05 * (not headed and not column.texts(5))


def links(register: Sequence[Page], other: Page) -> list[Link]:
    """The strongest first. Many rows of the other page must name a unit on some page of the register."""
    first, found, theirs = register[0], [], {}
    for column in other.stated("unit") or other.named:
        tally = list(column.tally(other.table.filled & column.filled()).items())[:_SAMPLE]
        theirs[column] = loose_keys(text for text, _ in tally), np.array([count for _, count in tally])
    for ours, whole in first.keys:
        namesakes = [column for page in register[1:] for column in page.columns if column.header == ours.header]
        known = set(loose_keys(as_text(cell) for column in (ours, *namesakes) for cell in column.cells)) - {""}
        for column, (names, counts) in theirs.items():
            matched, look = names.isin(known), _look(first, ours) + _look(other, column)
            share = float(counts[matched].sum() / max(counts.sum(), 1))
            # A log may be mostly of other equipment, but then the names that match must be more than a few numbers.
            least = 0.2 if matched.sum() >= 5 and ours.texts(5) else 0.5
            if share < least or (matched.sum() < 2 and look <= 0):
                continue
            # Small whole numbers, such as hours or the numbers of orders, match a register's row numbers by chance.
            if _only_counts_rows(first, ours):
                if _look(other, column) < 0 and not clues.says(clues.NAME, column.header):
                    continue
                look -= 0.15 + 0.3 * _only_counts_rows(other, column)
            one_row_each = first.share_distinct(whole)
            strength = share + look - 0.1 * (ours is not whole) - 0.3 * (1 - one_row_each)
            found += [Link(ours, column, share, int(matched.sum()), one_row_each, strength)] * (
                share + look > least - 0.05
            )
    return sorted(found, key=lambda link: -link.strength)


def _any_table(reading: Reading) -> tuple[Headers, Reading]:
    """A vocabulary that finds the header of any kind of table, and settings by which it gives no column a meaning."""
    words = {name: meaning for known in _KINDS for name, meaning in known.items()}
    words |= {plain(header): header for given in reading.columns.values() for header in headers_in(given, [])}
    known = Headers("data", words, needs=[], measures=vocabulary.CONDITION_COLUMNS.measures)
    return known, replace(reading, columns=dict.fromkeys(known.meanings, ""), measured_in={})


def read_pages(paths: Sequence[Path], reading: Reading) -> tuple[list[Page], dict[str, str]]:
    """With the sheets that were passed over, and why. A file that cannot be read at all is an error."""
    known, bare = _any_table(reading)
    pages, passed_over = list[Page](), {}

    def add(path: Path, sheet: str | None) -> None:
        table = read_table(path, known, replace(bare, sheet=sheet or reading.sheet), shared=True)
        pages.append(Page(path, sheet, table, reading, len(pages)))

    for path in paths:
        content = read_bytes(path)
        if paths[1:] and not content.strip(b"\xef\xbb\xbf\r\n\t ,;"):
            passed_over[str(path)] = "it is empty"
            continue
        names = sheet_names(content, str(path))
        if not names:
            add(path, None)
        for name, visible in names.items():
            source = f'{path}, sheet "{name}"'
            if not visible and name.casefold() not in map(str.casefold, each(reading.sheet)):
                passed_over[source] = "it is hidden"
                continue
            try:
                add(path, name)
            except InputError as error:
                empty = " is empty: " in error.problems[0]
                passed_over[source] = "it is empty" if empty else error.problems[0].removeprefix(source).strip(",:. ")
        if names and not any(page.path == path for page in pages):
            add(path, None)  # for its error
    return pages, passed_over
