"""Lifetime records: failures, survivors, intervals, late entry and counts."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray

CAUSES = ("ageing", "random", "early")
UNKNOWN_CAUSE = -1
LOST = -2  # in place of a cause: a survivor of one mode of failure that another mode has since ended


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
    def in_service(self) -> BoolArray:
        return ~self.failed & (self.cause != LOST)

    def of_one_mode(self, in_mode: BoolArray) -> Lifetimes:
        """The failures in other modes become survivors, up to the last age at which they were seen to run."""
        others = self.failed & ~in_mode
        return replace(self, upper=np.where(others, np.inf, self.upper), cause=np.where(others, LOST, self.cause))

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
