"""Draws to a median with an equal-tailed band."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayestx.results.bands import Band, Curve, MeanBand

# These name the intent. NumPy's own annotations of element types shift from release to release.
FloatArray = NDArray[Any]
IntArray = NDArray[Any]
BoolArray = NDArray[Any]

LEVEL = 0.9


def quantiles(draws: ArrayLike, level: float = LEVEL) -> FloatArray:
    """Lower end, median and upper end over the first axis.

    Order statistics, not interpolation: an infinite draw then counts without turning the answer into NaN.
    """
    ordered = np.sort(np.asarray(draws, dtype=float), axis=0)
    tail = (1 - level) / 2
    return ordered[np.rint(np.array([tail, 0.5, 1 - tail]) * (len(ordered) - 1)).astype(int)]


def band(draws: ArrayLike, level: float = LEVEL) -> Band:
    """The band of one quantity."""
    lower, median, upper = ends = quantiles(np.ravel(draws), level).tolist()
    reason = None if np.isfinite(ends).all() else "A missing end is infinite: the data do not bound it."
    return Band(median=median, lower=lower, upper=upper, reason=reason)


def mean_band(draws: ArrayLike, level: float = LEVEL) -> MeanBand:
    """The band of a cost or a count, with its expected value."""
    return MeanBand(mean=float(np.mean(np.asarray(draws))), **vars(band(draws, level)))


def curve(x: ArrayLike, draws: ArrayLike, level: float = LEVEL) -> Curve:
    """The band of a function: one column of draws for each x."""
    lower, median, upper = quantiles(draws, level)
    return Curve(x=np.ravel(x), median=median, lower=lower, upper=upper)


def mean_curve(x: ArrayLike, draws: FloatArray, level: float = LEVEL) -> Curve:
    """The band of a cost, with its expected value at each x."""
    return replace(curve(x, draws, level), mean=draws.mean(axis=0))


def spread_evenly(total: int, most: int) -> IntArray:
    """Indices of at most `most` out of `total` items, first and last included."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(np.int64)
