"""What each row of a log was: a failure, and how it was mended, or some other job."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import InputError, suggestion
from bayestx.questions import remedy
from bayestx.records.fleet.job_notes import (
    FAILURES,
    IN_DOUBT,
    NO_FAILURES,
    WHICH_ARE_FAILURES,
    as_one,
    failure_ticks,
    holds_notes,
    note_columns,
    settle_doubts,
    testimony,
    witnesses,
)
from bayestx.records.fleet.work_doubts import (
    PLANNED_WORK,
    ask_about_child_orders,
    ask_about_kind_of_job,
    ask_about_mixed_words,
    ask_to_read,
    ask_without_a_kind,
    kind_in_words,
    mere_repairs,
    suggest_small_repairs,
    unstated,
)
from bayestx.records.lexicon import clues, trade, vocabulary
from bayestx.records.row_marks import (
    ask_about_sheets_of_jobs,
    ticked_rows,
)
from bayestx.records.unit_names import ask_about_quantities
from bayestx.tables.column import JOINT, Column, as_text, name_key, word_key
from bayestx.tables.reading import each
from bayestx.tables.table import Table
from bayestx.tables.words import read_words, stated_meanings
from bayestx.words import counted

_MOST_SHOWN = 50  # different notes whose meanings the account lists; of more, only the failures


def _take_minor_grades(table: Table, work: NDArray[Any]) -> None:
    """A severity such as "Minor" is a failure's grade, unless the user gives it that meaning."""
    column, stated = table.fields["severity"], stated_meanings(table, vocabulary.WORK)
    failed = np.isin(work, FAILURES)
    work[failed & column.where(lambda cell: stated.get(word_key(cell)) == "minor")] = "minor"
    grades = column.tally(failed & unstated(table, column))
    small = [word for word in grades if vocabulary.WORK.get(word_key(word)) == "minor"]
    if small and "severity" not in (table.by or ()):
        text = f'"{small[0]}" under "{column.header}" ({counted(grades[small[0]], "row")}) counts as a failure.'
        answers = remedy("If not", values={small[0]: "minor"}), remedy("If it should", values={small[0]: "defect"})
        table.suggest("kind-of-job", text, *answers, why="small jobs are not priced as failures")


def _guess_work(table: Table, word: str) -> str | None:
    """From what the notes say in its rows, or else from the word. A failure is guessed only where they say so."""
    rows, votes = table.kept & table.fields["work"].holds(word), Counter[str]()
    for column in witnesses(table):
        ticked = failure_ticks(table, column)
        votes.update(testimony(table, [column])[rows] if ticked is None else np.where(ticked[rows], "repair", "pm"))
    own = "overhaul" if trade.says_planned_renewal(word) else kind_in_words(word)
    standard = re.sub(r"^[yz][a-z]{1,2}(?=\d\d$)", "pm", word_key(word))  # a site's ZM02 is often a copy of PM02
    agreed = [str(kind) for kind, count in votes.most_common() if kind not in IN_DOUBT and count > rows.sum() / 2]
    return next(iter(agreed), own if own not in IN_DOUBT else vocabulary.LIKELY_WORK.get(standard))


def _phrases(table: Table, column: Column) -> dict[str, str]:
    """Kinds of job such as "Oil sample" that no vocabulary lists, unless the notes of their rows tell of failures."""
    kinds = {
        text: trade.kind_of_job(text) for text in column.tally(table.kept) if word_key(text) not in vocabulary.WORK
    }
    kinds = {text: kind for text, kind in kinds.items() if kind in NO_FAILURES}
    failed = column.tally(table.kept & (testimony(table, witnesses(table)) == trade.FAILURE)) if kinds else {}
    return {word_key(text): kind for text, kind in kinds.items() if text not in failed}


def _known_words(table: Table, column: Column) -> dict[str, str]:
    """ "Maintenance" is planned work only beside a word for repairs. Alone, it may well be that word."""
    stated = stated_meanings(table, vocabulary.WORK)
    meanings = {stated.get(key) or vocabulary.WORK.get(key) for key in table.words_in(column)}
    vague = table.kept & column.where(lambda cell: word_key(cell) in vocabulary.VAGUE_WORK)
    graded = "severity" in table and any(table.fields["severity"].tally(vague))
    known = dict(vocabulary.WORK)
    if not meanings & {"repair", "defect"} or graded:
        known = {word: meaning for word, meaning in known.items() if word not in vocabulary.VAGUE_WORK}
    for part in column.parts or [column]:
        known |= _phrases(table, part)
    return _of_two_columns(table, column, known) if column.parts else known


def _of_two_columns(table: Table, column: Column, known: dict[str, str]) -> dict[str, str]:
    """As in "Preventive / Replaced": one column says why the job was done, and the other what was done."""
    stated, pairs = stated_meanings(table, known), {}
    for text in column.tally(table.kept):
        parts = {stated.get(key) or known.get(key) for key in map(word_key, text.split(JOINT))}
        if parts & {"pm", "inspection"} and "replacement" in parts:
            pairs[word_key(text)] = "overhaul"
        elif None not in parts and not (parts & {"defect", "repair"} and parts & set(PLANNED_WORK)):
            order = ("minor", "found", "replacement", "repair", "defect", "overhaul", "pm", "inspection")
            pairs[word_key(text)] = next(meaning for meaning in order if meaning in parts)
    return known | pairs


def _words_of(table: Table, column: Column, known: Mapping[str, str]) -> NDArray[Any]:
    """The meaning of each cell, or "" where it has none yet."""
    meanings = {**known, **stated_meanings(table, known)}
    return column.mapped(lambda text: meanings.get(word_key(text), ""))


def _read_with_notes(table: Table, told: Sequence[Column]) -> NDArray[Any]:
    """A word for the kind of job stands, unless it says no more than that something was mended."""
    column, kinds = table.fields["work"], testimony(table, told)
    if others := [part for part in column.parts if part not in told]:
        words = _words_of(table, as_one(others), _known_words(table, as_one(others)))
        vague = mere_repairs(as_one(others), words) & (kinds != trade.FAILURE) & as_one(told).filled()
        overruled = (words == "") | vague | (np.isin(words, NO_FAILURES) & (kinds == trade.FAILURE))
        kinds = np.where(overruled, kinds, words)
    elif "work" not in table.stated:
        ask_to_read(table, note_columns(table), testimony(table, note_columns(table)), table.kept, stop=True)
    work = settle_doubts(table, column, kinds)
    table.record_words(column, work, np.isin(work, FAILURES) | (len(column.cells) <= _MOST_SHOWN))
    return work


def _read_kinds(table: Table) -> NDArray[Any]:
    column = table.fields["work"]
    ticks = [part for part in column.parts if failure_ticks(table, part) is not None]
    told = [part for part in column.parts or [column] if part in ticks or holds_notes(part)]
    if told and not (_words_of(table, column, vocabulary.WORK) != "")[table.kept].all():
        return _read_with_notes(table, told)
    known = _known_words(table, column)
    ask_about_mixed_words(table, _words_of(table, column, known), stop=True)
    return read_words(table, "work", known, guess=lambda word: _guess_work(table, word), hint=WHICH_ARE_FAILURES)


def read_work(table: Table) -> NDArray[Any]:
    """One of FAILURES or NO_FAILURES for each row."""
    if table.lacks("work"):
        ask_without_a_kind(table, stop=True)
    work = _read_kinds(table) if "work" in table else np.full(len(table.rows), "defect", dtype=object)
    if "severity" in table:
        _take_minor_grades(table, work)
    defect = ~np.isin(work, NO_FAILURES)
    ask_about_sheets_of_jobs(table, defect)
    if "work" in table or table.lacks("work"):
        ask_about_kind_of_job(table, defect)
    ask_about_child_orders(table, defect)
    ask_about_quantities(table, defect, "defects")
    if table.lacks("work"):
        ask_without_a_kind(table, stop=False)
    elif "work" in table and not ask_about_mixed_words(table, work, stop=False):
        suggest_small_repairs(table, work)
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
    renewable = ("defect", "repair", "pm", "inspection")
    for column in table.unexplained() if "work" in table or table.lacks("work") else ():
        marked = _says_replaced(table, column)
        if marked is None or not (rows := marked & table.kept & np.isin(work, renewable)).any():
            continue
        work[rows] = np.where(np.isin(work[rows], PLANNED_WORK), "overhaul", "replacement").tolist()
        table.use(f'replaced, by "{column.header}"' if "replaced" in table else "replaced", column)
        table.record_words(column, work, rows)
        text = f'by "{column.header}", the component is new after {counted(rows.sum(), "job")}.'
        table.note(text, table.ignoring("If only a piece of it was replaced, say so", column.header))


def mark_replaced(table: Table, work: NDArray[Any], component: NDArray[Any] | None) -> BoolArray:
    """For exports that cannot tell a repair from a replacement. Returns the finds after which the part was new."""
    renewed = np.zeros(len(work), dtype=bool)
    names = {name_key(name): name for name in set(component[table.kept])} if component is not None else {}
    for given in each(table.reading.replaced):
        if given != "*" and name_key(given) not in names:
            hint = suggestion(given, [*filter(None, names.values()), "*"])
            raise InputError(f'{table.source} has no component "{given}", for replaced. {hint}')
        of_part = True if given == "*" else component == names[name_key(given)]
        work[np.isin(work, ("defect", "repair")) & of_part] = "replacement"
        renewed |= (work == "found") & of_part
    if (work == "found").any() and (notes := note_columns(table)):
        renewed |= (work == "found") & as_one(notes).where(lambda cell: trade.says_renewed(as_text(cell)))
    return renewed & (False if component is None else component != "")
