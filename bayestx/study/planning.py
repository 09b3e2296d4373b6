"""A fit to its maintenance interval and its forecast."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayestx.bands import Json, spread_evenly
from bayestx.bayes.posterior import Posterior
from bayestx.decisions import forecast, interval
from bayestx.decisions.policy import Costs
from bayestx.errors import InputError, require_choice
from bayestx.laws.law import Law, column
from bayestx.laws.repaired import Repaired
from bayestx.laws.weibull import Weibull
from bayestx.records import dates
from bayestx.records.histories import END, Histories
from bayestx.study.fitting import GroupFit, law_of
from bayestx.units import DAYS_PER_YEAR, PER_YEAR, per_year

_MOST_PERIODS = 200


def require_range(name: str, value: float | None, low: float = 0.0, high: float = math.inf) -> None:
    if value is not None and not (
        isinstance(value, int | float | np.number) and low < value < high and 1e-100 < value < 1e100
    ):
        wanted = f"between {low:g} and {high:g}" if high < math.inf else f"above {low:g}"
        raise InputError(f"The {name} is {value!r}. Give a number {wanted}{' (0.9 is 90%)' * (high == 1)}.")


def net_discount(discount_rate: float, escalation: float, time_unit: str | None) -> float:
    """Continuous rates per year, to one rate per unit of time."""
    for name, rate in (("discount rate", discount_rate), ("escalation", escalation)):
        if not 0 <= rate < 1:
            raise InputError(f"The {name} is {rate:g}. Give a yearly share from 0 to 1 (0.04 is 4%).")
    return (discount_rate - escalation) / per_year(time_unit, "A discount rate") if discount_rate != escalation else 0.0


@dataclass(frozen=True)
class PlanRequest:
    costs: Costs
    policy: str | None = None  # by default it follows from what happened to failed units
    current_interval: float | None = None
    min_reliability: float | None = None
    confidence: float = 0.9
    shortest_interval: float | None = None

    def __post_init__(self) -> None:
        require_range("planned cost", self.costs.planned)
        require_range("failure cost", self.costs.failure)
        require_range("current interval", self.current_interval)
        require_range("shortest interval", self.shortest_interval)
        require_range("reliability limit", self.min_reliability, high=1)
        require_range("confidence", self.confidence, high=1)
        if self.policy is not None:
            require_choice("policy", self.policy, interval.POLICIES)
        if self.costs.discount < 0:
            raise InputError(
                "Costs escalate faster than they are discounted, so an endless policy has no present value. "
                "Raise the discount rate, lower the escalation, or plan one overhaul period with [life_cycle]."
            )


def _is_repaired(fit: GroupFit) -> bool:
    records = fit.group.records
    return fit.repairable and isinstance(records, Histories) and not records.renewed_at_failure


def _require_ages(fit: GroupFit, wanted: str) -> None:
    if fit.settings.model == "health-rate":
        raise InputError(
            f"The model health-rate has no ages, so it gives no {wanted}. Use it with health or [schemes]."
        )


def _failing(fit: GroupFit, first: Law, repair_effect: np.ndarray | None, policy: str) -> Law:
    """The law that counts failures under the policy: imperfect repairs slow the later ones."""
    if policy != "minimal-repair" or repair_effect is None or not isinstance(first, Weibull):
        return first
    draws = spread_evenly(len(first), 500)
    return Repaired.simulate(
        first.take(draws), column(repair_effect)[draws], fit.settings.model == "kijima2", fit.rng("repairs")
    )


def plan_group(fit: GroupFit, request: PlanRequest, level: float) -> Json:
    _require_ages(fit, "interval")
    policy = request.policy or ("minimal-repair" if _is_repaired(fit) else "replace")
    rules = interval.Rules(
        policy, request.current_interval, request.min_reliability, request.confidence, request.shortest_interval or 0.0
    )

    def failing(posterior: Posterior) -> Law:
        return _failing(fit, law_of(fit.settings.model, posterior), posterior.chains.get("repair_effect"), policy)

    classical = {
        name: _failing(
            fit, found.weibull, np.array([effect]) if (effect := found.values.get("repair_effect")) else None, policy
        )
        for name, found in fit.baselines.items()
        if not found.reason
    }
    oldest = fit.lives.oldest
    decision = interval.decide(failing(fit.posterior), request.costs, rules, classical, oldest=oldest, level=level)
    decision["costs"] = {"planned": request.costs.planned, "failure": request.costs.failure}
    decision["sensitivity"] = {
        name: interval.action(interval.recommend(failing(other).thinned(1000), request.costs, rules, oldest))
        for name, other in fit.alternatives().items()
    }
    return decision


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


def in_service(fit: GroupFit) -> forecast.Fleet:
    records, lives = fit.group.records, fit.lives
    if not isinstance(records, Histories):
        alive = lives.take(~lives.failed)
        return forecast.Fleet(alive.unit, alive.lower, alive.count, alive.lower)
    last = records.event == END
    if not fit.repairable:
        last &= records.earlier(records.failed) == 0
    age = lives.lower[last] if fit.repairable else records.end[last]
    fleet = forecast.Fleet(records.unit[last], age, np.ones(len(age)), records.end[last])
    if not _is_repaired(fit):
        return fleet
    effect = fit.posterior.chains.get("repair_effect", np.zeros(len(fit.law)))
    return replace(fleet, repair_effect=column(effect), whole=fit.settings.model == "kijima2")


def forecast_group(fit: GroupFit, request: ForecastRequest, level: float) -> tuple[Json, pd.DataFrame]:
    """The fleet's forecast, and a row for each unit in service."""
    _require_ages(fit, "forecast")
    year = PER_YEAR.get(fit.settings.time_unit or "")
    fallback = request.horizon / (
        request.horizon if float(request.horizon).is_integer() and request.horizon <= 50 else 5
    )
    step = request.step or max(year or fallback, request.horizon / _MOST_PERIODS)
    fleet, law = in_service(fit), fit.law
    found = forecast.fleet_forecast(
        law,
        fleet,
        request.horizon,
        step,
        fit.rng("forecast"),
        cost=request.cost_failure,
        lead_time=request.lead_time,
        service_level=request.service_level,
        level=level,
    )
    found["baselines"] = {}
    if fleet.repair_effect is None and not (mle := fit.baselines["mle"]).reason:
        found["baselines"]["mle"] = float(mle.weibull.failure_chance(fleet.age, request.horizon)[0] @ fleet.count)
    return found, forecast.unit_forecast(law, fleet, request.horizon, fit.rng("remaining life"), level)


def with_due_dates(
    units: pd.DataFrame, intervals: list[float], today: float | None, time_unit: str | None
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
