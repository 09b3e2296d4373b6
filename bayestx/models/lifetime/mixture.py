"""Two kinds of unit: a share has an exponential life, and the rest a Weibull one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import numpy as np
from scipy import special

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, log_shape_at, rate_prior
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.bayes.tempering import by_tempering
from bayestx.classical.likelihood import Terms, loglik
from bayestx.classical.optimizer import finite_loglik
from bayestx.errors import InputError
from bayestx.laws import combined
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models import readable, twins
from bayestx.models.lifetime import causes
from bayestx.models.lifetime_model import LIFE_STATEMENTS, SHAPE_AND_SCALE, Draws, LifetimeModel
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters, log_add, one_row_a_unit, weibull_cumulative, weibull_log_hazard
from bayestx.records.dataset import Records
from bayestx.records.kinds.lifetimes import CAUSES, Lifetimes

_RULED_OUT = 1e4  # taken off the log density of a cause that a failure is known not to have had


def _random_priors(lives: Lifetimes, belief: Belief) -> dict[str, float]:
    """Unless it is stated, the random life is expected near the ageing scale, as Reddy et al. have it."""
    if causes.names_early_failures(lives):
        raise InputError('The mixture has no cause "early". Use the bathtub model, or map that word to "random".')
    mu, precision = belief.normal(belief.prior.random_rate, 1 / lives.oldest)
    a, b = belief.beta(belief.prior.random_share) if belief.prior.random_share else (1.5, 2.0)
    return {
        "random_stated": float(precision > 0),
        "random_mu": round(mu, 9),
        "random_precision": round(precision or 1.0, 9),
        "share_a": a,
        "share_b": b,
    }


def _log_rate_mean(priors: Data, log_scale: Tensor) -> Tensor:
    """The centre of the random rate's prior. Times are shares of the oldest age."""
    return priors["random_mu"] - (1 - priors["random_stated"]) * log_scale


def _log_survivors(parameters: Parameters, age: Tensor) -> tuple[Tensor, Tensor]:
    """The shares of all units that are of each kind, ageing and random, and have not failed."""
    share = parameters["random_share"]
    return pt.log1p(-share) - weibull_cumulative(parameters, age), pt.log(share) - parameters["random_rate"] * age


def _cumulative(parameters: Parameters, age: Tensor) -> Tensor:
    return -log_add(*_log_survivors(parameters, age))


class Mixture(LifetimeModel):
    name: ClassVar[str] = "mixture"
    several_causes: ClassVar[bool] = True
    statements: ClassVar[tuple[str, ...]] = (*LIFE_STATEMENTS, "random_rate", "random_share")
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {
        "random_share": Parameter("Random share", high=1.0),
        "random_rate": causes.RANDOM_RATE,
    }

    def law(self, draws: Draws) -> Law:
        return combined.mixture(Weibull.of(draws["shape"], draws["scale"]), draws["random_rate"], draws["random_share"])

    def add_variables(self, records: Records, belief: Belief) -> None:
        lives = one_row_a_unit(self.lives(records))
        priors = _random_priors(lives, belief)
        not_ageing, not_random = (_RULED_OUT * (1 - causes.could_be(lives.cause, name)) for name in CAUSES[:2])

        def log_hazard(parameters: Parameters, age: Tensor) -> Tensor:
            ageing, random = _log_survivors(parameters, age)
            ageing += weibull_log_hazard(parameters, age) - not_ageing
            random += pt.log(parameters["random_rate"]) - not_random
            return log_add(ageing, random) + _cumulative(parameters, age)

        parameters = causes.ageing_priors(lives, belief)
        mean = _log_rate_mean(priors, pt.log(parameters["scale"] / lives.oldest)) - math.log(lives.oldest)
        parameters["random_rate"] = pm.LogNormal("random_rate", mean, priors["random_precision"] ** -0.5)
        parameters["random_share"] = pm.Beta("random_share", priors["share_a"], priors["share_b"])
        readable.annual_failures_prior(belief, lives, partial(_cumulative, parameters))
        readable.observe(lives, parameters, _cumulative, log_hazard, self.law)

    def problem(self, records: Records, belief: Belief) -> Problem:
        lives = self.lives(records)
        terms = Terms.of(lives)
        data = causes.twin_data(terms, belief) | _random_priors(lives, belief)
        return Problem(self.name, _twin, data, terms.reference, self.time_powers)

    def sample(self, records: Records, belief: Belief, engine: str, draws: int, seed: int, retry: bool) -> Posterior:
        """Chains that fail their checks have usually settled in separate modes, which tempering can weigh."""
        posterior = super().sample(records, belief, engine, draws, seed, retry=False)
        return posterior if posterior.diagnostics.passed or not retry else self._tempered(records, belief, draws, seed)

    def _tempered(self, records: Records, belief: Belief, draws: int, seed: int) -> Posterior:
        problem, lives = self.problem(records, belief), self.lives(records)
        data = problem.data

        def parameters(scores: FloatArray) -> dict[str, FloatArray]:
            shape = data["shape_floor"] + np.exp(log_shape_at(data, scores[:, 0].clip(-9, 9)))
            mean, precision = causes.ageing_scale_belief(data, shape, special.gammaln)
            log_scale = mean + scores[:, 1] / np.sqrt(precision)
            rate = np.exp(_log_rate_mean(data, log_scale) + scores[:, 2] / np.sqrt(data["random_precision"]))
            share = special.betaincinv(data["share_a"], data["share_b"], special.ndtr(scores[:, 3]))
            values = {"shape": shape, "scale": np.exp(log_scale), "random_rate": rate, "random_share": share}
            return problem.in_data_units(values)

        def with_stated_rate(scores: FloatArray) -> FloatArray:
            law = self.law(parameters(scores))
            expected = law.hazard_between(lives.entry, lives.typical) @ lives.count
            return loglik(law, lives) + rate_prior(data, np.log(expected + 1e-12) - data["log_time"])

        def hazards(scores: FloatArray) -> FloatArray:
            return self.law(parameters(scores)).cumulative_hazard(lives.oldest * np.array([0.25, 0.5, 1.0]))

        return by_tempering(partial(finite_loglik, with_stated_rate), 4, parameters, hazards, draws, seed)[0]


def _twin(data: Data) -> None:
    shape = twins.shape_parameter(data)
    log_scale, log_rate = pm.Flat("log_scale"), pm.Flat("log_rate")
    share = pm.Deterministic("random_share", pm.Beta("share", data["share_a"], data["share_b"]))
    pm.Deterministic("scale", pt.exp(log_scale))
    pm.Deterministic("random_rate", pt.exp(log_rate))

    def log_survivors(age: Tensor) -> tuple[Tensor, Tensor]:
        worn = pt.exp(pt.minimum(shape * (age - log_scale), 8.0))  # beyond this no unit is left, in floating point
        return pt.log1p(-share) - worn, pt.log(share) - pt.exp(log_rate + age)

    def cumulative(age: Tensor) -> Tensor:
        return -log_add(*log_survivors(age))

    log_expected = pt.log(pt.sum(data["guide"] * cumulative(data["age"])) + 1e-12)
    prior = causes.twin_ageing_prior(data, shape, log_scale)
    prior += twins.normal_logp(log_rate, _log_rate_mean(data, log_scale), data["random_precision"])
    pm.Potential("prior", prior + rate_prior(data, log_expected - data["log_time"]))
    ageing, random = log_survivors(data["failure"])
    ageing += pt.log(shape) - log_scale + (shape - 1) * (data["failure"] - log_scale)
    ruled_out = [_RULED_OUT * (1 - data[f"maybe_{name}"]) for name in CAUSES]
    density = log_add(ageing - ruled_out[0], random + log_rate - ruled_out[1])
    twins.likelihood(data, cumulative, density + cumulative(data["failure"]))
