"""Hindcasts count what happened, and use nothing that was known only later."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import utility
from fleets import COOLERS, DATED, PARTS, TAP_CHANGERS, TRANSFORMERS
from pytest import approx

import bayestx


def hindcasts(register, log, **options):
    fit = bayestx.fit(log, register=register, records=utility.RECORDS, engine="exact", draws=400, **options)
    return fit.to_dict().get("hindcasts")


def day(text):
    return dt.date.fromisoformat(text)


def test_they_count_the_first_failures_of_the_parts_in_service_at_each_cut():
    register, log = utility.records(replace(COOLERS, units=100), 0)
    found = hindcasts(register, log)
    assert [(past["cut"], past["until"]) for past in found] == [
        (f"{y}-12-31", f"{y + 3}-12-31") for y in (2015, 2018, 2021)
    ]
    for past in found:
        serving = register.unit[register.commissioned <= day(past["cut"])]
        later = log[(log.date > day(past["cut"])) & (log.date <= day(past["until"])) & log.unit.isin(serving)]
        assert (past["in_service"], past["actual"]) == (len(serving), later.unit.nunique())
        assert past["held"] == (past["forecast"]["lower"] <= past["actual"] <= past["forecast"]["upper"])


@pytest.mark.parametrize("options", [{}, {"vintages": False}, {"by": "component"}])
def test_what_came_after_a_cut_does_not_move_its_forecast(options):
    register, log = utility.records(PARTS, 1)
    other = log.assign(component="Other", date=log.date + dt.timedelta(days=9))
    log = pd.concat([log, other[other.date < day("2024-12-01")]]) if "by" in options else log
    sound = register.unit[~register.unit.isin(log.unit) & (register.commissioned < day("2020-01-01"))]
    more = pd.DataFrame(
        {
            "unit": sound[:30],
            "severity": "normal",
            "date": [day("2022-02-01") + dt.timedelta(days=33 * n) for n in range(30)],
            "component": "Part",
            "work": "replacement",
        }
    )
    retired = register.assign(retired=np.where(register.unit.isin(sound[30:40]), day("2024-01-05"), None))
    retired["status"] = np.where(retired.retired.isna(), "in service", "scrapped")

    def found(register, log):
        fit = bayestx.fit(log, register=register, records=utility.RECORDS, engine="exact", draws=400, **options)
        return (fit["Part"] if "by" in options else fit).to_dict()["hindcasts"]

    before, after = found(register, log), found(retired, pd.concat([log, more]))
    assert [past["forecast"] for past in after] == [approx(past["forecast"]) for past in before]
    assert [now["actual"] - then["actual"] for now, then in zip(after, before, strict=True)] == [0, 0, 30]
    assert [past["clear_miss"] for past in after] == [False, False, True]


@pytest.mark.parametrize("vintages", [True, False])
@pytest.mark.parametrize(
    "fleet", [replace(TAP_CHANGERS, units=1000), replace(TRANSFORMERS, withdrawn=0.03, units=5000)]
)
def test_planned_renewals_and_retirements_are_foreseen_from_the_past(fleet, vintages):
    found = hindcasts(*utility.records(fleet, 0), vintages=vintages)
    assert sum(past["forecast"]["mean"] for past in found) == approx(sum(past["actual"] for past in found), rel=0.2)
    assert not any(past["clear_miss"] for past in found)


def test_a_change_in_the_planned_work_is_a_miss_but_no_clear_one():
    last = hindcasts(*utility.records(replace(TAP_CHANGERS, every=3, work_since=2022), 0))[-1]
    assert last["actual"] < last["forecast"]["lower"] and not last["clear_miss"]


def test_a_clear_miss_lowers_the_verdict():
    register, log = utility.records(replace(DATED["rise"].utility, units=600), 0)
    fit = bayestx.fit(log, register=register, records=utility.RECORDS, engine="exact", draws=400)
    assert "hindcast" in fit.to_dict()["trust"]["causes"]


def test_there_are_none_without_dates_earlier_failures_or_a_weibull():
    register, log = utility.records(PARTS, 0)
    assert hindcasts(register, log, model="lognormal") is None
    assert hindcasts(register, log[log.date > day("2022-01-01")]) is None
    assert "hindcasts" not in bayestx.fit([3, 5, 8, 13], engine="exact", draws=400).to_dict()
