"""Which kind of table each of the user's files holds, and the likeliest answers to the questions that they raise."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bayestx.errors import InputError
from bayestx.questions import Remedy, mapping
from bayestx.records.fleet.pair import require_all_applied
from bayestx.records.fleet.register import dates_in
from bayestx.records.lexicon import vocabulary
from bayestx.tables.column import Column
from bayestx.tables.headers import Headers
from bayestx.tables.reader import files_of, read_table
from bayestx.tables.reading import Reading, each
from bayestx.tables.table import Table, quoted
from bayestx.words import listed

_Result = TypeVar("_Result")
_Signs = Sequence[set[str]]

# Each kind's vocabulary, and the sets of columns that show a table to be of that kind. The first that fits is taken.
_REGISTER = vocabulary.REGISTER_COLUMNS, vocabulary.REGISTER_COLUMNS.needs
_LOG = vocabulary.LOG_COLUMNS, vocabulary.LOG_COLUMNS.needs
_HEALTH = vocabulary.CONDITION_COLUMNS, [n for n in vocabulary.CONDITION_COLUMNS.needs if n != {"health_index"}]
_THERMAL = vocabulary.LOAD_COLUMNS, [{"load", "ambient"}, {"load", "date"}, {"load", "minute"}]
_EVENTS = vocabulary.EVENT_COLUMNS, [{"time", "event"}, {"lower", "upper"}, {"health_index", "exposure"}]
_TIMES = vocabulary.EVENT_COLUMNS, [{"time"}, {"gap"}]
_ALONE = [_EVENTS, _REGISTER, _HEALTH, _THERMAL, _LOG, _TIMES]
_BESIDE_A_REGISTER = [_HEALTH, _THERMAL, _LOG, _REGISTER, _EVENTS, _TIMES]
_MOST_ROUNDS = 8


@dataclass
class Recognised:
    """One section of the study. `reading` is what the user said, and `guesses` what is left to confirm."""

    paths: list[Path]
    known: Headers
    table: Table
    reading: Reading
    guesses: list[Remedy] = field(default_factory=list)  # each with its reason as its text

    @property
    def guessed_reading(self) -> Reading:
        return _with_guesses(self.reading, self.guesses)


def _with_guesses(reading: Reading, guesses: Sequence[Remedy]) -> Reading:
    for guess in guesses:
        if "model" not in guess.settings:
            reading = Reading(**guess.applied_to(vars(reading)))
    return reading


def by_guessing(attempt: Callable[[], _Result], guesses: Mapping[str, list[Remedy]]) -> _Result:
    """Repeat an attempt, each time adding the likeliest answer to each of its questions to that section's guesses."""
    for _ in range(_MOST_ROUNDS):
        try:
            return attempt()
        except InputError as refusal:
            before = sum(map(len, guesses.values()))
            for guess in filter(None, (asked.likeliest for asked in refusal.questions)):
                made = guesses[guess.section]
                if not any(earlier.entries().keys() & guess.entries().keys() for earlier in made):
                    made.append(guess)
            if sum(map(len, guesses.values())) == before:
                raise
    return attempt()


def _read_as(path: Path, known: Headers, reading: Reading, guesses: Sequence[Remedy] = ()) -> Recognised:
    made = list(guesses)
    table = by_guessing(
        lambda: read_table(path, known, _with_guesses(reading, made), shared=True), {known.section: made}
    )
    return Recognised([path], known, table, reading, made)


def _by_headers(path: Path, reading: Reading, kinds: Sequence[tuple[Headers, _Signs]]) -> Recognised | None:
    errors: list[InputError] = []
    for known, signs in kinds:
        try:
            candidate = _read_as(path, known, reading)
        except InputError as error:
            errors.append(error)
            continue
        if any(sign <= candidate.table.fields.keys() for sign in signs):
            return candidate
    # The file may have failed as the very kind that it is.
    if errors:
        raise errors[0]
    return None


def _is_one_row_a_unit(column: Column, table: Table) -> bool:
    return len(np.unique(column.codes[table.kept])) == table.kept.sum()


def _guess_columns(table: Table, known: Headers) -> list[Remedy] | None:
    """By their values, for the columns that a register or a log cannot do without. None if one cannot be found."""
    days = {column: values for column in table.unused() if (values := dates_in(column)) is not None}
    full = [column for column, values in days.items() if np.isfinite(values[table.kept]).mean() > 0.9]
    names = [column for column in table.unused() if column not in days and len(column.cells) > 2]
    if known.section == "register":
        names = [column for column in names if _is_one_row_a_unit(column, table)]
    else:  # the number of an order stands once, and that of a unit again and again
        names.sort(key=lambda column: (_is_one_row_a_unit(column, table), -len(column.cells)))
    guesses = []
    for name in sorted(known.needs[0] - table.fields.keys()):
        candidates, why = (names, "it holds names") if name == "unit" else (full, "it holds dates")
        if not candidates:
            return None
        guesses.append(
            Remedy(f"no header says {name}; {why}", {"columns": {name: candidates[0].header}}, known.section)
        )
    return guesses


def _lacking(table: Table, known: Headers) -> InputError:
    need = min(known.needs, key=lambda need: len(need - table.fields.keys()))
    missing = sorted(need - table.fields.keys())
    kind = {"data": "a table of lifetimes", "health": "a lab sheet"}.get(known.section, f"a {known.section}")
    text = f"it has the headers {quoted(table.headers(), 40)}. As {kind} it lacks a column for {listed(missing)}."
    for name in missing:
        table.ask("missing-column", text, mapping("Add or rename one, or map it", **{name: table.any_header()}))
        text = f"it also lacks a column for {missing[-1]}."
    return InputError(*table.problems)


def _by_values(path: Path, reading: Reading, sections: Sequence[str], alone: bool) -> Recognised:
    """For a file whose headers do not say enough."""
    register, log = (_read_as(path, known, reading) for known, _ in (_REGISTER, _LOG))
    unit = register.table.fields.get("unit")
    repeats = not (_is_one_row_a_unit(unit, register.table) if unit else _guess_columns(register.table, _REGISTER[0]))
    more_like_log = repeats or len(log.table.fields) > len(register.table.fields)
    likeliest = log if "register" in sections or ("log" not in sections and more_like_log) else register
    if alone and not any(dates_in(column) is not None for column in likeliest.table.columns if len(column.cells) > 1):
        lives = _read_as(path, vocabulary.EVENT_COLUMNS, reading)
        numeric = {column: values for column in lives.table.unused() if (values := column.rough_numbers()) is not None}
        if not numeric:
            raise _lacking(lives.table, lives.known)
        # A column that rises by ones only counts the rows.
        ages = max(numeric, key=lambda column: ((np.diff(numeric[column]) != 1).any(), len(column.cells)))
        guess = Remedy("no header says time; it holds numbers", {"columns": {"time": ages.header}}, "data")
        return _read_as(path, lives.known, reading, [*lives.guesses, guess])
    guesses = _guess_columns(likeliest.table, likeliest.known)
    if guesses is None:
        raise _lacking(likeliest.table, likeliest.known)
    return _read_as(path, likeliest.known, reading, [*likeliest.guesses, *guesses])


def _add(sections: dict[str, Recognised], new: Recognised) -> None:
    earlier = sections.setdefault(new.known.section, new)
    if earlier is not new:
        if earlier.table.fields.keys() != new.table.fields.keys():
            raise InputError(
                f"{earlier.table.source} and {new.table.source} both look like [{new.known.section}], but their "
                "columns differ. Name one of them, or give both the same columns."
            )
        earlier.paths += new.paths
        earlier.table = read_table(earlier.paths, earlier.known, earlier.guessed_reading, shared=True)


def _fitting_settings(section: Recognised) -> Reading:
    """Those of the command's settings that fit this file."""
    reading, applied = section.reading, section.table.applied
    fitting: dict[str, Any] = (
        {} if section.known.section == "log" else {"keywords": {}, "replaced": (), "merge_within": None}
    )
    for key in ("columns", "where", "exclude"):
        fitting[key] = {name: value for name, value in getattr(reading, key).items() if (key, name) in applied}
    ignore = [header for header in each(reading.ignore) if ("ignore", header) in applied]
    return replace(reading, ignore=ignore, sheet=reading.sheet if section.table.sheets else None, **fitting)


def _the_register(paths: Sequence[Path], reading: Reading) -> Recognised | None:
    """A log may have a start date too, but it names its units more than once."""
    candidates = [kind for path in paths if (kind := _by_headers(path, reading, _ALONE))] if len(paths) > 1 else []
    registers = [candidate for candidate in candidates if candidate.known.section == "register"]
    return min(registers, key=lambda one: one.table.kept.sum() / len(one.table.fields["unit"].cells), default=None)


def recognise(files: Sequence[Path], reading: Reading) -> dict[str, Recognised]:
    """By the name of each section."""
    paths, sections, unknown = files_of(files), dict[str, Recognised](), []
    if register := _the_register(paths, reading):
        sections["register"] = register
    for path in paths:
        if not (register and path == register.paths[0]):
            if recognised := _by_headers(path, reading, _BESIDE_A_REGISTER if register else _ALONE):
                _add(sections, recognised)
            else:
                unknown.append(path)
    for path in unknown:
        _add(sections, _by_values(path, reading, list(sections), len(paths) == 1))
    for have, other in (("register", _LOG), ("log", _REGISTER)):  # one workbook may hold both
        if have in sections and other[0].section not in sections and sections[have].table.sheets:
            second = _by_headers(sections[have].paths[0], replace(reading, sheet=None), [other])
            if second and not set(second.table.sheets) & set(sections[have].table.sheets):
                sections[second.known.section] = second
    if ("register" in sections) != ("log" in sections) and not {"register", "health"} <= set(sections):
        lone = sections.get("register") or sections["log"]
        headers = quoted(lone.table.headers(), 40)
        raise InputError(
            f"{lone.table.source} looks like a {lone.known.section}, by its headers {headers}. A register and a log go "
            "together: the register tells which units did not fail. Name both files."
        )
    require_all_applied(reading, [section.table for section in sections.values()])
    for section in sections.values():
        section.reading = _fitting_settings(section)
    return sections
