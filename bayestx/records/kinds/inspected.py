"""A component's service, cut into runs by its inspections, with the defects that those found and the failures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray
from bayestx.records.kinds.histories import Histories
from bayestx.units import DAYS_PER_YEAR

_ONE_VISIT, _TO_MEND, _A_DAY = (days / DAYS_PER_YEAR for days in (7, 60, 1))
_ENOUGH_RUNS, _FAR_LONGER = 4, 3


@dataclass(frozen=True)
class Looks:
    """A log's inspections of one component, and its finds. `year` is on the clock of ages."""

    unit: NDArray[Any]
    year: FloatArray
    found: BoolArray


@dataclass(frozen=True)
class Tally:
    """Lengths of time, with how often each occurs."""

    length: FloatArray
    count: FloatArray

    @classmethod
    def of(cls, lengths: FloatArray) -> Tally:
        """Lengths within 1% of each other count as their mean."""
        which = np.unique(np.round(100 * np.log(np.maximum(lengths, _A_DAY / 2))), return_inverse=True)[1]
        count = np.bincount(which).astype(float)
        return cls(np.maximum(np.bincount(which, lengths) / count, _A_DAY / 2), count)

    @property
    def total(self) -> float:
        return float(self.count.sum())


_NONE = Tally(np.empty(0), np.empty(0))


def _blank_spells(closed: pd.Series, still_open: pd.Series) -> float:
    """The time in runs far longer than is usual for their unit, or for any unit if it has too few to tell."""
    of_units = closed.groupby(level=0).agg(["median", "size"])
    usual = of_units["median"][of_units["size"] >= _ENOUGH_RUNS]
    runs = pd.concat([closed, still_open])
    longest = _FAR_LONGER * usual.reindex(runs.index).fillna(usual.quantile(0.9)).to_numpy()
    return float(runs[runs.to_numpy() > longest].sum())


@dataclass(frozen=True)
class Inspected:
    """Times are years. A run begins at an inspection, or when the watch of its unit does."""

    exposure: float
    failures: int
    closed: Tally = _NONE  # the runs that an inspection ended
    finds: Tally = _NONE  # for each find, the run that ended in it
    still_open: Tally = _NONE
    delays: Tally | None = None  # for each failure, how far into its run it came
    blank: float = 0.0  # the part of the exposure whose inspections seem not to have been logged

    @classmethod
    def at_interval(cls, exposure: float, failures: int, finds: int, interval: float) -> Inspected:
        every = np.array([interval])
        return cls(
            exposure, failures, Tally(every, np.array([exposure / interval])), Tally(every, np.array([float(finds)]))
        )

    @classmethod
    def of(cls, history: Histories, year: FloatArray, per_year: float, looks: Looks) -> Inspected:
        """`year` is that of each row's end. A find belongs to the last inspection, unless that was long before."""
        rows = pd.DataFrame(
            {"unit": history.unit, "begin": year - (history.end - history.start) / per_year, "year": year}
        )
        rows = rows[(history.end > history.start) | history.failed]
        watched = rows.groupby("unit").agg(begin=("begin", "min"), end=("year", "max"))
        visits = pd.DataFrame(vars(looks)).join(watched, on="unit", how="inner")
        visits = visits[(visits["year"] > visits["begin"]) & (visits["year"] <= visits["end"] + _A_DAY)]
        visits = visits.sort_values(["unit", "year", "found"])
        gap = visits.groupby("unit")["year"].diff()
        visits = visits.assign(visit=(~(gap <= np.where(visits["found"], _TO_MEND, _ONE_VISIT))).cumsum())
        visits = visits.groupby("visit").agg(unit=("unit", "first"), year=("year", "min"), finds=("found", "sum"))

        firsts = watched.reset_index().rename(columns={"begin": "year"})
        starts = pd.concat([firsts[["unit", "year"]], visits], ignore_index=True).sort_values("year", kind="stable")
        runs = starts.assign(run=starts.groupby("unit")["year"].diff()).dropna()
        still_open = (watched["end"] - starts.groupby("unit")["year"].max()).clip(lower=0)
        # An inspection on the day of a failure came after it.
        failures = pd.DataFrame({"unit": history.unit[history.failed], "before": year[history.failed] - _A_DAY})
        since = pd.merge_asof(failures.sort_values("before"), starts, left_on="before", right_on="year", by="unit")
        return cls(
            float((watched["end"] - watched["begin"]).sum()),
            history.failures,
            Tally.of(runs["run"].to_numpy()),
            Tally.of(runs["run"].to_numpy().repeat(runs["finds"].to_numpy(dtype=int))),
            Tally.of(still_open.to_numpy()),
            Tally.of((since["before"] - since["year"]).fillna(0.0).to_numpy() + _A_DAY),
            _blank_spells(runs.set_index("unit")["run"], still_open),
        )
