"""Histories of repairable units, as the stretches of service between their events."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.records import vocabulary
from bayestx.records.lifetimes import Lifetimes
from bayestx.tables.headers import plain
from bayestx.tables.table import Table

# Events at the same moment happen in this order. A replacement is a failure after which the part is new.
START, FAILURE, REPLACEMENT, PM, OVERHAUL, RETIRED, END = range(7)
_CODES = {"start": START, "failure": FAILURE, "pm": PM, "overhaul": OVERHAUL, "end": END}


@dataclass(frozen=True)
class Histories:
    """One row for each stretch, sorted by unit and time. Ages count from when the part was last new."""

    unit: NDArray[Any]
    start: FloatArray
    end: FloatArray
    event: IntArray  # what ended the stretch
    position: IntArray  # stretches before this one in the same life

    @classmethod
    def from_events(cls, unit: IntArray, time: FloatArray, event: IntArray, names: NDArray[Any]) -> Histories:
        """From events in any order. `unit` indexes `names`; a unit with no START is watched from age 0."""
        open_ended = np.setdiff1d(unit, unit[event >= RETIRED])
        last = np.zeros(len(names))
        np.maximum.at(last, unit, time)
        unit, time = np.concatenate([unit, open_ended]), np.concatenate([time, last[open_ended]])
        event = np.concatenate([event, np.full(len(open_ended), END)])
        order = np.lexsort((event, time, unit))
        unit, time, event = unit[order], time[order], event[order]

        first = np.concatenate([[True], unit[1:] != unit[:-1]])
        previous = np.where(first, 0.0, np.roll(time, 1))
        watched = event != START
        unit, time, event, previous = unit[watched], time[watched], event[watched], previous[watched]
        first = np.concatenate([[True], unit[1:] != unit[:-1]])
        new = first | np.roll(np.isin(event, (REPLACEMENT, OVERHAUL)), 1)
        rows = np.arange(len(unit))
        head = np.maximum.accumulate(np.where(new, rows, 0))
        birth = np.where(first, 0.0, previous)[head]
        return cls(names[unit], previous - birth, time - birth, event, rows - head)

    @classmethod
    def none(cls) -> Histories:
        return cls(np.empty(0, dtype=object), np.empty(0), np.empty(0), np.empty(0, dtype=int), np.empty(0, dtype=int))

    def take(self, rows: IntArray | BoolArray) -> Histories:
        return Histories(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def failed(self) -> BoolArray:
        return np.isin(self.event, (FAILURE, REPLACEMENT))

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def units(self) -> int:
        return int((self.event >= RETIRED).sum())

    @property
    def head(self) -> IntArray:
        """For each row, the first row of its life."""
        return np.arange(len(self.event)) - self.position

    @property
    def entry_age(self) -> FloatArray:
        """The age at which the watch of a life began, in its first row; 0 in the others."""
        return np.where(self.position == 0, self.start, 0.0)

    @property
    def gained(self) -> FloatArray:
        """The age gained in each row. Time before the records began counts with a life's first row."""
        return self.end - self.start + self.entry_age

    def earlier(self, values: NDArray[Any]) -> FloatArray:
        """For each row, the sum of the values over the earlier rows of its life."""
        before = np.cumsum(values, dtype=float) - values
        return before - before[self.head]

    def last_action(self) -> FloatArray:
        """For each row, the age at the latest earlier preventive action of its life, or 0."""
        rows = np.arange(len(self.event))
        mark = np.maximum.accumulate(np.where((self.position == 0) | np.roll(self.event == PM, 1), rows, 0))
        return np.where(self.position[mark] == 0, 0.0, self.start[mark])

    def followed(self, event: int) -> bool:
        """Whether any service was watched after such an event, so that its effect can be seen."""
        return bool(((self.earlier(self.event == event) > 0) & (self.end > self.start)).any())

    @property
    def renewed_at_failure(self) -> bool:
        """Whether failures end the part's life, rather than being repaired."""
        return self.failures > 0 and not self.followed(FAILURE)

    def stretches(self, start: FloatArray | None = None) -> Lifetimes:
        """Each stretch as a life that enters late, which has the same likelihood. `start` gives virtual ages."""
        entry, end = (self.start, self.end) if start is None else (start, start + self.end - self.start)
        return replace(Lifetimes.of(end, self.failed, entry), unit=self.unit)

    def first_lives(self) -> tuple[Lifetimes, BoolArray]:
        """Each life up to its first failure, and which of those lives are still running."""
        ends_life = self.failed | (self.event >= OVERHAUL)
        rows = ends_life & (self.earlier(self.failed) == 0)
        lives = Lifetimes.of(self.end[rows], self.failed[rows], self.start[self.head[rows]])
        return replace(lives, unit=self.unit[rows]), self.event[rows] == END


def looks_like_histories(table: Table) -> bool:
    """Lifetimes may carry unit names too. Histories show in their words, or in a unit that fails again."""
    if not ("unit" in table and "event" in table):
        return False
    mapped = {plain(word): plain(meaning) for word, meaning in table.reading.values.items()}
    cells = table.fields["event"]
    words = {plain(cells.cells[code]) for code in np.unique(cells.codes[table.kept]).tolist()}
    words = {mapped.get(word, word) for word in words}
    if words & (vocabulary.HISTORY_EVENTS.keys() - vocabulary.STATUS.keys()):
        return True
    keys = [column.codes[table.kept] for name, column in table.fields.items() if name == "unit" or name[:3] == "by "]
    return words == {"failure"} and bool(pd.DataFrame(np.transpose(keys)).duplicated().any())


def read_events(table: Table, group: IntArray) -> tuple[NDArray[Any], FloatArray, IntArray]:
    """The unit, time and event of each row, checked within each group."""
    table.require("unit", "time", "event")
    for name in ("entry", "count"):
        if name in table:
            remedy = 'Give one row for each event, and a row "start" where observation began late.'
            odd = table.numbers(name, default=float(name == "count")) != (name == "count")
            table.refuse(odd, name, f"histories have no {name}", remedy)
    table.set_aside_duplicates()
    unit, time = table.text("unit"), table.amounts("time")
    event = np.array([_CODES.get(word, END) for word in table.words("event", vocabulary.HISTORY_EVENTS)])
    rows = pd.DataFrame({"group": group, "unit": unit, "time": time, "event": event})[table.kept]

    def moment(kind: int, pick: str, missing: float) -> FloatArray:
        times = rows.time.where(rows.event == kind).groupby([rows.group, rows.unit]).transform(pick)
        return times.reindex(range(len(time))).fillna(missing).to_numpy(dtype=float)

    ends, starts = moment(END, "min", np.inf), moment(START, "max", 0.0)
    remedy = "Correct one of the two times."
    table.refuse(time > ends, "time", lambda i: f"at {time[i]:g}, after unit {unit[i]} ended at {ends[i]:g}", remedy)
    table.refuse(
        time < starts, "time", lambda i: f"at {time[i]:g}, before unit {unit[i]} started at {starts[i]:g}", remedy
    )
    table.refuse((time == 0) & (event == FAILURE), "time", "a failure at age 0", "Give its age, however small.")
    return unit, time, event


def to_histories(unit: NDArray[Any], time: FloatArray, event: IntArray) -> Histories:
    codes, names = pd.factorize(unit, sort=True)
    return Histories.from_events(codes, time, event, np.asarray(names, dtype=object))
