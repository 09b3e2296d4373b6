import numpy as np
import pytest
import simulate
from pytest import approx
from scipy import optimize
from support import COOLER, OTHER_MODELS, inside, warned

import bayestx
from bayestx.decisions.equal_cycles import equal
from bayestx.decisions.life_cycle import Component, Severity, evaluate
from bayestx.decisions.schedule import Horizon, plan_component
from bayestx.laws.virtual_age import Effect, decay_from_costs
from bayestx.laws.weibull import Weibull

YANG, DECAY = Weibull.of(2.2826, 5227.6844), float(decay_from_costs(1000, 50_000, 10, 0.05))


def component(
    law=YANG, rule="decaying", factor=DECAY, costs=(1000, 40_000, 50_000), limit=None, hazard=None, **options
):
    effect = Effect(rule, np.full((len(law), 1), factor))
    return Component((Severity("all", law, effect, costs[1], limit, hazard),), costs[0], costs[2], **options)


def uncertain(draws=600):
    rng = np.random.default_rng(0)
    return Weibull.of(rng.lognormal(np.log(2.3), 0.07, draws), rng.lognormal(np.log(5200), 0.05, draws))


def summary(plan):
    return plan.cycles, plan.defects.mean, plan.cost.mean


def test_the_worked_case():
    assert approx(0.922681, abs=1e-6) == DECAY
    free, limited = (plan_component(component(limit=limit), Horizon(3285, 30)) for limit in (None, 0.02))
    assert summary(free.current) == approx((109, 0.268937, 168_757.46), rel=5e-6)
    assert summary(free.equal.schedule) == approx((3, 0.105521, 56_220.82), rel=5e-6)
    assert summary(limited.equal.schedule) == approx((9, 0.077632, 61_105.26), rel=1e-5)
    assert limited.unequal.schedule.intervals == approx([846, 714, 617, 561, 547], abs=0.6)
    assert limited.unequal.schedule.cost.mean == approx(57_032.23, abs=0.05)
    assert (limited.recommended, limited.unequal.optimum) == ("unequal", True)


def test_the_papers_counts_round_up_and_leave_out_the_last_cycle():
    assert evaluate(component(paper_counts=True), equal(3285, 4)).cost().item() == 3 * 1000 + 3 * 40_000 + 50_000


@pytest.mark.parametrize("rule", ["decaying", "kijima1", "kijima2"])
def test_a_perfect_action_is_the_minimal_repair_policy(rule):
    perfect = component(Weibull.of(2.5, 1000), rule, 1.0, (1, 5, 1))
    found = plan_component(perfect, Horizon(10 * 446.658))
    assert found.equal.schedule.cycles == 10
    assert found.equal.schedule.cost_rate.mean == approx(0.00373141, rel=1e-5)
    assert found.unequal.schedule.intervals == approx([446.658] * 10, rel=1e-3)
    assert plan_component(perfect, Horizon(unequal=False)).equal.interval == approx(446.658, rel=1e-3)


@pytest.mark.parametrize("rule", ["decaying", "kijima1", "kijima2"])
def test_a_useless_action_is_never_taken(rule):
    useless = component(Weibull.of(2.5, 1000), rule, 0.0, (0.01, 5, 1))
    assert plan_component(useless, Horizon(3000)).unequal.schedule.cycles == 1
    free = plan_component(useless, Horizon())
    assert (free.equal.schedule.cycles, free.period) == (1, approx(446.658, rel=1e-3))


@pytest.mark.parametrize(("rule", "discount"), [("decaying", 0), ("kijima1", 0.05), ("kijima2", -0.03)])
def test_simulating_event_by_event_gives_the_expected_defects_and_cost(rule, discount):
    rng, plan, runs = np.random.default_rng(1), [6.0, 5.0, 3.0, 4.0], 4000
    defects, cost = np.zeros((2, runs))
    for run in range(runs):
        clock = age = 0.0
        for i, length in enumerate(plan, 1):
            served = simulate.wait(rng, 2.5, 6, age)
            while served < length:
                defects[run] += 1
                cost[run] += 7 * np.exp(-discount * (clock + served))
                served += simulate.wait(rng, 2.5, 6, age + served)
            clock, age = clock + length, age + length
            age -= {"decaying": 0.7**i * length, "kijima1": 0.7 * length, "kijima2": 0.7 * age}[rule]
            cost[run] += (2 if i < len(plan) else 20) * np.exp(-discount * clock)
    outcome = evaluate(component(Weibull.of(2.5, 6), rule, 0.7, (2, 7, 20), discount=discount), np.array([plan]))
    assert outcome.defects.sum() == approx(defects.mean(), abs=3.5 * defects.std() / runs**0.5)
    assert outcome.cost().item() == approx(cost.mean(), abs=3.5 * cost.std() / runs**0.5)


def test_limits_hold_with_their_probability_where_a_point_estimate_breaks_them():
    subject = component(uncertain(), limit=0.02, confidence=0.95)
    found = plan_component(subject, Horizon(3285, 30), {"mle": component(Weibull.of(2.3, 5200), limit=0.02)})
    for kind in ("equal", "unequal"):
        worst = evaluate(subject, np.array([found.by_kind[kind].schedule.intervals])).defects.max(axis=-1)
        assert (1 - np.exp(-worst) <= 0.02).mean() >= 0.95
        assert found.by_kind[kind].baselines["mle"].break_probability > 0.35
        assert sum(found.by_kind[kind].schedule.intervals) == approx(3285)
    assert found.unequal.schedule.cost.mean < found.equal.schedule.cost.mean
    assert found.equal.band.lower < found.equal.band.upper
    assert (found.unequal.bands.lower < found.unequal.bands.upper).all()


@pytest.mark.parametrize("limit", [None, 0.05, 0.011, 0.007])
def test_the_scan_finds_what_trying_every_number_of_cycles_finds(limit):
    subject = component(uncertain(50), costs=(10, 40_000, 50_000), limit=limit)
    outcomes = {cycles: evaluate(subject, equal(3285, cycles)) for cycles in range(1, 401)}
    allowed = {
        n: found.cost().mean()
        for n, found in outcomes.items()
        if not limit or (found.strain.max(axis=-1) <= 1).mean() >= 0.9
    }
    assert plan_component(subject, Horizon(3285, unequal=False)).equal.schedule.cycles == min(allowed, key=allowed.get)


def test_a_free_period_beats_every_fixed_one():
    subject = component(uncertain(100), limit=0.05, discount=0.04 / 365)
    free = plan_component(subject, Horizon(unequal=False)).equal
    fixed = [plan_component(subject, Horizon(period, unequal=False)).equal for period in np.linspace(2000, 9000, 15)]
    assert free.optimum
    assert free.schedule.cost_rate.mean <= min(
        plan.schedule.cost_rate.mean for plan in fixed if plan.schedule.limits_met
    )


def test_a_cap_on_the_hazard():
    found = plan_component(component(hazard=6e-5), Horizon(3285))
    assert found.equal.schedule.cycles > 3
    assert max(found.curves.hazard.median) <= 6e-5


def test_a_failed_optimiser_is_never_reported_as_an_optimum(monkeypatch):
    monkeypatch.setattr(optimize, "minimize", lambda _, start, **__: optimize.OptimizeResult(x=start, success=False))
    found = plan_component(component(limit=0.02), Horizon(3285))
    assert (found.recommended, found.unequal.optimum, found.unequal.intervals) == ("equal", False, None)


def test_a_search_that_ends_at_its_bounds_is_no_optimum():
    assert not plan_component(component(Weibull.of(0.8, 5000)), Horizon()).equal.optimum


def study(write, life_cycle, data=COOLER, model='engine = "exact"\ndraws = 400'):
    text = (
        f"[data]\nfile = '{data}'\n[model]\n{model}\n[costs]\nplanned = 1\nfailure = 40\noverhaul = "
        f"50\n[life_cycle]\n{life_cycle}"
    )
    path = write(text, "study.toml")
    return bayestx.run(path, path.parent / "out")["life_cycle"][0]


def test_an_impossible_limit_gives_the_nearest_plan_and_is_named(write, tmp_path):
    found = study(
        write, "overhaul_period = 3285\nmax_defect_probability = [4e-7, 6e-7]\neffect = [0.7, 0.9]\nmax_cycles = 20"
    )
    assert (found["equal"]["cycles"], found["equal"]["optimum"], found["equal"]["limits_met"]) == (20, False, False)
    assert warned(found, "No plan keeps the limit of 0.0001%")
    assert warned(found, "assumed, not learned")
    first_page = (tmp_path / "out" / "report.html").read_text("utf-8").partition('id="evidence"')[0]
    assert "No plan meets the reliability limit" in first_page
    assert (found["effects"][0]["lower"], found["effects"][0]["upper"]) == approx((0.7, 0.9), abs=0.02)


def test_a_plan_needs_to_know_what_an_action_achieves(write):
    with pytest.raises(bayestx.InputError, match="do not show what a preventive action achieves"):
        study(write, "overhaul_period = 3285")


@OTHER_MODELS
def test_a_history_supplies_the_effect(write):
    events = simulate.histories(np.random.default_rng(2), 3, 10, units=50, until=40, pm_every=7, pm=0.8)
    found = study(
        write,
        "overhaul_period = 30\nunequal = false\nmax_cycles = 30",
        write(events.to_csv(index=False)),
        'name = "kijima1"\ndraws = 2000',
    )
    assert not found["effects"][0]["assumed"]
    assert inside(0.8, found["effects"][0])
    assert not warned(found, "assumed")
