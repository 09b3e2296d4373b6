"""A load series to temperatures, loss of life and load history."""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from bayestx.bands import FloatArray, Json
from bayestx.condition.ageing import ageing_factor, kraft_ageing_factor
from bayestx.condition.health_index import load_factor
from bayestx.condition.thermal import Design, temperatures
from bayestx.errors import InputError
from bayestx.records.loads import Loads
from bayestx.study.cautions import LEANS, Caution
from bayestx.study.schema import Thermal
from bayestx.units import HOURS_PER_YEAR
from bayestx.words import counted, number

_GAP = 5  # times the usual step
_SETTLING_DAYS = 3
_BUBBLES = 140.0  # °C, above which IEC 60076-7 warns of gas bubbles


def _run(section: Thermal, hours: FloatArray, load: FloatArray, ambient: FloatArray) -> tuple[FloatArray, ...]:
    given = {part.name: value for part in fields(Design) if (value := getattr(section, part.name)) is not None}
    oil, hot = temperatures(Design(**given), hours, load, ambient, section.method)
    return oil, hot, (ageing_factor if section.paper == "upgraded" else kraft_ageing_factor)(hot)


def _shown(hours: FloatArray, **series: FloatArray) -> Json:
    """At most 300 points, each the peak of its stretch."""
    starts = np.unique(np.linspace(0, len(hours), 300, endpoint=False).astype(int))
    return {"x": hours[starts]} | {name: np.maximum.reduceat(values, starts) for name, values in series.items()}


def _daily(section: Thermal, loads: Loads) -> Json:
    """Each year is one day at that year's demand, after the days before it have settled."""
    hours = np.arange(1, 96 * _SETTLING_DAYS + 1) / 4
    load, ambient = (np.interp(hours, loads.hours, values, period=24) for values in (loads.load, loads.ambient))
    growth = (1 + section.growth) ** np.arange(section.years)
    if load.max() * growth.max() > 3:
        raise InputError(
            f"thermal.growth of {section.growth:g} a year takes the load past 3 per unit. Write 0.01 for 1%."
        )
    years = [[values[-96:] for values in _run(section, hours, load * factor, ambient)] for factor in growth]
    oil, hot, ageing = np.moveaxis(np.array(years), 1, 0)
    peaks = load.max() * growth
    return {
        "hours": section.years * HOURS_PER_YEAR,
        "loss_of_life_hours": float(ageing.mean(axis=1).sum() * HOURS_PER_YEAR),
        "peak_top_oil": oil.max(),
        "peak_hot_spot": hot.max(),
        "load_factor_by_year": [load_factor(peaks[: year + 1]) for year in range(section.years)],
        "gaps": [],
        "curve": _shown(hours[:96], top_oil=oil[-1], hot_spot=hot[-1], ambient=ambient[-96:]),
    }


def _measured(section: Thermal, loads: Loads) -> Json:
    steps = np.diff(loads.hours, prepend=loads.hours[0])
    gap = steps > (section.max_gap_hours or max(_GAP * np.median(steps[1:]), 3.0))
    if gap[1:].all():
        raise InputError("thermal.max_gap_hours is shorter than every step of the series. Raise it.")
    oil, hot, ageing = _run(section, loads.hours, loads.load, loads.ambient)
    months = np.flatnonzero(np.diff((loads.hours - loads.hours[0]) // (HOURS_PER_YEAR / 12), prepend=-1))
    return {
        "hours": float(steps[~gap].sum()),
        "loss_of_life_hours": float(ageing[~gap] @ steps[~gap]),
        "peak_top_oil": oil.max(),
        "peak_hot_spot": hot.max(),
        "load_factor_by_year": [load_factor(np.maximum.reduceat(loads.load, months))],
        "gaps": [{"before_row": loads.rows[i], "hours": steps[i]} for i in np.flatnonzero(gap)],
        "curve": _shown(loads.hours, top_oil=oil, hot_spot=hot, ambient=loads.ambient),
    }


def thermal_results(section: Thermal, loads: Loads) -> tuple[Json, list[Caution]]:
    found = (_daily if section.daily else _measured)(section, loads)
    found |= {
        "method": section.method,
        "daily": section.daily,
        "ageing_factor": found["loss_of_life_hours"] / found["hours"],
    }
    cautions = []
    if gaps := found["gaps"]:
        text = (
            f"The series has {counted(len(gaps), 'gap')}, "
            f"{number(sum(gap['hours'] for gap in gaps))} hours in all, the "
            f"first before row {gaps[0]['before_row']}. No ageing is counted in them."
        )
        cautions.append(Caution(text, LEANS, "the readings have gaps"))
    if section.illustrative or section.simulated:
        cautions.append(Caution("The load was not measured.", LEANS, "the load is assumed, not measured"))
    if section.oil_rise is None or section.hot_spot_rise is None:
        text = (
            "No heat-run data were given, so the temperatures are those of a typical 25 MVA unit. "
            "Set oil_rise and hot_spot_rise."
        )
        cautions.append(Caution(text, LEANS, "the unit's thermal data are assumed"))
    if found["peak_hot_spot"] > _BUBBLES:
        cautions.append(
            Caution(f"The hot spot passes {_BUBBLES:.0f} °C, where gas bubbles can form.", alert="The unit overheats.")
        )
    return found, cautions
