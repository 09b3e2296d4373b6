"""A plan improved by HiGHS, over the legs that come closest to being chosen.

A leg's slack is what the cheapest path through it costs at the prices, over the part's cheapest path. A plan that uses
the leg costs at least the bound plus that slack, so legs with more slack than the gap cannot be in a better plan.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.decisions.programme.prices import Priced
from bayestx.decisions.programme.problem import JOBS, MONEY, OUTAGES, Problem

FEW_PARTS = 30  # up to here the search goes on until it has a proof
_MOST_LEGS, _MOST_WITH_OUTAGES = 1200, 300  # shared outages make the search much slower
_FOR_OPTIONS = 2  # times as many, since an option needs a leg for each of its parts
_GOOD_ENOUGH, _OF_THE_GAP = 1e-4, 0.5  # otherwise it ends within these shares of the problem's scale or of the gap


@dataclass(frozen=True)
class _Legs:
    origin: IntArray
    year: IntArray
    part: IntArray
    cost: FloatArray


def _slacks(priced: Priced) -> list[FloatArray]:
    legs, (from_origin, from_job) = priced.problem.legs, priced.ahead
    arriving, so_far, slacks = np.full(legs[0].shape, np.inf), np.zeros(legs[0].shape[1]), []
    if options := priced.problem.options:  # the legs of an option have its own slack too
        costs = priced.unit_costs
        so_far = (costs - costs[options.cheapest(costs)][options.of])[priced.problem.unit]
    for origin, from_there in enumerate(legs):
        slacks.append((so_far + from_there + from_job[origin:] - from_origin[0]).clip(0))
        np.minimum(arriving[origin:], so_far + from_there, out=arriving[origin:])
        if origin < priced.problem.years:
            so_far = arriving[origin] + priced.job_prices[origin]
    return slacks


def _closest_calls(priced: Priced, plan: BoolArray, most: int) -> tuple[_Legs, float]:
    """With the plan's own legs, for the parts that have a choice; and the least slack of any leg left out."""
    problem, slacks = priced.problem, _slacks(priced)
    gap, taken = problem.value(plan) - priced.bound, [np.zeros(slack.shape, dtype=bool) for slack in slacks]
    for origin, year, parts in problem.steps(plan):
        taken[origin][year - origin, parts] = True
    # Many parts tie. One small amount for each unit breaks the ties, and keeps whole paths and outages together.
    nudge = np.random.default_rng(0).random(problem.units)[problem.unit] * 1e-3 * problem.cost.mean()
    near = np.concatenate([(slack + nudge)[~own & (slack <= gap)] for slack, own in zip(slacks, taken, strict=True)])
    cut = np.partition(near, most)[most] if len(near) > most else np.inf
    tried = [~own & (slack <= gap) & (slack + nudge < cut) for slack, own in zip(slacks, taken, strict=True)]
    free, columns, least = np.any([legs.any(axis=0) for legs in tried], axis=0), [], gap
    if options := problem.options:  # to take another option, all the parts must be free to leave theirs
        whole, active = options.of[problem.unit], problem.active(plan)
        free |= active & np.isin(whole, whole[free & ~active])
    for origin, (slack, own, other) in enumerate(zip(slacks, taken, tried, strict=True)):
        least = min(least, slack.min(initial=np.inf, where=~own & ~other))
        step, part = np.nonzero((own | other) & free)
        columns.append((np.full(len(part), origin), origin + step, part, problem.legs[origin][step, part]))
    return _Legs(*map(np.concatenate, zip(*columns, strict=True))), least


def _rows(values: FloatArray, row: IntArray, column: IntArray, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((values, (row.astype(np.int32), column.astype(np.int32))), shape)


def _one_option_each(problem: Problem, legs: _Legs, offered: IntArray, variables: int) -> optimize.LinearConstraint:
    """The parts of an option set out only if it is taken. The options' variables stand before the last."""
    assert problem.options
    parts, first = np.flatnonzero(np.isin(problem.unit, offered)), variables - 1 - len(offered)
    starts = np.flatnonzero((legs.origin == 0) & np.isin(legs.part, parts))
    whole = np.unique(problem.options.of[offered], return_inverse=True)[1]
    rows = np.r_[np.searchsorted(parts, legs.part[starts]), np.arange(len(parts)), len(parts) + whole]
    columns = np.r_[starts, first + np.searchsorted(offered, problem.unit[parts]), first + np.arange(len(offered))]
    signs = np.r_[np.ones(len(starts)), -np.ones(len(parts)), np.ones(len(offered))]
    sums = np.r_[np.zeros(len(parts)), np.ones(whole.max() + 1)]
    return optimize.LinearConstraint(_rows(signs, rows, columns, (len(sums), variables)), lb=sums, ub=sums)


def _offered(problem: Problem, legs: _Legs) -> IntArray:
    """The options that these legs belong to, of the transformers that have more than one among them."""
    units = np.unique(problem.unit[legs.part])
    if not (options := problem.options):
        return units[:0]
    return units[np.bincount(options.of[units])[options.of[units]] > 1]


def _solved(
    problem: Problem, legs: _Legs, fixed: BoolArray, so_far: float, good_enough: float
) -> tuple[BoolArray | None, float]:
    """Which legs are taken beside the fixed jobs, and a bound on what they add to the value.

    They add `so_far` in the plan at hand, and the search ends once it is within `good_enough` of the best.
    There is a variable for each leg, for each outage that a leg could open, and for each option that is offered.
    """
    years, saving, job = problem.years, problem.outage_saving, np.flatnonzero(legs.year < problem.years)
    opening = job[~problem.outages(fixed)[legs.year[job], problem.unit[legs.part[job]]]]
    if not problem.counts_outages:
        opening = job[:0]
    outages, outage = np.unique(problem.unit[legs.part[opening]] * years + legs.year[opening], return_inverse=True)
    count, offered = len(legs.part), _offered(problem, legs)
    places = np.arange(count + len(outages) + len(offered) + 1)

    # A part leaves its start once, and leaves each job as often as it comes to it.
    stops = np.r_[legs.part * (years + 1) + legs.origin, legs.part[job] * (years + 1) + legs.year[job] + 1]
    stops, stop = np.unique(stops, return_inverse=True)
    signs = np.r_[np.ones(count), -np.ones(len(job))]
    flow = _rows(signs, stop, np.r_[places[:count], job], (len(stops), len(places)))
    supply = (stops % (years + 1) == 0).astype(float)
    optional = np.isin(problem.unit[stops // (years + 1)], offered)
    constraints = [optimize.LinearConstraint(flow, lb=supply * ~optional, ub=supply)]
    if len(offered):
        constraints.append(_one_option_each(problem, legs, offered, len(places)))

    # Of each limit, as (kind, year, variable). Where outages are not told apart, each job is one.
    use = np.zeros((3, years, len(places)))
    alone = not problem.counts_outages
    use[MONEY, legs.year[job], job] = problem.cost[legs.part[job]] - saving * (not alone)
    use[JOBS, legs.year[job], job] = 1
    use[OUTAGES, legs.year[job], job] = alone
    use[:, outages % years, places[count : count + len(outages)]] = np.array([[saving], [0], [1]])
    limited, size = np.isfinite(problem.limits), np.array([[problem.cost.mean()], [1], [1]])
    if limited.any():
        room = ((problem.limits - problem.use(fixed)).clip(0) / size)[limited]
        constraints.append(optimize.LinearConstraint((use / size[..., None])[limited], -np.inf, room))
    if len(opening):
        needs, first, need = np.unique(
            legs.part[opening] * years + legs.year[opening], return_index=True, return_inverse=True
        )
        rows, columns = np.r_[need, np.arange(len(needs))], np.r_[opening, count + outage[first]]
        links = _rows(np.r_[np.ones(len(opening)), -np.ones(len(needs))], rows, columns, (len(needs), len(places)))
        constraints.append(optimize.LinearConstraint(links, -np.inf, 0))

    value = np.r_[legs.cost, np.zeros(len(places) - count)] - saving * problem.worth @ (use[JOBS] - use[OUTAGES])
    # HiGHS's gap is a share of its objective. A last variable, fixed at 1, brings that to the problem's scale.
    few, unit, constant = problem.parts <= FEW_PARTS, problem.cost.mean(), problem.scale - so_far
    found = optimize.milp(
        np.r_[value[:-1], constant] / unit,
        constraints=constraints,
        integrality=(places < count) | np.isin(places, places[count + len(outages) : -1]),
        bounds=optimize.Bounds(1.0 * (places == places[-1]), 1),
        # A limit on nodes, and never on time, so that the plan does not depend on how busy the machine is.
        options={"mip_rel_gap": 0.0 if few else good_enough / problem.scale, "node_limit": 1000 if few else 10},
    )
    if found.x is None:
        return None, -np.inf
    return found.x[:count] > 0.5, found.mip_dual_bound * unit - constant


def improve(priced: Priced, plan: BoolArray) -> tuple[BoolArray, float]:
    """The better plan, and a bound on all plans."""
    problem = priced.problem
    slow = problem.counts_outages and problem.parts > FEW_PARTS
    most = (_MOST_WITH_OUTAGES if slow else _MOST_LEGS) * (_FOR_OPTIONS if problem.options else 1)
    legs, least_slack = _closest_calls(priced, plan, most)
    if not len(legs.part):
        return plan, priced.bound + least_slack
    free = np.isin(np.arange(len(problem.cost)), legs.part)
    other = plan & ~free
    fixed_value = problem.path_costs(plan)[~free].sum() - problem.saved_in_outages(other)
    good_enough = max(_GOOD_ENOUGH * problem.scale, _OF_THE_GAP * (problem.value(plan) - priced.bound))
    taken, bound = _solved(problem, legs, other, problem.value(plan) - fixed_value, good_enough)
    if taken is not None:
        jobs = taken & (legs.year < problem.years)
        other[legs.year[jobs], legs.part[jobs]] = True
        # The solver's tolerance must never overdraw a budget.
        plan = other if problem.allows(other) and problem.value(other) < problem.value(plan) else plan
    return plan, float(np.clip(fixed_value + bound, priced.bound, priced.bound + least_slack))
