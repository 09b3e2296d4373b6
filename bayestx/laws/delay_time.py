"""Christer's delay time: a defect arises, and fails after a delay unless an inspection finds it first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bayestx.bands import FloatArray
from bayestx.laws.law import Rows


def waiting(run: ArrayLike, warning_time: ArrayLike) -> FloatArray:
    """Of the defects that give warning and arise at a rate of 1: how many have not yet failed after a run so long."""
    return np.multiply(warning_time, -np.expm1(-np.divide(run, warning_time)))


@dataclass(frozen=True)
class DelayTime(Rows):
    """Each is a column of draws. A delay is exponential, but for the sudden defects, which have none."""

    defect_rate: FloatArray
    warning_time: FloatArray  # the mean delay
    sudden_share: FloatArray

    def failing_share(self, interval: ArrayLike) -> FloatArray:
        """Of the defects, with an inspection at this interval, which may be infinite."""
        return 1 - (1 - self.sudden_share) * exprel(-np.divide(interval, self.warning_time))
