"""The posterior of the 2-parameter Weibull by quadrature, with independent draws and no PyMC."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammaln, logsumexp

from bayestx.bands import FloatArray
from bayestx.bayes.priors import Belief, log_shape_at, scale_belief, scale_guess, unfailed_prior
from bayestx.classical.likelihood import Terms
from bayestx.errors import NoEstimateError

_NEGLIGIBLE = 16.0  # log density below the peak
_COARSE, _FINE = 33, 112
_STRETCHED = np.linspace(-3.5, 4.0, _FINE)  # deviations from −17 to 27, once sinh has stretched them


class _Surface:
    """The log posterior, but for the shape's prior, over the shape and the log scale's deviation from its guess."""

    def __init__(self, terms: Terms, belief: Belief) -> None:
        self.terms, self.settings = terms, belief.settings(terms.reference, terms.failures)
        self.log_time = terms.log_exposure(1.0)

    def shape(self, score: FloatArray) -> FloatArray:
        return np.exp(np.clip(log_shape_at(self.settings, score), -6, 9))

    def given(self, shape: FloatArray, deviation: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The log density as (shape, deviation), and the centre and the spread of each shape's guess."""
        log_exposure = self.terms.log_exposure(shape)
        mean, precision = scale_belief(self.settings, shape, log_exposure - self.log_time, gammaln)
        centre, spread = scale_guess((mean, precision), shape, log_exposure, self.terms.failures, np.log)
        log_scale = centre[:, None] + spread[:, None] * deviation
        density = (
            self.terms.weibull_loglik(shape, log_scale) - precision[:, None] / 2 * (log_scale - mean[:, None]) ** 2
        )
        density += unfailed_prior(self.settings, log_exposure[:, None] - shape[:, None] * log_scale)
        return density + np.log(spread * np.sqrt(precision))[:, None], centre, spread

    def __call__(self, score: FloatArray, deviation: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """With the shape's prior, at its standard normal scores."""
        density, centre, spread = self.given(self.shape(score), deviation)
        return density - score[:, None] ** 2 / 2, centre, spread


class ShapeProfile:
    """What the records say of the shape, with the scale integrated out, on a grid of log shapes."""

    def __init__(self, terms: Terms, belief: Belief, log_shape: FloatArray) -> None:
        self._reference, self._log_shape = terms.reference, log_shape
        density, self._centre, self._spread = _Surface(terms, belief).given(np.exp(log_shape), np.sinh(_STRETCHED))
        density += np.log(np.cosh(_STRETCHED))
        self.loglik = logsumexp(density, axis=1)
        self._cumulative = np.exp(density - self.loglik[:, None]).cumsum(axis=1)

    def scales(self, log_shape: FloatArray, rng: np.random.Generator) -> FloatArray:
        """A draw of the scale for each of these log shapes, which lie within the grid."""
        nearest = np.abs(log_shape[:, None] - self._log_shape).argmin(axis=1)
        place = (self._cumulative[nearest, :-1] < rng.random((len(nearest), 1))).sum(axis=1)
        deviation = np.sinh(_STRETCHED[place] + rng.uniform(-0.5, 0.5, len(place)) * np.diff(_STRETCHED[:2]))
        centre, spread = CubicSpline(self._log_shape, np.column_stack([self._centre, self._spread]))(log_shape).T
        return self._reference * np.exp(np.clip(centre + spread * deviation, -300, 300))


def _zoom(axis: FloatArray, profile: FloatArray) -> tuple[float, float, bool]:
    """New limits around where the density is, and whether the old ones were good."""
    inside = np.flatnonzero(profile > profile.max() - _NEGLIGIBLE)
    first, last, width = inside[0], inside[-1], axis[-1] - axis[0]
    low = axis[first - 1] if first else axis[0] - width
    high = axis[last + 1] if last < len(axis) - 1 else axis[-1] + width
    return low, high, first > 0 and last < len(axis) - 1 and last - first > len(axis) / 4


def exact_draws(terms: Terms, belief: Belief, draws: int, rng: np.random.Generator) -> dict[str, FloatArray]:
    surface = _Surface(terms, belief)
    # The deviation's axis is stretched by sinh: with no failures it has a wall on one side and a long tail on the
    # other.
    limits = [[-7.0, 7.0], [-3.0, 4.0]]
    for _ in range(40):
        score, stretched = (np.linspace(low, high, _COARSE) for low, high in limits)
        density = surface(score, np.sinh(stretched))[0]
        *score_limits, score_enclosed = _zoom(score, density.max(axis=1))
        low, high, deviation_enclosed = _zoom(stretched, density.max(axis=0))
        limits = [score_limits, [max(low, -12.0), min(high, 12.0)]]
        if score_enclosed and deviation_enclosed:
            break
    else:
        raise NoEstimateError("the quadrature could not enclose the posterior; try the engine nuts")
    score, stretched = (np.linspace(low, high, _FINE) for low, high in limits)
    density, centre, spread = surface(score, np.sinh(stretched))
    mass = np.cumsum(np.exp(density - density.max()) * np.cosh(stretched))
    row, column = np.divmod(mass.searchsorted(rng.random(draws) * mass[-1]), _FINE)
    within = rng.random((2, draws)) - 0.5
    drawn = score[row] + within[0] * (score[1] - score[0])
    deviation = np.sinh(stretched[column] + within[1] * (stretched[1] - stretched[0]))
    log_scale = np.interp(drawn, score, centre) + np.interp(drawn, score, spread) * deviation
    return {"shape": surface.shape(drawn), "scale": np.exp(log_scale)}
