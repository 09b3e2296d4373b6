"""Pieces of the twins that the samplers take. Ages are logarithms of a share of the oldest age, as in `Terms`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import log_shape_at, scale_belief, scale_guess, unfailed_prior
from bayestx.bayes.problem import Data, Tensor
from bayestx.classical.likelihood import Terms

_NO_AGE = -700.0  # a log age that stands for age 0, whose logarithm has no gradient


@dataclass(frozen=True)
class Spread:
    """The log-normal prior of how much groups, levels or units differ."""

    median: float
    sigma: float  # of the logarithm

    def at(self, score: FloatArray) -> FloatArray:
        return self.median * np.exp(self.sigma * score)

    def readable(self, name: str) -> Tensor:
        return pm.LogNormal(name, np.log(self.median), self.sigma)

    def in_twin(self, name: str, size: int | None = None) -> Tensor:
        return pm.Deterministic(name, self.median * pt.exp(self.sigma * pm.Normal(f"{name}_score", shape=size)))


def padded(values: FloatArray, filler: float = 0.0) -> FloatArray:
    """With one more entry, of weight 0, since compiled sums do not all take empty arrays."""
    return np.append(np.maximum(values, _NO_AGE), filler)


def sums(terms: Terms) -> dict[str, Any]:
    return {
        "failure": padded(terms.failure),
        "failure_count": padded(terms.failure_count),
        "age": terms.age,
        "weight": terms.weight,
        "guide": terms.guide,
        "lower": padded(terms.lower, -1.0),
        "upper": padded(terms.upper),
        "interval_count": padded(terms.interval_count),
        "failures": terms.failures,
        "log_time": terms.log_exposure(1.0).item(),
    }


def normal_logp(value: Tensor, mean: Tensor, precision: Tensor) -> Tensor:
    return (pt.log(precision) - precision * (value - mean) ** 2) / 2


def log_failing(hazard: Tensor) -> Tensor:
    return pt.log(-pt.expm1(-(hazard + 1e-300)))


def shape_parameter(data: Data) -> Tensor:
    score = pm.Normal("shape_score")
    return pm.Deterministic("shape", data["shape_floor"] + pt.exp(log_shape_at(data, score)))


def scale_parameter(data: Data, shape: Tensor, log_exposure: Tensor, belief: Any = None) -> Tensor:
    """The log scale under its normal prior, sampled as a deviation from `scale_guess`."""
    belief = belief or scale_belief(data, shape, log_exposure - data["log_time"], pt.gammaln)
    centre, spread = scale_guess(belief, shape, log_exposure, data["failures"], pt.log)
    log_scale = centre + spread * pm.Flat("scale_deviation")
    unfailed = unfailed_prior(data, log_exposure - shape * log_scale)
    pm.Potential("scale_prior", normal_logp(log_scale, *belief) + unfailed + pt.log(spread))
    pm.Deterministic("scale", pt.exp(log_scale))
    return log_scale


def likelihood(data: Data, cumulative: Callable[[Tensor], Tensor], log_hazard: Tensor) -> None:
    """The likelihood of failures, exits, entries and intervals. `log_hazard` is taken at the failures."""
    within = cumulative(data["upper"]) - cumulative(data["lower"])
    pm.Potential(
        "likelihood",
        pt.sum(data["failure_count"] * log_hazard)
        - pt.sum(data["weight"] * cumulative(data["age"]))
        + pt.sum(data["interval_count"] * log_failing(within)),
    )
