"""Lagrangian relaxation: each year's limits get dual prices, so that each part can be planned separately.

At any prices, the sum of the parts' least costs, less the price of all that the limits allow, is a lower bound on the
cost of every plan that keeps the limits. Column generation finds the prices with the highest bound.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import optimize

from bayestx.bands import BoolArray, FloatArray
from bayestx.decisions.programme.problem import JOBS, MONEY, OUTAGES, Problem

_BLOCKS = 24  # of units, each with columns of its own
_KEPT = 10  # columns for each block, so that the mix stays quick to find
_MOST_ROUNDS = 80
_SMOOTHING = 0.7  # the pull of the best prices so far


@dataclass(frozen=True)
class Priced:
    problem: Problem
    dual_prices: FloatArray  # (kind, year), as the limits are
    shares: FloatArray  # (year, part): what it pays of its unit's outage. Any split that adds up to 1 gives a bound.

    @cached_property
    def outage_price(self) -> FloatArray:
        return self.problem.outage_saving * (self.problem.worth + self.dual_prices[MONEY]) + self.dual_prices[OUTAGES]

    def job_price(self, year: int) -> FloatArray:
        """On top of its leg, for a job in an outage that is already paid for."""
        saving = self.problem.outage_saving
        money = self.dual_prices[MONEY, year] * (self.problem.cost - saving)
        return money + self.dual_prices[JOBS, year] - saving * self.problem.worth[year]

    @cached_property
    def job_prices(self) -> FloatArray:
        """As (year, part), with each part's share of its outage."""
        in_open_outage = np.array([self.job_price(year) for year in range(self.problem.years)])
        return in_open_outage + self.shares * self.outage_price[:, None]

    @cached_property
    def ahead(self) -> tuple[FloatArray, FloatArray]:
        """The least cost from each origin on; and from a job in each year on, its price included."""
        legs = self.problem.legs
        from_origin, from_job = np.zeros((2, len(legs), len(self.problem.cost)))
        for origin in reversed(range(len(legs))):
            from_origin[origin] = (legs[origin] + from_job[origin:]).min(axis=0)
            if origin:
                from_job[origin - 1] = self.job_prices[origin - 1] + from_origin[origin]
        return from_origin, from_job

    @cached_property
    def unit_costs(self) -> FloatArray:
        return np.bincount(self.problem.unit, self.ahead[0][0])

    @cached_property
    def chosen(self) -> BoolArray:
        """The parts of each transformer's cheapest option."""
        chosen = np.full(self.problem.units, not self.problem.options)
        if options := self.problem.options:
            chosen[options.cheapest(self.unit_costs)] = True
        return chosen[self.problem.unit]

    @cached_property
    def bound(self) -> float:
        limited = np.isfinite(self.problem.limits)
        return float(self.ahead[0][0][self.chosen].sum() - self.dual_prices[limited] @ self.problem.limits[limited])

    def free_choice(self) -> BoolArray:
        """The plan in which each part takes its cheapest path, whatever the limits."""
        problem, from_job = self.problem, self.ahead[1]
        plan, here = np.zeros(problem.committed.shape, dtype=bool), np.flatnonzero(self.chosen)
        for origin in range(problem.years):
            step = (problem.legs[origin][:, here] + from_job[origin:, here]).argmin(axis=0) + origin
            plan[step[step < problem.years], here[step < problem.years]] = True
            here = np.flatnonzero(plan[origin])
        return plan

    def with_fairer_shares(self, rounds: int) -> Priced:
        priced = self
        for _ in range(rounds if self.problem.counts_outages else 0):
            priced = priced._with_fairer_shares()
        return priced

    def _with_fairer_shares(self) -> Priced:
        """Year by year, each outage is split by what its parts gain from it. That never lowers the bound."""
        problem, (from_origin, from_job), shares = self.problem, self.ahead, self.shares.copy()
        legs, unit, years = problem.legs, problem.unit, problem.years
        arriving = legs[0].copy()  # the least cost of reaching a job in each year, from the years dealt with
        for year, price in enumerate(self.outage_price):
            if price > 0:
                without = (arriving[year + 1 :] + from_job[year + 1 :]).min(axis=0)
                with_job = arriving[year] + self.job_price(year) + from_origin[year + 1]
                gain = ((without - with_job) / price).clip(-1e6, 1e6)
                wanted, nearly = gain.clip(0), 1 / (1 - gain.clip(None, 0)) ** 2
                together = np.bincount(unit, wanted)[unit]
                rest = (1 - together).clip(0) * nearly / np.bincount(unit, nearly)[unit]
                shares[year] = wanted / together.clip(1) + rest
            done = arriving[year] + self.job_price(year) + shares[year] * price
            np.minimum(arriving[year + 1 : years + 1], done + legs[year + 1], out=arriving[year + 1 :])
        return Priced(problem, self.dual_prices, shares)


@dataclass
class Columns:
    """Plans for blocks of units. They do not depend on the limits, so one set serves several budgets."""

    block: list[int] = field(default_factory=list)
    value: list[float] = field(default_factory=list)
    use: list[FloatArray] = field(default_factory=list)

    def add(self, problem: Problem, plan: BoolArray) -> None:
        whole = problem.options.of if problem.options else np.arange(problem.units)
        blocks = min(_BLOCKS, int(whole.max()) + 1)
        of_part, of_unit = whole[problem.unit] % blocks, whole % blocks
        money = np.array([np.bincount(of_part[row], problem.cost[row], blocks) for row in plan]).T
        jobs = np.array([np.bincount(of_part[row], minlength=blocks) for row in plan]).T
        outages = np.array([np.bincount(of_unit[row], minlength=blocks) for row in problem.outages(plan)]).T
        saved = problem.outage_saving * (jobs - outages)
        self.block += range(blocks)
        self.value += (np.bincount(of_part, problem.path_costs(plan)) - saved @ problem.worth).tolist()
        self.use += list(np.stack([money - saved, jobs, outages], axis=1))

    def best_mix(self, problem: Problem) -> tuple[float, FloatArray]:
        """The least value of any mix of them that keeps the limits, and the prices of those limits."""
        limited, prices = np.isfinite(problem.limits), np.zeros(problem.limits.shape)
        size = np.array([problem.cost.sum(), len(problem.cost), problem.units])[np.nonzero(limited)[0]]
        blocks = np.equal.outer(np.unique(self.block), self.block)
        mix = optimize.linprog(
            np.array(self.value) / problem.scale,
            np.array(self.use)[:, limited].T / size[:, None],
            problem.limits[limited] / size,
            blocks,
            np.ones(len(blocks)),
            options={"presolve": False},
        )
        if not mix.success:  # the bound holds at any prices
            return -np.inf, prices
        prices[limited] = (-mix.ineqlin.marginals * problem.scale / size).clip(0)
        reduced_costs = mix.lower.marginals[len(blocks) :]
        # Keep those nearest to being used, and the first, which are the committed jobs alone and fit any budget.
        nearest = np.argsort(reduced_costs, kind="stable")[: _KEPT * len(blocks)] + len(blocks)
        kept = [*range(len(blocks)), *sorted(nearest.tolist())]
        self.block = [self.block[place] for place in kept]
        self.value = [self.value[place] for place in kept]
        self.use = [self.use[place] for place in kept]
        return mix.fun * problem.scale, prices


def best_prices(problem: Problem, columns: Columns, tolerance: float) -> Priced:
    """`tolerance` is a share of the problem's scale."""
    even = np.broadcast_to(1 / np.bincount(problem.unit)[problem.unit], problem.committed.shape)
    best = latest = Priced(problem, np.zeros(problem.limits.shape), even).with_fairer_shares(3)
    if not problem.allows(free := best.free_choice()):
        if not columns.value:
            columns.add(problem, problem.committed)
            columns.add(problem, free)
        before, stalled = np.inf, 0
        for _ in range(_MOST_ROUNDS):
            value, prices = columns.best_mix(problem)
            stalled = stalled + 1 if value > before - tolerance * problem.scale else 0
            if value - best.bound < tolerance * problem.scale or (stalled > 5 and problem.counts_outages):
                break
            pull = 0.0 if stalled else _SMOOTHING
            latest = Priced(problem, pull * best.dual_prices + (1 - pull) * prices, latest.shares).with_fairer_shares(3)
            best, before = max(best, latest, key=lambda priced: priced.bound), value
            columns.add(problem, latest.free_choice())
    return best.with_fairer_shares(12)
