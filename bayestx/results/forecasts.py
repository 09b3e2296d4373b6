"""Failures to expect among the units in service."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.results.bands import MeanBand
from bayestx.results.base import inline, optional, result


@result
class Count(MeanBand):
    """A number of failures, with their cost where that is known."""

    budget: MeanBand | None = optional()


@result
class Failures:
    """`failures` counts each unit once if failed units are replaced, and every defect if they are repaired."""

    first_failures: Count
    with_replacement: Count
    failures: Count


@result
class Period:
    """A stretch of time from now."""

    start: float
    end: float
    counts: Failures = inline()


@result
class Spares:
    """The stock that covers one lead time, and the probability that it does."""

    count: int
    lead_time: float
    service_level: float
    probability: float


@result
class UnitOutlook:
    """One unit in service, or a row of `count` alike."""

    unit: str | int
    count: int
    age: float
    failure_chance: float
    failure_chance_lower: float
    failure_chance_upper: float
    remaining_life: float
    remaining_life_lower: float
    remaining_life_upper: float
    since_job: float | None = optional()  # the time since its last preventive work, where that has a learned effect
    past_defects: int | None = optional()
    risk_class: int | None = optional()  # its place among the decision's `classes`
    why: str | None = optional()  # what sets its rate apart from a typical unit's
    interval: float | None = optional()  # its own
    due_in: float | None = optional()
    overdue: bool | None = optional()
    due_date: str | None = optional()
    gas_status: int | None = optional()  # of its unit, where a lab sheet gives one


@result
class FleetForecast:
    """Bands hold both uncertainty about the law and chance. No planned work is counted."""

    horizon: float
    in_service: int
    repaired: bool
    replaced_share: MeanBand | None = optional()  # of failed parts, where some are repaired and some replaced
    total: Failures = inline()
    periods: Sequence[Period]
    spares: Spares | None = optional()
    baselines: Mapping[str, float]
    dispersion: float | None = optional()  # by which the variance of the counts was multiplied, for bursts
    units: Sequence[UnitOutlook] = ()
    units_not_listed: int = 0
