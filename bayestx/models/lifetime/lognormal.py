"""The logarithm of life is normal. The hazard rises and then falls, as for fatigue and some insulation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import Belief
from bayestx.bayes.problem import Tensor
from bayestx.laws.law import Law
from bayestx.laws.lognormal import LogNormal
from bayestx.models.lifetime_model import Draws
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters
from bayestx.models.tempered import Free, TemperedModel, shape_like_weibull


def _score(parameters: Parameters, age: Tensor) -> Tensor:
    return pt.log(pt.switch(pt.gt(age, 0), age, parameters["median"]) / parameters["median"]) / parameters["sigma"]


class LogNormalModel(TemperedModel):
    name: ClassVar[str] = "lognormal"
    parameters: ClassVar[Mapping[str, Parameter]] = {
        "sigma": Parameter("Sigma"),
        "median": Parameter("Median life", time_power=1),
    }

    def law(self, draws: Draws) -> Law:
        return LogNormal.of(draws["sigma"], draws["median"])

    def weibull_shape(self, draws: Draws) -> FloatArray:
        return 1 / draws["sigma"]

    def priors(self, belief: Belief) -> dict[str, Free]:
        return {"sigma": shape_like_weibull(belief, -1)}

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        return {"median": free["mean_life"] * ops.exp(-(free["sigma"] ** 2) / 2)}

    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        return pt.switch(pt.gt(age, 0), -pm.logcdf(pm.Normal.dist(), -_score(parameters, age)), 0.0)

    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor:
        density = pm.logp(pm.Normal.dist(), _score(parameters, age)) - pt.log(age * parameters["sigma"])
        return density + self.cumulative(parameters, age)
