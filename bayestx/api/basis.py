"""What the results of one fit share. Not part of the public interface."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bayestx.analyses.review import review
from bayestx.analyses.summary import summarise
from bayestx.fitting.fit import GroupFit
from bayestx.questions import Note
from bayestx.report.context import Context
from bayestx.results.groups import FittedGroup


@dataclass(frozen=True)
class Basis:
    """A fit, and what all its results share."""

    fit: GroupFit
    level: float
    notes: Sequence[Note] = ()  # about the files
    today: float | None = None
    by: Sequence[str] = ()
    from_log: bool = False
    modes: bool = False

    @cached_property
    def summary(self) -> FittedGroup:
        return summarise(self.fit, self.level)

    @property
    def context(self) -> Context:
        return Context(self.fit.settings.time_unit, level=self.level)


def checked(bases: Sequence[Basis], groups: Sequence[FittedGroup]) -> list[FittedGroup]:
    """The groups of one job, with their verdicts, and with the notes on the files among their warnings."""
    return [
        replace(reviewed.group, warnings=[*reviewed.group.warnings, *bases[0].notes])
        for reviewed in review([basis.fit for basis in bases], groups)
    ]
