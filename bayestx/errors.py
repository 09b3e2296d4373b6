"""The errors that users see."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable
from numbers import Real


class InputError(ValueError):
    """Something the user gave cannot be used. Each problem names its place and its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = list(problems)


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
