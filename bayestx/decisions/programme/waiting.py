"""What it costs to let a part run on before it is renewed, on average over the draws.

Costs are counted over those of a new part under its best interval. That needs no discount rate, and the stretches of a
part's way through the programme then add up.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.special import exprel

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.decisions.interval import NEGLIGIBLE
from bayestx.decisions.job import Job
from bayestx.decisions.policy import annuity

FURTHEST = 200.0  # years; a longer interval or a later retirement is as good as none
_AGES, _WAITS, _INTERVALS = 28, 120, 500

Renewed = BoolArray | bool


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
    serving: Job | None = None  # under the law of the parts that are in service now, if the next ones follow another
    drift: FloatArray | None = None  # (draw, year): multiplies every hazard, and is 1 on average

    def __post_init__(self) -> None:
        self.job.policy.require_basic("a programme")

    def take(self, parts: IntArray) -> Batch:
        of_parts = ("places", "age", "planned", "consequence", "risk", "retires")
        return replace(self, **{name: getattr(self, name)[parts] for name in of_parts})

    def failure_costs(self, draws: int) -> FloatArray:
        """As (draw, part): what its failures are expected to cost in the next year, with no work."""
        job = (self.serving or self.job).thinned(draws)
        picked, ages = np.arange(draws) * len(job) // draws, np.array([self.age, self.age + 1]) * self.per_year
        cost, ending = np.zeros((2, draws, len(self.age)))
        for mode in (mode.take(picked) for mode in job.modes):
            gained = (mode.law.cumulative_hazard(ages[1]) - mode.law.cumulative_hazard(ages[0])).clip(
                0, 1e6
            ) * self.risk
            cost += mode.drawn_cost() * gained
            ending += job.policy.replaced_share(mode) * gained
        return self.consequence * cost * exprel(-ending)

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


def _run_on(batch: Batch, job: Job, ages: FloatArray, waits: FloatArray, draws: int) -> FloatArray:
    """Until a wait is over or a failure ends the part, as (age, wait), and all discounted.

    The three tables are the cost of failures, the time in service, and the chance that the part is still there.
    """
    job, tables = job.thinned(draws), []
    shares = [job.policy.replaced_share(mode) for mode in job.modes]
    for age in ages:
        gained = [np.diff(mode.law.cumulative_hazard((age + waits) * batch.per_year)).clip(0) for mode in job.modes]
        fading = sum(share * hazard for share, hazard in zip(shares, gained, strict=True))
        fading = fading + batch.discount * np.diff(waits)
        kept = np.exp(-fading.cumsum(axis=1))
        during = np.hstack([np.ones((len(kept), 1)), kept[:, :-1]]) * exprel(-fading)
        failures = sum(mode.cost * hazard for mode, hazard in zip(job.modes, gained, strict=True)) * during
        service = during.mean(axis=0) * np.diff(waits)
        tables.append(
            [np.r_[0, failures.mean(axis=0).cumsum()], np.r_[0, service.cumsum()], np.r_[1, kept.mean(axis=0)]]
        )
    return np.swapaxes(tables, 0, 1)


class Waiting:
    """For one batch. In every method, `parts` are places in it, and an age of None is that of a part just renewed.

    Where `renewed` is true, an age is that of a part which has followed the one now in service.

    A part's cost has two rows: what moves with the price of planned work, and what moves with that of a failure.
    """

    def __init__(self, batch: Batch, years: int, draws: int = 400) -> None:
        self.batch, self.years = batch, years
        self._failure = batch.consequence * batch.risk
        oldest = float(batch.age.max()) + years
        last_retirement = float(batch.retires.max(initial=0.0, where=np.isfinite(batch.retires)))
        # With no planned work to end it, a repaired part is followed no further than the fleet's own ages will reach.
        life = float(np.median(batch.job.thinned(100).first.b_life(0.999))) / batch.per_year if batch.replaces else 0.0
        horizon = max(min(max(3 * batch.interval if np.isfinite(batch.interval) else 0.0, life), FURTHEST), oldest)
        self._intervals = root_spaced(max(horizon, last_retirement), _INTERVALS)
        self._from_new = _run_on(batch, batch.job, np.zeros(1), self._intervals, draws)[:, 0]

        self.interval = self._own_intervals(horizon)  # infinite where no planned work pays
        self._cycle = np.minimum(self.interval, horizon)
        self._rate = self._rate_at(self._cycle, np.arange(len(batch.age)))

        longest_wait = max(years, horizon if batch.serving else self._cycle.max(), last_retirement)
        ages, waits = root_spaced(oldest, _AGES), root_spaced(longest_wait, _WAITS)

        def splines(job: Job) -> list[RectBivariateSpline]:
            tables = _run_on(batch, job, ages, waits, draws)
            return [RectBivariateSpline(np.sqrt(ages), np.sqrt(waits), table) for table in tables]

        self._of_renewed = splines(batch.job)
        self._of_serving = splines(batch.serving) if batch.serving else self._of_renewed
        self.due = self._due_ages(horizon) if batch.serving else self.interval  # the interval of the part in service
        self._last_age = np.minimum(self.due, horizon)
        self.later_saving = np.zeros(len(batch.age))  # of each part, from a refurbishment after the programme

    def _own_intervals(self, horizon: float) -> FloatArray:
        """The advice holds for parts at the job's own costs and risk. The others get the interval that suits theirs."""
        batch = self.batch
        ratios, which = np.unique(batch.planned / batch.job.planned / self._failure, return_inverse=True)
        usual = np.isclose(ratios, 1)
        if usual.all() or (np.isinf(batch.interval) and batch.job.policy.repairs):
            return np.full(len(which), batch.interval)
        tried = np.clip(self._intervals[1:], batch.shortest, max(min(batch.longest, horizon), batch.shortest))
        failures, service, kept = self._tables(None, tried)
        best = []
        for block in np.array_split(ratios, 1 + len(ratios) // 5000):
            rates = (failures + block[:, None] * batch.job.planned * kept) / service
            pays = (rates.min(axis=1) < rates[:, -1] * (1 - NEGLIGIBLE)) | (batch.longest < horizon)
            best.append(np.where(pays, tried[rates.argmin(axis=1)], np.inf))
        return np.where(usual, batch.interval, np.concatenate(best))[which]

    def _due_ages(self, horizon: float) -> FloatArray:
        """When it pays best to put a new part in the place of one that follows another law. Infinite for never."""
        youngest, batch = self.batch.age.min(), self.batch
        waits = root_spaced(horizon - youngest, _INTERVALS)
        tables = np.array(self._tables(np.full(_INTERVALS, youngest), waits))
        weights, which = np.unique([self._failure, -self._rate.sum(axis=0), batch.planned], axis=1, return_inverse=True)
        best = []
        for block in np.array_split(weights.T, 1 + weights.shape[1] // 5000):
            costs = block @ tables
            pays = costs.min(axis=1) < costs[:, -1] - NEGLIGIBLE * block[:, 2]
            best.append(np.where(pays, youngest + waits[costs.argmin(axis=1)], np.inf))
        due = np.concatenate(best)[which.ravel()]
        due = np.where(due == youngest, np.minimum(due, self.interval), due)
        return np.maximum(np.minimum(due, batch.longest), batch.shortest)

    def _tables(self, age: FloatArray | None, wait: FloatArray | float, renewed: Renewed = False) -> list[FloatArray]:
        if age is None:
            return [np.asarray(np.interp(wait, self._intervals, table)) for table in self._from_new]
        tables = [spline.ev(np.sqrt(age), np.sqrt(wait)) for spline in self._of_serving]
        if self.batch.serving and np.any(renewed):
            for table, spline in zip(tables, self._of_renewed, strict=True):
                table[renewed] = spline.ev(np.sqrt(age[renewed]), np.sqrt(np.broadcast_to(wait, age.shape)[renewed]))
        return tables

    def _rate_at(self, interval: FloatArray, parts: IntArray) -> FloatArray:
        failures, service, kept = self._tables(None, interval)
        return np.array([self.batch.planned[parts] * kept, self._failure[parts] * failures]) / service

    def steady_cost(self, until: float) -> float:
        """The present cost of the whole batch if every part were new and paid its long-run rate until then."""
        time, discount = np.minimum(self.batch.retires, until), self.batch.discount
        return float(self._rate.sum(axis=0) @ (-np.expm1(-discount * time) / discount if discount else time))

    def _near_retirement(self, left: FloatArray, parts: IntArray) -> FloatArray:
        """What a new part with only so long to serve costs over its long-run rate: equal cycles, and no last job."""
        retiring = np.isfinite(left)
        left, discount, options = np.where(retiring, left, 1.0).clip(1e-3), self.batch.discount, []
        for rounded in (np.floor, np.ceil):
            cycle = left / rounded(left / self._cycle[parts]).clip(1)
            excess = (self._rate_at(cycle, parts) - self._rate[:, parts]) * annuity(left, discount)
            excess[0] -= self.batch.planned[parts] * self._tables(None, cycle)[2] * np.exp(-discount * (left - cycle))
            options.append(excess * retiring)
        return np.where(options[1].sum(axis=0) < options[0].sum(axis=0), options[1], options[0])

    def stretch(
        self,
        start: ArrayLike,
        age: FloatArray | None,
        wait: FloatArray | float,
        parts: IntArray,
        renewed: Renewed = False,
        retires: FloatArray | None = None,
    ) -> FloatArray:
        """From a time until the next job, or until the unit is retired if that comes first. Valued at `start`."""
        left = ((self.batch.retires[parts] if retires is None else retires) - start).clip(0)
        served = np.minimum(wait, left)
        failures, service, kept = self._tables(age, served, renewed)
        gets_job = kept * (wait < left)
        paid = np.array([self.batch.planned[parts] * gets_job, self._failure[parts] * failures])
        cost = paid - self._rate.take(parts, axis=1) * service
        if np.isinf(left).all():
            return cost
        replaced = 1 - kept - self.batch.discount * service
        cost += replaced * self._near_retirement(left - served / 2, parts)
        cost += gets_job * self._near_retirement(left - served, parts)
        return cost - self._near_retirement(left, parts) if age is None else cost

    def onward(
        self,
        start: ArrayLike,
        age: FloatArray | None,
        parts: IntArray,
        renewed: Renewed = False,
        retires: FloatArray | None = None,
    ) -> FloatArray:
        """With no further job in the programme: the part waits for its end, and then for its best interval."""
        worn, cycle = 0.0 if age is None else age, self._cycle[parts]
        retires = self.batch.retires[parts] if retires is None else retires
        soonest, left = np.subtract(self.years, start), retires - start
        due = cycle if age is None else np.where(renewed, cycle, self._last_age[parts])
        best = self.stretch(start, age, np.maximum(soonest, due - worn), parts, renewed, retires)
        if np.isinf(left).all():
            return best
        # Before a retirement it may be better to share out the time that is left, or to do no more work at all.
        left = np.where(np.isfinite(left), left, cycle - worn)
        for wait in ((worn + left) / np.round((worn + left) / cycle).clip(2) - worn, left):
            other = self.stretch(start, age, np.maximum(soonest, wait), parts, renewed, retires)
            cheaper = other.sum(axis=0) < best.sum(axis=0)
            best = np.where(np.isfinite(retires) & cheaper, other, best)
        return best

    def afterwards(
        self, age: FloatArray, parts: IntArray, renewed: Renewed, replaced: FloatArray | float
    ) -> FloatArray:
        """From the programme's end. To a part, the time at which its transformer is `replaced` is a retirement."""
        soon = np.where(np.subtract(replaced, self.years) < self._cycle[parts], replaced, np.inf)
        retires, cost = np.minimum(soon, self.batch.retires[parts]), np.zeros((2, len(parts)))
        renewed = np.broadcast_to(renewed, age.shape)
        for own in (np.isinf(retires), np.isfinite(retires)):  # the second kind takes much longer
            cost[:, own] = self.onward(self.years, age[own], parts[own], renewed[own], retires[own])
        cost[0] -= self.later_saving[parts] * (np.isinf(soon) & np.logical_not(renewed))
        return cost

    def next_job(self, age: FloatArray, parts: IntArray) -> FloatArray:
        """When a part that is still in service at the programme's end, at this age, is then renewed."""
        due = self.years + (self.due[parts] - age).clip(0)
        return np.where(np.isinf(self.batch.retires[parts]), due, np.inf)

    def running(
        self, age: FloatArray | None, wait: FloatArray | float, parts: IntArray, renewed: Renewed = False
    ) -> tuple[FloatArray, FloatArray]:
        """The cost of a wait with no job at its end, and the discounted chance that the part is still there."""
        failures, service, kept = self._tables(age, wait, renewed)
        return self._failure[parts] * failures - self._rate[:, parts].sum(axis=0) * service, kept + 0 * parts

    def cost_of(self, jobs: FloatArray) -> float:
        """Of the batch with jobs at these times, which are rising down each column and end in infinity."""
        parts, start, total = np.arange(len(self.batch.age)), np.zeros(len(self.batch.age)), 0.0
        age: FloatArray | None = self.batch.age
        for times in jobs:
            due = np.isfinite(times[parts])
            worth = np.exp(-self.batch.discount * start)
            ages = [None if age is None else age[rows] for rows in (due, ~due)]
            to_job = self.stretch(start[due], ages[0], times[parts][due] - start[due], parts[due])
            total += worth[due] @ to_job.sum(axis=0)
            total += worth[~due] @ self.onward(start[~due], ages[1], parts[~due]).sum(axis=0)
            parts, start, age = parts[due], times[parts][due], None
        return float(total)
