"""Units that left service: those that failed, those that may have been about to, and the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayestx.bands import BoolArray, IntArray
from bayestx.errors import InputError, suggestion
from bayestx.questions import Blank, Message, Note, Remedy, question, remedy
from bayestx.records.fleet.log import Log
from bayestx.records.fleet.pair import Pair
from bayestx.records.fleet.register import Register
from bayestx.records.kinds.background import UNKNOWN
from bayestx.records.kinds.histories import latest
from bayestx.records.kinds.statements import RETIREMENTS, Statements
from bayestx.tables.column import name_key
from bayestx.tables.table import quoted
from bayestx.words import counted, listed

Mode = Mapping[str, str]  # a group's labels in the log

# A unit retired within so many days of a defect was scrapped for it, and not repaired.
_SOON = {"failed": 366.0, "condition": 183.0, "unexplained": 183.0, "unrelated": 0.0}
LONGEST_TO_SCRAP = max(_SOON.values()) + 1
DESCRIBED = {"failed": "as failed", "condition": "on condition", "unexplained": "for no reason that is understood"}


@dataclass(frozen=True)
class Retirements:
    """The arrays have an entry for each row of the register."""

    log: Log  # with the failures that only the register showed
    scrapped: BoolArray  # soon after its last defect
    doubt: IntArray  # the place in RETIREMENTS of one that may hide a failure, or else UNKNOWN
    blame: Sequence[float]  # for each mode, its share of such failures
    notes: Sequence[Note]


def name_of(mode: Mode) -> str:
    return " / ".join(mode.values())


def _blamed(kind: str, stated: str | None, reasons: Sequence[str], modes: Sequence[Mode]) -> IntArray:
    """For each unit the mode that failed, where it is the only one, or the study or the reason names it."""
    if stated not in (None, "failure"):
        places = {name_key(name_of(mode)): place for place, mode in enumerate(modes) if mode}
        if (place := places.get(name_key(str(stated)))) is None:
            hint = suggestion(str(stated), ["failure", "survivor", *(name_of(mode) for mode in modes if mode)])
            raise InputError(f'retirements.{kind}: "{stated}" is no component of the log. {hint}')
        return np.full(len(reasons), place)
    if len(modes) == 1:
        return np.zeros(len(reasons), dtype=np.int64)
    named = {}
    for reason in set(map(name_key, reasons)):
        fitting = [i for i, mode in enumerate(modes) if all(name_key(label) in reason for label in mode.values())]
        named[reason] = fitting[0] if len(fitting) == 1 else UNKNOWN
    return np.array([named[name_key(reason)] for reason in reasons], dtype=np.int64)


def _blame(log: Log, modes: Sequence[Mode], fatal: BoolArray) -> list[float]:
    """A mode's share of all defects, or of those that ended a unit if that is larger."""

    def share(mode: Mode, among: BoolArray) -> float:
        return float(log.of(mode)[among].mean()) if among.any() else 0.0

    return [max(share(mode, log.defect), share(mode, fatal)) for mode in modes] if len(modes) > 1 else [1.0]


def _unlogged(register: Register, units: IntArray, kind: str) -> str:
    names = listed(register.names[units].tolist(), 5)
    return f"{counted(len(units), 'unit')} that left service {DESCRIBED[kind]} with no such defect in the log ({names})"


def _with_its_words(note: str, register: Register, units: IntArray) -> Message:
    """With the register's words that were read as failures, so that the user can say otherwise."""
    reasons = quoted(dict.fromkeys(reason.strip() for reason in register.reason[units]), 3)
    words = list(dict.fromkeys(word for column in register.words_of_failure for word in column[units] if word))
    unrelated = Remedy(
        "If that means no failure, say so", {"values": dict.fromkeys(words[:3], "unrelated")}, "register"
    )
    return Message(f"{note} The register says {reasons}.", [unrelated])


def settle(pair: Pair, modes: Sequence[Mode], statements: Statements) -> Retirements:
    """A unit that failed is no survivor. It is counted where its component is clear, and otherwise stays in doubt."""
    register, log, (begin, end) = pair.register, pair.log, pair.window
    left = register.usable & (register.retired >= begin) & (register.retired <= end)
    last_defect = latest(log.unit[log.defect], log.day[log.defect], len(left), -np.inf)
    soon = np.select([register.why == why for why in _SOON], list(_SOON.values()))
    scrapped = left & (np.where(left, register.retired, 0.0) - last_defect <= soon)
    fatal = log.defect & scrapped[log.unit] & (log.day == last_defect[log.unit])
    doubt, blame, notes = np.full(len(left), UNKNOWN), _blame(log, modes, fatal), list[Note]()
    for code, kind in enumerate(RETIREMENTS):
        units, stated = np.flatnonzero(left & ~scrapped & (register.why == kind)), statements.retirements.get(kind)
        if stated == "survivor":
            continue
        if stated is None and kind != "failed":
            doubt[units] = code
            continue
        blamed = _blamed(kind, stated, register.reason[units].tolist(), modes)
        for place, mode in enumerate(modes):
            log = log.with_defects(units[blamed == place], register.retired[units[blamed == place]], mode)
        clear, unclear = units[blamed != UNKNOWN], units[blamed == UNKNOWN]
        scrapped[clear], doubt[unclear] = True, code
        if len(clear):
            note = f"Counted as failures on the day of their retirement: {_unlogged(register, clear, kind)}."
            notes.append(note if stated else _with_its_words(note, register, clear))
        if len(unclear):
            text = f"Which component failed in the {_unlogged(register, unclear, kind)}? Add their failures to the log."
            answer = remedy("Or name the component", retirements={kind: Blank("COMPONENT", list(map(name_of, modes)))})
            asked = question("failed-component", pair.register_table.source, text, answer)
            if stated:
                raise InputError(asked)
            notes.append(asked)
    return Retirements(log, scrapped, doubt, blame, notes)
