"""The tables of a forecast."""

import math

import built_results as built
import pytest
from built_results import CONTEXT, lines, mean_band

from bayestx.report.tables.forecasts import forecast_tables


def test_a_forecast():
    assert lines(*forecast_tables(built.forecast(), CONTEXT)) == [
        "Failures to expect",
        "Years | First failures | With replacement",
        "0 to 2 | 1 (0.5 to 2) | 2 (1 to 4)",
        "2 to 5 | 5 (2.5 to 10) | 6 (3 to 12)",
        "In all | 6 (3 to 12) | 8 (4 to 16)",
        "40 units in service. Bands hold both uncertainty and chance. Planned work is not counted.",
    ]


@pytest.mark.parametrize(("lead_time", "words"), [(1.0, "1 year"), (2.0, "2 years")])
def test_a_forecast_with_a_budget_and_spares(lead_time, words):
    further = {"repaired": True, "dispersion": 2.0, "replaced_share": mean_band(0.3), "baselines": {"mle": 5.5}}
    [table] = forecast_tables(built.forecast(budget=800, spares=built.spares(4, lead_time), **further), CONTEXT)
    assert (table.headers[2:], table.rows[-1][3:]) == (["With repeats", "Budget (EUR)"], ["800 (400 to 1,600)"])
    assert table.notes[1:] == [
        f"Hold 4 spares to cover a lead time of {words} with probability 95%.",
        "The bands and the spares allow for defects that come in bursts.",
        "Of the failed parts 30% are taken to be replaced, and the rest repaired.",
        "Maximum likelihood expects 5.5 first failures.",
    ]


def test_the_units_most_at_risk():
    units = [built.outlook(), built.outlook(7, count=3), built.outlook("T3")]
    assert lines(forecast_tables(built.forecast(units=units), CONTEXT, 2)[1]) == [
        "Units most at risk",
        "Unit or row | Age | Chance of failing | Time to next failure (years)",
        "T1 | 33 | 21% | 9 (1.5 to 23)",
        "7 ×3 | 33 | 21% | 9 (1.5 to 23)",
    ]


def test_the_units_most_at_risk_with_what_is_known_of_each():
    known = [
        {"due_in": -1.0, "overdue": True, "due_date": "2020-01-01", "gas_status": 3},
        {"due_in": 2.0, "due_date": "2027-01-01"},
        {"due_in": 2.0},
        {"due_in": math.inf},
    ]
    units = [built.outlook(past_defects=0, why="its load", **own) for own in known]
    table = forecast_tables(built.forecast(units=units), CONTEXT)[1]
    assert [list(row[4:]) for row in (table.headers, *table.rows)] == [
        ["Due", "Past defects", "Its rate over the typical, from", "Gas status"],
        ["overdue", "0", "its load", "3"],
        ["2027-01-01", "0", "its load", "–"],
        ["in 2", "0", "its load", "–"],
        ["–", "0", "its load", "–"],
    ]
    assert table.notes == ["The chances go by age and record. They do not apply to a unit at gas status 3."]
