"""The errors that users see."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable
from numbers import Real

from bayestx.questions import Note, Question, Spelling, in_study, worded


class InputError(ValueError):
    """Something that you gave cannot be used.

    Attributes
    ----------
    problems : list of str
        Each names its place and its remedy.
    questions : list
        Those problems that a setting would settle. Each has a stable `code`, its `place` and `text`, the study key
        `setting`, the `choices` for that key, and the likeliest of them as `guess`.
    """

    def __init__(self, *notes: Note) -> None:
        self.notes = list(notes)
        self.questions = [note for note in notes if isinstance(note, Question)]
        self.spell(in_study)

    def spell(self, spelling: Spelling) -> None:
        """Word the remedies for the way in which the user gives settings."""
        self.problems = [worded(note, spelling) for note in self.notes]
        self.args = ("\n".join(self.problems),)


class NoEstimateError(Exception):
    """An estimate does not exist for these data. The message says why."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    known = list(choices)
    lowered = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(word.casefold(), list(lowered), n=1)
    if near:
        return f'Did you mean "{lowered[near[0]]}"?'
    return f"Choose from: {', '.join(known[:20])}{', …' if len(known) > 20 else ''}."


def require_choice(what: str, word: str, choices: Iterable[str]) -> None:
    known = list(choices)
    if word not in known:
        raise InputError(f'There is no {what} "{word}". {suggestion(str(word), known)}')


def require_range(name: str, value: float | None, low: float = 0.0, high: float = math.inf) -> None:
    """None passes, as a setting that was left out."""
    if value is None or (isinstance(value, Real) and max(low, 1e-100) < value < min(high, 1e100)):
        return
    wanted = f"between {low:g} and {high:g}" if high < math.inf else f"above {low:g}"
    hint = " (0.9 is 90%)" if high == 1 else ""
    raise InputError(f"The {name} is {value!r}. Give a number {wanted}{hint}.")
