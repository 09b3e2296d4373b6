"""Hazards that add: Weibull ageing, a constant random rate and, if wanted, early failures.

"Bathtub" always means this law. `auto` weighs it too, without early failures and under the prior of its rivals.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import Belief, rate_prior
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.classical.likelihood import Terms
from bayestx.errors import InputError
from bayestx.laws import combined
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models import readable, twins
from bayestx.models.lifetime import causes
from bayestx.models.lifetime_model import LIFE_STATEMENTS, SHAPE_AND_SCALE, Draws, LifetimeModel
from bayestx.models.model import Model, Parameter
from bayestx.models.readable import Parameters, one_row_a_unit, weibull_cumulative, weibull_log_hazard
from bayestx.records.dataset import Records
from bayestx.records.kinds.lifetimes import CAUSES, UNKNOWN_CAUSE, Lifetimes

# Unless they are stated, these shares of the observed failure rate are expected, within a factor of about 12.
_RANDOM_SHARE, _EARLY_SHARE, _LOG_SPREAD = 0.3, 0.1, 1.5
_EARLY_SHAPE = (3, 3)  # the two parameters of its beta prior


def _log_rate_priors(lives: Lifetimes, belief: Belief) -> dict[str, float]:
    """For the logs of the random and the early cumulative hazard at the oldest age."""
    crude = math.log(lives.failures + 0.5) - Terms.of(lives).log_exposure(1.0).item()
    mu, precision = belief.normal(belief.prior.random_rate, 1 / lives.oldest)
    if not precision:
        mu, precision = crude + math.log(_RANDOM_SHARE), _LOG_SPREAD**-2
    priors = {"random_mu": mu, "random_precision": precision, "early_mu": crude + math.log(_EARLY_SHARE)}
    return {name: round(value, 9) for name, value in priors.items()}


def _each_cause(parameters: Parameters) -> dict[str, Parameters]:
    each = {"ageing": parameters, "random": {"shape": 1.0, "scale": 1 / parameters["random_rate"]}}
    if "early_shape" in parameters:
        each["early"] = {"shape": parameters["early_shape"], "scale": parameters["early_scale"]}
    return each


def cumulative(parameters: Parameters, age: Tensor) -> Tensor:
    return sum(weibull_cumulative(cause, age) for cause in _each_cause(parameters).values())


def log_hazard(parameters: Parameters, age: Tensor, cause: IntArray | int = UNKNOWN_CAUSE) -> Tensor:
    """Of the cause that each failure had, or of all together where that is unknown."""
    hazards = [
        causes.could_be(cause, name) * pt.exp(weibull_log_hazard(weibull, age))
        for name, weibull in _each_cause(parameters).items()
    ]
    return pt.log(sum(hazards) + 1e-300)


@dataclass(frozen=True)
class Bathtub(LifetimeModel):
    name: ClassVar[str] = "bathtub"
    several_causes: ClassVar[bool] = True
    statements: ClassVar[tuple[str, ...]] = (*LIFE_STATEMENTS, "random_rate")
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {
        "random_rate": causes.RANDOM_RATE,
        "early_shape": Parameter("Early shape", required=False),
        "early_scale": Parameter("Early scale", time_power=1, required=False),
    }

    early_failures: bool = False  # they also get a term when the records name any

    def with_early_failures(self) -> Model:
        return Bathtub(early_failures=True)

    def completed(self, chains: dict[str, FloatArray]) -> dict[str, FloatArray]:
        if ("early_shape" in chains) != ("early_scale" in chains):
            raise InputError("Early failures need both early_shape and early_scale. Give both, or neither.")
        return chains

    def law(self, draws: Draws) -> Law:
        early = Weibull.of(draws["early_shape"], draws["early_scale"]) if "early_shape" in draws else None
        return combined.bathtub(Weibull.of(draws["shape"], draws["scale"]), draws["random_rate"], early)

    def add_variables(self, records: Records, belief: Belief) -> None:
        lives = one_row_a_unit(self.lives(records))
        priors, log_oldest = _log_rate_priors(lives, belief), math.log(lives.oldest)
        parameters = causes.ageing_priors(lives, belief)
        parameters["random_rate"] = pm.LogNormal(
            "random_rate", priors["random_mu"] - log_oldest, priors["random_precision"] ** -0.5
        )
        if self.early_failures or causes.names_early_failures(lives):
            parameters["early_shape"] = early_shape = pm.Beta("early_shape", *_EARLY_SHAPE)
            parameters["early_scale"] = pm.LogNormal(
                "early_scale", log_oldest - priors["early_mu"] / early_shape, _LOG_SPREAD / early_shape
            )
        readable.annual_failures_prior(belief, lives, partial(cumulative, parameters))
        readable.observe(lives, parameters, cumulative, partial(log_hazard, cause=lives.cause), self.law)

    def problem(self, records: Records, belief: Belief) -> Problem:
        lives = self.lives(records)
        terms, early = Terms.of(lives), self.early_failures or causes.names_early_failures(lives)
        data = causes.twin_data(terms, belief) | _log_rate_priors(lives, belief)
        structure = f"{self.name}-early" if early else self.name
        return Problem(structure, partial(_twin, early=early), data, terms.reference, self.time_powers)


def _twin(data: Data, early: bool) -> None:
    """The data fix the total of expected failures well and its split badly, so those are sampled."""
    shape = twins.shape_parameter(data)
    seen = data["failures"] + 0.5
    log_total = pt.log(seen) + pm.Flat("total_deviation") / pt.sqrt(seen)
    odds = [0.0, pm.Flat("random_odds"), *([pm.Flat("early_odds")] if early else [])]
    log_sum = pt.log(sum(pt.exp(value) for value in odds))
    shapes = [shape, 1.0]
    if early:
        shapes.append(pm.Deterministic("early_shape", pm.Beta("early_form", *_EARLY_SHAPE)))
    # Each cause has H(t) = exp(level)·t**shape.
    levels = [
        log_total + value - log_sum - pt.log(pt.sum(data["guide"] * pt.exp(k * data["age"])))
        for value, k in zip(odds, shapes, strict=True)
    ]
    log_scale = -levels[0] / shape
    pm.Deterministic("scale", pt.exp(log_scale))
    pm.Deterministic("random_rate", pt.exp(levels[1]))
    prior = causes.twin_ageing_prior(data, shape, log_scale) - pt.log(shape)
    prior += rate_prior(data, log_total - data["log_time"])
    prior += twins.normal_logp(levels[1], data["random_mu"], data["random_precision"])
    if early:
        pm.Deterministic("early_scale", pt.exp(pt.minimum(-levels[2] / shapes[2], 400.0)))
        prior += twins.normal_logp(levels[2], data["early_mu"], _LOG_SPREAD**-2)
    pm.Potential("prior", prior)

    parts = list(zip(levels, shapes, strict=True))
    hazard = sum(
        data[f"maybe_{name}"] * k * pt.exp(level + (k - 1) * data["failure"])
        for name, (level, k) in zip(CAUSES, parts, strict=False)
    )
    twins.likelihood(data, lambda age: sum(pt.exp(level + k * age) for level, k in parts), pt.log(hazard + 1e-300))
