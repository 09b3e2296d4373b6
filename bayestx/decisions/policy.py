"""What the policies with one interval have in common."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bayestx.bands import FloatArray
from bayestx.decisions.costs import Cost, Money, Stated
from bayestx.laws.law import Function, Law


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float
    discount: float = 0.0  # continuous, per unit of time, net of cost escalation
    planned_spread: float = 0.0  # see Cost
    failure_spread: float = 0.0

    @classmethod
    def of(cls, planned: Stated, failure: Stated, discount: float = 0.0) -> Costs:
        job, loss = Cost.of("planned cost", planned), Cost.of("failure cost", failure)
        return cls(job.mean, loss.mean, discount, job.spread, loss.spread)


@dataclass(frozen=True)
class DrawnCosts:
    planned: Money
    failure: Money
    discount: float


@dataclass(frozen=True)
class Policy:
    name: str
    # Under each draw: the cost per unit of time as a function of the interval, and the cost with no planned work.
    cost_rates: Callable[[Law, DrawnCosts], tuple[Function, FloatArray]]
    repairs: bool  # whether a failed part is repaired and goes on, rather than being replaced
    work: str  # the planned job, as a schedule names it
    advice: str  # the headline, with {interval} and {unit} in it


def annuity(time: ArrayLike, discount: float) -> FloatArray:
    """The present value of paying 1 per unit of time for so long."""
    return np.multiply(time, exprel(np.multiply(time, -discount)))
