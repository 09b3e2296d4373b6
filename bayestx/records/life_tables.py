"""A table of lifetimes to its records."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import FloatArray, IntArray
from bayestx.records import vocabulary
from bayestx.records.joined_sheets import ask_about_sheets_of_lives
from bayestx.records.lifetimes import CAUSES, UNKNOWN_CAUSE, Lifetimes
from bayestx.records.outcomes import INTERVAL, LEFT, RUNNING, has_state, read_states
from bayestx.records.readouts import read_readouts
from bayestx.records.time_columns import ask_about_counts
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.table import Table
from bayestx.tables.words import read_words

_SIGNED = re.compile(r"([<>])\s*(\d.*)|(\d.*?)\s*\+")


def _refuse_bare_total(table: Table, time: FloatArray) -> None:
    rows = np.flatnonzero(table.kept)
    if table.checksum and len(rows) > 5 and np.isclose(time[rows[-1]], time[rows[:-1]].sum(), rtol=1e-9, atol=0):
        last = np.arange(len(time)) == rows[-1]
        table.refuse(
            last, "time", "{} is the sum of the rows above", "If it is a total, delete it; if not, move the row up."
        )


def _from_signs(table: Table, states: NDArray[np.object_]) -> NDArray[np.object_]:
    """Books write a survivor as 27+ or >27, and a failure before some age as <27. Leaves the bare ages."""
    column = table.fields["time"]
    signed = [_SIGNED.fullmatch(cell) if type(cell) is str else None for cell in column.cells]
    if not any(signed):
        return states
    meanings = np.array([(LEFT if match[1] == "<" else RUNNING) if match else "" for match in signed], dtype=object)
    table.record_words(column, meanings[column.codes], meanings[column.codes] != "")
    bare = [(match[2] or match[3]) if match else cell for match, cell in zip(signed, column.cells, strict=True)]
    table.fields["time"] = replace(column, cells=bare, parts=[column])
    return np.where(meanings[column.codes] == "", states, meanings[column.codes])


def _ages(table: Table) -> tuple[FloatArray, FloatArray]:
    table.require("time")
    states = read_states(table)
    states = states if has_state(table) else _from_signs(table, states)
    time = table.durations("time")
    _refuse_bare_total(table, time)
    advice = "Add a column lower, with the last age at which it was seen to run."
    table.refuse(states == INTERVAL, "time", "a failure in an interval that has no start", advice)
    return np.where(states == LEFT, 0.0, time), np.where(states == RUNNING, np.inf, time)


def _intervals(table: Table, end: str) -> tuple[FloatArray, FloatArray]:
    """`end` is the column of each interval's end. A survivor's age may stand there, as Weibull++ writes it."""
    table.require("lower", end)
    lower, upper = table.durations("lower", np.nan), table.durations(end, np.inf)
    advice = "Give one of its ends, or delete the row."
    table.refuse(np.isnan(lower) & np.isinf(upper), end, "an interval with no start and no end", advice)
    stated = has_state(table)
    states: NDArray[np.object_] = read_states(table) if stated or np.isfinite(upper).all() else np.full(len(upper), "")
    if stated and end == "time":
        lower = np.where(np.isnan(lower) & (states != LEFT), upper, lower)
        lower = np.where((states == RUNNING) & np.isfinite(upper), np.fmax(lower, upper), lower)
    lower = np.nan_to_num(lower, nan=0.0, posinf=np.inf)
    lower = np.where((states == LEFT) & (lower == upper), 0.0, lower)
    if has_state(table):
        upper = np.where((states == RUNNING) & (upper <= lower), np.inf, upper)
        wrong = (states == RUNNING) == np.isfinite(upper)
        table.refuse(wrong, end, "this and the status disagree", "Give an upper end for failures alone.")
    table.refuse(upper < lower, end, "{} is below the lower end", "Swap or correct the two.")
    return lower, upper


def _causes(table: Table, lower: FloatArray, upper: FloatArray) -> IntArray:
    cause = np.full(len(lower), UNKNOWN_CAUSE)
    names = read_words(table, "cause", vocabulary.CAUSES | dict.fromkeys(["none", "na"], "unknown"), "unknown")
    for code, name in enumerate(CAUSES):
        cause[(names == name) & (lower == upper)] = code
    if ((names != "unknown") & (lower < upper) & np.isfinite(upper)).any():
        table.note("the cause is used only for failures at a known age, not for intervals.")
    return cause


def read_inspections(table: Table, group: IntArray) -> tuple[Lifetimes, IntArray]:
    """The usable records, and the row of the table that each came from."""
    readouts, row = read_readouts(table, group), np.tile(np.arange(len(table.rows)), 2)
    nothing = np.zeros(len(row))
    cause = np.full(len(row), UNKNOWN_CAUSE)
    lives = Lifetimes(readouts.lower, readouts.upper, nothing, readouts.count, cause, table.rows[row])
    usable = table.kept[row] & (lives.count > 0)
    return lives.take(usable), row[usable]


def read_lifetimes(table: Table, causes: bool = False) -> Lifetimes:
    """One record for each row of the table; `table.kept` tells which are usable."""
    if "gap" in table:
        table.fields.setdefault("time", table.fields.pop("gap"))
    refuse_misspelt(table, ["event", "entry", "count"])
    end = "upper" if "upper" in table or ("lower" in table and "time" not in table) else "time"
    lower, upper = _intervals(table, end) if "lower" in table or "upper" in table else _ages(table)
    ask_about_counts(table)
    ask_about_sheets_of_lives(table, np.isfinite(upper), has_state(table) or "upper" in table)
    table.refuse(
        upper == 0, end, "a failure at age 0 has no lifetime", "Give its age, however small, or delete the row."
    )
    extreme = (lower > 1e100) | ((upper < 1e-100) & (upper > 0))
    table.refuse(extreme, end, "{} is too extreme to be an age", "Correct it, or choose another time unit.")
    entry = table.durations("entry", 0.0) if "entry" in table else np.zeros(len(lower))
    # "Before upper" for a unit that entered late means between its entry and upper.
    lower = np.where((lower == 0) & (entry < upper) & np.isfinite(upper), entry, lower)
    table.refuse(
        entry > lower,
        "entry",
        lambda row: f"entry at {entry[row]:g} is after the exit at {lower[row]:g}",
        "Entry is the age at which observation began: correct one of the two.",
    )
    count = table.counts("count")
    table.set_aside(count == 0, "a count of 0")
    if not causes:
        table.fields.pop("cause", None)
    cause = _causes(table, lower, upper) if "cause" in table else np.full(len(lower), UNKNOWN_CAUSE)
    unit = table.text("unit", required=False) if "unit" in table else table.rows
    return Lifetimes(lower, upper, entry, count, cause, unit)
