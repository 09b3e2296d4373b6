"""Lifetime records: failures, survivors, intervals, late entry and counts."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.tables.headers import plain
from bayestx.tables.reader import refuse_misspelt
from bayestx.tables.table import Table

CAUSES = ("ageing", "random", "early")
UNKNOWN_CAUSE = -1


@dataclass(frozen=True)
class Lifetimes:
    """Each life ended in (lower, upper].

    They are equal for a failure at a known age; upper is infinite for a survivor.
    """

    lower: FloatArray
    upper: FloatArray
    entry: FloatArray
    count: FloatArray
    cause: IntArray  # place in CAUSES
    unit: NDArray[Any]

    @classmethod
    def of(cls, time: ArrayLike, event: ArrayLike = 1, entry: ArrayLike = 0.0, count: ArrayLike = 1.0) -> Lifetimes:
        """From arrays that are known to be valid."""
        times, events, entries, counts = (
            np.array(v, dtype=float) for v in np.broadcast_arrays(time, event, entry, count)
        )
        causes = np.full(len(times), UNKNOWN_CAUSE)
        return cls(times, np.where(events > 0, times, np.inf), entries, counts, causes, np.arange(1, len(times) + 1))

    @classmethod
    def none(cls) -> Lifetimes:
        return cls.of(np.empty(0))

    def take(self, rows: IntArray | BoolArray) -> Lifetimes:
        return Lifetimes(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def exact(self) -> BoolArray:
        return self.lower == self.upper

    @property
    def failed(self) -> BoolArray:
        return np.isfinite(self.upper)

    @property
    def interval(self) -> BoolArray:
        return self.failed & ~self.exact

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def survivors(self) -> int:
        return int(self.count[~self.failed].sum())

    @property
    def typical(self) -> FloatArray:
        """One age for each row: the middle of an interval."""
        return np.where(self.interval, (self.lower + self.upper) / 2, self.lower)

    @property
    def exposure(self) -> float:
        return float(self.count @ (self.typical - self.entry))

    @property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.upper, self.lower).max(initial=0.0))


def _failed(table: Table) -> BoolArray:
    if "event" in table:
        return table.words("event", vocabulary.STATUS) == "failure"
    if "censored" in table:
        column = table.fields["censored"]
        mapped = {plain(word) for word in table.reading.values}
        doubtful = column.where(
            lambda c: plain(c) in vocabulary.STATUS.keys() - vocabulary.STATUS_WORDS.keys() - mapped
        )
        if (doubtful & table.kept).any():
            row = int((doubtful & table.kept).argmax())
            raise InputError(
                f'{table.source}, row {table.rows[row]}, column "{column.header}": tools differ on whether '
                f'"{column.shown(row)}" there means failed or still running. Say what each value means, as in '
                'values = { "1" = "running", "0" = "failure" } in a study, or --value 1=running --value 0=failure.'
            )
        return table.words("censored", vocabulary.STATUS_WORDS) == "failure"
    # A column of 0 and 1 called "failures" may be counts, or may mark the survivors.
    counts = [table.fields["count"]] if "count" in table and plain(table.fields["count"].header) == "failures" else []
    for column in [*table.unused(), *counts] if "event" not in table.reading.columns else []:
        meanings = {vocabulary.STATUS.get(plain(cell)) for cell in column.cells[:20] if cell is not None}
        if meanings == {"failure", "running"}:
            raise InputError(
                f'{table.source}: column "{column.header}" looks like it tells failures from survivors. If so, map it '
                f'(--column "event={column.header}"); if every row is a failure, say so (--column event=).'
            )
    return np.ones(len(table.rows), dtype=bool)


def _refuse_bare_total(table: Table, time: FloatArray) -> None:
    rows = np.flatnonzero(table.kept)
    if table.checksum and len(rows) > 5 and np.isclose(time[rows[-1]], time[rows[:-1]].sum(), rtol=1e-9, atol=0):
        last = np.arange(len(time)) == rows[-1]
        table.refuse(
            last, "time", "{} is the sum of the rows above", "If it is a total, delete it; if not, move the row up."
        )


def _bounds(table: Table) -> tuple[FloatArray, FloatArray, str]:
    if "time" in table or not ("lower" in table or "upper" in table):
        table.require("time")
        lower = table.amounts("time")
        failed = _failed(table)
        _refuse_bare_total(table, lower)
        return lower, np.where(failed, lower, np.inf), "time"
    table.require("lower", "upper")
    lower = table.amounts("lower", default=0.0)
    upper = table.amounts("upper", np.inf, special=lambda c: (np.inf if plain(c) in ("inf", "infinity") else c, 1.0))
    if "event" in table or "censored" in table:
        failed = _failed(table)
        upper = np.where(~failed & (upper == lower), np.inf, upper)
        table.refuse(
            failed != np.isfinite(upper),
            "upper",
            "this and the status disagree",
            "Give an upper end for failures alone.",
        )
    table.refuse(upper < lower, "upper", "{} is below the lower end", "Swap or correct the two.")
    return lower, upper, "upper"


def read_lifetimes(table: Table, causes: bool = False) -> Lifetimes:
    """One record for each row of the table; `table.kept` tells which are usable."""
    refuse_misspelt(table, ["event", "entry", "count"])
    lower, upper, last = _bounds(table)
    table.refuse(
        upper == 0, last, "a failure at age 0 has no lifetime", "Give its age, however small, or delete the row."
    )
    extreme = (lower > 1e100) | ((upper < 1e-100) & (upper > 0))
    table.refuse(extreme, last, "{} is too extreme to be an age", "Correct it, or choose another time unit.")
    entry = table.amounts("entry", default=0.0) if "entry" in table else np.zeros(len(lower))
    # "Before upper" for a unit that entered late means between its entry and upper.
    lower = np.where((lower == 0) & (entry < upper) & np.isfinite(upper), entry, lower)
    table.refuse(
        entry > lower,
        "entry",
        lambda row: f"entry at {entry[row]:g} is after the exit at {lower[row]:g}",
        "Entry is the age at which observation began: correct one of the two.",
    )
    count = table.counts("count")
    table.set_aside(count == 0, "a count of 0")
    cause = np.full(len(lower), UNKNOWN_CAUSE)
    if causes and "cause" in table:
        names = table.words("cause", vocabulary.CAUSES | dict.fromkeys(["none", "na"], "unknown"), default="unknown")
        for code, name in enumerate(CAUSES):
            cause[(names == name) & (lower == upper)] = code
        if ((names != "unknown") & (lower < upper) & np.isfinite(upper)).any():
            table.notes.append(
                f"{table.source}: the cause is used only for failures at a known age, not for intervals."
            )
    else:
        table.fields.pop("cause", None)
    if "time" in table:
        for name in ("lower", "upper", "censored" if "event" in table else ""):
            table.fields.pop(name, None)
    table.note_unused()
    unit = table.text("unit", required=False) if "unit" in table else table.rows
    return Lifetimes(lower, upper, entry, count, cause, unit)
