"""Lab sheets, load series and outages of a few rows."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx
from tiny_tables import aside, lab, noted, notes, refusal, table, with_column

from bayestx.records.lab.condition import read_register_alone, with_register
from bayestx.records.loads import read_loads
from bayestx.records.outages import read_outages
from bayestx.tables.dates import to_days
from bayestx.tables.reading import Reading

SAMPLES = "unit,date,h2;Alpha,2020-01-15,50;Alpha,2021-01-15,60"


def values(text, name, **settings):
    return lab(text, **settings).units[name].tolist()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("furans;15.5;0.1;0.1", "furans-unit"),
        ("furans;14.5;0.1;0.1", ""),
        ("furans;6.5", "furans-unit"),
        ("furans;6", ""),
        ("furans;1;2;5", "furans-unit"),
        ("furans;1;2;4", ""),
        ("furans;1;2.5;5", ""),
        ("furans;0;1;5", ""),
        ("furans (ppm);45", ""),
        ("unit,gas,value;A,furans,45", "furans-unit"),
        ("unit,gas,value;A,H2,45", ""),
        ("unit,gas,ppm;A,furans,45", ""),
        ("h2,co,Units;5,100,ppm", ""),
        ("h2 (bar);5", "gas-unit"),
        ("h2,Ethanol;5,80", ""),
        ("h2,c2h2,Acetelyne;5,1,80", ""),
        ("date,h2,Kode;2020-01-15,5,TX1;2020-01-15,6,TX2", "sampled-units"),
        ("date,h2,Site name;2020-01-15,5,Nord;2020-01-15,6,Sued", "sampled-units"),
        ("date,h2,Kode;2020-01-15,5,Nord;2020-01-15,6,Sued", ""),
        ("date,h2,Kode;2020-01-15,5,TX1;2020-01-15,6,TX1", ""),
        ("date,h2,Site name;2020-01-15,5,Nord;2020-01-15,6,", ""),
        (with_column(SAMPLES, "Valid", "Y", "N"), "rejected-samples"),
        (with_column(SAMPLES, "Valid", "Y", ""), ""),
        (with_column(SAMPLES, "Sealed", "Y", "N"), ""),
        (with_column(SAMPLES, "Rejected", "N", "Y"), "rejected-samples"),
        (with_column(SAMPLES, "Rejected", "", "air in syringe"), "rejected-samples"),
        (with_column(SAMPLES, "Rejected", "N", "N"), ""),
        (with_column(SAMPLES, "Remarks", "", "OLTC serviced"), ""),
        (with_column(SAMPLES, "Remarks", "", "oil sample"), ""),
        (with_column(SAMPLES, "Phase", "A", "A"), ""),
        (with_column(SAMPLES, "Compartment", "Main", "Q"), "unknown-word"),
        (with_column(SAMPLES.replace("2021", "2020"), "Feld", "Nord", "Sued"), "two-part-names"),
        (with_column(SAMPLES, "Feld", "Nord", "Sued"), ""),
        ("unit,remark;A,b", "missing-column"),
    ],
)
def test_what_a_lab_sheet_is_asked(text, code):
    assert refusal(lab, text) == code


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("h2;-1", "a concentration of -1 is negative"),
        ("age;151", "151 is not an age in years"),
        ("load_factor;4.5", "4.5 looks like per cent or amperes"),
        ("h2,H2 unit;5,ppm;6,bar", 'the unit "bar" is not known here'),
        ("h2 (ppm),H2 unit;5,ppb", '"ppb", but "h2 (ppm)" is in ppm'),
        ("unit,gas,value,uom;A,H2,5,bar", 'the unit "bar" is not known here'),
        (
            "unit,gas,value;A,H2,5;A,CH4,5 or 6;A,O2,lots",
            'row 1, column "value": "5 or 6" is not a number. Write a plain number, with no unit or remark.',
        ),
    ],
)
def test_what_a_lab_sheet_cannot_hold(text, problem):
    assert problem in refusal(lab, text)


def test_cells_to_ppm():
    found = lab("h2;ND;<4;>900;7")
    assert found.units.h2.tolist() == [0, 2, 900, 7]
    assert (found.gases.h2.tolist(), found.gases["h2 detected from"].tolist()) == (approx([0, 0, 900, 7]), [0, 4, 0, 0])
    assert found.gases.h2[2] > 900 and values("Hydrogen (H2);5", "h2") == values("h2 (ppb);5000", "h2") == [5]
    assert values("h2,Units;5000,ppb;6,", "h2") == [5, 6]
    both = lab("h2,furans,Gas unit;5000,2,ppb").units
    assert (both.h2.tolist(), both.furans.tolist(), values("age (months);18", "age")) == ([5], [2], [1.5])


def test_one_result_to_a_row():
    text = (
        "unit,gas,value,uom;A,H2 (ppb),5000,;A,CH4,3,;A,Q,7,ppm;A,O2,0.5,%;A,N2,50000,ppm;A,CO2,lots,ppm;A,Water,9,ppm"
    )
    found = lab(text, measured_in={"ch4": "ppb"}, values={"Q": "co"})
    assert found.units.to_dict("index") == {"A": {"h2": 5, "ch4": 0.003, "co": 7, "samples": 1}}
    assert found.gases.o2_n2.tolist() == [0.1]
    assert aside(found.account) == {
        "a test that the index does not use": [6],
        "an O2, N2 or CO2 that cannot be read as ppm": [5],
    }
    assert values("gas,value (ppb);H2,5000", "h2") == [5]
    assert lab("Unit,Asset,Test,Value;ppm,A,H2,5").units.index.tolist() == ["A"]


def test_gases_that_only_the_status_reads():
    gases = lab("h2,Oxygen (O2),N2 (%),CO2;5,1000,4,9000", measured_in={"CO2": "ppb"}).gases
    assert (gases.o2_n2.tolist(), gases.co2.tolist()) == ([0.025], [9])
    assert np.isnan(lab("h2,O2,N2;5,1000,0").gases.o2_n2[0]) and lab("tdcg;300").gases is None


def test_each_measurement_is_the_latest_or_else_the_worst():
    text = (
        "unit,date,h2,furans,load_factor;B,2021-01-15,9,,3;B,2020-01-15,50,0.5,4;B,2021-01-15,7,,2;A,2020-01-15,1,0.1,4"
    )
    assert lab(text).units.to_dict("index") == {
        "B": {"sampled": "2021-01-15", "h2": 9, "furans": 0.5, "load_factor": 2, "samples": 3},
        "A": {"sampled": "2020-01-15", "h2": 1, "furans": 0.1, "load_factor": 4, "samples": 1},
    }
    undated = lab("unit,h2;A,50;A,9")
    assert (undated.units.h2.tolist(), noted(undated, "the worst values are used"), notes(lab("unit,h2;A,5"))) == (
        [50],
        True,
        [],
    )
    assert [lab(text).units.index.tolist() for text in ("h2;5;6", "date,h2;2020-01-15,5")] == [
        ["row 0", "row 1"],
        ["unit"],
    ]
    totals = values("tdcg,h2,ch4,c2h2,c2h4,c2h6,co;,1,2,3,4,5,6;,1,2,3,4,5,;99,1,2,3,4,5,6", "tdcg")
    assert totals == approx([21, np.nan, 99], nan_ok=True)
    assert aside(lab("unit,h2,co2;A,5,;B,,;C,,900").account) == {
        "no measurement": [1],
        "its unit has nothing that the index uses": [2],
    }


def test_notes_on_a_sheet():
    soon = [f"date,h2;{dt.date.today() + dt.timedelta(days)},5" for days in (2, 3)]
    assert [noted(lab(text), "in the future") for text in soon] == [False, True]
    assert [noted(lab(f"h2,load_factor;5,{score}"), "heavy overload") for score in (1.5, 1.6, "")] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("earlier", "later", "h2"),
    [("5,5,5,1", "0,0,0,0", 5), ("5,5,5,1", "0,0,,0", 0), ("5,5,5,1", "0,0,1,0", 0), ("0,0,0,1", "0,0,0,0", 0)],
)
def test_a_sample_of_zeros_after_a_real_one_was_not_measured(earlier, later, h2):
    found = lab(f"unit,date,h2,ch4,co,furans;A,2021-01-15,{later};A,2020-01-15,{earlier}")
    assert (found.units.h2.tolist(), found.units.furans.tolist()) == ([h2], [1 if h2 else 0])
    assert aside(found.account) == ({"every gas is 0": [0]} if h2 else {})


def test_a_total_of_zero_too_and_a_skipped_row_with_no_date_is_the_latest():
    assert values("unit,date,tdcg;A,2020-01-15,50;A,2021-01-15,0", "tdcg") == [50]
    gases = lab(SAMPLES + ";Alpha,,70", skip_bad_rows=True).gases
    assert (gases.unread.tolist(), gases.sampled.diff().tolist()[1:]) == ([False, False, True], [366, 2])


@pytest.mark.parametrize(
    ("header", "cells", "reason"),
    [
        ("Kode", ("Main tank", "Diverter"), "a tap changer's sample"),
        ("Kode", ("Bottom valve", "Bushing"), "a sample of other equipment"),
        ("Kode", ("Transformer", "Current transformer"), "a sample of other equipment"),
        ("Kode", ("JB", "TC"), None),
        ("Kode", ("", "Bushing"), None),
        ("Kode", ("", "the diverter was seen to"), None),
        ("Tap changer type", ("DETC", "OLTC"), None),
    ],
)
def test_other_compartments_are_set_aside(header, cells, reason):
    found = lab(with_column(SAMPLES, header, *cells))
    assert aside(found.account) == ({reason: [1]} if reason else {})
    assert not reason or noted(found, f"row 1: {reason} (Alpha). It is not scored")


def test_the_column_that_names_a_tap_changer_is_the_compartment():
    text = with_column(with_column(SAMPLES, "Apparatus", "Transformer", "Xfmr"), "Kode", "Main", "OLTC")
    assert (values(text, "h2"), lab(text).not_tanks, lab(text, where={"Kode": "OLTC"}).not_tanks) == (
        [50],
        [],
        ["Alpha"],
    )
    assert lab("site,unit,h2;Top,T1,5;Bottom,T1,6").units.index.tolist() == ["T1"]


def test_ages_come_from_the_register():
    today = to_days(dt.date(2022, 1, 1))
    units = "unit,commissioned,retired;A,2010-01-01,;B,2010-01-01,2021-06-15;C,2010-01-01,2019-06-15;"
    units += "D,2021-06-15,;E,2020-06-15,;F,2010-01-01,;G,2010-01-01,2015-06-15"
    register, _ = read_register_alone(table(units), Reading(), today)
    sheet = "unit,date,age;" + ";".join(
        f"{unit},2020-01-01,{age}" for unit, age in zip("ABCDEX", (7.9, 8.1, 10, 3, 0, 4), strict=True)
    )
    found = with_register(lab(sheet), register, today)
    assert (found.units.age.tolist(), found.retired, found.unsampled) == (
        approx([10, 10, 10, 3, 0, 4], abs=0.01),
        ["B"],
        1,
    )
    assert [note[:24] for note in notes(found)] == [
        "X: not in the register, ",
        "D: last sampled long bef",
        "A: the sheet's age diffe",
        "C: sampled after the reg",
        "has no sample of 1 unit ",
    ]
    undated = with_register(lab("unit,h2;A,5;B,5"), register, today)
    assert (undated.units.age.tolist(), undated.retired, len(notes(undated))) == (approx([12, 12], abs=0.01), ["B"], 1)
    assert with_register(lab("unit,date,h2;B,2021-07-10,5"), register, today).retired == ["B"]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("hour,load;7,1;6:30,1", [6.5, 7]),
        ("time (min),load;30,1;90,1", [0.5, 1.5]),
        ("hour,minute,load;1,15,1;2,30,1", [1.25, 2.5]),
        ("minute,load;15,1;30,1", [0.25, 0.5]),
        ("date,hour,load;2020-01-15,22,1;2020-01-16,1,1", [0, 3]),
        ("time,load;2020-01-15 02:30+02:00,1;2020-01-15 02:30+01:00,1", [0, 1]),
        ("hour,load;1,1;1,2;2,;3,1", [1, 3]),
    ],
)
def test_the_hours_of_a_load_series(text, hours):
    assert read_loads(table(text), ambient_c=20).hours.tolist() == approx(hours)


def test_loads_are_per_unit_and_air_is_in_celsius():
    loads = read_loads(table("hour,load (A),ambient (F);1,-400,50;0,200,68"), rated_load=400)
    assert (loads.load.tolist(), loads.ambient.tolist(), loads.rows.tolist()) == ([0.5, 1], approx([20, 10]), [1, 0])
    for rows, problem in (
        ("0,3,65;1,1,-65", ""),
        ("0,3.1,20;1,1,20", "load-size"),
        ("0,1,66;1,1,20", "row 0"),
        ("0,1,20", "has a single"),
    ):
        found = refusal(read_loads, table("hour,load,ambient;" + rows))
        assert found.startswith(problem) and bool(found) == bool(problem)


def test_outages_add_up_by_cause():
    text = "cause,count,duration (days);Wind,2,1;wind,1,0.5;Test,1,2;Ice,0,0"
    found = read_outages(table(text), planned=["test"])
    assert (found.causes.values.tolist(), notes(found)) == (
        [["Wind", False, 3, 36], ["Test", True, 1, 48], ["Ice", False, 0, 0]],
        [],
    )
    marked = read_outages(table("cause,duration,planned;Wind,2,no;Test,3,yes")).causes
    assert marked.values.tolist() == [["Wind", False, 1, 2], ["Test", True, 1, 3]]
    assert noted(read_outages(table(text)), "all count as failures")
    assert "a duration with no outages" in refusal(read_outages, table("cause,count,duration;Wind,0,1"))
    assert 'has no cause "Tests"' in refusal(read_outages, table(text), planned=["Tests"])


def test_only_a_place_is_joined_to_a_name_unasked():
    assert lab(with_column(SAMPLES, "Crew", "Ann", "Bo")).units.index.tolist() == ["Alpha"]
