"""Failure rate against health index, positive and rising in every draw, with Poisson failures over exposure."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, gammaln, xlogy

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.nuts import CHAINS
from bayestx.bayes.posterior import Posterior, independent
from bayestx.bayes.priors import Z90, Belief, Prior
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.classical import health
from bayestx.classical.estimate import attempt
from bayestx.errors import InputError
from bayestx.laws.health_rate import BROWN_RATES, HealthRate, worn_share
from bayestx.laws.law import column
from bayestx.models.lifetime_model import MLE
from bayestx.models.model import Baseline, Model, Parameter
from bayestx.records.dataset import Kind, Records
from bayestx.records.kinds.exposure import Exposure
from bayestx.results.groups import Counts
from bayestx.words import number

_LEVEL_SIGMA, _BEND_SIGMA, _RATIO_SHAPE = 0.85, 1.5, 3.0


def _priors(belief: Belief) -> dict[str, float]:
    """The rate at index 0.5 is log-normal, the bend is normal, and log(bad / good) is gamma.

    Their medians are on Brown's curve, or on the curve through the stated rates.
    """
    good, average, bad = belief.prior.rates or BROWN_RATES
    return {
        "level_mu": math.log(average),
        "level_sigma": _LEVEL_SIGMA * math.sqrt(belief.widen),
        "bend_mu": HealthRate.through(good, average, bad).bend.item(),
        "ratio_rate": float(gammaincinv(_RATIO_SHAPE, 0.5)) / math.log(bad / good),
    }


def _rates(average: Tensor, bend: Tensor, log_ratio: Tensor, index: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """In good condition, in bad condition and at each index, from the rate at 0.5 and log(bad / good)."""
    rise, curved = pt.expm1(log_ratio), pt.switch(pt.abs(bend) < 1e-9, 1e-9, bend)

    def relative(at: Tensor) -> Tensor:
        return 1 + rise * pt.expm1(curved * at) / pt.expm1(curved)

    good = average / relative(0.5)
    return good, good * (1 + rise), good * relative(index)


class HealthRateModel(Model):
    name: ClassVar[str] = "health-rate"
    kind: ClassVar[Kind] = "exposure"
    statements: ClassVar[tuple[str, ...]] = ("rates",)
    parameters: ClassVar[Mapping[str, Parameter]] = {
        "rate_good": Parameter("Rate in good condition"),
        "rate_average": Parameter("Rate in average condition"),
        "rate_bad": Parameter("Rate in bad condition"),
        "bend": Parameter("Bend", low=-math.inf, required=False),
    }

    def curve(self, draws: Mapping[str, ArrayLike]) -> HealthRate:
        return HealthRate(*(column(draws[name]) for name in ("rate_good", "rate_bad", "bend")))

    def exposure(self, records: Records) -> Exposure:
        if not isinstance(records, Exposure):
            raise InputError(f"The model {self.name} needs the columns health_index, exposure and failures.")
        return records

    def no_records(self) -> Records:
        return Exposure(np.empty(0), np.empty(0), np.empty(0))

    def counts(self, records: Records) -> Counts:
        exposure = self.exposure(records)
        return Counts(failures=exposure.failures, exposure=float(exposure.years.sum()))

    def other_beliefs(self, belief: Belief) -> dict[str, Belief]:
        return {"vaguer": belief.vaguer()}

    def describe_prior(self, belief: Belief) -> list[str]:
        rates = ", ".join(number(rate) for rate in belief.prior.rates or BROWN_RATES)
        within = f"within a factor of about {math.exp(Z90 * _LEVEL_SIGMA):.0f}"
        return [f"Centred on {rates} failures a year in good, average and bad condition, {within}"]

    def prior_alone(self, belief: Belief, draws: int, seed: int) -> Posterior:
        """With no failure data the posterior is the prior, which needs no sampler."""
        priors, rng, size = _priors(belief), np.random.default_rng(seed), (CHAINS, draws // CHAINS)
        average = rng.lognormal(priors["level_mu"], priors["level_sigma"], size)
        bend = rng.normal(priors["bend_mu"], _BEND_SIGMA, size)
        rise = np.expm1(rng.gamma(_RATIO_SHAPE, 1 / priors["ratio_rate"], size))
        good = average / (1 + rise * worn_share(0.5, bend))
        chains = {"bend": bend, "rate_good": good, "rate_average": average, "rate_bad": good * (1 + rise)}
        return independent(chains, "prior")

    def completed(self, chains: dict[str, FloatArray]) -> dict[str, FloatArray]:
        good, average, bad = (chains[name] for name in health.RATES)
        if not ((good > 0) & (good < average) & (average < bad)).all():
            raise InputError("In every draw the rates must rise from rate_good through rate_average to rate_bad.")
        return chains | {"bend": HealthRate.through(good, average, bad).bend.reshape(good.shape)}

    def add_variables(self, records: Records, belief: Belief) -> None:
        exposure, priors = self.exposure(records), _priors(belief)
        pm.modelcontext(None).add_coord("record", np.arange(len(exposure.index)))
        average = pm.LogNormal("rate_average", priors["level_mu"], priors["level_sigma"])
        bend = pm.Normal("bend", priors["bend_mu"], _BEND_SIGMA)
        log_ratio = pm.Gamma("log_bad_over_good", _RATIO_SHAPE, priors["ratio_rate"])
        good, bad, rate = _rates(average, bend, log_ratio, exposure.index)
        pm.Deterministic("rate_good", good)
        pm.Deterministic("rate_bad", bad)
        pm.Poisson("failures", rate * exposure.years, observed=self.observed(records)[1], dims="record")

    def model_draws(self, posterior: Posterior) -> dict[str, FloatArray]:
        return {"log_bad_over_good": np.log(posterior.chains["rate_bad"] / posterior.chains["rate_good"])}

    def observed(self, records: Records) -> tuple[str, FloatArray]:
        return "failures", self.exposure(records).count.astype(np.int64)

    def pointwise_loglik(self, records: Records, posterior: Posterior) -> FloatArray:
        exposure = self.exposure(records)
        expected = self.curve(posterior.chains)(exposure.index) * exposure.years
        return xlogy(exposure.count, expected) - expected - gammaln(exposure.count + 1)

    def problem(self, records: Records, belief: Belief) -> Problem:
        exposure = self.exposure(records)
        index, which = np.unique(exposure.index, return_inverse=True)
        years = np.round(np.bincount(which, exposure.years), 9)
        data = {"index": index, "years": years, "failures": np.bincount(which, exposure.count)}
        return Problem(self.name, _twin, data | _priors(belief))

    def three_point_curve(self, prior: Prior) -> Baseline:
        return Baseline("Brown's three-point curve", health.three_point(prior.rates or BROWN_RATES), health.RATES)

    def baselines(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        return {
            "mle": Baseline(MLE, attempt(health.poisson_mle, records), health.RATES),
            "least_squares": Baseline("Least squares", attempt(health.least_squares, records), health.RATES),
            "brown": self.three_point_curve(prior),
        }


def _twin(data: Data) -> None:
    average = pt.exp(data["level_mu"] + data["level_sigma"] * pm.Normal("level_score"))
    bend = pm.Deterministic("bend", data["bend_mu"] + _BEND_SIGMA * pm.Normal("bend_score"))
    good, bad, rate = _rates(average, bend, pm.Gamma("log_ratio", _RATIO_SHAPE, data["ratio_rate"]), data["index"])
    for name, value in zip(health.RATES, (good, average, bad), strict=True):
        pm.Deterministic(name, value)
    pm.Potential("likelihood", pt.sum(data["failures"] * pt.log(rate) - rate * data["years"]))


MODEL = HealthRateModel()
