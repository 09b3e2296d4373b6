"""A file's bytes to rows of cells: limits, encodings, separators and workbooks."""

from __future__ import annotations

import codecs
import csv
import gc
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from bayestx.errors import InputError, suggestion
from bayestx.words import listed

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 4_000_000_000
MAX_PACKING, _ANY_PACKING_BYTES = 200, 100_000_000  # real tables unpack to about ten times their size
MAX_ROWS = 10_000_000
MAX_CELLS = 200_000_000
HEADER_WITHIN = 60  # rows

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


@dataclass
class Sheet:
    source: str  # as messages name it
    rows: Rows
    separator: str | None = None  # None for a workbook
    name: str | None = None
    notes: list[str] = field(default_factory=list)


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


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                if len(content := file.read(MAX_FILE_BYTES + 1)) <= MAX_FILE_BYTES:
                    return content
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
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


def decode(content: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    chosen, sure = (encoding, True) if encoding else _guess_encoding(content)
    try:
        text = content.decode(chosen).lstrip("\ufeff").rstrip("\x1a\x00")
    except LookupError:
        raise InputError(f'There is no encoding "{chosen}". Try utf-8, cp1252 or gb18030.') from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}, row {line}: this is not {chosen} text. Retype it, save the file as UTF-8, "
            "or set encoding (--encoding)."
        ) from None
    if "\x00" in text:
        raise InputError(f"{source} is neither text nor a workbook. Save it as CSV or xlsx.")
    guess = f"{source} is not Unicode and was read as {chosen}. If names look wrong, set encoding (--encoding)."
    return text, [] if sure else [guess]


def _split(text: str, separator: str, strict: bool = False) -> Any:
    if separator == " ":
        text = text.replace("\t", " ")
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: str, score: Score) -> str:
    def merit(separator: str) -> int:
        try:
            head = list(islice(_split(text[:100_000], separator), HEADER_WITHIN))
        except csv.Error:
            return -2
        # Splitting at spaces finds column names in any title, so it must do clearly better.
        return score(head) - (separator == " ")

    # With a single column no separator does better than none, and its commas are then part of the numbers.
    best = max([NO_SEPARATOR, ",", ";", "\t", "|", " "], key=merit)
    if merit(best) <= 0:
        best = max([",", ";", "\t", "|"], key=text[:10_000].count)
    return best


def _read_text(content: bytes, source: str, encoding: str | None, score: Score) -> Sheet:
    text, notes = decode(content, source, encoding)
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_ROWS:
        raise InputError(f"{source} has more than {MAX_ROWS:,} rows. Split it, or give counts of equal rows.")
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


def _check_unpacked(content: bytes, source: str) -> None:
    remedy = "Delete unused sheets, rows and columns, or save the table as CSV."
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        most = min(MAX_UNPACKED_BYTES, max(MAX_PACKING * len(content), _ANY_PACKING_BYTES))
        if sum(part.file_size for part in archive.infolist()) > most:
            raise InputError(f"{source} unpacks to more than {most // 10**6:,} MB, the limit for its size. {remedy}")
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as part:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4000))
            if corner:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
                if columns * int(corner[2]) > MAX_CELLS:
                    raise InputError(f"{source} has a sheet that spans more than {MAX_CELLS:,} cells. {remedy}")


def _read_workbook(content: bytes, source: str, wanted: str | None, score: Score) -> Sheet:
    import python_calamine

    try:
        if content.startswith(b"PK"):
            _check_unpacked(content, source)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [meta.name for meta in book.sheets_metadata if meta.typ == python_calamine.SheetTypeEnum.WorkSheet]
        if wanted is not None:
            matching = [name for name in names if name.casefold().strip() == wanted.casefold().strip()]
            if not matching:
                raise InputError(f'{source} has no sheet "{wanted}". {suggestion(wanted, names)}')
            names = matching[:1]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        sheets = {name: sheet for name, sheet in sheets.items() if sheet.height}
        if not sheets:
            return Sheet(source, [])
        scores = {name: score(s.to_python(skip_empty_area=False, nrows=HEADER_WITHIN)) for name, s in sheets.items()}
        best = [name for name in sheets if scores[name] == max(scores.values())]
        if len(best) > 1 and scores[best[0]]:
            raise InputError(f"{source}: the table could be on sheet {listed(best)}. Name one with sheet (--sheet).")
        others = [name for name in sheets if name != best[0]]
        return Sheet(
            f'{source}, sheet "{best[0]}"',
            sheets[best[0]].to_python(skip_empty_area=False),
            name=best[0],
            notes=[f'{source}: read sheet "{best[0]}", not {listed(others)}.'] if others else [],
        )
    except python_calamine.PasswordError:
        raise InputError(f"{source} is protected by a password. Save a copy without it.") from None
    except (python_calamine.CalamineError, zipfile.BadZipFile, OSError, NotImplementedError) as error:
        raise InputError(f"{source} is not a readable workbook ({error}). Save it again as xlsx or CSV.") from None


def read_sheet(content: bytes, source: str, score: Score, sheet: str | None, encoding: str | None) -> Sheet:
    """The content decides between workbook and text, since exports often carry the wrong extension."""
    with no_collection():
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _read_workbook(content, source, sheet, score)
        return _read_text(content, source, encoding, score)
