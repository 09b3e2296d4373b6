"""The steps of a life-cycle plan. With shape 2 and perfect actions, a cycle of length T has (T / scale)² defects."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize

from bayestx.decisions import equal_cycles, schedule, unequal_cycles
from bayestx.decisions.costs import multiples
from bayestx.decisions.life_cycle import Component, Severity, evaluate
from bayestx.decisions.schedule import Horizon, choose, describe, plan_component
from bayestx.laws.virtual_age import Effect
from bayestx.laws.weibull import Weibull
from bayestx.results.reasons import Reason


def component(scale=10.0, effect=1.0, limit=None, hazard=None, spread=0.0, **options):
    law = Weibull.of(2, scale)
    severity = Severity("all", law, Effect("kijima1", np.full((len(law), 1), effect)), 4, limit, hazard, spread=spread)
    return Component((severity,), **{"planned": 1, "overhaul": 6} | options)


def cost(cycles, scale=10.0, failure=4):
    """Of a period of 20."""
    return cycles - 1 + 6 + failure * 20**2 / scale**2 / cycles


def test_discounted_defects_are_paid_for_when_they_happen():
    outcome = evaluate(component(effect=0.5, discount=0.05, limit=0.5, hazard=0.1), np.array([[6.0, 4]]))
    repairs = sum(
        integrate.quad(lambda t, off=off: 4 * 2 * (t - off) / 100 * math.exp(-0.05 * t), *ends)[0]
        for off, ends in ((0, (0, 6)), (3, (6, 10)))
    )
    assert np.ravel(outcome.by_kind()) == approx([math.exp(-0.3), repairs, 6 * math.exp(-0.5)], rel=1e-4)
    assert outcome.strain.ravel() == approx([0.36 / math.log(2), 0.4 / math.log(2), 1.2, 1.4])


def test_each_draw_has_its_own_costs():
    ranged = component(np.full(5, 10.0), spread=0.5, planned_spread=0.2, overhaul_spread=0.3)
    expected = multiples("planned", 0.2, 5) + 8 * multiples("failure", 0.5, 5) + 6 * multiples("overhaul", 0.3, 5)
    plan = equal_cycles.equal(20, 2)
    assert evaluate(ranged, plan).cost() == approx(expected)
    assert [evaluate(ranged.at_costs_of(draw), plan).cost()[0, 0] for draw in (0, None)] == approx([expected[0, 0], 15])
    assert component(spread=0.5).has_ranges and component(overhaul_spread=0.5).has_ranges and not component().has_ranges


def test_a_plan_is_described_by_its_worst_cycle_and_against_today():
    scales = np.array([8.0, 10, 12, 14])
    subject = component(scales, limit=1 - math.exp(-1.01), confidence=0.75)
    found = describe(subject, np.array([10.0, 5, 5]), np.array([20.0]), 0.9)
    assert (found.cost_rate.mean, found.defects.mean) == approx(
        ((8 + np.mean(600 / scales**2)) / 20, np.mean(150 / scales**2))
    )
    assert found.failure_chance.mean == approx(np.mean(1 - np.exp(-100 / scales**2)))
    assert (found.limits[0].probability, found.limits_met, found.break_probability) == (0.75, True, 0.25)
    assert found.saving.mean == approx(cost(1, scales).mean() / 20 - found.cost_rate.mean)
    assert not describe(replace(subject, confidence=0.76), np.array([10.0, 5, 5]), None, 0.9).limits_met


def test_the_plans_with_their_bands_curves_and_the_worth_of_knowing_the_law():
    scales = np.array([5.0, 10, 20])
    found = plan_component(component(scales), Horizon(20, current_interval=3, current_period=12, unequal=False))
    assert (found.equal.schedule.cycles, found.equal.optimum, found.equal.reason) == (5, True, None)
    assert (found.equal.band.lower, found.equal.band.median, found.equal.band.upper) == approx((20 / 8, 20 / 4, 20 / 2))
    assert (found.current.cycles, found.current.period, found.unequal.reason) == (4, 12, Reason.UNEQUAL_NOT_ASKED)
    knowing = cost(np.array([8, 4, 2]), scales).mean()
    assert found.value_of_information == approx((cost(5, scales).mean() - knowing) / 20)
    assert found.value_of_information_share == approx(1 - knowing / cost(5, scales).mean())
    curves = found.curves
    assert curves.hazard.median == approx(2 * ((curves.hazard.x - 1e-9) % 4) / 100, rel=1e-6)
    assert curves.by_limit.cost.x == approx(1 - np.exp(-((4 / curves.by_cycles.total.x[:3:-1]) ** 2)))
    assert all(curves.by_cycles.within_limits) and curves.by_limit.cost.mean[-1] == approx(cost(5, scales).mean())


def test_the_failure_costs_for_which_a_number_of_cycles_holds():
    found = plan_component(component(), Horizon(20, unequal=False)).cost_sensitivity
    extra = [cost(4, 10, end) / cost(np.arange(1, 40), 10, end).min() - 1 for end in (found.holds_from, found.holds_to)]
    assert extra == approx([0.048, 0.048], abs=0.003)
    limited = plan_component(component(limit=0.25), Horizon(20, unequal=False))
    assert (limited.cost_sensitivity.holds_from, limited.curves.by_cycles.within_limits[2:4]) == (0, [False, True])


def test_the_limit_that_is_drawn_is_the_tightest():
    (one,), (other,) = component(limit=0.9).severities, component(30.0, limit=0.05).severities
    subject = replace(component(), severities=(one, replace(other, name="rare")))
    assert plan_component(subject, Horizon(20, unequal=False)).curves.by_limit.severity == "rare"


def test_why_a_plan_is_no_optimum(monkeypatch):
    def reason(subject, **options):
        return plan_component(subject, Horizon(20, unequal=False, **options)).equal.reason

    assert reason(component(limit=0.01), most_cycles=3) == Reason.LIMITS_NOT_KEPT
    assert reason(component(), most_cycles=3) is None
    assert choose(component(paper_counts=True), Horizon(20)).why_no_unequal == Reason.ROUNDED_COUNTS
    monkeypatch.setattr(equal_cycles, "MOST_CYCLES", 3)
    assert reason(component()) == Reason.SEARCH_AT_BOUNDS
    assert schedule._most_cycles(Horizon()) == 40


def test_the_scan_stops_once_more_cycles_cost_more_by_their_actions_alone():
    assert list(equal_cycles.scan(component(9.9), 20)) == list(range(1, 10))  # 8 + 6 is the first above 13.1
    for best in (52, 55, 58):
        assert equal_cycles.best_of(equal_cycles.scan(component(planned=4**2 / best**2), 20)) == best


@pytest.mark.parametrize("limit", [None, 1 - math.exp(-0.09)])
def test_a_free_period_has_its_closed_form(limit):
    """With effect 0.8, n cycles of length T have (n + 0.2·n·(n − 1))·(T / 10)² defects."""
    counts = np.arange(1, 41)
    defects, work = (counts + 0.2 * counts * (counts - 1)) / 100, counts - 1 + 6
    lengths = np.sqrt(work / 4 / defects)
    if limit:
        lengths = np.minimum(lengths, 3 / np.sqrt(1 + 0.4 * (counts - 1)))
    best = ((work + 4 * defects * lengths**2) / counts / lengths).argmin()
    found = equal_cycles.free_period(component(effect=0.8, limit=limit))
    assert (found.cycles, found.period, found.at_edge) == (
        best + 1,
        approx(lengths[best] * (best + 1), rel=1e-4),
        False,
    )
    assert found.draw_period == approx(found.period, rel=0.03) and found.draw_interval == approx(
        lengths[best], rel=0.03
    )


def test_unequal_cycles_each_use_all_of_a_limit_and_earn_their_place():
    """The first cycle is as long as the limit allows; the second starts at half that age."""
    first = 10 * math.sqrt(0.36)
    second = math.sqrt(36 + 3**2) - 3
    subject = component(effect=0.5, limit=1 - math.exp(-0.36))
    plan, _ = unequal_cycles.for_cycles(subject, np.full(2, (first + second - 0.001) / 2))
    assert plan == approx([first, second], abs=2e-3)
    assert plan_component(subject, Horizon(9.7)).recommended == "unequal"
    assert plan_component(component(effect=0.5), Horizon(20)).recommended == "equal"


def test_a_few_draws_stand_for_the_cost_of_all():
    costs = np.arange(1.0, 145) ** 2
    middles, weights = unequal_cycles._representatives(costs[::-1])
    assert middles.tolist() == list(range(142, 0, -3)) and weights @ costs[::-1][middles] == approx(costs.mean())
    assert unequal_cycles._stretched(np.array([4.0, 2]), 3) == approx(np.array([4, 3, 2]) * 6 / 9)


def test_the_bands_of_unequal_cycles_come_from_draws_spread_by_their_cost():
    scales = np.array([10.0, 10.4, 10.2, 10.6])
    plans = unequal_cycles.plans_by_draw(
        component(scales, 0.5, limit=1 - math.exp(-0.36)), np.array([5.0, 4.7]), most=2
    )
    last = 9.7 - plans[:, 0]
    assert (plans[:, 0] / 2 + last) ** 2 - (plans[:, 0] / 2) ** 2 == approx(0.36 * np.array([10.4, 10]) ** 2, rel=1e-4)


def test_repairs_that_remove_age_lower_the_defects_and_the_hazard_alike():
    (severity,) = component(hazard=0.1).severities
    halved = replace(severity, relief=SimpleNamespace(shares=lambda intervals: 0.5))
    subject = replace(component(), severities=(halved,))
    outcome = evaluate(subject, np.array([[6.0]]))
    assert (outcome.defects.item(), outcome.strain.item()) == approx((0.18, 0.6))
    assert schedule._saw_tooth(subject, np.array([6.0]), 0.9).median[-1] == approx(0.06)


def test_the_scan_takes_longer_strides_among_many_cycles():
    assert len(equal_cycles.scan(component(planned=1e-3), 20)) < 60


@pytest.mark.parametrize("scale", [1e-4, 1e5])
@pytest.mark.parametrize("discount", [0, 0.1])
def test_a_free_period_in_any_unit_of_time(scale, discount):
    def rate(length):
        repairs = integrate.quad(lambda t: 4 * 2 * t * math.exp(-discount * t), 0, length)[0]
        time = integrate.quad(lambda t: math.exp(-discount * t), 0, length)[0]
        return (repairs + 6 * math.exp(-discount * length)) / time

    found = equal_cycles.free_period(component(scale, effect=0.0, discount=discount / scale), most=2)
    best = optimize.minimize_scalar(rate, bounds=(0.1, 5)).x
    assert (found.period / scale, found.cycles, found.at_edge) == (approx(best, rel=2e-3), 1, False)


def test_a_free_period_at_either_end_of_its_search_is_no_optimum():
    median = 10 * math.sqrt(math.log(2))
    for options, period in (
        ({"overhaul": 1e6}, 8 * median),
        ({"limit": 1e-12}, 2e-4 * median),
        ({"overhaul": 1e6, "discount": 0.5}, 6),
    ):
        found = equal_cycles.free_period(component(effect=0.0, planned=1e9, **options), most=2)
        assert (found.period, found.cycles, found.at_edge) == (approx(period), 1, True)


def test_a_free_period_keeps_its_limit_and_has_unequal_cycles_too():
    found = plan_component(component(effect=0.0, limit=0.3), Horizon(most_cycles=3))
    assert found.equal.schedule.limits_met and found.unequal.optimum
    assert (found.period, found.equal.period_band.median) == approx([10 * math.sqrt(-math.log(0.7))] * 2, rel=0.03)


def test_the_worth_of_knowing_the_cost_of_a_defect():
    found = plan_component(component(np.full(4, 10.0), spread=0.6), Horizon(20, unequal=False))
    costs = cost(np.arange(1, 30), 10, 4 * multiples("failure", 0.6, 400))
    assert found.cost_sensitivity.value_of_costs == approx(np.mean(costs[:, 3] - costs.min(axis=1)) / 20, rel=3e-3)
    assert (found.equal.band.lower, found.equal.band.upper) == approx((20 / 5, 20 / 3))


@pytest.mark.parametrize("best", [3, 19, 33])
def test_the_search_for_unequal_cycles_walks_either_way_in_few_steps(best, monkeypatch):
    tried = []

    def for_cycles(component, start):
        tried.append(len(start))
        return start, (len(start) - best) ** 2

    monkeypatch.setattr(unequal_cycles, "for_cycles", for_cycles)
    assert unequal_cycles.best_unequal(None, 10, 20, 60) == approx(np.full(best, 10 / best))
    assert tried[:2] == [20, 15] and (25 in tried) == (best > 17) and len(tried) < 12
