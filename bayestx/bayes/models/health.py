"""Failure rate against health index, positive and rising in every draw."""

from __future__ import annotations

import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.models.parts import Data, Tensor
from bayestx.bayes.problems import HEALTH_BEND_SIGMA, HEALTH_RATIO_SHAPE


def health_rate(data: Data) -> None:
    average = pt.exp(data["level_mu"] + data["level_sigma"] * pm.Normal("level_score"))
    bend = pm.Deterministic("bend", data["bend_mu"] + HEALTH_BEND_SIGMA * pm.Normal("bend_score"))
    rise = pt.expm1(pm.Gamma("log_ratio", HEALTH_RATIO_SHAPE, data["ratio_rate"]))  # bad / good − 1
    curved = pt.switch(pt.abs(bend) < 1e-9, 1e-9, bend)

    def relative(index: Tensor) -> Tensor:
        return 1 + rise * pt.expm1(curved * index) / pt.expm1(curved)

    good = pm.Deterministic("rate_good", average / relative(0.5))
    pm.Deterministic("rate_average", average)
    pm.Deterministic("rate_bad", good * (1 + rise))
    rate = good * relative(data["index"])
    pm.Potential("likelihood", pt.sum(data["failures"] * pt.log(rate) - rate * data["years"]))
