"""Expected failures from new when each repair removes some age, which has no closed form."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.laws.law import Recurring
from bayestx.laws.virtual_age import age_after
from bayestx.laws.weibull import Weibull

_PATHS, _EVENTS, _POINTS = 96, 16, 12


@dataclass(frozen=True)
class Repaired(Recurring[Weibull]):
    """Its cumulative hazard M is the expected number of failures, so the minimal-repair policy takes it as it is.

    log(M / H) is a cubic in x = log(1 + H), fitted to simulated paths, and goes on as a straight line beyond them.
    """

    coefficients: FloatArray  # (draw, power − 1)
    reach: FloatArray  # the largest x simulated

    @classmethod
    def simulate(cls, first: Weibull, effect: FloatArray, whole: bool, rng: np.random.Generator) -> Repaired:
        age, clock = np.zeros((2, len(first), _PATHS))
        stretches = []
        for _ in range(_EVENTS):
            strata = rng.permuted(np.tile(np.arange(_PATHS), (len(first), 1)), axis=1) + rng.random(age.shape)
            gap = first.age_at(first.cumulative_hazard(age) - np.log1p(-strata / _PATHS)) - age
            stretches.append((age, clock, gap))
            age, clock = age_after(age, gap, effect, whole), clock + gap
        reach = np.log1p(first.cumulative_hazard(clock.min(axis=1, keepdims=True)))
        x = reach * np.linspace(0, 1, _POINTS + 1)[1:] ** 1.5
        times = first.age_at(np.expm1(x))
        # Summing the hazard along each path is far less noisy than counting its failures.
        expected = np.zeros_like(times)
        for (start, begun, gap), i in itertools.product(stretches, range(_POINTS)):
            expected[:, i] += first.hazard_between(start, start + np.clip(times[:, [i]] - begun, 0, gap)).mean(axis=1)
        return cls.through(first, x, expected)

    @classmethod
    def through(cls, first: Weibull, x: FloatArray, expected: FloatArray) -> Repaired:
        """From the failures expected at each x. Every draw's x are the same shares of its largest."""
        reach, slope = x[:, -1:], np.log(expected / np.expm1(x)) / x
        basis = np.vander(x[0] / reach[0], 3, increasing=True)
        return cls(first, np.linalg.lstsq(basis, slope.T)[0].T / reach ** np.arange(3), reach)

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        hazard = self.law.cumulative_hazard(age)
        x = np.log1p(hazard)
        inside = np.minimum(x, self.reach)
        a, b, c = np.hsplit(self.coefficients, 3)
        # Beyond the paths, failures may slow to a steady rate but no further.
        steady = np.minimum(1 / self.law.shape - 1, 0.0)
        slope = np.maximum(a + 2 * b * self.reach + 3 * c * self.reach**2, steady)
        return hazard * np.exp(np.minimum(inside * (a + inside * (b + inside * c)) + slope * (x - inside), 100.0))

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        return np.log(self.hazard_between(np.multiply(age, 0.9999), np.multiply(age, 1.0001)) / np.multiply(age, 2e-4))

    def final_hazard(self) -> FloatArray:
        return self.law.final_hazard()
