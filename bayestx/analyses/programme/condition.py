"""How each unit's condition moves its tank's risk: by λ(h) / λ(h₀), where h₀ is the index typical of its age."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from bayestx.analyses.programme.parts import Parts
from bayestx.bands import FloatArray, spread_evenly
from bayestx.decisions.programme.waiting import Batch
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.law import column
from bayestx.laws.scaled import scaled
from bayestx.records.unit_names import unit_keys
from bayestx.results.condition import UnitHealth

_DRAWS = 400
_FEWEST_FOR_A_TREND, _MOST_FOR_A_TREND = 5, 600  # units
_ALIKE, _MOST_CLASSES = 0.15, 8  # tanks whose log factors lie within so much share a law


@dataclass(frozen=True)
class Conditions:
    """The units of a lab sheet, worst first, and the curve of failure rate against health."""

    units: Sequence[UnitHealth]
    rate: HealthRate
    assumed: bool  # whether that curve is the prior's

    @cached_property
    def _by_key(self) -> dict[str, UnitHealth]:
        keys = unit_keys(np.array([str(unit.unit) for unit in self.units], dtype=object))
        return {key: unit for key, unit in zip(keys, self.units, strict=True) if not unit.gas or unit.gas.action}

    def of(self, names: NDArray[Any]) -> list[UnitHealth | None]:
        """None for a unit with no sample from its main tank."""
        return [self._by_key.get(key) for key in unit_keys(names)]


def has_active_fault(unit: UnitHealth | None) -> bool:
    return bool(unit and unit.gas and unit.gas.active_fault)


def has_spent_paper(unit: UnitHealth | None) -> bool:
    return bool(unit and unit.paper_spent)


def typical_index(units: Sequence[UnitHealth], age: FloatArray) -> FloatArray:
    """Age's own part of the index, and a robust line through the rest, since furans too rise with age."""
    of_age = np.nan_to_num([unit.contributions.get("age", 0.0) for unit in units])
    rest = np.array([unit.health_index for unit in units]) - of_age
    if len(units) < _FEWEST_FOR_A_TREND:  # then they may have been sampled because they are suspect
        return of_age + (0.0 if units[0].contributions else np.median(rest))
    some = np.lexsort((rest, age))[spread_evenly(len(age), _MOST_FOR_A_TREND)]
    slope = max(stats.theilslopes(rest[some], age[some]).slope, 0.0) if np.ptp(age) else 0.0
    return (of_age + (slope * age + np.median(rest - slope * age)).clip(0)).clip(0, 1)


def _next_years_hazard(batch: Batch) -> FloatArray:
    modes, ages = (batch.serving or batch.job).thinned(100).modes, np.array([batch.age, batch.age + 1]) * batch.per_year
    gained = [mode.law.cumulative_hazard(ages[1]) - mode.law.cumulative_hazard(ages[0]) for mode in modes]
    return np.sum(gained, axis=0).clip(0, 10).mean(axis=0) * batch.risk


def _split(batch: Batch, factors: FloatArray) -> list[Batch]:
    """Into batches of like condition. A new tank does not inherit it, so it goes into the law of those in service."""
    job, log_factor = batch.serving or batch.job, np.log(factors.mean(axis=0))
    job = job.thinned(len(job))
    size = max(len(job), _DRAWS)
    modes = [mode.take(np.arange(size) * len(job) // size) for mode in job.modes]
    steps = np.round(log_factor / max(_ALIKE, np.ptp(log_factor) / (_MOST_CLASSES - 1)))
    batches = []
    for step in np.unique(steps):
        own = np.flatnonzero(steps == step)
        factor = column(np.resize(factors[:, own].mean(axis=1), size))
        serving = replace(job, modes=tuple(replace(mode, law=scaled(mode.law, factor)) for mode in modes))
        batches.append(replace(batch.take(own), serving=serving))
    return batches


def with_condition(tanks: Parts, conditions: Conditions) -> tuple[Parts, FloatArray]:
    """With each tank's mean factor, or NaN if it has no sample. The fleet's expected failures stay as they were."""
    units = conditions.of(tanks.names)
    sampled = np.array([unit is not None for unit in units])
    if not sampled.any():
        return tanks, np.full(len(units), np.nan)
    first = min(batch.places.min() for batch in tanks.batches)
    age, hazard = np.zeros((2, len(units)))
    for batch in tanks.batches:
        age[batch.places - first], hazard[batch.places - first] = batch.age, _next_years_hazard(batch) + 1e-12
    known = [unit for unit in units if unit]
    draws = spread_evenly(len(conditions.rate.good), _DRAWS)
    rate = HealthRate(conditions.rate.good[draws], conditions.rate.bad[draws], conditions.rate.bend[draws])
    ratio = rate([unit.health_index for unit in known]) / rate(typical_index(known, age[sampled]))
    factors = np.ones((len(draws), len(units)))
    factors[:, sampled] = ratio / column(np.average(ratio, axis=1, weights=hazard[sampled]))
    batches = [own for batch in tanks.batches for own in _split(batch, factors[:, batch.places - first])]
    return replace(tanks, batches=batches), np.where(sampled, factors.mean(axis=0), np.nan)
