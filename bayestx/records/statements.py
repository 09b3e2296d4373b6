"""What a study says about its fleet that the files do not show."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bayestx.errors import InputError, require_choice, require_range
from bayestx.questions import Blank, Message, Remedy, remedy
from bayestx.tables.column import name_key

RETIREMENTS = ("failed", "condition", "unexplained")


@dataclass(frozen=True)
class Statements:
    # The interval of planned work that the records do not show, for all groups or by label. 0 says that there was none.
    maintained_every: float | Mapping[str, float] | None = None
    maintained_until: dt.date | None = None
    # For each of RETIREMENTS: "failure", "survivor", or the name of the component that failed.
    retirements: Mapping[str, str] = field(default_factory=dict)
    covariates: Sequence[str] = ()  # the columns that tell units apart
    cost_columns: Sequence[str] = ()  # those that give each unit costs of its own

    def __post_init__(self) -> None:
        stated = self.maintained_every
        for interval in stated.values() if isinstance(stated, Mapping) else [stated]:
            require_range("interval in maintained_every", interval or None)
        if self.maintained_until and stated is None:
            answer = Remedy("Give that too", {"maintained_every": Blank("INTERVAL")}, "log")
            raise InputError(Message("maintained_until ends the work that maintained_every states.", [answer]))
        if not isinstance(self.retirements, Mapping):
            example = remedy("For example", retirements={"condition": "failure"})
            raise InputError(Message("Give retirements by kind.", [example]))
        for kind in self.retirements:
            require_choice("kind of retirement", kind, RETIREMENTS)

    def require_labels(self, known: list[str]) -> None:
        for label in self.maintained_every if isinstance(self.maintained_every, Mapping) else ():
            if name_key(label) not in map(name_key, known):
                require_choice(
                    "group, for maintained_every,", label, known or ["one number for all, as there are no groups"]
                )

    def interval_for(self, labels: tuple[str, ...]) -> float | None:
        if not isinstance(self.maintained_every, Mapping):
            return self.maintained_every
        stated = {name_key(label): interval for label, interval in self.maintained_every.items()}
        return next((stated[key] for key in map(name_key, labels) if key in stated), None)
