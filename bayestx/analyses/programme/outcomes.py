"""Plans and their simulated futures, as results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bayestx.analyses.programme.fleet import PlannedFleet
from bayestx.analyses.programme.limits import ProgrammeRequest, year_starts
from bayestx.analyses.programme.parts import Parts
from bayestx.bands import BoolArray, FloatArray, mean_band
from bayestx.decisions.interval import saving
from bayestx.decisions.programme.outlook import Outlook, spares
from bayestx.decisions.programme.problem import JOBS, MONEY, OUTAGES, Problem
from bayestx.results.bands import Span
from bayestx.results.programmes import (
    BudgetPoint,
    CourseOfAction,
    Gain,
    PlannedJob,
    ProgrammeGroup,
    ProgrammeYear,
)
from bayestx.results.transformers import Refurbishments


def ages_under(table: pd.DataFrame, plan: BoolArray) -> FloatArray:
    """As (year, part): at each year's start and after the last, before the work, if nothing fails."""
    ages = [table["age"].to_numpy()]
    for jobs in plan:
        ages.append(np.where(jobs, 0.0, ages[-1]) + 1)
    return np.array(ages)


def _costs_of_delay(problem: Problem, plan: BoolArray, fleet: PlannedFleet, ages: FloatArray) -> FloatArray:
    """Of each job, by a year. That of a replacement or a refurbishment holds the year's cost of what it renews."""
    implied, delay = problem.implied(plan), np.zeros(plan.shape)
    renewals, transformers = plan | implied, fleet.transformers
    if transformers:  # a refurbishment has no part of its own, and to put it off saves the interest
        further = slice(len(transformers.tank), None)
        delay[:, further] = problem.cost[further] * np.expm1(-fleet.waitings[0].batch.discount)
    for waiting in fleet.waitings:
        for jobs in (plan, implied):
            year, part = np.nonzero(jobs[:, waiting.batch.places])
            place = waiting.batch.places[part]
            age, renewed = ages[year, place], year > renewals.argmax(axis=0)[place]
            if jobs is plan:
                now, later = (waiting.stretch(year, age, wait, part, renewed).sum(axis=0) for wait in (0.0, 1.0))
                delay[year, place] += later - now
            elif transformers:
                tank = transformers.tank[place]
                job = np.where(plan[year, tank], tank, transformers.refurbishment[place])
                np.add.at(delay, (year, job), waiting.running(age, 1.0, part, renewed)[0])
    return delay


def _renewed_with(fleet: PlannedFleet, place: int) -> list[str] | None:
    """The other groups that a job in this column renews."""
    if not (whole := fleet.transformers) or (place < len(whole.tank) and not whole.is_tank[place]):
        return None
    renewed = (whole.tank == place) & ~whole.is_tank | (whole.refurbishment == place) & whole.renewed
    return fleet.parts["group"][renewed].tolist()


def job_list(problem: Problem, plan: BoolArray, fleet: PlannedFleet, today: float | None) -> list[PlannedJob]:
    """By year, and within a year the most urgent first."""
    table, costs = fleet.table, problem.job_costs(plan)
    ages = ages_under(table, plan | problem.implied(plan))
    delay = _costs_of_delay(problem, plan, fleet, ages)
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
            renews=_renewed_with(fleet, place),
        )
        for when, place in zip(year[order].tolist(), part[order].tolist(), strict=True)
    ]


def gain_over(ours: Outlook, other: Outlook, against: str, discount: float, level: float) -> Gain:
    running = (other.present - ours.present).mean(axis=1).cumsum()
    before, after = (outlook.present.sum(axis=0) + 1e-300 for outlook in (other, ours))
    whole = saving(before + other.left, after + ours.left, against, level)
    mean, behind = other.expected_cost - ours.expected_cost, np.flatnonzero(running <= 0)
    return Gain(
        saving=replace(whole, mean=mean, share=mean / float(np.mean(before + other.left.clip(0))), before=None),
        saving_within=replace(saving(before, after, against, level), before=None),
        payback_year=None if running[-1] <= 0 else int(behind.max(initial=-1)) + 2,
        left_for_later=float((other.left - ours.left).mean() * np.exp(discount * len(running))),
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
        total=mean_band((outlook.spend + outlook.failure_cost).sum(axis=0), level),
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
        failure_cost=parts.batches[0].job.dearest.cost,
        current_interval=current if np.isfinite(current) else None,
    )


def refurbishments_of(fleet: PlannedFleet, costs: FloatArray) -> Refurbishments | None:
    if not (fleet.transformers and (refurbishing := fleet.transformers.refurbishing)):
        return None
    own, (lower, upper) = costs[:, len(fleet.parts) :], refurbishing.removed
    return Refurbishments(
        renews=fleet.parts["group"][fleet.transformers.renewed].unique().tolist(),
        jobs=int(np.count_nonzero(own)),
        cost=float(own.sum()),
        age_removed=Span(lower=lower, upper=upper) if upper else None,
        as_share=refurbishing.as_share if upper else None,
    )
