"""The best plan within the limits, and how far from the best possible it could be."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.decisions.programme.integer import FEW_PARTS, improve
from bayestx.decisions.programme.prices import Columns, Priced, best_prices
from bayestx.decisions.programme.problem import ROUNDING, Problem

PROVEN = 1e-6  # of the problem's scale: a smaller gap is the solver's tolerance
_LUMPY = 300  # parts, up to which one transformer is so much of a budget that even a rough plan needs HiGHS
_ROUGH = 0.02  # of the problem's scale: the gap from which it does
_STEADY = 0.025  # of what the plan saves: a smaller gain is no reason to change an adopted plan


@dataclass(frozen=True)
class Solution:
    plan: BoolArray
    gap: float  # in money: no plan within the limits is better by more


def _year_by_year(priced: Priced) -> BoolArray:
    """Each year takes the jobs that gain most for what they use of it, with the later years at their prices."""
    problem, (from_origin, from_job) = priced.problem, priced.ahead
    plan, origin = problem.committed.copy(), np.zeros(len(problem.cost), dtype=np.int64)
    for year in range(problem.years):
        gain = np.zeros(len(origin))
        for start in np.unique(origin).tolist():
            parts = np.flatnonzero(origin == start)
            legs = problem.legs[start][year - start :, parts]
            later = (legs[1:] + from_job[year + 1 :, parts]).min(axis=0)
            gain[parts] = np.where(plan[year, parts], 0.0, later) - legs[0] - from_origin[year + 1, parts]
        saving = problem.outage_saving * problem.worth[year]
        shared = saving * (1 - priced.shares[year])
        use = priced.job_prices[year] + shared + 1e-9 * problem.cost
        wishes = np.argsort(-(gain + shared) / use, kind="stable")
        plan[year] = problem.filled(year, plan[year], wishes[(gain + shared)[wishes] > 0])
        if saving:
            joins = np.isin(problem.unit, problem.unit[plan[year]]) & (gain + saving > 0)
            plan[year] = problem.filled(year, plan[year], wishes[joins[wishes]])
        origin[plan[year]] = year + 1
    return plan


def _options_that_fit(priced: Priced, reserved: BoolArray, fill: bool) -> BoolArray:
    """The options that gain most at the prices are taken first, as far as the `reserved` jobs leave room.

    To `fill` that room, those are taken too that gain only if their own job is not charged for it.
    """
    problem, options, costs = priced.problem, priced.problem.options, priced.unit_costs
    assert options
    usual = options.cheapest(1.0 * ~options.taken(problem.committed))
    gain, year = costs[usual][options.of] - costs, options.forced[:, options.lead].argmax(axis=0)
    charged = priced.job_prices[year, options.lead] * (1.0 if fill else 0.01)
    order = np.argsort(-gain, kind="stable")
    order = order[((gain + charged > 0) & ~np.isin(np.arange(len(gain)), usual))[order]]
    chosen, room = usual.copy(), problem.limits * ROUNDING - problem.use(reserved)
    for option in order.tolist():
        whole, needs = options.of[option], np.array([problem.cost[options.lead[option]], 1, 1])
        if chosen[whole] == usual[whole] and (needs <= room[:, year[option]]).all():
            chosen[whole] = option
            room[:, year[option]] -= needs
    return np.isin(problem.unit, chosen)


def _first_plan(priced: Priced) -> BoolArray:
    """Replacements and refurbishments are settled first, in a few ways, and the single jobs take what is left."""
    problem, plans = priced.problem, []
    if not (options := problem.options):
        return _year_by_year(priced)
    singles = priced.free_choice()
    singles[:, options.lead[options.lead >= 0]] = False
    singles |= problem.committed
    for reserved, fill in ((singles, False), (singles, True), (problem.committed, False)):
        parts = _options_that_fit(priced, reserved, fill)
        own = {"legs": [legs[:, parts] for legs in problem.legs], "cost": problem.cost[parts], "options": None}
        unit = np.unique(problem.unit[parts], return_inverse=True)[1]
        chosen = replace(problem, unit=unit, committed=options.forced[:, parts], **own)  # type: ignore[arg-type]
        plans.append(np.zeros(singles.shape, dtype=bool))
        plans[-1][:, parts] = _year_by_year(Priced(chosen, priced.dual_prices, priced.shares[:, parts]))
    return min(plans, key=problem.value)


def solve(asked: Problem, columns: Columns | None = None, rough: bool = False) -> Solution:
    """HiGHS reconsiders the closest calls, which for a small fleet is every choice that could matter.

    A `rough` plan serves for comparison. In a large fleet it is found by the prices alone.
    """
    problem = asked.searched().without_small_change()
    priced = best_prices(problem, columns or Columns(), 3e-4 if rough else 2e-5)
    plan, bound = _first_plan(priced), priced.bound
    gap = problem.value(plan) - bound
    lumpy = problem.options and problem.parts <= _LUMPY and gap > _ROUGH * problem.scale
    if gap > PROVEN * problem.scale and (not rough or lumpy or problem.parts <= FEW_PARTS):
        plan, bound = improve(priced, plan)
    gap = problem.value(plan) - bound
    return Solution(asked.listed(plan), gap if gap > PROVEN * problem.scale else 0.0)


def closest_to(problem: Problem, best: Solution, adopted: BoolArray, years: int) -> Solution:
    """A plan that differs little from the adopted one in so many first years, and is about as good as the best.

    Each difference is given a price, which is lowered until the plan costs no more than the search's gap, or `_STEADY`.
    """
    least = problem.value(best.plan)
    allowed = max(best.gap, _STEADY * min(problem.value(problem.committed) - least, problem.scale))
    signs = np.where(adopted, -1.0, 1.0) * (np.arange(problem.years) < years)[:, None]
    differences = int((best.plan != adopted)[:years].sum())
    for times in (30, 5, 1) if differences else ():
        plan = solve(problem.nudged(signs * times * allowed / differences)).plan
        lost = problem.value(plan) - least
        if lost <= allowed and (plan != adopted)[:years].sum() < differences:
            gap = best.gap + lost
            return Solution(plan, gap if gap > PROVEN * problem.scale else 0.0)
    return best


def oldest_first(problem: Problem, age: FloatArray, interval: FloatArray, retires: FloatArray) -> BoolArray:
    """Each year renews the oldest of the parts that have reached their interval, as far as its limits go."""
    plan = problem.committed.copy()
    for year in range(problem.years):
        wishes = np.argsort(-age, kind="stable")
        plan[year] = problem.filled(year, plan[year], wishes[((age >= interval) & (year < retires))[wishes]])
        implied = problem.implied(plan)[year]
        plan[year] &= ~implied | problem.committed[year]
        age = np.where(plan[year] | implied, 0.0, age) + 1
    return plan
