"""A file's bytes to rows of cells: limits, encodings and separators. And what the name of a sheet says of them."""

from __future__ import annotations

import codecs
import csv
import gc
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from bayestx.errors import InputError
from bayestx.questions import Blank, Message, Note, Question, Remedy, question, remedy
from bayestx.tables.headers import is_unit, signs, spaced
from bayestx.words import listed

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 4_000_000_000
MAX_PACKING = 200  # real tables unpack to about ten times their size
MAX_ROWS = 10_000_000
MAX_CELLS = 200_000_000
HEADER_WITHIN = 1000  # rows

Rows = Sequence[Sequence[Any]]
Score = Callable[[Rows], int]  # how many wanted columns the best header among these rows names

NO_SEPARATOR = "\x1f"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "gb18030", "big5", "cp932", "cp949"]
SHEET_NAME = "sheet name"  # a column that the user may map, which holds the name of each row's sheet or file

PLANNED, CANCELLED, RUNNING, RETIRED = "planned", "cancelled", "running", "retired"

# The first that fits decides.
_KINDS = (
    (CANCELLED, signs(r"cancel|void|reject|delet|duplicat|storn|anulad|annul|取消|作废")),
    (
        RETIRED,
        signs(
            r"scrap|retire|decomm|dispos|removed|withdrawn|sold\b|inactive|(out of|not in) service|stillgel|报废|退役"
        ),
    ),
    (
        RUNNING,
        signs(
            r"running|in (service|use|operation)|surviv|suspen|censored|active\b|working|operating$|healthy|"
            r"(not |non ?|un)failed|in betrieb|en servic|em servic|在运|运行中"
        ),
    ),
    (None, signs(r"(un|non |not )(planned|scheduled|routine)|非计划")),
    (
        PLANNED,
        signs(
            r"planned|scheduled|prevent|routine|p?pms?\b|inspections?\b|overhaul|wartung|geplant|programad|planifi|"
            r"预防|计划|巡检"
        ),
    ),
)


@dataclass
class Sheet:
    source: str  # as messages name it
    rows: Rows
    separator: str | None = None  # None for a workbook
    name: str | None = None
    notes: list[Note] = field(default_factory=list)
    struck: Sequence[int] = ()  # the numbers of the rows that are struck through
    hidden: Sequence[int] = ()  # and of those that are hidden
    merged: Mapping[int, set[int]] = field(default_factory=dict)  # by a row's number, the places merged with the above
    turned_from: Sequence[int] = ()  # for a sheet that lay on its side, the number of the column that each row was
    titles: Rows = ()  # and the rows that stood above its table


@contextmanager
def no_collection() -> Iterator[None]:
    """Millions of small objects would set off the cycle collector again and again, to no purpose."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def read_bytes(path: Path) -> bytes:
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file.")
    try:
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                if len(content := file.read(MAX_FILE_BYTES + 1)) <= MAX_FILE_BYTES:
                    return content
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Close it in other programs and try again.") from None
    raise InputError(f"{path} is larger than {MAX_FILE_BYTES // 10**6:,} MB. Remove unused columns, or split it.")


def _guess_encoding(content: bytes) -> tuple[str, bool]:
    """The encoding, and whether the file itself shows it."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, True
    head = content[:4000]
    if head.count(0) > len(head) / 5:
        return ("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"), True
    try:
        content.decode("utf-8")
        return "utf-8", True
    except UnicodeDecodeError:
        text = content.decode("utf-8", "replace")
        damaged = text.count("\ufffd")
        if len(re.findall(r"[^\x00-\x7f]", text[:1_000_000])) > 3 * damaged:
            return "utf-8", True  # with a few stray bytes, which the caller names
    sample = b"\n".join(islice((line for line in content.splitlines() if not line.isascii()), 500))
    # Western text has accents one or two at a time, which is too little for statistics to tell from other pages.
    if not re.search(rb"[\x80-\xff]{3}", sample) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252", False
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    # A few Chinese names also decode in other code pages. Without evidence of another language, take Chinese.
    if "\ufffd" not in sample.decode("gb2312", "replace") and not (best and best.coherence > 0.2):
        return "gb18030", False
    return (best.encoding if best else "latin-1"), False


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        return "\x00" not in content.decode(encoding).rstrip("\x00")
    except UnicodeError:
        return False


def decode(content: bytes, source: str, encoding: str | None = None, section: str = "") -> tuple[str, list[Note]]:
    """The text, and a note if its encoding had to be guessed. A file of no `section` has no setting for that."""
    chosen, sure = (encoding, True) if encoding else _guess_encoding(content)
    try:
        text = content.decode(chosen).lstrip("\ufeff").rstrip("\x1a\x00")
    except (LookupError, UnicodeError) as error:
        place, problem = source, f'there is no encoding "{chosen}".'
        if isinstance(error, UnicodeError):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            place = f"{source}, row {line}"
            problem = f"this is not {chosen} text. Retype it, or save the file as UTF-8."
        fitting = [
            name for name in dict.fromkeys([_guess_encoding(content)[0], *_CODE_PAGES]) if _decodes(content, name)
        ]
        answer = Remedy("Name its encoding if you know it", {"encoding": Blank("ENCODING", fitting)}, section)
        raise InputError(question("encoding", place, problem, answer) if section else f"{place}: {problem}") from None
    if "\x00" in text:
        raise InputError(f"{source} is neither text nor a workbook. Save it as CSV or xlsx.")
    other = Remedy("If names look wrong, name its code page, such as cp1250", {"encoding": Blank("ENCODING")}, section)
    return text, [] if sure else [Message(f"{source} is not Unicode and was read as {chosen}.", [other])]


def _split(text: str, separator: str, strict: bool = False) -> Any:
    if separator == " ":
        text = text.replace("\t", " ")
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)


def _evenness(text: str, separator: str) -> float:
    """The share of the first rows that have the usual number of cells, if that is more than two."""
    try:
        widths = Counter(len(row) for row in islice(_split(text[:100_000], separator), 200) if row)
    except csv.Error:
        return 0.0
    return max((count / widths.total() for width, count in widths.items() if width > 2), default=0.0)


def _separator(text: str, score: Score) -> str:
    def merit(separator: str) -> float:
        try:
            head = list(islice(_split(text[:100_000], separator), HEADER_WITHIN))
        except csv.Error:
            return -2
        # Splitting at spaces finds column names in any title or long header, so the data must split too.
        if separator == " " and sum(len(row) == 1 for row in head) * 2 >= sum(map(bool, head)):
            return -2
        # Sentences in a column may also hold such names, but they differ in length.
        if separator == " " and max(_evenness(text, other) for other in ",;\t") > max(_evenness(text, " "), 0.8):
            return -2
        # Two headers may spell a third when run together, as "time" and "in service" do.
        names = [name for name in head[0] if name.strip() and not is_unit(name.strip())] if head else []
        even = separator != " " and len(names) > 1 and all(len(row) == len(head[0]) for row in head[:20] if row)
        return score(head) - (separator == " ") + (0.5 if even and score(head) else 0)

    # With a single column no separator does better than none, and its commas are then part of the numbers.
    best = max([NO_SEPARATOR, ",", ";", "\t", "|", " "], key=merit)
    if merit(best) <= 0:
        best = max([",", ";", "\t", "|"], key=text[:10_000].count)
    return best


def _ruled_list(text: str) -> Rows | None:
    """A table drawn with bars and dashes, as SAP lists are. Its rules and page titles become empty rows."""
    if not re.search(r"(?m)^[ \t]*[|+]?[-=:]{3}[-=+|: ]{5,}\r?$", text[:100_000]):
        return None
    lines = [line.strip() for line in text.splitlines()]
    if sum(line.startswith("|") for line in lines) < 2:
        return None
    rows: list[list[str]] = []
    bars: list[int] = []
    for line in lines:
        if not line.startswith("|") or not line.strip("-=+|: "):
            rows.append([])
            continue
        places = [match.start() for match in re.finditer(r"\|", line)]
        # A description may hold a bar of its own, but the columns' bars stand below those of the line before.
        bars = bars if len(bars) > 2 and set(bars) < set(places) and bars[-1] == places[-1] else places
        rows.append([line[left + 1 : right].strip() for left, right in pairwise([*bars, len(line)])])
    return rows


def read_text(text: str, source: str, score: Score, notes: list[Note]) -> Sheet:
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_ROWS:
        raise InputError(f"{source} has more than {MAX_ROWS:,} rows. Split it, or give counts of equal rows.")
    if ruled := _ruled_list(text):
        return Sheet(source, ruled, "|", notes=notes)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text, score)
    rows: list[list[str]] = []
    try:
        rows.extend(_split(text, separator, strict=True))
    except csv.Error:
        # A stray quote is harmless unless it swallows the following rows.
        damaged = len(rows) + 1
        try:
            rows = list(_split(text, separator))
        except csv.Error:
            rows = []
        if len(rows) < lines:
            raise InputError(f"{source}, row {damaged}: a quotation mark is not closed. Close or remove it.") from None
    return Sheet(source, rows, separator, notes=notes)


def kind_of_sheet(name: str) -> str | None:
    return next((kind for kind, clue in _KINDS if clue.search(spaced(name))), None)


def which_sheet(source: str, names: Sequence[str], section: str, has_states: bool) -> Question:
    """Among sheets that could each hold the table. `has_states`: whether a column tells survivors."""
    kinds = {name: kind_of_sheet(name) for name in names}
    unwanted = [name for name in names if kinds[name] == CANCELLED or (kinds[name], section) == (PLANNED, "log")]
    wanted = [name for name in names if name not in unwanted]
    text = f"the table could be on sheet {listed(names)}."
    text += f" By their names, the rows of {listed(unwanted)} do not belong with the others." if unwanted else ""
    one = remedy("Name the one that holds the records", sheet=Blank("NAME", names, listed=False))
    together = "The fleet needs all its units, so read the sheets together"
    if section in ("data", "register") and any(kinds[name] in (RUNNING, RETIRED) for name in wanted):
        answers = [remedy(together, sheet=wanted)]
        if section == "data" and not has_states:
            lead = f"{together}, and take failed or running from their names"
            answers = [remedy(lead, sheet=wanted, columns={"event": SHEET_NAME})]
    elif unwanted:
        answers = [remedy("Name those that hold the records", sheet=wanted) if wanted else one]
    else:
        answers = [one, remedy("If it runs over several, name each", sheet=wanted)]
    return question("which-sheet", source, text, *answers).within(section)
