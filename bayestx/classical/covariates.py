"""Columns that tell units apart, as the numbers that a regression takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import helmert

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.classical.explanations import Service, blanks_follow_failure
from bayestx.errors import NoEstimateError
from bayestx.records.kinds.background import CALENDAR, UNKNOWN, Background, Trait
from bayestx.records.kinds.lifetimes import Lifetimes

MOST_COEFFICIENTS = 128
_PERIODS = 8
_THE_SAME = 0.98  # of the variance


@dataclass(frozen=True)
class Covariate:
    """One column. Its coefficients are in the log of life, and its typical unit has zeros."""

    header: str
    places: slice  # among all the coefficients
    levels: tuple[str, ...] = ()  # none for a number
    of_levels: FloatArray | None = None  # each level's row of the matrix
    reference: int = 0  # the level with which the others are compared
    centre: float = 0.0  # a number enters as (value − centre) / spread
    spread: float = 1.0
    missing: int = 0  # rows without a value, which are taken as typical
    lost_on_failure: bool = False  # those rows fail far more often than the others, or far less
    stands_for: tuple[str, ...] = ()  # columns that were left out because they say the same


@dataclass(frozen=True)
class Design:
    covariates: tuple[Covariate, ...]
    today: FloatArray  # (row of the records, coefficient), with the calendar at the end of the records
    lives: Lifetimes  # the records' own, or their pieces where the calendar is a covariate
    row: IntArray  # of the records, for each of those
    matrix: FloatArray  # (one of those lives, coefficient)
    unit: IntArray | None  # for each row of the records, if each unit has an effect of its own

    @property
    def size(self) -> int:
        return self.matrix.shape[1]


def _number(header: str, values: FloatArray, time: FloatArray, first: int) -> tuple[Covariate, FloatArray]:
    known = np.isfinite(values)
    weights, places = time[known] + 1e-9 * time.max(), slice(first, first + 1)
    centre = float(np.average(values[known], weights=weights))
    spread = float(np.sqrt(np.average((values[known] - centre) ** 2, weights=weights)))
    covariate = Covariate(header, places, centre=centre, spread=spread, missing=int((~known).sum()))
    return covariate, np.where(known, (values - centre) / spread, 0.0)[:, None]


def _category(
    header: str, trait: Trait, known: BoolArray, time: FloatArray, first: int
) -> tuple[Covariate, FloatArray]:
    """Orthonormal contrasts, so that one normal prior on them treats every level alike. Other rows get zeros."""
    codes, which = np.unique(
        np.where(trait.codes == UNKNOWN, len(trait.levels), trait.codes)[known], return_inverse=True
    )
    shares, contrasts = np.bincount(which, time[known]) / time[known].sum(), helmert(len(codes)).T
    contrasts = contrasts - shares @ contrasts
    levels, places = tuple((*trait.levels, "(empty)")[code] for code in codes), slice(first, first + len(codes) - 1)
    reference = 0 if shares[0] > 0.5 / len(codes) else int(shares.argmax())
    block = np.zeros((len(time), len(codes) - 1))
    block[known] = contrasts[which]
    return Covariate(header, places, levels, contrasts, reference, missing=int((~known).sum())), block


def explained(values: FloatArray, columns: FloatArray) -> float:
    """The share of their variance that straight lines in these columns give."""
    values, columns = values - values.mean(axis=0), columns - columns.mean(axis=0)
    fitted, variance = columns @ np.linalg.lstsq(columns, values)[0], np.sum(values.var(axis=0))
    return float(np.sum(fitted.var(axis=0)) / variance) if variance > 1e-18 * np.abs(values).max() ** 2 else 0.0


def _coincide(one: FloatArray, other: FloatArray) -> bool:
    return min(explained(one, other), explained(other, one)) > _THE_SAME


def _column(
    header: str, trait: Trait, lives: Lifetimes, first: int, screened: bool
) -> tuple[Covariate, FloatArray] | None:
    """None if it has only one value. An empty cell is a level of its own, unless it goes with failure."""
    service = Service.of(np.arange(len(lives.count)), lives)
    blank = trait.codes == UNKNOWN if trait.numbers is None else np.isnan(trait.numbers)
    # Beside a single word, such as "yes", an empty cell means the opposite, and may well fail less.
    several = trait.numbers is not None or len(np.unique(trait.codes[~blank])) > 1
    lost = screened and blanks_follow_failure(service, blank, either_way=several)
    if trait.numbers is not None and len(np.unique(trait.numbers[~blank])) > 1:
        covariate, block = _number(header, trait.numbers, service.time, first)
    elif trait.numbers is None and len(np.unique(trait.codes[~(blank & lost)])) > 1:
        covariate, block = _category(header, trait, ~(blank & lost), service.time, first)
    else:
        return None
    return replace(covariate, lost_on_failure=lost), block


def design_of(
    lives: Lifetimes,
    background: Background,
    headers: Sequence[str],
    unit_effects: bool,
    per_year: float,
    screened: bool = True,
) -> Design:
    """A column with one value in this group is left out. So is one that repeats another, if they are `screened`."""
    covariates: list[Covariate] = []
    today = np.empty((len(lives.count), 0))
    for header in background.named(headers):
        if not (column := _column(header, background.traits[header], lives, today.shape[1], screened)):
            continue
        covariate, block = column
        same = [
            place for place, other in enumerate(covariates) if screened and _coincide(block, today[:, other.places])
        ]
        if same:
            covariates[same[0]] = replace(covariates[same[0]], stands_for=(*covariates[same[0]].stands_for, header))
        else:
            covariates.append(covariate)
            today = np.hstack([today, block])
    unit = pd.factorize(lives.unit)[0] if unit_effects else None
    if today.shape[1] >= MOST_COEFFICIENTS:
        raise NoEstimateError(f"the covariates have over {MOST_COEFFICIENTS} levels between them; merge the rare ones")
    design = Design(tuple(covariates), today, lives, np.arange(len(today)), today, unit)
    if (year := background.logged_year) is None or CALENDAR not in map(str.lower, headers):
        return design
    pieces, period, edges = Service.of(design.row, lives).by_period(year, per_year, _PERIODS)
    years = (period + 1 - _PERIODS) * (edges[1] - edges[0])  # from the last period
    calendar = Covariate(CALENDAR, slice(design.size, design.size + 1), spread=float(years.std()) or 1.0)
    return replace(
        design,
        covariates=(*covariates, calendar),
        today=np.column_stack([today, np.zeros(len(today))]),
        lives=Lifetimes.of(pieces.exit, pieces.failed, pieces.entry, pieces.count),
        row=pieces.row,
        matrix=np.column_stack([today[pieces.row], years / calendar.spread]),
    )
