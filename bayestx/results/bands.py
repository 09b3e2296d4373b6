"""Uncertain quantities: a median with an equal-tailed band."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from bayestx.results.base import optional, result

Values = NDArray[Any]


@result
class Span:
    """Two ends. One that is null is infinite."""

    lower: float
    upper: float


@result
class Band:
    """A median with its equal-tailed band."""

    median: float
    lower: float
    upper: float
    reason: str | None = optional()


@result
class MeanBand:
    """The band of a cost or a count, with its expected value."""

    mean: float
    median: float
    lower: float
    upper: float
    reason: str | None = optional()


@result
class Bands:
    """A band for each item of a list."""

    median: Values
    lower: Values
    upper: Values


@result
class Points:
    """Observed values for a figure."""

    x: Values
    y: Values
    lower: Values | None = optional()
    upper: Values | None = optional()


@result
class Curve:
    """The band of a function, with whatever its figure sets beside it."""

    x: Values
    median: Values
    lower: Values
    upper: Values
    mean: Values | None = optional()
    baselines: dict[str, Values] | None = optional()
    observed: Points | None = optional()
