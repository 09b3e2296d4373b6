"""Cells to dates, as days since 1970."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from bayestx.tables.headers import plain
from bayestx.tables.numbers import tidy

_EPOCH = dt.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = dt.date(1899, 12, 30).toordinal()
_MONTH_NAMES = (
    "jan ene,feb fev,mar mrz,apr avr abr,may mai,jun juin,jul juil,aug aou ago,sep set,oct okt out,nov,dec dez dic"
)
_MONTHS = {start: month for month, names in enumerate(_MONTH_NAMES.split(","), 1) for start in names.split()}
_CLOCK = re.compile(
    r"[T\s,]+(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?$", re.I
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+", re.I)
_ZERO = re.compile(r"[0\s./:T-]+|(00?\W0?1|0?1\W00?)\W1900|1900\W01\W00")
_FIRST_OR_LAST_YEAR = re.compile(r"(?<![\d.:])(0001|1601|1753|2999|3000|4712|9999)(?!\d)|^(9999(1231|9999)|2958465)$")
_FIRST_REAL_DAY = dt.date(1901, 1, 2).toordinal() - _EPOCH


def to_days(date: dt.date) -> float:
    days = float(date.toordinal() - _EPOCH)
    if isinstance(date, dt.datetime):
        days += (date.hour * 3600 + date.minute * 60 + date.second) / 86400
    return days


def to_text(days: float) -> str:
    return dt.date.fromordinal(int(np.clip(np.floor(days) + _EPOCH, 1, dt.date.max.toordinal()))).isoformat()


def _from_number(value: float) -> float | None:
    if value.is_integer() and 1850 <= value <= 2200:
        return to_days(dt.date(int(value), 7, 1))
    if 3000 <= value <= 110_000:  # smaller serials would be before 1908, and are more likely ages or ids
        return value + _EXCEL_EPOCH - _EPOCH
    if value.is_integer() and 18500101 <= value <= 22001231:
        return _calendar(str(int(value) // 10000), int(value) // 100 % 100, int(value) % 100)
    if 1e11 <= value < 4e12:  # milliseconds since 1970, as map servers export them
        return value / 86_400_000
    return None


def is_placeholder(cell: object, days: float | None) -> bool:
    """What a database or a spreadsheet writes for no date: zeros, or the first or last day that it can hold."""
    if days is not None:
        return days < _FIRST_REAL_DAY or days >= to_days(dt.date(2099, 1, 1))
    return bool(_ZERO.fullmatch(str(cell)) or _FIRST_OR_LAST_YEAR.search(str(cell).removesuffix(".0")))


def is_date(cell: object) -> bool:
    """Whether it can be nothing else, which is not so for a number."""
    if isinstance(cell, str) and cell and not re.fullmatch(r"[\d\s]*[.,]?\d*", cell):
        return any(day is not None for day in readings(cell))
    return isinstance(cell, dt.date)


def is_bare_year(cell: object) -> bool:
    return bool(re.fullmatch(r"(18|19|20|21)\d\d(\.0)?", str(cell)))


def has_short_year(cell: object) -> bool:
    return isinstance(cell, str) and not re.search(r"\d{4}", cell)


def _calendar(year: str, month: int, day: int) -> float | None:
    full = int(year)
    if len(year) == 2:
        full += 2000 if 2000 + full <= dt.date.today().year else 1900
    try:
        return to_days(dt.date(full, month, day)) if 1850 <= full <= 2200 else None
    except (ValueError, OverflowError):
        return None


def _split_clock(text: str) -> tuple[str, float | None]:
    if ":" not in text or not (clock := _CLOCK.search(text)):
        return text, 0.0
    hour, minute = int(clock[1]), int(clock[2])
    if hour > 24 or minute > 59:
        return text, None
    if clock[4]:
        hour = hour % 12 + (12 if clock[4][0] in "pP" else 0)
    seconds = hour * 3600 + minute * 60 + float((clock[3] or "0").replace(",", "."))
    return text[: clock.start()], seconds / 86400


def utc_offset(cell: object) -> float:
    """The offset that a timestamp declares, in days. Calendar dates ignore it; elapsed time needs it."""
    if isinstance(cell, dt.datetime):
        return (cell.utcoffset() or dt.timedelta()).total_seconds() / 86400
    clock = _CLOCK.search(cell) if isinstance(cell, str) else None
    if not clock or not clock[5] or clock[5][0] not in "+-":
        return 0.0
    return float(clock[5][0] + "1") * (int(clock[5][1:3]) * 60 + int(clock[5][3:].lstrip(":") or 0)) / 1440


def _from_words(parts: list[str]) -> float | None:
    names = [plain(part) for part in parts if not part.isdigit()]
    digits = [part for part in parts if part.isdigit()]
    month = _MONTHS.get(names[0][:4]) or _MONTHS.get(names[0][:3])
    if len(names) > 1 or not month:
        return None
    if len(digits) == 1 and len(digits[0]) == 4:
        return _calendar(digits[0], month, 15)
    if len(digits) == 1 and len(digits[0]) == 2 and parts[1] == digits[0]:  # Excel's own form, as in Apr-22
        return _calendar(digits[0], month, 15)
    if len(digits) != 2:
        return None
    year, day = digits if len(digits[0]) == 4 else digits[::-1]
    return _calendar(year, month, int(day))


def readings(cell: object) -> tuple[float | None, float | None]:
    """The date if days come first, and if months come first. Most spellings give the same date for both."""
    if isinstance(cell, dt.date):
        return to_days(cell), to_days(cell)
    text = tidy(str(cell))
    if re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII):
        days = _from_number(float(text.replace(",", ".")))
        return days, days
    text, clock = _split_clock(_WEEKDAY.sub("", text))
    parts = re.findall(r"[0-9]+|[^\W\d_年月日]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b", "", text))
    first = second = None
    if clock is None or not 2 <= len(parts) <= 3:
        return None, None
    if not all(part.isdigit() for part in parts):
        first = second = _from_words(parts)
    elif len(parts) == 2:
        year, month = parts if len(parts[0]) == 4 else parts[::-1]
        first = second = _calendar(year, int(month), 15) if len(year) == 4 else None
    elif len(parts[0]) == 4:
        first = second = _calendar(parts[0], int(parts[1]), int(parts[2]))
    else:
        first = _calendar(parts[2], int(parts[1]), int(parts[0]))
        second = _calendar(parts[2], int(parts[0]), int(parts[1]))
        if "." in text and first is not None:  # no convention writes month.day.year
            second = first
    return None if first is None else first + clock, None if second is None else second + clock


def orders_shown(both: Sequence[tuple[float | None, float | None]]) -> set[bool]:
    """True if some cell proves that days come first, and False if some cell proves that months do."""
    shown = {first is not None for first, second in both if (first is None) != (second is None)}
    if shown:
        return shown
    # A monitor's readings run on through midnight under one order, and jump by a month under the other.
    known = np.array([pair for pair in both if pair[0] is not None], dtype=float).reshape(-1, 2)
    if len(known) > 3:
        day_first, month_first = np.diff(np.sort(known, axis=0), axis=0).max(axis=0)
        if min(day_first, month_first) < 0.99 and max(day_first, month_first) > 25:
            return {bool(day_first < month_first)}
    return set()
