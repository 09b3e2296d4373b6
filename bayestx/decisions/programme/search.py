"""The best plan within the limits, and how far from the best possible it could be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.decisions.programme.integer import FEW_PARTS, improve
from bayestx.decisions.programme.prices import Columns, Priced, best_prices
from bayestx.decisions.programme.problem import Problem

PROVEN = 1e-6  # of the problem's scale: a smaller gap is the solver's tolerance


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


def solve(problem: Problem, columns: Columns | None = None, rough: bool = False) -> Solution:
    """HiGHS reconsiders the closest calls, which for a small fleet is every choice that could matter.

    A `rough` plan serves for comparison. In a large fleet it is found by the prices alone.
    """
    problem = problem.without_small_change()
    priced = best_prices(problem, columns or Columns(), 3e-4 if rough else 2e-5)
    plan, bound = _year_by_year(priced), priced.bound
    if problem.value(plan) - bound > PROVEN * problem.scale and (not rough or len(problem.cost) <= FEW_PARTS):
        plan, bound = improve(priced, plan)
    gap = problem.value(plan) - bound
    return Solution(plan, gap if gap > PROVEN * problem.scale else 0.0)


def oldest_first(problem: Problem, age: FloatArray, interval: FloatArray, retires: FloatArray) -> BoolArray:
    """Each year renews the oldest of the parts that have reached their interval, as far as its limits go."""
    plan = problem.committed.copy()
    for year in range(problem.years):
        wishes = np.argsort(-age, kind="stable")
        plan[year] = problem.filled(year, plan[year], wishes[((age >= interval) & (year < retires))[wishes]])
        age = np.where(plan[year], 0.0, age) + 1
    return plan
