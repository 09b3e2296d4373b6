"""Pieces of the PyMC models that analysts get, in the user's units."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import Belief, rate_prior, scale_belief, unfailed_prior
from bayestx.bayes.problem import Tensor
from bayestx.classical.goodness import unmerged, watched_until
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models.twins import log_failing
from bayestx.records.kinds.lifetimes import Lifetimes

LIFE = "life"  # the observed variable: the age at which each unit failed, or was last seen in service

_MOST_UNITS = 100_000

Parameters = Mapping[str, Tensor]
Hazard = Callable[[Parameters, Tensor], Tensor]


def one_row_a_unit(lives: Lifetimes) -> Lifetimes:
    """Leave-one-out and predictive checks need a row for each unit. Very large counts stay as weights."""
    return lives if lives.count.sum() > _MOST_UNITS else unmerged(lives, lives.count)


def log_add(a: Tensor, b: Tensor) -> Tensor:
    return b + pt.softplus(a - b)


def weibull_cumulative(parameters: Parameters, age: Tensor) -> Tensor:
    """Written so that age 0 has a gradient."""
    worn = age - parameters.get("location", 0.0)
    ageing = pt.gt(worn, 0) & pt.gt(age, 0)
    return pt.switch(
        ageing, (pt.switch(ageing, worn, parameters["scale"]) / parameters["scale"]) ** parameters["shape"], 0.0
    )


def weibull_log_hazard(parameters: Parameters, age: Tensor) -> Tensor:
    shape, scale, worn = parameters["shape"], parameters["scale"], age - parameters.get("location", 0.0)
    return pt.log(shape / scale) + (shape - 1) * pt.log(pt.switch(pt.gt(worn, 0), worn, scale) / scale)


def shape_prior(belief: Belief, name: str = "shape") -> Tensor:
    if not belief.shape_sigma:
        return pm.Deterministic(name, pt.as_tensor(np.float64(math.exp(belief.shape_mu))))
    if belief.shape_floor:
        above_one = pm.LogNormal("shape_above_one", belief.shape_mu, belief.shape_sigma)
        return pm.Deterministic(name, belief.shape_floor + above_one)
    return pm.LogNormal(name, belief.shape_mu, belief.shape_sigma)


def log_expected_failures(lives: Lifetimes, cumulative: Callable[[Tensor], Tensor]) -> Tensor:
    """Over the time for which these units were watched."""
    return pt.log(pt.sum(lives.count * (cumulative(lives.typical) - cumulative(lives.entry))))


def scale_prior(settings: Mapping[str, Tensor], lives: Lifetimes, reference: float, law: Parameters) -> Tensor:
    """Log-normal given the shape, since a mean life or a yearly share of failures speaks of the two together.

    `settings` are `Belief.settings(reference)`. `law` is the lives' Weibull if the scale were equal to `reference`.
    """
    shape, removed = law["shape"], law.get("removed", 0.0)
    log_expected = log_expected_failures(lives, lambda age: weibull_cumulative(law, age - removed))
    log_rate = log_expected - math.log(lives.exposure / reference)
    mean, precision = scale_belief(settings, shape, log_rate, pt.gammaln)
    scale = pm.LogNormal("scale", math.log(reference) + mean, precision**-0.5)
    if settings["unfailed"]:
        at_this_scale = log_expected - shape * pt.log(scale / reference)
        pm.Potential("no_failures_prior", unfailed_prior(settings, at_this_scale))
    return scale


def weibull_model(lives: Lifetimes, belief: Belief, life_ratio: Tensor = 1.0, **more: Tensor) -> Parameters:
    """Adds the priors of shape and scale, and the records. `life_ratio` multiplies each row's scale."""
    law = {"shape": shape_prior(belief), "scale": lives.oldest * life_ratio, **more}
    scale = scale_prior(belief.settings(lives.oldest, lives.failures), lives, lives.oldest, law)
    law["scale"] = scale * life_ratio
    observe_weibull(lives, law)
    return law


def annual_failures_prior(belief: Belief, lives: Lifetimes, cumulative: Callable[[Tensor], Tensor]) -> None:
    """With several causes, a stated share of the fleet that fails a year is about all of them together."""
    if belief.prior.annual_failures:
        log_rate = log_expected_failures(lives, cumulative) - math.log(lives.exposure)
        pm.Potential("annual_failures_prior", rate_prior(belief.settings(1.0), log_rate))


def observe(
    lives: Lifetimes,
    parameters: Parameters,
    cumulative: Hazard,
    log_hazard: Hazard,
    law: Callable[[Mapping[str, FloatArray]], Law],
    *,
    name: str = LIFE,
    correction: FloatArray | float = 0.0,
) -> Tensor:
    """Failures, survivors, intervals and late entry as one observed variable.

    A parameter is one value, or one for each row; `removed` is the age that maintenance has taken off a row. A
    simulated unit enters when the real one did, and is watched as long: for one that failed, that time is drawn from
    those of the survivors. `correction` is added to each row's log-likelihood.
    """
    names = list(parameters)
    stop = watched_until(lives, 1, np.random.default_rng(0))[0]
    stop = np.minimum(stop, lives.oldest) if lives.survivors else stop
    upper = np.where(lives.interval, lives.upper, lives.lower + lives.oldest)  # where it is unused, any later age

    def logp(age: Tensor, *values: Tensor) -> Tensor:
        given = dict(zip(names, values, strict=True))
        removed = given.get("removed", 0.0)
        reached = pt.switch(lives.interval, lives.lower, age) - removed
        total = cumulative(given, lives.entry - removed) - cumulative(given, reached)
        total += pt.switch(lives.exact, log_hazard(given, pt.switch(lives.exact, reached, lives.oldest)), 0.0)
        if lives.interval.any():
            within = cumulative(given, upper - removed) - cumulative(given, reached)
            total += pt.switch(lives.interval, log_failing(pt.switch(lives.interval, within, 1.0)), 0.0)
        return lives.count * (total + correction)

    def random(*values: FloatArray, rng: np.random.Generator, size: Any) -> FloatArray:
        given = {key: np.broadcast_to(value, size).ravel() for key, value in zip(names, values, strict=True)}
        removed = np.reshape(given.get("removed", 0.0), (-1, 1))
        each, entry = law(given), np.broadcast_to(lives.entry, size).reshape(-1, 1) - removed
        before = np.where(entry > 0, each.cumulative_hazard(entry), 0.0)
        age = each.age_at(before + rng.exponential(size=entry.shape)) + removed
        return np.minimum(age.reshape(size), stop)

    dimension = "record" if name == LIFE else f"{name}_record"
    pm.modelcontext(None).add_coord(dimension, np.arange(len(lives.count)))
    return pm.CustomDist(name, *parameters.values(), logp=logp, random=random, observed=lives.typical, dims=dimension)


def _weibull(draws: Mapping[str, FloatArray]) -> Law:
    return Weibull.of(draws["shape"], draws["scale"], draws.get("location", 0.0))


observe_weibull = partial(observe, cumulative=weibull_cumulative, log_hazard=weibull_log_hazard, law=_weibull)
