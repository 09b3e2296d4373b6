"""Which parts make up each transformer, and what its replacement or its refurbishment renews.

A plan has a column for each part, and after those one for each transformer that can be refurbished. A job on a tank is
the replacement of its transformer.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.decisions.costs import Cost
from bayestx.decisions.programme.waiting import Batch

KEPT, REFURBISHED, REPLACED, FAILED = range(4)  # what becomes of a transformer
NONE = -1


@dataclass(frozen=True)
class Refurbishing:
    cost: Cost
    removed: tuple[float, float] = (0.0, 0.0)  # of the tank's age: the middle 90% of a normal belief
    as_share: bool = False  # or else in years

    def age_after(self, age: FloatArray, quantile: FloatArray | float = 0.5) -> FloatArray:
        low, high = self.removed
        removed = np.maximum((low + high) / 2 + (high - low) / 2 * ndtri(quantile) / ndtri(0.95), 0.0)
        return (age - removed * (age if self.as_share else 1.0)).clip(0)


@dataclass(frozen=True)
class Transformers:
    """Each array has an entry for each part."""

    tank: IntArray  # the column of its transformer's tank, or NONE
    refurbishment: IntArray  # the column of its transformer's refurbishment, or NONE
    renewed: BoolArray  # whether a refurbishment renews it
    held: BoolArray  # whether its transformer gets no routine job
    refurbishing: Refurbishing | None

    @cached_property
    def is_tank(self) -> BoolArray:
        return self.tank == np.arange(len(self.tank))

    def are_tanks(self, batch: Batch) -> bool:
        return bool(self.is_tank[batch.places[0]])

    def events(self, plan: BoolArray) -> tuple[BoolArray, BoolArray]:
        """As (year, part): when its transformer is replaced, and when it is refurbished."""
        return plan[:, self.tank] & (self.tank != NONE), plan[:, self.refurbishment] & (self.refurbishment != NONE)

    def implied(self, plan: BoolArray) -> BoolArray:
        (replaced, refurbished), implied = self.events(plan), np.zeros(plan.shape, dtype=bool)
        implied[:, : len(self.tank)] = (replaced & ~self.is_tank) | (refurbished & self.renewed)
        return implied
