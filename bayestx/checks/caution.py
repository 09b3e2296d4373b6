"""What a check reports, and how those reports become a verdict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from bayestx.questions import Message, Note, dotted
from bayestx.results.headlines import Headline
from bayestx.results.trust import ENOUGH, LEANS, VERDICTS, Change, Trust

_Result = TypeVar("_Result", bound=Any)

FOLLOW_THE_CALENDAR = ("calendar-trend", "vintage", "recent-rise")  # as ages that are wrong make failures seem to


@dataclass(frozen=True)
class Advice:
    """What the headline says instead, where a check undermines the fit's own answer."""

    headline: Headline
    interval: float | None = None  # to work to meanwhile; None if the records support none
    overrules: bool = True  # False if the fit's answer stands, under the condition that the headline names
    explanation: Note = ""  # the text of its caution


@dataclass(frozen=True)
class Caution:
    """With only a text it is a remark, which leaves the verdict as it is."""

    text: Note
    verdict: str = ENOUGH
    cause: str = ""  # a stable code for programs
    reason: str = ""  # a few words for a reader with no statistics
    alert: str = ""  # the same for a finding that must be seen, however well it is founded
    advice: Advice | None = None
    symptoms: tuple[str, ...] = ()  # causes that this one would also bring about, and that are then not named

    @property
    def decisive(self) -> bool:
        return self.verdict != ENOUGH or bool(self.alert)


def leans(cause: str, reason: str, text: Note, advice: Advice | None = None, symptoms: tuple[str, ...] = ()) -> Caution:
    """A caution that lowers the verdict to "leans on assumptions"."""
    return Caution(text, LEANS, cause, reason, advice=advice and replace(advice, explanation=text), symptoms=symptoms)


def prior_decides(text: Note) -> Caution:
    return leans("prior-decides", "other reasonable assumptions change the answer", text)


def _worst_first(cautions: Iterable[Caution]) -> list[Caution]:
    return sorted(dict.fromkeys(cautions), key=lambda caution: (VERDICTS.index(caution.verdict), not caution.decisive))


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, texts)))


def _changes(caution: Caution) -> Iterator[Change]:
    """Those of its remedies that leave nothing for the user to fill in."""
    remedies = caution.text.remedies if caution.cause and isinstance(caution.text, Message) else ()
    for remedy in remedies:
        if not remedy.blanks():
            (setting, value), *others = [(dotted(remedy.key_of(name)), new) for name, new in remedy.settings.items()]
            yield Change(cause=caution.cause, setting=setting, value=value, text=remedy.text, also=dict(others) or None)


def trust_of(cautions: Iterable[Caution]) -> Trust:
    ordered = _worst_first(cautions)
    changes = [change for caution in ordered for change in _changes(caution)]
    return Trust(
        verdict=ordered[0].verdict if ordered else ENOUGH,
        reasons=_distinct(caution.reason for caution in ordered),
        alerts=_distinct(caution.alert for caution in ordered),
        causes=_distinct(caution.cause for caution in ordered),
        remedies=[change for place, change in enumerate(changes) if change not in changes[:place]],
    )


def advice_of(cautions: Iterable[Caution]) -> Advice | None:
    """The first that overrules the fit, or else the first."""
    return min(
        (caution.advice for caution in cautions if caution.advice),
        key=lambda advice: not advice.overrules,
        default=None,
    )


def judged(result: _Result, cautions: Iterable[Caution], inherited: Iterable[Caution] = ()) -> _Result:
    """The result with its trust and warnings. `inherited` cautions count for the verdict, and are shown elsewhere."""
    ordered = _worst_first(cautions)
    warnings, decisive = [caution.text for caution in ordered], sum(caution.decisive for caution in ordered)
    return replace(result, trust=trust_of([*ordered, *inherited]), warnings=warnings, decisive_warnings=decisive)
