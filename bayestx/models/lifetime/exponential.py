"""No ageing: failures come at the constant rate 1 / scale."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pt
from bayestx.bayes.priors import Belief, Prior
from bayestx.bayes.problem import Tensor
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models.lifetime_model import SHAPE_AND_SCALE, Draws
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters
from bayestx.models.tempered import Free, TemperedModel


class Exponential(TemperedModel):
    name: ClassVar[str] = "exponential"
    statements: ClassVar[tuple[str, ...]] = ("mean_life", "annual_failures")
    parameters: ClassVar[Mapping[str, Parameter]] = {"scale": SHAPE_AND_SCALE["scale"]}

    def belief(self, prior: Prior, per_year: float = 1.0) -> Belief:
        return replace(Belief.of(prior, per_year=per_year), shape_mu=0.0, shape_sigma=0.0)

    def describe_prior(self, belief: Belief) -> list[str]:
        return ["The failure rate is constant", *super().describe_prior(belief)[1:]]

    def law(self, draws: Draws) -> Law:
        return Weibull.of(1.0, draws["scale"])

    def weibull_shape(self, draws: Draws) -> FloatArray:
        return np.ones_like(draws["scale"])

    def priors(self, belief: Belief) -> dict[str, Free]:
        return {}

    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        return {"scale": free["mean_life"]}

    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        return age / parameters["scale"]

    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor:
        return -pt.log(parameters["scale"])
