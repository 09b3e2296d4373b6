"""How a unit's condition and its size enter a programme."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bayestx
from bayestx import InputError
from bayestx.analyses.programme import planning
from bayestx.analyses.programme.condition import typical_index

NAMES = [f"T{place}" for place in range(12)]
AGES = np.linspace(22, 44, 12)
NORMAL = {"h2": 10.0, "ch4": 5.0, "c2h6": 5.0, "c2h4": 5.0, "c2h2": 0.0, "co": 200.0}


@pytest.fixture(autouse=True)
def no_other_budgets(monkeypatch):
    monkeypatch.setattr(planning, "_other_budgets", lambda problem, plan, *_: [(problem.limits[0], plan)])


def fits(**columns):
    table = pd.DataFrame({"unit": NAMES, "time": AGES, "event": 0} | columns)
    laws = {"Tank": {"shape": 3, "scale": 70}, "LTC": {"shape": 3, "scale": 35}}
    return {name: bayestx.from_draws(law, data=table, time_unit="years") for name, law in laws.items()}


def lab(**of_t5):
    table = pd.DataFrame({"unit": NAMES, "age": AGES, "furans": 0.05} | NORMAL)
    for name, value in of_t5.items():
        table.loc[5, name] = value
    return table


def programme(table=None, columns=None, **options):
    usual = {
        "whole_unit": "Tank",
        "years": 5,
        "discount_rate": 0.04,
        "health": None if table is None else bayestx.health(table),
    }
    costs = {"Tank": 1000, "LTC": 30}, {"Tank": options.pop("tank_failure", 2500), "LTC": 200}
    found = bayestx.programme(fits(**columns or {}), *costs, **usual | options).to_dict()
    return found, {unit["unit"]: unit for unit in found["units"]}


def tank_risks(units):
    return np.array([units[name]["parts"][0]["risk"] for name in NAMES])


def test_age_does_not_count_twice():
    plain, (found, units) = programme()[1], programme(lab())
    assert tank_risks(units) == approx(tank_risks(plain), rel=1e-6)
    assert "No replacement or refurbishment hangs on that" in " ".join(found["warnings"])


def test_condition_moves_a_tanks_risk_along_the_curve_and_leaves_the_fleets_total():
    plain, units = programme()[1], programme(lab(furans=0.6))[1]
    before, after = tank_risks(plain), tank_risks(units)
    index, typical = (bayestx.health(table).summary()["health_index"]["T5"] for table in (lab(furans=0.6), lab()))
    brown = [0.0156481 * np.exp(2.24786 * own) - 0.00814815 for own in (index, typical)]
    assert (after[5] / before[5]) / (after[0] / before[0]) == approx(brown[0] / brown[1], rel=0.15)
    assert after.sum() == approx(before.sum(), rel=0.01)
    assert units["T5"]["condition"]["risk_factor"] == approx(after[5] / before[5], rel=0.02)
    assert units["T5"]["risk"]["upper"] > 1.1 * units["T5"]["risk"]["lower"]  # the laws here are known exactly
    assert plain["T5"]["risk"]["upper"] == plain["T5"]["risk"]["lower"]


def test_furans_that_rise_with_age_are_typical_and_a_lone_sample_is_not():
    units = bayestx.health(lab().assign(furans=np.repeat([0.05, 0.2, 0.4], 4)))._result.units
    index, age = np.array([(unit.health_index, unit.values["age"]) for unit in units]).T
    assert np.abs(typical_index(units, age) - index).max() < 0.07
    assert programme(lab(furans=0.6)[4:6])[1]["T5"]["condition"]["risk_factor"] > 1.3


def test_a_decision_that_hangs_on_the_assumed_curve_is_named():
    assert programme(tank_failure=4500)[1]["T5"]["action"] != "replace"
    found, units = programme(lab(furans=2), tank_failure=4500)
    assert units["T5"]["action"] == "replace" and "assumed effect of condition" in units["T5"]["reasons"][-1]
    assert "assumed-rates" in found["trust"]["causes"] and "would differ for T5" in found["warnings"][0]


def test_an_active_fault_heads_the_list_and_gets_only_the_jobs_that_are_ordered():
    arcing = lab(h2=210, ch4=55, c2h4=88, c2h2=120)
    found = programme(arcing)[0]
    assert [found["units"][0][key] for key in ("unit", "action", "year", "cost")] == ["T5", "investigate now", 1, 0]
    assert programme()[1]["T5"]["cost"] == 30 and "T5" not in {job["unit"] for job in found["jobs"]}
    assert found["trust"]["alerts"][0].startswith("Investigate T5 now")
    assert programme(arcing, committed=[{"unit": "T5", "group": "LTC", "year": 2}])[1]["T5"]["cost"] == 30


def test_without_a_whole_unit_condition_changes_no_job():
    arcing = lab(h2=210, ch4=55, c2h4=88, c2h2=120, furans=2)
    plain, (found, units) = programme(whole_unit=None)[0], programme(arcing, whole_unit=None)
    assert found["jobs"] == plain["jobs"] and units["T5"]["action"] == "investigate now"


@pytest.mark.parametrize(("furans", "spent"), [(2.8, False), (3.0, True)])
def test_spent_paper_is_named_and_work_on_it_draws_a_warning(furans, spent):
    found, units = programme(lab(furans=furans), tank_failure=1100, refurbishment={"cost": 25, "renews": "LTC"})
    assert (units["T5"]["action"], units["T5"]["condition"]["paper_spent"]) == ("refurbish", spent)
    assert ("paper of T5 is spent" in " ".join(found["trust"]["alerts"])) == spent


def test_sizes_add_to_each_units_costs():
    sizes = {"MVA": np.resize([10.0, 40], 12), "Customers": [0, np.nan, *[1000] * 10]}
    prices = {"planned_per": {"LTC": {"MVA": 0.5}}, "failure_per": {"Tank": {"MVA": 25, "Customers": 0.6}}}
    plain, (found, units) = programme()[1], programme(columns=sizes, **prices)
    costs = 2500 + 25 * sizes["MVA"] + 0.6 * np.array([0, *[1000] * 11])
    assert tank_risks(units) / tank_risks(plain) == approx(costs / 2500)
    assert {(int(job["unit"][1:]) % 2, job["cost"]) for job in found["jobs"] if job["group"] == "LTC"} == {
        (0, 35),
        (1, 50),
    }
    assert found["groups"][0]["failure_cost"] == approx(costs.mean())
    assert '"Customers" is empty for 1 unit, whose costs are those of the median.' in found["warnings"]


@pytest.mark.parametrize(
    ("column", "per", "message"),
    [(10, {"MW": 1}, 'no column "MW"'), ("large", {"MVA": 1}, '"large" is not a number'), (10, {"MVA": -1}, "above 0")],
)
def test_a_size_that_cannot_be_read_is_refused(column, per, message):
    with pytest.raises(InputError, match=message):
        programme(columns={"MVA": column}, failure_per=per)


def test_a_programme_that_mostly_loses_is_called_insurance():
    fit = bayestx.from_draws({"shape": 4, "scale": 60}, time_unit="years")
    one, many = (
        bayestx.programme(fit, 1, 60, years=5, ages=[30] * count, discount_rate=0.2).to_dict() for count in (1, 300)
    )
    assert one["saving"]["probability"] < 0.5 < many["saving"]["probability"] and not many["trust"]["alerts"]
    assert one["trust"]["alerts"] == ["This is insurance against a failure: more likely than not, it saves nothing."]


def test_spent_paper_draws_an_alert_even_if_its_unit_is_left_alone():
    found, units = programme(lab(furans=4), budget=0)
    assert units["T5"]["action"] == "nothing"
    assert "The paper of T5 is spent: confirm that, since it stays in service." in found["trust"]["alerts"]


def test_raised_gases_are_a_reason_for_that_unit_alone():
    units = programme(lab(h2=60))[1]
    assert [name for name, unit in units.items() if "resample" in " ".join(unit["reasons"])] == ["T5"]
