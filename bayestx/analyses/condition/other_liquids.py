"""The gases of a unit that holds no mineral oil, which are judged by their trend and by the user's own limits.

A sound natural ester makes ethane and hydrogen by itself, so the limits and the triangle for mineral oil would find
faults that are not there.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bayestx.analyses.condition import gas_words
from bayestx.analyses.condition.gas_words import Gas
from bayestx.bands import BoolArray
from bayestx.condition.duval import greatest_error
from bayestx.condition.gas_limits import FAULT_GASES, OF_THE_OIL, TRACE_OF_ACETYLENE, GasLimits
from bayestx.condition.gas_status import HIGH, NORMAL, RAISED, Readings
from bayestx.results.gases import INVESTIGATE, RESAMPLE, GasDiagnosis
from bayestx.words import listed, number


def with_own_limits_only(readings: Readings, units: BoolArray, limits: GasLimits) -> Readings:
    """In these units, a gas has limits only if the user stated its two levels, and then only those that were stated."""
    judged = limits.stated("level") & limits.stated("high_level")
    tables = {"limit": "level", "high_limit": "high_level", "change_limit": "change", "rate_limit": "rate"}
    return replace(
        readings,
        **{
            name: np.where(np.outer(units, ~(judged & limits.stated(table))), np.inf, getattr(readings, name))
            for name, table in tables.items()
        },
    )


def _rise(gas: Gas, lab_error: float) -> str:
    """In words, if it is more than the laboratory's error allows."""
    name = FAULT_GASES[gas.name].capitalize()
    if gas.change > greatest_error([gas.level, gas.level - gas.change], lab_error).sum():
        return f"{name} rose by {number(gas.change)} ppm since the sample before, to {number(gas.level, 5)}."
    if gas.rate and gas.rate.lower > 0:
        return f"{name} is rising by {number(gas.rate.median, 2)} ppm a year, and is at {number(gas.level, 5)}."
    return ""


def in_another_liquid(diagnosis: GasDiagnosis, gases: list[Gas], liquid: str, lab_error: float) -> GasDiagnosis:
    """`diagnosis` and `gases` are those under `with_own_limits_only`."""
    of_the_oil = {gas.name: gas for gas in gases if gas.name in OF_THE_OIL}
    unjudged = [gas for gas in of_the_oil.values() if math.isinf(gas.limit)]
    status = None if unjudged and diagnosis.status == NORMAL else diagnosis.status
    rises = {FAULT_GASES[gas.name]: rise for gas in unjudged if (rise := _rise(gas, lab_error))}
    acetylene = of_the_oil["c2h2"]
    arcing = acetylene in unjudged and acetylene.level > TRACE_OF_ACETYLENE
    reasons = [*(diagnosis.reasons if status else ()), *rises.values(), gas_words.other_liquid(liquid)]
    unlimited = f"not judged by mineral-oil limits ({liquid})"
    if status:
        action, advice = diagnosis.action, diagnosis.advice
        finding = diagnosis.finding if status == NORMAL else f"above your own limits for {liquid}"
    elif rises:
        finding = f"{unlimited}, but rising: {listed(list(rises))}"
        action, advice = RESAMPLE, gas_words.advice(RAISED, False, False)
    else:
        compared = any(not math.isnan(gas.change) for gas in unjudged)
        trend = "and with no rise beyond laboratory error" if compared else "and too few for a trend"
        finding = f"{unlimited}, {trend}"
        action, advice = None, "Have them judged by limits for that liquid."
    if arcing:
        reasons.insert(0, f"Acetylene is {number(acetylene.level, 5)} ppm, which no sound liquid makes by itself.")
        finding = f"{unlimited}, but {number(acetylene.level, 5)} ppm of acetylene points to arcing"
        action, advice = INVESTIGATE, gas_words.advice(HIGH, True, False)
    readings = {
        name: replace(
            reading,
            change_limit=None if reading.change_limit == math.inf else reading.change_limit,
            rate_limit=None if reading.rate_limit == math.inf else reading.rate_limit,
        )
        for name, reading in diagnosis.readings.items()
        if status and math.isfinite(reading.limit)
    }
    return replace(
        diagnosis,
        status=status,
        liquid=liquid,
        reasons=reasons,
        finding=finding,
        action=action,
        advice=advice,
        active_fault=action == INVESTIGATE,
        readings=readings,
    )
