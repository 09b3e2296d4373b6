"""The PyMC models that analysts get: they are what the sampler samples, and PyMC's workflow runs on them."""

import numpy as np
import pandas as pd
import pytest
import simulate
from pytest import approx
from scipy import stats
from support import COOLER, EVERY_KIND, LIFETIME_MODELS, OTHER_MODELS, function_of, records

import bayestx
from bayestx.bayes.libraries import arviz, pm, pytensor
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Earlier, Prior
from bayestx.fitting.settings import Settings
from bayestx.models import model_named, pooling, regression
from bayestx.records.dataset import read_dataset
from bayestx.records.kinds.statements import Statements

PLAIN = {"time": [4, 20, 9, 13], "event": [1, 0, 1, 1], "entry": [0, 3, 1, 0]}
UNFAILED = {"time": [4, 20], "event": [0, 0], "count": [3, 2]}
EXPOSURE = {"health_index": [0.1, 0.5, 0.9, 0.5], "exposure": [50, 40, 30, 10], "failures": [0, 2, 5, 1]}
STATED = Prior(shape=(2, 4), mean_life=(8, 15), annual_failures=0.05)


def history():
    events = simulate.histories(np.random.default_rng(1), 2, 10, units=3, until=25, pm_every=7, repair=0.5, pm=0.8)
    late = pd.DataFrame({"unit": [0, 1], "time": [9, 15], "event": ["start", "overhaul"]})
    return pd.concat([events[(events.unit > 0) | (events.time > 9)], late])


@pytest.fixture(autouse=True)
def uncompiled():
    """These models are small, and compiling each would take far longer than running it."""
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        yield


def density_gaps(problem, model, readable_draws, used=None):
    """At several points, the twin's log density less the readable model's in the twin's coordinates.

    The Jacobian is taken by differences. `used` picks the coordinates that do not merely pad the twin.
    """
    twin = problem.build()
    twin_at = function_of(twin, [twin.logp(), *twin.replace_rvs_by_values(twin.deterministics)])
    model = pm.model.transform.conditioning.remove_value_transforms(model)
    model_at = function_of(model, model.logp())
    shapes = [variable.type.shape for variable in twin.value_vars]
    ends = np.cumsum([int(np.prod(shape)) for shape in shapes])
    used = np.arange(ends[-1]) if used is None else used(twin, ends)

    def at(point):
        whole = np.zeros(ends[-1])
        whole[used] = point
        density, *values = twin_at(*map(np.reshape, np.split(whole, ends[:-1]), shapes))
        chains = problem.in_data_units(
            {v.name: x[None, None] for v, x in zip(twin.deterministics, values, strict=True)}
        )
        draws = chains | readable_draws(Posterior(chains, None, joint=chains))
        return density, [draws[variable.name][0, 0] for variable in model.value_vars]

    gaps = []
    for point in np.random.default_rng(0).normal(0, 0.6, (4, len(used))):
        density, values = at(point)
        steps = [np.hstack(at(point + h)[1]) - np.hstack(at(point - h)[1]) for h in 1e-5 * np.eye(len(used))]
        gaps.append(density - model_at(*values) - np.linalg.slogdet(steps)[1])
    return gaps


@pytest.mark.parametrize(
    ("name", "data", "prior"),
    [
        ("weibull2", PLAIN, Prior()),
        ("weibull2", UNFAILED, Prior()),
        ("weibull2", EVERY_KIND, STATED),
        ("weibull2", PLAIN, Prior(earlier=Earlier((1.0, 0.2), 10.0, (-0.5, 0.3)))),
        ("weibull3", EVERY_KIND, STATED),
        ("weibull3", PLAIN, Prior(location=(-3, 3))),
        ("bathtub", EVERY_KIND, STATED),
        ("bathtub-early", EVERY_KIND, Prior(random_rate=(0.01, 0.1))),
        ("mixture", EVERY_KIND, Prior()),
        ("mixture", EVERY_KIND, Prior(annual_failures=0.05, random_rate=(0.01, 0.1), random_share=(0.1, 0.4))),
        ("power-law", history(), Prior()),
        ("kijima1", history(), STATED),
        ("kijima2", history(), Prior(pm_effect=(0.5, 0.9))),
        ("decaying", history(), Prior(decay=(0.5, 0.9))),
        ("health-rate", EXPOSURE, Prior()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_readable_model_has_the_posterior_of_its_twin(name, data, prior):
    model = model_named(name.removesuffix("-early"))
    model = model.with_early_failures() if name.endswith("-early") else model
    given, belief = records(data, causes=model.several_causes), model.belief(prior)
    with pm.Model() as readable:
        model.add_variables(given, belief)
    assert np.ptp(density_gaps(model.problem(given, belief), readable, model.model_draws)) < 1e-5


@pytest.mark.parametrize("prior", [Prior(), STATED])
def test_the_readable_pooled_model_has_the_posterior_of_its_twin(prior):
    groups = {"a": records(EVERY_KIND), "b": records(PLAIN), "c": records(UNFAILED)}
    belief = model_named("weibull2").belief(prior)

    def used(twin, ends):
        padding = [end - 1 for variable, end in zip(twin.value_vars, ends, strict=True) if variable.ndim]
        return np.setdiff1d(np.arange(ends[-1]), padding)

    with pm.Model() as model:
        pooling.add_variables(groups, "b", belief)
    problem = pooling.problem(list(groups.values()), belief)
    assert np.ptp(density_gaps(problem, model, lambda posterior: pooling.model_draws(posterior, 3), used)) < 1e-5


def test_the_readable_regression_has_the_posterior_of_its_twin():
    events = history().assign(load=lambda rows: 0.3 * rows.unit)
    group = read_dataset(events, kind="histories", statements=Statements(covariates=["load"])).groups[0]
    settings = Settings("power-law", covariates=("load",), unit_effects=True, prior=Prior(mean_life=(8, 15)))
    design, belief = settings.design(group), settings.belief()

    def first_of_each(twin, ends):
        return np.append(0, ends[:-1])

    def further(posterior):
        return {f"{name}_0": posterior.joint[name][..., 0] for name in ("coefficient", "spread")}

    with pm.Model() as model:
        regression.add_variables(design, belief)
    problem = regression.problem(design, belief)
    assert np.ptp(density_gaps(problem, model, further, first_of_each)) < 1e-5


def test_the_prior_is_in_the_users_units():
    fit = bayestx.fit(COOLER, engine="exact", prior={"shape": (2, 4), "mean_life": (3000, 5000)})
    prior = pm.sample_prior_predictive(2000, model=fit.model, var_names=["shape", "scale"], random_seed=1).prior
    assert np.quantile(prior["shape"], [0.05, 0.95]) == approx((2, 4), rel=0.04)
    mean_life = stats.weibull_min(prior["shape"], scale=prior["scale"]).mean()
    assert np.quantile(mean_life, [0.05, 0.95]) == approx((3000, 5000), rel=0.03)


def test_simulated_units_follow_the_posterior_and_enter_and_leave_as_the_real_ones():
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 20, 300)
    life = entry + [simulate.wait(rng, 3, 30, age) for age in entry]
    table = simulate.censored(life, entry + 15).assign(entry=entry)
    fit = bayestx.fit(table, engine="exact", draws=400)
    ages = pm.sample_posterior_predictive(fit.idata, fit.model, random_seed=1, progressbar=False).posterior_predictive
    watched = ages["life"].values.reshape(400, -1) - entry
    assert (watched.min() > 0, watched.max()) == (True, approx(15))
    assert (watched < 14.999).mean() == approx(table.event.mean(), abs=0.02)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (EVERY_KIND, {"engine": "exact"}),
        (PLAIN, {"engine": "exact", "prior": {"shape": 2}}),
        pytest.param(EVERY_KIND, {"model": "weibull3"}, marks=OTHER_MODELS),
        pytest.param(EVERY_KIND, {"model": "bathtub"}, marks=LIFETIME_MODELS),
        pytest.param(EVERY_KIND, {"model": "mixture"}, marks=LIFETIME_MODELS),
        pytest.param(history(), {"model": "kijima2"}, marks=OTHER_MODELS),
        pytest.param(EXPOSURE, {}, marks=OTHER_MODELS),
        pytest.param(PLAIN | {"part": list("aabb")}, {"by": "part", "pool": True}, marks=OTHER_MODELS),
    ],
    ids=["weibull2", "fixed shape", "weibull3", "bathtub", "mixture", "kijima2", "health-rate", "pooled"],
)
def test_the_workflow_runs_on_every_model(data, options):
    fit = bayestx.fit(data, draws=2000, **options)
    fit = fit["b"] if "by" in options else fit
    idata, model = fit.idata, fit.model
    (name,) = idata.log_likelihood.data_vars
    assert {variable.name for variable in model.free_RVs} <= set(idata.posterior.data_vars)
    few = idata.isel(draw=slice(5))
    ours = few.log_likelihood[name].values
    theirs = pm.compute_log_likelihood(
        few, model=model, var_names=[name], extend_inferencedata=False, progressbar=False
    )
    assert theirs[name].values == approx(ours, abs=1e-8)
    simulated = pm.sample_posterior_predictive(few, model, random_seed=1, progressbar=False).posterior_predictive
    assert np.isfinite(simulated[name]).all()
    assert simulated[name].shape == ours.shape
    assert np.median(simulated[name]) == approx(np.median(idata.observed_data[name]), rel=0.6)
    assert pm.sample_prior_predictive(5, model=model, random_seed=1).prior_predictive[name].shape == (
        1,
        *ours.shape[1:],
    )


@LIFETIME_MODELS
def test_arviz_ranks_models_as_bayestx_does():
    fits = {"weibull2": bayestx.fit(COOLER, engine="exact"), "mixture": bayestx.fit(COOLER, "mixture", draws=2000)}
    theirs, ours = arviz.compare({name: fit.idata for name, fit in fits.items()}), bayestx.compare(*fits.values())
    assert theirs.index.tolist() == ours.index.tolist()
    assert theirs["elpd_loo" if "elpd_loo" in theirs else "elpd"].tolist() == approx(ours.elpd.tolist(), abs=5)


def test_a_predictive_check_leaves_the_model_usable_and_stops_where_the_records_do():
    fit = bayestx.fit([12, 19, 35, 35], event=[1, 1, 1, 0], count=[5] * 4, engine="exact", draws=400)
    before = fit.model.point_logps()
    simulated = pm.sample_posterior_predictive(fit.idata, model=fit.model, progressbar=False, random_seed=1)
    assert simulated.posterior_predictive["life"].max() == 35
    assert fit.model.point_logps() == before
