"""The parts that a programme is for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.job import Job


@dataclass(frozen=True)
class Batch:
    """Parts of one component that follow one law. Each array has an entry for each part."""

    component: str
    job: Job  # in the time unit of the records
    per_year: float  # of that unit
    interval: float  # the advice at the job's own costs; infinite for "run to failure"
    shortest: float
    longest: float  # that keeps the reliability limit
    current: float  # today's interval; infinite if no planned work is done
    places: IntArray  # among all the parts of the programme
    age: FloatArray
    planned: FloatArray  # the cost of its job
    consequence: FloatArray  # the cost of its failure, over the job's
    risk: FloatArray  # its hazard, over that of the job's law
    retires: FloatArray  # when its unit leaves service; mostly infinite

    def __post_init__(self) -> None:
        self.job.policy.require_basic("a programme")

    @property
    def discount(self) -> float:
        return self.job.discount * self.per_year

    @property
    def replaces(self) -> bool:
        """Whether any failure makes the part new."""
        return any(self.job.policy.replaced_share(mode).any() for mode in self.job.modes)

    @property
    def repairs(self) -> bool:
        return any((self.job.policy.replaced_share(mode) < 1).any() for mode in self.job.modes)


def root_spaced(top: float, points: int) -> FloatArray:
    """From 0, and closest there, where a hazard bends most."""
    return top * np.linspace(0, 1, points) ** 2
