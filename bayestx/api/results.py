"""What the functions return: labelled pandas objects, with each result's verdict and warnings beside them."""

from __future__ import annotations

import html
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayestx.analyses.condition.gases import Diagnoses
from bayestx.analyses.fit.curves import group_curves
from bayestx.analyses.interval.forecast import with_units
from bayestx.analyses.programme.condition import Conditions
from bayestx.api.basis import Basis, checked
from bayestx.api.spelling import as_arguments
from bayestx.bands import FloatArray, quantiles
from bayestx.classical.ranks import risk_table
from bayestx.errors import InputError, NoEstimateError, require_choice, require_range
from bayestx.files import staged
from bayestx.fitting import store, workflow
from bayestx.questions import worded
from bayestx.report.wording.blocks import Context
from bayestx.report.wording.headlines import action_text
from bayestx.report.wording.phrases import catch_up_text
from bayestx.report.wording.reasons import say
from bayestx.results.base import Json, to_json
from bayestx.results.condition import HealthRanking
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.results.trust import Judged

ENDS = ["median", "lower", "upper"]


def numbers_from(name: str, values: ArrayLike, top: float = np.inf) -> FloatArray:
    """A user's ages, shares or indices as a flat array."""
    try:
        points = np.ravel(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        points = np.array([np.nan])
    if not ((points >= 0) & (points <= top)).all():
        raise InputError(f"Each {name} must be a number{f' from 0 to {top:g}' if top < np.inf else ', 0 or more'}.")
    return points


def _without_curve(group: FittedGroup) -> FittedGroup:
    if isinstance(group.decision, Decision):
        return replace(group, decision=replace(group.decision, curve=None))
    return group


def as_series(result: object, names: Sequence[str], title: str) -> pd.Series:
    return pd.Series({name: getattr(result, name) for name in names}, dtype=float, name=title)


def draw(drawing: Any, data: object, context: Context, ax: Any) -> Any:
    import matplotlib.pyplot as plt

    from bayestx.report.figures.style import STYLE

    with plt.rc_context(STYLE):
        ax = ax or plt.subplots(figsize=(6.5, 4), layout="constrained")[1]
        drawing(ax, data, context)
    return ax.figure


class Result:
    """Shows in a notebook as its summary, with its verdict and warnings."""

    _result: Judged

    def summary(self) -> pd.DataFrame:
        raise NotImplementedError

    @property
    def verdict(self) -> str:
        """enough data, leans on assumptions, model fits poorly, or sampling failed."""
        return self._result.trust.verdict

    @property
    def warnings(self) -> list[str]:
        """What qualifies the result, each with its remedy."""
        return [worded(note, as_arguments) for note in self._result.warnings]

    def _whole(self) -> Judged:
        """With the long lists that are built only when they are asked for."""
        return self._result

    def to_dict(self) -> Json:
        """The whole result in plain Python types.

        Returns
        -------
        dict
            In the form of results.json.
        """
        return to_json(self._whole(), lambda item: say(item, as_arguments))

    def __repr__(self) -> str:
        return "\n".join(
            [self.summary().to_string(max_rows=40), f"Verdict: {self.verdict}", *(f"- {w}" for w in self.warnings)]
        )

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{html.escape(warning)}</li>" for warning in self.warnings)
        return f"{self.summary().to_html(max_rows=40, na_rep='')}<p><b>Verdict: {self.verdict}</b></p><ul>{items}</ul>"


class Fit(Result):
    """A posterior, with the classical fits beside it. Made by `fit`, `from_draws` and `load`."""

    def __init__(self, basis: Basis) -> None:
        self._basis, self._fit = basis, basis.fit

    @cached_property
    def _result(self) -> FittedGroup:  # type: ignore[override]
        return checked({self._fit.name: self._basis})[self._fit.name]

    def _ends(self, draws: FloatArray) -> FloatArray:
        lower, median, upper = quantiles(draws, self._basis.level)
        return np.array([median, lower, upper]).T

    def _bands(self, name: str, values: ArrayLike, function: Any, top: float = np.inf) -> pd.DataFrame:
        points = numbers_from(name, values, top)
        return pd.DataFrame(self._ends(function(points)), pd.Index(points, name=name), ENDS)

    def summary(self) -> pd.DataFrame:
        """The parameters, and the quantities that follow from them.

        Returns
        -------
        DataFrame
            Each one's median and band, and its value by each classical method.
        """
        group = self._basis.summary
        table = pd.DataFrame({name: as_series(band, ENDS, name) for name, band in group.posterior.items()}).T
        return table.assign(
            **{name: pd.Series(fit.values, dtype=float).reindex(table.index) for name, fit in group.classical.items()}
        )

    def laws(self) -> pd.DataFrame:
        """For a fit of `auto`: the laws that it weighs.

        Returns
        -------
        DataFrame
            Each law's weight, and its median mean life and B10 life.
        """
        if not (laws := self._basis.summary.laws):
            raise InputError(f'The model {self._fit.model.name} is one law. Fit with model="auto" to weigh several.')
        rows = [[law.weight, law.mtbf.median, law.b10.median] for law in laws.values()]
        return pd.DataFrame(rows, pd.Index(list(laws), name="law"), ["weight", "mtbf", "b10"])

    def effects(self) -> pd.DataFrame:
        """For a fit with covariates: what each one does to a part's life.

        Returns
        -------
        DataFrame
            How many times as long a part lasts, and the coefficient in its log scale.
        """
        if (effects := self._basis.summary.effects) is None:
            raise InputError('This fit has no covariates. Name them, as in fit(data, covariates=["maker"]).')
        rows = [[*as_series(own.life_ratio, ENDS, ""), own.coefficient.median, own.mle, own.text] for own in effects]
        index = pd.MultiIndex.from_tuples([(own.column, own.level or "") for own in effects], names=["column", "level"])
        return pd.DataFrame(rows, index, [*ENDS, "coefficient", "mle", "text"])

    def reliability(self, ages: ArrayLike) -> pd.DataFrame:
        """The probability that a new unit survives to each age.

        Parameters
        ----------
        ages : array_like
            In the time unit of the fit.

        Returns
        -------
        DataFrame
            The median, lower and upper end at each age.
        """
        return self._bands("age", ages, self._fit.law.reliability)

    def hazard(self, ages: ArrayLike) -> pd.DataFrame:
        """The failures per unit of time among the survivors at each age.

        Parameters
        ----------
        ages : array_like
            In the time unit of the fit.

        Returns
        -------
        DataFrame
            The median, lower and upper end at each age.
        """
        return self._bands("age", ages, self._fit.law.hazard)

    def b_life(self, failed: ArrayLike = 0.1) -> pd.DataFrame:
        """The age by which each share of the units has failed.

        Parameters
        ----------
        failed : float or array_like
            Shares from 0 to 1. 0.1 gives the B10 life.

        Returns
        -------
        DataFrame
            The median, lower and upper end for each share.
        """
        return self._bands("share failed", failed, self._fit.law.b_life, 1 - 1e-12)

    def mtbf(self) -> pd.Series:
        """Mean life; for repairable units, the mean time to the first failure.

        Returns
        -------
        Series
            The median, lower and upper end.
        """
        return pd.Series(self._ends(self._fit.law.mean()[:, 0]), ENDS, name="mtbf")

    def age_at_hazard(self, limit: float) -> pd.Series:
        """The age at which the rising hazard reaches a limit.

        Parameters
        ----------
        limit : float
            In failures per unit of time.

        Returns
        -------
        Series
            The median, lower and upper end. An end is infinite if the hazard never reaches the limit.
        """
        require_range("hazard limit", limit)
        return pd.Series(self._ends(self._fit.law.age_at_hazard(limit)[:, 0]), ENDS, name="age")

    def kaplan_meier(self) -> pd.DataFrame:
        """Reliability from the records alone, allowing for late entry.

        Returns
        -------
        DataFrame
            By age: the reliability, Greenwood's limits, and the number of units at risk.
        """
        try:
            table = risk_table(self._fit.lives)
        except NoEstimateError as error:
            raise InputError(f"There is no Kaplan-Meier estimate: {error}.") from None
        lower, upper = table.limits(self._basis.level)
        columns = {"reliability": table.reliability, "lower": lower, "upper": upper, "at_risk": table.at_risk}
        return pd.DataFrame(columns, pd.Index(table.age, name="age"))

    def rate(self, index: ArrayLike) -> pd.DataFrame:
        """For a fit to exposure by health index: the failures a year.

        Parameters
        ----------
        index : array_like
            Health indices from 0, the best, to 1.

        Returns
        -------
        DataFrame
            The median, lower and upper end at each index.
        """
        return self._bands("health index", index, self._fit.rate_curve, 1)

    @property
    def draws(self) -> Any:
        """The posterior as an xarray Dataset of (chain, draw)."""
        return store.datasets(self._fit)["posterior"].copy(deep=True)

    @property
    def idata(self) -> Any:
        """The fit as ArviZ data, with the draws of all the variables of `model` and the pointwise log-likelihood."""
        return workflow.arviz_data(self._fit)

    @cached_property
    def model(self) -> Any:
        """The PyMC model, in your units. It is the same object each time, so extend a `copy()` of it."""
        return workflow.pymc_model(self._fit)

    @cached_property
    def dated_model(self) -> Any:
        """For records with dates: `model` with the vintages, makers and drift that forecasts and programmes allow."""
        evidence = self._basis.in_service.evidence
        return workflow.dated_model(self._fit, evidence.vintages, evidence.dispersion)

    def plot(self, kind: str | None = None, ax: Any = None) -> Any:
        """Draw the fit.

        Parameters
        ----------
        kind : str, optional
            reliability, hazard, laws, probability, qq, predictive, mean-defects, rate, trace or autocorrelation. By
            default the first that the records allow.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures.fit import FIGURES, picture, possible

        curves = group_curves(self._fit, self._basis.level)
        kind = kind or possible(curves)[0]
        if kind in FIGURES and not self._fit.has_records and kind not in possible(curves):
            raise InputError(f"The {kind} plot needs records. Pass them with from_draws(draws, data=...).")
        require_choice("plot, for these records,", kind, possible(curves))
        chosen = picture(curves, kind)
        return draw(chosen.drawing, chosen.data, self._basis.context, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit as netCDF, which `bayestx.load` and ArviZ open.

        Parameters
        ----------
        path : path
            The file to write.
        """
        with staged(Path(path).parent) as scratch:
            store.save(self._fit, scratch / Path(path).name)


class Plan(Result):
    """A recommended interval, how sure it is, and what it saves. Made by `plan`."""

    def __init__(self, basis: Basis, group: FittedGroup) -> None:
        assert isinstance(group.decision, Decision)
        self._decision, self._context, self._result = group.decision, basis.context, _without_curve(group)

    @property
    def action(self) -> str:
        """maintain, run-to-failure, or undecided where a check has shown that these records support no advice."""
        return self._decision.action

    @property
    def interval(self) -> float | None:
        """None unless the action is maintain."""
        return self._decision.interval

    @property
    def headline(self) -> str:
        """The advice in words."""
        if self._decision.headline:
            return say(self._decision.headline)
        return action_text(self._decision.pricing, self.interval, self._context.time_unit)

    def __repr__(self) -> str:
        return f"{self.headline}.{self._catching_up()}\n{super().__repr__()}"

    def _repr_html_(self) -> str:
        return f"<p><b>{html.escape(self.headline)}.</b>{self._catching_up()}</p>{super()._repr_html_()}"

    def _catching_up(self) -> str:
        return f" {catch_up_text(overdue, self._context)}" if (overdue := self._decision.catch_up) else ""

    @property
    def band(self) -> pd.Series:
        """Of the interval that would be best if the truth were known."""
        return as_series(self._decision.band, ENDS, "interval")

    @property
    def saving(self) -> pd.Series:
        """Per unit of time, over the current interval or else over running to failure."""
        return as_series(self._decision.saving, ["mean", *ENDS, "share", "probability"], "saving")

    def summary(self) -> pd.DataFrame:
        """The advice beside that of each classical method.

        Returns
        -------
        DataFrame
            Each method's interval, and what following it is expected to cost.
        """
        ours, band = self._decision, self._decision.band
        fitted = ours.withheld or ours
        rows = {"bayes": [fitted.action, fitted.interval, band.lower, band.upper, ours.cost_rate.mean, 0.0]}
        if ours.withheld:
            rows = {"bayes": [ours.action, ours.interval, None, None, None, None], "bayes, overruled": rows["bayes"]}
        for name, other in ours.baselines.items():
            rows[name] = [other.action, other.interval, None, None, other.cost_rate, other.extra_cost]
        return pd.DataFrame(
            rows.values(), list(rows), ["action", "interval", "lower", "upper", "cost_rate", "extra_cost"]
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw the cost against the interval, with its band.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures.plans import cost

        return draw(cost, self._decision, self._context, ax)


class Forecast(Result):
    """Failures to expect, and the outlook of each unit in service. Made by `forecast`.

    Attributes
    ----------
    units : DataFrame
        Each unit's chance of failing within the horizon and its remaining life, the riskiest first.
    """

    units: pd.DataFrame
    _result: FittedGroup

    def __init__(self, basis: Basis, group: FittedGroup, units: pd.DataFrame) -> None:
        assert group.forecast
        self.units, self._listed = units.copy(), units  # the user may change the first
        self._forecast, self._context, self._result = group.forecast, basis.context, _without_curve(group)

    def _whole(self) -> FittedGroup:
        return replace(self._result, forecast=with_units(self._forecast, self._listed, len(self._listed)))

    @property
    def failures(self) -> pd.Series:
        """Over the whole horizon."""
        return as_series(self._forecast.total.failures, ["mean", *ENDS], "failures")

    @property
    def spares(self) -> int | None:
        """How many spares to hold. None if no lead time was given."""
        return self._forecast.spares.count if self._forecast.spares else None

    def summary(self) -> pd.DataFrame:
        """The failures in each period.

        Returns
        -------
        DataFrame
            By each period's end: first failures, and all failures, each with its mean and band.
        """
        periods = self._forecast.periods
        columns = {
            (name, end): [getattr(getattr(period.counts, name), end) for period in periods]
            for name in ("first_failures", "with_replacement")
            for end in ("mean", "lower", "upper")
        }
        return pd.DataFrame(columns, pd.Index([period.end for period in periods], name="until"))

    def plot(self, ax: Any = None) -> Any:
        """Draw the failures in each period.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures.plans import forecast

        return draw(forecast, self._forecast, self._context, ax)


class Health(Result):
    """Units ranked by the status of their gases and then by health, worst first. Made by `health`."""

    _result: HealthRanking

    def __init__(self, ranking: HealthRanking, diagnoses: Diagnoses | None, conditions: Conditions) -> None:
        self._result, self._diagnoses, self._conditions = ranking, diagnoses, conditions

    def summary(self) -> pd.DataFrame:
        """The units, worst first.

        Returns
        -------
        DataFrame
            Where `active_fault` is true, the rate and the chance of failure are the index's, and do not apply.
        """
        rows = []
        for unit in self._result.units:
            row: dict[str, Any] = {"unit": unit.unit}
            if gas := unit.gas:
                row.update(gas_status=gas.status, action=gas.action, finding=gas.finding, active_fault=gas.active_fault)
            row["health_index"] = unit.health_index
            row |= {f"rate_{end}": getattr(unit.rate, end) for end in ENDS}
            row |= {f"failure_chance_{end}": getattr(unit.failure_chance, end) for end in ("mean", "lower", "upper")}
            rows.append(row | {f"contributions_{name}": part for name, part in unit.contributions.items()})
        return pd.DataFrame(rows).set_index("unit")

    def plot(self, unit: str | None = None, ax: Any = None) -> Any:
        """Draw Duval's triangle with the worst units, or one unit's gases over time.

        Parameters
        ----------
        unit : str, optional
            The unit whose gases are drawn against their limits.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures import gases

        if self._diagnoses is None:
            raise InputError("There are no single gases to draw. Add their columns, such as h2 and c2h2.")
        if unit is None:
            return draw(gases.triangle, self._result.units, Context(), ax)
        units = {str(own.unit): own for own in self._result.units if own.gas and own.gas.readings}
        require_choice("unit with gases", str(unit), units)
        charted = self._diagnoses.with_chart(self._diagnoses.names.get_loc(units[str(unit)].unit))
        return draw(gases.over_time, replace(units[str(unit)], gas=charted), Context(), ax)


def ranking_of(health: Health) -> HealthRanking:
    return health._result


def conditions_of(health: Health | None) -> Conditions | None:
    if not isinstance(health, Health | None):
        raise InputError("health must be the result of bayestx.health(...), from a lab sheet.")
    return None if health is None else health._conditions
