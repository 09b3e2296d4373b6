"""What the dates of the records show, and how earlier forecasts from them would have fared."""

from __future__ import annotations

from bayestx.results.bands import Band, MeanBand
from bayestx.results.base import optional, result


@result
class WorseVintage:
    """The years of installation whose parts stand out most. `ratio` is their rate over the others' at the same age."""

    first_year: int
    last_year: int
    failures: int
    in_service: int
    ratio: Band
    interval: float | None = optional()  # their own, where there is a plan and planned work pays for them

    @property
    def years(self) -> str:
        return (
            f"in {self.first_year}"
            if self.first_year == self.last_year
            else f"from {self.first_year} to {self.last_year}"
        )


@result
class VintageFindings:
    """Of the model that the forecast and the programme use where the records have dates."""

    shape: Band | None = optional()  # once vintages and drift are allowed for, if it was fitted again
    chance_of_vintages: float  # that parts differ by year of installation
    worse: WorseVintage | None = optional()  # only where that is likely
    newer_worse: float  # how many times better the records fit if parts since some year fail nine times as often
    makers: str | None = optional()  # the column that names them
    chance_of_makers: float | None = optional()
    chance_of_drift: float
    chance_of_rise: float  # that the rate today is at least half again its average
    rate_today: Band  # over its average in the records, for the same parts at the same ages
    effective_draws: float


@result
class Hindcast:
    """Of the parts in service on the day `cut`: how many were forecast to fail by `until`, and how many did."""

    cut: str
    until: str
    in_service: int
    forecast: MeanBand
    actual: int
    held: bool  # whether the band did
    clear_miss: bool
