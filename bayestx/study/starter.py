"""A commented study, written from the user's own files."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.tables import dates
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.reader import read_table
from bayestx.tables.table import Reading, Table
from bayestx.units import unit_named

# For each section: its vocabulary, and the sets of columns that show a table to be of its kind.
_KINDS: dict[str, tuple[Vocabulary, list[set[str]]]] = {
    "data": (vocabulary.EVENT_COLUMNS, [{"time", "event"}, {"lower", "upper"}, {"health_index", "exposure"}]),
    "register": (vocabulary.REGISTER_COLUMNS, [{"unit", "commissioned"}]),
    "health": (vocabulary.CONDITION_COLUMNS, [{name} for name in ("h2", "ch4", "c2h2", "co", "tdcg", "furans")]),
    "thermal": (vocabulary.LOAD_COLUMNS, [{"load", "ambient"}]),
    "log": (vocabulary.LOG_COLUMNS, [{"unit", "date"}]),
    "lifetimes": (vocabulary.EVENT_COLUMNS, [{"time"}]),
}

_COSTS = """
[costs]
# Fill in both and remove the # before them. Until then the report has no recommendation.
# planned = 10000    # one planned renewal or overhaul
# failure = 50000    # one failure, with all that it causes
# discount_rate = 0.04
"""
_PLAN = """
[plan]
# current_interval = 10    # today's interval, to see the saving against it
# min_reliability = 0.9    # the chance of getting through an interval without a failure
"""


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _inline(pairs: dict[str, str]) -> str:
    keys = (key if key.isascii() and key.isidentifier() else _quoted(key) for key in pairs)
    return "{ " + ", ".join(f"{key} = {_quoted(value)}" for key, value in zip(keys, pairs.values(), strict=True)) + " }"


def _recognise(path: Path, reading: Reading, taken: Sequence[str]) -> tuple[str, Table] | None:
    first_error = None
    for kind, (known, signs) in _KINDS.items():
        section = "data" if kind == "lifetimes" else kind
        if section in taken:
            continue
        # One set of column mappings serves all the files, each taking those that fit it.
        try:
            headers = {plain(c.header) for c in read_table(path, known, replace(reading, columns={})).columns}
        except InputError:
            headers = {plain(header) for header in reading.columns.values()}
        fitting = {
            name: h for name, h in reading.columns.items() if name in known.values() and plain(h) in headers | {""}
        }
        try:
            table = read_table(path, known, replace(reading, columns=fitting))
        except InputError as error:
            first_error = first_error or error
            continue
        if any(sign <= table.fields.keys() for sign in signs):
            return section, table
    if first_error and not taken:
        raise first_error
    return None


def _section(name: str, path: Path, table: Table, folder: Path) -> str:
    reading = table.reading
    try:
        place = Path(os.path.relpath(path, folder))
    except ValueError:  # on another drive
        place = path.resolve()
    lines = [f"\n[{name}]", f"file = {json.dumps(place.as_posix(), ensure_ascii=False)}"]
    if table.sheet:
        lines.append(f"sheet = {_quoted(table.sheet)}")
    understood = {meaning: column.header for meaning, column in table.fields.items()}
    lines += [
        "# How the columns were understood. Correct any that is wrong.",
        f"columns = {_inline(dict(reading.columns) | understood)}",
    ]
    lines.append(
        f"values = {_inline(dict(reading.values))}" if reading.values else '# values = { "YOUR WORD" = "MEANING" }'
    )
    lines += [
        f"{key} = {json.dumps(value)}"
        for key in ("decimal", "day_first", "encoding", "duplicates")
        if (value := getattr(reading, key)) is not None
    ]
    if name == "log":
        days = table.dates("date")
        days = days[table.kept]
        if not len(days):
            raise InputError(*table.problems or [f"{table.source} has no rows. Add the defects."])
        lines += [
            "# CHECK THESE. They are the first and the last date in the log. Give the dates between which every defect",
            "# would have been recorded: quiet time at either end is evidence too.",
            f"records_begin = {dates.to_text(np.min(days))}",
            f"records_end = {dates.to_text(np.max(days))}",
            "# maintained_every = 6    # if parts were overhauled at this interval before the log began, or outside it",
        ]
    return "\n".join(lines) + "\n"


def _model(tables: dict[str, Table]) -> str:
    by = [name for name in ("component",) if "log" in tables and name in tables["log"]]
    if "data" in tables:
        headers = [column.header for column in tables["data"].unused()]
        by = [header for header in headers if vocabulary.LOG_COLUMNS.get(plain(header)) == "component"][:1]
    return (
        "\n[model]\n"
        + (f"by = [{_quoted(by[0])}]" if by else '# by = ["COLUMN"]')
        + '    # one analysis for each value; add "severity" to split further\n'
        + "# pool = true    # lets groups with few failures borrow from the others\n"
        + "\n[prior]\n# What you know beforehand, as ranges that you are 90% sure of.\n# shape = [2, "
        "4]\n# mean_life = [30, 50]\n"
    )


def starter_study(files: Sequence[Path], folder: Path, reading: Reading) -> str:
    """The text of a study that will be saved in `folder`."""
    by_section: dict[str, tuple[Path, Table]] = {}
    for path in files:
        if not (recognised := _recognise(path, reading, list(by_section))):
            _recognise(path, reading, [])
            raise InputError(
                f"{path} was not recognised, or repeats a kind of table. "
                "A register needs the columns unit and commissioned, "
                "a log unit and date, and lifetimes time. Rename the columns, or map them: --column unit=HEADER."
            )
        by_section[recognised[0]] = path, recognised[1]
    for path in files:  # one workbook may hold both
        alone = ("register" in by_section) != ("log" in by_section)
        other = alone and _recognise(path, reading, [*by_section, "data", "health", "thermal"])
        if other and other[1].sheet not in [table.sheet for file, table in by_section.values() if file == path]:
            by_section[other[0]] = path, other[1]
    if ("register" in by_section) != ("log" in by_section):
        raise InputError(
            "A register and a log go together: the register tells which units did not fail. Name both files."
        )
    tables = {name: table for name, (_, table) in by_section.items()}
    ages = "log" in tables or ("data" in tables and "exposure" not in tables["data"])
    stated = [unit_named(column.unit) for column in tables["data"].fields.values()] if "data" in tables else ["years"]
    unit = next(filter(None, stated), None)
    text = (
        "# A bayestx study. Lines that begin with # are comments.\n"
        "# See how the files were understood with `bayestx check`, and write the report with `bayestx run`.\n"
        'format = 1\ntitle = "Reliability study"\n'
        + (f'time_unit = "{unit}"' if unit else '# time_unit = "days"')
        + "    # of every age and interval: hours, days, weeks, months or years\n"
        + '# currency = "EUR"\n'
    )
    text += "".join(_section(name, path, table, folder) for name, (path, table) in by_section.items())
    if ages:
        forecast = "[forecast]\nhorizon = 5" if "log" in tables else "# [forecast]\n# horizon = 5"
        text += (
            _model(tables)
            + _COSTS
            + _PLAN
            + f"\n{forecast}\n# lead_time = 1    # of a spare, to see how many to hold\n"
        )
    return text
