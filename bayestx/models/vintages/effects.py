"""How far vintages, makers and the calendar may move the log of the hazard, before the records are seen.

Each spread takes one of a few values, of which the first is nil. The records weigh them. docs/vintages.md gives the
reasons for the numbers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.models.vintages.cells import NEW, Cells
from bayestx.records.kinds.background import UNKNOWN

# Each maps a spread to its prior probability.
VINTAGE_SPREADS = {0.0: 0.24, 0.4: 0.04, 0.9: 0.02}  # between vintages of five years; the spans below have the rest
MAKER_SPREADS = {0.0: 0.5, 0.7: 0.5}  # between makers, and between the decades of one maker
DRIFT_SPREADS = {0.0: 0.30, 0.04: 0.10, 0.15: 0.25, 0.45: 0.35}  # of a random walk, in one year
MOST_DRIFT_AHEAD = 0.2  # the largest spread stands for a jump, which need not come again


@dataclass(frozen=True)
class KindOfSpan:
    """Years of installation whose parts differ from all the others, by a normal amount."""

    probability: float
    mean: float
    spread: float


BAD_BATCH = KindOfSpan(0.48, 5.0, 1.7)  # most are ruled out at once: they would have failed already
NEW_DESIGN = KindOfSpan(0.22, 0.8, 1.4)  # in use from some year until today
FAR_WORSE = 9  # times the rate, which about halves a life that ends by wear-out
_LONGEST_BATCH, _SHORTEST_DESIGN, _VINTAGE, _DECADE = 10, 5, 5, 10  # years
# With fewer failures, two in like years pass for a batch, and chasing it wastes a programme's budget. So a span is
# given less credit. The model is conditional on the number of failures, which leaves the prior free to depend on it.
_FAILURES_FOR_FULL_CREDIT = 17


@dataclass(frozen=True)
class Spans:
    """Every span that the prior allows."""

    covers: BoolArray  # (span, cohort)
    probability: FloatArray
    mean: FloatArray
    spread: FloatArray
    is_design: BoolArray

    @classmethod
    def of(cls, cells: Cells) -> Spans:
        first, last = cells.year[:NEW].min(), cells.year[:NEW].max()
        batches = [(start, start + more) for start in range(first, last + 1) for more in range(_LONGEST_BATCH)]
        batches = [(start, end) for start, end in batches if end <= last and 2 * (end - start) < last - first]
        designs = [(start, np.inf) for start in range(first + _SHORTEST_DESIGN, last + 2 - _SHORTEST_DESIGN)]
        credit = min(cells.failures.sum() / _FAILURES_FOR_FULL_CREDIT, 1.0) ** 5
        rows = [
            (start, end, credit * kind.probability / len(spans), kind.mean, kind.spread)
            for kind, spans in ((BAD_BATCH, batches), (NEW_DESIGN, designs))
            for start, end in spans
        ]
        start, end, probability, mean, spread = np.reshape(rows, (-1, 5)).T
        return cls(
            (start[:, None] <= cells.year) & (cells.year <= end[:, None]), probability, mean, spread, np.isinf(end)
        )


def _indicators(keys: IntArray, known: BoolArray | bool = True) -> FloatArray:
    """As (cohort, distinct key)."""
    known = np.broadcast_to(known, keys.shape)
    return ((keys[:, None] == np.unique(keys[known])) & known[:, None]).astype(float)


def vintage_columns(cells: Cells) -> FloatArray:
    return _indicators(cells.year // _VINTAGE)


def maker_columns(cells: Cells, by_decade: bool = True) -> FloatArray:
    """One for each maker, and then one for each of its decades. A maker that is not named has no effect."""
    named = cells.maker != UNKNOWN
    decades = _indicators(cells.maker * 1000 + cells.year // _DECADE, named & by_decade)
    return np.hstack([_indicators(cells.maker, named), decades])


def drift_columns(cells: Cells) -> FloatArray:
    """As (period, step): a random walk with a spread of 1 a year, taken back from the last period."""
    gaps = np.diff(cells.edges[:-1] + cells.edges[1:]) / 2
    return -np.triu(np.ones((len(gaps) + 1, len(gaps)))) * np.sqrt(gaps)
