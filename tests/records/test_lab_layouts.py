"""Lab results as people lay them out: each form gives what the plain table gives."""

import csv
import datetime as dt
import io

import pytest
from spreadsheets import workbook
from support import shared
from tiny_tables import lab, noted, refusal, with_column

import bayestx
from bayestx import InputError
from bayestx.records.lab.condition import read_condition

DAYS = [dt.date(2023, 4, 15), dt.date(2024, 4, 15)]
GASES = {"TX-1": [["H2", 14, 210], ["C2H2", "ND", 120]], "TX-2": [["H2", 9, 11], ["C2H2", 0, 1]]}
LATEST = {"TX-1": ("2024-04-15", 210, 120, 2), "TX-2": ("2024-04-15", 11, 1, 2)}


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def latest(path, **settings):
    units = lab(path if isinstance(path, list) else [path], **settings).units
    return {name: (row.sampled, row.h2, row.c2h2, row.samples) for name, row in units.iterrows()}


def test_the_towns_sheet_for_each_unit():
    units = bayestx.health(shared("cases/small/lab_by_unit.xlsx")).to_dict()["units"]
    assert [(unit["unit"], unit["gas"]["status"], unit["samples"]) for unit in units] == [
        ("TX-27", 3, 3),
        ("TX-19", 1, 3),
    ]
    assert units[1]["values"]["furans"] == pytest.approx(5.4)


ONE_UNIT = {
    "dates across the top": lambda name, gases: [["Test", *DAYS], *gases],
    "dates with no format": lambda name, gases: [["Test", 45031, 45397], ["Lab no.", 41001, 41002], *gases],
    "an empty corner": lambda name, gases: [["", *DAYS], *gases],
    "newest first": lambda name, gases: [[row[0], *row[:0:-1]] for row in [["Gas (ppm)", *DAYS], *gases]],
    "a title, units and limits": lambda name, gases: [
        ["Oil analysis"],
        ["Printed", dt.date(2025, 1, 20)],
        [],
        ["Parameter", "Unit", "IEEE limit", *DAYS, "Change"],
        *([gas, "ppm", 999, *values, 888] for gas, *values in gases),
    ],
    "facts of each sample": lambda name, gases: [
        ["Lab no.", 45001, 45002],
        ["Sample date", *DAYS],
        ["Report date", dt.date(2024, 6, 20), dt.date(2024, 5, 20)],
        gases[0],
        ["Water", 2004, 2005],
        gases[1],
        ["Remarks", "", "call us"],
    ],
    "indented, in ppb": lambda name, gases: [
        ["", "Gas (ppb)", *DAYS],
        *(["", gas, *(value if value == "ND" else 1000 * value for value in values)] for gas, *values in gases),
    ],
    "a block for each kind of test": lambda name, gases: [["Test", *DAYS], *gases, [], ["Oil", *DAYS], ["Water", 5, 6]],
    "names beside formulas": lambda name, gases: [
        ["Gas", "Sample 1", "Sample 2"],
        ["Date", *DAYS],
        *([f"{gas} - dissolved", *values] for gas, *values in gases),
    ],
    "upright": lambda name, gases: list(zip(["Date", *DAYS], *gases, strict=True)),
}


@pytest.mark.parametrize("form", ONE_UNIT.values(), ids=ONE_UNIT)
def test_a_sheet_or_a_file_for_each_unit(write, form):
    sheets = {name: form(name, gases) for name, gases in GASES.items()}
    assert latest(write(workbook(Notes=[["Read me"]], **sheets), "lab.xlsx")) == LATEST
    assert latest([write(as_csv(rows, ";"), f"{name}.csv") for name, rows in sheets.items()]) == LATEST
    assert latest(write(workbook(**sheets), "lab.xlsx"), sheet="TX-2") == {"TX-2": LATEST["TX-2"]}


@pytest.mark.parametrize("title", [["Transformer:", "{}"], ["Serial no", 77, "Unit", "{}"], ["Oil tests of {}"]])
@pytest.mark.parametrize("form", ["dates across the top", "upright"])
def test_a_title_names_the_unit_where_its_sheet_does_not(write, title, form):
    sheets = {
        f"Sheet{place}": [[str(cell).format(name) for cell in title], [], *ONE_UNIT[form](name, gases)]
        for place, (name, gases) in enumerate(GASES.items())
    }
    assert latest(write(workbook(**sheets))) == LATEST


ONE_SHEET = {
    "names to the left": [["Transformer", "Gas", *DAYS], *([name, *row] for name in GASES for row in GASES[name])],
    "each name once": [["", "", *DAYS], *(["" if i else n, *row] for n in GASES for i, row in enumerate(GASES[n]))],
    "a block for each": [row for name in GASES for row in ([name], ["Test", *DAYS], *GASES[name], [])],
    "names in the corners": [row for name in GASES for row in ([name, *DAYS], *GASES[name], [])],
    "names across the top": [
        ["Transformer", "TX-1", "TX-1", "TX-2", "TX-2"],
        ["Date", *DAYS, *DAYS],
        *([*first, *second[1:]] for first, second in zip(*GASES.values(), strict=True)),
    ],
    "upright under headings": [row for n in GASES for row in ([n], *ONE_UNIT["upright"](n, GASES[n]), [])],
}


@pytest.mark.parametrize("rows", ONE_SHEET.values(), ids=ONE_SHEET)
def test_several_units_on_one_sheet(write, rows):
    assert latest(write(workbook(Oil=rows))) == latest(write(as_csv(rows))) == LATEST


def test_units_across_the_top_with_no_dates(write):
    found = lab([write("Gas,TX-1,TX-2,Condition 1\nH2,5,6,100\nCH4,7,8,120\n")]).units
    assert found.ch4.to_dict() == {"TX-1": 7, "TX-2": 8}


def test_months_and_seasons_across_the_top(write):
    assert lab([write("Gas,Apr-23,Apr-22\nH2,5,600\nCH4,7,8\n")]).units.sampled.tolist() == ["2023-04-15"]
    assert '"Fall 2022" is not a date' in refusal(lab, [write("Gas,Fall 2022\nH2,5\nCH4,7\n")])
    assert refusal(lab, [write("Gas,S1,S2\nH2,5,6\nCH4,7,8\nDate,2022-04-15,2023-04-15\n")]) == "sampled-units"


def test_a_substation_and_a_name_to_the_left_go_together(write):
    rows = [[place, "T1", *row] for place, unit in (("Elm", "TX-1"), ("Oak", "TX-2")) for row in GASES[unit]]
    found = latest(write(as_csv([["Substation", "Transformer", "Gas", *DAYS], *rows])))
    assert found == {"Elm / T1": LATEST["TX-1"], "Oak / T1": LATEST["TX-2"]}


def test_sheets_that_name_their_units_or_have_no_dates_are_no_units(write):
    named, undated = [["unit", "date", "h2"], ["A", "2023-04-15", 5]], [["h2"], [5], [6]]
    assert lab([write(workbook(T1=named, T2=named))], sheet="*").units.index.tolist() == ["A"]
    assert len(lab([write(workbook(T1=undated, T2=undated))], sheet="*").units) == 4


def test_a_sheet_for_a_bank_holds_its_phases(write):
    rows = [["date", "Phase", "h2"], ["2023-04-15", "A", 5], ["2023-04-15", "B", 9]]
    assert lab([write(workbook(T1=rows, T2=rows[:2]))]).units.h2.to_dict() == {"T1 / A": 5, "T1 / B": 9, "T2 / A": 5}


def test_a_sheets_name_comes_before_a_serial_number(write):
    def rows(serial):
        return [["Serial no.", serial], ["Gas", *DAYS], *GASES["TX-1"]]

    assert list(latest(write(workbook(Elm=rows("A-44"), Sheet2=rows("A-45"))))) == ["Elm", "A-45"]


def test_a_dated_title_does_not_turn_a_table_with_one_result_to_a_row(write):
    text = "Printed,,,2025-01-20\nUnit,Date,Gas,Result\nA,2022-04-15,H2,5\nA,2022-04-15,C2H2,1\n"
    assert latest(write(text)) == {"A": ("2022-04-15", 5, 1, 1)}


def test_a_problem_is_placed_as_the_user_sees_it(write):
    with pytest.raises(InputError, match='column C, row "date": "Latest" is not a date'):
        lab([write("Gas,2023-04-15,Latest\nH2,5,600\nCH4,7,8\n")])
    with pytest.raises(InputError, match='row 4: "H2" stands in row 2 too'):
        lab([write("Gas,2023-04-15\nH2,5\nCH4,7\nH2,600\nCH4,8\n")])


def test_a_unit_may_lack_a_test_unless_it_has_one_of_another_name(write):
    full, bare = [["Test", *DAYS], *GASES["TX-1"], ["2-FAL", 0.1, 0.2]], [["Test", *DAYS], *GASES["TX-2"]]
    assert lab([write(workbook(T1=full, T2=bare))]).units.furans.fillna(-1).tolist() == [0.2, -1]
    assert 'has no column "2-FAL"' in refusal(lab, [write(workbook(T1=full, T2=[*bare, ["Furanics", 3, 4]]))])


@pytest.mark.parametrize(
    ("names", "second", "units"),
    [
        (("Oil 2023", "Oil 2024"), "2024-04-15", 1),
        (("export1", "export2"), "2024-04-15", 1),
        (("TX1", "TX2"), "2024-04-15", 2),
        (("North", "South"), "2024-04-15", 2),
        (("2001", "2002"), "2023-04-15", 2),
    ],
)
def test_sheets_that_follow_each_other_are_one_unit(write, names, second, units):
    sheets = {name: [["date", "h2"], [day, 5]] for name, day in zip(names, ("2023-04-15", second), strict=True)}
    assert len(lab([write(workbook(**sheets))]).units) == units


def test_sheets_of_other_tests_are_one_unit_and_a_shared_title_joins_none(write):
    gases, furans = [["date", "h2"], ["2023-04-15", 5]], [["date", "furans"], ["2023-04-15", 0.5]]
    assert len(lab([write(workbook(Gases=gases, Paper=furans))]).units) == 1
    titled = [["Form 12"], *gases]
    assert lab([write(workbook(North=titled, South=titled))]).units.index.tolist() == ["North", "South"]


TWO_SAMPLES = "unit,h2;A,90;A,5"


@pytest.mark.parametrize("header", ["Sampled_date", "Date of analysis", "COLLECTED", "SMPL_DT", "When"])
def test_dates_are_found_by_their_values(header):
    assert lab(with_column(TWO_SAMPLES, header, "2020-01-15", "2021-01-15")).units.h2.tolist() == [5]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (with_column(TWO_SAMPLES, "Stichtag", "2020-01-15", "2021-01-15"), "sample-dates"),
        (with_column(TWO_SAMPLES, "Year", 2020, 2021), "sample-dates"),
        (with_column(TWO_SAMPLES, "Date drawn", "2020-01-15", ""), "sample-dates"),
        (with_column(TWO_SAMPLES, "Next sample", "2020-01-15", "2021-01-15"), ""),
        (with_column(TWO_SAMPLES, "Year", 1980, 1980), ""),
        (with_column(TWO_SAMPLES, "Litres", 2020, 2021), ""),
        (with_column("unit,h2;A,90;B,5", "Stichtag", "2020-01-15", "2021-01-15"), ""),
    ],
)
def test_dates_that_may_order_the_samples_are_not_dropped(text, code):
    assert refusal(lab, text) == code


def test_the_date_of_sampling_comes_before_a_bare_date():
    found = lab("unit,h2,Date,Collected on;A,90,2024-01-15,2020-01-15;A,5,2024-01-15,2021-01-15")
    assert (found.units.h2.tolist(), noted(found, '"Collected on" is taken as the date')) == ([5], True)


def test_a_rising_gas_under_headers_that_are_not_known():
    first, second = bayestx.health(shared("cases/reports/sampled_date.csv")).to_dict()["units"]
    assert (first["unit"], first["gas"]["status"], first["gas"]["fault"]) == ("TR01_EAST", 3, "T3")
    assert second["gas"]["status"] == 1


def test_a_station_and_a_bank_name_the_unit_and_not_the_number_of_the_sample(write):
    rows = [
        f"L{year}-{n},{name},{year}-06-0{n + 1},9"
        for year in (2023, 2024)
        for n, name in enumerate(["Elm,T1", "Oak,T1"])
    ]
    found = read_condition(write("\n".join(["Lab Ref,Station,Bank,Date Sampled,H2", *rows])))
    assert found.units["samples"].to_dict() == {"Elm / T1": 2, "Oak / T1": 2}
