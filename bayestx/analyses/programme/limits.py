"""What is asked of a programme: its years, each year's limits, and the jobs already committed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from bayestx.bands import BoolArray, FloatArray
from bayestx.decisions.costs import Cost, Stated
from bayestx.decisions.programme.problem import ROUNDING, Problem
from bayestx.decisions.programme.transformers import Refurbishing
from bayestx.errors import InputError, require_choice, require_range, suggestion
from bayestx.questions import Note, placed
from bayestx.records.unit_names import unit_keys
from bayestx.tables import dates
from bayestx.tables.column import name_key
from bayestx.units import DAYS_PER_YEAR
from bayestx.words import listed

Yearly = float | Sequence[float] | None  # one limit for all years, or one for each

MOST_YEARS = 40
LIMITS = "budget", "max_jobs", "max_outages"


@dataclass(frozen=True)
class RefurbishmentRequest:
    """`age_removed` is from the tank: a share of its age if no end is above 1, and else an age in the time unit."""

    cost: Stated
    renews: Sequence[str] = ()
    age_removed: Stated | None = None

    def priced(self, per_year: float) -> Refurbishing:
        ends = np.ravel(np.asarray(0.0 if self.age_removed is None else self.age_removed, dtype=object)).tolist()
        if not (len(ends) in (1, 2) and all(isinstance(end, Real) for end in ends) and 0 <= ends[0] <= ends[-1]):
            raise InputError(
                f"age_removed is {self.age_removed!r}. Give a range with its lower end first, as in [5, 15]."
            )
        if not (self.renews or ends[-1]):
            raise InputError("A refurbishment must renew some parts, or remove age. Name its components in renews.")
        as_share = ends[-1] <= 1
        low, high = (end / (1.0 if as_share else per_year) for end in (ends[0], ends[-1]))
        return Refurbishing(Cost.of("cost of a refurbishment", self.cost), (low, high), as_share)


@dataclass(frozen=True)
class AdoptedPlan:
    """The list of an earlier report. Each job has its unit, its group, and its year counted from 0."""

    jobs: Sequence[tuple[str, str, int]]
    years: int
    first_day: float | None  # since 1970


@dataclass(frozen=True)
class ProgrammeRequest:
    years: int
    budget: Yearly = None
    max_jobs: Yearly = None
    max_outages: Yearly = None
    outage_saving: float = 0.0
    committed: Sequence[Mapping[str, Any]] = ()
    lead_time: float | None = None  # in years
    service_level: float = 0.95
    whole_unit: str | None = None
    refurbishment: RefurbishmentRequest | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.years, Integral) and 1 <= self.years <= MOST_YEARS):
            raise InputError(
                f"A programme of {self.years!r} years cannot be made. Give a whole number up to {MOST_YEARS}."
            )
        require_range("outage_saving", self.outage_saving or None)
        require_range("lead time, in years,", self.lead_time, high=self.years + 1e-9)
        require_range("service level", self.service_level, high=1)
        for job in self.committed:
            if not (isinstance(job, Mapping) and {"unit", "year"} <= set(job) <= {"unit", "year", "group"}):
                raise InputError(f"committed: {job!r} is not a job. Give each its unit, its year and its group.")
        if self.refurbishment and not self.whole_unit:
            raise InputError("A refurbishment is a job on a whole transformer. Name the tank's group in whole_unit.")
        if self.refurbishment:
            self.refurbishment.priced(1.0)
        self.limits()

    def require_groups(self, known: Sequence[str]) -> None:
        """`known` has the groups' names and labels."""
        renewed = list(self.refurbishment.renews if self.refurbishment else ())
        for key, name in [("whole_unit", self.whole_unit), *(("renews", name) for name in renewed)]:
            if name and name_key(name) not in map(name_key, known):
                raise InputError(f'{key}: there is no group "{name}". {suggestion(name, known)}')
        if self.whole_unit and name_key(self.whole_unit) in map(name_key, renewed):
            raise InputError(
                f'renews: "{self.whole_unit}" is the whole unit, and to renew that is a replacement. Remove it '
                "there, and give age_removed for what a refurbishment does to it."
            )

    def limits(self) -> FloatArray:
        rows = []
        for name in LIMITS:
            stated = getattr(self, name)
            values = np.ravel(np.asarray(np.inf if stated is None else stated, dtype=object))
            if not all(isinstance(value, Real) and float(value) >= 0 for value in values):
                raise InputError(
                    f"The {name} is {stated!r}. Give a number of 0 or more, or a list with one for each year."
                )
            if len(values) not in (1, self.years):
                raise InputError(
                    f"The {name} has {len(values)} entries for {self.years} years. Give one for each year, or a single "
                    "number for all, without thousands separators."
                )
            rows.append(np.resize(values.astype(float), self.years))
        return np.array([rows[0], *np.floor(rows[1:])])


def year_starts(today: float | None, years: int) -> list[str | None]:
    """The programme begins on the day after the records end."""
    if today is None:
        return [None] * years
    first = pd.Timestamp(dates.to_text(today + 1))
    return [(first + pd.DateOffset(years=year)).date().isoformat() for year in range(years)]


def _year_of(job: Mapping[str, Any], starts: Sequence[str | None]) -> int:
    """From 0. A year of the calendar means the programme's year that begins in it."""
    calendar = [int(start[:4]) for start in starts if start]
    if job["year"] in range(1, len(starts) + 1):
        return int(job["year"]) - 1
    if job["year"] in calendar:
        return calendar.index(job["year"])
    also = f", or from {calendar[0]} to {calendar[-1]}" if calendar else ""
    raise InputError(
        f'committed, unit "{job["unit"]}": the year is {job["year"]!r}. Give one from 1 to {len(starts)}{also}.'
    )


def _places(parts: pd.DataFrame) -> dict[tuple[str, str], int]:
    keys = zip(unit_keys(parts["unit"].to_numpy()), parts["group"], strict=True)
    return {key: place for place, key in enumerate(keys)}


def committed_plan(
    request: ProgrammeRequest, parts: pd.DataFrame, left_out: Mapping[str, Note], today: float | None
) -> BoolArray:
    """`parts` has each one's unit, group and years to retirement."""
    plan, starts = np.zeros((request.years, len(parts)), dtype=bool), year_starts(today, request.years)
    if not request.committed:
        return plan
    groups = {name_key(name): name for name in (*parts["group"].unique(), *left_out)}
    places = _places(parts)
    for job in request.committed:
        unit, year = str(job["unit"]), _year_of(job, starts)
        if job.get("group") is None and len(groups) > 1:
            raise InputError(
                f'committed, unit "{unit}": add its group, one of {listed(list(groups.values()), last="or")}.'
            )
        group = groups.get(name_key(str(job.get("group") or next(iter(groups)))), str(job.get("group")))
        require_choice("group, for a committed job,", group, groups.values())
        if group in left_out:
            raise InputError(
                f'committed, unit "{unit}": "{group}" is not in the programme. Mend that, or remove the job and take '
                "its cost off that year's budget.",
                placed(f'"{group}" is left out', left_out[group]),
            )
        place = places.get((unit_keys(np.array([unit], dtype=object))[0], group))
        if place is None:
            hint = suggestion(unit, parts["unit"][parts["group"] == group][:5000])
            raise InputError(f'committed: no unit "{unit}" of "{group}" is in service. {hint}')
        if year >= parts["retires"].iloc[place]:
            raise InputError(
                f'committed, unit "{unit}": it is to be retired before year {year + 1}. Change one of the two.'
            )
        plan[year, place] = True
    return plan


def adopted_plan(adopted: AdoptedPlan, parts: pd.DataFrame, years: int, today: float | None) -> tuple[BoolArray, int]:
    """In this programme's years, and how many of those it covers."""
    known = today is not None and adopted.first_day is not None
    shift = round((today + 1 - adopted.first_day) / DAYS_PER_YEAR) if known else 0  # type: ignore[operator]
    plan, places = np.zeros((years, len(parts)), dtype=bool), _places(parts)
    keys = unit_keys(np.array([unit for unit, _, _ in adopted.jobs], dtype=object))
    for key, (_, group, year) in zip(keys, adopted.jobs, strict=True):
        if 0 <= year - shift < years and (key, group) in places:
            plan[year - shift, places[key, group]] = True
    return plan, int(np.clip(adopted.years - shift, 0, years))


def require_feasible(problem: Problem) -> None:
    if problem.outage_saving >= problem.cost.min():
        raise InputError(
            f"The outage_saving is {problem.outage_saving:,.10g}, "
            f"but the cheapest job costs {problem.cost.min():,.10g} with "
            "its outage. Give what one further job in the same outage saves, which is less than that job."
        )
    use = problem.use(problem.committed)
    if problems := [
        f"In year {year + 1} the committed jobs alone need {use[kind, year]:,.10g}, and the {LIMITS[kind]} is "
        f"{problem.limits[kind, year]:,.10g}. Raise it for that year, or move a committed job."
        for kind, year in np.argwhere(use > problem.limits * ROUNDING)
    ]:
        raise InputError(*problems)
