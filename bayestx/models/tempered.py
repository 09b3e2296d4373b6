"""Laws that are sampled by tempering, in NumPy, so that they need no compiling and can be weighed against each other.

Each has the prior of `weibull2`, carried over: a mean life, and a spread of lives like that of a Weibull's shape.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import special

from bayestx.bands import FloatArray, spread_evenly
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, Prior, rate_prior, unfailed_prior, weigh
from bayestx.bayes.problem import Tensor
from bayestx.bayes.tempering import by_tempering, temper
from bayestx.classical import mle
from bayestx.classical.condensed import Condensed
from bayestx.classical.estimate import Estimate, NotFoundError, attempt
from bayestx.classical.likelihood import Terms
from bayestx.classical.optimizer import FAR, finite_loglik, maximize, proper_maximum
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Law
from bayestx.models import readable
from bayestx.models.lifetime_model import MLE, Draws, LifetimeModel
from bayestx.models.model import Baseline
from bayestx.models.readable import Parameters, one_row_a_unit
from bayestx.records.dataset import Records
from bayestx.records.kinds.lifetimes import Lifetimes

NUMPY = SimpleNamespace(exp=np.exp, log=np.log, gammaln=special.gammaln)  # as PyTensor names them

_SEARCHED, _STARTS = 120, 8  # the likeliest draws, and those of them from which the MLE is sought


@dataclass(frozen=True)
class Free:
    """The prior of one free variable: a normal of its logarithm or its log odds, or the upper half of a normal."""

    mu: float
    sigma: float  # 0 holds it fixed
    kind: Literal["log", "odds", "half"] = "log"

    def at(self, score: FloatArray) -> FloatArray:
        if self.kind == "half":
            return self.sigma * np.abs(score)
        value = np.clip(self.mu + self.sigma * score, -60, 60)
        return np.exp(value) if self.kind == "log" else special.expit(np.clip(value, -25, 25))

    def variable(self, name: str) -> Tensor:
        if not self.sigma:
            return pm.Deterministic(name, pt.as_tensor(np.float64(self.at(np.zeros(1))[0])))
        if self.kind == "half":
            return pm.HalfNormal(name, self.sigma)
        return (pm.LogNormal if self.kind == "log" else pm.LogitNormal)(name, self.mu, self.sigma)


def shape_like_weibull(belief: Belief, power: float = 1.0) -> Free:
    """The prior of the Weibull's shape raised to this power."""
    return Free(power * belief.shape_mu, abs(power) * belief.shape_sigma)


def mean_life(belief: Belief, reference: float, unit: float) -> Free:
    """In this unit: very wide around the oldest age, and as stated."""
    mu, precision = weigh([(0.0, belief.scale_sigma**-2), belief.normal(belief.prior.mean_life, reference)])
    return Free(round(mu, 9) + math.log(reference / unit), round(precision**-0.5, 9))


class TemperedModel(LifetimeModel):
    compiles: ClassVar[bool] = False
    statements: ClassVar[tuple[str, ...]] = ("shape", "mean_life", "annual_failures")

    @abstractmethod
    def priors(self, belief: Belief) -> dict[str, Free]:
        """Of the free variables, all but `mean_life`."""

    @abstractmethod
    def derived(self, free: Parameters, ops: Any) -> dict[str, Tensor]:
        """The other parameters. `ops` has exp, log and gammaln, so that NumPy and PyMC share the formula."""

    @abstractmethod
    def cumulative(self, parameters: Parameters, age: Tensor) -> Tensor:
        """The law's cumulative hazard, for PyMC."""

    @abstractmethod
    def log_hazard(self, parameters: Parameters, age: Tensor) -> Tensor: ...

    def describe_prior(self, belief: Belief) -> list[str]:
        lines = replace(belief, vague_rate=False).describe()
        return [
            f"Lives vary as those of a Weibull with {lines[0].lower()}",
            *(line.replace("Scale", "Mean life") for line in lines[1:]),
        ]

    def model_draws(self, posterior: Posterior) -> dict[str, FloatArray]:
        return {"mean_life": self.law(posterior.chains).mean().reshape(next(iter(posterior.chains.values())).shape)}

    def add_variables(self, records: Records, belief: Belief) -> None:
        lives = one_row_a_unit(self.lives(records))
        priors = self.priors(belief) | {"mean_life": mean_life(belief, lives.oldest, 1.0)}
        free = {name: prior.variable(name) for name, prior in priors.items()}
        every = free | {name: pm.Deterministic(name, value) for name, value in self.derived(free, pt).items()}
        parameters = {name: every[name] for name in self.parameters}
        cumulative = partial(self.cumulative, parameters)
        readable.annual_failures_prior(belief, lives, cumulative)
        settings = belief.settings(lives.oldest, lives.failures)
        if settings["unfailed"]:
            log_expected = readable.log_expected_failures(lives, cumulative)
            pm.Potential("no_failures_prior", unfailed_prior(settings, log_expected))
        readable.observe(lives, parameters, self.cumulative, self.log_hazard, self.law)

    def sample(self, records: Records, belief: Belief, engine: str, draws: int, seed: int, retry: bool) -> Posterior:
        return Target(self, Terms.of(self.lives(records)), belief).sample(draws, seed, retry)[0]

    def maximum_likelihood(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        own = Baseline(MLE, attempt(self._mle, self.lives(records)), tuple(self.parameters))
        return {"mle": own, "weibull2": super().maximum_likelihood(records, prior, seed)["mle"]}

    def _values(self, points: FloatArray) -> dict[str, FloatArray]:
        """The search for the MLE moves in the log odds of a share, and in the logarithm of any other parameter."""
        return {
            name: Free(0.0, 1.0, "odds" if parameter.high == 1 else "log").at(coordinate)
            for (name, parameter), coordinate in zip(self.parameters.items(), points.T, strict=True)
        }

    def _starts(self, target: Target) -> FloatArray:
        """Points for that search, among the likeliest draws. Only a law of several parts can have several maxima."""
        particles = temper(target.loglik, target.size, 2 * _SEARCHED, np.random.default_rng(0))
        chosen = np.argsort(-particles.loglik)[spread_evenly(_SEARCHED, _STARTS if target.size > 2 else 1)]
        drawn = target.parameters(particles.scores[chosen])
        return np.column_stack(
            [special.logit(drawn[name]) if self.parameters[name].high == 1 else np.log(drawn[name]) for name in drawn]
        )

    def _mle(self, lives: Lifetimes) -> Estimate:
        """The highest proper maximum that is reached from draws of the posterior."""
        names, terms = list(self.parameters), Terms.of(lives, digits=14)
        if not terms.failures:
            raise NoEstimateError(mle.NO_FAILURES)
        if terms.failures < len(names):
            raise NotFoundError(f"it needs at least {len(names)} failures")
        target = Target(self, terms, self.belief(Prior()))

        def loglik(sums: Condensed, points: FloatArray) -> FloatArray:
            return sums.loglik(self.law(self._values(points)))

        rough, exact = partial(loglik, target.sums), partial(loglik, Condensed.of(terms, exactly=True))
        max_shape = 40_000 if len(names) < 3 else 200  # beyond this, a maximum is a spike on a few failures
        high = [math.log(max_shape) if "shape" in name else FAR for name in names]
        failure = NoEstimateError("the likelihood keeps rising toward a limit of the law, so it has no proper maximum")
        searches = [maximize(rough, start, high=high, tolerance=1e-5) for start in self._starts(target)]
        for search in sorted(searches, key=lambda search: -search.loglik):
            found = maximize(exact, search.point, high=high)
            try:
                point, spread = proper_maximum(exact, found)
            except NoEstimateError as error:
                failure = error if isinstance(error, NotFoundError) else failure
                continue
            best = self.in_order(target.in_data_units(self._values(point[None])))
            errors = {name: math.sqrt(spread[i, i]) for i, name in enumerate(names)} if len(names) < 3 else {}
            value = found.loglik - terms.failure_count.sum() * math.log(terms.reference)
            return Estimate({name: best[name].item() for name in names}, errors, value, own_law=self.law(best))
        raise failure

    def in_order(self, values: dict[str, FloatArray]) -> dict[str, FloatArray]:
        """Where two sets of values give the same law, the one that the prior allows."""
        return values


class Target:
    """One law's posterior as a function of scores. Its times are shares of the oldest age."""

    def __init__(self, model: TemperedModel, terms: Terms, belief: Belief) -> None:
        self.model, self.reference = model, terms.reference
        self.sums = Condensed.of(terms)
        self.priors = model.priors(belief) | {"mean_life": mean_life(belief, terms.reference, terms.reference)}
        self.size = len(self.priors)
        self._settings = belief.settings(terms.reference, terms.failures)

    def parameters(self, scores: FloatArray) -> dict[str, FloatArray]:
        free = {name: prior.at(scores[:, i]) for i, (name, prior) in enumerate(self.priors.items())}
        every = free | self.model.derived(free, NUMPY)
        return {name: every[name] for name in self.model.parameters}

    def in_data_units(self, values: Draws) -> dict[str, FloatArray]:
        return {name: values[name] * self.reference**power for name, power in self.model.time_powers.items()}

    def law(self, scores: FloatArray) -> Law:
        return self.model.law(self.parameters(scores))

    def _loglik(self, scores: FloatArray) -> FloatArray:
        law, settings = self.law(scores), self._settings
        value = self.sums.loglik(law)
        if settings["rate_precision"] or settings["unfailed"]:
            log_expected = np.log(self.sums.expected_failures(law))
            value += unfailed_prior(settings, log_expected)
            value += rate_prior(settings, log_expected - np.log(self.sums.exposure))
        return value

    def loglik(self, scores: FloatArray) -> FloatArray:
        """With those statements of the prior that are about the failures expected."""
        return finite_loglik(self._loglik, scores)

    def sample(self, draws: int, seed: int, thorough: bool = True) -> tuple[Posterior, float]:
        """The posterior, and the log of the evidence."""
        ages = np.quantile(self.sums.failure, [0.1, 0.5]) if len(self.sums.failure) else np.array([0.25, 0.5])

        def hazards(scores: FloatArray) -> FloatArray:
            return self.law(scores).cumulative_hazard(np.append(ages, 1.0))

        def named(scores: FloatArray) -> dict[str, FloatArray]:
            return self.in_data_units(self.parameters(scores))

        return by_tempering(self.loglik, self.size, named, hazards, draws, seed, thorough)
