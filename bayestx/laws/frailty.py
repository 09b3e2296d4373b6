"""Gamma frailty: each unit's rate is multiplied by a gamma variable of mean 1, which integrates out.

`failures` has each unit's count. `expected` has, as (draw, unit), the failures expected of it if its multiplier were
1. `variance` is that of the multipliers, as a column of draws.
"""

from __future__ import annotations

import numpy as np

from bayestx.bands import FloatArray


def marginal_loglik(variance: FloatArray, failures: FloatArray, expected: FloatArray) -> FloatArray:
    """For each draw, what takes the place of −Σ expected in the log-likelihood. At variance 0 it is just that.

    The usual ratio of gamma functions is written as a product, which keeps its digits at small variances.
    """
    variance = np.where(variance == 0, 1e-100, variance)
    units_with_more = len(failures) - np.bincount(failures.astype(np.int64)).cumsum()  # than 0, 1, 2, … failures
    log_gamma_ratio = np.log1p(variance * np.arange(len(units_with_more))) @ units_with_more
    return log_gamma_ratio - ((1 / variance + failures) * np.log1p(variance * expected)).sum(axis=1)


def multiplier(variance: FloatArray, failures: FloatArray, expected: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The shape and the rate of the gamma law of each unit's multiplier, given its record. Their ratio is its mean."""
    return 1 / variance + failures, 1 / variance + expected
