"""Draws to a median with an equal-tailed band."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# These name the intent. NumPy's own annotations of element types shift from release to release.
FloatArray = NDArray[Any]
IntArray = NDArray[Any]
BoolArray = NDArray[Any]
Json = dict[str, Any]

LEVEL = 0.9


def quantiles(draws: ArrayLike, level: float = LEVEL) -> FloatArray:
    """Lower end, median and upper end over the first axis.

    Order statistics, not interpolation: an infinite draw then counts without turning the answer into NaN.
    """
    ordered = np.sort(np.asarray(draws, dtype=float), axis=0)
    tail = (1 - level) / 2
    return ordered[np.rint(np.array([tail, 0.5, 1 - tail]) * (len(ordered) - 1)).astype(int)]


def band(draws: ArrayLike, level: float = LEVEL) -> Json:
    """The band of one quantity."""
    lower, median, upper = quantiles(np.ravel(draws), level).tolist()
    found: Json = {"median": median, "lower": lower, "upper": upper}
    if not np.isfinite([lower, median, upper]).all():
        found["reason"] = "A missing end is infinite: the data do not bound it."
    return found


def mean_band(draws: ArrayLike, level: float = LEVEL) -> Json:
    """The band of a cost or a count, with its expected value."""
    return {"mean": float(np.mean(np.asarray(draws)))} | band(draws, level)


def curve(x: ArrayLike, draws: ArrayLike, level: float = LEVEL) -> Json:
    """The band of a function: one column of draws for each x."""
    lower, median, upper = quantiles(draws, level).tolist()
    return {"x": np.ravel(x).tolist(), "median": median, "lower": lower, "upper": upper}


def spread_evenly(total: int, most: int) -> IntArray:
    """Indices of at most `most` out of `total` items, first and last included."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(np.int64)


def strict(value: Any) -> Any:
    """The value in plain Python types, with null for what JSON cannot hold."""
    if isinstance(value, dict):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float) and not -np.inf < value < np.inf:
        return None
    return value
