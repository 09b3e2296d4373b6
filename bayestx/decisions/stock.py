"""How many spares to hold. Each failure places one order, so the number on order is the failures of one lead time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from bayestx.bands import FloatArray
from bayestx.decisions.costs import Cost, multiples


@dataclass(frozen=True)
class Demand:
    """Under each draw, the number on order is Poisson, or negative binomial if failures come in bursts."""

    mean: FloatArray  # a column of draws
    dispersion: float = 1.0

    def at_most(self, count: FloatArray, size_biased: bool = False) -> FloatArray:
        """As (draw, count). If `size_biased`, of the others on order when one is."""
        if self.dispersion <= 1:
            return stats.poisson.cdf(count, self.mean)
        return stats.nbinom.cdf(count, self.mean.clip(1e-12) / (self.dispersion - 1) + size_biased, 1 / self.dispersion)

    def short(self, stock: FloatArray) -> FloatArray:
        """E[(N − stock)⁺]: how many units are waiting for a spare, on average."""
        return (self.mean * (1 - self.at_most(stock - 1, True)) - stock * (1 - self.at_most(stock))).clip(0)

    def least_stock(self, chance: float) -> int:
        """That covers all on order with this probability, over the draws."""
        low, high = -1, 1
        while self.at_most(np.array(high)).mean() < chance:
            low, high = high, 2 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.at_most(np.array(middle)).mean() < chance else (low, middle)
        return high

    def yearly_cost(self, stock: FloatArray, holding: Cost, shortage: Cost) -> FloatArray:
        """As (draw, stock). Each cost is for one unit and one year."""
        draws = len(self.mean)
        held = holding.mean * multiples("planned", holding.spread, draws) * stock
        return held + shortage.mean * multiples("failure", shortage.spread, draws) * self.short(stock)

    def best_stock(self, holding: Cost, shortage: Cost) -> int:
        """One more pays while the chance of needing it is above the ratio of the two costs."""
        return self.least_stock(min(1 - holding.mean / shortage.mean, 1 - 1e-12))
