"""The gamma law. With a shape above 1 the hazard rises, and then levels off."""

from __future__ import annotations

from typing import Any, ClassVar

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pt
from bayestx.bayes.priors import Belief
from bayestx.bayes.problem import Tensor
from bayestx.laws.gamma import SHAPE_POWER, Gamma
from bayestx.laws.law import Law
from bayestx.models.lifetime_model import Draws
from bayestx.models.readable import Parameters
from bayestx.models.tempered import Free, TemperedModel, shape_like_weibull


class GammaModel(TemperedModel):
    name: ClassVar[str] = "gamma"

    def law(self, draws: Draws) -> Law:
        return Gamma.of(draws["shape"], draws["scale"])

    def weibull_shape(self, draws: Draws) -> FloatArray:
        return draws["shape"] ** (1 / SHAPE_POWER)

    def priors(self, belief: Belief) -> dict[str, Free]:
        return {"shape": shape_like_weibull(belief, SHAPE_POWER)}

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        return {"scale": free["mean_life"] / free["shape"]}

    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        stages = pt.switch(pt.gt(age, 0), age, parameters["scale"]) / parameters["scale"]
        return pt.switch(pt.gt(age, 0), -pt.log(pt.gammaincc(parameters["shape"], stages)), 0.0)

    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor:
        shape, scale = parameters["shape"], parameters["scale"]
        density = (shape - 1) * pt.log(age / scale) - age / scale - pt.gammaln(shape) - pt.log(scale)
        return density + self.cumulative(parameters, age)
