"""Which gas each column of a lab sheet holds, or each row where a row has one result."""

from __future__ import annotations

import difflib
import re

import numpy as np
from numpy.typing import NDArray

from bayestx.condition.gas_limits import FAULT_GASES, OF_THE_OIL
from bayestx.questions import Blank, mapping, remedy
from bayestx.records.lexicon import clues, vocabulary
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import header_readings, meaning_of, signs, spaced
from bayestx.tables.matching import ask_if_misspelt
from bayestx.tables.numbers import to_number
from bayestx.tables.table import Table, quoted
from bayestx.tables.words import ask_about_words, stated_meanings
from bayestx.words import listed

UNUSED = "not used"
_MEASURES = tuple(vocabulary.CONDITION_COLUMNS.measures)
STATUS_GASES = ("co2", "o2", "n2", "o2_n2")  # the gas status reads these, and the index does not

_GASES = {
    spelling: name
    for spelling, name in (vocabulary.CONDITION_COLUMNS | vocabulary.STATUS_GAS_COLUMNS).items()
    if name in _MEASURES + STATUS_GASES
}
_TWO_WORDS = re.compile(r"\b(carbon|2) (monoxide|dioxide|fal|furaldehyde)\b")
_IDLE_WORD = re.compile(r"dga|gas|dissolved|diss|in|oil|lab|conc|concentration|content|result|ppm")
_OF_A_GAS = signs(r"rate|limit|ratio|change|delta|trend|day|year|status|flag|units?$|uom|prev|alarm|cond|scor")
_A_RATIO = re.compile(r"[/:+]")
_OTHER_GAS = signs(r"\w*(ol|rate|limit|ratio)$|prop|nitrog|aceton")


def _gases_among_words(text: str) -> tuple[set[str], bool]:
    """The measurements that a text's words name, and whether its other words leave their meaning as it is."""
    words = _TWO_WORDS.sub(r"\1\2", spaced(text)).split()
    gases = {_GASES[word] for word in words if word in _GASES}
    return gases, all(word in _GASES or _IDLE_WORD.fullmatch(word) for word in words) and not _A_RATIO.search(text)


def gas_named(text: str) -> str | None:
    """As in "H2", "Hydrogen - H2" or "DGA_H2"."""
    if (meaning := meaning_of(text, _GASES)[0]) is not None:
        return meaning
    gases, plainly = _gases_among_words(text)
    return min(gases) if len(gases) == 1 and plainly else None


def _hinted(text: str) -> str | None:
    """The gas that a text names among words of unknown weight, as "H2 (GC) headspace" does."""
    gases = _gases_among_words(text)[0]
    return min(gases) if len(gases) == 1 and not clues.says(_OF_A_GAS, text) else None


def _has_numbers(column: Column) -> bool:
    return any(to_number(as_text(cell).lstrip("<> "), ".,") is not None for cell in column.cells[:20])


def find_gases(table: Table) -> None:
    """Under headers such as "Dissolved hydrogen" and "H2_LAB", which no vocabulary has whole."""
    found = [(gas_named(column.header), column) for column in table.unexplained() if _has_numbers(column)]
    for name, column in found:
        if name in _MEASURES and table.lacks(name) and [other for other, _ in found].count(name) == 1:
            table.use(name, column)


def has_a_row_for_each_gas(table: Table) -> bool:
    """If so, the fields `parameter` and `result` hold the gas and its value."""
    if not any(name in table for name in (*_MEASURES, "health_index")):
        if "parameter" not in table.stated:
            # A laboratory's system may give a code in one column and the name in another.
            columns = [*filter(None, [table.fields.get("parameter")]), *table.unexplained()]
            named = {c: {*map(gas_named, c.texts())} & {*_MEASURES} for c in columns if len(c.cells) < 500}
            if any(named.values()):
                table.use("parameter", max(named, key=lambda column: len(named[column])))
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
        name = stated.get(word_key(text)) or gas_named(text)
        return name if name and name in _MEASURES + STATUS_GASES else UNUSED

    measures = column.mapped(measure)
    table.record_words(column, measures)
    lacking = set(_MEASURES) - set(measures[table.kept])
    unsure = column.where(lambda cell: word_key(cell) not in stated and _hinted(as_text(cell)) in lacking)
    choices = [*_MEASURES, UNUSED]
    ask_about_words(table, "gas-name", column, unsure & table.kept, "may be a gas of the index", choices, _hinted)
    if others := list(column.tally(table.kept & (measures == UNUSED))):
        example = {others[0]: Blank("GAS", _MEASURES)}
        answer = remedy("If one of them is a gas of the index, map it, as for the first", values=example)
        table.note(f'not used from "{column.header}": {listed(others, 20)}.', answer)
    table.set_aside(measures == UNUSED, "a test that the index does not use")
    return measures


def ask_about_misspelt_gases(table: Table) -> None:
    lacking = {name: gas for gas, name in FAULT_GASES.items() if table.lacks(gas) and gas in OF_THE_OIL}
    for gas in lacking.values():
        headers = [c.header for c in table.unexplained() if _hinted(c.header) == gas and _has_numbers(c)]
        if headers[1:]:
            text = f"columns {quoted(headers)} could each be the {FAULT_GASES[gas]}. If they are samples of several "
            text += "dates, give each sample a row, so that the changes can be judged."
            table.stop("rival-columns", text, mapping("Or choose one", **{gas: Blank("HEADER", headers, listed=False)}))
    for column in table.unexplained():
        name = header_readings(column.header)[-1][0]
        if not clues.says(_OTHER_GAS, name) and (near := difflib.get_close_matches(name, lacking, 1, 0.75)):
            ask_if_misspelt(table, column, lacking[near[0]], near[0])
        elif (hint := _hinted(column.header)) and hint in lacking.values() and _has_numbers(column):
            ask_if_misspelt(table, column, hint, FAULT_GASES[hint])
