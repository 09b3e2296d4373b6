"""Classical curves of failure rate against health index."""

from __future__ import annotations

import numpy as np
from scipy import optimize
from scipy.special import xlogy

from bayestx.bands import FloatArray
from bayestx.classical.estimate import Estimate
from bayestx.errors import NoEstimateError
from bayestx.laws.health_rate import HealthRate, worn_share
from bayestx.records.exposure import Exposure

RATES = ("rate_good", "rate_average", "rate_bad")
_BENDS = np.linspace(-12, 12, 49)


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


def poisson_mle(exposure: Exposure) -> Estimate:
    _require_evidence(exposure)

    def shape(point: FloatArray) -> FloatArray:
        """The curve up to its level, which then has a closed form."""
        return np.maximum(point[0] + (1 - point[0]) * worn_share(exposure.index, point[1]), 1e-300)

    def misfit(point: FloatArray) -> float:
        expected = shape(point) * exposure.years
        return float(-xlogy(exposure.count, expected / expected.sum()).sum())

    start = min((np.array([ratio, bend]) for ratio in (0.01, 0.1, 0.5, 0.9) for bend in _BENDS[::4]), key=misfit)
    options = {"xatol": 1e-7, "fatol": 1e-10}
    best = optimize.minimize(misfit, start, method="Nelder-Mead", bounds=[(0, 1), (-12, 12)], options=options).x
    level = exposure.failures / (shape(best) @ exposure.years)
    return _estimate(level * best[0], level * (1 - best[0]), best[1])
