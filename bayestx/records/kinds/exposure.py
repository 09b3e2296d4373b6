"""Failures against health index."""

from __future__ import annotations

from dataclasses import dataclass

from bayestx.bands import FloatArray, IntArray
from bayestx.records.kinds.health_columns import IndexRange, declared_index, in_years
from bayestx.tables.table import Table


@dataclass(frozen=True)
class Exposure:
    """Unit-years spent at each health index, and the failures in them."""

    index: FloatArray
    years: FloatArray
    count: FloatArray

    def take(self, rows: IntArray) -> Exposure:
        return Exposure(self.index[rows], self.years[rows], self.count[rows])

    @property
    def failures(self) -> int:
        return int(self.count.sum())


def read_exposure(table: Table, declared: IndexRange | None) -> Exposure:
    table.require("health_index", "exposure")
    if "count" not in table and "event" in table:
        table.fields["count"] = table.fields.pop("event")
    if "count" not in table:
        table.require("failures")
    index = declared_index(table, declared, None)
    years, count = in_years(table, "exposure", None), table.counts("count")
    table.refuse((years == 0) & (count > 0), "exposure", "failures with no exposure", "Give the unit-years observed.")
    table.set_aside(years == 0, "no exposure")
    return Exposure(index, years, count)
