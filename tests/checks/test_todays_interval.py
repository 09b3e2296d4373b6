"""A yearly inspection that is entered as today's interval is not priced as a yearly renewal."""

import pandas as pd
import pytest
from support import COOLER, ROOT
from utility import RECORDS

import bayestx
from bayestx.study.inputs import read_inputs
from bayestx.study.run import run_study


def town(write, interval):
    text = (ROOT / "models" / "town.toml").read_text().replace("../data", (ROOT / "data").as_posix())
    text = text.partition("[programme]")[0].replace("[model]", "[model]\ndraws = 400")
    return write(f"{text}[plan]\ncurrent_interval = {interval}\n[programme]\nyears = 2\nbudget = 0", "s.toml")


def test_it_is_asked_about_and_no_saving_is_quoted_against_it(write, cli):
    asked = cli("check", town(write, 1), "--json").json["questions"]
    assert [(own["code"], own["setting"], own["choices"]) for own in asked] == [
        ("not-a-renewal", "plan.current_interval", [None])
    ] * 3
    results = run_study(read_inputs(town(write, 1))).results
    assert all(row.saving is None and "not-a-renewal" in row.trust.causes for row in results.recommendations)
    assert results.programme.alternatives["today"].course.spend.mean == 0 == results.totals.saving


def causes(fit, interval, planned=1):
    return bayestx.plan(fit, planned, 5, current_interval=interval).to_dict()["trust"]["causes"]


@pytest.mark.parametrize(("interval", "logged", "doubted"), [(3, False, True), (5, False, False), (3, True, False)])
def test_in_a_log_it_is_doubted_if_parts_have_run_eight_times_as_long_without_it(interval, logged, doubted):
    register = pd.DataFrame({"unit": list("ABCD"), "commissioned": "1995-01-01"})
    rows = [("A", "2012-05-01", "repair"), ("B", "2019-05-01", "repair")]
    rows += [(unit, f"{year}-01-01", "pm") for unit in "CD" for year in range(2006, 2024, 3)] * logged
    fit = bayestx.fit(
        pd.DataFrame(rows, columns=["unit", "date", "work"]),
        register=register,
        records=RECORDS,
        engine="exact",
        draws=400,
    )
    assert ("not-a-renewal" in causes(fit, interval)) == doubted


def test_in_a_table_it_is_doubted_if_it_would_dwarf_the_cost_of_failures():
    fit = bayestx.fit(COOLER, engine="exact", draws=400)
    assert ["not-a-renewal" in causes(fit, interval) for interval in (365, 60)] == [False, True]


def test_its_answer_settles_it(write, cli):
    (asked, *_), path = cli("check", town(write, 1), "--json").json["questions"], town(write, 1)
    assert "remove current_interval" in cli("check", path).out + cli("check", path).err
    without = path.read_text().replace(f"{asked['setting'].removeprefix('plan.')} = 1\n[programme]", "[programme]")
    assert not cli("check", write(without, "s.toml"), "--json").json["questions"]
