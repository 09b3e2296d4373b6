"""Draws of several laws as one law. Each draw is of one of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray
from bayestx.laws.law import Function, Law


@dataclass(frozen=True)
class Averaged(Law):
    """Each law holds its own draws, in the order in which `which` names it."""

    which: IntArray
    laws: tuple[Law, ...]

    def take(self, draws: IntArray) -> Averaged:
        which, laws = self.which[draws], []
        for i, law in enumerate(self.laws):
            places = np.cumsum(self.which == i) - 1
            laws.append(law.take(places[draws][which == i]))
        return Averaged(which, tuple(laws))

    def _gathered(self, functions: Sequence[Function], values: ArrayLike) -> FloatArray:
        values = np.asarray(values, dtype=float)
        if len(self) == 1:  # a single draw serves any number of rows of ages
            return functions[self.which[0]](values)
        of_each_draw = values.ndim == 2 and len(values) == len(self)
        result = np.empty(np.broadcast_shapes((len(self), 1), values.shape))
        for i, function in enumerate(functions):
            rows = self.which == i
            if rows.any():
                result[rows] = function(values[rows] if of_each_draw else values)
        return result

    @property
    def first(self) -> Law:
        return Averaged(self.which, tuple(law.first for law in self.laws))

    @property
    def repeating(self) -> Law:
        return Averaged(self.which, tuple(law.repeating for law in self.laws))

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        return self._gathered([law.cumulative_hazard for law in self.laws], age)

    def log_hazard(self, age: ArrayLike) -> FloatArray:
        return self._gathered([law.log_hazard for law in self.laws], age)

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        return self._gathered([law.age_at for law in self.laws], cumulative_hazard)

    def service_time(self, discount: float = 0.0) -> Function:
        functions = [law.service_time(discount) for law in self.laws]
        return lambda age: self._gathered(functions, age)

    def _stacked(self, blocks: Sequence[FloatArray]) -> FloatArray:
        result = np.empty((len(self), blocks[0].shape[1]))
        result[np.argsort(self.which, kind="stable")] = np.vstack(blocks)
        return result

    def mean(self) -> FloatArray:
        return self._stacked([law.mean() for law in self.laws])

    def final_hazard(self) -> FloatArray:
        return self._stacked([law.final_hazard() for law in self.laws])

    def knots(self) -> FloatArray:
        own = [law.knots() for law in self.laws]
        most = max(knots.shape[1] for knots in own)
        return self._stacked([_filled(knots, most) for knots in own])


def _filled(knots: FloatArray, size: int) -> FloatArray:
    """With more knots between these, evenly on the log axis."""
    places = np.linspace(0, knots.shape[1] - 1, size)
    before = np.minimum(places.astype(np.int64), knots.shape[1] - 2)
    return knots[:, before] ** (before + 1 - places) * knots[:, before + 1] ** (places - before)
