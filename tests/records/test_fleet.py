"""From a register and a log to a forecast."""

import make_simulated
import numpy as np
import pandas as pd
import pytest
from one_mode import fleet_forecast, futures, unit_forecast
from pytest import approx
from scipy import stats
from spreadsheets import workbook
from support import ROOT, inside, records, shared, warned

import bayestx
from bayestx.classical.mle import weibull_mle
from bayestx.decisions.costs import Cost
from bayestx.decisions.forecast.fleet import Fleet
from bayestx.laws.maintained import AfterFailure
from bayestx.laws.weibull import Weibull

WINDOW = "2010-01-01", "2019-12-31"
REGISTER = "unit,commissioned,retired\nOld,2000-01-01,\nNew,2015-01-01,\n"
REGISTER += "Gone,2001-01-01,2012-12-31\nPast,1980-01-01,2005-01-01\n"
LOG = (
    "unit,date,component,severity,work\n"
    "Old,2012-01-01,Fan,minor,repair\nold,2014-01-01,Fan,major,replaced\nOld,2016-01-01,Fan,minor,repair\n"
    "New,2017-01-01,Pump,minor,repair\nNew,2018-01-01,,,overhaul\n"
    "New,2018-06-01,,,inspection\nOld,2008-01-01,Pump,minor,replaced\n"
)


def fit_fleet(log, register, window=WINDOW, **options):
    return bayestx.fit(log, register=register, records=window, engine="exact", draws=2000, **options)


def stretches(fit, unit):
    history = fit._fit.group.records
    rows = history.unit == unit
    return list(zip(history.start[rows].round(1), history.end[rows].round(1), history.failed[rows], strict=True))


def test_survivors_late_entry_renewal_and_repeats(write):
    fits = fit_fleet(write(LOG, "log.csv"), write(REGISTER, "register.csv"), by=["component", "severity"])
    assert list(fits) == ["Fan / major", "Fan / minor", "Pump / major", "Pump / minor"]
    assert stretches(fits["Fan / minor"], "Old") == [(10, 12, True), (12, 14, False), (0, 2, True), (2, 6, False)]
    assert stretches(fits["Fan / major"], "Old") == [(10, 14, True), (0, 6, False)]
    assert stretches(fits["Fan / minor"], "Gone") == [(9, 12, False)]
    assert stretches(fits["Fan / minor"], "New") == [(0, 3, False), (0, 2, False)]
    assert stretches(fits["Pump / minor"], "Old") == [(2, 12, False)]
    assert stretches(fits["Fan / minor"], "Past") == []
    assert [fits["Fan / minor"].to_dict()[key] for key in ("model", "failures", "survivors", "units")] == [
        "power-law",
        2,
        2,
        3,
    ]


def test_replacing_one_component_does_not_renew_the_whole_unit(write):
    fit = fit_fleet(write(LOG, "log.csv"), write(REGISTER, "register.csv"))
    assert stretches(fit, "Old") == [(10, 12, True), (12, 14, True), (14, 16, True), (16, 20, False)]


def test_every_bad_row_is_named_at_once(cli, write):
    write(REGISTER + "New,2016-01-01,\nOdd,2015-01-01,2014-01-01\n", "register.csv")
    write(
        LOG
        + "Ghost,2015-01-01,Fan,minor,repair\nNew,2011-03-02,Fan,minor,repair\nGone,2013-01-01,Fan,minor,repair\n"
        + LOG.splitlines()[1],
        "log.csv",
    )
    study = "[register]\nfile='register.csv'\n{0}\n[log]\nfile='log.csv'\n{0}\n"
    study += "records_begin=2010-01-01\nrecords_end=2019-12-31"
    found = cli("check", write(study.format(""), "s.toml"))
    assert found.code == 2
    for words in (
        'register.csv, row 6, column "unit": New is a duplicate',
        'register.csv, row 7, column "retired"',
        'log.csv, row 9, column "unit": unknown unit "Ghost"',
        "log.csv, row 10: dated 2011-03-02, before New was commissioned (2015-01-01)",
        "log.csv, row 11: dated 2013-01-01, after Gone was retired (2012-12-31)",
        "log.csv, row 12: a duplicate",
    ):
        assert words in found.err
    skipped = cli("check", write(study.format("skip_bad_rows=true"), "s.toml"), "--json").json
    assert [(table["rows_read"], table["rows_used"]) for table in skipped["inputs"]] == [(6, 3), (11, 6)]
    assert all(
        table["rows_read"] == table["rows_used"] + sum(a["count"] for a in table["set_aside"])
        for table in skipped["inputs"]
    )
    assert warned(skipped, "Ghost")


def test_what_would_silently_change_the_exposure_is_named(write):
    log = write("no,unit,date\n1,A,2012-01-01\n2,a,2012-01-01\n", "log.csv")
    with pytest.raises(bayestx.InputError, match=r"row 2.*no retirement date"):
        fit_fleet(log, write("unit,commissioned,status\nA,2000-01-01,Scrapped\n"))
    fit = fit_fleet(log, write("unit,commissioned,Stillgelegt\nA,2000-01-01,2015-01-01\n"))
    assert warned(fit, 'not used: column "Stillgelegt"')
    assert warned(fit, "row 3: the same unit, date and work")


def test_a_register_and_log_give_back_the_truth_where_the_log_alone_does_not():
    register, log = make_simulated.fleet(units=1500, seed=2)
    fits = fit_fleet(log, register, make_simulated.RECORDS, by="component", level=0.99)
    for name, (shape, scale, _) in make_simulated.FLEET.items():
        found = fits[name].to_dict()["posterior"]
        assert inside(shape, found["shape"])
        assert inside(scale, found["scale"])
    first = log[log.component == "Bushing"].drop_duplicates("unit").merge(register)
    naive = bayestx.fit((first.date - first.commissioned).dt.days / 365.25, engine="exact")
    assert naive.summary().loc["scale", "upper"] < 0.8 * make_simulated.FLEET["Bushing"][1]
    assert warned(naive, "understates life")
    assert bayestx.plan(fits["Bushing"], 1, 5).to_dict()["decision"]["policy"] == "replace"
    assert bayestx.plan(fits["Cooler"], 1, 5).to_dict()["decision"]["policy"] == "minimal-repair"


def test_the_shipped_simulated_files_come_from_their_script():
    made = dict(zip(("register", "log"), make_simulated.fleet(), strict=True))
    made |= {"cooling_system": make_simulated.cooling_system(), "equipment": make_simulated.equipment()}
    for name, table in made.items():
        assert table.to_csv(index=False, lineterminator="\n") == (ROOT / "data" / f"simulated_{name}.csv").read_text()


@pytest.mark.parametrize("together", [False, True])
def test_from_workbooks_to_a_report(cli, write, together):
    register, log = make_simulated.fleet(units=60)
    register = register.set_axis(["Asset ID", "Commissioning date", "Date retired", "Reason"], axis=1)
    pages = {
        name: [["Export"], list(table), *table.astype(object).where(table.notna(), None).values.tolist()]
        for name, table in (("Assets", register), ("Defects", log))
    }
    files = (
        [write(workbook(**pages), "both.xlsx")]
        if together
        else [write(workbook(**{n: pages[n]}), f"{n}.xlsx") for n in reversed(pages)]
    )
    assert cli("init", *files).code == 0
    study = files[0].parent / "study.toml"
    assert "until costs.planned and costs.failure are filled in" in cli("check", study).out
    text = study.read_text().replace("# planned", "planned").replace("# failure", "failure")
    study.write_text(text.replace("[model]", '[model]\nengine = "exact"\ndraws = 400'))
    assert cli("init", *files).code == 2
    results = cli("run", study, "--json").json
    assert sum(group["failures"] for group in results["groups"]) == (log.work != "overhaul").sum()
    assert len(results["recommendations"]) == 3
    assert (files[0].parent / "reports" / "study" / "report.html").exists()


def fleet_of(ages, count=1, **options):
    return Fleet(
        np.arange(len(ages)),
        np.asarray(ages, float),
        np.full(len(ages), float(count)),
        np.asarray(ages, float),
        **options,
    )


def test_the_truncated_fleets_forecast():
    lives = records(shared("data/truncated_fleet.csv"))
    law, fleet, rng = weibull_mle(lives).weibull, fleet_of(lives.lower[~lives.failed]), np.random.default_rng(0)
    found = fleet_forecast(law, fleet, 5, 1, rng)
    assert (found.in_service, found.total.failures.mean) == (1332, approx(84.34, abs=0.01))
    assert futures(law, fleet, np.array([5.0]), rng)[0].std() == approx(8.66, rel=0.035)
    assert sum(period.counts.failures.mean for period in found.periods) == approx(84.34, abs=0.01)


def test_the_band_holds_parameter_uncertainty_as_well_as_chance(cli):
    (group,) = cli("forecast", shared("data/truncated_fleet.csv"), "--horizon", 5, "--engine", "exact", "--json").json[
        "groups"
    ]
    failures = group["forecast"]["failures"]
    assert failures["mean"] == approx(84.34, rel=0.02)
    assert 2 * 1.645 * 8.66 * 1.08 < failures["upper"] - failures["lower"] < 40
    assert len(group["forecast"]["units"]) == 1332


def test_with_a_constant_rate_failures_are_binomial_and_replacements_poisson():
    found = fleet_forecast(
        Weibull.of(1, 10), fleet_of([3, 8], 50), 12, 4, np.random.default_rng(0), cost=Cost(7), lead_time=2
    )
    first, every = stats.binom(100, 1 - np.exp(-1.2)), stats.poisson(120)
    for count, law in ((found.total.first_failures, first), (found.total.with_replacement, every)):
        assert [count.lower, count.mean, count.upper] == approx([law.ppf(0.05), law.mean(), law.ppf(0.95)], abs=1.01)
    assert found.total.with_replacement.budget.mean == approx(7 * 120, rel=0.01)
    assert found.spares.count == approx(stats.poisson(20).ppf(0.95), abs=1)


def test_a_fleet_too_large_to_simulate_whole_keeps_its_mean_and_spread():
    first, every = futures(Weibull.of(1, 10), fleet_of([3, 8], 1e6), np.array([2.0, 5.0]), np.random.default_rng(0))
    for counts, law in ((first, stats.binom(2e6, 1 - np.exp(-0.5))), (every, stats.poisson(1e6))):
        assert counts[:, 1].mean() == approx(law.mean(), rel=0.003)
        assert counts[:, 1].std() == approx(law.std(), rel=0.08)


def test_repaired_units_fail_as_a_poisson_process():
    fleet = fleet_of([10], 20, after=AfterFailure(np.zeros((1, 1)), np.zeros((1, 1))))
    assert fleet_forecast(Weibull.of(2, 10), fleet, 10, 10, np.random.default_rng(0)).total.failures.mean == approx(
        20 * 3, rel=0.01
    )


def test_each_units_outlook():
    law = stats.weibull_min(3, scale=40)
    units = unit_forecast(Weibull.of([3] * 2000, 40), fleet_of([10, 35]), 5, np.random.default_rng(0))
    assert units.age.tolist() == [35, 10]
    assert units.failure_chance.tolist() == approx(1 - law.sf(units.age + 5) / law.sf(units.age))
    assert units.remaining_life.tolist() == approx((law.isf(law.sf(units.age) / 2) - units.age).tolist(), rel=0.003)


def test_due_dates_follow_the_plan():
    register, log = make_simulated.fleet()
    fit = fit_fleet(log, register, make_simulated.RECORDS, by="component")["Bushing"]
    interval, units = bayestx.plan(fit, 1, 10).interval, bayestx.forecast(fit, 5, cost_planned=1, cost_failure=10).units
    assert (units.overdue == (units.age > interval)).all()
    young = units[~units.overdue & ~units.unit.isin(log.unit)].merge(register)
    assert ((pd.to_datetime(young.due_date) - young.commissioned).dt.days / 365.25).tolist() == approx(
        [interval] * len(young), abs=0.005
    )
    assert set(units[units.overdue].due_date) == {"2025-01-01"}


def test_with_no_survivors_there_is_nothing_to_forecast(cooler):
    found = bayestx.forecast(cooler, 365)
    assert found.failures["upper"] == 0
    assert warned(found, "nothing to forecast")


def test_an_absurd_horizon_is_refused():
    with pytest.raises(bayestx.InputError, match="Shorten"):
        bayestx.forecast(bayestx.fit([3, 5, 8], event=[1, 1, 0], engine="exact"), 1e9)
