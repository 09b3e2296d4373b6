"""One column of a table, and how its cells are compared."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.tables import numbers
from bayestx.tables.headers import plain

JOINT = " / "
_WHOLE = re.compile(r"(-?\d+)[.,](?:0|00|0{4,}|(?<=\b[01][.,])000)")


@dataclass(eq=False)
class Column:
    """Each distinct cell is held, and so parsed, once."""

    header: str
    codes: IntArray
    cells: list[Any]  # None where empty
    unit: str = ""
    parts: Sequence[Column] = ()  # the file's columns from which this one was made
    categorical: bool = False  # a DataFrame says that its values are names, even if they look like numbers

    @classmethod
    def of(cls, header: str, values: Any) -> Column:
        codes, distinct = pd.factorize(values)
        cells = [
            (cell.strip(" \t\r\n\xa0\u200b\u3000") or None) if type(cell) is str else cell for cell in distinct.tolist()
        ]
        categorical = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
        return cls(header, np.where(codes < 0, len(cells), codes), [*cells, None], categorical=categorical)

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        """Several columns as one, such as a substation and a unit's number there."""
        codes, combinations = pd.MultiIndex.from_arrays([part.codes for part in parts]).factorize()
        names = [part.names() for part in parts]
        cells = [
            JOINT.join(filter(None, (of_part[code] for of_part, code in zip(names, of_row, strict=True)))) or None
            for of_row in combinations
        ]
        return cls("+".join(part.header for part in parts), codes, [*cells, None], parts=parts)

    def headers(self) -> list[str]:
        """Those of the file's columns that make up this one."""
        return [part.header for part in self.parts] or [self.header]

    def names(self) -> list[str]:
        """For each cell. Names that differ only in case or spacing are one name, spelt as it first appears."""
        spelling: dict[str, str] = {}
        return [spelling.setdefault(name_key(text), text) for text in map(as_text, self.cells)]

    def where(self, test: Callable[[Any], object]) -> BoolArray:
        return np.fromiter(map(bool, map(test, self.cells)), bool, len(self.cells))[self.codes]

    def filled(self) -> BoolArray:
        return self.where(lambda cell: cell is not None)

    def in_per_cent(self) -> BoolArray:
        return self.where(lambda cell: numbers.per_cent(cell) is not None)

    def holds(self, text: str) -> BoolArray:
        """The rows whose cell shows as this text. An empty cell shows as ""."""
        return self.where(lambda cell: as_text(cell) == text)

    def mapped(self, meaning: Callable[[str], object]) -> NDArray[Any]:
        """For each row, what this function makes of its cell's text."""
        return np.array([meaning(as_text(cell)) for cell in self.cells], dtype=object)[self.codes]

    def texts(self, most: int | None = None) -> list[str]:
        return [numbers.tidy(cell) for cell in self.cells[:most] if isinstance(cell, str)]

    def shown(self, row: int) -> str:
        return as_text(self.cells[self.codes[row]])

    def tally(self, rows: BoolArray) -> dict[str, int]:
        """How many of these rows hold each text, the commonest first. An empty cell is ""."""
        counts, texts = np.bincount(self.codes[rows], minlength=len(self.cells)), Counter[str]()
        for code in np.flatnonzero(counts).tolist():
            texts[as_text(self.cells[code])] += int(counts[code])
        return dict(texts.most_common())

    def rough_numbers(self) -> FloatArray | None:
        """For judging a column by its look: NaN where empty, and None if some cell is no number."""
        values = []
        for cell in self.cells:
            value = np.nan if numbers.is_missing(cell) else numbers.to_number(as_text(cell), ".,")
            if value is None:
                return None
            values.append(value)
        return np.array(values)[self.codes]

    def name_codes(self) -> IntArray:
        """The same number for all spellings of one name."""
        return pd.factorize(np.array(self.names(), dtype=object))[0][self.codes]


def as_text(cell: object) -> str:
    """A cell as a spreadsheet shows it: a unit numbered 17 is "17" in every file."""
    if type(cell) is str:
        return cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell)


def name_key(name: str) -> str:
    """The same for spellings that differ only in case, spacing, a closing full stop or the form of their letters."""
    if name.isascii() and name.isprintable() and " " not in name:  # most names, in a register of millions
        return name.lower().removesuffix(".") or name
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".") or name


def word_key(cell: object) -> str:
    """The same for all spellings of a word or a code: 1.00 is 1. A tick or a cross has no letters, and stays."""
    text = as_text(cell)
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else plain(text) or text
