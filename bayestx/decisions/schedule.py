"""A component's life-cycle plans, with all that qualifies them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import LEVEL, FloatArray, band, curve, mean_band, mean_curve, quantiles, spread_evenly
from bayestx.decisions import equal_cycles, unequal_cycles
from bayestx.decisions.costs import Cost, CostParts, cost_sensitivity
from bayestx.decisions.equal_cycles import Trial, equal
from bayestx.decisions.interval import saving
from bayestx.decisions.life_cycle import Component, evaluate
from bayestx.decisions.policy import annuity
from bayestx.results.bands import Bands, Curve
from bayestx.results.decisions import CostSensitivity
from bayestx.results.life_cycles import (
    CostByCycles,
    CostByKind,
    CostByLimit,
    CycleLimit,
    EqualPlan,
    LifeCycleCurves,
    NoUnequalPlan,
    Plans,
    Schedule,
    UnequalPlan,
)
from bayestx.results.reasons import Reason


@dataclass(frozen=True)
class Horizon:
    period: float | None = None  # between overhauls; None if it is free
    current_interval: float | None = None
    current_period: float | None = None
    most_cycles: int | None = None
    unequal: bool = True


@dataclass(frozen=True)
class Choice:
    equal: FloatArray
    unequal: FloatArray | None
    why_no_unequal: str
    trials: dict[int, Trial]
    free: equal_cycles.FreePeriod | None
    at_edge: bool


def _most_cycles(horizon: Horizon) -> int:
    return horizon.most_cycles or (equal_cycles.MOST_CYCLES if horizon.period else equal_cycles.MOST_CYCLES_IF_FREE)


def choose(component: Component, horizon: Horizon) -> Choice:
    """The choice depends on the expected costs alone."""
    component, most = component.at_costs_of(None), _most_cycles(horizon)
    free = None if horizon.period else equal_cycles.free_period(component, most)
    period = free.period if free else float(horizon.period or 0)
    trials = equal_cycles.scan(component, period, most)
    cycles = equal_cycles.best_of(trials)
    unequal = None
    why: str = Reason.UNEQUAL_NOT_ASKED
    if component.paper_counts:
        why = Reason.ROUNDED_COUNTS
    elif horizon.unequal:
        unequal = unequal_cycles.best_unequal(component, period, min(cycles, unequal_cycles.MOST_CYCLES), most)
        why = f"SLSQP found no plan of up to {min(most, unequal_cycles.MOST_CYCLES)} cycles within the limits."
    at_edge = free.at_edge if free else cycles == most and not horizon.most_cycles
    return Choice(equal(period, cycles)[0], unequal, why, trials, free, at_edge)


def _with_ranges(choice: Choice, component: Component, horizon: Horizon) -> Choice:
    """The same plans, with what each draw of the costs would choose, for the bands."""
    if not component.has_ranges:
        return choice
    most, period = _most_cycles(horizon), float(choice.equal.sum())
    trials = equal_cycles.scan(component, period, most)
    trials.setdefault(len(choice.equal), equal_cycles.trial(component, period, len(choice.equal)))
    free = equal_cycles.free_period(component, most) if choice.free else None
    return replace(choice, trials=dict(sorted(trials.items())), free=free)


def _cost_sensitivity(choice: Choice, component: Component, horizon: Horizon, level: float) -> CostSensitivity | None:
    """Among equal plans that keep the limits.

    The scan ends near the best one, so dearer failures need further trials.
    """
    if choice.free:
        return None
    period, advised, trials = float(choice.equal.sum()), len(choice.equal), dict(choice.trials)
    few = component.at_costs_of(None).take(spread_evenly(component.draws, 200))
    further = {min(int(max(trials) * 1.3**step) + step, _most_cycles(horizon)) for step in range(1, 7)} - set(trials)
    trials |= {cycles: equal_cycles.trial(few, period, cycles) for cycles in sorted(further)}
    allowed = [cycles for cycles, trial in trials.items() if trial.strain <= 1 or cycles == advised]
    by_kind = np.array([trials[cycles].by_kind for cycles in allowed]) / annuity(period, component.discount)
    preventive, corrective, overhaul = by_kind.T
    dearest = max(component.severities, key=lambda severity: severity.cost)
    parts, failure = CostParts(preventive + overhaul, corrective), Cost(dearest.cost, dearest.spread)
    return cost_sensitivity(parts, allowed.index(advised), failure, component.planned_spread, level)


def _rate(component: Component, plan: FloatArray) -> FloatArray:
    return evaluate(component, plan[None]).cost()[:, 0] / annuity(plan.sum(), component.discount)


def describe(component: Component, plan: FloatArray, today: FloatArray | None, level: float) -> Schedule:
    """What a plan costs and risks under the posterior."""
    outcome = evaluate(component, plan[None])
    keeps = outcome.strain[:, :, 0].max(axis=2) <= 1
    limits = [
        CycleLimit(
            severity=name,
            kind=kind,
            limit=value,
            probability=float(kept.mean()),
            met=bool(kept.sum() >= component.needed()),
        )
        for (name, kind, value), kept in zip(component.limits(), keeps, strict=True)
    ]
    counts, rate = outcome.defects[:, :, 0].sum(axis=0), _rate(component, plan)
    preventive, corrective, overhaul = (float(cost.mean()) for cost in outcome.by_kind())
    return Schedule(
        cycles=len(plan),
        period=float(plan.sum()),
        intervals=plan.tolist(),
        cost=mean_band(outcome.cost(), level),
        cost_rate=mean_band(rate, level),
        cost_by_kind=CostByKind(preventive=preventive, corrective=corrective, overhaul=overhaul),
        defects=mean_band(counts.sum(axis=1), level),
        failure_chance=mean_band(-np.expm1(-counts.max(axis=1)), level),
        limits=limits,
        limits_met=all(limit.met for limit in limits),
        break_probability=float(1 - keeps.all(axis=0).mean()),
        saving=None if today is None else saving(_rate(component, today), rate, "current", level),
    )


def _saw_tooth(component: Component, plan: FloatArray, level: float) -> Curve:
    shares = np.linspace(0.002, 1, int(np.clip(160 // len(plan), 2, 30)))
    within = plan[:, None] * shares
    hazard = np.zeros((component.draws, *within.shape))
    for severity in component.severities:
        ages = severity.effect.cycle_starts(plan[None])[:, 0, :, None] + within
        relief = np.broadcast_to(severity.shares(plan[None]), (component.draws, 1, len(plan)))[:, 0, :, None]
        hazard += severity.law.hazard(ages.reshape(component.draws, -1)).reshape(ages.shape) * relief
    return curve((plan.cumsum() - plan)[:, None] + within, hazard.reshape(component.draws, -1), level)


def _curves(component: Component, choice: Choice, plan: FloatArray, level: float) -> LifeCycleCurves:
    trials = choice.trials
    costs = np.array([trial.cost for trial in trials.values()]).T
    preventive, corrective, overhaul = np.array([trial.by_kind for trial in trials.values()]).T
    worst = np.array([trial.worst_cycle for trial in trials.values()])
    caps = np.array([-np.log1p(-s.max_probability) if s.max_probability else np.inf for s in component.severities])
    at_best = trials[len(choice.equal)].worst_cycle
    tightest = int((at_best / caps if np.isfinite(caps).any() else at_best).argmax())
    order = np.argsort(worst[:, tightest])
    expected = costs.mean(axis=0)[order]
    frontier = order[expected == np.minimum.accumulate(expected)]
    return LifeCycleCurves(
        hazard=_saw_tooth(component, plan, level),
        by_cycles=CostByCycles(
            total=mean_curve(list(trials), costs, level),
            preventive=preventive,
            corrective=corrective,
            overhaul=overhaul,
            within_limits=[trial.strain <= 1 for trial in trials.values()],
        ),
        by_limit=CostByLimit(
            cost=mean_curve(-np.expm1(-worst[frontier, tightest]), costs[:, frontier], level),
            severity=component.severities[tightest].name,
            limit=component.severities[tightest].max_probability,
        ),
    )


def _equal_plan(choice: Choice, schedule: Schedule, baselines: Mapping[str, Schedule], level: float) -> EqualPlan:
    reason = None
    if not schedule.limits_met:
        reason = Reason.LIMITS_NOT_KEPT
    elif choice.at_edge:
        reason = Reason.SEARCH_AT_BOUNDS
    draw_cycles = equal_cycles.cycles_by_draw(choice.trials)[0]
    return EqualPlan(
        schedule=schedule,
        optimum=reason is None,
        interval=float(choice.equal[0]),
        band=band(choice.free.draw_interval if choice.free else schedule.period / draw_cycles, level),
        period_band=band(choice.free.draw_period, level) if choice.free else None,
        reason=reason,
        baselines=baselines,
    )


def plan_component(
    component: Component, horizon: Horizon, baselines: Mapping[str, Component] | None = None, level: float = LEVEL
) -> Plans:
    sure = choose(component, horizon)
    choice = _with_ranges(sure, component, horizon)
    period = float(choice.equal.sum())
    today = None
    if horizon.current_interval:
        today_period = horizon.current_period or period
        today = equal(today_period, max(1, int(today_period / horizon.current_interval + 1e-9)))[0]

    def priced(plan: FloatArray) -> Schedule:
        return describe(component, plan, today, level)

    classical = {name: choose(baseline, horizon) for name, baseline in (baselines or {}).items()}
    classical_equal = {name: priced(other.equal) for name, other in classical.items()}
    classical_unequal = {name: priced(other.unequal) for name, other in classical.items() if other.unequal is not None}
    equal_plan = _equal_plan(choice, priced(choice.equal), classical_equal, level)
    unequal_plan: UnequalPlan | NoUnequalPlan = NoUnequalPlan(reason=choice.why_no_unequal, baselines=classical_unequal)
    chosen = equal_plan.schedule
    if choice.unequal is not None:
        lower, median, upper = quantiles(unequal_cycles.plans_by_draw(component, choice.unequal), level)
        schedule = priced(choice.unequal)
        unequal_plan = UnequalPlan(
            schedule=schedule,
            optimum=len(choice.unequal) < unequal_cycles.MOST_CYCLES and not (choice.free and choice.at_edge),
            bands=Bands(median=median, lower=lower, upper=upper),
            baselines=classical_unequal,
        )
        # Equal intervals are easier to work, so unequal ones must earn their place.
        if schedule.cost.mean < chosen.cost.mean * 0.995 or not chosen.limits_met:
            chosen = schedule

    cheapest = min(float(trial.cost.mean()) for trial in sure.trials.values())
    knowing = float(equal_cycles.cycles_by_draw(sure.trials)[1].mean())
    information = (cheapest - knowing) / float(annuity(period, component.discount))
    return Plans(
        equal=equal_plan,
        unequal=unequal_plan,
        recommended="equal" if chosen is equal_plan.schedule else "unequal",
        period=period,
        confidence=component.confidence,
        current=None if today is None else describe(component, today, None, level),
        value_of_information=information,
        value_of_information_share=information / chosen.cost_rate.mean,
        cost_sensitivity=_cost_sensitivity(sure, component, horizon, level),
        curves=_curves(component, choice, np.array(chosen.intervals), level),
    )
