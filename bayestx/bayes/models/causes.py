"""Several causes of failure. `maybe_CAUSE` is 0 for a failure that is known to have had another cause."""

from __future__ import annotations

import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.models.parts import Data, Tensor, normal_logp, observe, shape_parameter
from bayestx.bayes.priors import scale_belief
from bayestx.records.lifetimes import CAUSES


def log_add(a: Tensor, b: Tensor) -> Tensor:
    return b + pt.softplus(a - b)


def _ageing_prior(data: Data, shape: Tensor, log_scale: Tensor) -> Tensor:
    return normal_logp(log_scale, *scale_belief({**data, "rate_precision": 0.0}, shape, 0.0, pt.gammaln))


def _fleet_rate_prior(data: Data, log_expected: Tensor) -> Tensor:
    """A stated share of the fleet that fails a year is about all causes together."""
    return -data["rate_precision"] * (log_expected - data["log_time"] - data["rate_mu"]) ** 2 / 2


def bathtub(data: Data, early: bool) -> None:
    """Hazards that add. The data fix the total of expected failures well and its split badly, so those are sampled."""
    shape = shape_parameter(data)
    seen = data["failures"] + 0.5
    log_total = pt.log(seen) + pm.Flat("total_deviation") / pt.sqrt(seen)
    odds = [0.0, pm.Flat("random_odds"), *([pm.Flat("early_odds")] if early else [])]
    log_sum = pt.log(sum(pt.exp(value) for value in odds))
    shapes = [shape, 1.0]
    if early:
        shapes.append(pm.Deterministic("early_shape", pm.Beta("early_form", 3, 3)))
    # Each cause has H(t) = exp(level)·t**shape.
    levels = [
        log_total + value - log_sum - pt.log(pt.sum(data["guide"] * pt.exp(k * data["age"])))
        for value, k in zip(odds, shapes, strict=True)
    ]
    log_scale = -levels[0] / shape
    pm.Deterministic("scale", pt.exp(log_scale))
    pm.Deterministic("random_rate", pt.exp(levels[1]))
    prior = _ageing_prior(data, shape, log_scale) - pt.log(shape) + _fleet_rate_prior(data, log_total)
    prior += normal_logp(levels[1], data["random_mu"], data["random_precision"])
    if early:
        pm.Deterministic("early_scale", pt.exp(pt.minimum(-levels[2] / shapes[2], 400.0)))
        prior += normal_logp(levels[2], data["early_mu"], 1.5**-2)
    pm.Potential("prior", prior)

    causes = list(zip(levels, shapes, strict=True))
    hazard = sum(
        data[f"maybe_{name}"] * k * pt.exp(level + (k - 1) * data["failure"])
        for name, (level, k) in zip(CAUSES, causes, strict=False)
    )
    observe(data, lambda age: sum(pt.exp(level + k * age) for level, k in causes), pt.log(hazard + 1e-300))


def mixture(data: Data) -> None:
    """A share of the units has an exponential life, and the rest a Weibull one."""
    shape = shape_parameter(data)
    log_scale, log_rate = pm.Flat("log_scale"), pm.Flat("log_rate")
    share = pm.Deterministic("random_share", pm.Beta("share", data["share_a"], data["share_b"]))
    pm.Deterministic("scale", pt.exp(log_scale))
    pm.Deterministic("random_rate", pt.exp(log_rate))

    def log_survivors(age: Tensor) -> tuple[Tensor, Tensor]:
        worn = pt.exp(pt.minimum(shape * (age - log_scale), 8.0))  # beyond this no unit is left, in floating point
        return pt.log1p(-share) - worn, pt.log(share) - pt.exp(log_rate + age)

    def cumulative(age: Tensor) -> Tensor:
        return -log_add(*log_survivors(age))

    # Unless it is stated, the random life is expected near the ageing scale, as Reddy et al. have it.
    random_mu = data["random_mu"] - (1 - data["random_stated"]) * log_scale
    log_expected = pt.log(pt.sum(data["guide"] * cumulative(data["age"])) + 1e-12)
    pm.Potential(
        "prior",
        _ageing_prior(data, shape, log_scale)
        + normal_logp(log_rate, random_mu, data["random_precision"])
        + _fleet_rate_prior(data, log_expected),
    )
    ageing, random = log_survivors(data["failure"])
    ageing += pt.log(shape) - log_scale + (shape - 1) * (data["failure"] - log_scale)
    ruled_out = [1e4 * (1 - data[f"maybe_{name}"]) for name in CAUSES]
    density = log_add(ageing - ruled_out[0], random + log_rate - ruled_out[1])
    observe(data, cumulative, density + cumulative(data["failure"]))
