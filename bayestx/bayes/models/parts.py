"""Pieces that the lifetime models share. Ages are logarithms of a share of the oldest age, as in `Terms`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.priors import scale_belief, scale_guess, unfailed_prior

Tensor = Any
Data = Mapping[str, Tensor]


def normal_logp(value: Tensor, mean: Tensor, precision: Tensor) -> Tensor:
    return (pt.log(precision) - precision * (value - mean) ** 2) / 2


def log_failing(hazard: Tensor) -> Tensor:
    return pt.log(-pt.expm1(-(hazard + 1e-300)))


def shape_parameter(data: Data) -> Tensor:
    score = pm.Normal("shape_score")
    return pm.Deterministic("shape", data["shape_floor"] + pt.exp(data["shape_mu"] + data["shape_sigma"] * score))


def scale_parameter(data: Data, shape: Tensor, log_exposure: Tensor, belief: Any = None) -> Tensor:
    """The log scale under its normal prior, sampled as a deviation from `scale_guess`."""
    belief = belief or scale_belief(data, shape, log_exposure - data["log_time"], pt.gammaln)
    centre, spread = scale_guess(belief, shape, log_exposure, data["failures"], pt.log)
    log_scale = centre + spread * pm.Flat("scale_deviation")
    unfailed = unfailed_prior(data, pt.log(shape), log_exposure - shape * log_scale)
    pm.Potential("scale_prior", normal_logp(log_scale, *belief) + unfailed + pt.log(spread))
    pm.Deterministic("scale", pt.exp(log_scale))
    return log_scale


def observe(data: Data, cumulative: Callable[[Tensor], Tensor], log_hazard: Tensor) -> None:
    """The likelihood of failures, exits, entries and intervals. `log_hazard` is taken at the failures."""
    within = cumulative(data["upper"]) - cumulative(data["lower"])
    pm.Potential(
        "likelihood",
        pt.sum(data["failure_count"] * log_hazard)
        - pt.sum(data["weight"] * cumulative(data["age"]))
        + pt.sum(data["interval_count"] * log_failing(within)),
    )
