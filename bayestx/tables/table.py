"""A table whose columns are known by meaning, with an account of every row."""

from __future__ import annotations

import copy
import datetime as dt
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError, require_choice
from bayestx.questions import Blank, Message, Note, Remedy, mapping, question, remedy
from bayestx.results.inputs import Account, SetAside, Word
from bayestx.tables import dates, numbers
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import places_named
from bayestx.tables.reading import Reading, each
from bayestx.tables.sheets import NO_SEPARATOR, Rows, column_letters
from bayestx.units import PER_YEAR, unit_named
from bayestx.words import counted, listed

_MOST_NAMED = 50  # rows named for one kind of problem, or words for one column; the rest are counted
MOST_ASKED = 12  # words that are asked about at once, or cells that one answer names


@dataclass
class Table:
    source: str
    columns: list[Column]
    rows: NDArray[Any]  # the number that the user sees for each row
    reading: Reading
    section: str  # of a study, under which such a table stands
    separator: str | None = None
    checksum: str | None = None
    sheets: list[str] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)  # the sheets or files, where there are several
    origin_names: list[str] = field(default_factory=list)  # and their bare names
    origin: IntArray | None = None  # each row's place among those
    titles: list[Rows] = field(default_factory=list)  # for each sheet or file, the rows above its header
    turned: list[bool] = field(default_factory=list)  # and whether it lay on its side, so that its rows were columns

    fields: dict[str, Column] = field(default_factory=dict)  # by meaning
    runners_up: dict[str, list[Column]] = field(default_factory=dict)  # further columns of that meaning
    ignored: list[Column] = field(default_factory=list)
    selected_by: list[Column] = field(default_factory=list)
    stated: set[str] = field(default_factory=set)  # the meanings that the user mapped, to a column or to none
    applied: set[tuple[str, str]] = field(default_factory=set)  # the settings that fitted, by key and name

    by: Sequence[str] | None = None  # the columns by which the records are grouped; None if they cannot be

    notes: list[Note] = field(default_factory=list)
    problems: list[Note] = field(default_factory=list)
    asked: bool = False
    duplicates: list[Note] = field(default_factory=list)  # no reason to stop, but listed with the problems
    aside: dict[str, list[Any]] = field(default_factory=dict)  # reason to row numbers
    words: list[Word] = field(default_factory=list)
    kept: BoolArray = field(init=False)
    filled: BoolArray = field(init=False)  # the rows that are records, whether they are used or not
    left_out: BoolArray = field(init=False)  # by where and exclude
    in_trouble: BoolArray = field(init=False)  # the rows that were refused, or skipped for a problem

    def __post_init__(self) -> None:
        self.kept, self.filled = np.ones((2, len(self.rows)), dtype=bool)
        self.left_out, self.in_trouble = ~self.kept, ~self.kept

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def on_trial(self) -> Table:
        """A copy with no problems or notes so far, on which a column can be read without changing this one."""
        trial = copy.copy(self)
        trial.fields, trial.aside = dict(self.fields), {}
        trial.problems, trial.notes, trial.words = [], [], []
        return trial

    def lacks(self, name: str) -> bool:
        """Whether there is no such column, and the user has not said so."""
        return name not in self and name not in self.stated

    def mapped_or(self, name: str, candidates: Sequence[Column]) -> Sequence[Column]:
        """The column of this meaning, or none if the user says that there is none, or else the candidates."""
        return [self.fields[name]] if name in self else candidates if self.lacks(name) else []

    def words_in(self, column: Column) -> set[str]:
        """The `word_key` of each different cell in the rows that are kept."""
        return {word_key(text) for text in column.tally(self.kept)}

    def repeats(self, *keys: NDArray[Any] | pd.Index) -> BoolArray:
        """The kept rows that are the same as an earlier kept row in all these keys."""
        repeated = np.zeros(len(self.rows), dtype=bool)
        repeated[self.kept] = pd.DataFrame({i: key[self.kept] for i, key in enumerate(keys)}).duplicated()
        return repeated

    def headers(self) -> list[str]:
        return [column.header for column in self.columns if column.header]

    def column_named(self, name: str) -> Column | None:
        """By its header, or else by its meaning."""
        places = places_named([column.header for column in self.columns], name)
        return self.columns[places[0]] if places else self.fields.get(name)

    def any_header(self) -> Blank:
        """For a remedy that maps a column, after a text that has listed the headers."""
        return Blank("HEADER", [column.header for column in self.unused() if column.header] or self.headers(), False)

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self:
                text = f'no column for "{name}" among {quoted(self.headers(), 30)}.'
                self.stop("missing-column", text, mapping("Rename one, or map it", **{name: self.any_header()}))

    def use(self, name: str, column: Column) -> None:
        """Give a column a meaning that its header did not show."""
        self.fields[name] = column
        self.refuse_error_cells(name)

    def unused(self) -> list[Column]:
        used = {part for column in self.fields.values() for part in column.parts or [column]}
        return [column for column in self.columns if column not in used and len(column.cells) > 1]

    def unexplained(self) -> list[Column]:
        """The unused columns that the user has not told us to ignore."""
        return [column for column in self.unused() if column not in self.ignored]

    def note_unused(self) -> None:
        if names := [c.header for c in self.unexplained() if c.header and c not in self.selected_by]:
            self.note(f"not used: {'columns' if names[1:] else 'column'} {quoted(names)}.")

    def place(self, rows: BoolArray | None = None, column: Column | None = None) -> str:
        """The file, with the first of these rows and with the column."""
        place, row = self.source, 0
        if rows is not None:
            row = int(rows.argmax())
            place = f"{place if self.origin is None else self.origins[self.origin[row]]}, {self._as_seen(row)}"
        return f'{place}, {"row" if self._was_a_column(row) else "column"} "{column.header}"' if column else place

    def _was_a_column(self, row: int) -> bool:
        return any(self.turned) and self.turned[0 if self.origin is None else self.origin[row]]

    def _as_seen(self, row: int) -> str:
        return f"column {column_letters(int(self.rows[row]))}" if self._was_a_column(row) else f"row {self.rows[row]}"

    def places(self, rows: BoolArray, most: int = _MOST_NAMED) -> str:
        """The file, with all these rows."""
        numbers = np.flatnonzero(rows).tolist()
        return f"{self.source}, {listed([*map(self.row_name, numbers[:most]), *numbers[most:]], most)}"

    def row_name(self, row: int) -> str:
        if self.origin is None:
            return self._as_seen(row)
        return f"{self._as_seen(row)} of {self.origins[self.origin[row]].rpartition(', ')[2]}"

    def message(self, text: str, *remedies: Remedy, at: str = "") -> Note:
        """About this table, or about the place `at` in it."""
        place = at or self.source
        return Message(text, remedies, place).within(self.section) if remedies else f"{place}: {text}"

    def note(self, text: str, *remedies: Remedy, at: str = "") -> None:
        self.notes.append(self.message(text, *remedies, at=at))

    def ask(self, code: str, text: str, *answers: Remedy, at: str = "", **guess: Any) -> None:
        """A doubt about the whole table, which skipping rows does not settle. For `guess`, see `question`."""
        self.problems.append(question(code, at or self.source, text, *answers, **guess).within(self.section))
        self.asked = True

    def suggest(self, code: str, text: str, *answers: Remedy, why: str) -> None:
        """A doubt that stops nothing. It is shown as a note, and its first answer is the guess."""
        self.notes.append(question(code, self.source, text, *answers, why=why).within(self.section))

    def stop(self, code: str, text: str, *answers: Remedy, at: str = "", **guess: Any) -> NoReturn:
        """Ask a question without whose answer reading cannot go on."""
        self.ask(code, text, *answers, at=at, **guess)
        raise InputError(*self.problems, *self.duplicates)

    def ignoring(self, text: str, header: str) -> Remedy:
        return remedy(text, ignore=list(dict.fromkeys([*each(self.reading.ignore), header])))

    def excluding(self, text: str, header: str, cells: Sequence[str], most: int = MOST_ASKED) -> Remedy:
        return remedy(text, exclude={header: [*each(self.reading.exclude.get(header)), *cells[:most]]})

    def set_aside(self, rows: BoolArray, reason: str, note: bool = False) -> None:
        rows = rows & self.kept
        if not rows.any():
            return
        if self.origin is None:
            self.aside.setdefault(reason, []).extend(self.rows[rows].tolist())
        else:
            for part in np.unique(self.origin[rows]).tolist():
                of_part = self.rows[rows & (self.origin == part)].tolist()
                self.aside.setdefault(f"{reason} ({self.origins[part]})", []).extend(of_part)
        self.kept = self.kept & ~rows
        if note:
            self.note(f"{reason}. Set aside: {counted(rows.sum(), 'row')}.", at=self.places(rows))

    def set_aside_duplicates(self, defects: BoolArray | None = None, default: str = "drop") -> None:
        """Rows that repeat an earlier one. Those of `defects` may be real, so the user's setting decides."""
        choice = self.reading.duplicates or default
        require_choice("way to treat duplicates", choice, ("keep", "drop"))
        repeated = self.repeats(*(column.codes for column in self.columns))
        if defects is not None and choice == "keep" and (twice := repeated & defects).any():
            drop = remedy("If these were entered twice", duplicates="drop")
            self.note("the same as an earlier row, and kept as a further defect.", drop, at=self.places(twice))
            repeated &= ~defects
        self.set_aside(repeated, "a duplicate of an earlier row", note=True)
        self.duplicates += self.notes[-1:] if repeated.any() else []

    def refuse(
        self,
        rows: BoolArray,
        name: str | None,
        what: str | Callable[[int], str],
        advice: str,
        *answers: Remedy,
        code: str = "",
        why: str = "",
    ) -> None:
        """Name these rows as one problem. In `what`, {} stands for the first one's cell.

        With `answers`, which are settings that would settle it, the problem is a question with this `code`.
        With a reason `why`, the first is its guess.
        """
        rows = rows & self.kept
        if not rows.any():
            return
        first, *others = np.flatnonzero(rows).tolist()
        column = self.fields.get(name or "")
        shown = column.shown if column else lambda row: ""
        text = what(first) if callable(what) else what.replace("{}", shown(first)[:80])
        text, place = f"{text}. {advice}", self.place(rows, column)
        if others:
            named = [
                self.row_name(row) if shown(row) == shown(first) else f"{self.row_name(row)} ({shown(row)[:40]})"
                for row in others[:_MOST_NAMED]
            ]
            further = listed([*named, *others[_MOST_NAMED:]], _MOST_NAMED)
            text += f" The same problem is in {counted(len(others), 'more row')}: {further}."
        problem = question(code, place, text, *answers, why=why).within(self.section) if answers else f"{place}: {text}"
        (self.notes if self.reading.skip_bad_rows else self.problems).append(problem)
        self.in_trouble = self.in_trouble | rows
        self.set_aside(rows, f'has a problem in column "{column.header}"' if column else "has a problem")

    def refuse_error_cells(self, name: str) -> None:
        """To read these as empty would turn a failure into a survivor."""
        for column in self.fields[name].parts or [self.fields[name]]:
            if any(map(numbers.is_error, column.cells)):
                unstored = column.where(lambda cell: cell == numbers.NO_STORED_VALUE)
                advice = "Open the workbook in a spreadsheet program, let it calculate, and save it."
                self.refuse(unstored, name, "a formula with no stored value", advice)
                advice = "Correct its formula, or empty the cell if there is no value."
                self.refuse(column.where(numbers.is_error), name, "{} is a spreadsheet error", advice)

    def finish(self) -> None:
        if self.problems:
            raise InputError(*self.problems, *self.duplicates)
        if not self.kept.any():
            if len(self.aside.keys() - {"empty"}):
                reasons = listed([f"{why} ({len(rows):,})" for why, rows in self.aside.items()])
                raise InputError(f"{self.source} has no usable rows. All were set aside: {reasons}. Check those.")
            raise InputError(f"{self.source} has no usable rows under its header. Add one row for each record.")

    def record_words(self, column: Column, meanings: NDArray[Any], among: BoolArray | bool = True) -> None:
        """Keep for the account what each of a column's words was taken to mean."""
        words = [
            Word(column=column.header, word=word, meaning=meaning, count=count)
            for meaning in pd.unique(meanings[self.kept & among])
            for word, count in column.tally(self.kept & among & (meanings == meaning)).items()
        ]
        words.sort(key=lambda word: -word.count)
        self.words = [word for word in self.words if word.column != column.header] + words[:_MOST_NAMED]

    def account(self) -> Account:
        """How the table was understood, and where every row went."""
        return Account(
            source=self.source,
            sha256=self.checksum,
            columns={name: column.header for name, column in self.fields.items()},
            ignored_columns=[column.header for column in self.unused() if column not in self.selected_by],
            rows_read=len(self.rows),
            rows_used=int(self.kept.sum()),
            set_aside=[SetAside(reason=why, count=len(rows), rows=rows[:1000]) for why, rows in self.aside.items()],
            notes=list(self.notes),
            words=list(self.words),
        )

    def _refuse_empty(self, name: str, empty: BoolArray) -> None:
        self.refuse(empty, name, "there is no value", "Fill it in, or delete the row.")

    def text(self, name: str, required: bool = True) -> NDArray[np.object_]:
        column = self.fields[name]
        values = np.array(column.names(), dtype=object)[column.codes]
        if required:
            self._refuse_empty(name, values == "")
        return values

    def _decimal_marks(self, column: Column, texts: list[str]) -> str:
        if self.reading.decimal:
            return self.reading.decimal
        doubtful = list(filter(numbers.TWO_READINGS.fullmatch, texts))
        if not doubtful:
            return ".,"
        shown = numbers.marks_shown(texts)
        others = [other for other in self.columns if other is not column]
        shown = shown or numbers.marks_shown(text for other in others for text in other.texts(1000))
        if len(shown) == 1:
            return shown.pop()
        # Points are decimal unless the file has the look of one that groups thousands with them.
        stored = [cell for cell in column.cells if isinstance(cell, int | float)]
        whole = any(text.isdigit() for text in texts) or (bool(stored) and all(cell % 1 == 0 for cell in stored))
        # A program that writes 3.900 for 3.9 would write 249.000 too.
        padded = any(text.endswith("0") for text in doubtful) and any(re.fullmatch(r"[1-9]\d+", text) for text in texts)
        grouping_look = self.separator == ";" or padded or (whole and self.separator in (NO_SEPARATOR, "\t", None))
        commas = [text for text in doubtful if "," in text]
        if not shown and not commas and not grouping_look:
            return "."
        example = (commas or doubtful)[0]
        rows = column.where(lambda cell: isinstance(cell, str) and example in numbers.tidy(cell))
        text = f'"{example}" could be a decimal or thousands, and the file does not show which.'
        answers = remedy("If the decimal mark is a point", decimal="."), remedy("If it is a comma", decimal=",")
        self.stop("decimal-mark", text, *answers, at=self.place(rows, column))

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
        advice = "Write a plain number, with no unit or remark."
        self.refuse(~np.isfinite(values) & ~empty & ~endless, name, '"{}" is not a number', advice)
        return np.where(empty, np.nan if default is None else default, values)

    def amounts(self, name: str, default: float | None = None, **options: Any) -> FloatArray:
        """Numbers that cannot be negative."""
        values = self.numbers(name, default, **options)
        self.refuse(values < 0, name, "{} is negative", "Correct it, or delete the row.")
        return values

    def durations(self, name: str, default: float | None = None) -> FloatArray:
        """Amounts of time in the column's unit. Cells such as 80:39 are hours, and give it that unit if it has none."""
        column = self.fields[name]
        if any(numbers.clock_hours(cell) is not None for cell in column.cells if type(cell) is not float):
            column.unit = column.unit if unit_named(column.unit) or column.unit.startswith("min") else "hours"
        per_hour = PER_YEAR[unit_named(column.unit) or "hours"] / PER_YEAR["hours"]
        per_hour = 60.0 if column.unit.startswith("min") else per_hour

        def special(cell: Any) -> tuple[Any, float]:
            if type(cell) is str and ":" not in cell:
                return (np.inf if default == np.inf and numbers.is_endless(cell) else cell), 1.0
            # Under a header in minutes, the text 5:30 may as well be minutes and seconds.
            hours = None if type(cell) is str and per_hour != 1 else numbers.clock_hours(cell)
            return (cell, 1.0) if hours is None else (hours, per_hour)

        return self.amounts(name, default, special=special)

    def counts(self, name: str, default: float | None = None) -> FloatArray:
        if name not in self:
            return np.ones(len(self.rows))
        values = self.amounts(name, default)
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
        doubt = "other dates in the file show both orders" if shown else "no date in the file shows which"
        text = f'"{column.cells[doubtful[0]]}" could have the day or the month first, and {doubt}.'
        answers = remedy("If the day comes first", day_first=True), remedy("If the month does", day_first=False)
        self.stop("date-order", text, *answers, at=self.place(column.codes == doubtful[0], column))

    def dates(self, name: str, required: bool = True, alike: Iterable[str] = ()) -> FloatArray:
        """Days since 1970, NaN where empty.

        `alike` names other date columns, which share the order of day and month.
        """
        column = self.fields[name]
        both = [(None, None) if numbers.is_missing(cell) else dates.readings(cell) for cell in column.cells]
        stated = {word_key(word): meaning for word, meaning in self.reading.values.items()}

        def is_unknown(cell: object, days: float | None) -> bool:
            meaning = stated.get(word_key(cell)) if stated else None
            return cell is not None and (meaning == "unknown" if meaning else dates.is_placeholder(cell, days))

        unknown = list(map(is_unknown, column.cells, (day_first for day_first, _ in both)))
        both = [(None, None) if placeholder else pair for placeholder, pair in zip(unknown, both, strict=True)]
        order = 0 if self._day_first(column, both, alike) else 1
        values = np.array([pair[order] for pair in both], dtype=float)[column.codes]
        placeholders, empty = np.array(unknown)[column.codes], column.where(numbers.is_missing)
        if required:
            self._refuse_empty(name, empty)
            what = '"{}" is a placeholder, so the date is unknown'
            advice = "Enter the real date, or a year if no more is known."
            skip = [] if self.reading.skip_bad_rows else [remedy("To go on without these rows", skip_bad_rows=True)]
            self.refuse(placeholders, name, what, advice, *skip, code="placeholder-date")
        else:
            self.words += [
                Word(column=column.header, word=word, meaning="no date", count=count)
                for word, count in column.tally(placeholders & self.kept).items()
            ][:_MOST_NAMED]
        empty |= placeholders
        self.refuse(np.isnan(values) & ~empty, name, '"{}" is not a date', "Write it like 2020-04-23.")
        for test, note in (
            (dates.is_bare_year, "a year alone is taken as 1 July"),
            (dates.has_short_year, "a two-digit year is taken as the latest such year that is not in the future"),
        ):
            if (column.where(test) & ~empty & self.kept).any():
                self.note(f"{note}.", at=self.place(column=column))
        return np.where(empty, np.nan, values)


def quoted(names: Iterable[str], most: int = 8, last: str = "and") -> str:
    return listed([f'"{name}"' for name in names], most, last)
