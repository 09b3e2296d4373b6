"""The user's units, and the labels that go wherever the results do."""

from __future__ import annotations

from dataclasses import dataclass

from bayestx.results.documents import Document, StudyResults
from bayestx.words import percent


@dataclass(frozen=True)
class Context:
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

    def money(self, amount: str) -> str:
        return f"{self.currency} {amount}".strip()

    def cost(self, per: str = "") -> str:
        """As a heading."""
        unit = " ".join(filter(None, [self.currency, per and f"per {per}"]))
        return f"Cost ({unit})" if unit else "Cost"
