"""Samples that must not stand for the latest state of a unit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray
from bayestx.condition.health_index import GASES
from bayestx.records import clues, vocabulary
from bayestx.records.order_marks import ignoring, is_filled, leaving_out, ticked_rows
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import signs
from bayestx.tables.table import Table
from bayestx.words import counted, listed

_VALID = signs(r"^(is |sample )?(valid|accepted|usable)$")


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
            leave, guess = leaving_out(table, column, rows, "these samples look rejected")
            table.ask(
                f'{table.source}: column "{column.header}" seems to mark {counted(rows.sum(), "row")} as rejected, '
                f"such as {table.row_name(int(rows.argmax()))}. Leave them out ({leave}), or keep them if their "
                f"values hold ({ignoring(column)}).",
                guess,
            )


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
    table.notes.append(
        f"{table.source}, {table.named_rows(empty)}: every gas is 0, which is taken as not measured, so the sample "
        f"before counts ({listed(list(dict.fromkeys(rows['unit'][empty])))}). If the oil was changed, delete the "
        "unit's earlier samples."
    )
    rows = rows.copy()
    rows.loc[empty, gases] = np.nan
    if "furans" in rows:
        rows.loc[empty & (rows["furans"] == 0), "furans"] = np.nan
    measured = rows.drop(columns=["unit", "sampled"]).notna().any(axis=1).to_numpy()
    table.set_aside(empty & ~measured, "every gas is 0")
    return rows
