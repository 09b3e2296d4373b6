"""Every sample's single gases, for the gas status.

A column that only the status reads never stops a run: what cannot be read there counts as not measured, with a note.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray
from bayestx.condition.gas_limits import FAULT_GASES
from bayestx.errors import InputError
from bayestx.questions import continued
from bayestx.records import vocabulary
from bayestx.records.concentrations import columns_of_units, concentration
from bayestx.records.lab_layout import STATUS_GASES
from bayestx.tables.headers import meaning_of
from bayestx.tables.table import Table

_ALL = (*FAULT_GASES, "o2", "n2", "o2_n2")


def _find_status_gases(table: Table) -> None:
    for name in filter(table.lacks, STATUS_GASES):
        named = [c for c in table.unexplained() if meaning_of(c.header, vocabulary.STATUS_GAS_COLUMNS)[0] == name]
        if len(named) == 1:
            column = table.fields[name] = named[0]
            stated = [unit for given, unit in table.reading.measured_in.items() if table.column_named(given) is column]
            column.unit = stated[0] if stated else column.unit


def _read_if_possible(table: Table, name: str, names: list[str]) -> FloatArray:
    trial, column = table.on_trial(), table.fields[name]
    in_per_cent = name in ("o2", "n2") and "%" in column.header
    if (
        in_per_cent or name == "o2_n2" or meaning_of(column.unit, vocabulary.STATUS_GAS_COLUMNS)[0]
    ):  # as in "Oxygen (O2)"
        trial.fields[name] = replace(column, header=column.header.replace("%", "per cent"), unit="")
    try:
        units = None if name in ("o2", "n2", "o2_n2") else columns_of_units(trial, names).get(name)
        values = concentration(trial, name, units) * (1e4 if in_per_cent else 1)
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


def gas_samples(cells: pd.DataFrame, keys: list[str]) -> pd.DataFrame | None:
    """One row for each unit and date, with the worst of its values. None if no sample has a single gas.

    A sample that is `unread`, such as one with only the total of its gases, stays as a row with every gas missing.
    """
    samples = cells.groupby(keys).max().reset_index()
    samples["o2_n2"] = samples["o2_n2"].fillna(samples["o2"] / samples["n2"].where(samples["n2"] > 0))
    has_gases = samples[list(FAULT_GASES)].notna().any(axis=1)
    return samples[has_gases | samples["unread"]] if has_gases.any() else None
