"""Lab sheets to the latest known state of each unit, matched with the units of a register."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray, FloatArray
from bayestx.condition.gas_limits import FAULT_GASES
from bayestx.condition.health_index import GASES
from bayestx.records.fleet.register import Register, read_register
from bayestx.records.kinds.health_columns import DECLARE, IndexRange, declared_index, in_years
from bayestx.records.lab.concentrations import columns_of_units, concentration, from_rows, gas_cells
from bayestx.records.lab.gas_names import STATUS_GASES, ask_about_misspelt_gases, find_gases, has_a_row_for_each_gas
from bayestx.records.lab.identity import find_dates, find_units, unit_of_each_row
from bayestx.records.lab.liquids import MINERAL, liquids_in
from bayestx.records.lab.samples import (
    ask_about_other_oil,
    ask_about_rejected_samples,
    drop_samples_of_zeros,
    names_other_oil,
    set_aside_other_compartments,
)
from bayestx.records.lexicon import vocabulary
from bayestx.records.unit_names import ask_about_local_names, ask_about_second_part, join_places, unit_keys
from bayestx.results.inputs import Account
from bayestx.tables import dates
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.reader import Source, read_table
from bayestx.tables.reading import Reading
from bayestx.tables.table import Table
from bayestx.units import DAYS_PER_YEAR
from bayestx.words import counted, listed

_SAME_AGE = 2.0  # years


@dataclass(frozen=True)
class Condition:
    """The latest known state of each unit."""

    units: pd.DataFrame  # one row a unit: samples, sampled, and whichever measurements there are
    account: Account
    gases: pd.DataFrame | None = None  # one row a sample; see `_samples_of_gases`
    not_tanks: Sequence[str] = ()  # units whose oil is a tap changer's, or other equipment's
    retired: Sequence[str] = ()  # by the register
    unsampled: int = 0  # the register's units in service that the sheet lacks
    liquids: Mapping[str, str] = field(default_factory=dict)  # by unit, where the records say what it holds

    @property
    def other_liquids(self) -> dict[str, str]:
        return {unit: liquid for unit, liquid in self.liquids.items() if liquid != MINERAL}


def _measurements(table: Table, declared: IndexRange | None) -> dict[str, FloatArray]:
    if declared:
        table.require("health_index")
        return {"health_index": declared_index(table, declared, np.nan)}
    refuse_misspelt(table, ["furans", "load_factor"])
    names = [name for name in (*GASES, "tdcg", "furans") if name in table]
    units = columns_of_units(table, names)
    measured = {name: concentration(table, name, units.get(name)) for name in names}
    if "age" in table:
        measured["age"] = in_years(table, "age", np.nan)
        table.refuse(measured["age"] > 150, "age", "{} is not an age in years", "Give years since commissioning.")
    if "load_factor" in table:
        measured["load_factor"] = score = table.amounts("load_factor", np.nan)
        meaning = "The load factor is a score from 4 (always under 0.6 per unit) to 0 (always over 1.5 per unit)."
        table.refuse(
            (score > 4) | table.fields["load_factor"].in_per_cent(),
            "load_factor",
            "{} looks like per cent or amperes",
            meaning,
        )
        if np.nanmax(score, initial=0) <= 1.5 and np.isfinite(score).any():
            table.note(f"every load factor reads as heavy overload. Is it a load? {meaning}")
    if index_column := table.fields.pop("health_index", None):
        if not measured:
            table.stop("index-scale", "indices run either way.", DECLARE, at=table.place(column=index_column))
        table.note(f'its own column "{index_column.header}" is not used unless its scale is known.', DECLARE)
    if not measured:
        table.require("tdcg")
    return measured


def _dated(table: Table, rows: pd.DataFrame, cells: pd.DataFrame, by_gas: bool) -> pd.DataFrame:
    """The rows with their dates. A sample of zeros loses its values, there and in `cells`."""
    before = rows.assign(sampled=table.dates("date"))
    rows = drop_samples_of_zeros(table, before, by_gas)
    cells.loc[(before.notna() & rows.isna()).any(axis=1)] = np.nan
    if "unit" in table:
        gas = table.fields["parameter"].codes if by_gas else 0
        ask_about_second_part(table, rows[["unit", "sampled"]].assign(gas=gas))
    return rows


def _sample_keys(rows: pd.DataFrame) -> list[str]:
    return [name for name in ("unit", "sampled") if name in rows]


def _samples_of_gases(table: Table, rows: pd.DataFrame, cells: pd.DataFrame, bad: BoolArray) -> pd.DataFrame | None:
    """One row for each unit and date, with the worst of its values. None if no sample has a single gas.

    A sample that is `unread`, such as one with only the total of its gases, stays as a row with every gas missing.
    A `bad` row that was skipped may have held anything, and one with no date may have been the latest.
    """
    skipped = bad & rows["unit"].isin(rows["unit"][table.kept]).to_numpy()
    cells.loc[skipped] = np.nan
    cells["unit"], cells["unread"] = rows["unit"], skipped | (rows["tdcg"].notna() if "tdcg" in rows else False)
    if "sampled" in rows:
        cells["sampled"] = rows["sampled"].fillna(rows["sampled"].max() + 2)
    samples = cells[table.kept | skipped].groupby(_sample_keys(rows)).max().reset_index()
    samples["o2_n2"] = samples["o2_n2"].fillna(samples["o2"] / samples["n2"].where(samples["n2"] > 0))
    has_gases = samples[list(FAULT_GASES)].notna().any(axis=1)
    return samples[has_gases | samples["unread"]] if has_gases.any() else None


def _latest_state(table: Table, samples: pd.DataFrame) -> pd.DataFrame:
    """One row a unit, from one row a sample."""
    if "tdcg" in samples and (gases := [gas for gas in GASES if gas in samples]):
        samples = samples.assign(tdcg=samples["tdcg"].fillna(samples[gases].sum(axis=1, min_count=len(GASES))))
    counts = samples.groupby("unit", sort=False).size()
    if "sampled" not in samples:
        if (counts > 1).any():
            table.notes.append(f"{table.source} has several samples a unit and no dates, so the worst values are used.")
        return _worst(samples, ["unit"]).assign(samples=counts)
    # Of two samples at one moment the worse counts, so that the order of rows does not matter.
    units = _worst(samples, ["unit", "sampled"]).sort_index().reset_index().groupby("unit").last().loc[counts.index]
    return units.assign(sampled=[dates.to_text(day) for day in units["sampled"]], samples=counts)


def read_condition(data: Source, reading: Reading | None = None, declared: IndexRange | None = None) -> Condition:
    """With several samples of a unit, each measurement takes its latest value; with no dates, its worst."""
    table = read_table(data, vocabulary.CONDITION_COLUMNS, reading)
    table.reading.refuse_log_settings()
    find_gases(table)
    by_gas = not declared and has_a_row_for_each_gas(table)
    find_dates(table)
    find_units(table, by_gas)
    tanks = set_aside_other_compartments(table)
    ask_about_rejected_samples(table)
    join_places(table)
    ask_about_other_oil(table)
    liquids = liquids_in(table, ask=True)
    if not (by_gas or declared):
        ask_about_misspelt_gases(table)
    ask_about_local_names(table)

    offered = table.kept.copy()
    measured = from_rows(table) if by_gas else _measurements(table, declared)
    cells = gas_cells(table, measured, by_gas)
    rows = pd.DataFrame(measured, index=range(len(table.rows))).drop(columns=list(STATUS_GASES), errors="ignore")
    scored = rows.notna().any(axis=1).to_numpy()
    table.set_aside(~scored & cells.isna().all(axis=1).to_numpy(), "no measurement")
    rows["unit"] = unit_of_each_row(table, data, by_gas)
    rows = _dated(table, rows, cells, by_gas) if "date" in table else rows
    unscored = ~rows["unit"].isin(rows["unit"][table.kept & scored]).to_numpy()
    table.set_aside(unscored, "its unit has nothing that the index uses", note=True)
    table.finish()
    table.note_unused()

    gases = _samples_of_gases(table, rows, cells, offered & table.in_trouble)
    soon = dates.to_days(dt.date.today()) + 2
    if "date" in table and (ahead := table.kept & (rows["sampled"].to_numpy() > soon)).any():
        table.note("the date is in the future, so it counts as the latest. Check it.", at=table.places(ahead, 5))
    # A unit may have been refilled, so the latest sample that names a liquid decides.
    named = rows.assign(liquid=liquids)[table.kept & (liquids != "")].sort_values(_sample_keys(rows), kind="stable")
    rows = rows[table.kept & scored]
    units = _latest_state(table, _worst(rows, _sample_keys(rows)).reset_index() if by_gas else rows)
    not_tanks = [name for name in units.index if not tanks or ("unit" in table and names_other_oil(str(name)))]
    return Condition(units, table.account(), gases, not_tanks, liquids=dict(named[["unit", "liquid"]].to_numpy()))


def _worst(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rule = {name: "min" if name == "load_factor" else "max" for name in rows.columns if name not in keys}
    return rows.groupby(keys, sort=False).agg(rule)


def read_register_alone(source: Source, reading: Reading, today: float) -> tuple[Register, Account]:
    table = read_table(source, vocabulary.REGISTER_COLUMNS, reading)
    table.reading.refuse_log_settings()
    join_places(table)
    register = read_register(table, -np.inf, today)
    table.finish()
    table.note_unused()
    return register, table.account()


def _under_its_names(condition: Condition, register: Register) -> Condition:
    """A lab may know a unit by its serial number, or spell its name in another way."""
    names = condition.units.index.to_numpy(dtype=object)
    rows = register.rows_named(names)
    other = (rows >= 0) & ~unit_keys(names).isin(register.keys) & ~pd.Index(rows).duplicated(keep=False)
    new = dict(zip(names[other], register.names[rows[other]], strict=True))
    return replace(
        condition,
        units=condition.units.rename(index=new),
        gases=condition.gases if condition.gases is None or not new else condition.gases.replace({"unit": new}),
        not_tanks=[new.get(name, name) for name in condition.not_tanks],
        liquids={new.get(name, name): liquid for name, liquid in condition.liquids.items()},
    )


def with_register(condition: Condition, register: Register, today: float) -> Condition:
    """Each unit's age is the register's, at its latest sample or else today."""
    condition = _under_its_names(condition, register)
    units, source, usable = condition.units, condition.account.source, np.flatnonzero(register.usable)
    place = register.keys[usable].get_indexer(unit_keys(units.index.to_numpy(dtype=object)))
    born = np.where(place < 0, np.nan, register.commissioned[usable[place]])
    retired = np.where(place < 0, np.nan, register.retired[usable[place]])
    day = np.full(len(units), today)
    if "sampled" in units:
        day = np.array([dates.to_days(dt.date.fromisoformat(text)) for text in units["sampled"]])
    age, stated = (day - born) / DAYS_PER_YEAR, units.reindex(columns=["age"])["age"].to_numpy(dtype=float)
    sampled_since = (day > retired + 31) & ("sampled" in units)
    doubts = {
        "not in the register, so the age there is not used. Check the names": place < 0,
        "last sampled long before the register's commissioning date, so that date is not used": age < -1,
        "the sheet's age differs from the register's, which is used": (np.abs(age - stated) > _SAME_AGE) & (age >= -1),
        "sampled after the register's retirement date, and so taken to be in service": sampled_since,
    }
    notes = [f"{source}, {listed(units.index[rows], 5)}: {text}." for text, rows in doubts.items() if rows.any()]
    unsampled = np.setdiff1d(
        usable[((register.retired > today) & ~register.undated)[usable]], usable[place[place >= 0]]
    )
    if len(unsampled):
        count, names = counted(len(unsampled), "unit"), listed(register.names[unsampled].tolist(), 3)
        notes.append(f"{source} has no sample of {count} in service ({names}), whose condition is unknown.")
    gone = list(units.index[(retired <= max(today, day.max())) & ~sampled_since])
    units = units.assign(age=np.where(age >= -1, age.clip(0), stated))
    account = replace(condition.account, notes=[*condition.account.notes, *notes])
    in_register = zip(units.index[place >= 0], register.liquids[usable[place[place >= 0]]], strict=True)
    liquids = {unit: liquid for unit, liquid in in_register if liquid} | dict(condition.liquids)
    return replace(condition, units=units, account=account, unsampled=len(unsampled), retired=gone, liquids=liquids)
