"""All the parts that a programme plans, and the transformers that they make up."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayestx.analyses.programme.condition import Conditions, has_active_fault, with_condition
from bayestx.analyses.programme.limits import ProgrammeRequest
from bayestx.analyses.programme.parts import Parts, Planned, parts_of
from bayestx.bands import BoolArray, FloatArray
from bayestx.decisions.programme.problem import Problem, problem_of
from bayestx.decisions.programme.transformers import NONE, Transformers
from bayestx.decisions.programme.waiting import Waiting
from bayestx.decisions.programme.whole_units import allow_for_later_refurbishments, whole_problem
from bayestx.errors import InputError
from bayestx.records.unit_names import unit_keys
from bayestx.results.transformers import REFURBISHMENT

_DRAWS, _DRAWS_OF_A_CLASS = 1000, 250  # over which the cost of waiting is averaged
_MOST_LEGS = 100_000_000


@dataclass(frozen=True)
class PlannedFleet:
    """`table` has a row for each column of a plan: the parts, and then any refurbishments.

    Rows have the same `outage` if they are of one unit. `factor` is what a tank's condition does to its risk.
    """

    components: Mapping[str, Parts]
    waitings: Sequence[Waiting]
    table: pd.DataFrame
    transformers: Transformers | None
    without_condition: Sequence[Waiting] | None  # where condition has moved some risks

    @property
    def parts(self) -> pd.DataFrame:
        return self.table.iloc[: sum(len(parts.names) for parts in self.components.values())]

    def classical(self, years: int) -> list[Waiting] | None:
        """Under the maximum-likelihood estimates, if every component has one."""
        batches = [batch for parts in self.components.values() for batch in parts.classical or ()]
        if len(batches) != len(self.components):
            return None
        waitings = [Waiting(batch, years) for batch in batches]
        if self.transformers:
            allow_for_later_refurbishments(waitings, self.transformers)
        return waitings

    def problem(self, waitings: Sequence[Waiting], committed: BoolArray, request: ProgrammeRequest) -> Problem:
        terms = self.table["outage"].to_numpy(), committed, request.limits(), request.outage_saving
        return whole_problem(waitings, *terms, self.transformers) if self.transformers else problem_of(waitings, *terms)


def _components(planned: Sequence[Planned], request: ProgrammeRequest, today: float | None) -> dict[str, Parts]:
    components: dict[str, Parts] = {}
    for job in planned:
        components[job.name] = parts_of(job, sum(len(parts.names) for parts in components.values()), today)
    if len({job.decision.discount for job in planned}) > 1:
        raise InputError(
            "A programme compares its components in today's money. Give them one discount rate and escalation."
        )
    if sum(len(parts.names) for parts in components.values()) * (request.years + 2) ** 2 / 2 > _MOST_LEGS:
        raise InputError("The programme has too many parts for so many years. Shorten it, or plan a part of the fleet.")
    return components


def _waitings(parts: Parts, years: int) -> list[Waiting]:
    return [Waiting(batch, years, _DRAWS if len(parts.batches) == 1 else _DRAWS_OF_A_CLASS) for batch in parts.batches]


def _table(components: Mapping[str, Parts], waitings: Sequence[Waiting], by_place: bool) -> pd.DataFrame:
    """With `by_place`, ages that were given in the same order are those of the same units."""
    tables = [pd.DataFrame({"unit": own.names, "group": name, "named": own.named}) for name, own in components.items()]
    table = pd.concat(tables, ignore_index=True)
    table["named"] |= by_place
    keys = np.where(table["named"], unit_keys(table["unit"].to_numpy(dtype=object)), np.arange(len(table)))
    names = "age", "interval", "retires", "longest", "consequence"
    own = np.zeros((len(names), len(table)))
    for waiting in waitings:
        batch = waiting.batch
        own[:, batch.places] = np.broadcast_arrays(
            batch.age, waiting.interval, batch.retires, batch.longest, batch.consequence
        )
    return table.assign(outage=pd.factorize(keys)[0], **dict(zip(names, own, strict=True)))


def _transformers(
    table: pd.DataFrame, tanks: Sequence[str], planned: Sequence[Planned], request: ProgrammeRequest, held: BoolArray
) -> tuple[Transformers, pd.DataFrame]:
    """With the table's further rows, for the refurbishments."""
    unit, is_tank = table["outage"].to_numpy(), table["group"].isin(tanks).to_numpy()
    if not (table["named"].all() or is_tank.all()) or pd.Index(unit[is_tank]).has_duplicates:
        raise InputError(
            "whole_unit needs one row of that group for each transformer, under the name that its other parts have. "
            "Use a register and a log, or give every table a column of unit names."
        )
    tank, refurbishment = np.full((2, unit.max() + 1), NONE)
    tank[unit[is_tank]] = np.flatnonzero(is_tank)
    asked = request.refurbishment
    renewed = [job.name for job in planned if asked and any(map(job.is_called, asked.renews))]
    further = table[is_tank & bool(asked)].assign(group=REFURBISHMENT, interval=np.inf, longest=np.inf, factor=np.nan)
    refurbishment[further["outage"]] = len(table) + np.arange(len(further))
    refurbishing = asked.priced(planned[0].per_year) if asked else None
    is_renewed = table["group"].isin(renewed).to_numpy() & ~is_tank
    return Transformers(tank[unit], refurbishment[unit], is_renewed, held, refurbishing), further


def planned_fleet(
    planned: Sequence[Planned], request: ProgrammeRequest, today: float | None, conditions: Conditions | None
) -> PlannedFleet:
    components, years = _components(planned, request, today), request.years
    tanks = [job.name for job in planned if request.whole_unit and job.is_called(request.whole_unit)]
    by_age = {name: _waitings(parts, years) for name, parts in components.items()}
    factors: dict[str, FloatArray] = {name: np.full(len(parts.names), np.nan) for name, parts in components.items()}
    of_groups = dict(by_age)
    for name in tanks if conditions else ():
        assert conditions
        components[name], factors[name] = with_condition(components[name], conditions)
        of_groups[name] = _waitings(components[name], years)
    waitings = [waiting for own in of_groups.values() for waiting in own]
    by_place = bool(tanks) and all(job.in_service.ages is not None for job in planned)
    table = _table(components, waitings, by_place).assign(factor=np.concatenate(list(factors.values())))
    if not tanks:
        return PlannedFleet(components, waitings, table, None, None)
    health = conditions.of(table["unit"].to_numpy(dtype=object)) if conditions else [None] * len(table)
    transformers, further = _transformers(table, tanks, planned, request, np.array(list(map(has_active_fault, health))))
    allow_for_later_refurbishments(waitings, transformers)
    unmoved = [waiting for own in by_age.values() for waiting in own] if table["factor"].notna().any() else None
    return PlannedFleet(components, waitings, pd.concat([table, further], ignore_index=True), transformers, unmoved)
