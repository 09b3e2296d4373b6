"""Tables, warnings and progress in a terminal. Users' text is never read as markup."""

from __future__ import annotations

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Column
from rich.table import Table as RichTable
from rich.text import Text

from bayestx.cli.flags import as_flags
from bayestx.questions import Note, Spelling, worded

if TYPE_CHECKING:
    from bayestx.report.wording.blocks import Table
    from bayestx.results.documents import Document, Refusal

_QUIET_SECONDS = 3  # between lines of progress where the output is a file


def printable(text: str) -> str:
    """Without the control characters by which a name in a file could steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def _console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else 130)


def say(text: str, style: str = "") -> None:
    _console().print(Text(printable(text), style), soft_wrap=True)


def show(tables: Iterable[Table]) -> None:
    for table in tables:
        say(f"\n{table.title}", "bold")
        if table.rows:
            headers = table.headers or [""] * len(table.rows[0])
            columns = (Column(Text(printable(header)), overflow="fold") for header in headers)
            shown = RichTable(*columns, box=box.SIMPLE_HEAD, show_header=bool(table.headers), show_edge=False)
            for row in table.rows:
                shown.add_row(*(Text(printable(cell)) for cell in row))
            _console().print(shown)
        for note in table.notes:
            say(f" {note}", "dim")


def warn(warnings: Iterable[Note], spelling: Spelling = as_flags) -> None:
    for warning in warnings:
        say(f"! {worded(warning, spelling)}", "yellow")


def print_json(document: Document | Refusal, spelling: Spelling = as_flags) -> None:
    from bayestx.report.wording.reasons import say
    from bayestx.results.base import to_json

    print(json.dumps(to_json(document, lambda item: say(item, spelling)), allow_nan=False, indent=2))


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """On standard error, so that standard output stays the result alone."""
    console = Console(stderr=True)
    if console.is_terminal:
        with console.status("Starting") as status:
            yield lambda message: status.update(Text(printable(message)))
        return
    last = time.monotonic()

    def now_and_then(message: str) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS or "compiling" in message:
            print(printable(message), file=sys.stderr, flush=True)
            last = time.monotonic()

    yield now_and_then


@contextmanager
def without_stray_output() -> Iterator[None]:
    """Some builds of HiGHS print a line for their developers past Python, where it would spoil the JSON."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
