"""Work programmes, against published values, brute force and a simulator that shares no code with them."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
import utility
from following import Truth, follow
from pytest import approx
from scipy import integrate, stats
from support import inside, warned
from utility import Design, Utility

import bayestx
from bayestx import InputError
from bayestx.decisions.programme.problem import Problem
from bayestx.decisions.programme.search import solve

REFERENCE = {
    "A": (Truth(3.5, 55, 25, 400, 1), [52, 44, 37, 30, 22, 15]),
    "B": (Truth(2.6, 34, 30, 120, 0), [48, 35, 26, 18]),
    "C": (Truth(2.1, 24, 15, 20, 0), [56, 40, 28]),
}


def programme_of(parts, unit="years", per_year=1.0, **options):
    """For laws that are known."""
    fits = {
        name: bayestx.from_draws({"shape": truth.shape, "scale": truth.scale * per_year}, time_unit=unit)
        for name, (truth, _) in parts.items()
    }
    settings = {
        "cost_planned": {name: truth.planned for name, (truth, _) in parts.items()},
        "cost_failure": {name: truth.failure for name, (truth, _) in parts.items()},
        "policy": {name: "replace" if truth.replaced else "minimal-repair" for name, (truth, _) in parts.items()},
        "ages": {name: np.multiply(ages, per_year) for name, (_, ages) in parts.items()},
        "discount_rate": 0.04,
    }
    return bayestx.programme(fits, **settings | options)


@pytest.fixture(autouse=True)
def one_budget(monkeypatch):
    """The curve of other budgets takes most of a programme's time. The module's fixtures are made with it."""
    monkeypatch.setattr(
        "bayestx.analyses.programme.planning._other_budgets", lambda problem, plan, *_: [(problem.limits[0], plan)]
    )


@pytest.fixture(scope="module")
def unlimited():
    return programme_of(REFERENCE, years=2).to_dict()


def test_with_no_budget_the_curve_runs_from_nothing_to_all_that_is_needed(unlimited):
    needed = [year["cost"] for year in unlimited["years"]]
    levels = np.geomspace(np.mean(needed) / 4, 0.8 * max(needed), 6)
    assert [point["budget"] for point in unlimited["budget_curve"][:-1]] == approx([0, *levels])
    assert unlimited["budget_curve"][-1]["present_cost"] == unlimited["present_cost"]


@pytest.fixture(scope="module")
def reference():
    return programme_of(REFERENCE, years=4, budget=60).to_dict()


def test_the_reference_case(reference):
    truth = REFERENCE["A"][0]
    assert truth.best(0.04) == approx((21.36, 31.06), abs=0.01)
    assert truth.waiting(52, 2, 0.04, 31.06) == approx(91.47, abs=0.01)
    others = reference["alternatives"]
    costs = reference, others["oldest_first"], others["no_work"], reference["budget_curve"][-1]
    assert [each["present_cost"] for each in costs] == approx([863.33, 877.12, 1063.78, 798.51], abs=0.015)
    assert (reference["optimal"], reference["gap"], reference["first_year_peak"]) == (True, 0, 290)
    assert reference["saving"]["mean"] == approx(1063.78 - 863.33, abs=0.02)


def test_more_money_is_never_worse_and_the_curve_passes_through_the_programme(reference):
    curve = reference["budget_curve"]
    assert (np.diff([point["present_cost"] for point in curve]) <= 1e-9).all()
    own, more = next(pair for pair in itertools.pairwise(curve) if pair[0]["share"] == 1)
    assert (own["present_cost"], own["failures"]) == (reference["present_cost"], reference["failures"])
    extra = 15 * sum(math.exp(-0.04 * year) for year in range(4))
    assert reference["worth_of_more"] == approx((own["present_cost"] - more["present_cost"]) / extra)


def test_the_unit_of_time_and_of_money_change_nothing(reference):
    dearer = {
        name: (Truth(t.shape, t.scale, 1e4 * t.planned, 1e4 * t.failure, t.replaced), a)
        for name, (t, a) in REFERENCE.items()
    }
    other = programme_of(dearer, "days", 365.25, years=4, budget=60e4).to_dict()
    assert other["present_cost"] == approx(1e4 * reference["present_cost"], rel=1e-6)
    assert [(job["unit"], job["year"]) for job in other["jobs"]] == [
        (job["unit"], job["year"]) for job in reference["jobs"]
    ]


@pytest.mark.parametrize("seed", range(4))
def test_brute_force_finds_nothing_cheaper(seed):
    """The repaired parts have intervals of about two years, so they are renewed more than once."""
    rng = np.random.default_rng(seed)
    parts = {
        "replaced": (Truth(rng.uniform(2, 4), 40, 20, rng.uniform(100, 300), 1), rng.uniform(10, 50, 2)),
        "repaired": (Truth(rng.uniform(2, 3), 4, rng.integers(8, 16), 35, 0), rng.uniform(0, 5, 2)),
    }
    budget, patterns = rng.integers(10, 45, 3), list(itertools.product([0, 1], repeat=3))
    options = [
        [
            (truth.present_cost(age, np.flatnonzero(jobs).tolist(), 3, 0.04, best), truth.planned * np.array(jobs))
            for jobs in patterns
        ]
        for truth, ages in parts.values()
        for best in [truth.best(0.04)]
        for age in ages
    ]
    least = min(
        sum(cost for cost, _ in plan)
        for plan in itertools.product(*options)
        if (sum(spend for _, spend in plan) <= budget).all()
    )
    found = programme_of(parts, years=3, budget=budget).to_dict()
    assert (found["present_cost"], found["optimal"]) == (approx(least, rel=1e-4), True)


def random_problem(rng, parts, years):
    legs = [
        rng.uniform(0, 30, (years + 1 - origin, parts)) + 9 * np.arange(years + 1 - origin)[:, None] ** 2
        for origin in range(years + 1)
    ]
    limits = np.array([rng.uniform(1, 8, years), rng.uniform(0.3, 1, years), rng.uniform(0.2, 0.5, years)]) * parts
    limits[rng.random(3) < 0.3] = np.inf
    unit, worth = np.arange(parts) // rng.integers(1, 4), 0.95 ** np.arange(years)
    saving, committed = rng.choice([0, 4.0]), np.zeros((years, parts), dtype=bool)
    return Problem(legs, rng.uniform(5, 20, parts), unit, saving, worth, committed, limits, 40.0 * parts)


def by_hand(problem, plan):
    """A plan's value, or infinity if it breaks a limit."""
    value = 0.0
    for part, jobs in enumerate(plan.T):
        stops = [-1, *np.flatnonzero(jobs), len(plan)]
        value += sum(problem.legs[start + 1][end - start - 1, part] for start, end in itertools.pairwise(stops))
    for year, jobs in enumerate(plan):
        outages = len(set(problem.unit[jobs]))
        saved = problem.outage_saving * (jobs.sum() - outages)
        if (np.array([problem.cost[jobs].sum() - saved, jobs.sum(), outages]) > problem.limits[:, year] + 1e-9).any():
            return np.inf
        value -= saved * problem.worth[year]
    return value


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_agrees_under_shared_outages_and_every_limit(seed):
    problem = random_problem(np.random.default_rng(seed), parts=5, years=2)
    least = min(by_hand(problem, np.reshape(plan, (2, 5))) for plan in itertools.product([False, True], repeat=10))
    solution = solve(problem)
    assert (by_hand(problem, solution.plan), solution.gap) == (approx(least), 0)


@pytest.mark.parametrize("seed", range(4))
def test_a_large_plan_keeps_every_limit_and_its_bound_holds(seed, monkeypatch):
    problem = random_problem(np.random.default_rng(seed), parts=40, years=3)
    rough, quick = solve(problem, rough=True), solve(problem)
    monkeypatch.setattr("bayestx.decisions.programme.integer.FEW_PARTS", 40)
    best = by_hand(problem, solve(problem).plan)
    for solution in (rough, quick):
        assert (
            by_hand(problem, solution.plan) - solution.gap - 1e-2
            <= best
            <= by_hand(problem, solution.plan) + 1e-6
            < np.inf
        )


@pytest.mark.parametrize("course", ["programme", pytest.param("today", marks=pytest.mark.slow)])
def test_the_years_are_those_of_a_simulator_that_follows_the_list(course):
    """Short lives, so that parts are replaced, renewed again and dropped from the list within the years."""
    rng = np.random.default_rng(1)
    parts = {
        "fan": (Truth(2.5, 7, 10, 45, 1), rng.uniform(0, 9, 12)),
        "pump": (Truth(2.2, 5, 8, 14, 0), rng.uniform(0, 7, 12)),
    }
    every = {"fan": 5.5, "pump": 2.5} if course == "today" else dict.fromkeys(parts, math.inf)
    result = programme_of(parts, years=8, budget=45, current_interval={"fan": 5.5, "pump": 2.5}).to_dict()
    jobs, outcomes = defaultdict(dict), np.zeros((600, 3, 8))
    for job in result["jobs"] if course == "programme" else ():
        jobs[job["group"], int(job["unit"]) - 1][job["year"] - 1] = job["cost"]
    for name, (truth, ages) in parts.items():
        interval = truth.best(0.04)[0]
        for outcome, (place, age) in itertools.product(outcomes, enumerate(ages)):
            spend, failures = follow(truth, age, jobs[name, place], 8, rng, interval, every[name])
            outcome += [spend, failures, truth.failure * failures]
    years = (result if course == "programme" else result["alternatives"]["today"])["years"]
    for key, values in zip(("spend", "failures", "failure_cost"), outcomes.transpose(1, 2, 0), strict=True):
        means, lower, upper = np.array([[year[key][end] for end in ("mean", "lower", "upper")] for year in years]).T
        assert (np.abs(means - values.mean(axis=1)) <= 4 * values.std(axis=1) / 600**0.5 + 1e-9).all(), key
        if key == "failure_cost":
            assert 0.87 < ((lower[:, None] - 1e-6 <= values) & (values <= upper[:, None] + 1e-6)).mean() < 0.96


def test_spares_cover_the_years_failures():
    truth, ages = Truth(2, 10, 50, 10, 0), [20.0] * 30
    result = programme_of({"pump": (truth, ages)}, years=3, budget=0, lead_time=2).to_dict()
    expected = 30 * (truth.hazard(22) - truth.hazard(20))
    assert result["years"][0]["spares"]["pump"] == approx(stats.poisson.ppf(0.95, expected), abs=1)


def test_a_budget_too_small_for_any_job_says_so(monkeypatch):
    monkeypatch.undo()  # the headline asks the curve what more money would buy
    result = programme_of(REFERENCE, years=3, budget=14)
    assert result.jobs.empty and "No job fits" in result.headline
    assert result.to_dict()["trust"]["alerts"][0] == "The budget is too small for any job."


def test_committed_jobs_are_kept_or_the_budget_is_said_to_be_too_small():
    young = [{"unit": 6, "group": "a", "year": 2}]
    jobs = programme_of(REFERENCE, years=3, budget=30, committed=young).jobs
    assert jobs[jobs.year == 2][["unit", "group", "committed"]].to_numpy().tolist() == [["6", "A", True]]
    with pytest.raises(InputError, match="In year 2 the committed jobs alone need 25, and the budget is 20"):
        programme_of(REFERENCE, years=3, budget=[60, 20, 60], committed=young)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": [1, 2]}, "2 entries for 10 years"),
        ({"budget": -1}, "0 or more"),
        ({"budget": float("nan")}, "0 or more"),
        ({"years": 2.5}, "whole number"),
        ({"outage_saving": 15}, "cheapest job costs 15"),
        ({"committed": [{"unit": 1, "year": 1}]}, "add its group"),
        ({"committed": [{"unit": 9, "group": "A", "year": 1}]}, 'no unit "9"'),
        ({"committed": [{"unit": 1, "group": "A", "year": 11}]}, "from 1 to 10"),
        ({"current_interval": {"D": 5}}, 'no group, for current_interval, "D"'),
        ({"failure_column": "cost"}, "table of the units"),
        ({"budgets": 5}, 'no argument "budgets"'),
    ],
)
def test_bad_requests_name_the_remedy(options, message):
    with pytest.raises(InputError, match=message):
        programme_of(REFERENCE, **options)


def test_a_reliability_limit_comes_before_the_cost():
    truth = REFERENCE["A"][0]
    longest = 55 * (-math.log(0.995)) ** (1 / 3.5)
    jobs = programme_of({"A": (truth, [10.0])}, years=8, min_reliability=0.995).jobs
    assert jobs.year.tolist() == [1 + math.floor(longest - 10)]
    assert warned(
        programme_of({"A": (truth, [10.0, 11.0])}, years=8, budget=0, min_reliability=0.995), "2 parts will run past"
    )


def test_no_discount_rate_is_the_limit_of_a_small_one():
    plain, small = (
        programme_of(REFERENCE, years=4, budget=60, discount_rate=rate).saving["mean"] for rate in (0, 1e-4)
    )
    assert plain == approx(small, rel=2e-3)


COOLERS = Utility((Design(2.6, 30),), 30, 120, units=80)


def register_and_log(**columns):
    register, log = utility.records(COOLERS, 0)
    return register[["unit", "commissioned"]].assign(**columns), log


def fit_of(register, log, **options):
    return bayestx.fit(log, register=register, records=utility.RECORDS, engine="exact", draws=400, **options)


def oldest(register, count):
    return register.sort_values("commissioned").unit[:count].tolist()


def test_a_units_own_costs_move_it_in_the_queue():
    register, log = register_and_log(loss=120.0, job=30.0)
    dear, critical = oldest(register, 1)[0], oldest(register, 45)[-1]
    register.loc[register.unit == critical, "loss"], register.loc[register.unit == dear, "job"] = 1500, 95
    fit = fit_of(register, log)
    alike = bayestx.programme(fit, 30, 120, years=2, budget=90).jobs
    own = bayestx.programme(fit, 30, 120, years=2, budget=90, failure_column="loss", planned_column="job").jobs
    assert (alike.unit[0], critical in set(alike.unit)) == (dear, False)
    assert (own.unit[0], dear in set(own.unit)) == (critical, False)


@pytest.mark.parametrize(
    ("cell", "message"), [("high", 'row 4, column "loss": "high" is not a number'), (0, "a cost of 0")]
)
def test_a_bad_cost_names_its_row(cell, message, tmp_path):
    register, log = register_and_log(loss=[120, 130, cell, *[None] * 77])
    register.to_csv(tmp_path / "register.csv", index=False)
    with pytest.raises(InputError, match=message):
        bayestx.programme(fit_of(tmp_path / "register.csv", log), 30, 120, failure_column="loss")


@pytest.mark.parametrize("header", ["retired", "Planned retirement"])
def test_no_work_is_planned_on_a_unit_about_to_retire_and_it_fails_no_more_after(header):
    register, log = register_and_log()
    leaving = oldest(register, 10)
    register[header] = np.where(register.unit.isin(leaving), "2025-02-01", None)
    staying, retiring = (
        bayestx.programme(fit_of(table, log), 30, 120, years=3, budget=300)
        for table in (register.drop(columns=header), register)
    )
    assert set(leaving) <= set(staying.jobs.unit) and not set(leaving) & set(retiring.jobs.unit)
    register[header] = "2026-01-01"
    assert bayestx.programme(fit_of(register, log), 30, 120, years=3).summary().failures.tolist()[1:] == approx(
        [0, 0], abs=0.02
    )


def test_the_cost_up_to_a_retirement_is_its_integral():
    register, log = register_and_log(retired="2033-01-01")
    fit = bayestx.from_draws(
        {"shape": 2.6, "scale": 30}, "power-law", data=log, register=register, records=utility.RECORDS
    )
    ages = (pd.Timestamp("2025-01-01") - pd.to_datetime(register.commissioned)).dt.days.to_numpy() / 365.25
    failures = integrate.quad(lambda t: np.exp(-0.04 * t) * (2.6 / 30 * ((ages + t) / 30) ** 1.6).sum(), 0, 8)[0]
    result = bayestx.programme(fit, 30, 120, years=10, budget=0, discount_rate=0.04).to_dict()
    assert result["present_cost"] == approx(120 * failures, rel=2e-3)


def test_a_saving_gathers_a_units_jobs_into_one_outage():
    register, log = register_and_log()
    fits = {
        name: bayestx.from_draws(
            {"shape": 2.6, "scale": scale}, "power-law", data=own, register=register, records=utility.RECORDS
        )
        for name, scale, own in (("cooler", 30, log), ("pump", 39, log[::2]))
    }
    apart, together = (
        bayestx.programme(fits, 30, 120, years=4, budget=300, outage_saving=saving).to_dict() for saving in (0, 20)
    )

    def further_jobs(result):
        return sum(year["jobs"] - year["outages"] for year in result["years"])

    assert further_jobs(together) > further_jobs(apart) + 10
    assert sum(job["cost"] for job in together["jobs"]) == 30 * len(together["jobs"]) - 20 * further_jobs(together)
    assert all(year["cost"] <= 300 for year in together["years"])
    assert bayestx.programme(fits, 30, 120, years=4, max_outages=3, max_jobs=5).summary().jobs.tolist() == [5] * 4


def test_ranges_of_costs_widen_the_money_and_leave_the_jobs():
    mean = math.sqrt(200 * 600) * math.exp((math.log(3) / 3.2897) ** 2 / 2)
    parts = {"A": (Truth(3.5, 55, 25, mean, 1), np.linspace(20, 55, 400))}
    sure, ranged = (
        programme_of(parts, years=3, budget=500, cost_failure=cost).to_dict() for cost in (mean, (200, 600))
    )
    assert ranged["present_cost"] == approx(sure["present_cost"], rel=1e-4)
    width = [each["failure_cost"]["upper"] - each["failure_cost"]["lower"] for each in (sure, ranged)]
    assert width[1] > 1.6 * width[0] and inside(ranged["saving"]["mean"], ranged["saving"])


def test_a_component_whose_fit_is_overruled_is_left_out():
    hidden = Utility((Design(3, 9),), 30, 120, every=6, work_logged=(0, 0))
    fits = {"cooler": fit_of(*register_and_log()), "tap changer": fit_of(*utility.records(hidden, 0))}
    result = bayestx.programme(fits, 30, 120, years=3, current_interval={"tap changer": 6})
    assert set(result.jobs.group) == {"cooler"} and "left-out" in result.to_dict()["trust"]["causes"]
    with pytest.raises(InputError, match="support no programme"):
        bayestx.programme(fits["tap changer"], 30, 120, current_interval=6)


def test_under_a_reliability_limit_the_oldest_come_first():
    parts = {"A": (REFERENCE["A"][0], np.linspace(14, 50, 40))}
    jobs = programme_of(parts, years=6, budget=100, min_reliability=0.995).jobs
    assert jobs.unit.astype(int).tolist() == list(range(40, 16, -1))


def test_a_part_that_cannot_wait_for_its_committed_job_is_named():
    result = programme_of({"A": (REFERENCE["A"][0], [70.0])}, years=4, committed=[{"unit": 1, "year": 3}])
    assert result.jobs.year.tolist() == [1, 3] and warned(result, "Bring those orders forward")


def test_a_severity_that_has_not_occurred_ends_as_the_others_do():
    register, log = utility.records(
        Utility((Design(1, 30),), 3, 5, units=100, replaced=1.0, early_replacements=True), 0
    )
    other = log[:5].assign(component="Other", severity="major")
    fits = fit_of(
        register[["unit", "commissioned"]], pd.concat([log, other]), model="power-law", by=["component", "severity"]
    )
    decision = bayestx.plan(fits, 3, 5, discount_rate=0.04)["Part / normal"].to_dict()["decision"]
    assert (decision["action"], decision["run_to_failure_cost_rate"]) == ("run-to-failure", approx(5 / 30, rel=0.3))


def test_money_that_buys_no_whole_job_does_not_count_as_a_gap():
    parts = {"B": (REFERENCE["B"][0], np.linspace(10, 50, 200))}
    odd, even = (programme_of(parts, years=5, budget=budget).to_dict() for budget in (149, 120))
    assert (odd["present_cost"], odd["optimal"]) == (approx(even["present_cost"]), True)


def test_planned_retirements_that_cannot_be_read_stop_nothing():
    fit = fit_of(*register_and_log(**{"Planned retirement": ["soon", "2030-01-01", *[None] * 78]}))
    assert warned(fit, '"soon" is not a date') and warned(fit, "no planned retirement is counted")


def test_a_saving_that_rests_on_rare_futures_says_so():
    draws = {"shape": [1.5] * 98 + [6] * 2, "scale": [30] * 98 + [12] * 2}
    fit = bayestx.from_draws(draws, time_unit="years")
    work = bayestx.programme(fit, 10, 5, years=5, ages=[25] * 5, policy="minimal-repair")
    assert warned(work, "a few rare, very costly futures")
