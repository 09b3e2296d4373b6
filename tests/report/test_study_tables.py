"""The tables of programmes, life cycles, systems, condition and inputs."""

from dataclasses import replace

import built_results as built
import pytest
from built_results import CONTEXT, band, budget_point, lines, programme, schedule

from bayestx.report.tables.condition import scheme_tables, thermal_table
from bayestx.report.tables.decisions import life_cycle_tables
from bayestx.report.tables.inputs import account_tables
from bayestx.report.tables.programmes import (
    alternatives_table,
    budgets_table,
    components_table,
    jobs_table,
    years_table,
)
from bayestx.report.tables.systems import outage_table, series_tables
from bayestx.report.wording.blocks import Context
from bayestx.results.inputs import SetAside, Word
from bayestx.results.life_cycles import ActionEffect, CycleLimit, NoUnequalPlan


def test_a_programme_year_by_year():
    assert lines(years_table(programme(), CONTEXT)) == [
        "Year by year",
        "Year | Jobs | Listed cost | Spend | Failures | Cost of failures | Backlog",
        "Year 1 | 2 | 20,000 | 2,000 (1,000 to 4,000) | 2 (1 to 4) | 10,000 (5,000 to 20,000) | 4",
        "Year 2 | 1 | 14,000 | 4,000 (2,000 to 8,000) | 4 (2 to 8) | 20,000 (10,000 to 40,000) | 0",
        "Year 3 | 0 | 0 | 6,000 (3,000 to 12,000) | 6 (3 to 12) | 30,000 (15,000 to 60,000) | 0",
        "In all | 3 | 34,000 | 32,000 (16,000 to 34,000) | 12 (6 to 24) | 60,000 (30,000 to 120,000) | ",
        "Amounts are in EUR at today's prices. The ranges hold both uncertainty and chance. Less than the list is "
        "spent where a failure comes first. The backlog is the parts over half a year past their interval, after "
        "that year's work.",
    ]
    assert years_table(programme(), Context()).notes[0].startswith("Amounts are at today's prices. ")


def test_other_courses():
    others = {
        "today": built.alternative(),
        "no_work": built.alternative(payback_year=None),
        "oldest_first": built.alternative(saves=-600, payback_year=None),
        "mle": built.alternative(1, saves=0, payback_year=None),
    }
    assert lines(alternatives_table(programme(alternatives=others), CONTEXT)) == [
        "Other courses",
        "Course | Spend | Failures | The programme saves | Chance | Pays back",
        "This programme | 32,000 | 12 (6 to 24) |  |  | ",
        "Today's practice | 64,000 | 24 (12 to 48) | 80,000 (40,000 to 160,000) | 93% | year 2",
        "No planned work | 64,000 | 24 (12 to 48) | 80,000 (40,000 to 160,000) | 93% | later",
        "Oldest first | 64,000 | 24 (12 to 48) | -600 (-1,200 to -300) | 93% | –",
        "By maximum likelihood | 32,000 | 12 (6 to 24) | the same | – | –",
        "Savings are discounted at 4% a year, net of any escalation, and their ranges and chances hold luck too. They "
        "count the state in which each course leaves the parts; within the 3 years alone, the saving over today's "
        "practice is EUR 26,000 (13,000 to 52,000). Today's practice is held to no budget. No plan within the limits "
        "is expected to cost less.",
    ]


def test_a_programme_that_is_not_proven_best_says_how_far_off_it_can_be():
    [note] = alternatives_table(programme(optimal=False, discount_rate=0.0), CONTEXT).notes
    assert note.startswith("Savings are not discounted, and")
    assert note.endswith(
        "This programme is not proven the best, but no plan within the limits saves over EUR 4,000 more "
        "(0.8% of the cost)."
    )


def test_other_budgets():
    assert lines(budgets_table(programme(), CONTEXT))[1:6] == [
        "Budget a year | Listed cost | Failures | Saving | Last backlog | Worth of 100",
        "Nothing | 0 | 20 | -60,000 | 9 | –",
        "25,000 (50%) | 17,000 | 16 | 50,000 | 0 | 60",
        "50,000 (100%) | 34,000 | 12 | 80,000 | 0 | 60",
        "As much as pays | 44,000 | 10 | 87,000 | 0 | –",
    ]


@pytest.mark.parametrize(("least", "name"), [(9000, "Committed jobs only"), (50_000, "50,000 (100%)")])
def test_the_least_budget_is_named_unless_it_is_the_studys_own(least, name):
    curve = [budget_point(least, 1), budget_point(60_000, 1, share=None)]
    table = budgets_table(programme(budget_curve=curve), CONTEXT)
    assert [row[0] for row in table.rows] == [name, "60,000"]


def test_components_with_the_dearest_first():
    assert lines(components_table(programme(), 2))[1:] == [
        "Component | Parts | Jobs | Listed cost | Failures | As today | Spares",
        "pump | 40 | 2 | 26,000 | 8 (4 to 16) | 15 | 1 then 3",
        "fan | 40 | 1 | 8,000 | 8 (4 to 16) | 15 | 7",
        "The spares, in the first year and then the last, cover the failures of 1 year with probability 95%.",
    ]
    cut = programme(lead_time=0.5, groups=[built.programme_group("all"), built.programme_group(cost=1.0)])
    assert lines(components_table(cut, 1))[2:] == [
        "The fleet | 40 | 2 | 26,000 | 8 (4 to 16) | 15 | 9",
        "The spares, in the first year and then the last, cover the failures of 0.5 years with probability 95%.",
        "The 1 largest of 2.",
    ]


def test_the_jobs():
    jobs = [built.job(gas_status=1), built.job("T2", group="all", year=3, cost_of_delay=-5.0, gas_status=2)]
    drop = "Drop a job if a failure has renewed the part less than half an interval before."
    assert lines(jobs_table(programme(jobs=jobs), CONTEXT, 2))[1:] == [
        "Year | Unit | Component | Age (years) | Cost (EUR) | Waiting a year would cost",
        "Year 1 | T1 | pump | 31 | 12,000 | 900",
        "Year 3 | T2 (gas status 2) |  | 31 | 12,000 | 0",
        drop,
    ]
    cut = jobs_table(programme(), CONTEXT, 2)
    assert (len(cut.rows), cut.notes) == (2, [f"The first 2 of 3 jobs. The workbook has them all. {drop}"])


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


def test_modes_and_components_in_series():
    rows = ["pump | 46 (23 to 92) | 30% (15% to 60%)", "Whole unit | 26 (13 to 52) | 100%"]
    hazard = "The total hazard at 25 years is 0.06 (0.03 to 0.12) per year."
    assert lines(*series_tables(built.series(), CONTEXT)) == [
        "All modes together",
        "Mode | Mean life (years) | Share of the hazard at 25 years",
        *rows,
        "The B10 life of the whole is 8 (4 to 16) years.",
        hazard,
    ]
    parts, visits = series_tables(built.series(visits=[built.visit()]), CONTEXT)
    assert lines(parts) == ["Components", "Component | MTBF (years) | Share of the hazard at 25 years", *rows, hazard]
    assert lines(visits)[1:] == [
        "Components | When (years) | Failure rate before | After",
        "pump and fan | 14 (7 to 28) | 0.4 (0.2 to 0.8) | 0.1 (0.05 to 0.2)",
    ]


def test_outages_with_failures_apart_from_planned_work():
    rates = "0.2 (0.1 to 0.4) | 30 (15 to 60)"
    assert lines(outage_table(built.outages()))[1:] == [
        "Cause | Outages | Rate a unit-year | Mean hours | Unavailability (per million)",
        f"Birds | 11 | {rates} | 400 (200 to 800)",
        f"Oil leak | 11 | {rates} | 400 (200 to 800)",
        f"All failures | 22 | {rates} | 400 (200 to 800)",
        f"Painting | 11 | {rates} | 400 (200 to 800)",
        f"All planned outages | 11 | {rates} | –",
        "From 120 unit-years.",
    ]
    assert len(outage_table(built.outages(planned=None)).rows) == 3


def test_temperatures():
    assert lines(thermal_table(built.thermal()))[3:] == [
        "Hours of service | 8,760",
        "Peak top oil (°C) | 81.2",
        "Peak hot spot (°C) | 104.5",
        "Mean ageing factor | 0.141",
        "Paper life used (hours) | 1,230",
        "Load history score (4 is lightest) | 3.5",
        "Gap before row 17 (hours) | 6",
    ]


def test_schemes():
    listed = [built.scheme(limits_broken=["SAIFI"]), built.scheme("Yearly", 3, limits_broken=["SAIFI"])]
    best = {"downtime": built.best_scheme(0), "cost": built.best_scheme(1, limits_broken=["SAIDI"])}
    reliability, worth = scheme_tables(built.schemes(best=best, listed=listed), "step-back", CONTEXT)
    assert lines(reliability)[:5] == [
        "Over 25 years, if an action improves the gases by one state, for a while",
        "Scheme | Actions | Interruptions | Downtime (h) | SAIFI | SAIDI (h a year)",
        "None | 0 | 6 (3 to 12) | 400 (200 to 800) | 0.2 (0.1 to 0.4) | 16 (8 to 32)",
        "Yearly | 3 | 6 (3 to 12) | 400 (200 to 800) | 0.2 (0.1 to 0.4) | 16 (8 to 32)",
        'The limit "SAIFI" is not met by: None and Yearly.',
    ]
    assert lines(worth)[1:] == [
        "Scheme | Cost (EUR) | Life gained (h) | Per action (h) | Chance best by downtime | By cost",
        "None | 70,000 (35,000 to 140,000) | 3,000 (1,500 to 6,000) | – | 35% | 45%",
        "Yearly | 70,000 (35,000 to 140,000) | 3,000 (1,500 to 6,000) | 1,000 (500 to 2,000) | 35% | 45%",
        "The search's best by downtime: no maintenance, at 50,000 (25,000 to 100,000).",
        "The search's best by cost: one action, at 40,000 hours, at 50,000 (25,000 to 100,000). "
        "It breaks these limits: SAIDI.",
    ]


def test_schemes_with_no_costs():
    results = built.schemes("downtime", listed=[built.scheme(cost=None, probability_best={"downtime": 0.35})])
    assert lines(scheme_tables(results, "reset", CONTEXT)[1])[1:3] == [
        "Scheme | Life gained (h) | Per action (h) | Chance best by downtime",
        "None | 3,000 (1,500 to 6,000) | – | 35%",
    ]


def test_the_account_of_a_file():
    word = Word(column="State", word="bad", meaning="failed", count=2)
    account = built.account(
        rows_used=1186,
        set_aside=[SetAside(reason="empty", count=1, rows=[4]), SetAside(reason="twice", count=13, rows=range(1, 14))],
        ignored_columns=["Colour"],
        words=[word, replace(word, word="", count=1)],
        in_service=1100,
        retired=86,
        defects={"pump": 1500},
    )
    assert lines(*account_tables([account])) == [
        "lives.csv",
        "Rows read | 1,200",
        "Rows used | 1,186",
        "Set aside: empty | 1 (row 4)",
        "Set aside: twice | 13 (rows 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, …)",
        'Column "Age" | read as time',
        'Column "Colour" | not used',
        '"bad" in "State" | means failed: 2 rows',
        'An empty cell in "State" | means failed: 1 row',
        "Units in service at the end | 1,100 of 1,186; 86 retired",
        "Defects: pump | 1,500",
    ]
