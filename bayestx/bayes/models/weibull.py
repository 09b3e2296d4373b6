"""The Weibull, with two parameters and with three."""

from __future__ import annotations

import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.models.parts import Data, Tensor, log_failing, observe, scale_parameter, shape_parameter
from bayestx.bayes.priors import scale_belief


def weibull2(data: Data) -> None:
    shape = shape_parameter(data)
    power = pt.exp(shape * data["age"])
    log_scale = scale_parameter(data, shape, pt.log(pt.sum(data["guide"] * power)))
    # H(t) = rate·t**shape. The powers of the ages, which take the time, serve the guess and the likelihood alike.
    log_rate = -shape * log_scale
    within = pt.exp(log_rate) * (pt.exp(shape * data["upper"]) - pt.exp(shape * data["lower"]))
    pm.Potential(
        "likelihood",
        pt.sum(data["failure_count"] * (pt.log(shape) + log_rate + (shape - 1) * data["failure"]))
        - pt.exp(log_rate) * pt.sum(data["weight"] * power)
        + pt.sum(data["interval_count"] * log_failing(within)),
    )


def weibull3(data: Data) -> None:
    shape = shape_parameter(data)
    place = pm.Uniform("location_place", 0, 1)
    location = pm.Deterministic("location", data["location_low"] + place * (data["location_high"] - data["location_low"]))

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
