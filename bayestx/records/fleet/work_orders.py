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
from bayestx.questions import mapping, remedy
from bayestx.records.fleet.job_notes import (
    FAILURES,
    IN_DOUBT,
    MEANINGS,
    NO_FAILURES,
    as_one,
    failure_ticks,
    holds_notes,
    note_columns,
    settle_doubts,
    summary,
    testimony,
    witnesses,
)
from bayestx.records.lexicon import clues, trade, vocabulary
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
from bayestx.tables.table import Table, quoted
from bayestx.tables.words import is_code, read_words, stated_meanings
from bayestx.words import counted, listed

PLANNED_WORK = ("pm", "overhaul", "inspection")

_FEWEST_PLANNED = 3  # rows that their notes alone show to be planned work, before that stops the reading
_NO_DEFECTS = "Leave out the jobs that were no defects"
_MOST_SHOWN = 50  # different notes whose meanings the account lists; of more, only the failures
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
        _ask_to_read(table, told, testimony(table, told), table.kept, stop=True)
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


def _ask_to_read(table: Table, columns: Sequence[Column], kinds: NDArray[Any], rows: BoolArray, stop: bool) -> None:
    """Propose to take the kind of job from these columns, with what that would make of the `rows`."""
    work = table.fields.get("work")
    headers = list(dict.fromkeys([*(work.headers() if work else []), *(column.header for column in columns)]))
    answer = mapping("If so, map it", work=headers if headers[1:] else headers[0])
    unused, lead = [column.header for column in columns if column in table.unused()], "If they are all failures, say so"
    ignore = remedy(lead, ignore=[*each(table.reading.ignore), *unused])
    all_failures = ignore if work and not holds_notes(work) else mapping(lead, work="")
    seen = summary(table, as_one(columns), kinds, rows)
    text = f"{quoted(column.header for column in columns)} seems to tell failures from other jobs: {seen}."
    why = f"by its words, {summary(table, None, kinds, rows)}"
    if stop:
        table.stop("kind-of-job", text, answer, all_failures, why=why)
    table.suggest("kind-of-job", text, answer, all_failures, why=why)


def _kind_in_words(word: str) -> str:
    return vocabulary.WORK.get(word_key(word)) or trade.kind_of_job(word)


def _column_of_kinds(table: Table) -> Column | None:
    """An unused column whose few words are mostly kinds of job, whatever its header."""
    for column in table.unexplained():
        if clues.has_few_words(column) and not (clues.says(clues.NO_KIND_OF_JOB, column.header) or holds_notes(column)):
            kinds = column.mapped(lambda word: "" if is_code(word) else _kind_in_words(word))[table.kept]
            parts = column.where(lambda cell: trade.parts_named(as_text(cell)))[table.kept]
            if np.isin(kinds, NO_FAILURES).any() and np.isin(kinds, MEANINGS).mean() > 0.5 > parts.mean():
                return column
    return None


def _ask_without_a_kind(table: Table, stop: bool) -> None:
    """With no column for the kind of job, every row would count as a failure."""
    column = _column_of_kinds(table)
    if not (columns := [column] if column else witnesses(table)):
        return
    kinds = column.mapped(_kind_in_words) if column else testimony(table, columns)
    if stop:
        planned = np.isin(kinds, PLANNED_WORK)[table.kept]
        doubted = planned.sum() >= _FEWEST_PLANNED and planned.mean() >= 0.1 and (column or note_columns(table))
    else:
        doubted = np.isin(kinds[table.kept], FAILURES).any() and np.isin(kinds[table.kept], NO_FAILURES).any()
        doubted &= not any(clues.says(clues.OF_FAILURES, name) for name in table.origin_names)
    if doubted:
        _ask_to_read(table, columns, kinds, table.kept, stop)


def _ask_about_mixed_words(table: Table, words: NDArray[Any], stop: bool) -> None:
    """A word such as "Corrective" or "Trouble call" may cover both failures and small jobs."""
    if not (told := witnesses(table)):
        return
    kinds, column = testimony(table, told), table.fields["work"]
    failed, other = (table.kept & np.isin(kinds, some) for some in (FAILURES, NO_FAILURES))
    stated = column.where(lambda cell: word_key(cell) in map(word_key, table.reading.values))
    mended = table.kept & np.isin(words, ("repair", "replacement")) & ~stated
    if stop:
        unknown = table.kept & (words == "")
        mixed = unknown & np.isin(column.codes, column.codes[failed]) & np.isin(column.codes, column.codes[other])
        beside_failures = (words == "defect")[table.kept].any() and (mended & other).sum() > 0.5 * mended.sum()
        doubted = mixed | (unknown & column.holds("")) | (mended & beside_failures)
    else:
        doubted = mended & ((mended & other).any() and failed.any())
    if doubted.any():
        _ask_to_read(table, told, kinds, doubted, stop)


def _guess_work(table: Table, word: str) -> str | None:
    """From what the notes say in its rows, or else from the word. A failure is guessed only where they say so."""
    rows, votes = table.kept & table.fields["work"].holds(word), Counter[str]()
    for column in witnesses(table):
        ticked = failure_ticks(table, column)
        votes.update(testimony(table, [column])[rows] if ticked is None else np.where(ticked[rows], "repair", "pm"))
    own = trade.kind_of_job(word)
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
        vague = np.isin(words, ("repair", "replacement")) & (kinds != trade.FAILURE) & as_one(told).filled()
        overruled = (words == "") | vague | (np.isin(words, NO_FAILURES) & (kinds == trade.FAILURE))
        kinds = np.where(overruled, kinds, words)
    elif "work" not in table.stated:
        _ask_to_read(table, note_columns(table), testimony(table, note_columns(table)), table.kept, stop=True)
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
    _ask_about_mixed_words(table, _words_of(table, column, known), stop=True)
    return read_words(table, "work", known, guess=lambda word: _guess_work(table, word))


def read_work(table: Table) -> NDArray[Any]:
    """One of FAILURES or NO_FAILURES for each row."""
    if table.lacks("work"):
        _ask_without_a_kind(table, stop=True)
    work = _read_kinds(table) if "work" in table else np.full(len(table.rows), "defect", dtype=object)
    defect = ~np.isin(work, NO_FAILURES)
    ask_about_sheets_of_jobs(table, defect)
    if "work" in table or table.lacks("work"):
        _ask_about_kind_of_job(table, defect)
    _ask_about_child_orders(table, defect)
    ask_about_quantities(table, defect, "defects")
    if table.lacks("work"):
        _ask_without_a_kind(table, stop=False)
    elif "work" in table:
        _ask_about_mixed_words(table, work, stop=False)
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
