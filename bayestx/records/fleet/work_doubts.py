"""Questions about rows of a log that would count as failures, though some column says that they were none."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.questions import mapping, remedy
from bayestx.records.fleet.job_notes import (
    FAILURES,
    MEANINGS,
    NO_FAILURES,
    as_one,
    holds_notes,
    note_columns,
    summary,
    testimony,
    witnesses,
)
from bayestx.records.lexicon import clues, trade, vocabulary
from bayestx.records.row_marks import (
    ask_to_leave_out,
    is_filled,
    leaving_out,
    tells_work,
    ticked_rows,
)
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.reading import each
from bayestx.tables.table import Table, quoted
from bayestx.tables.words import is_code
from bayestx.words import counted, listed

PLANNED_WORK = ("pm", "overhaul", "inspection")
_FEWEST_PLANNED = 3  # rows that their notes alone show to be planned work, before that stops the reading
_NO_DEFECTS = "Leave out the jobs that were no defects"
_MOST_TEXTS = 5000  # that are looked at in a column of free text
_SAP_ORDER_TYPE = re.compile(r"(z[a-z]{1,2}|y[a-z]|pm)\d{1,2}|z\d{3}")
_CODE = re.compile(r"[a-z]{1,3}\d{1,3}")


def _holds_order_types(table: Table, column: Column) -> bool:
    """A few codes such as ZM01 and ZM02. Those of other forms count only under a header such as "category"."""
    form = _CODE if clues.says(clues.CATEGORY, column.header) else _SAP_ORDER_TYPE
    words = [word_key(text) for text in column.tally(table.kept) if text]
    return 1 < len(words) <= 12 and all(map(form.fullmatch, words)) and not clues.says(clues.PLACE, column.header)


def _ask_about_jobs(table: Table, code: str, column: Column, rows: BoolArray, what: str) -> None:
    keep = "If each is a defect of its own, say so"
    ask_to_leave_out(table, code, column, rows, what, f"this leaves out {what}", keep, _NO_DEFECTS)


def _child_rows(table: Table, column: Column) -> BoolArray | None:
    """The tasks of an order, and the orders whose parent is in the log too."""
    if clues.says(clues.TASK, column.header):
        return ticked_rows(table, column)
    if not clues.says(clues.PARENT, column.header):
        return None
    # The orders' own numbers stand in a column that differs in nearly every row.
    numbering = [c for c in table.unused() if c is not column and len(c.cells) > 0.8 * table.filled.sum()]
    orders = {text for other in numbering for text in other.tally(table.filled)}
    return column.where(lambda cell: as_text(cell) in orders and is_filled(cell))


def ask_about_child_orders(table: Table, defect: BoolArray) -> None:
    for column in sorted(table.unexplained(), key=lambda column: not clues.says(clues.TASK, column.header)):
        children = _child_rows(table, column)
        if children is not None and (children & defect & table.kept).any():
            _ask_about_jobs(table, "child-orders", column, children & table.kept, "parts of other orders")
            return


def _planned_rows(table: Table, column: Column) -> BoolArray | None:
    """The rows that an unused column shows to be no defects."""
    if (ticked := ticked_rows(table, column)) is not None:
        if clues.says(clues.DEFECT, column.header):
            return ~ticked if "work" not in table and (ticked & table.kept).any() else None
        return ticked if clues.says(clues.PLANNED, column.header) else None
    if len(column.cells) > _MOST_TEXTS and "work" in table:
        return None
    planned = {cell for cell in column.cells[:_MOST_TEXTS] if type(cell) is str and _is_planned(cell)}
    if tells_work(table, column):
        planned |= {cell for cell in column.cells if vocabulary.STATUS.get(word_key(cell)) == "running"}
    if not planned or clues.says(clues.HOW_FOUND, column.header):
        return None
    return column.where(planned.__contains__)


def _is_planned(text: str) -> bool:
    meaning = vocabulary.WORK.get(word_key(text)) or vocabulary.LIKELY_WORK.get(word_key(text))
    if meaning:
        return meaning in PLANNED_WORK and word_key(text) not in ("test", "check", "service")
    return clues.says(clues.PLANNED, text) and not clues.says(clues.DEFECT, text)


def ask_about_kind_of_job(table: Table, defect: BoolArray) -> None:
    told = witnesses(table)
    for column in sorted(table.unexplained(), key=told.__contains__):
        if "work" not in table and clues.says(clues.PLAN, column.header):
            called = table.kept & column.where(is_filled)
            if called.any() and (table.kept & ~called).any():
                _ask_about_jobs(table, "maintenance-plan", column, called, "work from a maintenance plan")
                return
        planned = _planned_rows(table, column)
        rows = table.kept & defect & (False if planned is None else planned)
        in_words = ticked_rows(table, column) is not None or all(
            word_key(text) in vocabulary.WORK.keys() | vocabulary.LIKELY_WORK.keys() for text in column.tally(rows)
        )
        # In free text, a stray "inspection" says how a defect was found.
        begun = column in table.selected_by  # then its other planned jobs must go too, however few
        common = rows.sum() >= (0.25 if "work" in table else 0.05) * (table.kept & defect).sum()
        if rows.any() and (in_words or begun or common):
            _ask_about_column(table, column, rows)
            return
        if "work" not in table and clues.has_few_words(column) and len(words := column.tally(table.kept)) > 1:
            replaces = any(vocabulary.WORK.get(word_key(word)) == "replacement" for word in words)
            if replaces or clues.says(clues.KIND_OF_JOB, column.header) or _holds_order_types(table, column):
                _ask_about_column(table, column, rows)
                return


def _ask_about_column(table: Table, column: Column, planned: BoolArray) -> None:
    header, words, work = column.header, column.tally(table.kept), table.fields.get("work")
    if column in (told := witnesses(table)) and note_columns(table):
        ask_to_read(table, told, testimony(table, told), table.kept, stop=True)
        return
    if planned.any() and work and all(word_key(word) in vocabulary.WORK for word in words):
        answer = mapping("Read the two together", work=[header, *work.headers()])
        why = "each tells part of the kind of job"
    elif planned.any() and (len(words) > 12 or ticked_rows(table, column) is not None or work):
        answer, why = leaving_out(table, _NO_DEFECTS, column, planned), "these look like planned work"
    else:
        answer, why = mapping("If so, map it", work=header), "it looks like the kind of job"
    lead = "If these rows are all defects, say so"
    all_defects = table.ignoring(lead, header) if work else mapping(lead, work="")
    seen = listed([f'"{word}" ({counted(count, "row")})' for word, count in words.items()], 4)
    table.ask("kind-of-job", f'column "{header}" looks like the kind of job: {seen}.', answer, all_defects, why=why)


def ask_to_read(table: Table, columns: Sequence[Column], kinds: NDArray[Any], rows: BoolArray, stop: bool) -> None:
    """Propose to take the kind of job from these columns, with what that would make of the `rows`."""
    work = table.fields.get("work")
    headers = list(dict.fromkeys([*(work.headers() if work else []), *(column.header for column in columns)]))
    answer = mapping("If so, map it", work=headers if headers[1:] else headers[0])
    unused, lead = [column.header for column in columns if column in table.unused()], "If they are all failures, say so"
    ignore = remedy(lead, ignore=[*each(table.reading.ignore), *unused])
    all_failures = ignore if work and not holds_notes(work) else mapping(lead, work="")
    seen = summary(table, as_one(columns), kinds, rows)
    among = f" in {counted((rows & table.kept).sum(), 'row')} of the log" if (table.kept & ~rows).any() else ""
    text = f"{quoted(column.header for column in columns)} seems to tell failures from other jobs{among}: {seen}."
    why = f"by its words, {summary(table, None, kinds, rows)}"
    if stop:
        table.stop("kind-of-job", text, answer, all_failures, why=why)
    table.suggest("kind-of-job", text, answer, all_failures, why=why)


def kind_in_words(word: str) -> str:
    return vocabulary.WORK.get(word_key(word)) or trade.kind_of_job(word)


def _column_of_kinds(table: Table) -> Column | None:
    """An unused column whose few words are mostly kinds of job, whatever its header."""
    for column in table.unexplained():
        if clues.has_few_words(column) and not (clues.says(clues.NO_KIND_OF_JOB, column.header) or holds_notes(column)):
            kinds = column.mapped(lambda word: "" if is_code(word) else kind_in_words(word))[table.kept]
            parts = column.where(lambda cell: trade.parts_named(as_text(cell)))[table.kept]
            if np.isin(kinds, NO_FAILURES).any() and np.isin(kinds, MEANINGS).mean() > 0.5 > parts.mean():
                return column
    return None


def ask_without_a_kind(table: Table, stop: bool) -> None:
    """With no column for the kind of job, every row would count as a failure."""
    column = _column_of_kinds(table)
    if not (columns := [column] if column else witnesses(table)):
        return
    kinds = column.mapped(kind_in_words) if column else testimony(table, columns)
    if stop:
        planned = np.isin(kinds, PLANNED_WORK)[table.kept]
        doubted = planned.sum() >= _FEWEST_PLANNED and planned.mean() >= 0.1 and (column or note_columns(table))
    else:
        doubted = np.isin(kinds[table.kept], FAILURES).any() and np.isin(kinds[table.kept], NO_FAILURES).any()
        doubted &= not any(clues.says(clues.OF_FAILURES, name) for name in table.origin_names)
    if doubted:
        ask_to_read(table, columns, kinds, table.kept, stop)


def mere_repairs(column: Column, words: NDArray[Any]) -> BoolArray:
    """The rows whose word, such as "Corrective" or "Defect", counts as a failure without saying so."""
    loose = np.isin(words, ("repair", "replacement")) | (
        (words == "defect") & clues.rows_saying(clues.ANY_DEFECT, column)
    )
    return loose & ~clues.rows_saying(clues.OF_FAILURES, column)


def unstated(table: Table, column: Column) -> BoolArray:
    stated = set(map(word_key, table.reading.values))
    return table.kept & column.where(lambda cell: word_key(cell) not in stated)


def ask_about_mixed_words(table: Table, words: NDArray[Any], stop: bool) -> bool:
    """A word such as "Corrective" or "Trouble call" may cover both failures and small jobs. Returns whether it does."""
    if not (told := witnesses(table)):
        return False
    kinds, column = testimony(table, told), table.fields["work"]
    failed, other = (table.kept & np.isin(kinds, some) for some in (FAILURES, NO_FAILURES))
    loose = mere_repairs(column, words)
    mended, firm = loose & unstated(table, column), table.kept & np.isin(words, FAILURES) & ~loose
    if stop:
        unknown = table.kept & (words == "")
        mixed = unknown & np.isin(column.codes, column.codes[failed]) & np.isin(column.codes, column.codes[other])
        beside_failures = firm.any() and (mended & other).sum() > 0.5 * mended.sum()
        doubted = mixed | (unknown & column.holds("")) | (mended & beside_failures)
    else:
        doubted = mended & ((mended & other).any() and (failed | firm).any())
    if doubted.any():
        ask_to_read(table, told, kinds, doubted, stop)
    return bool(doubted.any())


def suggest_small_repairs(table: Table, work: NDArray[Any]) -> None:
    """A log that says "Failure" of some rows and "Repair" of others seldom means the same by both."""
    column = table.fields["work"]
    loose = mere_repairs(column, work)
    firm = column.tally(table.kept & np.isin(work, FAILURES) & ~loose)
    if column.parts or holds_notes(column) or not firm:
        return
    borne_out = column.tally(table.kept & (testimony(table, witnesses(table)) == trade.FAILURE))
    rows = loose & unstated(table, column)
    for word, count in column.tally(rows).items():
        if borne_out.get(word, 0) <= count / 2:
            text = f'"{word}" ({counted(count, "row")}) counts as a failure, as "{next(iter(firm))}" does.'
            meaning = work[rows & column.holds(word)][0]
            no_failure = remedy(
                "If those were none", values={word: "overhaul" if meaning == "replacement" else "minor"}
            )
            answers = no_failure, remedy("If they were", values={word: meaning})
            table.suggest("kind-of-job", text, *answers, why="the log has another word for failures")
