"""What the files tell beyond the ages that are fitted: each unit's traits, covariates and costs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError, suggestion
from bayestx.questions import Message, remedy
from bayestx.records.kinds.statements import Statements
from bayestx.tables.column import Column, as_text, name_key
from bayestx.tables.dates import is_bare_year
from bayestx.tables.numbers import is_missing, tidy, to_number
from bayestx.tables.table import Table
from bayestx.units import DAYS_PER_YEAR
from bayestx.words import counted, number

UNKNOWN = -1
CALENDAR = "calendar year"  # a covariate that is no column

MOST_LEVELS = 60
_OUTCOME = re.compile(r"fail|defect|fault|repair|cause|mode\b|remark|comment|note", re.I)  # these follow failures

_CODED = re.compile(r"\b(code|id|type|maker?|manufacturer|mfr|vendor|supplier|site|design|model)\b", re.I)
_NOT_KNOWN = re.compile(
    r"unk(nown|n)?|not (known|recorded|stated|available)|no (data|record)|missing|tb[acd]|scrapped", re.I
)
_ALL_NINES = re.compile(r"(-9{2,}|9{3,})(\.9+)?")

_FEWEST_MEASURED = 8  # different numbers, for a column to be a measurement

_FIELD = "covariate "
_OUTCOMES = ("time", "gap", "event", "censored", "lower", "upper", "count", "unit", "retired", "status", "reason")


@dataclass(frozen=True)
class Trait:
    """A column that tells units apart, such as the maker."""

    levels: tuple[str, ...]
    codes: IntArray  # the place of each row's level, or UNKNOWN
    numbers: FloatArray | None = None  # each row's, if it is a covariate that holds numbers

    @property
    def is_cut_in_thirds(self) -> bool:
        return len(self.levels) == 3 and self.levels[0].startswith("up to ")

    @property
    def has_numbers_as_levels(self) -> bool:
        return len(self.levels) > 2 and all(to_number(level, ".,") is not None for level in self.levels)

    def take(self, rows: IntArray) -> Trait:
        return Trait(self.levels, self.codes[rows], None if self.numbers is None else self.numbers[rows])

    def is_same(self, rows: IntArray, others: IntArray) -> bool:
        """Whether each of these rows has the value of its counterpart among the others."""
        values = self.codes if self.numbers is None else self.numbers
        return np.array_equal(values[rows], values[others], equal_nan=True)


@dataclass(frozen=True)
class Background:
    """Each array has an entry for each row of the group's records. A log gives them all, and a table at most `year`."""

    traits: Mapping[str, Trait] = field(default_factory=dict)  # the columns that were not used, by header
    work_stated: bool = False  # whether the study said what planned work the records leave out
    assumed_share: float = 0.0  # of the planned jobs while units were watched: those whose dates are assumed
    year: FloatArray | None = None  # in the calendar, at the row's end
    incidental: BoolArray | None = None  # a renewal that another kind of defect brought about, and so no planned work
    doubt: IntArray | None = None  # for a retirement that may hide a failure, its place in RETIREMENTS; else UNKNOWN
    earlier_renewals: bool = True  # False if a log has none from before its records begin
    blame: float = 1.0  # the share of those failures that would be this group's

    @property
    def logged_year(self) -> FloatArray | None:
        """`year`, if it comes from the dates of a log."""
        return None if self.doubt is None else self.year

    def on_clock_of_ages(self, year: FloatArray) -> FloatArray:
        """A table's years are on it already, since they are sums of ages."""
        return year if self.logged_year is None else steady_year(year)

    def named(self, names: Iterable[str]) -> list[str]:
        """The headers of the traits with these names, however they are spelled."""
        keys = {name_key(name) for name in names}
        return [header for header in self.traits if name_key(header) in keys]


def calendar_year(day: FloatArray) -> FloatArray:
    """From days since 1970, such that each month is exactly one twelfth of its year."""
    month = np.floor(day).astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    first, following = (edge.astype("datetime64[D]").astype(float) for edge in (month, month + np.timedelta64(1, "M")))
    return 1970 + (month.astype(float) + (day - first) / (following - first)) / 12


def steady_year(year: FloatArray) -> FloatArray:
    """A `calendar_year` on the clock of ages, whose years all have the same number of days."""
    months = (year - 1970) * 12
    month = np.floor(months).astype(np.int64).astype("datetime64[M]")
    first, following = (edge.astype("datetime64[D]").astype(float) for edge in (month, month + np.timedelta64(1, "M")))
    return 1970 + (first + months % 1 * (following - first)) / DAYS_PER_YEAR


def in_thirds(values: FloatArray) -> Trait:
    low, high = np.nanquantile(values, [1 / 3, 2 / 3])
    levels = f"up to {number(low)}", f"{number(low)} to {number(high)}", f"over {number(high)}"
    return Trait(levels, np.where(np.isnan(values), UNKNOWN, np.searchsorted([low, high], values)))


def by_names(column: Column) -> Trait:
    texts = ["" if is_missing(cell) or _NOT_KNOWN.fullmatch(as_text(cell)) else as_text(cell) for cell in column.cells]
    rarest_first = np.argsort(np.bincount(column.codes, minlength=len(texts)), kind="stable")
    spellings = {name_key(texts[i]): texts[i] for i in rarest_first if texts[i]}
    places = {key: place for place, key in enumerate(sorted(spellings))}
    codes = np.array([places.get(name_key(text), UNKNOWN) for text in texts]).astype(np.int16)
    return Trait(tuple(spellings[key] for key in places), codes[column.codes])


def _placeholders(values: FloatArray) -> BoolArray:
    """Such as −999 and 9999, where they lie far outside all the other numbers; and 0 or −1, far below them."""
    nines = [value for value in np.unique(values[np.abs(values) >= 99]) if _ALL_NINES.fullmatch(f"{value:.15g}")]
    others = values[np.isfinite(values) & ~np.isin(values, nines)]
    if not len(others):
        return np.zeros(len(values), dtype=bool)
    low, high = others.min(), others.max()
    found = np.isin(values, nines) & ((values < min(low, 0) - (high - low) * (low < 0)) | (values > 2 * high - low))
    rest = np.unique(others[~np.isin(others, (0, -1))])
    if len(rest) >= _FEWEST_MEASURED and rest[0] > 0:
        found |= ((values == -1) & (0 not in others)) | (np.isin(values, (0, -1)) & (rest[0] > np.ptp(rest) / 3))
    return found


def _trait(column: Column) -> Trait | None:
    """Names are levels, and many different numbers are cut into thirds. Dates and free text tell nothing."""
    has_text = any(to_number(as_text(cell), ".,") is None for cell in column.cells[:10] if cell)
    if has_text and len(column.cells) > MOST_LEVELS:
        return None
    values = np.array([to_number(as_text(cell), ".,") for cell in column.cells], dtype=float)
    if np.isfinite(values).sum() > max(8, 0.9 * (len(values) - 1)):
        return in_thirds(np.where(_placeholders(values), np.nan, values)[column.codes])
    trait = by_names(column)
    return trait if 1 < len(trait.levels) <= MOST_LEVELS else None


def traits_at(traits: Mapping[str, Trait], rows: IntArray) -> dict[str, Trait]:
    return {header: trait.take(rows) for header, trait in traits.items()}


def _is_code(text: str) -> bool:
    return text.isdigit() and not is_bare_year(text)


def _holds_numbers(table: Table, meaning: str) -> bool:
    column = table.fields[meaning]
    cells = [tidy(as_text(cell)) for cell in column.cells if not is_missing(cell)]
    coded = _CODED.search(column.header.replace("_", " ")) and len(cells) <= MOST_LEVELS and all(map(_is_code, cells))
    if column.categorical or coded:
        return False
    return sum(to_number(cell, ".,") is not None for cell in cells) > 0.7 * len(cells)


def claim_covariates(table: Table, statements: Statements, dated: bool = False) -> None:
    """Makes fields of them. Their bad cells are raised with the table's other problems."""
    for name in statements.columns:
        if name.lower() == CALENDAR and dated:
            continue
        if name.lower() == CALENDAR:
            remove = remedy("Remove it", covariates=[other for other in statements.covariates if other != name] or None)
            raise InputError(Message(f'The covariate "{CALENDAR}" needs the dates of a register and a log.', [remove]))
        column = next((column for column in table.columns if name_key(column.header) == name_key(name)), None)
        if column is None:
            known = [column.header for column in table.unused()]
            raise InputError(f'{table.source} has no column "{name}" to take as a covariate. {suggestion(name, known)}')
        if taken := [meaning for meaning in _OUTCOMES if table.fields.get(meaning) is column]:
            raise InputError(
                f'{table.source}: "{name}" is read as the {taken[0]}, so it cannot be a covariate. Rename it.'
            )
        meaning = _FIELD + column.header
        table.use(meaning, column)
        column.categorical |= name_key(name) in map(name_key, statements.categories)
        if _holds_numbers(table, meaning):
            table.numbers(meaning, np.nan)
        elif len({name_key(as_text(cell)) for cell in column.cells if not is_missing(cell)}) > MOST_LEVELS:
            raise InputError(
                f'{table.source}: the covariate "{name}" has over {MOST_LEVELS} different texts. Merge the rare ones, '
                "or give it as a number, such as a year in place of a date."
            )


def _known_numbers(table: Table, meaning: str) -> FloatArray:
    numbers = table.numbers(meaning, np.nan)
    unknown = _placeholders(numbers)
    if (rows := unknown & table.kept).any():
        text = f"{numbers[rows][0]:g} is taken to mean that there is no value, in {counted(rows.sum(), 'row')}."
        table.note(text, at=table.place(column=table.fields[meaning]))
    return np.where(unknown, np.nan, numbers)


def traits_of(table: Table) -> dict[str, Trait]:
    """The unused columns that tell units apart, and the covariates."""
    unused = [column for column in table.unused() if column.header and not _OUTCOME.search(column.header)]
    traits = {column.header: trait for column in unused if (trait := _trait(column))}
    for meaning, column in table.fields.items():
        if meaning.startswith(_FIELD):
            numbers = _known_numbers(table, meaning) if _holds_numbers(table, meaning) else None
            values = np.empty(0) if numbers is None else np.unique(numbers[np.isfinite(numbers)])
            if numbers is None or np.diff(values).tolist() in ([], [1]):  # 0 and 1, or 1 and 2, are names
                traits[column.header] = by_names(column)
            else:
                traits[column.header] = replace(in_thirds(numbers), numbers=numbers)
    return traits


def claim_costs(table: Table, headers: Sequence[str]) -> None:
    for header in headers:
        if (column := table.column_named(header)) is None:
            raise InputError(
                f'{table.source} has no column "{header}" for the costs. {suggestion(header, table.headers())}'
            )
        table.use(f"cost {header}", column)


@dataclass(frozen=True)
class Origin:
    table: Table
    rows: IntArray  # of the table, for each row of the group's records
    retires: FloatArray | None = None  # for each row of the table, in days since 1970; infinite if that is not planned
    spares: IntArray | None = None  # the rows of a register that are spare units

    def costs(self, header: str, of: IntArray) -> FloatArray:
        """For these rows of the records, and NaN where the cell is empty."""
        table, name = self.table.on_trial(), f"cost {header}"
        table.kept = np.isin(np.arange(len(table.rows)), self.rows[of])
        claim_costs(table, [header])
        costs = table.amounts(name, np.nan)
        table.refuse(costs == 0, name, "a cost of 0", "Give the real cost, or empty the cell to use the usual one.")
        if problems := table.problems or table.notes:  # skipping the row would lose a unit from the programme
            raise InputError(*problems)
        return costs[self.rows[of]]

    def sizes(self, header: str, of: IntArray) -> FloatArray:
        """The same for a column such as the rating or the customers, which may hold 0."""
        table, name = self.table.on_trial(), f"cost {header}"
        table.kept = np.isin(np.arange(len(table.rows)), self.rows[of])
        claim_costs(table, [header])
        sizes = table.amounts(name, np.nan)[self.rows[of]]
        if problems := table.problems or table.notes:
            raise InputError(*problems)
        if len(of) and np.isnan(sizes).all():
            raise InputError(f'{table.source}: "{header}" is empty for every unit in service. Fill it in.')
        return sizes

    def by_size(self, per: Mapping[str, float], of: IntArray) -> FloatArray:
        """Each column times its price, added up. An empty cell counts as the column's median."""
        columns = [self.sizes(header, of) * price for header, price in per.items() if len(of)]
        return sum((np.nan_to_num(own, nan=float(np.nanmedian(own))) for own in columns), np.zeros(len(of)))

    def classes(self, headers: Sequence[str]) -> NDArray[Any]:
        """For each row of the table: a name from its cells in these columns, such as "MVA 20, kV 69"."""
        names = []
        for header in headers:
            if (column := self.table.column_named(header)) is None:
                raise InputError(
                    f'{self.table.source} has no column "{header}". {suggestion(header, self.table.headers())}'
                )
            trait = by_names(column)
            names.append(
                np.array([f"{column.header} {level}" for level in (*trait.levels, "not given")], dtype=object)[
                    trait.codes
                ]
            )
        return np.array([", ".join(own) for own in zip(*names, strict=True)], dtype=object)
