"""A policy that is added by the manual's recipe alone is priced by its own formula in each analysis, or refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hand_fits import SHAPE, two_makers
from pytest import approx
from scipy import integrate, optimize, stats
from support import warned

import bayestx
from bayestx import InputError
from bayestx.checks.case import job_under
from bayestx.checks.decision import other_law
from bayestx.checks.records import maintenance_history
from bayestx.decisions.interval import Rules, decide, optimum
from bayestx.decisions.job import POLICIES, Job
from bayestx.decisions.minimal_repair import MINIMAL_REPAIR, minimal_repair
from bayestx.decisions.policy import Costs, DrawnCosts, Mode, Policy
from bayestx.decisions.replacement import REPLACE, replacement
from bayestx.laws.combined import mixture
from bayestx.laws.stretched import Stretched
from bayestx.laws.weibull import Weibull

FEE, UPKEEP = 7.0, 0.02
LAW = {"shape": 2.5, "scale": 20}


def with_fee(law, costs):
    """Replacement, with a fee on top of each failure."""
    return replacement(law, replace(costs, failure=costs.failure + FEE))


def with_upkeep(law, costs):
    """Minimal repair, with a running cost that grows with age."""
    rate, idle = minimal_repair(law, costs)
    return (lambda interval: rate(interval) + UPKEEP * np.asarray(interval)), idle + np.inf


def with_squared_cost(law, costs):
    return replacement(law, replace(costs, failure=costs.failure**2))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    for policy in (
        Policy("fee", with_fee, repairs=False, work="swap", advice="Swap at {interval} whole {unit}"),
        Policy("aged", with_fee, repairs=False, work="swap", advice="Swap at {interval} {unit}", by_age=True),
        Policy("upkeep", with_upkeep, repairs=True, work="service", advice="Service every {interval} {unit}"),
        replace(REPLACE, name="copied", cost_rates=with_fee),
        replace(REPLACE, name="squared", cost_rates=with_squared_cost),
    ):
        monkeypatch.setitem(POLICIES, policy.name, policy)


def fee_rate(age, planned, failure, shape=2.5, scale=20):
    life = stats.weibull_min(shape, scale=scale)
    served = scale * stats.gamma(1 / shape).cdf((age / scale) ** shape) * life.mean() / scale
    return (planned * life.sf(age) + (failure + FEE) * life.cdf(age)) / served


def least(rate):
    return optimize.minimize_scalar(rate, bounds=(0.5, 60), options={"xatol": 1e-7}).x


def decision(plan):
    return plan.to_dict()["decision"]


def known():
    return bayestx.from_draws(LAW, time_unit="years")


def test_only_the_two_basic_formulas_count_as_basic():
    assert [name for name, policy in POLICIES.items() if policy.is_basic] == ["replace", "minimal-repair"]
    assert not replace(REPLACE, repairs=True).is_basic and not replace(MINIMAL_REPAIR, cost_rates=with_upkeep).is_basic


@pytest.mark.parametrize("policy", ["fee", "copied"])
def test_one_interval_with_its_saving_and_its_words(policy):
    plan, best = bayestx.plan(known(), 2, 3, policy, current_interval=5), least(lambda age: fee_rate(age, 2, 3))
    assert plan.interval == approx(best, rel=1e-4)
    assert plan.saving["mean"] == approx(fee_rate(5, 2, 3) - fee_rate(best, 2, 3), rel=1e-6)
    assert plan.headline == {"fee": "Swap at 9.86 whole years", "copied": "Replace at 9.86 years of age"}[policy]


def test_a_cheap_failure_does_not_rule_out_another_policy():
    plan = bayestx.plan(known(), 2, 1, "fee")
    assert plan.interval == approx(least(lambda age: fee_rate(age, 2, 1)), rel=1e-4)
    assert "A failure costs no more than prevention. Check that the costs are not swapped." in plan.warnings
    assert maintenance_history._lengthens(plan._decision, 5)


def test_a_range_of_costs_and_the_costs_for_which_the_advice_holds():
    found = decision(bayestx.plan(known(), 2, (10, 40), "fee"))
    assert found["interval"] == approx(least(lambda age: fee_rate(age, 2, found["costs"]["failure"])), rel=1e-4)
    assert found["band"]["lower"] == approx(least(lambda age: fee_rate(age, 2, 40)), rel=0.01)

    def extra(cost):
        return fee_rate(found["interval"], 2, cost) / fee_rate(least(lambda age: fee_rate(age, 2, cost)), 2, cost) - 1

    assert [extra(found["cost_sensitivity"][end]) for end in ("holds_from", "holds_to")] == approx(
        [0.05] * 2, abs=0.005
    )


def test_a_formula_that_is_not_linear_in_the_costs_takes_no_range():
    found = decision(bayestx.plan(known(), 2, 3, "squared"))
    assert found["interval"] == approx(least(lambda age: fee_rate(age, 2, 9 - FEE)), rel=1e-4)
    assert "cost_sensitivity" not in found
    with pytest.raises(InputError, match="no formula for a cost that is a range"):
        bayestx.plan(known(), 2, (3, 5), "squared")


def test_a_shared_job_is_priced_if_its_failures_cost_the_same():
    modes = Mode(Weibull.of(2.5, 20), 3.0), Mode(Weibull.of(2.5, 30), 3.0)
    scale = (20**-2.5 + 30**-2.5) ** -0.4
    assert Job(modes, 2, 0, POLICIES["fee"]).cost_rates()[0](9).item() == approx(fee_rate(9, 2, 3, scale=scale))
    upkeep = (2 + 3 * (9 / scale) ** 2.5) / 9 + UPKEEP * 9
    assert Job(modes, 2, 0, POLICIES["upkeep"]).cost_rates()[0](9).item() == approx(upkeep)


@pytest.mark.parametrize("policy", ["fee", "upkeep", "copied"])
def test_what_the_formula_cannot_price_is_refused(policy):
    law, effects = Weibull.of(2.5, 20), {"pm_effect": 0.4, "repair_effect": 0}
    attempts = {
        "one job against failures of different costs": Job(
            (Mode(law, 3), Mode(law, 4)), 2, 0, POLICIES[policy]
        ).cost_rates,
        "a mix of repairs and replacements": Job(
            (Mode(law, 3, np.full((1, 1), 0.5)),), 2, 0, POLICIES[policy]
        ).cost_rates,
        "planned work that does not make a part new": lambda: bayestx.plan(
            bayestx.from_draws(LAW | effects, "kijima2"), 2, 3, policy
        ),
        "a programme": lambda: bayestx.programme(known(), 2, 3, ages=[5], policy=policy),
    }
    for subject, attempt in attempts.items():
        with pytest.raises(InputError, match=f'The policy "{policy}" has no formula for {subject}. To price what'):
            attempt()


def test_repairs_that_remove_age_are_refused():
    fit = bayestx.from_draws(LAW | {"pm_effect": 1, "repair_effect": 0.5}, "kijima2")
    with pytest.raises(InputError, match=r"no formula for repairs that take some age off a part.*: policy=None"):
        bayestx.plan(fit, 2, 3, "upkeep")


def test_each_class_of_units_gets_the_policys_interval():
    fit = two_makers()
    scales = [kind.law.scale[0, 0] for kind in fit._basis.in_service.risks.classes]
    intervals = [least(lambda age, scale=scale: fee_rate(age, 2, 3, SHAPE, scale)) for scale in scales]
    assert intervals[1] > 1.2 * intervals[0]
    assert [kind["interval"] for kind in decision(bayestx.plan(fit, 2, 3, "fee"))["classes"]] == approx(
        intervals, rel=1e-3
    )


def test_the_checks_price_another_law_by_the_policy_in_the_users_unit_of_time():
    def rate(age):
        return (2 + 3 * (age / 10) ** 2.5) / age + UPKEEP * age

    advice = decide(Job.of(Weibull.of(2.5, 20), "upkeep", Costs(2, 3)), Rules())
    assert optimum(job_under(Weibull.of(2.5, 10), advice)).interval == approx(least(rate), rel=1e-4)
    extra, interval = other_law._regret(Weibull.of(2.5, 10 / 40), advice, 40)
    assert extra == approx(rate(advice.interval) / rate(least(rate)) - 1, abs=1e-3)
    assert interval == approx(least(rate), rel=0.04)


def test_under_repairs_a_weak_unit_stays_weak():
    law = mixture(Weibull.of(2, 20), 0.5, 0.3)
    assert MINIMAL_REPAIR.counting(law).cumulative_hazard(10).item() == approx(0.7 * 0.25 + 0.3 * 5)
    assert REPLACE.counting(law) is law


def test_a_stretched_law_is_the_law_with_its_scales_stretched():
    stretched = Stretched(mixture(Weibull.of(2.5, 0.5), 2, 0.3), 40).take(np.array([0]))
    plain = mixture(Weibull.of(2.5, 20), 2 / 40, 0.3)
    for one, other in ((stretched.first, plain), (stretched.repeating, plain.repeating)):
        assert one.knots() == approx(other.knots()) and one.final_hazard() == approx(other.final_hazard())
        assert one.hazard(9) == approx(other.hazard(9)) and one.reliability(9) == approx(other.reliability(9))
        assert one.service_time(0.05)(9) == approx(other.service_time(0.05)(9))


@pytest.mark.parametrize("discount", [0, 0.05])
def test_the_general_formula_agrees_with_quadrature(discount):
    def kept(age):
        return np.exp(-0.3 * (age / 20) ** 2 - (age / 30) ** 3 - discount * age)

    def rate(interval):
        failures = integrate.quad(lambda t: (5 * 2 * t / 20**2 + 9 * 3 * t**2 / 30**3) * kept(t), 0, interval)[0]
        return (2 * kept(interval) + failures) / integrate.quad(kept, 0, interval)[0]

    modes = Mode(Weibull.of(2, 20), 5, np.full((1, 1), 0.3)), Mode(Weibull.of(3, 30), 9)
    priced, idle = REPLACE.price(modes, 2, discount)
    assert (priced(12).item(), idle.item()) == approx((rate(12), rate(300)), rel=1e-6)


def test_under_minimal_repair_the_modes_add_and_share_one_job():
    rate, idle = MINIMAL_REPAIR.price((Mode(Weibull.of(1, 20), 5), Mode(Weibull.of(1, 30), 9)), 2, 0)
    assert (rate(4).item(), idle.item()) == approx((2 / 4 + 5 / 20 + 9 / 30, 5 / 20 + 9 / 30))
    assert minimal_repair(Weibull.of(1, 20), DrawnCosts(2, 5, 0.1))[1].item() == approx(5 / 20, rel=1e-6)


def test_a_study_with_its_baselines_priors_due_dates_and_report(write, tmp_path, monkeypatch):
    monkeypatch.setattr("bayestx.report.writers.outputs.summary_pdf", lambda *_: (b"", None))
    failed = stats.weibull_min(2.5, scale=20).ppf(np.linspace(0.02, 0.98, 25))
    lives = pd.DataFrame({"time": [*failed, 3, 25, 30], "event": [1] * 25 + [0] * 3})
    write(lives.to_csv(index=False))
    study = "data.file = 'data.csv'\nmodel = {engine = 'exact', draws = 400}\ncosts = {planned = 2, failure = 3}\n"
    results = bayestx.run(write(f"{study}forecast.horizon = 2\nplan.policy = 'fee'", "s.toml"), tmp_path / "out")
    (group,) = results["groups"]
    fit = bayestx.fit(lives, engine="exact", draws=400)
    same = decision(bayestx.plan(fit, 2, 3 + FEE, "replace"))
    for key in ("baselines", "sensitivity"):
        intervals = [[other["interval"] or 0 for other in each[key].values()] for each in (group["decision"], same)]
        assert intervals[0] == approx(intervals[1], rel=1e-3)
    assert "Swap at " in (tmp_path / "out" / "report.html").read_text("utf-8")

    assert "catch_up" not in group["decision"] and "due_in" not in group["forecast"]["units"][0]
    assert warned(group, 'The policy "fee" does not say that its jobs fall due by age, so no due dates')
    by_age = bayestx.plan(fit, 2, 3, "aged")
    assert decision(by_age)["catch_up"]["jobs"] == 2 and not warned(by_age, "fall due by age")
