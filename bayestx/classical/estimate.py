"""A classical fit: one draw of the parameters, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from bayestx.errors import NoEstimateError
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.results.bands import Span

_POSITIVE = ("shape", "scale", "sigma", "median")


class NotFoundError(NoEstimateError):
    """An estimate may well exist, but it was not sought or the search for it failed."""


@dataclass(frozen=True)
class Estimate:
    values: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)  # standard errors; of the logarithm for those in _POSITIVE
    loglik: float | None = None
    reason: str | None = None
    own_law: Law | None = None  # if it is no Weibull
    may_exist: bool = False  # with a reason: nothing shows that there is none

    @property
    def absence(self) -> str:
        """How a sentence that gives the reason begins."""
        return "It was not found" if self.may_exist else "It does not exist"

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
        return Estimate(reason=str(error), may_exist=isinstance(error, NotFoundError))
