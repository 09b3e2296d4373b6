"""Reading a new study's files as `check` will, to gather the guesses and the dates of the records."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.errors import InputError
from bayestx.models import model_named
from bayestx.questions import Note
from bayestx.records.dataset import Kind, read_dataset
from bayestx.records.fleet.components import proposed_components
from bayestx.records.fleet.log import read_days
from bayestx.records.fleet.pair import Pair, read_pair
from bayestx.records.fleet.register import Register
from bayestx.records.lab.condition import read_condition, read_register_alone
from bayestx.study.guessing import Recognised, by_guessing
from bayestx.tables import dates
from bayestx.tables.reading import Reading


@dataclass
class Trial:
    """What came of reading the files with every guess."""

    window: tuple[float, float] | None = None
    pair: Pair | None = None
    by_component: bool = False
    problems: list[Note] = field(default_factory=list)


def _logged_days(log: Recognised) -> FloatArray:
    """Jobs that are still to come do not lengthen the records."""
    table = log.table.on_trial()
    days = np.sort(read_days(table)[table.kept])
    if not len(days):
        raise InputError(
            *log.table.problems, *table.problems or [f"{table.source} has no usable rows. Add the defects."]
        )
    return days[: max(1, np.searchsorted(days, dates.to_days(dt.date.today()), "right"))]


def _end_of_records(days: FloatArray, register: Register) -> float:
    """The register may be newer than the last job, by no more than the longest quiet time in the log."""
    changes = np.append(register.commissioned, register.retired)[np.tile(register.usable, 2)]
    latest = min(days[-1] + np.diff(days).max(initial=366), dates.to_days(dt.date.today()))
    return float(changes[changes <= latest].max(initial=days[-1]))


def _wanted_kind(data: Recognised) -> Kind | None:
    names = [guess.settings["model"] for guess in data.guesses if "model" in guess.settings]
    return model_named(names[0]).wanted_kind if names else None


def try_reading(sections: Mapping[str, Recognised]) -> Trial:
    """Read the files as `check` will, to gather a guess for each of its questions."""
    trial, guesses = Trial(), {name: section.guesses for name, section in sections.items()}

    def source(name: str) -> tuple[list[Path], Reading]:
        return sections[name].paths, sections[name].guessed_reading

    def attempt(read: Callable[[], Any], doubts: Callable[[Any], Sequence[Note]] = lambda _: ()) -> Any:
        try:
            return by_guessing(read, guesses, doubts)
        except InputError as error:
            trial.problems += error.notes

    if "data" in sections:
        attempt(lambda: read_dataset(*source("data"), kind=_wanted_kind(sections["data"])))
    if "health" in sections:
        attempt(lambda: read_condition(*source("health")))
    if "register" in sections and "log" not in sections:
        attempt(lambda: read_register_alone(*source("register"), dates.to_days(dt.date.today())))
    if log := sections.get("log"):
        days = _logged_days(log)
        trial.by_component = has_components(log) or bool(proposed_components(log.table))
        window, by = (days[0], days[-1]), ["component"] * trial.by_component
        trial.pair = attempt(
            lambda: read_pair(source("register"), source("log"), window, by),
            lambda pair: [*pair.register_table.notes, *pair.log_table.notes],
        )
        trial.window = float(days[0]), _end_of_records(days, trial.pair.register) if trial.pair else float(days[-1])
    return trial


def has_components(log: Recognised) -> bool:
    return "component" in log.table or bool(log.reading.keywords)
