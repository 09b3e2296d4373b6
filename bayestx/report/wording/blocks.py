"""What a report is made of. The page, the PDF and the terminal each show these in their own way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from bayestx.report.wording.context import Context
from bayestx.results.bands import Band, MeanBand
from bayestx.results.trust import Trust
from bayestx.words import (
    supported,
    supported_span,
)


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


FrontBlock = Card | Ranking | Points | Gallery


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


def lines_of(card: Card) -> int:
    """Roughly, on a printed page, where a line holds 45 letters of a headline, 100 of a verdict or 78 of a fact."""
    verdict = " ".join([*card.trust.alerts, *card.trust.reasons[:3]])
    of_facts = sum(1 + len(plain(fact)) // 78 for _, fact in card.facts)
    return 3 + len(plain(card.headline)) // 45 + len(verdict) // 100 + of_facts


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
