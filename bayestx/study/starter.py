"""A commented study, written from the user's own files."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bayestx.errors import InputError
from bayestx.questions import Key, as_toml, dotted, in_study, worded
from bayestx.records.fleet.log import JobCosts, MeanCost, job_costs
from bayestx.records.fleet.pair import Pair
from bayestx.records.fleet.retirements import LONGEST_TO_SCRAP
from bayestx.records.lexicon import clues, trade, vocabulary
from bayestx.study.guessing import Recognised
from bayestx.study.recognition import recognise
from bayestx.study.sections import CALLED, Recognition
from bayestx.study.trial import Trial, has_components, try_reading
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.reading import Reading, each
from bayestx.tables.table import quoted
from bayestx.units import unit_named
from bayestx.words import counted, listed

_PLAN = """
[plan]
# current_interval = 10    # of today's renewals or overhauls, and not of inspections
# min_reliability = 0.9    # the chance of getting through an interval without a failure
"""
_SPARES_AND_PROGRAMME = """# lead_time = 1    # of a spare, to see how many to hold

# [inspection]    # how often to inspect; for one component alone, write [groups.NAME.inspection]
# cost = 500    # of one inspection or oil sample
# repair_cost = 20000    # of a defect that is found in time
# current_interval = 1

# [spares]    # how many to hold; for one component alone, write [groups.NAME.spares]
# holding_cost = 80000    # of one spare for a year
# shortage_cost = 2000000    # of one unit that waits for a spare for a year
# lead_time = 1

# [programme]    # which job falls in which year; remove the # before this line and those below it
# years = 10
# budget = 1000000    # for each year's planned work; leave it out to see what is needed"""
_PRIOR = """
[prior]
# What you know beforehand, as ranges that you are 90% sure of.
# shape = [2, 4]
# mean_life = [30, 50]"""


@dataclass(frozen=True)
class Starter:
    text: str
    remarks: Sequence[str]  # for the terminal: what each file was taken for, and what is left to confirm
    unsettled: bool  # whether the files would be refused even with every guess


def _comment(text: str) -> str:
    """On one line, whatever a header holds."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _guessed(section: Recognised, home: str) -> list[tuple[Key, Any, str]]:
    """The key within `home`, the value and the reason of each guess that stands in that section of the study."""
    latest = {key: (value, guess.text) for guess in section.guesses for key, value in guess.entries().items()}
    return [(key[1:], value, why) for key, (value, why) in latest.items() if key[0] == home]


def _guess_lines(section: Recognised, home: str, accept: bool) -> list[str]:
    off = "" if accept else "# "
    lines = [f"{off}{dotted(key)} = {as_toml(value)}    {_comment(why)}" for key, value, why in _guessed(section, home)]
    intro = "# CONFIRM these guesses: correct any that is wrong, and remove the # at the start of each."
    return ["# These are guesses. Correct any that is wrong." if accept else intro, *lines] if lines else []


def _place(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _setting_lines(section: Recognised, accept: bool) -> list[str]:
    reading, table = section.reading, section.table
    guessed = [key for key, _, _ in _guessed(section, section.known.section)]
    doubted = {key[1] for key in guessed if key[0] == "columns"}
    understood = {name: c.header for name, c in table.fields.items() if name not in doubted | table.stated}
    if section.known.section == "data" or table.origins:
        # To name a column here would answer the questions about it, or demand that header of every sheet.
        lines, columns = [_comment(f"The columns were understood as {as_toml(understood)}")], dict(reading.columns)
    else:
        lines = ["# How the columns were understood. Correct any that is wrong."]
        columns = {name: header for name, header in reading.columns.items() if name not in doubted} | understood
    tables: dict[str, Mapping[str, object]] = {"columns": columns}
    tables |= {key: getattr(reading, key) for key in ("values", "where", "exclude", "measured_in", "keywords")}
    for key, pairs in tables.items():
        # A table in braces cannot be added to, so one that a guess extends is written key by key.
        if any(key == place[0] for place in guessed):
            lines += [
                f"{dotted((key, name))} = {as_toml(value)}"
                for name, value in pairs.items()
                if not (accept and (key, name) in guessed)
            ]
        elif pairs:
            lines.append(f"{key} = {as_toml(pairs)}")
        elif key == "values":
            lines.append('# values = { "YOUR WORD" = "MEANING" }')
    for key in ("decimal", "day_first", "encoding", "duplicates", "merge_within"):
        lines += [f"{key} = {as_toml(value)}"] if (value := getattr(reading, key)) is not None else []
    for key in ("ignore", "replaced", "skip_bad_rows"):
        lines += (
            [f"{key} = {as_toml(value)}"]
            if (value := getattr(reading, key)) and not (accept and (key,) in guessed)
            else []
        )
    return lines


def _section(section: Recognised, folder: Path, accept: bool) -> list[str]:
    places, named = [_place(path, folder) for path in section.paths], each(section.reading.sheet)
    lines = [f"\n[{section.known.section}]", f"file = {as_toml(places if places[1:] else places[0])}"]
    lines += [f"sheet = {as_toml(named if named[1:] else named[0])}"] if named else []
    lines.append(_comment(f"Its headers are {listed([as_toml(header) for header in section.table.headers()], 60)}."))
    return [*lines, *_setting_lines(section, accept), *_guess_lines(section, section.known.section, accept)]


def _log_lines(section: Recognised, window: tuple[float, float], pair: Pair | None) -> list[str]:
    lines = [
        "# CHECK THESE. They are the first and the last date in the files. Give the dates between which every defect",
        "# would have been recorded: quiet time at either end is evidence too.",
        f"records_begin = {dates.to_text(window[0])}",
        f"records_end = {dates.to_text(window[1])}",
        "# maintained_every = 6    # if parts were overhauled at this interval before the log began, or outside it",
    ]
    if pair and not section.guessed_reading.replaced and not (pair.log.work == "replacement").any():
        lines.append(
            '# replaced = ["COMPONENT"]    # no job says "replaced": name the parts that are new after a defect'
        )
    return lines


def _model(sections: Mapping[str, Recognised], trial: Trial, accept: bool) -> Iterator[str]:
    by, modes, guesses, off = ["component"] * trial.by_component, [], [], ""
    if data := sections.get("data"):
        by = [c.header for c in data.table.unused() if vocabulary.LOG_COLUMNS.get(plain(c.header)) == "component"][:1]
        modes = [header for header in data.table.headers() if clues.says(clues.MODE, header)]
        guesses = _guess_lines(data, "model", accept)
    elif not (accept or has_components(sections["log"]) or "work" in sections["log"].guessed_reading.columns):
        off = "# "  # such a log can be read as it stands, and to group it would raise a question
    yield "\n[model]"
    if not guesses:
        yield 'name = "auto"    # weighs the lifetime laws that suit the records'
    grouping = f"{off}by = {as_toml(by)}" if by else '# by = ["COLUMN"]'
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


def _whole_unit_lines(trial: Trial) -> list[str]:
    """The whole unit is the component whose name says so, or else the one whose failures ended their transformers."""
    if not (trial.pair and trial.by_component):
        return []
    log, register = trial.pair.log, trial.pair.register
    names = sorted(log.components_with_defects())
    ended = log.defect & (register.retired[log.unit] - log.day < LONGEST_TO_SCRAP)

    def evidence(name: str) -> tuple[bool, float]:
        return trade.names_the_transformer(name), float(ended[log.defect & log.of({"component": name})].mean())

    tank = max(names, key=evidence, default=None)
    if tank is None or not (evidence(tank)[0] or evidence(tank)[1] > 0.5):
        return []
    lines = [f"whole_unit = {as_toml(tank)}    # to renew this is to replace the transformer, with all its parts"]
    if others := [name for name in names if name != tank]:
        lines.append(f"# refurbishment = {{ cost = 100000, renews = {as_toml(others)} }}    # one job, at your price")
    return list(map(_comment, lines))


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


def _all_guesses(sections: Mapping[str, Recognised], trial: Trial) -> Iterator[tuple[Key, Any, str]]:
    for name, section in sections.items():
        for home in (name, "model"):
            yield from (((home, *key), value, why) for key, value, why in _guessed(section, home))
    for key, day, which in zip(("records_begin", "records_end"), trial.window or (), ("first", "last"), strict=False):
        yield ("log", key), dt.date.fromisoformat(dates.to_text(day)), f"the {which} date in the files"


def _accepted_lines(guesses: Sequence[tuple[Key, Any, str]]) -> list[str]:
    intro = [
        "\n[guesses]",
        "# The report lists these as not confirmed. Delete each line once you have checked its setting.",
    ]
    return [*intro, *(f"{as_toml(dotted(key))} = {as_toml(why)}" for key, _, why in guesses)] if guesses else []


def _remarks(found: Recognition, trial: Trial, accept: bool) -> Iterator[str]:
    for name, section in found.sections.items():
        table = section.table
        sheets = f" ({listed(table.sheets)})" if table.sheets[1:] else ""
        headers = quoted(table.headers(), 40)
        headers += f'; "{table.fields["unit"].header}" names the units' if "unit" in table else ""
        yield f"{table.source}{sheets} is taken as {CALLED[name]}, [{name}]. Its headers are {headers}."
    yield from (f"{source} is left out: {why}." for source, why in found.left_out.items())
    for (home, *key), value, why in _all_guesses(found.sections, trial):
        lead = "Guessed" if accept else "To confirm"
        yield f"  {lead} under [{home}]: {dotted(tuple(key))} = {as_toml(value)} ({why})."
    if trial.problems:
        yield "No guess settles these, so the study needs your answer:"
        yield from (f"  {worded(problem, in_study)}" for problem in dict.fromkeys(trial.problems))


def starter_study(files: Sequence[Path], folder: Path, reading: Reading, accept: bool = False) -> Starter:
    """The study will be saved in `folder`. With `accept`, its guesses are in force, and the report lists them."""
    found = recognise(files, reading)
    sections, trial = found.sections, try_reading(found.sections)
    lines = _top(sections)
    if found.missed:
        lines.append(f"caveats = {as_toml([f'The records in {source} are left out.' for source in found.missed])}")
    lines += [_comment(f"Left out: {source}: {why}.") for source, why in found.left_out.items()]
    for name, section in sections.items():
        lines += _section(section, folder, accept)
        if name == "log" and trial.window:
            lines += _log_lines(section, trial.window, trial.pair)
        if name == "thermal" and "ambient" not in section.table:
            lines.append(
                "# ambient = 20    # CONFIRM: no column gives the air temperature in °C, so state a constant one"
            )
    lines += _accepted_lines(list(_all_guesses(sections, trial))) if accept else []
    has_ages = "log" in sections or ("data" in sections and "exposure" not in sections["data"].table)
    if has_ages:
        costs = None
        with suppress(InputError):  # costs that cannot be read are not proposed
            costs = job_costs(trial.pair.log_table, trial.pair.log) if trial.pair else None
        forecast = "[forecast]\nhorizon = 5" if "log" in sections else "# [forecast]\n# horizon = 5"
        lines += [*_model(sections, trial, accept), _PRIOR, *_costs(costs), _PLAN, forecast, _SPARES_AND_PROGRAMME]
        lines += _whole_unit_lines(trial)
    return Starter("\n".join(lines) + "\n", list(_remarks(found, trial, accept)), bool(trial.problems))
