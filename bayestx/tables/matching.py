"""Headers to meanings, and the rows that `where` and `exclude` choose."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import numpy as np

from bayestx.bands import BoolArray
from bayestx.errors import InputError, require_choice, suggestion
from bayestx.questions import Blank, mapping
from bayestx.tables.column import Column, as_text, name_key
from bayestx.tables.headers import Headers, header_readings, meaning_of, places_named, plain
from bayestx.tables.numbers import to_number
from bayestx.tables.reading import OneOrMore, each
from bayestx.tables.table import Table, quoted
from bayestx.units import unit_named
from bayestx.words import listed

_JOINABLE = ("unit", "work", "description", "failure_date")


def _find(table: Table, header: str, known: Headers | None = None) -> Column:
    """With `known`, a meaning may stand for the header."""
    headers = [column.header for column in table.columns]
    places = places_named(headers, header) or [
        place for place, text in enumerate(headers) if known and meaning_of(text, known)[0] == plain(header)
    ]
    if not places:
        raise InputError(f'{table.source} has no column "{header}". {suggestion(header, table.headers())}')
    if len(places) > 1:
        raise InputError(f'{table.source} has {len(places)} columns "{header}". Rename all but one.')
    return table.columns[places[0]]


def headers_in(given: OneOrMore, present: Sequence[str]) -> list[str]:
    """Several headers are given as a list, or joined by +. A header may hold a + of its own."""
    if not isinstance(given, str) or "+" not in given or places_named(present, given):
        return [str(header) for header in each(given) if header != ""]
    headers, parts = [], given.split("+")
    while parts:
        length = max((n for n in range(1, len(parts) + 1) if "+".join(parts[:n]).strip() in present), default=1)
        headers.append("+".join(parts[:length]).strip())
        parts = parts[length:]
    return headers


def _mapped(table: Table, known: Headers, shared: bool) -> dict[str, Column]:
    fields = {}
    for name, given in table.reading.columns.items():
        meaning, headers = name if name in known.meanings else known.get(plain(name), name), table.headers()
        wanted = headers_in(given, headers)
        if shared and not (meaning in known.meanings and all(places_named(headers, header) for header in wanted)):
            continue
        require_choice("kind of column", meaning, known.meanings)
        table.applied.add(("columns", name))
        table.stated.add(meaning)
        if len(wanted) > 1 and meaning not in _JOINABLE:
            raise InputError(f"{table.source}: give one column for {meaning}. Only {listed(_JOINABLE)} take several.")
        if len(wanted) == 1 and not places_named(headers, wanted[0]):
            text = f'it has no column "{wanted[0]}". {suggestion(wanted[0], headers)}'
            table.stop("unknown-column", text, mapping("Map the right one", **{name: table.any_header()}))
        if parts := [_find(table, header) for header in wanted]:
            fields[meaning] = parts[0] if len(parts) == 1 else Column.joined(parts)
    return fields


def match_columns(table: Table, known: Headers, by: Sequence[str], shared: bool) -> None:
    """Fill in the table's fields: first as the user says, and then by the vocabulary."""
    for header in each(table.reading.ignore):
        if not shared or places_named(table.headers(), header):
            table.ignored.append(_find(table, header))
            table.applied.add(("ignore", header))
    meanings = {}
    for column in table.columns:
        meanings[column], column.unit = meaning_of(column.header, known)
    table.fields = _mapped(table, known, shared)
    taken = [*table.ignored, *(part for column in table.fields.values() for part in column.parts or [column])]
    for name in by:
        column = table.fields[f"by {name}"] = _find(table, name, known)
        taken += [] if meanings[column] == "unit" else [column]
    for meaning in dict.fromkeys(filter(None, meanings.values())):
        rivals = [column for column in table.columns if meanings[column] == meaning and column not in taken]
        if meaning == "event":  # "Failure year" is no state, where there is another
            rivals = [column for column in rivals if not unit_named(column.unit)] or rivals
        rivals.sort(key=lambda column: known.rank_of(column.header))
        if meaning not in table.stated and rivals:
            best = [column for column in rivals if known.rank_of(column.header) == known.rank_of(rivals[0].header)]
            table.fields[meaning] = rivals.pop(0)
            if len({column.header for column in best}) < len(best):
                raise InputError(
                    f'{table.source} has {len(best)} columns "{best[0].header}" that could each be the {meaning}. If '
                    "tables stand side by side, move the rows of each under the first, and delete the emptied columns. "
                    "If not, rename all but the one that is meant."
                )
            if len(best) > 1:
                headers = [column.header for column in best]
                answers = [mapping("Choose one", **{meaning: Blank("HEADER", headers, listed=False)})]
                answers += [mapping("If together they name it", unit=headers[:2])] if meaning == "unit" else []
                text = f"columns {quoted(headers)} could each be the {meaning}."
                table.ask("rival-columns", text, *answers, why=f"one of {quoted(headers)}")
        table.runners_up[meaning] = rivals
    if table.asked:
        table.finish()


def _one_slip(word: str, name: str) -> bool:
    """Whether a letter added, dropped, changed or moved turns one into the other."""
    shorter = [{text, *(text[:i] + text[i + 1 :] for i in range(len(text)))} for text in (word[:40], name)]
    return bool(shorter[0] & shorter[1])


def ask_if_misspelt(table: Table, column: Column, meaning: str, name: str) -> None:
    answers = mapping("If so, rename or map it", **{meaning: column.header}), mapping("If not", **{meaning: ""})
    table.ask("misspelt-column", f'is column "{column.header}" the {name}?', *answers, why="the header looks misspelt")


def refuse_misspelt(table: Table, optional: Sequence[str]) -> None:
    """Ignoring a misspelt optional column would change the answer in silence."""
    for column, name in itertools.product(table.unexplained(), filter(table.lacks, optional)):
        numeric = any(to_number(as_text(cell), ".,") is not None for cell in column.cells[:20])
        if _one_slip(header_readings(column.header)[0][0], plain(name)) and (numeric or name not in ("entry", "count")):
            ask_if_misspelt(table, column, name, name)
            table.finish()


def _key(cell: object) -> str:
    text = name_key(as_text(cell))
    number = re.fullmatch(r"0*(\d+?)(\.0+)?", text)
    return number[1] if number else text


def holding(column: Column, value: object) -> BoolArray:
    """The rows that hold this value, in which * stands for any text."""
    pattern = re.compile(".*".join(map(re.escape, _key(value).split("*"))), re.S)
    return column.where(lambda cell: pattern.fullmatch(_key(cell)))


def select_rows(table: Table, shared: bool) -> None:
    """With `shared`, the settings serve another table too, and those that do not fit this one are passed over."""
    for key, choices in (("where", table.reading.where), ("exclude", table.reading.exclude)):
        for header, values in choices.items():
            _select(table, key, header, each(values), shared)


def _select(table: Table, key: str, header: str, values: Sequence[object], shared: bool) -> None:
    column = table.column_named(header)
    matches = [holding(column, value) & table.filled for value in values] if column else []
    if shared and not np.any(matches):
        return
    if column is None:
        raise InputError(f'{table.source} has no column "{header}", for {key}. {suggestion(header, table.headers())}')
    for value, rows in zip(values, matches, strict=True):
        if not rows.any():
            hint = suggestion(as_text(value), filter(None, column.tally(table.filled)))
            raise InputError(f'{table.source}, column "{column.header}": no row has "{value}", for {key}. {hint}')
    if not matches:
        raise InputError(f'{key} names the column "{header}" with no value. Give one.')
    table.selected_by.append(column)
    table.applied.add((key, header))
    rows, named = np.any(matches, axis=0), quoted(map(as_text, values), 8, "or")
    unwanted, verb = (~rows, "is not") if key == "where" else (rows, "is")
    table.left_out |= unwanted & table.kept
    table.set_aside(unwanted, f'left out, as "{header}" {verb} {named}')
