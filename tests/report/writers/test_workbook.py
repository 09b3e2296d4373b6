"""The rows of results.xlsx, and the files of a run."""

import datetime as dt
import json
import re
import zipfile
from types import SimpleNamespace

import built_results as built
import pandas as pd
import pytest
from built_results import gas, group, recommendation
from python_calamine import CalamineWorkbook

from bayestx.report.writers import outputs, workbook
from bayestx.results.bands import Band
from bayestx.results.decisions import PARTIAL
from bayestx.results.trust import LEANS, Trust
from bayestx.study.run import Run


def sheets(*rows, **study):
    filled = {title: list(content) for title, content in workbook._sheets(built.study(*rows, **study)).items()}
    return {title: content for title, content in filled.items() if content}


def columns(rows, *names):
    return [tuple(row.get(name) for name in names) for row in rows]


def test_a_recommendation_is_one_flat_row_without_the_figures_of_an_overruled_fit():
    reasoned = Band(median=22, lower=16, upper=28, reason="Why.")
    pump = recommendation("pump", band=reasoned, trust=Trust(verdict=LEANS, reasons=["a", "b"]))
    rows = sheets(pump, built.overruled("fan"))["Recommendations"]
    assert columns(rows, "name", "saving mean", "fleet_saving upper", "band lower", "value_of_information") == [
        ("pump", 600, 48_000, 16, 55),
        ("fan", None, None, None, None),
    ]
    assert rows[0]["trust reasons"] == "a; b"
    assert not {"groups", "intervals", "band reason"} & set(rows[0])


def test_the_schedule_names_each_job_and_when_it_is_due():
    rows = [
        recommendation("pump"),
        recommendation("fan", policy="minimal-repair"),
        recommendation("tank", job=PARTIAL),
        built.life_cycle_row([7.0, 5.0], name="cooler"),
        built.overruled(),
    ]
    assert columns(sheets(*rows)["Schedule"], "component", "step", "work", "interval", "due_since_new") == [
        ("pump", 1, "replace", 20, 20),
        ("fan", 1, "overhaul", 20, 20),
        ("tank", 1, "preventive action", 20, 20),
        ("cooler", 1, "preventive action", 7, 7),
        ("cooler", 2, "overhaul", 5, 12),
    ]


def test_the_sheets_of_a_programme():
    jobs = [built.job(), built.job(group="fan"), built.job("T2"), built.job(year=2, gas_status=3)]
    fan = recommendation("fan", policy="minimal-repair", trust=Trust(verdict=LEANS))
    book = sheets(recommendation("pump"), fan, programme=built.programme(jobs=jobs))
    assert columns(book["Jobs"], "job", "outage", "work", "verdict") == [
        (1, 1, "replace", "enough data"),
        (2, 1, "overhaul", LEANS),
        (3, 2, "replace", "enough data"),
        (4, 3, "replace", "enough data"),
    ]
    assert list(book["Jobs"][3].items()) == [
        *{"job": 4, "unit": "T1", "component": "pump", "work": "replace", "year": 2, "date": None, "outage": 3}.items(),
        *{"cost": 12_000, "currency": "EUR", "age_in_years": 31, "cost_of_a_year's_delay": 900}.items(),
        *{"committed": False, "gas_status": 3, "verdict": "enough data"}.items(),
    ]
    assert columns(book["Courses"], "course", "present_cost", "saving mean") == [
        ("programme", 500_000, None),
        ("today", 1_000_000, 80_000),
        ("oldest_first", 750_000, 9000),
    ]
    assert columns(book["Budget by year"], "year", "cost") == [(1, 20_000), (2, 14_000), (3, 0)]
    assert columns(book["Courses by year"], "course", "year", "failures mean")[4] == ("today", 2, 8)
    assert [row["budget"] for row in book["Other budgets"]] == [0, 25_000, 50_000, None]
    assert list(sheets(programme=built.no_programme())) == ["About"]


def test_the_sheets_of_groups():
    forecast = built.forecast(units=[built.outlook()])
    fits = {"mle": built.classical(shape=None, reason="No maximum.")}
    groups = [
        group("pump", decision=built.decision(), forecast=forecast),
        group("fan", decision=built.withheld_decision(), classical=fits),
        built.unfitted(),
    ]
    book = sheets(groups=groups)
    assert columns(book["Units"], "component", "unit", "failure_chance", "verdict") == [
        ("pump", "T1", 0.21, "enough data")
    ]
    assert columns(book["Posterior"], "group", "failures", "quantity", "median")[5] == ("fan", 14, "scale", 50)
    assert columns(book["Classical"], "method", "shape", "reason")[::2] == [
        ("mle", 3.6, None),
        ("mle", None, "No maximum."),
    ]
    assert columns(book["Decisions"], "group", "interval", "cost_rate mean") == [
        ("pump", 20, 1800),
        ("fan", None, None),
    ]
    assert columns(book["Forecast"], "start", "end", "total", "with_replacement mean") == [
        (0, 2, None, 2),
        (2, 5, None, 6),
        (0, 5, True, 8),
    ]


def test_the_sheets_of_the_other_analyses():
    plans = built.plans(equal=built.equal_plan(baselines={"mle": built.schedule(cost=7000)}))
    book = sheets(
        life_cycle=[built.life_cycle("cooler", plans=plans, warnings=["L"])],
        series=built.series(visits=[built.visit()]),
        outages=built.outages(warnings=["O"]),
        health=built.health(gas(3), gas(1), None),
        schemes=built.schemes(),
        thermal=built.thermal(),
        groups=[built.unfitted(warnings=["G"])],
        warnings=["S"],
    )
    assert columns(book["Life cycle"], "plan", "recommended", "cost mean") == [
        ("today", False, 10_000),
        ("equal", False, 9000),
        ("equal, by mle", False, 7000),
        ("unequal", True, 8000),
    ]
    assert [row.get("gas advice") for row in book["Health"]] == [
        "Test it now. The index's rate and chance of failure do not apply.",
        "Sample it as usual.",
        None,
    ]
    assert columns(book["Gases"], "unit", "gas", "level") == [("T1", "h2", 50), ("T2", "h2", 50)]
    assert columns(book["Series"] + book["Visits"], "mtbf median", "components") == [(46, None), (None, "pump; fan")]
    assert [row["cause"] for row in book["Outages"]] == ["Birds", "Oil leak", "Painting"]
    assert columns(book["Schemes"], "rule", "name")[1:3] == [("reset", "Yearly"), ("step-back", "None")]
    assert columns(book["Best scheme"], "rule", "objective", "actions")[3] == ("step-back", "cost", 3)
    assert book["Thermal"][0]["peak_hot_spot"] == 104.46
    assert sorted(columns(book["Warnings"], "about", "warning")) == [
        ("cooler", "L"),
        ("outages", "O"),
        ("relay", "G"),
        ("study", "S"),
    ]
    about = dict(columns(book["About"], "item", "value"))
    assert (about["cost rates elsewhere are"], about["seed"]) == ("per year", 7)


@pytest.mark.parametrize("labels", [[], ["Simulated."]])
def test_cells_are_typed_and_users_text_stays_text(tmp_path, labels):
    jobs = [built.job("=1+1", date="2025-04-01"), built.job("<r>x</r>")]
    results = built.study(recommendation("pump"), programme=built.programme(jobs=jobs), labels=labels, currency="")
    workbook.write_workbook(results, tmp_path / "results.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "results.xlsx")
    headers, *rows = book.get_sheet_by_name("Jobs").to_python()
    cells = [dict(zip(headers, row, strict=True)) for row in rows]
    note = labels[0] if labels else None
    assert columns(cells, "unit", "date", "age in years", "committed", "note") == [
        ("=1+1", dt.date(2025, 4, 1), 31, False, note),
        ("<r>x</r>", "", 31, False, note),
    ]
    assert not {"currency", "gas status"} & set(headers)
    assert "Health" not in book.sheet_names


def test_each_column_is_as_wide_as_its_text_and_can_be_filtered(tmp_path):
    workbook.write_workbook(built.study(warnings=["w" * 40, "x"]), tmp_path / "results.xlsx")
    with zipfile.ZipFile(tmp_path / "results.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert re.findall(r'<col [^>]*width="(\d+)', sheet) == ["13", "42"]
    assert '<autoFilter ref="A1:B3"/>' in sheet


@pytest.fixture
def write_run(monkeypatch, tmp_path):
    """Writes a run's files, with a blank report and PDF."""

    def write(results, units=None, inputs=(), missing_font=None, posteriors=None):
        monkeypatch.setattr(outputs, "render", lambda *_: "")
        monkeypatch.setattr(outputs, "summary_pdf", lambda *_: (b"", missing_font))
        return outputs.write_outputs(Run(results, posteriors or {}, units or {}), tmp_path, list(inputs))

    return write


def test_a_run_writes_four_files_and_puts_a_missing_font_first(write_run, tmp_path):
    results, as_json = write_run(built.study(warnings=["W"]), missing_font="Install it.")
    assert {path.name for path in tmp_path.iterdir()} == {"summary.pdf", "report.html", "results.xlsx", "results.json"}
    assert json.loads((tmp_path / "results.json").read_text("utf-8")) == as_json
    assert results.warnings == as_json["warnings"] == ["Install it.", "W"]
    assert write_run(built.study(warnings=["W"]))[0].warnings == ["W"]


def test_a_posterior_is_saved_unless_it_was_reused_and_says_if_its_data_are_simulated(write_run, tmp_path, monkeypatch):
    monkeypatch.setattr(outputs.store, "save", lambda fit, path, labels: path.write_text(" ".join(labels)))
    fits = {"new.nc": SimpleNamespace(reused=False), "old.nc": SimpleNamespace(reused=True)}
    write_run(built.study(labels=["The data are simulated.", "The costs are illustrative."]), posteriors=fits)
    assert {path.name: path.read_text() for path in tmp_path.glob("*.nc")} == {"new.nc": "The data are simulated."}


def test_the_file_of_all_units_cannot_run_as_formulas(write_run, tmp_path):
    units = {"@pump": pd.DataFrame({"unit": ["=1+1", "T2"], "age": [1 / 3, -2]})}
    write_run(built.study(audit=built.audit(["units.csv"]), labels=["Simulated."]), units)
    assert (tmp_path / "units.csv").read_text("utf-8-sig").splitlines() == [
        "component,unit,age,note",
        "'@pump,'=1+1,0.333333,Simulated.",
        "'@pump,T2,-2,Simulated.",
    ]


def test_only_what_the_last_run_wrote_and_this_one_does_not_need_is_removed(write_run, tmp_path):
    listed = ["posterior-old.nc", "posterior-kept.nc", "posterior-input.nc", "units.csv", "notes.txt"]
    for name in (*listed, "posterior-mine.nc"):
        (tmp_path / name).touch()
    (tmp_path / "results.json").write_text(json.dumps({"audit": {"files": listed}}))
    write_run(built.study(audit=built.audit(["posterior-kept.nc"])), inputs=[tmp_path / "posterior-input.nc"])
    assert [name for name in (*listed, "posterior-mine.nc") if not (tmp_path / name).exists()] == [
        "posterior-old.nc",
        "units.csv",
    ]
