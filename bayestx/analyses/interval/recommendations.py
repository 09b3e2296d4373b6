"""The results as one ranked list of what to do, in money a year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from bayestx.models import model_named
from bayestx.results.bands import Band, MeanBand
from bayestx.results.decisions import (
    LIFE_CYCLE,
    MAINTAIN,
    UNDECIDED,
    CostSensitivity,
    Decision,
    NoSaving,
    Recommendation,
    Saving,
)
from bayestx.results.groups import FittedGroup
from bayestx.results.life_cycles import EqualPlan, LifeCyclePlan
from bayestx.units import PER_YEAR

_Amounts = TypeVar("_Amounts", bound=MeanBand)


def _times(amounts: _Amounts | None, factor: float) -> _Amounts | None:
    if not (amounts and factor and np.isfinite(amounts.mean)):
        return None
    mean, median, lower, upper = (factor * end for end in (amounts.mean, amounts.median, amounts.lower, amounts.upper))
    return replace(amounts, mean=mean, median=median, lower=lower, upper=upper)


def _savings(
    saving: Saving | NoSaving | None, per_year: float, in_service: int
) -> tuple[Saving | None, Saving | None, MeanBand | None]:
    """For one unit and for the fleet, and one unit's cost before."""
    if not isinstance(saving, Saving):
        return None, None, None
    yearly = _times(replace(saving, before=None), per_year)
    return yearly, _times(yearly, in_service), _times(saving.before, per_year)


def _yearly(sensitivity: CostSensitivity | None, per_year: float) -> CostSensitivity | None:
    if sensitivity and sensitivity.value_of_costs:
        return replace(sensitivity, value_of_costs=sensitivity.value_of_costs * per_year)
    return sensitivity


def _of_decision(members: Sequence[FittedGroup], decision: Decision, per_year: float) -> Recommendation:
    group, in_service = members[0], min(member.counts.survivors or 0 for member in members)
    saving, fleet_saving, cost_before = _savings(decision.saving, per_year, in_service)
    return Recommendation(
        name=decision.shared.component if decision.shared else group.name,
        action=decision.action,
        interval=decision.interval,
        saving=saving,
        fleet_saving=fleet_saving,
        cost_before=cost_before,
        in_service=in_service,
        cost=None if decision.withheld else _times(decision.cost_rate, per_year),
        failure_chance=None if decision.withheld else decision.failure_chance,
        value_of_information=decision.value_of_information * per_year,
        value_of_information_share=decision.value_of_information_share,
        trust=group.trust,
        policy=decision.policy,
        band=decision.band,
        window=None if decision.withheld else decision.window,
        intervals=[decision.interval] if decision.interval else [],
        groups=decision.shared.groups if decision.shared else [group.name],
        cost_sensitivity=_yearly(decision.cost_sensitivity, per_year),
        catch_up=decision.catch_up,
        job=decision.job,
        replaced_share=None if decision.shared else decision.replaced_share,
        headline=decision.headline,
        explanation=decision.explanation,
        by_class=bool(decision.classes),
        overruled=decision.withheld is not None,
    )


def _of_life_cycle(component: LifeCyclePlan, groups: Mapping[str, FittedGroup], per_year: float) -> Recommendation:
    plans, plan = component.plans, component.plans.chosen
    members = [groups[name] for name in component.groups]
    # Lifetimes lose sight of a unit at its first defect, though it is repaired and serves on.
    in_service = (
        min(group.counts.survivors or 0 for group in members) if model_named(members[0].model).repairable else 0
    )
    saving, fleet_saving, cost_before = _savings(plan.schedule.saving, per_year, in_service)
    if isinstance(plan, EqualPlan):
        band = plan.band
    else:
        band = Band(median=plan.bands.median[0], lower=plan.bands.lower[0], upper=plan.bands.upper[0])
    row = Recommendation(
        name=component.name,
        action=MAINTAIN,
        interval=plan.schedule.intervals[0],
        saving=saving,
        fleet_saving=fleet_saving,
        cost_before=cost_before,
        in_service=in_service,
        cost=_times(plan.schedule.cost_rate, per_year),
        failure_chance=plan.schedule.failure_chance,
        value_of_information=plans.value_of_information * per_year,
        value_of_information_share=plans.value_of_information_share,
        trust=component.trust,
        policy=LIFE_CYCLE,
        band=band,
        window=None,
        intervals=plan.schedule.intervals,
        groups=component.groups,
        cost_sensitivity=None if component.headline else _yearly(plans.cost_sensitivity, per_year),
        catch_up=None if component.headline else component.catch_up,
        period=plans.period,
        equal=isinstance(plan, EqualPlan),
    )
    if not component.headline:
        return row
    row = replace(row, saving=None, fleet_saving=None, cost_before=None, cost=None, failure_chance=None)
    row = replace(row, action=UNDECIDED, interval=None, intervals=[], overruled=True)
    return replace(row, headline=component.headline, explanation=component.explanation)


def recommendations(
    groups: Mapping[str, FittedGroup], life_cycles: Sequence[LifeCyclePlan], time_unit: str | None
) -> list[Recommendation]:
    """Largest saving first: for the whole fleet where every component's fleet is known, and else for one unit."""
    per_year = PER_YEAR.get(time_unit or "", 1.0)
    rows = []
    for group in groups.values():
        if isinstance(decision := group.decision, Decision):
            names = decision.shared.groups if decision.shared else [group.name]
            if names[0] == group.name:
                rows.append(_of_decision([groups[name] for name in names], decision, per_year))
    rows += [_of_life_cycle(component, groups, per_year) for component in life_cycles]
    fleets_known = all(row.in_service for row in rows)

    def stake(row: Recommendation) -> tuple[float, float]:
        saving = row.fleet_saving if fleets_known else row.saving
        return saving.mean if saving else 0.0, row.cost.mean if row.cost else 0.0

    return sorted(rows, key=stake, reverse=True)
