"""What the dates of a group's records show, and its hindcasts, as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Context, Table
from bayestx.results.groups import FittedGroup
from bayestx.results.vintages import Hindcast, VintageFindings
from bayestx.words import banded, chance, number, span


def _findings(found: VintageFindings, context: Context) -> Table:
    rows = []
    if worse := found.worse:
        rows.append([f"Rate of the parts installed {worse.years}, over the others'", banded(worse.ratio, 2)])
        if worse.interval:
            rows.append(["Their own best interval", context.duration(float(f"{worse.interval:.2g}"))])
    if found.makers and found.chance_of_makers is not None:
        rows.append(
            [f'Chance that "{found.makers}" makes a difference (50% beforehand)', chance(found.chance_of_makers)]
        )
    rows.append(["Rate today, over its average in the records", banded(found.rate_today, 2)])
    if found.shape:
        rows.append(["Shape, once these are allowed for", banded(found.shape)])
    note = "Rates are compared at the same age. The forecast, the spares and the programme allow for all this."
    return Table("Vintages and drift", [], rows, [note])


def _hindcasts(hindcasts: Sequence[Hindcast], context: Context) -> Table:
    rows = [
        [
            f"{past.cut} to {past.until}",
            f"{past.in_service:,}",
            f"{number(past.forecast.mean, 2)} ({span(past.forecast, 4)})",
            f"{past.actual:,}",
            "held" if past.held else "clearly missed" if past.clear_miss else "missed",
        ]
        for past in hindcasts
    ]
    note = "Each forecast is made from the records up to its first day. It counts each part's first failure after that."
    return Table(
        "Earlier forecasts", ["Period", "In service", "Forecast", "Failed", f"The {context.band}"], rows, [note]
    )


def vintage_tables(group: FittedGroup, context: Context) -> list[Table]:
    tables = [_findings(group.vintages, context)] if group.vintages else []
    return [*tables, _hindcasts(group.hindcasts, context)] if group.hindcasts else tables
