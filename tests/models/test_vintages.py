"""The model of dated records, against direct sums, plain Monte Carlo, its PyMC form and simulated truth."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import utility
from fleets import DATED, PARTS
from pytest import approx
from scipy import optimize, stats
from scipy.special import softmax
from support import function_of

import bayestx
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical.explanations import Service
from bayestx.fitting.vintages import with_shape_refitted
from bayestx.laws.weibull import Weibull
from bayestx.models.vintages import effects, sampling
from bayestx.models.vintages.cells import NEW, Cells, DatedService
from bayestx.records.kinds.lifetimes import Lifetimes


def fit_of(fleet, seed=1, **options):
    register, log = utility.records(fleet, seed)
    return bayestx.fit(log, register=register, records=utility.RECORDS, engine="exact", draws=1000, **options)


@cache
def table(seed=0, units=200, worse=1.0):
    """Watched from new until 2025. Parts since 1995 have so many times the hazard."""
    rng = np.random.default_rng(seed)
    built = rng.integers(1960, 2020, units)
    life = 80 * (rng.exponential(size=units) / np.where(built >= 1995, worse, 1)) ** (1 / 2.5)
    columns = {"built": built, "time": np.minimum(life, 2025 - built), "event": life < 2025 - built}
    return pd.DataFrame(columns).assign(maker=rng.choice(["Alder", "Birch"], units))


def dated(rows, makers=True):
    service = Service.of(np.arange(len(rows)), Lifetimes.of(rows.time, rows.event))
    maker = (rows.maker == "Birch").to_numpy(int) if makers else np.full(len(rows), -1)
    return DatedService(service, (rows.built + rows.time).to_numpy(), rows.built.to_numpy(float), maker, 1.0)


def target_of(rows):
    cells, grid = Cells.of(dated(rows)), np.linspace(0, 1.8, 15)
    age_alone = sampling.AgeAlone(grid, -((grid - 0.9) ** 2) / 0.1, cells.shares(Weibull.of(np.exp(grid), 60)))
    return cells, sampling.Target(cells, age_alone, 1.0)


def test_cells_hold_each_cohorts_failures_and_hazard_in_each_period():
    rows = table()
    cells = Cells.of(dated(rows))
    assert np.diff(cells.edges)[-5:].tolist() == [2, 2, 1, 1, 1] and cells.edges[[0, -1]].tolist() == [1960, 2025]
    assert (cells.year[cells.cohort] == rows.built).all() and (cells.year[NEW], cells.maker[NEW]) == (2024, -1)
    ages = np.clip(cells.edges - rows.built.to_numpy()[:, None], 0, rows.time.to_numpy()[:, None])
    expected = np.zeros(cells.failures.shape)
    np.add.at(expected, cells.cohort, np.diff(ages**3))
    assert cells.shares(Weibull.of(3, 50))[0] == approx(expected / expected.sum(), abs=3e-5)
    failed = rows[rows.event]
    assert cells.failures.sum(axis=0).tolist() == np.histogram(failed.built + failed.time, cells.edges)[0].tolist()


def test_the_drift_is_a_random_walk_back_from_the_last_period():
    cells = Cells.of(dated(table()))
    columns, middles = effects.drift_columns(cells), (cells.edges[:-1] + cells.edges[1:]) / 2
    assert columns @ columns.T == approx(middles[-1] - np.maximum.outer(middles, middles))


def test_spans_are_short_batches_or_run_until_today_and_get_less_credit_with_few_failures():
    cells = Cells.of(dated(table()))
    spans = effects.Spans.of(cells)
    assert spans.probability.sum() + sum(effects.VINTAGE_SPREADS.values()) == approx(1)
    assert (spans.covers[:, NEW] == spans.is_design).all()
    assert max(np.ptp(cells.year[covers]) for covers in spans.covers[~spans.is_design] if covers.any()) == 9
    few = replace(cells, failures=cells.failures * 8.5 / cells.failures.sum())
    assert effects.Spans.of(few).probability == approx(spans.probability / 32)


def test_the_slopes_are_those_of_the_density():
    _, target = target_of(table())
    choices = sampling.Choices(*np.array([[0.9], [0.7], [0.15]]), np.array([300]), np.zeros(1))
    point = sampling._peaks(target, choices)[0][0] + np.random.default_rng(0).normal(0, 0.05, target.size)
    gradient, precision = target.slopes(choices, point[None])
    assert gradient[0] == approx(
        optimize.approx_fprime(point, lambda at: target.log_density(choices, at[None])[0][0]), abs=2e-3
    )
    assert precision[0] == approx(
        -optimize.approx_fprime(point, lambda at: target.slopes(choices, at[None])[0][0]), abs=2e-3
    )


def test_the_draws_agree_with_weighted_draws_from_the_prior():
    rng, size = np.random.default_rng(0), 150_000
    cells = Cells.of(dated(table(3, 200, 3.0), makers=False))
    shares, spans = cells.shares(Weibull.of(2.5, 80))[0], effects.Spans.of(cells)
    chances = np.append(spans.probability, list(effects.VINTAGE_SPREADS.values()))
    choice = rng.choice(len(chances), size, p=chances / chances.sum())
    span, spread = choice.clip(None, len(spans.mean) - 1), np.append(0 * spans.mean, list(effects.VINTAGE_SPREADS))
    of_cohorts = (
        (choice == span)[:, None] * spans.covers[span] * rng.normal(spans.mean[span], spans.spread[span])[:, None]
    )
    vintage, steps = effects.vintage_columns(cells), effects.drift_columns(cells)
    of_cohorts += spread[choice, None] * rng.normal(size=(size, vintage.shape[1])) @ vintage.T
    drift = rng.choice(list(effects.DRIFT_SPREADS), size, p=list(effects.DRIFT_SPREADS.values()))
    of_periods = drift[:, None] * rng.normal(size=(size, steps.shape[1])) @ steps.T
    of_cohorts -= np.log((np.exp(of_cohorts) @ shares * np.exp(of_periods)).sum(axis=1))[:, None]
    weights = softmax(of_cohorts @ cells.failures.sum(axis=1) + of_periods @ cells.failures.sum(axis=0))

    draws = sampling.sample(cells, sampling.AgeAlone.fixed(shares), 4000, rng)
    assert draws.of_cohorts.mean(axis=0) == approx(weights @ of_cohorts, abs=0.15)
    assert draws.of_cohorts[:, NEW].std() == approx(np.sqrt(np.cov(of_cohorts[:, NEW], aweights=weights)), rel=0.15)
    assert np.mean(draws.choices.span >= 0) == approx(weights @ (choice == span), abs=0.06)
    assert draws.choices.drift.mean() == approx(weights @ drift, abs=0.015)
    assert 2000 < draws.effective <= 4000


def test_the_pymc_model_has_the_density_of_the_fast_path():
    fit = bayestx.fit(table(), engine="exact", draws=400)
    model, cells = fit.dated_model, fit._basis.in_service.vintages.cells
    of_dates = function_of(model, model.replace_rvs_by_values([model["dates"]]))
    grid = np.linspace(0, 1.8, 15)
    age_alone = sampling.AgeAlone(grid, 0 * grid, cells.shares(Weibull.of(np.exp(grid), 60)))
    target, rng = sampling.Target(cells, age_alone, 1.0), np.random.default_rng(0)
    for choice, vintage, span in ((2, 0.9, sampling.NO_SPAN), (3 + 200, 0.0, 200)):
        point = np.append(0.9, rng.normal(size=target.size - 1))
        scores = np.split(point, [1, target.first_maker, target.first_step - 1, target.first_step])
        values = {
            "shape_log__": 0.9,
            "scale_log__": 4.0,
            "vintage_choice": choice,
            "maker_choice": 1,
            "drift_choice": 2,
        }
        values |= {
            "vintage_scores": scores[1],
            "maker_scores": scores[2],
            "span_score": scores[3][0],
            "drift_scores": scores[4],
        }
        choices = sampling.Choices(*np.array([[vintage], [0.7], [0.15]]), np.array([span]), np.zeros(1))
        fast = target.log_density(choices, point[None])[0].item() + point[1:] @ point[1:] / 2
        assert of_dates(**values)[0] == approx(fast, abs=1e-3)
    assert "dates" not in fit.model.named_vars
    with pytest.raises(bayestx.InputError, match="records with dates"):
        _ = bayestx.fit([3, 5, 8], engine="exact").dated_model


def test_a_large_fleet_gives_its_true_vintages_and_shape():
    found = with_shape_refitted(dated(table(0, 30_000, 6.0)), Belief.of(Prior()), 400, np.random.default_rng(0))
    year = found.cells.year[:NEW]
    hazard = (found.law.cumulative_hazard(30.0) * found.risk[:, :NEW]).mean(axis=0)
    assert hazard == approx((30 / 80) ** 2.5 * np.where(year >= 1995, 6, 1), rel=0.08)
    assert np.median(found.law.shape) == approx(2.5, rel=0.03)


def test_a_maker_that_stands_out_stays_with_its_unit_and_a_lost_one_is_not_used():
    rng = np.random.default_rng(0)
    built, birch = rng.integers(1970, 2020, 2000), rng.random(2000) < 0.5
    life = 90 * (rng.exponential(size=2000) / np.where(birch, 4, 1)) ** (1 / 2.5)
    rows = pd.DataFrame({"built": built, "time": np.minimum(life, 2025 - built), "event": life < 2025 - built})
    rows["maker"] = np.where(birch, "Birch", "Alder")
    fit = bayestx.fit(rows, engine="exact", draws=400)
    found = fit._basis.in_service.vintages
    for risk in (found.risk, found.renewed_risk):
        of_makers = [np.log(risk[:, found.cells.maker == maker]).mean() for maker in (0, 1)]
        assert np.exp(of_makers[1] - of_makers[0]) == approx(4, rel=0.4)
    assert fit.to_dict()["vintages"]["chance_of_makers"] > 0.99
    assert "maker Birch ×" in bayestx.forecast(fit, 5).units.why[0]
    lost = rows.assign(maker=rows.maker.where(~rows.event | (rng.random(2000) < 0.3)))
    assert "makers" not in bayestx.fit(lost, engine="exact", draws=400).to_dict()["vintages"]


@pytest.mark.parametrize("name", ["newer worse", "bad batch", "rise"])
def test_forecasts_of_large_fleets_that_are_not_one_population(name):
    fleet = replace(DATED[name].utility, units=2500)
    true = utility.true_chances(fleet, 1, 5).sum()
    dated, alike = (bayestx.forecast(fit_of(fleet, vintages=vintages), 5) for vintages in (True, False))
    assert alike.failures["upper"] < true and dated.failures["lower"] < true < dated.failures["upper"] * 1.3
    assert dated.failures["mean"] == approx(true, rel=0.4 if name == "bad batch" else 0.2)
    assert dated.units.failure_chance.sum() == approx(dated.failures["mean"], rel=0.02)
    assert DATED[name].cause in dated.to_dict()["trust"]["causes"]
    assert "vintages" not in alike.to_dict()


def test_the_worse_vintage_is_named_with_its_own_interval():
    found = bayestx.plan(fit_of(replace(DATED["newer worse"].utility, units=2500)), 1, 10).to_dict()
    worse = found["vintages"]["worse"]
    assert (worse["first_year"], worse["last_year"]) == (approx(1990, abs=1), 2024)
    assert worse["ratio"]["median"] == approx((70 / 38) ** 3.5, rel=0.25)
    assert worse["interval"] == approx(15.6, rel=0.1) and found["decision"]["interval"] > 20


def test_where_newer_parts_are_better_the_older_are_named():
    found = bayestx.fit(table(0, 8000, 0.2), engine="exact", draws=400).to_dict()["vintages"]
    assert (found["worse"]["first_year"], found["worse"]["last_year"]) == (1960, approx(1994, abs=1))
    assert found["worse"]["ratio"]["median"] == approx(5, rel=0.35) and found["newer_worse"] < 0.3
    assert found["worse"]["in_service"] == approx((~table(0, 8000, 0.2).query("built < 1995").event).sum(), rel=0.05)


def test_a_large_sound_fleet_keeps_the_forecast_of_one_weibull():
    fleet = replace(PARTS, units=2500)
    dated, alike = (bayestx.forecast(fit_of(fleet, vintages=vintages), 5) for vintages in (True, False))
    assert dated.failures.tolist() == approx(alike.failures.tolist(), rel=0.12)
    assert dated.verdict == "enough data"


@pytest.mark.parametrize("options", [{"prior": {"shape": 2.5}}, {"model": "lognormal"}, {"vintages": False}])
def test_other_fits_keep_their_scale(options):
    rows = table(0, 3000)
    serving = rows.time[~rows.event]
    law = stats.weibull_min(2.5, scale=80)
    found = bayestx.forecast(bayestx.fit(rows, engine="exact", draws=400, **options), 5)
    assert found.failures["mean"] == approx((1 - law.sf(serving + 5) / law.sf(serving)).sum(), rel=0.2)


def test_the_unit_of_time_and_the_order_of_rows_change_nothing():
    rows = table(0, 200, 5.0)
    in_months = rows[::-1].assign(time=rows.time * 12)
    years = bayestx.forecast(bayestx.fit(rows, engine="exact", time_unit="years"), 5)
    months = bayestx.forecast(bayestx.fit(in_months, engine="exact", time_unit="months"), 60)
    assert months.failures["mean"] == approx(years.failures["mean"], rel=1e-3)
    assert [past["actual"] for past in months.to_dict()["hindcasts"]] == [
        past["actual"] for past in years.to_dict()["hindcasts"]
    ]


def test_the_drift_ahead_has_a_mean_of_one_and_a_bounded_spread():
    found = with_shape_refitted(dated(table()), Belief.of(Prior()), 400, np.random.default_rng(0))
    jumped = replace(found.draws, choices=replace(found.draws.choices, drift=np.full(100_000, 0.45)))
    drift = replace(found, draws=jumped).drift(np.random.default_rng(0))
    assert drift.mean(axis=0) == approx(np.ones(10), rel=0.01)
    assert np.log(drift).var(axis=0) == approx(0.2**2 * np.arange(1, 11), rel=0.03)


def test_the_programme_renews_a_bad_batch_once():
    fleet = replace(DATED["bad batch"].utility, units=600)
    lists = [bayestx.programme(fit_of(fleet, vintages=on), 1, 10, years=10, budget=20).jobs for on in (True, False)]
    young = [jobs[(jobs.age - jobs.year + 1).between(5, 11)] for jobs in lists]
    assert len(young[0]) > 45 and young[0].year.median() <= 3 and len(young[1]) == 0
    assert lists[0].unit.is_unique


def test_the_refitted_shape_keeps_a_firm_prior():
    found = with_shape_refitted(dated(table()), Belief.of(Prior(shape=(2.4, 2.6))), 1000, np.random.default_rng(0))
    assert np.quantile(found.law.shape, [0.05, 0.95]) == approx([2.4, 2.6], abs=0.03)
