"""A register and its log, read together and held against each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import InputError, suggestion
from bayestx.questions import Question, mapping
from bayestx.records.fleet.components import ask_for_components, components_from_keywords
from bayestx.records.fleet.log import Log, read_log
from bayestx.records.fleet.register import Register, read_register, require_names_and_dates, with_dates_from_the_log
from bayestx.records.fleet.tally import on_a_high_rate, unit_years
from bayestx.records.kinds.background import claim_costs
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.unit_names import (
    ask_about_equipment,
    has_local_names,
    join_places,
    join_with,
    place_columns,
    unit_keys,
)
from bayestx.results.inputs import Account, Counted
from bayestx.tables.column import Column, as_text, name_key
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.reader import Source, read_table
from bayestx.tables.reading import Reading, each
from bayestx.tables.table import Table


@dataclass(frozen=True)
class Pair:
    register_table: Table
    log_table: Table
    register: Register
    log: Log
    log_groups: list[str]  # the names in `by` that are columns of the log
    unit_groups: dict[str, NDArray[Any]]  # and those of the register, with each unit's value
    window: tuple[float, float]  # the first and the last day of the records

    @property
    def spares(self) -> BoolArray:
        """The rows of the register."""
        return self.register.spare & ~(self.register_table.kept & (self.register.retired > self.window[1]))

    def accounts(self, log: Log) -> list[Account]:
        """`log` also has the failures that only the register showed."""
        register, table, (begin, end) = self.register, self.register_table, self.window
        serving = table.kept & (register.retired > end)
        retired = table.kept & ~serving & ~register.spare
        defect = self.log.defect & (self.log.day >= begin)
        components = self.log.labels.get("component", np.full(len(defect), "all", dtype=object))
        defects = Counter(dict.fromkeys(set(components) - {""}, 0))
        defects.update(name or "no component" for name in components[defect])
        failures = int((log.defect & (log.day >= begin)).sum())
        high = on_a_high_rate(failures, unit_years(register, table.kept, self.window))
        # A log that grades its defects does not claim that all were major, so there this is only a note.
        remarks, of_log = [*log.remarks, *([] if "severity" in log.labels else high)], self.log_table.account()
        remarks += [note for note in self.log_table.notes if isinstance(note, Question) and note.code == "kind-of-job"]
        counted = Counted(failures=failures, others=log.others, remarks=remarks)
        return [
            replace(
                table.account(),
                in_service=int(serving.sum()),
                retired=int(retired.sum()),
                spares=int(self.spares.sum()) or None,
            ),
            replace(of_log, notes=[*of_log.notes, *high], defects=dict(sorted(defects.items())), counted=counted),
        ]


def _column_names(table: Table, known: Vocabulary, by: Sequence[str]) -> list[str]:
    """The names in `by` that are columns of this table, made into its fields."""
    present = []
    for name in by:
        named = (column for column in table.columns if plain(column.header) == plain(name))
        if column := table.fields.get(known.get(plain(name), "")) or next(named, None):
            if name not in table:
                table.use(f"by {name}", column)
            present.append(name)
    return present


def require_all_applied(reading: Reading, tables: Sequence[Table]) -> None:
    """Each of the settings that the tables shared must have fitted one of them."""
    applied = {setting for table in tables for setting in table.applied}
    headers = [header for table in tables for header in table.headers()]
    for key in ("columns", "where", "exclude", "ignore"):
        given = getattr(reading, key)
        for name in each(given) if key == "ignore" else given:
            if (key, name) not in applied:
                value = "" if key == "ignore" else "=" + "+".join(map(str, each(given[name])))
                header = "+".join(each(given[name])) if key == "columns" else name
                raise InputError(
                    f'{key}: "{name}{value}" fits no column or value of {" or ".join(t.source for t in tables)}. '
                    + suggestion(header, dict.fromkeys(headers))
                )


def _names_in(column: Column, rows: BoolArray) -> set[str]:
    return {name_key(text) for text in column.tally(rows)}


def _contradicted_place(register: Table, log: Table) -> Column | None:
    """The log's T1 at another substation is not the register's T1."""
    for place in place_columns(register) if has_local_names(register) else ():
        if (logged := log.column_named(place.header)) in log.unexplained() and logged:
            ours = _names_in(Column.joined([place, register.fields["unit"]]), register.filled)
            theirs = _names_in(Column.joined([logged, log.fields["unit"]]), log.kept & logged.where(bool))
            if theirs - ours and theirs & ours:
                return place
    return None


def _name_units_alike(register: Table, log: Table) -> None:
    """Where the register needs the substation to tell its units apart, so does the log."""
    if "site" in register or len(register.fields["unit"].cells) <= register.kept.sum():
        join_places(register)
    elif register.lacks("site") and log.lacks("site") and (place := _contradicted_place(register, log)):
        join_with(register, place)
    if "site" in log:
        join_places(log)
    parts = register.fields["unit"].parts
    if not parts or log.fields["unit"].parts or not log.lacks("site"):
        return
    namesakes = [log.column_named(part.header) for part in parts[:-1]]
    same = [column for column in namesakes if column and column in log.unexplained()]
    for place in reversed(same or place_columns(log)[:1]):
        join_with(log, place)


def _ask_about_selection(register: Table, log: Table) -> None:
    """To leave some units' jobs out of the log, and those units in the register, makes them look sound."""
    for column in log.selected_by:
        twin = register.fields["unit"] if column is log.fields["unit"] else register.column_named(column.header)
        if twin is None or twin is register.fields.get("status"):
            continue
        dropped = _names_in(column, log.left_out) - _names_in(column, log.kept)
        values = [text for text in twin.tally(register.kept) if text and name_key(text) in dropped]
        if values and twin not in register.ignored:
            text = f'rows are chosen by "{column.header}", but {register.source} still has units with "{values[0]}", '
            text += "which would count as never failing."
            header = "unit" if twin.parts else twin.header
            answers = [register.excluding("Leave them out of the register too", header, values, 50)]
            if twin not in register.fields.values():
                answers.append(register.ignoring("If its column means something else", twin.header))
            log.ask("units-left-in-register", text, *(replace(answer, section="register") for answer in answers))


def _ask_about_names(register: Table, log: Table) -> None:
    """The two files may name their units by different columns, such as the equipment and its location."""

    def keys(cells: list[Any]) -> set[str]:
        return set(unit_keys(np.array([as_text(cell) for cell in cells if cell is not None], dtype=object)))

    ours, logged = register.fields["unit"], keys(log.fields["unit"].cells[:200])
    if (
        not logged
        or "alias" in register
        or not set(ours.cells).isdisjoint(filter(None, log.fields["unit"].cells[:200]))
    ):
        return
    if logged & (known := keys(ours.cells)):
        return
    rivals = [(register, column, logged) for column in register.unexplained()]
    for table, column, wanted in [*rivals, *((log, column, known) for column in log.unexplained())]:
        names = keys(column.cells)
        if len(names & wanted) > 0.5 * min(len(names), len(wanted)):
            text = f'the other file knows the units by "{column.header}", not by "{table.fields["unit"].header}".'
            table.stop(
                "other-unit-names", text, mapping("Map it", unit=column.header), why="the other file uses these names"
            )


def _read_register_table(source: Source, reading: Reading, shared: bool) -> Table:
    try:
        return read_table(source, vocabulary.REGISTER_COLUMNS, reading, shared=shared)
    except InputError as error:
        asked = error.questions[0] if error.questions else None
        if not (shared and asked and "sheet" in asked.remedies[0].settings):
            raise
        advice = "The sheet that you name here is the log's. Save the register by itself, or write a study."
        raise InputError(f"{asked.place}: {asked.text} {advice}") from None


def read_pair(
    register_source: tuple[Source, Reading],
    log_source: tuple[Source, Reading],
    window: tuple[float, float],
    by: Sequence[str] = (),
    shared: bool = False,
    cost_columns: Sequence[str] = (),
) -> Pair:
    """All problems are raised together. With `shared`, each table takes those of the settings that fit it."""
    register_table = _read_register_table(*register_source, shared)
    log_table = read_table(log_source[0], vocabulary.LOG_COLUMNS, log_source[1], shared=shared)
    tables = register_table, log_table
    register_table.by = log_table.by = by
    if shared:
        require_all_applied(log_source[1], tables)
    try:
        require_names_and_dates(register_table, window[1])
        log_table.require("unit", "date")
        for table in tables:
            # A log with no rows is a fleet with no defects, but not one whose rows were all left out.
            if not table.kept.any() and (table is register_table or table.filled.any()):
                table.finish()
        claim_costs(register_table, cost_columns)
        components_from_keywords(log_table)
        if "component" in by and not register_table.column_named("component"):
            ask_for_components(log_table)
        of_log = _column_names(log_table, vocabulary.LOG_COLUMNS, [name for name in by if name != "unit"])
        of_register = _column_names(register_table, vocabulary.REGISTER_COLUMNS, [n for n in by if n not in of_log])
        if missing := [name for name in by if name not in of_log + of_register]:
            raise InputError(
                f'Neither {log_table.source} nor {register_table.source} has a column "{missing[0]}" to group by.'
            )
        _name_units_alike(*tables)
        _ask_about_names(*tables)
        _ask_about_selection(*tables)
        register = read_register(register_table, *window)
        unit_groups = {n: register_table.text(n if n in register_table else f"by {n}") for n in of_register}
        log = read_log(log_table, register, window, of_log)
        register = with_dates_from_the_log(register, register_table, log.seen, window)
        # A kind of equipment that the register has too is settled there.
        kinds = [c for c in log_table.unexplained() if clues.says(clues.EQUIPMENT_TYPE, c.header)]
        ask_about_equipment(log_table, [c for c in kinds if not register_table.column_named(c.header)])
    except InputError as error:
        raise InputError(*dict.fromkeys([*register_table.problems, *log_table.problems, *error.notes])) from None
    register_table.problems += log_table.problems
    register_table.duplicates += log_table.duplicates
    register_table.finish()
    return Pair(register_table, log_table, register, log, of_log, unit_groups, window)
