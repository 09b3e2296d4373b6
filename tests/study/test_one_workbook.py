"""A small utility's own files reach a study with no edit to them. All these files are made up."""

import datetime as dt
import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest
import small_utilities as fleet
from pypdf import PdfReader
from python_calamine import CalamineWorkbook
from spreadsheets import workbook
from support import ROOT

from bayestx.questions import as_toml
from bayestx.study.inputs import read_inputs
from bayestx.tables.dates import to_text

TOWN, SMALL = ROOT / "data" / "town.xlsx", ROOT / "tests" / "small"
COUNTED = "14 failures; 12 minor jobs and 33 inspections were not counted. "
COUNTED += "The register has 41 units in service, 2 retired and 2 spares."


def add_line(study, section, line):
    study.write_text(study.read_text("utf-8").replace(f"[{section}]\n", f"[{section}]\n{line}\n", 1), "utf-8")


def answered(cli, study, answers=()):
    """What check prints once each question has its guess, or else one of the answers. With how many there were."""
    for count in range(20):
        checked = cli("check", study, "--json")
        if not checked.code:
            return checked.json, count
        asked = json.loads(checked.out)["questions"][0]
        section, _, key = asked["setting"].partition(".")
        value = asked["guess"] or answers[key.removeprefix("values.").strip('"')]
        add_line(study, section, f"{key} = {as_toml(value)}")
    pytest.fail(checked.err)


def failures(checked):
    return {group["name"]: group["failures"] for group in checked["groups"]}


def test_the_town_reaches_a_report_in_two_commands(cli, tmp_path):
    written = cli("init", TOWN, "--accept").out
    for sheet, kind in (
        ("Transformers", "the register"),
        ("Maintenance log", "the log"),
        ("Oil results", "lab results"),
    ):
        assert f'sheet "{sheet}" is taken as {kind}' in written
    assert 'Guessed under [register]: columns.commissioned = "Year built"' in written
    assert cli("check", "study.toml").out.startswith(f"Counted: {COUNTED}")

    results = cli("run", "study.toml", "--json").json
    assert failures(results) == {"Bushing": 5, "LTC": 7, "Main tank": 2}
    assert {group["forecast"]["in_service"] for group in results["groups"]} == {41}
    assert results["health"]["units"][0]["unit"] == "TX-27"
    assert not any("TX-31" in warning for warning in results["warnings"])
    assert results["guesses"][0] == {
        "setting": "register.columns.commissioned",
        "value": '"Year built"',
        "why": "no header says commissioned; it holds dates",
    }
    folder = tmp_path / "reports" / "study"
    summary = folder.joinpath("report.html").read_text("utf-8").split('id="evidence"')[0]
    for first_page in (summary, " ".join(PdfReader(folder / "summary.pdf").pages[0].extract_text().split())):
        assert COUNTED in first_page and "Guessed, and not yet confirmed: commissioned" in first_page


def test_a_guess_is_listed_with_its_present_value_until_it_is_confirmed(cli, tmp_path):
    cli("init", TOWN, "--accept")
    study = tmp_path / "study.toml"
    text = study.read_text().replace("records_begin = 2007-03-21", "records_begin = 2006-01-01")
    study.write_text(re.sub(r'(?m)^(replaced =|"register\.|"log\.records_end).*', "", text))
    assert [(guess["setting"], guess["value"]) for guess in cli("check", study, "--json").json["guesses"]] == [
        ("log.records_begin", "2006-01-01")
    ]


def test_without_accept_no_guess_is_in_force(cli, tmp_path):
    assert "To confirm under [register]" in cli("init", TOWN).out
    study = tomllib.loads((tmp_path / "study.toml").read_text())
    assert not {"guesses", "replaced"} & {*study, *study["log"]}
    assert 'no column for "commissioned"' in cli("check", "study.toml").err


@pytest.mark.parametrize("accept", [True, False])
def test_a_log_of_notes_alone_gives_the_same(cli, tmp_path, accept):
    assert (
        cli("init", SMALL / "town_free_text.xlsx", "--column", "commissioned=Year built", *["--accept"] * accept).code
        == 0
    )
    checked, count = answered(cli, tmp_path / "study.toml")
    assert (failures(checked), count) == ({"Bushing": 5, "Main tank": 2, "Tap changer": 7}, 0 if accept else 2)
    assert checked["inputs"][1]["counted"]["others"] == {"overhaul": 1, "inspection": 33, "minor": 12}


def test_rows_with_a_parent_are_no_transformers(cli):
    cli("init", SMALL / "parent_log.csv", SMALL / "parent_register.csv")
    checked = cli("check", "study.toml", "--json").json
    assert ({group["units"] for group in checked["groups"]}, failures(checked)) == ({43}, {"Bushing": 5, "LTC": 7})


def test_the_key_is_the_one_whose_values_match(cli):
    assert '"TXID" names the units' in cli("init", SMALL / "gis_log.csv", SMALL / "gis_register.csv").out
    checked = cli("check", "study.toml", "--json").json
    assert [account["columns"]["unit"] for account in checked["inputs"]] == ["TXID", "ASSETID"]
    assert (checked["groups"][0]["units"], failures(checked)) == (30, {"all": 20})


FORMS = {
    "xlsx": lambda utility: utility.as_workbook(),
    "csv": lambda utility: utility.as_csv(),
    "European csv": lambda utility: utility.as_csv(";", "%d.%m.%Y"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("make", fleet.UTILITIES)
def test_other_utilities_need_at_most_three_answers(cli, write, tmp_path, make, form):
    utility = make()
    written = cli("init", *(write(content, name) for name, content in FORMS[form](utility).items()), "--accept")
    assert re.findall(r'([\w ]+)(?:"|\.csv) is left out', written.out) in (
        [*utility.left_out],
        [*utility.left_out][::-1],
    )
    checked, count = answered(cli, tmp_path / "study.toml", utility.answers)
    register, log, lab = checked["inputs"]
    assert (sorted(failures(checked).values()), log["counted"]["failures"]) == (fleet.BY_COMPONENT, 12)
    assert (register["in_service"], register["retired"], lab["rows_used"]) == (
        fleet.IN_SERVICE,
        2,
        3 * fleet.IN_SERVICE,
    )
    assert count == len(utility.answers) <= 3
    assert not [warning for warning in checked["warnings"] if re.search("no sample|not in the register", warning)]


@pytest.mark.parametrize("make", fleet.UTILITIES)
def test_the_register_and_the_log_are_told_apart_with_no_lab_to_help(cli, write, tmp_path, make):
    utility = make()
    sheets = {
        name: rows for name, rows in utility.sheets.items() if not rows or not {"H2", "H2 ppm", "Hydrogen"} & {*rows[0]}
    }
    study_of(cli, write, "--accept", **dict(reversed(sheets.items())))
    register, log = answered(cli, tmp_path / "study.toml", utility.answers)[0]["inputs"]
    assert (register["in_service"], log["counted"]["failures"]) == (fleet.IN_SERVICE, 12)


def test_a_lab_that_goes_by_serial_numbers_is_reported_by_the_registers_names(cli, write):
    cli("init", write(fleet.co_operative().as_workbook()["records.xlsx"], "records.xlsx"), "--accept")
    first = cli("run", "study.toml", "--json").json["health"]["units"][0]
    assert (first["unit"], first["gas"]["status"]) == (str(4100 + 7 * fleet.ARCING), 3)


UNITS = [["unit", "commissioned"], *([f"T-{n}", dt.date(1980 + n, 5, 20)] for n in range(8))]
FAULTS = [["unit", "date"], ["T-1", dt.date(2010, 5, 20)], ["T-2", dt.date(2014, 5, 20)]]


def study_of(cli, write, *flags, **sheets):
    book = write(workbook(**sheets), "book.xlsx")
    written = cli("init", book, *flags)
    assert written.code == 0, written.err
    return tomllib.loads(book.with_name("study.toml").read_text()), written.out


def test_failures_on_a_sheet_that_is_left_out_are_a_caveat(cli, write):
    calls = [["Plant", "When", "Crew", "Story"], ["T-3", dt.date(2012, 5, 20), "A", "Bushing flashed over"]]
    study, out = study_of(cli, write, Calls=calls, Units=UNITS, Failures=FAULTS)
    assert study["log"]["sheet"] == "Failures" and "1 row with words of failure" in out
    assert [caveat.split(", ")[1] for caveat in study["caveats"]] == ['sheet "Calls" are left out.']


@pytest.mark.parametrize("name", ["Maintenance", "Cancelled"])
def test_a_sheet_of_other_jobs_is_not_joined_with_the_failures(cli, write, name):
    jobs = [*FAULTS, ["T-4", dt.date(2016, 5, 20)]]
    study, out = study_of(cli, write, **{name: jobs}, Units=UNITS, Failures=FAULTS)
    assert (study["log"]["sheet"], "caveats" in study, f'"{name}" is left out' in out) == ("Failures", False, True)


def test_alike_sheets_are_joined_unless_one_is_named(cli, write, tmp_path):
    sheets = {"Units": UNITS, "North": FAULTS, "South": [FAULTS[0], ["T-5", dt.date(2012, 5, 20)]]}
    assert study_of(cli, write, **sheets)[0]["log"]["sheet"] == ["North", "South"]
    (tmp_path / "study.toml").unlink()
    study, out = study_of(cli, write, "--sheet", "south", **sheets)
    assert (study["log"]["sheet"], study["register"]["sheet"]) == ("South", "Units")
    assert '"North" is left out: it was not named' in out
    assert 'Did you mean "South"?' in cli("init", "book.xlsx", "--sheet", "Sout").err


def test_the_records_end_with_the_registers_last_change_if_that_is_near(cli, write, tmp_path):
    for retired, end in ((dt.date(2016, 3, 15), dt.date(2016, 3, 15)), (dt.date(2022, 3, 15), dt.date(2014, 5, 20))):
        (tmp_path / "study.toml").unlink(missing_ok=True)
        units = [[*UNITS[0], "retired"], [*UNITS[1], retired], *UNITS[2:]]
        log = [*FAULTS, ["T-3", dt.date.today() + dt.timedelta(40)]]
        assert study_of(cli, write, Units=units, Log=log)[0]["log"]["records_end"] == end


def test_a_sheet_for_each_unit_is_lab_results(cli, write):
    def sheet(acetylene):
        return [
            ["Test", dt.date(2023, 4, 15), dt.date(2024, 4, 15)],
            ["H2", 14, 15],
            ["CH4", 8, 8],
            ["C2H2", 0, acetylene],
        ]

    study, _ = study_of(cli, write, Units=UNITS, Log=FAULTS, **{"T-1": sheet(0), "T-2": sheet(90)})
    assert {"register", "log", "health"} <= study.keys()
    assert cli("check", "study.toml", "--json").json["inputs"][2]["rows_used"] == 4


def test_the_shipped_town_is_labelled_and_has_the_same_records(cli):
    cli("example", "town", "s")
    checked = cli("check", "s/town.toml")
    assert checked.out.startswith(f"Counted: {COUNTED}") and "The data are simulated." in checked.out


def test_the_blank_workbook_explains_its_columns_and_is_read_once_filled_in(cli, write, tmp_path):
    assert "bayestx init" in cli("example", "blank").out and cli("example", "blank").code == 0
    assert "fill" in cli("init", "blank.xlsx").err.lower()
    book = CalamineWorkbook.from_path(shutil.copy(tmp_path / "blank.xlsx", tmp_path / "copy.xlsx"))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    explained = [row[:2] for row in sheets["Read me"][1:]]
    assert explained == [[name, header] for name in book.sheet_names[1:] for header in sheets[name][0]]

    sheets["Transformers"] += [["A", 1980, "In service"], ["B", 1990, "Spare"], ["C", 1975, "Failed", 2012, "Fire"]]
    day = dt.date(2011, 5, 20)
    sheets["Log"] += [[day, "A", "Bushing", "Failed and replaced"], [dt.date(2012, 9, 3), "C", "Main tank", "Failed"]]
    sheets["Log"] += [[day, "A", "Whole unit", kind] for kind in ("Found", "Minor", "Inspection", "PM", "Overhaul")]
    study, out = study_of(cli, write, **sheets)
    assert "health" not in study and '"Oil results" is left out: it has no rows' in out
    counted = "2 failures; 1 minor job, 1 early find and 1 inspection were not counted. The register has 1 unit in"
    assert counted in cli("check", "study.toml").out


def test_a_register_of_ages_beside_a_log(cli, write):
    units = [["Name", "Age (years)", "Status"], *([f"T-{n}", 30 + n, "In service"] for n in range(8))]
    study, _ = study_of(cli, write, "--accept", Units=units, Log=FAULTS)
    assert study["register"]["columns"]["age"] == "Age (years)"
    assert to_text(read_inputs(Path("study.toml")).dataset.register.commissioned[2]) == "1982-07-01"


@pytest.mark.parametrize("born", ["Year built", "Installed"])
def test_a_register_with_its_own_failures_needs_no_log(cli, write, born):
    units = [["Transformer", born, "Failure 1", "Failure 2"], *([f"T-{n}", 1970 + n, "", ""] for n in range(8))]
    units[2][2:], units[3][2] = [dt.date(2010, 5, 20), dt.date(2015, 5, 20)], dt.date(2012, 5, 20)
    assert "register" not in study_of(cli, write, "--accept", Units=units)[0]
    (group,) = cli("check", "study.toml", "--json").json["groups"]
    assert (group["units"], group["failures"]) == (8, 3)


def test_small_numbers_that_match_a_registers_row_numbers_are_no_names(cli, write):
    units = [["No.", "Tag ref", "Built"], *([n + 1, f"K{n}", 1970 + n] for n in range(12))]
    log = [["When", "Ref", "Hours"], *([dt.date(2010 + n, 5, 20), f"Z{n % 4}", 1 + 2 * n % 7] for n in range(9))]
    refused = cli("init", write(workbook(Log=log, Units=units), "book.xlsx"))
    assert "holds the names of another's units" in refused.err and '"Units": it has the headers' in refused.err


def test_row_numbers_under_a_known_header_give_way_to_the_names(cli, write):
    units = [["ID", "Ref", "Built"], *([n + 1, f"K{n}", 1970 + n] for n in range(12))]
    log = [["ID", "date", "Ref"], *([n + 1, dt.date(2010 + n, 5, 20), f"K{n % 6}"] for n in range(9))]
    study, _ = study_of(cli, write, "--accept", Log=log, Units=units)
    assert (study["register"]["columns"]["unit"], study["log"]["columns"]["unit"]) == ("Ref", "Ref")


def test_a_log_with_a_start_date_is_no_register(cli, write):
    log = [["unit", "Start date"], *([f"T-{n % 2}", dt.date(2010 + n, 5, 20)] for n in range(12))]
    study, _ = study_of(cli, write, Log=log, Units=UNITS)
    assert (study["register"]["sheet"], study["log"]["sheet"]) == ("Units", "Log")


def test_failures_beside_lab_results_do_not_pass_for_the_register(cli, write):
    log = [["Ref", "When", "Story"], *([f"K{n}", dt.date(2010 + n, 5, 20), "Bushing failed"] for n in range(6))]
    lab = [["Ref", "date", "H2", "CO"], *([f"K{n}", dt.date(2024, 5, 20), 10, 200] for n in range(6))]
    study, _ = study_of(cli, write, Log=log, Oil=lab)
    assert "register" not in study and 'sheet "Log" are left out' in study["caveats"][0]


def test_the_user_may_name_the_units_by_two_columns(cli, write):
    utility = fleet.british_network()
    study, out = study_of(cli, write, "--accept", "--column", "unit=Site+Plant ref", **utility.sheets)
    assert study["log"]["columns"]["unit"] == "Site+Plant ref" and "columns.unit" not in out
    assert "12 failures" in cli("check", "study.toml").out


def test_failures_after_the_records_stand_on_the_first_page(cli, tmp_path):
    cli("init", TOWN, "--accept")
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().replace("records_end = 2025-08-17", "records_end = 12/31/2022"))
    late = "1 failure after the records end (2022-12-31) is not counted: TX-12 on 2023-11-22."
    checked = cli("check", study).out
    assert late in checked.splitlines()[1] and checked.count(late) == 1
    assert cli("run", study).code == 0
    folder = tmp_path / "reports" / "study"
    assert late in folder.joinpath("report.html").read_text("utf-8").split('id="evidence"')[0]
    assert late in " ".join(PdfReader(folder / "summary.pdf").pages[0].extract_text().split())


def test_init_proposes_the_whole_unit_in_lines_that_work(cli, tmp_path):
    cli("init", ROOT / "data" / "town.xlsx", "--accept")
    before, _, after = (tmp_path / "study.toml").read_text().partition("# [programme]")
    (tmp_path / "study.toml").write_text(before + re.sub(r"(?m)^(# )+", "", "[programme]" + after))
    asked = read_inputs(tmp_path / "study.toml").programme
    assert (asked.whole_unit, asked.refurbishment.renews) == ("Main tank", ["Bushing", "LTC"])
