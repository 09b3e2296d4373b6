"""What the records show of failed parts: the share that is replaced, and what repairing the rest achieves."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from bayestx.bands import FloatArray
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import column
from bayestx.laws.maintained import AfterFailure
from bayestx.records.histories import FAILURE


def replaced_share(fit: GroupFit, draws: int) -> FloatArray:
    """A column of draws under Jeffreys's prior. Where the records show only one outcome, that is the practice.

    Lifetimes end at their failure. A history with no failures yet is taken to be repaired.
    """
    if not (fit.model.repairable and fit.history):
        return np.ones((draws, 1))
    replaced, repaired = fit.history.after_failures()
    if not (replaced and repaired):
        return np.full((draws, 1), float(fit.history.failures > 0 and not repaired))
    if draws == 1:
        return column(replaced / (replaced + repaired))
    quantiles = (fit.rng("replaced share").permutation(draws) + 0.5) / draws
    return column(betaincinv(replaced + 0.5, repaired + 0.5, quantiles))


def after_failure(fit: GroupFit, parameters: Mapping[str, ArrayLike]) -> AfterFailure:
    """For these draws, or for a classical fit's values. A repair whose effect the history cannot show has none."""
    draws = np.size(next(iter(parameters.values())))
    known = fit.given or (fit.history is not None and fit.history.followed(FAILURE))
    effect = column(parameters.get("repair_effect", 0.0) if known else 0.0) + np.zeros((draws, 1))
    return AfterFailure(effect, replaced_share(fit, draws), fit.age_model.rule == "kijima2")
