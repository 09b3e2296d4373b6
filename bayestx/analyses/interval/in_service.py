"""A fit's parts in service: their ages and risks, what a failure does to them, and which are overdue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from bayestx.analyses.interval.unit_risks import UnitRisks
from bayestx.bands import FloatArray, IntArray, mean_band
from bayestx.checks.evidence import Evidence
from bayestx.decisions.costs import FEWEST_DRAWS, Cost, multiples
from bayestx.decisions.forecast.fleet import Exposed, Fleet, Risks
from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.vintages import Vintages
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import AfterFailure
from bayestx.records.kinds.histories import END, FAILURE, PM
from bayestx.results.decisions import PARTIAL, CatchUp, Decision


def replaced_share(fit: GroupFit, draws: int) -> FloatArray:
    """A column of draws under Jeffreys's prior. Where the records show only one outcome, that is the practice.

    Lifetimes end at their failure. A history with no failures yet is taken to be repaired.
    """
    if not (fit.model.repairable and fit.history):
        return np.ones((draws, 1))
    replaced, repaired = fit.history.after_failures()
    if not (replaced and repaired):
        return np.full((draws, 1), float(fit.history.failures > 0 and not repaired))
    if draws == 1:
        return column(replaced / (replaced + repaired))
    quantiles = (fit.rng("replaced share").permutation(draws) + 0.5) / draws
    return column(betaincinv(replaced + 0.5, repaired + 0.5, quantiles))


def after_failure(fit: GroupFit, parameters: Mapping[str, ArrayLike]) -> AfterFailure:
    """For these draws, or for a classical fit's values. A repair whose effect the history cannot show has none."""
    draws = np.size(next(iter(parameters.values())))
    known = fit.given or (fit.history is not None and fit.history.followed(FAILURE))
    effect = column(parameters.get("repair_effect", 0.0) if known else 0.0) + np.zeros((draws, 1))
    return AfterFailure(effect, replaced_share(fit, draws), fit.age_model.rule == "kijima2")


def dated_risks(vintages: Vintages, rows: IntArray, rng: np.random.Generator) -> Risks:
    """Of the parts in these rows of the records."""
    cells = vintages.cells
    return Risks(cells.cohort[rows], vintages.risk, vintages.renewed_risk, vintages.drift(rng), cells.per_year)


@dataclass(frozen=True)
class InService:
    """Works out once what the plan, the forecast and the programme of a fit all need."""

    fit: GroupFit
    ages: FloatArray | None = None  # of the parts, in place of those in the records

    def aged(self, ages: FloatArray | None) -> InService:
        return self if ages is None else InService(self.fit, ages)

    @cached_property
    def rows(self) -> IntArray:
        """Of the records, the last row of each unit that is still in service."""
        if not (history := self.fit.history):
            return np.flatnonzero(self.fit.lives.in_service)
        last = history.event == END
        return np.flatnonzero(last if self.fit.model.repairable else last & (history.earlier(history.failed) == 0))

    @cached_property
    def fleet(self) -> Fleet:
        fit, ages = self.fit, self.ages
        if ages is not None:
            fleet = Fleet(np.arange(1, len(ages) + 1), ages, np.ones(len(ages)), ages)
        elif not fit.has_records:
            raise InputError("There are no records, so no units are in service. Give their ages, as in ages=[5, 20].")
        elif fit.history:
            since_new = fit.history.end[self.rows]
            ages = fit.lives.lower[self.rows] if fit.model.repairable else since_new
            fleet = Fleet(fit.history.unit[self.rows], ages, np.ones(len(ages)), since_new)
        else:
            ages = fit.lives.lower[self.rows]
            fleet = Fleet(fit.lives.unit[self.rows], ages, fit.lives.count[self.rows], ages)
        after = after_failure(fit, fit.posterior.chains)
        return fleet if (after.replaced == 1).all() else replace(fleet, after=after)

    @cached_property
    def since_job(self) -> FloatArray | None:
        """The time since each part's last preventive work, if that work does not make it new."""
        history = self.fit.history
        if not (history and self.fit.age_model.preventive_effect and (history.event == PM).any()):
            return None
        return (history.end - history.last_action())[self.rows]

    @cached_property
    def risks(self) -> UnitRisks:
        """For a fit with covariates. With no unit in service, they are those of all the units in the records."""
        return UnitRisks.of(self.fit, self.rows if len(self.rows) else np.arange(len(self.fit.lives.count)))

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.fit)

    @property
    def vintages(self) -> Vintages | None:
        """Ages that were given have no dates."""
        return self.evidence.vintages if self.ages is None else None

    @cached_property
    def exposed(self) -> Exposed:
        """The parts with their own risks, from their covariates and vintages, and the law that those multiply."""
        fit, fleet, vintages = self.fit, self.fleet, self.vintages
        if self.ages is not None or not len(fleet.age):
            return fit.law, fleet
        if fit.design:
            law: Law = self.risks.typical
            draws, own = self.risks.draws, np.exp(self.risks.log_risk)
            risks = Risks(np.arange(len(fleet.age)), own, own, np.ones((len(draws), 1)))
            if vintages:
                dated = dated_risks(vintages, self.rows, fit.rng("drift"))
                serving, renewed, drift = (table[: len(draws)] for table in (dated.serving, dated.renewed, dated.drift))
                serving, renewed = own * serving[:, dated.kind], own * renewed[:, dated.kind]
                risks = Risks(risks.kind, serving, renewed, drift, dated.per_year)
        elif vintages:
            law, draws, risks = vintages.law, vintages.picked, dated_risks(vintages, self.rows, fit.rng("drift"))
        else:
            return fit.law, fleet
        return law, replace(fleet, after=fleet.after and fleet.after.take(draws), risks=risks)

    def competes_with(self, other: InService) -> bool:
        """Of two modes of the same units: whether they have the same parts in service, at the same ages."""
        ours, theirs = self.fleet, other.fleet
        return np.array_equal(ours.unit, theirs.unit) and np.allclose(ours.age, theirs.age)

    def overdue(self, decision: Decision) -> float:
        """How many parts are past the interval, or past that of their class."""
        if not (self.fit.has_records and len(self.rows)):
            return 0.0
        intervals = np.full(len(self.rows), decision.interval or np.inf)
        if decision.classes:
            for kind, advice in zip(self.risks.classes, decision.classes, strict=True):
                intervals[kind.members] = advice.interval or np.inf
        elapsed = self.since_job if decision.job == PARTIAL and self.since_job is not None else self.fleet.since_new
        return float(self.fleet.count @ (elapsed > intervals))


def catch_up(jobs: float, cost: Cost, level: float) -> CatchUp | None:
    """What it costs to do the work that is already overdue, which no long-run figure holds."""
    total = jobs * cost.mean * multiples("planned", cost.spread, FEWEST_DRAWS)
    return CatchUp(jobs=int(jobs), cost=mean_band(total, level)) if jobs else None
