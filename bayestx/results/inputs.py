"""How a table was understood, and where every row went."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from bayestx.questions import Note, Question
from bayestx.results.base import optional, result


@result
class SetAside:
    """Rows that were not used for one reason. At most 1,000 are listed."""

    reason: str
    count: int
    rows: Sequence[int]


@result
class Word:
    """What a word in a column was taken to mean, and in how many rows. An empty cell is ""."""

    column: str
    word: str
    meaning: str
    count: int


@result
class Counted:
    """What a log's rows were, within the records. `others` has the number of jobs of each meaning that is no failure.

    `remarks` are the doubts about that count.
    """

    failures: int
    others: Mapping[str, int]
    remarks: Sequence[Note]


@result
class Account:
    """`columns` gives the header that was taken for each meaning.

    A register adds its units at the end of the records, and a log its defects by component.
    """

    source: str
    sha256: str | None
    columns: Mapping[str, str]
    ignored_columns: Sequence[str]
    rows_read: int
    rows_used: int
    set_aside: Sequence[SetAside]
    notes: Sequence[Note]
    words: Sequence[Word] = ()
    in_service: int | None = optional()
    retired: int | None = optional()
    spares: int | None = optional()
    defects: Mapping[str, int] | None = optional()
    counted: Counted | None = optional()


@result
class Guess:
    """A setting of the study that was guessed, and that the user has not confirmed. `value` is written as in TOML."""

    setting: str
    value: str
    why: str


@result
class Asked:
    """A question about a file. To answer it, give the study key `setting` one of the `choices`.

    A choice that is a table adds its entries to those already there. `guess` is the likeliest choice, or null.
    """

    code: str
    place: str
    text: str
    setting: str
    choices: Sequence[Any]
    guess: Any

    @classmethod
    def of(cls, question: Question) -> Asked:
        return cls(**{part.name: getattr(question, part.name) for part in fields(cls)})
