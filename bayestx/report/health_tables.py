"""The condition of units as tables of text, and on the first page. The gases' status comes before the index."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from bayestx.report.blocks import Card, Figure, Text
from bayestx.report.programme_tables import year_name
from bayestx.report.tables import Table
from bayestx.results.condition import HealthRanking, UnitHealth
from bayestx.results.gases import INVESTIGATE, RESAMPLE, ROUTINE, GasDiagnosis
from bayestx.results.programmes import Programme
from bayestx.words import NOT_THERE, chance, counted, listed, number, span

_DOUBT = "The percentages cover laboratory error only; the method itself is right in half to nine tenths of cases."


def _is_abnormal(gas: GasDiagnosis) -> bool:
    """A retired unit has a status but no action."""
    return bool(gas.action) and (gas.status or 0) > 1


def abnormal(units: Sequence[UnitHealth]) -> list[UnitHealth]:
    return [unit for unit in units if unit.gas and _is_abnormal(unit.gas)]


def _places(unit: UnitHealth, programme: Programme | None) -> str:
    """Where the unit's components stand in the forecast and in the programme."""
    texts = []
    for place in (unit.places or ())[:4]:
        parts = [f"number {place.rank:,} of {place.of:,} by risk"] if place.rank else []
        if programme:
            years = programme.course.years
            parts.append(f"a job in {year_name(years[place.job_year - 1])}" if place.job_year else "no job")
        texts.append(f"{place.group}: {', '.join(parts)}".removeprefix("all: "))
    return "; ".join(texts) or NOT_THERE


def gas_table(units: Sequence[UnitHealth], most: int, programme: Programme | None = None) -> list[Table]:
    """One table, or none if no gas is abnormal."""
    found, rows = abnormal(units), []
    placed = any(unit.places for unit in found[:most])
    for unit in found[:most]:
        assert unit.gas
        gas, name = unit.gas, f"{unit.unit} ({unit.sampled})" if unit.sampled else str(unit.unit)
        why = " ".join(gas.reasons[:3]) + (f" And {len(gas.reasons) - 3} more." if gas.reasons[3:] else "")
        row = [name, str(gas.status), f"{gas.finding[0].upper()}{gas.finding[1:]}.", why, gas.advice]
        rows.append([*row, _places(unit, programme)] if placed else row)
    headers = ["Unit", "Status", "Likely fault", "Why", "What to do", *(["By age alone"] if placed else [])]
    notes = [f"The worst {most} of {len(found):,} such units."] if len(found) > most else []
    return [Table("Units with abnormal gases", headers, rows, notes)] if rows else []


def _health_row(unit: UnitHealth) -> list[str]:
    status, risk = [], [f"{number(unit.rate.median, 2)} ({span(unit.rate, 2)})", chance(unit.failure_chance.mean)]
    if gas := unit.gas:
        status = [str(gas.status or "unknown"), gas.action or ("retired" if gas.readings else "judge apart")]
        if gas.active_fault or not gas.action:
            risk = [NOT_THERE, "does not apply"]
    largest_first = sorted(unit.contributions.items(), key=lambda item: -item[1])
    made_up_of = ", ".join(f"{name.replace('_', ' ')} {part:.2f}" for name, part in largest_first if part > 0)
    return [str(unit.rank), str(unit.unit), *status, f"{unit.health_index:.2f}", *risk, made_up_of]


def health_table(units: Sequence[UnitHealth], most: int) -> Table:
    notes, status = ["The index runs from 0, best, to 1, worst."], ["Gas status", "Next"] if units[0].gas else []
    if status:
        notes.append(
            "Gas status 1 is normal, 2 raised and 3 high. It outranks the index, "
            "which sees only the total of the gases."
        )
    if len(units) > most:
        notes.append(f"The worst {most} of {len(units):,} units.")
    headers = ["Rank", "Unit", *status, "Index", "Failures a year", "Chance next year", "Made up of"]
    return Table("Units by health", headers, [_health_row(unit) for unit in units[:most]], notes)


def _headline(units: Sequence[UnitHealth]) -> str:
    actions = Counter(unit.gas.action for unit in units if unit.gas)
    steps = [f"{action} {counted(actions[action], 'unit')}" for action in (INVESTIGATE, RESAMPLE) if actions[action]]
    if steps:
        return f"{listed(steps).capitalize()}, of the {len(units):,} sampled"
    if actions[ROUTINE] == len(units):
        return "No gas is abnormal. These units are the worst by the health index"
    return f"Look first at these, of {counted(len(units), 'unit')}"


def _condition(unit: UnitHealth, key: str, brief: bool) -> Text:
    gas = unit.gas
    if gas and _is_abnormal(gas):
        what_next = f"{gas.action}.".capitalize() if brief else f"{gas.reasons[0]} {gas.advice}"
        return ["Gas status ", Figure(str(gas.status), f"{key}.gas.status"), f": {gas.finding}. {what_next}"]
    remark = f"Gases {gas.finding}. {gas.advice} " if gas and gas.action != ROUTINE else ""
    risk = f" (1 is worst). The chance of failing next year is {chance(unit.failure_chance.mean)}."
    return [f"{remark}Health index ", Figure(f"{unit.health_index:.2f}", f"{key}.health_index"), risk]


def health_card(health: HealthRanking, most: int, brief: bool = False) -> Card:
    """The `brief` form, for the page of a programme, has only the units with abnormal gases."""
    facts = [
        (str(unit.unit), _condition(unit, f"health.units.{i}", brief))
        for i, unit in enumerate(health.units[:most])
        if not brief or abnormal([unit])
    ]
    others = [str(unit.unit) for unit in health.units[most:] if unit.gas and unit.gas.action == INVESTIGATE]
    if others:
        facts.append(("Investigate too", [f"{listed(others, 10)}."]))
    if health.unsampled and not brief:
        unsampled = counted(health.unsampled, "further unit")
        facts.append(("Not sampled", [f"The condition of {unsampled} in service is unknown."]))
    if not brief and any(unit.gas and unit.gas.fault and unit.gas.action for unit in health.units[:most]):
        active = " At status 3 the index's chance of failure does not apply." if health.trust.alerts else ""
        facts.append(("How sure", [_DOUBT + active]))
    return Card("" if brief else "Condition", [_headline(health.units)], health.trust, facts)
