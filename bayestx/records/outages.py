"""Outages by cause: one row for each outage, or counts with total durations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayestx.errors import InputError, suggestion
from bayestx.records.lexicon import vocabulary
from bayestx.results.inputs import Account
from bayestx.tables.column import name_key
from bayestx.tables.reader import Source, read_table
from bayestx.tables.reading import Reading
from bayestx.tables.words import read_words
from bayestx.units import PER_YEAR, unit_named


@dataclass(frozen=True)
class Outages:
    causes: pd.DataFrame  # cause, planned, count, hours
    account: Account


def read_outages(data: Source, reading: Reading | None = None, planned: Sequence[str] = ()) -> Outages:
    """Planned outages are marked in a column, or named in `planned`."""
    table = read_table(data, vocabulary.OUTAGE_COLUMNS, reading)
    table.require("cause", "duration")
    cause, count = table.text("cause"), table.counts("count")
    duration, unit = table.durations("duration"), table.fields["duration"].unit
    hours = duration * (1 / 60 if unit.startswith("min") else PER_YEAR["hours"] / PER_YEAR[unit_named(unit) or "hours"])
    table.refuse((count == 0) & (hours > 0), "count", "a duration with no outages", "Correct one of the two.")
    keys = np.array([name_key(name) for name in cause], dtype=object)
    for name in planned:
        if name_key(name) not in keys:
            raise InputError(f'{table.source} has no cause "{name}". {suggestion(name, dict.fromkeys(cause))}')
    is_planned = np.isin(keys, [name_key(name) for name in planned])
    if "planned" in table:
        is_planned |= read_words(table, "planned", vocabulary.PLANNED) == "planned"
    elif not planned:
        table.note("no outage is marked as planned, so all count as failures.")
    table.finish()
    table.note_unused()
    rows = pd.DataFrame({"cause": cause, "planned": is_planned, "count": count, "hours": hours})[table.kept]
    return Outages(rows.groupby(["cause", "planned"], sort=False, as_index=False).sum(), table.account())
