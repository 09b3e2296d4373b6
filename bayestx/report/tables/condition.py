"""Loading and maintenance schemes as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Table
from bayestx.report.wording.context import Context
from bayestx.report.wording.phrases import best_scheme
from bayestx.results.condition import SchemeOutcome, SchemeResults, ThermalResults, UnderRule
from bayestx.words import banded, chance, listed, number

RULES = {
    "reset": "an action resets the gases to new",
    "step-back": "an action improves the gases by one state, for a while",
}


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
