"""The laws that are weighed against each other, all under the same prior."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from bayestx.bayes.libraries import pt
from bayestx.bayes.priors import Belief
from bayestx.bayes.problem import Tensor
from bayestx.laws import combined
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models import bathtub, exponential, gamma, lognormal, two_weibull
from bayestx.models.lifetime import SHAPE_AND_SCALE, Draws
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters, log_add, weibull_cumulative, weibull_log_hazard
from bayestx.models.tempered import Free, TemperedModel, shape_like_weibull
from bayestx.records.dataset import Records
from bayestx.records.histories import Histories


class PlainWeibull(TemperedModel):
    """`weibull2` on the same footing as its rivals, for the sake of its evidence."""

    name: ClassVar[str] = "weibull2"

    def law(self, draws: Draws) -> Law:
        return Weibull.of(draws["shape"], draws["scale"])

    def priors(self, belief: Belief) -> dict[str, Free]:
        return {"shape": shape_like_weibull(belief)}

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        return {"scale": free["mean_life"] * ops.exp(-ops.gammaln(1 + 1 / free["shape"]))}

    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        return weibull_cumulative(parameters, age)

    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor:
        return weibull_log_hazard(parameters, age)


class RandomAndAgeing(TemperedModel):
    """The law of `bathtub`. Its prior is on the mean life from both causes, and on how they share the failures."""

    name: ClassVar[str] = bathtub.MODEL.name
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {"random_rate": Parameter("Random rate", -1)}

    def law(self, draws: Draws) -> Law:
        return combined.bathtub(Weibull.of(draws["shape"], draws["scale"]), draws["random_rate"])

    def priors(self, belief: Belief) -> dict[str, Free]:
        ageing = shape_like_weibull(belief) if belief.prior.shape else Free(np.log(4.0), belief.shape_sigma * 0.8)
        return {"shape": ageing, "random_hazard": Free(np.log(0.5), 1.5)}  # that is cumulative, at the ageing scale

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        ageing_mean = ops.exp(ops.gammaln(1 + 1 / free["shape"]))
        # The mean if ageing struck at its own mean, which is near enough for a prior.
        mean = (1 - ops.exp(-free["random_hazard"] * ageing_mean)) / free["random_hazard"]
        scale = free["mean_life"] / mean
        return {"scale": scale, "random_rate": free["random_hazard"] / scale}

    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        return weibull_cumulative(parameters, age) + parameters["random_rate"] * age

    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor:
        return log_add(weibull_log_hazard(parameters, age), pt.log(parameters["random_rate"]))


FEWEST_FAILURES = 10  # fewer cannot tell laws apart, and the Weibull then decides best
WEIBULL, BATHTUB = PlainWeibull(), RandomAndAgeing()

# With its weight before the data. Saved fits name a law by its place here, so a new one goes last.
LAWS: tuple[tuple[TemperedModel, float], ...] = (
    (WEIBULL, 0.55),
    (exponential.MODEL, 0.15),
    (lognormal.MODEL, 0.05),
    (gamma.MODEL, 0.05),
    (BATHTUB, 0.1),
    (two_weibull.MODEL, 0.1),
)


def has_repairs(records: Records) -> bool:
    """A repaired unit keeps its kind, so its stretches of service are no separate lives of a mixture."""
    return isinstance(records, Histories) and records.after_failures()[1] > 0
