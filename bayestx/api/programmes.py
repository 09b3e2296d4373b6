"""A work programme from Python."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayestx.analyses.interval.jobs import PlanRequest
from bayestx.analyses.interval.plan import net_discount
from bayestx.analyses.programme.limits import ProgrammeRequest, RefurbishmentRequest, Yearly
from bayestx.analyses.programme.parts import OwnCost, OwnCosts, Planned
from bayestx.analyses.programme.planning import plan_programme
from bayestx.api.arguments import require_fields
from bayestx.api.basis import Basis, reviewed_jobs
from bayestx.api.groups import Groups, bases_of
from bayestx.api.results import ENDS, Fit, Health, Result, as_series, conditions_of, draw, numbers_from
from bayestx.api.spelling import remedies_as_arguments
from bayestx.decisions.costs import Cost, Stated
from bayestx.decisions.policy import Costs
from bayestx.errors import InputError, require_choice, require_range
from bayestx.questions import Note, placed
from bayestx.report.wording.blocks import Context, plain
from bayestx.report.wording.programme import decision_sentence
from bayestx.report.wording.reasons import say
from bayestx.results import programmes
from bayestx.results.base import to_json
from bayestx.tables.column import name_key
from bayestx.tables.reading import each
from bayestx.units import per_year
from bayestx.words import listed


class Programme(Result):
    """Which job falls in which year, and what follows from that. Made by `programme`."""

    _result: programmes.Programme

    def __init__(self, planned: programmes.Programme, context: Context, warnings: Sequence[Note]) -> None:
        self._result, self._context = replace(planned, warnings=[*planned.warnings, *warnings]), context

    @property
    def headline(self) -> str:
        """The decision in one sentence."""
        return plain(decision_sentence(self._result, self._context))

    def __repr__(self) -> str:
        return f"{self.headline}\n{super().__repr__()}"

    def _repr_html_(self) -> str:
        return f"<p><b>{html.escape(self.headline)}</b></p>{super()._repr_html_()}"

    @property
    def jobs(self) -> pd.DataFrame:
        """By year, and within a year the most urgent first."""
        columns = ["unit", "group", "year", "cost", "date", "age", "committed", "cost_of_delay"]
        return pd.DataFrame(to_json(self._result.jobs), columns=columns)

    @property
    def units(self) -> pd.DataFrame:
        """Most urgent first, each with its action, its risk in the next year and the reasons."""
        rows = [
            (
                *(unit.unit, unit.action, unit.year, unit.cost, unit.age),
                *((unit.risk.mean, unit.risk.lower, unit.risk.upper) if unit.risk_is_known else (None,) * 3),
                "; ".join(map(say, unit.reasons)),
            )
            for unit in self._result.units
        ]
        columns = ["unit", "action", "year", "cost", "age", "risk", "risk_lower", "risk_upper", "reasons"]
        return pd.DataFrame(rows, columns=columns).astype({"year": "Int64"})

    @property
    def failures(self) -> pd.Series:
        """Over all the years."""
        return as_series(self._result.course.failures, ["mean", *ENDS], "failures")

    @property
    def saving(self) -> pd.Series:
        """Its present value, against today's practice."""
        return as_series(self._result.gain.saving, ["mean", *ENDS, "probability"], "saving")

    def summary(self) -> pd.DataFrame:
        """The list of jobs and what is expected, year by year. `to_dict` has every band.

        Returns
        -------
        DataFrame
            A row for each year.
        """
        rows = [
            {"year": year.year, "budget": year.budget, "jobs": year.jobs, "cost": year.cost}
            | {name: getattr(year, name).mean for name in ("spend", "failures")}
            | {"failures_lower": year.failures.lower, "failures_upper": year.failures.upper}
            | {name: getattr(year, name).mean for name in ("failure_cost", "backlog")}
            for year in self._result.course.years
        ]
        return pd.DataFrame(rows).set_index("year").astype(float).round(2).astype({"jobs": int})

    def alternatives(self) -> pd.DataFrame:
        """Each course's expected sums, and what the programme saves over it.

        Returns
        -------
        DataFrame
            A row for the programme, and one for each other course.
        """
        courses = {"programme": self._result.course}
        courses |= {name: other.course for name, other in self._result.alternatives.items()}
        rows = [
            [own.spend.mean, own.failures.mean, own.failure_cost.mean, own.present_cost] for own in courses.values()
        ]
        table = pd.DataFrame(rows, list(courses), ["spend", "failures", "failure_cost", "present_cost"])
        gains = {name: other.gain for name, other in self._result.alternatives.items()}
        return table.assign(
            saving=pd.Series({name: gain.saving.mean for name, gain in gains.items()}),
            probability=pd.Series({name: gain.saving.probability for name, gain in gains.items()}),
            payback_year=pd.Series({name: gain.payback_year for name, gain in gains.items()}, dtype=float),
        )

    def budget_curve(self) -> pd.DataFrame:
        """What other yearly budgets would give.

        Returns
        -------
        DataFrame
            A row for each budget. The last is for no limit.
        """
        rows = [
            [point.budget, point.cost, point.present_cost, point.saving.mean, point.failures.mean, point.worth_of_more]
            for point in self._result.budget_curve
        ]
        return pd.DataFrame(
            rows, columns=["budget", "cost", "present_cost", "saving", "failures", "worth_of_more"], dtype=float
        )

    def plot(self, kind: str = "spend", ax: Any = None) -> Any:
        """Draw the programme.

        Parameters
        ----------
        kind : {"spend", "failures", "backlog", "budget", "budget-failures"}
            What to draw.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures.programme import FIGURES

        require_choice("plot", kind, FIGURES)
        return draw(FIGURES[kind][0], self._result, self._context, ax)


def _for_group(name: str, value: Any, basis: Basis, group: str, known: Sequence[str]) -> Any:
    """A setting is for all groups, or a dict by a group's name or label."""
    if not isinstance(value, Mapping):
        return value
    for key in value:
        if name_key(str(key)) not in map(name_key, known):
            require_choice(f"group, for {name},", str(key), known)
    stated = {name_key(str(key)): own for key, own in value.items()}
    return next((stated[key] for key in map(name_key, (group, *basis.fit.group.labels)) if key in stated), None)


def _plus(stated: Any, added: float) -> Any:
    if not added or stated is None:
        return stated
    Cost.of("cost", stated)
    return [end + added for end in np.ravel(stated).tolist()]


def _refurbishment(stated: Mapping[str, Any] | None) -> RefurbishmentRequest | None:
    if stated is None:
        return None
    if not isinstance(stated, Mapping) or "cost" not in stated:
        raise InputError('Give the refurbishment as a dict, as in {"cost": 90000, "renews": ["Bushing", "LTC"]}.')
    require_fields("key of a refurbishment", stated, RefurbishmentRequest)
    return RefurbishmentRequest(**{**stated, "renews": [str(name) for name in each(stated.get("renews"))]})


@remedies_as_arguments()
def programme(
    fit: Fit | Groups[Fit] | Mapping[str, Fit],
    cost_planned: Stated | Mapping[str, Stated],
    cost_failure: Stated | Mapping[str, Stated],
    *,
    years: int = 10,
    budget: Yearly = None,
    max_jobs: Yearly = None,
    max_outages: Yearly = None,
    outage_saving: float = 0.0,
    committed: Sequence[Mapping[str, Any]] = (),
    planned_column: str | Mapping[str, str] | None = None,
    failure_column: str | Mapping[str, str] | None = None,
    planned_per: Mapping[str, Any] | None = None,
    failure_per: Mapping[str, Any] | None = None,
    whole_unit: str | None = None,
    refurbishment: Mapping[str, Any] | None = None,
    health: Health | None = None,
    ages: ArrayLike | Mapping[str, ArrayLike] | None = None,
    discount_rate: float = 0.0,
    escalation: float = 0.0,
    lead_time: float | None = None,
    service_level: float = 0.95,
    **plan: Any,
) -> Programme:
    """Choose the jobs for each year that have the least expected present cost, within each year's limits.

    The costs, their columns, `ages` and the arguments in `plan` are each one value for all groups, or a dict by group.

    Parameters
    ----------
    fit : Fit, Groups or dict of Fit
        The components, which need a time unit.
    cost_planned, cost_failure : float or (low, high)
        Of one planned job and of one failure.
    years : int
        The length of the programme.
    budget, max_jobs, max_outages : float or list of float, optional
        Each is one limit for every year, or a list with one for each.
    outage_saving : float
        What each further job in one outage of a unit saves.
    committed : list of dict
        Jobs that are already ordered, each as {"unit": ..., "group": ..., "year": ...}.
    planned_column, failure_column : str, optional
        The columns that give each unit's own costs.
    planned_per, failure_per : dict, optional
        Prices for columns such as the rating, which are added to the cost, as in {"MVA": 25000}.
    whole_unit : str, optional
        The group whose renewal is the replacement of the transformer, with all its parts.
    refurbishment : dict, optional
        One job on a whole unit, with its "cost", the groups that it "renews", and any "age_removed" from the tank.
    health : Health, optional
        The units' condition, from `health`. With `whole_unit` it moves the risk of each tank.
    ages : array_like, optional
        Of the parts in service, in place of those in the records.
    discount_rate, escalation : float
        Continuous rates per year (0.04 is 4%): of interest, and of the rise in costs. They need a time unit.
    lead_time : float, optional
        The time to get a spare, in the time unit of the fit. By default a year.
    service_level : float
        The probability with which the spares must suffice.
    **plan
        Further arguments of `plan`: policy, current_interval, min_reliability, confidence, shortest_interval,
        full_renewal and shared_job.

    Returns
    -------
    Programme

    Examples
    --------
    >>> fit = bayestx.from_draws({"shape": 2.5, "scale": 40}, time_unit="years")
    >>> bayestx.programme(fit, 1, 5, years=2, budget=1, ages=[10, 30, 50]).jobs.unit.tolist()
    ['3', '2']
    """
    separate = (
        isinstance(fit, Mapping) and not isinstance(fit, Groups) and all(isinstance(own, Fit) for own in fit.values())
    )
    bases = {str(name): own._basis for name, own in fit.items()} if separate and fit else bases_of(fit)  # type: ignore[union-attr, arg-type]
    first = next(iter(bases.values()))
    time_unit = first.fit.settings.time_unit
    year = per_year(time_unit, "A programme")
    if any(basis.fit.settings.time_unit != time_unit for basis in bases.values()):
        raise InputError("The fits are in different units of time. Give them one time_unit.")
    lead_years = lead_time / year if isinstance(lead_time, int | float) else lead_time
    limits = budget, max_jobs, max_outages
    request = ProgrammeRequest(
        years, *limits, outage_saving, committed, lead_years, service_level, whole_unit, _refurbishment(refurbishment)
    )
    require_fields("argument", plan, PlanRequest, but="costs")
    unplanned = dict.fromkeys(fit.failed if isinstance(fit, Groups) else (), "it could not be fitted.")
    known = list(
        dict.fromkeys([*bases, *unplanned, *(label for basis in bases.values() for label in basis.fit.group.labels)])
    )

    def setting(name: str, value: Any, group: str) -> Any:
        return _for_group(name, value, bases[group], group, known)

    def own_cost(kind: str, column: Any, per: Mapping[str, Any] | None, group: str) -> OwnCost:
        by_group = per and all(isinstance(prices, Mapping) for prices in per.values())
        prices = (setting(f"{kind}_per", per, group) if by_group else per) or {}
        for header, price in prices.items():
            require_range(f'{kind}_per of "{header}"', price)
        return OwnCost(setting(f"{kind}_column", column, group), per=prices)

    request.require_groups(known)
    requests, own_costs = {}, {}
    for group, basis in bases.items():
        own = own_costs[group] = OwnCosts(
            own_cost("planned", planned_column, planned_per, group),
            own_cost("failure", failure_column, failure_per, group),
        )
        stated = (
            _plus(setting("cost_planned", cost_planned, group), own.planned.mean_by_size(basis.fit.group)),
            _plus(setting("cost_failure", cost_failure, group), own.failure.mean_by_size(basis.fit.group)),
        )
        if any(cost is None for cost in stated):
            unplanned[group] = "it has no costs. Give them."
        else:
            options = {name: each for name, value in plan.items() if (each := setting(name, value, group)) is not None}
            requests[group] = PlanRequest(
                Costs.of(*stated, net_discount(discount_rate, escalation, time_unit)), **options
            )

    # Fits that were made separately are of separate parts, and share no job.
    together = [[name] for name in requests] if separate or not requests else [list(requests)]
    planned, warned = [], dict[Note, list[str]]()
    for names in together:
        for job in reviewed_jobs({name: bases[name] for name in names}, {name: requests[name] for name in names}):
            group = next(iter(job.groups))
            given = setting("ages", ages, group)
            own_ages = None if given is None else numbers_from("age", given, 1e100)
            planned.append(Planned(job, OwnCosts(own_costs[group].planned, own_costs[job.dearest].failure), own_ages))
            for name in () if planned[-1].decision.withheld else job.groups:
                for caution in job.cautions[name]:
                    warned.setdefault(caution.text, []).append(name)
    outcome = plan_programme(planned, unplanned, request, first.today, first.level, conditions_of(health))
    if isinstance(outcome, programmes.NoProgramme):
        raise InputError(say(outcome.reason), *outcome.warnings)
    warnings = [note if names == ["all"] else placed(listed(names), note) for note, names in warned.items()]
    return Programme(outcome, first.context, [*warnings, *first.notes])
