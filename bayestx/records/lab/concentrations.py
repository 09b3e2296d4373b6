"""A laboratory's cells to ppm, and to the single gases of each sample."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray
from bayestx.condition.gas_limits import FAULT_GASES
from bayestx.errors import InputError
from bayestx.questions import Blank, continued, remedy
from bayestx.records.lab.gas_names import STATUS_GASES, gas_named, measures_of
from bayestx.records.lexicon import clues, vocabulary
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import header_readings, meaning_of, plain, spaced
from bayestx.tables.headers import vocabulary as vocabulary_of
from bayestx.tables.numbers import is_missing, per_cent
from bayestx.tables.table import MOST_ASKED, Table
from bayestx.tables.words import stated_meanings

_TO_PPM = dict.fromkeys(["", "ppm", "ppmv", "ppmvv", "μll", "ull", "mgkg", "mgl", "μgg"], 1.0) | dict.fromkeys(
    ["ppb", "μgkg", "ugkg", "μgl", "ugl", "nll"], 1e-3
)
NOT_DETECTED, NOT_MEASURED = "not detected", "not measured"
_WORDS = vocabulary_of(
    **{
        NOT_DETECTED: "nd,nondetect,non-detected,none detected,nothing detected,undetected,undetectable,not found,nil,"
        "zero,absent,neg,negative,trace,traces,tr,bdl,bld,brl,bql,lod,loq,dl,mdl,rl,below detection,"
        "below detection limit,below limit,nn,nicht nachweisbar,no detectado,non détecté,未检出",
        NOT_MEASURED: "nm,nt,not tested,not analysed,not analyzed,not sampled,not run,no test,no data,no result,未测",
    }
)
_CONVERT = (
    "Convert the values to ppm in the oil (1 % by volume is 10,000 ppm), and write ppm as their unit. A share of the "
    "gas space or of all gases cannot be converted: ask the lab for ppm."
)


_PER_CENT = re.compile(r"(vol\.? ?-?)?% ?(v/v|vol\.?|v)?", re.I)

_OF_THE_AIR = ("o2", "n2", "o2_n2")
_ALL = (*FAULT_GASES, *_OF_THE_AIR)


def _lab_value(cell: Any) -> tuple[Any, float]:
    """A cell such as "<1" is half its limit, and ">5000" is its limit. One that shows per cent is that number."""
    if (shown := per_cent(cell)) is not None:
        return shown, 1.0
    limit = re.fullmatch(r"([<>≤≥])=?\s*(.+)", cell) if isinstance(cell, str) else None
    return (limit[2], 0.5 if limit[1] in "<≤" else 1.0) if limit else (cell, 1.0)


def _without_words(table: Table, column: Column) -> Column:
    """Not detected is 0, and not measured is empty."""
    known = _WORDS | stated_meanings(table, _WORDS)
    values = {NOT_DETECTED: 0.0, NOT_MEASURED: None}
    cells = [values.get(known.get(word_key(cell), ""), cell) if type(cell) is str else cell for cell in column.cells]
    return replace(column, cells=cells)


def _stated_unit(unit: str) -> str:
    return "" if plain(unit) in vocabulary.CONDITION_COLUMNS.keys() - {"ppm"} else unit  # as in "Hydrogen (H2)"


def _amounts(table: Table, name: str) -> FloatArray:
    column = table.fields[name]
    table.fields[name] = bare = _without_words(table, column)
    words = bare.where(lambda cell: type(cell) is str and not is_missing(cell) and not re.search(r"\d|^>", cell))
    for word in list(column.tally(words & table.kept))[:MOST_ASKED]:
        answer = remedy("Or say what it means", values={word: Blank("MEANING", (NOT_DETECTED, NOT_MEASURED))})
        table.refuse(column.holds(word), name, '"{}" is not a number', "Correct it.", answer, code="lab-word")
    values = table.numbers(name, np.nan, special=_lab_value)
    table.fields[name] = column
    advice = 'Correct it; write "ND" for not detected, or leave it empty for not measured.'
    table.refuse(values < 0, name, "a concentration of {} is negative", advice)
    return values


def _ask_if_ppb(table: Table, furans: FloatArray, unstated: BoolArray | bool) -> None:
    """Paper at the end of its life gives a few ppm. Labs that report in ppb give whole numbers, mostly far above."""
    values = furans[table.kept & unstated & (furans > 0)]
    whole = len(values) > 2 and (values % 1 == 0).all()
    if len(values) and (values.max() > 15 or np.median(values) > 6 or (whole and values.max() >= 5)):
        text = f"the furans reach {values.max():g} and have no unit, which looks like ppb."
        ppb = remedy("If so", measured_in={"furans": "ppb"})
        ppm = remedy("If they are ppm", measured_in={"furans": "ppm"})
        table.ask("furans-unit", text, ppb, ppm, why=f"they reach {values.max():g}; or else ppm")


def _factor(unit: str) -> float:
    return np.nan if "%" in unit else _TO_PPM.get(plain(unit), np.nan)


def columns_of_units(table: Table, names: list[str]) -> dict[str, Column]:
    """For each measurement, the column such as "Furan units" that gives its unit row by row."""
    columns = {}
    for column in table.unexplained():
        units = [text for text in column.tally(table.kept) if text] if clues.has_few_words(column) else []
        if not any(_PER_CENT.fullmatch(unit) or (plain(unit) and plain(unit) in _TO_PPM) for unit in units):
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
            text = f'column "{column.header}" gives units, but not of what. Rename it for its measurement, as in '
            text += '"Furans unit", "H2 unit" or, for all gases, "Gas unit".'
            table.ask("units-of-what", text, table.ignoring("If it is about something else", column.header))
    return columns


def concentration(table: Table, name: str, units: Column | None) -> FloatArray:
    column = table.fields[name]
    stated = _stated_unit(column.unit)
    declared = any(table.column_named(given) is column for given in table.reading.measured_in)
    if np.isnan(_factor(stated)) or ("%" in column.header and not declared):
        answer = remedy("If they are ppm already", measured_in={name: "ppm"})
        table.stop("gas-unit", f"its unit is not known here. {_CONVERT}", answer, at=table.place(column=column))
    values, factors = _amounts(table, name), np.full(len(table.rows), _factor(stated))
    unstated = np.full(len(values), not stated)
    if name in _OF_THE_AIR:
        factors[column.in_per_cent()] = 0.01 if name == "o2_n2" else 1e4
    else:
        table.refuse(column.in_per_cent(), name, "this value is in per cent", _CONVERT)
    if units:
        table.use(field := f"unit of {name}", units)
        given = units.filled() & ~np.isnan(values)
        own = np.array([_factor(as_text(cell)) for cell in units.cells])[units.codes]
        table.refuse(given & np.isnan(own), field, 'the unit "{}" is not known here', _CONVERT)
        clash = f'"{{}}", but "{column.header}" is in {stated}'
        table.refuse(given & ~unstated & (own != factors), field, clash, "Correct one of the two.")
        factors, unstated = np.where(given, own, factors), unstated & ~given
    if name == "furans":
        _ask_if_ppb(table, values, unstated)
    return values * factors


def _units_of_rows(table: Table, measures: NDArray[np.object_]) -> NDArray[np.object_]:
    """A row's unit stands in its own column, beside the gas's name, or in the header of the results."""
    gas, result = table.fields["parameter"], table.fields["result"]
    beside_names = [_stated_unit(header_readings(as_text(cell))[0][1]) for cell in gas.cells]
    units = np.array(beside_names, dtype=object)[gas.codes]
    if "result_unit" in table:
        stated = table.text("result_unit", required=False)
        units = np.where(stated == "", units, stated)
    units[units == ""] = "ppm" if plain(result.header) == "ppm" else result.unit
    for name, unit in table.reading.measured_in.items():
        units[(measures == name) & (units == "")] = unit
    units[result.in_per_cent()] = "%"
    return units


def from_rows(table: Table) -> dict[str, FloatArray]:
    """For a sheet with one result to a row: each gas in ppm, and NaN in the rows of other gases."""
    measures, trial = measures_of(table), table.on_trial()
    units, values = _units_of_rows(table, measures), _amounts(trial, "result")
    codes, distinct = pd.factorize(units)
    factors = np.array([_factor(unit) for unit in distinct])[codes]
    factors[np.isin(measures, ("o2", "n2")) & (units == "%")] = 1e4
    unreadable = np.isin(measures, STATUS_GASES) & (np.isnan(factors) | ~trial.kept)
    table.set_aside(unreadable, "an O2, N2 or CO2 that cannot be read as ppm", note=True)
    table.refuse(np.isnan(factors), None, lambda row: f'the unit "{units[row]}" is not known here', _CONVERT)
    if (table.kept & ~trial.kept).any():
        _amounts(table, "result")  # which names the bad cells that are left
    _ask_if_ppb(table, values, (measures == "furans") & (units == ""))
    return {name: np.where(measures == name, values * factors, np.nan) for name in pd.unique(measures[table.kept])}


def _find_status_gases(table: Table) -> None:
    for name in filter(table.lacks, STATUS_GASES):
        named = [c for c in table.unexplained() if gas_named(c.header) == name]
        if len(named) == 1:
            column = table.fields[name] = named[0]
            stated = [unit for given, unit in table.reading.measured_in.items() if table.column_named(given) is column]
            column.unit = stated[0] if stated else column.unit


def _read_if_possible(table: Table, name: str, names: list[str]) -> FloatArray:
    trial, column = table.on_trial(), table.fields[name]
    in_per_cent = name in ("o2", "n2") and "%" in column.header
    unit_is_a_name = meaning_of(column.unit, vocabulary.STATUS_GAS_COLUMNS)[0]  # as in "Oxygen (O2)"
    if in_per_cent or name == "o2_n2" or unit_is_a_name:
        trial.fields[name] = replace(column, header=column.header.replace("%", "per cent"), unit="")
    try:
        units = None if name in _OF_THE_AIR else columns_of_units(trial, names).get(name)
        values = concentration(trial, name, units) * np.where(in_per_cent & ~column.in_per_cent(), 1e4, 1)
        problems, values = trial.problems + trial.notes, np.where(trial.kept, values, np.nan)
    except InputError as error:
        problems, values = error.notes, np.full(len(table.rows), np.nan)
    table.notes += [continued(problem, "Until then it counts as not measured.") for problem in problems]
    return values


def gas_cells(table: Table, measured: Mapping[str, FloatArray], by_gas: bool) -> pd.DataFrame:
    """For each row. A gas below its detection limit is 0, with that limit in the column "NAME detected from".

    A column that only the gas status reads never stops a run: what cannot be read there counts as not measured.
    """
    if not by_gas:
        _find_status_gases(table)
    cells, present = pd.DataFrame(np.nan, range(len(table.rows)), list(_ALL)), [name for name in _ALL if name in table]
    for name in [name for name in _ALL if name in measured or (name in table and not by_gas)]:
        cells[name] = measured[name] if name in measured else _read_if_possible(table, name, present)
        column = table.fields["result" if by_gas else name]
        signs = np.array([cell[:1] if isinstance(cell, str) else "" for cell in column.cells])[column.codes]
        below, above = np.isin(signs, ("<", "≤")) & cells[name].notna(), signs == ">"
        cells[f"{name} detected from"] = (2 * cells[name]).where(below, cells[name] * 0)
        cells[name] = cells[name].mask(below, 0.0).mask(above, np.nextafter(cells[name], np.inf))
    return cells.reindex(columns=[*_ALL, *(f"{name} detected from" for name in FAULT_GASES)])
