"""What has changed since the report on earlier records."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.results.bands import MeanBand
from bayestx.results.base import optional, result


@result
class MovedUnit:
    """A unit whose action or its date has changed. A date is the first day of the programme's year."""

    unit: str
    action_before: str | None  # null if it was not in the list
    date_before: str | None
    action: str | None  # null if it has left the list
    date: str | None


@result
class ChangedInterval:
    """In the study's time unit. Null is running to failure, or no advice."""

    name: str
    before: float | None
    now: float | None


@result
class Since:
    """`failures` are those since that report's records ended, and `forecast` what it expected for that time.

    The forecast is its programme's, if it had one, and so takes it that the work was done.
    """

    date: str  # of that report
    records_end: str | None
    folder: str  # where it is kept, within the output folder
    failures: int
    forecast: MeanBand | None = optional()
    held: bool | None = optional()  # whether the forecast's band did
    units: Sequence[MovedUnit]
    intervals: Sequence[ChangedInterval]
