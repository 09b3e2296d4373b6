"""Tables of inspections, in which one row counts both the units found failed and those that left unfailed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray, IntArray
from bayestx.questions import remedy
from bayestx.records import clues
from bayestx.records.outcomes import has_state
from bayestx.tables.column import Column
from bayestx.tables.headers import plain
from bayestx.tables.reading import mapping
from bayestx.tables.table import Table


@dataclass(frozen=True)
class Readouts:
    """Each row of the table twice: first its failures, and then its survivors."""

    lower: FloatArray
    upper: FloatArray
    count: FloatArray


def _counts(table: Table, column: Column) -> FloatArray | None:
    values = column.rough_numbers()
    values = None if values is None else np.nan_to_num(values[table.kept])
    return values if values is not None and len(values) and ((values >= 0) & (values % 1 == 0)).all() else None


def _falls_by(at_risk: FloatArray, failures: FloatArray) -> bool:
    """Whether each number at risk is, in most rows, the one before it less that row's failures."""
    steps = at_risk[1:] == at_risk[:-1] - failures[:-1]
    return len(steps) > 2 and failures.max() > 1 and (steps & (at_risk[1:] > 0)).mean() > 0.6


def _upper_alone(table: Table) -> bool:
    return "upper" in table.stated and not {"lower", "start", "time", "event", "censored"} & table.fields.keys()


def find_readouts(table: Table) -> bool:
    """Whether the table is one of inspections. If so, its fields are `count`, and `at_risk` or `survivors`."""
    if {"at_risk", "survivors"} & table.stated and not {"at_risk", "survivors"} & table.fields.keys():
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
    if not (at_risk or survivors or (inspected and "lower" not in table) or _upper_alone(table)):
        if failures is table.fields.get("event") and counts[failures].max() > 2 and not table.reading.values:
            _ask_if_counts(table, failures)
        return False
    chosen = {"count": failures, "at_risk": at_risk, "survivors": survivors}
    taken = [failures, at_risk, survivors]
    table.fields = {
        name: column for name, column in table.fields.items() if column not in taken or name.startswith("by ")
    }
    table.fields |= {name: column for name, column in chosen.items() if column}
    return True


def _ask_if_counts(table: Table, column: Column) -> None:
    if clues.says(clues.FAILURE, column.header) and "event" not in table.stated:
        answers = mapping("If so", count=column.header), mapping("If it holds codes", event=column.header)
        text = f'does column "{column.header}" count the failures in each row?'
        table.stop("failures-or-codes", text, *answers, why="it holds whole numbers")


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


def read_readouts(table: Table, group: IntArray) -> Readouts:
    end = "upper" if "upper" in table else "time"
    table.require(end, "count")
    intervals, time = _found_at_inspections(table), table.durations(end)
    # An empty cell among counts is none, but a whole column of them has lost its numbers.
    failures = table.counts("count", 0.0 if table.fields["count"].where(lambda cell: cell is not None).any() else None)
    rows = pd.DataFrame({"group": group, "time": time})[table.kept].sort_values("time", kind="stable")
    again = rows.duplicated().reindex(range(len(time)), fill_value=False).to_numpy()
    parting = [c for c in table.unexplained() if not rows.assign(part=c.codes[rows.index]).duplicated().any()]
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
    return Readouts(
        np.concatenate([lower, time]), np.append(time, np.full(len(time), np.inf)), np.append(failures, survivors)
    )
