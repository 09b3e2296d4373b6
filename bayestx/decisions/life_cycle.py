"""The cost of one overhaul period, divided into cycles by imperfect preventive actions (Yang et al. 2024).

A plan is the lengths of its cycles; each cycle but the last ends in a preventive action,
and the last in the overhaul, which makes the component new.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.costs import Money, multiples
from bayestx.laws.law import Law
from bayestx.laws.maintained import Relief
from bayestx.laws.virtual_age import Effect


@dataclass(frozen=True)
class Severity:
    name: str
    law: Law
    effect: Effect  # of a preventive action on this kind of defect
    cost: float  # of one defect
    max_probability: float | None = None  # of a defect within any one cycle
    max_hazard: float | None = None  # at the end of any cycle
    relief: Relief | None = None  # None if defects get minimal repair
    spread: float = 0.0  # of the cost; see Cost

    def take(self, draws: IntArray) -> Severity:
        relief = self.relief.take(draws) if self.relief else None
        return replace(self, law=self.law.take(draws), effect=self.effect.take(draws), relief=relief)

    def shares(self, intervals: FloatArray) -> FloatArray | float:
        """Of the defects that minimal repair would give in each cycle."""
        return self.relief.shares(intervals) if self.relief else 1.0


@dataclass(frozen=True)
class Component:
    severities: tuple[Severity, ...]
    planned: float
    overhaul: float
    discount: float = 0.0  # continuous, per unit of time, net of cost escalation
    confidence: float = 0.9  # with which each limit must hold
    paper_counts: bool = False  # round each cycle's defects up and leave out the last cycle, as equations 6 and 13 do
    planned_spread: float = 0.0
    overhaul_spread: float = 0.0

    @property
    def draws(self) -> int:
        return len(self.severities[0].law)

    def take(self, draws: IntArray) -> Component:
        return replace(self, severities=tuple(severity.take(draws) for severity in self.severities))

    @property
    def has_ranges(self) -> bool:
        return bool(self.planned_spread or self.overhaul_spread or any(each.spread for each in self.severities))

    def multiples(self, kind: str, spread: float) -> Money:
        """As (draw, 1, 1)."""
        return np.reshape(multiples(kind, spread, self.draws), (-1, 1, 1))

    def at_costs_of(self, draw: int | None) -> Component:
        """With no ranges: at one draw's costs, or else at the expected ones."""

        def multiple(kind: str, spread: float) -> float:
            return float(np.ravel(self.multiples(kind, spread))[draw]) if spread and draw is not None else 1.0

        severities = (replace(s, cost=s.cost * multiple("failure", s.spread), spread=0.0) for s in self.severities)
        return replace(
            self,
            severities=tuple(severities),
            planned=self.planned * multiple("planned", self.planned_spread),
            overhaul=self.overhaul * multiple("overhaul", self.overhaul_spread),
            planned_spread=0.0,
            overhaul_spread=0.0,
        )

    def unlimited(self) -> Component:
        free = tuple(replace(severity, max_probability=None, max_hazard=None) for severity in self.severities)
        return replace(self, severities=free)

    def limits(self) -> list[tuple[str, str, float]]:
        """Each limit's severity, kind and value, in the order of `Outcome.strain`."""
        return [
            (severity.name, kind, value)
            for severity in self.severities
            for kind, value in (("defect_probability", severity.max_probability), ("hazard", severity.max_hazard))
            if value is not None
        ]

    def needed(self) -> int:
        """How many draws must keep a limit."""
        return max(1, int(np.ceil(self.confidence * self.draws - 1e-9)))


@dataclass(frozen=True)
class Outcome:
    """Arrays end in (plan, cycle). Costs are present values at the start of the period."""

    defects: FloatArray  # expected, as (severity, draw, plan, cycle)
    repairs: FloatArray  # their cost, as (draw, plan, cycle)
    worth: FloatArray  # of 1 paid at the end of each cycle
    strain: FloatArray  # use of each limit, 1 being all of it, as (limit, draw, plan, cycle)
    component: Component

    def running(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Preventive, corrective and overhaul cost if the period ended with each cycle."""
        corrective = self.repairs.cumsum(axis=-1) - (self.repairs if self.component.paper_counts else 0.0)
        component = self.component
        planned = component.planned * component.multiples("planned", component.planned_spread)
        overhaul = component.overhaul * component.multiples("overhaul", component.overhaul_spread)
        return planned * (self.worth.cumsum(axis=-1) - self.worth), corrective, overhaul * self.worth

    def by_kind(self) -> tuple[FloatArray, ...]:
        return tuple(cost[..., -1] for cost in self.running())

    def cost(self) -> FloatArray:
        """As (draw, plan)."""
        preventive, corrective, overhaul = self.by_kind()
        return preventive + corrective + overhaul


def evaluate(component: Component, intervals: FloatArray) -> Outcome:
    """For each plan, a row of `intervals`."""
    size, length, discount = (component.draws, *intervals.shape), intervals.ravel(), component.discount
    worth = np.exp(-discount * intervals.cumsum(axis=1))
    defects, strain, repairs = [], [], np.zeros(size)
    for severity in component.severities:
        start = severity.effect.cycle_starts(intervals).reshape(component.draws, -1)
        before = severity.law.cumulative_hazard(start)
        minimal = np.maximum(severity.law.cumulative_hazard(start + length) - before, 1e-300).reshape(size)
        shares = severity.shares(intervals)
        count = np.maximum(minimal * shares, 1e-300)
        paid = np.ceil(count) if component.paper_counts else count
        if discount:
            # A defect is paid for when it happens: integration by parts, then Simpson's rule over the cycle.
            halfway = (severity.law.cumulative_hazard(start + length / 2) - before).reshape(size) / minimal
            elapsed = discount * intervals
            paid = paid * worth * (1 + elapsed * (1 + 4 * np.exp(elapsed / 2) * halfway) / 6)
        repairs += severity.cost * component.multiples("failure", severity.spread) * paid
        defects.append(count)
        if severity.max_probability is not None:
            strain.append(count / -np.log1p(-severity.max_probability))
        if severity.max_hazard is not None:
            hazard = severity.law.hazard(start + length).reshape(size) * shares
            strain.append(np.maximum(hazard / severity.max_hazard, 1e-300))
    return Outcome(np.array(defects), repairs, worth, np.array(strain).reshape(-1, *size), component)


def held_strain(component: Component, worst: FloatArray) -> FloatArray:
    """From the strain as (limit, draw, ...): the highest that any limit has with the stated probability."""
    rank = component.needed() - 1
    return np.partition(worst, rank, axis=1)[:, rank].max(axis=0, initial=0.0)
