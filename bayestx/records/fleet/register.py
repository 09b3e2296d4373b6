"""An asset register: when each unit entered and left service."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray
from bayestx.errors import InputError, require_choice
from bayestx.questions import Blank, Remedy, continued, mapping, remedy
from bayestx.records.kinds.statements import RETIREMENTS
from bayestx.records.lab.liquids import liquids_in
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import ask_about_sheets_of_failed_units, refuse_undated_retirements
from bayestx.records.unit_names import ask_about_equipment, ask_about_quantities, ask_about_second_part, unit_keys
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import plain
from bayestx.tables.matching import refuse_misspelt
from bayestx.tables.numbers import is_error, is_missing
from bayestx.tables.table import Table
from bayestx.tables.words import ask_about_words, stated_meanings
from bayestx.words import counted

TWO_DATES = "Correct one of the two dates."

_GONE, _SERVING, _UNKNOWN = "retired", "in service", "not known, so its dates decide"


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
        return _SERVING if meaning == _SERVING else _GONE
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
    either, choices = f"{_SERVING} or {_GONE}", [_SERVING, _GONE]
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


def _retirement_dates(table: Table, end: float) -> FloatArray:
    """Infinite while in service. A status's own date is a retirement only where the status says so."""
    retired = np.floor(_days_or_never(table, "retired"))
    if "status" not in table:
        table.fields.pop("status_date", None)
        return retired
    states = _service_states(table, table.fields["status"])
    table.record_words(table.fields["status"], states)
    undated = (states == _GONE) & np.isinf(retired)
    if "retired" not in table:
        _ask_about_unknown_states(table, states)
    elif not (undated & table.kept).any():
        table.fields.pop("status_date", None)
    retired = np.where(undated, np.floor(_days_or_never(table, "status_date")), retired)
    if (undated := undated & np.isinf(retired)).any():
        answers = _mapping_status_dates(table, "If a column holds the date of each status, map it")
        what = '"{}", but there is no retirement date'
        table.refuse(undated, "status", what, "Add the date.", *answers, code="undated-retirement")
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


def read_register(table: Table, begin: float, end: float) -> Register:
    table.require("unit", "commissioned")
    refuse_misspelt(table, ["retired"])
    table.set_aside_duplicates()
    names = table.text("unit")
    keys = unit_keys(names)
    born = np.floor(table.dates("commissioned", alike=["retired", "status_date"]))
    _refuse_default_date(table, born)
    retired = _retirement_dates(table, end)
    _find_planned_retirements(table)
    retires = np.minimum(retired, _days_or_never(table, "planned_retirement"))
    _ask_about_unused(table, born, retired)
    if not table.asked:
        refuse_undated_retirements(table, np.isinf(retired))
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
    return Register(
        names, keys, born, retired, usable, why, reason, words_of_failure, table.left_out, retires, liquids_in(table)
    )
