"""Inspections and spares, against the reference values, simulation and PyMC."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import upkeep
from pytest import approx
from scipy import optimize, stats
from utility import RECORDS

import bayestx
from bayestx import InputError
from bayestx.decisions.costs import Cost
from bayestx.decisions.inspection import Inspecting
from bayestx.decisions.stock import Demand
from bayestx.laws.delay_time import DelayTime
from bayestx.laws.law import column
from bayestx.models import delay_time
from bayestx.models.delay_time import DelayPrior
from bayestx.records.kinds.inspected import Inspected

COSTS = upkeep.COSTS


def known(rate=0.05, warning=2.0, sudden=0.0):
    return Inspecting(DelayTime(column(rate), column(warning), column(sudden)), *COSTS)


@pytest.mark.parametrize(("sudden", "interval", "cost"), [(0, 0.404064, 3561.03), (0.4, 0.532724, 8564.24)])
def test_the_reference_intervals(sudden, interval, cost):
    inspecting = known(sudden=sudden)
    assert [inspecting.best(), *inspecting.best_of_draws()] == approx([interval] * 2, abs=1e-6)
    assert inspecting.cost_rate(interval).item() == approx(cost, abs=0.005)


def test_simulated_defects_cost_what_the_formula_says():
    years, inspections = 400_000, np.arange(0.5, 400_000, 0.5)
    failures, finds = map(len, upkeep.defects(np.random.default_rng(0), 0.5, 2, 0.4, inspections, years))
    simulated = np.dot(COSTS, [len(inspections), finds, failures]) / years
    assert known(0.5, sudden=0.4).cost_rate(0.5).item() == approx(simulated, rel=0.01)


def test_the_best_interval_is_that_of_the_mean_cost_and_may_be_none():
    inspecting = known([0.01, 0.05, 0.2], [0.2, 2, 1], [0.7, 0, 0.3])
    found = optimize.minimize_scalar(
        lambda own: inspecting.cost_rate(own).mean(), bounds=(0.01, 5), options={"xatol": 1e-8}
    )
    assert inspecting.best() == approx(found.x, rel=1e-5) and inspecting.best_of_draws()[0] == np.inf
    assert known(0.001, 0.5).best() == np.inf and known(0.001, 0.5).cost_rate(np.inf).item() == approx(300)


GAMMA = stats.gamma.ppf((np.arange(40_000) + 0.5) / 40_000, 3, scale=1.452 / 3)


@pytest.mark.parametrize(
    ("means", "at_most", "costs", "best"),
    [
        (1.452, [0.2341, 0.5740, 0.8208, 0.9402, 0.9836, 0.9962, 0.9992], [482.74, 383.45, 414.24, 482.79], 4),
        (GAMMA, [0.3060, 0.6054, 0.8007, 0.9068, 0.9587, 0.9825, 0.9928], [732.03, 532.45, 488.68, 516.04], 5),
    ],
)
def test_the_reference_stocks(means, at_most, costs, best):
    demand = Demand(column(means))
    assert demand.at_most(np.arange(7)).mean(axis=0) == approx(at_most, abs=6e-5)
    assert demand.yearly_cost(np.arange(3, 7), Cost(80), Cost(3000)).mean(axis=0) == approx(costs, abs=0.06)
    fit = bayestx.from_draws(
        {"scale": 132 / np.random.default_rng(0).permutation(np.ravel(means))}, "exponential", time_unit="years"
    )
    (found,) = bayestx.spares(fit, 80, 3000, 1, held=1, ages=[10] * 132).to_dict()["spares"]
    assert (found["stock"], found["buy"], found["cost"]["mean"]) == (best, best - 1, approx(costs[best - 3], rel=0.01))
    assert found["chance_of_a_spare"] == approx(at_most[best - 1], abs=0.003)
    assert [found["one_fewer"], found["one_more"]] == approx(
        np.take(costs, [best - 4, best - 2]) - costs[best - 3], abs=4
    )


@pytest.mark.parametrize("stock", [0, 2, 4])
def test_a_simulated_yard_costs_what_the_formula_says(stock):
    waiting, served = upkeep.waiting_for_spares(np.random.default_rng(0), 1.452, 1.5, stock, 60_000)
    demand = Demand(column(1.452 * 1.5))
    assert demand.short(np.array(stock)).item() == approx(waiting, rel=0.05)
    assert demand.at_most(np.array(stock - 1)).item() == approx(served, abs=0.01)


def test_bursts_need_more_spares():
    counts, bursts = np.arange(200), Demand(column(3.0), 4.0)
    chances = stats.nbinom.pmf(counts, 1, 0.25)
    assert (chances @ counts, chances @ (counts - 3) ** 2) == approx((3, 12))
    assert bursts.short(np.array(5)).item() == approx(chances @ (counts - 5).clip(0))
    assert bursts.best_stock(Cost(1), Cost(30)) > Demand(column(3.0)).best_stock(Cost(1), Cost(30)) + 3
    assert bursts.best_stock(Cost(2), Cost(1)) == 0


def fitted(register, log, **options):
    return bayestx.fit(log, register=register, records=RECORDS, engine="exact", draws=400, merge_within=0, **options)


def simulated(truth=(0.1, 0.6, 0.3), units=60, intervals=(0.5, 2), **logged):
    return upkeep.inspected_fleet(np.random.default_rng(1), truth, units, intervals, **logged)


def test_the_truth_is_recovered_from_a_large_log_and_so_is_the_mle():
    found = bayestx.inspection(fitted(*simulated((0.2, 0.4, 0.3), 1200), vintages=False), *COSTS)
    assert found.summary()["median"][3:].tolist() == approx([0.2, 0.4, 0.3], rel=0.25)
    best, result = upkeep.best_interval((0.2, 0.4, 0.3)), found.to_dict()
    assert [found.interval, result["baselines"]["mle"]["interval"]] == approx([best, best], rel=0.06)
    assert found.band["lower"] < best < found.band["upper"] and found.verdict == "enough data"


@pytest.mark.parametrize("logged", [{}, {"logs_inspections": False}, {"logs_finds": False}])
def test_the_model_in_pymc_has_the_posterior_of_the_quadrature(logged):
    found = bayestx.inspection(fitted(*simulated(**logged)), *COSTS, current_interval=1)
    logp, records = found.model.compile_logp(mode="FAST_COMPILE"), found._records
    scores, events = np.array([(0, 0), (1.2, -0.5), (-1, 0.8)]), records.failures + records.finds.total
    rates = events / records.exposure * np.array([1, 1.2, 0.7])
    points = [
        {"warning_score": a, "sudden_score": b, "event_rate_log__": np.log(c)}
        for (a, b), c in zip(scores, rates, strict=True)
    ]
    ours = delay_time.loglik(records, *DelayPrior().at(*scores.T)) - (scores**2).sum(axis=1) / 2
    ours += stats.gamma.logpdf(rates, events + 0.5, scale=1 / records.exposure) + np.log(rates)
    assert np.diff([logp(point) for point in points]) == approx(np.diff(ours), abs=1e-4)


def test_the_draws_follow_the_likelihood():
    records, rng = Inspected.at_interval(900, 9, 14, 1.0), np.random.default_rng(0)
    warning, share = DelayPrior().at(*rng.normal(size=(2, 200_000)))
    failing = DelayTime(column(1.0), warning, share).failing_share(1.0)
    weights, drawn = stats.binom.pmf(9, 23, failing), delay_time.posterior(records, DelayPrior(), 8000, rng)
    expected = [np.average(values, weights=weights) for values in (np.log(warning), share)]
    assert [np.log(drawn.warning_time).mean(), drawn.sudden_share.mean()] == approx(expected, abs=0.015)
    assert drawn.defect_rate.mean() == approx(23.5 / 900, rel=0.01)


def test_runs_are_cut_at_inspections_and_a_find_belongs_to_the_last_one():
    register = pd.DataFrame({"unit": ["A", "B"], "commissioned": ["1990-01-01", "2015-01-01"]})
    rows = [
        *[
            ("A", day, part, "inspection")
            for day, part in (("2007-01-01", ""), ("2007-01-03", "Tank"), ("2010-01-01", "Tank"))
        ],
        ("A", "2010-02-01", "Tank", "found"),
        ("A", "2011-01-01", "LTC", "inspection"),
        ("A", "2012-01-01", "Tank", "repair"),
        ("A", "2012-01-01", "Tank", "inspection"),
        ("B", "2016-01-01", "Tank", "repair"),
        ("B", "2019-01-01", "Tank", "found"),
        ("B", "2020-01-01", "", "found"),
    ]
    fit = fitted(register, pd.DataFrame(rows, columns=["unit", "date", "component", "work"]), by="component")["Tank"]
    records = bayestx.inspection(fit, *COSTS)._records
    lengths = [
        own.length.repeat(own.count.astype(int)).round(1).tolist()
        for own in (records.closed, records.finds, records.delays, records.still_open)
    ]
    assert lengths == [[2, 2, 3, 4], [3, 4], [1, 2], [6, 13]] and records.exposure == approx(30, abs=0.01)


def test_with_no_finds_it_answers_from_the_priors_and_says_so():
    register, log = simulated(logs_finds=False, intervals=[1])
    found = bayestx.inspection(fitted(register, log), *COSTS, current_interval=1, prior={"warning_time": (0.5, 2)})
    result = found.to_dict()
    assert found.summary().loc["warning_time"].tolist() == approx([1, 0.5, 2], rel=0.04)
    assert result["failures_today"]["mean"] == approx((log.work == "repair").sum() / 20, rel=0.04)
    assert result["trust"]["causes"][0] == "no-finds" and "from the priors alone" in found.warnings[0]
    assert not result["baselines"] and result["unpreventable"]["mean"] < result["failures"]["mean"]


def table_fit(time_unit="years", scale=1):
    return bayestx.fit([20 * scale] * 2, event=[1, 0], count=[200, 800], engine="exact", draws=400, time_unit=time_unit)


def test_the_reference_interval_from_counts_in_any_time_unit_and_under_a_limit():
    failing = known().law.failing_share(1.0).item()
    options = {
        "finds": round(200 / failing) - 200,
        "prior": {"warning_time": 2, "sudden_share": 0},
        "current_interval": 1,
    }
    yearly = bayestx.inspection(table_fit(), *COSTS, **options)
    assert yearly.interval == approx(known(0.01 / failing).best(), rel=0.003)
    in_months = options | {"prior": {"warning_time": 24, "sudden_share": 0}, "current_interval": 12}
    monthly = bayestx.inspection(table_fit("months", 12), *COSTS, **in_months)
    assert (monthly.interval, monthly.saving["mean"]) == approx((12 * yearly.interval, yearly.saving["mean"]), rel=0.01)
    limited = bayestx.inspection(table_fit(), *COSTS, longest_interval=0.2, **options).to_dict()
    assert (limited["interval"], limited["set_by_limit"], limited["classes"][0]["months"]) == (0.2, True, 2.4)


def test_riskier_units_are_inspected_more_often_and_gases_override():
    table = pd.DataFrame({"unit": list("ABCDEF"), "time": [3, 3, 3, 20, 45, 50], "event": [0] * 5 + [1]})
    fit = bayestx.from_draws({"shape": 3, "scale": 60}, data=table, time_unit="years")
    lab = pd.DataFrame({"unit": list("ABC"), "h2": [5, 60, 5], "ch4": 3, "c2h6": 3, "c2h4": 3, "c2h2": [0, 0, 120]})
    units = bayestx.inspection(fit, *COSTS, current_interval=1, health=bayestx.health(lab)).units.set_index("unit")
    assert units.loc[["B", "C"]].to_numpy().tolist() == [[3, 2], [1, 3]]
    assert np.isnan(units.months["A"]) and 3 <= units.months["E"] < units.months["D"] <= 48


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"finds": 3}, "all its years and units. Say how often they are done: current_interval="),
        ({"finds": -1}, "finds is -1"),
        ({"prior": {"shape": 2}}, "no statement of the prior"),
        ({"prior": {"warning_time": (3, 1)}}, "lower end first"),
        ({"prior": {"warning_time": (0, 1)}}, "belong in sudden_share"),
        ({"prior": {"sudden_share": (20, 70)}}, "shares from 0 to 1"),
        ({"prior": {"sudden_share": 1}}, "no inspection can find"),
        ({"longest_interval": 0}, "above 0"),
    ],
)
def test_what_cannot_be_inspected_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        bayestx.inspection(table_fit(), *COSTS, **options)


def yard():
    register = pd.DataFrame(
        {"unit": list("ABCDEFGHI"), "commissioned": dt.date(1980, 1, 1), "kV": [69] * 4 + [138] * 2 + [69, 69, 33]}
    )
    log = pd.DataFrame({"unit": list("ABE"), "date": ["2010-01-01", "2015-01-01", "2020-01-01"], "work": "repair"})
    return register.assign(status=["in service"] * 6 + ["spare"] * 3), log


def test_each_class_has_its_own_stock_and_the_registers_spares():
    fit = fitted(*yard())
    found = bayestx.spares(fit, 1, 100, 2, by="kV")
    table, stocks = found.summary(), found.to_dict()["spares"]
    assert table[["in_service", "held"]].to_dict("index") == {
        "kV 138": {"in_service": 2, "held": 0},
        "kV 69": {"in_service": 4, "held": 2},
    }
    assert sum(own["failures"]["mean"] for own in stocks) == approx(bayestx.forecast(fit, 2).failures["mean"], rel=0.03)
    assert "kV 33 match no unit in service" in found.warnings[0] and found.verdict == "leans on assumptions"
    assert bayestx.spares(fit, 1, 100, 2).summary()["held"].item() == 3
    assert bayestx.spares(fit, 1, 100, 2, by="kV", held={138: 7}).summary()[["held", "buy"]].to_numpy().tolist() == [
        [7, 0],
        [2, max(stocks[1]["stock"] - 2, 0)],
    ]
    with pytest.raises(InputError, match=r"For 9 months, write 0\.75"):
        bayestx.spares(fit, 1, 100, 9)
    bushings = fitted(yard()[0], yard()[1].assign(component="Bushing"), by="component")["Bushing"]
    assert bayestx.spares(bushings, 1, 100, 2).summary()["held"].item() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "MVA"}, 'no column "MVA"'),
        ({"by": "kV", "held": 2}, "one for each"),
        ({"by": "kV", "held": {11: 1}}, "no unit in service"),
        ({"held": 1.5}, "whole number"),
    ],
)
def test_a_stock_that_cannot_be_planned_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        bayestx.spares(fitted(*yard()), 1, 100, 2, **options)


def test_the_spares_follow_the_programme():
    table = pd.DataFrame({"unit": [f"T{age}" for age in range(20, 60)], "time": range(20, 60), "event": 0})
    fit = bayestx.from_draws({"shape": 3, "scale": 40}, data=table, time_unit="years")
    work = bayestx.programme(fit, 1, 9, years=3, budget=12)
    with_work, without = (bayestx.spares(fit, 1, 50, 2, programme=own).to_dict()["spares"][0] for own in (work, None))
    assert with_work["failures"]["mean"] == approx(work.summary()["failures"][:2].sum(), rel=0.05)
    assert with_work["stock"] < without["stock"] - 3


@pytest.mark.parametrize("logged", ["since 2018", "until 2015", "for half the units"])
def test_inspections_that_are_logged_only_in_part_do_not_pass_for_rare_ones(logged):
    register, log = simulated(intervals=[1])
    year = pd.to_datetime(log.date).dt.year
    kept = {"since 2018": year >= 2018, "until 2015": year < 2015, "for half the units": log.unit < "T36"}[logged]
    fit = fitted(register, log[kept | (log.work != "inspection")])
    with pytest.raises(InputError, match="not logged for all its years and units"):
        bayestx.inspection(fit, *COSTS)
    found = bayestx.inspection(fit, *COSTS, current_interval=1)
    assert found.band["lower"] < upkeep.best_interval((0.1, 0.6, 0.3)) < found.band["upper"] < 1
    assert not found.to_dict()["uses_their_dates"]


def test_an_interval_of_twelve_is_suspected_of_being_months():
    causes = [
        bayestx.inspection(table_fit(), *COSTS, current_interval=interval, finds=12).to_dict()["trust"]["causes"]
        for interval in (4, 12)
    ]
    assert ["unlogged-inspections" in own for own in causes] == [False, True]


def test_a_row_with_a_count_needs_the_spares_of_so_many_units():
    (stock,) = bayestx.spares(fit := table_fit(), 1, 100, 1).to_dict()["spares"]
    assert stock["in_service"] == 800
    assert stock["failures"]["mean"] == approx(bayestx.forecast(fit, 1).failures["mean"], rel=0.03)


def test_a_share_of_sudden_defects_may_be_fixed_at_none_or_range_up_to_all():
    fixed, wide = (
        bayestx.inspection(table_fit(), *COSTS, current_interval=1, prior={"sudden_share": share}).summary()
        for share in (0, (0.5, 1))
    )
    assert fixed.loc["sudden_share", "upper"] < 1e-9 and 0.5 < wide.loc["sudden_share", "median"] < 1
