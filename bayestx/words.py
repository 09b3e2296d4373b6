"""Numbers and lists as people read them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from bayestx.results.bands import Band, MeanBand, Span

Ends = Span | Band | MeanBand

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


def amount(value: float | None, digits: int = 3) -> str:
    """As `number`, but with 1.2 million for 1,200,000."""
    rounded = abs(float(f"{value:.{digits}g}")) if value is not None else 0.0
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if value and size <= rounded < 1e15:
            return f"{number(value / size, digits)} {word}"
    return number(value, digits)


def _supported_digits(value: float | None, band: Ends) -> int:
    width = band.upper - band.lower
    if not (value and math.isfinite(value) and 0 <= width < math.inf):
        return 2
    if width == 0:
        return 3
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(width)) + 1, 2), 4)


def supported(value: float | None, band: Ends) -> str:
    """Rounded to what its band supports: two digits, and more only where the band is narrow."""
    return amount(value, _supported_digits(value, band))


def supported_span(band: Band | MeanBand) -> str:
    return amount_span(band, _supported_digits(band.median, band))


def amount_span(band: Ends, digits: int = 2) -> str:
    """As `span`, but as in 1.2 to 3.4 million."""
    if not (math.isfinite(band.lower) and math.isfinite(band.upper)):
        return span(band, digits)
    lower, upper = amount(band.lower, digits), amount(band.upper, digits)
    figure, _, word = lower.partition(" ")
    return lower if lower == upper else f"{figure if word and upper.endswith(word) else lower} to {upper}"


def span(band: Ends, digits: int = 3) -> str:
    """The two ends of a band."""
    if not math.isfinite(band.upper):
        return f"{number(band.lower, digits)} or more" if math.isfinite(band.lower) else "no finite value"
    if not math.isfinite(band.lower):
        return f"up to {number(band.upper, digits)}"
    lower, upper = number(band.lower, digits), number(band.upper, digits)
    return lower if lower == upper else f"{lower} to {upper}"


def banded(band: Band | MeanBand | None, digits: int = 3) -> str:
    """The expected value, or else the median, followed by the band."""
    if not band:
        return NOT_THERE
    centre = band.mean if isinstance(band, MeanBand) else band.median
    shown, ends = amount(centre, digits), amount_span(band, digits)
    return shown if shown == ends or (ends[0].isdigit() and not re.search(" to | or ", ends)) else f"{shown} ({ends})"


def percent(share: float | None) -> str:
    """A share of something, in per cent."""
    if share is None or not math.isfinite(share):
        return NOT_THERE
    return f"{number(100 * share, 2 if abs(share) < 1 else 3)}%"


def percent_banded(share: float, band: Ends) -> str:
    return f"{percent(share)} ({percent(band.lower)} to {percent(band.upper)})"


def chance(probability: float | None) -> str:
    """A probability estimated from draws, which never shows as certainty."""
    if probability is None:
        return NOT_THERE
    if probability > 0.99:
        return "over 99%"
    return "under 0.1%" if probability < 0.001 else percent(probability)


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 8, last: str = "and") -> str:
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most:,} more")
    return f" {last} ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])} {last} {names[-1]}"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
