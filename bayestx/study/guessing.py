"""A section of a study in the making, and the likeliest answers to the questions that its files raise."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from bayestx.errors import InputError
from bayestx.questions import Note, Question, Remedy
from bayestx.tables.headers import Headers
from bayestx.tables.reader import read_table
from bayestx.tables.reading import Reading, each
from bayestx.tables.table import Table

_Result = TypeVar("_Result")
_MOST_ROUNDS = 12


@dataclass
class Recognised:
    """`reading` is what the user said, and `guesses` what is left to confirm."""

    paths: list[Path]
    known: Headers
    table: Table
    reading: Reading
    guesses: list[Remedy] = field(default_factory=list)  # each with its reason as its text

    @property
    def guessed_reading(self) -> Reading:
        return _with_guesses(self.reading, self.guesses)


def _with_guesses(reading: Reading, guesses: Sequence[Remedy]) -> Reading:
    for guess in guesses:
        if "model" not in guess.settings:
            reading = Reading(**guess.applied_to(vars(reading)))
    return reading


def _adds_to(guess: Remedy, made: Sequence[Remedy]) -> bool:
    """A guess may lengthen an earlier one's list, and never overturn it."""
    earlier = {key: value for other in made for key, value in other.entries().items()}
    return all(key not in earlier or {*each(earlier[key])} < {*each(new)} for key, new in guess.entries().items())


def _take_guesses(notes: Sequence[Note], guesses: Mapping[str, list[Remedy]]) -> bool:
    """Whether there were any new ones."""
    taken = False
    for note in notes:
        if isinstance(note, Question) and (guess := note.likeliest) and _adds_to(guess, guesses[guess.section]):
            guesses[guess.section].append(guess)
            taken = True
    return taken


def by_guessing(
    attempt: Callable[[], _Result],
    guesses: Mapping[str, list[Remedy]],
    doubts: Callable[[_Result], Sequence[Note]] = lambda _: (),
) -> _Result:
    """Repeat an attempt, each time adding the likeliest answer to each of its questions to that section's guesses.

    `doubts` gives the notes of an attempt that got through, since some of those are questions too.
    """
    for _ in range(_MOST_ROUNDS):
        try:
            result = attempt()
        except InputError as refusal:
            if not _take_guesses(refusal.notes, guesses):
                raise
        else:
            if not _take_guesses(doubts(result), guesses):
                return result
    return attempt()


def read_as(paths: Sequence[Path], known: Headers, reading: Reading, guesses: Sequence[Remedy] = ()) -> Recognised:
    made = list(guesses)
    table = by_guessing(
        lambda: read_table(paths, known, _with_guesses(reading, made), shared=True), {known.section: made}
    )
    return Recognised(list(paths), known, table, reading, made)
