"""Classical curves of failure rate against health index."""

from __future__ import annotations

import numpy as np
from scipy import optimize
from scipy.special import xlogy

from bayestx.bands import FloatArray
from bayestx.classical.estimate import Estimate
from bayestx.classical.optimizer import maximize
from bayestx.errors import NoEstimateError
from bayestx.laws.health_rate import HealthRate, worn_share
from bayestx.records.kinds.exposure import Exposure

RATES = ("rate_good", "rate_average", "rate_bad")
_BENDS = np.linspace(-12, 12, 49)
_STRETCH = 12.0


def _estimate(good: float, rise: float, bend: float) -> Estimate:
    curve = HealthRate(np.array([[good]]), np.array([[good + rise]]), np.array([[bend]]))
    return Estimate(dict(zip(RATES, curve([0, 0.5, 1])[0].tolist(), strict=True)) | {"bend": float(bend)})


def three_point(rates: tuple[float, float, float]) -> Estimate:
    """Brown's curve through the rates for good, average and bad condition."""
    return _estimate(rates[0], rates[2] - rates[0], HealthRate.through(*rates).bend.item())


def _require_evidence(exposure: Exposure) -> None:
    if not exposure.failures:
        raise NoEstimateError("there are no failures")
    if len(np.unique(exposure.index)) < 3:
        raise NoEstimateError("three parameters need exposure at three different values of the index")


def least_squares(exposure: Exposure) -> Estimate:
    """The curve nearest to the observed rates, each row counting once."""
    _require_evidence(exposure)
    observed = exposure.count / exposure.years

    def fit(bend: float) -> tuple[FloatArray, float]:
        return optimize.nnls(np.column_stack([np.ones(len(observed)), worn_share(exposure.index, bend)]), observed)

    near = min(_BENDS, key=lambda bend: fit(bend)[1])
    bend = optimize.minimize_scalar(lambda bend: fit(bend)[1], bounds=(near - 0.5, near + 0.5)).x
    good, rise = fit(bend)[0]
    return _estimate(good, rise, bend)


def _good_over_bad(stretched: FloatArray) -> FloatArray:
    """From 0 to 1 as `stretched` goes from 0 to `_STRETCH`: like a logarithm, except that the ratio can be 0."""
    return np.expm1(stretched) / np.expm1(_STRETCH)


def poisson_mle(exposure: Exposure) -> Estimate:
    _require_evidence(exposure)

    def relative_rates(points: FloatArray) -> FloatArray:
        """As shares of the rate in bad condition, which then has a closed form. A point is (stretched, bend)."""
        ratio, bend = _good_over_bad(points[:, :1]), points[:, 1:]
        return ratio + (1 - ratio) * worn_share(exposure.index, bend)

    def loglik(points: FloatArray) -> FloatArray:
        expected = relative_rates(points) * exposure.years
        return xlogy(exposure.count, expected / expected.sum(axis=1, keepdims=True)).sum(axis=1)

    grid = np.array([(stretched, bend) for stretched in (4, 8, 10, 11, 11.9) for bend in _BENDS[::4]])
    best = maximize(loglik, grid[loglik(grid).argmax()], [0, _BENDS[0]], [_STRETCH, _BENDS[-1]]).converged_point()
    bad = exposure.failures / (relative_rates(best[None])[0] @ exposure.years)
    good = bad * float(_good_over_bad(best[0]))
    return _estimate(good, bad - good, best[1])
