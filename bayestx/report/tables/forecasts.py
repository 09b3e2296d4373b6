"""A group's forecast as tables of text."""

from __future__ import annotations

import math
from collections.abc import Sequence

from bayestx.report.wording.blocks import Context, Table
from bayestx.results.bands import Band
from bayestx.results.forecasts import Failures, FleetForecast, UnitOutlook
from bayestx.words import NOT_THERE, banded, chance, counted, number, percent


def _due(unit: UnitOutlook) -> str | None:
    if unit.due_in is None:
        return None
    if unit.overdue:
        return "overdue"
    return unit.due_date or (f"in {number(unit.due_in)}" if math.isfinite(unit.due_in) else NOT_THERE)


def _riskiest_units(units: Sequence[UnitOutlook], context: Context) -> Table:
    """A column is shown if some unit has a value in it."""
    rows = []
    for unit in units:
        left = Band(median=unit.remaining_life, lower=unit.remaining_life_lower, upper=unit.remaining_life_upper)
        rows.append(
            {
                "Unit or row": f"{unit.unit} ×{unit.count}" if unit.count > 1 else unit.unit,
                "Age": number(unit.age),
                "Chance of failing": chance(unit.failure_chance),
                f"Time to next failure ({context.times})": banded(left, 2),
                "Due": _due(unit),
                "Past defects": unit.past_defects,
                "Its rate over the typical, from": unit.why,
                "Gas status": unit.gas_status,
            }
        )
    headers = [header for header in rows[0] if any(row[header] is not None for row in rows)]
    cells = [[NOT_THERE if row[header] is None else str(row[header]) for header in headers] for row in rows]
    note = "The chances go by age and record. They do not apply to a unit at gas status 3."
    return Table("Units most at risk", headers, cells, [note] if "Gas status" in headers else [])


def forecast_tables(
    forecast: FleetForecast, context: Context, most_units: int = 10, with_spares: bool = True
) -> list[Table]:
    def row(title: str, counts: Failures) -> list[str]:
        cells = [title, banded(counts.first_failures), banded(counts.with_replacement)]
        return [*cells, banded(budget)] if (budget := counts.with_replacement.budget) else cells

    rows = [row(f"{number(period.start)} to {number(period.end)}", period.counts) for period in forecast.periods]
    notes = [
        f"{counted(forecast.in_service, 'unit')} in service. Bands hold both uncertainty and chance. "
        "Planned work is not counted."
    ]
    if with_spares and (spares := forecast.spares):
        cover = f"a lead time of {context.duration(spares.lead_time)} with probability {percent(spares.service_level)}"
        notes.append(f"Hold {counted(spares.count, 'spare')} to cover {cover}.")
    if forecast.dispersion:
        notes.append("The bands and the spares allow for defects that come in bursts.")
    if share := forecast.replaced_share:
        notes.append(f"Of the failed parts {percent(share.mean)} are taken to be replaced, and the rest repaired.")
    if "mle" in forecast.baselines:
        notes.append(f"Maximum likelihood expects {number(forecast.baselines['mle'])} first failures.")
    in_all = "With repeats" if forecast.repaired else "With replacement"
    headers = [context.times.capitalize(), "First failures", in_all]
    if forecast.total.failures.budget:
        headers.append(context.cost(called="Budget"))
    table = Table("Failures to expect", headers, [*rows, row("In all", forecast.total)], notes)
    return [table, _riskiest_units(forecast.units[:most_units], context)] if forecast.units else [table]
