"""The user's units, and the labels that go wherever the results do."""

from __future__ import annotations

from dataclasses import dataclass

from bayestx.results.documents import Document, StudyResults
from bayestx.words import amount, number, percent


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

    @property
    def before_money(self) -> str:
        """The currency and a space, or nothing."""
        return f"{self.currency} ".lstrip()

    def money(self, shown: str) -> str:
        return self.before_money + shown

    def rough_money(self, value: float | None) -> str:
        """To two digits."""
        return self.money(amount(value, 2))

    def duration(self, length: float) -> str:
        return f"{number(length)} {self.time if length == 1 else self.times}"

    def cost(self, per: str = "", called: str = "Cost") -> str:
        """A heading, such as "Cost (EUR per year)"."""
        unit = self.money(f"per {per}") if per else self.currency
        return f"{called} ({unit})" if unit else called
