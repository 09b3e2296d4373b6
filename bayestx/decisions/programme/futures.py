"""What happens when a list of jobs is followed, in futures that each have a draw of the law and luck of their own.

All the courses meet the same luck, so that their differences are not chance alone.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.programme import transformers as whole
from bayestx.decisions.programme.fates import Fate, Fates
from bayestx.decisions.programme.waiting import Waiting
from bayestx.decisions.programme.walk import REFURBISHING, Hazards, JobList, Walk

_MOST_CELLS = 1_000_000


class _TankWalk(Walk):
    """It also does the refurbishments, and notes what becomes of each transformer."""

    def __init__(
        self, waiting: Waiting, hazards: Hazards, part: IntArray, future: IntArray | None, fates: Fates, doubt: bool
    ) -> None:
        """With `doubt`, a refurbishment removes more age in some futures than in others."""
        super().__init__(waiting, hazards, part, future)
        self._transformers, self.fate = fates.transformers, Fate.kept(waiting.years, len(part))
        order = np.random.default_rng(0).permutation(len(hazards.replaced))
        self._quantile = (order[future] + 0.5) / len(order) if doubt else np.full(len(part), 0.5)

    def _renew(self, year: int, cells: IntArray, cost: FloatArray, time: FloatArray | float) -> None:
        super()._renew(year, cells, cost, time)
        self.fate.note(year, cells, whole.REPLACED, np.subtract(time, year))

    def _fail(self, year: int, cells: IntArray, time: FloatArray) -> None:
        super()._fail(year, cells, time)
        self.fate.note(year, cells, whole.FAILED, time)

    def _start_year(self, year: int, course: JobList) -> None:
        if course is not None and (refurbishing := self._transformers.refurbishing):
            column = self._transformers.refurbishment[self.batch.places[self.part]]
            due = np.flatnonzero((course[year, column] > 0) & (column != whole.NONE) & ~self.after_failure)
            self._tally(REFURBISHING, year, due, course[year, column[due]])
            self.age[due] = refurbishing.age_after(self.age[due], self._quantile[due])
            self.fate.note(year, due, whole.REFURBISHED, 0.0)
        super()._start_year(year, course)

    def _replaced_later(self, cells: IntArray) -> FloatArray | float:
        old = cells[~self.renewed[cells]]
        self.fate.replaced_later[old] = self.waiting.next_job(self.age[old], self.part[old])
        return np.inf  # its own cost holds that job


class _PartWalk(Walk):
    """Of parts that are new whenever their transformer is, or a refurbishment renews them."""

    def __init__(self, waiting: Waiting, hazards: Hazards, part: IntArray, future: IntArray | None, fate: Fate) -> None:
        super().__init__(waiting, hazards, part, future)
        self._fate = fate

    def _at_pause(self, year: int, cells: IntArray) -> None:
        self.age[cells], self.renewed[cells] = 0.0, True
        self.after_failure[cells] = self._fate.what[year, cells] == whole.FAILED

    def _start_year(self, year: int, course: JobList) -> None:
        self._at_pause(year, np.flatnonzero((self._fate.what[year] != whole.KEPT) & (self._fate.when[year] == 0)))
        super()._start_year(year, course)

    def _pauses(self, year: int, served: FloatArray) -> FloatArray:
        when = self._fate.when[year]
        return np.where((self._fate.what[year] != whole.KEPT) & (when > 0), (served - when).clip(0), 0.0)

    def _replaced_later(self, cells: IntArray) -> FloatArray | float:
        return self._fate.replaced_later[cells]


class _Course:
    """One batch under one course. Without `fates`, its parts are on their own."""

    def __init__(self, waiting: Waiting, hazards: Hazards, jobs: JobList, fates: Fates | None) -> None:
        self.waiting, self.batch, self.hazards, self.jobs = waiting, waiting.batch, hazards, jobs
        of_tanks = bool(fates and fates.transformers.are_tanks(waiting.batch))
        self.decides, self.follows = fates if of_tanks else None, None if of_tanks else fates

    def usual(self, part: IntArray, future: IntArray | None = None) -> FloatArray:
        """The tallies if no failure renews anything."""
        cells = self.waiting, self.hazards, part, future
        if self.follows:
            return _PartWalk(*cells, self.follows.of(self.batch.places[part])).follow(self.jobs)
        if not self.decides:
            return Walk(*cells).follow(self.jobs)
        walk = _TankWalk(*cells, self.decides, doubt=False)
        walk.follow(self.jobs)
        if future is None:
            self.decides.add(self.batch.places[part], None, walk.fate)
        return walk.tallies

    def _most_hazard(self, parts: IntArray) -> FloatArray:
        """As (future, part): no less than the hazard of replacement that a part meets if no failure intervenes."""
        batch, hazards, years = self.batch, self.hazards, self.waiting.years
        if self.jobs is None:
            first, cycle = (batch.current - batch.age[parts]).clip(0, years), min(batch.current, years)
            jobs = np.ceil((years - first) / cycle)
        else:
            listed = self.jobs[:, batch.places[parts]] > 0
            first, cycle, jobs = np.where(listed.any(axis=0), listed.argmax(axis=0), years), years, listed.sum(axis=0)
        if self.follows:
            jobs = jobs + 2 * (self.follows.of(batch.places[parts]).what != whole.KEPT).sum(axis=0)
        start, end = (hazards.at(hazards.replaced, slice(None), batch.age[parts] + run) for run in (0.0, first))
        new = hazards.at(hazards.renewed.replaced, slice(None), np.full(1, cycle))
        risk = batch.risk[parts] * hazards.drift.max(axis=1, keepdims=True)
        return np.where(start < 1e12, end - start + jobs * new, np.inf) * risk

    def beyond_usual(self, parts: IntArray, luck: FloatArray, rng: np.random.Generator) -> FloatArray:
        """What the cells add in which a failure may renew the part, or its transformer does not fare as usual."""
        apart, places = luck < self._most_hazard(parts), self.batch.places[parts]
        if self.follows:
            of_transformers = self.follows.apart(places)
            apart |= of_transformers > 0
        if self.decides and self.jobs is not None and (refurbishing := self.decides.transformers.refurbishing):
            apart |= self.decides.transformers.events(self.jobs > 0)[1][:, places].any(axis=0) & any(
                refurbishing.removed
            )
        future, place = np.nonzero(apart)
        cells = self.waiting, self.hazards, parts[place], future
        if self.follows:
            walk: Walk = _PartWalk(*cells, self.follows.of(places[place], of_transformers[future, place]))
        elif self.decides:
            walk = _TankWalk(*cells, self.decides, doubt=True)
            self.decides.add(places[place], future, walk.fate)
        else:
            walk = Walk(*cells)
        return walk.follow(self.jobs, luck[future, place], rng) - self.usual(parts[place], future)


def tallies_of(
    waiting: Waiting,
    courses: Sequence[JobList],
    futures: int,
    rng: np.random.Generator,
    fates: Sequence[Fates] | None = None,
) -> FloatArray:
    """As (course, tally, year, future). Most parts are never replaced, so only the others are followed one by one.

    `fates` has an entry for each course. The tanks fill them in, and so must come first.
    """
    hazards, everyone = Hazards(waiting.batch, waiting.years, futures), np.arange(len(waiting.batch.age))
    followed = [_Course(waiting, hazards, jobs, fates[place] if fates else None) for place, jobs in enumerate(courses)]
    tallies = np.array([course.usual(everyone) for course in followed])
    if not (waiting.batch.replaces or fates):
        return tallies
    for parts in np.array_split(everyone, 1 + len(everyone) * futures // _MOST_CELLS):
        luck, seed = rng.exponential(size=(futures, len(parts))), rng.integers(2**63)
        for course, of_course in zip(followed, tallies, strict=True):
            of_course += course.beyond_usual(parts, luck, np.random.default_rng(seed))
    return tallies
