"""Forecasts of failures, and schemes of maintenance, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from one_mode import fleet_forecast, futures, unit_forecast
from pytest import approx
from scipy import stats

from bayestx import InputError
from bayestx.condition.ageing import furan_trend
from bayestx.condition.health_index import indicators_with
from bayestx.decisions import schemes
from bayestx.decisions.costs import Cost, multiples
from bayestx.decisions.forecast import futures as simulation
from bayestx.decisions.forecast.counts import in_bursts
from bayestx.decisions.forecast.fleet import Classes, Fleet, Risks
from bayestx.decisions.forecast.units import outlooks
from bayestx.decisions.schemes import Scheme, Stakes
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.maintained import AfterFailure
from bayestx.laws.weibull import Weibull


def fleet(ages, count=1.0, replaced=None):
    ages = np.array(ages, dtype=float)
    after = None if replaced is None else AfterFailure(np.zeros((1, 1)), np.full((1, 1), replaced))
    return Fleet(np.arange(len(ages)), ages, np.full(len(ages), count), ages, after)


def rng():
    return np.random.default_rng(0)


def test_each_period_of_repaired_units_with_its_budget_and_the_spares():
    found = fleet_forecast(Weibull.of(2, 10), fleet([5], 10, 0.0), 5, 2, rng(), cost=Cost(3), lead_time=3)
    assert [(period.start, period.end) for period in found.periods] == [(0, 2), (2, 4), (4, 5)]
    hazards = (np.array([5, 7, 9, 10]) ** 2 - 25) / 100
    counts = [period.counts for period in found.periods]
    assert [count.first_failures.mean for count in counts] == approx(-10 * np.diff(np.exp(-hazards)))
    assert [count.failures.mean for count in counts] == approx(10 * np.diff(hazards), rel=0.03)
    total = found.total.failures
    assert (total.lower, total.median, total.upper) == approx(stats.poisson.ppf([0.05, 0.5, 0.95], 7.5), abs=1)
    assert (total.budget.mean, total.budget.upper) == approx((3 * total.mean, 3 * total.upper))
    assert (found.spares.count, found.spares.probability) == approx((7, stats.poisson.cdf(7, 3.9)), abs=0.01)
    assert (found.repaired, found.dispersion) == (True, None)


def test_kinds_add_up_and_replaced_units_count_once():
    risk = np.array([[1.0, 2.0]])
    kinds = replace(fleet([1, 1, 1], 10), risks=Risks(np.array([0, 1, 1]), risk, risk, np.ones((1, 1))))
    found = fleet_forecast(Weibull.of(1, 10), kinds, 2, 2, rng(), dispersion=1.5)
    assert found.total.failures.mean == approx(10 * (1 - math.exp(-0.2)) + 20 * (1 - math.exp(-0.4)))
    assert (found.total.with_replacement.mean, found.dispersion) == approx((10, 1.5), rel=0.03)


def test_bursts_multiply_the_variance_and_keep_the_mean():
    counts = np.diff(in_bursts(rng().poisson(6, (20_000, 2)).cumsum(axis=1), 3, rng()), prepend=0)
    assert (counts.mean(), counts.var()) == approx((6, 18), rel=0.04)


def test_a_share_of_a_large_fleet_stands_for_all_of_it():
    first, every = futures(Weibull.of(2, 10), fleet([5], 1e5, 0.0), np.array([1.0]), rng(), size=200)
    chance = 1 - math.exp(-0.11)
    assert (first.mean(), every.mean()) == approx((1e5 * chance, 1.1e4), rel=0.004)
    assert (first.var(), every.var()) == approx((1e5 * chance * (1 - chance), 1.1e4), rel=0.25)


def test_many_ages_are_put_in_classes_with_their_mean_age():
    classes = Classes.of([(Weibull.of(1, 1), fleet(np.arange(1, 1001), 2.0))])
    ages, counts = classes.age, classes.count
    assert (len(ages), counts.sum(), ages @ counts) == (201, 2000, approx(1000 * 1001))


def test_a_horizon_with_endless_failures_is_refused():
    for subject in (fleet([1], 2), fleet([1], 2, 0.0)):
        with pytest.raises(InputError, match=r"about 1e\+03 failures"):
            futures(Weibull.of(1, 2), subject, np.array([1100.0]), rng())


def test_each_units_chance_and_remaining_life():
    units = unit_forecast(Weibull.of(2, 10), fleet([3, 8]), 2, rng())
    assert units.failure_chance.tolist() == approx(1 - np.exp([-0.36, -0.16]))
    lives = 10 * np.sqrt(0.64 - np.log([0.95, 0.5, 0.05])) - 8
    assert units.loc[0, ["remaining_life_lower", "remaining_life", "remaining_life_upper"]].tolist() == approx(
        lives, rel=0.03
    )


YEAR = 8760
COURSE = schemes.Course(
    5 * YEAR, 40 * YEAR, np.array([0, 40.0 * YEAR]), np.array([0, 8000.0]), np.array([0.7]), indicators_with({}), YEAR
)
RATE = HealthRate(np.array([[0.01], [0.02]]), np.array([[0.9], [0.6]]), np.array([[3.0], [2.0]]))


def interruptions(actions, rule="reset"):
    return RATE(COURSE.health(np.array(actions) * float(YEAR), rule)).mean(axis=1) * 35


def test_when_a_scheme_acts():
    def years(**options):
        return (Scheme("", **options).actions(COURSE) / YEAR).tolist()

    assert (years(interval=10 * YEAR), years(start=0, interval=10 * YEAR, stop=20 * YEAR)) == ([15, 25, 35], [10, 20])
    assert years(on_condition=True) == approx([1920 / 200, 4630 / 200], abs=0.02)
    kinds = [Scheme("", interval=interval, on_condition=on).kind for on in (False, True) for interval in (None, 1)]
    assert kinds == ["none", "time-based", "condition-based", "hybrid"]
    assert COURSE.hours[[0, -1]] == approx([5 * YEAR + 50, 40 * YEAR - 50])


def test_every_figure_of_a_scheme():
    stakes = Stakes(100, 10, Cost(50, 0.3), Cost(2, 0.2), max_actions=2)
    idle, every = schemes.compare(RATE, COURSE, [Scheme("", interval=10 * YEAR)], stakes, "reset", rng())
    none, some = interruptions([]), interruptions([15, 25, 35])
    assert (every.saifi.mean, every.saidi.mean) == approx((some.mean() / 35, (100 * some.mean() + 30) / 35), rel=1e-4)
    costs = 50 * multiples("failure", 0.3, 2).ravel() * some + 6 * multiples("planned", 0.2, 2).ravel()
    assert [every.cost.lower, every.cost.upper] == approx(sorted(costs), rel=1e-4)
    extension = np.mean((none - some) / RATE(COURSE.health(np.empty(0), "reset")[-1]).ravel()) * YEAR
    assert (every.life_extension.mean, every.life_extension_per_action.mean) == approx(
        (extension, extension / 3), rel=1e-3
    )
    assert (idle.limits_broken, every.limits_broken, idle.life_extension_per_action) == ([], ["most actions"], None)
    assert (idle.probability_best["cost"], every.probability_best["downtime"]) == (0, 1)
    assert 0.8 <= sum(idle.curves.interruptions) <= 1


def test_each_limit_of_a_scheme():
    stakes = Stakes(100, 10, max_actions=5, max_saifi=0.45, max_saidi=42)
    broken = stakes.broken(np.array([[5.0, 4, 3, 1]]), np.array([0.0, 3, 5, 41]), 10)
    assert [np.flatnonzero(fails).tolist() for fails in broken.values()] == [[3], [0], [0, 1, 3], [3]]
    assert list(replace(stakes, action_cost=Cost(1)).objectives(np.ones(1), np.ones(1))) == ["downtime"]


def test_the_search_takes_the_best_of_its_grid_or_the_nearest(monkeypatch):
    monkeypatch.setattr(schemes, "_INTERVALS", np.array([12, 35]))
    grid = [np.arange(start, 40, interval) for start in range(5, 40) for interval in (12, 35)]
    costs = [50 * interruptions(actions).mean() + 2 * len(actions) for actions in grid]
    stakes = Stakes(100, 5000, Cost(50), Cost(2))
    found, best = schemes.search(RATE, COURSE, stakes, "reset"), grid[np.argmin(costs)]
    assert (found["cost"].start, found["cost"].interval) == approx((best[0] * YEAR, 12 * YEAR))
    assert found["cost"].saving.mean == approx(50 * interruptions([]).mean() - min(costs), rel=1e-3)
    assert (found["cost"].saving.probability, found["cost"].limits_broken, found["downtime"].actions) == (1, [], 0)
    for limit, actions in (({"max_saifi": 1e-4}, 1), ({"max_saidi": 1e-4}, 0)):
        nearest = schemes.search(RATE, COURSE, replace(stakes, max_actions=1, **limit), "reset")["cost"]
        assert (nearest.actions, len(nearest.limits_broken)) == (actions, 1)


@pytest.mark.parametrize("replaced", [None, 0.0])
def test_the_simulation_is_sized_by_the_failures_that_it_expects(replaced, monkeypatch):
    blocks = []

    def simulate(classes, counted, edges, rng):
        blocks.append((classes.count.sum(), draws := len(classes.hazards[0].law)))
        return np.ones((2, draws, 1))

    monkeypatch.setattr(simulation, "_simulate", simulate)
    each = 0.5 + (1 - math.exp(-0.5)) * (replaced is None)
    futures(Weibull.of(1, 10), fleet([1], 20_000, replaced), np.array([5.0]), rng())
    units, sizes = np.array(blocks).T
    assert units == approx(3000 / each, abs=1) and sizes.sum() == approx(1000, abs=1) and len(blocks) in (2, 3)
    blocks.clear()
    futures(Weibull.of(1, 1), fleet([1], 4000, replaced), np.array([20.0]), rng())
    assert blocks[0][0] == 1000


def test_a_share_of_a_large_fleet_gives_the_failures_of_the_new_parts_too():
    first, every = futures(Weibull.of(1, 10), fleet([5], 1e5), np.array([5.0]), rng(), size=20)
    assert (first.mean(), every.mean()) == approx((1e5 * (1 - math.exp(-0.5)), 5e4), rel=0.02)


def test_only_a_few_futures_may_be_cut_short(monkeypatch):
    def failures(runaways):
        law = Weibull.of(1, np.where(np.arange(100) < runaways, 1e-3, 1e9))
        repaired = replace(fleet([1]), after=AfterFailure(np.zeros((100, 1)), np.zeros((100, 1))))
        return futures(law, repaired, np.array([1.0]), rng(), size=100)[1].sum()

    monkeypatch.setattr(simulation, "_MOST_REPEATS", 5)
    assert failures(2) == 2 * 6
    with pytest.raises(InputError, match="more than 5 times"):
        failures(3)


def test_a_worn_part_fails_until_it_is_replaced():
    _, every = futures(Weibull.of(8, 10), fleet([22], 1, 0.25), np.array([1.0]), rng(), size=1000)
    assert every.mean() == approx(4, rel=0.1)


def test_a_horizon_of_whole_steps_has_no_empty_period():
    found = fleet_forecast(Weibull.of(2, 10), fleet([5]), 4, 2, rng())
    assert [period.end for period in found.periods] == [2, 4]


def test_the_draws_share_out_the_luck_evenly_and_few_ages_are_not_interpolated():
    lives = outlooks(Classes.of([(Weibull.of(1, np.full(400, 10.0)), fleet([4]))]), 2, rng(), 0.9)
    found = [lives[f"remaining_life{end}"].item() for end in ("_lower", "", "_upper")]
    assert found == approx(stats.expon(scale=10).ppf(np.array([20.5, 200.5, 379.5]) / 400))
    ages = np.array([50, 7, 1])
    units = unit_forecast(Weibull.of(2, 10), fleet(ages), 2, rng())
    assert units.failure_chance.tolist() == approx(1 - np.exp((ages**2 - (ages + 2) ** 2) / 100), rel=1e-9)


def test_what_an_action_does_to_the_gases_under_each_rule():
    gases, years, action = COURSE.indicators["tdcg"], COURSE.hours / YEAR, np.array([25.0 * YEAR])
    reset = gases.state(200 * np.where(years < 25, years, years - 25))
    stepped = gases.state(200 * years) - np.where(years < 25, 0, np.clip(26 - years, 0, 1))
    assert COURSE.scores(action, "reset")["tdcg"] == approx(gases.score_of_state(reset))
    assert COURSE.scores(action, "step-back")["tdcg"] == approx(gases.score_of_state(stepped))
    assert COURSE.lasting_scores["age"] == approx(COURSE.indicators["age"].score(years))
    assert COURSE.lasting_scores["furans"] == approx(COURSE.indicators["furans"].score(furan_trend(years)))


def test_interruptions_are_poisson_and_all_schemes_meet_the_same_luck():
    counts = schemes.simulate_interruptions(np.tile([1.0, 3.0], (1000, 1)), rng())
    assert counts.mean(axis=0) == approx([1, 3], rel=0.05) and (counts[:, 0] <= counts[:, 1]).all()
