"""Maximum likelihood for the 2-parameter Weibull and its special cases."""

from __future__ import annotations

import numpy as np
from scipy import optimize

from bayestx.bands import FloatArray
from bayestx.classical.estimate import Estimate, covariance
from bayestx.classical.likelihood import Terms
from bayestx.errors import NoEstimateError
from bayestx.laws.weibull import Weibull
from bayestx.records.lifetimes import Lifetimes

_SHAPES = (0.01, 5000.0)


def _terms(lives: Lifetimes) -> Terms:
    if not lives.failures:
        raise NoEstimateError("there are no failures, so the likelihood has no maximum")
    return Terms.of(lives, digits=14)  # coarser rounding would ripple the profile likelihoods built on this


def _at(terms: Terms, points: FloatArray) -> FloatArray:
    """Points are (log shape, log expected failures), which the likelihood treats almost independently."""
    shape = np.exp(np.clip(points[:, 0], -10, 10))
    return terms.weibull_loglik(shape, terms.log_scale_for(shape, points[:, 1])[:, None])[:, 0]


def _estimate(terms: Terms, best: FloatArray, errors: dict[str, float]) -> Estimate:
    shape = np.exp(best[:1])
    log_scale = float(terms.log_scale_for(shape, best[1])[0])
    if abs(log_scale) > 200:
        raise NoEstimateError("the likelihood keeps rising as the scale runs away, so it has no maximum")
    loglik = _at(terms, best[None])[0] - terms.failure_count.sum() * np.log(terms.reference)
    return Estimate(
        {"shape": float(shape[0]), "scale": float(terms.reference * np.exp(log_scale))}, errors, float(loglik)
    )


def _best_shape(terms: Terms) -> float:
    """With no intervals the scale has a closed form, and the shape is the root of one equation."""
    mean_log = terms.failure_count @ terms.failure / terms.failures

    def score(log_shape: float) -> float:
        weights = terms.weight * np.exp(np.exp(log_shape) * terms.age)
        return np.exp(-log_shape) + mean_log - weights @ terms.age / max(weights.sum(), 1e-300)

    low, high = np.log(_SHAPES)
    if score(high) >= 0:
        raise NoEstimateError(
            "every failure is at the oldest age seen, so the likelihood rises without end in the shape"
        )
    if score(low) <= 0:
        raise NoEstimateError("the likelihood keeps rising as the shape falls to 0, so it has no maximum")
    return float(optimize.brentq(score, low, high, xtol=1e-12))


def weibull_mle(lives: Lifetimes) -> Estimate:
    terms = _terms(lives)
    if len(terms.lower):
        start = np.array([0.5, np.log(terms.failures)])
        options = {"xatol": 1e-7, "fatol": 1e-9, "maxiter": 600, "initial_simplex": start + 0.3 * np.eye(3, 2)}
        best = optimize.minimize(lambda p: -_at(terms, p[None])[0], start, method="Nelder-Mead", options=options).x
    else:
        best = np.array([_best_shape(terms), np.log(terms.failures)])
    spread = covariance(lambda points: _at(terms, points), best)
    if spread is None:
        raise NoEstimateError("these records do not tell shape from scale, so the likelihood has no single maximum")
    shapes = np.exp(best[0] + np.array([-1e-4, 1e-4]))
    slope = np.array([np.diff(terms.log_scale_for(shapes, best[1]))[0] / 2e-4, -np.exp(-best[0])])
    return _estimate(
        terms, best, {"shape": float(np.sqrt(spread[0, 0])), "scale": float(np.sqrt(slope @ spread @ slope))}
    )


def fixed_shape_mle(lives: Lifetimes, shape: float) -> Estimate:
    """With shape 1, the exponential."""
    terms = _terms(lives)
    log_shape, expected = np.log(shape), np.log(terms.failures)

    def along(levels: FloatArray) -> FloatArray:
        return _at(terms, np.column_stack([np.full(len(levels), log_shape), levels]))

    if len(terms.lower):
        limits = (expected - 15, expected + 15)
        expected = optimize.minimize_scalar(
            lambda u: -along(np.array([u]))[0], bounds=limits, options={"xatol": 1e-9}
        ).x
    spread = covariance(along, np.array([expected]))
    if spread is None:
        raise NoEstimateError("no unit is known to have survived any time, so the likelihood has no maximum")
    return _estimate(terms, np.array([log_shape, expected]), {"scale": float(np.sqrt(spread[0, 0]) / shape)})


def corrected_mle(lives: Lifetimes) -> Estimate:
    """The likelihood overstates the shape in small samples. Shrink it, then refit the scale.

    Complete samples take Ross's factor. With survivors the bias depends on what stopped the clock: about r/(r − 2) if
    the r-th failure did, and r/(r − 1) if a date did.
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
