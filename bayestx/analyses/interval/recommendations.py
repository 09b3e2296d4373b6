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
    Decision,
    Recommendation,
    Saving,
)
from bayestx.results.groups import FittedGroup
from bayestx.results.life_cycles import CostByCycles, EqualPlan, LifeCyclePlan
from bayestx.units import PER_YEAR

_Amounts = TypeVar("_Amounts", bound=MeanBand)


def _times(amounts: _Amounts | None, factor: float) -> _Amounts | None:
    if not (amounts and factor and np.isfinite(amounts.mean)):
        return None
    mean, median, lower, upper = (factor * end for end in (amounts.mean, amounts.median, amounts.lower, amounts.upper))
    return replace(amounts, mean=mean, median=median, lower=lower, upper=upper)


def _yearly(row: Recommendation, per_year: float) -> Recommendation:
    """From its amounts for one unit of time, those for a year, with the fleet's saving and the cost before."""
    saving = _times(replace(row.saving, before=None), per_year) if row.saving else None
    if (sensitivity := row.cost_sensitivity) and sensitivity.value_of_costs:
        sensitivity = replace(sensitivity, value_of_costs=sensitivity.value_of_costs * per_year)
    return replace(
        row,
        saving=saving,
        fleet_saving=_times(saving, row.in_service),
        cost_before=_times(row.saving.before, per_year) if row.saving else None,
        cost=_times(row.cost, per_year),
        value_of_information=row.value_of_information * per_year,
        cost_sensitivity=sensitivity,
    )


def _of_decision(members: Sequence[FittedGroup], decision: Decision) -> Recommendation:
    group, in_service = members[0], min(member.counts.serving for member in members)
    return Recommendation(
        name=decision.shared.component if decision.shared else group.name,
        action=decision.action,
        interval=decision.interval,
        saving=decision.saving if isinstance(decision.saving, Saving) else None,
        fleet_saving=None,
        cost_before=None,
        in_service=in_service,
        cost=None if decision.withheld else decision.cost_rate,
        failure_chance=None if decision.withheld else decision.failure_chance,
        value_of_information=decision.value_of_information,
        value_of_information_share=decision.value_of_information_share,
        trust=group.trust,
        policy=decision.policy,
        band=decision.band,
        window=None if decision.withheld else decision.window,
        intervals=[decision.interval] if decision.interval else [],
        groups=decision.shared.groups if decision.shared else [group.name],
        cost_sensitivity=decision.cost_sensitivity,
        catch_up=decision.catch_up,
        job=decision.job,
        replaced_share=None if decision.shared else decision.replaced_share,
        headline=decision.headline,
        explanation=decision.explanation,
        set_by_limit=bool(decision.limit and decision.limit.binding),
        by_class=bool(decision.classes),
        overruled=decision.withheld is not None,
    )


def _cheapest_breaks_a_limit(costs: CostByCycles) -> bool:
    expected = costs.preventive + costs.corrective + costs.overhaul
    return not costs.within_limits[int(np.argmin(expected))]


def _of_life_cycle(component: LifeCyclePlan, groups: Mapping[str, FittedGroup]) -> Recommendation:
    plans, plan = component.plans, component.plans.chosen
    members = [groups[name] for name in component.groups]
    # Lifetimes lose sight of a unit at its first defect, though it is repaired and serves on.
    in_service = min(group.counts.serving for group in members) if model_named(members[0].model).repairable else 0
    if isinstance(plan, EqualPlan):
        band = plan.band
    else:
        band = Band(median=plan.bands.median[0], lower=plan.bands.lower[0], upper=plan.bands.upper[0])
    row = Recommendation(
        name=component.name,
        action=MAINTAIN,
        interval=plan.schedule.intervals[0],
        saving=plan.schedule.saving,
        fleet_saving=None,
        cost_before=None,
        in_service=in_service,
        cost=plan.schedule.cost_rate,
        failure_chance=plan.schedule.failure_chance,
        value_of_information=plans.value_of_information,
        value_of_information_share=plans.value_of_information_share,
        trust=component.trust,
        policy=LIFE_CYCLE,
        band=band,
        window=None,
        intervals=plan.schedule.intervals,
        groups=component.groups,
        cost_sensitivity=plans.cost_sensitivity,
        catch_up=component.catch_up,
        period=plans.period,
        equal=isinstance(plan, EqualPlan),
        set_by_limit=bool(plan.schedule.limits) and _cheapest_breaks_a_limit(plans.curves.by_cycles),
    )
    if not component.headline:
        return row
    no_figures = replace(row, saving=None, cost=None, failure_chance=None, cost_sensitivity=None, catch_up=None)
    return replace(
        no_figures,
        action=UNDECIDED,
        interval=None,
        intervals=[],
        overruled=True,
        headline=component.headline,
        explanation=component.explanation,
    )


def recommendations(
    groups: Mapping[str, FittedGroup], life_cycles: Sequence[LifeCyclePlan], time_unit: str | None
) -> list[Recommendation]:
    """Largest saving first: for the whole fleet where every component's fleet is known, and else for one unit."""
    rows = []
    for group in groups.values():
        if isinstance(decision := group.decision, Decision):
            names = decision.shared.groups if decision.shared else [group.name]
            if names[0] == group.name:
                rows.append(_of_decision([groups[name] for name in names], decision))
    rows += [_of_life_cycle(component, groups) for component in life_cycles]
    rows = [_yearly(row, PER_YEAR.get(time_unit or "", 1.0)) for row in rows]
    fleets_known = all(row.in_service for row in rows)

    def stake(row: Recommendation) -> tuple[float, float]:
        saving = row.fleet_saving if fleets_known else row.saving
        return saving.mean if saving else 0.0, row.cost.mean if row.cost else 0.0

    return sorted(rows, key=stake, reverse=True)
