"""A fit to the failures to expect, and the outlook of each unit in service."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayestx.analyses.after_failure import after_failure
from bayestx.bands import FloatArray, mean_band
from bayestx.decisions.forecast import Fleet, fleet_forecast, unit_forecast
from bayestx.errors import InputError, require_range
from bayestx.fitting.fit import GroupFit
from bayestx.records.histories import END
from bayestx.results.forecasts import FleetForecast, UnitOutlook
from bayestx.tables import dates
from bayestx.units import DAYS_PER_YEAR, PER_YEAR

_MOST_PERIODS = 200


@dataclass(frozen=True)
class ForecastRequest:
    horizon: float
    step: float | None = None  # by default a year
    cost_failure: float | None = None
    lead_time: float | None = None
    service_level: float = 0.95

    def __post_init__(self) -> None:
        require_range("horizon", self.horizon)
        require_range("step", self.step, self.horizon / _MOST_PERIODS / 1.001)
        require_range("failure cost", self.cost_failure)
        require_range("lead time", self.lead_time)
        require_range("service level", self.service_level, high=1)


def _units_in_service(fit: GroupFit) -> Fleet:
    history, lives = fit.history, fit.lives
    if not history:
        alive = lives.take(lives.in_service)
        return Fleet(alive.unit, alive.lower, alive.count, alive.lower)
    last = history.event == END
    if not fit.model.repairable:
        last &= history.earlier(history.failed) == 0
    age = lives.lower[last] if fit.model.repairable else history.end[last]
    return Fleet(history.unit[last], age, np.ones(len(age)), history.end[last])


def in_service(fit: GroupFit, ages: FloatArray | None = None) -> Fleet:
    """Those of the records, or else units of these ages."""
    if ages is None and not fit.has_records:
        raise InputError("There are no records, so no units are in service. Give their ages, as in ages=[5, 20].")
    fleet = (
        _units_in_service(fit) if ages is None else Fleet(np.arange(1, len(ages) + 1), ages, np.ones(len(ages)), ages)
    )
    after = after_failure(fit, fit.posterior.chains)
    return fleet if (after.replaced == 1).all() else replace(fleet, after=after)


def _step(request: ForecastRequest, time_unit: str | None) -> float:
    """A year if the time unit is known; else one unit of time or a fifth of the horizon."""
    whole_units = float(request.horizon).is_integer() and request.horizon <= 50
    usual = PER_YEAR.get(time_unit or "") or (1.0 if whole_units else request.horizon / 5)
    return request.step or max(usual, request.horizon / _MOST_PERIODS)


def forecast_group(
    fit: GroupFit, request: ForecastRequest, level: float, ages: FloatArray | None = None
) -> tuple[FleetForecast, pd.DataFrame]:
    """The fleet's forecast, and a row for each unit in service. `with_units` lists those in the forecast."""
    law, fleet = fit.law, in_service(fit, ages)
    forecast = fleet_forecast(
        law,
        fleet,
        request.horizon,
        _step(request, fit.settings.time_unit),
        fit.rng("forecast"),
        cost=request.cost_failure,
        lead_time=request.lead_time,
        service_level=request.service_level,
        level=level,
    )
    if fleet.after and fleet.after.replaced.any():
        forecast = replace(forecast, replaced_share=mean_band(fleet.after.replaced, level))
    mle = fit.baselines.get("mle")
    if not fleet.repaired and mle and not mle.estimate.reason:
        expected = float(mle.estimate.weibull.failure_chance(fleet.age, request.horizon)[0] @ fleet.count)
        forecast = replace(forecast, baselines={"mle": expected})
    return forecast, unit_forecast(law, fleet, request.horizon, fit.rng("remaining life"), level)


def with_units(forecast: FleetForecast, units: pd.DataFrame, most: int) -> FleetForecast:
    listed = [UnitOutlook(**row) for row in units.head(most).to_dict("records")]
    return replace(forecast, units=listed, units_not_listed=len(units) - len(listed))


def with_due_dates(
    units: pd.DataFrame, intervals: Sequence[float], today: float | None, time_unit: str | None
) -> pd.DataFrame:
    """When each unit's next planned work falls, in a plan that starts when the unit is new.

    Overdue work is due at once.
    """
    marks, age = np.cumsum(intervals), units["age"].to_numpy()
    wait = marks[np.minimum(np.searchsorted(marks, age), len(marks) - 1)] - age
    units = units.assign(due_in=np.maximum(wait, 0.0), overdue=wait < 0)
    if today is not None and time_unit:
        days, which = np.unique(
            np.floor(today + 1 + units["due_in"] * DAYS_PER_YEAR / PER_YEAR[time_unit]), return_inverse=True
        )
        units["due_date"] = np.array([dates.to_text(day) for day in days], dtype=object)[which]
    return units
