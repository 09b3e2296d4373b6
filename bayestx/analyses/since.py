"""A report set beside the one on earlier records: its forecast against what followed, and the advice that has moved."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bayestx.analyses.programme.limits import AdoptedPlan
from bayestx.fitting.fit import GroupFit
from bayestx.records.kinds.background import calendar_year
from bayestx.results.bands import MeanBand
from bayestx.results.documents import StudyResults
from bayestx.results.programmes import Programme
from bayestx.results.since import ChangedInterval, MovedUnit, Since
from bayestx.results.transformers import INVESTIGATE_NOW, NOTHING
from bayestx.tables import dates
from bayestx.units import DAYS_PER_YEAR

_NEARLY = 0.02  # of a year
_MOVED = 0.1  # of an interval
_MOST_UNITS = 1000

Action = tuple[str, str | None]  # with its date


@dataclass(frozen=True)
class EarlierForecast:
    """Of the failures of some groups, in periods that follow each other."""

    groups: Sequence[str]
    ends: Sequence[float]  # in years
    periods: Sequence[MeanBand]
    total: MeanBand


@dataclass(frozen=True)
class EarlierReport:
    date: str
    records_end: str | None
    level: float
    failures: Mapping[str, int]  # by group
    forecasts: Sequence[EarlierForecast]
    intervals: Mapping[str, float | None]
    units: Mapping[str, Action]
    plan: AdoptedPlan | None


def _day(date: str) -> float:
    return dates.to_days(dt.date.fromisoformat(date))


def forecast_for(forecasts: Sequence[EarlierForecast], years: float, level: float) -> MeanBand | None:
    """Where no forecast had just this period, the count is negative binomial, as spread out as its whole band was."""
    if not forecasts or not 0 < years <= min(own.ends[-1] for own in forecasts) + _NEARLY:
        return None
    if len(forecasts) == 1 and abs(years - forecasts[0].ends[0]) < _NEARLY:
        return forecasts[0].periods[0]
    mean = variance = 1e-9
    for own in forecasts:
        expected = np.interp(years, [0, *own.ends], np.cumsum([0, *(period.mean for period in own.periods)]))
        spread = (own.total.upper - own.total.lower) / (2 * stats.norm.ppf(0.5 + level / 2))
        doubt = max(spread**2 - own.total.mean, 0.0) / max(own.total.mean, 1e-9) ** 2
        mean, variance = mean + expected, variance + expected + doubt * expected**2
    share = min(mean / variance, 1 - 1e-6)
    lower, median, upper = stats.nbinom.ppf([0.5 - level / 2, 0.5, 0.5 + level / 2], mean * share / (1 - share), share)
    return MeanBand(mean=float(mean), median=float(median), lower=float(lower), upper=float(upper))


def _failures_since(earlier: EarlierReport, fit: GroupFit) -> int:
    year = fit.group.background.logged_year
    if fit.history and year is not None and earlier.records_end:
        return int((fit.history.failed & (year > calendar_year(np.array(_day(earlier.records_end) + 1)))).sum())
    return max(fit.counts.failures - earlier.failures.get(fit.name, 0), 0)


def _moved_units(earlier: EarlierReport, programme: Programme) -> Iterator[MovedUnit]:
    """Work that was due, and has left a part as young as that, has not moved. Nor has work beyond that programme."""
    starts, plan = [year.date for year in programme.course.years], earlier.plan
    ended = plan.first_day + (plan.years - _NEARLY) * DAYS_PER_YEAR if plan and plan.first_day else np.inf
    now = {unit.unit: (unit.action, starts[unit.year - 1] if unit.year else None) for unit in programme.units}
    youngest = {unit.unit: min((part.age for part in unit.parts), default=unit.age) for unit in programme.units}
    for name in dict.fromkeys([*now, *(earlier.units if not programme.units_not_listed else ())]):
        (before, then), (action, date) = earlier.units.get(name, (None, None)), now.get(name, (None, None))
        same_year = not (then and date) or abs(_day(date) - _day(then)) < DAYS_PER_YEAR / 2 or action == INVESTIGATE_NOW
        due_for = (_day(starts[0]) - _day(then)) / DAYS_PER_YEAR if then and starts[0] else 0.0
        done = action == NOTHING and before != INVESTIGATE_NOW and due_for > 0 and youngest[name] <= due_for + _NEARLY
        beyond = before == NOTHING and date and _day(date) >= ended
        if (before != action or not same_year) and not (done or beyond) and (before or action != NOTHING):
            yield MovedUnit(unit=name, action_before=before, date_before=then, action=action, date=date)


def _urgency(unit: MovedUnit) -> str:
    """The first date that it concerns. Units that have left have none, and come first."""
    return min(filter(None, (unit.date_before, unit.date)), default="")


def _changed_intervals(earlier: EarlierReport, results: StudyResults) -> Iterator[ChangedInterval]:
    for row in results.recommendations:
        before = earlier.intervals.get(row.name, row.interval)
        if (abs(row.interval / before - 1) > _MOVED) if before and row.interval else before != row.interval:
            yield ChangedInterval(name=row.name, before=before, now=row.interval)


def since(earlier: EarlierReport, folder: str, results: StudyResults, fits: Mapping[str, GroupFit]) -> Since:
    ends, forecast = (earlier.records_end, results.audit.records_end), None
    forecasts = [own for own in earlier.forecasts if all(name in fits for name in own.groups)]
    if ends[0] and ends[1]:
        forecast = forecast_for(forecasts, (_day(ends[1]) - _day(ends[0])) / DAYS_PER_YEAR, earlier.level)
    counted = [name for own in forecasts for name in own.groups] if forecast else list(fits)
    failures = sum(_failures_since(earlier, fits[name]) for name in counted)
    units = []
    if earlier.units and isinstance(results.programme, Programme):
        units = sorted(_moved_units(earlier, results.programme), key=_urgency)
    return Since(
        date=earlier.date,
        records_end=earlier.records_end,
        folder=folder,
        failures=failures,
        forecast=forecast,
        held=bool(forecast.lower <= failures <= forecast.upper) if forecast else None,
        units=units[:_MOST_UNITS],
        intervals=list(_changed_intervals(earlier, results)),
    )
