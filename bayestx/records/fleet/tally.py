"""What was counted as a failure, and whether that many can be right."""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from bayestx.bands import BoolArray, FloatArray
from bayestx.questions import Note, remedy
from bayestx.records.fleet.register import Register
from bayestx.tables import dates
from bayestx.tables.table import Table
from bayestx.units import DAYS_PER_YEAR
from bayestx.words import counted, listed, number

# Failures a unit-year. CIGRE's brochures 642 and 939 count 0.0058 and 0.0028 major ones, and a small fleet that counts
# its bushings and tap changers may have several times that.
_PLAUSIBLE_RATE, _HIGH_RATE = 0.02, 0.03
_FEWEST_TO_JUDGE = 10


def on_late_failures(table: Table, late: BoolArray, names: NDArray[Any], day: FloatArray, end: float) -> list[Note]:
    if not late.any():
        return []
    rows = np.flatnonzero(late)
    named = listed([f"{names[row]} on {dates.to_text(day[row])}" for row in rows[:3]] + [""] * len(rows[3:]), 3)
    text = f"{counted(len(rows), 'failure')} after the records end ({dates.to_text(end)}) "
    text += f"{'are' if len(rows) > 1 else 'is'} not counted: {named}."
    last = dt.date.fromisoformat(dates.to_text(day[rows].max()))
    return [table.message(text, remedy("If the log is complete until then, move the end", records_end=last))]


def unit_years(register: Register, units: BoolArray, window: tuple[float, float]) -> float:
    days = np.minimum(register.retired[units], window[1]) - np.maximum(register.commissioned[units], window[0])
    return float(days.clip(0).sum() / DAYS_PER_YEAR)


def on_a_high_rate(failures: int, years: float) -> list[Note]:
    """The usual cause is that small jobs or inspections were counted."""
    by_chance = special.gammainc(max(failures, 1), _PLAUSIBLE_RATE * years)
    if failures < _FEWEST_TO_JUDGE or not years or failures < _HIGH_RATE * years or by_chance > 0.05:
        return []
    return [
        f"The log gives {number(100 * failures / years, 2)} failures a year for every 100 units, where surveys of "
        "power transformers find fewer than one major failure. If small jobs are among them, give those the meaning "
        "minor, or use a cost of failure that fits them."
    ]
