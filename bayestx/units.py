"""Time units. Nothing in a fit depends on them; rates per year and calendar dates do."""

from __future__ import annotations

from bayestx.errors import InputError
from bayestx.questions import Blank, Question, remedy

DAYS_PER_YEAR = 365.25
HOURS_PER_YEAR = 8760.0  # the convention of outage statistics and of the thermal standards
PER_YEAR = {
    "hours": 24 * DAYS_PER_YEAR,
    "days": DAYS_PER_YEAR,
    "weeks": DAYS_PER_YEAR / 7,
    "months": 12.0,
    "years": 1.0,
}

_SPELLINGS = {
    "hours": "h hr hrs hour hours horas heures stunden 小时",
    "days": "d day days días dias jours tage 天",
    "weeks": "wk wks week weeks semanas semaines wochen 周",
    "months": "mo month months meses mois monate 月",
    "years": "a y yr yrs year years años anos ans années jahre 年",
}


def unit_named(word: str) -> str | None:
    return next((unit for unit, spellings in _SPELLINGS.items() if word.casefold() in spellings.split()), None)


def per_year(unit: str | None, needed_for: str) -> float:
    """How many of the unit make a year."""
    if unit not in PER_YEAR:
        text = f"{needed_for} is stated per year, so the unit of the times must be known."
        answer = remedy("State it", time_unit=Blank("UNIT", list(PER_YEAR)))
        raise InputError(Question(text, [answer], code="time-unit"))
    return PER_YEAR[unit]
