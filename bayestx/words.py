"""Numbers and lists as people read them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

NOT_THERE = "–"


def number(value: float | None, digits: int = 3) -> str:
    """Rounded to significant digits, with thousands separators."""
    if value is None or not math.isfinite(value):
        return NOT_THERE
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    size = math.floor(math.log10(abs(rounded)))
    if not -5 <= size < 12:
        return f"{rounded:.{digits}g}"
    text = f"{rounded:,.{max(0, digits - 1 - size)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _supported_digits(value: float | None, band: Mapping[str, Any]) -> int:
    if not value or band["lower"] is None or band["upper"] is None:
        return 2
    width = band["upper"] - band["lower"]
    if not 0 < width < math.inf:
        return 3 if width == 0 else 2
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(width)) + 1, 2), 4)


def supported(value: float | None, band: Mapping[str, Any]) -> str:
    """Rounded to what its band supports: two digits, and more only where the band is narrow."""
    return number(value, _supported_digits(value, band))


def supported_span(band: Mapping[str, Any]) -> str:
    return span(band, _supported_digits(band["median"], band))


def span(band: Mapping[str, Any], digits: int = 3) -> str:
    """The two ends of a band."""
    lower, upper = band["lower"], band["upper"]
    if upper is None or upper == math.inf:
        return "no finite value" if lower is None or lower == math.inf else f"{number(lower, digits)} or more"
    if lower is None or lower == -math.inf:
        return f"up to {number(upper, digits)}"
    ends = number(lower, digits), number(upper, digits)
    return ends[0] if ends[0] == ends[1] else f"{ends[0]} to {ends[1]}"


def banded(band: Mapping[str, Any] | None, digits: int = 3) -> str:
    """The expected value, or else the median, followed by the band."""
    if not band:
        return NOT_THERE
    return f"{number(band.get('mean', band['median']), digits)} ({span(band, digits)})"


def percent(share: float | None) -> str:
    """A share of something, in per cent."""
    return NOT_THERE if share is None else f"{number(100 * share, 2 if abs(share) < 1 else 3)}%"


def chance(probability: float | None) -> str:
    """A probability estimated from draws, which never shows as certainty."""
    if probability is None:
        return NOT_THERE
    if probability > 0.99:
        return "over 99%"
    return "under 0.1%" if probability < 0.001 else percent(probability)


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 8) -> str:
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most:,} more")
    return " and ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])} and {names[-1]}"
