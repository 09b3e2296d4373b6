"""A programme as an integer problem: each part takes one path through the years, and all share each year's limits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.decisions.programme.waiting import Waiting

MONEY, JOBS, OUTAGES = range(3)  # the rows of the limits
ROUNDING = 1 + 1e-12  # of sums of costs
# For each year past a reliability limit, in costs of the job, and more the further past it. So such work comes first.
_BREACH = 3


@dataclass(frozen=True)
class Options:
    """A transformer takes one of several courses. Each is a unit of the problem, with its own copies of the parts."""

    of: IntArray  # the transformer of each option, counted from 0
    lead: IntArray  # the part whose job is its replacement or refurbishment; -1 for the option that has neither
    forced: BoolArray  # (year, part): the jobs that go with each option

    def taken(self, plan: BoolArray) -> BoolArray:
        marked = (self.lead >= 0) & plan[:, self.lead].any(axis=0)
        return marked | ((self.lead < 0) & (np.bincount(self.of, marked) == 0)[self.of])

    def cheapest(self, values: FloatArray) -> IntArray:
        """For each transformer, its option with the least of these values."""
        order = np.lexsort((values, self.of))
        return order[np.diff(self.of[order], prepend=-1) > 0]


@dataclass(frozen=True)
class Problem:
    """A plan is an array (year, part) that is true where there is a job.

    A path is made of legs. `legs[origin][year - origin]` holds each part's cost of going from one job to the next in
    that year, and is infinite where that is not allowed. Origin 0 is now, and origin y + 1 is a job in year y. The year
    after the last stands for no further job.
    """

    legs: Sequence[FloatArray]
    cost: FloatArray  # of each part's job, done alone
    unit: IntArray  # of each part; all the jobs of a unit in one year are one outage
    outage_saving: float  # for each further job in an outage
    worth: FloatArray  # of 1 paid in each year
    committed: BoolArray  # a plan
    limits: FloatArray  # (kind, year), infinite where there is none
    scale: float  # a typical cost of the years, against which differences are judged
    options: Options | None = None

    @property
    def years(self) -> int:
        return len(self.worth)

    @cached_property
    def units(self) -> int:
        return int(self.unit.max()) + 1

    @property
    def counts_outages(self) -> bool:
        return self.units < len(self.unit) and bool(self.outage_saving or np.isfinite(self.limits[OUTAGES]).any())

    def active(self, plan: BoolArray) -> BoolArray:
        """The parts that count: all, but for those of the options that the plan does not take."""
        return self.options.taken(plan)[self.unit] if self.options else np.ones(len(self.cost), dtype=bool)

    @cached_property
    def parts(self) -> int:
        return int(self.active(self.committed).sum())

    def searched(self) -> Problem:
        """The form in which it is solved. `listed` takes a plan for that back to this one."""
        return self

    def listed(self, plan: BoolArray) -> BoolArray:
        return plan

    def implied(self, plan: BoolArray) -> BoolArray:
        """The renewals that the plan's jobs bring with them."""
        return np.zeros(plan.shape, dtype=bool)

    def nudged(self, amounts: FloatArray) -> Problem:
        """With an amount added for each job, as (year, part)."""
        amounts = np.vstack([amounts, np.zeros(len(self.cost))])
        return replace(self, legs=[legs + amounts[origin:] for origin, legs in enumerate(self.legs)])

    def with_budget(self, budget: FloatArray) -> Problem:
        return replace(self, limits=np.vstack([budget, self.limits[JOBS:]]))

    def without_small_change(self) -> Problem:
        """If all costs are multiples of some amount, what a budget holds beyond its last multiple cannot be spent."""
        costs = np.unique(np.append(self.cost, self.outage_saving))[int(not self.outage_saving) :]
        cents = np.round(costs * 100)
        if len(costs) > 1 and not np.allclose(cents, costs * 100, rtol=1e-13, atol=0):
            return self
        step = costs[0] if len(costs) == 1 else np.gcd.reduce(cents.astype(np.int64)) / 100
        return self.with_budget(np.floor(self.limits[MONEY] * ROUNDING / step) * step)

    def outages(self, plan: BoolArray) -> BoolArray:
        """As (year, unit)."""
        opened, (year, part) = np.zeros((self.years, self.units), dtype=bool), np.nonzero(plan)
        opened[year, self.unit[part]] = True
        return opened

    def use(self, plan: BoolArray) -> FloatArray:
        """Of each limit."""
        jobs, outages = plan.sum(axis=1), self.outages(plan).sum(axis=1)
        return np.array([plan @ self.cost - self.outage_saving * (jobs - outages), jobs, outages])

    def allows(self, plan: BoolArray) -> bool:
        return bool((self.use(plan) <= self.limits * ROUNDING).all())

    def steps(self, plan: BoolArray) -> Iterator[tuple[int, int, IntArray]]:
        """Each origin and year between which the plan has legs, with their parts."""
        origin = np.zeros(len(self.cost), dtype=np.int64)
        for year in range(self.years + 1):
            due = np.flatnonzero(plan[year] if year < self.years else self.active(plan))
            for start in np.flatnonzero(np.bincount(origin[due])).tolist():
                yield start, year, due[origin[due] == start]
            origin[due] = year + 1

    def path_costs(self, plan: BoolArray) -> FloatArray:
        costs = np.zeros(len(self.cost))
        for origin, year, parts in self.steps(plan):
            costs[parts] += self.legs[origin][year - origin, parts]
        return costs

    def saved_in_outages(self, plan: BoolArray) -> float:
        use = self.use(plan)
        return self.outage_saving * float(self.worth @ (use[JOBS] - use[OUTAGES]))

    def value(self, plan: BoolArray) -> float:
        return float(self.path_costs(plan).sum()) - self.saved_in_outages(plan)

    def job_costs(self, plan: BoolArray) -> FloatArray:
        """As (year, part). The first job of each outage costs in full."""
        (year, part), costs = np.nonzero(plan), np.zeros(plan.shape)
        first = np.unique(year * self.units + self.unit[part], return_index=True)[1]
        costs[year, part] = self.cost[part] - self.outage_saving
        costs[year[first], part[first]] = self.cost[part[first]]
        return costs

    def filled(self, year: int, taken: BoolArray, wishes: IntArray) -> BoolArray:
        """A year's jobs: those taken, and then each of the wishes in turn that still fits."""
        taken, opened, saving = taken.copy(), np.zeros(self.units, dtype=bool), self.outage_saving
        wishes = wishes[~taken[wishes]]
        while True:
            opened[self.unit[taken]] = True
            used = [self.cost @ taken - saving * (taken.sum() - opened.sum()), taken.sum(), opened.sum()]
            room = (self.limits[:, year] * ROUNDING - used)[:, None]
            opens = ~opened[self.unit[wishes]]
            fits = (np.array([self.cost[wishes] - saving * ~opens, np.ones(len(wishes)), opens]) <= room).all(axis=0)
            if not fits.any():
                return taken
            wishes, opens = wishes[fits], opens[fits]
            opens &= np.isin(np.arange(len(wishes)), np.unique(self.unit[wishes], return_index=True)[1])
            running = np.cumsum([self.cost[wishes] - saving * ~opens, np.ones(len(wishes)), opens], axis=1)
            count = int((running <= room).all(axis=0).sum())
            taken[wishes[:count]], wishes = True, wishes[count:]


def _ages(waiting: Waiting, origin: int, year: int) -> tuple[FloatArray | float, FloatArray]:
    """At the two ends of a leg."""
    worn = 0.0 if origin else waiting.batch.age
    return worn, worn + (np.minimum(year, waiting.batch.retires) - max(origin - 1, 0)).clip(0)


def breach(waiting: Waiting, origin: int, year: int, committed: BoolArray) -> FloatArray:
    """What the search adds to a leg that runs past a reliability limit. None may pass a committed job."""
    batch = waiting.batch
    before, after = (np.maximum(age - batch.longest, 0.0) for age in _ages(waiting, origin, year))
    cost = _BREACH * batch.planned * (after - before) * (1 + (after + before) / batch.longest)
    return np.where(committed[origin:year].any(axis=0), np.inf, cost)


def untimely(waiting: Waiting, origin: int, year: int) -> BoolArray:
    """Whether a job at the end of the leg would come too soon after the last, or after the unit has gone."""
    return (_ages(waiting, origin, year)[1] < waiting.batch.shortest) | (year >= waiting.batch.retires)


def pointless(waiting: Waiting, origin: int, year: int) -> BoolArray:
    return np.isinf(waiting.interval if origin else waiting.due) | untimely(waiting, origin, year)


def _leg(waiting: Waiting, origin: int, year: int, committed: BoolArray) -> FloatArray:
    batch, years = waiting.batch, waiting.years
    start, age, parts = max(origin - 1, 0), None if origin else batch.age, np.arange(len(batch.age))
    cost = waiting.onward(start, age, parts) if year == years else waiting.stretch(start, age, year - start, parts)
    cost = cost.sum(axis=0) * np.exp(-batch.discount * start) + breach(waiting, origin, year, committed)
    if year < years:
        cost[pointless(waiting, origin, year) & ~committed[year]] = np.inf
    return cost


def problem_of(
    waitings: Sequence[Waiting], unit: IntArray, committed: BoolArray, limits: FloatArray, outage_saving: float
) -> Problem:
    years, cost = len(committed), np.zeros(len(unit))
    legs = [np.zeros((years + 1 - origin, len(unit))) for origin in range(years + 1)]
    for waiting in waitings:
        places = waiting.batch.places
        cost[places], own = waiting.batch.planned, committed[:, places]
        for origin, from_there in enumerate(legs):
            for year in range(origin, years + 1):
                from_there[year - origin, places] = _leg(waiting, origin, year, own)
    worth = np.exp(-waitings[0].batch.discount * np.arange(years))
    scale = sum(waiting.steady_cost(years) for waiting in waitings)
    return Problem(legs, cost, unit, outage_saving, worth, committed, limits, scale)
