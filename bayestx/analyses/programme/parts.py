"""The parts in service of each planned job, with their own risks, costs and retirements."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.review import ReviewedJob
from bayestx.analyses.programme.vintages import DatedJob
from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.interval import longest_allowed, recommend
from bayestx.decisions.job import Job
from bayestx.decisions.programme.waiting import FURTHEST, Batch
from bayestx.errors import InputError
from bayestx.laws.repaired import Repaired
from bayestx.questions import Message, Note, preceded, remedy
from bayestx.records.dataset import Group
from bayestx.results.decisions import RENEWAL, Decision
from bayestx.tables.column import name_key
from bayestx.units import DAYS_PER_YEAR, per_year
from bayestx.words import amount, counted, listed

_SHORTEST = 0.5  # years: work that comes round faster is no matter for a yearly programme
_MOST_PARTS = 2_000_000
_LEAST_COST = 0.01  # of the usual one, for a unit whose sizes are all 0


@dataclass(frozen=True)
class OwnCost:
    """What makes one unit's cost of a job, or of a failure, differ from another's."""

    column: str | None = None  # gives it in full, but for the `outage`
    outage: float = 0.0
    per: Mapping[str, float] = field(default_factory=dict)  # prices for columns such as the rating, which are added

    def mean_by_size(self, group: Group) -> float:
        """What the prices add for the average unit in service. The usual cost holds that."""
        rows = group.rows_of_survivors()
        if self.per and group.origin is None:
            raise InputError(f"{listed(list(self.per))} is read from the table of the units. Fit that table again.")
        return float(group.origin.by_size(self.per, rows).mean()) if self.per and group.origin and len(rows) else 0.0


@dataclass(frozen=True)
class OwnCosts:
    planned: OwnCost = OwnCost()
    failure: OwnCost = OwnCost()


class Planned:
    """A job that has a plan. `ages` are those of its parts in service, in place of those in the records."""

    def __init__(self, reviewed: ReviewedJob, own_costs: OwnCosts, ages: FloatArray | None = None) -> None:
        decision = next(iter(reviewed.groups.values())).decision
        assert reviewed.asked and isinstance(decision, Decision)
        self.name, self.reviewed, self.asked, self.decision = reviewed.name, reviewed, reviewed.asked, decision
        self.own_costs = own_costs
        # A part that has failed in any mode is in service in none, so the mode with the fewest is followed.
        self.in_service = min(reviewed.in_service.values(), key=lambda own: own.fit.counts.survivors or 0).aged(ages)
        self.fit = self.in_service.fit

    @property
    def per_year(self) -> float:
        return per_year(self.fit.settings.time_unit, "A programme")

    def is_called(self, name: str) -> bool:
        """By its own name, or by a label that all its groups have."""
        labels = [{*map(name_key, mode.fit.group.labels)} for mode in self.reviewed.in_service.values()]
        return name_key(name) in {name_key(self.name), *set.intersection(*labels)}

    def why_left_out(self) -> Note | None:
        decision, year = self.decision, self.per_year
        if decision.withheld:
            return preceded("a check has overruled its fit.", decision.explanation or "")
        if decision.job != RENEWAL:
            in_full = remedy("If it is to be renewed in full", full_renewal=True)
            return Message("its planned work does not make a part new.", [in_full])
        if not len(self.in_service.fleet.age):
            return "no part of it is in service. Add the units that have not failed to the records."
        life = np.median(self.fit.law.thinned(100).b_life(0.5))
        if (decision.interval or life) < _SHORTEST * year or (self.reviewed.todays_interval or np.inf) < year / 53:
            return "its work or its failures come round several times a year. Budget for it as a running cost."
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
    worse_years: tuple[int, int] | None  # of installation, where some are worse


def _ages(in_service: InService, job: Job) -> FloatArray:
    """A law that counts failures after imperfect repairs allows for those, so only preventive work takes age off."""
    fit = in_service.fit
    if in_service.ages is None and isinstance(job.modes[0].law, Repaired):
        return fit.age_model.lives(fit.group.records, fit.effects | {"repair_effect": 0.0}).lower[in_service.rows]
    return in_service.fleet.age


def _own_cost(planned: Planned, own: OwnCost, usual: float, notes: list[str]) -> FloatArray:
    group, size = planned.fit.group, len(planned.in_service.fleet.age)
    if not (headers := [*filter(None, [own.column]), *own.per]):
        return np.full(size, usual)
    if group.origin is None or planned.in_service.ages is not None:
        raise InputError(
            f'The column "{headers[0]}" is read from the table of the units. Fit that table, with no ages.'
        )
    rows, base = planned.in_service.rows, usual - own.mean_by_size(group)
    for header in own.per:
        if empty := np.isnan(group.origin.sizes(header, rows)).sum():
            notes.append(f'"{header}" is empty for {counted(empty, "unit")}, whose costs are those of the median.')
    if own.column:
        stated = _from_column(planned, own.column, group.origin.costs(own.column, rows), own.outage, base, notes)
        return stated + group.origin.by_size(own.per, rows)
    return np.maximum(base + group.origin.by_size(own.per, rows), _LEAST_COST * usual)


def _from_column(
    planned: Planned, header: str, costs: FloatArray, outage: float, usual: float, notes: list[str]
) -> FloatArray:
    if empty := np.isnan(costs).sum():
        notes.append(
            f'{planned.name}: "{header}" is empty for {counted(empty, "unit")}, '
            f"so the usual cost of {amount(usual)} stands."
        )
    if empty < len(costs) and not 1 / 30 < (np.nanmedian(costs) + outage) / usual < 30:
        raise InputError(
            f'The costs in "{header}" are about {np.nanmedian(costs):,.0f}, against the usual {usual:,.0f} for '
            f'"{planned.name}". Give both in the same unit of money, and not one in thousands. '
            "If the column is for another component, name it in that one's own costs."
        )
    return np.nan_to_num(costs + outage, nan=usual)


def _retirements(planned: Planned, size: int, today: float | None, notes: list[str]) -> FloatArray:
    origin = planned.fit.group.origin
    if origin is None or origin.retires is None or today is None or planned.in_service.ages is not None:
        return np.full(size, np.inf)
    years = (origin.retires[origin.rows[planned.in_service.rows]] - today) / DAYS_PER_YEAR
    if passed := (years <= 0).sum():
        notes.append(
            f"For {counted(passed, 'unit')} still in service the planned retirement has passed, and is ignored."
        )
    return np.where((years > 0) & (years < FURTHEST), years, np.inf)


def _risk_over_modes(planned: Planned, names: NDArray[Any]) -> FloatArray:
    """Where a job guards several modes, a unit's risk is the mean of its risks in them, by their shares of the cost."""
    if not (planned.decision.shared and planned.fit.design) or planned.in_service.ages is not None:
        return np.ones(len(names))
    risks = []
    for mode in planned.reviewed.in_service.values():
        of_rows = pd.Series(mode.fit.relative_risks()[mode.rows])
        risks.append(of_rows.groupby(mode.fit.lives.unit[mode.rows]).mean().reindex(names, fill_value=1.0))
    shares = planned.asked.posterior.cost_shares(planned.decision.interval or planned.fit.oldest)
    return np.average(risks, axis=0, weights=shares)


def parts_of(planned: Planned, first_place: int, today: float | None) -> Parts:
    """A row of the records that counts several units gives a part for each."""
    fit, fleet, year = planned.fit, planned.in_service.fleet, planned.per_year
    job, rules = planned.asked.posterior, planned.asked.requests[0].rules
    notes: list[str] = []
    if fleet.count.sum() > _MOST_PARTS:
        raise InputError(f'"{planned.name}" has over {_MOST_PARTS:,} parts in service. Plan a part of the fleet.')
    row = np.arange(len(fleet.age)).repeat(fleet.count.astype(np.int64))
    own, failure = planned.own_costs, job.dearest.cost
    age, retires = _ages(planned.in_service, job) / year, _retirements(planned, len(fleet.age), today, notes)
    cost = _own_cost(planned, own.planned, job.planned, notes)
    consequence = _own_cost(planned, own.failure, failure, notes) / failure

    def batch(of: Job, interval: float | None, parts: IntArray, risk: FloatArray) -> Batch:
        of_rows = row[parts]
        return Batch(
            planned.name,
            of,
            year,
            interval=(interval or np.inf) / year,
            shortest=rules.shortest / year,
            longest=longest_allowed(of, rules)[0] / year,
            current=(planned.reviewed.todays_interval or np.inf) / year,
            places=first_place + parts,
            age=age[of_rows],
            planned=cost[of_rows],
            consequence=consequence[of_rows],
            risk=risk[of_rows],
            retires=retires[of_rows],
        )

    everyone, alike = np.arange(len(row)), np.ones(len(age))
    batches = [batch(job, planned.decision.interval, everyone, _risk_over_modes(planned, fleet.unit))]
    dated = DatedJob.of(planned.reviewed, planned.in_service)
    if dated and not planned.decision.classes:
        batches = dated.split(batches[0], row)
    if planned.decision.classes and planned.in_service.ages is None:
        risks, batches = planned.in_service.risks, []
        mean_risk, jobs = np.exp(risks.log_risk).mean(axis=0), planned.asked.for_classes(risks)
        for kind, of_class, advice in zip(risks.classes, jobs, planned.decision.classes, strict=True):
            risk = mean_risk / np.average(mean_risk[kind.members], weights=risks.count[kind.members])
            members = np.flatnonzero(np.isin(row, kind.members))
            whole = batch(of_class, advice.interval, members, risk)
            batches += dated.split(whole, row[members], (kind.law, risks.draws)) if dated else [whole]

    # With covariates, the classical fit that a utility knows is the one for all units alike.
    estimated = planned.asked.classical("weibull2" if fit.design else "mle")
    classical = [batch(estimated, recommend(estimated, rules), everyone, alike)] if estimated else None
    named = fleet.unit.dtype == object and bool(
        (fleet.count == 1).all() and pd.Index(fleet.unit).is_unique and all(fleet.unit)
    )
    names = pd.Series(fleet.unit[row]).astype(str)
    if not named:
        label = "" if fleet.unit.dtype == object or planned.in_service.ages is not None else "row "
        copy = names.groupby(names).cumcount() + 1
        names = label + names + np.where(names.duplicated(keep=False), " #" + copy.astype(str), "")
    dispersion = max(mode.evidence.dispersion for mode in planned.reviewed.in_service.values())
    worse = next((own.vintages.worse for own in planned.reviewed.groups.values() if own.vintages), None)
    years = (worse.first_year, worse.last_year) if worse else None
    return Parts(names.to_numpy(dtype=object), named, batches, classical, dispersion, fit.oldest / year, notes, years)
