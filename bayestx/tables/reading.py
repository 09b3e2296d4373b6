"""The settings for reading a table."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bayestx.errors import InputError
from bayestx.questions import Message, Remedy

OneOrMore = str | Sequence[str]


@dataclass(frozen=True)
class Reading:
    """Settings for what a file does not show by itself."""

    sheet: OneOrMore | None = None
    columns: Mapping[str, OneOrMore] = field(default_factory=dict)  # meaning to header; "" for none
    values: Mapping[str, str] = field(default_factory=dict)  # the file's word to its meaning
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    duplicates: str | None = None  # "keep" or "drop" a defect whose row repeats an earlier one
    where: Mapping[str, OneOrMore] = field(default_factory=dict)  # header to the values of the rows to read
    exclude: Mapping[str, OneOrMore] = field(default_factory=dict)
    ignore: OneOrMore = ()  # headers that are neither read nor asked about
    measured_in: Mapping[str, str] = field(default_factory=dict)  # a column's unit, where its header has none
    # The dates between which every failure was recorded, for a table that has dates or counts beside each unit.
    records_begin: dt.date | None = None
    records_end: dt.date | None = None
    # The rest are for a log alone.
    keywords: Mapping[str, OneOrMore] = field(default_factory=dict)  # component to words in the description
    replaced: OneOrMore = ()  # the components that are new after each defect
    merge_within: float | None = None  # days within which orders on one component are one defect

    def __post_init__(self) -> None:
        for name in ("columns", "values", "where", "exclude", "measured_in", "keywords"):
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f'{name} takes names with their values, as in {name}={{"NAME": "VALUE"}}.')
        for name in ("records_begin", "records_end"):
            object.__setattr__(self, name, _date(name, getattr(self, name)))
        if self.decimal not in (None, ".", ","):
            raise InputError(f'The decimal mark must be "." or ",", not "{self.decimal}".')
        if self.merge_within is not None and not (
            isinstance(self.merge_within, int | float) and 0 <= self.merge_within <= 366
        ):
            raise InputError(f"merge_within is {self.merge_within!r}. Give a number of days from 0 to 366.")

    def refuse_log_settings(self) -> None:
        given = [
            name for name in ("keywords", "replaced", "merge_within") if getattr(self, name) or getattr(self, name) == 0
        ]
        if given:
            text = "keywords, replaced and merge_within are for a log with its register."
            raise InputError(Message(text, [Remedy("Remove them", dict.fromkeys(given))]))


def _date(name: str, given: object) -> dt.date | None:
    try:
        return None if given is None else dt.date.fromisoformat(str(given)[:10])
    except ValueError:
        raise InputError(f"{name} is {given!r}. Write a date like 2005-01-01.") from None


def each(given: object) -> list[Any]:
    """A setting that takes one value or several, as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple | set | frozenset) else [given]
