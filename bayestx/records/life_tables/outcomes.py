"""Whether each row of a table of lifetimes is a failure or a survivor, and in which mode it failed."""

from __future__ import annotations

from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import BoolArray
from bayestx.errors import InputError
from bayestx.questions import Blank, mapping, remedy
from bayestx.records.lexicon import clues, vocabulary
from bayestx.tables.column import Column, word_key
from bayestx.tables.headers import Vocabulary, plain
from bayestx.tables.table import MOST_ASKED, Table, quoted
from bayestx.tables.words import is_code, read_words, stated_meanings

FAILURE, RUNNING, LEFT, INTERVAL = "failure", "running", "left-censored", "interval-censored"

_NO_MODE = {"0", "none", "na", "nofailure", "-", "*"}
_MARKS = ("1", "yes", "y", "true", "t", "x")
_OPPOSITE = {"0": "1", "no": "yes", "n": "y", "false": "true"}


def _ask_about_two_codes(table: Table, column: Column, unclear: set[str]) -> NoReturn:
    rows, words = column.where(lambda cell: word_key(cell) in unclear) & table.kept, table.words_in(column)
    if len(words) == 1:
        words.add(_OPPOSITE.get(min(words), "0"))
    marked, other = sorted(words, key=lambda key: (key not in _MARKS, key))
    text = f'tools differ on whether "{column.shown(int(rows.argmax()))}" there means failed or still running.'
    survivors = remedy(f"If {marked} marks the survivors", values={marked: RUNNING, other: FAILURE})
    failures = remedy("If it marks the failures", values={marked: FAILURE, other: RUNNING})
    place, why = table.place(rows, column), f'the header is "{column.header}"'
    table.stop("censoring-codes", text, survivors, failures, at=place, why=why)


def state_words(table: Table, name: str, known: Vocabulary) -> Vocabulary:
    """Under a header such as "censored" or "suspensions", codes mean nothing until the user says what."""
    column = table.fields[name]
    if name != "censored" and not clues.says(clues.SURVIVAL, column.header):
        return known
    words = table.words_in(column)
    letters = {"f", "c", "s"} if not words & {"t", "true"} and words != {"f"} else set()  # or F may be False
    unclear = {key for key in words if is_code(key)} - letters - stated_meanings(table, known).keys()
    if unclear and len(words) <= 2:
        _ask_about_two_codes(table, column, unclear)
    return {word: meaning for word, meaning in known.items() if word not in unclear}


def _marks_survivors(table: Table, column: Column) -> BoolArray:
    stated = stated_meanings(table, vocabulary.STATUS)

    def survivor(cell: object) -> bool:
        key = word_key(cell)
        if key in stated:
            return stated[key] == RUNNING
        return key in _NO_MODE or (vocabulary.STATUS.get(key) == RUNNING and not is_code(key))

    return column.where(survivor)


def _may_mark_survivors(table: Table, column: Column) -> BoolArray:
    """Such as "removed", which names no mode and does not say whether the unit had failed."""
    stated = stated_meanings(table, vocabulary.STATUS)
    unsettled = column.where(lambda cell: word_key(cell) not in stated) & ~_marks_survivors(table, column)
    return clues.rows_saying(clues.NO_FAILURE, column) & unsettled


def _from_modes(table: Table, column: Column) -> NDArray[np.object_]:
    """A column that names the mode of each failure, and has a word such as "suspended" for the rest."""
    doubtful = list(column.tally(table.kept & _may_mark_survivors(table, column)))
    for word in doubtful[:MOST_ASKED]:
        running = remedy("If those units had not failed", values={word: RUNNING})
        failed, why = remedy("If it is a mode", values={word: FAILURE}), "or failure, if it is a mode"
        text = f'"{word}" may name no mode of failure.'
        table.ask("mode-or-survivor", text, running, failed, at=table.place(column=column), why=why)
    if doubtful:
        table.finish()
    states = np.where(_marks_survivors(table, column), RUNNING, FAILURE).astype(object)
    if "" not in stated_meanings(table, vocabulary.STATUS) and (~column.filled() & table.kept).any():
        text = f'column "{column.header}" is empty in some rows, and no column gives the state.'
        running = remedy("If those units failed, name their mode. If they are still running", values={"": RUNNING})
        table.stop("empty-mode", text, running, why=f'the rows with no "{column.header}"')
    table.record_words(column, states)
    return states


def _looks_like_state(table: Table, column: Column) -> bool:
    words = table.words_in(column) if len(column.cells) <= 12 else set()
    meanings = {vocabulary.STATUS.get(word) for word in words}
    if {FAILURE, RUNNING} <= meanings and (len(words) <= 3 or None not in meanings):
        return True
    in_words = {vocabulary.STATUS.get(word) for word in words if not is_code(word)} - {None}
    ticked = len(words) == 2 and "" in words and bool(words & {"x", "+", "*", "1", "y", "yes", "s", "c", "f", "✓"})
    as_in_r = words == {"1", "2"} and not clues.says(clues.GROUPING, column.header)
    return len(words) > 1 and (ticked or as_in_r or bool(in_words) or clues.says(clues.STATE, column.header))


def _ask_about_state(table: Table, column: Column) -> NoReturn:
    words, event = sorted(table.words_in(column), reverse=True), {"event": column.header}
    answers, why = [remedy("If so, map it", columns=event)], "by its values"
    if len(words) == 2 and all(word == "" or is_code(word) or not plain(word) for word in words):
        marked, other = words
        why += "; swap the two if the codes run the other way"
        answers = [
            remedy(f"If {marked} marks the failures", columns=event, values={marked: FAILURE, other: RUNNING}),
            remedy("If it marks the survivors", columns=event, values={marked: RUNNING, other: FAILURE}),
        ]
        if column is table.fields.get("count") and "unit" in table:
            answers.append(mapping("If it counts failures at some time before the unit's age", count=column.header))
    text = f'column "{column.header}" looks like it tells failures from survivors.'
    table.stop("state-column", text, *answers, mapping("If every row is a failure, say so", event=""), why=why)


def _mode_column(table: Table) -> Column | None:
    """One that shows the survivors too."""
    if "mode" in table:
        return table.fields["mode"]
    for column in [*table.unexplained(), *(table.fields[name] for name in ("cause",) if name in table)]:
        if clues.has_few_words(column) and clues.says(clues.MODE, column.header):
            unmarked = _marks_survivors(table, column) | _may_mark_survivors(table, column) | ~column.filled()
            only_a_cause = column is table.fields.get("cause") and "suspended" not in table.words_in(column)
            if (unmarked & table.kept).any() and not only_a_cause:
                return column
    return None


def state_column(table: Table) -> Column | None:
    return table.fields.get("event") or table.fields.get("censored")


def has_state(table: Table) -> bool:
    return state_column(table) is not None


def read_states(table: Table) -> NDArray[np.object_]:
    """FAILURE, RUNNING, LEFT or INTERVAL for each row."""
    if has_state(table):
        name = "event" if "event" in table else "censored"
        states = read_words(table, name, state_words(table, name, vocabulary.STATUS))
        if name == "event" and "censored" in table and "event" not in table.stated:
            _require_agreement(table, states)
        if name == "event":
            table.fields.pop("censored", None)
        return states
    if not {"event", "censored"} & table.stated:
        if column := _mode_column(table):
            if "mode" not in table:
                table.use("event", column)
            return _from_modes(table, column)
        # A column of 0 and 1 called "failures" may be counts, or may mark the survivors.
        counts = [table.fields["count"]] if "count" in table and "count" not in table.stated else []
        for column in [*table.unexplained(), *(c for c in counts if table.words_in(c) == {"0", "1"})]:
            if _looks_like_state(table, column):
                _ask_about_state(table, column)
    return np.full(len(table.rows), FAILURE, dtype=object)


def _require_agreement(table: Table, states: NDArray[np.object_]) -> None:
    """Two columns of states must split the rows alike, whichever way the second is coded."""
    second = table.fields["censored"]
    running, others = (second.tally(table.kept & rows) for rows in (states == RUNNING, states != RUNNING))
    if len(running | others) > 1 and (running.keys() & others.keys() or not running):
        first = table.fields["event"].header
        text = f'columns "{first}" and "{second.header}" disagree on which units survived.'
        answers = mapping(f'To go by "{first}"', censored=""), mapping(f'To go by "{second.header}"', event="")
        table.ask("states-disagree", text, *answers)


def modes_of(table: Table, failed: BoolArray) -> NDArray[np.object_]:
    """Each failure's mode, and "" for the other rows."""
    column = table.fields["mode"]
    modes = np.where(failed, table.text("mode", required=False), "")
    unnamed = failed & ((modes == "") | _marks_survivors(table, column))
    table.refuse(unnamed, "mode", "a failure with no mode", 'Name it, if only as "unknown".')
    return modes


def point_to_modes(table: Table, name: str) -> None:
    """Grouping by the mode of failure drops, from each mode, all the units that did not fail in it."""
    column = table.fields[f"by {name}"]
    if not clues.has_few_words(column):
        return
    no_mode = (_marks_survivors(table, column) | ~column.filled()) & table.kept
    named_so = clues.says(clues.MODE, column.header)
    if state := state_column(table):
        # The rows with no mode must be just those of certain states.
        apart = not state.tally(no_mode).keys() & state.tally(table.kept & ~no_mode).keys()
        survivors_apart = no_mode.any() and apart and not table.words_in(column) <= {"0", "1"}
        only_failures = len(table.words_in(state)) == 1
    else:
        in_words = no_mode & column.where(lambda cell: cell is not None and word_key(cell) not in _NO_MODE)
        not_zero = no_mode & column.where(lambda cell: cell is None or word_key(cell) != "0")  # groups may count from 0
        survivors_apart, only_failures = in_words.any() or (named_so and not_zero.any()), True
    by = [other for other in table.by or () if other != name] or None
    lead = "Each mode must then count the units that did not fail in it as survivors"
    answer = remedy(lead, modes=column.header, by=by)
    modes = list(column.tally(table.kept & ~no_mode))
    doubt = f'column "{column.header}" looks like competing modes of failure ({quoted(modes, 4)}).'
    if survivors_apart or (named_so and only_failures and clues.says(clues.FAILURE, column.header)):
        table.ask("competing-modes", doubt, answer)
        alone = remedy("If so, fit each alone", where={column.header: Blank("VALUE", modes, listed=False)}, by=by)
        raise InputError(*table.problems, table.message("the modes may have been separate tests.", alone))
    if named_so and only_failures:
        table.note(doubt, answer)
