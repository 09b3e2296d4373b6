"""Results over several components: their series, and outages by cause."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.results.bands import Band, Curve
from bayestx.results.base import inline, optional, result
from bayestx.results.forecasts import FleetForecast
from bayestx.results.trust import Judged


@result
class SeriesPart:
    """One component, and its share of the hazard."""

    name: str
    mtbf: Band
    share: Band


@result
class Visit:
    """Components that are renewed together, and the whole unit's failure rate before and after."""

    components: Sequence[str]
    time: float
    time_band: Band
    rate_before: Band
    rate_after: Band


@result
class InSeries(Judged):
    """Components of which any one failing stops the unit. The hazard and its shares are taken at `age`.

    Competing modes of failure have no visits.
    """

    age: float
    mtbf: Band
    b10: Band
    hazard: Band
    components: Sequence[SeriesPart]
    visits: Sequence[Visit]
    curve: Curve
    forecast: FleetForecast | None = optional()  # of competing modes: the failures in any of them


@result
class ObservedOutages:
    """Plain averages of the records."""

    rate: float
    duration: float


@result
class OutageRates:
    """Outages a unit-year, and their mean duration in hours."""

    count: int
    hours: float
    rate: Band
    duration: Band | None = None
    unavailability: Band | None = None
    hours_a_year: Band | None = optional()
    observed: ObservedOutages | None = optional()
    reason: str | None = optional()


@result
class OutageCause:
    """The outages of one cause."""

    cause: str
    planned: bool
    rates: OutageRates = inline()


@result
class OutageResults(Judged):
    """By cause, and in all for failures and for planned work."""

    unit_years: float
    causes: Sequence[OutageCause]
    failures: OutageRates | None
    planned: OutageRates | None
