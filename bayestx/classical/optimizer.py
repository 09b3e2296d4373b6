"""The one search for the maximum of a likelihood, and the curvature there.

A log-likelihood takes many points at once, as rows, so that all the differences for a gradient cost one call.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from bayestx.bands import BoolArray, FloatArray
from bayestx.classical.estimate import NotFoundError
from bayestx.errors import NoEstimateError

LogLikelihood = Callable[[FloatArray], FloatArray]

IMPOSSIBLE = -1e12  # stands for the log-likelihood of parameters that could not have given the records
FAR = 30.0  # the usual bound on a logarithm
NOT_CONVERGED = "the search for the maximum did not converge"

_GRADIENT_STEP, _CURVATURE_STEP = 1e-5, 1e-3
_RESTARTS = 8
_FLAT = 1e-4  # a curvature that gives a standard error of 100


def finite_loglik(loglik: LogLikelihood, points: FloatArray) -> FloatArray:
    """Searches and samplers try points far out, where the formulas overflow."""
    with np.errstate(all="ignore"):
        values = loglik(points)
    return np.where(np.isfinite(values), values, IMPOSSIBLE)


@dataclass(frozen=True)
class Maximum:
    """Where a search ended. It has `converged` if no move within the bounds would gain more than the tolerance."""

    point: FloatArray
    loglik: float
    converged: bool
    at_bound: BoolArray  # for each coordinate

    def converged_point(self) -> FloatArray:
        if not self.converged:
            raise NotFoundError(NOT_CONVERGED)
        return self.point


def maximize(
    loglik: LogLikelihood, start: ArrayLike, low: ArrayLike = -FAR, high: ArrayLike = FAR, tolerance: float = 1e-7
) -> Maximum:
    """The nearest maximum within the bounds, by L-BFGS-B with central differences.

    L-BFGS-B may report success where its line search has merely stalled. So its verdict is ignored: it is restarted
    until a Newton step in each coordinate would gain less than `tolerance` in all.
    """
    low, high = np.add(low, _GRADIENT_STEP), np.subtract(high, _GRADIENT_STEP)  # so that differences stay inside
    point = np.clip(start, low, high)
    steps = _GRADIENT_STEP * np.eye(len(point))
    stencil, known = np.vstack([np.zeros(len(point)), steps, -steps]), {}

    def derivatives(at: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        """The log-likelihood, its gradient, and its second derivative along each coordinate."""
        if at.tobytes() not in known:
            values = finite_loglik(loglik, at + stencil)
            here, (above, below) = values[0], values[1:].reshape(2, -1)
            gradient, second = (above - below) / (2 * _GRADIENT_STEP), (above - 2 * here + below) / _GRADIENT_STEP**2
            known[at.tobytes()] = here, gradient, second
        return known[at.tobytes()]

    def loss(move: FloatArray, origin: FloatArray, unit: FloatArray) -> tuple[float, FloatArray]:
        # Far from the maximum a likelihood falls exponentially. The line search copes better with its logarithm.
        value, gradient, _ = derivatives(origin + unit * move)
        fall = (derivatives(origin)[0] - value) / 100
        return 100 * np.arcsinh(fall), -gradient * unit / np.hypot(1, fall)

    for restart in range(_RESTARTS + 1):
        value, gradient, second = derivatives(point)
        # In these units the first step is Newton's, but at most 1. Without them it would leap to a corner.
        unit = np.maximum(np.maximum(np.abs(second), np.abs(gradient)), 1.0) ** -0.5
        at_low, at_high = point <= low + 1e-12, point >= high - 1e-12
        free = ~np.where(gradient > 0, at_high, at_low)
        converged = bool(value > IMPOSSIBLE and np.square(gradient * unit) @ free / 2 < tolerance)
        if (converged and restart > 0) or restart == _RESTARTS:
            break
        bounds = optimize.Bounds((low - point) / unit, (high - point) / unit)
        options = {"ftol": tolerance**2, "gtol": tolerance, "maxiter": 100 + 10 * len(point)}
        run = optimize.minimize(loss, 0 * point, (point, unit), "L-BFGS-B", jac=True, bounds=bounds, options=options)
        point = point + unit * run.x
    point = np.select([at_low, at_high], [low - _GRADIENT_STEP, high + _GRADIENT_STEP], point)
    return Maximum(point, float(value), converged, at_low | at_high)


def covariance(loglik: LogLikelihood, point: FloatArray, size: int | None = None) -> FloatArray:
    """The inverse of the observed information at a maximum. With `size`, only the first so many coordinates vary."""
    size = size or len(point)
    steps, (rows, columns) = _CURVATURE_STEP * np.eye(size, len(point)), np.triu_indices(size)
    corners = [point + first * steps[rows] + second * steps[columns] for first in (1, -1) for second in (1, -1)]
    values = finite_loglik(loglik, np.vstack(corners)).reshape(4, -1)
    information = np.empty((size, size))
    information[rows, columns] = information[columns, rows] = [-1, 1, 1, -1] @ values / (2 * _CURVATURE_STEP) ** 2
    curvatures = np.linalg.eigvalsh(information)
    if values.min() <= IMPOSSIBLE or curvatures.min() < -_FLAT * max(curvatures.max(), 1.0):  # a cliff or a saddle
        raise NotFoundError(NOT_CONVERGED)
    if curvatures.min() < _FLAT:
        raise NoEstimateError("the likelihood is flat at its highest, so it has no single maximum")
    return np.linalg.inv(information)


def proper_maximum(loglik: LogLikelihood, found: Maximum, size: int | None = None) -> tuple[FloatArray, FloatArray]:
    """The point and its covariance, or the reason why it is no estimate.

    Only the first `size` coordinates must lie inside their bounds, and only they have a covariance.
    """
    point = found.converged_point()
    if found.at_bound[:size].any():
        raise NoEstimateError("the likelihood keeps rising toward a limit of the parameters, so it has no maximum")
    return point, covariance(loglik, point, size)
