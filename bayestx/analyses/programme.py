"""The planned jobs of a fleet to a programme, beside the other courses and the other budgets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bayestx.analyses.programme_limits import LIMITS, ProgrammeRequest, committed_plan, require_feasible, year_starts
from bayestx.analyses.programme_parts import Parts, Planned, parts_of
from bayestx.analyses.review import naming
from bayestx.bands import BoolArray, FloatArray, mean_band
from bayestx.checks import programme as checks
from bayestx.checks.caution import Caution, judged
from bayestx.decisions.interval import saving
from bayestx.decisions.programme.futures import Course
from bayestx.decisions.programme.outlook import Outlook, outlooks, spares
from bayestx.decisions.programme.prices import Columns
from bayestx.decisions.programme.problem import JOBS, MONEY, OUTAGES, Problem, problem_of
from bayestx.decisions.programme.search import oldest_first, solve
from bayestx.decisions.programme.waiting import Waiting
from bayestx.errors import InputError
from bayestx.records.unit_names import unit_keys
from bayestx.results.programmes import (
    BY_MLE,
    NO_WORK,
    OLDEST_FIRST,
    TODAY,
    Alternative,
    BudgetPoint,
    CourseOfAction,
    Gain,
    NoProgramme,
    PlannedJob,
    Programme,
    ProgrammeGroup,
    ProgrammeYear,
)

_SHARES = (0.25, 0.5, 0.75, 1.25, 1.5, 2.0)  # of the budget, for its curve
_MOST_LEGS = 100_000_000


def _parts_table(components: Mapping[str, Parts], waitings: Sequence[Waiting]) -> pd.DataFrame:
    """A row for each part. Parts have the same `outage` if they are on one unit."""
    table = pd.concat(
        [
            pd.DataFrame({"unit": parts.names, "group": name, "named": parts.named})
            for name, parts in components.items()
        ],
        ignore_index=True,
    )
    keys = np.where(table["named"], unit_keys(table["unit"].to_numpy(dtype=object)), np.arange(len(table)))
    own = np.zeros((4, len(table)))
    for waiting in waitings:
        batch = waiting.batch
        own[:, batch.places] = batch.age, waiting.interval, batch.retires, np.full(len(batch.age), batch.longest)
    return table.assign(outage=pd.factorize(keys)[0], age=own[0], interval=own[1], retires=own[2], longest=own[3])


def _ages(table: pd.DataFrame, plan: BoolArray) -> FloatArray:
    """As (year, part): at each year's start and after the last, before the work, if nothing fails."""
    ages = [table["age"].to_numpy()]
    for jobs in plan:
        ages.append(np.where(jobs, 0.0, ages[-1]) + 1)
    return np.array(ages)


def _jobs(
    problem: Problem, plan: BoolArray, table: pd.DataFrame, waitings: Sequence[Waiting], today: float | None
) -> list[PlannedJob]:
    """By year, and within a year the most urgent first."""
    ages, delay, costs = _ages(table, plan), np.zeros(plan.shape), problem.job_costs(plan)
    for waiting in waitings:
        year, part = np.nonzero(plan[:, waiting.batch.places])
        place = waiting.batch.places[part]
        now, later = (waiting.stretch(year, ages[year, place], wait, part).total for wait in (0.0, 1.0))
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


def _other_budgets(
    problem: Problem, plan: BoolArray, free: BoolArray, columns: Columns
) -> list[tuple[FloatArray, BoolArray]]:
    """Rising budgets with their plans, from the committed jobs alone up to none, with the study's own among them."""
    own, least, needed = problem.limits[MONEY], problem.use(problem.committed)[MONEY], problem.use(free)[MONEY]
    if np.isfinite(own).all() and own.any():
        budgets = [own * share for share in _SHARES]
    else:
        budgets = [
            np.full(problem.years, level)
            for level in np.geomspace(needed.mean() / 4 + 1e-9, 0.8 * needed.max() + 1e-9, 6)
        ]
    points = [(own, plan)] if np.isfinite(own).all() else []
    for budget in (np.maximum(budget, least) for budget in [0 * least, *budgets]):
        if not any(np.allclose(budget, other) for other, _ in points):
            changed = replace(problem, limits=np.vstack([budget, problem.limits[1:]]))
            found = free if changed.allows(free) else solve(changed, columns, rough=True).plan
            points.append((budget, found))
    points = [*sorted(points, key=lambda point: point[0].sum()), (np.full(problem.years, np.inf), free)]
    for place, (budget, found) in enumerate(points):  # more money is never worse
        affordable = [other for _, other in points if (problem.use(other)[MONEY] <= budget).all()]
        points[place] = budget, found if found is plan else min([found, *affordable], key=problem.value)
    return points


def _gain(ours: Outlook, other: Outlook, against: str, level: float) -> Gain:
    running = (other.present - ours.present).mean(axis=1).cumsum()
    before, after = (outlook.present.sum(axis=0) + 1e-300 for outlook in (other, ours))
    whole = saving(before + other.left, after + ours.left, against, level)
    mean, behind = other.expected_cost - ours.expected_cost, np.flatnonzero(running <= 0)
    return Gain(
        saving=replace(whole, mean=mean, share=mean / float(np.mean(before + other.left.clip(0))), before=None),
        saving_within=replace(saving(before, after, against, level), before=None),
        payback_year=None if running[-1] <= 0 else int(behind.max(initial=-1)) + 2,
    )


def _course(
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


def _budget_curve(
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
    return [
        BudgetPoint(
            budget=float(budget.mean()) if np.isfinite(budget).all() else None,
            share=float(budget.sum() / own) if np.isfinite(budget).all() and 0 < own < np.inf else None,
            cost=float(problem.use(plan)[MONEY].sum()),
            present_cost=steady + outlook.expected_cost,
            saving=replace(mean_band(gain, level), mean=today.expected_cost - outlook.expected_cost),
            failures=mean_band(outlook.all_failures.sum(axis=0), level),
            backlog=float(outlook.backlog[-1].mean()),
            worth_of_more=of_more,
        )
        for (budget, plan, outlook), of_more in zip(points, [*worth, 0.0], strict=True)
        for gain in [(today.present - outlook.present).sum(axis=0) + today.left - outlook.left]
    ]


def _components(planned: Sequence[Planned], request: ProgrammeRequest, today: float | None) -> dict[str, Parts]:
    components: dict[str, Parts] = {}
    for job in planned:
        components[job.name] = parts_of(job, sum(len(parts.names) for parts in components.values()), today)
    if len({job.decision.discount for job in planned}) > 1:
        raise InputError(
            "A programme compares its components in today's money. Give them one discount rate and escalation."
        )
    if sum(len(parts.names) for parts in components.values()) * (request.years + 2) ** 2 / 2 > _MOST_LEGS:
        raise InputError("The programme has too many parts for so many years. Shorten it, or plan a part of the fleet.")
    return components


def plan_programme(
    planned: Sequence[Planned],
    unplanned: Mapping[str, str],
    request: ProgrammeRequest,
    today: float | None,
    level: float,
) -> Programme | NoProgramme:
    """`unplanned` holds the groups that have no plan, with the reason."""
    left_out = dict(unplanned) | {job.name: why for job in planned if (why := job.why_left_out())}
    if not (planned := [job for job in planned if job.name not in left_out]):
        empty = NoProgramme(reason="These records support no programme.", left_out=left_out)
        return judged(empty, checks.left_out(left_out))
    components, years = _components(planned, request, today), request.years
    waitings = [
        Waiting(batch, years, 1000 if len(parts.batches) == 1 else 250)
        for parts in components.values()
        for batch in parts.batches
    ]
    table = _parts_table(components, waitings)
    terms = (
        table["outage"].to_numpy(),
        committed_plan(request, table, left_out, today),
        request.limits(),
        request.outage_saving,
    )
    problem, columns = problem_of(waitings, *terms), Columns()
    require_feasible(problem)

    plans = {OLDEST_FIRST: oldest_first(problem, *(table[name].to_numpy() for name in ("age", "interval", "retires")))}
    if all(parts.classical for parts in components.values()):
        believed = [Waiting(batch, years) for parts in components.values() for batch in parts.classical or ()]
        plans[BY_MLE] = solve(problem_of(believed, *terms), rough=True).plan
    solution = solve(problem, columns)
    plan = min([solution.plan, *plans.values()], key=problem.value)
    gap = max(solution.gap - problem.value(solution.plan) + problem.value(plan), 0.0)
    unlimited = np.full(problem.limits.shape, np.inf)
    free = (
        plan
        if np.isinf(problem.limits[MONEY]).all()
        else solve(replace(problem, limits=np.vstack([unlimited[0], problem.limits[1:]])), rough=True).plan
    )
    peak = free if np.isinf(problem.limits[1:]).all() else solve(replace(problem, limits=unlimited), rough=True).plan
    budgets = _other_budgets(problem, plan, free, columns)
    plans[NO_WORK] = np.zeros(plan.shape, dtype=bool)

    distinct = {each.tobytes(): each for each in (plan, *plans.values(), *(other for _, other in budgets))}
    courses = [Course(None), *(Course(problem.job_costs(each)) for each in distinct.values())]
    dispersions = {name: parts.dispersion for name, parts in components.items()}
    as_today, *others = outlooks(waitings, courses, dispersions, planned[0].fit.rng("programme"))
    following = dict(zip(distinct, others, strict=True))
    ours, discount = following[plan.tobytes()], waitings[0].batch.discount
    steady = sum(waiting.steady_cost(np.inf if discount else years) for waiting in waitings)

    def alternative(name: str, outlook: Outlook, use: FloatArray | None) -> Alternative:
        return Alternative(
            course=_course(outlook, use, steady, request, today, level), gain=_gain(ours, outlook, name, level)
        )

    alternatives = {TODAY: alternative(TODAY, as_today, None)} | {
        name: alternative(name, following[plans[name].tobytes()], problem.use(plans[name]))
        for name in (NO_WORK, OLDEST_FIRST, BY_MLE)
        if name in plans
    }
    curve = _budget_curve(
        problem, [(*point, following[point[1].tobytes()]) for point in budgets], as_today, steady, level
    )
    course, costs = _course(ours, problem.use(plan), steady, request, today, level), problem.job_costs(plan)
    programme = Programme(
        course=course,
        gain=alternatives[TODAY].gain,
        cost=float(costs.sum()),
        first_year_peak=float(problem.use(peak)[MONEY, 0]),
        worth_of_more=next(
            (
                point.worth_of_more
                for point, (budget, _) in zip(curve, budgets, strict=True)
                if (budget == problem.limits[MONEY]).all()
            ),
            None,
        ),
        held_back_by=[
            name
            for name, use, limit in zip(LIMITS[1:], problem.use(plan)[1:], problem.limits[1:], strict=True)
            if (use >= limit).any()
        ],
        optimal=not gap,
        bound=course.present_cost - gap,
        gap=gap / course.present_cost,
        discount_rate=discount,
        lead_time=request.lead_time or 1.0,
        service_level=request.service_level,
        groups=[
            ProgrammeGroup(
                name=name,
                parts=len(parts.names),
                jobs=int(plan[:, own].sum()),
                cost=float(costs[:, own].sum()),
                failures=mean_band(ours.failures[name].sum(axis=0), level),
                failures_today=mean_band(as_today.failures[name].sum(axis=0), level),
                current_interval=current if np.isfinite(current := parts.batches[0].current) else None,
            )
            for name, parts in components.items()
            for own in [(table["group"] == name).to_numpy()]
        ],
        alternatives=alternatives,
        budget_curve=curve,
        jobs=_jobs(problem, plan, table, waitings, today),
        left_out=left_out,
    )
    serving = np.arange(years)[:, None] + 1 <= table["retires"].to_numpy()
    reach = table.assign(
        reached=(_ages(table, plan)[1:] * serving).max(axis=0),
        seen=table["group"].map(lambda name: components[name].oldest),
    )
    wanted = problem.cost[peak.any(axis=0)]
    cautions = [
        *checks.check(programme, reach, problem.limits, wanted.min(initial=np.inf)),
        *(Caution(note) for parts in components.values() for note in parts.notes),
    ]
    several = sum(len(job.fits) for job in planned) > 1
    inherited = [
        naming(group, caution) if several else caution
        for job in planned
        for group, own in job.cautions.items()
        for caution in own
    ]
    return judged(programme, cautions, inherited)
