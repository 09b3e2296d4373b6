"""Fleets whose records mislead: the cause is named, the headline changes, and the remedy works."""

import re

import numpy as np
import pandas as pd
import pytest
from advice import FLEETS, advise, price, remedy
from fleets import MISLEADING
from pytest import approx
from scipy import stats
from support import OTHER_MODELS, ROOT, warned
from utility import RECORDS, records

import bayestx
from bayestx.records.kinds.background import calendar_year

SEED, DRAWS = 1, 400


def fitted(name, register=None, log=None, **options):
    made = records(FLEETS[name].utility, SEED)
    register, log = (made[0] if register is None else register), (made[1] if log is None else log)
    return bayestx.fit(log, register=register, records=RECORDS, engine="exact", draws=DRAWS, **options)


def causes(result):
    return result.to_dict()["trust"]["causes"]


WITHOUT_A_SETTING = {
    "lemons",
    "storms",
    "weak batch",
    "over-maintained",
    "called service",
    "drifting",
    "newer worse",
    "one age",
}
SAMPLED = {"called overhaul", "makers", "two lives"}  # their remedies need NUTS


@pytest.mark.parametrize("name", [name for name in MISLEADING if name not in WITHOUT_A_SETTING | SAMPLED])
def test_the_cause_is_named_and_its_remedy_works(name):
    fleet = FLEETS[name]
    first = price(fleet, advise(fleet, SEED, draws=DRAWS))
    assert fleet.cause in first.causes
    assert not first.trusted
    assert price(fleet, advise(fleet, SEED, draws=DRAWS, **remedy(fleet, first))).extra < 0.1


@pytest.mark.parametrize("name", ["replaced", "repaired", "transformers", "well kept", "new programme", "years only"])
def test_sound_records_keep_their_verdict(name):
    outcome = price(FLEETS[name], advise(FLEETS[name], SEED, draws=DRAWS))
    assert (outcome.causes, outcome.wrong) == (frozenset(), False)


def test_an_overruled_fit_changes_the_headline_and_quotes_no_saving(cli, tmp_path):
    plan = bayestx.plan(fitted("unlogged"), 30, 200, current_interval=6)
    decision = plan.to_dict()["decision"]
    assert (plan.interval, decision["saving"]["mean"]) == (6, None)
    assert (decision["withheld"]["interval"] or np.inf) > 20
    for name, table in zip(("register", "log"), records(FLEETS["unlogged"].utility, SEED), strict=True):
        table.to_csv(f"{name}.csv", index=False)
    (tmp_path / "study.toml").write_text(
        f'[register]\nfile = "register.csv"\n[log]\nfile = "log.csv"\nrecords_begin = {RECORDS[0]}\n'
        f'records_end = {RECORDS[1]}\n[model]\nengine = "exact"\ndraws = 500\n'
        "[costs]\nplanned = 30\nfailure = 200\n[plan]\ncurrent_interval = 6"
    )
    ran = cli("run", "study.toml", "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    for text in (plan.headline, ran.out, page):
        assert "interval of 6 years: these records cannot show that a longer one is safe" in " ".join(text.split())


def test_stated_renewals_give_back_the_true_law():
    fit = fitted("logged late", maintained_every=6)
    assert fit.reliability(6)["median"].item() == approx(np.exp(-((6 / 14) ** 3)), abs=0.02)
    assert bayestx.plan(fit, 30, 200, current_interval=6).verdict == "enough data"


def test_bursts_widen_the_forecast_and_the_spares():
    fit = fitted("storms")
    outlook = bayestx.forecast(fit, 1, lead_time=1)
    assert "clusters" in causes(outlook)
    # In a year: 6 independent defects, and a storm that hits 18 units in one year of four.
    rng = np.random.default_rng(0)
    truly = rng.poisson(6 + 18 * rng.poisson(0.25, 100_000))
    assert (truly <= stats.poisson.ppf(0.95, truly.mean())).mean() < 0.83
    assert outlook.spares == approx(np.quantile(truly, 0.95), rel=0.25)
    # One sample may end in two stormy years, which could as well be a rise.
    means = [bayestx.forecast(fitted("storms", *records(FLEETS["storms"].utility, seed)), 1) for seed in range(4)]
    assert np.mean([own.failures["mean"] for own in means]) == approx(truly.mean(), rel=0.1)


@pytest.mark.parametrize("name", sorted((SAMPLED | WITHOUT_A_SETTING) - {"storms"}))
def test_the_cause_is_named(name):
    assert FLEETS[name].cause in advise(FLEETS[name], SEED, draws=DRAWS)["Part"]["trust"]["causes"]


def test_an_overruled_fit_gives_no_due_dates():
    outlook = bayestx.forecast(fitted("logged late"), 5, cost_planned=30, cost_failure=200)
    assert outlook.to_dict()["decision"]["withheld"]
    assert outlook.units.due_date.isna().all()
    assert not outlook.units.overdue.any()


@pytest.mark.parametrize(
    ("reason", "failures"),
    [
        ("winding fault", 1),
        ("fire", 1),
        ("fault level upgrade", 0),
        ("fire risk - PCB oil", 0),
        ("sold after fault", 0),
    ],
)
def test_only_words_of_failure_count_a_retirement_as_one(reason, failures):
    register = {"unit": ["A", "B"], "commissioned": "1990-01-01", "retired": ["2020-01-01", ""], "reason": [reason, ""]}
    log = pd.DataFrame({"unit": ["B"], "date": "2010-01-01", "work": "replacement"})
    fit = bayestx.fit(log, register=pd.DataFrame(register), records=RECORDS, engine="exact", draws=400)
    assert fit.to_dict()["failures"] == 1 + failures
    assert warned(fit, f'The register says "{reason}"') == bool(failures)


def test_the_checks_ignore_the_order_of_rows_and_the_unit_of_time():
    register, log = (table.sample(frac=1, random_state=0) for table in records(FLEETS["makers"].utility, SEED))
    in_years, in_days = fitted("makers"), fitted("makers", register, log, time_unit="days")
    assert causes(in_years) == causes(in_days)
    assert [text for text in in_years.warnings if "maker" in text] == [
        text for text in in_days.warnings if "maker" in text
    ]


@pytest.mark.parametrize("name", ["makers", "better logging", "condition"])
def test_a_saved_fit_is_checked_as_before(name, tmp_path):
    fit = fitted(name)
    fit.save(tmp_path / "fit.nc")
    saved = bayestx.load(tmp_path / "fit.nc")
    assert FLEETS[name].cause in causes(saved)
    assert saved.warnings == fit.warnings[: len(saved.warnings)]  # the notes on the files come last, and are not saved


def test_a_statement_that_there_was_no_work_is_believed():
    assert "maintenance-history" not in causes(fitted("untold", maintained_every=0))


def test_each_month_is_a_twelfth_of_its_year():
    days = pd.to_datetime(["2008-07-01", "2009-07-01", "1969-12-01"]).to_numpy("datetime64[D]").astype(float)
    assert calendar_year(days) == approx([2008.5, 2009.5, 1970 - 1 / 12])


def test_the_manual_lists_every_code():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "bayestx").rglob("*.py"))
    codes = set(re.findall(r'leans\(\s*"([a-z-]+)"', source))
    manual = (ROOT / "docs" / "report.md").read_text("utf-8")
    assert len(codes) > 20
    assert [code for code in codes if f"`{code}`" not in manual] == []


@OTHER_MODELS
def test_a_saving_that_rests_on_what_repairs_achieve_is_not_trusted():
    fleet = FLEETS["partial job"]
    outcome = price(fleet, advise(fleet, 2))
    assert (outcome.extra < 0.05, "unlearned-effect" in outcome.causes) == (True, True)
    for seed in (2, 4):  # with that settled, these samples still misjudge the saving, in either direction
        outcome = price(fleet, advise(fleet, seed, prior={"repair_effect": (0.001, 0.02)}))
        assert outcome.causes == {"extrapolation"}
