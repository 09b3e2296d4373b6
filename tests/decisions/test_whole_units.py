"""Programmes for whole transformers, against brute force and an independent simulator."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from following import REFURBISHMENT, TANK, Truth, WholeFleet
from pytest import approx

import bayestx
from bayestx import InputError
from bayestx.analyses.programme import planning
from bayestx.decisions.programme.search import Solution, closest_to, solve

RATE = 0.04
TRUTHS = {TANK: Truth(4, 50, 300, 1100, 1), "Bushing": Truth(3.5, 45, 25, 300, 1), "LTC": Truth(2.6, 34, 30, 120, 0)}
REFURBISH = {"cost": 42, "renews": ["Bushing", "LTC"]}


@pytest.fixture(autouse=True)
def no_other_budgets(monkeypatch):
    monkeypatch.setattr(planning, "_other_budgets", lambda problem, plan, *_: [(problem.limits[0], plan)])


def programme(ages, truths=TRUTHS, **options):
    """`ages` are those of the units, or a dict of each part's."""
    fits = {n: bayestx.from_draws({"shape": t.shape, "scale": t.scale}, time_unit="years") for n, t in truths.items()}
    costs = ({name: getattr(truth, kind) for name, truth in truths.items()} for kind in ("planned", "failure"))
    policy = {name: "replace" if truth.replaced else "minimal-repair" for name, truth in truths.items()}
    usual = {"whole_unit": TANK, "refurbishment": REFURBISH, "discount_rate": RATE, "policy": policy}
    return bayestx.programme(fits, *costs, ages=ages, **usual | options)


def jobs_of(found):
    return [(job.group, int(job.unit) - 1, job.year - 1) for job in found.jobs.itertuples()]


def problem_of(monkeypatch, *arguments, **options):
    class Caught(Exception):
        pass

    def catch(problem):
        raise Caught(problem)

    monkeypatch.setattr(planning, "require_feasible", catch)
    with pytest.raises(Caught) as caught:
        programme(*arguments, **options)
    return caught.value.args[0]


def least_by_brute_force(problem, units):
    """Over every course of every unit. A unit's columns are its tank, its two parts and its refurbishment."""
    years, courses = problem.years, []
    events = [None, *itertools.product((0, 3), range(years))]
    for event, singles in itertools.product(events, itertools.product([False, True], repeat=2 * years)):
        course = np.zeros((years, 4), dtype=bool)
        course[:, 1:3] = np.reshape(singles, (years, 2))
        if event:
            course[event[1], event[0]] = True
        jobs = course.sum(axis=1)
        saved = problem.outage_saving * (jobs - 1).clip(0)
        values = problem.path_costs(course.repeat(units, axis=1)).reshape(3, units).sum(axis=0) - saved @ problem.worth
        courses.append((values, [course @ problem.cost[::units] - saved, jobs, jobs > 0]))
    values, uses = (np.array(each, dtype=float) for each in zip(*courses, strict=True))
    total, used = np.zeros(1), np.zeros((1, 3, years))
    for unit in range(units):
        total, used = (total[:, None] + values[:, unit]).ravel(), (used[:, None] + uses).reshape(-1, 3, years)
        fits = np.isfinite(total) & (used <= problem.limits + 1e-9).all(axis=(1, 2))
        order = np.flatnonzero(fits)[np.argsort(total[fits], kind="stable")]
        order = order[np.unique(used[order].reshape(len(order), -1), axis=0, return_index=True)[1]]
        total, used = total[order], used[order]
    return total.min()


@pytest.mark.parametrize("seed", range(8))
def test_brute_force_agrees(seed, monkeypatch):
    rng, years = np.random.default_rng(seed), 3 - seed % 2
    tanks = rng.uniform(25, 60, 3 + seed % 2)
    ages = {
        TANK: tanks,
        "Bushing": tanks * rng.uniform(0.3, 1, len(tanks)),
        "LTC": tanks * rng.uniform(0.5, 1, len(tanks)),
    }
    limits = {"budget": rng.choice([45.0, 80, 310, 370], years).tolist(), "outage_saving": [0, 0, 6, 6][seed % 4]}
    limits |= [{}, {}, {"max_outages": 1}, {"max_jobs": 2}][seed // 2]
    refurbishment = [REFURBISH, {"cost": 60, "renews": ["LTC"], "age_removed": (3, 9)}][seed % 3 == 2]
    problem = problem_of(monkeypatch, ages, years=years, refurbishment=refurbishment, **limits)
    solution = solve(problem)
    assert problem.allows(solution.plan)
    assert (problem.value(solution.plan), solution.gap) == (approx(least_by_brute_force(problem, len(tanks))), 0)


AGES = np.array([58.0, 52, 47, 41, 36, 30, 24, 19, 12, 4])


def test_no_part_gets_a_job_near_the_replacement_of_its_transformer():
    jobs = jobs_of(programme(AGES, budget=350))
    replaced = {unit: year for group, unit, year in jobs if group == TANK}
    assert set(replaced) >= {0, 1, 2, 3} and {group for group, _, _ in jobs} >= {TANK, REFURBISHMENT}
    assert not [job for job in jobs if job[0] != TANK and job[1] in replaced and job[2] >= replaced[job[1]] - 1]
    by_components = jobs_of(programme(AGES, budget=350, whole_unit=None, refurbishment=None))
    assert [job for job in by_components if job[0] != TANK and job[1] == 0]


@pytest.mark.parametrize("course", ["programme", "today"])
def test_the_years_and_the_saving_are_those_of_a_simulator_that_follows_the_list(course):
    today, refurbishment = {TANK: 55.5, "LTC": 21.25}, REFURBISH | {"age_removed": 6}
    found = programme(AGES, budget=[350, 50] * 5, current_interval=today, refurbishment=refurbishment)
    fleet = WholeFleet(TRUTHS, dict.fromkeys(TRUTHS, AGES), 1.0, 42, ("Bushing", "LTC"), 6)
    result, (jobs, every) = found.to_dict(), (jobs_of(found), None) if course == "programme" else ([], today)
    yearly, _ = fleet.follow(jobs, 10, RATE, 3000, every=every, steps=12)
    years = (result if course == "programme" else result["alternatives"]["today"])["years"]
    for key, values in zip(("spend", "failures", "failure_cost"), yearly, strict=True):
        means = np.array([year[key]["mean"] for year in years])
        assert (
            np.abs(means - values.mean(axis=1))
            <= 4.5 * values.std(axis=1) * (1 / 3000 + 1 / 2000) ** 0.5 + 0.02 * means
        ).all(), key
    ours, other = (
        fleet.follow(jobs, 10, RATE, 1000, after=90, every=every, steps=2)[1].mean()
        for jobs, every in ((jobs_of(found), None), ([], every))
    )
    quoted = result["alternatives"]["no_work" if course == "programme" else "today"]["saving"]["mean"]
    assert quoted == approx(other - ours, rel=0.08, abs=40)


def test_a_tank_that_fails_brings_new_parts():
    doomed = TRUTHS | {TANK: Truth(12, 50, 3000, 1000, 1)}  # it fails within three years, and no replacement pays
    whole, apart = (
        programme([60.0], doomed, budget=0, whole_unit=name, refurbishment=None).to_dict() for name in (TANK, None)
    )
    failures = [own["groups"][2]["failures"]["mean"] for own in (whole, apart)]
    assert failures[1] == approx(TRUTHS["LTC"].hazard(70) - TRUTHS["LTC"].hazard(60), rel=0.05)
    assert failures[0] < 0.15 * failures[1]


def test_a_refurbishment_that_can_be_had_later_is_not_pulled_into_the_last_year():
    assert jobs_of(programme([6.0, 8], {**TRUTHS, TANK: Truth(4, 150, 300, 400, 1)}, years=5)) == []


def test_the_age_that_is_removed_is_a_share_or_years_and_widens_the_bands():
    def tanks(age_removed):
        ordered = [{"unit": "1", "group": "refurbishment", "year": 1}]
        found = programme(
            [40.0], years=3, committed=ordered, budget=42, refurbishment=REFURBISH | {"age_removed": age_removed}
        )
        return found.to_dict()

    as_share, in_years, doubted, none = map(tanks, (0.5, 20, (0, 40), None))
    assert (
        as_share["present_cost"] == approx(in_years["present_cost"]) and in_years["present_cost"] < none["present_cost"]
    )
    expected = -np.expm1(TRUTHS[TANK].hazard(20) - TRUTHS[TANK].hazard(23))
    assert in_years["groups"][0]["failures"]["mean"] == approx(expected, abs=0.01)
    assert doubted["groups"][0]["failures"]["mean"] > 1.4 * in_years["groups"][0]["failures"]["mean"]
    assert "assumed-effect" in doubted["trust"]["causes"] and "assumed-effect" not in none["trust"]["causes"]


def test_the_list_of_units_has_each_ones_action_risk_and_reasons():
    found = programme(AGES, budget=350)
    units = found.units.set_index("unit")
    assert units.loc["1", ["action", "year", "cost", "reasons"]].tolist() == ["replace", 1, 300, "Tank 58 years old"]
    assert units.loc["10", ["action", "reasons"]].tolist() == ["nothing", "no work pays yet"]
    assert units["cost"].sum() == found.jobs["cost"].sum() and units["action"].iloc[-1] == "nothing"
    gained = {name: truth.hazard(42) - truth.hazard(41) for name, truth in TRUTHS.items()}
    risk = sum(t.failure * (-np.expm1(-gained[n]) if t.replaced else gained[n]) for n, t in TRUTHS.items())
    assert units.loc["4", "risk"] == approx(risk, rel=1e-4)
    assert found.to_dict()["jobs"][0]["renews"] == ["Bushing", "LTC"]


def test_waiting_a_year_costs_what_the_plan_then_costs_more():
    def ordered(group, year):
        return programme(
            [45.0], years=3, max_jobs=[year == 1, year == 2, 0], committed=[{"unit": 1, "group": group, "year": year}]
        )

    for group in (TANK, REFURBISHMENT):
        now, later = (ordered(group, year).to_dict() for year in (1, 2))
        assert now["jobs"][0]["cost_of_delay"] == approx(later["present_cost"] - now["present_cost"], rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"whole_unit": "Tnak"}, 'no group "Tnak". Did you mean "Tank"'),
        ({"whole_unit": None}, "Name the tank's group in whole_unit"),
        ({"refurbishment": {"cost": 5, "renews": "Tank"}}, "is a replacement"),
        ({"refurbishment": {"cost": 5}}, "must renew some parts"),
        ({"refurbishment": {"cost": 5, "age_removed": (9, 3)}}, "lower end first"),
        ({"refurbishment": 5}, "as a dict"),
        ({"committed": [{"unit": 1, "group": name, "year": 2} for name in (TANK, "LTC")]}, "Remove one of the two"),
        ({"committed": [{"unit": 1, "group": TANK, "year": year} for year in (1, 3)]}, "two replacements"),
        ({"health": "lab.csv"}, "result of bayestx.health"),
    ],
)
def test_what_cannot_be_planned_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        programme([40.0], **options)


def test_an_adopted_plan_is_kept_unless_another_is_clearly_better(monkeypatch):
    problem = problem_of(monkeypatch, np.array([50.0, 50.05, 58, 20]), years=3, budget=300, refurbishment=None)
    best = solve(problem)
    order = best.plan[:, :3].argmax(axis=0).tolist()
    assert order == [2, 1, 0]

    def kept(years, gap=0.0):
        adopted = np.zeros(best.plan.shape, dtype=bool)
        adopted[years, [0, 1, 2]] = True
        return closest_to(problem, Solution(best.plan, gap), adopted, 3)

    nearly = kept([1, 2, 0])
    assert nearly.plan[:, :3].argmax(axis=0).tolist() == [1, 2, 0]
    assert nearly.gap == approx(problem.value(nearly.plan) - problem.value(best.plan)) and nearly.gap > 0
    assert kept([0, 1, 2]).plan[:, :3].argmax(axis=0)[2] == 0
    assert kept([0, 1, 2], gap=500).plan[:, :3].argmax(axis=0).tolist() == [0, 1, 2]


def test_money_and_time_units_and_the_order_of_units_change_nothing():
    usual = sorted(jobs_of(programme(AGES, budget=350, years=4)))
    dearer = {name: replace(t, planned=1000 * t.planned, failure=1000 * t.failure) for name, t in TRUTHS.items()}
    turned = programme(AGES[::-1], dearer, budget=350_000, years=4, refurbishment=REFURBISH | {"cost": 42_000})
    assert sorted((group, 9 - unit, year) for group, unit, year in jobs_of(turned)) == usual


@pytest.mark.parametrize(("budget", "named"), [(299, True), (300, False), ([100] * 9 + [300], False)])
def test_a_replacement_that_fits_no_years_budget_is_named(budget, named):
    found = programme(AGES, budget=budget)
    reasons, alerts = found.units.set_index("unit").loc["1", "reasons"], " ".join(found.to_dict()["trust"]["alerts"])
    assert ("replacing it would pay, but costs more than" in reasons) == ("a year's budget" in alerts) == named


def test_with_a_tank_that_lasts_for_ever_it_is_the_programme_by_components():
    truths = TRUTHS | {TANK: replace(TRUTHS[TANK], scale=1e5)}
    whole, apart = (programme(AGES, truths, whole_unit=name, refurbishment=None) for name in (TANK, None))
    assert sorted(jobs_of(whole)) == sorted(jobs_of(apart))
    assert whole.saving["mean"] == approx(apart.saving["mean"], rel=1e-5)
    shared = programme(AGES, truths, refurbishment=None, outage_saving=6)
    cheaper = whole.jobs["cost"].sum() - shared.jobs["cost"].sum()
    assert 0.7 * cheaper < shared.saving["mean"] - whole.saving["mean"] < cheaper
