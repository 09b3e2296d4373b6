"""Components from the words in a log's free text."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from bayestx.records import clues
from bayestx.tables.column import Column, as_text
from bayestx.tables.headers import signs, spaced
from bayestx.tables.reading import each
from bayestx.tables.table import Table
from bayestx.words import listed


def _pattern(words: Sequence[str]) -> re.Pattern[str] | None:
    starts = [re.escape(spaced(word)) for word in words if spaced(word)]
    return signs("|".join(starts)) if starts else None


def components_from_keywords(table: Table) -> None:
    """Fill in the component from the description, where the log names none."""
    keywords = {name: [str(word) for word in each(words)] for name, words in table.reading.keywords.items()}
    if not keywords:
        table.fields.pop("description", None)
        return
    if "description" not in table and (texts := description_columns(table)):
        table.use("description", texts[0] if len(texts) == 1 else Column.joined(texts))
    table.require("description")
    text, given = table.fields["description"], table.fields.get("component")
    patterns = {name: pattern for name, words in keywords.items() if (pattern := _pattern(words))}
    rest = next((name for name, words in keywords.items() if "*" in words), "")

    def component(cell: object) -> str:
        words = spaced(as_text(cell))
        spans = {name: [m.span() for m in pattern.finditer(words)] for name, pattern in patterns.items()}
        everywhere = [span for of_name in spans.values() for span in of_name]
        # "Oil pump" beats the "oil" inside it.
        named = [
            name
            for name, of_name in spans.items()
            if any(not any(a <= s[0] and s[1] <= b and (a, b) != s for a, b in everywhere) for s in of_name)
        ]
        return "\n".join(named) or rest

    names = np.array([component(cell) for cell in text.cells], dtype=object)[text.codes]
    if given:
        names = np.where(
            given.where(lambda cell: cell is None), names, np.array(given.cells, dtype=object)[given.codes]
        )
    column = Column.of(given.header if given else text.header, names)
    column.parts = [given] if given else text.parts or [text]
    table.fields["component"] = column
    table.refuse(
        column.where(lambda cell: "\n" in as_text(cell)),
        "description",
        lambda row: f'"{text.shown(row)[:80]}" has keywords of {listed(names[row].splitlines())}',
        "Name its component in the log, or give one of them a longer keyword that covers both words.",
    )


def description_columns(table: Table) -> list[Column]:
    return [column for column in table.unexplained() if clues.says(clues.DESCRIPTION, column.header)]
