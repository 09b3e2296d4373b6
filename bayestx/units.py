"""Time units. Nothing in a fit depends on them; rates per year and calendar dates do."""

from __future__ import annotations

from bayestx.errors import InputError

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
    "hours": "h hr hrs hour hours",
    "days": "d day days",
    "weeks": "wk wks week weeks",
    "months": "mo month months",
    "years": "a y yr yrs year years",
}


def unit_named(word: str) -> str | None:
    return next((unit for unit, spellings in _SPELLINGS.items() if word.casefold() in spellings.split()), None)


def per_year(unit: str | None, needed_for: str) -> float:
    """How many of the unit make a year."""
    if unit not in PER_YEAR:
        raise InputError(
            f"{needed_for} is stated per year, so the unit of the times must be known. "
            f"Set time_unit (--time-unit) to one of: {', '.join(PER_YEAR)}."
        )
    return PER_YEAR[unit]
