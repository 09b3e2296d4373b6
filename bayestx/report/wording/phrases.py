"""Phrases that the first page and the tables share."""

from __future__ import annotations

import math

from bayestx.report.wording.blocks import Context, probably
from bayestx.results.condition import BestScheme
from bayestx.results.decisions import (
    UNDECIDED,
    Action,
    CatchUp,
    CostSensitivity,
    Following,
    LifeCycleDecision,
    Recommendation,
)
from bayestx.results.groups import (
    Trend,
)
from bayestx.results.programmes import PlannedJob, ProgrammeYear
from bayestx.words import (
    amount,
    counted,
    number,
    percent,
    supported,
)


def year_name(year: ProgrammeYear) -> str:
    """By the calendar where that is known: 2025, or 2025/26 for one that begins after January."""
    if not year.date:
        return f"year {year.year}"
    return year.date[:4] if year.date[5:7] == "01" else f"{year.date[:4]}/{(int(year.date[:4]) + 1) % 100:02}"


def job_cells(job: PlannedJob) -> list[str]:
    """Its unit, component, age and cost, and what waiting a year would cost."""
    remarks = ["committed"] if job.committed else []
    if (job.gas_status or 0) > 1:
        remarks.append(f"gas status {job.gas_status}")
    unit = f"{job.unit} ({', '.join(remarks)})" if remarks else job.unit
    component = "" if job.group == "all" else job.group
    return [unit, component, number(job.age, 2), amount(job.cost), amount(max(job.cost_of_delay, 0), 2)]


def interval_text(chosen: Action | LifeCycleDecision | Recommendation) -> str:
    if chosen.action == UNDECIDED:
        return "none can be advised"
    return number(chosen.interval, 4) if chosen.interval else "run to failure"


def extra_cost_text(other: Following) -> str:
    return percent(other.extra_cost and round(other.extra_cost, 4)) if math.isfinite(other.cost_rate) else "unbounded"


def catch_up_text(overdue: CatchUp, context: Context) -> str:
    cost = overdue.cost
    doubt = f" {probably(cost)}" if cost.upper > cost.lower else ""
    return (
        f"{counted(overdue.jobs, 'job')} {'is' if overdue.jobs == 1 else 'are'} overdue. Catching up costs "
        f"{context.money(supported(cost.mean, cost))}{doubt}, once, which the long-run figures do not count."
    )


def holds_for(sensitivity: CostSensitivity, context: Context) -> str:
    """The costs of a failure for which the advice holds."""
    low, high = sensitivity.holds_from, sensitivity.holds_to
    if low and math.isfinite(high):
        return f"{context.rough_money(low)} to {amount(high, 2)}"
    if low or math.isfinite(high):
        return f"{context.rough_money(low)} or more" if low else f"up to {context.rough_money(high)}"
    return "anything from a hundredth to a hundred times as much"


def trend_text(trend: Trend) -> str:
    if trend.direction is None:
        return trend.reason or ""
    finding = {
        "worsening": "It is getting worse: failures come faster as it ages",
        "improving": "It is getting better: failures come more slowly as it ages",
        "unclear": "The records show no clear trend in how often it fails",
    }[trend.direction]
    return f"{finding} (Laplace's test: {number(trend.statistic)}, p = {number(trend.p, 2)})."


def best_scheme(best: BestScheme) -> str:
    if not best.actions:
        return "no maintenance"
    if best.actions == 1:
        return f"one action, at {number(best.start)} hours"
    return f"{best.actions} actions, every {number(best.interval)} hours from {number(best.start)} hours"
