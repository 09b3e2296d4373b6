"""Lab sheets to the latest known state of each unit."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray, FloatArray
from bayestx.condition.health_index import GASES
from bayestx.errors import InputError
from bayestx.records import clues, vocabulary
from bayestx.records.health_columns import DECLARE, IndexRange, declared_index, in_years
from bayestx.records.lab_layout import has_a_row_for_each_gas, measures_of, set_aside_other_compartments
from bayestx.records.lab_samples import ask_about_rejected_samples, drop_samples_of_zeros
from bayestx.records.unit_names import ask_about_local_names, ask_about_second_part, join_places
from bayestx.results.inputs import Account
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text
from bayestx.tables.headers import header_readings, meaning_of, plain, spaced
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.reader import Source, files_of, read_table
from bayestx.tables.reading import Guess, Reading
from bayestx.tables.table import Table

_TO_PPM = dict.fromkeys(["", "ppm", "ppmv", "ppmvv", "μll", "ull", "mgkg", "mgl", "μgg"], 1.0) | dict.fromkeys(
    ["ppb", "μgkg", "ugkg", "μgl", "ugl", "nll"], 1e-3
)
_NOT_DETECTED = {"nd", "notdetected", "nondetect", "bdl", "bld", "lod", "loq", "dl", "trace"}
_CONVERT = (
    "Convert the values to ppm in the oil (1 % by volume is 10,000 ppm), and write ppm as their unit. A share of the "
    "gas space or of all gases cannot be converted: ask the lab for ppm."
)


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


def _stated_unit(unit: str) -> str:
    return "" if plain(unit) in vocabulary.CONDITION_COLUMNS.keys() - {"ppm"} else unit  # as in "Hydrogen (H2)"


def _amounts(table: Table, name: str) -> FloatArray:
    values = table.numbers(name, np.nan, special=_lab_value)
    remedy = 'Correct it; write "ND" for not detected, or leave it empty for not measured.'
    table.refuse(values < 0, name, "a concentration of {} is negative", remedy)
    return values


def _ask_if_ppb(table: Table, furans: FloatArray, unstated: BoolArray | bool) -> None:
    """Paper at the end of its life gives a few ppm. Labs that report in ppb give whole numbers, mostly far above."""
    values = furans[table.kept & unstated & (furans > 0)]
    whole = len(values) > 2 and (values % 1 == 0).all()
    if len(values) and (values.max() > 15 or np.median(values) > 6 or (whole and values.max() >= 5)):
        table.ask(
            f"{table.source}: the furans reach {values.max():g} and have no unit, which looks like ppb. If so: "
            '--measured-in furans=ppb, or measured_in = { furans = "ppb" } in a study. If they are ppm, say that.',
            Guess("measured_in", "furans", "ppb", f"they reach {values.max():g}; or else ppm"),
        )


def _factor(unit: str) -> float:
    return np.nan if "%" in unit else _TO_PPM.get(plain(unit), np.nan)


def _columns_of_units(table: Table, names: list[str]) -> dict[str, Column]:
    """For each measurement, the column such as "Furan units" that gives its unit row by row."""
    columns = {}
    for column in table.unexplained():
        units = [text for text in column.tally(table.kept) if text] if clues.has_few_words(column) else []
        if not any(unit == "%" or (plain(unit) and plain(unit) in _TO_PPM) for unit in units):
            continue
        subject = re.sub(r"\b(units?|uom|of|measure\w*|in)\b", "", spaced(column.header)).strip()
        meaning = meaning_of(subject, vocabulary.CONDITION_COLUMNS)[0]
        if meaning in names:
            columns[meaning] = column
        elif subject in ("gas", "gases", "dga"):
            columns = {name: column for name in names if name != "furans"} | columns
        elif not subject and len(names) == 1:
            columns[names[0]] = column
        elif not subject and any(_factor(unit) != 1 for unit in units):
            table.ask(
                f'{table.source}: column "{column.header}" gives units, but not of what. Rename it for its '
                'measurement, as in "Furans unit", "H2 unit" or, for all gases, "Gas unit". If it is about something '
                f'else: --ignore "{column.header}".'
            )
    return columns


def _concentration(table: Table, name: str, units: Column | None) -> FloatArray:
    column = table.fields[name]
    stated = _stated_unit(column.unit)
    declared = any(table.column_named(given) is column for given in table.reading.measured_in)
    if np.isnan(_factor(stated)) or ("%" in column.header and not declared):
        raise InputError(
            f'{table.source}, column "{column.header}": its unit is not known here. {_CONVERT} If they are ppm '
            f'already: --measured-in {name}=ppm, or measured_in = {{ {name} = "ppm" }} in a study.'
        )
    values, factors = _amounts(table, name), np.full(len(table.rows), _factor(stated))
    unstated = np.full(len(values), not stated)
    if units:
        table.use(field := f"unit of {name}", units)
        given = units.where(lambda cell: cell is not None) & ~np.isnan(values)
        own = np.array([_factor(as_text(cell)) for cell in units.cells])[units.codes]
        table.refuse(given & np.isnan(own), field, 'the unit "{}" is not known here', _CONVERT)
        clash = f'"{{}}", but "{column.header}" is in {stated}'
        table.refuse(given & ~unstated & (own != factors), field, clash, "Correct one of the two.")
        factors, unstated = np.where(given, own, factors), unstated & ~given
    if name == "furans":
        _ask_if_ppb(table, values, unstated)
    return values * factors


def _from_rows(table: Table) -> dict[str, FloatArray]:
    """A row's unit stands in its own column, beside the gas's name, or in the header of the results."""
    measures, gas = measures_of(table), table.fields["parameter"]
    units = np.array([_stated_unit(header_readings(as_text(cell))[0][1]) for cell in gas.cells], dtype=object)[
        gas.codes
    ]
    if "result_unit" in table:
        stated = table.text("result_unit", required=False)
        units = np.where(stated == "", units, stated)
    header = table.fields["result"]
    units[units == ""] = "ppm" if plain(header.header) == "ppm" else header.unit
    for name, unit in table.reading.measured_in.items():
        units[(measures == name) & (units == "")] = unit
    factors = np.array([_factor(unit) for unit in units])
    table.refuse(np.isnan(factors), None, lambda row: f'the unit "{units[row]}" is not known here', _CONVERT)
    values = _amounts(table, "result")
    _ask_if_ppb(table, values, (measures == "furans") & (units == ""))
    return {name: np.where(measures == name, values * factors, np.nan) for name in pd.unique(measures[table.kept])}


def _measurements(table: Table, declared: IndexRange | None) -> dict[str, FloatArray]:
    if declared:
        table.require("health_index")
        return {"health_index": declared_index(table, declared, np.nan)}
    refuse_misspelt(table, ["furans", "load_factor"])
    names = [name for name in (*GASES, "tdcg", "furans") if name in table]
    units = _columns_of_units(table, names)
    measured = {name: _concentration(table, name, units.get(name)) for name in names}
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


def _ask_about_names(table: Table) -> None:
    """Samples of a whole fleet must not pass for those of one unit."""
    for column in table.unexplained() if table.lacks("unit") else ():
        names = column.tally(table.kept)
        named_so = clues.says(clues.NAME, column.header)
        like_ids = all(re.fullmatch(r"[^\W\d][\w /-]{0,20}\d\w{0,3}", name) for name in names)
        if len(names) > 1 and "" not in names and (named_so or like_ids):
            table.ask(
                f'{table.source}: does column "{column.header}" name the units? If so: '
                f'--column "unit={column.header}". '
                "If all samples are of one unit: --column unit=.",
                Guess("columns", "unit", column.header, "it looks like names"),
            )
            table.stop_if_asked()


def read_condition(data: Source, reading: Reading | None = None, declared: IndexRange | None = None) -> Condition:
    """With several samples of a unit, each measurement takes its latest value; with no dates, its worst."""
    table = read_table(data, vocabulary.CONDITION_COLUMNS, reading)
    table.reading.refuse_log_settings()
    by_gas = not declared and has_a_row_for_each_gas(table)
    set_aside_other_compartments(table)
    ask_about_rejected_samples(table)
    join_places(table)
    ask_about_local_names(table)
    measured = _from_rows(table) if by_gas else _measurements(table, declared)
    rows = pd.DataFrame(measured, index=range(len(table.rows)))
    table.set_aside(rows.isna().all(axis=1).to_numpy(), "no measurement")
    if "unit" in table:
        rows["unit"] = table.text("unit")
    elif "date" in table or by_gas:
        _ask_about_names(table)
        rows["unit"] = next((path.stem for path in files_of(data)), "unit")
        table.notes.append(f"{table.source} has dates and no unit column, so its rows are samples of one unit.")
    else:
        rows["unit"] = [table.row_name(row) for row in range(len(table.rows))]
    if "date" in table:
        rows["sampled"] = table.dates("date")
        rows = drop_samples_of_zeros(table, rows, by_gas)
    sample = [name for name in ("unit", "sampled") if name in rows]
    if "unit" in table and "date" in table:
        gas = table.fields["parameter"].codes if by_gas else 0
        ask_about_second_part(table, rows[sample].assign(gas=gas))
    table.finish()
    table.note_unused()
    rows = _worst(rows[table.kept], sample).reset_index() if by_gas else rows[table.kept]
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
