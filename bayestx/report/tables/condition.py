"""The condition of the units, their loading and maintenance schemes, as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.health import abnormal
from bayestx.report.wording.phrases import best_scheme, year_name
from bayestx.results.condition import SchemeOutcome, SchemeResults, ThermalResults, UnderRule, UnitHealth
from bayestx.results.programmes import Programme
from bayestx.words import NOT_THERE, banded, chance, listed, number, sentence_case, span

RULES = {
    "reset": "an action resets the gases to new",
    "step-back": "an action improves the gases by one state, for a while",
}


def _places(unit: UnitHealth, programme: Programme | None) -> str:
    """Where the unit's components stand in the forecast and in the programme."""
    texts = []
    for place in (unit.places or ())[:4]:
        parts = [f"number {place.rank:,} of {place.of:,} by age and record"] if place.rank else []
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
    headers = ["Unit", "Status", "Likely fault", "Why", "What to do", *(["In the fleet"] if placed else [])]
    notes = [f"The worst {most} of {len(found):,} such units."] if len(found) > most else []
    return [Table("Units with abnormal gases", headers, rows, notes)] if rows else []


def _health_row(unit: UnitHealth, rates: bool) -> list[str]:
    status, risk = [], [f"{number(unit.rate.median, 2)} ({span(unit.rate, 2)})", chance(unit.failure_chance.mean)]
    if gas := unit.gas:
        unjudged = f"none ({gas.liquid})" if gas.liquid else "unknown"
        status = [str(gas.status or unjudged), gas.action or ("retired" if gas.readings else "judge apart")]
        if gas.active_fault or not gas.action:
            risk = [NOT_THERE, "does not apply"]
    largest_first = sorted(unit.contributions.items(), key=lambda item: -item[1])
    made_up_of = ", ".join(f"{name.replace('_', ' ')} {part:.2f}" for name, part in largest_first if part > 0)
    return [str(unit.rank), str(unit.unit), *status, f"{unit.health_index:.2f}", *risk * rates, made_up_of]


def health_table(units: Sequence[UnitHealth], most: int, rates: bool = True) -> Table:
    notes, status = ["The index runs from 0, best, to 1, worst."], ["Gas status", "Next"] if units[0].gas else []
    if status:
        notes.append(
            "Gas status 1 is normal, 2 raised and 3 high. It outranks the index, "
            "which sees only the total of the gases."
        )
    if len(units) > most:
        notes.append(f"The worst {most} of {len(units):,} units.")
    headers = ["Rank", "Unit", *status, "Index", *["Failures a year", "Chance next year"] * rates, "Made up of"]
    return Table("Units by health", headers, [_health_row(unit, rates) for unit in units[:most]], notes)


def thermal_table(thermal: ThermalResults) -> Table:
    rows = [
        ["Method", thermal.method],
        ["Exponents and time constants", thermal.constants],
        ["Hours of service", number(thermal.hours, 6)],
        ["Peak top oil (°C)", f"{thermal.peak_top_oil:.1f}"],
        ["Peak hot spot (°C)", f"{thermal.peak_hot_spot:.1f}"],
        ["Mean ageing factor", number(thermal.ageing_factor)],
        ["Paper life used (hours)", number(thermal.loss_of_life_hours)],
        ["Load history score (4 is lightest)", number(thermal.load_factor_by_year[-1])],
    ]
    rows += [[f"Gap before row {gap.before_row} (hours)", number(gap.hours)] for gap in thermal.gaps[:10]]
    return Table("Temperatures and paper ageing", [], rows)


def _reliability_of_schemes(title: str, schemes: Sequence[SchemeOutcome]) -> Table:
    rows = []
    breaking: dict[str, list[str]] = {}
    for scheme in schemes:
        bands = [banded(scheme.interruptions), banded(scheme.downtime), banded(scheme.saifi, 2), banded(scheme.saidi)]
        rows.append([scheme.name, str(scheme.actions), *bands])
        for limit in scheme.limits_broken:
            breaking.setdefault(limit, []).append(scheme.name)
    notes = [f'The limit "{limit}" is not met by: {listed(names)}.' for limit, names in breaking.items()]
    indices = "SAIFI and SAIDI are the interruptions and the hours out a year for one transformer, not for a customer."
    headers = ["Scheme", "Actions", "Interruptions", "Downtime (h)", "SAIFI", "SAIDI (h a year)"]
    return Table(title, headers, rows, [*notes, indices])


def _worth_of_schemes(outcomes: UnderRule, costed: bool, context: Context) -> Table:
    rows, notes = [], []
    for scheme in outcomes.schemes:
        cost = [banded(scheme.cost)] if costed else []
        gained = [banded(scheme.life_extension, 2), banded(scheme.life_extension_per_action, 2)]
        rows.append([scheme.name, *cost, *gained, *map(chance, scheme.probability_best.values())])
    for objective, best in outcomes.best.items():
        broken = f" It breaks these limits: {listed(best.limits_broken)}." if best.limits_broken else ""
        notes.append(f"The search's best by {objective}: {best_scheme(best)}, at {banded(best.value)}.{broken}")
    shared = ["Life gained (h)", "Per action (h)", "Chance best by downtime"]
    headers = ["Scheme", context.cost(), *shared, "By cost"] if costed else ["Scheme", *shared]
    return Table("What each scheme is worth", headers, rows, notes)


def scheme_tables(results: SchemeResults, rule: str, context: Context) -> list[Table]:
    outcomes = results.rules[rule]
    reliability = _reliability_of_schemes(f"Over {number(results.years)} years, if {RULES[rule]}", outcomes.schemes)
    return [reliability, _worth_of_schemes(outcomes, results.objective == "cost", context)]
