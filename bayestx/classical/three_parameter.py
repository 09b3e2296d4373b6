"""Maximum likelihood with a failure-free period.

The likelihood is unbounded at the first failure when the shape is below 1, so the estimate is the best local maximum
away from it, or there is none.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.classical.estimate import Estimate, NotFoundError
from bayestx.classical.likelihood import loglik
from bayestx.classical.mle import profile_logliks, weibull_mle
from bayestx.classical.optimizer import maximize
from bayestx.errors import NoEstimateError
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.lifetimes import Lifetimes

_NONE = "the likelihood keeps rising as the failure-free period nears the first failure, so it has no maximum"
_MOST_ROWS_FOR_SWARM = 5000


def _first_failure(lives: Lifetimes) -> float:
    if len(np.unique(lives.upper[lives.failed])) < 3:
        raise NotFoundError("three parameters need failures at three different ages")
    return float(lives.upper.min())


def _shifted(lives: Lifetimes, location: float) -> Lifetimes:
    def moved(age: FloatArray) -> FloatArray:
        return np.where(age > 0, np.maximum(age - location, 0.0), 0.0)

    return replace(lives, lower=moved(lives.lower), upper=moved(lives.upper), entry=moved(lives.entry))


def profile_mle(lives: Lifetimes, lowest: float = 0.0) -> Estimate:
    """The location lies between `lowest` and the first failure."""
    first = _first_failure(lives)

    def location_at(share: FloatArray) -> FloatArray:
        return lowest + share * (first - lowest)

    def profile(shares: FloatArray) -> FloatArray:
        return profile_logliks(_shifted(lives, location) for location in location_at(shares.ravel()))

    grid = 1 - np.concatenate([np.linspace(1, 0.04, 25), np.geomspace(0.03, 1e-6, 14)])
    values = profile(grid)
    before, here, after = np.append(-np.inf, values[:-2]), values[:-1], values[1:]
    peaks = np.flatnonzero((here >= before) & (here > after) & np.isfinite(after))
    if not len(peaks):
        raise NoEstimateError(_NONE)
    peak = peaks[values[peaks].argmax()]
    left = grid[max(peak - 1, 0)]
    width = grid[peak + 1] - left  # the search runs from 0 to 1 over this, since it may be very narrow
    found = maximize(lambda places: profile(left + width * places), [(grid[peak] - left) / width], 0, 1, 1e-5)
    location = location_at(left + width * found.converged_point()).item()
    best = weibull_mle(_shifted(lives, location))
    return Estimate(best.values | {"location": location}, loglik=best.loglik)


def _swarm(lives: Lifetimes, low: FloatArray, high: FloatArray, rng: np.random.Generator) -> tuple[Weibull, float]:
    """Particles are (log shape, log of scale + location, location); the middle one is what the data fix best."""

    def law(points: FloatArray) -> Weibull:
        scale = np.maximum(np.exp(points[:, 1]) - points[:, 2], 1e-9 * lives.oldest)
        return Weibull.of(np.exp(points[:, 0]), scale, points[:, 2])

    position = rng.uniform(low, high, (40, 3))
    velocity = np.zeros_like(position)
    best, best_value = position.copy(), loglik(law(position), lives)
    for _ in range(300):
        # Each particle follows its two neighbours, not the whole swarm, which would settle too early on a ridge.
        ring: IntArray = (np.arange(40)[:, None] + np.array([-1, 0, 1])) % 40
        leader = best[ring[np.arange(40), best_value[ring].argmax(axis=1)]]
        personal, social = 1.49618 * rng.random((2, 40, 1))  # constriction coefficients
        velocity = 0.7298 * velocity + personal * (best - position) + social * (leader - position)
        velocity += 0.1 * rng.standard_normal((40, 3)) * np.abs(leader - best)
        position = np.clip(position + velocity, low, high)
        value = loglik(law(position), lives)
        better = value > best_value
        best[better], best_value[better] = position[better], value[better]
    return law(best[[best_value.argmax()]]), float(best_value.max())


def swarm_mle(lives: Lifetimes, lowest: float = 0.0, seed: int = 1) -> Estimate:
    """Particle swarm, as in Reddy et al. (2021). A swarm that ends against the first failure is tried further off."""
    first = _first_failure(lives)
    if len(lives.count) > _MOST_ROWS_FOR_SWARM:
        raise NotFoundError(f"the swarm is not run on more than {_MOST_ROWS_FOR_SWARM:,} rows; see the profile")
    rng = np.random.default_rng(seed)
    for gap in (1e-6, 0.01, 0.05, 0.2, 0.5, 0.8, 0.96):
        wall = first - gap * (first - lowest)
        low = np.array([np.log(0.5), np.log(first), lowest])
        high = np.array([np.log(200.0), np.log(100 * lives.oldest), wall])
        law, value = _swarm(lives, low, high, rng)
        if wall - law.location.item() > 1e-4 * gap * (first - lowest):
            values = {"shape": law.shape.item(), "scale": law.scale.item(), "location": law.location.item()}
            return Estimate(values, loglik=value)
    raise NoEstimateError(_NONE)
