"""Each step of a programme's search and simulation, against quadrature, brute force and sums by hand."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from following import Truth
from pytest import approx
from scipy import integrate, optimize, stats

from bayestx.decisions.costs import multiples
from bayestx.decisions.job import Job
from bayestx.decisions.policy import Costs
from bayestx.decisions.programme import futures, integer, outlook, search
from bayestx.decisions.programme import walk as tally
from bayestx.decisions.programme.prices import Columns, Priced, best_prices
from bayestx.decisions.programme.problem import Problem, problem_of
from bayestx.decisions.programme.waiting import Batch, Waiting
from bayestx.decisions.programme.walk import Hazards, Walk
from bayestx.laws.weibull import Weibull

RATE, MONTHS = 0.05, 12
REPAIRED, REPLACED = Truth(2, 10, 3, 8, 0), Truth(3, 10, 3, 20, 1)


def batch(truth, ages, discount=RATE, spreads=(0, 0), **fields):
    """The job is in months, and the batch in years."""
    costs, ones = Costs(truth.planned, truth.failure, discount / MONTHS, *spreads), np.ones(len(ages))
    job = Job.of(Weibull.of(truth.shape, truth.scale * MONTHS), ("minimal-repair", "replace")[truth.replaced], costs)
    usual = {"interval": truth.best(discount or 1e-7)[0], "shortest": 0, "longest": np.inf, "current": np.inf}
    usual |= {"planned": truth.planned * ones, "consequence": ones, "risk": ones, "retires": np.inf * ones}
    return Batch("part", job, MONTHS, places=np.arange(len(ages)), age=np.array(ages, float), **usual | fields)


ONE = np.array([0])


@pytest.mark.parametrize("truth", [REPAIRED, REPLACED])
def test_waiting_costs_what_quadrature_gives_for_a_parts_own_costs_and_risk(truth):
    own = replace(truth, scale=10 / 2 ** (1 / truth.shape), planned=5, failure=1.5 * truth.failure)
    fields = {"planned": np.array([5.0, 3]), "consequence": np.array([1.5, 1]), "risk": np.array([2.0, 1])}
    if truth.replaced:  # where failures end the part, a risk only scales their cost
        own = replace(own, scale=10, failure=3 * truth.failure)
    waiting, (interval, new) = Waiting(batch(truth, [4, 4], **fields), 3), own.best(RATE)
    assert waiting.interval == approx([interval, truth.best(RATE)[0]], rel=0.01)
    assert waiting.steady_cost(3) == approx((new + truth.best(RATE)[1]) * (1 - math.exp(-3 * RATE)), rel=1e-3)
    assert waiting.stretch(0, np.array([4.0]), 2.0, ONE).sum(axis=0) == approx(
        own.waiting(4, 2, RATE, new) - new, rel=2e-3
    )
    both = [own.present_cost(4, [1, 2], 3, RATE, (interval, new)) - new]
    both.append(truth.present_cost(4, [], 3, RATE, truth.best(RATE)) - truth.best(RATE)[1])
    assert waiting.cost_of(np.array([[1, np.inf], [2, np.inf], [np.inf, np.inf]])) == approx(sum(both), rel=2e-3)


def test_a_part_whose_job_is_too_dear_gets_none_unless_a_limit_asks_for_it():
    dear = batch(REPLACED, [4, 4], planned=np.array([3.0, 30]))
    assert Waiting(dear, 3).interval[1] == np.inf
    assert Waiting(replace(dear, longest=6.0), 3).interval[1] == 6
    assert Waiting(batch(REPAIRED, [4, 4], interval=np.inf, planned=np.array([3.0, 1])), 3).interval[1] == np.inf


def repairs(age, start, end):
    """The present cost of those of a repaired part that has this age at `start`."""
    return integrate.quad(lambda t: math.exp(-RATE * t) * 8 * 2 * (age + t - start) / 100, start, end)[0]


def with_jobs(age, times, end):
    starts = [0, *times]
    runs = sum(map(repairs, [age, *[0] * len(times)], starts, [*times, end]))
    return runs + sum(3 * math.exp(-RATE * time) for time in times)


@pytest.mark.parametrize(("age", "retires", "best"), [(1, 4, []), (2, 14, [6]), (9, 15, [3, 9])])
def test_before_a_retirement_the_time_that_is_left_is_shared_out(age, retires, best):
    waiting = Waiting(batch(REPAIRED, [age], retires=np.array([float(retires)])), 3)
    found = waiting.onward(0, np.array([float(age)]), ONE).sum(axis=0) + waiting.steady_cost(np.inf)
    assert found == approx(with_jobs(age, best, retires), rel=3e-3)
    listed = waiting.cost_of(np.array([[1.0], [2.0], [np.inf]])) + waiting.steady_cost(np.inf)
    later = [] if retires < 10 else [(2 + retires) / 2]
    assert listed == approx(with_jobs(age, [1, 2, *later], retires), rel=3e-3)


def test_legs_price_a_breach_and_forbid_pointless_jobs():
    def legs(committed=(0, 0, 0), **fields):
        jobs, limits = np.array(committed, dtype=bool)[:, None], np.full((3, 3), np.inf)
        return problem_of([Waiting(batch(REPAIRED, [8], **fields), 3)], ONE, jobs, limits, 0).legs

    free, limited = legs(), legs(longest=7.0)
    new = REPAIRED.best(RATE)[1]
    assert free[2][0, 0] == approx(math.exp(-RATE) * (REPAIRED.waiting(0, 1, RATE, new) - new), rel=2e-3)
    assert (limited[0] - free[0]).ravel() == approx([3 * 3 * wait * (1 + (2 + wait) / 7) for wait in range(4)])
    assert np.isinf(legs(shortest=1.5)[1]).ravel().tolist() == [True, False, False]
    assert np.isinf(legs(retires=np.array([2.0]))[0]).ravel().tolist() == [False, False, True, False]
    assert np.isinf(legs((0, 1, 0), interval=np.inf)[0]).ravel().tolist() == [True, False, True, True]


def tallies(subject, course, years=3, count=1):
    return futures.tallies_of(Waiting(subject, years), [course], count, np.random.default_rng(0))[0]


def test_a_listed_job_and_the_repairs_around_it():
    subject = batch(
        REPAIRED, [8, 9], risk=np.array([2.0, 1]), consequence=np.array([1.5, 1]), retires=np.array([np.inf, 1.5])
    )
    found = tallies(subject, np.array([[0, 0], [2.5, 0], [0, 0]]))[..., 0]
    first, second = np.array([81 - 64, 1, 4 - 1]) / 100 * 2, np.array([100 - 81, 10.5**2 - 100, 0]) / 100
    for power in range(3):
        assert found[tally.REPAIRED + power] == approx(first * 12**power + second * 8**power, rel=2e-3)
    assert found[tally.SPEND].tolist() == [0, 2.5, 0]
    assert found[tally.PRESENT_SPEND, 1] == approx(2.5 * math.exp(-RATE))
    assert (found[tally.BACKLOG].tolist(), found[tally.BACKLOG_COST].tolist()) == ([1, 0, 0], [3, 0, 0])
    assert found[tally.WORK_LEFT :, -1].sum() == approx(
        Waiting(subject, 3).onward(3, np.array([2.0]), ONE).sum(axis=0)[0]
    )


def test_a_late_part_is_no_backlog_within_half_an_interval_of_its_retirement():
    subject = batch(REPAIRED, [6.4], interval=6.0, retires=np.array([5.5]))
    assert tallies(subject, np.zeros((4, 1)), years=4)[tally.BACKLOG, :, 0].tolist() == [0, 1, 1, 0]


def test_todays_practice_works_at_any_time_of_the_year():
    subject = batch(REPAIRED, [1.0, 5.0], current=1.25, retires=np.array([np.inf, 2.0]))
    found, times = tallies(subject, None)[..., 0], [[0, 0.25], [1.25, 1.5], [2.75]]
    assert found[tally.SPEND].tolist() == [6, 6, 3]
    assert found[tally.PRESENT_SPEND] == approx([3 * np.exp(-RATE * np.array(year)).sum() for year in times])
    assert outlook._job_times(Waiting(subject, 3), None).T.tolist() == [
        [0.25, 1.5, 2.75, np.inf],
        [0, 1.25, np.inf, np.inf],
    ]


def test_a_part_is_replaced_when_its_luck_is_used_up_and_its_next_job_is_dropped():
    subject = batch(REPLACED, [8, 8], risk=np.array([2.0, 2]), consequence=np.array([1.5, 1.5]))
    waiting, hazards = Waiting(subject, 3), Hazards(subject, 3, 1)
    luck = 2 * (np.array([9.5, 10.5]) ** 3 - 8**3) / 1000
    walk, course = Walk(waiting, hazards, np.arange(2), np.zeros(2, int)), np.array([[0, 0], [0, 0], [2, 5.0]])
    found = walk.follow(course, luck, np.random.default_rng(0))[..., 0]
    assert np.array([found[tally.REPLACED], found[tally.REPLACED_COST], found[tally.SPEND]]) == approx(
        np.array([[0, 1, 0], [0, 30, 0], [0, 0, 5]])
    )
    assert walk.age == approx([1.5, 1], abs=1e-3)
    most = futures._Course(waiting, hazards, course, None)._most_hazard(ONE)
    assert most.item() == approx(2 * (1000 - 512 + 27) / 1000, rel=1e-3)
    today = Waiting(replace(subject, age=np.array([1.0, 1]), current=1.5), 3)
    assert futures._Course(today, hazards, None, None)._most_hazard(ONE).item() == approx(
        2 * (3 * 1.5**3 - 1) / 1000, rel=5e-3
    )


def test_a_job_stands_if_the_replacement_was_over_half_an_interval_before():
    subject = batch(REPLACED, [8], interval=0.8)
    walk = Walk(Waiting(subject, 3), Hazards(subject, 3, 1), ONE, ONE)
    found = walk.follow(np.array([[0], [0], [2.0]]), np.array([(9.5**3 - 8**3) / 1000]), np.random.default_rng(0))
    assert found[tally.SPEND, :, 0].tolist() == [0, 0, 2] and not walk.hazards.repaired.any()


def test_replacements_at_a_constant_rate_are_poisson():
    found = tallies(batch(Truth(1, 4, 3, 20, 1), [2] * 10, interval=np.inf), np.zeros((3, 10)), count=800)
    assert found[tally.REPLACED].mean(axis=1) == approx([2.5] * 3, rel=0.07)
    assert found[tally.REPLACED].var() == approx(2.5, rel=0.1) and not found[tally.BACKLOG].any()


def test_repairs_of_unlike_cost_keep_their_mean_and_variance_and_bursts_widen_them():
    counts = np.zeros((1, tally.TALLIES, 1, 20_000))
    counts[:, tally.REPLACED : tally.REPAIRED + 3] = np.array([1, 7, 10, 5 * 1 + 5 * 3, 5 * 1 + 5 * 9])[:, None, None]
    number, paid = outlook._failures(counts, 1, 0)
    assert (number.mean(), number.var(), paid.mean(), paid.var()) == approx((11, 10, 27, 50), rel=0.03)
    counts[:, tally.REPAIRED_SQUARES] = 5 * 2**2 + 5 * 2**2
    number, paid = outlook._failures(counts, 1, 0)
    assert paid == approx(7 + 2 * (number - 1))
    number, paid = outlook._failures(counts, 3, 0)
    assert (number.mean(), paid.mean()) == approx((11, 27), rel=0.03) and number.var() == approx(32, rel=0.1)


def test_an_outlook_adds_up_its_years_with_the_ranges_of_its_costs():
    waiting, course = Waiting(batch(REPAIRED, [8] * 40, spreads=(0.3, 0.5)), 2), np.array([[0.0] * 40, [2.5] * 40])
    (found,) = outlook.outlooks([waiting], [course], {"part": 1}, np.random.default_rng(0))
    work, failing = multiples("planned", 0.3, 2000).ravel(), multiples("failure", 0.5, 2000).ravel()
    assert found.spend[1] == approx(100 * work) and found.backlog_cost[0] == approx(120 * work)
    assert found.failure_cost == approx(8 * found.all_failures * failing)
    assert found.present[1] == approx(100 * work * math.exp(-RATE) + found.failure_cost[1] * math.exp(-1.5 * RATE))
    left = waiting.onward(2, np.ones(1), ONE)
    assert found.left == approx(40 * (left[0] * work + left[1] * failing) * math.exp(-2 * RATE))
    best = REPAIRED.best(RATE)
    each = REPAIRED.present_cost(8, [1], 2, RATE, best) - best[1] - 0.5 * math.exp(-RATE)
    assert found.expected_cost == approx(40 * each, rel=1e-3)


def test_where_a_replaced_part_can_come_of_age_again_the_futures_give_the_cost():
    waiting, counts = Waiting(batch(REPLACED, [1]), 6), np.zeros((tally.TALLIES, 6, 1))
    counts[[tally.PRESENT_SPEND, tally.REPLACED_COST, tally.REPAIRED_COST], 2, 0] = 5, 7, 11
    counts[tally.WORK_LEFT :, -1, 0] = 2, 4
    steady = REPLACED.best(RATE)[1] * (1 - math.exp(-6 * RATE))
    expected = 5 + 18 * math.exp(-2.5 * RATE) + 6 * math.exp(-6 * RATE) - steady
    assert outlook._expected_cost(waiting, np.zeros((6, 1)), counts) == approx(expected, rel=1e-3)


def test_spares_cover_a_lead_time_from_each_years_start():
    failures, rng = np.array([[1], [10], [100]]).repeat(2000, axis=1), np.random.default_rng(0)
    assert outlook.spares(failures, 2, 0.9, rng) == [11, 110, 110]
    assert outlook.spares(failures, 1.5, 0.9, rng)[0] == 1 + stats.binom.ppf(0.9, 10, 0.5)


def tiny(seed=0, parts=4, years=2, limits=(24, 3, 1), saving=4.0):
    rng = np.random.default_rng(seed)
    waits = [np.arange(years + 1 - origin)[:, None] for origin in range(years + 1)]
    legs = [rng.uniform(0, 30, (len(wait), parts)) + 14 * wait**2 for wait in waits]
    limits, nothing = np.array(limits, float)[:, None].repeat(years, axis=1), np.zeros((years, parts), dtype=bool)
    cost = rng.uniform(8, 16, parts)
    return Problem(legs, cost, np.arange(parts) // 2, saving, 0.9 ** np.arange(years), nothing, limits, 40.0 * parts)


PLANS = [np.reshape(plan, (2, 4)) for plan in itertools.product([False, True], repeat=8)]


def priced_at_random(problem):
    shares = np.array([[0.3, 0.7, 0.6, 0.4], [0.5, 0.5, 0.1, 0.9]])
    return Priced(problem, np.array([[0.2, 0.1], [1, 2], [3, 0.5]]), shares)


def relaxed_cost(priced, plan):
    """Each job pays the prices of what it uses in an open outage, and its share of the price of opening one."""
    problem, (money, jobs, outages) = priced.problem, priced.dual_prices[..., None]
    saved = 4 * problem.worth[:, None]
    each = money * (problem.cost - 4) + jobs - saved + priced.shares * (saved + 4 * money + outages)
    return problem.path_costs(plan) + (each * plan).sum(axis=0)


def test_the_bound_and_the_slacks_are_those_of_every_plan_at_the_prices():
    priced = priced_at_random(tiny())
    costs = np.array([relaxed_cost(priced, plan) for plan in PLANS])
    assert priced.bound == approx(costs.min(axis=0).sum() - (priced.dual_prices * priced.problem.limits).sum())
    assert (priced.free_choice() == PLANS[costs.sum(axis=1).argmin()]).all()
    slacks = [np.full(legs.shape, np.inf) for legs in priced.problem.legs]
    for plan, extra in zip(PLANS, costs - costs.min(axis=0), strict=True):
        for origin, year, parts in priced.problem.steps(plan):
            slacks[origin][year - origin, parts] = np.minimum(slacks[origin][year - origin, parts], extra[parts])
    assert np.vstack(integer._slacks(priced)) == approx(np.vstack(slacks))


@pytest.mark.parametrize("dearer", [(1, 1, 8), (1, 6, 8), (4, 4, 4)])
@pytest.mark.parametrize("seed", range(6))
def test_fair_shares_raise_the_bound_to_the_best_for_each_unit(seed, dearer):
    priced = priced_at_random(tiny(seed, limits=(24, 3, 1)))
    priced = replace(priced, dual_prices=priced.dual_prices * np.array(dearer)[:, None])
    problem, fairer = priced.problem, priced.with_fairer_shares(12)
    best = min(
        problem.value(plan) + (priced.dual_prices * (problem.use(plan) - problem.limits)).sum() for plan in PLANS
    )
    assert fairer.shares.reshape(2, 2, 2).sum(axis=2) == approx(np.ones((2, 2)))
    assert priced.bound <= fairer.bound + 1e-9 and fairer.bound == approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_column_generation_reaches_the_bound_of_the_linear_relaxation(seed):
    problem = replace(tiny(seed, limits=(17, 1.5, np.inf), saving=0.0), unit=np.arange(4))
    use = np.array([problem.use(plan)[:2].ravel() for plan in PLANS]).T
    mix = optimize.linprog(list(map(problem.value, PLANS)), use, problem.limits[:2].ravel(), np.ones((1, 256)), [1])
    columns = Columns()
    assert best_prices(problem, columns, 1e-8).bound == approx(mix.fun, rel=1e-6)
    assert columns.best_mix(problem)[0] == approx(mix.fun, rel=1e-6)


def test_a_column_holds_its_blocks_value_and_use():
    problem, columns, plan = tiny(), Columns(), np.array([[1, 1, 0, 1], [0, 1, 1, 1]], dtype=bool)
    columns.add(problem, plan)
    assert sum(columns.value) == approx(problem.value(plan)) and sum(columns.use) == approx(problem.use(plan))
    cost = problem.cost
    assert problem.job_costs(plan) == approx(plan * cost - [[0, 4, 0, 0], [0, 0, 0, 4]])


@pytest.mark.parametrize("seed", range(4))
def test_the_integer_search_mends_an_idle_plan_and_proves_it(seed):
    problem = tiny(seed)
    least = min(problem.value(plan) for plan in PLANS if problem.allows(plan))
    plan, bound = integer.improve(priced_at_random(problem), problem.committed)
    assert (problem.value(plan), bound) == approx((least, least)) and problem.allows(plan)


@pytest.mark.parametrize("most", [1, 3, 6])
def test_over_a_few_legs_the_bound_allows_for_those_left_out(most, monkeypatch):
    monkeypatch.setattr(integer, "_MOST_LEGS", most)
    problem = tiny(1)
    priced, start = priced_at_random(problem), problem.committed
    taken = [np.zeros(legs.shape, dtype=bool) for legs in problem.legs]
    taken[0][-1] = True
    slacks = np.sort(np.vstack(integer._slacks(priced))[~np.vstack(taken)])
    assert integer._closest_calls(priced, start, most)[1] == approx(slacks[most], abs=0.02)
    _, bound = integer.improve(priced, start)
    assert priced.bound <= bound <= min(problem.value(plan) for plan in PLANS if problem.allows(plan)) + 1e-9


def test_the_legs_that_are_tried_are_those_with_the_least_slack():
    problem = tiny(2, parts=12)
    priced = Priced(problem, np.zeros((3, 2)), np.full((2, 12), 0.5))
    slacks, (legs, least) = integer._slacks(priced), integer._closest_calls(priced, problem.committed, 30)
    tried = [
        slacks[origin][year - origin, part]
        for origin, year, part in zip(legs.origin, legs.year, legs.part, strict=True)
        if origin or year < 2
    ]
    assert 25 < len(tried) <= 30 and max(tried) <= least + 0.02


def test_only_a_final_plan_or_a_small_one_goes_to_the_integer_search(monkeypatch):
    sizes = []
    monkeypatch.setattr(search, "improve", lambda priced, plan: sizes.append(plan.shape[1]) or (plan, priced.bound))
    for parts, rough, budget in ((8, True, 41), (32, True, 41), (34, False, 41), (6, False, np.inf)):
        search.solve(tiny(parts=parts, limits=(budget, np.inf, np.inf), saving=0.0), rough=rough)
    assert sizes == [8, 34]


def one_year(gains, cost, unit, limits, saving=0.0):
    legs, nothing = (
        [np.array([np.zeros(len(gains)), gains]), np.zeros((1, len(gains)))],
        np.zeros((1, len(gains)), bool),
    )
    limits = np.array(limits, float)[:, None]
    return Problem(legs, np.array(cost, float), np.array(unit), saving, np.ones(1), nothing, limits, 100.0)


def test_a_year_takes_the_wishes_in_turn_that_still_fit():
    def filled(*limits):
        problem = one_year([1] * 5, [10, 10, 9, 8, 5], [0, 1, 0, 1, 2], limits, 4.0)
        return np.flatnonzero(problem.filled(0, np.arange(5) == 0, np.arange(5))).tolist()

    assert [filled(24, 9, 9), filled(29, 9, 9), filled(19, 9, 9)] == [[0, 1, 3], [0, 1, 2, 3], [0, 2]]
    sharing = one_year([1] * 3, [10, 9, 8], [0, 0, 1], (23, 9, 9), 4.0)
    assert sharing.filled(0, np.arange(3) < 2, np.arange(3)).all()
    assert [filled(99, 2, 9), filled(99, 9, 1), filled(99, 9, 2)] == [[0, 1], [0, 2], [0, 1, 2, 3]]


def test_each_year_takes_what_gains_most_for_its_money_and_then_what_can_join_an_outage():
    def chosen(gains, budget, saving):
        problem = one_year(gains, [10, 10, 5, 5], [0, 0, 1, 2], (budget, np.inf, np.inf), saving)
        priced = Priced(problem, np.array([[1.0], [0], [0]]), np.array([[0.5, 0.5, 1, 1]]))
        return np.flatnonzero(search._year_by_year(priced)).tolist()

    assert (chosen([30, 12, 20, -1], 15, 0), chosen([30, 12, 20, -1], 99, 0)) == ([0, 2], [0, 1, 2])
    assert (chosen([30, 12, 10, 8], 10, 0), chosen([15, 12, 10, 8], 10, 0)) == ([0], [2, 3])
    assert (chosen([30, -3, -1, -1], 99, 4), chosen([30, -5, -1, -1], 99, 4)) == ([0, 1], [0])
    assert (chosen([-1, -1, -1, -1], 99, 4), chosen([-3, -3, -1, -1], 99, 4)) == ([0, 1], [])


def test_the_gap_is_the_plans_value_over_the_bound():
    problem = tiny(parts=32, limits=(41, np.inf, np.inf), saving=0.0)
    solution, bound = search.solve(problem, rough=True), best_prices(problem, Columns(), 3e-4).bound
    assert 0 < solution.gap == approx(problem.value(solution.plan) - bound)


def test_oldest_first_renews_those_that_have_reached_their_interval():
    problem = replace(tiny(years=3, limits=(np.inf, 1, np.inf)), unit=np.arange(4))
    plan = search.oldest_first(problem, np.array([9.0, 3, 8, 12]), np.full(4, 5.0), np.array([9, 9, 9, 0]))
    assert np.argwhere(plan).tolist() == [[0, 0], [1, 2], [2, 1]]


@pytest.mark.parametrize(
    ("cost", "saving", "spendable"), [([6, 9], 0, 18), ([6, 9], 0.5, 19.5), ([7, 7], 0, 14), ([math.pi, 2], 0, 19.9)]
)
def test_what_no_sum_of_costs_reaches_is_taken_off_a_budget(cost, saving, spendable):
    problem = one_year([1, 1], cost, [0, 1], (19.9, 3, 3), saving)
    assert problem.without_small_change().limits.ravel() == approx([spendable, 3, 3])


def test_the_search_depends_on_no_clock_and_no_earlier_run(monkeypatch):
    options, milp = [], optimize.milp
    monkeypatch.setattr(optimize, "milp", lambda *a, **named: options.extend(named["options"]) or milp(*a, **named))
    first, _, again = (search.solve(tiny(seed, parts=8, limits=(41, 4, 3))).plan for seed in (0, 1, 0))
    assert (first == again).all() and set(options) == {"mip_rel_gap", "node_limit"}


@pytest.mark.parametrize(
    ("truth", "interval", "horizon"),
    [(REPAIRED, 6.0, 18), (REPAIRED, np.inf, 4 + 3), (REPLACED, np.inf, 10 * math.log(1000) ** (1 / 3))],
)
def test_a_part_is_followed_for_three_intervals_or_its_life_or_as_far_as_the_fleet_reaches(truth, interval, horizon):
    assert Waiting(batch(truth, [4], interval=interval), 3)._intervals[-1] == approx(horizon)


def test_before_a_retirement_a_part_starts_anew_at_its_job_or_halfway_if_it_fails(monkeypatch):
    monkeypatch.setattr(Waiting, "_near_retirement", lambda self, left, parts: np.array([left, 0 * left]))
    lasting, retiring = (Waiting(batch(REPLACED, [8], retires=np.array([end])), 3) for end in (np.inf, 12.0))
    life = stats.weibull_min(3, scale=10)
    replaced = integrate.quad(lambda t: math.exp(-RATE * t) * life.pdf(8 + t), 0, 2)[0] / life.sf(8)
    kept = math.exp(-2 * RATE) * life.sf(10) / life.sf(8)
    more = retiring.stretch(1, np.array([8.0]), 2.0, ONE) - lasting.stretch(1, np.array([8.0]), 2.0, ONE)
    assert more.sum() == approx(replaced * (11 - 1) + kept * (11 - 2), rel=1e-3)


def test_todays_short_interval_also_lets_the_futures_give_the_cost():
    waiting, nothing = Waiting(batch(REPLACED, [1], current=1.0), 2), np.zeros((tally.TALLIES, 2, 1))
    assert outlook._expected_cost(waiting, None, nothing) == approx(-waiting.steady_cost(2))
    assert outlook._expected_cost(waiting, np.zeros((2, 1)), nothing) == approx(waiting.cost_of(np.array([[np.inf]])))
    late = Waiting(batch(REPAIRED, [0], current=1.0), 2)
    assert outlook._job_times(late, None).ravel().tolist() == [1, np.inf, np.inf]


def test_a_large_batch_is_followed_in_pieces(monkeypatch):
    sizes, most_hazard = [], futures._Course._most_hazard
    monkeypatch.setattr(futures, "_MOST_CELLS", 10)
    monkeypatch.setattr(
        futures._Course, "_most_hazard", lambda *terms: sizes.append(len(terms[1])) or most_hazard(*terms)
    )
    tallies(batch(REPLACED, [2] * 6), np.zeros((1, 6)), years=1, count=4)
    assert sizes == [2, 2, 2]


def test_an_outage_is_split_by_what_its_parts_gain_and_the_rest_by_who_nearly_gains():
    def shares(gains):
        problem = one_year(gains, [10, 10], [0, 0], [np.inf] * 3, saving=2.0)
        return Priced(problem, np.zeros((3, 1)), np.full((1, 2), 0.5)).with_fairer_shares(1).shares[0]

    assert shares([2, 4]) == approx([0.4, 0.6])
    assert shares([-1, -6]) == approx([0.5 + 0.5 * 0.9, 0.5 * 0.1])


@pytest.mark.parametrize(
    ("above", "fall", "saving", "prices"),
    [
        (1, 0, 0.0, []),
        (1e4, 100, 0.0, [0.01 * (1 - 0.7**step) for step in range(1, 9)]),
        (1e4, 1, 0.0, [0.003] + [0.01] * 7),
        (1e4, 1, 4.0, [0.003] + [0.01] * 5),
    ],
)
def test_prices_are_smoothed_until_the_mix_stalls_within_the_tolerance(above, fall, saving, prices, monkeypatch):
    """The tolerance is 1.6 in money. Only with shared outages does stalling end the search."""
    problem, tried = tiny(limits=(1, np.inf, np.inf), saving=saving), []
    start = Priced(problem, np.zeros((3, 2)), np.full((2, 4), 0.5)).bound
    values, offered = itertools.count(start + above, -fall), np.array([[0.01, 0.01], [0, 0], [0, 0]])
    monkeypatch.setattr("bayestx.decisions.programme.prices._MOST_ROUNDS", 8)
    monkeypatch.setattr(Columns, "best_mix", lambda *_: (next(values), offered))
    monkeypatch.setattr(Priced, "free_choice", lambda self: tried.append(self.dual_prices[0, 0]) or PLANS[-1])
    best_prices(problem, Columns(), 0.01)
    assert tried[1:] == approx(prices)


def test_the_columns_that_are_kept_give_the_same_mix():
    problem, columns = tiny(), Columns()
    for plan in (plan for plan in PLANS if (plan[:, :2] == plan[:, 2:]).all()):  # each once for each of the two units
        columns.add(problem, plan)
    value, first = columns.best_mix(problem)[0], columns.value[:2]
    assert len(columns.value) == 2 + 2 * 10 and sum(first) == approx(problem.value(PLANS[0]))
    assert columns.best_mix(problem)[0] == approx(value)


@pytest.mark.parametrize(("parts", "saving", "most"), [(4, 4.0, 1200), (32, 0.0, 1200), (32, 4.0, 300)])
def test_what_the_integer_search_is_asked_for(parts, saving, most, monkeypatch):
    problem, asked, closest_calls = (
        tiny(parts=parts, limits=(41, np.inf, np.inf), saving=saving),
        {},
        integer._closest_calls,
    )
    priced, idle = Priced(problem, np.zeros((3, 2)), np.full((2, parts), 0.5)), problem.committed

    def milp(objective, options, **_):
        asked.update(options, constant=objective[-1] * problem.cost.mean())
        return optimize.OptimizeResult(x=None)

    monkeypatch.setattr(optimize, "milp", milp)
    monkeypatch.setattr(integer, "_closest_calls", lambda *terms: asked.update(most=terms[2]) or closest_calls(*terms))
    assert integer.improve(priced, idle)[1] == priced.bound
    gap = 0.5 * (problem.value(idle) - priced.bound) / problem.scale
    limits = {"mip_rel_gap": 0, "node_limit": 1000} if parts == 4 else {"mip_rel_gap": gap, "node_limit": 10}
    assert asked == approx({"most": most, "constant": problem.scale - problem.value(idle)} | limits)


def test_with_no_leg_to_try_the_least_slack_raises_the_bound(monkeypatch):
    monkeypatch.setattr(integer, "_MOST_LEGS", 0)
    problem = one_year([-3, -5], [10, 10], [0, 1], (20, np.inf, np.inf))
    priced = Priced(problem, np.array([[1.0], [0], [0]]), np.ones((1, 2)))
    assert integer.improve(priced, problem.committed)[1] == approx(-8 - 20 + 13)


def test_with_no_prices_a_year_goes_by_the_gain_for_its_money_and_may_spend_all_of_it():
    problem = one_year([12, 10, 10], [0.3, 0.1, 0.2], [0, 1, 2], (0.3, np.inf, np.inf))
    plan = search._year_by_year(Priced(problem, np.zeros((3, 1)), np.ones((1, 3))))
    assert plan.tolist() == [[False, True, True]] and problem.allows(plan)


@pytest.mark.parametrize(("short", "gap"), [(1e-5, 0), (1e-3, 1e-3)])
def test_a_gap_within_the_solvers_tolerance_is_none(short, gap, monkeypatch):
    problem = tiny(parts=8, limits=(41, np.inf, np.inf), saving=0.0)
    monkeypatch.setattr(search, "improve", lambda priced, plan: (plan, problem.value(plan) - short))
    assert search.solve(problem).gap == approx(gap)


def with_other_parts_in_service(truth, serving, ages, **fields):
    return batch(truth, ages, serving=batch(serving, ages).job, **fields)


def test_a_part_in_service_that_follows_another_law_is_priced_by_it_and_its_successor_is_not():
    bad, (_, new) = replace(REPLACED, shape=5, scale=6), REPLACED.best(RATE)
    waiting = Waiting(with_other_parts_in_service(REPLACED, bad, [1, 3]), 5)
    best = optimize.minimize_scalar(lambda wait: bad.waiting(1, wait, RATE, new), bounds=(0, 9))
    assert waiting.due == approx([1 + best.x] * 2, rel=0.02) and waiting.interval[0] > 1.3 * waiting.due[0]
    assert waiting.stretch(0, np.array([3.0]), 2.0, ONE).sum() == approx(bad.waiting(3, 2, RATE, new) - new, rel=5e-3)
    renewed = waiting.stretch(0, np.array([3.0, 3.0]), 2.0, np.arange(2), np.array([False, True])).sum(axis=0)
    assert renewed == approx([law.waiting(3, 2, RATE, new) - new for law in (bad, REPLACED)], rel=5e-3)
    assert waiting.onward(5, np.array([1.0]), ONE).sum() == approx(best.fun - new, rel=5e-3)


def test_a_bad_part_is_worth_replacing_even_where_new_ones_are_best_run_to_failure():
    ageless = Truth(1, 50, 3, 20, 1)
    for scale, pays in ((5, True), (45, False)):
        waiting = Waiting(with_other_parts_in_service(ageless, replace(ageless, scale=scale), [4], interval=np.inf), 3)
        problem = problem_of([waiting], ONE, np.zeros((3, 1), bool), np.full((3, 3), np.inf), 0.0)
        assert search.solve(problem).plan.ravel().tolist() == [pays, False, False]


@pytest.mark.parametrize("replaced", [0, 1])
def test_futures_change_the_law_at_a_renewal_and_follow_the_drift(replaced):
    new, drift = Truth(1, 10, 3, 20, replaced), np.array([[1.0, 2.0]])
    subject = with_other_parts_in_service(new, replace(new, scale=2), [2] * 50, interval=1e-3, drift=drift)
    found = tallies(subject, np.outer([0, 3, 0], np.ones(50)), count=800)
    failed = 1 - np.exp(-0.5)
    first_year = failed + 0.1 * (1 - failed / 0.5) if replaced else 0.5
    counts = (found[tally.REPLACED] + found[tally.REPAIRED]).mean(axis=1)
    assert counts == approx(50 * np.array([first_year, 0.2, 0.2]), rel=0.03)
