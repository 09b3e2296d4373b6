"""The condition of the units as tables of text. The gases' status comes before the index."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Table
from bayestx.report.wording.health import abnormal
from bayestx.report.wording.phrases import year_name
from bayestx.results.condition import UnitHealth
from bayestx.results.programmes import Programme
from bayestx.words import NOT_THERE, chance, number, sentence_case, span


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
        row = [name, str(gas.status), f"{sentence_case(gas.finding)}.", why, gas.advice]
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
