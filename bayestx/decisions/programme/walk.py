"""Parts through the years of a programme, event by event, with a tally of what they cost.

A listed job is dropped if a failure has renewed the part less than half an interval before.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.programme.waiting import Batch, Waiting, root_spaced

# What is tallied for each year and future.
SPEND, PRESENT_SPEND, BACKLOG, BACKLOG_COST, REPLACED, REPLACED_COST = range(6)
REPAIRED, REPAIRED_COST, REPAIRED_SQUARES = 6, 7, 8  # as expected values, to be drawn later: repairs change no age
REFURBISHING = 9  # spent on that, and not in SPEND
WORK_LEFT, FAILURES_LEFT = (
    10,
    11,
)  # in the last year: what the state of the parts adds to the cost of the years after it
TALLIES = 12

GRACE = 0.5  # work falls in whole years, so a part is in the backlog only this long after its interval
_AGES, _INSTANT = 300, 1e-9


# The cost of each job in a list, as (year, part) with 0 for no job. None stands for today's practice.
JobList = FloatArray | None


class Hazards:
    """Cumulative, as (future, age), of the parts now in service. `renewed` has those of the parts that follow them."""

    def __init__(self, batch: Batch, years: int, futures: int) -> None:
        self.renewed = Hazards(replace(batch, serving=None), years, futures) if batch.serving else self
        self.ages, job = root_spaced(batch.age.max() + years + 1, _AGES), batch.serving or batch.job
        job, draws = job.thinned(len(job)), np.arange(futures) * len(job) // futures
        drift = np.ones((1, 1)) if batch.drift is None else batch.drift
        self.drift = drift[
            np.arange(futures)[:, None] * len(drift) // futures, np.minimum(range(years), len(drift.T) - 1)
        ]
        tables = np.zeros((5, futures, _AGES))
        for mode in job.modes:
            hazard = mode.law.take(draws).cumulative_hazard(self.ages * batch.per_year)
            share = job.policy.replaced_share(mode)[draws]
            weights = [share, share * mode.cost, *((1 - share) * mode.cost**power for power in range(3))]
            tables += np.array(weights) * hazard.clip(None, 1e13)
        self.replaced, self.replaced_cost, self.repaired = tables[0], tables[1], tables[2:]

    def _place(self, age: FloatArray) -> tuple[IntArray, FloatArray]:
        below = (np.sqrt(age / self.ages[-1]) * (_AGES - 1)).astype(np.int64).clip(None, _AGES - 2)
        return below, (age - self.ages[below]) / (self.ages[below + 1] - self.ages[below])

    def at(self, table: FloatArray, future: IntArray | slice, age: FloatArray) -> FloatArray:
        below, beyond = self._place(age)
        return table[future, below] * (1 - beyond) + table[future, below + 1] * beyond

    def age_of_replacement(self, future: IntArray, hazard: FloatArray) -> tuple[FloatArray, FloatArray]:
        """When that hazard is reached, and the mean cost of a failure then."""
        below = np.zeros(len(future), dtype=np.int64)
        for power in reversed(range(_AGES.bit_length())):
            ahead = np.minimum(below + (1 << power), _AGES - 2)
            below = np.where(self.replaced[future, ahead] <= hazard, ahead, below)
        rise, cost = (table[future, below + 1] - table[future, below] for table in (self.replaced, self.replaced_cost))
        beyond = (hazard - self.replaced[future, below]) / rise.clip(1e-300)
        return self.ages[below] + beyond * np.diff(self.ages)[below], cost / rise.clip(1e-300)

    def repairs(
        self, future: IntArray | None, start: FloatArray, end: FloatArray, weights: list[FloatArray]
    ) -> FloatArray:
        """Each table's weighted sum over these runs of age. With no futures named, every future has them all."""
        (first, early), (last, late), futures = self._place(start), self._place(end), len(self.replaced)
        places, shares = np.array([last, last + 1, first, first + 1]), np.array([1 - late, late, early - 1, -early])
        if future is None:
            at_ages = [np.bincount(places.ravel(), (shares * weight).ravel(), _AGES) for weight in weights]
            return np.array([table @ own for table, own in zip(self.repaired, at_ages, strict=True)])
        gained = (self.repaired.reshape(3, -1).take(future * _AGES + places, axis=1) * shares).sum(axis=1)
        return np.array(
            [np.bincount(future, own * weight, futures) for own, weight in zip(gained, weights, strict=True)]
        )


class Walk:
    """Parts through the years. A cell is one part in one future, or in all futures alike if `future` is None."""

    def __init__(self, waiting: Waiting, hazards: Hazards, part: IntArray, future: IntArray | None) -> None:
        self.waiting, self.batch, self.hazards, self.part, self.future = waiting, waiting.batch, hazards, part, future
        self.age, self.after_failure = self.batch.age[part], np.zeros(len(part), dtype=bool)
        self.renewed, self._repairs = np.zeros(len(part), dtype=bool), self.batch.repairs
        self.tallies = np.zeros((TALLIES, waiting.years, len(hazards.replaced)))

    def _tally(self, kind: int, year: int, cells: IntArray, values: FloatArray | float) -> None:
        values, row = np.broadcast_to(values, cells.shape), self.tallies[kind, year]
        row += values.sum() if self.future is None else np.bincount(self.future[cells], values, len(row))

    def _renew(self, year: int, cells: IntArray, cost: FloatArray, time: FloatArray | float) -> None:
        self._tally(SPEND, year, cells, cost)
        self._tally(PRESENT_SPEND, year, cells, cost * np.exp(-self.batch.discount * time))
        self.age[cells], self.after_failure[cells], self.renewed[cells] = 0.0, False, True

    def _start_year(self, year: int, course: JobList) -> None:
        batch, part, interval = self.batch, self.part, self.waiting.interval[self.part]
        if course is None:
            cost = batch.planned[part] * ((self.age >= batch.current - _INSTANT) & (year < batch.retires[part]))
        else:
            cost = course[year, batch.places[part]] * ~(self.after_failure & (self.age < interval / 2))
        due = np.flatnonzero(cost)
        self._renew(year, due, cost[due], year)
        interval = np.where(self.renewed, interval, self.waiting.due[part])
        late = np.flatnonzero((self.age > interval + GRACE) & (batch.retires[part] - year > interval / 2))
        self._tally(BACKLOG, year, late, 1.0)
        self._tally(BACKLOG_COST, year, late, batch.planned[part[late]])

    def _until_replaced(
        self, hazards: Hazards, year: int, cells: IntArray, run: FloatArray, luck: FloatArray
    ) -> IntArray:
        """Cuts short the runs in which a cell's luck is used up, and returns their places."""
        assert self.future is not None
        future, age = self.future[cells], self.age[cells]
        risk = self.batch.risk[self.part[cells]] * hazards.drift[future, year]
        before = hazards.at(hazards.replaced, future, age)
        # A hazard beyond the table's ceiling is a certain failure.
        used = np.where(before < 1e12, (hazards.at(hazards.replaced, future, age + run) - before) * risk, 1e12)
        fails = np.flatnonzero(luck[cells] < used)
        when, cost = hazards.age_of_replacement(future[fails], (before + luck[cells] / risk)[fails].clip(None, 1e12))
        run[fails] = np.clip(when - age[fails], 0.0, run[fails])
        luck[cells] -= used
        self._tally(REPLACED, year, cells[fails], 1.0)
        self._tally(REPLACED_COST, year, cells[fails], cost * self.batch.consequence[self.part[cells[fails]]])
        return fails

    def _run(self, hazards: Hazards, year: int, cells: IntArray, run: FloatArray, luck: FloatArray | None) -> IntArray:
        """Ages these cells by `run`, which a replacement cuts short. Returns those that were replaced."""
        age, part, batch = self.age[cells], self.part[cells], self.batch
        failed = cells[:0] if luck is None else cells[self._until_replaced(hazards, year, cells, run, luck)]
        if self._repairs:
            weights = [batch.risk[part] * batch.consequence[part] ** power for power in range(3)]
            repairs = hazards.repairs(None if self.future is None else self.future[cells], age, age + run, weights)
            self.tallies[REPAIRED : REPAIRED + 3, year] += repairs * hazards.drift[:, year]
        self.age[cells] = age + run
        return failed

    def _by_law(self, cells: IntArray) -> list[tuple[Hazards, IntArray]]:
        if not self.batch.serving:
            return [(self.hazards, cells)]
        return [(self.hazards, cells[~self.renewed[cells]]), (self.hazards.renewed, cells[self.renewed[cells]])]

    def _fail(self, year: int, cells: IntArray, time: FloatArray) -> None:
        self.age[cells], self.after_failure[cells], self.renewed[cells] = 0.0, True, True

    def _pauses(self, year: int, served: FloatArray) -> FloatArray:
        """How much of each cell's year is left when something else renews it, or 0."""
        return np.zeros(len(served))

    def _at_pause(self, year: int, cells: IntArray) -> None:
        """Only the part of a whole transformer has any."""

    def _replaced_later(self, cells: IntArray) -> FloatArray | float:
        return np.inf

    def follow(
        self, course: JobList, luck: FloatArray | None = None, rng: np.random.Generator | None = None
    ) -> FloatArray:
        """`luck` is the hazard that each cell survives before a failure replaces it. With none, that never happens."""
        batch, years = self.batch, self.waiting.years
        every = batch.current if course is None else np.inf
        for year in range(years):
            self._start_year(year, course)
            served = (batch.retires[self.part] - year).clip(0, 1)
            left, cells, pause = served.copy(), np.flatnonzero(served), self._pauses(year, served)
            while len(cells):
                for hazards, own in self._by_law(cells):
                    run = np.minimum(left[own] - pause[own], every - self.age[own])
                    failed = self._run(hazards, year, own, run, luck)
                    left[own] -= run
                    if luck is not None and rng:
                        self._fail(year, failed, served[failed] - left[failed])
                        luck[failed] = rng.exponential(size=len(failed))
                paused = cells[(pause[cells] > 0) & (left[cells] <= pause[cells] + _INSTANT)]
                self._at_pause(year, paused)
                pause[paused] = 0.0
                cells = cells[left[cells] > _INSTANT]
                due = cells[self.age[cells] >= every - _INSTANT]
                self._renew(year, due, batch.planned[self.part[due]], year + served[due] - left[due])
        serving = np.flatnonzero(batch.retires[self.part] > years)
        state = self.age[serving], self.part[serving], self.renewed[serving]
        work, failures = self.waiting.afterwards(*state, self._replaced_later(serving))
        self._tally(WORK_LEFT, -1, serving, work)
        self._tally(FAILURES_LEFT, -1, serving, failures)
        return self.tallies
