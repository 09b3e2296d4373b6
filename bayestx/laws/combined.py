"""Laws made of several causes: hazards that add, and distributions that mix (Reddy et al. 2021, equations 9 and 6)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray
from bayestx.laws.law import Law, column
from bayestx.laws.weibull import Weibull


def _log_sum(terms: list[FloatArray]) -> FloatArray:
    return reduce(np.logaddexp, terms)


@dataclass(frozen=True)
class Causes(Law):
    parts: tuple[Law, ...]

    def __len__(self) -> int:
        return len(self.parts[0])

    def knots(self) -> FloatArray:
        return np.sort(np.hstack([part.knots() for part in self.parts]), axis=1)

    def cause_log_hazards(self, age: ArrayLike) -> list[FloatArray]:
        """The hazard of failing from each cause. They add up to the hazard."""
        return [part.log_hazard(age) for part in self.parts]

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        return _log_sum(self.cause_log_hazards(age))


@dataclass(frozen=True)
class Series(Causes):
    """Every unit is exposed to every cause, and the first one to strike ends its life."""

    def take(self, draws: IntArray) -> Series:
        return Series(tuple(part.take(draws) for part in self.parts))

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return reduce(np.add, (part.cumulative_hazard(age) for part in self.parts))

    def final_hazard(self) -> FloatArray:
        return reduce(np.add, (part.final_hazard() for part in self.parts))


@dataclass(frozen=True)
class Mixture(Causes):
    """Each unit is destined for one cause, with these probabilities."""

    weights: tuple[FloatArray, ...]

    def take(self, draws: IntArray) -> Mixture:
        return Mixture(tuple(part.take(draws) for part in self.parts), tuple(weight[draws] for weight in self.weights))

    def _log_survivors(self, age: ArrayLike) -> list[FloatArray]:
        with np.errstate(divide="ignore"):
            return [np.log(w) - part.cumulative_hazard(age) for w, part in zip(self.weights, self.parts, strict=True)]

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return np.maximum(-_log_sum(self._log_survivors(age)), 0.0)

    def cause_log_hazards(self, age: ArrayLike) -> list[FloatArray]:
        survivors = self._log_survivors(age)
        everyone = _log_sum(survivors)
        return [share - everyone + part.log_hazard(age) for share, part in zip(survivors, self.parts, strict=True)]

    def final_hazard(self) -> FloatArray:
        return reduce(np.minimum, (part.final_hazard() for part in self.parts))

    def mean(self) -> FloatArray:
        return reduce(np.add, (weight * part.mean() for weight, part in zip(self.weights, self.parts, strict=True)))


def bathtub(ageing: Weibull, random_rate: ArrayLike, early: Weibull | None = None) -> Series:
    """Ageing, random and early hazards that add. The parts are in that order."""
    return Series((ageing, Weibull.of(1.0, 1 / column(random_rate)), *([early] if early else [])))


def mixture(ageing: Weibull, random_rate: ArrayLike, random_share: ArrayLike) -> Mixture:
    """A share of the units fails at random, and the rest by ageing. The parts are ageing, then random."""
    share = column(random_share)
    return Mixture((ageing, Weibull.of(1.0, 1 / column(random_rate))), (1 - share, share))
