"""A programme for whole transformers: each is replaced in one of the years, or refurbished in one, or kept.

Under any one of those options the paths of its parts are independent again. So the search gets a copy of the parts for
each option, and takes one option for each transformer.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.decisions.programme.problem import Options, Problem, breach, pointless, untimely
from bayestx.decisions.programme.transformers import KEPT, NONE, REFURBISHED, REPLACED, Transformers
from bayestx.decisions.programme.waiting import Waiting
from bayestx.errors import InputError

_QUANTILES = (np.arange(7) + 0.5) / 7  # of the age that a refurbishment removes
_LATEST = 30.0  # years after the programme, up to which a refurbishment is considered
_MOST_LEGS = 150_000_000


class Legs:
    """The pieces from which a part's legs are put together, whatever becomes of its transformer.

    A failure that ends the tank renews all the parts. So each year's cost counts only as far as the tank lasts.
    """

    def __init__(self, waitings: Sequence[Waiting], transformers: Transformers, committed: BoolArray) -> None:
        self.transformers, self.committed, self.years = transformers, committed, len(committed)
        ends, parts = self.years + 1, len(transformers.tank)
        # Of the tanks. The last entry stands for NONE.
        self._old_lasts, self._new_lasts = np.ones((2, ends, parts + 1))
        self._replaced_later = np.full((3, parts + 1), np.inf)
        self._of_tank, self._tank_rules = np.zeros((2, 3, self.years, parts))
        # Of the other parts, as (origin, year, part) and (what becomes of the transformer, origin, part).
        self._yearly, self._job, self._breach, self._barred = np.zeros((4, ends, ends, parts))
        self._afterwards = np.zeros((3, ends, parts))
        for waiting in waitings:
            if transformers.are_tanks(waiting.batch):
                self._add_tanks(waiting)
        for waiting in waitings:
            for origin in range(ends * (not transformers.are_tanks(waiting.batch))):
                self._add_parts(waiting, origin)

    def _add_tanks(self, waiting: Waiting) -> None:
        batch, years, refurbishing = waiting.batch, self.years, self.transformers.refurbishing
        own, places, age = np.arange(len(batch.age)), batch.places, batch.age
        committed, held = self.committed[:, places], self.transformers.held[places]
        for year in range(years + 1):
            for table, start in ((self._old_lasts, age), (self._new_lasts, None)):
                lasts = waiting.running(start, year, own)[1] * np.exp(batch.discount * year)
                table[year, places] = lasts.clip(0, 1) ** batch.risk
        self._replaced_later[KEPT, places] = waiting.next_job(age + years, own)
        kept, rules = waiting.onward(0, age, own).sum(axis=0), breach(waiting, 0, years, committed)
        self._of_tank[KEPT][:, places], self._tank_rules[KEPT][:, places] = kept, rules
        for year in range(years):
            later = waiting.onward(year, None, own).sum(axis=0) * np.exp(-batch.discount * year)
            self._of_tank[REPLACED, year, places] = waiting.stretch(0, age, year, own).sum(axis=0) + later
            limits = breach(waiting, 0, year, committed) + breach(waiting, year + 1, years, committed)
            barred = (held | untimely(waiting, 0, year)) & ~committed[year]
            self._tank_rules[REPLACED, year, places] = np.where(barred, np.inf, limits)
            if refurbishing:
                then = age + year
                ages = [refurbishing.age_after(then, q) for q in _QUANTILES] if any(refurbishing.removed) else [then]
                younger = np.mean([waiting.onward(year, each, own).sum(axis=0) for each in ages], axis=0)
                paid = refurbishing.cost.mean + younger - waiting.onward(year, then, own).sum(axis=0)
                self._of_tank[REFURBISHED, year, places] = kept + waiting.running(age, year, own)[1] * paid
                column = self.transformers.refurbishment[places]
                barred = (column == NONE) | ((held | (year >= batch.retires)) & ~self.committed[year, column])
                self._tank_rules[REFURBISHED, year, places] = np.where(barred, np.inf, rules)
        if refurbishing:
            self._replaced_later[REFURBISHED, places] = waiting.next_job(refurbishing.age_after(age) + years, own)

    def _add_parts(self, waiting: Waiting, origin: int) -> None:
        batch, years, start = waiting.batch, self.years, max(origin - 1, 0)
        own, places, age = np.arange(len(batch.age)), batch.places, None if origin else batch.age
        committed, worth, before = self.committed[:, places], np.exp(-batch.discount * start), np.zeros(len(own))
        for year in range(start, years + 1):
            cost, kept = waiting.running(age, (np.minimum(year, batch.retires) - start).clip(0), own)
            self._yearly[origin, year, places], before = worth * (cost - before), cost  # of the year that ends then
            self._breach[origin, year, places] = breach(waiting, origin, year, committed)
            if year < years:
                self._job[origin, year, places] = worth * kept * batch.planned
                barred = (pointless(waiting, origin, year) | self.transformers.held[places]) & ~committed[year]
                self._barred[origin, year, places] = np.where(barred, np.inf, 0.0)
        reached, renewed = (
            (0 if origin else batch.age) + np.full(len(own), years - start),
            np.full(len(own), origin > 0),
        )
        for kind, replaced in enumerate(self._replaced_later[:, self.transformers.tank[places]]):
            left = waiting.afterwards(reached, own, renewed, replaced).sum(axis=0)
            self._afterwards[kind, origin, places] = worth * kept * left * (batch.retires > years)

    def under(self, kind: IntArray, year: IntArray, rules: bool = True) -> list[FloatArray]:
        """The legs of all the parts, if this becomes of each one's transformer in that year.

        The tank's job is then the replacement or the refurbishment. Without `rules` they are the costs alone.
        """
        transformers, years, parts = self.transformers, self.years, np.arange(len(kind))
        times, tank = np.arange(years + 1)[:, None], transformers.tank
        replaced = self._old_lasts[np.minimum(times, year), tank] * self._new_lasts[(times - year).clip(0), tank]
        lasts = np.where(kind == REPLACED, replaced, self._old_lasts[:, tank])
        running = np.cumsum(self._yearly * (lasts + np.roll(lasts, 1, axis=0)) / 2, axis=1)
        running += self._breach if rules else 0.0
        legs = running + self._job * lasts + (self._barred if rules else 0.0)
        legs[:, years] += self._afterwards[kind, :, parts].T * lasts[years]

        # A leg that crosses the renewal is one that ends there with no job to pay for, and one that begins there.
        renewed = np.flatnonzero((kind == REPLACED) | ((kind == REFURBISHED) & transformers.renewed))
        when = year[renewed]
        crossing = running[:, when, renewed][:, None] + legs[when + 1, :, renewed].T
        crossing[:, :, self.committed[when, renewed]] = np.inf
        own = np.where(times == when, np.inf, legs[:, :, renewed])
        legs[:, :, renewed] = np.where((times[:, None] <= when) & (times > when), crossing, own)

        tanks = np.flatnonzero(transformers.is_tank)
        what, when = kind[tanks], year[tanks]
        cost = self._of_tank[what, when, tanks] + (self._tank_rules[what, when, tanks] if rules else 0.0)
        legs[:, :, tanks] = np.inf
        legs[when + 1, years, tanks] = 0.0
        legs[0, np.where(what == KEPT, years, when), tanks] = cost
        return [legs[origin, origin:] for origin in range(years + 1)]

    def columns(self, kind: IntArray) -> IntArray:
        """For each part, the column of a plan that holds its jobs."""
        refurbished = self.transformers.is_tank & (kind == REFURBISHED)
        return np.where(refurbished, self.transformers.refurbishment, np.arange(len(kind)))


@dataclass(frozen=True, kw_only=True)
class WholeUnits(Problem):
    """Its plans have the columns of `Transformers`. It is searched as the `expansion`, whose parts have a `column`."""

    pieces: Legs
    expansion: Problem | None = None
    column: IntArray = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def searched(self) -> Problem:
        assert self.expansion
        return replace(self.expansion, limits=self.limits)

    def listed(self, plan: BoolArray) -> BoolArray:
        listed, (year, part) = np.zeros(self.committed.shape, dtype=bool), np.nonzero(plan)
        listed[year, self.column[part]] = True
        return listed

    def implied(self, plan: BoolArray) -> BoolArray:
        return self.pieces.transformers.implied(plan)

    def nudged(self, amounts: FloatArray) -> Problem:
        return replace(self, expansion=self.searched().nudged(amounts[:, self.column]))

    def fates(self, plan: BoolArray) -> tuple[IntArray, IntArray, BoolArray]:
        """For each part: what the plan makes of its transformer, in which year, and whether it does so only once."""
        replaced, refurbished = self.pieces.transformers.events(plan)
        kind = np.select([replaced.any(axis=0), refurbished.any(axis=0)], [REPLACED, REFURBISHED], KEPT)
        return kind, (replaced | refurbished).argmax(axis=0), replaced.sum(axis=0) + refurbished.sum(axis=0) <= 1

    def path_costs(self, plan: BoolArray, rules: bool = True) -> FloatArray:
        kind, year, once = self.fates(plan)
        column = self.pieces.columns(kind)
        parts = Problem(**{name: getattr(self, name) for name in Problem.__dataclass_fields__})
        parts = replace(parts, legs=self.pieces.under(kind, year, rules), cost=self.cost[column])
        return np.where(once, parts.path_costs(plan[:, column]), np.inf)

    def expected_cost(self, plan: BoolArray) -> float:
        return float(self.path_costs(plan, rules=False).sum()) - self.saved_in_outages(plan)


def allow_for_later_refurbishments(waitings: Sequence[Waiting], transformers: Transformers) -> None:
    """A refurbishment can be had after the programme too. Else its last years would fill with units that are too young.

    What one would then save is shared among the parts that it renews.
    """
    if not (refurbishing := transformers.refurbishing):
        return
    years, tank, waits = waitings[0].years, transformers.tank, np.arange(0.0, _LATEST, 2.0)
    worth = np.exp(-waitings[0].batch.discount * waits)[:, None]
    gains = np.tile(-refurbishing.cost.mean * worth, len(tank) + 1)  # as (wait, tank), and last for NONE
    for waiting in waitings:
        batch, own = waiting.batch, np.arange(len(waiting.batch.age))
        age, renewed = batch.age + years, transformers.renewed[batch.places]
        as_it_is = waiting.onward(years, age, own).sum(axis=0)
        if transformers.are_tanks(batch):
            gains[:, batch.places] += worth * (
                as_it_is - waiting.onward(years, refurbishing.age_after(age), own).sum(axis=0)
            )
            continue
        for place, wait in enumerate(waits):
            in_time = (wait <= np.minimum(waiting.interval, _LATEST)) & (years + wait < batch.retires)
            gain = np.where(in_time, as_it_is - waiting.running(age, wait, own)[0], -np.inf)
            gains[place, tank[batch.places[renewed]]] += gain[renewed]
    shared = transformers.renewed & (tank != NONE)
    each = gains.max(axis=0).clip(0) / np.bincount(tank[shared], minlength=len(tank) + 1).clip(1)
    for waiting in waitings:
        waiting.later_saving = (each[tank] * shared)[waiting.batch.places]


def _least_costs(legs: Sequence[FloatArray], job_saves: FloatArray) -> FloatArray:
    """Of each part's cheapest path, where a job in each year saves so much."""
    from_job = np.zeros(legs[0].shape)
    for origin in range(len(legs) - 1, 0, -1):
        from_job[origin - 1] = (legs[origin] + from_job[origin:]).min(axis=0) - job_saves[origin - 1]
    return (legs[0] + from_job).min(axis=0)


def _expanded(problem: WholeUnits) -> WholeUnits:
    """An option is dropped if even with no limits it costs more than doing only the committed jobs."""
    pieces, parts = problem.pieces, len(problem.pieces.transformers.tank)
    whole, is_tank = problem.unit[:parts], pieces.transformers.is_tank
    usual_kind, usual_year, _ = problem.fates(problem.committed)
    usual_cost = np.bincount(whole, problem.path_costs(problem.committed))
    if np.isinf(usual_cost).any():
        raise InputError(
            "committed: one transformer has two replacements or refurbishments, or a job on a part in the year "
            "in which one of those renews it. Remove one of the two."
        )
    open_to_choice = (pieces.transformers.tank != NONE) & (usual_kind == KEPT)
    kinds = (REPLACED, REFURBISHED) if pieces.transformers.refurbishing else (REPLACED,)
    tried = [(np.full(parts, kind), np.full(parts, year)) for kind in kinds for year in range(problem.years)]
    legs, columns, keys, leads, forced = [], [], [], [], []
    for place, (kind, year) in enumerate([(usual_kind, usual_year), *tried]):
        kind = np.where(open_to_choice, kind, usual_kind)
        of_option = pieces.under(kind, year)
        least = np.bincount(whole, _least_costs(of_option, problem.outage_saving * problem.worth))
        own = np.flatnonzero((least < usual_cost)[whole] & open_to_choice if place else np.ones(parts))
        legs.append([each[:, own] for each in of_option])
        columns.append(pieces.columns(kind)[own])
        keys.append(place * problem.units + whole[own])
        leads.append((is_tank & (kind != KEPT))[own])
        forced.append(
            problem.committed[:, columns[-1]] | (leads[-1] & (np.arange(problem.years)[:, None] == year[own]))
        )
        if sum(map(len, columns)) * (problem.years + 2) ** 2 / 2 > _MOST_LEGS:
            raise InputError("The programme has too many transformers for so many years. Shorten it, or plan fewer.")
    column, (options, unit) = np.concatenate(columns), np.unique(np.concatenate(keys), return_inverse=True)
    lead, leading = np.full(len(options), NONE), np.flatnonzero(np.concatenate(leads))
    lead[unit[leading]] = leading
    expansion = Problem(
        [np.hstack(of_origin) for of_origin in zip(*legs, strict=True)],
        problem.cost[column],
        unit,
        problem.outage_saving,
        problem.worth,
        np.hstack(forced) & (np.arange(len(column)) < parts),
        problem.limits,
        problem.scale,
        Options(options % problem.units, lead, np.hstack(forced)),
    )
    return replace(problem, expansion=expansion, column=column)


def whole_problem(
    waitings: Sequence[Waiting],
    unit: IntArray,
    committed: BoolArray,
    limits: FloatArray,
    outage_saving: float,
    transformers: Transformers,
) -> WholeUnits:
    years, refurbishing = len(committed), transformers.refurbishing
    cost = np.full(len(unit), refurbishing.cost.mean if refurbishing else 0.0, dtype=float)
    for waiting in waitings:
        cost[waiting.batch.places] = waiting.batch.planned
    worth = np.exp(-waitings[0].batch.discount * np.arange(years))
    scale, pieces = sum(waiting.steady_cost(years) for waiting in waitings), Legs(waitings, transformers, committed)
    return _expanded(WholeUnits((), cost, unit, outage_saving, worth, committed, limits, scale, pieces=pieces))
