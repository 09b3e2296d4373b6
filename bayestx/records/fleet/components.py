"""Which components each job was on: as the log names them, or by keywords in its notes."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.questions import Remedy, mapping, remedy
from bayestx.records.fleet.job_notes import MEANINGS, as_one, note_columns
from bayestx.records.lexicon import clues, trade
from bayestx.tables.column import Column, name_key, word_key
from bayestx.tables.headers import signs, spaced
from bayestx.tables.reading import each
from bayestx.tables.table import MOST_ASKED, Table, quoted
from bayestx.words import counted, listed

SEVERAL = "\n"  # between the components of one job
_AND = re.compile(r"\s*(?:[,;/&+\n]|\band\b)\s*", re.I)
_FEW_FAILURES = 5


def _pattern(words: Sequence[str]) -> re.Pattern[str] | None:
    starts = [re.escape(spaced(word)) for word in words if spaced(word)]
    return signs("|".join(starts)) if starts else None


def _components_named(text: str, patterns: Mapping[str, re.Pattern[str]]) -> list[str]:
    """In the order of the text, those with a keyword that is not inside a longer one: "oil pump" beats "oil"."""
    words = spaced(text)
    found = sorted((*match.span(), name) for name, pattern in patterns.items() for match in pattern.finditer(words))

    def inside_another(start: int, end: int) -> bool:
        return any(first <= start and end <= last and (first, last) != (start, end) for first, last, _ in found)

    return list(dict.fromkeys(name for start, end, name in found if not inside_another(start, end)))


def _descriptions(table: Table) -> list[Column]:
    """A header such as "Remarks" says so, or else the sentences in it do."""
    named = [column for column in table.unexplained() if clues.says(clues.DESCRIPTION, column.header)]
    of_work = [column for column in note_columns(table) if column not in table.unused()]
    return [column for column in table.columns if column in named + of_work] if named else note_columns(table)


def components_from_keywords(table: Table) -> None:
    """Fill in the component from the description, where the log names none."""
    keywords = {name: [str(word) for word in each(words)] for name, words in table.reading.keywords.items()}
    if not keywords:
        table.fields.pop("description", None)
        return
    if "description" not in table and (texts := _descriptions(table)):
        table.use("description", as_one(texts))
    if "description" not in table and "component" in table and all(words == ["*"] for words in keywords.values()):
        table.fields["description"] = table.fields["component"]  # a name for the rest needs no notes
    table.require("description")
    text, given = table.fields["description"], table.fields.get("component")
    # The longest first, since a pattern takes the first of its words that fits.
    patterns = {name: p for name, words in keywords.items() if (p := _pattern(sorted(words, key=len, reverse=True)))}
    rest = next((name for name, words in keywords.items() if "*" in words), "")
    names = text.mapped(lambda cell: SEVERAL.join(_components_named(cell, patterns)) or rest)
    names = np.where(given.holds(""), names, given.mapped(str)) if given else names
    column = table.fields["component"] = Column.of(given.header if given else text.header, names)
    column.parts = [given] if given else text.parts or [text]


def _names_parts(table: Table, column: Column) -> bool:
    tally = {text: count for text, count in column.tally(table.kept).items() if text}
    of_parts = sum(count for text, count in tally.items() if trade.parts_named(text) and len(text.split()) <= 3)
    return of_parts > 0.5 * sum(tally.values())


def _keywords_in(table: Table, notes: Sequence[Column], rows: BoolArray | bool = True) -> dict[str, list[str]]:
    texts = " | ".join(map(spaced, as_one(notes).tally(table.kept & rows))) if notes else ""
    used = {name: [word for word in words if signs(word).search(texts)] for name, words in trade.PARTS.items()}
    return {name: words for name, words in used.items() if words}


def proposed_components(table: Table) -> Remedy | None:
    """For a log with no header for the component: a column that holds parts, or else the parts in its notes."""
    if not table.lacks("component"):
        return None
    notes = note_columns(table)
    if columns := [
        c for c in table.unexplained() if clues.has_few_words(c) and c not in notes and _names_parts(table, c)
    ]:
        return mapping("If this column names it, map it", component=columns[0].header)
    keywords = _keywords_in(table, _descriptions(table))
    return remedy("To find it by the words in the notes", keywords=keywords) if keywords else None


def ask_for_components(table: Table) -> None:
    if answer := proposed_components(table):
        why = "the words for this part in the notes" if "keywords" in answer.settings else "it holds names of parts"
        table.ask("no-components", "no header says which component each job was on.", answer, why=why)
        others = [name for name in table.by or () if name != "component"]
        table.problems.append(
            table.message("its failures can also be one group.", remedy("For that", by=others or None))
        )
        table.finish()


def _refuse_unclear_failures(table: Table, names: NDArray[Any], failed: BoolArray, grouped: bool) -> None:
    """Where keywords give the component: a failure must have one, and only one."""
    text, keywords = table.fields["description"], table.reading.keywords
    several, longer = failed & np.array([SEVERAL in name for name in names], dtype=bool), dict[str, list[str]]()
    for row in np.flatnonzero(several & table.kept)[:MOST_ASKED]:
        first = names[row].split(SEVERAL)[0]
        longer[first] = list(dict.fromkeys([*longer.get(first, each(keywords.get(first))), spaced(text.shown(row))]))
    table.refuse(
        several,
        "description",
        lambda row: f'"{text.shown(row)[:80]}" has keywords of {listed(names[row].split(SEVERAL))}',
        "Give the one that failed the whole note as a keyword.",
        remedy("If that is the one named first", keywords=longer),
        code="several-components",
        why="its words in the notes, and the failures that name it first",
    )
    if grouped:
        rest = remedy("Or collect the rest", keywords={"Other": [*each(keywords.get("Other")), "*"]})
        what, advice, why = 'no keyword is in "{}"', "Add a keyword for it.", "failures whose notes name no part"
        table.refuse(failed & (names == ""), "description", what, advice, rest, code="no-keyword", why=why)


def _refuse_failures_of_nothing(table: Table, names: NDArray[Any], failed: BoolArray) -> None:
    """The notes may name the part where the log's own column is empty."""
    empty, notes = failed & (names == ""), _descriptions(table)
    own = {part: name for name in sorted(set(names[failed])) for part in trade.parts_named(name)[:1]}
    found = _keywords_in(table, notes, empty)
    keywords = {own.get(part, part): words for part, words in found.items()} or {"Other": ["*"]}
    answer = remedy("Or find it in the notes" if found else "Or collect such rows", keywords=keywords)
    what, why = "a defect with no component", "for the failures with no component"
    table.refuse(empty, "component", what, "Fill it in.", answer, code="empty-component", why=why)


def _renamed(table: Table, names: NDArray[Any]) -> NDArray[Any]:
    stated = {word_key(word): name for word, name in table.reading.values.items() if word and name not in MEANINGS}
    return Column.of("", names).mapped(lambda name: stated.get(word_key(name), name)) if stated else names


def _suggest_one_name(table: Table, failures: Counter[str]) -> None:
    """A dozen failures are too few to be split between "LTC" and "OLTC"."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name, _ in failures.most_common():
        spellings[trade.part_key(name)].append(name)
    stated = set(map(word_key, table.reading.values))
    for usual, *others in spellings.values():
        if rare := [name for name in others if failures[name] < _FEW_FAILURES and word_key(name) not in stated]:
            text = f"{quoted([usual, *rare])} are fitted apart, each with its own failures."
            answer = remedy("If they are one component", values=dict.fromkeys(rare, usual))
            table.suggest("one-component", text, answer, why="another name for the same part")


def _parts_of_job(name: str, failing: Sequence[str]) -> str:
    """The components that a planned job was on, as the failures spell them. "" is the whole unit."""
    if trade.WHOLE_UNIT.fullmatch(spaced(name)):
        return ""
    if name_key(name) in map(name_key, failing):
        return name
    if trade.NO_PART.fullmatch(spaced(name)):
        return ""
    pieces = [name] if any(trade.part_key(name) == trade.part_key(part) for part in failing) else _AND.split(name)
    alike = [[part for part in failing if trade.part_key(part) == trade.part_key(piece)] for piece in pieces]
    if not any(alike):
        return name
    return SEVERAL.join(
        dict.fromkeys(n for piece, same in zip(pieces, alike, strict=True) for n in same or [piece] if n)
    )


def read_components(table: Table, failed: BoolArray, grouped: bool) -> NDArray[Any]:
    """For each row its component, or SEVERAL of them where the job was no failure."""
    names = _renamed(table, table.text("component", required=False))
    if "description" in table:
        _refuse_unclear_failures(table, names, failed, grouped)
    elif grouped:
        _refuse_failures_of_nothing(table, names, failed)
    failures = Counter(name for name in names[failed & table.kept] if name)
    if grouped:
        _suggest_one_name(table, failures)
    of_jobs = {name: name and _parts_of_job(name, list(failures)) for name in set(names[~failed])}
    return np.where(failed, names, np.array([of_jobs.get(name, name) for name in names], dtype=object))


def suggest_replaced(table: Table, work: NDArray[Any], names: NDArray[Any]) -> None:
    """Where the kind of job says only "failure", the notes may show that the part was new afterwards."""
    notes = note_columns(table)
    if not notes or "replaced" in table.reading.columns or table.reading.replaced or (work == "replacement").any():
        return
    failed = table.kept & (work == "defect")
    renewed = failed & as_one(notes).where(lambda cell: type(cell) is str and trade.says_renewed(cell))
    totals = Counter(names[failed])
    parts = [name for name, count in Counter(names[renewed]).items() if name and count > 0.5 * totals[name]]
    # A new tank is a new transformer, which has its own row in the register.
    if parts := [name for name in parts if trade.parts_named(name) not in ([], ["Main tank"])]:
        count = counted((renewed & np.isin(names, parts)).sum(), "failure")
        text = f"{listed(parts)} is taken to keep its age, but the notes after {count} say that it was new."
        answer = remedy("If it is new after each failure", replaced=parts)
        table.suggest("replaced-in-notes", text, answer, why="the notes of its failures say so")
