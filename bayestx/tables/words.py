"""Cells to meanings, by the user's own values first and then by a vocabulary."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import require_choice
from bayestx.questions import Blank, mapping, remedy
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.table import MOST_ASKED, Table
from bayestx.words import counted, listed

UNKNOWN = "?"

# A code means what its author chose, and says nothing by itself. Codes of one form belong to one scheme.
_SCHEMES = [re.compile(form) for form in (r"-?\d+", r"[a-z]|yes|no|true|false", r"[a-z]{1,3}\d+")]


def _scheme(key: str) -> int | None:
    return next((place for place, form in enumerate(_SCHEMES) if form.fullmatch(key)), None)


def is_code(cell: object) -> bool:
    return _scheme(word_key(cell)) is not None


def stated_meanings(table: Table, known: Vocabulary) -> dict[str, str]:
    """The user's own values, by `word_key`."""
    return {word_key(word): known.get(plain(meaning), meaning) for word, meaning in table.reading.values.items()}


def _meanings(table: Table, name: str, known: Vocabulary, default: str | None) -> dict[str, str]:
    """For each word in the rows that are read: its meaning, UNKNOWN, or "" for an empty cell that needs a word."""
    keys, stated = table.words_in(table.fields[name]), stated_meanings(table, known)
    # Where 2 marks a failure, 1 does not. So one code that is mapped, or one strange number, voids its whole scheme.
    void = {_scheme(key) for key in keys if key in stated or (_scheme(key) == 0 and key not in known)} - {None}
    if table.reading.skip_bad_rows and {"0", "1"} <= keys and not keys & stated.keys():
        void = set()  # a stray number among 0 and 1 is a bad row
    meanings = {key: UNKNOWN if _scheme(key) in void else known.get(key, UNKNOWN) for key in keys}
    meanings |= {"": default or ""} | {key: stated[key] for key in keys & stated.keys()}
    for meaning in set(meanings.values()) - {"", UNKNOWN}:
        require_choice(f"meaning, for the values of {name},", meaning, dict.fromkeys(known.values()))
    return meanings


def ask_about_words(
    table: Table,
    code: str,
    column: Column,
    rows: BoolArray,
    doubt: str,
    choices: Sequence[str],
    guess: Callable[[str], str | None],
    why: str = "",
) -> None:
    """One question for each word in these rows, the commonest first. `guess` proposes a word's meaning."""
    for position, (word, count) in enumerate(list(column.tally(rows).items())[:MOST_ASKED]):
        answer = remedy("Say what it means", values={word: Blank("MEANING", choices, listed=position == 0)})
        place = table.place(rows & column.holds(word), column)
        text, meaning = f'"{word}" ({counted(count, "row")}) {doubt}.', guess(word)
        reason = why or f'{counted(count, "row")} of "{column.header}"; {listed(choices, 9, "or")}'
        likeliest = {"why": reason, "likeliest": choices.index(meaning)} if meaning else {}
        table.ask(code, text, answer, at=place, **likeliest)


def _ask_about_unknown_words(
    table: Table, name: str, unknown: BoolArray, choices: list[str], guess: Callable[[str], str | None], hint: str
) -> None:
    column, trial = table.fields[name], table.on_trial()
    ask_about_words(trial, "unknown-word", column, unknown, "is an unknown word", choices, guess)
    text = hint
    if (more := len(column.tally(unknown)) - MOST_ASKED) > 0:
        text = f"it has {counted(more, 'more unknown word')}, and {text}"
    way_out = table.message(
        text, mapping(f"If this column is not the {name}", **{name: ""}), at=table.place(column=column)
    )
    # To drop all the rows of one kind is no way to skip a few bad ones.
    if table.reading.skip_bad_rows and unknown.sum() <= max(2, 0.1 * table.kept.sum()):
        table.notes += [*trial.problems, way_out]
    else:
        table.problems += [*trial.problems, way_out]
        table.asked = True
    table.set_aside(unknown, f'has a problem in column "{column.header}"')


def read_words(
    table: Table,
    name: str,
    known: Vocabulary,
    default: str | None = None,
    guess: Callable[[str], str | None] = lambda word: None,
    hint: str = "no meaning is assumed for such words.",
) -> NDArray[np.object_]:
    """The meaning of each cell. `default` is that of an empty one, and `guess` proposes one for an unknown word."""
    column, meanings = table.fields[name], _meanings(table, name, known, default)
    values = column.mapped(lambda text: meanings.get(word_key(text), ""))
    choices = list(dict.fromkeys(known.values()))
    answer = remedy("Or say what an empty cell means", values={"": Blank("MEANING", choices)})
    table.refuse(values == "", name, "there is no value", "Fill it in.", answer, code="empty-word")
    if (unknown := (values == UNKNOWN) & table.kept).any():
        _ask_about_unknown_words(table, name, unknown, choices, guess, hint)
    table.record_words(column, values)
    return values
