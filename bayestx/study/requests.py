"""A study's sections to what each analysis is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from bayestx.analyses.condition.schemes import SchemeRequest
from bayestx.analyses.condition.thermal import ThermalRequest
from bayestx.analyses.interval.life_cycle import AssumedEffect, LifeCycleRequest
from bayestx.analyses.programme.limits import ProgrammeRequest, RefurbishmentRequest
from bayestx.analyses.programme.parts import OwnCost, OwnCosts
from bayestx.analyses.upkeep.inspection import InspectionRequest
from bayestx.analyses.upkeep.spares import SparesRequest
from bayestx.condition.health_index import Indicator
from bayestx.condition.thermal import COOLING_CLASSES, Design
from bayestx.decisions import schemes
from bayestx.decisions.costs import Cost
from bayestx.decisions.schedule import Horizon
from bayestx.errors import InputError, require_choice
from bayestx.models.delay_time import DelayPrior
from bayestx.models.lifetime_model import LifetimeModel
from bayestx.records.dataset import Group
from bayestx.records.kinds.histories import PM, Histories
from bayestx.records.lexicon.vocabulary import LOG_COLUMNS
from bayestx.study.schema import CostSection, GroupSection, LifeCycle, Schemes, Spares, Study, Thermal
from bayestx.tables.column import name_key
from bayestx.tables.headers import plain
from bayestx.units import HOURS_PER_YEAR, per_year
from bayestx.words import counted, listed

OF_INSPECTIONS = {"warning_time", "sudden_share"}  # the keys of [prior] that no lifetime model takes
_OF_GROUPS = ("costs", "plan", "life_cycle", "prior", "inspection", "spares")
_MOST_CYCLES_TODAY = 5000


def interval_set_for(study: Study, group: Group) -> str:
    """The name under [groups] that gives this group today's interval, or "" if [plan] does."""
    stating = {name_key(name): name for name, section in study.groups.items() if section.plan.current_interval}
    names = [stating[key] for key in map(name_key, (*group.labels, group.name)) if key in stating]
    return names[-1] if names else ""


def sections_of(study: Study, group: Group) -> GroupSection:
    """The study's sections, overridden by each label's in turn and then by the full name's."""
    named = {name_key(name): section for name, section in study.groups.items()}
    shared = {name: own for name in _OF_GROUPS if (own := getattr(study, name))}
    sections = GroupSection(**shared)
    for key in dict.fromkeys(name_key(label) for label in (*group.labels, group.name)):
        if section := named.get(key):
            parts = {
                name: getattr(sections, name).model_copy(update=getattr(section, name).model_dump(exclude_unset=True))
                for name in _OF_GROUPS
            }
            sections = sections.model_copy(update=parts | {"published": section.published or sections.published})
    return sections


def _assumed_effect(name: str, section: LifeCycle, planned: float, overhaul: float) -> AssumedEffect:
    if bool(section.effect) == bool(section.a or section.b) or bool(section.a) != bool(section.b):
        raise InputError(
            f'life_cycle: the records of "{name}" do not show what a preventive action achieves. State it either as a '
            "range, effect = [0.7, 0.9], or by Yang's formula, with both a and b; or fit a history with kijima1."
        )
    if any(values and values != sorted(values) for values in (section.a, section.b, section.effect)):
        raise InputError("life_cycle: a range has its lower end first.")
    if section.a and (section.a[-1] * planned > overhaul or section.rule != "decaying"):
        raise InputError(
            f'life_cycle.a for "{name}" must be at most overhaul / planned = {overhaul / planned:g}, '
            'with rule = "decaying".'
        )
    return AssumedEffect(section.rule, section.effect or (), section.a or (), section.b or ())


def life_cycle_request(
    group: Group, sections: GroupSection, model: LifetimeModel, by: Sequence[str], discount: float
) -> LifeCycleRequest:
    """A column named severity tells a component's severities apart; else the second of two columns does."""
    is_severity = [LOG_COLUMNS.get(plain(name)) == "severity" for name in by]
    is_severity = is_severity if any(is_severity) else [place > 0 for place in range(len(by))]
    component, severity = (
        " / ".join(label for label, flag in zip(group.labels, is_severity, strict=True) if flag == wanted) or "all"
        for wanted in (False, True)
    )
    kinds = "planned", "failure", "overhaul"
    costs = {kind: cost for kind in kinds if (cost := sections.costs.with_outage(kind))}
    if missing := [f"costs.{kind}" for kind in kinds if kind not in costs]:
        raise InputError(f'[life_cycle] needs {listed(missing)} for "{group.name}". Fill that in.')
    section, records = sections.life_cycle, group.records
    if sum(section.max_defect_probability) >= 1:
        raise InputError(f'life_cycle.max_defect_probability adds up to 1 or more for "{group.name}". Lower it.')
    period = section.current_period or section.overhaul_period
    if section.current_interval and (not period or period > _MOST_CYCLES_TODAY * section.current_interval):
        raise InputError(
            "life_cycle.current_interval needs today's overhaul period, current_period, "
            f"of at most {_MOST_CYCLES_TODAY:,} intervals."
        )
    learned = model.preventive_effect and isinstance(records, Histories) and records.followed(PM)
    return LifeCycleRequest(
        component,
        severity,
        discount=discount,
        horizon=Horizon(
            section.overhaul_period,
            section.current_interval,
            section.current_period,
            section.max_cycles,
            section.unequal,
        ),
        max_probability=sum(section.max_defect_probability) or None,
        max_hazard=section.max_hazard,
        confidence=section.confidence,
        paper_counts=section.counts == "paper",
        assumed=None if learned else _assumed_effect(component, section, costs["planned"].mean, costs["overhaul"].mean),
        **costs,
    )


def cost_columns(study: Study) -> list[str]:
    sections = [study.costs, *(section.costs for section in study.groups.values())]
    names = [name for costs in sections for name in (costs.planned_column, costs.failure_column) if name]
    names += [name for costs in sections for name in (*costs.planned_per, *costs.failure_per)]
    return list(dict.fromkeys(names))


def own_costs(costs: CostSection) -> OwnCosts:
    ends = costs.outage_per_hour
    hourly = Cost.of("outage_per_hour", ends).mean if ends[0] else ends[-1] / 2  # a log-normal cannot start at 0
    return OwnCosts(
        OwnCost(costs.planned_column, hourly * costs.planned_hours, costs.planned_per),
        OwnCost(costs.failure_column, hourly * costs.failure_hours, costs.failure_per),
    )


def with_usual_costs(group: Group, costs: CostSection) -> CostSection:
    """Where a column alone gives a cost, its mean is the usual one. Its cells are checked either way.

    The usual cost also gains what the prices by size add for the average unit.
    """
    usual = {}
    for kind, header in (("planned", costs.planned_column), ("failure", costs.failure_column)):
        if header and group.origin:
            own = group.origin.costs(header, group.rows_of_survivors())
            if getattr(costs, kind) is None and np.isnan(own).any():
                raise InputError(
                    f'"{header}" is empty for {counted(np.isnan(own).sum(), "unit")} in service. '
                    f"Give costs.{kind} as the usual cost for those, or fill in the column."
                )
            if getattr(costs, kind) is None and len(own):
                usual[kind] = [float(own.mean())]
        if added := getattr(own_costs(costs), kind).mean_by_size(group):
            usual[kind] = [end + added for end in usual.get(kind) or getattr(costs, kind) or [0.0]]
    return costs.model_copy(update=usual)


def programme_request(study: Study, time_unit: str | None) -> ProgrammeRequest:
    """Spares follow [forecast], unless the programme has a lead time or a service level of its own."""
    section, forecast, year = study.programme, study.forecast, per_year(time_unit, "A programme")
    assert section
    inherited = min(forecast.lead_time, section.years * year) if forecast and forecast.lead_time else None
    lead_time = section.lead_time or inherited
    return ProgrammeRequest(
        **section.model_dump(exclude={"lead_time", "service_level", "refurbishment"}),
        refurbishment=RefurbishmentRequest(**section.refurbishment.model_dump()) if section.refurbishment else None,
        lead_time=lead_time and lead_time / year,
        service_level=section.service_level or (forecast.service_level if forecast else 0.95),
    )


def _required(section: str, group: Group, **values: object) -> None:
    if missing := [name for name, value in values.items() if value is None]:
        raise InputError(f'[{section}] needs {listed(missing)} for "{group.name}". Fill that in.')


def inspection_request(group: Group, sections: GroupSection, time_unit: str | None) -> InspectionRequest:
    section, failure, year = (
        sections.inspection,
        sections.costs.with_outage("failure"),
        per_year(time_unit, "[inspection]"),
    )
    _required(
        "inspection", group, **{"cost": section.cost, "repair_cost": section.repair_cost, "costs.failure": failure}
    )
    assert section.cost and section.repair_cost and failure
    return InspectionRequest(
        Cost.of("cost of an inspection", section.cost),
        Cost.of("repair_cost", section.repair_cost),
        failure,
        year,
        DelayPrior.stated(sections.prior.warning_time, sections.prior.sudden_share, year),
        section.current_interval,
        section.longest_interval,
        section.finds,
        own_costs(sections.costs).failure,
    )


def is_whole_unit(study: Study, group: Group) -> bool:
    named = study.programme.whole_unit if study.programme else None
    return name_key(named) in map(name_key, (*group.labels, group.name)) if named else group.is_of_whole_units


def spares_request(study: Study, group: Group, section: Spares, time_unit: str | None) -> SparesRequest:
    """The lead time is that of [programme] or [forecast], unless it has its own."""
    lead_time = next(filter(None, (own and own.lead_time for own in (section, study.programme, study.forecast))), None)
    _required(
        "spares", group, holding_cost=section.holding_cost, shortage_cost=section.shortage_cost, lead_time=lead_time
    )
    assert section.holding_cost and section.shortage_cost and isinstance(lead_time, float)
    costs = Cost.of("holding_cost", section.holding_cost), Cost.of("shortage_cost", section.shortage_cost)
    year = per_year(time_unit, "[spares]")
    return SparesRequest(*costs, lead_time, year, section.held, section.by, is_whole_unit(study, group))


def thermal_request(section: Thermal) -> ThermalRequest:
    cooling = section.cooling
    if cooling is not None:
        if "/" in cooling:
            raise InputError(
                f'cooling is "{cooling}", which names several stages. Give the one that runs at the peak of the load, '
                "and measure the load against that stage's rating."
            )
        cooling = next((name for name in COOLING_CLASSES if plain(name) == plain(cooling)), cooling)
        require_choice("cooling class", cooling, COOLING_CLASSES)
    return ThermalRequest(
        method=section.method,
        cooling=cooling,
        stated={part.name: value for part in fields(Design) if (value := getattr(section, part.name)) is not None},
        upgraded_paper=section.paper == "upgraded",
        daily=section.daily,
        years=section.years,
        growth=section.growth,
        max_gap_hours=section.max_gap_hours,
        measured=not (section.illustrative or section.simulated),
    )


def scheme_request(
    section: Schemes, costs: CostSection, load_factor: Sequence[float], indicators: Mapping[str, Indicator]
) -> SchemeRequest:
    gas = np.array(section.gas)
    course = schemes.Course(
        section.from_age * HOURS_PER_YEAR,
        section.to_age * HOURS_PER_YEAR,
        gas[:, 0],
        gas[:, 1],
        np.array(load_factor),
        indicators,
        section.recovery_hours,
    )
    stakes = schemes.Stakes(
        section.interruption_hours,
        section.action_hours,
        costs.with_outage("failure", section.interruption_hours),
        costs.with_outage("planned", section.action_hours),
        section.max_actions,
        section.max_saifi,
        section.max_saidi,
        section.confidence,
    )
    cases = [
        schemes.Scheme(c.name, c.start_hours, c.interval_hours, c.stop_hours, c.on_condition) for c in section.cases
    ]
    return SchemeRequest(course, stakes, cases, section.rule, bool(costs.discount_rate or costs.escalation))
