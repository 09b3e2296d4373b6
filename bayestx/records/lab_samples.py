"""Samples that must not stand for the latest state of a unit."""

from __future__ import annotations

import difflib

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray
from bayestx.condition.gas_limits import FAULT_GASES, OF_THE_OIL
from bayestx.condition.health_index import GASES
from bayestx.records import clues, vocabulary
from bayestx.records.lab_layout import names_other_oil
from bayestx.records.order_marks import ask_to_leave_out, is_filled, leaving_out, ticked_rows
from bayestx.records.unit_names import parts_a_name
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import header_readings, signs
from bayestx.tables.reading import mapping
from bayestx.tables.table import Table
from bayestx.words import listed

_VALID = signs(r"^(is |sample )?(valid|accepted|usable)$")
_A_SAMPLE = signs(r"(sample|oil) (from|of)|\w+ (oil )?sample|muestra|probe\b|amostra|echantillon")
_NO_OIL = signs(r"(field|trip|lab|oil) blank|qc standard|gas in oil standard")
_PART_OF_A_BANK = signs(r"^(phase|fase|pole|serial( no| number)?)$|相别")
_OTHER_LIQUID = signs(r"(natural |synthetic )?ester\b|fr3|midel|envirotemp|silicone (oil|fluid)|silicone$")
_OTHER_GAS = signs(r"\w*(ol|rate|limit|ratio)$|prop|nitrog|aceton")


def _is_of_other_oil(text: str) -> bool:
    return clues.says(_NO_OIL, text) or (len(text) < 50 and clues.says(_A_SAMPLE, text) and names_other_oil(text))


def _rejected_rows(table: Table, column: Column) -> BoolArray:
    ticked = ticked_rows(table, column)
    if clues.says(clues.BAD_SAMPLE, column.header):
        return column.where(is_filled) if ticked is None else ticked
    if ticked is not None and clues.says(_VALID, column.header):
        return column.where(lambda cell: word_key(cell) in vocabulary.NO - {""})
    return column.where(lambda cell: type(cell) is str and clues.says(clues.BAD_SAMPLE, cell))


def ask_about_rejected_samples(table: Table) -> None:
    """A lab may reject the sample, or the oil. Only the user knows which."""
    for column in table.unexplained():
        if (rows := table.kept & _rejected_rows(table, column)).any():
            why, keep = "these samples look rejected", "Or keep them if their values hold"
            ask_to_leave_out(table, "rejected-samples", column, rows, "rejected", why, keep)


def ask_about_other_oil(table: Table) -> None:
    """Samples of another phase, another compartment or no oil at all must not pass for later ones of the same tank."""
    for column in table.unexplained():
        header = column.header
        rows = table.kept & column.where(lambda cell: type(cell) is str and _is_of_other_oil(cell))
        if rows.any() and column not in table.selected_by:
            first = int(rows.argmax())
            text = f'column "{header}" says "{column.shown(first)[:60]}" in {table.row_name(first)}.'
            leave = leaving_out(table, "Leave out samples that are not of the main tank's oil", column, rows)
            keep = table.ignoring("Or keep them if they are", header)
            table.ask("other-oil", text, leave, keep, why="these samples do not look like the main tank's")
        elif clues.says(_PART_OF_A_BANK, header) and "unit" in table and parts_a_name(table, column):
            unit = table.fields["unit"]
            text = f'one "{unit.header}" has more than one "{header}".'
            apart = mapping("If those are different tanks", unit=[*unit.headers(), header])
            table.ask(
                "several-tanks", text, apart, table.ignoring("If it is the same oil", header), why="the names repeat"
            )
        elif (rows := table.kept & column.where(_is_other_liquid)).any():
            text = f'"{column.shown(int(rows.argmax()))[:60]}" is no mineral oil. The limits and the triangle are for '
            table.note(f"{text}mineral oil, so have these judged apart.", at=table.places(rows, 5))


def _is_other_liquid(cell: object) -> bool:
    return type(cell) is str and clues.says(_OTHER_LIQUID, cell)


def ask_about_misspelt_gases(table: Table) -> None:
    lacking = {name: gas for gas, name in FAULT_GASES.items() if table.lacks(gas) and gas in OF_THE_OIL}
    for column in table.unexplained():
        name = header_readings(column.header)[-1][0]
        for near in difflib.get_close_matches(name, lacking, 1, 0.75) if not clues.says(_OTHER_GAS, name) else ():
            answers = mapping("If so", **{lacking[near]: column.header}), mapping("If not", **{lacking[near]: ""})
            text = f'is column "{column.header}" the {near}?'
            table.ask("misspelt-gas", text, *answers, why="the header looks misspelt")


def drop_samples_of_zeros(table: Table, rows: pd.DataFrame, by_gas: bool) -> pd.DataFrame:
    """Even degassed oil holds some gas, so nothing but zeros after a real sample stands for "not measured"."""
    gases = [name for name in (*GASES, "tdcg") if name in rows]
    if not gases:
        return rows
    kept = rows[table.kept].sort_values("sampled", kind="stable")
    values = kept.groupby(["unit", "sampled"])[gases].transform("max") if by_gas else kept[gases]
    highest = values.max(axis=1)
    whole = (values.count(axis=1) >= 3) | (values["tdcg"].notna() if "tdcg" in values else False)
    zeros = whole & (highest == 0) & (highest.groupby(kept["unit"]).cummax() > 0)
    empty = zeros.reindex(rows.index, fill_value=False).to_numpy(dtype=bool)
    if not empty.any():
        return rows
    units = listed(list(dict.fromkeys(rows["unit"][empty])))
    text = f"every gas is 0, which is taken as not measured, so the sample before counts ({units})."
    table.note(f"{text} If the oil was changed, delete the unit's earlier samples.", at=table.places(empty))
    rows = rows.copy()
    rows.loc[empty, gases] = np.nan
    if "furans" in rows:
        rows.loc[empty & (rows["furans"] == 0), "furans"] = np.nan
    measured = rows.drop(columns=["unit", "sampled"]).notna().any(axis=1).to_numpy()
    table.set_aside(empty & ~measured, "every gas is 0")
    return rows
