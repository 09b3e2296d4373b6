"""Which rows of a lab sheet are sound samples of the main tank, and which gas each row holds."""

from __future__ import annotations

import difflib

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.condition.gas_limits import FAULT_GASES, OF_THE_OIL
from bayestx.condition.health_index import GASES
from bayestx.questions import Blank, mapping, remedy
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import ask_to_leave_out, is_filled, leaving_out, ticked_rows
from bayestx.records.unit_names import parts_a_name
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import header_readings, meaning_of, plain, signs
from bayestx.tables.matching import ask_if_misspelt
from bayestx.tables.table import Table
from bayestx.tables.words import read_words, stated_meanings
from bayestx.words import listed

TANK, TAP_CHANGER, OTHER = "tank", "tap changer", "other"
UNUSED = "not used"
_SHORT_NAMES = {"mt": TANK, "tc": TAP_CHANGER, "cablebox": OTHER}

_MEASURES = tuple(vocabulary.CONDITION_COLUMNS.measures)
STATUS_GASES = ("co2", "o2", "n2", "o2_n2")  # the gas status reads these, and the index does not


# A tank may be described by whether it has a tap changer.
_DESCRIBES_A_TANK = signs(r"main tank|with|non\b|no o?ltc|o?ltc (type|transformer|unit|equipped)|has\b")
_TAP_CHANGERS_NAME = signs(r"\w*\do?ltc$|o?ltc\d|\w+ tc$")

_VALID = signs(r"^(is |sample )?(valid|accepted|usable)$")
_A_SAMPLE = signs(r"(sample|oil) (from|of)|\w+ (oil )?sample|muestra|probe\b|amostra|echantillon")
_NO_OIL = signs(r"(field|trip|lab|oil) blank|qc standard|gas in oil standard")
_PART_OF_A_BANK = signs(r"^(phase|fase|pole|serial( no| number)?)$|相别")
_OTHER_LIQUID = signs(r"(natural |synthetic )?ester\b|fr3|midel|envirotemp|silicone (oil|fluid)|silicone$")
_OTHER_GAS = signs(r"\w*(ol|rate|limit|ratio)$|prop|nitrog|aceton")


def names_other_oil(name: str) -> bool:
    """Whether a unit's name is that of a tap changer or a bushing."""
    of_other_oil = any(clues.says(clue, name) for clue in (clues.TAP_CHANGER, _TAP_CHANGERS_NAME, clues.BUSHING))
    return of_other_oil and not clues.says(_DESCRIBES_A_TANK, name)


def _compartment(text: str) -> str | None:
    if plain(text) in _SHORT_NAMES:
        return _SHORT_NAMES[plain(text)]
    if clues.says(clues.TAP_CHANGER, text):
        return TANK if clues.says(_DESCRIBES_A_TANK, text) else TAP_CHANGER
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


def _is_of_other_oil(text: str) -> bool:
    return clues.says(_NO_OIL, text) or (len(text) < 50 and clues.says(_A_SAMPLE, text) and names_other_oil(text))


def _rejected_rows(table: Table, column: Column) -> BoolArray:
    if clues.says(clues.BAD_SAMPLE, column.header):
        return column.where(is_filled)
    if clues.says(_VALID, column.header) and ticked_rows(table, column) is not None:
        return column.where(lambda cell: word_key(cell) in vocabulary.NO - {""})
    return clues.rows_saying(clues.BAD_SAMPLE, column)


def ask_about_rejected_samples(table: Table) -> None:
    """A lab may reject the sample, or the oil. Only the user knows which."""
    for column in table.unexplained():
        if (rows := table.kept & _rejected_rows(table, column)).any():
            why, keep = "these samples look rejected", "Or keep them if their values hold"
            ask_to_leave_out(table, "rejected-samples", column, rows, "rejected", why, keep)


def ask_about_other_oil(table: Table) -> None:
    """Samples of another phase, another compartment or no oil at all must not pass for later ones of the same tank."""
    for column in table.unexplained():
        header = column.header
        rows = table.kept & column.where(lambda cell: type(cell) is str and _is_of_other_oil(cell))
        if rows.any() and column not in table.selected_by:
            first = int(rows.argmax())
            text = f'column "{header}" says "{column.shown(first)[:60]}" in {table.row_name(first)}.'
            leave = leaving_out(table, "Leave out samples that are not of the main tank's oil", column, rows)
            keep = table.ignoring("Or keep them if they are", header)
            table.ask("other-oil", text, leave, keep, why="these samples do not look like the main tank's")
        elif clues.says(_PART_OF_A_BANK, header) and "unit" in table and parts_a_name(table, column):
            unit = table.fields["unit"]
            text = f'one "{unit.header}" has more than one "{header}".'
            apart = mapping("If those are different tanks", unit=[*unit.headers(), header])
            table.ask(
                "several-tanks", text, apart, table.ignoring("If it is the same oil", header), why="the names repeat"
            )
        elif (rows := table.kept & clues.rows_saying(_OTHER_LIQUID, column)).any():
            text = f'"{column.shown(int(rows.argmax()))[:60]}" is no mineral oil. The limits and the triangle are for '
            table.note(f"{text}mineral oil, so have these judged apart.", at=table.places(rows, 5))


def ask_about_misspelt_gases(table: Table) -> None:
    lacking = {name: gas for gas, name in FAULT_GASES.items() if table.lacks(gas) and gas in OF_THE_OIL}
    for column in table.unexplained():
        name = header_readings(column.header)[-1][0]
        if not clues.says(_OTHER_GAS, name) and (near := difflib.get_close_matches(name, lacking, 1, 0.75)):
            ask_if_misspelt(table, column, lacking[near[0]], near[0])


def drop_samples_of_zeros(table: Table, rows: pd.DataFrame, by_gas: bool) -> pd.DataFrame:
    """Even degassed oil holds some gas, so nothing but zeros after a real sample stands for "not measured"."""
    gases = [name for name in (*GASES, "tdcg") if name in rows]
    if not gases:
        return rows
    kept = rows[table.kept].sort_values("sampled", kind="stable")
    values = kept.groupby(["unit", "sampled"])[gases].transform("max") if by_gas else kept[gases]
    highest = values.max(axis=1)
    whole = (values.count(axis=1) >= 3) | (values["tdcg"].notna() if "tdcg" in values else False)
    zeros = whole & (highest == 0) & (highest.groupby(kept["unit"]).cummax() > 0)
    empty = zeros.reindex(rows.index, fill_value=False).to_numpy(dtype=bool)
    if not empty.any():
        return rows
    units = listed(list(dict.fromkeys(rows["unit"][empty])))
    text = f"every gas is 0, which is taken as not measured, so the sample before counts ({units})."
    table.note(f"{text} If the oil was changed, delete the unit's earlier samples.", at=table.places(empty))
    rows = rows.copy()
    rows.loc[empty, gases] = np.nan
    if "furans" in rows:
        rows.loc[empty & (rows["furans"] == 0), "furans"] = np.nan
    measured = rows.drop(columns=["unit", "sampled"]).notna().any(axis=1).to_numpy()
    table.set_aside(empty & ~measured, "every gas is 0")
    return rows
