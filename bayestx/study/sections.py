"""The pages of one kind to a section of a study, with the columns that their values point to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bayestx.errors import InputError
from bayestx.questions import Remedy, mapping
from bayestx.records.fleet.job_notes import holds_notes
from bayestx.records.fleet.work_doubts import kind_in_words
from bayestx.records.lexicon import clues, trade
from bayestx.records.lexicon.vocabulary import (
    CONDITION_COLUMNS,
    EVENT_COLUMNS,
    LOG_COLUMNS,
    REGISTER_COLUMNS,
)
from bayestx.records.life_tables.dated_columns import find_dated_failures
from bayestx.study.guessing import Recognised, read_as
from bayestx.study.pages import Link, Page
from bayestx.tables import dates
from bayestx.tables.column import Column
from bayestx.tables.headers import Headers, meaning_of, plain
from bayestx.tables.reading import Reading, each
from bayestx.tables.sheets import CANCELLED, PLANNED, kind_of_sheet
from bayestx.tables.table import quoted
from bayestx.tables.workbooks import differ_by_period
from bayestx.words import counted, listed

CALLED = {
    "register": "the register",
    "log": "the log",
    "health": "lab results",
    "thermal": "a record of loads",
    "data": "a table of lifetimes",
}
EVENT_SIGNS = [{"time", "event"}, {"lower", "upper"}, {"health_index", "exposure"}]
TIME_SIGNS = [{"time"}, {"gap"}]
_CERTAIN = ""  # in place of a guess's reason, where the values leave no doubt and nothing needs confirming


@dataclass
class Recognition:
    sections: dict[str, Recognised] = field(default_factory=dict)  # by name
    left_out: dict[str, str] = field(default_factory=dict)  # each sheet or file, and why
    missed: list[str] = field(default_factory=list)  # those of them that hold records which would have counted


def alike(page: Page, other: Page, known: Headers) -> bool:
    """Whether two pages have much the same columns, as the parts of one table do."""
    ours, theirs = ({meaning_of(c.header, known)[0] or plain(c.header) for c in p.columns} for p in (page, other))
    return len(ours & theirs) > 0.55 * len(ours | theirs)


def _guess(page: Page, known: Headers, meaning: str, column: Column, why: str) -> Iterator[Remedy]:
    """None is needed where the headers lead to the same column without a question. `why` may be _CERTAIN."""
    headed = page.headed(known, meaning)
    ranks = [known.rank_of(rival.header) for rival in headed[:2]] if headed[1:] else []
    if not page.stated(meaning) and (headed[:1] != [column] or len(set(ranks)) < len(ranks)):
        yield Remedy(why, {"columns": {meaning: column.headers() if column.parts else column.header}}, known.section)


def _typical_day(column: Column) -> float:
    days = [day for cell in column.cells[:300] if cell is not None for day in dates.readings(cell) if day is not None]
    return float(np.median(days)) if days else np.inf


def _date_guess(page: Page, known: Headers, meaning: str, signs: Sequence[Any]) -> Iterator[Remedy]:
    """Among the columns of dates, by the first of these signs that a header shows, and then the earliest."""

    def rank(column: Column) -> tuple[list[bool], bool, float]:
        other = clues.says(clues.OTHER_DATE, column.header)
        return [not clues.says(sign, column.header) for sign in signs], other, _typical_day(column)

    if not page.headed(known, meaning):
        if not page.dated:
            raise lacking(page, known)
        column = min(page.dated, key=rank)
        certain = (
            page.dated == [column]
            if known is LOG_COLUMNS
            else [column] == [c for c in page.dated if clues.says(signs[0], c.header)]
        )
        yield from _guess(
            page, known, meaning, column, _CERTAIN if certain else f"no header says {meaning}; it holds dates"
        )


def _work_guess(page: Page) -> Iterator[Remedy]:
    """Where several headers could be the kind of job, such as "Type" and "Action", their cells decide."""

    def rank(column: Column) -> tuple[bool, bool, int]:
        kinds = [kind_in_words(text) for text in column.texts(300)]
        return set(kinds) <= {trade.UNCLEAR}, holds_notes(column), -len(set(kinds))

    if len(rivals := page.headed(LOG_COLUMNS, "work")) > 1:
        best = min(rivals, key=rank)
        if rank(best)[:2] < rank(rivals[0])[:2] or LOG_COLUMNS.rank_of(rivals[1].header) == LOG_COLUMNS.rank_of(
            rivals[0].header
        ):
            yield from _guess(page, LOG_COLUMNS, "work", best, "its words are kinds of job")


def unit_guess(page: Page, known: Headers, link: Link | None) -> Iterator[Remedy]:
    if link:
        column = link.ours if known is REGISTER_COLUMNS else link.theirs
        certain = link.strength > 0.85 and link.names >= 5
        why = _CERTAIN if certain else f"the tables share these names, in {link.share:.0%} of rows"
        yield from _guess(page, known, "unit", column, why)
    elif known is not CONDITION_COLUMNS and not page.headed(known, "unit"):
        raise lacking(page, known)


def lacking(page: Page, known: Headers) -> InputError:
    table = read_as([page.path], known, replace(page.reading, sheet=page.sheet)).table
    need = min(known.needs, key=lambda need: len(need - table.fields.keys()))
    missing = sorted(need - table.fields.keys())
    kind = CALLED[known.section].replace("the ", "a ")
    text = f"it has the headers {quoted(table.headers(), 40)}. As {kind} it lacks a column for {listed(missing)}."
    for name in missing:
        table.ask("missing-column", text, mapping("Add or rename one, or map it", **{name: table.any_header()}))
        text = f"it also lacks a column for {missing[-1]}."
    return InputError(*table.problems or [f"{table.source} has no rows under its header. Add one for each record."])


def _read_together(pages: Sequence[Page], known: Headers, guesses: Sequence[Remedy]) -> Recognised:
    paths, names = list(dict.fromkeys(page.path for page in pages)), [page.sheet for page in pages if page.sheet]
    certain = {name: h for guess in guesses if guess.text == _CERTAIN for name, h in guess.settings["columns"].items()}
    reading = replace(pages[0].reading, columns={**pages[0].reading.columns, **certain})
    names, guesses = list(dict.fromkeys(names)), [guess for guess in guesses if guess.text != _CERTAIN]
    if names[1:] and any("*" in str(name) for name in each(reading.sheet)):
        return read_as(paths, known, reading, guesses)
    if names[1:] and (paths[1:] or differ_by_period(names) or known is CONDITION_COLUMNS):
        with suppress(InputError):  # sheets that the reader finds by itself stay unnamed, so that a new one is read too
            unnamed = read_as(paths, known, replace(reading, sheet=None), guesses)
            if set(unnamed.table.sheets) == set(names):
                return unnamed
    return read_as(paths, known, replace(reading, sheet=names or None), guesses)


def take_pages(
    found: Recognition,
    pages: Sequence[Page],
    known: Headers,
    guesses: Sequence[Remedy],
    objection: Callable[[Page], str] = lambda page: "",
    matters: Callable[[Page], object] = lambda page: True,
) -> None:
    """The first page, and those of the others that can be read with it as one table."""
    first, *others = pages
    reasons = {page: why for page in others if (why := objection(page))}
    with suppress(InputError):
        chosen = sorted((page for page in pages if page not in reasons), key=lambda page: page.place)
        found.sections[known.section] = _read_together(chosen, known, guesses)
    if known.section not in found.sections:
        found.sections[known.section], chosen = _read_together([first], known, guesses), [first]
        for page in (page for page in others if page not in reasons):
            try:
                found.sections[known.section] = _read_together([*chosen, page], known, guesses)
                chosen.append(page)
            except InputError as error:
                reasons[page] = f"it cannot be read with {first.table.source}. {error.problems[0].rstrip('.')}"
    found.left_out |= {page.table.source: why for page, why in reasons.items()}
    found.missed += [page.table.source for page in reasons if matters(page)]


def take_register(found: Recognition, pages: Sequence[Page], log: Link | None, lab: Link | None) -> None:
    """The log's names for the units are their names. Those of the lab, if they differ, are their second names."""
    register, link = pages[0], log or lab
    guesses = [*unit_guess(register, REGISTER_COLUMNS, link)]
    if register.ages and not (register.births or register.headed(REGISTER_COLUMNS, "commissioned")):
        guesses += _guess(register, REGISTER_COLUMNS, "age", register.ages[0], "as ages at the end of the records")
    else:
        guesses += _date_guess(register, REGISTER_COLUMNS, "commissioned", [clues.PUT_IN_SERVICE, clues.BUILT])
    if log and lab and lab.ours.header != log.ours.header and not lab.ours.parts:
        guesses += _guess(register, REGISTER_COLUMNS, "alias", lab.ours, "the lab results use these names")

    def of_spares(page: Page) -> bool:
        return clues.says(clues.SPARE, page.name)

    why = "by its name it lists spares, which are not in service"
    take_pages(
        found, pages, REGISTER_COLUMNS, guesses, lambda page: why * of_spares(page), lambda page: not of_spares(page)
    )


def take_log(found: Recognition, pages: Sequence[Page], link: Link | None) -> None:
    log = pages[0]
    guesses = [*unit_guess(log, LOG_COLUMNS, link), *_work_guess(log)]
    guesses += _date_guess(log, LOG_COLUMNS, "date", [clues.FAILURE])
    tells_kinds = log.headed(LOG_COLUMNS, "work") or any(map(holds_notes, log.columns))

    def objection(page: Page) -> str:
        if kind_of_sheet(page.name) == CANCELLED:
            return "by its name its jobs were cancelled"
        if not alike(log, page, LOG_COLUMNS) and not differ_by_period([log.name, page.name]):
            told = f"{counted(page.failures, 'row')} with words of failure" if page.failures else "no word of a failure"
            return f"its columns differ from those of {log.table.source}, and it has {told}"
        other_jobs = kind_of_sheet(page.name) == PLANNED or clues.says(clues.OF_FAILURES, log.name)
        if other_jobs and not page.failures and not tells_kinds:
            return "by the names of the sheets its jobs were no failures, and no column says what they were"
        return ""

    take_pages(
        found,
        pages,
        LOG_COLUMNS,
        guesses,
        objection,
        lambda page: page.failures and kind_of_sheet(page.name) != CANCELLED,
    )


def has_its_own_failures(page: Page) -> bool:
    """A row for each unit, with the dates of the failures of some."""
    try:
        table = read_as([page.path], EVENT_COLUMNS, replace(page.reading, sheet=page.sheet)).table
        found = find_dated_failures(table) and "failure_date" in table
    except InputError:
        return False
    return found and not table.fields["failure_date"].filled()[table.kept].all()


def take_lifetimes(found: Recognition, pages: Sequence[Page]) -> None:
    """The reader asks which of a workbook's sheets belong together, since only the user can tell."""
    first, guesses = pages[0], []
    if not (first.shows(EVENT_COLUMNS, [*EVENT_SIGNS, *TIME_SIGNS]) or has_its_own_failures(first)):
        numeric = {c: values for c in first.named if (values := c.rough_numbers()) is not None}
        if not numeric:
            raise lacking(first, EVENT_COLUMNS)
        # A column that rises by ones only counts the rows.
        ages = max(numeric, key=lambda column: ((np.diff(numeric[column]) != 1).any(), len(column.cells)))
        guesses = [*_guess(first, EVENT_COLUMNS, "time", ages, "no header says time; it holds numbers")]
    paths = list(dict.fromkeys(page.path for page in pages))
    reading = first.reading if pages[1:] else replace(first.reading, sheet=first.sheet)
    found.sections["data"] = read_as(paths, EVENT_COLUMNS, reading, guesses)


def fitting_settings(section: Recognised) -> Reading:
    """Those of the command's settings that fit this file."""
    reading, applied = section.reading, section.table.applied
    fitting: dict[str, Any] = (
        {} if section.known.section == "log" else {"keywords": {}, "replaced": (), "merge_within": None}
    )
    for key in ("columns", "where", "exclude"):
        fitting[key] = {name: value for name, value in getattr(reading, key).items() if (key, name) in applied}
    ignore = [header for header in each(reading.ignore) if ("ignore", header) in applied]
    return replace(reading, ignore=ignore, sheet=reading.sheet if section.table.sheets else None, **fitting)
