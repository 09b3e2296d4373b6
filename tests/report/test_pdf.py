"""summary.pdf, read back as text."""

import functools
import re

import pandas as pd
import pytest
import typst
from pypdf import PdfReader

import bayestx

NAMES = ['#panic("x")', "*bold* _x_ $a^2$", "= Head \\ // no", '#read("/etc/hostname")', "<b>&amp;", "Трансформатор Ω"]


def run_with(names, write, tmp_path, further=""):
    rows = [
        (name, f"{name} {time}", time, event)
        for name in names
        for time, event in zip((20, 31, 38, 45), (1, 1, 1, 0), strict=True)
    ]
    write(pd.DataFrame(rows, columns=["part", "unit", "time", "event"]).to_csv(index=False))
    study = f"""title = '{names[0]}'\ncurrency = '$#'\ntime_unit = "years"\ndata.file = "data.csv"
        model = {{name = "weibull2", engine = "exact", draws = 400, by = "part"}}
        costs = {{planned = 1, failure = 9}}\n{further}"""
    results = bayestx.run(write(study, "s.toml"), tmp_path / "out")
    pages = PdfReader(tmp_path / "out" / "summary.pdf").pages
    return results, len(pages), re.sub(r"[\s\u200b]", "", "".join(page.extract_text() for page in pages))


@pytest.fixture(autouse=True)
def no_html(monkeypatch):
    monkeypatch.setattr("bayestx.report.outputs.render", lambda *_: "")


def test_users_text_stays_text(write, tmp_path):
    results, _, text = run_with(NAMES, write, tmp_path, "programme.years = 2")
    assert [name for name in NAMES if name.replace(" ", "") not in text] == []
    assert f"Spend$#{results['programme']['cost']:.0f}on" in text


@pytest.mark.slow
def test_long_names_and_many_years_still_fit_four_pages(write, tmp_path):
    names = [f"{number} " + "Überspannungsableiter " * 40 + "x" * 300 for number in range(4)]
    _, pages, text = run_with(names, write, tmp_path, f"caveats = {['Mind this. ' * 200] * 9}\nprogramme.years = 40")
    assert pages <= 4 and "Year40" in text


def test_a_missing_font_is_named(write, tmp_path, monkeypatch):
    monkeypatch.setattr(typst, "Fonts", functools.partial(typst.Fonts, include_system_fonts=False))
    results, _, text = run_with(["冷却器", "หม้อแปลง", "Трансформатор"], write, tmp_path)
    assert "Install Noto Sans Thai and Noto Sans CJK," in results["warnings"][0]
    assert "NotoSansCJK" in text and "Трансформатор" in text
