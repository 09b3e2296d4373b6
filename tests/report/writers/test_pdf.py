"""summary.pdf: the choice of its content, and the file read back as text."""

import functools
import io
import json
import re
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import built_results as built
import pytest
import typst
from built_results import CONTEXT, gas, group, recommendation
from pypdf import PdfReader

from bayestx.report.figures.style import Pictures
from bayestx.report.writers import fonts, pdf
from bayestx.results.trust import LEANS, Trust

NAMES = ['#panic("x")', "*bold* _x_ $a^2$", "= Head \\ // no", '#read("/etc/hostname")', "<b>&amp;", "Трансформатор Ω"]
UNDRAWN = SimpleNamespace(file=lambda picture: picture.drawing.__name__)


@pytest.fixture
def content(monkeypatch):
    """The data that Typst is last given, if the first few tries fill too many pages."""

    def given(*rows, too_long=0, **study):
        tries = []

        def compile_to_pages(template, font_paths, sys_inputs):
            tries.append(json.loads(sys_inputs["data"]))
            return b"/Type /Page " * (5 if len(tries) <= too_long else 4)

        monkeypatch.setattr(pdf, "available_fonts", nullcontext)
        monkeypatch.setattr(typst, "compile", compile_to_pages)
        pdf.summary_pdf(built.study(*rows, **study), UNDRAWN)
        return tries[-1]

    return given


def titles(blocks):
    return [block.get("title") or block.get("name") or block["kind"] for block in blocks]


def points(block):
    return ["".join(words for words, _ in point) for point in block["points"]]


def test_a_card_has_its_figures_in_bold_and_three_reasons(content):
    trust = Trust(verdict=LEANS, reasons=list("abcd"), alerts=["Mind!"])
    data = content(
        recommendation("pump", trust=trust), groups=[group(decision=built.decision())], labels=["Simulated."]
    )
    card, gallery = data["first"]
    assert card["headline"] == [["Replace at ", False], ["20", True], [" years of age", False]]
    assert card["facts"][0] == ["How sure", [["The best interval is probably 16 to 28 years.", False]]]
    assert card["trust"] == {"verdict": LEANS, "alerts": "Mind!", "reasons": "a; b; c; and more"}
    assert gallery["pictures"][1] == ["cost", "What other intervals would cost."]
    assert {name: data[name] for name in data if name != "first"} == {
        "title": "North",
        "line": '2025-03-01. Ranges and "probably" mean that we are 90% sure.',
        "labels": "Simulated.",
        "counted": "",
        "remarks": [],
        "guessed": "",
        "caveats": [],
        "footer": f"bayestx {built.study().bayestx}, from s.toml. The evidence is in report.html.",
        "further": [],
        "size": 9.0,
        "fonts": None,
    }


def test_a_programme_is_followed_by_its_warnings_and_its_evidence(content):
    row = recommendation("pump", trust=Trust(verdict=LEANS, reasons=["a"]))
    data = content(row, programme=built.programme(warnings=["P"]), health=built.health(gas(chart=built.gas_chart())))
    assert titles(data["further"]) == [
        *("To keep in mind", "Year by year", "Other courses", "By component", "gallery", "Other budgets"),
        *("Condition", "The intervals, in the long run", "Units with abnormal gases", "Units by health"),
    ]
    assert data["further"][7]["rows"][0][1] == {"verdict": LEANS, "alerts": "", "reasons": "a"}


def test_the_whole_list_of_a_small_fleet_runs_on_from_the_first_page(content):
    units = [built.unit_plan(f"T{place}") for place in range(45)]
    data = content(recommendation("pump"), programme=built.programme(units=units))
    assert [cells[0][0][0] for cells, _ in data["first"][-2]["rows"]] == [unit.unit for unit in units]


def test_what_decided_the_advice_or_a_verdict_comes_first_and_is_all_there(content):
    groups = [group(name, warnings=[f"{name}{place}" for place in range(8)], decisive_warnings=6) for name in "ab"]
    rows = recommendation("a"), recommendation("b", headline="Wait")
    shown = points(content(*rows, groups=groups, programme=built.programme(warnings=["P"] * 9))["further"][0])
    assert shown[:4] == ["b: Units were retired early.", "a: a0", "b: b0", "a: a1"]
    assert shown[-2:] == ["b: b5", "See report.html for 5 further remarks."]


def test_remarks_go_by_importance_and_none_repeats_another_or_a_caveat(content):
    groups = [group("fan", warnings=["F"]), group("pump", warnings=["P"]), group("all", warnings=["S", "Old."])]
    study = {"outages": built.outages(warnings=["O"]), "health": built.health(None, warnings=["H"]), "groups": groups}
    rows = map(recommendation, ["pump", "fan", "all"])
    plans = [built.life_cycle("tank", warnings=["T"])]
    data = content(*rows, warnings=["S", "Z"], caveats=["Old."], life_cycle=plans, **study)
    assert points(data["further"][0]) == ["H", "tank: T", "pump: P", "fan: F", "S", "O", "Z"]


@pytest.mark.parametrize(("too_long", "size", "shown"), [(0, 9, 9), (3, 8, 6), (4, 7.5, 2), (9, 6, 1)])
def test_type_and_lists_shrink_until_four_pages_hold_them(content, too_long, size, shown):
    data = content(warnings=list("abcdefghijkl"), too_long=too_long)
    assert data["size"] == size
    assert points(data["further"][-1]) == [*"abcdefghi"[:shown], f"See report.html for {12 - shown} further remarks."]


def test_long_text_is_cut_and_long_words_may_break(content):
    data = content(title="a" * 24 + "\n" + "b " * 10, caveats=["c " * 61, "Second."], too_long=9)
    assert data["title"] == "a" * 12 + "\u200b" + "a" * 12 + " " + "b " * 7 + "b…"
    assert data["caveats"] == ["c " * 60 + "…"]
    assert content(caveats=["Whole. " + "c " * 60], too_long=9)["caveats"] == ["Whole."]
    assert content(caveats=["c " * 60], too_long=9)["caveats"] == ["c " * 60]


def printed(names, **study):
    rows = [recommendation(name) for name in names]
    file, missing = pdf.summary_pdf(built.study(*rows, title=names[0], currency="$#", **study), Pictures(CONTEXT))
    pages = PdfReader(io.BytesIO(file)).pages
    return missing, len(pages), re.sub(r"[\s\u200b]", "", "".join(page.extract_text() for page in pages))


def test_users_text_stays_text():
    missing, _, text = printed(NAMES, programme=built.programme(jobs=[built.job(name) for name in NAMES]))
    assert [name for name in NAMES if name.replace(" ", "") not in text] == []
    assert "Spend$#34,000on6jobs" in text and missing is None


@pytest.mark.slow
def test_long_names_and_many_years_still_fit_four_pages():
    names = [f"{number} " + "Überspannungsableiter " * 40 + "x" * 300 for number in range(4)]
    course = built.course(backlogs=[1] * 40)
    today = replace(built.alternative(), course=course)
    jobs = [built.job(name, group=name) for name in names * 20]
    programme = built.programme(course=course, alternatives={"today": today}, jobs=jobs, warnings=names)
    _, pages, text = printed(names, programme=programme, caveats=["Mind this. " * 200] * 9)
    assert pages <= 4 and "Year40" in text


def test_a_missing_font_is_named(monkeypatch):
    monkeypatch.setattr(typst, "Fonts", functools.partial(typst.Fonts, include_system_fonts=False))
    missing, _, text = printed(["冷却器", "หม้อแปลง", "Трансформатор"])
    assert missing == (
        "summary.pdf shows boxes for some letters, such as U+0E07 and U+51B7, since no font on this computer has them. "
        "Install Noto Sans Thai and Noto Sans CJK, and run again. report.html is not affected."
    )
    assert "NotoSansCJK" in text and "Трансформатор" in text


def test_the_font_to_install_follows_the_script(monkeypatch):
    monkeypatch.setattr(fonts, "_prints", lambda text, _: set(text) <= set("Ωα "))
    assert fonts.missing_fonts("Latin é, Ωα and a dash –", None) is None
    assert "U+03B2, U+2600 and U+3042," in (message := fonts.missing_fonts("αβ☀あ冷", None))
    assert "Install Noto Sans Greek, Noto Sans Symbols and Noto Sans CJK," in message
