"""How often to inspect, and how many spares to hold. Amounts are for a year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.results.bands import Band, Curve, MeanBand
from bayestx.results.base import optional, result
from bayestx.results.decisions import Saving
from bayestx.results.trust import Judged


@result
class OtherInterval:
    """The best interval by another estimate or prior, or null for no inspection.

    For an estimate, `extra_cost` is the share that following it would add. For a prior, it is the share that following
    the advice would add, if that prior were right.
    """

    interval: float | None
    extra_cost: float


@result
class InspectionClass:
    """The units that are inspected every so many months, or never if that is null. The first thousand are named.

    A class with a `gas_status` is there for its gases, whatever the costs say.
    """

    months: float | None
    count: int
    gas_status: int | None = optional()
    units: Sequence[str]


@result
class InspectionPlan(Judged):
    """Times are in the study's time unit. `interval` is null if no inspection pays.

    It is for the average unit, as are `cost` and `saving`. The three counts of failures are a year's, for all the units
    in service: at that interval, as things are today, and those that no inspection could prevent.
    """

    interval: float | None
    band: Band
    cost: MeanBand
    saving: Saving
    fleet_saving: MeanBand
    current_interval: float | None  # as stated, or else the mean in the log
    longest_interval: float | None = optional()
    set_by_limit: bool
    in_service: int
    failures: MeanBand
    failures_today: MeanBand
    unpreventable: MeanBand
    finds: int
    logged_inspections: int
    uses_their_dates: bool  # or else it takes them to have been at `current_interval`
    posterior: Mapping[str, Band]
    prior: Mapping[str, Band]
    baselines: Mapping[str, OtherInterval]
    sensitivity: Mapping[str, OtherInterval]
    classes: Sequence[InspectionClass]
    curve: Curve


@result
class OtherStock:
    """The stock by another rule, and its expected cost."""

    stock: int
    cost: float


@result
class SpareStock(Judged):
    """For one class of units or parts that can stand in for each other.

    `stock` counts those in the yard and those on order. `chance_of_a_spare` is that a failure finds one in the yard.
    `one_more` and `one_fewer` are what each would add to the `cost`.
    """

    name: str
    group: str
    in_service: int
    stock: int
    held: int
    buy: int
    cost: MeanBand
    cost_as_held: float
    chance_of_a_spare: float
    one_more: float
    one_fewer: float | None
    lead_time: float
    failures: MeanBand  # expected in one lead time
    baselines: Mapping[str, OtherStock]
    curve: Curve
