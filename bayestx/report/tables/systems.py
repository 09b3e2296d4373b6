"""Components in series, and outages by cause, as tables of text."""

from __future__ import annotations

from dataclasses import replace

from bayestx.report.tables.forecasts import forecast_tables
from bayestx.report.wording.blocks import Context, Table
from bayestx.results.bands import Band
from bayestx.results.systems import InSeries, OutageRates, OutageResults
from bayestx.words import banded, listed, number, percent_banded


def series_tables(series: InSeries, context: Context) -> list[Table]:
    rows = [[part.name, banded(part.mtbf), percent_banded(part.share.median, part.share)] for part in series.components]
    rows.append(["Whole unit", banded(series.mtbf), "100%"])
    at = f"at {number(series.age)} {context.times}"
    note = f"The total hazard {at} is {banded(series.hazard)} per {context.time}."
    if not series.visits:
        notes = [f"The B10 life of the whole is {banded(series.b10)} {context.times}.", note]
        headers = ["Mode", f"Mean life ({context.times})", f"Share of the hazard {at}"]
        whole = forecast_tables(series.forecast, context) if series.forecast else []
        whole = [replace(table, title=f"{table.title}, in any mode") for table in whole]
        return [Table("All modes together", headers, rows, notes), *whole]
    visits = [
        [listed(visit.components, 20), banded(visit.time_band), banded(visit.rate_before), banded(visit.rate_after)]
        for visit in series.visits
    ]
    return [
        Table("Components", ["Component", f"MTBF ({context.times})", f"Share of the hazard {at}"], rows, [note]),
        Table("Joint visits", ["Components", f"When ({context.times})", "Failure rate before", "After"], visits),
    ]


def outage_table(outages: OutageResults) -> Table:
    def row(name: str, rates: OutageRates) -> list[str]:
        share = rates.unavailability
        per_million = share and Band(median=1e6 * share.median, lower=1e6 * share.lower, upper=1e6 * share.upper)
        return [name, f"{rates.count:,}", banded(rates.rate), banded(rates.duration), banded(per_million)]

    rows = []
    for planned, total in ((False, outages.failures), (True, outages.planned)):
        if total:
            rows += [row(cause.cause, cause.rates) for cause in outages.causes if cause.planned == planned]
            rows.append(row("All planned outages" if planned else "All failures", total))
    headers = ["Cause", "Outages", "Rate a unit-year", "Mean hours", "Unavailability (per million)"]
    return Table("Outages by cause", headers, rows, [f"From {number(outages.unit_years, 5)} unit-years."])
