"""Lab sheets to the latest known state of each unit."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray
from bayestx.condition.health_index import GASES
from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.records.health_columns import DECLARE, IndexRange, declared_index, in_years
from bayestx.results.inputs import Account
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.reader import Source, read_table, refuse_misspelt
from bayestx.tables.table import Reading, Table

_TO_PPM = dict.fromkeys(["", "ppm", "ppmv", "ppmvv", "μll", "ull", "mgkg", "mgl", "μgg"], 1.0) | dict.fromkeys(
    ["ppb", "μgkg", "ugkg", "μgl", "ugl", "nll"], 1e-3
)
_NOT_DETECTED = {"nd", "notdetected", "nondetect", "bdl", "bld", "lod", "loq", "dl", "trace"}


@dataclass(frozen=True)
class Condition:
    """The latest known state of each unit."""

    units: pd.DataFrame  # one row a unit: samples, sampled, and whichever measurements there are
    account: Account


def _lab_value(cell: Any) -> tuple[Any, float]:
    """Not detected is 0, "<1" is half its limit, and ">5000" is its limit."""
    if not isinstance(cell, str):
        return cell, 1.0
    if plain(cell) in _NOT_DETECTED:
        return 0.0, 1.0
    limit = re.fullmatch(r"([<>≤≥])=?\s*(.+)", cell)
    return (limit[2], 0.5 if limit[1] in "<≤" else 1.0) if limit else (cell, 1.0)


def _concentration(table: Table, name: str) -> FloatArray:
    column = table.fields[name]
    stated = "" if plain(column.unit) in vocabulary.CONDITION_COLUMNS else column.unit  # as in "Hydrogen (H2)"
    if plain(stated) not in _TO_PPM or "%" in column.header:
        raise InputError(f'{table.source}, column "{column.header}": its unit is not known here. Give ppm or ppb.')
    values = table.numbers(name, np.nan, special=_lab_value)
    remedy = 'Correct it; write "ND" for not detected, or leave it empty for not measured.'
    table.refuse(values < 0, name, "a concentration of {} is negative", remedy)
    return values * _TO_PPM[plain(stated)]


def _measurements(table: Table, declared: IndexRange | None) -> dict[str, FloatArray]:
    if declared:
        table.require("health_index")
        return {"health_index": declared_index(table, declared, np.nan)}
    refuse_misspelt(table, ["furans", "load_factor"])
    measured = {name: _concentration(table, name) for name in (*GASES, "tdcg", "furans") if name in table}
    if "age" in table:
        measured["age"] = in_years(table, "age", np.nan)
        table.refuse(measured["age"] > 150, "age", "{} is not an age in years", "Give years since commissioning.")
    if "load_factor" in table:
        measured["load_factor"] = score = table.amounts("load_factor", np.nan)
        meaning = "The load factor is a score from 4 (always under 0.6 per unit) to 0 (always over 1.5 per unit)."
        table.refuse(score > 4, "load_factor", "{} looks like per cent or amperes", meaning)
        if np.nanmax(score, initial=0) <= 1.5 and np.isfinite(score).any():
            table.notes.append(f"{table.source}: every load factor reads as heavy overload. Is it a load? {meaning}")
    if index_column := table.fields.pop("health_index", None):
        if not measured:
            raise InputError(f'{table.source}, column "{index_column.header}": indices run either way. {DECLARE}')
        table.notes.append(
            f'{table.source}: its own column "{index_column.header}" is not used unless its scale is known. {DECLARE}'
        )
    if not measured:
        table.require("tdcg")
    return measured


def read_condition(data: Source, reading: Reading | None = None, declared: IndexRange | None = None) -> Condition:
    """With several samples of a unit, each measurement takes its latest value; with no dates, its worst."""
    table = read_table(data, vocabulary.CONDITION_COLUMNS, reading)
    measured = _measurements(table, declared)
    table.set_aside(pd.DataFrame(measured).isna().all(axis=1).to_numpy(), "no measurement")
    rows = pd.DataFrame(measured)
    if "unit" in table:
        rows["unit"] = table.text("unit")
    elif "date" in table:
        rows["unit"] = Path(data).stem if isinstance(data, str | Path) else "unit"
        table.notes.append(f"{table.source} has dates and no unit column, so its rows are samples of one unit.")
    else:
        rows["unit"] = [f"row {row}" for row in table.rows]
    if "date" in table:
        rows["sampled"] = table.dates("date")
    table.finish()
    rows = rows[table.kept]
    if "tdcg" in measured and (gases := [gas for gas in GASES if gas in measured]):
        rows["tdcg"] = rows["tdcg"].fillna(rows[gases].sum(axis=1, min_count=len(GASES)))

    samples = rows.groupby("unit", sort=False).size()
    if "date" in table:
        # Of two samples at one moment the worse counts, so that the order of rows does not matter.
        units = _worst(rows, ["unit", "sampled"]).sort_index().reset_index().groupby("unit").last().loc[samples.index]
        units["sampled"] = [dates.to_text(day) for day in units["sampled"]]
    else:
        units = _worst(rows, ["unit"])
        if (samples > 1).any():
            table.notes.append(f"{table.source} has several samples a unit and no dates, so the worst values are used.")
    return Condition(units.assign(samples=samples), table.account())


def _worst(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rule = {name: "min" if name == "load_factor" else "max" for name in rows.columns if name not in keys}
    return rows.groupby(keys, sort=False).agg(rule)
