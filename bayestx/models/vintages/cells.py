"""The failures and the time at risk of each cohort of parts in each period of the calendar."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.classical.explanations import Service
from bayestx.classical.likelihood import Terms
from bayestx.laws.law import Law, Rows
from bayestx.records.kinds.background import UNKNOWN
from bayestx.records.kinds.lifetimes import Lifetimes

NEW = -1  # the place of the cohort that stands for parts bought now. It has no records.

_AGES = 240
_PERIODS = np.array([1, 1, 1, 2, 2, 3, 3, 4, 5, 8, 12])  # in years, going back from today; a last one has the rest
_ROUNDING = 0.01  # years by which a date may have slipped on its way through an age


@dataclass(frozen=True)
class DatedService(Rows):
    """Stretches of service, with their place in the calendar."""

    service: Service
    ends: FloatArray  # the year of each stretch's exit, with its fraction
    installed: FloatArray  # the same for when its part was new
    maker: IntArray
    per_year: float  # units of time

    @property
    def begins(self) -> FloatArray:
        return self.ends - (self.service.exit - self.service.entry) / self.per_year

    @property
    def terms(self) -> Terms:
        """Of the likelihood of age alone. Ages are kept to five digits, which makes a huge fleet quick."""
        service = self.service.take(self.service.count > 0)
        return Terms.of(Lifetimes.of(service.exit, service.failed, service.entry, service.count), digits=5)

    def age_in(self, year: float) -> FloatArray:
        """At that date, or at the nearer end of the stretch."""
        service = self.service
        return np.clip(service.exit + (year - self.ends) * self.per_year, service.entry, service.exit)


@dataclass(frozen=True)
class Cells:
    """A cohort is the parts of one maker that were installed in one year."""

    year: IntArray  # of each cohort
    maker: IntArray
    cohort: IntArray  # of each stretch of service
    edges: FloatArray  # of the periods
    failures: FloatArray  # (cohort, period)
    ages: FloatArray  # the edges of narrow classes of age
    at_risk: FloatArray  # (cohort, period, class of age): how many parts passed through, or what share of one
    per_year: float  # units of age

    @classmethod
    def of(cls, dated: DatedService) -> Cells:
        today = dated.ends.max()
        service, years = dated.service, np.floor(dated.installed + _ROUNDING).astype(np.int64)
        makers = dated.maker.max() - UNKNOWN + 1
        keys, cohort = np.unique(years * makers + dated.maker - UNKNOWN, return_inverse=True)
        year = np.append(keys // makers, max(int(today - _ROUNDING), years.max()))
        maker = np.append(keys % makers + UNKNOWN, UNKNOWN)

        begin, inner = dated.begins.min(), today - _PERIODS.cumsum()[::-1]
        edges = np.concatenate([[begin], inner[inner > begin + 0.5], [today]])
        failures = np.zeros((len(year), len(edges) - 1))
        np.add.at(failures, (cohort, np.searchsorted(edges[1:-1], dated.ends)), service.failures)

        ages = service.exit.max() * np.linspace(0, 1, _AGES) ** 2
        weight = service.count * service.risk
        reached = [_reached(dated.age_in(edge), ages, cohort, weight, len(year)) for edge in edges]
        at_risk = np.diff(reached, axis=0).swapaxes(0, 1)
        at_risk[at_risk < 1e-11 * weight.sum()] = 0.0  # what rounding leaves of a difference
        return cls(year, maker, cohort, edges, failures, ages, at_risk, dated.per_year)

    def shares(self, law: Law) -> FloatArray:
        """As (draw, cohort, period): the share of the failures that each cell would have if only age counted."""
        gained = np.diff(law.cumulative_hazard(self.ages)).clip(1e-250, 1e250)
        expected = np.moveaxis(self.at_risk @ gained.T, 2, 0)
        return expected / expected.sum(axis=(1, 2), keepdims=True)


def _reached(age: FloatArray, ages: FloatArray, cohort: IntArray, weight: FloatArray, cohorts: int) -> FloatArray:
    """As (cohort, class of age): the parts of this `age` that have passed through the class, whole or in part."""
    classes = len(ages) - 1
    within = np.minimum((np.sqrt(age / ages[-1]) * classes).astype(np.int64), classes - 1)
    done = (age - ages[within]) / np.diff(ages)[within]
    inside, partly = (
        np.bincount(cohort * classes + within, values, cohorts * classes).reshape(cohorts, classes)
        for values in (weight, weight * done)
    )
    return inside.sum(axis=1, keepdims=True) - inside.cumsum(axis=1) + partly
