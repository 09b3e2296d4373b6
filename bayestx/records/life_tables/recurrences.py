"""Tables of repeated failures in all their forms, to one row for each event."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.questions import mapping, remedy
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM, START
from bayestx.records.kinds.statements import Events
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.life_tables.outcomes import has_state, read_states, state_column, state_words
from bayestx.records.row_marks import ask_about_sheets_of_lives
from bayestx.records.unit_names import ask_about_local_names, join_places
from bayestx.tables import dates
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import plain, signs
from bayestx.tables.numbers import is_missing
from bayestx.tables.table import Table
from bayestx.tables.words import read_words, stated_meanings

_CALENDAR = signs(r"dat[eua]|year$|fecha|jahr|日期")
_SEQUENCE = signs(r"(no|nr|num|number|seq|sequence|index|failure|event|age)$|cum|accum|total (time|hours)|序号|累计")

ONE_SYSTEM = "system"

_CODES = {"start": START, "failure": FAILURE, "pm": PM, "overhaul": OVERHAUL, "end": END}
_CUMULATIVE = signs(r"cum|accum|system (age|time)|累计")
_MAY_BE_CUMULATIVE = signs(r"time to event|event time|test time|time of|operating|running")


def _days(column: Column) -> list[FloatArray]:
    """The column's dates, in each order of day and month that fits all of them."""
    if column.rough_numbers() is not None and not clues.says(_CALENDAR, column.header):
        return []
    both = np.array([(None, None) if is_missing(cell) else dates.readings(cell) for cell in column.cells], dtype=float)
    filled = np.array([not is_missing(cell) for cell in column.cells])
    return [days[column.codes] for days in both.T if np.isnan(days[filled]).mean() < 0.2] if filled.any() else []


def _steps(table: Table, key: IntArray, values: FloatArray) -> FloatArray:
    rows = table.kept & ~np.isnan(values)
    steps: FloatArray = pd.Series(values[rows]).groupby(key[rows]).diff().dropna().to_numpy()
    return steps[steps != 0]


def _numbering(table: Table, key: IntArray, column: Column) -> list[FloatArray]:
    """The column's numbers, if they count the failures or the time."""
    if (values := column.rough_numbers()) is None:
        return []
    steps = _steps(table, key, values)
    rows = pd.DataFrame({"key": key, "value": values})[table.kept].dropna()
    if rows.duplicated().any():
        return []  # such as the number of a phase or a crew
    one_way = (steps > 0).all() or (steps < 0).all()
    gaps = table.fields["gap"].rough_numbers()
    adds_up = gaps is not None and len(steps) > 2 and np.isin(abs(steps).round(6), gaps.round(6)).all()
    by_ones = len(steps) > 2 and (np.diff(np.sort(rows.value)) == 1).all()
    by_ones_in_each = len(steps) > 3 and (abs(steps) == 1).all()
    named = clues.says(_SEQUENCE, column.header) or column.header == "#"
    return [values] if (named and by_ones) or (one_way and (named or by_ones or by_ones_in_each or adds_up)) else []


def newest_first(table: Table, key: IntArray) -> bool:
    """Which way a list of gaps runs. Read backwards, a system that wears out would seem to improve.

    Dates decide, and then numbers, since a list may be numbered after it was sorted.
    """
    columns = table.unexplained()
    dated = [(column, days) for column in columns for days in _days(column)]
    numbered = [(column, values) for column in columns for values in _numbering(table, key, column)]
    for evidence in (dated, numbered):
        runs = [(column, steps) for column, values in evidence if len(steps := _steps(table, key, values))]
        rising = [column for column, steps in runs if (steps > 0).all()]
        falling = [column for column, steps in runs if (steps < 0).all()]
        if rising and not falling:
            return False
        if falling and not rising:
            header = falling[0].header
            table.use("order", falling[0])
            oldest_first = table.ignoring("If the first row is the oldest, say so", header)
            table.note(f'"{header}" falls, so the gaps are read from the last row up.', oldest_first)
            return True
        if runs:
            header = (falling or [runs[0][0]])[0].header
            text = f'by "{header}" the rows do not run from the oldest failure to the newest, which gaps must.'
            table.stop("gap-order", f"{text} Sort them so.", table.ignoring("If they already do", header))
    return False


def _frame(table: Table, group: IntArray, unit: Column | None) -> pd.DataFrame | None:
    """The rough times of the rows, with one number for each unit of each group."""
    times = table.fields["time"].rough_numbers()
    if times is None:
        return None
    key = group * (len(unit.cells) + 1) + unit.name_codes() if unit else group
    return pd.DataFrame({"unit": key, "time": times})[table.kept]


def _chained(table: Table, group: IntArray, unit: Column) -> bool:
    """Whether most spans of a unit begin where its previous one ended."""
    rows, starts = _frame(table, group, unit), table.fields["entry"].rough_numbers()
    if rows is None or starts is None:
        return False
    rows = rows.assign(start=starts[table.kept]).sort_values(["unit", "time"])
    later = rows.unit.duplicated()
    return bool(later.any() and (rows.start == rows.time.shift())[later].mean() > 0.6)


def _has_spans(table: Table, group: IntArray) -> bool:
    if "entry" not in table or "count" in table:
        return False
    if "unit" in table:
        return _chained(table, group, table.fields["unit"])
    repeated = [column for column in table.unexplained() if len(column.cells) <= table.kept.sum()]
    unit = next((column for column in repeated if table.lacks("unit") and _chained(table, group, column)), None)
    if unit:
        table.use("unit", unit)
    return unit is not None


def _is_lettered(words: set[str]) -> bool:
    """Start, failure and end, as Weibull++ marks them."""
    return words in ({"s", "f", "e"}, {"f", "e"})


def _has_words_of_histories(table: Table) -> bool:
    """Such as pm and end, which lifetimes do not have."""
    stated = {word_key(word): plain(meaning) for word, meaning in table.reading.values.items()}
    words = {stated.get(key, key) for key in table.words_in(table.fields["event"])}
    return _is_lettered(words) or bool(words & (vocabulary.HISTORY_EVENTS.keys() - vocabulary.STATUS.keys()))


def _ends_once(table: Table, group: IntArray, unit: Column) -> bool:
    """Whether some unit has several rows, and any that is no failure is the last of its unit."""
    rows, state = _frame(table, group, unit), table.fields.get("event") or table.fields["censored"]
    if rows is None or not rows.unit.duplicated().any():
        return False
    rows = rows.assign(state=state.name_codes()[table.kept])
    ends = rows.time == rows.groupby("unit").time.transform("max")
    earlier = rows.state[~ends].unique()
    if len(earlier) != 1:
        return False
    closing = rows[rows.state != earlier[0]]
    example = word_key(state.shown(int(rows.index[~ends][0])))
    meaning = (vocabulary.STATUS | stated_meanings(table, vocabulary.STATUS)).get(example)
    repeated = rows.unit[rows.unit.duplicated()].unique()
    closed_once = not closing.unit.duplicated().any() and np.isin(repeated, closing.unit).mean() >= 0.5
    return bool(closed_once and (meaning == "failure" or "event" not in table))


def _rises_in_each_unit(table: Table, group: IntArray) -> bool:
    rows = _frame(table, group, table.fields.get("unit"))
    steps = np.empty(0) if rows is None else rows.groupby("unit").time.diff().dropna().to_numpy()
    return len(steps) > 3 and bool((steps >= 0).all())


def looks_like_histories(table: Table, group: IntArray, lives_wanted: bool) -> bool:
    """Lifetimes may carry unit names too. Histories show in their words, or in a unit that fails again."""
    if "gap" in table and "time" not in table:
        return not lives_wanted
    if "time" not in table or "lower" in table:
        return False
    if _has_spans(table, group):
        return True
    grouped_by_unit = any(table.fields.get("unit") is c for name, c in table.fields.items() if name.startswith("by "))
    if "event" in table and _has_words_of_histories(table):
        return True
    if "unit" in table and "event" in table and table.words_in(table.fields["event"]) == {"failure"}:
        rows = _frame(table, group, table.fields["unit"])
        if rows is None or rows.unit.duplicated().any():
            return True
    if "count" in table or "entry" in table:
        return False
    if "unit" in table and has_state(table) and _ends_once(table, group, table.fields["unit"]):
        return True
    if "unit" not in table and has_state(table) and table.lacks("unit") and not lives_wanted:
        _ask_about_unit(table, group)
    if lives_wanted or grouped_by_unit:
        return False
    if clues.says(_CUMULATIVE, table.fields["time"].header):
        return True
    _doubt_rising_times(table, group)
    return False


def _ask_about_unit(table: Table, group: IntArray) -> None:
    """An unused column that parts the rows into runs of failures, each with one closing row."""
    for column in table.unexplained():
        if 3 < len(column.cells) <= table.kept.sum() / 2 and _ends_once(table, group, column):
            answers = mapping("If so", unit=column.header), mapping("If each row is a life of its own", unit="")
            text = f'does column "{column.header}" name units that failed again and again?'
            table.stop("repaired-units", text, *answers, why="each has failures and one closing row")


def _doubt_rising_times(table: Table, group: IntArray) -> None:
    state = state_column(table)
    if "unit" in table and (not state or len(state.tally(table.kept)) == 1) and _rises_in_each_unit(table, group):
        repaired = remedy("If they are the ages at which one unit failed again and again", model="power-law")
        renewed = remedy("If each is a life that began new", model="weibull2")
        text = f'each "{table.fields["unit"].header}" has several rising times.'
        table.stop(
            "rising-times", text, repaired, renewed, why="the times of each unit rise; weibull2 for separate lives"
        )
    if not state and clues.says(_MAY_BE_CUMULATIVE, table.fields["time"].header) and _rises_in_each_unit(table, group):
        repaired = remedy("If these are the ages at which one system failed again and again", model="power-law")
        table.note("each row is taken as the life of another unit.", repaired)


def _events(table: Table) -> IntArray:
    if "event" in table:
        known = state_words(table, "event", vocabulary.HISTORY_EVENTS)
        if _is_lettered(table.words_in(table.fields["event"])):
            known = {**known, "s": "start", "e": "end"}
        words = read_words(table, "event", known)
        return np.array([_CODES.get(word, END) for word in words], dtype=np.int64)
    return np.where(read_states(table) == "running", END, FAILURE)


def _from_gaps(table: Table, key: IntArray) -> FloatArray:
    gaps = pd.Series(np.where(table.kept, table.durations("gap"), 0.0))
    backwards = newest_first(table, key)
    header, first = table.fields["gap"].header, "newest" if backwards else "oldest"
    text = f'"{header}" is read as the gaps between the failures of a repairable system, {first} first.'
    table.note(text, remedy("If each repair made it new", model="weibull2"))
    step = -1 if backwards else 1
    return gaps[::step].groupby(key[::step]).cumsum().to_numpy()[::step]


def _require_one_system(table: Table) -> None:
    """A column whose values repeat may name the units of a fleet."""
    for column in table.unexplained():
        if 1 < len(column.tally(table.kept)) < table.kept.sum() and not clues.says(clues.OF_A_VISIT, column.header):
            fleet = mapping(f'If "{column.header}" names the units', unit=column.header)
            one = mapping("If all rows are of one system", unit="")
            table.stop("one-system", 'no column for "unit".', fleet, one, why="its values repeat")


def _require_rising(table: Table, key: IntArray, time: FloatArray) -> None:
    """A bare list in no order is more likely gaps than ages."""
    steps = _steps(table, key, time)
    if (steps < 0).any() and (steps > 0).any():
        header = table.fields["time"].header
        text = f'the times in "{header}" do not rise. If they are ages since the system was new, sort them.'
        gaps = mapping("If they are the gaps between failures, say so", gap=header)
        table.ask("gaps-or-ages", text, gaps, why="the times do not rise")


def _from_spans(table: Table, key: IntArray, rows: Events) -> Events:
    """Each span ends in its event. Only a unit's last span ends its watch, and only its first may begin it late."""
    start = table.durations("entry", 0.0)
    table.refuse(start > rows.time, "entry", "{} is after the end of its span", "Correct one of the two times.")
    order = np.flatnonzero(table.kept)
    order = order[np.lexsort((start[order], rows.time[order], key[order]))]
    first, last, broken = np.zeros((3, len(start)), dtype=bool)
    first[order], last[order] = np.diff(key[order], prepend=-1) != 0, np.diff(key[order], append=-1) != 0
    broken[order] = ~np.isclose(start[order], np.roll(rows.time[order], 1), rtol=1e-9, atol=0)
    if (wrong := broken & ~first).any():
        text = "the span does not begin where the unit's previous one ended. Correct the times. If the unit was not "
        text += "watched in between, give its later spans another name."
        lead = "If it was made new, and each row is a life"
        lives = mapping(f"{lead}, leave out the names", unit="") if "unit" in table else remedy(lead, model="weibull2")
        table.ask("broken-spans", text, lives, at=table.places(wrong))
    late = Events(rows.unit, start, np.full(len(start), START)).take(first & (start > 0))
    return rows.take(table.kept & (last | (rows.event != END))).joined(late)


def _refuse_out_of_order(table: Table, key: IntArray, unit: NDArray[Any], time: FloatArray, event: IntArray) -> None:
    def moment(kind: int, pick: str, missing: float) -> FloatArray:
        times = pd.Series(time).where((event == kind) & table.kept).groupby(key).transform(pick)
        return times.fillna(missing).to_numpy(dtype=float)

    ends, starts = moment(END, "min", np.inf), moment(START, "max", 0.0)
    name, advice = "time" if "time" in table else "gap", "Correct one of the two times."
    table.refuse(time > ends, name, lambda i: f"at {time[i]:g}, after unit {unit[i]} ended at {ends[i]:g}", advice)
    early: BoolArray = (time < starts) & ~np.isin(event, (PM, OVERHAUL))
    table.refuse(early, name, lambda i: f"at {time[i]:g}, before unit {unit[i]} started at {starts[i]:g}", advice)


def read_events(table: Table, group: IntArray) -> tuple[Events, NDArray[Any]]:
    """The events of the usable rows, checked within each group, and the name of each row's unit.

    An event's `unit` is its row of the table, where that name stands. With no unit column, a group is one system.
    """
    gaps = "gap" in table and ("time" not in table or "gap" in table.stated)
    table.fields.pop("time" if gaps else "gap", None)
    table.require("gap" if gaps else "time")
    if "count" in table:
        odd = table.numbers("count", default=1.0) != 1
        table.refuse(odd, "count", "histories have no count", "Give one row for each event.")
    if gaps and "entry" in table:
        table.stop("gaps-with-entry", "gaps count from new, and have no entry.", mapping("Leave it out", entry=""))
    if "entry" in table and "unit" not in table:
        _has_spans(table, group)
    if table.lacks("unit"):
        _require_one_system(table)
    join_places(table)
    ask_about_local_names(table)
    unit = table.text("unit") if "unit" in table else np.full(len(table.rows), ONE_SYSTEM, dtype=object)
    key = pd.factorize(unit)[0] * (group.max(initial=0) + 1) + group
    event = _events(table)
    ask_about_sheets_of_lives(table, event == FAILURE, has_state(table))
    time = _from_gaps(table, key) if gaps else table.durations("time")
    if not gaps:
        table.set_aside_duplicates(event == FAILURE, "keep")
        if "entry" not in table and not ("unit" in table and has_state(table)):
            _require_rising(table, key, time)
    at_birth = (time == 0) & (event == FAILURE)
    table.refuse(at_birth, "gap" if gaps else "time", "a failure at age 0", "Give its age, however small.")
    rows = Events(np.arange(len(time)), time, event)
    if "entry" in table and (table.durations("entry", 0.0) > 0).any():
        return _from_spans(table, key, rows), unit
    _refuse_out_of_order(table, key, unit, time, event)
    return rows.take(table.kept), unit
