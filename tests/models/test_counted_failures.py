"""Failures that were counted but not dated, against a Poisson likelihood on a plain grid."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats
from support import ends, function_of, warned

import bayestx

_rng = np.random.default_rng(0)
AGE = _rng.uniform(5, 60, 45).round(1)
ENTRY = np.maximum(AGE - 20, 0)
COUNTS = _rng.poisson((AGE / 45) ** 2.5 - (ENTRY / 45) ** 2.5)
TABLE = pd.DataFrame({"unit": [f"T{i}" for i in range(45)], "age": AGE, "entry": ENTRY, "failures": COUNTS})


def expected(shape, scale):
    return (AGE / np.expand_dims(scale, -1)) ** np.expand_dims(shape, -1) - (
        ENTRY / np.expand_dims(scale, -1)
    ) ** np.expand_dims(shape, -1)


def loglik(shape, scale):
    return stats.poisson.logpmf(COUNTS, expected(shape, scale)).sum(axis=-1)


def test_the_posterior_and_the_mle_are_those_of_poisson_counts():
    found = bayestx.fit(TABLE, draws=40_000).to_dict()
    assert (found["model"], found["failures"], found["units"]) == ("power-law", COUNTS.sum(), 45)
    shape, scale = np.meshgrid(np.geomspace(0.5, 9, 200), np.geomspace(20, 150, 200))
    density = loglik(shape, scale) + stats.norm.logpdf(np.log(shape / 2), 0, 0.6) + np.log(shape)
    for name, values in (("shape", shape), ("scale", scale)):
        band = np.quantile(values, [0.05, 0.5, 0.95], weights=np.exp(density - density.max()), method="inverted_cdf")
        assert ends(found["posterior"][name]) == approx(band, rel=0.02)
    best = optimize.minimize(lambda point: -loglik(*point), [2, 40], method="Nelder-Mead").x
    assert [found["classical"]["mle"][name] for name in ("shape", "scale")] == approx(best, rel=1e-3)
    assert found["classical"]["exponential"]["scale"] == approx((AGE - ENTRY).sum() / COUNTS.sum(), rel=1e-4)
    assert "undated-failures" in found["trust"]["causes"]


def test_every_unit_is_forecast_and_the_fit_is_saved(tmp_path):
    bayestx.fit(TABLE, "power-law", prior={"shape": 2.5}, time_unit="years").save(tmp_path / "fit.nc")
    found = bayestx.forecast(bayestx.load(tmp_path / "fit.nc"), 5)
    rate = COUNTS.sum() / (AGE**2.5 - ENTRY**2.5).sum()
    assert len(found.units) == 45
    assert found.failures["mean"] == approx(rate * ((AGE + 5) ** 2.5 - AGE**2.5).sum(), rel=0.04)


def test_its_pymc_model_has_that_likelihood():
    fit = bayestx.fit(TABLE, draws=400)
    model = fit.model
    assert function_of(model, model.observedlogp)(np.log(2.0), np.log(40.0)) == approx(loglik(2.0, 40.0))
    assert fit.idata["log_likelihood"]["failures"].shape[-1] == 45


def test_other_models_use_the_first_failures_or_are_refused():
    first = bayestx.fit(TABLE, "weibull2", engine="exact", draws=400)
    assert first.to_dict()["failures"] == (COUNTS > 0).sum() and warned(first, "only those that never failed")
    for model in ("kijima1", "auto"):
        with pytest.raises(bayestx.InputError, match="needs the age of each"):
            bayestx.fit(TABLE, model)


def test_a_study_of_counts_reaches_a_report(cli, write):
    write(TABLE.to_csv(index=False))
    study = 'time_unit = "years"\ndata.file = "data.csv"\ncosts = { planned = 1, failure = 9 }\n'
    study += "forecast.horizon = 5\nprogramme.years = 3"
    found = cli("run", write(study, "study.toml"), "--json").json
    assert found["groups"][0]["decision"]["policy"] == "minimal-repair" and found["programme"]["jobs"]
