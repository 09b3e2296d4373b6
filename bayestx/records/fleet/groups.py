"""An asset register and a defect log to histories, with survivors and late entry."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError
from bayestx.questions import Message, remedy
from bayestx.records.dataset import Dataset, Group, Kind
from bayestx.records.fleet.log import Log
from bayestx.records.fleet.pair import Pair, read_pair
from bayestx.records.fleet.register import TWO_DATES
from bayestx.records.fleet.retirements import LONGEST_TO_SCRAP, Retirements, name_of, settle
from bayestx.records.kinds.background import (
    UNKNOWN,
    Background,
    Origin,
    Trait,
    calendar_year,
    claim_covariates,
    traits_at,
    traits_of,
)
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM, REPLACEMENT, RETIRED, START, Histories
from bayestx.records.kinds.inspected import Looks
from bayestx.records.kinds.statements import Events, Statements, assumed_share, note_on, unlogged_jobs
from bayestx.records.lexicon import vocabulary
from bayestx.tables import dates
from bayestx.tables.headers import plain
from bayestx.tables.reader import Source
from bayestx.tables.reading import Reading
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

    pair: Pair
    retirements: Retirements
    traits: Mapping[str, Trait]
    statements: Statements
    time_unit: str
    notes: list[str]

    def _events_of(self, members: BoolArray, wanted: Mapping[str, str]) -> tuple[Events, BoolArray]:
        """With the entry and the exit of each unit, and which of them are planned work."""
        register, log, (begin, end) = self.pair.register, self.retirements.log, self.pair.window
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
    def per_day(self) -> float:
        """Units of time in a day."""
        return PER_YEAR[self.time_unit] / DAYS_PER_YEAR

    def _day(self, events: Events) -> FloatArray:
        return self.pair.register.commissioned[events.unit] + events.time / self.per_day

    def group(self, labels: tuple[str, ...], members: BoolArray, wanted: Mapping[str, str], blame: float) -> Group:
        events, planned = self._events_of(members, wanted)
        every, until = self.statements.interval_for(labels), self.statements.maintained_until
        logged = len(events.unit)
        if every:
            jobs = unlogged_jobs(events, planned, every)
            jobs = jobs.take(self._day(jobs) <= dates.to_days(until)) if until else jobs
            self.notes.append(note_on(jobs, every, wanted.get("component", "all"), self.time_unit))
            events, planned = events.joined(jobs), np.append(planned, np.ones(len(jobs.unit), dtype=bool))
        history, source = Histories.from_events(events.unit, events.time, events.event, self.pair.register.names)
        unit, retired = events.unit[source], history.event == RETIRED
        # A unit that was scrapped for a failure did not serve again.
        idle = retired & self.retirements.scrapped[unit] & np.roll(history.event == FAILURE, 1) & (history.position > 0)
        idle &= history.end - history.start < LONGEST_TO_SCRAP * self.per_day
        day = self._day(events)[source] - np.where(idle, history.end - history.start, 0.0) / self.per_day
        history.end[idle] = history.start[idle]
        renewals = np.isin(events.event, (REPLACEMENT, OVERHAUL))
        background = Background(
            traits=traits_at(self.traits, unit),
            work_stated=every is not None,
            assumed_share=assumed_share(history, source >= logged),
            year=calendar_year(day),
            incidental=(history.event == OVERHAUL) & ~planned[source],
            doubt=np.where(retired, self.retirements.doubt[unit], UNKNOWN).astype(np.int8),
            earlier_renewals=bool((self._day(events)[renewals] < self.pair.window[0]).any()),
            blame=blame,
        )
        register = self.pair.register
        origin = Origin(self.pair.register_table, unit, register.retires, np.flatnonzero(self.pair.spares))
        return Group(labels, history, background, origin, looks=self._looks(members, wanted.get("component")))

    def _looks(self, members: BoolArray, component: str | None) -> Looks:
        """An inspection that names no component is of them all. A find that names none is of none."""
        visits = self.pair.log.visits
        found, own = visits.work == "found", (visits.component == component) | (component is None)
        rows = members[visits.unit] & np.where(
            found, own, (visits.work == "inspection") & (own | (visits.component == ""))
        )
        return Looks(
            self.pair.register.names[visits.unit[rows]], 1970 + (visits.day[rows] + _NOON) / DAYS_PER_YEAR, found[rows]
        )


def _kinds_of_defect(pair: Pair, by: Sequence[str]) -> list[dict[str, str]]:
    """The labels in the log of each group of defects."""
    log, names = pair.log, pair.log_groups
    defect = log.defect & (log.day >= pair.window[0])
    if names and not defect.any():
        ungrouped = remedy("To see what that implies", by=[name for name in by if name not in names] or None)
        raise InputError(Message(f"{pair.log_table.source} has no defects to group by {names[0]}.", [ungrouped]))
    columns = [log.labels[name][defect] for name in names]
    if names == ["component", "severity"]:  # a severity that a component has not had yet is a group with no failures
        return _combinations(names, itertools.product(*map(set, columns)))
    return _combinations(names, zip(*columns, strict=True))


def _combinations(names: Sequence[str], rows: Iterable[tuple[str, ...]]) -> list[dict[str, str]]:
    return [dict(zip(names, labels, strict=True)) for labels in sorted(set(rows))] or [{}]


def _notes_on_old_units(pair: Pair, work_stated: bool) -> Iterator[str]:
    kept, window = pair.register_table.kept, pair.window
    born, retired = pair.register.commissioned[kept], pair.register.retired[kept]
    if (older := int((born < window[0]).sum())) and not work_stated:
        yield (
            f"{older:,} units are older than the records and enter late. Their parts are taken to be the original ones "
            "unless the log says otherwise."
        )
    if (born < window[1] - 40 * DAYS_PER_YEAR).sum() >= 30 and not (retired <= window[1]).any():
        yield (
            "No unit has left service during the records, though many are over 40 years old. If scrapped units were "
            "deleted from the register, put them back with their defects: without them, life is overstated."
        )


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
    statements, unit = statements or Statements(), time_unit or "years"
    by = [*(name for name in by if name != modes), *filter(None, [modes])]
    by = list(dict.fromkeys(vocabulary.LOG_COLUMNS.get(plain(name), name) for name in by))
    pair = read_pair(register_source, log_source, window, by, shared, statements.cost_columns)
    table, register = pair.register_table, pair.register
    claim_covariates(table, statements, dated=True)
    table.finish()
    if modes and by[-1] not in pair.log_groups:
        text = f'"{modes}" is a column of the register, and modes are those of defects.'
        raise InputError(Message(text, [remedy("Group by it instead", by=by, modes=None)]))

    of_defects = _kinds_of_defect(pair, by)
    rows = zip(*(values[table.kept] for values in pair.unit_groups.values()), strict=True)
    of_units = _combinations(list(pair.unit_groups), rows)
    retirements = settle(pair, of_defects, statements)
    fleet = _Fleet(pair, retirements, traits_of(table), statements, unit, [])
    statements.require_labels(list(dict.fromkeys(label for kind in of_defects + of_units for label in kind.values())))
    groups = []
    for of_unit in of_units:
        members = np.all([table.kept, *(pair.unit_groups[name] == value for name, value in of_unit.items())], axis=0)
        for of_defect, blame in zip(of_defects, retirements.blame, strict=True):
            group = fleet.group(tuple((of_defect | of_unit)[name] for name in by), members, of_defect, blame)
            groups.append(group.with_source(component=name_of(of_defect) if len(of_defects) > 1 else ""))

    table.note_unused()
    pair.log_table.note_unused()
    accounts = pair.accounts(retirements.log)
    remarks = [note for account in accounts if account.counted for note in account.counted.remarks]
    notes = list(dict.fromkeys([*remarks, *table.notes, *pair.log_table.notes, *retirements.notes, *fleet.notes]))
    notes += _notes_on_old_units(pair, all(group.background.work_stated for group in groups))
    recurrent = (pair.log.work == "repair").any() or any(_serves_on(group.records) for group in groups)
    kind: Kind = "histories" if recurrent else "lifetimes"
    log = retirements.log
    return Dataset(groups, kind, accounts, unit, window[1], notes, tuple(by), True, bool(modes), register, log)


def _serves_on(history: Any) -> bool:
    """Whether a part that failed and was not replaced went on in service, or failed again."""
    return bool(((history.earlier(history.failed) > 0) & (history.failed | (history.end > history.start))).any())
