"""A commented study, written from the user's own files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bayestx.errors import InputError
from bayestx.questions import Key, as_toml, dotted
from bayestx.records.dataset import read_dataset
from bayestx.records.fleet.log import JobCosts, MeanCost, description_columns, job_costs, read_days
from bayestx.records.fleet.pair import Pair, read_pair
from bayestx.records.lab.condition import read_condition
from bayestx.records.lexicon import clues, vocabulary
from bayestx.study.recognition import Recognised, by_guessing, recognise
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.reading import Reading, each
from bayestx.tables.table import Table, quoted
from bayestx.units import unit_named
from bayestx.words import counted, listed

_PLAN = """
[plan]
# current_interval = 10    # today's interval, to see the saving against it
# min_reliability = 0.9    # the chance of getting through an interval without a failure
"""
_SPARES_AND_PROGRAMME = """# lead_time = 1    # of a spare, to see how many to hold

# [programme]    # which job falls in which year; remove the # before these three lines
# years = 10
# budget = 1000000    # for each year's planned work; leave it out to see what is needed"""
_PRIOR = """
[prior]
# What you know beforehand, as ranges that you are 90% sure of.
# shape = [2, 4]
# mean_life = [30, 50]"""
_KEYWORDS = {"Bushing": ["bushing"], "Cooler": ["cool", "fan", "pump"], "Tap changer": ["tap", "oltc"], "Other": "*"}


@dataclass(frozen=True)
class Starter:
    text: str
    remarks: Sequence[str]  # for the terminal: what each file was taken for, and what is left to confirm


def _comment(text: str) -> str:
    """On one line, whatever a header holds."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _guessed(section: Recognised, home: str) -> list[tuple[Key, Any, str]]:
    """The key within `home`, the value and the reason of each guess that stands in that section of the study."""
    return [
        (key[1:], value, guess.text)
        for guess in section.guesses
        for key, value in guess.entries().items()
        if key[0] == home
    ]


def _guess_lines(section: Recognised, home: str) -> list[str]:
    lines = [f"# {dotted(key)} = {as_toml(value)}    {_comment(why)}" for key, value, why in _guessed(section, home)]
    intro = "# CONFIRM these guesses: correct any that is wrong, and remove the # at the start of each."
    return [intro, *lines] if lines else []


def _place(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _setting_lines(section: Recognised) -> list[str]:
    reading, table = section.reading, section.table
    guessed = [key for key, _, _ in _guessed(section, section.known.section)]
    doubted = {key[1] for key in guessed if key[0] == "columns"}
    understood = {name: c.header for name, c in table.fields.items() if name not in doubted | table.stated}
    if section.known.section == "data":
        # To name a column here would answer the questions about it, which only the user can do.
        lines, columns = [_comment(f"The columns were understood as {as_toml(understood)}")], dict(reading.columns)
    else:
        lines = ["# How the columns were understood. Correct any that is wrong."]
        columns = {name: header for name, header in reading.columns.items() if name not in doubted} | understood
    tables: dict[str, Mapping[str, object]] = {"columns": columns}
    tables |= {key: getattr(reading, key) for key in ("values", "where", "exclude", "measured_in", "keywords")}
    for key, pairs in tables.items():
        # A table in braces cannot be added to, so one that a guess extends is written key by key.
        if any(key == place[0] for place in guessed):
            lines += [f"{dotted((key, name))} = {as_toml(value)}" for name, value in pairs.items()]
        elif pairs:
            lines.append(f"{key} = {as_toml(pairs)}")
        elif key == "values":
            lines.append('# values = { "YOUR WORD" = "MEANING" }')
    for key in ("decimal", "day_first", "encoding", "duplicates", "merge_within"):
        lines += [f"{key} = {as_toml(value)}"] if (value := getattr(reading, key)) is not None else []
    for key in ("ignore", "replaced", "skip_bad_rows"):
        lines += [f"{key} = {as_toml(value)}"] if (value := getattr(reading, key)) else []
    return lines


def _section(section: Recognised, folder: Path) -> list[str]:
    places, sheets = [_place(path, folder) for path in section.paths], section.table.sheets
    lines = [f"\n[{section.known.section}]", f"file = {as_toml(places if places[1:] else places[0])}"]
    # Sheets that were found by their years are left unnamed, so that next year's is read too.
    if named := each(section.reading.sheet) or (sheets if len(sheets) == len(places) == 1 else []):
        lines.append(f"sheet = {as_toml(named if named[1:] else named[0])}")
    lines.append(_comment(f"Its headers are {listed([as_toml(header) for header in section.table.headers()], 60)}."))
    return [*lines, *_setting_lines(section), *_guess_lines(section, section.known.section)]


def _window(log: Table) -> tuple[float, float]:
    days = read_days(log)[log.kept]
    if not len(days):
        raise InputError(*log.problems or [f"{log.source} has no rows. Add the defects."])
    return float(np.min(days)), float(np.max(days))


def _log_lines(section: Recognised, window: tuple[float, float], pair: Pair | None) -> list[str]:
    lines = [
        "# CHECK THESE. They are the first and the last date in the log. Give the dates between which every defect",
        "# would have been recorded: quiet time at either end is evidence too.",
        f"records_begin = {dates.to_text(window[0])}",
        f"records_end = {dates.to_text(window[1])}",
        "# maintained_every = 6    # if parts were overhauled at this interval before the log began, or outside it",
    ]
    if not _has_components(section) and description_columns(section.table):
        lines.append(f"# keywords = {as_toml(_KEYWORDS)}    # components, from the description")
    if pair and not section.reading.replaced and not (pair.log.work == "replacement").any():
        lines.append(
            '# replaced = ["COMPONENT"]    # no job says "replaced": name the parts that are new after a defect'
        )
    return lines


def _has_components(log: Recognised) -> bool:
    return "component" in log.table or bool(log.reading.keywords)


def _model(sections: Mapping[str, Recognised]) -> Iterator[str]:
    by = ["component"] if "log" in sections and _has_components(sections["log"]) else []
    modes, guesses = [], []
    if data := sections.get("data"):
        by = [c.header for c in data.table.unused() if vocabulary.LOG_COLUMNS.get(plain(c.header)) == "component"][:1]
        modes = [header for header in data.table.headers() if clues.says(clues.MODE, header)]
        guesses = _guess_lines(data, "model")
    yield "\n[model]"
    if not guesses:
        yield 'name = "auto"    # weighs the lifetime laws that suit the records'
    grouping = f"by = {as_toml(by)}" if by else '# by = ["COLUMN"]'
    yield f'{grouping}    # one analysis for each value; add "severity" to split further'
    if modes:
        yield f"# modes = {as_toml(modes[0])}    # fits each mode of failure, with the others as survivors"
    yield '# covariates = ["COLUMN"]    # columns that tell units apart, such as the maker'
    yield "# pool = true    # lets groups with few failures borrow from the others; remove the name above"
    yield from guesses


def _cost_lines(means: Mapping[str, MeanCost]) -> list[str]:
    return [
        f"# {kind} = {float(f'{mean.value:.4g}'):.12g}    # the mean of {counted(mean.jobs, 'logged job')}"
        for kind, mean in means.items()
    ]


def _costs(logged: JobCosts | None) -> list[str]:
    examples = {
        "planned": "# planned = 10000    # one planned renewal or overhaul",
        "failure": "# failure = 50000    # one failure, with all that it causes; or a range, as in [30000, 80000]",
    }
    lines = ["\n[costs]", "# Fill in both and remove the # before them. Until then the report has no recommendation."]
    if not logged:
        return [*lines, *examples.values(), "# discount_rate = 0.04"]
    headers = listed([as_toml(header) for header in logged.headers])
    lines += [
        _comment(f"The means come from {headers}, at the prices of the time."),
        "# Add to a failure what no order holds, such as the outage. The planned job must be one that renews the part.",
        *_cost_lines(logged.overall),
        *(line for kind, line in examples.items() if kind not in logged.overall),
        "# discount_rate = 0.04",
    ]
    for name, means in logged.by_component.items():
        if any(not np.isclose(mean.value, logged.overall[kind].value, rtol=0.02) for kind, mean in means.items()):
            lines += [f"\n# [{dotted(('groups', name, 'costs'))}]", *_cost_lines(means)]
    return lines


def _try_reading(sections: Mapping[str, Recognised], window: tuple[float, float] | None) -> Pair | None:
    """Read the files as `check` will, to gather a guess for each of its questions. Other problems are left to it."""

    def source(name: str) -> tuple[list[Path], Reading]:
        return sections[name].paths, sections[name].guessed_reading

    def attempt(read: Callable[[], Any]) -> Any:
        with suppress(InputError):
            return by_guessing(read, {name: section.guesses for name, section in sections.items()})

    if "data" in sections:
        attempt(lambda: read_dataset(*source("data")))
    if "health" in sections:
        attempt(lambda: read_condition(*source("health")))
    by = ["component"] if window and _has_components(sections["log"]) else []
    return attempt(lambda: read_pair(source("register"), source("log"), window, by)) if window else None


def _top(sections: Mapping[str, Recognised]) -> list[str]:
    stated = [unit_named(c.unit) for c in sections["data"].table.fields.values()] if "data" in sections else ["years"]
    unit = next(filter(None, stated), None)
    time_unit = f'time_unit = "{unit}"' if unit else '# time_unit = "days"'
    return [
        "# A bayestx study. Lines that begin with # are comments.",
        "# See how the files were understood with `bayestx check`, and write the report with `bayestx run`.",
        'format = 1\ntitle = "Reliability study"',
        f"{time_unit}    # of every age and interval: hours, days, weeks, months or years",
        '# currency = "EUR"',
    ]


def _remarks(section: Recognised) -> Iterator[str]:
    table = section.table
    yield f"{table.source} is taken as [{table.section}]. Its headers are {quoted(table.headers(), 40)}."
    for home in (table.section, "model"):
        for key, value, why in _guessed(section, home):
            yield f"  To confirm under [{home}]: {' '.join(filter(None, key))} = {as_toml(value)} ({why})."


def starter_study(files: Sequence[Path], folder: Path, reading: Reading) -> Starter:
    """The study will be saved in `folder`."""
    sections = recognise(files, reading)
    window = _window(sections["log"].table) if "log" in sections else None
    pair = _try_reading(sections, window)
    lines = _top(sections)
    for name, section in sections.items():
        lines += _section(section, folder)
        if name == "log" and window:
            lines += _log_lines(section, window, pair)
        if name == "thermal" and "ambient" not in section.table:
            lines.append(
                "# ambient = 20    # CONFIRM: no column gives the air temperature in °C, so state a constant one"
            )
    has_ages = "log" in sections or ("data" in sections and "exposure" not in sections["data"].table)
    if has_ages:
        costs = None
        with suppress(InputError):  # costs that cannot be read are not proposed
            costs = job_costs(pair.log_table, pair.log) if pair else None
        forecast = "[forecast]\nhorizon = 5" if "log" in sections else "# [forecast]\n# horizon = 5"
        lines += [*_model(sections), _PRIOR, *_costs(costs), _PLAN, forecast, _SPARES_AND_PROGRAMME]
    return Starter("\n".join(lines) + "\n", [remark for section in sections.values() for remark in _remarks(section)])
