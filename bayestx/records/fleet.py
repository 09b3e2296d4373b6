"""An asset register and a defect log to histories, with survivors and late entry."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError
from bayestx.records import vocabulary
from bayestx.records.background import UNKNOWN, Background, Trait, calendar_year, traits_at, traits_of
from bayestx.records.covariates import claim_covariates, covariates_of
from bayestx.records.dataset import Dataset, Group, Kind
from bayestx.records.histories import END, FAILURE, OVERHAUL, PM, REPLACEMENT, RETIRED, START, Histories
from bayestx.records.log import Log
from bayestx.records.origin import Origin
from bayestx.records.pair import read_pair
from bayestx.records.register import TWO_DATES, Register
from bayestx.records.retirements import LONGEST_TO_SCRAP, Retirements, settle
from bayestx.records.statements import Statements
from bayestx.records.unlogged_work import Events, assumed_share, note_on, unlogged_jobs
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.reader import Source
from bayestx.tables.reading import Reading
from bayestx.tables.table import Table
from bayestx.units import DAYS_PER_YEAR, PER_YEAR

# A unit serves from the start of its first day to the end of its last, and work is done at noon.
_NOON, _MIDNIGHT = 0.5, 1.0


def _events(log: Log, wanted: Mapping[str, str]) -> tuple[BoolArray, IntArray]:
    """Which rows of the log touch this group, and as what."""
    in_group, defect = log.of(wanted), log.defect
    # Work on a component acts on all its severities and modes, and work with no component acts on the whole unit.
    # In a group that spans components, replacing one of them does not make the rest new.
    component = log.labels.get("component", np.full(len(in_group), "", dtype=object))
    parts = {wanted["component"]} if "component" in wanted else set(component[in_group & (component != "")])
    acts = (component == "") | np.isin(component, list(parts) if len(parts) == 1 else [])
    renews = np.isin(log.work, ("replacement", "overhaul")) & acts
    event = np.select([defect & in_group & renews, defect & in_group, renews], [REPLACEMENT, FAILURE, OVERHAUL], PM)
    return (defect & in_group) | renews | ((log.work == "pm") & acts), event


@dataclass(frozen=True)
class _Fleet:
    """What all the groups are cut from."""

    register: Register
    table: Table  # the register's
    retirements: Retirements
    traits: Mapping[str, Trait]
    window: tuple[float, float]
    per_day: float  # units of time
    statements: Statements
    notes: list[str]

    def _events_of(self, members: BoolArray, wanted: Mapping[str, str]) -> tuple[Events, BoolArray]:
        """With the entry and the exit of each unit, and which of them are planned work."""
        register, log, (begin, end) = self.register, self.retirements.log, self.window
        touches, event = _events(log, wanted)
        touches &= members[log.unit]
        units = np.flatnonzero(members)
        late = units[register.commissioned[units] < begin]
        leaves = np.minimum(register.retired[units], end) + _MIDNIGHT
        unit = np.concatenate([log.unit[touches], late, units])
        day = np.concatenate([log.day[touches] + _NOON, np.full(len(late), begin), leaves])
        kinds = [event[touches], np.full(len(late), START), np.where(register.retired[units] <= end, RETIRED, END)]
        planned = np.concatenate([~log.defect[touches], np.zeros(len(late) + len(units), dtype=bool)])
        return Events(unit, (day - register.commissioned[unit]) * self.per_day, np.concatenate(kinds)), planned

    @property
    def _time_unit(self) -> str:
        return next(name for name, count in PER_YEAR.items() if count / DAYS_PER_YEAR == self.per_day)

    def _day(self, events: Events) -> FloatArray:
        return self.register.commissioned[events.unit] + events.time / self.per_day

    def group(self, labels: tuple[str, ...], members: BoolArray, wanted: Mapping[str, str], blame: float) -> Group:
        events, planned = self._events_of(members, wanted)
        every, until = self.statements.interval_for(labels), self.statements.maintained_until
        logged = len(events.unit)
        if every:
            jobs = unlogged_jobs(events, planned, every)
            jobs = jobs.take(self._day(jobs) <= dates.to_days(until)) if until else jobs
            self.notes.append(note_on(jobs, every, wanted.get("component", "all"), self._time_unit))
            events, planned = events.joined(jobs), np.append(planned, np.ones(len(jobs.unit), dtype=bool))
        history, source = Histories.from_events(events.unit, events.time, events.event, self.register.names)
        unit, retired = events.unit[source], history.event == RETIRED
        # A unit that was scrapped for a failure did not serve again.
        idle = retired & self.retirements.scrapped[unit] & np.roll(history.event == FAILURE, 1) & (history.position > 0)
        idle &= history.end - history.start < LONGEST_TO_SCRAP * self.per_day
        day = self._day(events)[source] - np.where(idle, history.end - history.start, 0.0) / self.per_day
        history.end[idle] = history.start[idle]
        background = Background(
            traits=traits_at(self.traits, unit),
            work_stated=every is not None,
            assumed_share=assumed_share(history, source >= logged),
            year=calendar_year(day),
            incidental=(history.event == OVERHAUL) & ~planned[source],
            doubt=np.where(retired, self.retirements.doubt[unit], UNKNOWN).astype(np.int8),
            blame=blame,
        )
        return Group(labels, history, background, Origin(self.table, unit, self.register.retires))


def read_fleet(
    register_source: tuple[Source, Reading],
    log_source: tuple[Source, Reading],
    records: tuple[dt.date, dt.date],
    by: Sequence[str] = (),
    time_unit: str | None = None,
    statements: Statements | None = None,
    *,
    modes: str | None = None,
    shared: bool = False,
) -> Dataset:
    """Histories for each group of the log's or the register's columns. All problems are raised together.

    `modes` is a last column of the log to group by. With `shared`, each table takes the settings that fit it.
    """
    window = dates.to_days(records[0]), dates.to_days(records[1])
    if window[0] >= window[1]:
        raise InputError(f"The records begin on {records[0]} and end on {records[1]}. {TWO_DATES}")
    by = [*(name for name in by if name != modes), *filter(None, [modes])]
    by = list(dict.fromkeys(vocabulary.LOG_COLUMNS.get(plain(name), name) for name in by))
    pair = read_pair(register_source, log_source, window, by, shared, statements.cost_columns if statements else ())
    register_table, log_table, register, log = pair.register_table, pair.log_table, pair.register, pair.log
    if statements and statements.covariates:
        claim_covariates(register_table, statements.covariates, dated=True)
        register_table.finish()
    of_log, kind_of_unit = pair.log_groups, pair.unit_groups
    if modes and by[-1] not in of_log:
        raise InputError(f'"{modes}" is a column of the register, and modes are those of defects. Use by for it.')

    unit = time_unit or "years"
    defect = log.defect & (log.day >= window[0])
    kinds_of_defect = sorted(set(zip(*(log.labels[name][defect] for name in of_log), strict=True))) or [()]
    if of_log and kinds_of_defect == [()]:
        raise InputError(
            f"{log_table.source} has no defects to group by {of_log[0]}. Remove by, to see what that implies."
        )
    if of_log == ["component", "severity"]:  # a severity that a component has not had yet is a group with no failures
        kinds_of_defect = list(
            itertools.product(*(sorted(set(values)) for values in zip(*kinds_of_defect, strict=True)))
        )
    statements, wanted_modes = (
        statements or Statements(),
        [dict(zip(of_log, mode, strict=True)) for mode in kinds_of_defect],
    )
    retirements = settle(register, log, wanted_modes, window, statements)
    fleet = _Fleet(
        register,
        register_table,
        retirements,
        traits_of(register_table) | covariates_of(register_table),
        window,
        PER_YEAR[unit] / DAYS_PER_YEAR,
        statements,
        [],
    )
    kinds = sorted(set(zip(*(values[register_table.kept] for values in kind_of_unit.values()), strict=True))) or [()]
    statements.require_labels(list(dict.fromkeys(label for labels in (*kinds_of_defect, *kinds) for label in labels)))
    groups = []
    for kind, (wanted, blame) in itertools.product(kinds, zip(wanted_modes, retirements.blame, strict=True)):
        members = register_table.kept.copy()
        for values, value in zip(kind_of_unit.values(), kind, strict=True):
            members &= values == value
        labels = wanted | dict(zip(kind_of_unit, kind, strict=True))
        groups.append(fleet.group(tuple(labels[name] for name in by), members, wanted, blame))

    register_table.note_unused()
    log_table.note_unused()
    notes = list(dict.fromkeys([*register_table.notes, *log_table.notes, *retirements.notes, *fleet.notes]))
    older = int((register.commissioned[register_table.kept] < window[0]).sum())
    if older and not all(group.background.work_stated for group in groups):
        notes.append(
            f"{older:,} units are older than the records and enter late. Their parts are taken to be the original ones "
            "unless the log says otherwise."
        )
    born, kept = register.commissioned[register_table.kept], register_table.kept
    if (born < window[1] - 40 * DAYS_PER_YEAR).sum() >= 30 and not (register.retired[kept] <= window[1]).any():
        notes.append(
            "No unit has left service during the records, though many are over 40 years old. If scrapped units were "
            "deleted from the register, put them back with their defects: without them, life is overstated."
        )
    recurrent = (log.work == "repair").any() or any(_serves_on(group.records) for group in groups)
    kind_of_records: Kind = "histories" if recurrent else "lifetimes"
    accounts = pair.accounts(window)
    return Dataset(
        groups,
        kind_of_records,
        accounts,
        unit,
        window[1],
        notes,
        tuple(by),
        from_log=True,
        modes=bool(modes),
        register=register,
    )


def _serves_on(history: Any) -> bool:
    """Whether a part that failed and was not replaced went on in service, or failed again."""
    return bool(((history.earlier(history.failed) > 0) & (history.failed | (history.end > history.start))).any())
