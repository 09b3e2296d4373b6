"""A table whose columns are known by meaning, with an account of every row."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError, require_choice
from bayestx.results.inputs import Account, SetAside
from bayestx.tables import dates, numbers
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.sheets import NO_SEPARATOR
from bayestx.words import counted, listed

_MOST_NAMED = 50  # rows named for one kind of problem; the rest are counted


@dataclass(frozen=True)
class Reading:
    """Settings for what a file does not show by itself."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # meaning to header; "" for none
    values: Mapping[str, str] = field(default_factory=dict)  # the file's word to its meaning
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    duplicates: str | None = None  # "keep" or "drop" a defect whose row repeats an earlier one


@dataclass
class Column:
    """Each distinct cell is held, and so parsed, once."""

    header: str
    codes: IntArray
    cells: list[Any]  # None where empty
    unit: str = ""

    @classmethod
    def of(cls, header: str, values: Any) -> Column:
        codes, distinct = pd.factorize(values)
        cells = [
            (cell.strip(" \t\r\n\xa0\u200b\u3000") or None) if type(cell) is str else cell for cell in distinct.tolist()
        ]
        return cls(header, np.where(codes < 0, len(cells), codes), [*cells, None])

    def where(self, test: Callable[[Any], object]) -> BoolArray:
        return np.fromiter((bool(test(cell)) for cell in self.cells), bool, len(self.cells))[self.codes]

    def texts(self) -> list[str]:
        return [numbers.tidy(cell) for cell in self.cells if isinstance(cell, str)]

    def shown(self, row: int) -> str:
        return as_text(self.cells[self.codes[row]])


def as_text(cell: object) -> str:
    """A cell as a spreadsheet shows it: a unit numbered 17 is "17" in every file."""
    if type(cell) is str:
        return cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell)


@dataclass
class Table:
    source: str
    columns: list[Column]
    fields: dict[str, Column]
    rows: NDArray[Any]  # the number that the user sees for each row
    reading: Reading
    separator: str | None = None
    checksum: str | None = None
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)  # no reason to stop, but listed with the problems
    aside: dict[str, list[Any]] = field(default_factory=dict)  # reason to row numbers
    kept: BoolArray = field(init=False)

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.rows), dtype=bool)

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self:
                headers = listed([f'"{column.header}"' for column in self.columns if column.header], 12)
                raise InputError(
                    f'{self.source}: no column for "{name}" among {headers}. Rename one, or map it: '
                    f'columns = {{ {name} = "HEADER" }} in a study, --column {name}=HEADER on the command line.'
                )

    def unused(self) -> list[Column]:
        used = {id(column) for column in self.fields.values()}
        return [column for column in self.columns if id(column) not in used and len(column.cells) > 1]

    def note_unused(self) -> None:
        if ignored := [f'"{column.header}"' for column in self.unused() if column.header]:
            self.notes.append(f"{self.source}: not used: {'columns' if ignored[1:] else 'column'} {listed(ignored)}.")

    def set_aside(self, rows: BoolArray, reason: str, note: bool = False) -> None:
        rows = rows & self.kept
        if rows.any():
            self.aside.setdefault(reason, []).extend(self.rows[rows].tolist())
            self.kept &= ~rows
            if note:
                named = listed([f"row {row}" for row in self.rows[rows][:_MOST_NAMED]], _MOST_NAMED)
                self.notes.append(f"{self.source}, {named}: {reason}. Set aside: {counted(rows.sum(), 'row')}.")

    def set_aside_duplicates(self, defects: BoolArray | None = None, default: str = "drop") -> None:
        """Rows that repeat an earlier one. Those of `defects` may be real, so the user's setting decides."""
        choice = self.reading.duplicates or default
        require_choice("way to treat duplicates", choice, ("keep", "drop"))
        rows = np.flatnonzero(self.kept)
        repeated = np.zeros(len(self.rows), dtype=bool)
        repeated[rows] = pd.DataFrame({i: column.codes[rows] for i, column in enumerate(self.columns)}).duplicated()
        if defects is not None and choice == "keep" and (twice := repeated & defects).any():
            named = listed([f"row {row}" for row in self.rows[twice][:_MOST_NAMED]], _MOST_NAMED)
            self.notes.append(
                f"{self.source}, {named}: the same as an earlier row, and kept as a further defect. If these were "
                'entered twice, set duplicates = "drop" (--duplicates drop).'
            )
            repeated &= ~defects
        self.set_aside(repeated, "a duplicate of an earlier row", note=True)
        self.duplicates += self.notes[-1:] if repeated.any() else []

    def refuse(self, rows: BoolArray, name: str | None, what: str | Callable[[int], str], remedy: str) -> None:
        """Name each of these rows as a problem. In `what`, {} stands for the cell."""
        wrong = np.flatnonzero(rows & self.kept)
        column = self.fields.get(name or "")
        place = f', column "{column.header}"' if column else ""
        messages = []
        for row in wrong[:_MOST_NAMED].tolist():
            text = what(row) if callable(what) else what.replace("{}", column.shown(row)[:80] if column else "")
            messages.append(f"{self.source}, row {self.rows[row]}{place}: {text}. {remedy}")
        if len(wrong) > _MOST_NAMED:
            messages.append(f"{self.source}{place}: {len(wrong) - _MOST_NAMED:,} more rows have the same problem.")
        (self.notes if self.reading.skip_bad_rows else self.problems).extend(messages)
        self.set_aside(rows, f"has a problem{place.replace(',', ' in', 1)}")

    def finish(self) -> None:
        if self.problems:
            raise InputError(*self.problems, *self.duplicates)
        if not self.kept.any():
            raise InputError(f"{self.source} has no usable rows under its header. Add one row for each record.")

    def account(self) -> Account:
        """How the table was understood, and where every row went."""
        return Account(
            source=self.source,
            sha256=self.checksum,
            columns={name: column.header for name, column in self.fields.items()},
            ignored_columns=[column.header for column in self.unused()],
            rows_read=len(self.rows),
            rows_used=int(self.kept.sum()),
            set_aside=[SetAside(reason=why, count=len(rows), rows=rows[:1000]) for why, rows in self.aside.items()],
            notes=list(self.notes),
        )

    def _refuse_empty(self, name: str, empty: BoolArray) -> None:
        self.refuse(empty, name, "there is no value", "Fill it in, or delete the row.")

    def text(self, name: str, required: bool = True) -> NDArray[np.object_]:
        """Names. Those that differ only in case or spacing are one name, spelt as it first appears."""
        column = self.fields[name]
        spelling: dict[str, str] = {}
        names = [spelling.setdefault(name_key(text), text) for text in map(as_text, column.cells)]
        values = np.array(names, dtype=object)[column.codes]
        if required:
            self._refuse_empty(name, values == "")
        return values

    def words(self, name: str, known: Vocabulary, default: str | None = None) -> NDArray[np.object_]:
        """The meaning of each cell, by the user's own values first."""
        column, meanings = self.fields[name], list(dict.fromkeys(known.values()))

        def key(cell: object) -> str:
            return plain(as_text(cell)) or as_text(cell)  # a tick or a cross has no letters

        mapped = {key(word): known.get(plain(meaning), meaning) for word, meaning in self.reading.values.items()}
        of_cells = [mapped.get(key(c)) or (default if c is None else known.get(plain(c), "?")) for c in column.cells]
        for meaning in set(of_cells) - {None, "?"}:
            require_choice(f"meaning, for the values of {name},", str(meaning), meanings)
        values = np.array([meaning or "" for meaning in of_cells], dtype=object)[column.codes]
        self._refuse_empty(name, values == "")
        remedy = (
            f'Use one of {", ".join(meanings)}; or map it: values = {{ "WORD" = "{meanings[0]}" }} in a study, '
            f"--value WORD={meanings[0]} on the command line. If this column is not the {name}: --column {name}=."
        )
        self.refuse(values == "?", name, '"{}" is an unknown word', remedy)
        return values

    def _decimal_marks(self, column: Column, texts: list[str]) -> str:
        if self.reading.decimal:
            return self.reading.decimal
        doubtful = [text for text in texts if numbers.has_two_readings(text)]
        if not doubtful:
            return ".,"
        shown = numbers.marks_shown(texts)
        others = [other for other in self.columns if other is not column]
        shown = shown or numbers.marks_shown(text for other in others for text in other.texts()[:1000])
        if len(shown) == 1:
            return shown.pop()
        # Points are decimal unless the file has the look of one that groups thousands with them.
        grouping_look = self.separator == ";" or (
            self.separator in (NO_SEPARATOR, "\t", None) and any(text.isdigit() for text in texts)
        )
        commas = [text for text in doubtful if "," in text]
        if not shown and not commas and not grouping_look:
            return "."
        example = (commas or doubtful)[0]
        row = self.rows[column.where(lambda cell: isinstance(cell, str) and example in numbers.tidy(cell)).argmax()]
        raise InputError(
            f'{self.source}, row {row}, column "{column.header}": "{example}" could be a decimal or thousands, and '
            'the file does not show which. Set the decimal mark: decimal = "." or "," (--decimal).'
        )

    def numbers(
        self, name: str, default: float | None = None, special: Callable[[Any], tuple[Any, float]] | None = None
    ) -> FloatArray:
        """Numbers, with `default` for empty cells; without one, empty cells are problems.

        `special` turns a cell such as "<1" into a plain cell and a factor.
        """
        column = self.fields[name]
        pairs = [(cell, 1.0) if special is None or cell is None else special(cell) for cell in column.cells]
        cells = [numbers.tidy(cell) if type(cell) is str else cell for cell, _ in pairs]
        marks = self._decimal_marks(column, [cell for cell in cells if type(cell) is str])

        def parse(cell: object) -> float | None:
            if isinstance(cell, int | float | np.number) and not isinstance(cell, bool):
                return float(cell)
            return None if isinstance(cell, dt.date) else numbers.to_number(str(cell), marks)

        parsed = np.array([parse(cell) for cell in cells], dtype=float) * [factor for _, factor in pairs]
        values, empty = parsed[column.codes], column.where(numbers.is_missing)
        if default is None:
            self._refuse_empty(name, empty)
        endless = (values == np.inf) & (default == np.inf)
        remedy = "Write a plain number, with no unit or remark."
        self.refuse(~np.isfinite(values) & ~empty & ~endless, name, '"{}" is not a number', remedy)
        return np.where(empty, np.nan if default is None else default, values)

    def amounts(self, name: str, default: float | None = None, **options: Any) -> FloatArray:
        """Numbers that cannot be negative."""
        values = self.numbers(name, default, **options)
        self.refuse(values < 0, name, "{} is negative", "Correct it, or delete the row.")
        return values

    def counts(self, name: str) -> FloatArray:
        if name not in self:
            return np.ones(len(self.rows))
        values = self.amounts(name)
        self.refuse((values != np.round(values)) | (values > 1e12), name, "{} is not a count", "Give a whole number.")
        return values

    def _day_first(self, column: Column, both: list[tuple[float | None, float | None]], others: Iterable[str]) -> bool:
        if self.reading.day_first is not None:
            return self.reading.day_first
        doubtful = [code for code, (first, second) in enumerate(both) if first != second]
        if not doubtful:
            return True
        cells = [cell for name in others if name in self for cell in self.fields[name].cells if cell is not None]
        shown = dates.orders_shown(both) or dates.orders_shown([dates.readings(cell) for cell in cells])
        if len(shown) == 1:
            return shown.pop()
        row = self.rows[(column.codes == doubtful[0]).argmax()]
        doubt = "other dates in the file show both orders" if shown else "no date in the file shows which"
        raise InputError(
            f'{self.source}, row {row}, column "{column.header}": "{column.cells[doubtful[0]]}" could have the day or '
            f"the month first, and {doubt}. Set day_first = true or false (--day-first or --month-first)."
        )

    def dates(self, name: str, required: bool = True, alike: Iterable[str] = ()) -> FloatArray:
        """Days since 1970, NaN where empty.

        `alike` names other date columns, which share the order of day and month.
        """
        column = self.fields[name]
        both = [(None, None) if numbers.is_missing(cell) else dates.readings(cell) for cell in column.cells]
        order = 0 if self._day_first(column, both, alike) else 1
        values = np.array([pair[order] for pair in both], dtype=float)[column.codes]
        empty = column.where(lambda c: numbers.is_missing(c) or (not required and re.search(r"\b9999\b", str(c))))
        if required:
            self._refuse_empty(name, empty)
        self.refuse(np.isnan(values) & ~empty, name, '"{}" is not a date', "Write it like 2020-04-23.")
        for test, note in (
            (dates.is_bare_year, "a year alone is taken as 1 July"),
            (dates.has_short_year, "a two-digit year is taken as the latest such year that is not in the future"),
        ):
            if (column.where(test) & ~empty & self.kept).any():
                self.notes.append(f'{self.source}, column "{column.header}": {note}.')
        return np.where(empty, np.nan, values)


def name_key(name: str) -> str:
    """The same for spellings that differ only in case, spacing, a closing full stop or the form of their letters."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".") or name
