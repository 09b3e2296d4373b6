"""Two kinds of unit, each with a Weibull life. The first begins to fail sooner; the second may in effect never fail."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes.libraries import pt
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Z90, Belief
from bayestx.bayes.problem import Tensor
from bayestx.laws import combined
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models.lifetime_model import SHAPE_AND_SCALE, Draws
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters, log_add, weibull_cumulative, weibull_log_hazard
from bayestx.models.tempered import Free, TemperedModel, shape_like_weibull

_TENTH = float(-np.log(0.9))  # the cumulative hazard at the B10 life
_SHARE = Free(0.0, 1.5, "odds")
_LOG_B10_RATIO = Free(0.0, 2.0, "half")  # the second's B10 life over the first's


def _kinds(parameters: Parameters) -> list[dict[str, Tensor]]:
    return [{"shape": parameters[f"{kind}shape"], "scale": parameters[f"{kind}scale"]} for kind in ("", "second_")]


def _log_survivors(parameters: Parameters, age: Tensor) -> list[Tensor]:
    shares = pt.log(parameters["share"]), pt.log1p(-parameters["share"])
    return [share - weibull_cumulative(kind, age) for share, kind in zip(shares, _kinds(parameters), strict=True)]


def _b10_lives(draws: Draws) -> list[FloatArray]:
    return [kind["scale"] * _TENTH ** (1 / kind["shape"]) for kind in _kinds(draws)]


class TwoWeibull(TemperedModel):
    name: ClassVar[str] = "two-weibull"
    parameters: ClassVar[Mapping[str, Parameter]] = {
        "share": Parameter("Share of the first kind", high=1.0),
        **SHAPE_AND_SCALE,
        "second_shape": Parameter("Second shape"),
        "second_scale": Parameter("Second scale", time_power=1),
    }

    def law(self, draws: Draws) -> Law:
        first, second = (Weibull.of(**kind) for kind in _kinds(draws))
        return combined.two_kinds(first, second, draws["share"])

    def wears_out(self, draws: Draws) -> BoolArray:
        return (np.maximum(draws["shape"], draws["second_shape"]) > 1).ravel()

    def priors(self, belief: Belief) -> dict[str, Free]:
        shape = shape_like_weibull(belief)
        return {"share": _SHARE, "shape": shape, "second_shape": shape, "log_b10_ratio": _LOG_B10_RATIO}

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        first, second = 1 / free["shape"], 1 / free["second_shape"]
        ratio = ops.exp(free["log_b10_ratio"]) * _TENTH ** (first - second)
        means = ops.exp(ops.gammaln(1 + first)), ratio * ops.exp(ops.gammaln(1 + second))
        scale = free["mean_life"] / (free["share"] * means[0] + (1 - free["share"]) * means[1])
        return {"scale": scale, "second_scale": scale * ratio}

    def model_draws(self, posterior: Posterior) -> dict[str, FloatArray]:
        first, second = _b10_lives(posterior.chains)
        return super().model_draws(posterior) | {"log_b10_ratio": np.log(second / first)}

    def in_order(self, values: dict[str, FloatArray]) -> dict[str, FloatArray]:
        if np.less_equal(*_b10_lives(values)).all():
            return values
        first, second = _kinds(values)
        return {"share": 1 - values["share"], **second, **{f"second_{name}": value for name, value in first.items()}}

    def describe_prior(self, belief: Belief) -> list[str]:
        low, high = _SHARE.at(np.array([-Z90, Z90]))
        ratio = np.exp(_LOG_B10_RATIO.at(np.array(Z90)))
        first = f"The first kind is probably {low:.0%} to {high:.0%} of the units"
        second = f"the second's B10 life up to {ratio:.0f} times the first's"
        return [*super().describe_prior(belief), f"{first}, and {second}"]

    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        return -log_add(*_log_survivors(parameters, age))

    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor:
        kinds = zip(_log_survivors(parameters, age), _kinds(parameters), strict=True)
        densities = [survivors + weibull_log_hazard(kind, age) for survivors, kind in kinds]
        return log_add(*densities) + self.cumulative(parameters, age)
