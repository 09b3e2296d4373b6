"""The nearest maximum of a function that takes many points at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from bayestx.bands import FloatArray

_STEP = 1e-5


def climb(
    height: Callable[[FloatArray], FloatArray], start: ArrayLike, reach: float = 30.0, tolerance: float = 1e-12
) -> tuple[FloatArray, float]:
    """The best point and its height. `height` takes points as rows; no coordinate goes beyond ± `reach`."""
    size = np.size(start)
    around = _STEP * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])

    def depth_and_slope(point: FloatArray) -> tuple[float, FloatArray]:
        # Far from the top the function is very steep, and its logarithm leads there better.
        depths = np.arcsinh((base - height(point + around)) / 100) * 100
        return depths[0], (depths[1 : size + 1] - depths[size + 1 :]) / (2 * _STEP)

    base = float(height(np.atleast_2d(np.asarray(start, dtype=float)))[0])
    best = optimize.minimize(
        depth_and_slope, start, jac=True, method="L-BFGS-B", bounds=[(-reach, reach)] * size, tol=tolerance
    ).x
    return best, float(height(best[None])[0])
