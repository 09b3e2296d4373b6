"""A table to the groups of records that are fitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, IntArray
from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.records.background import Background, Trait, traits_at, traits_of
from bayestx.records.exposure import Exposure, read_exposure
from bayestx.records.health_columns import IndexRange
from bayestx.records.histories import OVERHAUL, PM, Histories, looks_like_histories, read_events
from bayestx.records.lifetimes import Lifetimes, read_lifetimes
from bayestx.records.statements import Statements
from bayestx.records.unlogged_work import Events, note_on, unlogged_jobs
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
    background: Background = field(default_factory=Background)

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
    by: tuple[str, ...] = ()  # the column of each of a group's labels
    from_log: bool = False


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


def _history_group(
    labels: tuple[str, ...], events: Events, names: NDArray[Any], of_rows: Mapping[str, Trait], work_stated: bool
) -> Group:
    """`of_rows` has a level for each row of the table. Only a column that is the same throughout a unit is a trait."""
    history, _ = Histories.from_events(events.unit, events.time, events.event, np.asarray(names, dtype=object))
    first_row, place = np.unique(events.unit, return_index=True)[1], pd.Index(names).get_indexer(history.unit)
    traits = {
        header: trait.take(first_row[place])
        for header, trait in of_rows.items()
        if (trait.codes == trait.codes[first_row[events.unit[: len(trait.codes)]]]).all()
    }
    return Group(labels, history, Background(traits, work_stated))


def read_dataset(
    data: Source,
    reading: Reading | None = None,
    by: Sequence[str] = (),
    *,
    kind: Kind | None = None,
    causes: bool = False,
    time_unit: str | None = None,
    index_range: IndexRange | None = None,
    statements: Statements | None = None,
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

    statements = statements or Statements()
    if statements.retirements or statements.maintained_until:
        raise InputError("retirements and maintained_until need the dates of a register and a log. Remove them.")
    if statements.maintained_every and kind != "histories":
        raise InputError(
            "maintained_every needs each unit's history, or a register and a log. For lifetimes, give each age since "
            "the part was last made new."
        )
    statements.require_labels(list(dict.fromkeys(label for of_group in labels for label in of_group)))

    if kind == "histories":
        unit, time, event = read_events(table, codes)
        table.finish()
        table.note_unused()
        traits, groups = traits_of(table), []
        for code, rows in split(codes, table.kept).items():
            places, names = pd.factorize(unit[rows], sort=True)
            events, every = Events(places, time[rows], event[rows]), statements.interval_for(labels[code])
            if every:
                jobs = unlogged_jobs(events, np.isin(events.event, (PM, OVERHAUL)), every)
                table.notes.append(note_on(jobs, every, " / ".join(labels[code]) or "all"))
                events = events.joined(jobs)
            groups.append(_history_group(labels[code], events, names, traits_at(traits, rows), every is not None))
    else:
        records = read_exposure(table, index_range) if kind == "exposure" else read_lifetimes(table, causes)
        table.finish()
        traits = traits_of(table)
        groups = [
            Group(labels[code], records.take(rows), Background(traits_at(traits, rows)))
            for code, rows in split(codes, table.kept).items()
        ]
        if kind == "lifetimes" and "unit" in table and not table.unused():
            units = pd.DataFrame({"group": codes, "unit": table.fields["unit"].codes})[table.kept]
            if units.duplicated().any():
                table.notes.append(
                    f"{table.source}: some units have several rows, and each was taken as a life that began new. "
                    "If they are repairs of the same unit, choose the model power-law."
                )
    unit_of_time = "years" if kind == "exposure" else _time_unit(table, time_unit)
    return Dataset(groups, kind, [table.account()], unit_of_time, notes=table.notes, by=tuple(by))
