"""Integration, bisection and minimisation for all draws at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import BoolArray, FloatArray

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_GOLDEN = (np.sqrt(5) - 1) / 2


class RunningIntegral:
    """The integral of a function from zero to any age, from a table built once for each draw.

    The function is taken as zero after the last knot. `decay` is the rate of an exponential factor in it, whose own
    time scale needs knots too.
    """

    def __init__(self, function: Callable[[FloatArray], FloatArray], knots: FloatArray, decay: float = 0.0) -> None:
        self._function = function
        own = np.array([0.25, 0.5, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 45]) / decay if decay > 0 else np.empty(0)
        self._knots = np.sort(np.hstack([np.zeros((len(knots), 1)), knots, np.tile(own, (len(knots), 1))]), axis=1)
        pieces = self._piece(self._knots[:, :-1], self._knots[:, 1:])
        self._table = np.hstack([np.zeros((len(knots), 1)), pieces.cumsum(axis=1)])

    def _piece(self, start: FloatArray, end: FloatArray) -> FloatArray:
        half = (end - start) / 2
        total = np.zeros_like(half)
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            total += weight * self._function(start + half * (1 + node))
        return half * total

    def __call__(self, age: ArrayLike) -> FloatArray:
        end = np.minimum(age, self._knots[:, -1:])
        low = np.zeros(end.shape, dtype=np.int64)
        last = self._knots.shape[1] - 1
        for power in reversed(range(last.bit_length())):
            ahead = np.minimum(low + (1 << power), last)
            low = np.where(np.take_along_axis(self._knots, ahead, 1) <= end, ahead, low)
        return np.take_along_axis(self._table, low, 1) + self._piece(np.take_along_axis(self._knots, low, 1), end)


def bisect(reached: Callable[[FloatArray], BoolArray], low: FloatArray, high: FloatArray) -> FloatArray:
    """Where a condition becomes true that is false at `low` and true at `high`."""
    for _ in range(40):
        middle = (low + high) / 2
        beyond = reached(middle)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return (low + high) / 2


def minimise_rows(
    function: Callable[[FloatArray], FloatArray], grid: FloatArray, steps: int = 28
) -> tuple[FloatArray, FloatArray]:
    """The least value in each row and its place: the best of a positive grid, refined by golden section."""
    best = function(grid).argmin(axis=1)[:, None]
    grid = np.broadcast_to(grid, (len(best), grid.shape[1]))
    low = np.log(np.take_along_axis(grid, np.maximum(best - 1, 0), 1))
    high = np.log(np.take_along_axis(grid, np.minimum(best + 1, grid.shape[1] - 1), 1))
    inner = low + _GOLDEN * (high - low)
    value = function(np.exp(inner))
    for _ in range(steps):
        probe = low + high - inner
        probed = function(np.exp(probe))
        better = probed < value
        inner, loser = np.where(better, probe, inner), np.where(better, inner, probe)
        value = np.where(better, probed, value)
        low, high = np.where(loser < inner, loser, low), np.where(loser < inner, high, loser)
    return np.exp(inner), value
