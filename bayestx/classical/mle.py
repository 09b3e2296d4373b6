"""Maximum likelihood for the 2-parameter Weibull and its special cases."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy import optimize

from bayestx.bands import FloatArray
from bayestx.classical.estimate import Estimate, attempt
from bayestx.classical.likelihood import Terms
from bayestx.classical.optimizer import FAR, covariance, maximize, proper_maximum
from bayestx.errors import NoEstimateError
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.lifetimes import Lifetimes

NO_FAILURES = "there are no failures, so the likelihood has no maximum"
LEAST_LOG_SHAPE, _MOST_LOG_SHAPE = np.log([0.01, 5000.0])


def _terms(lives: Lifetimes) -> Terms:
    if not lives.failures:
        raise NoEstimateError(NO_FAILURES)
    return Terms.of(lives, digits=14)  # coarser rounding would ripple the profile likelihoods built on this


def _loglik(terms: Terms, points: FloatArray) -> FloatArray:
    """Points are (log shape, log expected failures), which the likelihood treats almost independently."""
    shape = np.exp(points[:, 0])
    return terms.weibull_loglik(shape, terms.log_scale_for(shape, points[:, 1])[:, None])[:, 0]


def _estimate(terms: Terms, best: FloatArray, errors: dict[str, float]) -> Estimate:
    shape = np.exp(best[:1])
    log_scale = float(terms.log_scale_for(shape, best[1])[0])
    if abs(log_scale) > 200:
        raise NoEstimateError("the likelihood keeps rising as the scale runs away, so it has no maximum")
    loglik = _loglik(terms, best[None])[0] - terms.failure_count.sum() * np.log(terms.reference)
    scale = float(terms.reference * np.exp(log_scale))
    return Estimate({"shape": float(shape[0]), "scale": scale}, errors, float(loglik))


def _best_shape(terms: Terms) -> float:
    """With no intervals the scale has a closed form, and the shape is the root of one equation."""
    mean_log = terms.failure_count @ terms.failure / terms.failures

    def score(log_shape: float) -> float:
        weights = terms.weight * np.exp(np.exp(log_shape) * terms.age)
        return np.exp(-log_shape) + mean_log - weights @ terms.age / max(weights.sum(), 1e-300)

    if score(_MOST_LOG_SHAPE) >= 0:
        raise NoEstimateError(
            "every failure is at the oldest age seen, so the likelihood rises without end in the shape"
        )
    if score(LEAST_LOG_SHAPE) <= 0:
        raise NoEstimateError("the likelihood keeps rising as the shape falls to 0, so it has no maximum")
    return float(optimize.brentq(score, LEAST_LOG_SHAPE, _MOST_LOG_SHAPE, xtol=1e-12))


def weibull_mle(lives: Lifetimes) -> Estimate:
    terms = _terms(lives)
    loglik, log_failures = partial(_loglik, terms), np.log(terms.failures)
    if not lives.interval.any():
        best = np.array([_best_shape(terms), log_failures])
        spread = covariance(loglik, best)
    elif lives.lower.max() <= lives.upper.min():  # all the lives may have ended at one age
        raise NoEstimateError("these records do not tell shape from scale, so the likelihood has no single maximum")
    else:
        found = maximize(loglik, [0.5, log_failures], [LEAST_LOG_SHAPE, -FAR], [_MOST_LOG_SHAPE, 10 * FAR])
        best, spread = proper_maximum(loglik, found)
    # The delta method, with the gradient of the log scale.
    shapes = np.exp(best[0] + np.array([-1e-4, 1e-4]))
    gradient = np.array([np.diff(terms.log_scale_for(shapes, best[1]))[0] / 2e-4, -np.exp(-best[0])])
    errors = {"shape": float(np.sqrt(spread[0, 0])), "scale": float(np.sqrt(gradient @ spread @ gradient))}
    return _estimate(terms, best, errors)


def profile_logliks(candidates: Iterable[Lifetimes]) -> FloatArray:
    """The Weibull's highest log-likelihood for each, or −inf where it has none."""
    fits = [attempt(weibull_mle, lives) for lives in candidates]
    return np.array([-np.inf if fit.loglik is None else fit.loglik for fit in fits])


def fixed_shape_mle(lives: Lifetimes, shape: float) -> Estimate:
    """With shape 1, the exponential."""
    terms = _terms(lives)
    if not (lives.lower > lives.entry).any():
        raise NoEstimateError("no unit is known to have survived any time, so the likelihood has no maximum")

    def loglik(log_expected: FloatArray) -> FloatArray:
        return _loglik(terms, np.insert(log_expected, 0, np.log(shape), axis=1))

    best = np.log([terms.failures])  # which is the maximum if there are no intervals
    if lives.interval.any():
        best = maximize(loglik, best, high=10 * FAR).converged_point()
    error = float(np.sqrt(covariance(loglik, best).item()) / shape)
    return _estimate(terms, np.append(np.log(shape), best), {"scale": error})


def corrected_mle(lives: Lifetimes) -> Estimate:
    """The likelihood overstates the shape in small samples. Shrink it, then refit the scale.

    With r failures among n units, the shape is divided by Ross's factor, 1 + 1.37 / (r − 1.92) · √(n / r). That holds
    for a complete sample, and for one that the r-th failure stopped, where it is capped at r / (r − 2). If a date
    stopped the clock, the factor is r / (r − 1).
    """
    failures = lives.failures
    if failures < 3 or lives.interval.any() or lives.entry.any():
        raise NoEstimateError("the correction holds only for three or more failures at known ages, with no late entry")
    if not lives.survivors:
        bias = 1 + 1.37 / (failures - 1.92)
    elif lives.lower[lives.exact].max() == lives.oldest:
        bias = min(1 + 1.37 / (failures - 1.92) * np.sqrt(1 + lives.survivors / failures), failures / (failures - 2))
    else:
        bias = failures / (failures - 1)
    return Estimate(fixed_shape_mle(lives, weibull_mle(lives).values["shape"] / bias).values)


def demonstrated_weibull(lives: Lifetimes, shape: float, confidence: float) -> Weibull:
    """With no failures: the least scale that the time in service supports at this confidence, for a known shape."""
    terms = Terms.of(lives, digits=14)
    log_scale = terms.log_scale_for(np.array([shape]), float(np.log(-np.log1p(-confidence))))
    return Weibull.of(shape, terms.reference * np.exp(log_scale))
