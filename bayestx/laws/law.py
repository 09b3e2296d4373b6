"""What every lifetime law offers, given its hazard."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray, spread_evenly
from bayestx.laws.numerics import RunningIntegral

Function = Callable[[ArrayLike], FloatArray]


def column(values: ArrayLike) -> FloatArray:
    """One row for each draw."""
    return np.asarray(values, dtype=float).reshape(-1, 1)


class Law(ABC):
    """Ages come as one row shared by all draws, or as one row for each draw."""

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> FloatArray: ...

    @abstractmethod
    def log_hazard(self, age: ArrayLike) -> FloatArray: ...

    @abstractmethod
    def knots(self) -> FloatArray:
        """Rising ages for each draw that cover the whole life, close enough for the law to be smooth between them."""

    @abstractmethod
    def final_hazard(self) -> FloatArray:
        """The limit of the hazard at great age."""

    @abstractmethod
    def take(self, draws: IntArray) -> Self: ...

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    def first(self) -> Law:
        """The law of the first failure: this one, unless it counts failures after imperfect repairs."""
        return self

    @property
    def repeating(self) -> Law:
        """The law whose cumulative hazard counts a unit's defects under minimal repair. Mostly it is this one."""
        return self

    def thinned(self, most: int) -> Self:
        return self.take(spread_evenly(len(self), most))

    def at_least(self, fewest: int) -> Self:
        """With its draws repeated if they are too few to simulate from, as a handbook's single one is."""
        return self.take(np.arange(len(self)).repeat(-(-fewest // len(self)))) if len(self) < fewest else self

    def hazard(self, age: ArrayLike) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.exp(self.log_hazard(age))

    def reliability(self, age: ArrayLike) -> FloatArray:
        return np.exp(-self.cumulative_hazard(age))

    def failure_chance(self, age: ArrayLike, within: ArrayLike) -> FloatArray:
        """The probability that a survivor of this age fails within a further time."""
        return -np.expm1(-self.hazard_between(age, np.add(age, within)))

    def hazard_between(self, start: ArrayLike, end: ArrayLike) -> FloatArray:
        return self.cumulative_hazard(end) - self.cumulative_hazard(start)

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        """The inverse of the cumulative hazard, by bisection on the log axis."""
        target = np.asarray(cumulative_hazard, dtype=float) + np.zeros((len(self), 1))
        knots = self.knots()
        low, high = np.log(knots[:, :1]) - 30 + 0 * target, np.log(knots[:, -1:]) + 10 + 0 * target
        for _ in range(40):
            middle = (low + high) / 2
            reached = self.cumulative_hazard(np.exp(middle)) >= target
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.exp((low + high) / 2)

    def b_life(self, failed: ArrayLike) -> FloatArray:
        """The age by which this share has failed: 0.1 gives the B10 life."""
        return self.age_at(-np.log1p(-np.asarray(failed, dtype=float)))

    def service_time(self, discount: float = 0.0) -> Function:
        """The function that gives the expected discounted time in service up to an age: ∫ exp(−discount·t) R(t) dt."""
        return RunningIntegral(
            lambda age: np.exp(-discount * age - self.cumulative_hazard(age)), self.knots(), discount
        )

    def mean(self) -> FloatArray:
        """Mean life, or MTBF."""
        return self.service_time()(np.inf)

    def age_at_hazard(self, limit: float) -> FloatArray:
        """The age at which the rising hazard reaches a limit.

        Zero if the hazard is never below the limit; infinite if it never rises to it.
        """
        knots = self.knots()
        ages = np.hstack([knots, knots[:, -1:] * np.geomspace(2, 1e6, 12)])
        below = self.hazard(ages) < limit
        rises = below[:, :-1] & ~below[:, 1:]
        first = rises.argmax(axis=1)[:, None]
        low, high = np.take_along_axis(ages, first, 1), np.take_along_axis(ages, first + 1, 1)
        for _ in range(40):
            middle = (low + high) / 2
            reached = self.hazard(middle) >= limit
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.where(rises.any(axis=1, keepdims=True), high, np.where(below.any(axis=1, keepdims=True), np.inf, 0.0))
