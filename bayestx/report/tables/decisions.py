"""A recommended interval, and life-cycle plans, as tables of text."""

from __future__ import annotations

import itertools

from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.phrases import extra_cost_text, holds_for, interval_text
from bayestx.report.wording.reasons import say
from bayestx.results.bands import Span
from bayestx.results.decisions import (
    PARTIAL,
    CatchUp,
    CostSensitivity,
    Decision,
    NoSaving,
    Saving,
)
from bayestx.results.groups import (
    FittedGroup,
)
from bayestx.results.life_cycles import LifeCyclePlan, NoUnequalPlan, Schedule, UnequalPlan
from bayestx.words import (
    NOT_THERE,
    banded,
    chance,
    counted,
    listed,
    number,
    percent,
    percent_banded,
    span,
)

_METHODS = {"mle": "Maximum likelihood", "rry": "Least squares"}


def cost_rows(overdue: CatchUp | None, sensitivity: CostSensitivity | None, context: Context) -> list[list[str]]:
    rows = [[f"Catching up on {counted(overdue.jobs, 'overdue job')}, once", banded(overdue.cost)]] if overdue else []
    if sensitivity:
        rows.append(
            [
                f"Failure costs for which it is within {percent(sensitivity.within)} of the best",
                holds_for(sensitivity, context),
            ]
        )
    if sensitivity and sensitivity.value_of_costs is not None:
        rows.append([f"Value of knowing the costs, per {context.time}", number(sensitivity.value_of_costs, 2)])
    return rows


def decision_table(decision: Decision, context: Context) -> Table:
    if decision.withheld:
        rows = [
            ["Advice", say(decision.headline or "")],
            [f"What the fit alone would give ({context.times}), overruled", interval_text(decision.withheld)],
        ]
        return Table("Decision", ["", "Value"], rows)
    saving, per = decision.saving, f"per {context.time}"
    rows = [
        [f"Recommended interval ({context.times})", interval_text(decision)],
        [f"{context.band} of the best interval", span(decision.band, 4)],
        [context.cost(context.time), banded(decision.cost_rate)],
    ]
    if decision.headline:
        rows.append(["Advice", say(decision.headline)])
    if share := decision.replaced_share:
        rows.append(["Failed parts that are replaced", percent_banded(share.mean, share)])
    if decision.job == PARTIAL:
        rows.append(["Share of the age that the job removes", banded(decision.job_effect, 2)])
    if window := decision.window:
        rows.insert(2, [f"Within {percent(window.within)} of the least cost", span(window)])
    if isinstance(saving, Saving):
        against = "today's interval" if saving.against == "current" else "running to failure"
        rows.append([f"Saving over {against}, {per}", f"{banded(saving)}, or {percent(saving.share)}"])
        rows.append(["Chance that it saves", chance(saving.probability)])
    if decision.failure_chance:
        rows.append(["Chance of a failure within an interval", chance(decision.failure_chance.mean)])
    if limit := decision.limit:
        rows.append(
            [f"Chance that reliability stays above {percent(limit.min_reliability)}", chance(limit.probability)]
        )
    information = (
        f"{number(decision.value_of_information, 2)}, or {percent(decision.value_of_information_share)} of the cost"
    )
    rows.append([f"Value of perfect information, {per}", information])
    rows += cost_rows(decision.catch_up, decision.cost_sensitivity, context)
    rows += [[f"Interval under a {name} prior", interval_text(other)] for name, other in decision.sensitivity.items()]
    whose = f", one job for {listed(decision.shared.groups)}" if decision.shared else ""
    return Table(
        f"Decision: {decision.policy}{whose}",
        ["", "Value"],
        rows,
        [say(saving.reason)] if isinstance(saving, NoSaving) else [],
    )


def following_table(group: FittedGroup, decision: Decision, context: Context) -> Table:
    headers = ["Method", f"Interval ({context.times})", context.cost(context.time), "Extra cost"]
    # With classes, the decision's cost is their mean, and those of the other methods are a typical unit's.
    cost = NOT_THERE if decision.classes else number(decision.cost_rate.mean, 4)
    rows = [["Bayesian", interval_text(decision.withheld or decision), cost, NOT_THERE]]
    for name, baseline in decision.baselines.items():
        extra = extra_cost_text(baseline)
        rows.append([group.classical[name].label, interval_text(baseline), number(baseline.cost_rate, 4), extra])
    notes = (
        ["Every method makes the assumption that the check has found wanting, so follow none."]
        if decision.withheld
        else []
    )
    if decision.limit:
        headers.append("Breaks the limit")
        breaks = [1 - decision.limit.probability, *(other.break_probability for other in decision.baselines.values())]
        rows = [[*row, chance(probability)] for row, probability in zip(rows, breaks, strict=True)]
    return Table(
        f"What following each method would cost{', for a typical unit' if decision.classes else ''}",
        headers,
        rows,
        notes,
    )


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
