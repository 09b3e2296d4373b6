"""What each row of a log was: a defect, planned work, or an order that was never carried out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import InputError, suggestion
from bayestx.records import clues, vocabulary
from bayestx.records.unit_names import ask_about_quantities
from bayestx.tables.column import JOINT, Column, as_text, name_key, word_key
from bayestx.tables.headers import signs, spaced
from bayestx.tables.reading import Guess, each
from bayestx.tables.table import Table
from bayestx.tables.words import is_code, read_words, stated_meanings
from bayestx.words import counted, listed

PLANNED_WORK = ("pm", "overhaul", "inspection")

_MOST_TEXTS = 5000  # that are looked at in a column of free text


def _ticked(table: Table, column: Column) -> BoolArray | None:
    """For a column of yes and no."""
    if (
        len(column.cells) > 8
        or not {word_key(text) for text in column.tally(table.kept)} <= vocabulary.YES | vocabulary.NO
    ):
        return None
    return column.where(lambda cell: word_key(cell) in vocabulary.YES)


def _flags(key: str, column: Column, rows: BoolArray) -> str:
    return " ".join(f'--{key} "{column.header}={text}"' for text in list(column.tally(rows))[:12])


def _order_states(table: Table, column: Column) -> NDArray[Any]:
    stated = stated_meanings(table, vocabulary.ORDER_STATES)

    def state(cell: object) -> str:
        if (meaning := stated.get(word_key(cell))) in vocabulary.ORDER_STATES.values():
            return str(meaning)
        text = as_text(cell)
        return (
            "cancelled"
            if clues.says(clues.CANCELLED, text)
            else "open"
            if clues.says(clues.NOT_BEGUN, text)
            else "done"
        )

    return np.array([state(cell) for cell in column.cells], dtype=object)[column.codes]


def set_aside_cancelled(table: Table) -> BoolArray:
    """Use every column of the orders' status. Returns the rows whose work has not begun."""
    statuses = [table.fields["status"]] if "status" in table else []
    if "status" not in table.stated:
        statuses = [c for c in table.unexplained() if clues.says(clues.ORDER_STATUS, c.header) and len(c.cells) < 500]
        statuses = [
            c for c in statuses if not re.search("date|datum|fecha", spaced(c.header)) and not _tells_work(table, c)
        ]
    not_begun = np.zeros(len(table.rows), dtype=bool)
    for place, column in enumerate(statuses):
        table.use(f"status {place + 1}" if place else "status", column)
        states = _order_states(table, column)
        table.record_words(column, states)
        table.set_aside(states == "cancelled", f'cancelled, by its "{column.header}"', note=True)
        not_begun |= states == "open"
    for column in table.unexplained() if table.lacks("status") or "status" in table else ():
        ticked = _ticked(table, column) if clues.says(clues.CANCELLED, column.header) else None
        rows = table.kept & (_cancelled_in_words(table, column) if ticked is None else ticked)
        if rows.any():
            table.ask(
                f'{table.source}: column "{column.header}" seems to mark {counted(rows.sum(), "row")} as cancelled, '
                f"such as {table.row_name(int(rows.argmax()))}. Leave them out ({_flags('exclude', column, rows)}, or "
                f'exclude in a study), or keep them (--ignore "{column.header}").',
                Guess("exclude", column.header, list(column.tally(rows))[:12], "these look cancelled"),
            )
    return not_begun


def _cancelled_in_words(table: Table, column: Column) -> BoolArray:
    if clues.says(clues.CANCELLED, column.header):  # such as a date of cancellation
        return column.where(lambda cell: cell is not None)

    def cancelled(cell: object) -> bool:
        # In a sentence, "void" is a flaw in insulation.
        text = spaced(cell) if type(cell) is str and len(cell) < 200 else ""
        return bool(clues.CANCELLED.match(text)) and (" " not in text or not text.startswith("void"))

    return column.where(cancelled) if len(column.cells) < 200_000 else ~table.kept


def _tells_work(table: Table, column: Column) -> bool:
    """Whether a column of states holds kinds of job, or what an inspection found."""
    keys = [word_key(text) for text in column.tally(table.kept) if text and not is_code(text)]
    kinds = {vocabulary.WORK.get(key) for key in keys} - {None}
    return bool(kinds & {"defect", "repair"}) and len(keys) > 1


def _planned_rows(table: Table, column: Column) -> BoolArray | None:
    """The rows that an unused column shows to be no defects."""
    if (ticked := _ticked(table, column)) is not None:
        if clues.says(clues.DEFECT, column.header):
            return ~ticked if "work" not in table and (ticked & table.kept).any() else None
        return ticked if clues.says(clues.PLANNED, column.header) else None
    if len(column.cells) > _MOST_TEXTS and "work" in table:
        return None
    planned = {cell for cell in column.cells[:_MOST_TEXTS] if type(cell) is str and _is_planned(cell)}
    if _tells_work(table, column):
        planned |= {cell for cell in column.cells if vocabulary.STATUS.get(word_key(cell)) == "running"}
    if not planned or clues.says(clues.HOW_FOUND, column.header):
        return None
    return column.where(planned.__contains__)


def _is_planned(text: str) -> bool:
    meaning = vocabulary.WORK.get(word_key(text)) or vocabulary.LIKELY_WORK.get(word_key(text))
    if meaning:
        return meaning in PLANNED_WORK and word_key(text) not in ("test", "check", "service")
    return clues.says(clues.PLANNED, text) and not clues.says(clues.DEFECT, text)


def _ask_about_kind_of_job(table: Table, defect: BoolArray) -> None:
    if "work" in table.stated and "work" not in table:
        return
    for column in table.unexplained():
        planned = _planned_rows(table, column)
        rows = table.kept & defect & (False if planned is None else planned)
        in_words = _ticked(table, column) is not None or all(
            word_key(text) in vocabulary.WORK.keys() | vocabulary.LIKELY_WORK.keys() for text in column.tally(rows)
        )
        # In free text, a stray "inspection" says how a defect was found.
        if rows.any() and (in_words or rows.sum() >= (0.25 if "work" in table else 0.05) * (table.kept & defect).sum()):
            _ask_about_column(table, column, rows)
            return
        if "work" not in table and clues.has_few_words(column) and len(words := column.tally(table.kept)) > 1:
            replaces = any(vocabulary.WORK.get(word_key(word)) == "replacement" for word in words)
            if replaces or clues.says(clues.KIND_OF_JOB, column.header):
                _ask_about_column(table, column, rows)
                return


def _ask_about_column(table: Table, column: Column, planned: BoolArray) -> None:
    header, words = column.header, column.tally(table.kept)
    seen = listed([f'"{word}" ({counted(count, "row")})' for word, count in words.items()], 4)
    doubt = f'{table.source}: column "{header}" looks like the kind of job: {seen}.'
    leave = f'--ignore "{header}"' if "work" in table else "--column work="
    if len(words) > 12 or (planned.any() and (_ticked(table, column) is not None or "work" in table)):
        remedy = (
            f"Leave out the jobs that were no defects ({_flags('exclude', column, planned)}, or exclude in a study)."
        )
        guess = Guess("exclude", header, list(column.tally(planned))[:12], "these look like planned work")
        if "work" in table and all(word_key(word) in vocabulary.WORK for word in words):
            both = [header, table.fields["work"].header]
            remedy = f'Read the two together: --column "work={"+".join(both)}".'
            guess = Guess("columns", "work", both, "each tells part of the kind of job")
    else:
        remedy = f'If so, map it: columns = {{ work = "{header}" }} in a study, --column "work={header}".'
        guess = Guess("columns", "work", header, "it looks like the kind of job")
    table.ask(f"{doubt} {remedy} If these rows are all defects, say so ({leave}).", guess)


def _guess_work(table: Table, word: str) -> str:
    """From the word itself, or else from what the other columns say in its rows."""
    rows, votes = table.kept & table.fields["work"].where(lambda cell: as_text(cell) == word), Counter[str]()
    for column in [table.fields["work"], *table.unexplained()]:
        ticked = _ticked(table, column) if clues.says(clues.DEFECT, column.header) else None
        if ticked is not None:
            votes.update(repair=int((ticked & rows).sum()), pm=int((~ticked & rows).sum()))
        for text, count in list(column.tally(rows).items())[:50]:
            if _is_planned(text) and word_key(text) not in vocabulary.VAGUE_WORK:
                votes["inspection" if re.search("insp", text, re.I) else "pm"] += count
            elif clues.says(clues.DEFECT, text):
                votes["repair"] += count
    likeliest, count = votes.most_common(1)[0] if votes else ("", 0)
    return likeliest if count > rows.sum() / 2 else vocabulary.LIKELY_WORK.get(word_key(word), "repair")


def _known_words(table: Table) -> dict[str, str]:
    """ "Maintenance" is planned work only beside a word for repairs. Alone, it may well be that word."""
    column, stated = table.fields["work"], stated_meanings(table, vocabulary.WORK)
    meanings = {stated.get(key) or vocabulary.WORK.get(key) for key in map(word_key, column.tally(table.kept))}
    graded = "severity" in table and any(
        table.fields["severity"].tally(table.kept & column.where(lambda cell: word_key(cell) in vocabulary.VAGUE_WORK))
    )
    if meanings & {"repair", "defect"} and not graded:
        return dict(vocabulary.WORK)
    return {word: meaning for word, meaning in vocabulary.WORK.items() if word not in vocabulary.VAGUE_WORK}


def _of_two_columns(table: Table, known: dict[str, str]) -> dict[str, str]:
    """As in "Preventive / Replaced": one column says why the job was done, and the other what was done."""
    stated, pairs = stated_meanings(table, known), {}
    for text in table.fields["work"].tally(table.kept):
        parts = {stated.get(key) or known.get(key) for key in map(word_key, text.split(JOINT))}
        if parts & {"pm", "inspection"} and "replacement" in parts:
            pairs[word_key(text)] = "overhaul"
        elif None not in parts and not (parts & {"defect", "repair"} and parts & set(PLANNED_WORK)):
            order = ("replacement", "repair", "defect", "overhaul", "pm", "inspection")
            pairs[word_key(text)] = next(meaning for meaning in order if meaning in parts)
    return known | pairs


def read_work(table: Table) -> NDArray[Any]:
    """defect, repair, replacement, pm, overhaul or inspection."""
    work = np.full(len(table.rows), "defect", dtype=object)
    if "work" in table:
        known = _of_two_columns(table, _known_words(table)) if table.fields["work"].parts else _known_words(table)
        work = read_words(table, "work", known, guess=lambda word: _guess_work(table, word))
    defect = ~np.isin(work, PLANNED_WORK)
    _ask_about_kind_of_job(table, defect)
    ask_about_quantities(table, defect, "defects")
    return work


def mark_replaced(table: Table, work: NDArray[Any], component: NDArray[Any] | None) -> None:
    """For exports that cannot tell a repair from a replacement."""
    names = {name_key(name): name for name in set(component[table.kept])} if component is not None else {}
    for given in each(table.reading.replaced):
        if given != "*" and name_key(given) not in names:
            hint = suggestion(given, [*filter(None, names.values()), "*"])
            raise InputError(f'{table.source} has no component "{given}", for replaced. {hint}')
        of_part = True if given == "*" else component == names[name_key(given)]
        work[np.isin(work, ("defect", "repair")) & of_part] = "replacement"


def _pattern(words: Sequence[str]) -> re.Pattern[str] | None:
    starts = [re.escape(spaced(word)) for word in words if spaced(word)]
    return signs("|".join(starts)) if starts else None


def components_from_keywords(table: Table) -> None:
    """Fill in the component from the description, where the log names none."""
    keywords = {name: [str(word) for word in each(words)] for name, words in table.reading.keywords.items()}
    if not keywords:
        table.fields.pop("description", None)
        return
    if "description" not in table and (texts := description_columns(table)):
        table.use("description", texts[0] if len(texts) == 1 else Column.joined(texts))
    table.require("description")
    text, given = table.fields["description"], table.fields.get("component")
    patterns = {name: pattern for name, words in keywords.items() if (pattern := _pattern(words))}
    rest = next((name for name, words in keywords.items() if "*" in words), "")

    def component(cell: object) -> str:
        words = spaced(as_text(cell))
        spans = {name: [m.span() for m in pattern.finditer(words)] for name, pattern in patterns.items()}
        everywhere = [span for of_name in spans.values() for span in of_name]
        # "Oil pump" beats the "oil" inside it.
        named = [
            name
            for name, of_name in spans.items()
            if any(not any(a <= s[0] and s[1] <= b and (a, b) != s for a, b in everywhere) for s in of_name)
        ]
        return "\n".join(named) or rest

    names = np.array([component(cell) for cell in text.cells], dtype=object)[text.codes]
    if given:
        names = np.where(
            given.where(lambda cell: cell is None), names, np.array(given.cells, dtype=object)[given.codes]
        )
    column = Column.of(given.header if given else text.header, names)
    column.parts = [given] if given else text.parts or [text]
    table.fields["component"] = column
    table.refuse(
        column.where(lambda cell: "\n" in as_text(cell)),
        "description",
        lambda row: f'"{text.shown(row)[:80]}" has keywords of {listed(names[row].splitlines())}',
        "Name its component in the log, or give one of them a longer keyword that covers both words.",
    )


def description_columns(table: Table) -> list[Column]:
    return [column for column in table.unexplained() if clues.says(clues.DESCRIPTION, column.header)]
