"""What the policies with one interval have in common."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bayestx.bands import FloatArray
from bayestx.laws.law import Function, Law


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float
    discount: float = 0.0  # continuous, per unit of time, net of cost escalation


# A policy gives its cost per unit of time as a function of the interval, and its cost with no planned work.
Policy = Callable[[Law, Costs], tuple[Function, FloatArray]]


def annuity(time: ArrayLike, discount: float) -> FloatArray:
    """The present value of paying 1 per unit of time for so long."""
    return np.multiply(time, exprel(np.multiply(time, -discount)))
