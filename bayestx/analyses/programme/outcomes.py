"""Plans and their simulated futures, as results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bayestx.analyses.programme.limits import ProgrammeRequest, year_starts
from bayestx.analyses.programme.parts import Parts
from bayestx.bands import BoolArray, FloatArray, mean_band
from bayestx.decisions.interval import saving
from bayestx.decisions.programme.outlook import Outlook, spares
from bayestx.decisions.programme.problem import JOBS, MONEY, OUTAGES, Problem
from bayestx.decisions.programme.waiting import Waiting
from bayestx.results.programmes import (
    BudgetPoint,
    CourseOfAction,
    Gain,
    PlannedJob,
    ProgrammeGroup,
    ProgrammeYear,
)


def ages_under(table: pd.DataFrame, plan: BoolArray) -> FloatArray:
    """As (year, part): at each year's start and after the last, before the work, if nothing fails."""
    ages = [table["age"].to_numpy()]
    for jobs in plan:
        ages.append(np.where(jobs, 0.0, ages[-1]) + 1)
    return np.array(ages)


def job_list(
    problem: Problem, plan: BoolArray, table: pd.DataFrame, waitings: Sequence[Waiting], today: float | None
) -> list[PlannedJob]:
    """By year, and within a year the most urgent first."""
    ages, delay, costs = ages_under(table, plan), np.zeros(plan.shape), problem.job_costs(plan)
    for waiting in waitings:
        year, part = np.nonzero(plan[:, waiting.batch.places])
        place = waiting.batch.places[part]
        renewed = year > plan.argmax(axis=0)[place]
        now, later = (waiting.stretch(year, ages[year, place], wait, part, renewed).sum(axis=0) for wait in (0.0, 1.0))
        delay[year, place] = later - now
    year, part = np.nonzero(plan)
    order, starts = np.lexsort((-delay[year, part], year)), year_starts(today, problem.years)
    units, groups = table["unit"].tolist(), table["group"].tolist()
    return [
        PlannedJob(
            unit=units[place],
            group=groups[place],
            year=when + 1,
            cost=float(costs[when, place]),
            date=starts[when],
            age=float(ages[when, place]),
            committed=bool(problem.committed[when, place]),
            cost_of_delay=float(delay[when, place]),
        )
        for when, place in zip(year[order].tolist(), part[order].tolist(), strict=True)
    ]


def gain_over(ours: Outlook, other: Outlook, against: str, level: float) -> Gain:
    running = (other.present - ours.present).mean(axis=1).cumsum()
    before, after = (outlook.present.sum(axis=0) + 1e-300 for outlook in (other, ours))
    whole = saving(before + other.left, after + ours.left, against, level)
    mean, behind = other.expected_cost - ours.expected_cost, np.flatnonzero(running <= 0)
    return Gain(
        saving=replace(whole, mean=mean, share=mean / float(np.mean(before + other.left.clip(0))), before=None),
        saving_within=replace(saving(before, after, against, level), before=None),
        payback_year=None if running[-1] <= 0 else int(behind.max(initial=-1)) + 2,
    )


def course_of(
    outlook: Outlook,
    use: FloatArray | None,
    steady: float,
    request: ProgrammeRequest,
    today: float | None,
    level: float,
) -> CourseOfAction:
    """`use` is that of each limit, for a course that has a list."""
    failures, starts, rng = outlook.all_failures, year_starts(today, request.years), np.random.default_rng(0)
    lead_time, budget = request.lead_time or 1.0, request.limits()[MONEY]
    stocks = {name: spares(counts, lead_time, request.service_level, rng) for name, counts in outlook.failures.items()}
    years = [
        ProgrammeYear(
            year=year + 1,
            date=starts[year],
            budget=None if use is None or np.isinf(budget[year]) else float(budget[year]),
            jobs=None if use is None else int(use[JOBS, year]),
            outages=None if use is None else int(use[OUTAGES, year]),
            cost=None if use is None else float(use[MONEY, year]),
            spend=mean_band(outlook.spend[year], level),
            failures=mean_band(failures[year], level),
            failure_cost=mean_band(outlook.failure_cost[year], level),
            total=mean_band(outlook.spend[year] + outlook.failure_cost[year], level),
            backlog=mean_band(outlook.backlog[year], level),
            backlog_cost=mean_band(outlook.backlog_cost[year], level),
            spares={name: stock[year] for name, stock in stocks.items()},
        )
        for year in range(request.years)
    ]
    return CourseOfAction(
        years=years,
        spend=mean_band(outlook.spend.sum(axis=0), level),
        failures=mean_band(failures.sum(axis=0), level),
        failure_cost=mean_band(outlook.failure_cost.sum(axis=0), level),
        present_cost=steady + outlook.expected_cost,
    )


def budget_curve(
    problem: Problem,
    points: Sequence[tuple[FloatArray, BoolArray, Outlook]],
    today: Outlook,
    steady: float,
    level: float,
) -> list[BudgetPoint]:
    worth, own = [], problem.limits[MONEY].sum()
    for (budget, _, outlook), (higher, _, better) in pairwise(points):
        more = problem.worth @ (higher - budget)
        gained = max(outlook.expected_cost - better.expected_cost, 0.0)
        worth.append(float(gained / more) if np.isfinite(more) else None if gained else 0.0)
    curve = []
    for (budget, plan, outlook), of_more in zip(points, [*worth, 0.0], strict=True):
        gain = (today.present - outlook.present).sum(axis=0) + today.left - outlook.left
        point = BudgetPoint(
            budget=float(budget.mean()) if np.isfinite(budget).all() else None,
            share=float(budget.sum() / own) if np.isfinite(budget).all() and 0 < own < np.inf else None,
            cost=float(problem.use(plan)[MONEY].sum()),
            present_cost=steady + outlook.expected_cost,
            saving=replace(mean_band(gain, level), mean=today.expected_cost - outlook.expected_cost),
            failures=mean_band(outlook.all_failures.sum(axis=0), level),
            backlog=float(outlook.backlog[-1].mean()),
            worth_of_more=of_more,
        )
        curve.append(point)
    return curve


def group_of(name: str, parts: Parts, costs: FloatArray, ours: Outlook, today: Outlook, level: float) -> ProgrammeGroup:
    """`costs` are those of all the programme's jobs, as (year, part)."""
    own, current = costs[:, np.concatenate([batch.places for batch in parts.batches])], parts.batches[0].current
    return ProgrammeGroup(
        name=name,
        parts=len(parts.names),
        jobs=int(np.count_nonzero(own)),
        cost=float(own.sum()),
        failures=mean_band(ours.failures[name].sum(axis=0), level),
        failures_today=mean_band(today.failures[name].sum(axis=0), level),
        current_interval=current if np.isfinite(current) else None,
    )
