"""A classical fit: one draw of the parameters, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from bayestx.bands import FloatArray
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.results.bands import Span

_POSITIVE = ("shape", "scale", "sigma", "median")


@dataclass(frozen=True)
class Estimate:
    values: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)  # standard errors; of the logarithm for those in _POSITIVE
    loglik: float | None = None
    reason: str | None = None
    own_law: Law | None = None  # if it is no Weibull

    @property
    def law(self) -> Law:
        return self.own_law or self.weibull

    @property
    def weibull(self) -> Weibull:
        return Weibull.of(self.values["shape"], self.values["scale"], self.values.get("location", 0.0))

    def limits(self, level: float) -> dict[str, Span]:
        """Confidence limits from the curvature of the likelihood (the Fisher matrix)."""
        limits = {}
        for name, error in self.errors.items():
            reach = ndtri(0.5 + level / 2) * error * np.array([-1.0, 1.0])
            value = self.values[name]
            ends = value * np.exp(np.clip(reach, -200, 200)) if name in _POSITIVE else np.clip(value + reach, 0, 1)
            limits[name] = Span(lower=float(ends[0]), upper=float(ends[1]))
        return limits


def attempt(estimator: Callable[..., Estimate], *arguments: object) -> Estimate:
    try:
        return estimator(*arguments)
    except NoEstimateError as error:
        return Estimate(reason=str(error))


def covariance(loglik: Callable[[FloatArray], FloatArray], best: FloatArray, step: float = 1e-3) -> FloatArray | None:
    """The inverse of the curvature at a maximum, or None if it is not one. `loglik` takes points as rows."""
    size = len(best)
    moves = np.eye(size) * step
    corners = [(i, j, a, b) for i in range(size) for j in range(size) for a in (1, -1) for b in (1, -1)]
    values = loglik(np.array([best + a * moves[i] + b * moves[j] for i, j, a, b in corners]))
    curvature = -(values.reshape(size, size, 4) @ [1, -1, -1, 1]) / (4 * step**2)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() < 1e-4:
        return None
    return np.linalg.inv(curvature)
