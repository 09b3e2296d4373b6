"""A table to the groups of records that are fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray, IntArray
from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.records.exposure import Exposure, read_exposure
from bayestx.records.health_columns import IndexRange
from bayestx.records.histories import Histories, looks_like_histories, read_events, to_histories
from bayestx.records.lifetimes import Lifetimes, read_lifetimes
from bayestx.results.inputs import Account
from bayestx.tables.reader import Source, read_table
from bayestx.tables.table import Reading, Table
from bayestx.units import unit_named

Kind = Literal["lifetimes", "histories", "exposure"]
Records = Lifetimes | Histories | Exposure


@dataclass(frozen=True)
class Group:
    labels: tuple[str, ...]
    records: Records

    @property
    def name(self) -> str:
        return " / ".join(self.labels) or "all"


@dataclass
class Dataset:
    groups: list[Group]
    kind: Kind  # how the records are best described, which chooses the default model
    accounts: list[Account]
    time_unit: str | None = None
    today: float | None = None  # the end of the records, in days since 1970
    notes: list[str] = field(default_factory=list)


def group_codes(table: Table, by: Sequence[str]) -> tuple[IntArray, list[tuple[str, ...]]]:
    """The group of each row, and each group's labels in order of appearance."""
    if not by:
        return np.zeros(len(table.rows), dtype=np.int64), [()]
    codes, labels = pd.MultiIndex.from_arrays([table.text(f"by {name}") for name in by]).factorize()
    return codes, list(labels)


def split(codes: IntArray, kept: BoolArray) -> dict[int, IntArray]:
    """The kept rows of each group."""
    rows = np.flatnonzero(kept)
    rows = rows[np.argsort(codes[rows], kind="stable")]
    return {int(codes[part[0]]): part for part in np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1) if len(part)}


def _time_unit(table: Table, declared: str | None) -> str | None:
    columns = [table.fields[name] for name in ("time", "entry", "lower", "upper") if name in table]
    stated = {unit for column in columns if (unit := unit_named(column.unit))}
    if len(stated | {declared} - {None}) > 1:
        raise InputError(
            f"{table.source}: its headers give times in {' and '.join(sorted(stated))}"
            f"{f', but time_unit is {declared}' if declared else ''}. Use one unit throughout."
        )
    return declared or next(iter(stated), None)


def read_dataset(
    data: Source,
    reading: Reading | None = None,
    by: Sequence[str] = (),
    *,
    kind: Kind | None = None,
    causes: bool = False,
    time_unit: str | None = None,
    index_range: IndexRange | None = None,
) -> Dataset:
    """Read lifetimes, histories or exposure. Without `kind` the columns decide."""
    table = read_table(data, vocabulary.EVENT_COLUMNS, reading, by)
    if kind == "exposure" or ("exposure" in table and "health_index" in table and "time" not in table):
        kind = "exposure"
    else:
        table.fields = {name: c for name, c in table.fields.items() if name not in ("exposure", "health_index")}
        kind = "histories" if kind == "histories" or looks_like_histories(table) else "lifetimes"
    codes, labels = group_codes(table, by)
    if kind != "histories" and any(table.fields[f"by {name}"] is table.fields.get("unit") for name in by):
        del table.fields["unit"]  # a column such as "equipment" names the groups here, not single units

    if kind == "histories":
        unit, time, event = read_events(table, codes)
        table.finish()
        table.note_unused()
        parts = split(codes, table.kept).items()
        groups = [Group(labels[code], to_histories(unit[rows], time[rows], event[rows])) for code, rows in parts]
    else:
        records = read_exposure(table, index_range) if kind == "exposure" else read_lifetimes(table, causes)
        table.finish()
        groups = [Group(labels[code], records.take(rows)) for code, rows in split(codes, table.kept).items()]
        if kind == "lifetimes" and "unit" in table and not table.unused():
            units = pd.DataFrame({"group": codes, "unit": table.fields["unit"].codes})[table.kept]
            if units.duplicated().any():
                table.notes.append(
                    f"{table.source}: some units have several rows, and each was taken as a life that began new. "
                    "If they are repairs of the same unit, choose the model power-law."
                )
    unit_of_time = "years" if kind == "exposure" else _time_unit(table, time_unit)
    return Dataset(groups, kind, [table.account()], unit_of_time, notes=table.notes)
