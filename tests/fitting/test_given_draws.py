"""Draws from outside, and values from a handbook."""

import numpy as np
import pandas as pd
import pytest
import simulate
import xarray
from pytest import approx
from scipy import stats
from support import COOLER, warned

import bayestx

HANDBOOK = {"shape": 2.5, "scale": 1000}


def test_handbook_values_give_the_textbook_answers_and_say_what_they_rest_on():
    fit, law = bayestx.from_draws(HANDBOOK), stats.weibull_min(2.5, scale=1000)
    assert fit.reliability([300, 900])["median"].tolist() == approx(law.sf([300, 900]))
    assert (fit.mtbf()["median"], fit.b_life(0.1)["upper"].item()) == approx((law.mean(), law.ppf(0.1)))
    assert bayestx.plan(fit, 1, 5).interval == approx(493.047, rel=1e-5)
    assert bayestx.plan(fit, 1, 5, "minimal-repair").interval == approx(446.658, rel=1e-5)
    outlook = bayestx.forecast(fit, 200, ages=[800, 100])
    assert outlook.failures["mean"] == approx((1 - law.sf([1000, 300]) / law.sf([800, 100])).sum())
    assert outlook.units.remaining_life_upper[0] == approx(law.isf(0.05 * law.sf(800)) - 800, rel=0.02)
    for result in (fit, bayestx.plan(fit, 1, 5), outlook):
        assert result.to_dict()["trust"]["causes"] == ["no-records"]
        assert result.verdict == "leans on assumptions"
        assert "no uncertainty" in repr(result)
        assert result.plot().axes[0].get_xlabel()


def test_a_fits_own_draws_give_its_own_answers_in_every_form():
    fit = bayestx.fit(COOLER, engine="exact")
    flat = {name: fit.draws[name].values.ravel() for name in ("shape", "scale")}
    forms = fit.idata, fit.idata.posterior, fit.draws.transpose(), fit.draws.stack(sample=("chain", "draw"))
    for draws in (*forms, flat, pd.DataFrame(flat)):
        assert bayestx.plan(bayestx.from_draws(draws), 1, 5).interval == approx(bayestx.plan(fit, 1, 5).interval)


@pytest.mark.parametrize(
    ("model", "more", "at_500"),
    [
        ("weibull3", {"location": 100}, np.exp(-(0.4**2.5))),
        ("bathtub", {"random_rate": 1e-4}, np.exp(-(0.5**2.5) - 0.05)),
        ("mixture", {"random_rate": 1e-3, "random_share": 0.2}, 0.8 * np.exp(-(0.5**2.5)) + 0.2 * np.exp(-0.5)),
        ("power-law", {}, np.exp(-(0.5**2.5))),
        ("kijima2", {"repair_effect": 0.3, "pm_effect": 1}, np.exp(-(0.5**2.5))),
    ],
)
def test_every_law_can_be_given_planned_forecast_and_saved(model, more, at_500, tmp_path):
    bayestx.from_draws(HANDBOOK | more, model).save(tmp_path / "given.nc")
    fit = bayestx.load(tmp_path / "given.nc")
    assert fit.reliability(500)["median"].item() == approx(at_500)
    assert 300 < bayestx.plan(fit, 1, 5).interval < 700
    assert bayestx.forecast(fit, 500, ages=[0] * 100).summary()["first_failures", "mean"].sum() == approx(
        100 * (1 - at_500)
    )
    assert warned(fit, "no records")


def test_given_rates_rank_units():
    rates = bayestx.from_draws({"rate_good": 0.0075, "rate_average": 0.04, "rate_bad": 0.14}, "health-rate")
    ranked = bayestx.health({"tdcg": [2000], "furans": [0.3], "load_factor": [3], "age": [27]}, rates)
    assert ranked.summary().rate_median.item() == approx(0.0341838, rel=1e-5)
    assert warned(ranked, "no records")


def test_given_values_are_tested_against_the_records():
    table = simulate.censored(1000 * np.random.default_rng(1).weibull(2.5, 200), 900)
    right, wrong = (bayestx.from_draws({"shape": 2.5, "scale": scale}, data=table) for scale in (1000, 1500))
    assert (right.verdict, wrong.verdict) == ("leans on assumptions", "model fits poorly")
    assert bayestx.forecast(right, 100).to_dict()["forecast"]["in_service"] == (table.event == 0).sum()


def test_chains_that_disagree_fail_their_checks():
    apart = 1000 * np.exp(np.random.default_rng(0).normal(np.arange(4)[:, None], 1, (4, 200)) / 10)
    with pytest.warns(UserWarning, match="Sampling failed"):
        assert bayestx.from_draws({"shape": 2, "scale": apart}).verdict == "sampling failed"


@pytest.mark.parametrize(
    ("draws", "words"),
    [
        ({"alpha": 2, "beta": 40}, "needs draws of shape and scale, and these hold alpha and beta"),
        ({"shape": [2, -1], "scale": 40}, "A draw of shape is -1"),
        ({"shape": 2, "scale": [40, np.nan]}, "A draw of scale is nan"),
        ({"shape": [2, 3], "scale": [40, 41, 42]}, "the same number"),
        ({"shape": "two", "scale": 40}, "as a number"),
        ({"shape": [], "scale": []}, "as a number"),
        (xarray.Dataset({"shape": 2, "scale": (("draw", "maker"), np.ones((3, 2)))}), "also vary by maker"),
        ([2, 40], "as a dict"),
        ({"shape": 2, "scale": 30, "location": 10}, 'Give model="weibull3"'),
        ({"shape": (2, 4), "scale": 30}, "looks like a range"),
        ({"shape": 5000, "scale": 2.5}, "swapped"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_draws_name_the_remedy(draws, words):
    with pytest.raises(bayestx.InputError, match=words):
        bayestx.from_draws(draws)


def test_what_needs_records_says_so():
    fit = bayestx.from_draws(HANDBOOK)
    with pytest.raises(bayestx.InputError, match="Give their ages"):
        bayestx.forecast(fit, 5)
    with pytest.raises(bayestx.InputError, match="needs records"):
        fit.plot("probability")
