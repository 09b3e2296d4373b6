"""The checks on a work programme and on a life-cycle plan, from just those parts of the results that they read."""

from types import SimpleNamespace as Part

import numpy as np
import pandas as pd
import pytest
from cases_for_checks import band, causes, figures, mean_band, only, text

from bayestx.checks.decision import life_cycle, programme
from bayestx.results.life_cycles import ActionEffect, CycleLimit, OtherPlan
from bayestx.results.programmes import BY_MLE, PlannedJob


def job(unit="T1", group="Fans", year=1, committed=False, cost_of_delay=1.0):
    return PlannedJob(
        unit=unit, group=group, year=year, cost=30, age=9, committed=committed, cost_of_delay=cost_of_delay
    )


def parts(reached, longest=np.inf, seen=40.0, group="Fans"):
    return pd.DataFrame({"group": group, "reached": reached, "longest": longest, "seen": seen})


def checked(budgets=(100, 100, 100), cheapest=30, ages=None, saving=(20, 50, 80), spent=(), today=None, **changes):
    """A sound programme, but for what is given. `spent` has each year's budget, and the most that it may spend."""
    years = [Part(budget=budget, spend=mean_band(0, upper / 2, upper)) for budget, upper in spent]
    sound = {
        "left_out": {},
        "jobs": [job()],
        "gain": Part(saving=Part(**vars(mean_band(*saving)), probability=0.8)),
        "course": Part(years=years, failure_cost=mean_band(500, 1000, 1500), present_cost=2000),
        "bound": 1976,
        "groups": [Part(name=name, current_interval=interval) for name, interval in (today or {"Fans": 6}).items()],
        "gap": 0.0,
        "alternatives": {BY_MLE: None},
    }
    limits = np.array([budgets, np.zeros(len(budgets)), np.zeros(len(budgets))], dtype=float)
    return list(programme.check(Part(**sound | changes), parts([10.0]) if ages is None else ages, limits, cheapest))


def test_a_sound_programme_raises_nothing():
    assert checked() == []


@pytest.mark.parametrize(("name", "called"), [("Pumps", "Pumps"), ("all", "The fleet")])
def test_what_is_left_out_is_named(name, called):
    caution = only(checked(left_out={name: "it has no costs."}), "left-out")
    assert caution.reason == f"{called} is left out"
    assert text(caution) == f"{called} is not in the programme, its budget or its failures: it has no costs."


def test_a_budget_that_buys_no_job():
    caution = only(checked([29, 29], jobs=[]), "")
    assert (figures(caution, "the cheapest costs #."), caution.alert) == ([30], "The budget is too small for any job.")
    caution = only(checked([29, 30, 29]), "")
    assert text(caution) == "The budget of year 1 and 3 is too small for any job that is worth doing."
    assert caution.alert == ""
    assert only(checked(jobs=[]), "").alert == "The limits allow no job."
    assert checked([30, 30]) == checked([29, 29], cheapest=np.inf, jobs=[]) == []


def test_a_programme_that_costs_more_than_todays_practice():
    assert only(checked(saving=(-20, -5.1, 10)), "").alert == "Today's practice costs less than these limits allow."
    assert checked(saving=(-20, -4.9, 10)) == []


def test_parts_that_run_past_the_reliability_limit_are_counted_by_component():
    ages = pd.concat([parts([12.0, 12.1, 30], longest=12.0), parts([12.0], longest=12.0, group="Pumps")])
    caution = only(checked(ages=ages), "")
    assert text(caution).startswith("Fans: 2 parts will run past the reliability limit")
    assert caution.alert == "The reliability limit cannot be kept for every part."


def test_over_a_fifth_of_the_parts_grow_well_older_than_any_seen():
    caution = only(checked(ages=parts([51.0, 49, 49, 10])), "extrapolation")
    assert figures(caution, "Fans: the programme lets #% of the parts grow well older than the # years") == [25, 40]
    assert checked(ages=parts([51.0, 49, 49, 10, 10])) == []


def test_a_part_that_is_renewed_before_its_committed_job():
    def twice(group="Fans", first=False, second=True, cost_of_delay=-1.0, unit="T1"):
        return checked(jobs=[job(unit, group, 2, first), job("T1", group, 4, second, cost_of_delay)])

    caution = only(twice(), "")
    assert "too soon to pay: T1 (Fans) in year 2. Bring" in text(caution)
    assert caution.alert == "A committed job should be brought forward."
    assert "too soon to pay: T1 in year 2. Bring" in text(only(twice("all"), ""))
    assert twice(first=True) == twice(second=False) == twice(cost_of_delay=1.0) == twice(unit="T2") == []


def test_costs_at_the_top_of_their_ranges_would_exceed_the_budget():
    caution = only(checked(spent=[(100, 110), (50, 65), (None, 900), (100, 40)]), "")
    assert figures(caution, "they would cost #% more than it") == [30]
    assert checked(spent=[(100, 100.05), (None, 900), (0, 5)]) == []


def test_todays_practice_is_taken_to_be_no_work():
    assert "no planned work for Pumps." in text(only(checked(today={"Fans": 6, "Pumps": None}), ""))
    assert "no planned work." in text(only(checked(today={"all": None}), ""))


@pytest.mark.parametrize(
    ("saving", "outlying"), [((-5, 21, 10), True), ((-5, 19, 10), False), ((-11, 21, 10), False), ((0, 21, 0), False)]
)
def test_a_saving_that_comes_from_a_few_extreme_cases(saving, outlying):
    alerts = [caution.alert for caution in checked(saving=saving)]
    assert alerts == ["The saving rests on a few extreme cases. Go by its range."] * outlying


def test_a_programme_that_may_be_far_from_the_best():
    assert figures(only(checked(gap=0.012), "no-optimum"), "could cost up to #, or #%, more than the best") == [24, 1.2]
    assert checked(gap=0.009) == []


def test_a_missing_programme_by_maximum_likelihood_is_explained():
    assert "no programme by maximum likelihood" in text(only(checked(alternatives={}), ""))


def life_cycle_plan(limits=(), optimum=True, current=None, assumed=(), other_cost=10.0):
    chosen = Part(optimum=optimum, schedule=Part(limits=limits, limits_met=all(limit.met for limit in limits)))
    equal = Part(schedule=Part(cost_rate=mean_band(5, 10, 15)))
    effects = [
        ActionEffect(severity="all", rule="kijima2", assumed=is_assumed, factor=band(0.2 + i / 10, 0.5, 0.8))
        for i, is_assumed in enumerate(assumed)
    ]
    sensitivity = {"vaguer": OtherPlan(cycles=4, interval=3, cost_rate=other_cost)}
    plans = Part(chosen=chosen, equal=equal, current=current)
    return list(life_cycle.check(Part(plans=plans, effects=effects, sensitivity=sensitivity)))


def cycle_limit(met, kind="hazard", severity="all"):
    return CycleLimit(severity=severity, kind=kind, limit=0.05, probability=0.7, met=met)


def test_a_sound_life_cycle_plan_raises_nothing():
    assert life_cycle_plan([cycle_limit(True)], current=Part(limits_met=True), assumed=[False], other_cost=12.4) == []


def test_an_assumed_effect_is_given_with_its_range():
    assert figures(only(life_cycle_plan(assumed=[False, True]), "assumed-effect"), "a factor of # to #") == [0.3, 0.8]


@pytest.mark.parametrize(
    ("kind", "severity", "words"),
    [("hazard", "all", "0.05 on the hazard"), ("failure_chance", "major", "5% on the chance of a defect (major)")],
)
def test_a_limit_that_no_plan_keeps(kind, severity, words):
    caution = only(life_cycle_plan([cycle_limit(True), cycle_limit(False, kind, severity)], optimum=False), "")
    assert text(caution).startswith(f"No plan keeps the limit of {words}. The nearest keeps it with probability 70%.")
    assert caution.alert == "No plan meets the reliability limit; this is the nearest."


def test_a_search_that_ended_at_its_bounds():
    only(life_cycle_plan(optimum=False), "no-optimum")


def test_todays_plan_breaks_a_limit():
    caution = only(life_cycle_plan(current=Part(limits_met=False, break_probability=0.35)), "")
    assert text(caution) == "Today's plan breaks a limit with probability 35%."


def test_another_prior_moves_the_cost_of_the_plan():
    assert causes(life_cycle_plan(other_cost=12.6)) == causes(life_cycle_plan(other_cost=7.4)) == ["prior-decides"]
