"""Inspections and spares from Python."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from bayestx.analyses.condition.gases_in_the_fleet import statuses
from bayestx.analyses.upkeep.expected import Expected
from bayestx.analyses.upkeep.inspection import InspectionRequest, inspected, plan_inspection
from bayestx.analyses.upkeep.spares import SparesRequest, plan_spares
from bayestx.api.basis import Basis, reviewed_jobs
from bayestx.api.groups import Groups, bases_of, shaped_like
from bayestx.api.programmes import Programme
from bayestx.api.results import ENDS, Fit, Health, Result, as_series, conditions_of, draw, numbers_from
from bayestx.api.spelling import remedies_as_arguments
from bayestx.bayes.libraries import pm
from bayestx.decisions.costs import Cost, Stated
from bayestx.errors import InputError, require_choice, require_range
from bayestx.models import delay_time
from bayestx.records.kinds.inspected import Inspected
from bayestx.report.wording.blocks import Context
from bayestx.report.wording.reasons import say
from bayestx.results.base import Json, to_json
from bayestx.results.upkeep import InspectionPlan, SpareStock
from bayestx.tables.reading import each
from bayestx.units import per_year


class Inspection(Result):
    """How often to inspect, and what that saves. Made by `inspection`."""

    _result: InspectionPlan

    def __init__(
        self, plan: InspectionPlan, records: Inspected, prior: delay_time.DelayPrior, context: Context
    ) -> None:
        self._result, self._records, self._prior, self._context = plan, records, prior, context

    @property
    def interval(self) -> float | None:
        """For the average unit, in the time unit of the fit. None if no inspection pays."""
        return self._result.interval

    @property
    def band(self) -> pd.Series:
        """Where the truly best interval probably lies."""
        return as_series(self._result.band, ENDS, "band")

    @property
    def cost(self) -> pd.Series:
        """For one unit and one year."""
        return as_series(self._result.cost, ["mean", *ENDS], "cost")

    @property
    def saving(self) -> pd.Series:
        """For one unit and one year, against today's inspections."""
        return as_series(self._result.saving, ["mean", *ENDS, "probability"], "saving")

    @property
    def units(self) -> pd.DataFrame:
        """Each unit's own interval in months, which is empty if no inspection pays."""
        rows = [(unit, kind.months, kind.gas_status) for kind in self._result.classes for unit in kind.units]
        return pd.DataFrame(rows, columns=["unit", "months", "gas_status"])

    @property
    def model(self) -> Any:
        """The delay-time model in PyMC, with its times in years."""
        with pm.Model() as model:
            delay_time.add_variables(self._records, self._prior)
        return model

    def summary(self) -> pd.DataFrame:
        """The best interval, the yearly cost and saving of one unit, and what was learned.

        Returns
        -------
        DataFrame
            Each with its median and band. `defect_rate` is a year's.
        """
        plan = self._result
        bands: dict[str, object] = {"interval": plan.band, "cost": plan.cost, "saving": plan.saving, **plan.posterior}
        return pd.DataFrame({name: as_series(band, ENDS, name) for name, band in bands.items()}).T

    def plot(self, ax: Any = None) -> Any:
        """Draw the cost against the interval.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures import upkeep

        return draw(upkeep.inspection, self._result, self._context, ax)


class Spares(Result):
    """How many spares to hold, for each class. Made by `spares`."""

    _result: SpareStock

    def __init__(self, stocks: Sequence[SpareStock], context: Context) -> None:
        self._stocks, self._result, self._context = stocks, max(stocks, key=lambda own: own.cost.mean), context

    @property
    def stock(self) -> int:
        """Of all the classes together."""
        return sum(own.stock for own in self._stocks)

    @property
    def buy(self) -> int:
        """Beyond those that are held."""
        return sum(own.buy for own in self._stocks)

    @property
    def cost(self) -> float:
        """Expected for a year, of holding the spares and of waiting for one."""
        return sum(own.cost.mean for own in self._stocks)

    def summary(self) -> pd.DataFrame:
        """The stock and what it costs a year.

        Returns
        -------
        DataFrame
            A row for each class.
        """
        names = "in_service", "stock", "held", "buy", "chance_of_a_spare", "one_more", "one_fewer"
        rows = {
            own.name: {name: getattr(own, name) for name in names} | {"cost": own.cost.mean} for own in self._stocks
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def to_dict(self) -> Json:
        """The whole result in plain Python types.

        Returns
        -------
        dict
            With the classes under "spares", as results.json has them.
        """
        return {"spares": to_json(self._stocks, say)}

    def plot(self, ax: Any = None) -> Any:
        """Draw the cost against the stock, for the class that costs most.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures import upkeep

        return draw(upkeep.spares, self._result, self._context, ax)


def _components(fit: Fit | Groups[Fit], what: str) -> dict[str, Basis]:
    bases = bases_of(fit)
    if any(basis.modes or "severity" in basis.by or not basis.fit.has_ages for basis in bases.values()):
        raise InputError(f"{what} need a fit of ages, with one group for each component and no modes or severities.")
    return bases


@remedies_as_arguments()
def inspection(
    fit: Fit | Groups[Fit],
    cost: Stated,
    repair_cost: Stated,
    cost_failure: Stated,
    *,
    current_interval: float | None = None,
    longest_interval: float | None = None,
    finds: int | None = None,
    prior: Mapping[str, Any] | None = None,
    health: Health | None = None,
) -> Inspection | Groups[Inspection]:
    """Recommend how often to inspect, by a delay-time model of the fit's records.

    A defect arises, and fails after a delay unless an inspection finds it first. Some give no warning at all.

    Parameters
    ----------
    fit : Fit or Groups
        It needs a time unit. If it is of a log, the log's inspections and finds are used.
    cost, repair_cost, cost_failure : float or (low, high)
        Of one inspection, of mending a defect that it found, and of one failure.
    current_interval : float, optional
        Today's interval. It is taken to have held throughout, unless the log has most of those inspections.
    longest_interval : float, optional
        The longest that is allowed.
    finds : int, optional
        How many defects were found in time within the records, if no log has them.
    prior : dict, optional
        Ranges for "warning_time", the mean delay, and for "sudden_share". One number holds either fixed.
    health : Health, optional
        From `health`. A unit with abnormal gases gets a short interval, whatever the costs.

    Returns
    -------
    Inspection or Groups

    Examples
    --------
    >>> fit = bayestx.fit([20, 20], event=[1, 0], count=[8, 40], engine="exact", time_unit="years")
    >>> 0.2 < bayestx.inspection(fit, 500, 20_000, 300_000, current_interval=1, finds=12).interval < 1
    True
    """
    costs = (
        Cost.of("cost of an inspection", cost),
        Cost.of("repair_cost", repair_cost),
        Cost.of("failure cost", cost_failure),
    )
    stated, results = dict(prior or {}), {}
    for name in stated:
        require_choice("statement of the prior", name, ("warning_time", "sudden_share"))
    gas_status = statuses(health._diagnoses) if health and conditions_of(health) else {}
    for name, basis in _components(fit, "Inspections").items():
        year = per_year(basis.fit.settings.time_unit, "An interval of inspection")
        if not basis.fit.has_records:
            raise InputError("Inspections are learned from records. Pass them too, with from_draws(draws, data=...).")
        belief = delay_time.DelayPrior.stated(stated.get("warning_time"), stated.get("sudden_share"), year)
        request = InspectionRequest(*costs, year, belief, current_interval, longest_interval, finds)
        plan = plan_inspection(Expected(basis.in_service), request, gas_status, basis.level, ())
        results[name] = Inspection(plan, inspected(basis.fit.group, request)[0], belief, basis.context)
    return shaped_like(fit, results)


@remedies_as_arguments()
def spares(
    fit: Fit | Groups[Fit],
    holding_cost: Stated,
    shortage_cost: Stated,
    lead_time: float,
    *,
    held: int | Mapping[str, int] | None = None,
    by: str | Sequence[str] = (),
    ages: ArrayLike | None = None,
    programme: Programme | None = None,
) -> Spares | Groups[Spares]:
    """Recommend the stock of spares with the least yearly cost.

    With N failures in one lead time, a stock of s costs holding_cost · s + shortage_cost · E[(N − s)⁺].

    Parameters
    ----------
    fit : Fit or Groups
        It needs a time unit.
    holding_cost, shortage_cost : float or (low, high)
        Of keeping one spare for a year, and of one unit waiting a year for a spare.
    lead_time : float
        The time to get a spare, in the time unit of the fit.
    held : int or dict, optional
        The spares in hand, or those of each class. For whole transformers, by default the register's spare units.
    by : str or list of str
        The columns, such as the voltage, in which units must agree to share their spares.
    ages : array_like, optional
        Of the parts in service, in place of those in the records.
    programme : Programme, optional
        Its renewals then lower the failures.

    Returns
    -------
    Spares or Groups

    Examples
    --------
    >>> fit = bayestx.from_draws({"scale": 1 / 0.011}, model="exponential", time_unit="years")
    >>> bayestx.spares(fit, holding_cost=80, shortage_cost=3000, lead_time=1, ages=[10] * 132).stock
    4
    """
    costs, results = (Cost.of("holding_cost", holding_cost), Cost.of("shortage_cost", shortage_cost)), {}
    require_range("lead time", lead_time or 0)
    if not isinstance(programme, Programme | None):
        raise InputError("programme must be the result of bayestx.programme(...).")
    for name, basis in _components(fit, "Spares").items():
        in_service = basis.in_service.aged(None if ages is None else numbers_from("age", ages, 1e100))
        year, whole = per_year(basis.fit.settings.time_unit, "A stock of spares"), basis.fit.group.is_of_whole_units
        request = SparesRequest(*costs, lead_time, year, held, [str(header) for header in each(by)], whole)
        cautions = reviewed_jobs({name: basis}, {})[0].cautions[name]
        stocks = plan_spares(
            Expected(in_service, programme._result if programme else None, name), request, basis.level, cautions
        )
        if not stocks:
            raise InputError(f'No unit of "{name}" is in service. Give their ages, as in ages=[5, 20].')
        warned = [replace(own, warnings=[*own.warnings, *(caution.text for caution in cautions)]) for own in stocks]
        results[name] = Spares(warned, basis.context)
    return shaped_like(fit, results)
