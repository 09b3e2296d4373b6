"""The planned work that a group's records show: how often it came, and how long it let a part go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.classical.ranks import risk_table
from bayestx.fitting.fit import GroupFit
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM
from bayestx.records.kinds.lifetimes import Lifetimes

_FEWEST_JOBS = 5


@dataclass(frozen=True)
class Upkeep:
    """For each row of the records. A run is the time since a part was last new or maintained."""

    start: FloatArray  # of the row, within its run
    end: FloatArray
    closes: BoolArray  # whether the run ends with the row
    planned: BoolArray  # whether planned work ends it
    inherited: BoolArray  # whether the run began before the records did
    in_service: BoolArray
    count: FloatArray

    @classmethod
    def of(cls, fit: GroupFit) -> Upkeep:
        if not (history := fit.history):
            lives, never = fit.lives, np.zeros(len(fit.lives.count), dtype=bool)
            return cls(lives.entry, lives.typical, ~never, never, lives.entry > 0, lives.in_service, lives.count)
        planned, incidental = np.isin(history.event, (PM, OVERHAUL)), fit.group.background.incidental
        last = history.last_action()
        return cls(
            history.start - last,
            history.end - last,
            closes=history.event != FAILURE,
            planned=planned if incidental is None else planned & ~incidental,
            inherited=last < history.watched_from,
            in_service=history.event == END,
            count=np.ones(len(last)),
        )

    @property
    def usual(self) -> float | None:
        """The median run to planned work among those watched from their start; None if most get no such work."""
        rows = self.closes & ~self.inherited & (self.end > 0)
        if self.planned[rows].sum() < _FEWEST_JOBS:
            return None
        table = risk_table(Lifetimes.of(self.end[rows], self.planned[rows]))
        done = table.age[(table.reliability <= 0.5) & (table.at_risk >= _FEWEST_JOBS)]
        return float(done[0]) if len(done) else None

    @property
    def single_run(self) -> float | None:
        """The median of the shorter runs that planned work ended. A longer one may hide a job that was not logged."""
        runs = self.end[self.planned & ~self.inherited & (self.end > self.start)]
        return float(np.median(runs[runs < 1.6 * np.quantile(runs, 0.2)])) if len(runs) >= _FEWEST_JOBS else None

    @property
    def reach(self) -> float | None:
        """The run that parts hardly ever exceed, if it is planned work that stops them."""
        ends = self.end[self.closes]
        if self.planned.sum() < _FEWEST_JOBS:
            return None
        reach = float(np.quantile(ends, 0.98))
        return reach if self.planned[self.closes][ends > 0.7 * reach].mean() > 0.4 else None

    def overdue_share(self, interval: float) -> float:
        """Of the parts in service, or of all runs if none is: those that have gone half as long again as this."""
        rows = (
            self.in_service if self.in_service.sum() >= 0.1 * self.closes.sum() or self.planned.any() else self.closes
        )
        return float(np.average(self.end[rows] > 1.5 * interval, weights=self.count[rows])) if rows.any() else 0.0
