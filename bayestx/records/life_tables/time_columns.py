"""What the columns of times in a table stand for: ages, late entry, intervals, or the gaps between failures."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import NoReturn

import numpy as np

from bayestx.bands import FloatArray
from bayestx.errors import InputError
from bayestx.questions import Remedy, mapping
from bayestx.records.lexicon import clues
from bayestx.records.life_tables.installation import says_installation
from bayestx.records.life_tables.outcomes import has_state
from bayestx.tables.column import Column
from bayestx.tables.headers import signs
from bayestx.tables.numbers import is_endless, is_missing
from bayestx.tables.table import Table

_AGE = signs(r"times?\b|ages?\b|li[fv]e|hours|days|months|years|cycles|at$")
_A_BOUND = signs(r"^(t ?)?([lur]|lo|hi|[lu]b|lower|upper|left|right|start|end)( time| age)?$|last (ok|good)|found fail")
_TOTAL = signs(r"cum|accum|running total|to date|so far|累计")


def _ask_entry_or_lower(table: Table, start: Column, end: Column, entry_is_likelier: bool) -> NoReturn:
    table.stop(
        "entry-or-interval",
        f'what is column "{start.header}"?',
        mapping(f'If each unit failed at some time between it and "{end.header}"', lower=start.header),
        mapping("If it is the age at which observation began", entry=start.header),
        mapping("If it is neither", entry=""),
        why="lower for the start of an interval, or entry for late entry",
        likeliest=int(entry_is_likelier),
    )


def _are_bins(starts: FloatArray, ends: FloatArray) -> bool:
    """Whether the spans follow each other as the classes of a histogram do."""
    spans = np.unique(np.transpose([starts, ends])[starts < ends], axis=0)
    return len(spans) > 2 and bool((spans[1:, 0] >= spans[:-1, 1]).all())


def _settle_start(table: Table) -> None:
    """A column called start is late entry in survival tables, and the start of an interval in Minitab's."""
    start, end = table.fields.pop("start"), table.fields.get("time") or table.fields.get("upper")
    if {"entry", "lower"} & (table.fields.keys() | table.stated) or end is None:
        return
    starts, ends = start.rough_numbers(), end.rough_numbers()
    open_ended = (end.where(is_missing) & table.kept).any() or "*" in start.cells
    if "upper" in table or open_ended:
        table.fields["lower"] = start
        return
    table.fields["entry"] = start
    if starts is None or ends is None or not (starts[table.kept] > 0).any():
        return
    in_bins = "unit" not in table and _are_bins(starts[table.kept], ends[table.kept])
    if not has_state(table) or (in_bins and "count" in table):
        _ask_entry_or_lower(table, start, end, entry_is_likelier=False)
    if in_bins:  # one unit's spans also follow each other
        interval = mapping(f'If the failures happened at some time between it and "{end.header}"', lower=start.header)
        table.note(f'"{start.header}" is taken as the age at which observation began.', interval)


def _looks_like_start(column: Column, values: FloatArray, times: FloatArray) -> bool:
    known = ~np.isnan(values) & ~np.isnan(times)
    values, times = values[known], times[known]
    if not (values > 0).any() or (values > times).mean() > 0.02 or (values < 0).any():
        return False
    if clues.says(clues.START, column.header):
        return True
    # Ages at entry are often 0, and otherwise of the size of the ages at exit. A covariate is seldom both.
    spread_out = len(np.unique(values)) > 3 and values.max() > 0.3 * times.max()
    return spread_out and ((values == 0).any() or np.isin(values, times).mean() > 0.7)


def _open_ends(column: Column) -> FloatArray | None:
    """Its numbers, with "inf" as infinite."""
    values = replace(column, cells=[None if is_endless(cell) else cell for cell in column.cells]).rough_numbers()
    return None if values is None else np.where(column.where(is_endless), np.inf, values)


def _bound_intervals(lower: FloatArray, upper: FloatArray, named: bool) -> bool:
    """Whether they never cross, and have the open ends or the shared times of inspections that intervals have."""
    closed = np.isfinite(lower) & np.isfinite(upper)
    if (lower > upper).any() or np.isinf(lower).any() or not (lower < upper)[closed].any():
        return False
    shared = len(np.unique(upper[closed])) > 2 and np.isin(upper[closed], lower).mean() > 0.5
    return bool(named or np.isinf(upper).any() or (shared and np.isnan(upper).any()))


def _ask_about_bounds(table: Table) -> None:
    """Two unused columns may hold the failures, while the one that is called time is the age at entry."""
    unused = [c for c in table.unexplained() if not has_state(table) or clues.says(_A_BOUND, c.header)]
    others = {column: ends[table.kept] for column in unused[:20] if (ends := _open_ends(column)) is not None}
    for (first, lower), (second, upper) in itertools.permutations(others.items(), 2):
        if not _bound_intervals(lower, upper, all(clues.says(_A_BOUND, c.header) for c in (first, second))):
            continue
        bounds = {"lower": first.header, "upper": second.header}
        text = f'do "{first.header}" and "{second.header}" bound an interval in which each unit failed?'
        answers = *_as_entry(table, lower, upper, bounds), mapping("If so", **bounds), mapping("If not", upper="")
        table.stop("interval-columns", text, *answers, why="by their values")


def _as_entry(table: Table, lower: FloatArray, upper: FloatArray, bounds: Mapping[str, str]) -> list[Remedy]:
    """The answer by which the column of times is the age at entry, if it lies before every interval."""
    time = table.fields.get("time")
    times = time.rough_numbers() if time and "entry" not in table else None
    if not time or times is None or (times[table.kept] > np.where(lower > 0, lower, upper)).any():
        return []
    lead = f'For intervals, with "{time.header}" as the age at which observation began'
    return [mapping(lead, **bounds, entry=time.header)]


def _ask_about_unused(table: Table) -> None:
    time = table.fields["time"]
    if {"entry", "lower", "upper", "start"} & table.stated or "lower" in table:
        return
    others = {column: values for column in table.unexplained() if (values := column.rough_numbers()) is not None}
    if not others or (times := time.rough_numbers()) is None:
        return
    for column, values in others.items():
        if "entry" not in table and _looks_like_start(column, values[table.kept], times[table.kept]):
            _ask_entry_or_lower(table, column, time, entry_is_likelier=has_state(table))
        later = (values > times)[table.kept].any() and not (values < times)[table.kept].any()
        if later and clues.says(clues.END, column.header):
            _ask_about_upper(table, column)


def _ask_about_upper(table: Table, upper: Column) -> None:
    time = table.fields["time"].header
    text = f'do "{time}" and "{upper.header}" bound an interval in which each unit failed?'
    answers = mapping("If so", lower=time, upper=upper.header), mapping("If not", upper="")
    table.stop("interval-end", text, *answers, why="the two ends of an interval")


def _holds_survivors_ages(table: Table, column: Column) -> bool:
    if not clues.says(clues.WITHDRAWN, column.header) and not clues.says(clues.SURVIVAL, column.header):
        return False
    values, gaps = column.rough_numbers(), column.where(is_missing) | table.fields["time"].where(is_missing)
    if values is None or not (values[table.kept] > 2).any() or "count" in table:
        return False
    of_ages, beside_failures = clues.says(_AGE, column.header), clues.says(clues.FAILURE, table.fields["time"].header)
    if gaps[table.kept].any():
        return of_ages or (beside_failures and table.fields.get("event") in (None, column))
    return of_ages and beside_failures and clues.says(clues.WITHDRAWN, column.header)


def _holds_running_total(table: Table, column: Column) -> bool:
    if not (clues.says(_TOTAL, column.header) and clues.says(clues.FAILURE, column.header)):
        return False
    values = None if clues.says(_AGE, column.header) else column.rough_numbers()
    # One more in each row only numbers the failures.
    return values is not None and not (abs(np.diff(values[table.kept])) == 1).all()


def refuse_other_layouts(table: Table) -> None:
    """Tables that no mapping of their columns would read rightly."""
    if "time" not in table:
        return
    time, marks = table.fields["time"].header, [table.fields[n] for n in ("event", "censored", "count") if n in table]
    years = table.fields["time"].rough_numbers() if says_installation(time) else None
    if years is not None and ((years > 1850) & (years < 2100))[table.kept].all():
        raise InputError(
            f'{table.source}: column "{time}" holds years of the calendar, and no ages. Do not map it. Add a column '
            '"Year failed", and leave that empty for the units that have not failed.'
        )
    others = table.unexplained()
    counted_apart = any(clues.says(clues.FAILURE, c.header) and not clues.says(_TOTAL, c.header) for c in others)
    for column in marks or others:
        if _holds_survivors_ages(table, column):
            table.stop(
                "survivors-apart",
                f'column "{column.header}" seems to hold the ages of survivors, beside those of failures in "{time}". '
                f'Move them under the others in "{time}", delete their column, and add a column "event" that says '
                "failed or running in each row.",
                table.ignoring("If they are no ages", column.header),
            )
        if _holds_running_total(table, column) and (marks or not counted_apart):
            raise InputError(
                f'{table.source}: column "{column.header}" is a running total. Replace it with a column "failures" '
                'that counts those since the row before. Add a column "survivors" for the units that left unfailed '
                "at each time, with those still running in the last row, and delete any other column of counts."
            )


def settle_time_columns(table: Table, inspections: bool) -> None:
    """Leaves `time`, or `lower` and `upper`, or `lower` with `time` as the end of each interval."""
    if inspections and "start" in table:
        table.fields.setdefault("lower", table.fields.pop("start"))
    if "start" in table and "time" in table and "start" not in table.stated and table.runners_up.get("time"):
        starts, times = (table.fields[name].rough_numbers() for name in ("start", "time"))
        if starts is not None and times is not None and (starts > times)[table.kept].mean() > 0.5:
            del table.fields["start"]  # it goes with another column, which was passed over for the time
    if "start" in table:
        _settle_start(table)
    if not (inspections or {"lower", "upper"} & (table.fields.keys() | table.stated) or "time" in table.stated):
        _ask_about_bounds(table)
    if "time" not in table or inspections:
        return
    for name in {"lower", "upper"} & table.fields.keys() - table.stated:
        if _open_ends(table.fields[name]) is None:
            del table.fields[name]  # such as the date of the last inspection
    if "lower" in table and "upper" in table:
        if "time" in table.stated and not {"lower", "upper"} & table.stated:
            del table.fields["lower"], table.fields["upper"]
        elif {"lower", "upper"} & table.stated:
            del table.fields["time"]
        else:
            time, lower, upper = (table.fields[name].header for name in ("time", "lower", "upper"))
            text = f'it has both an age, "{time}", and an interval, "{lower}" to "{upper}".'
            ends = [np.asarray(_open_ends(table.fields[name]))[table.kept] for name in ("lower", "upper")]
            answers = mapping("To use the interval", time=""), mapping("To use the age", time=time)
            table.stop("age-or-interval", text, *answers, *_as_entry(table, ends[0], ends[1], {}))
    elif "upper" in table:
        _ask_about_upper(table, table.fields["upper"])
    else:
        _ask_about_unused(table)


def ask_about_counts(table: Table) -> None:
    """An unused column of how many units each row stands for."""
    if not table.lacks("count"):
        return
    for column in table.unexplained():
        values = column.rough_numbers()
        if values is None or not len(counts := values[table.kept]) or not ((counts >= 0) & (counts % 1 == 0)).all():
            continue
        # Counts are mostly 1, with a few larger ones. The numbers of batches or makers have no gaps between them.
        levels = np.unique(counts)
        mostly_one = len(counts) > 3 and (counts == 1).mean() >= 0.5 and levels[0] == 1 and levels[-1] > len(levels) + 1
        if levels[-1] > 1 and (mostly_one or clues.says(clues.COUNT, column.header)):
            use = mapping("If so, map it", count=column.header)
            single = mapping("If each row is one unit, say so", count="")
            text = f'column "{column.header}" looks like the number of units in each row.'
            table.stop("count-column", text, use, single, why="it holds small whole numbers")
