"""What becomes of each transformer in the simulated futures. Its tank decides that, and its other parts follow."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.decisions.programme.transformers import KEPT, REFURBISHED, Transformers


@dataclass(frozen=True)
class Fate:
    """For some cells, each of which is one transformer in one future. Of two events in a year, the last counts."""

    what: IntArray  # (year, cell): KEPT, REFURBISHED, REPLACED or FAILED
    when: FloatArray  # (year, cell): how far into the year
    replaced_later: FloatArray  # when it is due for replacement, after the programme

    @classmethod
    def kept(cls, years: int, cells: int) -> Fate:
        return cls(np.full((years, cells), KEPT, dtype=np.int8), np.zeros((years, cells)), np.full(cells, np.inf))

    def note(self, year: int, cells: IntArray, what: int, when: FloatArray | float) -> None:
        self.what[year, cells], self.when[year, cells] = what, when

    def of_parts(self, cells: IntArray, refurbished: BoolArray) -> Fate:
        """For parts of the transformers in these cells. A refurbishment is no event for those that it leaves."""
        what = self.what[:, cells]
        what[(what == REFURBISHED) & ~refurbished] = KEPT
        return Fate(what, self.when[:, cells], self.replaced_later[cells])


class Fates:
    """Under one course. Most tanks do not fail, so only the futures in which one may are kept apart."""

    def __init__(self, transformers: Transformers, years: int, futures: int) -> None:
        self.transformers, self._futures = transformers, futures
        self._usual = Fate.kept(years, len(transformers.tank) + 1)  # by the tank's column; the last is for NONE
        self._apart: list[tuple[IntArray, IntArray, Fate]] = []

    def add(self, tanks: IntArray, future: IntArray | None, fate: Fate) -> None:
        if future is None:
            usual = self._usual
            usual.what[:, tanks], usual.when[:, tanks], usual.replaced_later[tanks] = vars(fate).values()
        else:
            self._apart.append((tanks, future, fate))

    @cached_property
    def _all(self) -> tuple[sparse.csr_array, Fate]:
        """Once all the tanks are there: each one's cell in each future, or 0 for the usual; and the cells."""
        fates, tanks = [self._usual, *(fate for *_, fate in self._apart)], len(self._usual.replaced_later)
        tank, future = (np.concatenate([[], *(own[place] for own in self._apart)]).astype(int) for place in (0, 1))
        cells = sparse.csr_array((tanks + np.arange(len(tank)), (tank, future)), (tanks, self._futures))
        return cells, Fate(
            *(np.concatenate(arrays, axis=-1) for arrays in zip(*(vars(f).values() for f in fates), strict=True))
        )

    def apart(self, parts: IntArray) -> IntArray:
        """As (future, part): the cell of its transformer, or 0 where that is as usual."""
        return self._all[0][self.transformers.tank[parts] % len(self._usual.replaced_later)].toarray().T

    def of(self, parts: IntArray, cells: IntArray | None = None) -> Fate:
        """Of these parts: as usual, or in the cells that `apart` gave."""
        usual = self.transformers.tank[parts] % len(self._usual.replaced_later)
        cells = usual if cells is None else np.where(cells > 0, cells, usual)
        return self._all[1].of_parts(cells, self.transformers.renewed[parts])
