"""A programme as a list of units, most urgent first, each with its action and the reasons for it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayestx.analyses.programme.condition import Conditions, has_active_fault, has_spent_paper
from bayestx.analyses.programme.fleet import PlannedFleet
from bayestx.bands import BoolArray, FloatArray, quantiles
from bayestx.condition.gas_status import RAISED
from bayestx.records.kinds.background import calendar_year
from bayestx.results.bands import MeanBand
from bayestx.results.condition import UnitHealth
from bayestx.results.transformers import (
    INVESTIGATE_NOW,
    NOTHING,
    REFURBISH,
    REFURBISHMENT,
    REPLACE,
    SINGLE_JOBS,
    Ground,
    PartOfUnit,
    UnitCondition,
    UnitPlan,
    Why,
)

MOST_LISTED = 5000
_DRAWS, _AT_ONCE = 400, 5000
_MUCH = 1.5  # times the usual risk or cost
_SOME = 1.2  # times the usual risk, for condition to have decided anything


@dataclass(frozen=True)
class Plans:
    """`costs` are those of the programme's jobs, as (year, column)."""

    costs: FloatArray
    renewals: BoolArray  # with those that come with a replacement or a refurbishment
    committed: BoolArray
    unlimited: BoolArray
    without_condition: BoolArray | None
    too_dear: BoolArray  # for each column: its job would pay, but costs more than any year's budget


def _risks(fleet: PlannedFleet) -> tuple[FloatArray, FloatArray]:
    """The mean for each column of a plan, and as (draw, unit)."""
    unit = fleet.table["outage"].to_numpy()
    of_parts, of_units = np.zeros(len(unit)), np.zeros((_DRAWS, unit.max() + 1), dtype=np.float32)
    for waiting in fleet.waitings:
        everyone = np.arange(len(waiting.batch.age))
        for batch in map(waiting.batch.take, np.array_split(everyone, 1 + len(everyone) // _AT_ONCE)):
            drawn = batch.failure_costs(_DRAWS)
            of_parts[batch.places] = drawn.mean(axis=0)
            of_units[:, unit[batch.places]] += drawn
    return of_parts, of_units


def _first(plan: BoolArray) -> FloatArray:
    """The year of each column's first job, from 0, or infinity."""
    return np.where(plan.any(axis=0), plan.argmax(axis=0), np.inf)


def _by_column(fleet: PlannedFleet, plans: Plans, risk: FloatArray, today: float | None) -> pd.DataFrame:
    table, is_tank = fleet.table, np.zeros(len(fleet.table), dtype=bool)
    if fleet.transformers:
        is_tank[: len(fleet.parts)] = fleet.transformers.is_tank
    is_part = np.arange(len(table)) < len(fleet.parts)
    worse = np.zeros(len(table), dtype=bool)
    for name, parts in fleet.components.items():
        if parts.worse_years and today is not None:
            installed = np.floor(calendar_year(np.array(today + 1.0)) - table["age"])
            worse |= (table["group"] == name) & installed.between(*parts.worse_years)
    other = plans.costs > 0 if plans.without_condition is None else plans.without_condition
    return table.assign(
        is_tank=is_tank,
        is_part=is_part,
        risk=risk,
        worse=worse,
        first=_first(plans.costs > 0),
        cost=plans.costs.sum(axis=0),
        renewed=plans.renewals.any(axis=0) & is_part,
        committed=plans.committed.any(axis=0),
        wanted=plans.unlimited.any(axis=0),
        too_dear=plans.too_dear,
        hangs=(is_tank | ~is_part) & (other.any(axis=0) != (plans.costs > 0).any(axis=0)),
    )


def _action(rows: list[Any], health: UnitHealth | None) -> tuple[str, int | None]:
    listed = [row for row in rows if np.isfinite(row.first)]
    if has_active_fault(health):
        return INVESTIGATE_NOW, 1
    if whole := next((row for row in listed if row.is_tank or not row.is_part), None):
        return REFURBISH if whole.group == REFURBISHMENT else REPLACE, int(whole.first) + 1
    return (SINGLE_JOBS, int(min(row.first for row in listed)) + 1) if listed else (NOTHING, None)


def _of_condition(health: UnitHealth | None, factor: float) -> Iterator[Why]:
    if health and health.gas and health.gas.active_fault:
        yield Why(Ground.GAS_FAULT, [health.gas.fault] if health.gas.fault and not health.gas.too_low else [])
    elif health and health.gas and health.gas.status == RAISED:
        yield Why(Ground.GASSING)
    if has_spent_paper(health):
        yield Why(Ground.SPENT_PAPER)
    if factor >= _MUCH and not has_active_fault(health):
        yield Why(Ground.POOR_CONDITION, value=factor)


def _of_work(rows: list[Any], action: str, factor: float, years: int) -> Iterator[Why]:
    renewed = sorted((row for row in rows if row.renewed), key=lambda row: (not row.is_tank, -round(row.age)))
    if any(row.committed for row in rows):
        yield Why(Ground.COMMITTED)
    yield from (Why(Ground.VINTAGE, [row.group]) for row in renewed if row.worse)
    named = [row for row in renewed if not row.worse and (row.is_tank or action != REPLACE)]
    named = [row for row in named if row.age >= named[0].age / 2]  # the young ones are no reason
    for age in dict.fromkeys(round(row.age) for row in named):
        yield Why(Ground.AGE, [row.group for row in named if round(row.age) == age], age)
    if renewed and (dearest := max(row.consequence for row in renewed)) >= _MUCH:
        yield Why(Ground.CONSEQUENCE, value=dearest)
    if any(row.hangs for row in rows) and abs(np.log(factor)) > np.log(_SOME):
        yield Why(Ground.ASSUMED_CURVE)
    if rows[0].retires <= years:
        yield Why(Ground.RETIRING, value=rows[0].retires)
    elif dear := [row for row in rows if row.too_dear]:
        yield Why(Ground.TOO_DEAR, [REPLACE] * any(row.is_tank for row in dear))
    elif action == NOTHING:
        yield Why(Ground.BUDGET if any(row.wanted for row in rows) else Ground.NOT_DUE)


def _condition(health: UnitHealth, factor: float) -> UnitCondition:
    return UnitCondition(
        health_index=health.health_index,
        gas_status=health.gas.status if health.gas else None,
        active_fault=has_active_fault(health),
        paper_spent=has_spent_paper(health),
        risk_factor=None if np.isnan(factor) else factor,
    )


def _unit_plan(rows: list[Any], health: UnitHealth | None, risk: MeanBand, years: int) -> UnitPlan:
    """`rows` are those of its columns."""
    (action, year), parts = _action(rows, health), [row for row in rows if row.is_part]
    main = max(parts, key=lambda row: (row.is_tank, row.age))
    return UnitPlan(
        unit=main.unit,
        action=action,
        year=year,
        cost=sum(row.cost for row in rows),
        age=main.age,
        risk=risk,
        reasons=[*_of_condition(health, main.factor), *_of_work(rows, action, main.factor, years)],
        condition=_condition(health, main.factor) if health else None,
        tank=main.group if main.is_tank else None,
        parts=[PartOfUnit(group=row.group, age=row.age, risk=row.risk) for row in parts],
    )


def unit_plans(
    fleet: PlannedFleet, plans: Plans, conditions: Conditions | None, today: float | None, level: float
) -> tuple[list[UnitPlan], int]:
    """With the number that are not listed. Faults come first, then spent paper, then work by its year, then risk."""
    if not (fleet.transformers or fleet.table["named"].all()):
        return [], 0
    of_parts, of_units = _risks(fleet)
    columns = _by_column(fleet, plans, of_parts, today)
    units = columns.groupby("outage").agg(unit=("unit", "first"), first=("first", "min"), risk=("risk", "sum"))
    health = conditions.of(units["unit"].to_numpy(dtype=object)) if conditions else [None] * len(units)
    faults = [own.rank if own and has_active_fault(own) else np.inf for own in health]
    sound = [not has_spent_paper(own) for own in health]
    order = np.lexsort((units["unit"].astype(str), -units["risk"], units["first"], sound, faults))[:MOST_LISTED]
    rows: dict[int, list[Any]] = {unit: [] for unit in order.tolist()}
    for row in columns[columns["outage"].isin(order)].itertuples():
        rows[row.outage].append(row)
    ends = np.column_stack([units["risk"].to_numpy()[order], *quantiles(of_units[:, order], level)]).tolist()
    bands = [MeanBand(mean=mean, median=median, lower=lower, upper=upper) for mean, lower, median, upper in ends]
    listed = zip(rows.items(), bands, strict=True)
    return [_unit_plan(own, health[unit], risk, len(plans.costs)) for (unit, own), risk in listed], len(units) - len(
        order
    )
