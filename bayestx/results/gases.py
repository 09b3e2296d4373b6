"""What a unit's dissolved gases show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.results.bands import Band, Values
from bayestx.results.base import optional, result

INVESTIGATE, RESAMPLE, ROUTINE = "investigate", "resample", "routine"


@result
class GasReading:
    """One gas, in ppm, with the limits that apply to its unit. The rate is a year's."""

    status: int
    level: float
    limit: float
    high_limit: float
    change: float | None = optional()
    change_limit: float | None = optional()
    rate: Band | None = optional()
    rate_limit: float | None = optional()


@result
class GasChart:
    """The numbers behind a unit's figures. `shares` are those of methane, ethylene and acetylene, in per cent."""

    years: Values  # of the calendar; 0 where the sheet has no dates
    levels: Mapping[str, Values]
    shares: Values | None = optional()
    cloud: Values | None = optional()  # the shares that measurement error allows


@result
class GasDiagnosis:
    """Status 1 is normal, 2 raised and 3 high. It is null where missing gases, or the kind of oil, allow none.

    `fault` is the zone of Duval's triangle, at status 2 or 3. `probabilities` cover the error of measurement alone.
    `active_fault` says that the health index's chance of failure does not apply.
    """

    status: int | None
    fault: str | None
    probabilities: Mapping[str, float]
    reasons: Sequence[str]
    finding: str
    too_low: bool | None = optional()  # for the triangle to be relied on
    action: str | None  # investigate, resample or routine; null for a retired unit, or one that is no main tank
    advice: str
    active_fault: bool
    o2_n2: float | None
    readings: Mapping[str, GasReading]
    chart: GasChart | None = optional()
    liquid: str | None = optional()  # as the records name it, if it is no mineral oil


@result
class UnitPlace:
    """Where one component of a unit stands in the forecast, riskiest first, and in the programme."""

    group: str
    rank: int | None = optional()
    of: int | None = optional()
    job_year: int | None = optional()
