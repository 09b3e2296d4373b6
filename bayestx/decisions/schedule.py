"""A component's life-cycle plans, with all that qualifies them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayestx.bands import LEVEL, FloatArray, Json, band, curve, mean_band, quantiles
from bayestx.decisions import equal_cycles, unequal_cycles
from bayestx.decisions.equal_cycles import Trial, equal
from bayestx.decisions.interval import saving
from bayestx.decisions.life_cycle import Component, evaluate
from bayestx.decisions.policy import annuity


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


def choose(component: Component, horizon: Horizon) -> Choice:
    most = horizon.most_cycles or (equal_cycles.MOST_CYCLES if horizon.period else equal_cycles.MOST_CYCLES_IF_FREE)
    free = None if horizon.period else equal_cycles.free_period(component, most)
    period = free.period if free else float(horizon.period or 0)
    trials = equal_cycles.scan(component, period, most)
    cycles = equal_cycles.best_of(trials)
    unequal, why = None, "They were not asked for."
    if component.paper_counts:
        why = "Rounded counts make the cost a staircase, which SLSQP cannot descend."
    elif horizon.unequal:
        unequal = unequal_cycles.best_unequal(component, period, min(cycles, unequal_cycles.MOST_CYCLES), most)
        why = f"SLSQP found no plan of up to {min(most, unequal_cycles.MOST_CYCLES)} cycles within the limits."
    at_edge = free.at_edge if free else cycles == most and not horizon.most_cycles
    return Choice(equal(period, cycles)[0], unequal, why, trials, free, at_edge)


def _rate(component: Component, plan: FloatArray) -> FloatArray:
    return evaluate(component, plan[None]).cost()[:, 0] / annuity(plan.sum(), component.discount)


def describe(component: Component, plan: FloatArray, today: FloatArray | None, level: float) -> Json:
    """What a plan costs and risks under the posterior."""
    outcome = evaluate(component, plan[None])
    keeps = outcome.strain[:, :, 0].max(axis=2) <= 1
    limits = [
        {
            "severity": name,
            "kind": kind,
            "limit": value,
            "probability": float(kept.mean()),
            "met": bool(kept.sum() >= component.needed()),
        }
        for (name, kind, value), kept in zip(component.limits(), keeps, strict=True)
    ]
    counts = outcome.defects[:, :, 0].sum(axis=0)
    found = {
        "cycles": len(plan),
        "period": float(plan.sum()),
        "intervals": plan.tolist(),
        "cost": mean_band(outcome.cost(), level),
        "cost_rate": mean_band(_rate(component, plan), level),
        "cost_by_kind": dict(
            zip(("preventive", "corrective", "overhaul"), map(np.mean, outcome.by_kind()), strict=True)
        ),
        "defects": mean_band(counts.sum(axis=1), level),
        "failure_chance": mean_band(-np.expm1(-counts.max(axis=1)), level),
        "limits": limits,
        "limits_met": all(limit["met"] for limit in limits),
        "break_probability": float(1 - keeps.all(axis=0).mean()),
    }
    if today is not None:
        found["saving"] = saving(_rate(component, today), _rate(component, plan), "current", level)
    return found


def _saw_tooth(component: Component, plan: FloatArray, level: float) -> Json:
    shares = np.linspace(0.002, 1, int(np.clip(160 // len(plan), 2, 30)))
    within = plan[:, None] * shares
    hazard = sum(
        s.law.hazard((s.effect.cycle_starts(plan[None])[:, 0, :, None] + within).reshape(component.draws, -1))
        for s in component.severities
    )
    return curve((plan.cumsum() - plan)[:, None] + within, hazard, level)


def _curves(component: Component, choice: Choice, plan: FloatArray, level: float) -> Json:
    trials = choice.trials
    costs = np.array([found.cost for found in trials.values()]).T
    kinds = np.array([found.by_kind for found in trials.values()]).T
    worst = np.array([found.worst_cycle for found in trials.values()])
    caps = np.array([-np.log1p(-s.max_probability) if s.max_probability else np.inf for s in component.severities])
    at_best = trials[len(choice.equal)].worst_cycle
    severity = int((at_best / caps if np.isfinite(caps).any() else at_best).argmax())
    order = np.argsort(worst[:, severity])
    expected = costs.mean(axis=0)[order]
    frontier = order[expected == np.minimum.accumulate(expected)]
    return {
        "hazard": _saw_tooth(component, plan, level),
        "by_cycles": curve(list(trials), costs, level)
        | dict(zip(("preventive", "corrective", "overhaul"), kinds, strict=True))
        | {"mean": costs.mean(axis=0), "within_limits": [found.strain <= 1 for found in trials.values()]},
        "by_limit": curve(-np.expm1(-worst[frontier, severity]), costs[:, frontier], level)
        | {
            "mean": costs.mean(axis=0)[frontier],
            "severity": component.severities[severity].name,
            "limit": component.severities[severity].max_probability,
        },
    }


def plan_component(
    component: Component, horizon: Horizon, baselines: Mapping[str, Component] | None = None, level: float = LEVEL
) -> Json:
    choice = choose(component, horizon)
    period = float(choice.equal.sum())
    today = None
    if horizon.current_interval:
        today_period = horizon.current_period or period
        today = equal(today_period, max(1, int(today_period / horizon.current_interval + 1e-9)))[0]
    own_cycles, own_cost = equal_cycles.own_cycles(choice.trials)
    plans = {"equal": describe(component, choice.equal, today, level)}
    plans["equal"] |= {
        "optimum": plans["equal"]["limits_met"] and not choice.at_edge,
        "interval": float(choice.equal[0]),
        "band": band(choice.free.own_interval if choice.free else period / own_cycles, level),
        "period_band": band(choice.free.own_period, level) if choice.free else None,
    }
    if not plans["equal"]["optimum"]:
        ended = "The search ended at its own bounds while the cost was still falling."
        plans["equal"]["reason"] = (
            ended if plans["equal"]["limits_met"] else "No plan keeps the limits; this is the nearest."
        )
    plans["unequal"] = {"optimum": False, "intervals": None, "reason": choice.why_no_unequal}
    recommended = "equal"
    if choice.unequal is not None:
        lower, median, upper = quantiles(unequal_cycles.own_plans(component, choice.unequal), level)
        plans["unequal"] = describe(component, choice.unequal, today, level)
        inside = len(choice.unequal) < unequal_cycles.MOST_CYCLES and not (choice.free and choice.at_edge)
        plans["unequal"] |= {"optimum": inside, "bands": {"median": median, "lower": lower, "upper": upper}}
        # Equal intervals are easier to work, so unequal ones must earn their place.
        cheaper = plans["unequal"]["cost"]["mean"] < plans["equal"]["cost"]["mean"] * 0.995
        recommended = "unequal" if cheaper or not plans["equal"]["limits_met"] else "equal"

    others = {name: choose(baseline, horizon) for name, baseline in (baselines or {}).items()}
    for kind, plan in plans.items():
        chosen = {name: getattr(other, kind) for name, other in others.items()}
        plan["baselines"] = {
            name: describe(component, own, today, level) for name, own in chosen.items() if own is not None
        }
    cheapest = min(float(found.cost.mean()) for found in choice.trials.values())
    information = (cheapest - float(own_cost.mean())) / float(annuity(period, component.discount))
    return plans | {
        "recommended": recommended,
        "period": period,
        "confidence": component.confidence,
        "current": None if today is None else describe(component, today, None, level),
        "value_of_information": information,
        "value_of_information_share": information / plans[recommended]["cost_rate"]["mean"],
        "curves": _curves(component, choice, np.array(plans[recommended]["intervals"]), level),
    }
