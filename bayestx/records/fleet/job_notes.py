"""What a log's notes and ticks say of each job, beside its column of kinds or in place of one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import require_choice
from bayestx.questions import Blank, remedy
from bayestx.records.lexicon import clues, trade, vocabulary
from bayestx.records.row_marks import ticked_rows
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import spaced
from bayestx.tables.table import Table, quoted
from bayestx.tables.words import stated_meanings
from bayestx.words import counted, listed

FAILURES = ("defect", "repair", "replacement")
NO_FAILURES = ("pm", "overhaul", "inspection", "minor", "found")
MEANINGS = (*FAILURES, *NO_FAILURES)
IN_DOUBT = (trade.UNCLEAR, trade.SUSPECT)
WHICH_ARE_FAILURES = "the meanings defect, repair and replacement count as failures. A planned renewal is an overhaul."

_REST = "*"  # in `values`, for every note that nothing else settles
_ANY_MEANING = Blank("MEANING", MEANINGS)
_MOST_NOTES = 20_000  # different ones, that are read without being asked for
_SAMPLE = 300  # cells by which a column is judged
_MOST_KINDS = 12  # different cells in a column of kinds of job
_MOST_GROUPS = 3  # of notes in doubt that are asked about at once
_NOUNS = {
    "defect": "failure",
    "found": "find",
    "minor": "minor job",
    "inspection": "inspection",
    "pm": "preventive job",
    "overhaul": "overhaul",
}


def holds_notes(column: Column) -> bool:
    """Sentences about the jobs, and not a few words from a list."""
    texts = column.texts(_SAMPLE)
    if not texts or all(word_key(text) in vocabulary.WORK for text in texts):
        return False
    length = np.mean([len(text.split()) for text in texts])
    if clues.says(clues.DESCRIPTION, column.header) or (clues.says(clues.NARRATIVE, column.header) and length > 1.5):
        return True
    of_the_trade = np.mean([trade.kind_of_job(text) != trade.UNCLEAR for text in texts])
    return bool(of_the_trade >= 0.4 and length >= (2 if len(texts) > _MOST_KINDS else 3))


def note_columns(table: Table) -> list[Column]:
    """Whether they are in use already or not."""
    used = [part for name in ("work", "description") if (c := table.fields.get(name)) for part in c.parts or [c]]
    free = [c for c in table.unexplained() if len(c.cells) <= _MOST_NOTES and not clues.says(clues.HOW_FOUND, c.header)]
    return [column for column in table.columns if column in used + free and holds_notes(column)]


def as_one(columns: Sequence[Column]) -> Column:
    return columns[0] if len(columns) == 1 else Column.joined(columns)


def failure_ticks(table: Table, column: Column) -> BoolArray | None:
    """For a column of yes and no under a header such as "Forced outage"."""
    ticked = ticked_rows(table, column) if clues.says(clues.FAILURE_TICK, column.header) else None
    return ticked if ticked is not None and (ticked & table.kept).any() else None


def witnesses(table: Table) -> list[Column]:
    """The columns that tell failures from other jobs, other than by a word for the kind of job."""
    return [*[c for c in table.unexplained() if failure_ticks(table, c) is not None][:1], *note_columns(table)]


def testimony(table: Table, columns: Sequence[Column]) -> NDArray[Any]:
    """For each row, what these ticks and notes make of it: a meaning of `work`, or one of IN_DOUBT."""
    ticks = {column: ticked for column in columns if (ticked := failure_ticks(table, column)) is not None}
    kinds = np.full(len(table.rows), trade.UNCLEAR, dtype=object)
    if notes := [column for column in columns if column not in ticks]:
        kinds = as_one(notes).mapped(trade.kind_of_job)
    for ticked in ticks.values():
        kinds = np.where(ticked, trade.FAILURE, np.where(np.isin(kinds, NO_FAILURES), kinds, "minor")).astype(object)
    return kinds


def summary(table: Table, examples: Column | None, kinds: NDArray[Any], rows: BoolArray) -> str:
    """As in: 14 failures ("LTC stuck, forced outage") and 33 inspections ("Annual DGA")."""
    kinds, items = np.where(np.isin(kinds, FAILURES), trade.FAILURE, kinds), []
    for kind, noun in _NOUNS.items():
        if (of_kind := rows & table.kept & (kinds == kind)).any():
            example = f' ("{next(iter(examples.tally(of_kind)))[:60]}")' if examples else ""
            items.append(counted(of_kind.sum(), noun) + example)
    doubtful = int((rows & table.kept & np.isin(kinds, IN_DOUBT)).sum())
    return listed([*items, *([f"{counted(doubtful, 'row')} in doubt"] if doubtful else [])])


def _stated_for_doubts(table: Table) -> Mapping[str, str]:
    """The user's words and their meanings, the longest first."""
    stated = stated_meanings(table, vocabulary.WORK)
    words = sorted(filter(spaced, table.reading.values), key=len, reverse=True)
    return {f" {spaced(word)} ": stated[word_key(word)] for word in words if stated[word_key(word)] in MEANINGS}


def _ask_about_doubts(table: Table, column: Column, kinds: NDArray[Any]) -> None:
    """Notes that turn on the same word are one question. Only those with no sign of a failure get a guess."""
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    for kind in IN_DOUBT:
        for text, count in column.tally(table.kept & (kinds == kind)).items():
            groups[(trade.doubtful_word(text) or text) if kind == trade.SUSPECT else _REST][text] += count
    # A word also settles the harmless notes that hold it, so those are asked about with it.
    for text in list(groups.get(_REST, ())):
        if word := next((word for word in groups if word != _REST and f" {word} " in f" {spaced(text)} "), None):
            groups[word][text] = groups[_REST].pop(text)
    words = sorted((word for word in groups if word != _REST), key=lambda word: -groups[word].total())
    for word in words[:_MOST_GROUPS] + [_REST] * bool(groups.get(_REST)):
        texts = groups[word]
        rows = table.kept & np.isin(column.mapped(str), list(texts))
        text = f"the notes of {counted(rows.sum(), 'row')} do not show the kind of job: "
        text += f"{quoted([note[:100] for note in texts], 6)}."
        text += " If they differ, give each whole note its own meaning." if len(texts) > 1 else ""
        answer = remedy("Say what they mean" if len(texts) > 1 else "Say what it means", values={word: _ANY_MEANING})
        why = f"no sign of a failure in {quoted([note[:60] for note in texts], 6)}" if word == _REST else ""
        table.ask("unclear-notes", text, answer, at=table.places(rows, 6), why=why, likeliest=MEANINGS.index("minor"))
    table.set_aside(np.isin(kinds, IN_DOUBT), f'has a problem in column "{column.header}"')


def _note_idle_words(table: Table, notes: Column, kinds: NDArray[Any], words: Mapping[str, str]) -> None:
    """A word settles only notes in doubt, so that "failed" cannot clear every failure. Say so if it settles none."""
    stated, failed = {*map(word_key, table.reading.values)}, notes.tally(table.kept & np.isin(kinds, FAILURES))
    doubted = [f" {spaced(text)} " for text in notes.tally(np.isin(kinds, IN_DOUBT))]
    for word, meaning in words.items():
        kept = [text for text in failed if word in f" {spaced(text)} " and word_key(text) not in stated]
        if kept and meaning in NO_FAILURES and not any(word in text for text in doubted):
            text = f'the meaning of "{word.strip()}" changes nothing: a word settles only notes that are in doubt.'
            table.note(text, remedy("Give the whole note", values=dict.fromkeys(kept[:5], meaning)))


def settle_doubts(table: Table, notes: Column, kinds: NDArray[Any]) -> NDArray[Any]:
    """The user's `values` decide: for a whole note always, and where it is in doubt for a word in it or the rest."""
    stated, words = stated_meanings(table, vocabulary.WORK), _stated_for_doubts(table)

    def by_a_word(text: str) -> str:
        padded = f" {spaced(text)} " if words else ""
        return next((meaning for word, meaning in words.items() if word in padded), "")

    whole, partly = notes.mapped(lambda text: stated.get(word_key(text), "")), notes.mapped(by_a_word)
    _note_idle_words(table, notes, kinds, words)
    kinds = np.where(np.isin(kinds, IN_DOUBT) & (partly != ""), partly, kinds)
    kinds = np.where(kinds == trade.UNCLEAR, stated.get(_REST, trade.UNCLEAR), kinds)
    kinds = np.where(whole != "", whole, kinds).astype(object)
    for meaning in set(kinds[table.kept]) - set(IN_DOUBT):
        require_choice("meaning, for the values of work,", meaning, MEANINGS)
    if (table.kept & np.isin(kinds, IN_DOUBT)).any():
        _ask_about_doubts(table, notes, kinds)
    return kinds
