"""What each row of a log was: a defect, and how it was mended, or planned work."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import InputError, suggestion
from bayestx.questions import mapping
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import (
    ask_about_sheets_of_jobs,
    ask_to_leave_out,
    is_filled,
    leaving_out,
    tells_work,
    ticked_rows,
)
from bayestx.records.unit_names import ask_about_quantities
from bayestx.tables.column import JOINT, Column, as_text, name_key, word_key
from bayestx.tables.reading import each
from bayestx.tables.table import Table
from bayestx.tables.words import read_words, stated_meanings
from bayestx.words import counted, listed

PLANNED_WORK = ("pm", "overhaul", "inspection")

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


def _ask_about_child_orders(table: Table, defect: BoolArray) -> None:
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


def _ask_about_kind_of_job(table: Table, defect: BoolArray) -> None:
    for column in table.unexplained():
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


def _guess_work(table: Table, word: str) -> str:
    """From the word itself, or else from what the other columns say in its rows."""
    rows, votes = table.kept & table.fields["work"].holds(word), Counter[str]()
    for column in [table.fields["work"], *table.unexplained()]:
        ticked = ticked_rows(table, column) if clues.says(clues.DEFECT, column.header) else None
        if ticked is not None:
            votes.update(repair=int((ticked & rows).sum()), pm=int((~ticked & rows).sum()))
        for text, count in list(column.tally(rows).items())[:50]:
            if _is_planned(text) and word_key(text) not in vocabulary.VAGUE_WORK:
                votes["inspection" if re.search("insp", text, re.I) else "pm"] += count
            elif clues.says(clues.DEFECT, text):
                votes["repair"] += count
    likeliest, count = votes.most_common(1)[0] if votes else ("", 0)
    standard = re.sub(r"^[yz][a-z]{1,2}(?=\d\d$)", "pm", word_key(word))  # a site's ZM02 is often a copy of PM02
    return likeliest if count > rows.sum() / 2 else vocabulary.LIKELY_WORK.get(standard, "repair")


def _known_words(table: Table) -> dict[str, str]:
    """ "Maintenance" is planned work only beside a word for repairs. Alone, it may well be that word."""
    column, stated = table.fields["work"], stated_meanings(table, vocabulary.WORK)
    meanings = {stated.get(key) or vocabulary.WORK.get(key) for key in table.words_in(column)}
    vague = table.kept & column.where(lambda cell: word_key(cell) in vocabulary.VAGUE_WORK)
    graded = "severity" in table and any(table.fields["severity"].tally(vague))
    if meanings & {"repair", "defect"} and not graded:
        return dict(vocabulary.WORK)
    return {word: meaning for word, meaning in vocabulary.WORK.items() if word not in vocabulary.VAGUE_WORK}


def _of_two_columns(table: Table, known: dict[str, str]) -> dict[str, str]:
    """As in "Preventive / Replaced": one column says why the job was done, and the other what was done."""
    stated, pairs = stated_meanings(table, known), {}
    for text in table.fields["work"].tally(table.kept):
        parts = {stated.get(key) or known.get(key) for key in map(word_key, text.split(JOINT))}
        if parts & {"pm", "inspection"} and "replacement" in parts:
            pairs[word_key(text)] = "overhaul"
        elif None not in parts and not (parts & {"defect", "repair"} and parts & set(PLANNED_WORK)):
            order = ("replacement", "repair", "defect", "overhaul", "pm", "inspection")
            pairs[word_key(text)] = next(meaning for meaning in order if meaning in parts)
    return known | pairs


def read_work(table: Table) -> NDArray[Any]:
    """defect, repair, replacement, pm, overhaul or inspection."""
    work = np.full(len(table.rows), "defect", dtype=object)
    if "work" in table:
        known = _of_two_columns(table, _known_words(table)) if table.fields["work"].parts else _known_words(table)
        work = read_words(table, "work", known, guess=lambda word: _guess_work(table, word))
    defect = ~np.isin(work, PLANNED_WORK)
    ask_about_sheets_of_jobs(table, defect)
    if "work" in table or table.lacks("work"):
        _ask_about_kind_of_job(table, defect)
    _ask_about_child_orders(table, defect)
    ask_about_quantities(table, defect, "defects")
    return work


def _says_replaced(table: Table, column: Column) -> BoolArray | None:
    if clues.says(clues.REPLACED, column.header) and (ticked := ticked_rows(table, column)) is not None:
        return ticked
    # Under a header such as "oil" or "recommendation", the word does not say that the component is new.
    if column in table.runners_up.get("work", []) or clues.says(clues.ACTION, column.header):
        return column.where(lambda cell: vocabulary.WORK.get(word_key(cell)) == "replacement")
    return None


def use_marks_of_replacement(table: Table, work: NDArray[Any]) -> None:
    """A second column may say that the part is new, where the first says only why the job was done."""
    for column in table.unexplained() if "work" in table or table.lacks("work") else ():
        marked = _says_replaced(table, column)
        if marked is None or not (rows := marked & table.kept & ~np.isin(work, ("replacement", "overhaul"))).any():
            continue
        work[rows] = np.where(np.isin(work[rows], PLANNED_WORK), "overhaul", "replacement").tolist()
        table.use(f'replaced, by "{column.header}"' if "replaced" in table else "replaced", column)
        table.record_words(column, work, rows)
        text = f'by "{column.header}", the component is new after {counted(rows.sum(), "job")}.'
        table.note(text, table.ignoring("If only a piece of it was replaced, say so", column.header))


def mark_replaced(table: Table, work: NDArray[Any], component: NDArray[Any] | None) -> None:
    """For exports that cannot tell a repair from a replacement."""
    names = {name_key(name): name for name in set(component[table.kept])} if component is not None else {}
    for given in each(table.reading.replaced):
        if given != "*" and name_key(given) not in names:
            hint = suggestion(given, [*filter(None, names.values()), "*"])
            raise InputError(f'{table.source} has no component "{given}", for replaced. {hint}')
        of_part = True if given == "*" else component == names[name_key(given)]
        work[np.isin(work, ("defect", "repair")) & of_part] = "replacement"
