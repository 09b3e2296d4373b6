"""What a study says about its fleet that the files do not show, and the planned jobs that this adds to the records."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError, require_choice, require_range
from bayestx.questions import Blank, Message, Remedy, remedy
from bayestx.records.kinds.histories import OVERHAUL, PM, REPLACEMENT, START, Histories, latest
from bayestx.tables.column import name_key
from bayestx.words import counted, number

RETIREMENTS = ("failed", "condition", "unexplained")

_MOST_JOBS = 20_000_000


@dataclass(frozen=True)
class Statements:
    # The interval of planned work that the records do not show, for all groups or by label. 0 says that there was none.
    maintained_every: float | Mapping[str, float] | None = None
    maintained_until: dt.date | None = None
    # For each of RETIREMENTS: "failure", "survivor", or the name of the component that failed.
    retirements: Mapping[str, str] = field(default_factory=dict)
    covariates: Sequence[str] = ()  # the columns that tell units apart
    cost_columns: Sequence[str] = ()  # those that give each unit costs of its own
    categories: Sequence[str] = ()  # covariates whose numbers are codes

    def __post_init__(self) -> None:
        stated = self.maintained_every
        for interval in stated.values() if isinstance(stated, Mapping) else [stated]:
            require_range("interval in maintained_every", interval or None)
        if self.maintained_until and stated is None:
            answer = Remedy("Give that too", {"maintained_every": Blank("INTERVAL")}, "log")
            raise InputError(Message("maintained_until ends the work that maintained_every states.", [answer]))
        if not isinstance(self.retirements, Mapping):
            example = remedy("For example", retirements={"condition": "failure"})
            raise InputError(Message("Give retirements by kind.", [example]))
        for kind in self.retirements:
            require_choice("kind of retirement", kind, RETIREMENTS)

    @property
    def columns(self) -> tuple[str, ...]:
        """The covariates, whether they were named as such or as categories."""
        named = set(map(name_key, self.covariates))
        return (*self.covariates, *(name for name in self.categories if name_key(name) not in named))

    def require_labels(self, known: list[str]) -> None:
        for label in self.maintained_every if isinstance(self.maintained_every, Mapping) else ():
            if name_key(label) not in map(name_key, known):
                require_choice(
                    "group, for maintained_every,", label, known or ["one number for all, as there are no groups"]
                )

    def interval_for(self, labels: tuple[str, ...]) -> float | None:
        if not isinstance(self.maintained_every, Mapping):
            return self.maintained_every
        stated = {name_key(label): interval for label, interval in self.maintained_every.items()}
        return next((stated[key] for key in map(name_key, labels) if key in stated), None)


@dataclass(frozen=True)
class Events:
    """Times count from when each unit was new."""

    unit: IntArray
    time: FloatArray
    event: IntArray

    def take(self, rows: BoolArray) -> Events:
        return Events(self.unit[rows], self.time[rows], self.event[rows])

    def joined(self, other: Events) -> Events:
        return Events(
            np.append(self.unit, other.unit), np.append(self.time, other.time), np.append(self.event, other.event)
        )


def _lateness(runs: FloatArray, every: float) -> float:
    """How late the logged jobs can be. One that is no later than this is taken as not yet done."""
    single = runs[runs < 1.5 * every]
    return max(float(np.quantile(single, 0.98)) - every, 0.0) if len(single) >= 10 else every / 2


def unlogged_jobs(events: Events, planned: BoolArray, every: float) -> Events:
    """The jobs that are missing if one was done at this interval. `planned` marks those that were logged.

    They are spread evenly between two logged jobs, counted back from a first logged job, or else forward from when the
    part was last new or maintained. They are of the kind that the log mostly shows, and renewals if it shows none.
    """
    units = np.unique(events.unit)
    last = latest(events.unit, events.time, units.max() + 1)
    watched_from = latest(events.unit[events.event == START], events.time[events.event == START], len(last))
    marks = np.isin(events.event, (PM, OVERHAUL, REPLACEMENT))
    unit = np.concatenate([events.unit[marks], units])
    until = np.concatenate([events.time[marks], last[units]])
    logged = np.concatenate([planned[marks], np.zeros(len(units), dtype=bool)])
    order = np.lexsort((until, unit))
    unit, until, logged = unit[order], until[order], logged[order]
    since = np.where(np.concatenate([[True], unit[1:] != unit[:-1]]), 0.0, np.roll(until, 1))

    grace = _lateness((until - since)[logged], every) if planned.any() else 0.0
    overdue = np.maximum(until - grace, np.minimum(watched_from[unit], until))
    missing = np.where(logged, np.round((until - since) / every), np.ceil((overdue - since) / every - 1e-9)) - 1
    if missing.clip(0).sum() > _MOST_JOBS:
        raise InputError(
            f"maintained_every is {every:g}, which means millions of jobs. Give it in the time unit of the study."
        )
    missing = missing.clip(0).astype(np.int64)
    gap = np.repeat(np.arange(len(missing)), missing)
    between_two = logged & (since > 0) & np.roll(logged, 1)
    spacing = np.where(between_two, (until - since) / (missing + 1), every)
    step = spacing[gap] * (np.arange(len(gap)) - np.repeat(missing.cumsum() - missing, missing) + 1)
    partial = (events.event[planned] == PM).sum() > planned.sum() / 2
    times = np.where(logged[gap], until[gap] - step, since[gap] + step)
    return Events(unit[gap], times, np.full(len(gap), PM if partial else OVERHAUL))


def note_on(jobs: Events, every: float, name: str, unit: str | None = None) -> str:
    kind = "preventive action" if (jobs.event == PM).any() else "renewal"
    return (
        f"{name}: {counted(len(jobs.unit), kind)} that the records do not show are taken to have been done, one every "
        f"{number(every)} {unit or 'units of time'}. Their dates are assumed, so log the real ones where you have them."
    ).removeprefix("all: ")


def assumed_share(history: Histories, assumed: BoolArray) -> float:
    """Of the planned jobs that fell within the records. `assumed` marks the rows that end in one that was added."""
    planned = np.isin(history.event, (PM, OVERHAUL)) & (history.end > history.start)
    return float(assumed[planned].mean()) if planned.any() else 0.0
