"""Which rows of a lab sheet are the main tank's, and sheets that have one row for each gas."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from bayestx.questions import Blank, remedy
from bayestx.records import clues, vocabulary
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import meaning_of, plain, signs
from bayestx.tables.table import Table
from bayestx.tables.words import read_words, stated_meanings
from bayestx.words import listed

TANK, TAP_CHANGER, OTHER = "tank", "tap changer", "other"
UNUSED = "not used"
_SHORT_NAMES = {"mt": TANK, "tc": TAP_CHANGER, "cablebox": OTHER}

_MEASURES = ("h2", "ch4", "c2h2", "c2h4", "c2h6", "co", "tdcg", "furans")
STATUS_GASES = ("co2", "o2", "n2", "o2_n2")  # the gas status reads these, and the index does not


# A tank may be described by whether it has a tap changer.
_DESCRIBES_A_TANK = signs(r"main tank|with|non\b|no o?ltc|o?ltc (type|transformer|unit|equipped)|has\b")
_TAP_CHANGERS_NAME = signs(r"\w*\do?ltc$|o?ltc\d|\w+ tc$")


def names_other_oil(name: str) -> bool:
    """Whether a unit's name is that of a tap changer or a bushing."""
    of_other_oil = any(clues.says(clue, name) for clue in (clues.TAP_CHANGER, _TAP_CHANGERS_NAME, clues.BUSHING))
    return of_other_oil and not clues.says(_DESCRIBES_A_TANK, name)


def _compartment(text: str) -> str | None:
    if plain(text) in _SHORT_NAMES:
        return _SHORT_NAMES[plain(text)]
    if clues.says(clues.TAP_CHANGER, text) and clues.says(_DESCRIBES_A_TANK, text):
        return TANK
    if clues.says(clues.TAP_CHANGER, text):
        return TAP_CHANGER
    if clues.says(clues.TRANSFORMER, text) and not clues.says(clues.INSTRUMENT_TRANSFORMER, text):
        return TANK
    if clues.says(clues.OTHER_EQUIPMENT, text) or clues.says(clues.BUSHING, text):
        return OTHER
    return TANK if clues.says(clues.SAMPLING_POINT, text) else None


def _shows_compartments(table: Table, column: Column) -> bool:
    if clues.says(clues.COMPARTMENT, column.header) and 1 < len(column.tally(table.kept)) <= clues.FEW_WORDS:
        return True
    # A remark may speak of the tap changer too, but not in so few words.
    short = [text for text in column.tally(table.kept) if len(text.split()) <= 4] if clues.has_few_words(column) else []
    kinds = {_compartment(text) for text in short}
    if "tc" in map(plain, short) and TANK not in kinds:  # by itself that could be someone's initials
        return False
    return not clues.says(clues.NOT_A_COMPARTMENT, column.header) and (TAP_CHANGER in kinds or {TANK, OTHER} <= kinds)


def set_aside_other_compartments(table: Table) -> bool:
    """A tap changer makes gas whenever it switches, so the limits for a tank say nothing about it.

    Returns whether the rows that are left are main tanks', which they are unless the user chose others.
    """
    if table.lacks("compartment"):
        columns = [column for column in table.unexplained() if _shows_compartments(table, column)]
        # Labs often call the apparatus a transformer in one column, and name its compartment in another.
        columns.sort(key=lambda column: TAP_CHANGER not in map(_compartment, column.tally(table.kept)))
        if columns:
            table.use("compartment", columns[0])
    if "compartment" not in table:
        return True
    column = table.fields["compartment"]
    known = {word_key(cell): kind for cell in column.cells if (kind := _compartment(as_text(cell)))}
    known = {word_key(name): name for name in (TANK, TAP_CHANGER, OTHER)} | known
    kinds = read_words(table, "compartment", known, default=TANK, guess=lambda word: TANK)
    if not (table.kept & (kinds == TANK)).any() and column in table.selected_by:
        table.note("no sample is a main tank's, so none has a gas status. The index still scores them as one.")
        return False
    for kind, reason in ((TAP_CHANGER, "a tap changer's sample"), (OTHER, "a sample of other equipment")):
        rows = table.kept & (kinds == kind)
        if rows.any():
            units = f" ({listed(list(table.fields['unit'].tally(rows)))})" if "unit" in table else ""
            text = f"{reason}{units}. It is not scored, since the limits are a main tank's. Have it judged apart."
            table.note(text, at=table.places(rows))
        table.set_aside(rows, reason)
    return True


def _measure(text: str) -> str | None:
    meaning = meaning_of(text, vocabulary.CONDITION_COLUMNS)[0]
    return meaning if meaning in _MEASURES else None


def has_a_row_for_each_gas(table: Table) -> bool:
    """If so, the fields `parameter` and `result` hold the gas and its value."""
    if not any(name in table for name in (*_MEASURES, "health_index")):
        if table.lacks("parameter"):
            naming = [c for c in table.unexplained() if len(c.cells) < 500 and any(map(_measure, c.texts()))]
            if naming:
                table.use("parameter", naming[0])
        if "parameter" in table:
            _settle_unit_column(table)
            table.require("result")
            return True
    for name in ("parameter", "result", "result_unit"):
        table.fields.pop(name, None)
    return False


def _settle_unit_column(table: Table) -> None:
    """Beside a result, a column called Unit holds ppm and not a transformer's name."""
    column = table.fields.get("unit")
    if column and "result_unit" not in table and "ppm" in map(word_key, column.cells):
        table.fields["result_unit"] = table.fields.pop("unit")
        if others := table.runners_up.get("unit"):
            table.use("unit", others[0])


def measures_of(table: Table) -> NDArray[np.object_]:
    """The gas of each row. Rows of other tests are set aside."""
    column = table.fields["parameter"]
    stated = stated_meanings(table, vocabulary.CONDITION_COLUMNS | vocabulary.STATUS_GAS_COLUMNS)

    def measure(text: str) -> str:
        name = stated.get(word_key(text)) or _measure(text) or meaning_of(text, vocabulary.STATUS_GAS_COLUMNS)[0]
        return name if name and name in _MEASURES + STATUS_GASES else UNUSED

    measures = column.mapped(measure)
    table.record_words(column, measures)
    if others := list(column.tally(table.kept & (measures == UNUSED))):
        example = {others[0]: Blank("GAS", _MEASURES)}
        answer = remedy("If one of them is a gas of the index, map it, as for the first", values=example)
        table.note(f'not used from "{column.header}": {listed(others, 20)}.', answer)
    table.set_aside(measures == UNUSED, "a test that the index does not use")
    return measures
