"""A fit to the failures to expect, and the outlook of each unit in service."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.unit_risks import UnitRisks
from bayestx.bands import mean_band
from bayestx.decisions.costs import Cost
from bayestx.decisions.forecast import Fleet, fleet_forecast, outlooks, unit_forecast
from bayestx.decisions.job import POLICIES
from bayestx.errors import require_range
from bayestx.results.decisions import PARTIAL, Decision, LifeCycleDecision
from bayestx.results.forecasts import FleetForecast, UnitOutlook
from bayestx.tables import dates
from bayestx.units import DAYS_PER_YEAR, PER_YEAR

_MOST_PERIODS = 200
_LAST_DAY = 2_900_000  # near the end of the calendar


@dataclass(frozen=True)
class ForecastRequest:
    horizon: float
    step: float | None = None  # by default a year
    cost_failure: Cost | None = None
    lead_time: float | None = None
    service_level: float = 0.95

    def __post_init__(self) -> None:
        require_range("horizon", self.horizon)
        require_range("step", self.step, self.horizon / _MOST_PERIODS / 1.001)
        require_range("lead time", self.lead_time)
        require_range("service level", self.service_level, high=1)


def _step(request: ForecastRequest, time_unit: str | None) -> float:
    """A year if the time unit is known; else one unit of time or a fifth of the horizon."""
    whole_units = float(request.horizon).is_integer() and request.horizon <= 50
    usual = PER_YEAR.get(time_unit or "") or (1.0 if whole_units else request.horizon / 5)
    return request.step or max(usual, request.horizon / _MOST_PERIODS)


def forecast_group(in_service: InService, request: ForecastRequest, level: float) -> tuple[FleetForecast, pd.DataFrame]:
    """The fleet's forecast, and a row for each unit in service. `with_units` lists those in the forecast."""
    fit, fleet, law = in_service.fit, in_service.fleet, in_service.fit.law
    risks = in_service.risks if fit.design and in_service.ages is None and len(fleet.age) else None
    kinds = [(kind.law, fleet.take(kind.members, risks.draws)) for kind in risks.classes] if risks else []
    forecast = fleet_forecast(
        law,
        fleet,
        request.horizon,
        _step(request, fit.settings.time_unit),
        fit.rng("forecast"),
        cost=request.cost_failure,
        lead_time=request.lead_time,
        service_level=request.service_level,
        kinds=kinds,
        dispersion=in_service.dispersion,
        level=level,
    )
    if fleet.after and fleet.after.replaced.any():
        forecast = replace(forecast, replaced_share=mean_band(fleet.after.replaced, level))
    mle = fit.baselines.get("mle")
    if not fleet.repaired and mle and not mle.estimate.reason and not risks:
        expected = float(mle.estimate.law.failure_chance(fleet.age, request.horizon)[0] @ fleet.count)
        forecast = replace(forecast, baselines={"mle": expected})
    if risks:
        units = _own_outlooks(risks, fleet, request.horizon, fit.rng("remaining life"), level)
    else:
        units = unit_forecast(law, fleet, request.horizon, fit.rng("remaining life"), level)
    if fit.history and fit.model.repairable and in_service.ages is None:
        defects = pd.Series(fit.history.unit[fit.history.failed]).value_counts()
        units["past_defects"] = defects.reindex(units["unit"], fill_value=0).to_numpy()
        if in_service.since_job is not None:
            units["since_job"] = pd.Series(in_service.since_job, fleet.unit).reindex(units["unit"]).to_numpy()
    return forecast, units


def _own_outlooks(
    risks: UnitRisks, fleet: Fleet, horizon: float, rng: np.random.Generator, level: float
) -> pd.DataFrame:
    """As `unit_forecast`, with a law for each unit, its class, and why it ranks where it does."""
    blocks = np.array_split(np.arange(len(fleet.age)), 1 + len(fleet.age) // 2000)
    parts = [pd.DataFrame(outlooks(risks.law(block), fleet.age[block], horizon, rng, level)) for block in blocks]
    units = pd.concat([fleet.table(), pd.concat(parts, ignore_index=True)], axis=1).assign(risk_class=0)
    for place, kind in enumerate(risks.classes):
        units.loc[kind.members, "risk_class"] = place
    units = units.sort_values("failure_chance", ascending=False, kind="stable")
    why = risks.why(fleet.age + horizon / 2, units.index.to_numpy())
    return units.assign(why=np.array(why, dtype=object)).reset_index(drop=True)


def with_units(forecast: FleetForecast, units: pd.DataFrame, most: int) -> FleetForecast:
    listed = [UnitOutlook(**row) for row in units.head(most).to_dict("records")]
    return replace(forecast, units=listed, units_not_listed=len(units) - len(listed))


def with_due_dates(
    units: pd.DataFrame,
    decision: Decision | LifeCycleDecision | None,
    intervals: Sequence[float],
    today: float | None,
    time_unit: str | None,
) -> pd.DataFrame:
    """When each unit's next planned work falls, in a plan that starts when the unit is new.

    Overdue work is due at once. A unit that is best run to failure is never due.
    """
    if isinstance(decision, Decision) and not POLICIES[decision.policy].gives_due_dates:
        return units
    partial = isinstance(decision, Decision) and decision.job == PARTIAL and "since_job" in units
    marks, age = np.cumsum(intervals), units["since_job" if partial else "age"].to_numpy()
    if isinstance(decision, Decision) and decision.withheld:
        wait = np.full(len(age), np.nan)  # the ages from which it would be counted are in doubt too
    elif isinstance(decision, Decision) and decision.classes and "risk_class" in units:
        of_classes = np.array([kind.interval or np.inf for kind in decision.classes])
        units = units.assign(interval=of_classes[units["risk_class"]])
        wait = units["interval"].to_numpy() - age
    elif len(marks):
        wait = marks[np.minimum(np.searchsorted(marks, age), len(marks) - 1)] - age
    else:
        return units
    units = units.assign(due_in=np.maximum(wait, 0.0), overdue=wait < 0)
    if today is not None and time_unit:
        due = np.floor(today + 1 + units["due_in"] * DAYS_PER_YEAR / PER_YEAR[time_unit])
        days, which = np.unique(due, return_inverse=True)
        texts = np.array([dates.to_text(day) if day < _LAST_DAY else None for day in days], dtype=object)
        units["due_date"] = texts[which]
    return units
