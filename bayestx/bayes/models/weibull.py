"""The Weibull, with two parameters and with three."""

from __future__ import annotations

import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.models.parts import Data, Tensor, observe, scale_parameter, shape_parameter
from bayestx.bayes.priors import scale_belief, unfailed_prior


def weibull2_plain(data: Data) -> None:
    """The usual case, with no intervals and no stated life. It compiles and samples in half the time of `weibull2`."""
    log_shape = data["shape_mu"] + data["shape_sigma"] * pm.Normal("shape_score")
    shape = pm.Deterministic("shape", pt.exp(log_shape))
    log_exposure = pt.log(pt.sum(data["weight"] * pt.exp(shape * data["age"])))
    # The number of failures expected is almost independent of the shape, so it is sampled in place of the scale.
    log_expected = data["log_seen"] + data["seen_spread"] * pm.Flat("expected_deviation")
    log_scale = (log_exposure - log_expected) / shape
    pm.Deterministic("scale", pt.exp(log_scale))
    unfailed = unfailed_prior(data, log_shape, log_expected)
    pm.Potential("scale_prior", -0.5 * data["scale_precision"] * log_scale**2 + unfailed - log_shape)
    log_hazards = data["failures"] * (log_shape + log_expected - log_exposure) + (shape - 1) * data["failure_sum"]
    pm.Potential("likelihood", log_hazards - pt.exp(log_expected))


def weibull2(data: Data) -> None:
    shape = shape_parameter(data)
    log_scale = scale_parameter(data, shape, pt.log(pt.sum(data["guide"] * pt.exp(shape * data["age"]))))
    log_rate = -shape * log_scale
    observe(
        data,
        lambda age: pt.exp(log_rate) * pt.exp(shape * age),
        pt.log(shape) + log_rate + (shape - 1) * data["failure"],
    )


def weibull3(data: Data) -> None:
    shape = shape_parameter(data)
    place = pm.Uniform("location_place", 0, 1)
    location = pm.Deterministic(
        "location", data["location_low"] + place * (data["location_high"] - data["location_low"])
    )

    def log_worn(log_age: Tensor) -> Tensor:
        worn = pt.exp(log_age) - location
        counts = (worn > 0) & (log_age > -600)
        return pt.switch(counts, pt.log(pt.switch(counts, worn, 1.0)), -700.0)

    log_exposure = pt.log(pt.sum(data["guide"] * pt.exp(shape * log_worn(data["age"]))))
    # A stated mean life includes the failure-free period: the rest of it is what shape and scale must supply.
    life = pt.exp(data["life_mu"])
    rest = pt.maximum(life - location, 0.05 * life)
    stated = {"life_mu": pt.log(rest), "life_precision": data["life_precision"] * (rest / life) ** 2}
    belief = scale_belief({**data, **stated}, shape, log_exposure - data["log_time"], pt.gammaln)
    log_scale = scale_parameter(data, shape, log_exposure, belief)
    observe(
        data,
        lambda log_age: pt.exp(shape * (log_worn(log_age) - log_scale)),
        pt.log(shape) - shape * log_scale + (shape - 1) * log_worn(data["failure"]),
    )
