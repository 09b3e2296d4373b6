"""The one optimiser, and the estimates on it against SciPy on likelihoods that are written out here."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
import simulate
from pytest import approx
from scipy import optimize, special, stats
from support import records

import bayestx
from bayestx.classical import explanations, health, optimizer
from bayestx.classical.condensed import Condensed
from bayestx.classical.covariates import Design
from bayestx.classical.estimate import NotFoundError, attempt
from bayestx.classical.likelihood import Terms, frailty_loglik
from bayestx.classical.mle import fixed_shape_mle, weibull_mle
from bayestx.classical.optimizer import covariance, maximize, proper_maximum
from bayestx.classical.regression import Regression, regression_mle
from bayestx.classical.repairable import repairable_mle
from bayestx.errors import NoEstimateError
from bayestx.laws.weibull import Weibull
from bayestx.models import model_named
from bayestx.models.averaging.best_fits import best_fits
from bayestx.records.kinds.exposure import Exposure
from bayestx.records.kinds.lifetimes import Lifetimes

INFORMATION = np.array([[400.0, 19.0], [19.0, 1.0]])
KEEPS_RISING = "the likelihood keeps rising as an effect grows, as when a level has had no failures"
NOT_CONVERGED = "the search for the maximum did not converge"


def quadratic(points):
    return -np.einsum("pi,ij,pj->p", points - [1, -2], INFORMATION, points - [1, -2]) / 2


def by_scipy(loglik, start):
    with np.errstate(all="ignore"):
        return -optimize.minimize(lambda point: -loglik(point), start, method="BFGS").fun


def test_the_maximum_and_the_covariance_of_a_narrow_ridge():
    point, spread = proper_maximum(quadratic, maximize(quadratic, [8, 8]))
    assert point == approx([1, -2], abs=1e-4)
    assert spread == approx(np.linalg.inv(INFORMATION))
    assert covariance(quadratic, point, size=1).item() == approx(1 / 400)


@pytest.mark.parametrize(("low", "high", "point"), [([2, -50], 50, [2, -21]), (-50, [0, 50], [0, 17])])
def test_a_maximum_on_a_bound_is_exactly_there_and_is_no_proper_one(low, high, point):
    found = maximize(quadratic, [8, 8], low, high)
    assert (found.converged, found.at_bound.tolist(), found.point[0]) == (True, [True, False], point[0])
    assert found.point[1] == approx(point[1], abs=1e-3)
    with pytest.raises(NoEstimateError, match="keeps rising toward a limit") as raised:
        proper_maximum(quadratic, found)
    assert not isinstance(raised.value, NotFoundError)


def test_a_steep_start_does_not_leap_to_where_the_formula_is_nonsense():
    def loglik(points):
        return np.where(points[:, 0] < -10, 1e6, 1e4 * (points[:, 0] - np.exp(points[:, 0])))

    assert maximize(loglik, [3.0]).point == approx([0], abs=1e-6)


@pytest.mark.parametrize(
    ("loglik", "may_exist"),
    [
        (lambda points: -((points[:, 0] - points[:, 1]) ** 2), False),
        (lambda points: -np.exp(-points[:, 0]) - points[:, 1] ** 2, False),
        (lambda points: points[:, 0] ** 2 - points[:, 1] ** 2, True),
        (lambda points: np.where(points[:, 0] < 1, points[:, 0], np.nan), True),
        (lambda points: np.full(len(points), -np.inf), True),
    ],
    ids=["a level ridge", "a plateau", "a saddle", "a cliff", "nowhere possible"],
)
def test_a_failed_search_is_told_from_no_maximum(loglik, may_exist):
    assert attempt(lambda: proper_maximum(loglik, maximize(loglik, [0.0, 0.0]))).may_exist == may_exist


def test_the_user_is_told_which_it_was(monkeypatch):
    def reason(table):
        return bayestx.fit(table, engine="exact", draws=400).to_dict()["classical"]["mle"]["reason"]

    assert reason({"lower": [1, 2], "upper": [2, 3], "count": [2, 2]}) == (
        "It does not exist: these records do not tell shape from scale, so the likelihood has no single maximum."
    )
    monkeypatch.setattr(optimizer, "_RESTARTS", 0)
    assert reason({"lower": [1, 2, 5], "upper": [2, 3, 6]}) == f"It was not found: {NOT_CONVERGED}."


def engines(seed):
    """Few failures a unit, dated to the day. For every third seed the units are alike."""
    rng = np.random.default_rng(seed)
    units, shape, variance = int(rng.integers(20, 50)), rng.uniform(0.7, 3), [1e-9, 0.4, 2][seed % 3]
    end, columns = rng.uniform(400, 760, units).round(), rng.normal(size=(units, 2))
    counts = rng.poisson(rng.gamma(1 / variance, variance, units) * 1.3 * (end / 600) ** shape)
    rows = []
    for unit in range(units):
        ages = [0, *np.sort(np.ceil(end[unit] * rng.random(counts[unit]) ** (1 / shape))), end[unit]]
        rows += [(unit, ages[i], ages[i + 1], i < counts[unit]) for i in range(counts[unit] + 1)]
    unit, entry, exit_, failed = map(np.array, zip(*rows, strict=True))
    return Lifetimes.of(exit_, failed, entry), unit, columns[unit]


def design_of(lives, matrix, unit=None):
    matrix = np.array(matrix, dtype=float).reshape(len(lives.count), -1)
    return Design((), matrix, lives, np.arange(len(matrix)), matrix, unit)


def fleet_loglik(lives, unit, matrix, with_frailty, point):
    shape, scale = np.exp(point[0]), 600 * np.exp(point[1] + matrix @ point[2 : 2 + matrix.shape[1]])
    log_hazards = np.log(shape / scale * (lives.lower / scale) ** (shape - 1))[lives.failed].sum()
    expected = np.bincount(unit, (lives.lower / scale) ** shape - (lives.entry / scale) ** shape)
    if not with_frailty:
        return log_hazards - expected.sum()
    size, seen = np.exp(min(-point[-1], 12)), np.bincount(unit, lives.failed)
    ratio = special.gammaln(size + seen) - special.gammaln(size) - seen * np.log(size)
    return log_hazards + (ratio - (size + seen) * np.log1p(expected / size)).sum()


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize(("columns", "with_frailty"), [(0, True), (2, False), (2, True)])
def test_covariates_and_unit_effects_reach_scipys_maximum(seed, columns, with_frailty):
    lives, unit, matrix = engines(seed)
    matrix = matrix[:, :columns]
    found = regression_mle(design_of(lives, matrix, unit if with_frailty else None))
    loglik = partial(fleet_loglik, lives, unit, matrix)
    at_variance_zero = by_scipy(partial(loglik, False), np.zeros(2 + columns))
    inside = by_scipy(partial(loglik, True), np.zeros(3 + columns)) if with_frailty else -np.inf
    assert found.loglik == approx(max(at_variance_zero, inside), abs=1e-3)
    if not columns:
        service = explanations.Service.of(np.arange(len(unit)), lives)
        checked = explanations.frailty(service, unit, 0 * unit)
        assert checked.variance == approx(found.values["unit_variance"], abs=0.01)
        assert checked.fit.shape == approx(found.values["shape"], rel=1e-3)
        gain = max(found.loglik - weibull_mle(lives).loglik, 0)
        assert checked.p == approx(stats.chi2(1).sf(2 * gain) / 2, rel=0.01)


def test_units_that_are_more_alike_than_chance_have_a_variance_of_zero():
    ages = np.linspace(100, 590, 20)
    lives = Lifetimes.of(np.append(ages, [600] * 20), np.arange(40) < 20, np.append([0] * 20, ages))
    found, plain = regression_mle(design_of(lives, np.empty((40, 0)), np.arange(40) % 20)), weibull_mle(lives)
    assert found.values == approx(plain.values | {"unit_variance": 0}, rel=1e-4, abs=0)
    assert found.loglik == approx(plain.loglik)


def test_with_no_covariate_the_regression_has_the_plain_limits():
    lives = engines(1)[0]
    found = regression_mle(design_of(lives, np.empty((len(lives.count), 0))))
    assert found.errors == approx(weibull_mle(lives).errors, rel=1e-3)


@pytest.mark.parametrize(
    ("column", "reason"),
    [
        ([0, 0, 0, 0, 0, 1, 1], KEEPS_RISING),
        ([0, 0, 0, 0, 0, 1, -1], None),
        ([0, 0, 0, 0, 1, 1, 0], None),
        ([1, 1, 1, 1, 1, 1, 1], "one covariate follows from the others, so the likelihood has no single maximum"),
    ],
)
def test_the_records_show_whether_the_coefficients_exist(column, reason):
    found = attempt(regression_mle, design_of(Lifetimes.of([3, 5, 8, 9, 14, 7, 12], np.arange(7) < 5), column))
    assert (found.reason, found.may_exist) == (reason, False)


def test_a_level_in_which_all_had_failed_by_the_first_inspection_has_no_coefficient():
    lives = records({"lower": [3, 5, 8, 9, 0, 4], "upper": [3, 5, 8, 9, 6, None]})
    assert attempt(regression_mle, design_of(lives, lives.lower == 0)).reason == KEEPS_RISING
    assert regression_mle(design_of(lives, ~lives.exact)).loglik > weibull_mle(lives).loglik


def test_one_inspection_of_each_unit_can_give_a_maximum():
    lives = records({"lower": [0, 2, 0, 9] * 2, "upper": [2, None, 9, None] * 2, "count": [3, 7, 6, 4] * 2})
    found = regression_mle(design_of(lives, [0] * 4 + [1] * 4))
    assert found.values["shape"] == approx(np.log(np.log(0.4) / np.log(0.7)) / np.log(9 / 2), rel=1e-4)
    assert found.values["coefficient_0"] == approx(0, abs=1e-4)


def test_a_strong_effect_among_many_columns_exists():
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(60, 11))
    found = regression_mle(design_of(Lifetimes.of(np.exp(4.5 * matrix[:, 0]) * rng.weibull(2, 60)), matrix))
    assert found.values["coefficient_0"] == approx(4.5, abs=0.2)


def test_too_few_failures_do_not_show_that_there_is_no_maximum():
    found = attempt(regression_mle, design_of(Lifetimes.of([3, 5, 8], [1, 1, 0]), [0, 1, 1]))
    assert (found.absence, found.reason) == ("It was not found", "it needs at least 3 failures, one for each parameter")


def test_the_frailty_is_the_negative_binomial_and_at_zero_the_poisson():
    failures, expected = np.array([0.0, 1, 4, 1]), np.array([[0.5, 2, 1.5, 0.1]] * 3)
    of_counts = (special.xlogy(failures, expected[0]) - special.gammaln(failures + 1)).sum()
    peer = stats.nbinom(1 / 0.7, 1 / (1 + 0.7 * expected[0])).logpmf(failures).sum()
    found = frailty_loglik(np.array([[0.7], [1e-13], [0.0]]), failures, expected)
    assert found == approx([peer - of_counts, -4.1, -4.1], abs=1e-11)


def test_a_units_multiplier_adds_its_record_to_the_gamma_prior(monkeypatch):
    monkeypatch.setattr(Regression, "units_records", lambda *_: (3, 1.5))
    assert Regression(Weibull.of(1, 1), np.empty((1, 0)), 0.5).multipliers(None) == (5, 3.5)


@pytest.mark.parametrize("seed", range(4))
def test_a_trend_beside_age_reaches_scipys_maximum(seed):
    lives, unit, matrix = engines(seed)
    found = explanations.adjusted(explanations.Service.of(np.arange(len(unit)), lives), unit % 2, matrix[:, 0])
    loglik = partial(fleet_loglik, lives, unit, np.column_stack([unit % 2, matrix[:, 0]]), False)
    assert found.loglik - lives.failures == approx(by_scipy(loglik, np.zeros(4)), abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_inspection_intervals_reach_scipys_maximum(seed):
    rng = np.random.default_rng(seed)
    lower = 30 * rng.weibull(rng.uniform(0.7, 3), 25) // 12 * 12
    lives = replace(Lifetimes.of(np.minimum(lower, 48)), upper=np.where(lower < 48, lower + 12, np.inf))

    def loglik(log_shape, log_scale):
        reliability = [np.exp(-((age / np.exp(log_scale)) ** np.exp(log_shape))) for age in (lives.lower, lives.upper)]
        return np.log(np.subtract(*reliability)).sum()

    assert weibull_mle(lives).loglik == approx(by_scipy(lambda point: loglik(*point), [0, 3]))
    assert fixed_shape_mle(lives, 2).loglik == approx(by_scipy(lambda point: loglik(np.log(2), point[0]), [3.5]))


def test_inspections_that_leave_no_maximum():
    all_failed = records({"lower": [0, 0], "upper": [2, 5]})
    assert "survived any time" in attempt(fixed_shape_mle, all_failed, 1.0).reason
    fewer_later = records({"lower": [0, 2, 0, 9], "upper": [2, None, 9, None], "count": [6, 4, 3, 7]})
    assert attempt(weibull_mle, fewer_later).absence == "It does not exist"
    assert "no maximum" in attempt(weibull_mle, fewer_later).reason


@pytest.mark.parametrize(("rule", "seed"), [("kijima1", 0), ("kijima1", 1), ("kijima2", 2), ("kijima2", 3)])
def test_imperfect_repairs_reach_scipys_maximum(rule, seed):
    events = simulate.histories(np.random.default_rng(seed), 2.5, 10, units=5, until=30, rule=rule, repair=0.3 * seed)
    rows = list(events.itertuples(index=False))

    def loglik(point):
        shape, scale, kept = np.exp(point[0]), np.exp(point[1]), np.sin(point[2]) ** 2
        total = age = clock = 0.0
        for _, time, event in rows:
            reached = age + time - clock
            total += (age / scale) ** shape - (reached / scale) ** shape
            if event == "end":
                age = clock = 0.0
                continue
            total += np.log(shape / scale * (reached / scale) ** (shape - 1))
            age, clock = age + kept * (time - clock) if rule == "kijima1" else kept * reached, time
        return total

    found = repairable_mle(records(events), rule, model_named(rule).effects)
    assert found.loglik == approx(by_scipy(loglik, [1, 2.3, 0.8]), abs=1e-3)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("name", "peer"), [("lognormal", stats.lognorm), ("gamma", stats.gamma)])
def test_the_rival_laws_reach_scipys_maximum(name, peer, seed):
    life = 30 * np.random.default_rng(seed).weibull(1 + 2 * seed, 15)
    found = model_named(name).maximum_likelihood(Lifetimes.of(life), bayestx.Prior(), 1)["mle"].estimate
    shape, _, scale = peer.fit(life, floc=0)
    assert list(found.values.values()) == approx([shape, scale], rel=1e-4)
    assert found.loglik == approx(peer.logpdf(life, shape, scale=scale).sum())


def test_identical_lives_have_no_gamma_maximum():
    found = model_named("gamma").maximum_likelihood(Lifetimes.of([7, 7, 7]), bayestx.Prior(), 1)["mle"].estimate
    assert (found.absence, found.values) == ("It does not exist", {})


def test_the_best_bathtub_never_takes_early_failures_for_wear_out():
    lives = Lifetimes.of(stats.weibull_min(0.5).ppf((np.arange(60) + 0.5) / 60))
    fits = {fit.model: fit for fit in best_fits(Condensed.of(Terms.of(lives)), of_several_kinds=False)}
    assert fits["weibull2"].law.shape.item() == approx(0.5, abs=0.02)
    assert fits["bathtub"].law.parts[0].shape.item() >= 1


def test_a_rate_curve_may_start_at_zero():
    table = pd.DataFrame({"index": [0, 0.5, 1], "years": 100.0, "failures": [0.0, 2, 10]})
    found = health.poisson_mle(Exposure(*table.to_numpy().T))
    assert [found.values[name] for name in health.RATES] == approx([0, 0.02, 0.1], rel=1e-3, abs=0)
