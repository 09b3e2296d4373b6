"""An asset register: when each unit entered and left service."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError, require_choice
from bayestx.questions import Blank, Remedy, continued, mapping, remedy
from bayestx.records.fleet.parents import set_aside_parts
from bayestx.records.kinds.histories import latest
from bayestx.records.kinds.statements import RETIREMENTS
from bayestx.records.lab.liquids import liquids_in
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import (
    ask_about_sheets_of_failed_units,
    ask_to_leave_out,
    refuse_undated_retirements,
    ticked_rows,
)
from bayestx.records.unit_names import (
    ask_about_equipment,
    ask_about_quantities,
    ask_about_second_part,
    loose_keys,
    unit_keys,
)
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import plain
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.numbers import is_error, is_missing
from bayestx.tables.table import Table
from bayestx.tables.words import ask_about_words, stated_meanings
from bayestx.words import counted, listed

TWO_DATES = "Correct one of the two dates."

_GONE, _SERVING, _UNKNOWN = "retired", "in service", "not known, so its dates decide"
_SPARE, _UNDATED = "spare", "retired after last job"
_A_SPARE = "a spare, which is not in service"
_MOST_PLACES = 2000  # different cells in a column that could say where a unit stands
_HALF_A_YEAR = 182, 183  # the most days from 1 January to 1 July, and from there to 31 December


@dataclass(frozen=True)
class Register:
    names: NDArray[Any]
    keys: pd.Index
    commissioned: FloatArray
    retired: FloatArray  # infinite while in service
    usable: BoolArray
    why: NDArray[Any]  # for a unit that left service: failed, condition, unrelated or unexplained
    reason: NDArray[Any]  # in the register's own words
    words_of_failure: Sequence[NDArray[Any]]  # the status and the reason, each where it says that the unit failed
    left_out: BoolArray  # by where and exclude
    retires: FloatArray  # when it left service or is planned to
    liquids: NDArray[Any]  # as `liquids_in` gives them
    spare: BoolArray
    undated: BoolArray  # out of service, since a day that only the log can tell
    widest_service: tuple[FloatArray, FloatArray]  # a date that is given as a year may be any day of that year
    whole: IntArray  # the row of the transformer: a row's own, unless it is a part
    aliases: pd.Index | None  # the keys of each unit's second name, such as its serial number

    def rows_named(self, names: NDArray[Any]) -> IntArray:
        """-1 for an unknown name. "TX 1" is "TX-01" too, unless that could be either of two units."""
        # A unit whose own row has a problem is reported once, in the register.
        order = np.argsort(~self.usable, kind="stable")
        order, keys = order[~self.keys[order].duplicated()], unit_keys(names)
        place = self.keys[order].get_indexer(keys)
        rows = np.where(place < 0, -1, order[place])
        for known in (self.aliases, self.keys):
            if known is not None and (missing := (rows < 0) & (keys != "")).any():
                loose = loose_keys(known[order])
                single = ~loose.duplicated(keep=False)
                place = loose[single].get_indexer(loose_keys(keys[missing]))
                rows[missing] = np.append(order[single], -1)[place]
        return rows


@dataclass(frozen=True)
class Seen:
    """The jobs of a log, as far as they show that a unit was in service."""

    unit: IntArray
    day: FloatArray
    fitted: BoolArray
    failed: BoolArray


def _why_retired(table: Table) -> tuple[NDArray[Any], NDArray[Any], list[NDArray[Any]]]:
    """The `why`, `reason` and `words_of_failure` of a `Register`. The reason decides, unless the status is failed."""
    mapped = {word_key(word): plain(meaning) for word, meaning in table.reading.values.items()}

    def meaning(text: str) -> str:
        stated = mapped.get(word_key(text))
        if stated and stated not in vocabulary.SERVICE_STATES.keys() - {"failed"}:
            stated = stated.replace("failure", "failed")
            require_choice("meaning, for a register's word,", stated, (*RETIREMENTS, "unrelated", _GONE, _SERVING))
            return stated
        words = text.replace("_", " ")
        meanings = (why for why, signs in vocabulary.WHY_RETIRED if re.search(rf"\b({signs})", words, re.I))
        return next(meanings, "unexplained")

    why, reason = np.full(len(table.rows), "unexplained", dtype=object), np.full(len(table.rows), "", dtype=object)
    words_of_failure = []
    for name in filter(table.__contains__, ("status", "reason")):
        column = table.fields[name]
        texts, meanings = column.mapped(str), column.mapped(lambda text: meaning(text) if text else "unexplained")
        why = np.where((why == "failed") | (meanings == "unexplained"), why, meanings)
        reason = reason + " " + texts
        words_of_failure.append(np.where(meanings == "failed", texts, ""))
        if name == "reason":
            table.record_words(column, meanings, texts != "")
    return why, reason, words_of_failure


def _service_state(text: str, stated: dict[str, str]) -> str:
    if meaning := stated.get(word_key(text)):
        return meaning if meaning in (_SERVING, _SPARE, _UNDATED) else _GONE
    if clues.says(clues.SPARE, text):
        return _SPARE
    # SAP lists all of an item's statuses in one cell, as in "INAK INST".
    states = {vocabulary.SERVICE_STATES.get(plain(word)) for word in (text.split() if text.isupper() else [])}
    return vocabulary.SERVICE_STATES.get(plain(text)) or next((s for s in (_GONE, _SERVING) if s in states), _UNKNOWN)


def _service_states(table: Table, column: Column) -> NDArray[Any]:
    stated = stated_meanings(table, vocabulary.SERVICE_STATES)
    return column.mapped(lambda text: _service_state(text, stated))


def _ask_about_unknown_states(table: Table, states: NDArray[Any]) -> None:
    """With no column of retirement dates, the status alone tells which units left."""
    column = table.fields["status"]
    unknown, words = table.kept & (states == _UNKNOWN) & ~column.holds(""), list(column.tally(table.kept))
    may_be_a_region = "status_date" not in table and plain(column.header) in ("state", "estado")
    if not unknown.any() or len(words) == 1 or may_be_a_region:
        return
    guesses = dict.fromkeys(words, _GONE) | {words[0]: _SERVING}  # most units are in service
    choices = [_SERVING, _GONE, _SPARE]
    either = listed(choices, last="or")
    ask_about_words(table, "service-status", column, unknown, f"may mean {either}", choices, guesses.get, either)
    way_out, text = mapping("If this column does not tell", status=""), "no other column says which units have left."
    table.problems.append(table.message(text, way_out, at=table.place(column=column)))


def _mapping_status_dates(table: Table, text: str, **others: str) -> list[Remedy]:
    """The remedy that maps the date of each status, if an unused column holds dates."""
    headers = [column.header for column in table.unused() if dates_in(column, serials=True) is not None]
    return [mapping(text, **others, status_date=Blank("HEADER", headers))] if headers else []


def _days_or_never(table: Table, name: str) -> FloatArray:
    """Infinite where the cell is empty, or there is no such column."""
    days = table.dates(name, False, ["commissioned"]) if name in table else np.full(len(table.rows), np.nan)
    return np.nan_to_num(days, nan=np.inf)


def _ask_about_undated(table: Table, undated: BoolArray) -> None:
    """The guess is a column that has dates for these units and for few others, or else the log."""
    words = list(table.fields["status"].tally(undated))
    answers = [remedy("To take each one's last job in the log as its end", values=dict.fromkeys(words, _UNDATED))]
    why, lead = "no column says when they left", "If a column holds the date of each status, map it"
    dated = {c: np.isfinite(days) for c in table.unused() if (days := dates_in(c, serials=True)) is not None}
    dated = {column: rows for column, rows in dated.items() if rows[undated].any() and "status_date" not in table}
    if theirs := [column for column, rows in dated.items() if rows[table.kept & ~undated].sum() <= undated.sum()]:
        answers, why = [mapping(lead, status_date=theirs[0].header), *answers], "it dates the units that have left"
    elif headers := [column.header for column in dated if not clues.says(clues.OTHER_DATE, column.header)]:
        answers, why = [mapping(lead, status_date=Blank("HEADER", headers)), *answers], ""
    what = '"{}", but there is no retirement date'
    table.refuse(undated, "status", what, "Add the date.", *answers, code="undated-retirement", why=why)


def _ask_about_spares(table: Table, states: NDArray[Any]) -> None:
    """Spares that the status does not show would count as units that never fail, and get jobs."""
    if "status" in table:
        column, stated = table.fields["status"], stated_meanings(table, vocabulary.SERVICE_STATES)
        words = [w for w in column.tally(table.kept) if clues.says(clues.STANDBY, w) and word_key(w) not in stated]
        if words:
            text = f'"{words[0]}" is taken as in service.'
            spare = remedy("If they are spares", values={words[0]: _SPARE})
            serving = remedy("If they are energised", values={words[0]: _SERVING})
            table.suggest("standby", text, spare, serving, why="such units carry no load")
    for column in (column for column in table.unexplained() if len(column.cells) < _MOST_PLACES):
        judged = table.lacks("status") and clues.has_few_words(column)
        if judged and {_SPARE, _SERVING} <= set(_service_states(table, column)[table.kept]):
            answers = mapping("If so, map it", status=column.header), table.ignoring("If not", column.header)
            table.stop("spare-units", f'is column "{column.header}" the status?', *answers, why="it shows the spares")
        ticked = ticked_rows(table, column) if clues.says(clues.SPARE_UNIT, column.header) else None
        rows = clues.rows_saying(clues.SPARE_UNIT, column) if ticked is None else ticked
        if (rows := rows & table.kept & (states == _UNKNOWN)).any():
            ask_to_leave_out(table, "spare-units", column, rows, "spares", "these look like spares")


def _retirement_dates(table: Table, states: NDArray[Any], end: float) -> FloatArray:
    """Infinite while in service. A status's own date is a retirement only where the status says so."""
    retired = np.floor(_days_or_never(table, "retired"))
    if "status" not in table:
        table.fields.pop("status_date", None)
        return retired
    undated = np.isin(states, (_GONE, _UNDATED)) & np.isinf(retired)
    if "retired" not in table:
        _ask_about_unknown_states(table, states)
    elif not (undated & table.kept).any():
        table.fields.pop("status_date", None)
    retired = np.where(undated, np.floor(_days_or_never(table, "status_date")), retired)
    if (undated := (states == _GONE) & np.isinf(retired) & table.kept).any():
        _ask_about_undated(table, undated)
    if "retired" in table:
        header = table.fields["retired"].header
        table.refuse(
            (states == _SERVING) & (retired < end),
            "status",
            f'"{{}}", but "{header}" says that it was retired',
            "Correct one of the two.",
            mapping("If that is the date of each status", retired="", status_date=header),
            mapping("If the status is out of date", status=""),
            code="retired-in-service",
        )
    return retired


def _find_planned_retirements(table: Table) -> None:
    """Only a programme reads these, so a column that the user did not map stops nothing if it cannot be read."""
    name = "planned_retirement"
    named = [column for column in table.unexplained() if plain(column.header) in vocabulary.PLANNED_RETIREMENT]
    if table.lacks(name) and named:
        trial = table.on_trial()
        trial.use(name, named[0])
        try:
            _days_or_never(trial, name)
        except InputError as error:
            trial.problems = error.notes
        if trial.problems or trial.in_trouble.sum() > table.in_trouble.sum():
            problem = (trial.problems or trial.notes)[0]
            table.notes.append(continued(problem, "Until then no planned retirement is counted."))
        else:
            table.fields[name] = named[0]


def _day_of(cell: object) -> float | None:
    return next((day for day in dates.readings(cell) if day is not None), None)


def _is_no_date(cell: object) -> bool:
    return is_missing(cell) or is_error(cell) or dates.is_placeholder(cell, _day_of(cell))


def _some_day(column: Column) -> FloatArray:
    """NaN where a cell is no date in either order of day and month."""
    return np.array([None if _is_no_date(cell) else _day_of(cell) for cell in column.cells], dtype=float)[column.codes]


def _is_year(table: Table, name: str) -> BoolArray:
    return table.fields[name].where(dates.is_bare_year) if name in table else np.zeros(len(table.rows), dtype=bool)


def dates_in(column: Column, serials: bool = False) -> FloatArray | None:
    """The dates of a column that holds nothing else. A number that could be anything counts only with `serials`."""
    days, round_numbers = np.full(len(column.cells), np.nan), True
    for place, cell in enumerate(column.cells):
        if not _is_no_date(cell):
            day, text = _day_of(cell), as_text(cell)
            if day is None or (not serials and re.fullmatch(r"(?!19|20)\d{4}|\d{5,6}|\d+[.,]\d+", text)):
                return None
            days[place] = day
            round_numbers &= bool(re.fullmatch(r"\d{2,4}00", text))  # such as ratings in kVA
    return None if round_numbers else days[column.codes]


def _looks_like_retirements(table: Table, column: Column, born: FloatArray) -> bool:
    """Dates for some units only, later than their commissioning. Broken formulas may hide such dates."""
    if len(column.cells) < 10 and any(map(is_error, column.cells)):
        return all(map(_is_no_date, column.cells))
    if (days := dates_in(column, serials=True)) is None:
        return False
    dated = table.kept & ~np.isnan(days)
    return 0 < dated.sum() < table.kept.sum() and (days[dated] >= born[dated]).mean() > 0.9


def _word_for_gone(table: Table, column: Column, serving: BoolArray) -> str | None:
    """What an unused column says of units that have left, though no date says so."""
    if clues.says(clues.RETIREMENT, column.header):
        marks = vocabulary.YES
    else:
        marks = vocabulary.NO - {""} if clues.says(clues.SERVICE, column.header) else set()
    marked = [word for word in column.tally(serving) if word_key(word) in marks]
    words = marked or list(column.tally(serving & (_service_states(table, column) == _GONE)))
    return words[0] if words else None


def _ask_about_unused(table: Table, born: FloatArray, retired: FloatArray) -> None:
    """Columns that tell of retirements which the records would otherwise miss."""
    has_dates = not table.lacks("retired") or "status_date" in table
    for column in table.unexplained():
        header, judged = column.header, clues.has_few_words(column) and ("status" in table or table.lacks("status"))
        if judged and (word := _word_for_gone(table, column, table.kept & np.isinf(retired))):
            text = f'column "{header}" says "{word}" of units that have no retirement date.'
            # Beside a column of retirement dates, a status that is not understood would be passed over.
            usable = "retired" not in table or _service_state(word, {}) == _GONE
            answers = _mapping_status_dates(table, "Or map the columns that hold them", status=header) if usable else []
            answers.append(table.ignoring("If they have not left", header))
            table.ask("hidden-retirements", f"{text} If they have left service, add their dates.", *answers)
        elif (
            not has_dates and not clues.says(clues.OTHER_DATE, header) and _looks_like_retirements(table, column, born)
        ):
            left = mapping("If it is when they left service", retired=header)
            none = mapping("If none has left", retired="")
            text = f'column "{header}" has a later date for some units only.'
            table.ask("retirement-column", text, left, none, why="some units have a later date there")


def _refuse_default_date(table: Table, born: FloatArray) -> None:
    """Many systems fill an unknown date with one day, such as 1 January 1970, which could also be real."""
    days, counts = np.unique(born[table.kept], return_counts=True)
    if len(days) < 6 or counts.max() < max(3, 2 * np.sort(counts)[-2]):
        return
    day, texts = days[counts.argmax()], [dates.to_text(day) for day in days[:500]]
    rows, stated = born == day, set(map(word_key, table.reading.values))
    word = table.fields["commissioned"].shown(int(rows.argmax()))
    new_years = sum(text.endswith("-01-01") for text in texts) / len(texts)
    if not dates.to_text(day).endswith("-01-01") or new_years > 0.3 or word_key(word) in stated:
        return
    advice, real = "Enter the real dates.", remedy("If it is real, say so", values={word: "real"})
    if day == 0 or (day == days[0] and days[1] - day > 3653):
        what = '"{}" looks like a placeholder for an unknown date'
        table.refuse(rows, "commissioned", what, advice, real, code="default-date")
    else:
        table.note(f'{counted(rows.sum(), "unit")} share the date "{word}". Is it known? {advice}', real)


def require_names_and_dates(table: Table, end: float) -> None:
    """A column that is mapped as the `age` stands in for the year of commissioning."""
    if "age" in table and "commissioned" not in table:
        ages, year = table.amounts("age", np.nan), int(dates.to_text(end)[:4])
        table.refuse(ages > 120, "age", "{} is not an age in years", "Give the years since it went into service.")
        column = table.fields.pop("age")
        table.fields["commissioned"] = Column.of(column.header, year - np.floor(ages))
        table.fields["commissioned"].parts = [column]
        table.note(f'"{column.header}" is taken as the age in {year}, the last year of the records.')
    table.require("unit", "commissioned")


def read_register(table: Table, begin: float, end: float) -> Register:
    require_names_and_dates(table, end)
    refuse_misspelt(table, ["retired"])
    table.set_aside_duplicates()
    names = table.text("unit")
    keys = unit_keys(names)
    whole = set_aside_parts(table, keys)
    states = np.full(len(names), _UNKNOWN, dtype=object)
    if "status" in table:
        states = _service_states(table, table.fields["status"])
        table.record_words(table.fields["status"], states)
    _ask_about_spares(table, states)
    spare = table.kept & (states == _SPARE)
    if spare.any():
        table.set_aside(spare & np.isnan(_some_day(table.fields["commissioned"])), _A_SPARE)
    born = np.floor(table.dates("commissioned", alike=["retired", "status_date"]))
    _refuse_default_date(table, born)
    retired = _retirement_dates(table, states, end)
    undated = table.kept & np.isin(states, (_SPARE, _UNDATED)) & np.isinf(retired)
    _find_planned_retirements(table)
    retires = np.minimum(retired, _days_or_never(table, "planned_retirement"))
    _ask_about_unused(table, born, np.where(undated, end, retired))
    if not table.asked:
        refuse_undated_retirements(table, np.isinf(retired) & ~undated)
    ask_about_equipment(table, table.unexplained())
    ask_about_quantities(table, table.kept, "units")
    again = table.repeats(keys)
    if again.any():
        ask_about_second_part(table, pd.DataFrame({"unit": keys}))
    what = "{} is a duplicate of an earlier unit, with other details"
    table.refuse(again, "unit", what, "Keep one row for each unit.")

    def dated(row: int) -> str:
        return f"retired on {dates.to_text(retired[row])}, before it was commissioned ({dates.to_text(born[row])})"

    table.refuse(retired < born, "retired", dated, TWO_DATES)
    usable = table.kept.copy()
    table.set_aside(retired < begin, "retired before the records begin")
    table.set_aside(born > end, "commissioned after the records end")
    why, reason, words_of_failure = _why_retired(table)
    ask_about_sheets_of_failed_units(table, why == "unexplained")
    why = np.where(spare & (why == "unexplained"), "unrelated", why)
    widest = (
        born - _HALF_A_YEAR[0] * _is_year(table, "commissioned"),
        retired + _HALF_A_YEAR[1] * _is_year(table, "retired"),
    )
    aliases = unit_keys(table.text("alias", required=False)) if "alias" in table else None
    return Register(
        names=names,
        keys=keys,
        commissioned=born,
        retired=retired,
        usable=usable,
        why=why,
        reason=reason,
        words_of_failure=words_of_failure,
        left_out=table.left_out,
        retires=retires,
        liquids=liquids_in(table),
        spare=spare,
        undated=undated,
        widest_service=widest,
        whole=whole,
        aliases=aliases,
    )


def with_dates_from_the_log(register: Register, table: Table, seen: Seen, window: tuple[float, float]) -> Register:
    """A year alone gives way to a job in that year. An undated unit served until its last job, and a spare until its
    last failure; those with none are set aside.
    """

    def last(rows: BoolArray, days: FloatArray = seen.day) -> FloatArray:
        return latest(seen.unit[rows], days[rows], len(register.names), -np.inf)

    born = np.minimum(register.commissioned, -last(seen.fitted, -seen.day))
    ended = np.where(register.spare, last(seen.failed), last(np.ones(len(seen.day), dtype=bool)))
    never = register.undated & (ended < born)
    retired = np.where(register.undated & ~never, ended, np.maximum(register.retired, last(seen.fitted)))
    table.set_aside(never & register.spare, _A_SPARE)
    what, advice = '"{}", but the log has no job of this unit to date that by', "Add its failure to the log."
    table.refuse(never & (register.why == "failed"), "status", what, advice)
    table.set_aside(never, "left service on a day that is not known", note=True)
    table.set_aside(retired < window[0], "retired before the records begin")
    retires = np.where(register.retires == register.retired, retired, np.minimum(register.retires, retired))
    return replace(register, commissioned=born, retired=retired, retires=retires)
