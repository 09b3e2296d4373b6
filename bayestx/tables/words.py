"""Cells to meanings, by the user's own values first and then by a vocabulary."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bayestx.errors import require_choice
from bayestx.tables.column import word_key
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.reading import Guess
from bayestx.tables.table import Table
from bayestx.words import counted, listed

UNKNOWN = "?"

# A code means what its author chose, and says nothing by itself. Codes of one form belong to one scheme.
_SCHEMES = [re.compile(form) for form in (r"-?\d+", r"[a-z]|yes|no|true|false", r"[a-z]{1,3}\d+")]
_MOST_ASKED = 12


def _scheme(key: str) -> int | None:
    return next((place for place, form in enumerate(_SCHEMES) if form.fullmatch(key)), None)


def is_code(cell: object) -> bool:
    return _scheme(word_key(cell)) is not None


def stated_meanings(table: Table, known: Vocabulary) -> dict[str, str]:
    """The user's own values, by `word_key`."""
    return {word_key(word): known.get(plain(meaning), meaning) for word, meaning in table.reading.values.items()}


def _meanings(table: Table, name: str, known: Vocabulary, default: str | None) -> dict[str, str]:
    """For each word in the rows that are read: its meaning, UNKNOWN, or "" for an empty cell that needs a word."""
    keys, stated = {word_key(text) for text in table.fields[name].tally(table.kept)}, stated_meanings(table, known)
    # Where 2 marks a failure, 1 does not. So one code that is mapped, or one strange number, voids its whole scheme.
    void = {_scheme(key) for key in keys if key in stated or (_scheme(key) == 0 and key not in known)} - {None}
    if table.reading.skip_bad_rows and {"0", "1"} <= keys and not keys & stated.keys():
        void = set()  # a stray number among 0 and 1 is a bad row
    meanings = {key: UNKNOWN if _scheme(key) in void else known.get(key, UNKNOWN) for key in keys}
    meanings |= {"": default or ""} | {key: stated[key] for key in keys & stated.keys()}
    for meaning in set(meanings.values()) - {"", UNKNOWN}:
        require_choice(f"meaning, for the values of {name},", meaning, dict.fromkeys(known.values()))
    return meanings


def _ask_meanings(
    table: Table, name: str, values: NDArray[np.object_], choices: list[str], guess: Callable[[str], str | None]
) -> None:
    column, unknown = table.fields[name], (values == UNKNOWN) & table.kept
    tally = column.tally(unknown)
    named = listed([f'"{word}" ({counted(count, "row")})' for word, count in tally.items()], _MOST_ASKED)
    words = list(tally)[:_MOST_ASKED]
    in_study = ", ".join(f'"{word}" = "MEANING"' for word in words)
    flags = " ".join(f'--value "{word}=MEANING"' for word in words)
    what = f"{named} {'is an unknown word' if len(tally) == 1 else 'are unknown words'}"
    remedy = (
        f"What could mean more than one thing is never assumed. Say what each means, from {', '.join(choices)}: "
        f"values = {{ {in_study} }} in a study, {flags} on the "
        f"command line. If this column is not the {name}: --column {name}=."
    )
    message = f'{table.place(int(unknown.argmax()))}, column "{column.header}": {what}. {remedy}'
    guesses = [
        Guess(
            "values", word, meaning, f'{counted(tally[word], "row")} of "{column.header}"; {listed(choices, 9, "or")}'
        )
        for word in words
        if (meaning := guess(word))
    ]
    # To drop all the rows of one kind is no way to skip a few bad ones.
    if table.reading.skip_bad_rows and unknown.sum() <= max(2, 0.1 * table.kept.sum()):
        table.notes.append(message)
    else:
        table.ask(message, *guesses)
    table.set_aside(unknown, f'has a problem in column "{column.header}"')


def read_words(
    table: Table,
    name: str,
    known: Vocabulary,
    default: str | None = None,
    guess: Callable[[str], str | None] = lambda word: None,
) -> NDArray[np.object_]:
    """The meaning of each cell. `default` is that of an empty one, and `guess` proposes one for an unknown word."""
    column, meanings = table.fields[name], _meanings(table, name, known, default)
    values = np.array([meanings.get(word_key(cell), "") for cell in column.cells], dtype=object)[column.codes]
    remedy = 'Fill it in, or say what an empty cell means: values = { "" = "MEANING" } (--value =MEANING).'
    table.refuse(values == "", name, "there is no value", remedy)
    if ((values == UNKNOWN) & table.kept).any():
        _ask_meanings(table, name, values, list(dict.fromkeys(known.values())), guess)
    table.record_words(column, values)
    return values
