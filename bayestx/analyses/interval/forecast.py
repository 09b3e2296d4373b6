"""A fit to the failures to expect, and the outlook of each unit in service."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.unit_risks import vintage_reasons
from bayestx.bands import mean_band
from bayestx.decisions.costs import Cost
from bayestx.decisions.forecast.counts import fleet_forecast
from bayestx.decisions.forecast.fleet import Classes
from bayestx.decisions.forecast.units import unit_forecast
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


def _counts(
    modes: Sequence[InService], counted: int, request: ForecastRequest, level: float, purpose: str
) -> FleetForecast:
    fit = modes[0].fit
    return fleet_forecast(
        [mode.exposed for mode in modes],
        request.horizon,
        _step(request, fit.settings.time_unit),
        fit.rng(purpose),
        cost=request.cost_failure,
        lead_time=request.lead_time,
        service_level=request.service_level,
        counted=counted,
        dispersion=max(mode.evidence.dispersion for mode in modes[:counted]),
        level=level,
    )


def rivals_of(name: str, modes: Mapping[str, InService]) -> list[InService]:
    """Among groups whose last label is a mode of failure, the others of the same units."""
    own = modes[name]
    of_units = [mode for mode in modes.values() if mode.fit.group.labels[:-1] == own.fit.group.labels[:-1]]
    return [mode for mode in of_units if mode is not own and own.competes_with(mode)]


def forecast_whole_unit(
    modes: Sequence[InService], requests: Sequence[ForecastRequest], level: float
) -> FleetForecast | None:
    """The failures in any mode, with a budget if they all cost the same. None unless the modes share their parts."""
    if not all(modes[0].competes_with(mode) for mode in modes):
        return None
    request = requests[0]
    if any(other.cost_failure != request.cost_failure for other in requests):
        request = replace(request, cost_failure=None)
    return _counts(modes, len(modes), request, level, "whole unit")


def forecast_group(
    in_service: InService, request: ForecastRequest, level: float, rivals: Sequence[InService] = ()
) -> tuple[FleetForecast, pd.DataFrame]:
    """The fleet's forecast, and a row for each unit in service. `with_units` lists those in the forecast.

    `rivals` are the other modes in which the same units can fail.
    """
    fit, fleet, modes = in_service.fit, in_service.fleet, [in_service, *rivals]
    forecast = _counts(modes, 1, request, level, "forecast")
    if fleet.after and fleet.after.replaced.any():
        forecast = replace(forecast, replaced_share=mean_band(fleet.after.replaced, level))
    if not fleet.repaired and (expected := _by_mle(modes, request.horizon)) is not None:
        forecast = replace(forecast, baselines={"mle": expected})
    units = unit_forecast([mode.exposed for mode in modes], request.horizon, fit.rng("remaining life"), level)
    units = _explained(units.sort_values("failure_chance", ascending=False, kind="stable"), in_service, request.horizon)
    if fit.history and fit.model.repairable and in_service.ages is None:
        defects = pd.Series(fit.history.unit[fit.history.failed]).value_counts()
        units["past_defects"] = defects.reindex(units["unit"], fill_value=0).to_numpy()
        if in_service.since_job is not None:
            units["since_job"] = pd.Series(in_service.since_job, fleet.unit).reindex(units["unit"]).to_numpy()
    return forecast, units


def _by_mle(modes: Sequence[InService], horizon: float) -> float | None:
    """The first failures that maximum likelihood expects, where it takes all units alike."""
    exposed = []
    for mode in modes:
        mle = mode.fit.baselines.get("mle")
        if not mle or mle.estimate.reason or (mode.fit.design and mode.ages is None):
            return None
        exposed.append((mle.estimate.law, replace(mode.fleet, after=None)))
    classes = Classes.of(exposed, np.arange(len(modes[0].fleet.age)))
    ((chance, _),) = classes.expected(np.array([horizon]))
    return float(chance[0] @ classes.count)


def _explained(units: pd.DataFrame, in_service: InService, horizon: float) -> pd.DataFrame:
    """The ranked units, with why each ranks where it does, and its class if there are covariates."""
    ranked, vintages = units.index.to_numpy(), in_service.vintages
    if not len(units) or in_service.ages is not None:
        return units.reset_index(drop=True)
    of_vintages = None
    if vintages:
        of_vintages = vintage_reasons(in_service.fit, vintages)[vintages.cells.cohort[in_service.rows[ranked]]]
    if in_service.fit.design:
        risks, of_units = in_service.risks, np.zeros(len(units), dtype=np.int64)
        for place, kind in enumerate(risks.classes):
            of_units[kind.members] = place
        why = risks.why(in_service.fleet.age + horizon / 2, ranked, of_vintages)
        units = units.assign(risk_class=of_units[ranked], why=np.array(why, dtype=object))
    elif of_vintages is not None and any(of_vintages):
        units = units.assign(why=np.where(of_vintages, of_vintages, "typical"))
    return units.reset_index(drop=True)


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
