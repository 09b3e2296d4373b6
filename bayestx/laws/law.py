"""What every lifetime law offers, given its hazard."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import BoolArray, FloatArray, IntArray, spread_evenly
from bayestx.laws.numerics import RunningIntegral, bisect

Function = Callable[[ArrayLike], FloatArray]
First = TypeVar("First", bound="Law")


def column(values: ArrayLike) -> FloatArray:
    """One row for each draw."""
    return np.asarray(values, dtype=float).reshape(-1, 1)


def _taken(part: Any, rows: IntArray | BoolArray) -> Any:
    if isinstance(part, np.ndarray):
        return part[rows]
    if isinstance(part, tuple):
        return tuple(_taken(each, rows) for each in part)
    return part.take(rows) if isinstance(part, Rows) else part


class Rows:
    """A dataclass whose arrays all have the same rows, which are mostly draws.

    A field may also be another such class, a tuple of those or of arrays, or one value that holds for every row.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def take(self, rows: IntArray | BoolArray) -> Self:
        return type(self)(*(_taken(getattr(self, part.name), rows) for part in fields(self)))


class Law(Rows, ABC):
    """Ages come as one row shared by all draws, or as one row for each draw.

    A law is a dataclass. Its first field has a row for each draw, or is another law, or is a tuple of those.
    """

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

    def __len__(self) -> int:
        part = getattr(self, fields(self)[0].name)
        return len(part[0] if isinstance(part, tuple) else part)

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
        return self.take(np.arange(len(self)).repeat(math.ceil(fewest / len(self)))) if len(self) < fewest else self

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
        target = np.asarray(cumulative_hazard, dtype=float)
        knots = self.knots()
        low, high = np.log(knots[:, :1]) - 30, np.log(knots[:, -1:]) + 10
        return np.exp(bisect(lambda log_age: self.cumulative_hazard(np.exp(log_age)) >= target, low, high))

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
        age = bisect(lambda age: self.hazard(age) >= limit, low, high)
        return np.where(rises.any(axis=1, keepdims=True), age, np.where(below.any(axis=1, keepdims=True), np.inf, 0.0))


@dataclass(frozen=True)
class Recurring(Law, Generic[First]):
    """Its cumulative hazard counts the failures of a unit that is repaired, and whose first failure follows `law`."""

    law: First

    @property
    def first(self) -> First:
        return self.law

    def knots(self) -> FloatArray:
        return self.law.knots()
