"""Fit, plan, forecast and rank by health, from paths, DataFrames or arrays."""

from __future__ import annotations

import datetime as dt
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack, overload

import pandas as pd
from numpy.typing import ArrayLike

from bayestx.analyses.condition.gases import diagnose
from bayestx.analyses.condition.health import ON_THE_PRIOR, assess, prior_rate
from bayestx.analyses.fit.comparison import compare_models
from bayestx.analyses.fit.summary import summarise_unfitted
from bayestx.analyses.interval.forecast import (
    ForecastRequest,
    forecast_group,
    forecast_whole_unit,
    rivals_of,
    with_due_dates,
)
from bayestx.analyses.interval.jobs import PlanRequest
from bayestx.analyses.interval.plan import net_discount
from bayestx.analyses.programme.condition import Conditions
from bayestx.api.arguments import (
    Dates,
    dataset_from,
    headers_from,
    prior_from,
    reading_from,
    time_unit_from,
    until_from,
)
from bayestx.api.basis import Basis, checked
from bayestx.api.groups import Groups, bases_of, shaped_like
from bayestx.api.results import Fit, Forecast, Health, Plan, numbers_from
from bayestx.api.spelling import remedies_as_arguments
from bayestx.bands import LEVEL
from bayestx.bayes.priors import Prior
from bayestx.checks.registry import cautions_for
from bayestx.condition.gas_limits import GasLimits, gas_limits_with
from bayestx.condition.health_index import indicators_with
from bayestx.decisions.costs import Cost, Stated
from bayestx.decisions.policy import Costs
from bayestx.errors import InputError, require_range
from bayestx.fitting import store
from bayestx.fitting.fit import GroupFit, Unfitted
from bayestx.fitting.given import given_posterior
from bayestx.fitting.groups import Progress, fit_groups, fit_key
from bayestx.fitting.settings import Settings, default_model
from bayestx.models import default_for, model_named
from bayestx.records.dataset import Dataset, Group
from bayestx.records.kinds.health_columns import index_range
from bayestx.records.kinds.statements import Statements
from bayestx.records.lab.condition import read_condition
from bayestx.results.groups import UnfittedGroup
from bayestx.tables.reader import Source


def _warn_if_failed(fit: GroupFit) -> None:
    if not fit.posterior.diagnostics.passed:
        warnings.warn(
            f'Sampling failed its checks for "{fit.name}". See its warnings, and do not act on it.', stacklevel=4
        )


@overload
def fit(
    data: Source, model: str | None = None, *, by: tuple[()] | None = (), modes: None = None, **options: Any
) -> Fit: ...
@overload
def fit(data: Source, model: str | None = None, *, by: str | Sequence[str], **options: Any) -> Groups[Fit]: ...
@overload
def fit(data: Source, model: str | None = None, *, modes: str, **options: Any) -> Groups[Fit]: ...
@remedies_as_arguments()
def fit(
    data: Source,
    model: str | None = None,
    *,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    register: Source | None = None,
    records: Dates | None = None,
    by: str | Sequence[str] | None = (),
    modes: str | None = None,
    covariates: str | Sequence[str] | None = (),
    categories: str | Sequence[str] | None = (),
    unit_effects: bool = False,
    vintages: bool = True,
    share_shapes: bool = True,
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
    maintained_every: float | Mapping[str, float] | None = None,
    maintained_until: dt.date | str | None = None,
    retirements: Mapping[str, str] | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Fit | Groups[Fit]:
    """Fit a model to records.

    Parameters
    ----------
    data : path, list of paths, DataFrame, dict or array_like
        A table of lifetimes, histories or exposure; a log of defects; or an array of times.
    model : str, optional
        Such as "weibull2", "auto" or "kijima2". By default it follows from the records.
    event, entry, count : array_like, optional
        Beside an array of times: 1 for a failure and 0 for a survivor, the age at which each came under observation,
        and how many units each stands for.
    register : path or DataFrame, optional
        The list of units. `data` is then their log of defects, and `records` is needed too.
    records : pair of dates, optional
        The first and the last day that the log covers.
    by : str or list of str
        Columns that divide the records into groups, each with a fit of its own.
    modes : str, optional
        A column of competing modes of failure.
    covariates : str or list of str
        Columns that tell units apart, such as the maker.
    categories : str or list of str
        Covariates whose numbers are codes, such as 1, 2 and 3 for three makers.
    unit_effects : bool
        Let each unit's own record raise or lower its rate.
    vintages : bool
        Where the records have dates, let the hazard differ by year of installation and by maker, and drift with the
        calendar. Forecasts and programmes then allow for that.
    share_shapes : bool
        Let a fleet's components learn about their shapes from each other, as far as the records show them alike.
    pool : bool
        Let the groups learn from each other.
    prior : Prior, dict or Fit, optional
        What is known beforehand, or an earlier fit to update.
    early_failures : bool
        Add early failures as a third cause to the model bathtub.
    engine : {"nuts", "metropolis", "exact"}
        How the posterior is drawn. "exact" is quadrature, which is quick, and serves the plain Weibull models.
    draws : int
        How many draws of the posterior to keep.
    seed : int
        The same seed gives the same results.
    level : float
        The probability that each band holds.
    time_unit : str, optional
        The unit of the times, such as "years", where the headers do not give it.
    index_best, index_worst : float, optional
        The two ends of the scale of the table's own health index.
    maintained_every : float or dict, optional
        The interval of planned work that the records leave out, for all components or by component.
    maintained_until : date or str, optional
        The day on which that unrecorded work ended.
    retirements : dict, optional
        How to count each kind of unit that left service.
    progress : callable, optional
        Is called with a line of text at each step.
    **reading
        What a file does not show by itself: sheet, columns, values, where, exclude, ignore, measured_in, decimal,
        day_first, encoding, skip_bad_rows and duplicates; and for a log keywords, replaced and merge_within.

    Returns
    -------
    Fit or Groups
        With `by` or `modes`, a `Fit` for each group.

    Examples
    --------
    >>> fit = bayestx.fit([21, 27, 31, 34, 40, 40], event=[1, 1, 1, 1, 0, 0], engine="exact", draws=400)
    >>> list(fit.reliability([10, 30]))
    ['median', 'lower', 'upper']
    """
    require_range("level", level, high=1)
    names = [by] if isinstance(by, str) else list(by or ())
    arrays = {"event": event, "entry": entry, "count": count}
    if beside := {name: values for name, values in arrays.items() if values is not None}:
        if isinstance(data, str | os.PathLike | pd.DataFrame | Mapping):
            name = next(iter(beside))
            raise InputError(f'{name} goes with an array of times. For a table, use columns={{"{name}": "HEADER"}}.')
        data = {"time": data} | beside
    scale = index_range(index_best, index_worst)
    of_units: dict[str, Any] = {"covariates": headers_from(covariates), "categories": headers_from(categories)}
    statements = Statements(maintained_every, until_from(maintained_until), retirements or {}, **of_units)
    columns = statements.columns
    unit, how = time_unit_from(time_unit), reading_from(reading)
    dataset = dataset_from(data, model, register, records, names, unit, scale, how, statements, modes)
    unit, model = dataset.time_unit, model or default_model(dataset, bool(columns or unit_effects))
    switches = bool(unit_effects), bool(vintages), bool(share_shapes)
    settings = Settings(
        model, engine, pool, prior_from(prior, unit), early_failures, draws, seed, unit, columns, *switches
    )
    outcomes: dict[str, Fit | UnfittedGroup] = {}
    failed = {}
    for outcome in fit_groups(dataset.groups, settings, progress or (lambda _: None)):
        if isinstance(outcome, Unfitted):
            outcomes[outcome.name] = summarise_unfitted(outcome, settings.chosen_model())
            failed[outcome.name] = outcome.reason
        else:
            outcomes[outcome.name] = Fit(
                Basis(outcome, level, dataset.notes, dataset.today, dataset.by, dataset.from_log, dataset.modes)
            )
            _warn_if_failed(outcome)
    fits = Groups(outcomes, failed)
    return fits if names or modes else fits["all"]


@remedies_as_arguments()
def from_draws(
    draws: Any,
    model: str = "weibull2",
    *,
    data: Source | None = None,
    register: Source | None = None,
    records: Dates | None = None,
    time_unit: str | None = None,
    seed: int = 1,
    level: float = LEVEL,
    **reading: Any,
) -> Fit:
    """Make a `Fit` from draws of your own model, or from a handbook's values as one draw.

    Parameters
    ----------
    draws : dict, xarray data or ArviZ data
        The model's parameters by name, in your time unit.
    model : str
        The model whose parameters they are.
    data : path or DataFrame, optional
        Supplies the units in service, and the records against which the law is tested.
    register : path or DataFrame, optional
        The list of units. `data` is then their log of defects, and `records` is needed too.
    records : pair of dates, optional
        The first and the last day that the log covers.
    time_unit : str, optional
        The unit of the times, such as "years", where the headers do not give it.
    seed : int
        The same seed gives the same results.
    level : float
        The probability that each band holds.
    **reading
        What a file does not show by itself: sheet, columns, values, where, exclude, ignore, measured_in, decimal,
        day_first, encoding, skip_bad_rows and duplicates; and for a log keywords, replaced and merge_within.

    Returns
    -------
    Fit

    Examples
    --------
    >>> fit = bayestx.from_draws({"shape": 2.5, "scale": 40}, time_unit="years")
    >>> round(fit.mtbf()["median"])
    35
    """
    require_range("level", level, high=1)
    chosen, unit, how = model_named(model), time_unit_from(time_unit), reading_from(reading)
    posterior = given_posterior(draws, chosen)
    if data is not None:
        dataset = dataset_from(data, model, register, records, [], unit, None, how)
    elif register is not None:
        raise InputError("A register goes with its log. Give the log as data.")
    else:
        dataset = Dataset([Group((), chosen.no_records())], chosen.kind, [], unit)
    chosen.counts(dataset.groups[0].records)  # which refuses the wrong kind of table
    fitted = GroupFit(
        dataset.groups[0], Settings(model, seed=seed, time_unit=dataset.time_unit, vintages=False), posterior
    )
    _warn_if_failed(fitted)
    return Fit(Basis(fitted, level, dataset.notes, dataset.today))


class _PlanOptions(TypedDict, total=False):
    current_interval: float | None
    min_reliability: float | None
    confidence: float
    shortest_interval: float | None
    discount_rate: float
    escalation: float
    full_renewal: bool
    shared_job: bool | None


@overload
def plan(
    fit: Fit, cost_planned: Stated, cost_failure: Stated, policy: str | None = None, **options: Unpack[_PlanOptions]
) -> Plan: ...
@overload
def plan(
    fit: Groups[Fit],
    cost_planned: Stated,
    cost_failure: Stated,
    policy: str | None = None,
    **options: Unpack[_PlanOptions],
) -> Groups[Plan]: ...
@remedies_as_arguments()
def plan(
    fit: Fit | Groups[Fit],
    cost_planned: Stated,
    cost_failure: Stated,
    policy: str | None = None,
    *,
    current_interval: float | None = None,
    min_reliability: float | None = None,
    confidence: float = 0.9,
    shortest_interval: float | None = None,
    discount_rate: float = 0.0,
    escalation: float = 0.0,
    full_renewal: bool = False,
    shared_job: bool | None = None,
) -> Plan | Groups[Plan]:
    """Find the maintenance interval with the least expected cost.

    Parameters
    ----------
    fit : Fit or Groups
        From `fit`, `from_draws` or `load`.
    cost_planned, cost_failure : float or (low, high)
        Of one planned job and of one failure. A range is one that you are 90% sure of.
    policy : str, optional
        "replace" or "minimal-repair". By default it follows from what happened to failed units.
    current_interval : float, optional
        Today's interval, against which the saving is counted. By default that is running to failure.
    min_reliability : float, optional
        The least reliability that is allowed over one interval.
    confidence : float
        The probability with which that limit must hold.
    shortest_interval : float, optional
        The shortest interval that can be worked.
    discount_rate, escalation : float
        Continuous rates per year (0.04 is 4%): of interest, and of the rise in costs. They need a time unit.
    full_renewal : bool
        The job makes the part new, whatever past preventive work achieved.
    shared_job : bool, optional
        Whether the groups are modes of one part, with one job. By default a component's severities are.

    Returns
    -------
    Plan or Groups
        For groups, a `Plan` for each.

    Examples
    --------
    >>> fit = bayestx.from_draws({"shape": 2.5, "scale": 40}, time_unit="years")
    >>> round(bayestx.plan(fit, cost_planned=1, cost_failure=5).interval, 1)
    19.7
    """

    bases = bases_of(fit)
    time_unit = next(iter(bases.values())).fit.settings.time_unit
    costs = Costs.of(cost_planned, cost_failure, net_discount(discount_rate, escalation, time_unit))
    request = PlanRequest(
        costs, policy, current_interval, min_reliability, confidence, shortest_interval, full_renewal, shared_job
    )
    return shaped_like(fit, {name: Plan(bases[name], group) for name, group in checked(bases, request).items()})


class _ForecastOptions(TypedDict, total=False):
    step: float | None
    cost_failure: Stated | None
    cost_planned: Stated | None
    lead_time: float | None
    service_level: float
    ages: ArrayLike | None


@overload
def forecast(fit: Fit, horizon: float, **options: Unpack[_ForecastOptions]) -> Forecast: ...
@overload
def forecast(fit: Groups[Fit], horizon: float, **options: Unpack[_ForecastOptions]) -> Groups[Forecast]: ...
@remedies_as_arguments()
def forecast(
    fit: Fit | Groups[Fit],
    horizon: float,
    *,
    step: float | None = None,
    cost_failure: Stated | None = None,
    cost_planned: Stated | None = None,
    lead_time: float | None = None,
    service_level: float = 0.95,
    ages: ArrayLike | None = None,
) -> Forecast | Groups[Forecast]:
    """Forecast the failures among the units in service, if no planned work is done.

    Parameters
    ----------
    fit : Fit or Groups
        From `fit`, `from_draws` or `load`.
    horizon : float
        How far to look ahead, in the time unit of the fit.
    step : float, optional
        The length of each period. By default a year, where the time unit is known.
    cost_failure : float or (low, high), optional
        Adds a budget.
    cost_planned : float or (low, high), optional
        With `cost_failure`, adds when each unit's next job is due.
    lead_time : float, optional
        The time to get a spare. Adds the number of spares to hold.
    service_level : float
        The probability with which the spares must suffice.
    ages : array_like, optional
        Of the units in service, in place of those in the records.

    Returns
    -------
    Forecast or Groups
        For groups, a `Forecast` for each.

    Examples
    --------
    >>> fit = bayestx.from_draws({"shape": 2.5, "scale": 40}, time_unit="years")
    >>> print(bayestx.forecast(fit, horizon=5, ages=[10, 30, 50]).failures["mean"].round(2))
    0.63
    """
    failure = None if cost_failure is None else Cost.of("failure cost", cost_failure)
    request, plan_request = ForecastRequest(horizon, step, failure, lead_time, service_level), None
    if cost_planned is not None:
        if cost_failure is None:
            raise InputError("Due dates need the failure cost as well as the planned cost. Give both.")
        plan_request = PlanRequest(Costs.of(cost_planned, cost_failure))
    given_ages = None if ages is None else numbers_from("age", ages, 1e100)

    bases, groups, units = bases_of(fit), {}, {}
    in_service = {name: basis.in_service.aged(given_ages) for name, basis in bases.items()}
    for name, basis in bases.items():
        rivals = rivals_of(name, in_service) if basis.modes else []
        outlook, units[name] = forecast_group(in_service[name], request, basis.level, rivals)
        groups[name] = replace(basis.summary, forecast=outlook)
    groups = checked(bases, plan_request, groups)
    for name, group in groups.items():
        if decision := group.decision:
            intervals, basis = [decision.interval] if decision.interval else [], bases[name]
            units[name] = with_due_dates(units[name], decision, intervals, basis.today, basis.fit.settings.time_unit)
    results = shaped_like(fit, {name: Forecast(bases[name], group, units[name]) for name, group in groups.items()})
    first = next(iter(bases.values()))
    if isinstance(results, Groups) and first.modes and len(first.by) == 1:
        results._whole_unit = forecast_whole_unit(list(in_service.values()), [request], first.level)
    return results


def compare(*fits: Fit) -> pd.DataFrame:
    """Rank fits of the same records by leave-one-out prediction.

    Parameters
    ----------
    *fits : Fit
        Two or more, each of a different model.

    Returns
    -------
    DataFrame
        A row for each model, the best first.

    Examples
    --------
    >>> times = [21, 27, 31, 34, 38, 44]
    >>> fits = [bayestx.fit(times, model, engine="exact", draws=400) for model in ("weibull2", "exponential")]
    >>> bayestx.compare(*fits).index[0]
    'weibull2'
    """
    rivals = [rival._fit for rival in fits if isinstance(rival, Fit)]
    if len({rival.model.name for rival in rivals if rival.has_ages}) != len(fits) or len(fits) < 2:
        raise InputError("Give two or more fits, each of a different lifetime or history model.")
    if any(rival.given for rival in rivals):
        raise InputError(
            "Given draws may not have come from these records, so leaving one out tells nothing. Compare fits."
        )
    if len({(rival.model.repairable, fit_key([rival.group], Settings())) for rival in rivals}) > 1:
        raise InputError(
            "These fits describe different records, so they cannot be compared. Fit each model to the same columns."
        )
    return pd.DataFrame(compare_models(rivals)).set_index("model")


@remedies_as_arguments()
def health(
    data: Source,
    rates: Fit | None = None,
    *,
    index_best: float | None = None,
    index_worst: float | None = None,
    indicators: Mapping[str, Mapping[str, Any]] | None = None,
    furan_trend: bool = False,
    gas_limits: Mapping[str, Mapping[str, Any]] | None = None,
    lab_error: float = 0.15,
    detection_limit: float = 1.0,
    seed: int = 1,
    level: float = LEVEL,
    **reading: Any,
) -> Health:
    """Rank units by the status of their gases and then by health index, with each one's failure rate.

    Parameters
    ----------
    data : path, DataFrame or dict
        Laboratory results, with a row for each sample.
    rates : Fit, optional
        A fit to exposure by health index. Without one the rates come from that model's prior.
    index_best, index_worst : float, optional
        The two ends of the scale of the table's own health index.
    indicators : dict, optional
        Changes to the weights and thresholds of the health index, by indicator.
    furan_trend : bool
        Estimate missing furans from age.
    gas_limits : dict, optional
        Changes to the limits, as in {"c2h2": {"change": 0.5}}.
    lab_error : float
        The laboratory's relative error.
    detection_limit : float
        In ppm.
    seed : int
        The same seed gives the same results.
    level : float
        The probability that each band holds.
    **reading
        What a file does not show by itself: sheet, columns, values, where, exclude, ignore, measured_in, decimal,
        day_first, encoding, skip_bad_rows and duplicates; and for a log keywords, replaced and merge_within.

    Returns
    -------
    Health

    Examples
    --------
    >>> bayestx.health({"unit": ["T1", "T2"], "furans": [0.1, 3.0], "age": [10, 35]}).summary().index.tolist()
    ['T2', 'T1']
    """
    require_range("laboratory error", lab_error, high=1)
    require_range("detection limit", detection_limit)
    limits = GasLimits(gas_limits_with(gas_limits or {}), lab_error, detection_limit)
    require_range("level", level, high=1)
    condition = read_condition(data, reading_from(reading), index_range(index_best, index_worst))
    if rates is None:
        rate, cautions = prior_rate(Prior(), seed), [ON_THE_PRIOR]
    elif isinstance(rates, Fit) and not rates._fit.has_ages:
        rate, cautions = rates._fit.rate_curve, cautions_for(rates._fit, rates._basis.summary)
    else:
        raise InputError(
            f"The rates must be a fit of the model {default_for('exposure').name}, "
            "from columns health_index, exposure and failures."
        )
    diagnoses = diagnose(condition, limits, level)
    ranking = assess(condition, rate, indicators_with(indicators or {}), furan_trend, level, cautions, diagnoses)
    ranking = replace(ranking, inputs=[condition.account], warnings=[*ranking.warnings, *condition.account.notes])
    return Health(ranking, diagnoses, Conditions(ranking.units, rate, assumed=rates is None))


def load(path: str | os.PathLike[str], level: float = LEVEL) -> Fit:
    """Open a fit that `Fit.save` or a study's run wrote.

    Parameters
    ----------
    path : path
        The netCDF file.
    level : float
        The probability that each band holds.

    Returns
    -------
    Fit

    Examples
    --------
    >>> fit = bayestx.fit([21, 27, 31, 34, 38, 44], engine="exact", draws=400)
    >>> fit.save("posterior.nc")
    >>> bayestx.load("posterior.nc").mtbf().equals(fit.mtbf())
    True
    """
    require_range("level", level, high=1)
    return Fit(Basis(store.load(Path(path)), level))
