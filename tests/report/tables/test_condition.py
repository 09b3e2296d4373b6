"""The tables of health, loading and schemes."""

import built_results as built
from built_results import CONTEXT, lines

from bayestx.report.tables.condition import scheme_tables, thermal_table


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
