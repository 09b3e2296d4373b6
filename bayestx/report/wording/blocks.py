"""What a report is made of, and the units in which it speaks. The page, the PDF and the terminal each show these."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from bayestx.results.bands import Band, MeanBand
from bayestx.results.documents import Document, StudyResults
from bayestx.results.trust import Trust
from bayestx.words import (
    amount,
    number,
    percent,
    supported,
    supported_span,
)


@dataclass(frozen=True)
class Context:
    """The user's units, and the labels that go wherever the results do."""

    time_unit: str | None = None
    currency: str = ""
    level: float = 0.9
    labels: tuple[str, ...] = ()

    @classmethod
    def of(cls, document: Document) -> Context:
        if isinstance(document, StudyResults):
            return cls(document.time_unit, document.currency, document.level, tuple(document.labels))
        return cls(document.time_unit, level=document.level)

    @property
    def times(self) -> str:
        return self.time_unit or "time units"

    @property
    def time(self) -> str:
        return self.times.removesuffix("s")

    @property
    def yearly(self) -> str:
        """The period of the amounts in recommendations."""
        return "a year" if self.time_unit else "per time unit"

    @property
    def band(self) -> str:
        return f"{percent(self.level)} band"

    @property
    def before_money(self) -> str:
        """The currency and a space, or nothing."""
        return f"{self.currency} ".lstrip()

    def money(self, shown: str) -> str:
        return self.before_money + shown

    def rough_money(self, value: float | None) -> str:
        """To two digits."""
        return self.money(amount(value, 2))

    def duration(self, length: float, digits: int = 3) -> str:
        return f"{number(length, digits)} {self.time if length == 1 else self.times}"

    def cost(self, per: str = "", called: str = "Cost") -> str:
        """A heading, such as "Cost (EUR per year)"."""
        unit = self.money(f"per {per}") if per else self.currency
        return f"{called} ({unit})" if unit else called


@dataclass(frozen=True)
class Figure:
    """A headline number, and its place in results.json."""

    text: str
    key: str


Text = Sequence[str | Figure]


@dataclass(frozen=True)
class Card:
    name: str
    headline: Text
    trust: Trust
    facts: Sequence[tuple[str, Text]] = ()


@dataclass(frozen=True)
class Ranking:
    title: str
    headers: Sequence[str]
    rows: Sequence[tuple[Sequence[Text], Trust | None]]  # cells, then the verdict if rows have their own
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Points:
    title: str
    points: Sequence[Text]


@dataclass(frozen=True)
class Picture:
    drawing: Callable[[Any, Any, Context], None]
    data: Any
    caption: str


@dataclass(frozen=True)
class Gallery:
    pictures: list[Picture]


@dataclass(frozen=True)
class SideBySide:
    table: Ranking
    picture: Picture


FrontBlock = Card | Ranking | Points | Gallery | SideBySide


def expected(amount: MeanBand, key: str) -> Figure:
    return Figure(supported(amount.mean, amount), f"{key}.mean")


def typical(band: Band, key: str) -> Figure:
    return Figure(supported(band.median, band), f"{key}.median")


def probably(band: Band | MeanBand) -> str:
    return f"(probably {supported_span(band)})"


def titled(title: str, name: str) -> str:
    """A title followed by a group's name. Records that are not split into groups are named "all"."""
    return title if name == "all" else f"{title}: {name}"


def plain(text: Text) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in text)


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
