"""The planned jobs of a fleet to a programme, beside the other courses and the other budgets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayestx.analyses.interval.review import naming
from bayestx.analyses.programme.limits import LIMITS, ProgrammeRequest, committed_plan, require_feasible
from bayestx.analyses.programme.outcomes import ages_under, budget_curve, course_of, gain_over, group_of, job_list
from bayestx.analyses.programme.parts import Parts, Planned, parts_of
from bayestx.bands import BoolArray, FloatArray
from bayestx.checks.caution import Caution, judged
from bayestx.checks.decision import programme as checks
from bayestx.decisions.programme.outlook import Outlook, outlooks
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
    NoProgramme,
    Programme,
)
from bayestx.results.reasons import Reason

_SHARES = (0.25, 0.5, 0.75, 1.25, 1.5, 2.0)  # of the budget, for its curve
_DRAWS, _DRAWS_OF_A_CLASS = 1000, 250  # over which the cost of waiting is averaged
_MOST_LEGS = 100_000_000


def _parts_table(components: Mapping[str, Parts], waitings: Sequence[Waiting]) -> pd.DataFrame:
    """A row for each part. Parts have the same `outage` if they are on one unit."""
    tables = [pd.DataFrame({"unit": own.names, "group": name, "named": own.named}) for name, own in components.items()]
    table = pd.concat(tables, ignore_index=True)
    keys = np.where(table["named"], unit_keys(table["unit"].to_numpy(dtype=object)), np.arange(len(table)))
    own = np.zeros((4, len(table)))
    for waiting in waitings:
        batch = waiting.batch
        own[:, batch.places] = batch.age, waiting.interval, batch.retires, np.full(len(batch.age), batch.longest)
    return table.assign(outage=pd.factorize(keys)[0], age=own[0], interval=own[1], retires=own[2], longest=own[3])


def _other_budgets(
    problem: Problem, plan: BoolArray, free: BoolArray, columns: Columns
) -> list[tuple[FloatArray, BoolArray]]:
    """Rising budgets with their plans, from the committed jobs alone up to none, with the study's own among them."""
    own, least, needed = problem.limits[MONEY], problem.use(problem.committed)[MONEY], problem.use(free)[MONEY]
    if np.isfinite(own).all() and own.any():
        budgets = [own * share for share in _SHARES]
    else:
        levels = np.geomspace(needed.mean() / 4 + 1e-9, 0.8 * needed.max() + 1e-9, 6)
        budgets = [np.full(problem.years, level) for level in levels]
    points = [(own, plan)] if np.isfinite(own).all() else []
    for budget in (np.maximum(budget, least) for budget in [0 * least, *budgets]):
        if not any(np.allclose(budget, other) for other, _ in points):
            changed = problem.with_budget(budget)
            found = free if changed.allows(free) else solve(changed, columns, rough=True).plan
            points.append((budget, found))
    points = [*sorted(points, key=lambda point: point[0].sum()), (np.full(problem.years, np.inf), free)]
    for place, (budget, found) in enumerate(points):  # more money is never worse
        affordable = [other for _, other in points if (problem.use(other)[MONEY] <= budget).all()]
        points[place] = budget, found if found is plan else min([found, *affordable], key=problem.value)
    return points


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


@dataclass(frozen=True)
class _Plans:
    best: BoolArray
    gap: float  # in money
    unlimited: BoolArray
    rivals: Mapping[str, BoolArray]
    by_budget: Sequence[tuple[FloatArray, BoolArray]]


def _search(problem: Problem, believed: Problem | None, table: pd.DataFrame) -> _Plans:
    """`believed` is the same problem under the maximum-likelihood estimates."""
    rivals = {OLDEST_FIRST: oldest_first(problem, *(table[name].to_numpy() for name in ("age", "interval", "retires")))}
    if believed:
        rivals[BY_MLE] = solve(believed, rough=True).plan
    columns = Columns()
    solution = solve(problem, columns)
    best = min([solution.plan, *rivals.values()], key=problem.value)
    gap = max(solution.gap - problem.value(solution.plan) + problem.value(best), 0.0)
    none, limited = np.full(problem.limits.shape, np.inf), np.isfinite(problem.limits)
    no_budget = solve(problem.with_budget(none[MONEY]), rough=True).plan if limited[MONEY].any() else best
    unlimited = solve(replace(problem, limits=none), rough=True).plan if limited[JOBS:].any() else no_budget
    rivals = {NO_WORK: np.zeros(best.shape, dtype=bool)} | rivals
    return _Plans(best, gap, unlimited, rivals, _other_budgets(problem, best, no_budget, columns))


def _followed(
    problem: Problem,
    plans: _Plans,
    waitings: Sequence[Waiting],
    components: Mapping[str, Parts],
    rng: np.random.Generator,
) -> tuple[Outlook, dict[bytes, Outlook]]:
    """The outlook under today's practice, and under each plan, by its bytes."""
    distinct = {
        plan.tobytes(): plan for plan in (plans.best, *plans.rivals.values(), *(plan for _, plan in plans.by_budget))
    }
    courses = [None, *map(problem.job_costs, distinct.values())]
    as_today, *others = outlooks(waitings, courses, {name: parts.dispersion for name, parts in components.items()}, rng)
    return as_today, dict(zip(distinct, others, strict=True))


def _checked(
    programme: Programme,
    problem: Problem,
    plans: _Plans,
    table: pd.DataFrame,
    components: Mapping[str, Parts],
    planned: Sequence[Planned],
) -> Programme:
    serving = np.arange(problem.years)[:, None] + 1 <= table["retires"].to_numpy()
    reached = (ages_under(table, plans.best)[1:] * serving).max(axis=0)
    table = table.assign(reached=reached, seen=table["group"].map(lambda name: components[name].oldest))
    cheapest = problem.cost[plans.unlimited.any(axis=0)].min(initial=np.inf)
    notes = [Caution(note) for parts in components.values() for note in parts.notes]
    of_groups = {group: cautions for job in planned for group, cautions in job.reviewed.cautions.items()}
    inherited = [
        naming(group, caution) if len(of_groups) > 1 else caution for group, own in of_groups.items() for caution in own
    ]
    return judged(programme, [*checks.check(programme, table, problem.limits, cheapest), *notes], inherited)


def plan_programme(
    planned: Sequence[Planned],
    unplanned: Mapping[str, str],
    request: ProgrammeRequest,
    today: float | None,
    level: float,
) -> Programme | NoProgramme:
    """`unplanned` holds the groups that have no plan, with the reason."""
    left_out = dict(unplanned) | {job.name: why for job in planned if (why := job.why_left_out())}
    planned = [job for job in planned if job.name not in left_out]
    if not planned:
        return judged(NoProgramme(reason=Reason.NO_PROGRAMME, left_out=left_out), checks.left_out(left_out))
    components, years = _components(planned, request, today), request.years
    waitings = [
        Waiting(batch, years, _DRAWS if len(parts.batches) == 1 else _DRAWS_OF_A_CLASS)
        for parts in components.values()
        for batch in parts.batches
    ]
    table = _parts_table(components, waitings)
    committed = committed_plan(request, table, left_out, today)
    terms = table["outage"].to_numpy(), committed, request.limits(), request.outage_saving
    problem = problem_of(waitings, *terms)
    require_feasible(problem)
    classical = [Waiting(batch, years) for parts in components.values() for batch in parts.classical or ()]
    plans = _search(problem, problem_of(classical, *terms) if len(classical) == len(components) else None, table)
    as_today, following = _followed(problem, plans, waitings, components, planned[0].fit.rng("programme"))

    ours, use, discount = following[plans.best.tobytes()], problem.use(plans.best), waitings[0].batch.discount
    steady = sum(waiting.steady_cost(np.inf if discount else years) for waiting in waitings)

    others: dict[str, tuple[Outlook, FloatArray | None]] = {TODAY: (as_today, None)}
    others |= {name: (following[plan.tobytes()], problem.use(plan)) for name, plan in plans.rivals.items()}
    alternatives = {
        name: Alternative(
            course=course_of(outlook, used, steady, request, today, level), gain=gain_over(ours, outlook, name, level)
        )
        for name, (outlook, used) in others.items()
    }
    points = [(budget, plan, following[plan.tobytes()]) for budget, plan in plans.by_budget]
    curve = budget_curve(problem, points, as_today, steady, level)
    own_points = [place for place, (budget, _) in enumerate(plans.by_budget) if (budget == problem.limits[MONEY]).all()]
    course, costs = course_of(ours, use, steady, request, today, level), problem.job_costs(plans.best)
    programme = Programme(
        course=course,
        gain=alternatives[TODAY].gain,
        cost=float(costs.sum()),
        first_year_peak=float(problem.use(plans.unlimited)[MONEY, 0]),
        worth_of_more=curve[own_points[0]].worth_of_more if own_points else None,
        held_back_by=[LIMITS[kind] for kind in (JOBS, OUTAGES) if (use[kind] >= problem.limits[kind]).any()],
        optimal=not plans.gap,
        bound=course.present_cost - plans.gap,
        gap=plans.gap / max(course.present_cost, problem.scale),
        discount_rate=discount,
        lead_time=request.lead_time or 1.0,
        service_level=request.service_level,
        groups=[group_of(name, parts, costs, ours, as_today, level) for name, parts in components.items()],
        alternatives=alternatives,
        budget_curve=curve,
        jobs=job_list(problem, plans.best, table, waitings, today),
        left_out=left_out,
    )
    return _checked(programme, problem, plans, table, components, planned)
