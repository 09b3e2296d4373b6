"""Which columns of a table with a row for each unit date its start, its failures and its end."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.bands import BoolArray
from bayestx.questions import mapping, remedy
from bayestx.records.date_columns import dates_in
from bayestx.records.lexicon import clues, vocabulary
from bayestx.records.life_tables.installation import says_installation
from bayestx.records.life_tables.outcomes import has_state
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text, word_key
from bayestx.tables.headers import meaning_of, signs
from bayestx.tables.numbers import is_missing
from bayestx.tables.table import Table, quoted
from bayestx.tables.words import stated_meanings
from bayestx.units import DAYS_PER_YEAR, unit_named

_AN_AGE = signs(r"age\b|alter|edad|idade")
_AT_THE_END = signs(r"fail|fault|exit|end\b|event|remov|retir|death|censor")
_WHICH_FAILURE = signs(r"(failure|fault)?\d$|\d(st|nd|rd|th)|first|second|third|age\b|at$|time\b")
_AFTERWARDS = signs(r"report|repair|clear|restor|clos|fix|resolv|end\b")
_IN_SERVICE = signs(r"years in service|service years")
_A_YEARS_FAILURES = re.compile(r"(?:(?:failures?|faults?)(?: in)?\W*)?((?:19|20)\d\d)(?: failures| faults)?", re.I)
_SEVERAL = re.compile(r"\s*(?:[;\n&]|\band\b|(?<=\d{4}),(?!\s*\d\d?:)|(?<=^\d{4})/(?=\d{4}))\s*")
_YEAR_OR_DATE = re.compile(r"(?<![\d.])(19|20)\d\d|\d[-/.]\w+[-/.]\d")
_SERIAL = re.compile(r"[1-4]\d{4}")
_MOST_IN_A_CELL = 50
_ROUNDED = 1.5  # years: a year of installation and an age may each be rounded


def one_date_each(column: Column) -> list[Column]:
    """A cell may list several dates, as in "2009; 2015", or say that there is none."""
    lists = [_SEVERAL.split(cell, _MOST_IN_A_CELL) if type(cell) is str else [cell] for cell in column.cells]
    lists = [[None] if is_missing(one[0]) or word_key(one[0]) in vocabulary.NO | {"never"} else one for one in lists]
    return [
        replace(column, cells=[(items[place] or None) if place < len(items) else None for items in lists])
        for place in range(max(map(len, lists)))
    ]


def _is_dated(table: Table, column: Column) -> bool:
    """Most of its cells are dates or years. A number is neither under a header that gives a unit of time."""
    # A date that has lost its format is a number like 40345, and so is an age in hours.
    named = _is_of_birth(column) or clues.says(clues.FAILURE, column.header)
    serials = named and "time" not in table and any(_SERIAL.fullmatch(as_text(cell)) for cell in column.cells[:20])
    written = any(isinstance(cell, dt.date) or _YEAR_OR_DATE.search(as_text(cell)) for cell in column.cells[:20])
    if not (written or serials):
        return False
    first = one_date_each(replace(column, cells=column.cells[:200] + [None] * (len(column.cells) - 200)))[0]
    rows = table.kept & first.filled()
    if unit_named(column.unit) not in (None, "years") or not rows.any():
        return False
    return dates_in(first, serials) is not None or 2 * first.where(dates.is_date)[rows].sum() > rows.sum()


def _dated_columns(table: Table) -> list[Column]:
    """A header such as "Failed" or "Failures" was taken for a state or a count, and may hold dates all the same."""
    taken = [table.fields[name] for name in ("event", "count") if name in table and name not in table.stated]
    covariates = [column for name, column in table.fields.items() if name.startswith(("covariate ", "by "))]
    free = [*taken, *covariates, *table.unexplained()]
    return [column for column in table.columns if column in free and _is_dated(table, column)]


def _means(column: Column, meaning: str) -> bool:
    return meaning_of(column.header, vocabulary.REGISTER_COLUMNS)[0] == meaning


def _is_of_birth(column: Column) -> bool:
    named = _means(column, "commissioned") or says_installation(column.header)
    return named and not clues.says(clues.FAILURE, column.header)


def birth_column(table: Table) -> Column | None:
    named = sorted(filter(_is_of_birth, _dated_columns(table)), key=lambda column: not _means(column, "commissioned"))
    return next(iter(table.mapped_or("installed", named)), None)


def _age_is_todays(table: Table, born: Column | None, failed: Column) -> bool:
    """Whether the ages of the units that failed may run on to the end of the records."""
    age, failed = table.fields["time"], one_date_each(failed)[0]
    ages, days = age.rough_numbers(), dates_in(failed)
    if ages is None or unit_named(age.unit) not in (None, "years"):
        return False
    if not has_state(table) and not failed.filled()[table.kept].all():
        return True  # or the units with no date would count as failures
    if born and days is not None and (births := dates_in(born)) is not None:
        reached = np.where(table.kept, births / DAYS_PER_YEAR + ages, np.nan)
        # Ages in another unit of time would not bring most units to one date.
        at_one_date = 2 * np.sum(reached > np.fmax.reduce(reached) - _ROUNDED) > table.kept.sum()
        return bool(at_one_date and (reached - days / DAYS_PER_YEAR > _ROUNDED).any())
    if days is not None and ((np.fmax.reduce(days) - days) / DAYS_PER_YEAR > ages + _ROUNDED)[table.kept].any():
        return False  # or a unit would have failed before it was new
    return has_state(table) and clues.says(_AN_AGE, age.header) and not clues.says(_AT_THE_END, age.header)


def _ask_about_other_dates(table: Table, others: Sequence[Column]) -> None:
    """With no state, every row would count as a failure."""
    gappy = [c for c in others if c.where(is_missing)[table.kept].any() and not clues.says(clues.OTHER_DATE, c.header)]
    if gappy and not has_state(table) and table.lacks("event"):
        headers = [column.header for column in gappy]
        yes = mapping("If so", failure_date=headers if headers[1:] else headers[0])
        text = f"are the dates in {quoted(headers)} those of failures?"
        table.stop("failure-dates", text, yes, mapping("If not", failure_date=""), why="only some units have one")


def _find_ages_at_failure(table: Table) -> bool:
    """Columns such as "Failure 1" and "Failure 2", with ages below that in `time`, and empty where there was none."""
    times = table.fields["time"].rough_numbers() if "time" in table and "count" not in table else None
    if times is None:
        return False

    def holds_ages(column: Column) -> bool:
        named = clues.says(clues.FAILURE, column.header) and clues.says(_WHICH_FAILURE, column.header)
        ages = column.rough_numbers() if named and unit_named(column.unit) in (None, unit) else None
        if ages is None or not np.isnan(ages[table.kept]).any() or (ages > times)[table.kept].any():
            return False
        given = table.kept & np.isfinite(ages)
        return bool((ages < times)[given].any() and (ages[given] > 0).all() and (ages[given] != 1).any())

    unit = unit_named(table.fields["time"].unit) or "years"
    if columns := list(filter(holds_ages, table.unexplained())):
        table.use("failure_age", Column.joined(columns))
    return bool(columns)


def _rows_failed(table: Table) -> BoolArray:
    """By the words of the state, as far as they are known."""
    if "event" not in table:
        return np.zeros(len(table.rows), dtype=bool)
    known = vocabulary.STATUS | stated_meanings(table, vocabulary.STATUS)
    return table.kept & table.fields["event"].where(lambda cell: known.get(word_key(cell)) == "failure")


def _same_failures(one: Column, other: Column) -> bool:
    """As in "Failure date" and "Year failed"."""
    first, second = dates_in(one), dates_in(other)
    if first is None or second is None or re.sub(r"\d", "", one.header) == re.sub(r"\d", "", other.header):
        return False
    return np.allclose(first, second, rtol=0, atol=DAYS_PER_YEAR, equal_nan=True)


def _columns_of_failures(table: Table, dated: Sequence[Column]) -> list[Column]:
    """By their headers, or as those that just the failed units fill. "Failure 3" goes with "Failure 1"."""
    failed = _rows_failed(table)
    named = [column for column in dated if clues.says(clues.FAILURE, column.header)]
    named = [column for column in named if not clues.says(_AFTERWARDS, column.header)] or named
    found = [column for place, column in enumerate(named) if not any(_same_failures(column, c) for c in named[:place])]
    found = (
        found
        or [
            column
            for column in dated
            if (failed == (table.kept & ~column.where(is_missing))).all()
            and (table.kept & ~failed).any()
            and not clues.says(clues.OTHER_DATE, column.header)
        ][:1]
    )
    stems = {re.sub(r"\d", "", column.header) for column in found}
    return [c for c in table.columns if re.sub(r"\d", "", c.header) in stems and c not in table.ignored]


def _from_yearly_counts(table: Table) -> list[Column]:
    """A column for each year, with each unit's failures in it, as the years of its failures."""
    counts = {}
    for column in table.unexplained():
        year = _A_YEARS_FAILURES.fullmatch(column.header)
        values = column.rough_numbers() if year and (year[0] != year[1] or not has_state(table)) else None
        if year and values is not None and np.isin(np.nan_to_num(values[table.kept]), range(10)).all():
            counts[column] = int(year[1]), np.nan_to_num(np.where(table.kept, values, 0)).astype(int)
    if len(counts) < 2 or np.mean([values[table.kept] == 0 for _, values in counts.values()]) < 0.5:
        return []
    table.fields |= {f"failures in {year}": column for column, (year, _) in counts.items()}
    # A year with no failure at all has an empty column, which is a year of the records all the same.
    years = [int(year[1]) for header in table.headers() if (year := _A_YEARS_FAILURES.fullmatch(header))]
    table.reading = replace(
        table.reading,
        records_begin=table.reading.records_begin or dt.date(min(years), 1, 1),
        records_end=table.reading.records_end or dt.date(max(years), 12, 31),
    )
    cells = ["".join(f"{year};" * values[row] for year, values in counts.values()) for row in range(len(table.rows))]
    return [Column.of("years of failure", np.array(cells, dtype=object))]


def _ask_if_ages_run_on(table: Table, born: Column) -> None:
    """Failed units that are all as old as if they still ran did not fail at those ages."""
    ages, births, failed = table.fields["time"].rough_numbers(), dates_in(born), _rows_failed(table)
    if ages is None or births is None or failed.sum() < 2 or not (table.kept & ~failed).any():
        return
    reached = (births / DAYS_PER_YEAR + ages)[table.kept]
    if np.ptp(reached) <= _ROUNDED and np.ptp(ages[failed]) > 3 * _ROUNDED:
        text = f'by "{born.header}", the failed units have their ages of today, and not those at which they failed. '
        text += 'Add a column "Year failed".'
        words = dict.fromkeys(table.fields["event"].tally(failed), "left-censored")
        answers = remedy("If the years are not known", values=words), mapping("If they all just failed", installed="")
        table.stop("ages-of-today", text, *answers, why="the failures came at some time before those ages")


def _note_age_at_failure(table: Table, failed: Column) -> None:
    age = table.fields["time"]
    if clues.says(_IN_SERVICE, age.header) and has_state(table):
        answer = mapping("If it runs on to the end of the records", failure_date=failed.header)
        table.note(f'"{age.header}" of a failed unit is taken as its age when it failed.', answer)


def find_dated_failures(table: Table) -> bool:
    """If so, the fields are `failure_date` or `retired`, and `installed` or `time`; or `failure_age` and `time`."""
    denied = "failure_date" in table.stated and "failure_date" not in table
    if denied or {"entry", "start", "lower", "upper", "gap"} & table.fields.keys():
        return False
    born = birth_column(table)
    if not (born or "time" in table):
        return False
    dated = [column for column in _dated_columns(table) if column is not born and not _is_of_birth(column)]
    exits = [c for c in dated if _means(c, "retired") or clues.says(clues.RETIREMENT, c.header)]
    exits = [c for c in exits if not clues.says(clues.OTHER_DATE, c.header) and not clues.says(clues.FAILURE, c.header)]
    retired = next(iter(table.mapped_or("retired", exits)), None)
    found = _columns_of_failures(table, [column for column in dated if column is not retired])
    failures = [part for column in table.mapped_or("failure_date", found) for part in column.parts or [column]]
    yearly = [] if failures else _from_yearly_counts(table)
    if not (failures or yearly or (retired and has_state(table))):
        _ask_about_other_dates(table, dated)
        if _find_ages_at_failure(table):
            return True
        if born and "time" in table:
            _ask_if_ages_run_on(table, born)
        return False
    # A column such as "Failed" may have passed for the state.
    trial, failures = table.on_trial(), failures or yearly
    trial.fields = {name: column for name, column in table.fields.items() if column not in failures}
    ending = [*failures, *filter(None, [retired])][0]
    several = len(failures) > 1 or len(one_date_each(ending)) > 1
    if not (several or "failure_date" in table.stated or "time" not in table or _age_is_todays(trial, born, ending)):
        if failures and not born:
            _note_age_at_failure(table, ending)
        return False
    table.fields = trial.fields
    named = {"failure_date": Column.joined(failures) if failures else None, "installed": born, "retired": retired}
    for name, column in named.items():
        if column:
            table.use(name, column)
    return True
