"""Each unit's own law, from its covariates and its record, and classes of units that are alike in it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayestx.bands import FloatArray, IntArray, spread_evenly
from bayestx.classical.covariates import Design
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.vintages import Vintages, maker_column
from bayestx.laws.law import Law
from bayestx.laws.scaled import scaled
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.background import UNKNOWN
from bayestx.words import number

_MOST_CLASSES = 16
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_CELLS = 1000, 40, 10_000_000  # the last is draws times units
_WORTH_NAMING = np.log(1.15)
_MOST_EXPLAINED = 50_000


@dataclass(frozen=True)
class RiskClass:
    label: str
    members: IntArray  # among the units
    law: Law  # with their mean hazard under each draw


@dataclass(frozen=True)
class UnitRisks:
    design: Design
    rows: IntArray  # of the records, one for each unit
    count: FloatArray
    draws: IntArray  # of the posterior
    typical: Weibull
    log_risk: FloatArray  # (draw, unit): its hazard over the typical unit's
    reasons: dict[str, FloatArray]  # the mean part of that from each column, and from the unit's own record

    @classmethod
    def of(cls, fit: GroupFit, rows: IntArray) -> UnitRisks:
        assert fit.design
        design, most = fit.design, int(np.clip(_MOST_CELLS // max(len(rows), 1), _FEWEST_DRAWS, _MOST_DRAWS))
        draws, today = spread_evenly(len(fit.law), most), fit.design.today[rows]
        regression = fit.regression.take(draws)
        slopes = -regression.typical.shape * regression.coefficients
        log_risk = slopes @ today.T
        reasons = {
            part.header: today[:, part.places] @ slopes[:, part.places].mean(axis=0) for part in design.covariates
        }
        if design.unit is not None and regression.variance is not None:
            shape, rate = (values[:, design.unit[rows]] for values in regression.multipliers(design))
            log_risk += np.log(np.maximum(fit.rng("unit effects").gamma(shape, 1 / rate), 1e-12))
            reasons["its own record"] = np.log(np.mean(shape / rate, axis=0))
        return cls(design, rows, fit.lives.count[rows], draws, regression.typical, log_risk, reasons)

    def _levels(self, unit: int) -> list[str]:
        named = []
        for covariate in self.design.covariates:
            own = self.design.today[self.rows[unit], covariate.places]
            if covariate.of_levels is None:
                named.append(f"{covariate.header} {number(covariate.centre + covariate.spread * own.item(), 4)}")
            else:
                named.append(
                    f"{covariate.header} {covariate.levels[np.abs(covariate.of_levels - own).sum(axis=1).argmin()]}"
                )
        return named

    @cached_property
    def classes(self) -> list[RiskClass]:
        """Riskiest first: each combination of values if they are few, and else equal steps of the log risk."""
        mean = np.sum([np.zeros(len(self.rows)), *self.reasons.values()], axis=0)
        risks, which = np.unique(np.round(-mean, 10), return_inverse=True)
        by_values = len(risks) <= _MOST_CLASSES and self.design.unit is None
        if not by_values:
            steps = ((mean.max() - mean) / (np.ptp(mean) + 1e-9) * _MOST_CLASSES).astype(np.int64)
            which = np.unique(steps, return_inverse=True)[1]
        columns = [i for i, part in enumerate(self.design.covariates) if self.reasons[part.header].any()]
        classes = []
        for place in range(which.max(initial=-1) + 1):
            members = np.flatnonzero(which == place)
            risk = np.average(np.exp(self.log_risk[:, members]), axis=1, weights=self.count[members])[:, None]
            label = f"{number(risk.mean(), 2)} times the typical rate"
            if by_values and columns:
                label = ", ".join(self._levels(members[0])[i] for i in columns)
            classes.append(RiskClass(label, members, scaled(self.typical, risk)))
        return classes

    def why(self, ages: FloatArray, ranked: IntArray, of_vintages: NDArray[Any] | None = None) -> list[str | None]:
        """For the units in this order: what sets each one's rate apart, as multiples of the typical."""
        wear = (self.typical.shape.mean() - 1) * np.log(np.maximum(ages, 0.05 * ages.max()) + 1e-300)
        parts = np.column_stack([*self.reasons.values(), wear - np.log(np.average(np.exp(wear), weights=self.count))])
        others = [*list(self.reasons)[len(self.design.covariates) :], "age"]
        texts: list[str | None] = [None] * len(ranked)
        for place, unit in enumerate(ranked[:_MOST_EXPLAINED].tolist()):
            names, largest = [*self._levels(unit), *others], np.argsort(-np.abs(parts[unit]))[:3]
            named = [
                f"{names[i]} ×{number(np.exp(parts[unit, i]), 2)}"
                for i in largest
                if abs(parts[unit, i]) > _WORTH_NAMING
            ]
            if of_vintages is not None and of_vintages[place]:
                named.append(of_vintages[place])
            texts[place] = "; ".join(named) or "typical"
        return texts


def vintage_reasons(fit: GroupFit, vintages: Vintages) -> NDArray[Any]:
    """For each cohort, such as "installed in 2016, maker Alder ×6.1". Empty unless it is likely to stand apart."""
    cells, header = vintages.cells, maker_column(fit)
    typical = np.average(vintages.draws.of_cohorts, axis=1, weights=cells.failures.sum(axis=1) + 1e-9)
    apart = np.median(vintages.draws.of_cohorts - typical[:, None], axis=0)
    texts = np.full(len(apart), "", dtype=object)
    for cohort in np.flatnonzero(np.abs(apart) > _WORTH_NAMING):
        maker = ""
        if header and cells.maker[cohort] != UNKNOWN:
            maker = f", {header} {fit.group.background.traits[header].levels[cells.maker[cohort]]}"
        texts[cohort] = f"installed in {cells.year[cohort]}{maker} ×{number(np.exp(apart[cohort]), 2)}"
    return texts
