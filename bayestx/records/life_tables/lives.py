"""A table of lifetimes, or of the units found failed at inspections, to its records."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import FloatArray, IntArray
from bayestx.questions import mapping, remedy
from bayestx.records.kinds.lifetimes import CAUSES, UNKNOWN_CAUSE, Lifetimes
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.life_tables.failure_counts import states_from_counts
from bayestx.records.life_tables.outcomes import INTERVAL, LEFT, RUNNING, has_state, read_states
from bayestx.records.life_tables.time_columns import ask_about_counts
from bayestx.records.row_marks import ask_about_sheets_of_lives
from bayestx.tables.column import Column
from bayestx.tables.headers import plain
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.table import Table
from bayestx.tables.words import read_words

_SIGNED = re.compile(r"([<>])\s*(\d.*)|(\d.*?)\s*\+")


def _counts(table: Table, column: Column) -> FloatArray | None:
    values = column.rough_numbers()
    values = None if values is None else np.nan_to_num(values[table.kept])
    return values if values is not None and len(values) and ((values >= 0) & (values % 1 == 0)).all() else None


def _falls_by(at_risk: FloatArray, failures: FloatArray) -> bool:
    """Whether each number at risk is, in most rows, the one before it less that row's failures."""
    steps = (at_risk[1:] == at_risk[:-1] - failures[:-1]) & (at_risk[1:] > 0)
    # Any column that never changes falls by one that is mostly 0.
    falls = steps[failures[:-1] > 0]
    return len(steps) > 2 and failures.max() > 1 and steps.mean() > 0.6 and 2 * falls.sum() >= max(len(falls), 1)


def _is_a_row_a_life(table: Table) -> bool:
    """A state in words shows that, whatever other columns count."""
    state = table.fields.get("event")
    in_words = state is not None and state.rough_numbers() is None and table.words_in(state) <= vocabulary.STATUS.keys()
    return in_words and not {"at_risk", "survivors"} & table.stated


def find_readouts(table: Table) -> bool:
    """Whether the table is one of inspections. If so, its fields are `count`, and `at_risk` or `survivors`."""
    if {"at_risk", "survivors"} & table.stated and not {"at_risk", "survivors"} & table.fields.keys():
        return False
    if _is_a_row_a_life(table):
        return False
    fields = [table.fields[name] for name in ("count", "event", "censored", "unit") if name in table]
    counts = {c: values for c in [*fields, *table.unexplained()] if (values := _counts(table, c)) is not None}
    failures = table.fields["count"] if "count" in table.stated and "count" in table else None
    failures = failures or next((c for c in counts if clues.says(clues.FAILURE, c.header)), None)
    pairs = [(risk, lost) for risk in counts for lost in counts if _falls_by(counts[risk], counts[lost])]
    failures = failures or (pairs[0][1] if pairs else table.fields.get("count"))
    if failures not in counts or failures is None:
        return "at_risk" in table or "survivors" in table
    others = [column for column in counts if column is not failures]
    at_risk = table.fields.get("at_risk") or next((risk for risk, lost in pairs if lost is failures), None)
    survivors = table.fields.get("survivors")
    if counts[failures].max() > 1 or failures is not table.fields.get("event"):
        named = (c for c in others if clues.says(clues.AT_RISK, c.header) and (counts[c] >= counts[failures]).all())
        at_risk = at_risk or next(named, None)
    flags = counts[failures].max() <= 1
    survivors = survivors or next(
        (c for c in others if clues.says(clues.WITHDRAWN, c.header) and not (flags and counts[c].max() <= 1)), None
    )
    inspected = "time" in table and clues.says(clues.INSPECTION, table.fields["time"].header) and not has_state(table)
    upper_alone = "upper" in table.stated and not {"lower", "start", "time", "event", "censored"} & table.fields.keys()
    if not (at_risk or survivors or (inspected and "lower" not in table) or upper_alone):
        as_event = failures is table.fields.get("event") and "event" not in table.stated and not table.reading.values
        if as_event and np.ptp(np.append(counts[failures], 1)) > 1 and clues.says(clues.FAILURE, failures.header):
            answers = mapping("If so", count=failures.header), mapping("If it holds codes", event=failures.header)
            text = f'does column "{failures.header}" count the failures in each row?'
            table.stop("failures-or-codes", text, *answers, why="it holds whole numbers")
        return False
    chosen = {"count": failures, "at_risk": at_risk, "survivors": survivors}
    table.fields = {name: c for name, c in table.fields.items() if c not in chosen.values() or name.startswith("by ")}
    table.fields |= {name: column for name, column in chosen.items() if column}
    return True


def _found_at_inspections(table: Table) -> bool:
    """Whether failures happened at some time since the row before, or at the very time given."""
    if "time" not in table or "lower" in table:
        return True
    if "lower" in table.stated or plain(table.fields["count"].header) == "nevent":  # R's Kaplan-Meier table
        return False
    header = table.fields["time"].header
    if "at_risk" not in table:
        text = f'were the failures found at inspections, or did they happen at the very times in "{header}"?'
        answers = mapping("For inspections", upper=header), mapping("For exact times", lower="")
        table.stop("inspections-or-exact", text, *answers, why="if the failures were found at inspections")
    text = f'it is read as inspections: the failures in a row happened since the "{header}" before it.'
    table.note(text, mapping("If they happened at the very times given, say that there is no interval", lower=""))
    return True


def read_inspections(table: Table, group: IntArray) -> tuple[Lifetimes, IntArray]:
    """The usable records, and the row of the table that each came from: first the failures, and then the survivors."""
    end = "upper" if "upper" in table else "time"
    table.require(end, "count")
    intervals, time = _found_at_inspections(table), table.durations(end)
    # An empty cell among counts is none, but a whole column of them has lost its numbers.
    failures = table.counts("count", 0.0 if table.fields["count"].filled().any() else None)
    rows = pd.DataFrame({"group": group, "time": time})[table.kept].sort_values("time", kind="stable")
    again = table.repeats(group, time)
    parting = [c for c in table.unexplained() if again.any() and not table.repeats(group, time, c.codes).any()]
    by = [remedy(f'If "{c.header}" tells groups apart', by=[*(table.by or ()), c.header]) for c in parting[:3]]
    table.refuse(again, end, "a second row for the time {}", "Add the two up.", *by, code="repeated-time")

    def of_neighbour(values: FloatArray, step: int) -> FloatArray:
        shifted = pd.Series(values[rows.index], rows.index).groupby(rows.group).shift(step)
        return shifted.reindex(range(len(time))).fillna(0.0).to_numpy()

    if "at_risk" in table:
        at_risk = table.counts("at_risk")
        survivors = at_risk - failures - of_neighbour(at_risk, -1)
        if (wrong := table.kept & (survivors < 0)).any():
            table.ask(
                "units-at-risk",
                f'"{table.fields["at_risk"].header}" less the failures is fewer than the units at the next time, '
                "so the rows do not follow one set of units. Write them as lower, upper and count, with an empty upper "
                "for the survivors.",
                mapping("If that column does not count the units at risk", at_risk=""),
                at=table.place(wrong),
            )
    else:
        survivors = table.counts("survivors", 0.0) if "survivors" in table else np.zeros(len(time))
    lower = table.durations("lower", 0.0) if "lower" in table else of_neighbour(time, 1) if intervals else time
    table.refuse((time == 0) & (failures > 0), end, "a failure at age 0 has no lifetime", "Give its age.")
    table.refuse(lower > time, end, "{} is below the lower end", "Swap or correct the two.")
    row, count = np.tile(np.arange(len(time)), 2), np.append(failures, survivors)
    ends = np.append(lower, time), np.append(time, np.full(len(time), np.inf))
    lives = Lifetimes(*ends, np.zeros(len(row)), count, np.full(len(row), UNKNOWN_CAUSE), table.rows[row])
    usable = table.kept[row] & (count > 0)
    return lives.take(usable), row[usable]


def _refuse_bare_total(table: Table, time: FloatArray) -> None:
    rows = np.flatnonzero(table.kept)
    if table.checksum and len(rows) > 5 and np.isclose(time[rows[-1]], time[rows[:-1]].sum(), rtol=1e-9, atol=0):
        last = np.arange(len(time)) == rows[-1]
        advice = "If it is a total, delete it; if not, move the row up."
        table.refuse(last, "time", "{} is the sum of the rows above", advice)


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
    states = states_from_counts(table) if "failures" in table else read_states(table)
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
    names = read_words(table, "cause", vocabulary.CAUSES | dict.fromkeys(["none", "na"], "unknown"), "unknown")
    if ((names != "unknown") & (lower < upper) & np.isfinite(upper)).any():
        table.note("the cause is used only for failures at a known age, not for intervals.")
    return np.select([(names == name) & (lower == upper) for name in CAUSES], list(range(len(CAUSES))), UNKNOWN_CAUSE)


def read_lifetimes(table: Table, causes: bool = False) -> Lifetimes:
    """One record for each row of the table; `table.kept` tells which are usable."""
    if "gap" in table:
        table.fields.setdefault("time", table.fields.pop("gap"))
    refuse_misspelt(table, ["event", "entry", "count"])
    end = "upper" if "upper" in table or ("lower" in table and "time" not in table) else "time"
    lower, upper = _intervals(table, end) if "lower" in table or "upper" in table else _ages(table)
    ask_about_counts(table)
    ask_about_sheets_of_lives(table, np.isfinite(upper), has_state(table) or "upper" in table)
    advice = "Give its age, however small, or delete the row."
    table.refuse(upper == 0, end, "a failure at age 0 has no lifetime", advice)
    extreme = (lower > 1e100) | ((upper < 1e-100) & (upper > 0))
    table.refuse(extreme, end, "{} is too extreme to be an age", "Correct it, or choose another time unit.")
    entry = table.durations("entry", 0.0) if "entry" in table else np.zeros(len(lower))
    # "Before upper" for a unit that entered late means between its entry and upper.
    lower = np.where((lower == 0) & (entry < upper) & np.isfinite(upper), entry, lower)
    advice = "Entry is the age at which observation began: correct one of the two."
    table.refuse(entry > lower, "entry", lambda i: f"entry at {entry[i]:g} is after the exit at {lower[i]:g}", advice)
    count = table.counts("count")
    table.set_aside(count == 0, "a count of 0")
    if not causes:
        table.fields.pop("cause", None)
    cause = _causes(table, lower, upper) if "cause" in table else np.full(len(lower), UNKNOWN_CAUSE)
    unit = table.text("unit", required=False) if "unit" in table else table.rows
    return Lifetimes(lower, upper, entry, count, cause, unit)
