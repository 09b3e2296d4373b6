"""The tables of a recommended interval and of a life-cycle plan."""

import math

import built_results as built
import pytest
from built_results import (
    CONTEXT,
    band,
    decision,
    following,
    group,
    lines,
    mean_band,
    schedule,
)

from bayestx.report.tables.decisions import decision_table, following_table, life_cycle_tables
from bayestx.results import decisions
from bayestx.results.life_cycles import ActionEffect, CycleLimit, NoUnequalPlan

CLASSES = [decisions.UnitClass(action="maintain", interval=15.0, label="coastal", units=1200, band=band(14))]
LIMIT = decisions.ReliabilityLimit(
    min_reliability=0.95, confidence=0.9, probability=0.92, met=True, binding=True, unlimited_interval=30
)


def test_a_decision_with_all_that_can_qualify_it():
    full = decision(
        "Replace later",
        window=decisions.Window(lower=17, upper=25, within=0.01),
        replaced_share=mean_band(0.3),
        job=decisions.PARTIAL,
        job_effect=band(0.4),
        limit=LIMIT,
        catch_up=built.catch_up(),
        cost_sensitivity=built.cost_sensitivity(31),
        sensitivity={"wider": built.action(23.0), "flat": built.action(None)},
        shared=decisions.SharedJob(component="pump", groups=["seal", "motor"], cost_share=0.5),
    )
    assert lines(decision_table(full, CONTEXT)) == [
        "Decision: replace, one job for seal and motor",
        " | Value",
        "Recommended interval (years) | 20",
        "90% band of the best interval | 16 to 28",
        "Within 1% of the least cost | 17 to 25",
        "Cost (EUR per year) | 1,800 (900 to 3,600)",
        "Advice | Replace later",
        "Failed parts that are replaced | 30% (15% to 60%)",
        "Share of the age that the job removes | 0.4 (0.2 to 0.8)",
        "Saving over today's interval, per year | 600 (300 to 1,200), or 25%",
        "Chance that it saves | 85%",
        "Chance of a failure within an interval | 7%",
        "Chance that reliability stays above 95% | 92%",
        "Value of perfect information, per year | 55, or 3% of the cost",
        "Catching up on 3 overdue jobs, once | 7,000 (3,500 to 14,000)",
        "Failure costs for which it is within 5% of the best | EUR 4,000 to 19,000",
        "Value of knowing the costs, per year | 31",
        "Interval under a wider prior | 23",
        "Interval under a flat prior | run to failure",
    ]


def test_a_decision_with_no_saving_or_overruled():
    bare = decision(saving=decisions.NoSaving(reason="None can be quoted."), failure_chance=None)
    assert lines(decision_table(bare, CONTEXT))[5:] == [
        "Value of perfect information, per year | 55, or 3% of the cost",
        "None can be quoted.",
    ]
    assert lines(decision_table(built.withheld_decision(), CONTEXT))[2:] == [
        "Advice | Keep today's interval",
        "What the fit alone would give (years), overruled | 20",
    ]


def test_what_following_each_method_would_cost():
    others = {"mle": following(break_probability=0.4), "rry": following(None, cost_rate=math.inf)}
    assert lines(following_table(group(), decision(limit=LIMIT, baselines=others), CONTEXT)) == [
        "What following each method would cost",
        "Method | Interval (years) | Cost (EUR per year) | Extra cost | Breaks the limit",
        "Bayesian | 20 | 1,800 | – | 8%",
        "Maximum likelihood | 17 | 1,980 | 10% | 40%",
        "Least squares | run to failure | – | unbounded | –",
    ]
    assert lines(following_table(group(), built.withheld_decision(classes=CLASSES), CONTEXT))[::2] == [
        "What following each method would cost, for a typical unit",
        "Bayesian | 20 | – | –",
        "Every method makes the assumption that the check has found wanting, so follow none.",
    ]


def test_a_life_cycle():
    learned = ActionEffect(severity="major", rule="rate", assumed=False, factor=band(0.3))
    component = built.life_cycle(effects=[*built.life_cycle().effects, learned])
    compared, unequal, effects = life_cycle_tables(component, CONTEXT)
    assert lines(compared) == [
        "Plans compared",
        "Plan | Cycles | Interval (years) | Cost (EUR) | Saving | Breaks a limit",
        "Today | 2 | 7.5 | 10,000 (5,000 to 20,000) | – | –",
        "Bayesian, equal | 3 | 5 | 9,000 (4,500 to 18,000) | – | –",
        "Bayesian, unequal, recommended | 3 | 7 to 3 | 8,000 (4,000 to 16,000) | 20% | –",
        "Costs are for one unit and one overhaul period. Each limit must hold with probability 90%.",
        "The best equal interval has a 90% band of 4 to 7 years.",
    ]
    assert lines(unequal)[1:5] == [
        "Cycle | Length | 90% band | Ends at",
        "1 | 7 | 6 to 9 | 7",
        "2 | 5 | 4 to 8 | 12",
        "3 | 3 | 2 to 3.5 | 15",
    ]
    assert lines(effects)[2:] == [
        "minor | age | 0.4 (0.2 to 0.8) | assumed",
        "major | rate | 0.3 (0.15 to 0.6) | learned",
        "The best number of equal cycles is 3; it would be 4 under a wider prior.",
    ]


@pytest.mark.parametrize(("breaks", "warned"), [(0.11, True), (0.09, False)])
def test_a_life_cycle_with_all_that_can_qualify_it(breaks, warned):
    limit = CycleLimit(severity="all", kind="chance", limit=0.1, probability=0.9, met=True)
    classical = schedule((5.002, 5.0), limits=[limit], break_probability=breaks)
    equal = built.equal_plan(
        optimum=False, reason="It ends the search.", period_band=band(16), baselines={"mle": classical}
    )
    plans = built.plans(
        equal=equal, unequal=NoUnequalPlan(reason="No ageing.", baselines={}), recommended="equal", current=None
    )
    component = built.life_cycle(plans=plans, catch_up=built.catch_up(), absent_baselines={"rry": "Too few."})
    compared, _ = life_cycle_tables(component, CONTEXT)
    warning = (
        "A classical plan can look cheaper because it spends the whole limit on one estimate, "
        "and so is likelier to break it."
    )
    assert lines(compared)[2:] == [
        "Bayesian, equal, recommended, not an optimum | 3 | 5 | 9,000 (4,500 to 18,000) | – | –",
        f"Maximum likelihood, equal | 2 | 5 | 9,000 (4,500 to 18,000) | – | {breaks:.0%}",
        "Costs are for one unit and one overhaul period. Each limit must hold with probability 90%.",
        "Equal intervals: It ends the search.",
        "Unequal intervals: No ageing.",
        "The best equal interval has a 90% band of 4 to 7 years.",
        "Catching up on 3 overdue jobs, once: 7,000 (3,500 to 14,000).",
        "The best overhaul period is 15 years (8 to 32).",
        "Least squares: too few.",
        *[warning] * warned,
    ]
