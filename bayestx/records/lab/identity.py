"""Which unit each row of a lab sheet is a sample of, and when it was taken, where no known header says so."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from bayestx.bands import IntArray
from bayestx.questions import mapping
from bayestx.records.date_columns import dates_in
from bayestx.records.lab.samples import PART_OF_A_BANK
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.unit_names import find_local_names, parts_a_name
from bayestx.tables import dates
from bayestx.tables.column import Column
from bayestx.tables.headers import looks_like_id, names_nothing, plain, signs
from bayestx.tables.reader import Source, files_of
from bayestx.tables.table import Table
from bayestx.tables.turning import unit_in_titles
from bayestx.tables.workbooks import differ_by_period
from bayestx.words import listed

_SAMPLING = signs(r"sampl|collect|drawn|taken|pulled")
_A_DATE = signs(r"\w*dat[eua]|dt\b|when|time|tested|analy[sz]ed|day\b|fecha")
_NOT_OF_THE_SAMPLE = signs(
    r"next|due|prev|install|commission|energi|manufact|built|made|in service|birth|expir|warrant|overhaul|retir|export|"
    r"print|updat|modif|calibr|re ?(sampl|test)"
)
_AN_ID = signs(r"(t|tx|tr|trf|xf|xfmr|trafo|transformer|unit|bank|gsu) ?\d")
_MANY_UNDATED = 8  # samples of each unit
_NAMES_OF_UNITS = "name of the unit"  # the header of a column that is made from sheets' names or titles


def _changes_within_a_unit(table: Table, column: Column) -> bool:
    unit = table.fields["unit"].name_codes() if "unit" in table else np.zeros(len(table.rows))
    return bool((table.repeats(unit) & ~table.repeats(unit, column.codes)).any())


def _holds_dates(table: Table, column: Column) -> bool:
    """A column such as "Date sampled" does even if a few cells do not, which are then refused."""
    named = clues.says(_A_DATE, column.header)
    if (days := dates_in(column, serials=named)) is not None:
        return bool(np.isfinite(days[table.kept]).any())
    return bool(2 * column.where(dates.is_date)[table.kept].sum() > table.kept.sum())


def find_dates(table: Table) -> None:
    """Without its dates, a gas that rises fast would pass for one that is within its limits."""
    if "date" in table.stated:
        return
    dated = [
        column
        for column in table.unexplained()
        if not clues.says(_NOT_OF_THE_SAMPLE, column.header)
        and (column.rough_numbers() is None or clues.says(_A_DATE, column.header) or "year" in plain(column.header))
        and _holds_dates(table, column)
    ]
    of_sampling = [column for column in dated if clues.says(_SAMPLING, column.header)]
    if "date" in table:
        # "Date" may be that of the report.
        if len(of_sampling) == 1 and not clues.says(_SAMPLING, table.fields["date"].header):
            other = mapping("To go by the other", date=table.fields["date"].header)
            table.note(f'"{of_sampling[0].header}" is taken as the date of each sample.', other)
            table.use("date", of_sampling[0])
        return
    likeliest = of_sampling or [column for column in dated if clues.says(_A_DATE, column.header)]
    if len(likeliest) == 1 and likeliest[0].filled()[table.kept].all():
        table.use("date", likeliest[0])
    elif changing := [column for column in [*likeliest, *dated] if _changes_within_a_unit(table, column)]:
        header = changing[0].header
        answers = mapping("If so", date=header), table.ignoring("If not", header)
        table.stop("sample-dates", f'does column "{header}" date the samples?', *answers, why="it holds dates")


def _like_ids(names: Iterable[str]) -> bool:
    return all(re.fullmatch(r"[^\W\d][\w /-]{0,20}\d\w{0,3}", name) or _is_a_short_id(name) for name in names)


def _is_a_short_id(name: str) -> bool:
    return len(name) < 30 and clues.says(_AN_ID, name)


def _parts_the_samples_of_a_day(table: Table, column: Column, by_gas: bool) -> bool:
    """Whether each name is sampled on several dates, and each date has one sample of each of several names."""
    day, gas = table.fields["date"].codes, table.fields["parameter"].codes if by_gas else np.zeros(len(table.rows))
    again = table.repeats(column.codes, gas).any() and table.repeats(day, gas).any()
    return bool(again and not table.repeats(column.codes, day, gas).any())


def _names_of_sheets(table: Table, labelled: bool = False) -> list[str]:
    """For each sheet or file: its own name if that is an id, or else the one in its title, or else its own."""
    names = []
    for name, titles in zip(table.origin_names, table.titles, strict=True):
        titled = unit_in_titles(titles, vocabulary.CONDITION_COLUMNS, labelled, serials=names_nothing(name))
        names.append(name if looks_like_id(name) or _is_a_short_id(name) else titled or name)
    # What several titles share may be the number of a form.
    return names if labelled or len(set(names)) == len(names) else _names_of_sheets(table, labelled=True)


def _are_parts_of_one_record(table: Table, origin: IntArray) -> bool:
    """Sheets of different tests, or exports whose names differ only in a number and whose dates follow each other."""
    tests = [table.fields[name] for name in vocabulary.CONDITION_COLUMNS.measures if name in table]
    if tests and all(len(np.unique(origin[table.kept & test.filled()])) < 2 for test in tests):
        return True
    names = table.origin_names
    numbered = len({re.sub(r"[\d\W]", "", name) for name in names}) == 1 and not any(map(_is_a_short_id, names))
    if "date" not in table or not (numbered or differ_by_period(names)):
        return False
    days = pd.Series(table.on_trial().dates("date", required=False))[table.kept]
    first, last = days.groupby(origin[table.kept]).agg(["min", "max"]).sort_values("min").to_numpy().T
    return bool((first[1:] >= last[:-1]).all() and (last[1:] > last[:-1]).all())


def _use_names(table: Table, names: Any) -> None:
    """No setting can name this column, so nothing is asked about it: the tanks of a bank are told apart unasked."""
    table.use("unit", Column.of(_NAMES_OF_UNITS, names))
    table.stated.add("site")
    tanks = [c for c in table.unexplained() if clues.says(PART_OF_A_BANK, c.header) and parts_a_name(table, c)]
    if tanks:
        table.use("unit", Column.joined([table.fields["unit"], *tanks]))


def _name_by_sheet(table: Table, origin: IntArray) -> None:
    names = _names_of_sheets(table)
    if names != table.origin_names or not _are_parts_of_one_record(table, origin):
        _use_names(table, np.array(names, dtype=object)[origin])
        text = f"no column names the units, so their sheets or files do: {listed(sorted(set(names)), 4)}."
        table.note(text, mapping("If all samples are of one unit", unit=""))


def _name_by_heading(table: Table) -> None:
    """A unit's name may stand alone in a row, above its samples."""
    alone = np.flatnonzero(table.kept & (sum(column.filled() for column in table.columns) <= 2))
    names = pd.Series(None, range(len(table.rows)), dtype=object)
    for row in alone.tolist()[:5000]:
        names[row] = unit_in_titles([[c.shown(row) for c in table.columns]], vocabulary.CONDITION_COLUMNS) or None
    if names.notna().any():
        table.set_aside(names.notna().to_numpy(), "the name of the unit below")
        first = unit_in_titles(table.titles[0], vocabulary.CONDITION_COLUMNS)
        _use_names(table, names.ffill().fillna(first).to_numpy())


def _ask_about_kinds(table: Table) -> None:
    """A column such as "Equipment" may give the kind, and the worst of many units would then pass for one."""
    column = table.fields["unit"]
    names = [name for name in column.tally(table.kept) if name]
    if table.kept.sum() >= _MANY_UNDATED * len(names) > _MANY_UNDATED and not any(
        re.search(r"\d", name) for name in names
    ):
        text = f'column "{column.header}" has {len(names)} different names in {table.kept.sum():,} rows with no dates.'
        apart = mapping("If each row is a unit of its own", unit="")
        worst = mapping("If it names the units, whose worst values then count", unit=column.header)
        table.stop("kinds-or-units", text, apart, worst, why="it looks like kinds of equipment")


def find_units(table: Table, by_gas: bool) -> None:
    """Samples of a whole fleet must not pass for those of one unit."""
    if "unit" in table and "unit" not in table.stated and "date" not in table and not by_gas:
        _ask_about_kinds(table)
    if not table.lacks("unit") or not ("date" in table or by_gas):
        return
    if table.origin is None and table.titles:
        _name_by_heading(table)
    if table.origin is None:
        find_local_names(table)
    for column in table.unexplained() if table.lacks("unit") else ():
        names = column.tally(table.kept)
        numbered = _like_ids(names) and not all(clues.says(_SAMPLING, name) for name in names)
        if len(names) < 2 or "" in names or not (clues.says(clues.NAME, column.header) or numbered):
            continue
        if "date" in table and _like_ids(names) and _parts_the_samples_of_a_day(table, column, by_gas):
            table.use("unit", column)
            return
        if table.origin is not None and (len(names) == table.kept.sum() or len(names) <= len(table.origins)):
            continue  # the number of each sample, or a fact of each sheet
        one = mapping("If all samples are of one unit", unit="")
        otherwise = one if table.origin is None else table.ignoring("If not", column.header)
        text = f'does column "{column.header}" name the units?'
        table.stop("sampled-units", text, mapping("If so", unit=column.header), otherwise, why="it looks like names")
    if table.lacks("unit") and table.origin is not None:
        _name_by_sheet(table, table.origin)


def unit_of_each_row(table: Table, data: Source, by_gas: bool) -> Any:
    if "unit" in table:
        return table.text("unit")
    if "date" not in table and not by_gas:
        return [table.row_name(row) for row in range(len(table.rows))]
    table.notes.append(f"{table.source} has dates and no unit column, so its rows are samples of one unit.")
    stems = [path.stem for path in files_of(data)]
    return next(filter(looks_like_id, [*stems[:1], *_names_of_sheets(table)[:1]]), stems[0] if stems else "unit")
