"""Fit, plan, forecast and rank by health, from paths, DataFrames or arrays."""

from __future__ import annotations

import datetime as dt
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from bayestx.api.results import Fit, Forecast, Groups, Health, Plan, R
from bayestx.bands import LEVEL
from bayestx.bayes.priors import Prior
from bayestx.condition.health_index import indicators_with
from bayestx.decisions.policy import Costs
from bayestx.errors import InputError, require_choice
from bayestx.records.condition import index_range, read_condition
from bayestx.records.dataset import read_dataset
from bayestx.records.fleet import read_fleet
from bayestx.records.reader import Source
from bayestx.records.table import Reading
from bayestx.study import health as ranking
from bayestx.study import planning, store, summary
from bayestx.study.cautions import cautions, judgement
from bayestx.study.fitting import (
    WITH_CAUSES,
    GroupFit,
    Progress,
    Settings,
    Unfitted,
    fit_groups,
    fit_key,
    kind_for,
    rate_curve,
)
from bayestx.study.planning import require_range
from bayestx.units import PER_YEAR, unit_named


def _reading(settings: Mapping[str, Any]) -> Reading:
    for name in settings:
        require_choice("argument", name, [part.name for part in fields(Reading)])
    return Reading(**{name: value for name, value in settings.items() if value is not None})


def _prior(prior: Prior | Fit | Mapping[str, Any] | None, time_unit: str | None) -> Prior:
    if isinstance(prior, Fit):
        return Prior(earlier=store.as_prior(prior._fit, time_unit))
    if isinstance(prior, Mapping):
        for name in prior:
            require_choice(
                "statement of a prior", name, [part.name for part in fields(Prior) if part.name != "earlier"]
            )
        return Prior(**prior)
    if not isinstance(prior, Prior | None):
        raise InputError("The prior must be a Prior, a dict of its statements, or one earlier Fit.")
    return prior or Prior()


def _dates(records: Sequence[dt.date | str | None] | None) -> tuple[dt.date, dt.date]:
    try:
        begin, end = (dt.date.fromisoformat(str(day)[:10]) for day in records or ())
    except ValueError:
        raise InputError(
            "A register needs the dates on which the records begin and end, like 2005-01-01: "
            "records=(BEGIN, END), or --records-begin and --records-end."
        ) from None
    return begin, end


def fit(
    data: Source,
    model: str | None = None,
    *,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    register: Source | None = None,
    records: Sequence[dt.date | str | None] | None = None,
    by: str | Sequence[str] = (),
    pool: bool = False,
    prior: Prior | Fit | Mapping[str, Any] | None = None,
    early_failures: bool = False,
    engine: str = "nuts",
    draws: int = 4000,
    seed: int = 1,
    level: float = LEVEL,
    time_unit: str | None = None,
    index_best: float | None = None,
    index_worst: float | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Any:
    """Fit a model to records. Returns a `Fit`, or with `by` a `Groups` of them.

    `data` is a path, a DataFrame, a dict of columns, or an array of times with `event`, `entry` and `count` beside
    it. With `register` and `records`, it is the defect log. `reading` takes what a file does not show by itself:
    sheet, columns, values, decimal, day_first, encoding and skip_bad_rows.
    """
    require_range("level", level, high=1)
    if time_unit is not None:
        require_choice("time unit", time_unit := unit_named(time_unit) or time_unit, PER_YEAR)
    how, names, kind = _reading(reading), [by] if isinstance(by, str) else list(by or ()), kind_for(model)
    if beside := {
        name: values for name, values in (("event", event), ("entry", entry), ("count", count)) if values is not None
    }:
        if isinstance(data, str | os.PathLike | pd.DataFrame | Mapping):
            raise InputError(
                f"{next(iter(beside))} goes with an array of times. For a table, "
                f'use columns={{"{next(iter(beside))}": "HEADER"}}.'
            )
        data = {"time": data} | beside
    if register is not None:
        of_register = Reading(
            decimal=how.decimal, day_first=how.day_first, encoding=how.encoding, skip_bad_rows=how.skip_bad_rows
        )
        dataset = read_fleet((register, of_register), (data, how), _dates(records), names, time_unit)
    else:
        scale = index_range(index_best, index_worst)
        dataset = read_dataset(
            data, how, names, kind=kind, causes=model in WITH_CAUSES, time_unit=time_unit, index_range=scale
        )
    unit = dataset.time_unit
    settings = Settings(
        model or dataset.default_model, engine, pool, _prior(prior, unit), early_failures, draws, seed, unit
    )
    found: dict[str, Fit | Unfitted] = {}
    for own in fit_groups(dataset.groups, settings, progress or (lambda _: None)):
        found[own.name] = Fit(own, level, dataset.notes, dataset.today) if isinstance(own, GroupFit) else own
        if isinstance(own, GroupFit) and not own.posterior.diagnostics["passed"]:
            warnings.warn(
                f'Sampling failed its checks for "{own.name}". See its warnings, and do not act on it.', stacklevel=2
            )
    return Groups(found) if names else found["all"]


def _each(fitted: Fit | Groups[Fit], analyse: Callable[[Fit], R]) -> Any:
    if isinstance(fitted, Fit):
        return analyse(fitted)
    if not isinstance(fitted, Groups):
        raise InputError("This needs a fit. Make one first with bayestx.fit(data).")
    return Groups({name: own if isinstance(own, Unfitted) else analyse(own) for name, own in fitted._all.items()})


def plan(
    fit: Fit | Groups[Fit],
    cost_planned: float,
    cost_failure: float,
    policy: str | None = None,
    *,
    current_interval: float | None = None,
    min_reliability: float | None = None,
    confidence: float = 0.9,
    shortest_interval: float | None = None,
    discount_rate: float = 0.0,
    escalation: float = 0.0,
) -> Any:
    """The interval with the least expected cost. Returns a `Plan`, or a `Groups` of them.

    `policy` is "replace" or "minimal-repair"; by default it follows from the records. `min_reliability` must hold
    over an interval with probability `confidence`. The two rates are continuous and per year.
    """

    def analyse(own: Fit) -> Plan:
        costs = Costs(
            cost_planned, cost_failure, planning.net_discount(discount_rate, escalation, own._fit.settings.time_unit)
        )
        request = planning.PlanRequest(costs, policy, current_interval, min_reliability, confidence, shortest_interval)
        return Plan(own, planning.plan_group(own._fit, request, own._level))

    return _each(fit, analyse)


def forecast(
    fit: Fit | Groups[Fit],
    horizon: float,
    *,
    step: float | None = None,
    cost_failure: float | None = None,
    cost_planned: float | None = None,
    lead_time: float | None = None,
    service_level: float = 0.95,
) -> Any:
    """Failures within the horizon among the units in service. Returns a `Forecast`, or a `Groups` of them.

    `cost_failure` adds a budget, both costs add each unit's next due time, and `lead_time` adds the spares to hold.
    """
    request = planning.ForecastRequest(horizon, step, cost_failure, lead_time, service_level)
    if cost_planned is not None and cost_failure is None:
        raise InputError("Due dates need the failure cost as well as the planned cost. Give both.")

    def analyse(own: Fit) -> Forecast:
        found, units = planning.forecast_group(own._fit, request, own._level)
        if cost_planned is None or cost_failure is None:
            return Forecast(own, units, forecast=found)
        decision = plan(own, cost_planned, cost_failure)._found["decision"]
        if decision["interval"]:
            units = planning.with_due_dates(units, [decision["interval"]], own._today, own._fit.settings.time_unit)
        return Forecast(own, units, forecast=found, decision=decision)

    return _each(fit, analyse)


def compare(*fits: Fit) -> pd.DataFrame:
    """Fits of the same records under different models, ranked by leave-one-out prediction."""
    own = [found._fit for found in fits if isinstance(found, Fit) and found._fit.settings.model != "health-rate"]
    if len({found.settings.model for found in own}) != len(fits) or len(fits) < 2:
        raise InputError("Give two or more fits, each of a different lifetime or history model.")
    if len({(found.repairable, fit_key([found.group], Settings())) for found in own}) > 1:
        raise InputError(
            "These fits describe different records, so they cannot be compared. Fit each model to the same columns."
        )
    return pd.DataFrame(summary.compare_models(own)).set_index("model")


def health(
    data: Source,
    rates: Fit | None = None,
    *,
    index_best: float | None = None,
    index_worst: float | None = None,
    indicators: Mapping[str, Mapping[str, Any]] | None = None,
    furan_trend: bool = False,
    seed: int = 1,
    level: float = LEVEL,
    **reading: Any,
) -> Health:
    """Rank units by health index, with each one's failure rate.

    `rates` is a fit of the model health-rate; without one the rates come from its prior. To use the table's own
    index, give `index_best` and `index_worst`.
    """
    require_range("level", level, high=1)
    condition = read_condition(data, _reading(reading), index_range(index_best, index_worst))
    if rates is None:
        rate, basis = ranking.prior_rate(Settings("health-rate", seed=seed)), [ranking.ON_THE_PRIOR]
    elif isinstance(rates, Fit) and rates._fit.settings.model == "health-rate":
        rate, basis = rate_curve(rates._fit.posterior), cautions(rates._fit, rates._summary)
    else:
        raise InputError(
            "The rates must be a fit of the model health-rate, from columns health_index, exposure and failures."
        )
    units, own = ranking.assess(condition, rate, indicators_with(indicators or {}), furan_trend, level)
    return Health({"units": units} | judgement([*basis, *own]), condition.account["notes"])


def load(path: str | os.PathLike[str], level: float = LEVEL) -> Fit:
    """A fit that `Fit.save` or a study's run wrote."""
    require_range("level", level, high=1)
    return Fit(store.load(Path(path)), level)
