"""Costs that are known only as a range, and the cost of catching up."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats
from support import COOLER, QUICK

import bayestx
from bayestx.results.base import to_json
from bayestx.study.inputs import read_inputs
from bayestx.study.run import run_study

SIGMA = math.log(3) / 2 / stats.norm.ppf(0.95)
BELIEF = stats.lognorm(SIGMA, scale=math.sqrt(200 * 600))
LAW = {"shape": 2.5, "scale": 40}


def rate(interval, failure):
    """Under minimal repair, with a planned cost of 25."""
    return (25 + failure * (interval / 40) ** 2.5) / interval


def best(failure):
    return 40 * (25 / (1.5 * failure)) ** (1 / 2.5)


@pytest.fixture(autouse=True)
def no_pages(monkeypatch):
    """They have tests of their own."""
    monkeypatch.setattr("bayestx.report.writers.outputs.render", lambda *_: "")
    monkeypatch.setattr("bayestx.report.writers.outputs.summary_pdf", lambda *_: (b"", None))


@pytest.fixture(scope="module")
def decision():
    fit = bayestx.from_draws(LAW)
    return bayestx.plan(fit, 25, (200, 600), "minimal-repair", current_interval=30).to_dict()["decision"]


def test_the_interval_is_for_the_expected_cost_and_the_bands_are_for_the_range(decision):
    interval = best(BELIEF.mean())
    assert decision["interval"] == approx(interval, rel=1e-4)
    assert (decision["band"]["lower"], decision["band"]["upper"]) == approx((best(600), best(200)), rel=5e-3)
    savings = [rate(30, failure) - rate(interval, failure) for failure in (200, BELIEF.mean(), 600)]
    assert [decision["saving"][end] for end in ("lower", "mean", "upper")] == approx(savings, rel=0.01)


def test_the_costs_for_which_the_advice_holds_and_the_worth_of_knowing_them(decision):
    def regret(failure):
        return rate(decision["interval"], failure) - rate(best(failure), failure)

    ends = [
        optimize.brentq(lambda c: regret(c) / rate(best(c), c) - 0.05, *within) for within in ((20, 360), (370, 5000))
    ]
    found = decision["cost_sensitivity"]
    assert [found["holds_from"], found["holds_to"]] == approx(ends, rel=0.04)
    assert (found["value_of_costs"], decision["value_of_information"]) == (approx(BELIEF.expect(regret), rel=0.1), 0)


def test_running_to_failure_holds_up_to_some_cost():
    found = bayestx.plan(bayestx.from_draws(LAW), 25, 26).to_dict()["decision"]["cost_sensitivity"]
    plan = bayestx.plan(bayestx.from_draws(LAW), 25, found["holds_to"])
    assert (found["holds_from"], plan.saving["share"]) == (0, approx(1 - 1 / 1.05, abs=0.005))


def test_the_command_and_the_study_take_ranges(cli, write):
    plan = cli("plan", COOLER, *QUICK, "--cost-planned", "1", "--cost-failure", "3:9").json
    study = (
        f"data.file = '{COOLER}'\nmodel = {{engine = 'exact', draws = 400}}\ncosts = {{planned = 1, failure = [3, 9]}}"
    )
    of_study = cli("run", write(study, "s.toml"), "--json").json["groups"][0]["decision"]
    assert of_study["saving"] == plan["groups"][0]["decision"]["saving"]
    assert of_study["cost_sensitivity"]["failure"]["upper"] == approx(9, rel=0.01)
    for wrong, remedy in (
        ("9:3", "lower end first"),
        ("3,000", "a number or a range"),
        ("1:2:3", "two ends"),
        ("0:2", "above 0"),
    ):
        found = cli("plan", COOLER, "--cost-planned", "1", "--cost-failure", wrong)
        assert (found.code, remedy in found.err) == (2, True), found.err


def test_a_forecasts_budget_holds_the_range():
    fit = bayestx.from_draws({"shape": 1, "scale": 10})
    budget = bayestx.forecast(fit, 1, cost_failure=(200, 600), ages=[1] * 20_000).to_dict()["forecast"][
        "first_failures"
    ]
    assert [budget["budget"][end] / budget["mean"] for end in ("lower", "mean", "upper")] == approx(
        [200, BELIEF.mean(), 600], rel=0.04
    )


def test_a_life_cycles_saving_holds_the_range(write):
    def plan(failure):
        study = f"""data.file = '{COOLER}'\nmodel = {{engine = 'exact', draws = 400}}
            costs = {{planned = 10, overhaul = 100, failure = {failure}}}
            [life_cycle]
            overhaul_period = 9000\ncurrent_interval = 3000\neffect = 0.9\nrule = "kijima2"\nunequal = false"""
        return to_json(run_study(read_inputs(write(study, "s.toml"))).results.life_cycle[0])

    sure, ranged = plan(BELIEF.mean()), plan([200, 600])
    assert ranged["equal"]["cycles"] == sure["equal"]["cycles"]
    assert ranged["equal"]["saving"]["mean"] == approx(sure["equal"]["saving"]["mean"], rel=0.02)
    assert ranged["equal"]["saving"]["upper"] > 3 * ranged["equal"]["saving"]["lower"]
    assert sure["equal"]["saving"]["upper"] < 2 * sure["equal"]["saving"]["lower"]
    assert (
        ranged["cost_sensitivity"]["holds_from"]
        < BELIEF.mean()
        < ranged["cost_sensitivity"]["holds_to"]
        < 20 * BELIEF.mean()
    )


def test_the_cost_of_catching_up_stands_beside_the_saving(cli, write):
    ages = np.arange(1.0, 61)
    lives = pd.DataFrame(
        {"time": np.r_[ages, 40 * np.random.default_rng(0).weibull(4, 30) + 20], "event": [0] * 60 + [1] * 30}
    )
    write(lives.to_csv(index=False))
    plan = bayestx.plan(bayestx.fit(lives, engine="exact", draws=400), 25_000, 400_000)
    overdue = int((ages > plan.interval).sum())
    assert 10 < overdue == plan.to_dict()["decision"]["catch_up"]["jobs"]
    study = (
        "data.file = 'data.csv'\nmodel = {engine = 'exact', draws = 400}\ncosts = {planned = 25000, failure = 400000}"
    )
    for text in (repr(plan), cli("run", write(study, "s.toml")).out):
        assert f"{overdue} jobs are overdue. Catching up costs {25_000 * overdue:,}" in text
    assert (
        f"Catching up on {overdue} overdue jobs"
        in cli("plan", "data.csv", *QUICK[:4], "--cost-planned", 25, "--cost-failure", 400).out
    )
