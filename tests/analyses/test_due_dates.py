"""When each unit's next job falls, how many are overdue, and which groups share a job."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hand_fits import two_makers
from pytest import approx

import bayestx
from bayestx.analyses.interval.forecast import with_due_dates
from bayestx.analyses.interval.jobs import PlanRequest, jobs_of
from bayestx.decisions.policy import Costs
from bayestx.tables import dates


def test_after_partial_work_a_job_is_due_one_interval_after_the_last():
    rows = [("A", 4, "pm"), ("A", 6, "failure"), ("A", 19, "pm"), ("A", 20, "end"), ("B", 3, "pm"), ("B", 9, "end")]
    history = pd.DataFrame(rows, columns=["unit", "time", "event"])
    fit = bayestx.from_draws({"shape": 3, "scale": 14, "pm_effect": 0.4, "repair_effect": 0}, "kijima2", data=history)
    interval = 14 * (30 / (2 * 200) * 0.4**3 / (1 - 0.6**3)) ** (1 / 3)
    forecast = bayestx.forecast(fit, 1, cost_planned=30, cost_failure=200)
    units = forecast.units.set_index("unit").sort_index()
    assert (units.since_job.tolist(), units.overdue.tolist()) == ([1, 6], [False, True])
    assert units.due_in.tolist() == approx([interval - 1, 0], rel=1e-4)
    assert forecast.to_dict()["decision"]["catch_up"]["jobs"] == 1


def test_a_life_cycles_due_dates_follow_its_intervals():
    units = with_due_dates(pd.DataFrame({"age": [1.0, 4.5, 7]}), None, [4, 2], 0.0, "days")
    assert (units.due_in.tolist(), units.overdue.tolist()) == ([3, 1.5, 0], [False, False, True])
    assert units.due_date.tolist() == [dates.to_text(day) for day in (4, 2, 1)]
    assert "due_in" not in with_due_dates(pd.DataFrame({"age": [1.0]}), None, [], 0.0, "days")


def test_each_class_is_due_at_its_own_interval():
    forecast = bayestx.forecast(two_makers(), 1, cost_planned=30, cost_failure=120)
    decision, units = forecast.to_dict()["decision"], forecast.units
    intervals = np.array([kind["interval"] for kind in decision["classes"]])[units.risk_class]
    assert units.due_in.to_numpy() == approx(np.maximum(intervals - units.age.to_numpy(), 0))
    assert decision["catch_up"]["jobs"] == (units.age > intervals).sum() > 0


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, [("Fan", ["a", "b"]), ("c", ["c"])]),
        ({"costs": Costs(1, 9)}, [("Fan", ["a", "b"]), ("c", ["c"])]),
        ({"costs": Costs(2, 5)}, [("a", ["a"]), ("b", ["b"]), ("c", ["c"])]),
        ({"shared_job": False}, [("a", ["a"]), ("b", ["b"]), ("c", ["c"])]),
    ],
)
def test_severities_share_a_job_if_they_differ_only_in_the_cost_of_a_failure(change, expected):
    labels, request = {"a": ("Fan", "minor"), "b": ("Fan", "major"), "c": ("Pump", "minor")}, PlanRequest(Costs(1, 5))
    assert (
        jobs_of(labels, {"a": request, "b": replace(request, **change)}, ["component", "severity"], True, False)
        == expected
    )
