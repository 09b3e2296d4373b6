"""Cells to numbers, whichever way the decimal mark and the thousands were written."""

from __future__ import annotations

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable

_MISSING = {"", "na", "n/a", "*", "n.a.", "nan", "nat", "null", "none", "-", "--", "–", "—", "<na>"}
NO_STORED_VALUE = "#FORMULA!"
_ERROR = re.compile(r"#(N/[AD]|NV|DIV/0!|[¡¿]?[A-ZÜ]{3,10}[!?]|##+)|Err:5\d\d", re.I)
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_GROUPED = r"[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+|[1-9]\d?(?:[{0}]\d\d)+[{0}]\d{{3}}"  # by threes, or in lakhs
_FORMS = {
    mark: re.compile(rf"[+-]?(?:(?:\d+|{_GROUPED.format(groups)})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII)
    for mark, groups in {".": ", '", ",": ". '"}.items()
}
# Like 10,446, which is ten and a bit in one country and ten thousand in the next.
TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


class PerCent(float):
    """A workbook's number that shows as per cent: 0.8 where the user sees 80%."""


def per_cent(cell: object) -> float | None:
    """The 80 of a cell that shows 80%, whether as text or by its format."""
    if isinstance(cell, PerCent):
        return round(100 * cell, 10)
    if type(cell) is str and cell.endswith(("%", "％")):
        return to_number(tidy(cell)[:-1].strip().replace(",", "."), ".")
    return None


def is_missing(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and len(cell) < 5 and cell.casefold() in _MISSING)


def is_endless(cell: object) -> bool:
    return cell.casefold().strip("+. ") in ("inf", "infinity", "∞") if isinstance(cell, str) else cell == math.inf


def is_error(cell: object) -> bool:
    """A spreadsheet's #N/A and its like, in any language."""
    return type(cell) is str and cell.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(cell))


def clock_hours(cell: object) -> float | None:
    """A time of day or a duration such as 80:39:00, in hours."""
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, str | dt.time) and (clock := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", str(cell))):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return None


def tidy(text: str) -> str:
    """Typographic signs, wide digits and Excel's text guards taken off."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    return text.lstrip("'=").strip('" ')


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves."""
    shown = set()
    for text in texts:
        if "." in text or "," in text:
            possible = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            if len(possible) == 1:
                shown.add(possible[0])
    return shown


def to_number(text: str, marks: str) -> float | None:
    """The value under the first of these decimal marks that fits."""
    for mark in marks:
        if _FORMS[mark].fullmatch(text):
            if text.isdigit():
                return float(text)
            for separator in " '" + ("," if mark == "." else "."):
                text = text.replace(separator, "")
            return float(text.replace(",", "."))
    return None
