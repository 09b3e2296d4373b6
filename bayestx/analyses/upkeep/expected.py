"""The failures that each part in service can expect: those of the forecast, or of the programme if there is one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel

from bayestx.analyses.interval.in_service import InService
from bayestx.bands import FloatArray, IntArray, spread_evenly
from bayestx.records.unit_names import unit_keys
from bayestx.results.programmes import Programme
from bayestx.units import per_year

_MOST_DRAWS, _FEWEST_DRAWS, _CELLS = 4000, 100, 2_000_000


@dataclass(frozen=True)
class Expected:
    in_service: InService
    programme: Programme | None = None
    job: str = ""  # the name that the programme has for this group

    @property
    def keys(self) -> pd.Index:
        return unit_keys(self.in_service.fleet.unit.astype(str).astype(object))

    def _of_units(self, names: list[str], values: list[float], default: float) -> FloatArray:
        """For each part, the least of the values that its unit has."""
        known = pd.Series(values, unit_keys(np.array(names, dtype=object)), dtype=float).groupby(level=0).min()
        return known.reindex(self.keys).fillna(default).to_numpy()

    def _condition(self) -> FloatArray:
        """The factor on each tank's risk."""
        units = self.programme.units if self.programme else []
        factors = {
            unit.unit: factor
            for unit in units
            if unit.condition and (factor := unit.condition.risk_factor) and unit.tank == self.job
        }
        return self._of_units(list(factors), list(factors.values()), 1.0)

    def _renewed(self) -> FloatArray:
        """In how many years the programme first renews each part."""
        jobs = [
            job
            for job in (self.programme.jobs if self.programme else ())
            if self.job in (job.group, *(job.renews or ()))
        ]
        return self._of_units([job.unit for job in jobs], [job.year - 1.0 for job in jobs], np.inf)

    def failures(self, years: float, with_work: bool = True) -> Iterator[tuple[IntArray, FloatArray]]:
        """Within so many years, for one lot of the parts after another: their places, and as (draw, part)."""
        law, fleet = self.in_service.exposed
        year, risks = per_year(self.in_service.fit.settings.time_unit, "This"), fleet.risks
        draws = spread_evenly(len(law), int(np.clip(20 * _CELLS // len(fleet.age), _FEWEST_DRAWS, _MOST_DRAWS)))
        law, replaced = law.repeating.take(draws), 1.0 if fleet.after is None else fleet.after.replaced[draws]
        condition, renewed = self._condition(), self._renewed() if with_work else np.full(len(fleet.age), np.inf)
        until = np.minimum(renewed, years) * year
        drift = 1.0
        if risks:
            ahead = np.minimum(np.linspace(0, years, 20, endpoint=False), risks.drift.shape[1] - 1).astype(int)
            drift = risks.drift[draws][:, ahead].mean(axis=1, keepdims=True)
        for parts in np.array_split(np.arange(len(fleet.age)), 1 + len(fleet.age) * len(draws) // _CELLS):
            serving, new = (
                (own[draws][:, risks.kind[parts]] for own in (risks.serving, risks.renewed)) if risks else (1, 1)
            )
            age, run = fleet.age[parts], until[parts]
            hazard = (
                (law.cumulative_hazard(age + run) - law.cumulative_hazard(age)) * serving * condition[parts] * drift
            )
            hazard = np.nan_to_num(hazard, nan=1e6).clip(0, 1e6)
            own = hazard * exprel(-replaced * hazard)
            # A part that a failure has replaced serves, on average, for half of that run.
            of_new = replaced * own * law.cumulative_hazard(run / 2) + law.cumulative_hazard(years * year - run)
            yield parts, own + of_new * new * drift

    def relative_risks(self) -> FloatArray:
        """Of each part in the next year with no work, over the mean."""
        risks = np.concatenate([drawn.mean(axis=0) for _, drawn in self.failures(1.0, with_work=False)]) + 1e-300
        return risks / np.average(risks, weights=self.in_service.fleet.count)
