"""What inspecting at an interval costs a year, and the interval that costs least. Times are years."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.special import gammainc, gammaincinv

from bayestx.bands import FloatArray
from bayestx.decisions.costs import Cost, Money, multiples
from bayestx.laws.delay_time import DelayTime

_LONGEST = 30.0  # beyond which an inspection is as good as none


@dataclass(frozen=True)
class Inspecting:
    """Costs are of one inspection, of mending one defect that it found, and of one failure."""

    law: DelayTime
    inspection: Money
    repair: Money
    failure: Money

    @classmethod
    def of(cls, law: DelayTime, inspection: Cost, repair: Cost, failure: Cost) -> Inspecting:
        draws = len(law.defect_rate)
        kinds = zip((inspection, repair, failure), ("planned", "planned", "failure"), strict=True)
        return cls(law, *(cost.mean * multiples(kind, cost.spread, draws) for cost, kind in kinds))

    def cost_rate(self, interval: ArrayLike) -> FloatArray:
        """As (draw, interval)."""
        failing = self.law.failing_share(interval)
        of_defects = self.law.defect_rate * (self.failure * failing + self.repair * (1 - failing))
        return of_defects + np.divide(self.inspection, interval)

    @property
    def _at_stake(self) -> FloatArray:
        """What an inspection saves at most: by finding all that is waiting after a very long run."""
        law = self.law
        return law.defect_rate * (1 - law.sudden_share) * law.warning_time * (self.failure - self.repair)

    def best_of_draws(self) -> FloatArray:
        """The cost is least where at_stake · P(2, interval / warning_time) is the cost of an inspection."""
        share = self.inspection / np.maximum(self._at_stake, 1e-300)
        return (self.law.warning_time * gammaincinv(2, np.minimum(share, 1))).ravel()

    def best(self) -> float:
        """The interval with the least expected cost, or infinity if none pays."""

        def slope(interval: float) -> float:
            return float(np.mean(self._at_stake * gammainc(2, interval / self.law.warning_time) - self.inspection))

        return optimize.brentq(slope, 1e-9, _LONGEST, xtol=1e-12) if slope(_LONGEST) > 0 else np.inf

    def cheapest_of(self, intervals: FloatArray, risk: FloatArray, consequence: FloatArray) -> FloatArray:
        """For units with so many times the defects, whose failures cost so many times as much."""
        failing = self.law.defect_rate * self.law.failing_share(intervals)
        failures, repairs = (
            (self.failure * failing).mean(axis=0),
            (self.repair * (self.law.defect_rate - failing)).mean(axis=0),
        )
        costs = risk[:, None] * (consequence[:, None] * failures + repairs) + np.mean(self.inspection) / intervals
        return intervals[costs.argmin(axis=1)]
