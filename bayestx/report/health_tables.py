"""The condition of units as tables of text, and on the first page. The gases' status comes before the index."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from bayestx.report.blocks import Card, Figure, Text
from bayestx.report.programme_tables import year_name
from bayestx.report.tables import Table
from bayestx.results.condition import HealthRanking, UnitHealth
from bayestx.results.gases import INVESTIGATE, RESAMPLE, ROUTINE
from bayestx.results.programmes import Programme
from bayestx.words import NOT_THERE, chance, counted, listed, number, span


def abnormal(units: Sequence[UnitHealth]) -> list[UnitHealth]:
    return [unit for unit in units if unit.gas and unit.gas.action and (unit.gas.status or 0) > 1]


def _places(unit: UnitHealth, programme: Programme | None) -> str:
    texts = []
    for place in (unit.places or ())[:4]:
        parts = [f"number {place.rank:,} of {place.of:,} by risk"] if place.rank else []
        if programme:
            parts.append(
                f"a job in {year_name(programme.course.years[place.job_year - 1])}" if place.job_year else "no job"
            )
        texts.append(f"{place.group}: {', '.join(parts)}".removeprefix("all: "))
    return "; ".join(texts)


def gas_table(units: Sequence[UnitHealth], most: int, programme: Programme | None = None) -> list[Table]:
    """None or one."""
    found = abnormal(units)
    placed = any(unit.places for unit in found[:most])
    rows = [
        [
            f"{unit.unit} ({unit.sampled})" if unit.sampled else str(unit.unit),
            str(gas.status),
            f"{gas.finding[0].upper()}{gas.finding[1:]}.",
            " ".join([*gas.reasons[:3], *([f"And {len(gas.reasons) - 3} more."] if gas.reasons[3:] else [])]),
            gas.advice,
            *([_places(unit, programme) or NOT_THERE] if placed else []),
        ]
        for unit in found[:most]
        if (gas := unit.gas)
    ]
    headers = ["Unit", "Status", "Likely fault", "Why", "What to do", *(["By age alone"] if placed else [])]
    notes = [f"The worst {most} of {len(found):,} such units."] if len(found) > most else []
    return [Table("Units with abnormal gases", headers, rows, notes)] if rows else []


def health_table(units: Sequence[UnitHealth], most: int) -> Table:
    def row(unit: UnitHealth) -> list[str]:
        parts = sorted(
            ((part, name) for name, part in unit.contributions.items() if part > 0), key=lambda item: -item[0]
        )
        risk = [f"{number(unit.rate.median, 2)} ({span(unit.rate, 2)})", chance(unit.failure_chance.mean)]
        status = (
            [str(gas.status or "unknown"), gas.action or ("retired" if gas.readings else "judge apart")]
            if (gas := unit.gas)
            else []
        )
        return [
            str(unit.rank),
            str(unit.unit),
            *status,
            f"{unit.health_index:.2f}",
            *([NOT_THERE, "does not apply"] if gas and (gas.active_fault or not gas.action) else risk),
            ", ".join(f"{name.replace('_', ' ')} {part:.2f}" for part, name in parts),
        ]

    notes, status = ["The index runs from 0, best, to 1, worst."], ["Gas status", "Next"] if units[0].gas else []
    if status:
        notes.append(
            "Gas status 1 is normal, 2 raised and 3 high. It outranks the index, "
            "which sees only the total of the gases."
        )
    if len(units) > most:
        notes.append(f"The worst {most} of {len(units):,} units.")
    headers = ["Rank", "Unit", *status, "Index", "Failures a year", "Chance next year", "Made up of"]
    return Table("Units by health", headers, [row(unit) for unit in units[:most]], notes)


def _headline(units: Sequence[UnitHealth]) -> str:
    actions = Counter(unit.gas.action for unit in units if unit.gas)
    steps = [f"{action} {counted(actions[action], 'unit')}" for action in (INVESTIGATE, RESAMPLE) if actions[action]]
    if steps:
        return f"{listed(steps).capitalize()}, of the {len(units):,} sampled"
    if actions[ROUTINE] == len(units):
        return "No gas is abnormal. These units are the worst by the health index"
    return f"Look first at these, of {counted(len(units), 'unit')}"


def health_card(health: HealthRanking, most: int = 5, brief: bool = False) -> Card:
    facts: list[tuple[str, Text]] = []
    for i, unit in enumerate(health.units[:most]):
        gas, index = unit.gas, Figure(f"{unit.health_index:.2f}", f"health.units.{i}.health_index")
        text: Text = [
            "Health index ",
            index,
            f" (1 is worst); a {chance(unit.failure_chance.mean)} chance of failing next year.",
        ]
        if gas and gas.action and gas.status and gas.status > 1:
            said = (
                f": {gas.finding}. {gas.action.capitalize()}."
                if brief
                else f": {gas.finding}. {gas.reasons[0]} {gas.advice}"
            )
            text = ["Gas status ", Figure(str(gas.status), f"health.units.{i}.gas.status"), said]
        elif brief:
            continue
        elif gas and gas.action != ROUTINE:
            text = [f"Gases {gas.finding}. {gas.advice} ", *text]
        facts.append((str(unit.unit), text))
    others = [str(unit.unit) for unit in health.units[most:] if unit.gas and unit.gas.action == INVESTIGATE]
    if others:
        facts.append(("Investigate too", [f"{listed(others, 10)}."]))
    if health.unsampled and not brief:
        facts.append(
            ("Not sampled", [f"The condition of {counted(health.unsampled, 'further unit')} in service is unknown."])
        )
    if not brief and any(unit.gas and unit.gas.fault and unit.gas.action for unit in health.units[:most]):
        doubt = (
            "The percentages cover laboratory error only; the method itself is right in half to nine tenths of cases."
        )
        active = " At status 3 the index's chance of failure does not apply." if health.trust.alerts else ""
        facts.append(("How sure", [doubt + active]))
    return Card("" if brief else "Condition", [_headline(health.units)], health.trust, facts)
