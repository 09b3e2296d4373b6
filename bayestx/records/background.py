"""What the files tell beyond the ages that are fitted. The checks read it; no model does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.tables.column import Column, as_text, name_key
from bayestx.tables.numbers import is_missing, to_number
from bayestx.tables.table import Table
from bayestx.words import number

UNKNOWN = -1
CALENDAR = "calendar year"  # a covariate that is no column

MOST_LEVELS = 60
_OUTCOME = re.compile(r"fail|defect|fault|repair|cause|mode\b|remark|comment|note", re.I)  # these follow failures


@dataclass(frozen=True)
class Trait:
    """A column that tells units apart, such as the maker."""

    levels: tuple[str, ...]
    codes: IntArray  # the place of each row's level, or UNKNOWN
    numbers: FloatArray | None = None  # each row's, if it is a covariate that holds numbers

    def take(self, rows: IntArray) -> Trait:
        return Trait(self.levels, self.codes[rows], None if self.numbers is None else self.numbers[rows])


@dataclass(frozen=True)
class Background:
    """Each array has an entry for each row of the group's records. Only a register and a log give the arrays."""

    traits: Mapping[str, Trait] = field(default_factory=dict)  # the columns that were not used, by header
    work_stated: bool = False  # whether the study said what planned work the records leave out
    assumed_share: float = 0.0  # of the planned jobs while units were watched: those whose dates are assumed
    year: FloatArray | None = None  # in the calendar, at the row's end
    incidental: BoolArray | None = None  # a renewal that another kind of defect brought about, and so no planned work
    doubt: IntArray | None = None  # for a retirement that may hide a failure, its place in RETIREMENTS; else UNKNOWN
    blame: float = 1.0  # the share of those failures that would be this group's

    def named(self, names: Iterable[str]) -> list[str]:
        """The headers of the traits with these names, however they are spelled."""
        keys = {name_key(name) for name in names}
        return [header for header in self.traits if name_key(header) in keys]


def calendar_year(day: FloatArray) -> FloatArray:
    """From days since 1970, such that each month is exactly one twelfth of its year."""
    month = np.floor(day).astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    first, following = (edge.astype("datetime64[D]").astype(float) for edge in (month, month + np.timedelta64(1, "M")))
    return 1970 + (month.astype(float) + (day - first) / (following - first)) / 12


def in_thirds(values: FloatArray) -> Trait:
    low, high = np.nanquantile(values, [1 / 3, 2 / 3])
    levels = f"up to {number(low)}", f"{number(low)} to {number(high)}", f"over {number(high)}"
    return Trait(levels, np.where(np.isnan(values), UNKNOWN, np.searchsorted([low, high], values)))


def by_names(column: Column) -> Trait:
    texts = ["" if is_missing(cell) else as_text(cell) for cell in column.cells]
    rarest_first = np.argsort(np.bincount(column.codes, minlength=len(texts)), kind="stable")
    spellings = {name_key(texts[i]): texts[i] for i in rarest_first if texts[i]}
    places = {key: place for place, key in enumerate(sorted(spellings))}
    codes = np.array([places.get(name_key(text), UNKNOWN) for text in texts]).astype(np.int16)
    return Trait(tuple(spellings[key] for key in places), codes[column.codes])


def _trait(column: Column) -> Trait | None:
    """Names are levels, and many different numbers are cut into thirds. Dates and free text tell nothing."""
    if len(column.cells) > MOST_LEVELS and any(
        to_number(as_text(cell), ".,") is None for cell in column.cells[:10] if cell
    ):
        return None
    values = np.array([to_number(as_text(cell), ".,") for cell in column.cells], dtype=float)
    if np.isfinite(values).sum() > max(8, 0.9 * (len(values) - 1)):
        return in_thirds(values[column.codes])
    trait = by_names(column)
    return trait if 1 < len(trait.levels) <= MOST_LEVELS else None


def traits_of(table: Table) -> dict[str, Trait]:
    columns = [column for column in table.unused() if column.header and not _OUTCOME.search(column.header)]
    return {column.header: trait for column in columns if (trait := _trait(column))}


def traits_at(traits: Mapping[str, Trait], rows: IntArray) -> dict[str, Trait]:
    return {header: trait.take(rows) for header, trait in traits.items()}
