"""The 2-parameter Weibull: engines, priors and diagnostics."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats
from support import COOLER, LIFETIME_MODELS, ROOT, ends, shared, under_a_flat_scale, warned

import bayestx
from bayestx.bayes import nuts, posterior
from bayestx.bayes.priors import DEFAULT_SHAPE, beta_matching

THREE = {"time": [12, 19, 31, 35], "event": [1, 1, 1, 0], "count": [1, 1, 1, 20]}
YOUNG = {"time": [0.5], "event": [0]}  # says next to nothing, so the posterior is the prior


def exact(data, **options):
    return bayestx.fit(data, **{"engine": "exact", "draws": 20_000} | options)


def agree(first, second, names=("shape", "scale")):
    """Within Monte Carlo error: the largest gap between the two distribution functions."""
    size = min(fit.to_dict()["diagnostics"]["ess"] for fit in (first, second))
    for name in names:
        assert (
            stats.ks_2samp(first.draws[name].values.ravel(), second.draws[name].values.ravel()).statistic
            < 2.2 / size**0.5
        )


@LIFETIME_MODELS
@pytest.mark.parametrize("engine", ["nuts", "metropolis", "exact"])
def test_the_cooler_posterior(engine, cooler):
    cooler = under_a_flat_scale(cooler)
    fit = cooler if engine == "exact" else under_a_flat_scale(bayestx.fit(COOLER, engine=engine))
    found, close = fit.to_dict(), 0.004 if engine == "exact" else 0.015
    assert found["diagnostics"]["passed"]
    assert ends(found["posterior"]["shape"]) == approx((1.835, 2.064, 2.304), rel=close)
    assert ends(found["posterior"]["scale"]) == approx((4509, 4860, 5235), rel=close)
    assert ends(fit.mtbf()) == approx((3999, 4307, 4639), rel=close)
    assert ends(fit.b_life(0.1).iloc[0]) == approx((1374, 1633, 1901), rel=2 * close)
    assert ends(fit.reliability(3285).iloc[0]) == approx((0.582, 0.640, 0.696), rel=close)
    assert fit.verdict == "model fits poorly"
    assert warned(fit, "Anderson-Darling")
    assert warned(fit, "understates life")
    agree(fit, cooler)


def test_quadrature_agrees_with_a_plain_grid():
    shape, scale = np.meshgrid(np.geomspace(0.2, 15, 500), np.geomspace(15, 1e5, 900), indexing="ij")
    law = stats.weibull_min(shape, scale=scale)
    density = sum(law.logpdf(time) for time in (12, 19, 31)) + 20 * law.logsf(35)
    density += stats.norm.logpdf(np.log(shape / DEFAULT_SHAPE[0]), 0, DEFAULT_SHAPE[1])
    rate = (sum((time / scale) ** shape for time in (12, 19, 31)) + 20 * (35 / scale) ** shape) / (762 / 35)
    density += stats.norm.logpdf(np.log(rate), 0, 10) + np.log(shape)  # the last is d(log rate) / d(log scale)
    mass, found = np.exp(density - density.max()), exact(THREE, draws=200_000).to_dict()["posterior"]
    for name, values in (("shape", shape), ("scale", scale)):
        expected = np.quantile(values, [0.05, 0.5, 0.95], weights=mass, method="inverted_cdf")
        assert ends(found[name]) == approx(expected, rel=0.03)


@pytest.mark.parametrize("failures", [0, 1, 4])
def test_records_that_say_nothing_of_the_shape_leave_its_prior_as_it_is(failures):
    """Every unit is watched for a moment, all at one age."""
    table = {"entry": [30.0] * 50, "time": [30.01] * 50, "event": np.arange(50) < failures}
    found = exact(table, draws=40_000).to_dict()
    prior = stats.lognorm(DEFAULT_SHAPE[1], scale=DEFAULT_SHAPE[0])
    assert ends(found["posterior"]["shape"]) == approx(prior.ppf([0.05, 0.5, 0.95]), rel=0.025)
    assert found["wear_out"]["posterior"] == approx(found["wear_out"]["prior"], abs=0.01)


def test_a_fixed_shape_has_the_conjugate_gamma_posterior():
    fit = exact({"time": np.arange(1.0, 21)}, prior={"shape": 3})
    rate = stats.gamma(20, scale=1 / (np.arange(1.0, 21) ** 3).sum())
    assert ends(fit.to_dict()["posterior"]["scale"]) == approx(rate.ppf([0.95, 0.5, 0.05]) ** (-1 / 3), rel=0.005)
    assert ends(fit.to_dict()["posterior"]["shape"]) == approx((3, 3, 3))
    assert fit.summary().loc["scale", "fixed_mle"] == approx(rate.mean() ** (-1 / 3))


@LIFETIME_MODELS
@pytest.mark.parametrize(
    ("data", "options", "engine"),
    [
        (THREE, {}, "nuts"),
        (THREE, {}, "metropolis"),
        ({"time": [10, 20, 30], "event": [0, 0, 0]}, {}, "nuts"),
        (THREE, {"prior": {"shape": (2, 4), "mean_life": (30, 50)}}, "nuts"),
        (THREE, {"prior": {"annual_failures": 0.005}, "time_unit": "years"}, "nuts"),
        (THREE, {"prior": {"shape": 2.5}}, "nuts"),
        ({"lower": [0, 4, 6, 9], "upper": [5, 8, None, 9], "entry": [0, 1, 3, 0]}, {}, "nuts"),
        (ROOT / "data" / "mirzai_counts.csv", {}, "nuts"),
    ],
)
def test_the_engines_agree(data, options, engine):
    fit = bayestx.fit(data, engine=engine, **options)
    assert fit.to_dict()["diagnostics"]["passed"]
    agree(fit, exact(data, **options))


@LIFETIME_MODELS
@pytest.mark.parametrize("engine", ["nuts", "metropolis", "exact"])
def test_seeded_runs_repeat(engine):
    first, other, again = (bayestx.fit(THREE, engine=engine, seed=seed, draws=2000).draws for seed in (7, 8, 7))
    assert first.equals(again)
    assert not first.equals(other)


@LIFETIME_MODELS
@pytest.mark.parametrize("engine", ["nuts", "exact"])
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_another_unit_and_row_order_give_the_same_plan(engine, factor):
    times = pd.read_csv(COOLER).time.to_numpy()
    plain, moved = (bayestx.plan(bayestx.fit(t, engine=engine), 1, 5) for t in (times, times[::-1] * factor))
    assert moved.interval / factor == approx(plain.interval, rel=1e-4)
    assert (moved.band / factor).tolist() == approx(plain.band.tolist(), rel=1e-3)
    assert moved.saving["share"] == approx(plain.saving["share"])


@LIFETIME_MODELS
def test_a_model_is_compiled_once(monkeypatch):
    bayestx.fit(THREE)
    monkeypatch.setattr("nutpie.compile_pymc_model", lambda *_, **__: pytest.fail("compiled again"))
    assert bayestx.fit([3, 5, 8, 9, 14], prior={"shape": (1, 3)}).to_dict()["diagnostics"]["passed"]


def test_with_no_failures_the_band_starts_at_what_the_exposure_supports():
    draws = exact({"time": [20], "event": [0], "count": [50]}).draws
    expected = 50 * (20 / draws.scale) ** draws["shape"]
    assert np.quantile(expected, 0.95) == approx(stats.chi2.ppf(0.95, 1) / 2, rel=0.1)
    assert float(draws["shape"].median()) == approx(DEFAULT_SHAPE[0], rel=0.2)


def test_statements_mean_what_they_say():
    found = exact(YOUNG, prior=bayestx.Prior(shape=(2, 4), mean_life=(30, 50))).to_dict()["posterior"]
    assert ends(found["shape"])[::2] == approx((2, 4), rel=0.015)
    assert ends(found["mtbf"])[::2] == approx((30, 50), rel=0.015)
    draws = exact({"time": [365.25], "event": [0]}, prior={"annual_failures": 0.005}, time_unit="days").draws
    assert np.quantile((365.25 / draws.scale) ** draws["shape"], [0.05, 0.95]) == approx((0.0025, 0.01), rel=0.03)
    assert stats.beta.ppf([0.05, 0.95], *beta_matching((0.6, 0.97))) == approx((0.6, 0.97), abs=1e-4)


def test_the_priors_chance_of_wear_out_stands_beside_the_posteriors(cooler):
    expected = special.ndtr(np.log(DEFAULT_SHAPE[0]) / DEFAULT_SHAPE[1])
    assert cooler.to_dict()["wear_out"] == {"prior": approx(expected), "posterior": 1.0}


def test_an_earlier_fit_as_the_prior_is_nearly_the_fit_of_all_the_data():
    life = 40 * np.random.default_rng(1).weibull(3, 600)
    table = pd.DataFrame({"time": np.minimum(life, 18), "event": life < 18})
    stepwise, together = exact(table[400:], prior=exact(table[:400])).summary(), exact(table).summary()
    for name in ("shape", "scale", "b10"):
        assert ends(stepwise.loc[name]) == approx(ends(together.loc[name]), rel=0.025)


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ({"shape": (5, 8)}, "lower shape"),
        ({"mean_life": (9000, 12000)}, "lower mean life"),
        ({"annual_failures": 0.002}, "higher share"),
    ],
)
def test_a_prior_in_conflict_with_the_data_is_reported(prior, words, cooler):
    assert warned(exact(COOLER, prior=prior, time_unit="days", draws=2000), words)
    assert not warned(cooler, "conflict")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior": {"shape": (4, 2)}}, "rising"),
        ({"prior": {"shap": 2}}, '"shape"'),
        ({"prior": {"annual_failures": 5}}, "0.005 is 0.5%"),
        ({"prior": {"annual_failures": 0.01}}, "time_unit"),
        ({"prior": {"location": (0, 3)}}, "weibull3"),
        ({"model": "weibul2"}, '"weibull2"'),
        ({"model": "bathtub"}, "engine nuts"),
        ({"model": "kijima1"}, "one row for each event"),
        ({"seed": -1}, "seed"),
        ({"level": 90}, "0.9 is 90%"),
        ({"shet": "A"}, '"sheet"'),
    ],
)
def test_bad_settings_name_the_remedy(options, words):
    with pytest.raises(bayestx.InputError, match=words):
        exact(THREE, **options)


def test_the_real_transformer_repairs():
    fit = under_a_flat_scale(exact(shared("data/transformer_repairs.csv")))
    found = bayestx.plan(fit, 1, 15).to_dict()
    assert (found["model"], found["decision"]["policy"]) == ("power-law", "minimal-repair")
    assert [found["classical"]["mle"][name] for name in ("shape", "scale")] == approx([1.99526, 24365.66], rel=2e-6)
    assert found["decision"]["baselines"]["mle"]["interval"] == approx(6285.9, abs=0.1)
    assert ends(found["posterior"]["shape"]) == approx((1.36, 1.90, 2.58), abs=0.02)
    assert found["decision"]["interval"] == approx(6550, rel=0.01)
    assert ends(found["decision"]["band"])[::2] == approx((5400, 8700), rel=0.02)


@pytest.mark.parametrize(
    ("fault", "words"), [("apart", "disagree"), ("sticky", "worth only"), ("diverging", "divergences")]
)
def test_failed_sampling_is_retried_and_then_said_plainly(monkeypatch, fault, words):
    attempts, rng = [], np.random.default_rng(0)

    def faulty(problem, draws, seed, attempt):
        attempts.append(attempt)
        noise = rng.normal(size=(4, 1000))
        noise = {"apart": noise + np.arange(4)[:, None], "sticky": np.repeat(noise[:, :20], 50, axis=1)}.get(
            fault, noise
        )
        return {"shape": 2 * np.exp(noise / 10), "scale": np.exp(noise / 10)}, np.full((4, 1000), fault == "diverging")

    monkeypatch.setattr(nuts, "sample", faulty)
    with pytest.warns(UserWarning, match="Sampling failed"):
        fit = bayestx.fit(THREE)
    assert attempts == [0, 1, 2]
    assert fit.verdict == "sampling failed"
    assert warned(fit, words)


def test_good_draws_pass_the_checks():
    checks = posterior.diagnose(
        {"x": np.random.default_rng(0).normal(size=(4, 1000))}, np.zeros((4, 1000), bool), "nuts"
    )
    assert checks.passed
    assert checks.ess == approx(4000, rel=0.2)
