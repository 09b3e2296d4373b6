"""The power law for units whose failures were counted, but not dated.

A unit's count is Poisson, with the mean H(age) − H(age when the counting began).
"""

from __future__ import annotations

from functools import partial
from typing import ClassVar, cast

import numpy as np
from scipy import stats

from bayestx.bands import FloatArray
from bayestx.bayes.exact import ShapeProfile
from bayestx.bayes.libraries import pm
from bayestx.bayes.nuts import CHAINS
from bayestx.bayes.posterior import Posterior, by_quadrature, independent
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical import mle
from bayestx.classical.estimate import Estimate, attempt
from bayestx.classical.likelihood import Terms
from bayestx.classical.optimizer import FAR, maximize, proper_maximum
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models import readable
from bayestx.models.lifetime_model import MLE
from bayestx.models.model import Baseline
from bayestx.models.repairable.power_law import PowerLaw
from bayestx.records.dataset import Records
from bayestx.records.kinds.histories import CountedFailures, Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Goodness

FAILURES = "failures"  # the observed variable

_LOG_SHAPES, _NEGLIGIBLE = 200, 20.0


def _loglik(law: Law, records: CountedFailures) -> FloatArray:
    """As (draw, unit)."""
    entry, age, failures = records.by_unit()
    return stats.poisson.logpmf(failures, law.hazard_between(entry, age))


def _for_unknown_ages(records: CountedFailures, log_shape: FloatArray) -> FloatArray:
    """What turns the log-likelihood of failures at their units' last ages into that of failures at any time before."""
    entry, age, failures = (values[records.by_unit()[2] > 0] for values in records.by_unit())
    return (np.log1p(-((entry / age) ** np.exp(log_shape)[:, None])) - log_shape[:, None]) @ failures


def _mle(records: CountedFailures) -> Estimate:
    if not records.failures:
        raise NoEstimateError("there are no failures")
    oldest = records.end.max()

    def loglik(points: FloatArray) -> FloatArray:
        return _loglik(Weibull.of(np.exp(points[:, 0]), oldest * np.exp(points[:, 1])), records).sum(axis=1)

    found = maximize(loglik, [0.0, 0.0], [mle.LEAST_LOG_SHAPE, -FAR], [4.0, FAR])
    best, spread = proper_maximum(loglik, found)
    values = {"shape": float(np.exp(best[0])), "scale": float(oldest * np.exp(best[1]))}
    return Estimate(values, dict(zip(values, np.sqrt(np.diag(spread)).tolist(), strict=True)), found.loglik)


class CountedPowerLaw(PowerLaw):
    plain_weibull: ClassVar[bool] = False
    takes_covariates: ClassVar[bool] = False
    compiles: ClassVar[bool] = False
    ages_of_failures: ClassVar[bool] = False

    def history(self, records: Records) -> Histories:
        return cast(Histories, records)

    def sample(self, records: Records, belief: Belief, engine: str, draws: int, seed: int, retry: bool) -> Posterior:
        """By quadrature. Given the shape, the ages of the failures say nothing more about the scale."""
        if not belief.shape_sigma:
            return by_quadrature(self.lives(records), belief, draws, seed)
        terms, rng = Terms.of(self.lives(records)), np.random.default_rng(seed)
        ends = np.clip(belief.shape_mu + belief.shape_sigma * np.array([-7.0, 7.0]), -5, 5)
        for _ in range(2):  # the second grid covers only where the first found the posterior
            grid = np.linspace(ends[0], ends[1], _LOG_SHAPES)
            profile = ShapeProfile(terms, belief, grid)
            density = profile.loglik + _for_unknown_ages(cast(CountedFailures, records), grid)
            density += stats.norm.logpdf(grid, belief.shape_mu, belief.shape_sigma)
            ends = grid[np.flatnonzero(density > density.max() - _NEGLIGIBLE)[[0, -1]]] + np.diff(grid[:2]) * [-1, 1]
        mass = np.exp(density - density.max())
        cumulative = mass.cumsum() - mass / 2
        log_shape = np.interp(rng.uniform(cumulative[0], cumulative[-1], draws // CHAINS * CHAINS), cumulative, grid)
        drawn = {"shape": np.exp(log_shape), "scale": profile.scales(log_shape, rng)}
        return independent({name: values.reshape(CHAINS, -1) for name, values in drawn.items()}, "exact")

    def add_variables(self, records: Records, belief: Belief) -> None:
        lives, (entry, age, failures) = self.lives(records), cast(CountedFailures, records).by_unit()
        law = {"shape": readable.shape_prior(belief), "scale": lives.oldest}
        law["scale"] = readable.scale_prior(belief.settings(lives.oldest, lives.failures), lives, lives.oldest, law)
        cumulative = partial(readable.weibull_cumulative, law)
        pm.modelcontext(None).add_coord("record", np.arange(len(age)))
        pm.Poisson(FAILURES, cumulative(age) - cumulative(entry), observed=failures, dims="record")

    def observed(self, records: Records) -> tuple[str, FloatArray]:
        return FAILURES, cast(CountedFailures, records).by_unit()[2]

    def pointwise_loglik(self, records: Records, posterior: Posterior) -> FloatArray:
        return _loglik(self.law(posterior.chains), cast(CountedFailures, records))

    def test_of_fit(self, law: Law, lives: Lifetimes, rng: np.random.Generator) -> Goodness:
        raise NoEstimateError("the ages of the failures are not known")

    def baselines(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        constant = attempt(mle.fixed_shape_mle, self.lives(records), 1.0)
        return {
            "mle": Baseline(MLE, attempt(_mle, records)),
            "exponential": Baseline(
                "Constant failure rate", Estimate(constant.values, constant.errors, reason=constant.reason)
            ),
        }
