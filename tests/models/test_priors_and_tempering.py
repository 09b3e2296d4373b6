"""Each prior is the same in all its forms, and tempering says what its draws are worth."""

import doctest

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from bayestx.bayes import priors, tempering
from bayestx.bayes.libraries import pm
from bayestx.bayes.priors import Belief, Prior
from bayestx.bayes.tempering import by_tempering, effective_size
from bayestx.models import model_named, regression
from bayestx.models.averaging import rivals
from bayestx.models.tempered import Free
from bayestx.records.kinds.lifetimes import Lifetimes

DEFAULT = Belief.of(Prior())


def test_the_priors_documentation_holds():
    assert doctest.testmod(priors) == (0, 3)
    assert DEFAULT.describe()[0] == "Shape probably 0.745 to 5.37 (default)"


@pytest.mark.parametrize("prior", [Free(0.3, 0.7), Free(0.3, 0.7, "odds"), Free(0.0, 0.7, "half")])
def test_a_tempered_laws_prior_is_the_same_in_numpy_and_pymc(prior):
    with pm.Model():
        variable = prior.variable("x")
    scores = np.array([0.2, 1.5])
    slope = (prior.at(scores + 1e-6) - prior.at(scores - 1e-6)) / 2e-6
    density = stats.norm.pdf(scores) / slope * (2 if prior.kind == "half" else 1)
    assert pm.logp(variable, prior.at(scores)).eval(mode="FAST_COMPILE") == approx(np.log(density), abs=1e-6)


def test_the_descriptions_follow_from_the_priors():
    assert model_named("two-weibull").describe_prior(DEFAULT)[-1] == (
        "The first kind is probably 8% to 92% of the units, and the second's B10 life up to 27 times the first's"
    )
    assert model_named("health-rate").describe_prior(DEFAULT)[0].endswith("within a factor of about 4")
    rng, spread = np.random.default_rng(0), regression.SPREAD
    coefficients = rng.normal(0, rng.lognormal(np.log(spread.median), spread.sigma, 20_000))
    assert "probably changes life by under a factor of 2" in regression.DESCRIPTION
    assert np.mean(np.abs(coefficients) < np.log(2)) == approx(0.9, abs=0.02)


def test_the_tempered_mixture_has_the_stated_priors():
    stated = {"shape": (2, 4), "random_rate": (0.01, 0.1), "random_share": (0.1, 0.4)}
    model = model_named("mixture")
    drawn = model._tempered(Lifetimes.of([0.01], 0), model.belief(Prior(mean_life=(30, 50), **stated)), 2000, 1)
    for name, ends in stated.items():
        assert np.quantile(drawn[name], [0.05, 0.95]) == approx(ends, rel=0.12)


def test_the_bathtub_that_auto_weighs_is_the_models_law():
    values, ages = {"shape": 4.0, "scale": 30.0, "random_rate": 0.01}, np.array([5.0, 40.0])
    for model in (rivals.BATHTUB, model_named(rivals.BATHTUB.name)):
        assert model.law(values).cumulative_hazard(ages)[0] == approx((ages / 30) ** 4 + 0.01 * ages)


@pytest.mark.parametrize("copies", [1, 4, 20])
def test_copies_of_a_particle_count_as_one_draw(copies):
    values = np.random.default_rng(0).normal(size=(2000, 2))
    values[:, 1] = values[: 2000 // copies, 1].repeat(copies)
    assert effective_size(values, np.arange(2000) // copies) == approx(2000 / copies - 1, rel=0.01)


def test_relatives_that_have_moved_apart_count_in_full():
    values = np.random.default_rng(0).normal(size=(2000, 1))
    assert 1700 < effective_size(values, np.arange(2000) // 4) <= 2000


def first_score(scores):
    return {"first": scores[:, 0]}


def narrow(scores):
    return -((scores - 1) ** 2).sum(axis=1) / (2 * 0.2**2)


def test_a_sound_run_is_worth_most_of_its_draws():
    checks = by_tempering(narrow, 2, first_score, lambda scores: scores, 1000, seed=1)[0].diagnostics
    assert (checks.passed, checks.attempts, checks.draws) == (True, 1, 1000)
    assert 700 < checks.ess <= 1000


def test_the_effective_size_of_rough_runs_matches_the_scatter_of_their_means():
    runs = [
        by_tempering(narrow, 1, first_score, lambda scores: scores, 800, seed, thorough=False)[0] for seed in range(40)
    ]
    scatter = np.var([run["first"].mean() for run in runs], ddof=1)
    assert np.mean([run.diagnostics.ess for run in runs]) == approx(1 / 26 / scatter, rel=0.5)


def test_particles_that_never_move_fail_even_if_the_runs_agree(monkeypatch):
    monkeypatch.setattr(tempering, "moved", lambda particles, *_, **__: particles)
    monkeypatch.setattr(tempering, "_rhat", lambda _: 1.0)
    checks = by_tempering(narrow, 3, first_score, lambda scores: scores, 1000, seed=1)[0].diagnostics
    assert (checks.passed, checks.attempts) == (False, 4)
    assert checks.ess < 120
