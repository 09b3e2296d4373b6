"""A group's forecast as tables of text."""

from __future__ import annotations

import math
from collections.abc import Sequence

from bayestx.report.context import Context
from bayestx.report.tables import Table
from bayestx.results.bands import Band
from bayestx.results.forecasts import Failures, FleetForecast, UnitOutlook
from bayestx.words import NOT_THERE, banded, chance, counted, number, percent


def _riskiest_units(units: Sequence[UnitOutlook], context: Context) -> Table:
    def row(unit: UnitOutlook) -> list[str]:
        name = f"{unit.unit} ×{unit.count}" if unit.count > 1 else str(unit.unit)
        left = Band(median=unit.remaining_life, lower=unit.remaining_life_lower, upper=unit.remaining_life_upper)
        cells = [name, number(unit.age), chance(unit.failure_chance), banded(left, 2)]
        if unit.due_in is not None:
            due = unit.due_date or (f"in {number(unit.due_in)}" if math.isfinite(unit.due_in) else NOT_THERE)
            cells.append("overdue" if unit.overdue else due)
        cells += [str(value) for value in (unit.past_defects, unit.why) if value is not None]
        return [*cells, str(unit.gas_status or NOT_THERE)] if sampled else cells

    sampled = any(unit.gas_status for unit in units)
    headers = ["Unit or row", "Age", "Chance of failing", f"Time to next failure ({context.times})"]
    if units[0].due_in is not None:
        headers.append("Due")
    further = {"Past defects": units[0].past_defects, "Its rate over the typical, from": units[0].why}
    headers += [header for header, value in further.items() if value is not None]
    notes = ["The chances go by age and record. They do not apply to a unit at gas status 3."] if sampled else []
    return Table(
        "Units most at risk", [*headers, "Gas status"] if sampled else headers, [row(unit) for unit in units], notes
    )


def forecast_tables(forecast: FleetForecast, context: Context, most_units: int = 10) -> list[Table]:
    def row(title: str, counts: Failures) -> list[str]:
        cells = [title, banded(counts.first_failures), banded(counts.with_replacement)]
        return [*cells, banded(budget)] if (budget := counts.with_replacement.budget) else cells

    rows = [row(f"{number(period.start)} to {number(period.end)}", period.counts) for period in forecast.periods]
    notes = [
        f"{counted(forecast.in_service, 'unit')} in service. Bands hold both uncertainty and chance. "
        "Planned work is not counted."
    ]
    if spares := forecast.spares:
        notes.append(
            f"Hold {counted(spares.count, 'spare')} to cover a lead time of {number(spares.lead_time)} "
            f"{context.time if spares.lead_time == 1 else context.times} with probability "
            f"{percent(spares.service_level)}."
        )
    if forecast.dispersion:
        notes.append("The bands and the spares allow for defects that come in bursts.")
    if share := forecast.replaced_share:
        notes.append(f"Of the failed parts {percent(share.mean)} are taken to be replaced, and the rest repaired.")
    if "mle" in forecast.baselines:
        notes.append(f"Maximum likelihood expects {number(forecast.baselines['mle'])} first failures.")
    headers = [
        context.times.capitalize(),
        "First failures",
        "With repeats" if forecast.repaired else "With replacement",
    ]
    if forecast.total.failures.budget:
        headers.append(context.cost().replace("Cost", "Budget"))
    table = Table("Failures to expect", headers, [*rows, row("In all", forecast.total)], notes)
    return [table, _riskiest_units(forecast.units[:most_units], context)] if forecast.units else [table]
