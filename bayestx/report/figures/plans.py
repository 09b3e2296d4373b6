"""Figures of decisions and forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from bayestx.decisions.job import POLICIES
from bayestx.report.figures import style
from bayestx.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, array
from bayestx.report.wording.blocks import Context
from bayestx.results.decisions import (
    Decision,
    Recommendation,
)
from bayestx.results.forecasts import FleetForecast
from bayestx.results.life_cycles import Plans, UnequalPlan
from bayestx.results.systems import InSeries
from bayestx.results.vintages import Hindcast
from bayestx.words import percent


def cost(ax: Axes, decision: Decision, context: Context) -> None:
    curve = decision.curve
    assert curve
    style.band(ax, curve, "Expected cost", context)
    if best := (decision.withheld or decision).interval:
        marker, label = ("x", "Overruled by a check") if decision.withheld else ("o", "Recommended")
        ax.plot(best, decision.cost_rate.mean, marker, color=RED, ms=7, label=label, zorder=5)
    if decision.current_interval:
        ax.axvline(decision.current_interval, color=GREY, ls="-.", lw=1.2, label="Today")
    finite = np.isfinite(decision.run_to_failure_cost_rate) and not POLICIES[decision.policy].repairs
    idle = decision.run_to_failure_cost_rate if finite else 0.0
    if idle:
        ax.axhline(idle, color=PINK, ls="--", lw=1.2, label="Run to failure")
    mean = array(curve.mean)
    style.axes(ax, f"Interval ({context.times})", context.cost(context.time), log_x=True)
    ax.set_xlim(curve.x[0], curve.x[-1])
    at_today = np.interp(decision.current_interval, curve.x, mean) if decision.current_interval else 0
    style.ceiling(ax, min(max(2.4 * np.nanmin(mean), 1.15 * at_today, 1.15 * idle), 10 * np.nanmin(mean)))


def before_and_after(ax: Axes, recommendation: Recommendation, context: Context) -> None:
    assert recommendation.saving and recommendation.cost_before and recommendation.cost
    mean, lower, upper = style.ends([recommendation.cost_before, recommendation.cost])
    ax.barh([0, 1], mean, 0.55, color=["#b6bfc8", BLUE])
    ax.hlines([0, 1], lower, upper, color="#222222", lw=1.5, label="Probable range")
    style.axes(ax, f"{context.cost()} {context.yearly} for each unit", "")
    before = "Today" if recommendation.saving.against == "current" else "Run to failure"
    ax.set_yticks([0, 1], [before, "Recommended"])
    ax.set_ylim(1.6, -0.6)
    ax.grid(False, axis="y")


def saw_tooth(ax: Axes, component: Plans, context: Context) -> None:
    curve = component.curves.hazard
    style.band(ax, curve, "Recommended plan", context)
    style.axes(ax, f"Time since overhaul ({context.times})", f"Defects per {context.time}")
    style.ceiling(ax, 1.1 * np.nanmax(array(curve.upper)[1:]))
    ax.set_xlim(0, component.period)


def schedule(ax: Axes, component: Plans, context: Context) -> None:
    plans = {"Today": component.current} if component.current else {}
    plans["Equal"] = component.equal.schedule
    if isinstance(component.unequal, UnequalPlan):
        plans["Unequal"] = component.unequal.schedule
    for row, (name, plan) in enumerate(plans.items()):
        times = np.cumsum(plan.intervals)
        colour = BLUE if name.lower() == component.recommended else GREY
        ax.vlines(times[:-1], row - 0.22, row + 0.22, color=colour, lw=2 if len(times) < 40 else 0.7)
        ax.plot(times[-1], row, "s", color=RED, ms=8, clip_on=False, label="Overhaul" if row == 0 else None)
    ax.plot([], [], "|", color=GREY, ms=10, mew=2, label="Preventive action")
    ax.plot([], [], "|", color=BLUE, ms=10, mew=2, label="Recommended")
    style.axes(ax, f"Time since overhaul ({context.times})", "")
    ax.set_yticks(range(len(plans)), list(plans))
    ax.set(xlim=(0, None), ylim=(len(plans) - 0.5, -0.5))
    ax.grid(False, axis="x")


def cost_by_cycles(ax: Axes, component: Plans, context: Context) -> None:
    by_cycles = component.curves.by_cycles
    curve = by_cycles.total
    style.band(ax, curve, "Total", context)
    for label, values, colour, dash in (
        ("Preventive", by_cycles.preventive, GREEN, "--"),
        ("Corrective", by_cycles.corrective, ORANGE, "-."),
        ("Overhaul", by_cycles.overhaul, PINK, ":"),
    ):
        ax.plot(curve.x, values, color=colour, ls=dash, label=label)
    equal = component.equal.schedule
    outside = [x for x, within in zip(curve.x, by_cycles.within_limits, strict=True) if not within]
    if outside:
        ax.axvspan(min(outside), max(outside) + 0.5, color=GREY, alpha=0.1, lw=0, label="Breaks a limit")
    ax.plot(equal.cycles, equal.cost.mean, "o", color=RED, ms=7, zorder=5)
    style.axes(ax, "Equal cycles between overhauls", context.cost())
    style.ceiling(ax, min(np.nanmax(array(curve.upper)) * 1.05, 3 * equal.cost.mean))


def cost_by_limit(ax: Axes, component: Plans, context: Context) -> None:
    by_limit = component.curves.by_limit
    curve, mean = by_limit.cost, array(by_limit.cost.mean)
    in_percent = replace(curve, x=100 * curve.x)
    style.band(ax, in_percent, "Cheapest equal plan", context)
    ax.plot(in_percent.x, mean, "o", color=BLUE, ms=2.5)
    if by_limit.limit:
        if by_limit.limit > curve.x[-1]:  # a looser limit saves nothing more
            ax.plot([in_percent.x[-1], 100 * by_limit.limit], [mean[-1], mean[-1]], color=BLUE)
        ax.axvline(100 * by_limit.limit, color=RED, ls="--", lw=1.2, label=f"Limit, {percent(by_limit.limit)}")
    which = "" if by_limit.severity == "all" else f" ({style.named(by_limit.severity)})"
    style.axes(ax, f"Allowed chance of a defect in a cycle{which}, %", context.cost(), log_x=True)
    ax.set_ylim(bottom=0)


def forecast(ax: Axes, outlook: FleetForecast, context: Context) -> None:
    periods = outlook.periods
    start, end = array([(period.start, period.end) for period in periods]).T
    mean, lower, upper = style.ends(period.counts.with_replacement for period in periods)
    first = [period.counts.first_failures.mean for period in periods]
    middle = (start + end) / 2
    ax.bar(middle, mean, 0.7 * (end - start), color=BLUE, alpha=0.55, label="Expected")
    ax.vlines(middle, lower, upper, color="#222222", lw=1.3, label=context.band)
    ax.plot(middle, first, "D", color=ORANGE, ms=4, label="First failures only")
    style.axes(ax, f"Time from now ({context.times})", "Failures in each period")


def hindcasts(ax: Axes, trials: Sequence[Hindcast], context: Context) -> None:
    mean, lower, upper = style.ends(trial.forecast for trial in trials)
    places = np.arange(len(trials))
    ax.bar(places, mean, 0.5, color=BLUE, alpha=0.55, label="Forecast")
    ax.vlines(places, lower, upper, color="#222222", lw=1.3, label=context.band)
    ax.plot(places, [trial.actual for trial in trials], "D", color=RED, ms=7, clip_on=False, label="What happened")
    style.axes(ax, "", "Parts that failed")
    ax.set_xticks(places, [f"{trial.cut[:7]} to\n{trial.until[:7]}" for trial in trials])
    ax.set_xlim(-0.7, len(trials) - 0.3)


def series(ax: Axes, unit: InSeries, context: Context) -> None:
    style.band(ax, unit.curve, "With no visits" if unit.visits else "All modes", context)
    for i, visit in enumerate(unit.visits):
        ax.axvline(visit.time, color=RED, ls="--", lw=1, label=None if i else "Joint visit")
    style.axes(ax, f"Age ({context.times})", f"Failures per {context.time}")
    ax.set(xlim=(0, None), ylim=(0, None))
