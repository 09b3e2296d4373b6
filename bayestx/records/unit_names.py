"""What a unit's name covers: whether it needs its substation to be unique, and whether all units are of one kind."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.questions import mapping, remedy
from bayestx.records.lexicon import clues
from bayestx.tables.column import JOINT, Column, as_text, name_key
from bayestx.tables.headers import spaced
from bayestx.tables.table import Table
from bayestx.words import counted, listed

_FORMATTED_NUMBER = re.compile(r"\d+\.0|\d{1,3}([,.\s]\d{3})+")
_LONGEST_LOCAL = 6  # letters, under a header that does not say that they are names
_LOCAL_NAME = re.compile(r"(?:[^\W\d]+[ .#-]{0,2}){1,2}0?[1-9][A-Z]?|#?[1-9]#?号?主变", re.I)


def unit_keys(names: NDArray[np.object_]) -> pd.Index:
    """Excel drops the zeros of an id like 007 in one file and keeps them in the other."""

    def key(name: str) -> str:
        if name.isdigit():
            return name.lstrip("0")
        if JOINT in name:
            return JOINT.join(map(key, name.split(JOINT)))
        return name_key(name)

    return pd.Index(list(map(key, names)), dtype=object)


def loose_keys(keys: Iterable[str]) -> pd.Index:
    """The letters and the numbers of each name, with no punctuation or leading zeros. 4,100 and 4100.0 are 4100."""
    keys = (re.sub(r"\.0$|\D", "", key) if _FORMATTED_NUMBER.fullmatch(key) else key for key in keys)
    pieces = (re.findall(r"\d+|[^\W\d_]+", key.casefold()) for key in keys)
    return pd.Index([" ".join(piece.lstrip("0") or "0" for piece in of_key) for of_key in pieces], dtype=object)


def parts_a_name(table: Table, column: Column) -> bool:
    """Whether some name stands beside more than one of this column's values."""
    rows = table.kept & column.filled()
    pairs = pd.DataFrame({"unit": table.fields["unit"].name_codes(), "other": column.name_codes()})[rows]
    return bool(pairs.drop_duplicates().unit.duplicated().any())


def _are_local(column: Column) -> bool:
    """Names such as T1 and TR 2B, which each substation uses anew."""
    cells = column.cells
    return len(cells) < 100 and all(_LOCAL_NAME.fullmatch(as_text(cell)) for cell in cells if cell is not None)


def has_local_names(table: Table) -> bool:
    return _are_local(table.fields["unit"])


def find_local_names(table: Table) -> None:
    """With no header for the unit, a column of T1 and T2 beside one of places names it, as "Station" and "Bank" do."""
    places = place_columns(table) if table.lacks("unit") else []
    for column in table.unexplained() if places else ():
        short = all(len(as_text(cell)) <= _LONGEST_LOCAL for cell in column.cells if cell is not None)
        if column not in places and column.filled()[table.kept].all() and short and _are_local(column):
            table.use("unit", column)
            return


def place_columns(table: Table) -> list[Column]:
    """The unused columns that name a substation or the like, and not a point on the tank."""
    return [
        column
        for column in table.unexplained()
        if clues.says(clues.PLACE, column.header)
        and not all(clues.says(clues.SAMPLING_POINT, text) for text in column.texts(100) or [""])
    ]


def join_with(table: Table, place: Column) -> None:
    unit = table.fields["unit"]
    table.fields.pop("site", None)
    table.use("unit", Column.joined([place, *(unit.parts or [unit])]))


def join_places(table: Table) -> None:
    """Two units called T1 at two substations are two units."""
    if "unit" not in table:
        return
    if "site" in table:
        join_with(table, table.fields["site"])
    elif table.lacks("site") and not table.fields["unit"].parts:
        for place in place_columns(table):
            if parts_a_name(table, place):
                text = f'one "{table.fields["unit"].header}" stands at more than one "{place.header}",'
                moved = mapping("If it is the same unit, which was moved, say so", site="")
                table.note(f"{text} so the two together name a unit.", moved)
                join_with(table, place)


def _ask_to_join(table: Table, column: Column) -> None:
    unit = table.fields["unit"].header
    text = f'some rows have the same "{unit}" but another "{column.header}".'
    together = mapping("If the two together name a unit", unit=[column.header, unit])
    table.stop("two-part-names", text, together, mapping("If not", site=""), why="the names repeat")


def _holds_names(table: Table, column: Column) -> bool:
    """A name in every row, and not of something else that is known to differ between a unit's rows."""
    dated = any(re.search(r"\d[-/.:]\d", as_text(cell)) for cell in column.cells[:20])
    filled = bool(column.filled()[table.kept].all())
    return filled and not dated and column.rough_numbers() is None and not clues.says(clues.OF_A_VISIT, column.header)


def ask_about_local_names(table: Table) -> None:
    """For a table with many rows a unit, in which a column of unknown header may be the substation."""
    if "unit" in table and table.lacks("site") and not table.fields["unit"].parts and has_local_names(table):
        for column in table.unexplained():
            if len(column.cells) <= table.kept.sum() and _holds_names(table, column) and parts_a_name(table, column):
                _ask_to_join(table, column)


def ask_about_second_part(table: Table, same: pd.DataFrame) -> None:
    """Rows that are alike in `same` should be one row. Ask about a column of names that tells them all apart."""
    same = same[table.kept]
    clashing = same.duplicated(keep=False).to_numpy()
    if not clashing.any() or not table.lacks("site") or table.fields["unit"].parts:
        return
    for column in table.unexplained():
        codes = column.name_codes()[table.kept]
        # A place holds several units or samples, where a remark or a sample's number stands once.
        repeats = len(np.unique(codes)) < len(codes) or len(codes) == 2
        if repeats and _holds_names(table, column) and not same.assign(other=codes)[clashing].duplicated().any():
            _ask_to_join(table, column)


def _kind_of_equipment(text: str) -> str | None:
    if clues.says(clues.TRANSFORMER, text) and not clues.says(clues.INSTRUMENT_TRANSFORMER, text):
        return "transformer"
    other = clues.OTHER_EQUIPMENT.search(spaced(text)) or clues.TAP_CHANGER.search(spaced(text))
    return other[0] if other else None


def _ask_which_equipment(table: Table, column: Column, kinds: Mapping[str, str | None]) -> None:
    header, tally = column.header, column.tally(table.kept)
    others = [text for text, kind in kinds.items() if kind not in (None, "transformer")]
    wanted = [text for text, kind in kinds.items() if kind == "transformer"] or others[:1]
    # To name the rows to keep would also drop the kinds that were not recognised, which may be transformers.
    complete = None not in kinds.values() and "" not in tally and len(wanted) <= min(len(others), 20)
    lead = "Choose the rows"
    choose = remedy(lead, where={header: wanted}) if complete else table.excluding(lead, header, others, 20)
    examples = [f'"{text}" ({counted(tally[text], "row")})' for text in dict.fromkeys([*wanted[:2], *others[:3]])]
    text = f'column "{header}" shows several kinds of equipment, such as {listed(examples)}.'
    as_one = mapping("Or take all as one kind", equipment_type="")
    table.ask("mixed-equipment", text, choose, as_one, why="the rest are other equipment")
    if table.by is not None and table.lacks("equipment_type"):
        each_kind = remedy("To fit each kind", by=[*table.by, header])
        table.problems.append(table.message("the kinds of equipment can also be groups.", each_kind))


def ask_about_equipment(table: Table, among: Sequence[Column]) -> None:
    """Breakers and reactors among the transformers would count as transformers that never fail."""
    for column in table.mapped_or("equipment_type", among):
        if clues.says(clues.NOT_A_KIND_OF_EQUIPMENT, column.header):
            continue
        tally = column.tally(table.kept) if any(map(_kind_of_equipment, column.texts(300))) else {}
        kinds = {text: _kind_of_equipment(text) for text in list(tally)[:5000] if text}
        named = sum(tally[text] for text, kind in kinds.items() if kind)
        in_words = {kind for text, kind in kinds.items() if kind and not clues.says(clues.TAP_CHANGER, text)}
        several = len(set(kinds.values()) - {None}) > 1 and bool(in_words)  # "OLTC" beside "DETC" is a design
        if several and named > 0.5 * sum(tally[text] for text in kinds):
            _ask_which_equipment(table, column, kinds)
            return


def ask_about_quantities(table: Table, rows: BoolArray, what: str) -> None:
    """A register has a row for each unit, and a log for each defect."""
    named = [column for column in table.unexplained() if clues.says(clues.COUNT, column.header)]
    for column in table.mapped_or("count", named):
        counts = None if clues.says(clues.MEASURE, column.header) else column.rough_numbers()
        if counts is not None and (several := table.kept & rows & (counts != 1) & ~np.isnan(counts)).any():
            text = f'does column "{column.header}" count {what}? Each needs a row of its own, so split such rows.'
            table.ask("quantities", text, mapping("If it counts something else", count=""), at=table.place(several))
