"""Virtual age: how old a unit behaves after imperfect repairs and preventive actions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.laws.law import Rows

Rule = Literal["kijima1", "kijima2", "decaying"]


def age_after(start: FloatArray, gained: ArrayLike, effect: ArrayLike, whole: ArrayLike) -> FloatArray:
    """The age after an action removes a share of the age just gained (Kijima I) or of the whole age (Kijima II)."""
    return start + gained - np.multiply(effect, np.where(whole, start + gained, gained))


def starting_ages(gained: FloatArray, effect: FloatArray, whole: BoolArray, position: IntArray) -> FloatArray:
    """The virtual age at the start of each stretch between events.

    Each row is a stretch, with the effect of the event that ends it. `position` counts a life's stretches from 0, and
    the rows of one life are adjacent.
    """
    start = np.zeros(len(gained))
    order = np.argsort(position, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(position[order])) + 1)[1:]:
        start[rows] = age_after(start[rows - 1], gained[rows - 1], effect[rows - 1], whole[rows - 1])
    return start


def decay_from_costs(planned: float, overhaul: float, a: ArrayLike, b: ArrayLike) -> FloatArray:
    """Yang et al. (2024), equation 7: the i-th action has effect (a·planned/overhaul) ** (b·i), which is decay ** i."""
    return np.power(np.multiply(a, planned / overhaul), b)


@dataclass(frozen=True)
class Effect(Rows):
    """What a preventive action achieves: the share of age removed, or for `decaying` its ratio per action."""

    rule: Rule
    factor: FloatArray  # a column of draws

    def cycle_starts(self, intervals: FloatArray) -> FloatArray:
        """The virtual age at the start of each cycle since an overhaul, as (draw, plan, cycle).

        `intervals` is (plan, cycle). Repairs are minimal, so they do not enter.
        """
        cycles = intervals.shape[1]
        start = np.zeros((len(self.factor), *intervals.shape))
        if self.rule == "kijima2":
            for i in range(1, cycles):
                start[..., i] = age_after(start[..., i - 1], intervals[:, i - 1], self.factor, True)
            return start
        effect = self.factor ** (np.arange(1, cycles) if self.rule == "decaying" else np.ones(cycles - 1))
        np.cumsum((1 - effect)[:, None, :] * intervals[:, :-1], axis=2, out=start[..., 1:])
        return start
