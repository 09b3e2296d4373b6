"""Tables for the analyses that span groups, or have none."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from bayestx.report.context import Context
from bayestx.report.reasons import say
from bayestx.report.tables import Table, cost_rows
from bayestx.results.bands import Band, Span
from bayestx.results.condition import BestScheme, SchemeOutcome, SchemeResults, ThermalResults, UnderRule
from bayestx.results.life_cycles import LifeCyclePlan, NoUnequalPlan, Schedule, UnequalPlan
from bayestx.results.systems import InSeries, OutageRates, OutageResults
from bayestx.words import NOT_THERE, banded, chance, listed, number, percent, span

_METHODS = {"mle": "Maximum likelihood", "rry": "Least squares"}
RULES = {
    "reset": "an action resets the gases to new",
    "step-back": "an action improves the gases by one state, for a while",
}


def _plan_row(title: str, plan: Schedule) -> list[str]:
    lengths = plan.intervals
    even = max(lengths) < 1.001 * min(lengths)
    shown = number(lengths[0]) if even else f"{number(lengths[0])} to {number(lengths[-1])}"
    saving = percent(plan.saving.share) if plan.saving else NOT_THERE
    breaks = chance(plan.break_probability) if plan.limits else NOT_THERE
    return [title, str(plan.cycles), shown, banded(plan.cost, 4), saving, breaks]


def _plans_compared(component: LifeCyclePlan, context: Context) -> Table:
    plans, equal = component.plans, component.plans.equal
    rows = [_plan_row("Today", plans.current)] if plans.current else []
    notes = [
        "Costs are for one unit and one overhaul period. "
        f"Each limit must hold with probability {percent(plans.confidence)}."
    ]
    for kind, plan in plans.by_kind.items():
        if not isinstance(plan, NoUnequalPlan):
            title = f"Bayesian, {kind}, recommended" if kind == plans.recommended else f"Bayesian, {kind}"
            rows.append(_plan_row(title if plan.optimum else f"{title}, not an optimum", plan.schedule))
        rows += [_plan_row(f"{_METHODS[name]}, {kind}", other) for name, other in plan.baselines.items()]
        if not isinstance(plan, UnequalPlan) and plan.reason:
            notes.append(f"{kind.capitalize()} intervals: {say(plan.reason)}")
    notes.append(f"The best equal interval has a {context.band} of {span(equal.band)} {context.times}.")
    notes += [f"{name}: {value}." for name, value in cost_rows(component.catch_up, plans.cost_sensitivity, context)]
    if equal.period_band:
        notes.append(f"The best overhaul period is {number(plans.period)} {context.times} ({span(equal.period_band)}).")
    notes += [
        f"{_METHODS[name]}: {reason[0].lower()}{reason[1:]}" for name, reason in component.absent_baselines.items()
    ]
    if any(other.break_probability > 1 - plans.confidence for other in equal.baselines.values()):
        notes.append(
            "A classical plan can look cheaper because it spends the whole limit on one estimate, "
            "and so is likelier to break it."
        )
    headers = ["Plan", "Cycles", f"Interval ({context.times})", context.cost(), "Saving", "Breaks a limit"]
    return Table("Plans compared", headers, rows, notes)


def _unequal_intervals(plan: UnequalPlan, context: Context) -> Table:
    lengths, rows = plan.schedule.intervals, []
    for i, end in enumerate(itertools.accumulate(lengths)):
        band = Span(lower=plan.bands.lower[i], upper=plan.bands.upper[i])
        rows.append([str(i + 1), number(lengths[i]), span(band), number(end, 4)])
    note = (
        "The band is of the lengths that would be best if the truth were known. "
        "The plan must keep its limits without knowing it, so a length may lie outside."
    )
    return Table(f"Unequal intervals ({context.times})", ["Cycle", "Length", context.band, "Ends at"], rows, [note])


def life_cycle_tables(component: LifeCyclePlan, context: Context) -> list[Table]:
    tables = [_plans_compared(component, context)]
    if isinstance(component.plans.unequal, UnequalPlan):
        tables.append(_unequal_intervals(component.plans.unequal, context))
    rows = [
        [effect.severity, effect.rule, banded(effect.factor), "assumed" if effect.assumed else "learned"]
        for effect in component.effects
    ]
    others = [f"{other.cycles} under a {name} prior" for name, other in component.sensitivity.items()]
    note = f"The best number of equal cycles is {component.plans.equal.schedule.cycles}; it would be {listed(others)}."
    return [*tables, Table("What a preventive action achieves", ["Severity", "Rule", "Factor", "Basis"], rows, [note])]


def series_tables(series: InSeries, context: Context) -> list[Table]:
    rows = []
    for part in series.components:
        share = f"{percent(part.share.median)} ({percent(part.share.lower)} to {percent(part.share.upper)})"
        rows.append([part.name, banded(part.mtbf), share])
    rows.append(["Whole unit", banded(series.mtbf), "100%"])
    at = f"at {number(series.age)} {context.times}"
    note = f"The total hazard {at} is {banded(series.hazard)} per {context.time}."
    if not series.visits:
        notes = [f"The B10 life of the whole is {banded(series.b10)} {context.times}.", note]
        headers = ["Mode", f"Mean life ({context.times})", f"Share of the hazard {at}"]
        return [Table("All modes together", headers, rows, notes)]
    visits = [
        [listed(visit.components, 20), banded(visit.time_band), banded(visit.rate_before), banded(visit.rate_after)]
        for visit in series.visits
    ]
    return [
        Table("Components", ["Component", f"MTBF ({context.times})", f"Share of the hazard {at}"], rows, [note]),
        Table("Joint visits", ["Components", f"When ({context.times})", "Failure rate before", "After"], visits),
    ]


def outage_table(outages: OutageResults) -> Table:
    def row(name: str, rates: OutageRates) -> list[str]:
        share = rates.unavailability
        per_million = share and Band(median=1e6 * share.median, lower=1e6 * share.lower, upper=1e6 * share.upper)
        return [name, f"{rates.count:,}", banded(rates.rate), banded(rates.duration), banded(per_million)]

    rows = []
    for planned, total in ((False, outages.failures), (True, outages.planned)):
        if total:
            rows += [row(cause.cause, cause.rates) for cause in outages.causes if cause.planned == planned]
            rows.append(row("All planned outages" if planned else "All failures", total))
    headers = ["Cause", "Outages", "Rate a unit-year", "Mean hours", "Unavailability (per million)"]
    return Table("Outages by cause", headers, rows, [f"From {number(outages.unit_years, 5)} unit-years."])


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


def best_scheme(best: BestScheme) -> str:
    if not best.actions:
        return "no maintenance"
    if best.actions == 1:
        return f"one action, at {number(best.start)} hours"
    return f"{best.actions} actions, every {number(best.interval)} hours from {number(best.start)} hours"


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
