"""Which kind of table each sheet or file holds: by its headers, and by how its values fit the other tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np

from bayestx.errors import InputError
from bayestx.questions import Remedy, mapping
from bayestx.records.fleet.job_notes import holds_notes
from bayestx.records.fleet.pair import require_all_applied
from bayestx.records.lab.gas_names import gas_named
from bayestx.records.lexicon import clues, trade, vocabulary
from bayestx.records.lexicon.vocabulary import (
    CONDITION_COLUMNS,
    EVENT_COLUMNS,
    LOAD_COLUMNS,
    LOG_COLUMNS,
    REGISTER_COLUMNS,
)
from bayestx.records.life_tables.dated_columns import find_dated_failures
from bayestx.study.guessing import Recognised, read_as
from bayestx.study.pages import Link, Page, links, read_pages
from bayestx.tables import dates
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import Headers, meaning_of, plain
from bayestx.tables.reader import files_of, read_table
from bayestx.tables.reading import Reading, each
from bayestx.tables.sheets import CANCELLED, PLANNED, RETIRED, RUNNING, kind_of_sheet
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
# The sets of columns that show a table to be of each kind.
_HEALTH = [need for need in CONDITION_COLUMNS.needs if need != {"health_index"}]
_THERMAL = [{"load", "ambient"}, {"load", "date"}, {"load", "minute"}]
_EVENTS = [{"time", "event"}, {"lower", "upper"}, {"health_index", "exposure"}]
_TIMES = [{"time"}, {"gap"}]
_CERTAIN = ""  # in place of a guess's reason, where the values leave no doubt and nothing needs confirming


@dataclass
class Recognition:
    sections: dict[str, Recognised] = field(default_factory=dict)  # by name
    left_out: dict[str, str] = field(default_factory=dict)  # each sheet or file, and why
    missed: list[str] = field(default_factory=list)  # those of them that hold records which would have counted


def _is_lab(page: Page) -> bool:
    gases = {gas_named(column.header) for column in page.columns} & set(CONDITION_COLUMNS.measures)
    return page.shows(CONDITION_COLUMNS, _HEALTH) or len(gases) > 2


def _is_wanted(page: Page) -> bool:
    """Whether the user named its sheet."""
    wanted = [str(name).casefold().strip().replace("[", "[[]") for name in each(page.reading.sheet)]
    return any(fnmatch((page.sheet or "").casefold().strip(), name) for name in wanted)


def _lists_other_units(page: Page, register: Page) -> bool:
    """Such as a sheet "Retired" beside the register, with much the same columns."""
    named = kind_of_sheet(page.name) in (RETIRED, RUNNING) or clues.says(clues.SPARE, page.name)
    return named and page is not register and _alike(register, page, REGISTER_COLUMNS)


def _as_register(page: Page, pages: Sequence[Page]) -> tuple[float, dict[Page, list[Link]]]:
    """How well a page does as the register, or 0 if it does not, and how each of the others is linked to it."""
    headed = page.shows(REGISTER_COLUMNS, REGISTER_COLUMNS.needs)
    if not (headed or ((page.dated or page.ages) and not _is_lab(page))):
        return 0.0, {}
    parts = [page, *(other for other in pages if _lists_other_units(other, page))]
    linked = {other: found for other in pages if other not in parts and (found := links(parts, other))}
    if not (headed or page.dated or any(other.dated and not _is_lab(other) for other in linked)):
        return 0.0, {}  # ages with no log are a table of lifetimes
    best = [found[0] for found in linked.values()]
    weight = sum(link.share * link.one_row_each**2 * min(1, link.names / 3) for link in best)
    weight += 0.01 * _is_wanted(page) + 0.001 * np.log1p(page.rows)
    if headed and (linked or not page.shows(EVENT_COLUMNS, _EVENTS)):
        return weight + 0.75 * page.share_distinct(page.headed(REGISTER_COLUMNS, "unit")[0]), linked
    is_register = any(link.one_row_each > 0.8 for link in best) and page.failures <= page.rows / 2
    return weight * is_register, linked


def _find_register(pages: Sequence[Page]) -> tuple[Page | None, dict[Page, list[Link]]]:
    """The page with a row for each unit that the other pages name, and their links to it."""
    trials = {page: _as_register(page, pages) for page in pages}
    best = max(trials, key=lambda page: trials[page][0], default=None)
    return (best, trials[best][1]) if best and trials[best][0] else (None, {})


def _kind_of(page: Page, linked: bool, beside_register: bool) -> Headers | None:
    """Of a page other than the register."""
    lives = page.shows(EVENT_COLUMNS, _EVENTS)
    if lives and not beside_register:
        return EVENT_COLUMNS
    if _is_lab(page):
        return CONDITION_COLUMNS
    if page.shows(LOAD_COLUMNS, _THERMAL) and not linked:
        return LOAD_COLUMNS
    if page.shows(LOG_COLUMNS, LOG_COLUMNS.needs) or (linked and page.dated):
        return LOG_COLUMNS
    return EVENT_COLUMNS if lives or page.shows(EVENT_COLUMNS, _TIMES) else None


def _alike(page: Page, other: Page, known: Headers) -> bool:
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
            raise _lacking(page, known)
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
        kinds = [vocabulary.WORK.get(word_key(text)) or trade.kind_of_job(text) for text in column.texts(300)]
        return set(kinds) <= {trade.UNCLEAR}, holds_notes(column), -len(set(kinds))

    if len(rivals := page.headed(LOG_COLUMNS, "work")) > 1:
        best = min(rivals, key=rank)
        if rank(best)[:2] < rank(rivals[0])[:2] or LOG_COLUMNS.rank_of(rivals[1].header) == LOG_COLUMNS.rank_of(
            rivals[0].header
        ):
            yield from _guess(page, LOG_COLUMNS, "work", best, "its words are kinds of job")


def _unit_guess(page: Page, known: Headers, link: Link | None) -> Iterator[Remedy]:
    if link:
        column = link.ours if known is REGISTER_COLUMNS else link.theirs
        certain = link.strength > 0.85 and link.names >= 5
        why = _CERTAIN if certain else f"the tables share these names, in {link.share:.0%} of rows"
        yield from _guess(page, known, "unit", column, why)
    elif known is not CONDITION_COLUMNS and not page.headed(known, "unit"):
        raise _lacking(page, known)


def _lacking(page: Page, known: Headers) -> InputError:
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


def _take(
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


def _take_register(found: Recognition, pages: Sequence[Page], log: Link | None, lab: Link | None) -> None:
    """The log's names for the units are their names. Those of the lab, if they differ, are their second names."""
    register, link = pages[0], log or lab
    guesses = [*_unit_guess(register, REGISTER_COLUMNS, link)]
    signs = [clues.PUT_IN_SERVICE, clues.BUILT]
    born = [column for column in register.dated if any(clues.says(sign, column.header) for sign in signs)]
    if register.ages and not (born or register.headed(REGISTER_COLUMNS, "commissioned")):
        guesses += _guess(register, REGISTER_COLUMNS, "age", register.ages[0], "as ages at the end of the records")
    else:
        guesses += _date_guess(register, REGISTER_COLUMNS, "commissioned", signs)
    if log and lab and lab.ours.header != log.ours.header and not lab.ours.parts:
        guesses += _guess(register, REGISTER_COLUMNS, "alias", lab.ours, "the lab results use these names")

    def of_spares(page: Page) -> bool:
        return clues.says(clues.SPARE, page.name)

    why = "by its name it lists spares, which are not in service"
    _take(found, pages, REGISTER_COLUMNS, guesses, lambda page: why * of_spares(page), lambda page: not of_spares(page))


def _take_log(found: Recognition, pages: Sequence[Page], link: Link | None) -> None:
    log = pages[0]
    guesses = [*_unit_guess(log, LOG_COLUMNS, link), *_work_guess(log)]
    guesses += _date_guess(log, LOG_COLUMNS, "date", [clues.FAILURE])
    tells_kinds = log.headed(LOG_COLUMNS, "work") or any(map(holds_notes, log.columns))

    def objection(page: Page) -> str:
        if kind_of_sheet(page.name) == CANCELLED:
            return "by its name its jobs were cancelled"
        if not _alike(log, page, LOG_COLUMNS) and not differ_by_period([log.name, page.name]):
            told = f"{counted(page.failures, 'row')} with words of failure" if page.failures else "no word of a failure"
            return f"its columns differ from those of {log.table.source}, and it has {told}"
        other_jobs = kind_of_sheet(page.name) == PLANNED or clues.says(clues.OF_FAILURES, log.name)
        if other_jobs and not page.failures and not tells_kinds:
            return "by the names of the sheets its jobs were no failures, and no column says what they were"
        return ""

    _take(
        found,
        pages,
        LOG_COLUMNS,
        guesses,
        objection,
        lambda page: page.failures and kind_of_sheet(page.name) != CANCELLED,
    )


def _has_its_own_failures(page: Page) -> bool:
    """A row for each unit, with the dates of the failures of some."""
    try:
        table = read_as([page.path], EVENT_COLUMNS, replace(page.reading, sheet=page.sheet)).table
        found = find_dated_failures(table) and "failure_date" in table
    except InputError:
        return False
    return found and not table.fields["failure_date"].filled()[table.kept].all()


def _take_lifetimes(found: Recognition, pages: Sequence[Page]) -> None:
    """The reader asks which of a workbook's sheets belong together, since only the user can tell."""
    first, guesses = pages[0], []
    if not (first.shows(EVENT_COLUMNS, [*_EVENTS, *_TIMES]) or _has_its_own_failures(first)):
        numeric = {c: values for c in first.named if (values := c.rough_numbers()) is not None}
        if not numeric:
            raise _lacking(first, EVENT_COLUMNS)
        # A column that rises by ones only counts the rows.
        ages = max(numeric, key=lambda column: ((np.diff(numeric[column]) != 1).any(), len(column.cells)))
        guesses = [*_guess(first, EVENT_COLUMNS, "time", ages, "no header says time; it holds numbers")]
    paths = list(dict.fromkeys(page.path for page in pages))
    reading = first.reading if pages[1:] else replace(first.reading, sheet=first.sheet)
    found.sections["data"] = read_as(paths, EVENT_COLUMNS, reading, guesses)


def _refuse_empty(empty: Sequence[Page], kinds: Mapping[str, Any], all_empty: Sequence[Path]) -> None:
    """A register or a log that is there but has not been filled in, where no study can do without it."""
    needed = [] if kinds.keys() & {"data", "health"} else [REGISTER_COLUMNS, LOG_COLUMNS]
    sources = [p.table.source for k in needed for p in empty if k.section not in kinds and p.shows(k, k.needs)]
    if sources or all_empty:
        raise InputError(f"{(sources or all_empty)[0]} has no rows under its header. Fill in one row for each record.")


def _require_a_study(sections: Mapping[str, Any], register: Page | None, unplaced: Sequence[Page]) -> None:
    if register and "log" not in sections and unplaced and "health" not in sections:
        raise _lacking(max(unplaced, key=lambda page: len(links([register], page)[:1])), LOG_COLUMNS)
    if register and not sections.keys() & {"log", "health"}:
        lone, kind = register, "register"
    elif "log" in sections and not register:
        if unplaced:
            raise _lacking(max(unplaced, key=lambda page: len(links([page], sections["log"][0])[:1])), REGISTER_COLUMNS)
        lone, kind = sections["log"][0], "log"
    elif not sections:
        lone, kind = unplaced[0], "register or a log"
    else:
        return
    raise InputError(
        f"{lone.table.source} looks like a {kind}, by its headers {quoted(lone.table.headers(), 40)}. A register and a "
        "log go together: the register tells which units did not fail. Name both files, or a workbook that has both."
    )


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


def _by_kind(
    pages: Sequence[Page], register: Page | None, linked: Mapping[Page, list[Link]], found: Recognition
) -> tuple[dict[str, list[Page]], list[Page]]:
    """The pages of each section, the likeliest first, and those of none."""
    kinds: dict[str, list[Page]] = {"register": [register]} if register else {}
    unplaced = []
    for page in (page for page in pages if page is not register):
        if register and page not in linked and page.rows and _alike(register, page, REGISTER_COLUMNS):
            kinds["register"].append(page)
        elif known := _kind_of(page, page in linked, bool(register)):
            kinds.setdefault(known.section, []).append(page)
        else:
            unplaced.append(page)
    kinds.get("log", []).sort(key=lambda page: (page not in linked, -page.failures, -page.rows))
    kinds.get("health", []).sort(key=lambda page: -sum(bool(gas_named(column.header)) for column in page.columns))
    if register and "log" in kinds:
        unplaced += kinds.pop("data", [])
    for name, of_kind in kinds.items():
        if any(map(_is_wanted, of_kind)):
            found.left_out |= {p.table.source: "it was not named" for p in of_kind if p.sheet and not _is_wanted(p)}
            kinds[name] = [page for page in of_kind if _is_wanted(page) or not page.sheet]
    return kinds, unplaced


def recognise(files: Sequence[Path], reading: Reading) -> Recognition:
    paths = files_of(files)
    pages, passed_over = read_pages(paths, reading)
    found = Recognition(left_out=passed_over)
    if reading.sheet and not any(map(_is_wanted, pages)) and (book := next((p for p in pages if p.sheet), None)):
        read_table(book.path, LOG_COLUMNS, reading, shared=True)  # which asks for the right name
    empty, pages = [page for page in pages if not page.rows], [page for page in pages if page.rows]
    found.left_out |= {page.table.source: "it has no rows" for page in empty}
    register, linked = _find_register(pages)
    kinds, unplaced = _by_kind(pages, register, linked, found)
    alone = [*kinds.get("register", []), *(page for page in unplaced if page.dated)]
    if not kinds.keys() & {"log", "data"} and (own := next(filter(_has_its_own_failures, alone), None)):
        unplaced = [page for page in [*kinds.pop("register", []), *unplaced] if page is not own]
        kinds["data"], register, linked = [own], None, {}
    _refuse_empty(empty, kinds, paths if not pages else [])
    if not kinds and not any(page.dated for page in unplaced):
        kinds["data"] = [unplaced.pop(int(np.argmax([page.rows for page in unplaced])))]
    _require_a_study(kinds, register, [page for page in unplaced if page.dated or page in linked or not page.sheet])

    log = linked.get(kinds["log"][0], [None])[0] if "log" in kinds else None
    of_lab = linked.get(kinds["health"][0], []) if "health" in kinds else []
    lab = max(of_lab, key=lambda link: link.strength + 0.3 * bool(log and link.ours is log.ours), default=None)
    if register:
        _take_register(found, kinds["register"], log, lab)
    if "log" in kinds:
        _take_log(found, kinds["log"], log)
    if "data" in kinds:
        _take_lifetimes(found, kinds["data"])
    if samples := kinds.get("health"):
        _take(found, samples, CONDITION_COLUMNS, [*_unit_guess(samples[0], CONDITION_COLUMNS, lab)])
    if "thermal" in kinds:
        _take(found, kinds["thermal"], LOAD_COLUMNS, [])
    for page in unplaced:
        names_units = page in linked
        why = "it names the units, but has no dates or gases" if names_units else "it is no table that a study uses"
        found.left_out[page.table.source] = f"{why}; its headers are {quoted(page.table.headers(), 6)}"
        found.missed += (
            [page.table.source] if (names_units or page.dated) and page.failures and "log" not in kinds else []
        )
    require_all_applied(reading, [section.table for section in found.sections.values()])
    for section in found.sections.values():
        section.reading = _fitting_settings(section)
    return found
