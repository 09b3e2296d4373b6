"""The planned jobs of a fleet to a programme, beside the other courses and the other budgets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestx.analyses.interval.review import naming
from bayestx.analyses.programme.condition import Conditions
from bayestx.analyses.programme.fleet import PlannedFleet, planned_fleet
from bayestx.analyses.programme.limits import (
    LIMITS,
    AdoptedPlan,
    ProgrammeRequest,
    adopted_plan,
    committed_plan,
    require_feasible,
)
from bayestx.analyses.programme.outcomes import (
    ages_under,
    budget_curve,
    course_of,
    gain_over,
    group_of,
    job_list,
    refurbishments_of,
)
from bayestx.analyses.programme.parts import Planned
from bayestx.analyses.programme.units import Plans, unit_plans
from bayestx.bands import BoolArray, FloatArray
from bayestx.checks.caution import Caution, judged
from bayestx.checks.decision import programme as checks
from bayestx.checks.decision import transformers as transformer_checks
from bayestx.decisions.programme.outlook import Outlook, has_formula, outlooks
from bayestx.decisions.programme.prices import Columns
from bayestx.decisions.programme.problem import JOBS, MONEY, OUTAGES, Problem
from bayestx.decisions.programme.search import Solution, closest_to, oldest_first, solve
from bayestx.decisions.programme.whole_units import WholeUnits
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
    valued = [(problem.value(other), problem.use(other)[MONEY], other) for _, other in points]
    for place, (budget, own_plan) in enumerate(points):  # more money is never worse
        affordable = [valued[place], *(other for other in valued if (other[1] <= budget).all())]
        points[place] = budget, plan if own_plan is plan else min(affordable, key=lambda other: other[0])[2]
    return points


@dataclass(frozen=True)
class _Plans:
    best: BoolArray
    gap: float  # in money
    unlimited: BoolArray
    rivals: Mapping[str, BoolArray]
    by_budget: Sequence[tuple[FloatArray, BoolArray]]


def _oldest_first(problem: Problem, fleet: PlannedFleet) -> BoolArray:
    age, interval, retires = (fleet.table[name].to_numpy(copy=True) for name in ("age", "interval", "retires"))
    if whole := fleet.transformers:
        settled = whole.is_tank & np.any(whole.events(problem.committed), axis=(0, 1))
        interval[np.flatnonzero(whole.held | settled)] = np.inf
    return oldest_first(problem, age, interval, retires)


def _search(
    problem: Problem, believed: Problem | None, fleet: PlannedFleet, adopted: tuple[BoolArray, int] | None
) -> _Plans:
    """`believed` is the same problem under the maximum-likelihood estimates."""
    rivals = {OLDEST_FIRST: _oldest_first(problem, fleet)}
    if believed:
        rivals[BY_MLE] = solve(believed, rough=True).plan
    columns = Columns()
    solution = solve(problem, columns)
    best = min([solution.plan, *rivals.values()], key=problem.value)
    solution = Solution(best, max(solution.gap - problem.value(solution.plan) + problem.value(best), 0.0))
    if adopted:
        solution = closest_to(problem, solution, *adopted)
    best, gap = solution.plan, solution.gap
    none, limited = np.full(problem.limits.shape, np.inf), np.isfinite(problem.limits)
    no_budget = solve(problem.with_budget(none[MONEY]), rough=True).plan if limited[MONEY].any() else best
    unlimited = solve(replace(problem, limits=none), rough=True).plan if limited[JOBS:].any() else no_budget
    rivals = {NO_WORK: np.zeros(best.shape, dtype=bool)} | rivals
    return _Plans(best, gap, unlimited, rivals, _other_budgets(problem, best, no_budget, columns))


def _followed(
    problem: Problem, plans: _Plans, fleet: PlannedFleet, rng: np.random.Generator
) -> tuple[Outlook, dict[bytes, Outlook]]:
    """The outlook under today's practice, and under each plan, by its bytes."""
    distinct = {
        plan.tobytes(): plan for plan in (plans.best, *plans.rivals.values(), *(plan for _, plan in plans.by_budget))
    }
    courses = [None, *map(problem.job_costs, distinct.values())]
    dispersions = {name: parts.dispersion for name, parts in fleet.components.items()}
    as_today, *others = outlooks(fleet.waitings, courses, dispersions, rng, fleet.transformers)
    following = dict(zip(distinct, others, strict=True))
    if isinstance(problem, WholeUnits) and all(has_formula(waiting, problem.committed) for waiting in fleet.waitings):
        # The formula has none of the futures' noise. Today's practice is no plan, and keeps its distance from no work.
        exact, idle = (
            {key: problem.expected_cost(plan) for key, plan in distinct.items()},
            plans.rivals[NO_WORK].tobytes(),
        )
        if np.isfinite(list(exact.values())).all():
            beyond_idle = as_today.expected_cost - following[idle].expected_cost
            as_today = replace(as_today, expected_cost=exact[idle] + beyond_idle)
            following = {key: replace(outlook, expected_cost=exact[key]) for key, outlook in following.items()}
    return as_today, following


def _checked(
    programme: Programme,
    problem: Problem,
    plans: _Plans,
    fleet: PlannedFleet,
    planned: Sequence[Planned],
    of_units: Sequence[Caution],
) -> Programme:
    table, components = fleet.table, fleet.components
    serving = np.arange(problem.years)[:, None] + 1 <= table["retires"].to_numpy()
    reached = (ages_under(table, plans.best | problem.implied(plans.best))[1:] * serving).max(axis=0)
    table = fleet.parts.assign(reached=reached[: len(fleet.parts)])
    table["seen"] = table["group"].map(lambda name: components[name].oldest)
    cheapest = problem.cost[plans.unlimited.any(axis=0)].min(initial=np.inf)
    notes = [Caution(note) for parts in components.values() for note in parts.notes]
    of_groups = {group: cautions for job in planned for group, cautions in job.reviewed.cautions.items()}
    inherited = [
        naming(group, caution) if len(of_groups) > 1 else caution for group, own in of_groups.items() for caution in own
    ]
    return judged(programme, [*of_units, *checks.check(programme, table, problem.limits, cheapest), *notes], inherited)


def plan_programme(
    planned: Sequence[Planned],
    unplanned: Mapping[str, str],
    request: ProgrammeRequest,
    today: float | None,
    level: float,
    conditions: Conditions | None = None,
    adopted: AdoptedPlan | None = None,
) -> Programme | NoProgramme:
    """`unplanned` holds the groups that have no plan, with the reason."""
    left_out = dict(unplanned) | {job.name: why for job in planned if (why := job.why_left_out())}
    planned = [job for job in planned if job.name not in left_out]
    if not planned:
        return judged(NoProgramme(reason=Reason.NO_PROGRAMME, left_out=left_out), checks.left_out(left_out))
    fleet, years = planned_fleet(planned, request, today, conditions), request.years
    waitings, components = fleet.waitings, fleet.components
    committed = committed_plan(request, fleet.table, left_out, today)
    problem = fleet.problem(waitings, committed, request)
    require_feasible(problem)
    believed = fleet.problem(classical, committed, request) if (classical := fleet.classical(years)) else None
    plans = _search(problem, believed, fleet, adopted_plan(adopted, fleet.table, years, today) if adopted else None)
    as_today, following = _followed(problem, plans, fleet, planned[0].fit.rng("programme"))

    ours, use, discount = following[plans.best.tobytes()], problem.use(plans.best), waitings[0].batch.discount
    steady = sum(waiting.steady_cost(np.inf if discount else years) for waiting in waitings)

    others: dict[str, tuple[Outlook, FloatArray | None]] = {TODAY: (as_today, None)}
    others |= {name: (following[plan.tobytes()], problem.use(plan)) for name, plan in plans.rivals.items()}
    alternatives = {
        name: Alternative(
            course=course_of(outlook, used, steady, request, today, level),
            gain=gain_over(ours, outlook, name, discount, level),
        )
        for name, (outlook, used) in others.items()
    }
    points = [(budget, plan, following[plan.tobytes()]) for budget, plan in plans.by_budget]
    curve = budget_curve(problem, points, as_today, steady, level)
    own_points = [place for place, (budget, _) in enumerate(plans.by_budget) if (budget == problem.limits[MONEY]).all()]
    course, costs = course_of(ours, use, steady, request, today, level), problem.job_costs(plans.best)
    by_age = None
    if fleet.without_condition and conditions and conditions.assumed:
        by_age = solve(fleet.problem(fleet.without_condition, committed, request), rough=True).plan
    too_dear = plans.unlimited.any(axis=0) & (problem.cost > problem.limits[MONEY].max())
    of_units = Plans(costs, plans.best | problem.implied(plans.best), committed, plans.unlimited, by_age, too_dear)
    units, not_listed = unit_plans(fleet, of_units, conditions, today, level)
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
        jobs=job_list(problem, plans.best, fleet, today),
        whole_unit=request.whole_unit if fleet.transformers else None,
        refurbishments=refurbishments_of(fleet, costs),
        units=units,
        units_not_listed=not_listed,
        left_out=left_out,
    )
    cautions = list(transformer_checks.check(programme, request.whole_unit, bool(conditions and conditions.assumed)))
    return _checked(programme, problem, plans, fleet, planned, cautions)
