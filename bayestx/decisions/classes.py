"""An interval for each class of units, and what that costs and saves over the whole fleet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import band, mean_band
from bayestx.decisions.interval import Rules, action, longest_allowed, optimum, recommend, saving, within
from bayestx.decisions.job import Job
from bayestx.results.decisions import RUN_TO_FAILURE, Decision, NoSaving, UnitClass


@dataclass(frozen=True)
class ClassOfUnits:
    label: str
    units: int
    job: Job  # whose draws go with those of the other classes


def by_class(typical: Decision, classes: Sequence[ClassOfUnits], rules: Rules, oldest: float, level: float) -> Decision:
    """The typical unit's decision, with the mean cost and saving of all units at their own intervals."""
    advice, before, after = [], [], []
    for kind in classes:
        best = optimum(kind.job, oldest)
        longest, of_draws = longest_allowed(kind.job, rules)
        interval = recommend(kind.job, rules, oldest) if kind.job.has_ranges else within(best, rules.shortest, longest)
        own = band(np.maximum(np.minimum(best.draw_interval, of_draws), rules.shortest), level)
        advice.append(UnitClass(label=kind.label, units=kind.units, band=own, **vars(action(interval))))
        before.append(best.cost(rules.current or np.inf))
        after.append(best.cost(interval))
    old, new = (np.average(costs, axis=0, weights=[kind.units for kind in classes]) for costs in (before, after))
    decision = replace(typical, classes=advice, cost_rate=mean_band(new, level))
    for_ever = rules.current is None and classes[0].job.policy.repairs and isinstance(typical.saving, NoSaving)
    if for_ever or not (np.isfinite(old).all() and np.isfinite(new).all()) or (old == new).all():
        return decision
    return replace(decision, saving=saving(old, new, "current" if rules.current else RUN_TO_FAILURE, level))
