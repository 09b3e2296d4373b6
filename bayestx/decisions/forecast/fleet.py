"""The units in service, the hazard that each one meets, and the failures expected of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bayestx.bands import FloatArray, IntArray
from bayestx.laws.law import Law, Rows
from bayestx.laws.maintained import AfterFailure

MOST_AGES = 200  # more distinct ages than this are put in classes

_AGES_WITH_RISKS, _RISKS = 60, 12  # the classes of each, where units differ in both
_STEPS, _DRAWS_OF_MODES = 16, 1000  # the steps are of time, within which competing modes keep their shares


@dataclass(frozen=True)
class Risks:
    """Multiples of a law's hazard. The rows of the tables go with its draws."""

    kind: IntArray  # of each unit
    serving: FloatArray  # (draw, kind): of the part that it has now
    renewed: FloatArray  # (draw, kind): of the parts that follow that one
    drift: FloatArray  # (draw, year from now): of every part. The last year's holds from then on.
    per_year: float = 1.0  # units of time


@dataclass(frozen=True)
class Fleet:
    """The units in service."""

    unit: NDArray[Any]
    age: FloatArray
    count: FloatArray
    since_new: FloatArray  # differs from the age where that is virtual
    after: AfterFailure | None = None  # None if a failed unit is always made new
    risks: Risks | None = None  # None if all units follow the law itself

    @property
    def repaired(self) -> bool:
        """Whether failed units mostly are."""
        return self.after is not None and bool(self.after.replaced.mean() < 0.5)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({"unit": self.unit, "count": self.count.astype(int), "age": self.since_new})


Exposed = tuple[Law, Fleet]  # to one mode of failure. Competing modes have the same units, of the same ages.


@dataclass(frozen=True)
class Hazard(Rows):
    """Of one mode of failure, for classes of units. Each table has a row for each draw."""

    law: Law
    serving: FloatArray  # (draw, class)
    renewed: FloatArray
    drift: FloatArray
    per_year: float
    after: AfterFailure | None

    def year_of(self, time: FloatArray | float) -> IntArray:
        """The column of `drift` at this time from now."""
        return np.minimum(np.divide(time, self.per_year), self.drift.shape[1] - 1).astype(np.int64)


@dataclass(frozen=True)
class Classes:
    """Units that are alike enough to be treated together, with their mean age and mean risks."""

    age: FloatArray
    count: IntArray
    hazards: tuple[Hazard, ...]  # with the same number of draws

    @classmethod
    def of(cls, modes: Sequence[Exposed], which: IntArray | None = None) -> Classes:
        """`which` is each unit's class, or −1 to leave it out. By default there are as few as a forecast needs."""
        fleet, draws = modes[0][1], max(len(law) for law, _ in modes)
        draws = min(draws, _DRAWS_OF_MODES) if len(modes) > 1 else draws
        which = _few_classes([fleet for _, fleet in modes]) if which is None else which
        units = np.flatnonzero(which >= 0)
        which = which[units]
        count = np.bincount(which, fleet.count[units])
        share = fleet.count[units] / count[which]
        hazards = []
        for law, own in modes:
            if risks := own.risks:
                mean = csr_array((share, (risks.kind[units], which)), (risks.serving.shape[1], len(count)))
                hazard = Hazard(law, risks.serving @ mean, risks.renewed @ mean, risks.drift, risks.per_year, own.after)
            else:
                alike = np.ones((len(law), len(count)))
                hazard = Hazard(law, alike, alike, np.ones((len(law), 1)), 1.0, own.after)
            hazards.append(hazard if len(law) == draws else hazard.take(np.arange(draws) * len(law) // draws))
        return cls(np.bincount(which, share * fleet.age[units]), count.round().astype(np.int64), tuple(hazards))

    def take(self, draws: IntArray) -> Classes:
        return Classes(self.age, self.count, tuple(hazard.take(draws) for hazard in self.hazards))

    def expected(self, edges: FloatArray, counted: int = 1) -> Iterator[tuple[FloatArray, FloatArray]]:
        """For each edge of time, two tables of (draw, class) about the first `counted` modes.

        One is the chance that a unit's first failure comes by then and is of those modes. The other is their
        cumulative hazard, which counts a unit's failures under minimal repair.
        """
        times = [edges, *(np.arange(own.drift.shape[1]) * own.per_year for own in self.hazards)]
        if counted < len(self.hazards):
            times.append(np.linspace(0, edges[-1], _STEPS))
        reached = [own.law.cumulative_hazard(self.age) for own in self.hazards]
        first = of_counted = of_all = np.zeros(1)
        for start, end in pairwise(np.unique(np.concatenate(times).clip(None, edges[-1]))):
            before, reached = reached, [own.law.cumulative_hazard(self.age + end) for own in self.hazards]
            gained = [
                (now - then) * own.serving * own.drift[:, own.year_of((start + end) / 2), None]
                for own, then, now in zip(self.hazards, before, reached, strict=True)
            ]
            ours, total = np.sum(gained[:counted], axis=0), np.sum(gained, axis=0)
            first = first - np.exp(-of_all) * np.expm1(-total) * ours / np.maximum(total, 1e-300)
            of_counted, of_all = of_counted + ours, of_all + total
            if end in edges:
                yield first, of_counted


def steps_of(values: FloatArray, most: int) -> IntArray:
    """Each value's place among the distinct ones if those are few, and else among so many equal steps."""
    distinct, which = np.unique(values, return_inverse=True)
    return which if len(distinct) <= most else ((values - distinct[0]) / np.ptp(distinct) * most).astype(np.int64)


def _few_classes(fleets: Sequence[Fleet]) -> IntArray:
    age = fleets[0].age
    risks = [fleet.risks.serving.mean(axis=0)[fleet.risks.kind] for fleet in fleets if fleet.risks]
    if not risks:
        return np.unique(steps_of(age, MOST_AGES), return_inverse=True)[1]
    if len(age) <= MOST_AGES:
        return np.arange(len(age))
    keys = steps_of(age, _AGES_WITH_RISKS) * (_RISKS + 1) + steps_of(np.log(risks).sum(axis=0), _RISKS)
    return np.unique(keys, return_inverse=True)[1]
