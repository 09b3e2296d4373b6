"""Columns that lab sheets and tables of exposure share: a utility's own health index, and years."""

from __future__ import annotations

from bayestx.bands import FloatArray
from bayestx.errors import InputError
from bayestx.questions import Blank, Message, remedy
from bayestx.tables.numbers import per_cent
from bayestx.tables.table import Table
from bayestx.units import PER_YEAR, unit_named

IndexRange = tuple[float, float]  # the values for best and for worst

DECLARE = remedy("Declare its range and direction", index_best=Blank("BEST"), index_worst=Blank("WORST"))


def index_range(best: float | None, worst: float | None, section: str = "data") -> IndexRange | None:
    if best is None and worst is None:
        return None
    if best is None or worst is None:
        raise InputError(Message("Give both ends of the index's scale.", [DECLARE]).within(section))
    return best, worst


def declared_index(table: Table, declared: IndexRange | None, default: float | None) -> FloatArray:
    best, worst = declared or (0.0, 1.0)
    if best == worst:
        raise InputError(f"index_best and index_worst are both {best:g}. Give the two ends of the scale.")

    def on_the_scale(cell: object) -> tuple[object, float]:
        """85% is 85 on a scale to 100, and 0.85 on one to 1."""
        return (cell, 1.0) if (shown := per_cent(cell)) is None else (shown, max(best, worst) / 100)

    index = (table.numbers("health_index", default, on_the_scale) - best) / (worst - best)
    what = f"{{}} is outside the range from {best:g} (best) to {worst:g} (worst)"
    table.refuse(
        (index < 0) | (index > 1), "health_index", what, "Correct it, or the scale.", DECLARE, code="index-range"
    )
    return index + 0.0  # no negative zero


def in_years(table: Table, name: str, default: float | None) -> FloatArray:
    return table.amounts(name, default) / PER_YEAR[unit_named(table.fields[name].unit) or "years"]
