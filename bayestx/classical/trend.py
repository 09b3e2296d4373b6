"""Whether the failures of one repairable system come faster or slower as it ages."""

from __future__ import annotations

import numpy as np
from scipy import special

from bayestx.errors import NoEstimateError
from bayestx.records.kinds.histories import Histories

FEWEST_FAILURES = 4  # below this the normal approximation does not hold


def laplace_test(history: Histories) -> tuple[float, float]:
    """Laplace's statistic, which is positive where failures gather late, and its two-sided p-value.

    With a constant rate, failures are uniform over the time that was watched. Each life between overhauls is one such
    window. A failure that closes its window is fixed by that, and is left out.
    """
    life = history.head
    ends = np.zeros(len(life))
    np.maximum.at(ends, life, history.end)
    begin, end = history.watched_from, ends[life]
    inside = history.failed & (history.end < end)
    if inside.sum() < FEWEST_FAILURES:
        raise NoEstimateError(f"it needs {FEWEST_FAILURES} failures before the end of the records")
    lateness = (history.end - (begin + end) / 2)[inside].sum()
    statistic = float(lateness / np.sqrt(((end - begin)[inside] ** 2).sum() / 12))
    return statistic, float(special.erfc(abs(statistic) / np.sqrt(2)))
