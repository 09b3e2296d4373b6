"""The posterior of `regression` for large records, which make it nearly normal and make NUTS slow.

Independence Metropolis proposes from the normal approximation and corrects its error. The likelihood of the proposals
is worked out once, for all the priors. If the chains fail their checks, the fit falls back on its engine.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import gammaln, logsumexp, softmax

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.nuts import CHAINS
from bayestx.bayes.posterior import Posterior, diagnose
from bayestx.bayes.priors import Belief, scale_belief
from bayestx.classical.covariates import Design
from bayestx.classical.optimizer import covariance
from bayestx.classical.regression import Regression, loglik_at, search, values_at
from bayestx.errors import NoEstimateError
from bayestx.models.regression import SPREAD, spread_name

ENGINE = "independence metropolis"

_FEWEST_ROWS, _FEWEST_FAILURES, _MOST_COEFFICIENTS = 3000, 50, 20  # the failures are for each parameter
_DEGREES_OF_FREEDOM = 30  # of the proposals, whose tails must be the heavier
_SCORES = np.linspace(-5, 5, 101)  # of a column's log spread, which is summed out on this grid


def _chain(log_weight: FloatArray, rng: np.random.Generator) -> IntArray:
    """The proposal at which the chain stands after each step."""
    places, thresholds = [0], np.log(rng.random(len(log_weight)))
    for step in range(1, len(log_weight)):
        places.append(step if log_weight[step] - log_weight[places[-1]] > thresholds[step] else places[-1])
    return np.array(places)


@dataclass(frozen=True)
class Proposals:
    design: Design
    points: FloatArray  # as `search` has them
    log_weight: FloatArray  # the likelihood over the density of proposing
    log_expected: FloatArray  # failures
    seed: int

    @classmethod
    def of(cls, design: Design, draws: int, seed: int) -> Proposals | None:
        """None unless the records are large, and of a kind that this takes."""
        lives = design.lives
        large = len(design.row) >= _FEWEST_ROWS and lives.failures >= _FEWEST_FAILURES * (design.size + 2)
        if not large or design.size > _MOST_COEFFICIENTS or design.unit is not None or lives.interval.any():
            return None
        try:
            best = search(design, penalty=2.0).point
            spread = covariance(lambda points: loglik_at(design, points), best)
        except NoEstimateError:
            return None
        # Rounded, so that the order of the rows and the unit of time leave the draws as they are.
        proposal = stats.multivariate_t(best.round(4), np.float32(spread), _DEGREES_OF_FREEDOM, allow_singular=True)
        points = proposal.rvs(draws // CHAINS * CHAINS, np.random.default_rng(seed))
        of_failures, expected = Regression.of(values_at(points, design), design).sums(design)
        return cls(design, points, of_failures - expected - proposal.logpdf(points), np.log(expected), seed)

    def _of_spreads(self, places: slice) -> FloatArray:
        """As (proposal, score): the log prior of a column's spread and of its coefficients."""
        coefficients, spread = self.points[:, 2:][:, places], SPREAD.at(_SCORES)
        squares = (coefficients**2).sum(axis=1, keepdims=True)
        return -(_SCORES**2 + squares / spread**2) / 2 - coefficients.shape[1] * np.log(spread)

    def _log_prior(self, belief: Belief) -> FloatArray:
        lives, (log_shape, log_scale) = self.design.lives, self.points[:, :2].T
        log_rate = self.log_expected + np.exp(log_shape) * log_scale - np.log(lives.exposure / lives.oldest)
        mean, precision = scale_belief(belief.settings(lives.oldest), np.exp(log_shape), log_rate, gammaln)
        of_law = stats.norm.logpdf(log_shape, belief.shape_mu, belief.shape_sigma)
        of_law += stats.norm.logpdf(log_scale, mean, precision**-0.5)
        return of_law + sum(logsumexp(self._of_spreads(column.places), axis=1) for column in self.design.covariates)

    def posterior(self, belief: Belief) -> Posterior | None:
        if not belief.shape_sigma:
            return None
        rng, log_weight = np.random.default_rng(self.seed + 1), self.log_weight + self._log_prior(belief)
        by_chain = np.arange(len(log_weight)).reshape(CHAINS, -1)
        kept = np.array([own[_chain(log_weight[own], rng)] for own in by_chain])
        chains = {name: values[kept] for name, values in values_at(self.points, self.design).items()}
        diverging = np.zeros(kept.shape, dtype=bool)
        diagnostics = diagnose(chains, diverging, ENGINE)
        for place, column in enumerate(self.design.covariates):
            chances = softmax(self._of_spreads(column.places), axis=1).cumsum(axis=1)[kept]
            score = _SCORES[(chances[..., :-1] < rng.random((*kept.shape, 1))).sum(axis=2)]
            chains[spread_name(place)] = SPREAD.at(score + rng.uniform(-0.5, 0.5, kept.shape) * np.diff(_SCORES[:2]))
        return Posterior(chains, diagnostics, diverging) if diagnostics.passed else None
