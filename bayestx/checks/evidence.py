"""The tests of a fit's records that several checks share, so that each can allow for what the others find."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray, IntArray
from bayestx.checks.records.upkeep import Upkeep
from bayestx.classical.condensed import Condensed
from bayestx.classical.explanations import (
    SUGGESTIVE,
    Adjusted,
    Bursts,
    Service,
    adjusted,
    blanks_follow_failure,
    bursts,
    expected_failures,
    p_value,
)
from bayestx.classical.likelihood import Terms
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.vintages import Vintages, dated_service, vintages_of, watched
from bayestx.models.averaging import rivals
from bayestx.models.averaging.best_fits import BestFit, best_fits
from bayestx.models.vintages.cells import DatedService
from bayestx.records.kinds.background import CALENDAR, UNKNOWN, Trait
from bayestx.units import PER_YEAR

FEWEST_FAILURES = 8  # for any of these tests

_MOST_ROWS = 20_000  # a larger fleet is tested on a sample of its units
_PERIODS = 10
_FEWEST_EXPECTED = 1.5  # failures in a level that is tested by itself


@dataclass(frozen=True)
class Factor:
    header: str
    levels: list[str]
    strata: IntArray  # for each row of the records
    fit: Adjusted
    p: float  # allowing for the number of columns tried


@dataclass(frozen=True)
class Calendar:
    years: FloatArray  # the edges of the periods
    failures: FloatArray  # in each
    expected: FloatArray  # from age alone, at the shape that remains once the calendar is allowed for
    fit: Adjusted
    p: float


class Evidence:
    def __init__(self, fit: GroupFit) -> None:
        self.fit, self.background = fit, fit.group.background

    @cached_property
    def unit(self) -> IntArray:
        """For each row of the records."""
        return pd.factorize(self.fit.history.unit)[0] if self.fit.history else np.arange(len(self.fit.lives.count))

    @cached_property
    def service(self) -> Service:
        """What the model was fitted to, on its own clock of age."""
        service = watched(self.fit)
        rows = np.flatnonzero((service.failures > 0) | (service.time > 0))
        if len(rows) > _MOST_ROWS:
            chosen = self.fit.rng("evidence").random(self.unit.max() + 1) < _MOST_ROWS / len(rows)
            rows = rows[chosen[self.unit[rows]]]
        return service.take(rows)

    @cached_property
    def dated(self) -> DatedService | None:
        return dated_service(self.fit)

    @cached_property
    def vintages(self) -> Vintages | None:
        return vintages_of(self.fit, self.dated, self.dispersion) if self.dated else None

    @property
    def dispersion(self) -> float:
        """By how much bursts multiply the variance of the failures."""
        return self.bursts.dispersion if self.bursts and self.bursts.matter else 1.0

    @cached_property
    def upkeep(self) -> Upkeep:
        return Upkeep.of(self.fit)

    @property
    def testable(self) -> bool:
        return self.fit.has_records and self.service.failures.sum() >= FEWEST_FAILURES

    @cached_property
    def age_alone(self) -> Adjusted:
        return adjusted(self.service)

    def rival_laws(self, thorough: bool = False) -> list[BestFit]:
        """The best fit of each law, the Weibull's first; none if there are too few failures to tell them apart."""
        lives = self.fit.typical_lives
        if (
            lives.failures < rivals.FEWEST_FAILURES
            or self.fit.settings.unit_effects
            or not self.fit.model.ages_of_failures
        ):
            return []
        repaired = self.fit.model.repairable and rivals.has_repairs(self.fit.group.records)
        return list(best_fits(Condensed.of(Terms.of(lives)), not repaired, thorough))

    @property
    def dated_by_year(self) -> bool:
        """Whether nearly all failures fall in one month of the year, as they do where only the year was known."""
        if self.background.logged_year is None or not self.testable:
            return False
        months = (self.background.logged_year[self.service.row[self.service.failed]] % 1 * 12).astype(np.int64)
        return bool(np.bincount(months).max() > 0.9 * len(months))

    @cached_property
    def bursts(self) -> Bursts | None:
        """A unit counts once a month, so that repeated orders for one defect are no storm."""
        if self.background.logged_year is None or not self.testable:
            return None
        rows = self.service.row[self.service.failed]
        years = self.background.logged_year[rows]
        once = ~pd.DataFrame({"unit": self.unit[rows], "month": np.floor(years * 12)}).duplicated().to_numpy()
        return bursts(years[once], self.fit.rng("bursts"))

    @cached_property
    def _by_period(self) -> tuple[Service, IntArray, FloatArray]:
        """The service cut at the edges of equal periods, each piece's period, and the edges."""
        assert self.background.logged_year is not None
        per_year = PER_YEAR[self.fit.settings.time_unit or "years"]
        return self.service.by_period(self.background.logged_year[self.service.row], per_year, _PERIODS)

    def _tested(self, header: str, trait: Trait, columns: int) -> Factor | None:
        service = self.service
        codes = trait.codes.astype(np.int64) - UNKNOWN  # those with no value are a level too
        failures, total = (np.bincount(codes[service.row], weights) for weights in (service.failures, service.count))
        all_or_none = ((failures == 0) | (failures == total)).all()
        if all_or_none and not self.fit.history and (failures < total).any():
            return None  # the column was filled in after the event
        if blanks_follow_failure(service, codes[service.row] == 0):
            return None  # or it was lost in the event
        expected = np.bincount(codes[service.row], expected_failures(service, self.age_alone), len(trait.levels) + 1)
        apart = np.flatnonzero(expected >= _FEWEST_EXPECTED)
        strata = np.full(len(expected), len(apart))
        strata[apart] = np.arange(len(apart))
        levels = [("no value", *trait.levels)[code] for code in apart]
        if expected[strata == len(apart)].sum() > 0:
            levels.append("the others")
        if len(levels) < 2:
            return None
        strata = np.minimum(strata, len(levels) - 1)[codes]
        fit = adjusted(service, strata[service.row])
        p = p_value(fit, self.age_alone, len(levels) - 1, self._scatter(fit, strata))
        return Factor(header, levels, strata, fit, min(p * columns, 1.0))

    def _scatter(self, fit: Adjusted, strata: IntArray) -> float:
        """How many times more the units' failures vary than they should. A few bad units make no bad maker."""
        if not (self.fit.history and self.fit.model.repairable):
            return 1.0
        service = self.service
        expected = expected_failures(service, fit, strata[service.row])
        return max(
            float((np.bincount(self.unit[service.row], service.failures - expected) ** 2).sum() / expected.sum()), 1.0
        )

    @cached_property
    def factor(self) -> Factor | None:
        """The unused column that best explains the failures, unless the calendar explains them better."""
        used = self.background.named(self.fit.settings.covariates)
        traits = {header: trait for header, trait in self.background.traits.items() if header not in used}
        if not (traits and self.testable):
            return None
        factors = [factor for header, trait in traits.items() if (factor := self._tested(header, trait, len(traits)))]
        best = min(factors, key=lambda factor: (factor.p, -factor.fit.loglik), default=None)
        if best is None or best.p > SUGGESTIVE:
            return None
        if self.background.logged_year is not None:
            pieces, period, _ = self._by_period
            calendar, both = (adjusted(pieces, strata, period / _PERIODS) for strata in (None, best.strata[pieces.row]))
            p = p_value(both, calendar, len(best.levels) - 1)
            if p > SUGGESTIVE and p_value(both, best.fit, 1) < p:
                return None
        return best

    @cached_property
    def strata(self) -> IntArray:
        """For each row of the records, by the factor if there is one."""
        return self.factor.strata if self.factor else np.zeros(len(self.unit), dtype=np.int64)

    @cached_property
    def calendar(self) -> Calendar | None:
        """A steady trend or uneven periods, whichever is the clearer, beyond what age and the factor explain."""
        if self.bursts is None or CALENDAR in map(str.lower, self.fit.settings.covariates):
            return None
        (pieces, period, edges), plain = self._by_period, self.factor.fit if self.factor else self.age_alone
        strata, dispersion = self.strata[pieces.row], self.bursts.dispersion
        fit = adjusted(pieces, strata, period / (_PERIODS - 1) - 1)  # so that its levels are the latest period's
        p = p_value(fit, plain, 1, dispersion)
        if not self.factor:
            uneven = adjusted(pieces, period)
            if (p_uneven := 3 * p_value(uneven, plain, _PERIODS - 1, dispersion)) < p:  # it has the smaller claim
                fit, p = replace(uneven, levels=uneven.levels[-3:].mean(keepdims=True)), p_uneven
        failures = np.bincount(period, pieces.failures, _PERIODS)
        expected = np.bincount(period, expected_failures(pieces, fit, strata) + 1e-300, _PERIODS)
        return Calendar(edges, failures, expected * failures.sum() / expected.sum(), fit, p)
