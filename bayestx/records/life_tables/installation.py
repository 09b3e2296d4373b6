"""The year in which each unit of a table of ages was installed, which puts its record on the calendar."""

from __future__ import annotations

import datetime as dt
import re

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.records.kinds.background import calendar_year
from bayestx.tables import dates
from bayestx.tables.column import Column, as_text
from bayestx.tables.numbers import is_missing, to_number
from bayestx.tables.table import Table

_HEADER = re.compile(
    r"install|commission|energi[sz]|built|build|manufactur(e\b|ed|ing)|\bmfg|vintage|cohort|in.service|start|"
    r"baujahr|inbetrieb|fabrica|mise.en.service|投运",
    re.I,
)
_SAME_DATE = 1.5  # years: a year of installation and an age may each be rounded


def says_installation(header: str) -> bool:
    return bool(_HEADER.search(header.replace("_", " ")))


def _years(column: Column) -> FloatArray | None:
    """NaN where a cell is empty, and None unless every other cell is a year or a date."""
    years, days = np.full((2, len(column.cells)), np.nan)
    for place, cell in enumerate(column.cells):
        if is_missing(cell):
            continue
        if 1850 <= (value := to_number(as_text(cell), ".,") or 0) <= 2200:
            years[place] = value
        elif readings := [day for day in dates.readings(cell) if day is not None]:
            days[place] = np.mean(readings)  # the order of day and month hardly moves a vintage
        else:
            return None
    years[np.isfinite(days)] = calendar_year(days[np.isfinite(days)])
    return years[column.codes]


def installation_years(table: Table, ages: FloatArray, running: BoolArray) -> FloatArray | None:
    """For each row, from the column that fits the units' last `ages`, which are in years. None if no column does.

    A column fits if it puts most of the units still `running` at one date, which is then the end of the records. So
    ages in operating hours, or a date that means something else, leave the records undated.
    """
    running = running & table.kept
    covariates = [column for meaning, column in table.fields.items() if meaning.startswith("covariate ")]
    named = [column for column in [*table.unexplained(), *covariates] if says_installation(column.header)]
    for column in table.mapped_or("installed", named):
        if (installed := _years(column)) is None:
            continue
        seen = (installed + ages)[np.isfinite(installed) & table.kept]
        ends = (installed + ages)[np.isfinite(installed) & running]
        if not len(ends) or np.mean(ends > seen.max() - _SAME_DATE) < 0.5 or seen.max() > dt.date.today().year + 2:
            continue
        if (unknown := np.isnan(installed) & table.kept).any():
            text = "there is no date, so vintages and drift are not allowed for. Fill in each row's year."
            table.note(text, at=table.place(unknown, column))
            return None
        table.use("installed", column)
        return installed
    return None
