"""Which units are filled with a liquid other than mineral oil, such as an ester."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.questions import Blank, mapping, remedy
from bayestx.records.lexicon import clues
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import plain, signs, spaced
from bayestx.tables.table import Table, quoted

MINERAL, _OTHERS = "mineral oil", ("ester", "silicone", "other")

_HEADER = signs(r"fluid|liquid|oil( type| kind| brand)?$|coolant|medium$|filling|olsorte")
_OTHER = signs(
    r"esters?\b|(fr ?3|vg ?100)\b|midel|envirotemp|biotemp|biovolt|nycodiel|vegetable|soy|rapeseed|"
    r"silicone? (oil|fluid)|silicone?$|askarel|pyranol|r ?temp\b|酯"
)
_OF_A_NAME = signs(r"by$|analyst|tech|sampler|name|contact|operator")
_OTHER_IN_SHORT = signs(r"^(ne|se|nat|natural|synthetic|syn|veg|bio|sil?|pdms|hmwh|k\d?)( oil| fluid)?$")
_MINERAL = signs(
    r"\w*mineral|^(m|mo|min|oil|min oil|type (i|ii|1|2))$|naphth|paraffin|inhibited|uninhibited|transformer oil|nytro|"
    r"diala|hyvolt|voltesso|univolt|^o(nan|naf|faf|daf)|unknown|矿物"
)
# In IEC 60076-2's codes for cooling, K is a liquid with a higher fire point than mineral oil has.
_COOLED_BY_ANOTHER = signs(r"^k(nan|naf|faf|daf|fwf|dwf)\b")
_A_PROPERTY = signs(r"level|temp|colou?r|vol|cond|qual|appear|top|bottom|leak")
_DENIAL = signs(r"(no|not|non|without|plan\w*|consider\w*|recommend\w*|propos\w*|quote\w*)\b")


def _stated(table: Table, text: str) -> str | None:
    return next((plain(to) for word, to in table.reading.values.items() if word_key(word) == word_key(text)), None)


def _is_other(text: str) -> bool:
    return (clues.says(_OTHER, text) or clues.says(_COOLED_BY_ANOTHER, text)) and not clues.says(_DENIAL, text)


def _liquid(table: Table, of_liquids: bool, text: str) -> str:
    """The liquid's name, MINERAL, or "" if the text does not say. `of_liquids`: whether its column is about them."""
    if (stated := _stated(table, text)) in (*_OTHERS, "mineral", plain(MINERAL)):
        return text if stated in _OTHERS else MINERAL
    if _is_other(text) or (of_liquids and clues.says(_OTHER_IN_SHORT, text)):
        return text[:40]
    return MINERAL if of_liquids and clues.says(_MINERAL, text) else ""


def _is_of_liquids(table: Table, column: Column) -> bool:
    named_so = clues.says(_HEADER, column.header) and not clues.says(_A_PROPERTY, column.header)
    return column is table.fields.get("fluid") or (named_so and column.rough_numbers() is None)


def liquids_in(table: Table, ask: bool = False) -> NDArray[np.object_]:
    """For each row: the name of a liquid that is no mineral oil, or MINERAL, or "" where nothing says which.

    A remark may mean anything by "ester", so it counts only after a question, which is put with `ask`.
    """
    liquids: NDArray[Any] = np.full(len(table.rows), "", dtype=object)
    for column in table.mapped_or("fluid", table.unexplained()):
        of_liquids = _is_of_liquids(table, column)
        of_names = clues.says(clues.PLACE, column.header) or clues.says(_OF_A_NAME, column.header)
        if not of_liquids and (of_names or not any(map(_is_other, column.texts(2000)))):
            continue
        found = column.mapped(partial(_liquid, table, of_liquids))
        named = table.kept & (found != "")
        if not of_liquids and any(len(spaced(text).split()) > 3 for text in column.tally(named)):
            if ask:
                text = f'does "{column.shown(int(named.argmax()))[:60]}" say that this unit holds no mineral oil?'
                answers = mapping("If so", fluid=column.header), table.ignoring("If not", column.header)
                table.ask("other-liquid", text, *answers, at=table.place(named, column), why="it names another liquid")
            continue
        if ask and named.any():
            table.fields.setdefault("fluid", column)
        if ask and of_liquids and clues.has_few_words(column):
            _note_unknown(table, column, [text for text in column.tally(table.kept & ~named) if text])
        liquids = np.where(np.isin(liquids, ("", MINERAL)) & (found != ""), found, liquids)
    return np.where(liquids == "", _in_titles(table), liquids) if table.lacks("fluid") or "fluid" in table else liquids


def _note_unknown(table: Table, column: Column, words: list[str]) -> None:
    if words:
        answer = remedy("If one is not, say what it is", values={words[0]: Blank("LIQUID", _OTHERS)})
        table.note(f"{quoted(words, 4)} is taken as mineral oil.", answer, at=table.place(column=column))


def _in_titles(table: Table) -> NDArray[np.object_]:
    """A sheet's name or its title block may give the liquid of all its rows."""
    names = []
    for name, titles in zip(
        table.origin_names if table.sheets else [""] * len(table.titles), table.titles, strict=True
    ):
        texts = [name, *(as_text(cell).rpartition(":")[2].strip() for row in titles for cell in row)]
        names.append(next((text[:40] for text in texts if len(text.split()) <= 4 and _is_other(text)), ""))
    parts = np.zeros(len(table.rows), dtype=np.int64) if table.origin is None else table.origin
    return np.array(names or [""], dtype=object)[parts]
