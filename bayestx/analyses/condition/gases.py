"""Lab samples to each unit's gas status and likely fault."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bayestx.analyses.condition import gas_words
from bayestx.analyses.condition.gas_words import Gas
from bayestx.analyses.condition.other_liquids import in_another_liquid, with_own_limits_only
from bayestx.bands import FloatArray, spread_evenly
from bayestx.checks.caution import Caution, leans
from bayestx.condition import duval
from bayestx.condition.duval import DISCHARGES, TRIANGLE_GASES, ZONES
from bayestx.condition.gas_limits import FAULT_GASES, OF_THE_OIL, TRACE_OF_ACETYLENE, GasLimits
from bayestx.condition.gas_status import HIGH, NORMAL, RAISED, Readings, readings_of
from bayestx.records.kinds.background import calendar_year
from bayestx.records.lab.condition import Condition
from bayestx.results.bands import Band
from bayestx.results.gases import INVESTIGATE, RESAMPLE, ROUTINE, GasChart, GasDiagnosis, GasReading
from bayestx.words import counted, listed

_TRIANGLE = [list(FAULT_GASES).index(gas) for gas in TRIANGLE_GASES]
_ACTIONS = {HIGH: INVESTIGATE, RAISED: RESAMPLE, None: RESAMPLE, NORMAL: ROUTINE}
_URGENCY = {HIGH: 4, RAISED: 3, None: 2, NORMAL: 1}  # what is not known to be normal does not rank as normal
_MOST_POINTS = 300
_MUCH = 100  # ppm of acetylene


@dataclass(frozen=True)
class Diagnoses:
    """Each list and array has an entry for each unit of the lab sheet."""

    names: pd.Index
    of_units: list[GasDiagnosis]
    order: FloatArray  # (key, unit): the last key decides first, and more is worse
    samples: pd.DataFrame
    detection_limit: FloatArray
    limits: GasLimits

    def with_chart(self, unit: int) -> GasDiagnosis:
        diagnosis, own = self.of_units[unit], self.samples[self.samples["unit"] == unit]
        own = own.iloc[spread_evenly(len(own), _MOST_POINTS)]
        chart = GasChart(
            years=own["month"].to_numpy() / 12, levels={gas: own[gas].to_numpy() for gas in diagnosis.readings}
        )
        if diagnosis.fault:
            levels = {gas: reading.level for gas, reading in diagnosis.readings.items()}
            ppm = np.array([[levels.get(gas, np.nan) for gas in TRIANGLE_GASES]])
            detection_limit = self.detection_limit[[unit]][:, _TRIANGLE]
            cloud = duval.possible_values(ppm, detection_limit, self.limits.lab_error)[0, :80]
            chart = replace(chart, shares=duval.shares(np.nan_to_num(ppm[0])), cloud=duval.shares(cloud).round(2))
        return replace(diagnosis, chart=chart)


def _gases_of_units(readings: Readings, detection_limit: FloatArray, level: float) -> Iterator[list[Gas]]:
    reach = ndtri(0.5 + level / 2) * readings.rate_error
    columns = [detection_limit if name == "detection_limit" else getattr(readings, name) for name in Gas._fields[1:-1]]
    for *values, rates, reaches in zip(*(column.tolist() for column in (*columns, readings.rate, reach)), strict=True):
        bands = [
            None if np.isnan(rate) else Band(median=rate, lower=rate - by, upper=rate + by)
            for rate, by in zip(rates, reaches, strict=True)
        ]
        yield list(map(Gas._make, zip(FAULT_GASES, *values, bands, strict=True)))


def _status(gases: list[Gas]) -> int | None:
    """Only a sample that has all the gases of the oil can be normal."""
    worst = max(gas.status for gas in gases)
    return worst if worst > NORMAL or all(gas.is_current for gas in gases if gas.name in OF_THE_OIL) else None


def _arcing(diagnosis: GasDiagnosis) -> float:
    """Its acetylene, if that is more than a trace and either marks a discharge or is too much for anything else."""
    acetylene = diagnosis.readings.get("c2h2")
    if acetylene is None or acetylene.level <= max(acetylene.high_limit, TRACE_OF_ACETYLENE):
        return 0.0
    return acetylene.level if diagnosis.fault in DISCHARGES or acetylene.level > _MUCH else 0.0


def _diagnosis(
    gases: list[Gas],
    fault: str | None,
    chances: FloatArray,
    o2_n2: float,
    years_old: float,
    one_sample: bool,
    lab_error: float,
) -> GasDiagnosis:
    """`years_old` is the age of its latest sample, at the date of the sheet's latest."""
    status, doubted = _status(gases), gas_words.doubts(gases, years_old)
    probabilities = dict(zip(ZONES, chances.tolist(), strict=True)) if fault else {}
    if status == NORMAL:
        finding = f"within the limits, but {doubted[0]}" if doubted else "normal"
    elif status:
        finding = gas_words.finding(gases, fault, probabilities, one_sample)
    else:
        finding = "not known, since some are missing"
    diagnosis = GasDiagnosis(
        status=status,
        fault=fault,
        probabilities=probabilities,
        reasons=gas_words.reasons(gases, status, doubted, lab_error),
        finding=finding,
        too_low=True if fault and gas_words.too_low(gases) else None,
        action=RESAMPLE if status == NORMAL and doubted else _ACTIONS[status],
        advice="",
        active_fault=status == HIGH,
        o2_n2=None if np.isnan(o2_n2) else o2_n2,
        readings={
            gas.name: GasReading(
                status=gas.status,
                level=gas.level,
                limit=gas.limit,
                high_limit=gas.high_limit,
                change=None if np.isnan(gas.change) else gas.change,
                change_limit=None if np.isnan(gas.change) else gas.change_limit,
                rate=gas.rate,
                rate_limit=gas.rate_limit if gas.rate else None,
            )
            for gas in gases
            if gas.status
        },
    )
    return replace(diagnosis, advice=gas_words.advice(status, bool(_arcing(diagnosis)), bool(doubted)))


def _urgency(gas: GasDiagnosis) -> float:
    if gas.active_fault:
        return _URGENCY[HIGH]
    doubted = gas.action == RESAMPLE and (gas.status == NORMAL or (gas.status is None and gas.liquid is not None))
    return _URGENCY[gas.status] + 0.5 * doubted


def _of_a_tap_changer(diagnosis: GasDiagnosis) -> GasDiagnosis:
    unjudged = replace(
        diagnosis, status=None, fault=None, probabilities={}, readings={}, active_fault=False, action=None
    )
    return replace(
        unjudged,
        reasons=[gas_words.TAP_CHANGER],
        finding="not judged, since it is not a main tank",
        advice="Have it judged apart.",
    )


def diagnose(condition: Condition, limits: GasLimits, level: float) -> Diagnoses | None:
    """None if the sheet has no single gases."""
    if condition.gases is None:
        return None
    units, samples = condition.units, condition.gases
    month = 12 * calendar_year(samples["sampled"].to_numpy()) if "sampled" in samples else 0.0
    samples = samples.assign(unit=units.index.get_indexer(samples["unit"]), month=month).sort_values(["unit", "month"])
    latest = samples.groupby("unit").last().reindex(np.arange(len(units)))
    o2_n2, age = latest["o2_n2"].to_numpy(), units.reindex(columns=["age"])["age"].to_numpy(dtype=float)
    stated = latest[[f"{gas} detected from" for gas in FAULT_GASES]].to_numpy()
    detection_limit = np.where(stated > 0, stated, limits.detection_limit)
    liquids = condition.other_liquids
    other_liquid = units.index.isin(list(liquids))
    readings = with_own_limits_only(readings_of(samples, o2_n2, age, limits), other_liquid, limits)

    ppm, chances = readings.level[:, _TRIANGLE], np.zeros((len(units), len(ZONES)))
    judged = (readings.status.max(axis=1) > NORMAL) & (np.nansum(ppm, axis=1) > 0) & ~other_liquid
    chances[judged] = duval.zone_probabilities(ppm[judged], detection_limit[judged][:, _TRIANGLE], limits.lab_error)
    faults = np.where(judged, np.array(list(ZONES), dtype=object)[duval.zone(np.nan_to_num(ppm))], None)  # type: ignore[call-overload]
    years_old = ((latest["month"].max() - latest["month"]) / 12).tolist()
    one_sample = (units["samples"] == 1) | ("sampled" in samples)
    each_unit = zip(
        _gases_of_units(readings, stated, level), faults, chances, o2_n2.tolist(), years_old, one_sample, strict=True
    )
    of_units = []
    for name, (gases, fault, own, ratio, years, single) in zip(units.index, each_unit, strict=True):
        of_units.append(_diagnosis(gases, fault, own, ratio, years, single, limits.lab_error))
        if liquid := liquids.get(name):
            of_units[-1] = in_another_liquid(of_units[-1], gases, liquid, limits.lab_error)
    for place in np.flatnonzero(units.index.isin(condition.not_tanks)):
        of_units[place] = _of_a_tap_changer(of_units[place])
    for place in np.flatnonzero(units.index.isin(condition.retired)):
        of_units[place] = replace(
            of_units[place], action=None, advice="None: the register says that it has been retired."
        )

    urgency = np.array(list(map(_urgency, of_units)))
    excess = np.nan_to_num(readings.level / readings.high_limit.clip(1e-9)).max(axis=1) * (urgency > _URGENCY[None])
    order = np.array([excess, list(map(_arcing, of_units)), urgency * ~units.index.isin(condition.retired)])
    return Diagnoses(units.index, of_units, order, samples, detection_limit, limits)


def cautions_on(diagnoses: Diagnoses | None) -> Iterator[Caution]:
    if diagnoses is None:
        yield Caution(
            "The sheet has no single gases, so no unit has a gas status. The index cannot see arcing: add them."
        )
        return
    units = list(zip(diagnoses.names, diagnoses.of_units, strict=True))
    serving = [(name, gas) for name, gas in units if gas.action]
    if active := [name for name, gas in serving if gas.active_fault]:
        text = (
            f"The gases point to an active fault in {counted(len(active), 'unit')}. "
            "The index's chance of failure does not "
            "apply there, and no other can be given."
        )
        yield Caution(text, alert=f"{counted(len(active), 'unit')} to investigate.")
    if any(gas.fault for _, gas in serving):
        yield Caution(gas_words.METHOD)
    if unknown := [name for name, gas in serving if gas.status is None and not gas.liquid]:
        text = (
            f"There is no gas status for {listed(unknown, 5)}: the latest sample lacks hydrogen or a hydrocarbon, "
            "or could not be read."
        )
        yield leans("missing-tests", "some tests are missing", text)
    if doubted := [name for name, gas in serving if gas.status == NORMAL and gas.action == RESAMPLE]:
        first = next(gas for name, gas in serving if name == doubted[0])
        yield Caution(
            f"Resample {listed(doubted, 5)}, though their status is 1. The gases of {doubted[0]} are {first.finding}."
        )
    if apart := [name for name, gas in units if gas.reasons == [gas_words.TAP_CHANGER]]:
        yield Caution(
            f"No gas status is given for {listed(apart, 5)}, taken as the oil of a tap changer, a bushing or a "
            "breaker. Have it judged apart, or rename a unit that is a main tank."
        )
    if filled := [f"{name} ({gas.liquid})" for name, gas in units if gas.liquid]:
        yield Caution(
            f"No mineral-oil limit is applied to the gases of {listed(filled, 5)}, only their trend and any limits of "
            "your own. The health index still scores them as in mineral oil, so read it with care."
        )
    if changed := diagnoses.limits.changed():
        yield Caution(f"The limits for {listed(changed)} are your own, and not the published ones.")
    if unsealed := sum(gas.o2_n2 is None for _, gas in serving if gas.status and not gas.liquid):
        yield Caution(
            f"Without both O2 and N2, {counted(unsealed, 'unit')} had to be judged as breathing freely. "
            "Most limits for a "
            "sealed tank are higher, and those for acetylene lower."
        )
