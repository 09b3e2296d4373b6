"""What it costs to do the work that is already overdue, which no long-run figure holds."""

from __future__ import annotations

import numpy as np

from bayestx.analyses.forecast import in_service, rows_in_service, time_since_job
from bayestx.analyses.unit_risks import UnitRisks
from bayestx.bands import mean_band
from bayestx.decisions.costs import FEWEST_DRAWS, Cost, multiples
from bayestx.fitting.fit import GroupFit
from bayestx.results.decisions import PARTIAL, CatchUp, Decision


def catch_up(jobs: float, cost: Cost, level: float) -> CatchUp | None:
    total = jobs * cost.mean * multiples("planned", cost.spread, FEWEST_DRAWS)
    return CatchUp(jobs=int(jobs), cost=mean_band(total, level)) if jobs else None


def overdue_parts(fit: GroupFit, decision: Decision) -> float:
    """How many of the parts in service are past the interval, or past that of their class."""
    if not fit.has_records:
        return 0.0
    fleet, rows = in_service(fit), rows_in_service(fit)
    intervals = np.full(len(rows), decision.interval or np.inf)
    if decision.classes and len(rows):
        for kind, advice in zip(UnitRisks.of(fit, rows).classes, decision.classes, strict=True):
            intervals[kind.members] = advice.interval or np.inf
    elapsed = time_since_job(fit) if decision.job == PARTIAL else None
    return float(fleet.count @ ((fleet.since_new if elapsed is None else elapsed) > intervals))
