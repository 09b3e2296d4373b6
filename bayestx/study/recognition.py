"""Which kind of table each sheet or file holds: by its headers, and by how its values fit the other tables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np

from bayestx.errors import InputError
from bayestx.records.fleet.pair import require_all_applied
from bayestx.records.lab.gas_names import gas_named
from bayestx.records.lexicon import clues
from bayestx.records.lexicon.vocabulary import (
    CONDITION_COLUMNS,
    EVENT_COLUMNS,
    LOAD_COLUMNS,
    LOG_COLUMNS,
    REGISTER_COLUMNS,
)
from bayestx.study.pages import Link, Page, links, read_pages
from bayestx.study.sections import (
    EVENT_SIGNS,
    TIME_SIGNS,
    Recognition,
    alike,
    fitting_settings,
    has_its_own_failures,
    lacking,
    take_lifetimes,
    take_log,
    take_pages,
    take_register,
    unit_guess,
)
from bayestx.tables.column import as_text
from bayestx.tables.headers import Headers
from bayestx.tables.reader import files_of, read_table
from bayestx.tables.reading import Reading, each
from bayestx.tables.sheets import RETIRED, RUNNING, kind_of_sheet
from bayestx.tables.table import quoted
from bayestx.words import listed

# The sets of columns that show a table to be of each kind.
_HEALTH = [need for need in CONDITION_COLUMNS.needs if need != {"health_index"}]
_THERMAL = [{"load", "ambient"}, {"load", "date"}, {"load", "minute"}]


def _is_lab(page: Page) -> bool:
    """The gases may be headers, or stand down a column. A sheet that only explains them has no figures."""
    names = [[column.header for column in page.columns], *(column.texts(50) for column in page.columns)]
    gases = [set(map(gas_named, texts)) & set(CONDITION_COLUMNS.measures) for texts in names]
    figures = (re.fullmatch(r"[<> ]*[\d.,]+", as_text(cell)) for column in page.columns for cell in column.cells[:50])
    return page.shows(CONDITION_COLUMNS, _HEALTH) or (max(map(len, gases)) > 2 and any(figures))


def _is_wanted(page: Page) -> bool:
    """Whether the user named its sheet."""
    wanted = [str(name).casefold().strip().replace("[", "[[]") for name in each(page.reading.sheet)]
    return any(fnmatch((page.sheet or "").casefold().strip(), name) for name in wanted)


def _lists_other_units(page: Page, register: Page) -> bool:
    """Such as a sheet "Retired" beside the register, with much the same columns."""
    named = kind_of_sheet(page.name) in (RETIRED, RUNNING) or clues.says(clues.SPARE, page.name)
    return named and page is not register and alike(register, page, REGISTER_COLUMNS)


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
    weight = sum(link.strength * link.one_row_each**2 * min(1, link.names / 3) for link in best)
    # A sheet of this year's readings also has a row for each unit, but no date of birth.
    weight += 0.3 * bool(page.births) + 0.01 * _is_wanted(page) + 0.001 * np.log1p(page.rows)
    if headed and (linked or not page.shows(EVENT_COLUMNS, EVENT_SIGNS)):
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
    lives = page.shows(EVENT_COLUMNS, EVENT_SIGNS)
    if lives and not beside_register:
        return EVENT_COLUMNS
    if _is_lab(page):
        return CONDITION_COLUMNS
    if page.shows(LOAD_COLUMNS, _THERMAL) and not linked:
        return LOAD_COLUMNS
    if page.shows(LOG_COLUMNS, LOG_COLUMNS.needs) or (linked and page.dated):
        return LOG_COLUMNS
    return EVENT_COLUMNS if lives or page.shows(EVENT_COLUMNS, TIME_SIGNS) else None


def _refuse_empty(empty: Sequence[Page], kinds: Mapping[str, Any], all_empty: Sequence[Path]) -> None:
    """A register or a log that is there but has not been filled in, where no study can do without it."""
    needed = [] if kinds.keys() & {"data", "health"} else [REGISTER_COLUMNS, LOG_COLUMNS]
    sources = [p.table.source for k in needed for p in empty if k.section not in kinds and p.shows(k, k.needs)]
    if sources or all_empty:
        raise InputError(f"{(sources or all_empty)[0]} has no rows under its header. Fill in one row for each record.")


def _require_a_study(sections: Mapping[str, Any], register: Page | None, unplaced: Sequence[Page]) -> None:
    if register and "log" not in sections and unplaced and "health" not in sections:
        raise lacking(max(unplaced, key=lambda page: len(links([register], page)[:1])), LOG_COLUMNS)
    if register and not sections.keys() & {"log", "health"}:
        lone, kind = register, "register"
    elif "log" in sections and not register:
        if unplaced:
            raise lacking(max(unplaced, key=lambda page: len(links([page], sections["log"][0])[:1])), REGISTER_COLUMNS)
        lone, kind = sections["log"][0], "log"
    elif not sections and unplaced[1:]:
        sources = listed([page.table.source for page in unplaced], 3)
        error = lacking(max(unplaced, key=lambda page: (bool(page.births), page.rows)), REGISTER_COLUMNS)
        raise InputError(f"No column of {sources} holds the names of another's units.", *error.notes)
    elif not sections:
        lone, kind = unplaced[0], "register or a log"
    else:
        return
    raise InputError(
        f"{lone.table.source} looks like a {kind}, by its headers {quoted(lone.table.headers(), 40)}. A register and a "
        "log go together: the register tells which units did not fail. Name both files, or a workbook that has both."
    )


def _by_kind(
    pages: Sequence[Page], register: Page | None, linked: Mapping[Page, list[Link]], found: Recognition
) -> tuple[dict[str, list[Page]], list[Page]]:
    """The pages of each section, the likeliest first, and those of none."""
    kinds: dict[str, list[Page]] = {"register": [register]} if register else {}
    unplaced = []
    for page in (page for page in pages if page is not register):
        if register and page not in linked and page.rows and alike(register, page, REGISTER_COLUMNS):
            kinds["register"].append(page)
        elif known := _kind_of(page, page in linked, bool(register)):
            kinds.setdefault(known.section, []).append(page)
        else:
            unplaced.append(page)
    kinds.get("log", []).sort(key=lambda page: (page not in linked, -page.failures, -page.rows))
    kinds.get("health", []).sort(key=lambda page: -sum(bool(gas_named(column.header)) for column in page.columns))
    # Beside what may be a register, a column such as "Hours" alone makes no table of lifetimes.
    has_states = any(page.shows(EVENT_COLUMNS, EVENT_SIGNS) for page in kinds.get("data", []))
    if (register and "log" in kinds) or (any(page.births for page in unplaced) and not has_states):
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
    if not kinds.keys() & {"log", "data"} and (own := next(filter(has_its_own_failures, alone), None)):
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
        take_register(found, kinds["register"], log, lab)
    if "log" in kinds:
        take_log(found, kinds["log"], log)
    if "data" in kinds:
        take_lifetimes(found, kinds["data"])
    if samples := kinds.get("health"):
        take_pages(found, samples, CONDITION_COLUMNS, [*unit_guess(samples[0], CONDITION_COLUMNS, lab)])
    if "thermal" in kinds:
        take_pages(found, kinds["thermal"], LOAD_COLUMNS, [])
    for page in unplaced:
        names_units = page in linked
        why = "it names the units, but has no dates or gases" if names_units else "it is no table that a study uses"
        found.left_out[page.table.source] = f"{why}; its headers are {quoted(page.table.headers(), 6)}"
        if (names_units or page.dated) and page.failures and "log" not in kinds:
            found.missed.append(page.table.source)
    require_all_applied(reading, [section.table for section in found.sections.values()])
    for section in found.sections.values():
        section.reading = fitting_settings(section)
    return found
