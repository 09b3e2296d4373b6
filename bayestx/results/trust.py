"""How far a result can be trusted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from bayestx.questions import Note
from bayestx.results.base import last, optional, result

# From worst to best. A result takes the worst that any caution gives it.
NOT_FITTED, FAILED, POOR, LEANS, ENOUGH = VERDICTS = (
    "could not be fitted",
    "sampling failed",
    "model fits poorly",
    "leans on assumptions",
    "enough data",
)


@result
class Change:
    """A remedy for a program to apply: give the study key `setting` this `value`, and each key of `also` its own.

    A value that is a table adds its entries to those already there, and null removes the key. `text` says when the
    change is right. Several remedies for one `cause` are alternatives.
    """

    cause: str
    setting: str
    value: Any
    text: str
    also: Mapping[str, Any] | None = optional()


@result
class Trust:
    """The verdict; why it was lowered, in words and as stable codes; and findings that must be seen."""

    verdict: str
    reasons: Sequence[str] = ()
    alerts: Sequence[str] = ()
    causes: Sequence[str] = ()
    remedies: Sequence[Change] = ()


UNCHECKED = Trust(verdict="not yet checked")  # until `checks.caution.judged` replaces it


@result
class Judged:
    """A result with its verdict, and with all that qualifies it."""

    trust: Trust = last(UNCHECKED)
    warnings: Sequence[Note] = last(())
    decisive_warnings: int = last(0)  # how many of the first ones lowered the verdict, or must be seen
