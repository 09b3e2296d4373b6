"""Related groups in one hierarchical Weibull model."""

from __future__ import annotations

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.models.parts import Data, Tensor, log_failing, normal_logp
from bayestx.bayes.priors import scale_belief


def _member(name: str, centre: Tensor, spread: Tensor, guess: Tensor, evidence: Tensor, size: int) -> Tensor:
    """Normal(centre, spread) for each group, sampled as a deviation from where its own data would pull it.

    That is the non-centred form for a group with no failures and the centred form for one with many, so neither
    makes a funnel.
    """
    gain = 1 + spread**2 * evidence
    score = spread * evidence * (guess - centre) / gain + pm.Flat(f"{name}_deviation", shape=size) / pt.sqrt(gain)
    pm.Potential(f"{name}_prior", -pt.sum(score**2 + pt.log(gain)) / 2)
    return centre + spread * score


def pooled(data: Data, size: int) -> None:
    """Log shape and log life vary normally between groups.

    Life is the age at which the cumulative hazard reaches exp(`level`), about the share that has failed: the data say
    much about that age, and little about the scale when most units survive.
    """
    typical_log_shape = data["shape_mu"] + data["shape_sigma"] * pm.Normal("typical_shape_score")
    shape_spread = pm.Deterministic("shape_spread", 0.25 * pt.exp(0.5 * pm.Normal("shape_spread_score")))
    life_spread = pm.Deterministic("life_spread", 0.4 * pt.exp(0.8 * pm.Normal("life_spread_score")))
    varies = pt.gt(data["shape_sigma"], 0)
    log_shape = _member(
        "shape", typical_log_shape, shape_spread * varies, data["shape_guess"], data["shape_evidence"], size
    )
    shape = pm.Deterministic("shape", pt.exp(log_shape))

    def by_group(values: Tensor) -> Tensor:
        return pt.zeros(size)[data["age_group"]].inc(values)

    power = pt.exp(shape[data["age_group"]] * data["age"])
    exposure = by_group(data["guide"] * power)
    typical_shape, typical_log_life = pt.exp(typical_log_shape), pm.Flat("typical_log_life")
    belief = scale_belief(data, typical_shape, pt.log(pt.sum(exposure)) - data["log_time"], pt.gammaln)
    pm.Potential("life_centre_prior", normal_logp(typical_log_life - data["level"] / typical_shape, *belief))

    seen = data["failures"] + 0.25
    guess = (pt.log(exposure + 1 - data["real"]) - pt.log(seen) + data["level"]) / shape
    log_life = _member("life", typical_log_life, life_spread, guess, data["real"] * seen * shape**2, size)
    log_rate = data["level"] - shape * log_life
    pm.Deterministic("scale", pt.exp(pt.minimum(-log_rate / shape, np.log(1e150))))

    k, rate = shape[data["interval_group"]], pt.exp(log_rate[data["interval_group"]])
    pm.Potential(
        "likelihood",
        pt.sum(data["exact_count"] * (log_shape + log_rate) + (shape - 1) * data["exact_sum"])
        - pt.sum(pt.exp(log_rate * data["real"]) * by_group(data["weight"] * power))
        + pt.sum(data["interval_count"] * log_failing(rate * (pt.exp(k * data["upper"]) - pt.exp(k * data["lower"])))),
    )
