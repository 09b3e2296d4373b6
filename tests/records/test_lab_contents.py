"""What a laboratory's words mean: the equipment, the liquid, the gas and the value."""

import datetime as dt
import json

import pytest
from spreadsheets import workbook
from support import shared, warned
from tiny_tables import lab, numbered, refusal, table, with_column

import bayestx
from bayestx.records.lab.condition import read_register_alone, with_register
from bayestx.tables.dates import to_days
from bayestx.tables.reading import Reading

TWO_UNITS = "unit,h2;A,5;B,300"


def gases(data, **settings):
    units = bayestx.health(table(data), **settings).to_dict()["units"]
    json.dumps(units, allow_nan=False)
    return {unit["unit"]: unit["gas"] for unit in units}


def test_the_tanks_of_breakers_are_set_aside():
    assert list(gases(shared("cases/reports/breaker_tanks.csv"))) == ["TX2", "TX1"]


@pytest.mark.parametrize(
    ("kind", "is_a_tank"),
    [
        ("OCB TANK 1", False),
        ("CB Tank B", False),
        ("BKR2 main tank", False),
        ("Oil circuit breaker - phase A tank", False),
        ("Regulator tank", False),
        ("Transformer bushing", False),
        ("Main tank", True),
        ("Main tank Buchholz relay", True),
        ("Tank 2", True),
        ("Rectifier switchgear transformer", True),
    ],
)
def test_the_word_tank_does_not_make_a_transformer(kind, is_a_tank):
    assert ("B" in lab(with_column(TWO_UNITS, "Apparatus", "Transformer", kind)).units.index) == is_a_tank


def test_breakers_show_in_any_column_or_in_their_names():
    both = with_column(with_column(TWO_UNITS + ";C,9", "apprtype", "TRN", "OCB", "TRN"), "Tank", "MAIN", "MAIN", "LTC")
    assert lab(both).units.index.tolist() == ["A"]
    described = with_column(
        TWO_UNITS, "Description", "69/12 kV power transformer main tank", "69 kV oil breaker tank 1"
    )
    assert lab(described).units.index.tolist() == ["A"]
    assert lab(with_column(TWO_UNITS, "apprtype", "OCB", "OCB")).not_tanks == ["A", "B"]
    assert lab("unit,h2;OCB7,5;Breaker 12,5;CB7,5").not_tanks == ["OCB7", "Breaker 12"]


def test_cases_named_by_their_kind_of_equipment_are_not_merged():
    path = shared("data/iec_tc10_cases.csv")
    assert (refusal(lab, path), len(lab(path, columns={"unit": ""}).units)) == ("kinds-or-units", 117)
    assert refusal(lab, numbered("equipment,h2", "T1,{0};T2,{0}", range(9))) == ""
    assert refusal(lab, numbered("equipment,h2", "North,{0};South,{0}", range(7))) == ""
    assert refusal(lab, numbered("equipment,h2", "North,{0};South,{0}", range(8))) == "kinds-or-units"


def test_a_laboratory_systems_codes_and_names(cli):
    assert "taken as lab results" in " ".join(cli("init", shared("cases/reports/lims_long.csv")).out.split())
    (gas,) = gases(shared("cases/reports/lims_long.csv")).values()
    assert (gas["status"], gas["fault"]) == (3, "D2")


@pytest.mark.parametrize("name", ["Acetylene - C2H2", "C2H2, acetylene", "DGA_C2H2", "Dissolved acetylene (ppm)"])
def test_a_gas_among_idle_words(name):
    assert lab({"unit": ["A"], "h2": [5], name: [35]}).units.c2h2.tolist() == [35]
    long = {"unit": ["A", "A"], "Gas": ["TDCG", "G17"], "Name": ["H2", name], "result": [5, 35]}
    assert lab(long).units.c2h2.tolist() == [35]


@pytest.mark.parametrize(
    ("name", "doubted"), [("C2H2 headspace", True), ("C2H2 rate", False), ("C2H2/C2H4", False), ("H2 headspace", False)]
)
def test_a_gas_among_other_words_is_asked_about(name, doubted):
    assert refusal(lab, f"unit,h2,{name};A,5,35") == ("misspelt-column" if doubted else "")
    assert refusal(lab, f"unit,gas,value;A,H2,5;A,{name},35") == ("gas-name" if doubted else "")
    assert doubted or "c2h2" not in lab(f"unit,h2,{name};A,5,35").units


def test_words_in_place_of_a_value():
    found = gases(shared("cases/reports/nil_gas.csv"))
    assert found["A"]["readings"]["c2h2"] == found["B"]["readings"]["c2h2"]
    text = "h2,co;None detected,1;< MDL,1;not tested,1;s.d.,1;lost,1"
    assert refusal(lab, text) == "lab-word"
    units = lab(text, values={"s.d.": "not detected", "lost": "not measured"}).units
    assert units.h2.fillna(-1).tolist() == [0, 0, -1, 0, -1]


def test_steady_ethane_in_an_ester_is_no_fault():
    result = bayestx.health(shared("cases/reports/ester_ethane.csv")).to_dict()
    ester, mineral = (unit["gas"] for unit in result["units"])
    assert (ester["status"], ester["fault"], ester["active_fault"], ester["liquid"]) == (None, None, False, "FR3")
    assert "no rise" in ester["finding"] and mineral["status"] == 1 and "liquid" not in mineral
    assert warned(result, "P1 (FR3)") and not warned(result, "active fault")


def ester(*samples):
    rows = [f"E,202{year}-05-02,FR3,{sample}" for year, sample in enumerate(samples)]
    return ";".join(["unit,date,Fluid,h2,ch4,c2h4,c2h6,c2h2", *rows, "M,2022-05-02,Mineral,50,6,5,9,0"])


@pytest.mark.parametrize(
    ("samples", "action", "words", "first"),
    [
        (["40,6,5,330,0"], None, "too few for a trend", "M"),
        (["40,6,5,330,0", "40,6,5,440,0"], None, "no rise", "M"),
        (["40,6,5,330,0", "40,6,5,450,0"], "resample", "rising: ethane", "M"),
        (["40,6,5,300,0", "40,6,5,390,0", "40,6,5,480,0"], "resample", "rising: ethane", "M"),
        (["40,6,5,330,10"], None, "too few", "M"),
        (["40,6,5,330,11"], "investigate", "11 ppm of acetylene", "E"),
    ],
)
def test_an_ester_is_judged_by_its_trend_and_its_acetylene(samples, action, words, first):
    found = gases(ester(*samples))
    assert (found["E"]["status"], found["E"]["action"], next(iter(found))) == (None, action, first)
    assert words in found["E"]["finding"] and found["E"]["active_fault"] == (action == "investigate")


def test_an_ester_is_judged_by_the_users_own_limits():
    def status(limits):
        gas = gases(ester("40,6,5,300,0", "40,6,5,330,0"), gas_limits=limits)["E"]
        assert gas["fault"] is None and set(gas["readings"]) <= set(limits)
        for name, reading in gas["readings"].items():
            assert reading.get("change_limit") == limits[name].get("change")
        return gas["status"]

    wide = {"level": 500, "high_level": 900}
    assert status({"c2h6": {"level": 200, "high_level": 320}}) == 3
    assert status({"c2h6": {"level": 200, "high_level": 400}}) == status({"c2h6": wide | {"change": 20}}) == 2
    assert status({"c2h6": wide}) is status({"c2h6": {"change": 20}}) is None
    assert status(dict.fromkeys(["h2", "ch4", "c2h4", "c2h6", "c2h2"], wide)) == 1


@pytest.mark.parametrize(
    ("header", "cell", "other"),
    [
        ("Oil type", "Natural Ester", True),
        ("Insulating liquid", "NE", True),
        ("Kode", "MIDEL 7131", True),
        ("Cooling", "KNAN", True),
        ("Fluid", "Silicone", True),
        ("Fluid", "Nytro Libra", False),
        ("Region", "NE", False),
        ("Substation", "Ester", False),
        ("Sampled by", "Ester", False),
        ("Remarks", "FR3 refill planned", False),
    ],
)
def test_the_liquid_is_known_by_its_name(header, cell, other):
    assert lab(with_column(TWO_UNITS, header, "", cell)).other_liquids == ({"B": cell} if other else {})


def test_the_liquid_may_stand_in_a_remark_a_title_or_the_register(write):
    remark = with_column(TWO_UNITS, "Remarks", "", "Filled with FR3 at the works")
    assert list(lab(remark, columns={"fluid": "Remarks"}).other_liquids) == ["B"]
    assert lab(remark, ignore="Remarks").other_liquids == {}
    rows = [["date", "h2"], ["2020-01-15", 5]]
    assert lab([write(workbook(T1=[["Fluid: FR3"], *rows], T2=rows))]).other_liquids == {"T1": "FR3"}
    today = to_days(dt.date(2022, 1, 1))
    units = table("unit,commissioned,Oil;A,2010-01-01,FR3;B,2010-01-01,FR3")
    found = with_register(
        lab(with_column(TWO_UNITS, "Fluid", "Mineral", "")), read_register_alone(units, Reading(), today)[0], today
    )
    assert found.other_liquids == {"B": "FR3"}


def test_the_latest_sample_that_names_a_liquid_decides():
    text = "unit,date,h2,Fluid;A,2022-01-15,5,;A,2021-01-15,5,FR3;A,2020-01-15,5,Mineral"
    assert (lab(text).other_liquids, lab(text.replace("2020", "2023")).other_liquids) == ({"A": "FR3"}, {})
    assert lab(text, columns={"fluid": ""}).other_liquids == {}
