"""What every report opens with: what was counted, the doubts about that, and what was guessed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from bayestx.results.documents import CheckDocument, StudyResults
from bayestx.results.inputs import Account, Guess
from bayestx.words import counted, listed

_NOT_COUNTED = {"minor": "minor job", "found": "early find", "inspection": "inspection"}
_MOST_LETTERS = 320  # of the guesses on the first page


@dataclass(frozen=True)
class Opening:
    counted: str  # "" where the rows are lives
    remarks: Sequence[str]
    guessed: str


def _counted(accounts: Sequence[Account]) -> str:
    log = next((account.counted for account in accounts if account.counted), None)
    if not log:
        return ""
    text = counted(log.failures, "failure")
    others = {noun: log.others[kind] for kind, noun in _NOT_COUNTED.items() if kind in log.others}
    if others:
        were = "was" if sum(others.values()) == 1 else "were"
        text += f"; {listed([counted(count, noun) for noun, count in others.items()])} {were} not counted"
    for units in (account for account in accounts if account.in_service is not None):
        parts = [f"{counted(units.in_service or 0, 'unit')} in service"]
        parts += [f"{units.retired:,} retired"] if units.retired else []
        parts += [counted(units.spares, "spare")] if units.spares else []
        text += f". The register has {listed(parts)}"
    return f"{text}."


def _counted_in_rows(document: StudyResults | CheckDocument) -> str:
    """For a table with a row for each unit, and its failures beside it."""
    if len(document.groups) != 1 or not any({"failure_date", "failures"} & {*own.columns} for own in document.inputs):
        return ""
    counts = document.groups[0].counts
    return (
        f"{counted(counts.failures, 'failure')}, and {counted(counts.serving, 'unit')} in service."
        if counts.units
        else ""
    )


def _guessed(guesses: Sequence[Guess]) -> str:
    if not guesses:
        return ""
    settings = [f"{guess.setting.partition('.')[2].removeprefix('columns.')} = {guess.value}" for guess in guesses]
    fitting = sum(len(", ".join(settings[:count])) <= _MOST_LETTERS for count in range(1, len(settings) + 1))
    return f"Guessed, and not yet confirmed: {listed(settings, fitting)}."


def opening(document: StudyResults | CheckDocument) -> Opening:
    remarks = [str(note) for account in document.inputs if account.counted for note in account.counted.remarks]
    return Opening(_counted(document.inputs) or _counted_in_rows(document), remarks, _guessed(document.guesses))
