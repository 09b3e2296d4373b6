"""A run on later records keeps the earlier report, and says what has changed."""

import datetime as dt
import json
from dataclasses import replace

import built_results as built
import pytest
from pytest import approx
from scipy import stats
from support import ROOT

import bayestx
from bayestx.analyses.programme import planning
from bayestx.analyses.programme.limits import AdoptedPlan
from bayestx.analyses.since import EarlierForecast, EarlierReport, forecast_for, since
from bayestx.decisions.programme import outlook
from bayestx.study.earlier import earlier_report
from bayestx.tables.dates import to_days


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "_SHARES", ())
    monkeypatch.setattr(outlook, "_MOST_FUTURES", 200)
    monkeypatch.setattr("bayestx.report.writers.outputs.summary_pdf", lambda *_: (b"", None))
    monkeypatch.setattr("bayestx.report.figures.style.svg", lambda *_: "<svg></svg>")
    text = (ROOT / "models" / "town.toml").read_text().replace("../data", (ROOT / "data").as_posix())
    text = text.replace("[model]", "[model]\ndraws = 400")

    def to(end, out="out", budget="200000"):
        (tmp_path / "s.toml").write_text(
            text.replace("2025-12-31", end).replace("budget = 200000", f"budget = {budget}")
        )
        return bayestx.run(tmp_path / "s.toml", tmp_path / out)

    return to


def jobs(results, until):
    return {(job["unit"], job["group"], job["date"]) for job in results["programme"]["jobs"] if job["date"] < until}


def test_the_town_a_year_later(run, tmp_path):
    first = run("2021-12-31")
    files = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    second = run("2022-12-31")
    kept = tmp_path / "out" / "earlier" / "2021-12-31"
    assert "since" not in first and {path.name: path.read_bytes() for path in kept.iterdir()} == files
    found = second["since"]
    assert (found["records_end"], found["folder"], found["failures"]) == ("2021-12-31", "earlier/2021-12-31", 2)
    assert found["forecast"] == first["programme"]["years"][0]["failures"] and found["held"]
    assert "2 failures after 2021-12-31, as forecast" in (tmp_path / "out" / "report.html").read_text("utf-8")

    third = run("2022-12-31", budget="120000")  # other costs or limits are no later records
    assert [path.name for path in kept.parent.iterdir()] == ["2021-12-31"] and third["since"]["failures"] == 2
    assert run("2022-12-31")["programme"]["jobs"] == second["programme"]["jobs"]


def test_a_few_more_days_do_not_reshuffle_the_jobs(run):
    first, second = run("2025-12-31"), run("2026-01-20")
    listed = [
        sorted((job["unit"], job["group"], job["year"]) for job in own["programme"]["jobs"]) for own in (first, second)
    ]
    assert listed[0] == listed[1] and second["since"]["units"] == []


def earlier_of(folder, results, **now):
    (folder / "results.json").write_text(results if isinstance(results, str) else json.dumps(results))
    study = built.study()
    return earlier_report(folder, replace(study, audit=replace(study.audit, **now), inputs=[]))


RELEASED = {
    "level": 0.9,
    "time_unit": "years",
    "audit": {"date": "2025-03-01", "files": ["posterior.nc", "../secret"]},
    "inputs": [{"sha256": "a"}],
    "groups": [],
    "recommendations": [],
}


def test_a_released_report_is_kept_by_its_date_and_never_over_another(tmp_path):
    (tmp_path / "earlier" / "2025-03-01").mkdir(parents=True)
    (tmp_path / "posterior.nc").touch()
    found = earlier_of(tmp_path, RELEASED)
    assert (found.folder, found.to_keep) == ("earlier/2025-03-01-2", ["results.json", "posterior.nc"])


@pytest.mark.parametrize(
    "results",
    [
        "{",
        "[]",
        RELEASED | {"audit": {"date": "../up", "files": []}},
        RELEASED | {"inputs": [], "since": {"folder": "."}},
    ],
)
def test_a_file_that_is_no_report_is_passed_over(tmp_path, results):
    assert earlier_of(tmp_path, results) is None


def test_the_forecast_for_another_period_is_as_doubtful_as_the_whole():
    lower, upper = stats.nbinom.ppf([0.05, 0.95], 8, 8 / 108)  # a mean of 100, whose rate is gamma with shape 8
    total = built.mean_band(100, lower=lower, upper=upper)
    own = EarlierForecast(["all"], [1, 2, 3, 4], [built.mean_band(mean) for mean in (10, 20, 30, 40)], total)
    found = forecast_for([own], 2.5, 0.9)
    assert [found.mean, found.lower, found.upper] == approx([45, *stats.nbinom.ppf([0.05, 0.95], 8, 8 / 53)], abs=1.01)
    assert forecast_for([own], 1.01, 0.9) is own.periods[0] and forecast_for([own, own], 1, 0.9).mean == approx(20)
    assert forecast_for([own], 4.5, 0.9) is forecast_for([own], -1, 0.9) is None


def test_units_move_only_if_their_action_or_its_year_does():
    before = {
        "same": ("replace", "2027-01-01"),
        "later": ("replace", "2026-01-01"),
        "done": ("refurbish", "2025-01-01"),
        "undone": ("refurbish", "2025-01-01"),
        "beyond": ("nothing", None),
        "dropped": ("refurbish", "2027-01-01"),
        "cleared": ("investigate now", "2025-01-01"),
        "still": ("investigate now", "2025-01-01"),
        "gone": ("nothing", None),
    }
    now = {"same": ("replace", 2), "later": ("replace", 2), "still": ("investigate now", 1), "beyond": ("replace", 3)}
    now |= dict.fromkeys(["done", "undone", "dropped", "cleared", "new"], ("nothing", None))
    course = built.course(dates=[dt.date(year, 1, 1).isoformat() for year in (2026, 2027, 2028)])
    units = [
        replace(built.unit_plan(name, *plan), parts=(), age=0.9 if name == "done" else 30) for name, plan in now.items()
    ]
    programme = built.programme(course=course, units=units)
    adopted = AdoptedPlan([], 3, to_days(dt.date(2025, 1, 1)))
    rows = built.recommendation("a", interval=20.0), built.recommendation("b", interval=20.0)
    earlier = EarlierReport("2025-01-05", None, 0.9, {}, [], {"a": 21.0, "b": 25.0}, before, adopted)
    found = since(earlier, "earlier/x", built.study(*rows, programme=programme), {})
    assert [unit.unit for unit in found.units] == ["gone", "undone", "cleared", "later", "dropped"]
    assert [(change.name, change.before) for change in found.intervals] == [("b", 25)] and found.forecast is None
