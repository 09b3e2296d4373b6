"""A unit's gas status beside its place in the forecast and the programme."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bayestx.analyses.condition.gases import Diagnoses
from bayestx.condition.gas_status import NORMAL
from bayestx.records.unit_names import unit_keys
from bayestx.results.condition import HealthRanking
from bayestx.results.gases import UnitPlace
from bayestx.results.programmes import Programme


def _keys(names: Iterable[object]) -> pd.Index:
    return unit_keys(np.array([str(name) for name in names], dtype=object))


def statuses(diagnoses: Diagnoses | None) -> dict[str, int]:
    """By each unit's key."""
    pairs = zip(_keys(diagnoses.names), diagnoses.of_units, strict=True) if diagnoses else ()
    return {key: gas.status for key, gas in pairs if gas.status and gas.action}


def units_with_status(units: pd.DataFrame, status_of: Mapping[str, int]) -> pd.DataFrame:
    """Units that are known only by their row number cannot be matched."""
    if not status_of or pd.api.types.is_numeric_dtype(units["unit"]):
        return units
    return units.assign(gas_status=np.array([status_of.get(key) for key in _keys(units["unit"])], dtype=object))


def programme_with_status(programme: Programme, status_of: Mapping[str, int]) -> Programme:
    keys = _keys(job.unit for job in programme.jobs)
    jobs = [replace(job, gas_status=status_of.get(key)) for job, key in zip(programme.jobs, keys, strict=True)]
    return replace(programme, jobs=jobs)


def health_with_places(
    health: HealthRanking, forecasts: Mapping[str, pd.DataFrame], programme: Programme | None
) -> HealthRanking:
    abnormal = [unit for unit in health.units if unit.gas and (unit.gas.status or 0) > NORMAL]
    names = dict(zip(_keys(unit.unit for unit in abnormal), (unit.unit for unit in abnormal), strict=True))
    places: dict[str, dict[str, UnitPlace]] = defaultdict(dict)
    for group, units in forecasts.items():
        for rank, key in enumerate(_keys(units["unit"]) if "gas_status" in units else (), 1):
            if key in names:
                places[names[key]][group] = UnitPlace(group=group, rank=rank, of=len(units))
    jobs = programme.jobs[::-1] if programme else []
    for job, key in zip(jobs, _keys(job.unit for job in jobs), strict=True):
        if key in names:
            own = places[names[key]]
            own[job.group] = replace(own.get(job.group, UnitPlace(group=job.group)), job_year=job.year)
    return replace(
        health,
        units=[
            replace(unit, places=list(places[unit.unit].values())) if unit.unit in places else unit
            for unit in health.units
        ],
    )
