"""Dates and amounts as people type them in a study, such as 12/31/2025 and $1,200,000, to those of TOML."""

from __future__ import annotations

import re
import tomllib
from decimal import Decimal

from bayestx.errors import InputError
from bayestx.tables import dates

_KEY = r"""(?:[\w.-]|"[^"\n]*"|'[^'\n]*')+"""
_SETTING = re.compile(rf"(\s*{_KEY}\s*=\s*)(.*)")
_TEXT_OR_COMMENT = re.compile(r"""("(?:[^"\\]|\\.)*"|'[^']*'|#.*)""")
_VALUE = re.compile(
    r"""(?:^|(?<=[=\[])|(?<=,)(?!\d))(\s*)        # after "=", "[" or a comma between two values
    ([A-Za-z]{3,9}\.?\ \d\d?,\ \d{4}               # as in Dec 31, 2025
    |(?:[^=\[\]{},]|,(?=\d))+?)                   # or with no comma but between digits
    (?=\s*(?:$|[\]}]|,(?!\d)))""",
    re.VERBOSE,
)
_MONEY = r"[$€£¥₹]|(?:us|ca|au?|nz)\$|usd|eur|gbp|cad|aud"
_AMOUNT = re.compile(rf"({_MONEY})?\s*(\d[\d,.' ]*?)\s*(%|k|m|mm|thousand|million)?\s*({_MONEY})?", re.I)
_TIMES: dict[str, int | Decimal] = {
    "": 1,
    "%": Decimal("0.01"),
    "k": 10**3,
    "thousand": 10**3,
    "m": 10**6,
    "mm": 10**6,
    "million": 10**6,
}
_GROUPED = r"[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"


def _amounts(text: str) -> list[str]:
    found = _AMOUNT.fullmatch(text)
    if not found:
        return []
    digits, money, times = found[2], bool(found[1] or found[4]), (found[3] or "").lower()
    ways = []
    if re.fullmatch(_GROUPED.format(",' ") + r"(\.\d+)?", digits):
        ways.append(re.sub(r"[,' ]", "", digits))
    if re.fullmatch(_GROUPED.format(". ") + r"(,\d+)?", digits) and (money or digits.count(".") > 1 or "," in digits):
        ways.append(re.sub(r"[. ]", "", digits).replace(",", "."))
    # Nobody writes 650,000 or $1,250 for a number with three decimals.
    if re.fullmatch(r"\d+,\d+", digits) and not (ways and not times and (money or digits.endswith("00"))):
        ways.append(digits.replace(",", "."))
    if re.fullmatch(r"\d+(\.\d+)?", digits):
        ways.append(digits)
    return list(dict.fromkeys(f"{(Decimal(way) * _TIMES[times]).normalize():f}" for way in ways))


def _readings(text: str) -> list[str]:
    """Each thing that this could mean, as TOML writes it."""
    if amounts := _amounts(text):
        return amounts
    whole_date = len(re.findall(r"\d+|[^\W\d]{3,}", text)) == 3
    return list(dict.fromkeys(dates.to_text(day) for day in dates.readings(text) if whole_date and day is not None))


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _rewritten(line: str, choice: int) -> str:
    """With the first reading of each value, or with the last."""

    def plain(value: re.Match[str]) -> str:
        readings = [] if _is_toml(f"x = {value[2]}") else _readings(value[2])
        # In [200,000,600,000] and [250,500], the commas could also part the two ends of a range.
        alone = value.string[: value.start()].endswith("[") and value.string[value.end() :].lstrip().startswith("]")
        return value[1] + readings[choice] if readings and not (alone and "," in value[2]) else value[0]

    if not (setting := _SETTING.fullmatch(line)):
        return line
    pieces = _TEXT_OR_COMMENT.split(setting[2])
    pieces[::2] = [_VALUE.sub(plain, piece) for piece in pieces[::2]]
    return setting[1] + "".join(pieces)


def with_plain_values(text: str, source: str) -> tuple[str, list[str]]:
    """The text, and a note on each line that was read in this way. A line that is valid is never changed."""
    if _is_toml(text) or '"""' in text or "'''" in text:
        return text, []
    lines, notes, doubts = text.split("\n"), [], []
    for place, line in enumerate(lines):
        if _is_toml(line) or not _is_toml(first := _rewritten(line, 0)):
            continue
        typed, one, other = (_without_comment(way) for way in (line, first, _rewritten(line, -1)))
        if one == other:
            lines[place] = first
            notes.append(f"{source}, line {place + 1}: {typed} is read as {one}.")
        else:
            doubts.append(f"{source}, line {place + 1}: {typed} could mean two things. Write either {one} or {other}")
    if doubts:
        raise InputError(*doubts)
    return "\n".join(lines), notes


def _without_comment(line: str) -> str:
    return "".join(piece for piece in _TEXT_OR_COMMENT.split(line) if not piece.startswith("#")).strip()


def corrected(key: str, value: object, is_date: bool) -> str:
    """A sentence with the right line for a value of the wrong type, or "" if that is not clear."""
    text = str(value).strip()
    if is_date and dates.is_bare_year(text):
        readings = [f"{text}-01-01" if key.endswith("begin") else f"{text}-12-31"]
    else:
        readings = _readings(text) if isinstance(value, str) else []
    readings = [reading for reading in readings if ("-" in reading) == is_date and (is_date or reading != text)]
    return f" Write {' or '.join(f'{key} = {reading}' for reading in readings)}" if readings else ""
