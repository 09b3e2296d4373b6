"""An asset register: when each unit entered and left service."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray
from bayestx.errors import require_choice
from bayestx.records import vocabulary
from bayestx.records.statements import RETIREMENTS
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.reader import refuse_misspelt
from bayestx.tables.table import Table, as_text, name_key

TWO_DATES = "Correct one of the two dates."


@dataclass(frozen=True)
class Register:
    names: NDArray[Any]
    keys: pd.Index
    commissioned: FloatArray
    retired: FloatArray  # infinite while in service
    usable: BoolArray
    why: NDArray[Any]  # for a unit that left service: failed, condition, unrelated or unexplained
    reason: NDArray[Any]  # in the register's own words


def unit_keys(names: NDArray[Any]) -> pd.Index:
    """Excel drops the zeros of an id like 007 in one file and keeps them in the other."""
    return pd.Index([name.lstrip("0") if name.isdigit() else name_key(name) for name in names], dtype=object)


def _why_retired(table: Table) -> tuple[NDArray[Any], NDArray[Any]]:
    """The meaning of each unit's status and reason, and their text. The reason decides, unless the status is failed."""
    mapped = {plain(word): plain(meaning) for word, meaning in table.reading.values.items()}

    def meaning(text: str) -> str:
        if stated := mapped.get(plain(text)):
            require_choice(
                "reason to retire", stated := stated.replace("failure", "failed"), (*RETIREMENTS, "unrelated")
            )
            return stated
        words = text.replace("_", " ")
        return next(
            (why for why, signs in vocabulary.WHY_RETIRED if re.search(rf"\b({signs})", words, re.I)), "unexplained"
        )

    why, reason = np.full(len(table.rows), "unexplained", dtype=object), np.full(len(table.rows), "", dtype=object)
    for column in (table.fields[name] for name in ("status", "reason") if name in table):
        texts = np.array([as_text(cell) for cell in column.cells], dtype=object)
        meanings = np.array([meaning(text) for text in texts], dtype=object)[column.codes]
        why = np.where((why == "failed") | (meanings == "unexplained"), why, meanings)
        reason = reason + " " + texts[column.codes]
    return why, reason


def read_register(table: Table, begin: float, end: float) -> Register:
    table.require("unit", "commissioned")
    refuse_misspelt(table, ["retired"])
    table.set_aside_duplicates()
    names = table.text("unit")
    keys = unit_keys(names)
    born = np.floor(table.dates("commissioned", alike=["retired"]))
    retired = np.full(len(born), np.inf)
    if "retired" in table:
        retired = np.nan_to_num(np.floor(table.dates("retired", False, ["commissioned"])), nan=np.inf)
    if "status" in table:
        gone = table.fields["status"].where(lambda cell: plain(cell) in vocabulary.RETIRED)
        table.refuse(gone & np.isinf(retired), "status", '"{}", but there is no retirement date', "Add the date.")
    again = np.zeros(len(born), dtype=bool)
    again[table.kept] = keys[table.kept].duplicated()
    table.refuse(
        again, "unit", "{} is a duplicate of an earlier unit, with other details", "Keep one row for each unit."
    )
    table.refuse(
        retired < born,
        "retired",
        lambda i: f"retired on {dates.to_text(retired[i])}, before it was commissioned ({dates.to_text(born[i])})",
        TWO_DATES,
    )
    usable = table.kept.copy()
    table.set_aside(retired < begin, "retired before the records begin")
    table.set_aside(born > end, "commissioned after the records end")
    return Register(names, keys, born, retired, usable, *_why_retired(table))
