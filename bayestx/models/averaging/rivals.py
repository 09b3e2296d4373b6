"""The laws that are weighed against each other, all under the same prior."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from bayestx.bayes.priors import Belief
from bayestx.bayes.problem import Tensor
from bayestx.laws.law import Law
from bayestx.models.lifetime import bathtub, causes, exponential, gamma, lognormal, two_weibull, weibull2
from bayestx.models.lifetime_model import SHAPE_AND_SCALE, Draws
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters, weibull_cumulative, weibull_log_hazard
from bayestx.models.tempered import Free, TemperedModel, shape_like_weibull
from bayestx.records.dataset import Records
from bayestx.records.kinds.histories import Histories


class WeibullRival(TemperedModel):
    """`weibull2` on the same footing as its rivals, for the sake of its evidence."""

    name: ClassVar[str] = "weibull2"
    cumulative, log_hazard = staticmethod(weibull_cumulative), staticmethod(weibull_log_hazard)

    def law(self, draws: Draws) -> Law:
        return weibull2.Weibull2().law(draws)

    def priors(self, belief: Belief) -> dict[str, Free]:
        return {"shape": shape_like_weibull(belief)}

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        return {"scale": free["mean_life"] * ops.exp(-ops.gammaln(1 + 1 / free["shape"]))}


class BathtubRival(TemperedModel):
    """`bathtub` on that footing. Its prior is on the mean life from both causes, and on how they share the failures."""

    name: ClassVar[str] = bathtub.Bathtub.name
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {"random_rate": causes.RANDOM_RATE}
    cumulative, log_hazard = staticmethod(bathtub.cumulative), staticmethod(bathtub.log_hazard)

    def law(self, draws: Draws) -> Law:
        return bathtub.Bathtub().law(draws)

    def priors(self, belief: Belief) -> dict[str, Free]:
        ageing = shape_like_weibull(belief) if belief.prior.shape else Free(np.log(4.0), belief.shape_sigma * 0.8)
        return {"shape": ageing, "random_hazard": Free(np.log(0.5), 1.5)}  # that is cumulative, at the ageing scale

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        ageing_mean = ops.exp(ops.gammaln(1 + 1 / free["shape"]))
        # The mean if ageing struck at its own mean, which is near enough for a prior.
        mean = (1 - ops.exp(-free["random_hazard"] * ageing_mean)) / free["random_hazard"]
        scale = free["mean_life"] / mean
        return {"scale": scale, "random_rate": free["random_hazard"] / scale}


FEWEST_FAILURES = 10  # fewer cannot tell laws apart, and the Weibull then decides best
WEIBULL, BATHTUB = WeibullRival(), BathtubRival()

# With its weight before the data. Saved fits name a law by its place here, so a new one goes last.
LAWS: tuple[tuple[TemperedModel, float], ...] = (
    (WEIBULL, 0.55),
    (exponential.Exponential(), 0.15),
    (lognormal.LogNormalModel(), 0.05),
    (gamma.GammaModel(), 0.05),
    (BATHTUB, 0.1),
    (two_weibull.TwoWeibull(), 0.1),
)


def has_repairs(records: Records) -> bool:
    """A repaired unit keeps its kind, so its stretches of service are no separate lives of a mixture."""
    return isinstance(records, Histories) and records.after_failures()[1] > 0
