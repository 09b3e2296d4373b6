"""The parts in service of each planned job, with their own risks, costs and retirements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.analyses.forecast import dispersion_of, in_service, rows_in_service
from bayestx.analyses.jobs import PlanRequest, class_jobs, classical_job, posterior_job
from bayestx.analyses.unit_risks import UnitRisks
from bayestx.bands import FloatArray, IntArray
from bayestx.checks.caution import Caution
from bayestx.decisions.interval import longest_allowed, recommend
from bayestx.decisions.job import Job
from bayestx.decisions.programme.parts import Batch
from bayestx.decisions.programme.waiting import FURTHEST
from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.laws.repaired import Repaired
from bayestx.results.decisions import RENEWAL, Decision
from bayestx.units import DAYS_PER_YEAR, per_year
from bayestx.words import amount, counted

_SHORTEST = 0.5  # years: work that comes round faster is no matter for a yearly programme
_MOST_PARTS = 2_000_000


@dataclass(frozen=True)
class OwnCosts:
    """The columns that give each unit's cost of a job and of a failure, and what the outage adds to each."""

    planned: str | None = None
    failure: str | None = None
    planned_outage: float = 0.0
    failure_outage: float = 0.0


@dataclass(frozen=True)
class Planned:
    """One job, with the groups that it guards."""

    name: str
    fits: Sequence[GroupFit]
    requests: Sequence[PlanRequest]
    decision: Decision
    cautions: Mapping[str, Sequence[Caution]]  # by group
    own_costs: OwnCosts = OwnCosts()
    ages: FloatArray | None = None  # of the parts in service, in place of those in the records

    @property
    def fit(self) -> GroupFit:
        """The one whose units are followed. A part that has failed in any mode is in service in none."""
        return min(self.fits, key=lambda fit: fit.counts.survivors or 0)

    @property
    def per_year(self) -> float:
        return per_year(self.fit.settings.time_unit, "A programme")

    def why_left_out(self) -> str | None:
        decision, year = self.decision, self.per_year
        if decision.withheld:
            return f"a check has overruled its fit. {decision.explanation}".rstrip(".")
        if decision.job != RENEWAL:
            return "its planned work does not make a part new. If it is to be renewed in full, set full_renewal"
        if not len(in_service(self.fit, self.ages).age):
            return "no part of it is in service. Add the units that have not failed to the records"
        life = np.median(self.fit.law.thinned(100).b_life(0.5))
        if (decision.interval or life) < _SHORTEST * year or (decision.current_interval or np.inf) < year / 53:
            return "its work or its failures come round several times a year. Budget for it as a running cost"
        return None


@dataclass(frozen=True)
class Parts:
    """Of one component."""

    names: NDArray[Any]  # of their units
    named: bool  # whether those are the users' names, and so the same for all components
    batches: list[Batch]
    classical: list[Batch] | None  # under the maximum-likelihood estimate, if that exists
    dispersion: float
    oldest: float  # in years: the greatest age that the records reach
    notes: list[str]


def _ages(planned: Planned, job: Job, rows: IntArray) -> FloatArray:
    """A law that counts failures after imperfect repairs allows for those, so only preventive work takes age off."""
    fit = planned.fit
    if planned.ages is None and isinstance(job.modes[0].law, Repaired):
        return fit.age_model.lives(fit.group.records, fit.effects | {"repair_effect": 0.0}).lower[rows]
    return in_service(fit, planned.ages).age


def _own_cost(planned: Planned, header: str | None, outage: float, usual: float, notes: list[str]) -> FloatArray:
    fit, size = planned.fit, len(in_service(planned.fit, planned.ages).age)
    if header is None:
        return np.full(size, usual)
    if fit.group.origin is None or planned.ages is not None:
        raise InputError(f'The column "{header}" is read from the table of the units. Fit that table, with no ages.')
    costs = fit.group.origin.costs(header, rows_in_service(fit))
    if empty := np.isnan(costs).sum():
        notes.append(
            f'{planned.name}: "{header}" is empty for {counted(empty, "unit")}, '
            f"so the usual cost of {amount(usual)} stands."
        )
    if empty < size and not 1 / 30 < (np.nanmedian(costs) + outage) / usual < 30:
        raise InputError(
            f'The costs in "{header}" are about {np.nanmedian(costs):,.0f}, against the usual {usual:,.0f} for '
            f'"{planned.name}". Give both in the same unit of money, and not one in thousands. '
            "If the column is for another component, name it in that one's own costs."
        )
    return np.nan_to_num(costs + outage, nan=usual)


def _retirements(planned: Planned, size: int, today: float | None, notes: list[str]) -> FloatArray:
    origin = planned.fit.group.origin
    if origin is None or origin.retires is None or today is None or planned.ages is not None:
        return np.full(size, np.inf)
    years = (origin.retires[origin.rows[rows_in_service(planned.fit)]] - today) / DAYS_PER_YEAR
    if passed := (years <= 0).sum():
        notes.append(
            f"For {counted(passed, 'unit')} still in service the planned retirement has passed, and is ignored."
        )
    return np.where((years > 0) & (years < FURTHEST), years, np.inf)


def _risk_over_modes(planned: Planned, job: Job, names: NDArray[Any]) -> FloatArray:
    """Where a job guards several modes, a unit's risk is the mean of its risks in them, by what is at stake."""
    if len(planned.fits) == 1 or not planned.fit.design or planned.ages is not None:
        return np.ones(len(names))
    risks, stakes = [], []
    for fit, mode in zip(planned.fits, job.modes, strict=True):
        rows = rows_in_service(fit)
        risks.append(
            pd.Series(fit.relative_risks()[rows]).groupby(fit.lives.unit[rows]).mean().reindex(names, fill_value=1.0)
        )
        stakes.append(mode.cost * np.median(mode.law.cumulative_hazard(planned.decision.interval or fit.oldest)))
    return np.average(risks, axis=0, weights=stakes)


def parts_of(planned: Planned, first_place: int, today: float | None) -> Parts:
    """A row of the records that counts several units gives a part for each."""
    fit, request, year, notes = planned.fit, planned.requests[0], planned.per_year, list[str]()
    job, fleet, rows = (
        posterior_job(planned.fits, planned.requests),
        in_service(fit, planned.ages),
        rows_in_service(fit),
    )
    if fleet.count.sum() > _MOST_PARTS:
        raise InputError(f'"{planned.name}" has over {_MOST_PARTS:,} parts in service. Plan a part of the fleet.')
    row = np.arange(len(fleet.age)).repeat(fleet.count.astype(np.int64))
    own, failure = planned.own_costs, max(mode.cost for mode in job.modes)
    age, retires = _ages(planned, job, rows) / year, _retirements(planned, len(fleet.age), today, notes)
    cost = _own_cost(planned, own.planned, own.planned_outage, job.planned, notes)
    consequence = _own_cost(planned, own.failure, own.failure_outage, failure, notes) / failure

    def batch(of: Job, interval: float | None, parts: IntArray, risk: FloatArray) -> Batch:
        rules, of_rows = request.rules, row[parts]
        return Batch(
            planned.name,
            of,
            year,
            interval=(interval or np.inf) / year,
            shortest=rules.shortest / year,
            longest=longest_allowed(of, rules)[0] / year,
            current=(rules.current or np.inf) / year,
            places=first_place + parts,
            age=age[of_rows],
            planned=cost[of_rows],
            consequence=consequence[of_rows],
            risk=risk[of_rows],
            retires=retires[of_rows],
        )

    everyone, alike = np.arange(len(row)), np.ones(len(age))
    batches = [batch(job, planned.decision.interval, everyone, _risk_over_modes(planned, job, fleet.unit))]
    if planned.decision.classes and planned.ages is None:
        risks, batches = UnitRisks.of(fit, rows), []
        mean_risk, jobs = np.exp(risks.log_risk).mean(axis=0), class_jobs(fit, request, risks, job.policy)
        for kind, of_class, advice in zip(risks.classes, jobs, planned.decision.classes, strict=True):
            risk = mean_risk / np.average(mean_risk[kind.members], weights=risks.count[kind.members])
            batches.append(batch(of_class, advice.interval, np.flatnonzero(np.isin(row, kind.members)), risk))

    # With covariates, the classical fit that a utility knows is the one for all units alike.
    estimated = classical_job("weibull2" if fit.design else "mle", planned.fits, planned.requests, job.policy)
    classical = [batch(estimated, recommend(estimated, request.rules), everyone, alike)] if estimated else None
    named = fleet.unit.dtype == object and bool(
        (fleet.count == 1).all() and pd.Index(fleet.unit).is_unique and all(fleet.unit)
    )
    names = pd.Series(fleet.unit[row]).astype(str)
    if not named:
        label = "" if fleet.unit.dtype == object or planned.ages is not None else "row "
        copy = names.groupby(names).cumcount() + 1
        names = label + names + np.where(names.duplicated(keep=False), " #" + copy.astype(str), "")
    dispersion = max(map(dispersion_of, planned.fits))
    return Parts(names.to_numpy(dtype=object), named, batches, classical, dispersion, fit.oldest / year, notes)
