"""Load and ambient temperature over time."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.errors import InputError
from bayestx.questions import Blank, mapping, remedy
from bayestx.records.lexicon import vocabulary
from bayestx.results.inputs import Account
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.numbers import clock_hours, per_cent
from bayestx.tables.reader import Source, read_table
from bayestx.tables.reading import Reading
from bayestx.tables.table import Table, quoted

_MOST_LOAD = 3.0  # per unit; the loading guides stop at 2
_LEAST_PEAK = 0.05


@dataclass(frozen=True)
class Loads:
    hours: FloatArray  # rising
    load: FloatArray  # per unit
    ambient: FloatArray
    rows: np.ndarray
    account: Account


def _clock_or_number(cell: Any) -> tuple[Any, float]:
    hours = clock_hours(cell)
    return cell if hours is None else hours, 1.0


def _hours(table: Table) -> FloatArray:
    if "hour" in table and "date" not in table:
        sample = next((cell for cell in table.fields["hour"].cells if cell is not None), "")
        if isinstance(sample, dt.date) or re.search(r"\d[-/.]\w+[-/.]\d", str(sample)):
            table.fields["date"] = table.fields.pop("hour")
    hours = np.zeros(len(table.rows))
    if "date" in table:
        column = table.fields["date"]
        hours += 24 * (table.dates("date") - np.array([dates.utc_offset(cell) for cell in column.cells])[column.codes])
    elif "minute" not in table:
        table.require("hour")
    if "hour" in table:
        in_minutes = plain(table.fields["hour"].unit) in ("min", "minutes")
        hours += table.amounts("hour", special=_clock_or_number) / (60 if in_minutes else 1)
    if "minute" in table:
        hours += table.amounts("minute") / 60
    return hours - (np.nanmin(hours, initial=np.inf) if "date" in table else 0)


def _ambient(table: Table, constant: float | None) -> FloatArray:
    if constant is not None:
        table.fields.pop("ambient", None)
        return np.full(len(table.rows), constant)
    if "ambient" not in table:
        text = f'no column for "ambient" among {quoted(table.headers(), 30)}.'
        table.ask("missing-column", text, mapping("Map one", ambient=table.any_header()))
        constant_air = remedy("If no column gives it, state a constant one, such as 20 °C", ambient=20)
        raise InputError(*table.problems, table.message("the air's temperature is needed.", constant_air))
    ambient = table.numbers("ambient", np.nan)
    return (ambient - 32) / 1.8 if plain(table.fields["ambient"].unit) in ("f", "degf") else ambient


def _without_direction(table: Table, load: FloatArray) -> FloatArray:
    """Current heats the windings whichever way the power flows."""
    if (reverse := (load < 0) & table.kept).any():
        column = table.fields["load"]
        leave = table.excluding(
            "If it marks a missing reading, leave it out", column.header, list(column.tally(reverse)), 3
        )
        table.note("a negative load is taken as reverse flow, which heats as much.", leave, at=table.places(reverse, 5))
    return np.abs(load)


def _share(cell: Any) -> tuple[Any, float]:
    return (cell, 1.0) if (shown := per_cent(cell)) is None else (shown, 0.01)


def _per_unit(table: Table, rated_load: float | None) -> FloatArray:
    """A cell that shows 80% is 0.8 per unit, whatever the rating."""
    column = table.fields["load"]
    shares = column.in_per_cent()
    load = _without_direction(table, table.numbers("load", np.nan, _share) / np.where(shares, 1.0, rated_load or 1.0))
    bare = table.kept & ~shares & np.isfinite(load)
    of_per_cent = remedy("For per cent", rated_load=100)
    rating = remedy("For a current or a power, give its rated value", rated_load=Blank("RATING"))
    if rated_load is None and bare.any() and "%" in column.header:
        # A sheet that showed 80% may have been saved as 0.8.
        shares_of_one = [remedy("If 1 is the full load", rated_load=1)] if load[bare].max() <= _MOST_LOAD else []
        table.stop(
            "load-unit", "this load is not per unit.", *shares_of_one, of_per_cent, at=table.place(column=column)
        )
    if rated_load is None and bare.any() and plain(column.unit) in ("a", "ka", "mva", "kva", "mw"):
        table.stop("load-unit", "this load is not per unit.", rating, at=table.place(column=column))
    what = "{} looks like per cent or amperes, not per unit"
    answers = [of_per_cent, rating] if (bare & (load > _MOST_LOAD)).any() else []
    table.refuse(load > _MOST_LOAD, "load", what, "Give loads per unit.", *answers, code="load-size")
    if rated_load and bare.any() and 0 < load[bare].max() < _LEAST_PEAK and load[bare].max() * rated_load <= _MOST_LOAD:
        text = f"the load never reaches {_LEAST_PEAK:.0%} of the rating, so the temperatures are those of no load."
        table.note(text, remedy("If the loads are per unit already", rated_load=1))
    return load


def read_loads(
    data: Source, reading: Reading | None = None, rated_load: float | None = None, ambient_c: float | None = None
) -> Loads:
    """`rated_load` is the rating in the unit of the load column; without it loads must be per unit.

    `ambient_c` is a constant temperature, in place of a column.
    """
    table = read_table(data, vocabulary.LOAD_COLUMNS, reading)
    table.require("load")
    ambient, hours = _ambient(table, ambient_c), _hours(table)
    load = _per_unit(table, rated_load)
    table.set_aside(np.isnan(load) | np.isnan(ambient), "no reading")
    table.refuse(np.abs(ambient) > 65, "ambient", "{} is not an air temperature in °C", "Convert it to °C.")
    table.set_aside(table.repeats(hours.round(6)), "the same moment as an earlier row", note=True)
    table.finish()
    rows = np.flatnonzero(table.kept)
    rows = rows[np.argsort(hours[rows])]
    if len(rows) < 2:
        raise InputError(f"{table.source} has a single reading. Give at least two.")
    return Loads(hours[rows], load[rows], ambient[rows], table.rows[rows], table.account())
