"""What a register's status and other columns say of each unit: in service, a spare, or gone, and why."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray
from bayestx.errors import require_choice
from bayestx.questions import Blank, Remedy, mapping, remedy
from bayestx.records.date_columns import dates_in, is_no_date
from bayestx.records.kinds.statements import RETIREMENTS
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import (
    ask_to_leave_out,
    ticked_rows,
)
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import plain
from bayestx.tables.numbers import is_error
from bayestx.tables.table import Table
from bayestx.tables.words import ask_about_words, stated_meanings
from bayestx.words import listed

_GONE, _SERVING, UNKNOWN_STATE = "retired", "in service", "not known, so its dates decide"
SPARE_STATE, UNDATED_STATE = "spare", "retired after last job"
_MOST_PLACES = 2000  # different cells in a column that could say where a unit stands


def why_retired(table: Table) -> tuple[NDArray[Any], NDArray[Any], list[NDArray[Any]]]:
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
        return meaning if meaning in (_SERVING, SPARE_STATE, UNDATED_STATE) else _GONE
    if clues.says(clues.SPARE, text):
        return SPARE_STATE
    # SAP lists all of an item's statuses in one cell, as in "INAK INST".
    states = {vocabulary.SERVICE_STATES.get(plain(word)) for word in (text.split() if text.isupper() else [])}
    return vocabulary.SERVICE_STATES.get(plain(text)) or next(
        (s for s in (_GONE, _SERVING) if s in states), UNKNOWN_STATE
    )


def service_states(table: Table, column: Column) -> NDArray[Any]:
    stated = stated_meanings(table, vocabulary.SERVICE_STATES)
    return column.mapped(lambda text: _service_state(text, stated))


def _ask_about_unknown_states(table: Table, states: NDArray[Any]) -> None:
    """With no column of retirement dates, the status alone tells which units left."""
    column = table.fields["status"]
    unknown, words = table.kept & (states == UNKNOWN_STATE) & ~column.holds(""), list(column.tally(table.kept))
    may_be_a_region = "status_date" not in table and plain(column.header) in ("state", "estado")
    if not unknown.any() or len(words) == 1 or may_be_a_region:
        return
    guesses = dict.fromkeys(words, _GONE) | {words[0]: _SERVING}  # most units are in service
    choices = [_SERVING, _GONE, SPARE_STATE]
    either = listed(choices, last="or")
    ask_about_words(table, "service-status", column, unknown, f"may mean {either}", choices, guesses.get, either)
    way_out, text = mapping("If this column does not tell", status=""), "no other column says which units have left."
    table.problems.append(table.message(text, way_out, at=table.place(column=column)))


def _mapping_status_dates(table: Table, text: str, **others: str) -> list[Remedy]:
    """The remedy that maps the date of each status, if an unused column holds dates."""
    headers = [column.header for column in table.unused() if dates_in(column, serials=True) is not None]
    return [mapping(text, **others, status_date=Blank("HEADER", headers))] if headers else []


def days_or_never(table: Table, name: str) -> FloatArray:
    """Infinite where the cell is empty, or there is no such column."""
    days = table.dates(name, False, ["commissioned"]) if name in table else np.full(len(table.rows), np.nan)
    return np.nan_to_num(days, nan=np.inf)


def _ask_about_undated(table: Table, undated: BoolArray) -> None:
    """The guess is a column that has dates for these units and for few others, or else the log."""
    words = list(table.fields["status"].tally(undated))
    answers = [remedy("To take each one's last job in the log as its end", values=dict.fromkeys(words, UNDATED_STATE))]
    why, lead = "no column says when they left", "If a column holds the date of each status, map it"
    dated = {c: np.isfinite(days) for c in table.unused() if (days := dates_in(c, serials=True)) is not None}
    dated = {column: rows for column, rows in dated.items() if rows[undated].any() and "status_date" not in table}
    if theirs := [column for column, rows in dated.items() if rows[table.kept & ~undated].sum() <= undated.sum()]:
        answers, why = [mapping(lead, status_date=theirs[0].header), *answers], "it dates the units that have left"
    elif headers := [column.header for column in dated if not clues.says(clues.OTHER_DATE, column.header)]:
        answers, why = [mapping(lead, status_date=Blank("HEADER", headers)), *answers], ""
    what = '"{}", but there is no retirement date'
    table.refuse(undated, "status", what, "Add the date.", *answers, code="undated-retirement", why=why)


def ask_about_spares(table: Table, states: NDArray[Any]) -> None:
    """Spares that the status does not show would count as units that never fail, and get jobs."""
    if "status" in table:
        column, stated = table.fields["status"], stated_meanings(table, vocabulary.SERVICE_STATES)
        words = [w for w in column.tally(table.kept) if clues.says(clues.STANDBY, w) and word_key(w) not in stated]
        if words:
            text = f'"{words[0]}" is taken as in service.'
            spare = remedy("If they are spares", values={words[0]: SPARE_STATE})
            serving = remedy("If they are energised", values={words[0]: _SERVING})
            table.suggest("standby", text, spare, serving, why="such units carry no load")
    for column in (column for column in table.unexplained() if len(column.cells) < _MOST_PLACES):
        judged = table.lacks("status") and clues.has_few_words(column)
        if judged and {SPARE_STATE, _SERVING} <= set(service_states(table, column)[table.kept]):
            answers = mapping("If so, map it", status=column.header), table.ignoring("If not", column.header)
            table.stop("spare-units", f'is column "{column.header}" the status?', *answers, why="it shows the spares")
        ticked = ticked_rows(table, column) if clues.says(clues.SPARE_UNIT, column.header) else None
        rows = clues.rows_saying(clues.SPARE_UNIT, column) if ticked is None else ticked
        if (rows := rows & table.kept & (states == UNKNOWN_STATE)).any():
            ask_to_leave_out(table, "spare-units", column, rows, "spares", "these look like spares")


def retirement_dates(table: Table, states: NDArray[Any], end: float) -> FloatArray:
    """Infinite while in service. A status's own date is a retirement only where the status says so."""
    retired = np.floor(days_or_never(table, "retired"))
    if "status" not in table:
        table.fields.pop("status_date", None)
        return retired
    undated = np.isin(states, (_GONE, UNDATED_STATE)) & np.isinf(retired)
    if "retired" not in table:
        _ask_about_unknown_states(table, states)
    elif not (undated & table.kept).any():
        table.fields.pop("status_date", None)
    retired = np.where(undated, np.floor(days_or_never(table, "status_date")), retired)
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


def _looks_like_retirements(table: Table, column: Column, born: FloatArray) -> bool:
    """Dates for some units only, later than their commissioning. Broken formulas may hide such dates."""
    if len(column.cells) < 10 and any(map(is_error, column.cells)):
        return all(map(is_no_date, column.cells))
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
    words = marked or list(column.tally(serving & (service_states(table, column) == _GONE)))
    return words[0] if words else None


def ask_about_hidden_retirements(table: Table, born: FloatArray, retired: FloatArray) -> None:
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
