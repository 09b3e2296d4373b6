"""Failure rate against health index, where 0 is best and 1 is worst. Rates are per year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bayestx.bands import FloatArray
from bayestx.laws.law import column

BROWN_RATES = (0.0075, 0.04, 0.14)  # good, average and bad condition: Durán et al. (2015), Table 7, after Brown (2004)


def worn_share(index: ArrayLike, bend: ArrayLike) -> FloatArray:
    """expm1(bend·index) / expm1(bend), which is the index itself where the curve is straight."""
    return np.multiply(index, exprel(np.multiply(bend, index))) / exprel(bend)


@dataclass(frozen=True)
class HealthRate:
    """Brown's A·exp(B·h) + C, written so that it is positive and rising, and exists for a straight line too."""

    good: FloatArray
    bad: FloatArray
    bend: FloatArray

    @classmethod
    def through(cls, good: ArrayLike, average: ArrayLike, bad: ArrayLike) -> HealthRate:
        """The curve through the rates at index 0, 0.5 and 1."""
        first, middle, last = column(good), column(average), column(bad)
        return cls(first, last, 2 * np.log((last - middle) / (middle - first)))

    def __call__(self, index: ArrayLike) -> FloatArray:
        return self.good + (self.bad - self.good) * worn_share(index, self.bend)
