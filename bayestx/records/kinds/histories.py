"""Histories of repairable units, as the stretches of service between their events."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.records.kinds.lifetimes import Lifetimes

# Events at the same moment happen in this order. A replacement is a failure after which the part is new.
START, FAILURE, REPLACEMENT, PM, OVERHAUL, RETIRED, END = range(7)


def latest(unit: IntArray, time: FloatArray, units: int, default: float = 0.0) -> FloatArray:
    """For each of so many units, the latest of its times and the default."""
    times = np.full(units, default)
    np.maximum.at(times, unit, time)
    return times


@dataclass(frozen=True)
class Histories:
    """One row for each stretch, sorted by unit and time. Ages count from when the part was last new."""

    unit: NDArray[Any]
    start: FloatArray
    end: FloatArray
    event: IntArray  # what ended the stretch
    position: IntArray  # stretches before this one in the same life

    @classmethod
    def from_events(
        cls, unit: IntArray, time: FloatArray, event: IntArray, names: NDArray[Any]
    ) -> tuple[Histories, IntArray]:
        """From events in any order, with the place among them of the event that ends each row.

        `unit` indexes `names`. A unit is watched from its START, or else from age 0. Work before its START tells how
        old the part was by then: a renewal sets its age, and a preventive action gets a row of no length.
        """
        open_ended = np.setdiff1d(unit, unit[event >= RETIRED])
        last = latest(unit, time, len(names))
        watched_from = latest(unit[event == START], time[event == START], len(names))
        source = np.concatenate([np.arange(len(unit)), np.full(len(open_ended), -1)])
        unit, time = np.concatenate([unit, open_ended]), np.concatenate([time, last[open_ended]])
        event = np.concatenate([event, np.full(len(open_ended), END)])

        early, renews = time < watched_from[unit], np.isin(event, (REPLACEMENT, OVERHAUL))
        first_new = latest(unit[early & renews], time[early & renews], len(names))
        rows = np.flatnonzero(np.where(early, (event == PM) & (time > first_new[unit]), event != START))
        rows = rows[np.lexsort((event[rows], time[rows], unit[rows]))]
        unit, time, event, renews, source = unit[rows], time[rows], event[rows], renews[rows], source[rows]

        first = np.concatenate([[True], unit[1:] != unit[:-1]])
        previous = np.where(first, first_new[unit], np.roll(time, 1))
        rows = np.arange(len(unit))
        head = np.maximum.accumulate(np.where(first | np.roll(renews, 1), rows, 0))
        start, birth = np.clip(watched_from[unit], previous, time), previous[head]
        return cls(names[unit], start - birth, time - birth, event, rows - head), source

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
    def gained(self) -> FloatArray:
        """The age gained since the previous event of the life, watched or not."""
        return self.end - np.where(self.position == 0, 0.0, np.roll(self.end, 1))

    @property
    def entry_age(self) -> FloatArray:
        """The part of that which was gained before the records began."""
        return self.start - np.where(self.position == 0, 0.0, np.roll(self.end, 1))

    def earlier(self, values: NDArray[Any]) -> FloatArray:
        """For each row, the sum of the values over the earlier rows of its life."""
        before = np.cumsum(values, dtype=float) - values
        return before - before[self.head]

    def last_action(self) -> FloatArray:
        """For each row, the age at the latest earlier preventive action of its life, or 0."""
        rows = np.arange(len(self.event))
        mark = np.maximum.accumulate(np.where((self.position == 0) | np.roll(self.event == PM, 1), rows, 0))
        return np.where(self.position[mark] == 0, 0.0, self.end[mark - 1])

    @property
    def watched_from(self) -> FloatArray:
        """For each row, the age at which the watch of its life began."""
        return latest(self.head, np.where(self.entry_age > 0, self.start, 0.0), len(self.event))[self.head]

    def followed(self, event: int) -> bool:
        """Whether any service was watched after such an event, so that its effect can be seen."""
        return bool(((self.earlier(self.event == event) > 0) & (self.end > self.start)).any())

    def after_failures(self) -> tuple[int, int]:
        """How many failures ended the part's life, and how many were repaired. A unit's last record shows neither."""
        nothing_more = np.roll(self.end == self.start, -1)
        following = np.where(nothing_more, np.roll(self.event, -1), FAILURE)
        ended = (self.event == REPLACEMENT) | ((self.event == FAILURE) & np.isin(following, (OVERHAUL, RETIRED)))
        return int(ended.sum()), int(((self.event == FAILURE) & ~ended & (following != END)).sum())

    def stretches(self, start: FloatArray | None = None) -> Lifetimes:
        """Each stretch as a life that enters late, which has the same likelihood. `start` gives virtual ages."""
        entry, end = (self.start, self.end) if start is None else (start, start + self.end - self.start)
        return replace(Lifetimes.of(end, self.failed, entry), unit=self.unit)

    def first_lives(self) -> tuple[Lifetimes, BoolArray]:
        """Each life up to its first failure, and which of those lives are still running."""
        ends_life = self.failed | (self.event >= OVERHAUL)
        rows = ends_life & (self.earlier(self.failed) == 0)
        lives = Lifetimes.of(self.end[rows], self.failed[rows], self.watched_from[rows])
        return replace(lives, unit=self.unit[rows]), self.event[rows] == END


@dataclass(frozen=True)
class CountedFailures(Histories):
    """Histories whose failures have no ages. Each stands at its unit's last age, which only one model understands."""

    @classmethod
    def of(
        cls, names: NDArray[Any], entry: FloatArray, age: FloatArray, failures: IntArray
    ) -> tuple[Histories, IntArray]:
        """With the place of each row's unit."""
        place = np.arange(len(age)).repeat(failures + 1)
        position = np.arange(len(place)) - np.searchsorted(place, place)
        start, event = np.where(position, age[place], entry[place]), np.where(position < failures[place], FAILURE, END)
        return cls(names[place], start, age[place], event, position), place

    def by_unit(self) -> tuple[FloatArray, FloatArray, IntArray]:
        """The age at which the counting began, that at which it ended, and the count."""
        last = self.event == END
        return self.start[self.position == 0], self.end[last], self.position[last]
