"""Reports, opened in a browser."""

import functools
import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import simulate
from pypdf import PdfReader
from pytest import approx
from python_calamine import CalamineWorkbook
from support import LIFETIME_MODELS, OTHER_MODELS, ROOT

import bayestx
from bayestx.results.bands import Span
from bayestx.words import number, supported

NAMES = ["<script>alert(1)</script>", "=1+1", "$x$", "../a", "冷却器", "_<r>", "<r>x</r>"]
NOT_A_NUMBER = r"\bnan\b|\bNone\b|\binf\b"
A4_PRINTED = {"width": 688, "height": 1009}  # in CSS pixels, inside the margins


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH, nor named by CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


def open_and_check(browser, folder):
    """No errors, no requests, no overflow on a phone, one first page, and headline numbers equal to the results."""
    results, page, trouble = json.loads((folder / "results.json").read_text("utf-8")), browser.new_page(), []
    address = (folder / "report.html").as_uri()
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: trouble.append(happened))
    page.on("request", lambda request: request.url == address or trouble.append(request.url))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(address)
    assert not trouble
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    headlines = page.evaluate("[...document.querySelectorAll('[data-key]')].map(e => [e.dataset.key, e.textContent])")
    assert headlines
    for key, text in headlines:
        value = functools.reduce(
            lambda found, part: found[int(part) if part.isdigit() else part], key.split("."), results
        )
        shown, _, word = text.replace(",", "").partition(" ")
        value /= {"": 1, "million": 1e6, "billion": 1e9}[word]
        last_digit = 10.0 ** (-len(shown.partition(".")[2]) if "." in shown else len(shown) - len(shown.rstrip("0")))
        assert float(shown) == approx(value, abs=last_digit * 0.5001), key
        assert float(shown) == approx(value, rel=0.05), key

    first = page.inner_text("#summary")
    assert not re.search(r"posterior|prior\b|r-hat|weibull|[\u0370-\u03ff]|\bnan\b|None", first, re.I)
    assert all(label in first for label in results["labels"])
    assert not re.search(NOT_A_NUMBER, page.inner_text("body"))
    page.emulate_media(media="print")
    page.set_viewport_size(A4_PRINTED)
    assert page.evaluate("document.querySelector('#summary').offsetHeight") <= A4_PRINTED["height"]
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_PRINTED["width"]
    return page


def sheets(folder):
    book = CalamineWorkbook.from_path(folder / "results.xlsx")
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}


MARKS = {"cooling-system": OTHER_MODELS} | dict.fromkeys(["fleet", "reddy"], pytest.mark.slow)
STUDIES = [
    pytest.param(path, id=path.stem, marks=MARKS.get(path.stem, LIFETIME_MODELS))
    for path in sorted((ROOT / "models").glob("*.toml"))
]


def one_number_everywhere(results, page, tables, printed):
    """The report, the PDF and the workbook each show what results.json has."""
    programme, shown = results["programme"], " ".join(page.text_content("body").split())
    for figure in page.locator("#summary [data-key]").all_text_contents():
        assert figure in printed
    of_units = tables["Plan by unit"]
    assert of_units[["unit", "action"]].to_numpy().tolist() == [
        [own["unit"], own["action"]] for own in programme["units"]
    ]
    risks = ["" if own["action"] == "investigate now" else approx(own["risk"]["mean"]) for own in programme["units"]]
    assert of_units["risk mean"].tolist() == risks
    for unit, line in zip(programme["units"][:12], page.locator("#units summary").all(), strict=False):
        cells = line.locator("span").all_text_contents()
        assert cells[0] == unit["unit"] and "".join("".join(cells).split()) in "".join(printed.split())
    for name, spares in programme["years"][0]["spares"].items():
        row = (
            page.locator(".table:has(h4:text-is('By component')) tr", has_text=name)
            .first.locator("td")
            .all_text_contents()
        )
        if stocks := [own["stock"] for own in results.get("spares", ()) if own["group"] == name]:
            assert int(row[-1]) == sum(stocks) == tables["Spares"]["stock"].sum()
            assert f"spares {name}" not in tables["Budget by year"]
        else:
            assert int(row[-1]) == spares == tables["Budget by year"][f"spares {name}"][0]
        assert " ".join(row) in printed
    assert not re.search(r"Hold \d+ spares? to cover", shown) and "spares count" not in tables["Forecast"]
    assert "…" not in printed
    for part in (programme, *results["groups"]):
        assert not part["decisive_warnings"] or "".join(part["warnings"][0].split()) in "".join(printed.split())


def the_town_as_its_manager_reads_it(results, page, first_sheet):
    units = results["programme"]["units"]
    assert [(unit["unit"], unit["action"]) for unit in units[:1]] == [("TX-27", "investigate now")]
    assert (units[1]["unit"], units[1]["condition"]["paper_spent"], len(units)) == ("TX-19", True, 41)
    assert units[0]["history"][-1] == {"date": "2022-11-17", "work": "failure", "component": "Bushing"}
    for words in ("Spend USD", "Today's practice", "The chance that it saves", "Investigate TX-27 now", "Our record"):
        assert words in first_sheet
    assert re.search(r"Inspections Inspect Main tank every \d+ months.* Spares Hold \d for Main tank, kV", first_sheet)
    assert sum(stock["held"] for stock in results["spares"]) == 2
    assert not re.search("No failure records|no failure records|Chance next year", page.text_content("body"))
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.body.offsetHeight") < 8000
    page.click("#units summary")
    page.click("text=The work programme")
    assert page.is_visible("#units >> text=Acetylene") and page.is_visible("h4:text-is('Year by year')")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("study", STUDIES)
def test_each_shipped_study(study, tmp_path, request):
    results = bayestx.run(study, tmp_path)
    for group in results["groups"]:
        assert ((group["diagnostics"]["rhat"] or 1) < 1.01, group["diagnostics"]["divergences"]) == (True, 0)
        assert (tmp_path / group["file"]).exists()
    tables = sheets(tmp_path)
    if rows := results["recommendations"]:
        assert tables["Recommendations"]["interval"].tolist() == [
            approx(row["interval"]) if row["interval"] else "" for row in rows
        ]
        assert tables["Schedule"]["interval"].tolist() == approx(
            [length for row in rows for length in row["intervals"]]
        )
    assert all((table["note"] == " ".join(results["labels"])).all() for table in tables.values() if results["labels"])
    assert bool(results["labels"]) == bool(re.search("simulated|illustrative", study.read_text("utf-8")))
    pages = PdfReader(tmp_path / "summary.pdf").pages
    assert len(pages) <= 4 and all(label in page.extract_text() for label in results["labels"] for page in pages)
    if programme := results.get("programme"):
        spent = tables["Jobs"].groupby("year")["cost"].sum()
        assert (
            spent.tolist() == [cost for cost in tables["Budget by year"]["cost"] if cost] and (spent <= 3_500_000).all()
        )
        assert tables["Jobs"]["unit"].tolist() == [job["unit"] for job in programme["jobs"]]
        assert "What would change the advice" in pages[0].extract_text()
        assert "power-law" not in (tmp_path / "report.html").read_text("utf-8").partition('id="appendix"')[0]
    if "Units" in tables:
        assert tables["Units"]["due date"][0].year >= 2025
    page = open_and_check(request.getfixturevalue("browser"), tmp_path)
    assert page.locator("figure svg").count() >= 5
    if programme:
        one_number_everywhere(results, page, tables, " ".join(" ".join(own.extract_text() for own in pages).split()))
    if study.stem == "town":
        the_town_as_its_manager_reads_it(results, page, " ".join(pages[0].extract_text().split()))
    if study.stem == "cooling":
        assert all(words in page.inner_text("#summary") for words in ("Leans on assumptions", "limit sets it"))


def test_names_stay_text_everywhere(browser, write, tmp_path, monkeypatch):
    table = pd.DataFrame(
        {"part": np.repeat(NAMES, 3), "unit": np.tile(NAMES[:3], 7), "time": [5, 8, 12] * 7, "event": [1, 0, 1] * 7}
    )
    write(table.to_csv(index=False))
    write(pd.DataFrame({"unit": NAMES, "h2": 100}).to_csv(index=False), "lab.csv")
    cases = ", ".join(f'{{name = "{name}", on_condition = true}}' for name in NAMES[1:6])
    study = f"""title = "{NAMES[0]}"\ncurrency = "$<b>$"
        data.file = "data.csv"
        model = {{engine = "exact", draws = 400, by = "part"}}
        costs = {{planned = 1, failure = 9}}
        health.file = "lab.csv"
        schemes = {{gas = [[0, 300], [90000, 3000]], load_factor = 3, cases = [{cases}]}}"""
    path = write(study, "s.toml")
    before = set(tmp_path.rglob("*"))
    folder = tmp_path / "deep" / "out"
    monkeypatch.setattr("bayestx.study.run_groups.MOST_DRAWN", 1)
    bayestx.run(path, folder)
    assert {found.parent for found in set(tmp_path.rglob("*")) - before if found.is_file()} == {folder}
    assert len(list(folder.glob("*.nc"))) == len(NAMES)
    assert set(sheets(folder)["Recommendations"]["name"]) == set(sheets(folder)["Health"]["unit"]) == set(NAMES)
    page = browser.new_page()
    page.goto((folder / "report.html").as_uri())
    assert page.locator("script").count() == 0
    assert page.title() == NAMES[0]
    assert all(name in page.inner_text("#summary") for name in NAMES)
    drawn = {text.strip() for text in page.locator("svg text").all_text_contents()}
    assert drawn >= {*NAMES[1:6], "Cost ($<b>$ per time unit)"}


@pytest.mark.slow
def test_86_defect_modes_open_on_one_ranked_page(browser, write, tmp_path):
    table = simulate.related_modes(np.random.default_rng(0), modes=86, units=30)[0]
    write(table.assign(mode="Oil leak at the cooler, " + table["mode"]).to_csv(index=False))
    study = (
        'time_unit = "years"\ndata.file = "data.csv"\nmodel = {engine = "exact", draws = 400, '
        'by = "mode"}\ncosts = {planned = 1e4, failure = 9e4}\nforecast.horizon = 5'
    )
    results = bayestx.run(write(study, "s.toml"), tmp_path / "out")
    savings = [(row["fleet_saving"] or {"mean": 0})["mean"] for row in results["recommendations"]]
    assert (len(savings), savings) == (86, sorted(savings, reverse=True))
    assert (tmp_path / "out" / "report.html").stat().st_size < 10e6
    assert results["recommendations"][0]["name"] in open_and_check(browser, tmp_path / "out").inner_text(
        "#summary tbody tr"
    )


@pytest.mark.parametrize(
    "rows",
    ["20,0\n30,0", "10,1", "10,1\n10,1\n10,1", "0.01,1\n0.2,1\n3,1\n50,1\n900,1\n0.001,1\n7000,1"],
    ids=["none", "one", "identical", "falling"],
)
def test_awkward_data_still_give_a_clean_report(write, tmp_path, monkeypatch, rows):
    monkeypatch.setattr("bayestx.report.writers.outputs.summary_pdf", lambda *_: (b"", None))
    write(f"time,event\n{rows}\n")
    study = (
        'data.file = "data.csv"\nmodel = {engine = "exact", draws = 400}\ncosts = {planned = 1, '
        "failure = 5}\nforecast.horizon = 5"
    )
    bayestx.run(write(study, "s.toml"), tmp_path / "out")
    html = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Leans on assumptions" in html.partition('id="evidence"')[0]
    assert not re.search(NOT_A_NUMBER, re.sub(r"<[^>]+>", " ", html.partition("<body>")[2]))


def test_numbers_are_rounded_to_what_their_band_supports():
    assert supported(2463.4, Span(lower=2295, upper=2670)) == "2,500"
    assert supported(2463.4, Span(lower=2440, upper=2490)) == "2,460"
    assert supported(2463.4, Span(lower=900, upper=np.inf)) == "2,500"
    assert [number(value) for value in (999.6, 0.00082488, -12.0, 1.5e15, None)] == [
        "1,000",
        "0.000825",
        "-12",
        "1.5e+15",
        "–",
    ]
