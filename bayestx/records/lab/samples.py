"""Which rows of a lab sheet are sound samples of the main tank."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray
from bayestx.condition.health_index import GASES
from bayestx.questions import mapping
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.row_marks import ask_to_leave_out, is_filled, leaving_out, ticked_rows
from bayestx.records.unit_names import parts_a_name
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import plain, signs, spaced
from bayestx.tables.table import Table
from bayestx.tables.words import read_words, stated_meanings
from bayestx.words import listed

TANK, TAP_CHANGER, OTHER = "tank", "tap changer", "other"
_SHORT_NAMES = {"mt": TANK, "tc": TAP_CHANGER, "cablebox": OTHER}

# A tank may be described by whether it has a tap changer.
_DESCRIBES_A_TANK = signs(r"main tank|with|non\b|no o?ltc|o?ltc (type|transformer|unit|equipped)|has\b")
_TAP_CHANGERS_NAME = signs(r"\w*\do?ltc$|o?ltc\d|\w+ tc$")

_BREAKER = signs(r"(circuit ?)?breaker|(ocb|bkr|brkr)(\b|\d)|recloser")
# Breakers and regulators have tanks too, so these words do not say what the equipment is.
_WHICH_TANK = re.compile(r"\b(main|tank|pole|phase|ph|oil|no|top|bottom|[abc]|\d+)\b|(?<=[a-z])\d+\b")
_AT_THE_RELAY = signs(r"(tank|transformer|xfmr) (\w+ )?relay")
_ENDS_AS_A_TRANSFORMER = signs(r"(\w*transf\w*|xfmr|trafo)$|with\b")

_VALID = signs(r"^(is |sample )?(valid|accepted|usable)$")
_A_SAMPLE = signs(r"(sample|oil) (from|of)|\w+ (oil )?sample|muestra|probe\b|amostra|echantillon")
_NO_OIL = signs(r"(field|trip|lab|oil) blank|qc standard|gas in oil standard")
PART_OF_A_BANK = signs(r"^(phase|fase|pole|serial( no| number)?)$|相别")


def names_other_oil(name: str) -> bool:
    """Whether a unit's name is that of a tap changer, a bushing or a breaker."""
    kinds = clues.TAP_CHANGER, _TAP_CHANGERS_NAME, clues.BUSHING, _BREAKER
    of_other_oil = any(clues.says(clue, name) for clue in kinds)
    return of_other_oil and not clues.says(_DESCRIBES_A_TANK, name)


def _compartment(text: str) -> str | None:
    if plain(text) in _SHORT_NAMES:
        return _SHORT_NAMES[plain(text)]
    if clues.says(clues.TAP_CHANGER, text):
        return TANK if clues.says(_DESCRIBES_A_TANK, text) else TAP_CHANGER
    equipment = _WHICH_TANK.sub("", spaced(text))
    other = clues.says(clues.OTHER_EQUIPMENT, equipment) or clues.says(clues.BUSHING, equipment)
    if clues.says(clues.INSTRUMENT_TRANSFORMER, text) or (other and not clues.says(_ENDS_AS_A_TRANSFORMER, equipment)):
        return TANK if clues.says(_AT_THE_RELAY, text) else OTHER
    if clues.says(clues.TRANSFORMER, text):
        return TANK
    return TANK if clues.says(clues.SAMPLING_POINT, text) else None


def _shows_compartments(table: Table, column: Column) -> bool:
    if clues.says(clues.COMPARTMENT, column.header) and 1 < len(column.tally(table.kept)) <= clues.FEW_WORDS:
        return True
    # A remark may speak of the tap changer too, but not in so few words.
    texts = list(column.tally(table.kept)) if clues.has_few_words(column) else []
    all_named = any(clues.says(_BREAKER, text) for text in texts) and all(map(_compartment, texts))
    short = [text for text in texts if all_named or len(text.split()) <= 4]
    kinds = {_compartment(text) for text in short}
    if clues.says(clues.COMPARTMENT, column.header) and any(clues.says(_BREAKER, text) for text in short):
        return True
    if "tc" in map(plain, short) and TANK not in kinds:  # by itself that could be someone's initials
        return False
    return not clues.says(clues.NOT_A_COMPARTMENT, column.header) and (TAP_CHANGER in kinds or {TANK, OTHER} <= kinds)


def set_aside_other_compartments(table: Table) -> bool:
    """A tap changer makes gas whenever it switches, so the limits for a tank say nothing about it.

    Returns whether the rows that are left are main tanks', which they are unless the user chose others.
    """
    # Labs often give the kind of apparatus in one column, and its compartment in another.
    shown = [column for column in table.unexplained() if _shows_compartments(table, column)]
    shown.sort(key=lambda column: TAP_CHANGER not in map(_compartment, column.tally(table.kept)))
    columns = table.mapped_or("compartment", shown[:1])
    if not columns:
        return True
    table.use("compartment", column := columns[0])
    known = {word_key(cell): kind for cell in column.cells if (kind := _compartment(as_text(cell)))}
    known = {word_key(name): name for name in (TANK, TAP_CHANGER, OTHER)} | known
    kinds = read_words(table, "compartment", known, default=TANK, guess=lambda word: TANK)
    stated = stated_meanings(table, known)
    for other in (other for other in shown if other is not column):
        further = other.mapped(lambda text: stated.get(word_key(text)) or _compartment(text) or TANK)
        kinds = np.where(kinds == TANK, further, kinds)
    if not (table.kept & (kinds == TANK)).any() and (column in table.selected_by or OTHER in kinds):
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
        elif clues.says(PART_OF_A_BANK, header) and "unit" in table and parts_a_name(table, column):
            unit = table.fields["unit"]
            text = f'one "{unit.header}" has more than one "{header}".'
            apart = mapping("If those are different tanks", unit=[*unit.headers(), header])
            table.ask(
                "several-tanks", text, apart, table.ignoring("If it is the same oil", header), why="the names repeat"
            )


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
