"""Laws made of several causes: hazards that add, and distributions that mix (Reddy et al. 2021, equations 9 and 6)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.laws.law import Function, Law, Recurring, column
from bayestx.laws.weibull import Weibull


def _log_sum(terms: list[FloatArray]) -> FloatArray:
    return reduce(np.logaddexp, terms)


@dataclass(frozen=True)
class Causes(Law):
    parts: tuple[Law, ...]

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

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return reduce(np.add, (part.cumulative_hazard(age) for part in self.parts))

    def final_hazard(self) -> FloatArray:
        return reduce(np.add, (part.final_hazard() for part in self.parts))


@dataclass(frozen=True)
class Mixture(Causes):
    """Each unit is destined for one cause, with these probabilities."""

    weights: tuple[FloatArray, ...]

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

    def weighted(self, values: Iterable[FloatArray]) -> FloatArray:
        """The mean over the kinds of unit, from a value for each."""
        return reduce(np.add, (weight * value for weight, value in zip(self.weights, values, strict=True)))

    def service_time(self, discount: float = 0.0) -> Function:
        functions = [part.service_time(discount) for part in self.parts]
        return lambda age: self.weighted(function(age) for function in functions)

    @property
    def repeating(self) -> Law:
        return KeepsItsKind(self)


class KeepsItsKind(Recurring[Mixture]):
    """The defects of a mixture's unit under minimal repair. A weak unit is still weak after its repair."""

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return self.law.weighted(part.cumulative_hazard(age) for part in self.law.parts)

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        kinds = zip(self.law.weights, self.law.parts, strict=True)
        return _log_sum([np.log(np.maximum(weight, 1e-300)) + part.log_hazard(age) for weight, part in kinds])

    def final_hazard(self) -> FloatArray:
        return reduce(np.maximum, (part.final_hazard() for part in self.law.parts))


def bathtub(ageing: Weibull, random_rate: ArrayLike, early: Weibull | None = None) -> Series:
    """Ageing, random and early hazards that add. The parts are in that order."""
    return Series((ageing, Weibull.of(1.0, 1 / column(random_rate)), *([early] if early else [])))


def mixture(ageing: Weibull, random_rate: ArrayLike, random_share: ArrayLike) -> Mixture:
    """A share of the units fails at random, and the rest by ageing. The parts are ageing, then random."""
    share = column(random_share)
    return Mixture((ageing, Weibull.of(1.0, 1 / column(random_rate))), (1 - share, share))


def two_kinds(first: Weibull, second: Weibull, first_share: ArrayLike) -> Mixture:
    share = column(first_share) + np.zeros((len(first), 1))
    return Mixture((first, second), (share, 1 - share))
