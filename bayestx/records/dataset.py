"""A table to the groups of records that are fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, IntArray
from bayestx.errors import InputError
from bayestx.questions import Blank, Message, Note, Remedy, remedy
from bayestx.records.fleet.log import Log
from bayestx.records.fleet.register import Register
from bayestx.records.kinds.background import Background, Origin, claim_costs, claim_covariates, traits_at, traits_of
from bayestx.records.kinds.exposure import Exposure, read_exposure
from bayestx.records.kinds.health_columns import IndexRange
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM, RETIRED, CountedFailures, Histories, latest
from bayestx.records.kinds.inspected import Looks
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.records.kinds.statements import Events, Statements, assumed_share, note_on, unlogged_jobs
from bayestx.records.lexicon import trade, vocabulary
from bayestx.records.life_tables.dated_columns import find_dated_failures
from bayestx.records.life_tables.dated_units import read_dated_events
from bayestx.records.life_tables.failure_counts import all_serve_on, failure_counts, find_failure_counts, note_on_counts
from bayestx.records.life_tables.installation import installation_years
from bayestx.records.life_tables.lives import find_readouts, read_inspections, read_lifetimes
from bayestx.records.life_tables.outcomes import modes_of, point_to_modes
from bayestx.records.life_tables.recurrences import looks_like_histories, read_events
from bayestx.records.life_tables.time_columns import refuse_other_layouts, settle_time_columns
from bayestx.records.unit_names import ask_about_equipment
from bayestx.results.inputs import Account, Word
from bayestx.tables.reader import Source, read_table
from bayestx.tables.reading import Reading
from bayestx.tables.table import Table
from bayestx.units import PER_YEAR, unit_named

Kind = Literal["lifetimes", "histories", "exposure"]
Records = Lifetimes | Histories | Exposure


@dataclass(frozen=True)
class Provenance:
    """How the records were read, as far as a remedy must know."""

    section: str = "data"  # of a study
    by: tuple[str, ...] = ()
    groups: int = 1
    words: Sequence[Word] = ()
    component: str = ""  # the name that blames a retirement on this group, in a log of several
    interval_set_for: str = ""  # the name under [groups] that gives it today's interval, if any does

    def words_for(self, meaning: str) -> list[str]:
        return [word.word for word in self.words if word.meaning == meaning]


@dataclass(frozen=True)
class Group:
    labels: tuple[str, ...]
    records: Records
    background: Background = field(default_factory=Background)
    origin: Origin | None = field(default=None, repr=False, compare=False)  # a saved fit has none
    source: Provenance = field(default=Provenance(), repr=False, compare=False)
    looks: Looks | None = field(default=None, repr=False, compare=False)  # only a log has them

    @property
    def name(self) -> str:
        return " / ".join(self.labels) or "all"

    @property
    def is_of_whole_units(self) -> bool:
        """Whether its failures are those of transformers, and not of a component that has spares of its own."""
        of_parts = [label for name, label in zip(self.source.by, self.labels, strict=False) if name == "component"]
        return all(map(trade.names_the_transformer, of_parts))

    def with_source(self, **facts: Any) -> Group:
        return replace(self, source=replace(self.source, **facts))

    def rows_of_survivors(self) -> IntArray:
        """Of the records: the last of each unit that has not left service."""
        if isinstance(self.records, Exposure):
            return np.empty(0, dtype=np.int64)
        running = self.records.event == END if isinstance(self.records, Histories) else self.records.in_service
        return np.flatnonzero(running)


@dataclass
class Dataset:
    groups: list[Group]
    kind: Kind  # how the records are best described, which chooses the default model
    accounts: list[Account]
    time_unit: str | None = None
    today: float | None = None  # the end of the records, in days since 1970
    notes: list[Note] = field(default_factory=list)
    by: tuple[str, ...] = ()  # the column of each of a group's labels
    from_log: bool = False
    modes: bool = False  # whether the last label names competing modes of failure of the same units
    register: Register | None = None
    log: Log | None = None  # with the units as rows of `register`

    def __post_init__(self) -> None:
        words = [word for account in self.accounts for word in account.words]
        by = self.by[:-1] if self.modes else self.by
        common: dict[str, Any] = {"section": "log" if self.from_log else "data", "by": by, "groups": len(self.groups)}
        self.groups = [group.with_source(words=words, **common) for group in self.groups]


def group_codes(table: Table, by: Sequence[str]) -> tuple[IntArray, list[tuple[str, ...]]]:
    """The group of each row, and each group's labels in order of appearance."""
    if not by:
        return np.zeros(len(table.rows), dtype=np.int64), [()]
    codes, labels = pd.MultiIndex.from_arrays([table.text(f"by {name}") for name in by]).factorize()
    return codes, list(labels)


def split(codes: IntArray, kept: BoolArray) -> dict[int, IntArray]:
    """The kept rows of each group."""
    rows = np.flatnonzero(kept)
    rows = rows[np.argsort(codes[rows], kind="stable")]
    return {int(codes[part[0]]): part for part in np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1) if len(part)}


def _time_unit(table: Table, declared: str | None) -> str | None:
    columns = [table.fields[name] for name in ("time", "gap", "entry", "lower", "upper") if name in table]
    stated = sorted({unit for column in columns if (unit := unit_named(column.unit))})
    if len(stated) > 1:
        raise InputError(f"{table.source}: its headers give times in {' and '.join(stated)}. Use one unit throughout.")
    if declared and stated and stated != [declared]:
        text = f"its headers give times in {stated[0]}, but the time unit is {declared}."
        table.stop("time-unit", text, remedy("Use one unit throughout", time_unit=stated[0]))
    return stated[0] if stated else declared


def _per_year(table: Table, declared: str | None) -> float:
    """An unknown unit of time may be years, and `installation_years` finds out whether it is."""
    return PER_YEAR[_time_unit(table, declared) or "years"]


def _only_mode(events: Events, in_mode: BoolArray) -> Events:
    """Failures in other modes drop out, but each unit is still watched until its last event."""
    others = (events.event == FAILURE) & ~in_mode
    last = latest(events.unit, events.time, events.unit.max() + 1)
    unclosed = np.setdiff1d(events.unit, events.unit[events.event >= RETIRED])
    return events.take(~others).joined(Events(unclosed, last[unclosed], np.full(len(unclosed), END)))


def _mode_names(table: Table, modes: NDArray[Any]) -> list[str]:
    if not (names := sorted(set(modes) - {""})):
        remove = remedy("To see what that implies", modes=None)
        raise InputError(Message(f"{table.source} has no failure, and so no mode.", [remove]))
    return names


def _history_groups(
    table: Table,
    codes: IntArray,
    labels: Sequence[tuple[str, ...]],
    statements: Statements,
    time_unit: str | None,
    dated: bool,
) -> list[Group]:
    logged, unit_names = (
        read_dated_events(table, codes, _per_year(table, time_unit)) if dated else read_events(table, codes)
    )
    failed = np.isin(np.arange(len(codes)), logged.unit[logged.event == FAILURE])
    modes = modes_of(table, failed) if "mode" in table else None
    table.finish()
    per_year = _per_year(table, time_unit)
    units = pd.MultiIndex.from_arrays([codes, unit_names]).factorize()[0]
    reached = latest(units[logged.unit], logged.time, units.max() + 1)[units] / per_year
    installed = installation_years(table, reached, np.isin(np.arange(len(codes)), logged.unit[logged.event == END]))
    traits, groups = traits_of(table), []
    for code, part in split(codes[logged.unit], table.kept[logged.unit]).items():
        rows = logged.unit[part]
        places, names = pd.factorize(unit_names[rows], sort=True)
        first_rows = rows[np.unique(places, return_index=True)[1]]
        of_units = {name: trait for name, trait in traits.items() if trait.is_same(rows, first_rows[places])}
        if varying := [name for name in Background(traits).named(statements.columns) if name not in of_units]:
            raise InputError(
                f'{table.source}: the covariate "{varying[0]}" changes between the rows of one unit. '
                "Give each unit one value, in all its rows."
            )
        for mode in [None] if modes is None else _mode_names(table, modes[table.kept]):
            events, of_group = Events(places, logged.time[part], logged.event[part]), labels[code]
            if modes is not None and mode:
                events, of_group = _only_mode(events, modes[rows] == mode), (*of_group, mode)
            in_table, every = len(events.unit), statements.interval_for(of_group)
            if every:
                jobs = unlogged_jobs(events, np.isin(events.event, (PM, OVERHAUL)), every)
                table.notes.append(note_on(jobs, every, " / ".join(of_group) or "all"))
                events = events.joined(jobs)
            history, source = Histories.from_events(events.unit, events.time, events.event, names)
            row = first_rows[pd.Index(names).get_indexer(history.unit)]
            since_new = np.where(source < 0, reached[row], events.time[source] / per_year)
            background = Background(
                traits_at(of_units, row),
                work_stated=every is not None,
                assumed_share=assumed_share(history, source >= in_table),
                year=None if installed is None else installed[row] + since_new,
            )
            groups.append(Group(of_group, history, background, Origin(table, row)))
    return groups


def _note_repeated_units(table: Table, codes: IntArray) -> None:
    unit = table.fields.get("unit")
    if unit and "time" in table and not table.unused() and table.repeats(codes, unit.codes).any():
        repairs = remedy("If they are repairs of the same unit", model="power-law")
        gap = {"gap": table.fields["time"].header}
        gaps = remedy("If its times also count from the repair before", model="power-law", columns=gap)
        table.note("some units have several rows, and each was taken as a life that began new.", repairs, gaps)


def _lifetime_groups(
    table: Table,
    codes: IntArray,
    labels: Sequence[tuple[str, ...]],
    causes: bool,
    inspections: bool,
    time_unit: str | None,
) -> list[Group]:
    if inspections:
        if "mode" in table:
            raise InputError(f"{table.source} counts units at inspections. For modes, give lower, upper and count.")
        lives, row = read_inspections(table, codes)
    else:
        lives, row = read_lifetimes(table, causes), np.arange(len(codes))
    modes = modes_of(table, lives.failed) if "mode" in table else None
    table.finish()
    _note_repeated_units(table, codes)
    per_year = _per_year(table, time_unit)
    installed = None if inspections else installation_years(table, lives.typical / per_year, ~lives.failed)
    traits, groups = traits_of(table), []
    for code, part in split(codes[row], table.kept[row]).items():
        of_group = lives.take(part)
        year = None if installed is None else installed[part] + of_group.typical / per_year
        background = Background(traits_at(traits, row[part]), year=year)
        origin = Origin(table, row[part])
        if modes is None:
            groups.append(Group(labels[code], of_group, background, origin))
            continue
        for mode in _mode_names(table, modes[table.kept]):
            groups.append(Group((*labels[code], mode), of_group.of_one_mode(modes[part] == mode), background, origin))
    if modes is not None and (lives.interval & table.kept).any():
        text = "a failure in an interval counts for the other modes as a survivor up to the interval's start."
        table.note(f"{text} With wide intervals, that understates each mode's life.")
    return groups


def _with_its_counts(group: Group, table: Table) -> Group:
    """From the lifetimes that its rows were read as, which end at each unit's age."""
    lives, origin = group.records, group.origin
    assert isinstance(lives, Lifetimes) and origin
    ages = np.where(lives.failed, lives.upper, lives.lower)
    records, place = CountedFailures.of(lives.unit, lives.entry, ages, failure_counts(table)[origin.rows])
    background = Background(traits_at(group.background.traits, place))
    return Group(group.labels, records, background, Origin(table, origin.rows[place]))


def _exposure_groups(
    table: Table, codes: IntArray, labels: Sequence[tuple[str, ...]], index_range: IndexRange | None
) -> list[Group]:
    if "mode" in table:
        group = remedy("Group by that column instead", by=[*(table.by or ()), table.fields["mode"].header], modes=None)
        raise InputError(Message(f"{table.source} is exposure by health index, which has no modes.", [group]))
    records = read_exposure(table, index_range)
    table.finish()
    traits = traits_of(table)
    return [
        Group(labels[code], records.take(rows), Background(traits_at(traits, rows)))
        for code, rows in split(codes, table.kept).items()
    ]


def _require_statements_fit(statements: Statements, kind: Kind) -> None:
    if dated := [name for name in ("retirements", "maintained_until") if getattr(statements, name)]:
        text = "retirements and maintained_until need the dates of a register and a log."
        raise InputError(Message(text, [Remedy("Remove them", dict.fromkeys(dated))]))
    if statements.maintained_every and kind != "histories":
        remove = remedy("For lifetimes, give each age since the part was last made new", maintained_every=None)
        raise InputError(Message("maintained_every needs each unit's history, or a register and a log.", [remove]))


def _goes_on_after_failing(history: Any) -> bool:
    return bool((history.earlier(history.failed) > 0)[history.end > history.start].any())


def _settle_layout(table: Table, kind: Kind | None) -> tuple[bool, bool]:
    """Whether its rows are units with the dates of their failures, and whether they are inspections."""
    if find_dated_failures(table):
        return True, False
    if find_failure_counts(table):
        return False, False
    if table.reading.records_begin or table.reading.records_end:
        table.note("no column dates or counts each unit's failures, so the dates of the records are not used.")
    refuse_other_layouts(table)
    inspections = kind != "histories" and find_readouts(table)
    settle_time_columns(table, inspections)
    return False, inspections


def read_dataset(
    data: Source,
    reading: Reading | None = None,
    by: Sequence[str] = (),
    *,
    kind: Kind | None = None,
    modes: str | None = None,
    causes: bool = False,
    time_unit: str | None = None,
    index_range: IndexRange | None = None,
    statements: Statements | None = None,
) -> Dataset:
    """Read lifetimes, histories or exposure. `kind` is what the chosen model describes; without it the columns decide.

    `modes` names a column of competing modes of failure, each of which becomes a group.
    """
    by = [name for name in by if name != modes]
    table = read_table(data, vocabulary.EVENT_COLUMNS, reading, [*by, modes] if modes else by)
    table.reading.refuse_log_settings()
    table.by = by
    statements = statements or Statements()
    claim_covariates(table, statements)
    claim_costs(table, statements.cost_columns)
    if modes:
        table.fields["mode"] = table.fields.pop(f"by {modes}")
    exposure = kind == "exposure" or ("exposure" in table and "health_index" in table and "time" not in table)
    inspections = dated = False
    if not exposure:
        table.fields = {name: c for name, c in table.fields.items() if name not in ("exposure", "health_index")}
        for name in by:
            point_to_modes(table, name)
        dated, inspections = _settle_layout(table, kind)
    codes, labels = group_codes(table, by)
    counted = "failures" in table and kind != "lifetimes" and not (modes or statements.columns) and all_serve_on(table)
    if exposure:
        kind = "exposure"
    elif "failures" in table:
        if kind == "histories" and not counted:
            text = "it counts each unit's failures, but this model needs the date of each."
            table.stop("counts-for-a-history", text, remedy("To use what the counts show", model="weibull2"))
        kind = "lifetimes"
    elif dated:
        kind, time_unit = "histories", _time_unit(table, time_unit) or (None if "failure_age" in table else "years")
    elif kind != "histories":
        kind = "histories" if not inspections and looks_like_histories(table, codes, kind is not None) else "lifetimes"
    if kind != "histories" and any(table.fields[f"by {name}"] is table.fields.get("unit") for name in by):
        del table.fields["unit"]  # a column such as "equipment" names the groups here, not single units
    ask_about_equipment(table, table.unexplained())

    _require_statements_fit(statements, kind)
    if kind == "histories":
        groups = _history_groups(table, codes, labels, statements, time_unit, dated)
        if (dated or "entry" in table) and not any(_goes_on_after_failing(group.records) for group in groups):
            kind = "lifetimes"  # each failure ended its unit, and spans only cut each life into pieces
    elif kind == "exposure":
        groups = _exposure_groups(table, codes, labels, index_range)
    else:
        groups = _lifetime_groups(table, codes, labels, causes, inspections, time_unit)
    if "failures" in table:
        note_on_counts(table, counted)
    if counted:
        kind, groups = "histories", [_with_its_counts(group, table) for group in groups]
    statements.require_labels(list(dict.fromkeys(label for group in groups for label in group.labels)))
    table.note_unused()
    if modes and by:
        values = Blank("VALUE", list(dict.fromkeys(label[0] for label in labels)), listed=False)
        one = remedy(
            f"To see all modes together for one {by[0]}",
            where={table.fields[f"by {by[0]}"].header: values},
            by=by[1:] or None,
        )
        table.note(f"the modes are fitted for each {by[0]}.", one)
    unit_of_time = "years" if kind == "exposure" else _time_unit(table, time_unit)
    columns = (*by, modes) if modes else tuple(by)
    return Dataset(groups, kind, [table.account()], unit_of_time, notes=table.notes, by=columns, modes=bool(modes))
