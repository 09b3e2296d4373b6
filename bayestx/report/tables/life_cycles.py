"""Life-cycle plans as tables of text."""

from __future__ import annotations

import itertools

from bayestx.report.tables.decisions import cost_rows
from bayestx.report.wording.blocks import Table
from bayestx.report.wording.context import Context
from bayestx.report.wording.reasons import say
from bayestx.results.bands import Span
from bayestx.results.life_cycles import LifeCyclePlan, NoUnequalPlan, Schedule, UnequalPlan
from bayestx.words import NOT_THERE, banded, chance, listed, number, percent, span

_METHODS = {"mle": "Maximum likelihood", "rry": "Least squares"}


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
