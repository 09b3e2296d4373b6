"""The futures of all the batches together: failures, money and spares, year by year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray
from bayestx.decisions.costs import multiples
from bayestx.decisions.forecast.counts import in_bursts
from bayestx.decisions.programme import walk as tally
from bayestx.decisions.programme.fates import Fates
from bayestx.decisions.programme.futures import tallies_of
from bayestx.decisions.programme.transformers import Transformers
from bayestx.decisions.programme.waiting import Waiting
from bayestx.decisions.programme.walk import JobList

_MOST_FUTURES, _FEWEST_FUTURES, _CELLS = 2000, 200, 300_000


@dataclass(frozen=True)
class Outlook:
    """Of one course. The arrays are (year, future)."""

    spend: FloatArray
    failures: Mapping[str, FloatArray]  # by component
    failure_cost: FloatArray
    backlog: FloatArray
    backlog_cost: FloatArray
    present: FloatArray  # the value today of each year's spend and failures
    left: FloatArray  # for each future: the value today of what the parts' state adds to the years after
    expected_cost: float  # in the terms of `Waiting`, over all years

    @property
    def all_failures(self) -> FloatArray:
        return np.sum(list(self.failures.values()), axis=0)


def _counts(expected: FloatArray, seed: int) -> FloatArray:
    """Poisson counts for each course, read off one process so that they share their luck."""
    order, counts = np.argsort(expected, axis=0), np.zeros(expected.shape)
    steps = np.diff(np.take_along_axis(expected.clip(0, 1e15), order, 0), axis=0, prepend=0.0)
    np.put_along_axis(counts, order, np.random.default_rng(seed).poisson(steps).cumsum(axis=0), 0)
    return counts


def _failures(tallies: FloatArray, dispersion: float, seed: int) -> tuple[FloatArray, FloatArray]:
    """Their number and cost, as (course, year, future).

    Repairs of unlike cost are drawn with the same mean and variance.
    """
    mean, cost, squares = (tallies[:, tally.REPAIRED + power].clip(1e-100) for power in range(3))
    repairs = _counts(mean, seed)
    each = squares.sum() / cost.sum()
    alike = np.isclose(each, cost.sum() / mean.sum(), rtol=1e-6)
    count = tallies[:, tally.REPLACED] + repairs
    paid = tallies[:, tally.REPLACED_COST] + each * (repairs if alike else _counts(cost / each, seed))
    if dispersion > 1:
        usual = paid.sum() / max(count.sum(), 1)
        paths = [in_bursts(own.T.cumsum(axis=1), dispersion, np.random.default_rng(seed)).T for own in count]
        widened = np.diff(paths, axis=1, prepend=0.0)
        count, paid = widened, widened * np.where(count > 0, paid / count.clip(1), usual)
    return count, paid


def _job_times(waiting: Waiting, course: JobList) -> FloatArray:
    batch, years = waiting.batch, waiting.years
    if course is not None:
        times = np.sort(np.where(course[:, batch.places] > 0, np.arange(years)[:, None], np.inf), axis=0)
    else:
        cycle = min(batch.current, years)
        times = (batch.current - batch.age).clip(0) + cycle * np.arange(np.ceil(years / cycle))[:, None]
        times = np.where(times < np.minimum(years, batch.retires) - 1e-9, times, np.inf)
    return np.vstack([times, np.full(len(batch.age), np.inf)])


def has_formula(waiting: Waiting, course: JobList) -> bool:
    """The formula takes it that a part which a failure replaced gets no job in these years. Else the futures count."""
    shortest = min(waiting.interval.min(), waiting.batch.current if course is None else np.inf)
    return not waiting.batch.replaces or shortest >= waiting.years


def _expected_cost(waiting: Waiting, course: JobList, tallies: FloatArray, alone: bool = True) -> float:
    """The formula here is for a part that is `alone`, and not one of a whole transformer."""
    batch, years = waiting.batch, waiting.years
    worth = np.exp(-batch.discount * np.arange(years + 1))
    if not (alone and has_formula(waiting, course)):
        mean = tallies.mean(axis=2)
        failures = (mean[tally.REPLACED_COST] + mean[tally.REPAIRED_COST]) @ worth[:-1] * np.exp(-batch.discount / 2)
        work = mean[tally.PRESENT_SPEND].sum() + mean[tally.REFURBISHING] @ worth[:-1]
        return float(work + failures + mean[tally.WORK_LEFT :, -1].sum() * worth[-1] - waiting.steady_cost(years))
    saved = 0.0
    if course is not None:
        listed = course[:, batch.places]
        saved = worth[:-1] @ np.where(listed > 0, batch.planned - listed, 0.0).sum(axis=1)
    return waiting.cost_of(_job_times(waiting, course)) - float(saved)


def outlooks(
    waitings: Sequence[Waiting],
    courses: Sequence[JobList],
    dispersions: Mapping[str, float],
    rng: np.random.Generator,
    transformers: Transformers | None = None,
) -> list[Outlook]:
    """`dispersions` has every component, with the factor by which bursts widen the variance of its failures."""
    years, discount = waitings[0].years, waitings[0].batch.discount
    replaceable = sum(len(waiting.batch.age) for waiting in waitings if waiting.batch.replaces)
    futures = int(np.clip(_CELLS // max(replaceable, 1), _FEWEST_FUTURES, _MOST_FUTURES))
    sums = np.zeros((len(courses), tally.TALLIES, years, futures))
    failure_cost = np.zeros((len(courses), years, futures))
    failures, expected = {}, np.zeros(len(courses))
    fates = [Fates(transformers, years, futures) for _ in courses] if transformers else None
    tanks = {waiting.batch.component for waiting in waitings if transformers and transformers.are_tanks(waiting.batch)}
    for component, dispersion in sorted(dispersions.items(), key=lambda item: item[0] not in tanks):
        tallies, own = np.zeros(sums.shape), [waiting for waiting in waitings if waiting.batch.component == component]
        for waiting in own:
            of_batch = tallies_of(waiting, courses, futures, rng, fates)
            expected += [_expected_cost(waiting, *pair, not fates) for pair in zip(courses, of_batch, strict=True)]
            tallies += of_batch
        job = own[0].batch.job
        of_work = np.ravel(multiples("planned", job.planned_spread, futures))
        of_failures = np.ravel(multiples("failure", job.dearest.spread, futures))
        failures[component], paid = _failures(tallies, dispersion, int(rng.integers(2**63)))
        failure_cost += paid * of_failures
        tallies[:, [tally.SPEND, tally.PRESENT_SPEND, tally.BACKLOG_COST, tally.WORK_LEFT]] *= of_work
        tallies[:, tally.FAILURES_LEFT] *= of_failures
        sums += tallies
    if transformers and transformers.refurbishing:
        spent = sums[:, tally.REFURBISHING] * np.ravel(
            multiples("planned", transformers.refurbishing.cost.spread, futures)
        )
        sums[:, tally.SPEND] += spent
        sums[:, tally.PRESENT_SPEND] += spent * np.exp(-discount * np.arange(years)[:, None])
    midyear = np.exp(-discount * (np.arange(years)[:, None] + 0.5))
    return [
        Outlook(
            spend=of_course[tally.SPEND].clip(0),
            failures={component: failures[component][place] for component in dispersions},
            failure_cost=failure_cost[place],
            backlog=of_course[tally.BACKLOG],
            backlog_cost=of_course[tally.BACKLOG_COST].clip(0),
            present=of_course[tally.PRESENT_SPEND] + failure_cost[place] * midyear,
            left=of_course[tally.WORK_LEFT :, -1].sum(axis=0) * np.exp(-discount * years),
            expected_cost=float(expected[place]),
        )
        for place, of_course in enumerate(sums)
    ]


def spares(failures: FloatArray, lead_time: float, service_level: float, rng: np.random.Generator) -> list[int]:
    """For each year, the stock that covers one lead time from its start. The last years look back, not past the end."""
    years, stocks = len(failures), []
    for year in range(years):
        start = min(year, years - lead_time)
        covered: FloatArray = np.diff(np.clip(np.arange(years + 1), start, start + lead_time))  # of each year
        demand = rng.binomial(failures.astype(np.int64), covered[:, None]).sum(axis=0)
        stocks.append(int(np.quantile(demand, service_level, method="inverted_cdf")))
    return stocks
