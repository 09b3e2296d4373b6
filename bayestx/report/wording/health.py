"""The condition of the units on the first page. The gases' status comes before the index."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from bayestx.report.wording.blocks import Card, Figure, Text
from bayestx.results.condition import HealthRanking, UnitHealth
from bayestx.results.gases import INVESTIGATE, RESAMPLE, ROUTINE, GasDiagnosis
from bayestx.words import chance, counted, listed

_DOUBT = (
    "The percentages cover laboratory error only. In trials, the method named the right fault 51 to 88% of the time."
)


def _is_abnormal(gas: GasDiagnosis) -> bool:
    """A retired unit has a status but no action."""
    return bool(gas.action) and (gas.status or 0) > 1


def abnormal(units: Sequence[UnitHealth]) -> list[UnitHealth]:
    return [unit for unit in units if unit.gas and _is_abnormal(unit.gas)]


def _headline(units: Sequence[UnitHealth]) -> str:
    actions = Counter(unit.gas.action for unit in units if unit.gas)
    steps = [f"{action} {counted(actions[action], 'unit')}" for action in (INVESTIGATE, RESAMPLE) if actions[action]]
    if steps:
        return f"{listed(steps).capitalize()}, of the {len(units):,} sampled"
    if actions[ROUTINE] == len(units):
        return "No gas is abnormal. These units are the worst by the health index"
    return f"Look first at these, of {counted(len(units), 'unit')}"


def _condition(unit: UnitHealth, key: str, brief: bool, rates: bool) -> Text:
    gas = unit.gas
    if gas and _is_abnormal(gas):
        what_next = f"{gas.action}.".capitalize() if brief else f"{gas.reasons[0]} {gas.advice}"
        return ["Gas status ", Figure(str(gas.status), f"{key}.gas.status"), f": {gas.finding}. {what_next}"]
    remark = f"Gases {gas.finding}. {gas.advice} " if gas and gas.action != ROUTINE else ""
    if gas and gas.active_fault and gas.action:
        return [remark.strip()]
    risk = " (1 is worst)." + f" The chance of failing next year is {chance(unit.failure_chance.mean)}." * rates
    risk += " By its furans, the paper is spent." * bool(unit.paper_spent)
    return [f"{remark}Health index ", Figure(f"{unit.health_index:.2f}", f"{key}.health_index"), risk]


def health_card(health: HealthRanking, most: int, brief: bool = False, rates: bool = True) -> Card:
    """The `brief` form, for the page of a programme, has only the units with abnormal gases."""
    facts = [
        (str(unit.unit), _condition(unit, f"health.units.{i}", brief, rates))
        for i, unit in enumerate(health.units[:most])
        if not brief or abnormal([unit]) or (unit.gas and unit.gas.action == INVESTIGATE)
    ]
    others = [str(unit.unit) for unit in health.units[most:] if unit.gas and unit.gas.action == INVESTIGATE]
    if others:
        facts.append(("Investigate too", [f"{listed(others, 10)}."]))
    if health.unsampled and not brief:
        unsampled = counted(health.unsampled, "further unit")
        facts.append(("Not sampled", [f"The condition of {unsampled} in service is unknown."]))
    if not brief and any(
        unit.gas and unit.gas.fault and not unit.gas.too_low and unit.gas.action for unit in health.units[:most]
    ):
        active = " At status 3 the index's chance of failure does not apply." if health.trust.alerts and rates else ""
        facts.append(("How sure", [_DOUBT + active]))
    return Card("" if brief else "Condition", [_headline(health.units)], health.trust, facts)
