"""The Weibull after a failure-free period: H(t) = ((t − location) / scale) ** shape."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, Prior, scale_belief
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.classical import three_parameter
from bayestx.classical.estimate import attempt
from bayestx.classical.likelihood import Terms, pointwise
from bayestx.errors import InputError
from bayestx.laws.weibull import Weibull
from bayestx.models import readable, twins
from bayestx.models.lifetime_model import LIFE_STATEMENTS, MLE, SHAPE_AND_SCALE, Draws, LifetimeModel
from bayestx.models.model import Baseline, Parameter
from bayestx.models.readable import one_row_a_unit
from bayestx.records.dataset import Records
from bayestx.records.kinds.lifetimes import Lifetimes


def _first_failure(lives: Lifetimes) -> tuple[float, float]:
    """Its age, and half the step to which it is taken as rounded.

    That step is the smallest gap between two ages of failure, at most a tenth of this age, and at least 1e-5 of it.
    """
    first = float(lives.upper.min()) if lives.failures else lives.oldest
    gaps = np.diff(np.unique(lives.upper[lives.failed]))
    return first, max(min(gaps.min(initial=np.inf), first / 10), first * 1e-5) / 2


def _rounded(lives: Lifetimes) -> tuple[Lifetimes, FloatArray]:
    """The earliest failures as intervals: as points, ties among them would make the posterior improper.

    Also what turns the log probability of each into a log density, so that it compares with that of other models.
    """
    first, half = _first_failure(lives)
    rounded = lives.exact & (lives.upper == first)
    lower = np.where(rounded, np.maximum(first - half, lives.entry), lives.lower)
    upper = np.where(rounded, first + half, lives.upper)
    return replace(lives, lower=lower, upper=upper), -np.log(np.where(rounded, upper - lower, 1.0))


def _location_limits(lives: Lifetimes, belief: Belief) -> tuple[float, float]:
    first, half = _first_failure(lives)
    low, high = belief.prior.location or (0.0, np.inf)
    if low >= min(high, first - half):
        raise InputError(f"The prior's location starts at {low:g}, but a unit failed by {first:g}. Lower it.")
    return low, min(high, first - half)


def _after_location(settings: Data, location: Tensor) -> Data:
    """A stated mean life includes the failure-free period: the rest of it is what shape and scale must supply."""
    life = pt.exp(settings["life_mu"])
    rest = pt.maximum(life - location, 0.05 * life)
    return {**settings, "life_mu": pt.log(rest), "life_precision": settings["life_precision"] * (rest / life) ** 2}


class Weibull3(LifetimeModel):
    name: ClassVar[str] = "weibull3"
    statements: ClassVar[tuple[str, ...]] = (*LIFE_STATEMENTS, "location")
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {
        "location": Parameter("Location", time_power=1, low=-math.inf)
    }

    def law(self, draws: Draws) -> Weibull:
        return Weibull.of(draws["shape"], draws["scale"], draws["location"])

    def add_variables(self, records: Records, belief: Belief) -> None:
        as_recorded = one_row_a_unit(self.lives(records))
        (lives, to_density), oldest = _rounded(as_recorded), as_recorded.oldest
        shape = readable.shape_prior(belief)
        location = pm.Uniform("location", *_location_limits(as_recorded, belief))
        law = {"shape": shape, "scale": oldest, "location": location}
        settings = _after_location(belief.settings(oldest, lives.failures), location / oldest)
        law["scale"] = readable.scale_prior(settings, lives, oldest, law)
        readable.observe_weibull(lives, law, correction=to_density)

    def pointwise_loglik(self, records: Records, posterior: Posterior) -> FloatArray:
        lives, to_density = _rounded(one_row_a_unit(self.lives(records)))
        return (pointwise(self.law(posterior.chains), lives) + to_density) * lives.count

    def problem(self, records: Records, belief: Belief) -> Problem:
        lives = self.lives(records)
        terms = Terms.of(_rounded(lives)[0], lives.oldest)
        low, high = (round(limit / terms.reference, 9) for limit in _location_limits(lives, belief))
        data = twins.sums(terms) | {"location_low": low, "location_high": high}
        data |= belief.settings(terms.reference, terms.failures)
        return Problem(self.name, _twin, data, terms.reference, self.time_powers)

    def maximum_likelihood(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        lives, lowest = self.lives(records), prior.location[0] if prior.location else 0.0
        by_swarm = attempt(three_parameter.swarm_mle, lives, lowest, seed)
        return {
            "mle": Baseline(MLE, attempt(three_parameter.profile_mle, lives, lowest), tuple(self.parameters)),
            "swarm": Baseline(f"{MLE} by swarm", by_swarm, tuple(self.parameters)),
            "weibull2": super().maximum_likelihood(records, prior, seed)["mle"],
        }


def _twin(data: Data) -> None:
    shape = twins.shape_parameter(data)
    low, high = data["location_low"], data["location_high"]
    location = pm.Deterministic("location", low + pm.Uniform("location_place", 0, 1) * (high - low))

    def log_worn(log_age: Tensor) -> Tensor:
        worn = pt.exp(log_age) - location
        counts = (worn > 0) & (log_age > -600)
        return pt.switch(counts, pt.log(pt.switch(counts, worn, 1.0)), -700.0)

    log_exposure = pt.log(pt.sum(data["guide"] * pt.exp(shape * log_worn(data["age"]))))
    belief = scale_belief(_after_location(data, location), shape, log_exposure - data["log_time"], pt.gammaln)
    log_scale = twins.scale_parameter(data, shape, log_exposure, belief)
    log_hazard = pt.log(shape) - shape * log_scale + (shape - 1) * log_worn(data["failure"])
    twins.likelihood(data, lambda log_age: pt.exp(shape * (log_worn(log_age) - log_scale)), log_hazard)
