"""The other PyMC models: their likelihoods equal NumPy's, and they give back a simulated truth."""

import numpy as np
import pandas as pd
import pytest
import simulate
from pytest import approx
from scipy import stats
from support import EVERY_KIND, LIFETIME_MODELS, OTHER_MODELS, inside, records, shared, warned

import bayestx
from bayestx.bayes import loo
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical.likelihood import loglik
from bayestx.classical.repairable import virtual_lives
from bayestx.laws.weibull import Weibull
from bayestx.models import model_named, pooling
from bayestx.models.lifetime.bathtub import Bathtub

BELIEF = Belief.of(Prior())
LIFETIMES = [
    pytest.param("bathtub", marks=LIFETIME_MODELS),
    pytest.param("mixture", marks=LIFETIME_MODELS),
    pytest.param("weibull3", marks=OTHER_MODELS),
]


def at_a_point(problem):
    """The PyMC model's parameters and log-likelihood, uncompiled, as the sampler gets it."""
    import pytensor

    model, rng = problem.build(packed=True), np.random.default_rng(0)
    outputs = model.replace_rvs_by_values([model["likelihood"], *model.deterministics])
    function = pytensor.function(
        model.value_vars, outputs, mode=pytensor.compile.mode.Mode("py", None), on_unused_input="ignore"
    )
    value, *found = function(*(rng.normal(0, 0.5, variable.type.shape) for variable in model.value_vars))
    chains = {variable.name: np.atleast_2d(own) for variable, own in zip(model.deterministics, found, strict=True)}
    return problem.in_data_units(chains), value


@pytest.mark.parametrize("model", ["weibull2", "weibull3", "bathtub", "bathtub-early", "mixture"])
def test_pymc_and_numpy_have_the_same_lifetime_likelihood(model):
    lives, name = records(EVERY_KIND, causes=True), model.removesuffix("-early")
    chosen = model_named(name) if model == name else model_named(name).with_early_failures()
    problem = chosen.problem(lives, chosen.belief(Prior()))
    point, value = at_a_point(problem)
    assert value - 6 * np.log(problem.reference) == approx(loglik(model_named(name).law(point), lives).item())


def test_pymc_and_numpy_have_the_same_plain_and_pooled_likelihood():
    groups = [records(EVERY_KIND), records({"time": [4, 20, 9], "event": [1, 0, 1], "entry": [0, 3, 1]})]
    point, value = at_a_point(model_named("weibull2").problem(groups[1], BELIEF))
    assert value - 2 * np.log(20) == approx(loglik(model_named("weibull2").law(point), groups[1]).item())
    point, value = at_a_point(pooling.problem(groups, BELIEF))
    each = [
        loglik(Weibull.of(point["shape"][0, i], point["scale"][0, i]), lives).item() for i, lives in enumerate(groups)
    ]
    assert value - 8 * np.log(20) == approx(sum(each))


@pytest.mark.parametrize("model", ["kijima1", "kijima2", "decaying"])
def test_pymc_and_numpy_have_the_same_history_likelihood(model):
    events = simulate.histories(np.random.default_rng(1), 2, 10, units=4, until=40, pm_every=7, repair=0.5, pm=0.8)
    events = pd.concat(
        [
            events[(events.unit > 0) | (events.time > 9)],
            pd.DataFrame({"unit": [0, 1], "time": [9, 21], "event": ["start", "overhaul"]}),
        ]
    )
    history = records(events)
    problem = model_named(model).problem(history, BELIEF)
    point, value = at_a_point(problem)
    lives = virtual_lives(history, model, {name: point[name].item() for name in point})
    assert value - history.failures * np.log(problem.reference) == approx(
        loglik(model_named(model).law(point), lives).item()
    )


def test_pymc_and_numpy_have_the_same_rate_curve():
    exposure = records({"health_index": [0.1, 0.5, 0.9], "exposure": [50, 40, 30], "failures": [0, 2, 5]})
    point, value = at_a_point(model_named("health-rate").problem(exposure, BELIEF))
    rate = model_named("health-rate").curve(point)(exposure.index)[0]
    assert value == approx(exposure.count @ np.log(rate) - rate @ exposure.years)
    assert point["rate_average"].item() == approx(rate[1])


def recovers(fit, truth, within):
    """Inside the 99% band, and the band is narrow enough for that to mean something."""
    assert fit.to_dict()["diagnostics"]["passed"]
    for name, value in truth.items():
        lower, upper = np.quantile(fit.draws[name], [0.005, 0.995])
        assert lower <= value <= upper, name
        assert float(fit.draws[name].median()) == approx(value, rel=within), name


@OTHER_MODELS
def test_weibull3_recovers_the_truth():
    life = 10 + 20 * np.random.default_rng(1).weibull(1.8, 400)
    recovers(bayestx.fit(simulate.censored(life, 35), "weibull3"), {"shape": 1.8, "scale": 20, "location": 10}, 0.12)


@OTHER_MODELS
def test_the_location_is_negative_only_on_request_and_ties_at_the_first_failure_do_no_harm():
    path = shared("cases/location_runs_away.csv")
    assert bayestx.fit(path, "weibull3").draws.location.min() >= 0
    allowed = bayestx.fit(path, "weibull3", prior={"location": (-3000, 3000)})
    assert allowed.draws.location.median() < 0
    assert allowed.to_dict()["classical"]["mle"]["location"] == approx(-322.1, abs=0.1)
    tied = bayestx.fit([5, 5, 5, 5, 6, 8, 15, 40], "weibull3")
    assert tied.to_dict()["diagnostics"]["passed"]
    assert tied.draws.location.max() < 5


@LIFETIME_MODELS
@pytest.mark.parametrize("known", [False, True])
def test_the_bathtub_recovers_the_truth(known):
    rng = np.random.default_rng(2)
    ageing, random = 30 * rng.weibull(5, 500), rng.exponential(70, 500)
    table = simulate.censored(np.minimum(ageing, random), 33)
    table = table.assign(cause=np.where(ageing < random, "ageing", "random")) if known else table
    fit = bayestx.fit(table, "bathtub", draws=2000)
    recovers(fit, {"shape": 5, "scale": 30, "random_rate": 1 / 70}, 0.2)
    assert warned(fit, "causes of the failures are not given") != known
    if not known:
        ranked = bayestx.compare(bayestx.fit(table, engine="exact"), fit)
        assert ranked.index.tolist() == ["bathtub", "weibull2"]
        assert ranked.clearly_worse.tolist() == [False, True]


@LIFETIME_MODELS
def test_the_mixture_recovers_the_truth():
    rng = np.random.default_rng(3)
    life = np.where(rng.random(600) < 0.3, rng.exponential(12, 600), 30 * rng.weibull(6, 600))
    fit = bayestx.fit(simulate.censored(life, 38), "mixture", draws=2000)
    recovers(fit, {"shape": 6, "scale": 30, "random_rate": 1 / 12, "random_share": 0.3}, 0.3)


def test_early_failures_get_a_term_of_their_own_when_asked_for_or_named():
    """Compiling this variant would add half a minute. benchmarks/calibration.py shows that it recovers the truth."""
    belief, plain = Belief.of(Prior(), True), records(EVERY_KIND, causes=True)
    named = records({"time": [1, 9], "cause": ["infant mortality", "ageing"]}, causes=True)
    found = [
        Bathtub(early).problem(lives, belief).structure
        for lives, early in ((plain, False), (plain, True), (named, False))
    ]
    assert found == ["bathtub", "bathtub-early", "bathtub-early"]


@pytest.mark.parametrize("model", LIFETIMES)
def test_each_model_takes_every_record_and_feeds_every_decision(model):
    fit = bayestx.fit(EVERY_KIND, model, draws=2000)
    assert fit.to_dict()["diagnostics"]["passed"]
    assert fit.reliability([2, 6, 11])["median"].is_monotonic_decreasing
    assert inside(fit.mtbf()["median"], {"lower": 6, "upper": 13})
    for policy in ("replace", "minimal-repair"):
        assert 0 < bayestx.plan(fit, 1, 20, policy).interval < 12
    assert 0 < bayestx.forecast(fit, 2).failures["mean"] < 5


@pytest.mark.filterwarnings("ignore:Sampling failed")
@pytest.mark.parametrize("model", LIFETIMES)
def test_heavy_ties_crash_no_model(model):
    found = bayestx.fit(shared("cases/heavy_ties.csv"), model, draws=400).to_dict()
    assert 4 < found["posterior"]["b10"]["median"] < 21
    assert found["diagnostics"]["passed"] or found["trust"]["verdict"] == "sampling failed"


@OTHER_MODELS
def test_four_failures_have_a_three_parameter_posterior_and_no_mle():
    found = bayestx.fit(shared("cases/four_failures.csv"), "weibull3").to_dict()
    assert found["diagnostics"]["passed"]
    assert 0 < found["posterior"]["location"]["upper"] < 500
    assert found["classical"]["mle"]["location"] is None
    assert "no maximum" in found["classical"]["mle"]["reason"]


def test_loo_agrees_with_leaving_each_one_out_in_closed_form():
    rng = np.random.default_rng(0)
    time = rng.exponential(size=30)
    rate = rng.gamma(30, 1 / time.sum(), (4000, 1))
    rows = loo.compare({"right": np.log(rate) - rate * time, "wrong": np.log(4 * rate) - 4 * rate * time}, np.ones(30))
    assert rows[0].elpd == approx(stats.lomax(29, scale=time.sum() - time).logpdf(time).sum(), abs=0.1)
    assert [(row.model, row.clearly_worse) for row in rows] == [("right", False), ("wrong", True)]


@OTHER_MODELS
def test_pooling_helps_modes_with_few_failures_and_leaves_out_one_that_cannot_be_fitted():
    table, truth = simulate.related_modes(np.random.default_rng(1), modes=14)
    table = pd.concat([table, pd.DataFrame({"time": [0], "event": [0], "mode": ["unseen"]})])
    errors = {}
    for pool in (True, False):
        fits = bayestx.fit(table, by="mode", pool=pool, engine="nuts" if pool else "exact", draws=2000)
        assert list(fits.failed) == ["unseen"]
        b10 = pd.concat([fit.b_life(0.1) for fit in fits.values()])
        errors[pool] = np.abs(np.log(b10["median"] / truth)).mean()
        assert not pool or ((b10.lower <= truth) & (truth <= b10.upper)).mean() > 0.75
    assert errors[True] < 0.7 * errors[False]


@OTHER_MODELS
@pytest.mark.parametrize(
    ("model", "effects"),
    [
        ("kijima1", {"repair_effect": 0.4, "pm_effect": 0.8}),
        ("kijima2", {"repair_effect": 0.3, "pm_effect": 0.6}),
        ("decaying", {"decay": 0.85}),
    ],
)
def test_histories_give_back_their_factor(model, effects):
    repair, pm = effects.get("repair_effect", 0), effects.get("pm_effect", 0.85)
    events = simulate.histories(
        np.random.default_rng(6), 3, 10, units=80, until=40, pm_every=7, rule=model, repair=repair, pm=pm
    )
    fit = bayestx.fit(events.sample(frac=1, random_state=0), model, draws=2000)
    recovers(fit, {"shape": 3, "scale": 10} | effects, 0.25)
    assert fit.summary().loc[list(effects), "mle"].tolist() == approx(list(effects.values()), abs=0.1)
    curve = fit.plot("mean-defects").axes[0].lines
    assert curve[0].get_ydata()[-1] == approx((events.event == "failure").sum() / 80, rel=0.05)


@OTHER_MODELS
def test_with_no_preventive_actions_the_factor_is_not_learned():
    events = simulate.histories(np.random.default_rng(7), 3, 10, units=30, until=25, repair=0.6)
    fit = bayestx.fit(events, "kijima1", draws=2000)
    assert warned(fit, "could not be learned")
    assert fit.verdict == "leans on assumptions"
    assert fit.to_dict()["classical"]["mle"]["pm_effect"] is None
    assert np.quantile(fit.draws.pm_effect, [0.05, 0.95]) == approx([0.05, 0.95], abs=0.03)
    # The plan counts on the repairs' effect, as a simulation of the truth does.
    plan = bayestx.plan(fit, 3, 1).to_dict()["decision"]
    later = simulate.histories(np.random.default_rng(8), 3, 10, units=2000, until=plan["interval"], repair=0.6)
    assert inside((3 + (later.event == "failure").sum() / 2000) / plan["interval"], plan["cost_rate"])


@OTHER_MODELS
@pytest.mark.parametrize(
    "rates",
    [lambda h: 0.01 + 0.2 * h**2.5, lambda h: 0.02 + 0.1 * h, lambda h: 0.05 + 0 * h],
    ids=["curved", "linear", "flat"],
)
def test_the_rate_curve_is_recovered_and_rises_in_every_draw(rates):
    index = np.linspace(0.02, 0.98, 25)
    table = {
        "health_index": index,
        "exposure": np.full(25, 400),
        "failures": np.random.default_rng(9).poisson(400 * rates(index)),
    }
    fit = bayestx.fit(table, level=0.99, draws=2000)
    assert fit.to_dict()["diagnostics"]["passed"]
    curves = fit._fit.rate_curve(np.linspace(0, 1, 30))
    assert (curves > 0).all()
    assert (np.diff(curves) > 0).all()
    for point, band in fit.rate([0.2, 0.5, 0.8]).iterrows():
        assert inside(rates(point), band)
    learned = bayestx.health({"health_index": [0.5]}, fit, index_best=0, index_worst=1)
    assert learned.summary().rate_median.item() == approx(rates(0.5), rel=0.2)
    assert not warned(learned, "prior alone")
