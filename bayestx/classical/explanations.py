"""Does something other than age explain the failures? Likelihood-ratio tests against a Weibull of age alone.

Each kind of unit, period or unit multiplies the hazard, so every comparison is between parts of the same age.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, xlogy

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.classical.likelihood import frailty_loglik, relative_log
from bayestx.classical.optimizer import covariance, maximize
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Rows
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.lifetimes import Lifetimes

CLEAR, SUGGESTIVE = 0.003, 0.03  # p-values. With some six tests a fit, sound records seldom trip the first.

_SHUFFLES = 999
_LARGE_DISPERSION = 1.25
_FAR_MORE = 2.0


@dataclass(frozen=True)
class Service(Rows):
    """Stretches of service, each from one age to another."""

    row: IntArray  # of the records
    entry: FloatArray
    exit: FloatArray
    count: FloatArray
    failed: BoolArray  # at the exit
    risk: FloatArray  # the known multiple of the hazard

    @classmethod
    def of(cls, rows: IntArray, lives: Lifetimes) -> Service:
        own = lives.take(rows)
        return cls(rows, own.entry, own.typical, own.count, own.failed, np.ones(len(rows)))

    @cached_property
    def failures(self) -> FloatArray:
        return self.count * self.failed

    @property
    def time(self) -> FloatArray:
        return self.count * (self.exit - self.entry)

    @cached_property
    def log_ages(self) -> FloatArray:
        """Of the entries and the exits, as two rows, in shares of the oldest age."""
        return relative_log([self.entry, self.exit], self.exit.max(), digits=14).clip(min=-1e6)

    def by_period(self, ends: FloatArray, per_year: float, periods: int) -> tuple[Service, IntArray, FloatArray]:
        """Cut into equal periods of the calendar, from the year of each exit: the pieces, their periods, the edges."""
        edges = np.linspace((ends - (self.exit - self.entry) / per_year).min(), ends.max(), periods + 1)
        pieces, period = self.cut(self.exit[:, None] + (edges[1:-1] - ends[:, None]) * per_year)
        return pieces, period, edges

    def cut(self, ages: FloatArray) -> tuple[Service, IntArray]:
        """Into pieces at these rising ages, given for each stretch; with the number of the cuts before each piece."""
        edges = np.column_stack([self.entry, np.clip(ages, self.entry[:, None], self.exit[:, None]), self.exit])
        fails_in = (ages < self.exit[:, None]).sum(axis=1)
        failed = self.failed[:, None] & (np.arange(edges.shape[1] - 1) == fails_in[:, None])
        stretch, piece = np.nonzero((np.diff(edges) > 0) | failed)
        pieces = replace(self.take(stretch), entry=edges[stretch, piece], exit=edges[stretch, piece + 1])
        return replace(pieces, failed=failed[stretch, piece]), piece


@dataclass(frozen=True)
class Adjusted:
    """A Weibull with one shape, a level for each stratum, and perhaps a trend."""

    loglik: float
    shape: float
    shape_error: float  # of its logarithm
    slope: float  # of the log hazard against the trend's variable
    levels: FloatArray  # each stratum's cumulative hazard at the reference age, where that variable is 0
    reference: float

    def wears_out(self, beyond: float = 1.0) -> bool:
        """Whether the shape exceeds this value with 95% confidence."""
        return bool(np.log(self.shape / beyond) > 1.645 * self.shape_error)

    def weibull(self, stratum: int, more: float = 1.0) -> Weibull:
        log_level = np.log(max(self.levels[stratum] * more, 1e-12))
        return Weibull.of(self.shape, self.reference * np.exp(np.clip(-log_level / self.shape, -200, 200)))


def _power_terms(service: Service, shape: float) -> tuple[float, FloatArray]:
    """The failures' log hazards and each stretch's expected failures, if the scale were the oldest age."""
    at_entry, at_exit = np.exp(shape * service.log_ages)
    log_hazards = service.failures @ (np.log(shape / service.exit.max()) + (shape - 1) * service.log_ages[1])
    return float(log_hazards), service.count * service.risk * (at_exit - at_entry)


def _maximum(loglik: Callable[[FloatArray], float], start: list[float]) -> tuple[FloatArray, float]:
    """The best point, and the standard error of its log shape.

    A point holds the log shape, then perhaps a slope or a log level, then perhaps log(1 + variance).
    """

    def of_rows(points: FloatArray) -> FloatArray:
        return np.array([loglik(point) for point in points])

    size = len(start)
    best = maximize(of_rows, start, [-4, -12, 0][:size], [4, 12, 12][:size], tolerance=1e-4).point
    try:
        return best, float(np.sqrt(covariance(of_rows, best)[0, 0]))
    except NoEstimateError:
        return best, np.inf


def adjusted(service: Service, strata: IntArray | None = None, trend: FloatArray | None = None) -> Adjusted:
    """The strata's levels have a closed form, so only the shape and the slope are searched."""
    strata = np.zeros(len(service.row), dtype=np.int64) if strata is None else strata
    failures = np.bincount(strata, service.failures)

    def at(point: FloatArray) -> tuple[float, FloatArray]:
        hazards, expected = _power_terms(service, np.exp(point[0]))
        if trend is not None:
            hazards, expected = hazards + point[1] * (service.failures @ trend), expected * np.exp(point[1] * trend)
        levels = failures / np.maximum(np.bincount(strata, expected), 1e-300)
        return hazards + float(xlogy(failures, levels).sum()), levels

    best, error = _maximum(lambda point: at(point)[0], [0.3] if trend is None else [0.3, 0.0])
    loglik, levels = at(best)
    slope = 0.0 if trend is None else float(best[1])
    return Adjusted(loglik, float(np.exp(best[0])), error, slope, levels, float(service.exit.max()))


def p_value(fuller: Adjusted, plainer: Adjusted, parameters: int, dispersion: float = 1.0) -> float:
    """`dispersion` is how many times more the counts vary than independent failures would."""
    return float(chdtrc(parameters, max(2 * (fuller.loglik - plainer.loglik), 0.0) / dispersion))


def expected_failures(service: Service, fit: Adjusted, strata: IntArray | None = None) -> FloatArray:
    """In each stretch, under a fit with no trend."""
    return _power_terms(service, fit.shape)[1] * fit.levels[0 if strata is None else strata]


def blanks_follow_failure(service: Service, blank: BoolArray, either_way: bool = False) -> bool:
    """Whether the stretches with no value fail far more often at the same age, as when a failure loses the value.

    With `either_way` they may also fail far less often, as when the value is looked up only after a failure.
    """
    if min(service.time @ blank, service.time @ ~blank, service.failures.sum()) <= 0:
        return False
    apart = adjusted(service, blank.astype(np.int64))
    named, empty = apart.levels
    differs = empty > _FAR_MORE * named or (either_way and named > _FAR_MORE * empty)
    return bool(differs and p_value(apart, adjusted(service), 1) < SUGGESTIVE)


@dataclass(frozen=True)
class Cycle:
    length: float
    p: float  # allowing for the number of lengths tried


def age_cycle(service: Service, fit: Adjusted) -> Cycle:
    """The strongest rhythm of the failures against age: a periodogram of those seen less those expected.

    From 3 to 20 cycles fit into the oldest age.
    """
    edges = np.linspace(0, fit.reference, 201)
    weight, middles = service.count * service.risk, edges[1:] - edges[1] / 2
    at_risk = [weight[(service.entry < age) & (age <= service.exit)].sum() for age in middles]
    expected = at_risk * np.diff((edges / fit.reference) ** fit.shape)
    seen = np.histogram(service.exit, edges, weights=service.failures)[0]
    excess = seen - expected * seen.sum() / max(expected.sum(), 1e-300)
    cycles = np.arange(3, 20, 0.05)
    power = np.abs(np.exp(2j * np.pi * np.outer(cycles, edges[1:] / fit.reference)) @ excess) ** 2 / seen.sum()
    tries = np.ptp(cycles) * np.sqrt(power.max())  # Baluev's (2008) bound for the highest peak
    return Cycle(fit.reference / float(cycles[power.argmax()]), min(float((1 + tries) * np.exp(-power.max())), 1.0))


@dataclass(frozen=True)
class Frailty:
    """Each unit's rate is multiplied by a gamma variable of mean 1."""

    variance: float
    p: float
    fit: Adjusted


def frailty(service: Service, unit: IntArray, strata: IntArray) -> Frailty:
    alike = adjusted(service, strata)
    failures = np.bincount(unit, service.failures)
    log_levels = float(xlogy(service.failures, alike.levels[strata]).sum())

    def loglik(point: FloatArray) -> float:
        hazards, expected = _power_terms(service, np.exp(point[0]))
        of_units = np.exp(point[1]) * np.bincount(unit, expected * alike.levels[strata])
        marginal = frailty_loglik(np.expm1(point[None, 2:]), failures, of_units[None]).item()
        # `adjusted` leaves out −Σ expected, which at its maximum is −Σ failures. The last term does the same.
        return hazards + log_levels + point[1] * failures.sum() + marginal + failures.sum()

    best, error = _maximum(loglik, [np.log(alike.shape), 0.0, 0.3])
    fit = Adjusted(loglik(best), float(np.exp(best[0])), error, 0.0, alike.levels * np.exp(best[1]), alike.reference)
    return Frailty(float(np.expm1(best[2])), p_value(fit, alike, 1) / 2, fit)  # halved, as no variance is below 0


@dataclass(frozen=True)
class Bursts:
    """Failures in each month, against what that year and that month of the year bring."""

    dispersion: float
    p: float
    worst: Sequence[tuple[int, int, int]]  # year, month from 1, and failures

    @property
    def matter(self) -> bool:
        return self.p < CLEAR and self.dispersion > _LARGE_DISPERSION


def bursts(years: FloatArray, rng: np.random.Generator) -> Bursts:
    """Shuffling months among years keeps any trend, any season, and dates that are known only to the year."""
    first = int(years.min())
    year, month = np.floor(years).astype(np.int64) - first, (years % 1 * 12).astype(np.int64)
    cells = 12 * (year.max() + 1)
    expected = np.outer(np.bincount(year), np.bincount(month, minlength=12)).ravel() / len(years)

    def excess(months: IntArray) -> FloatArray:
        return np.bincount(12 * year + months, minlength=cells) - expected

    seen = excess(month)
    by_chance = np.array([np.square(excess(rng.permutation(month))).sum() for _ in range(_SHUFFLES)])
    worst_cells = np.argsort(-seen)[:3].tolist()
    worst = [(first + cell // 12, cell % 12 + 1, round(seen[cell] + expected[cell])) for cell in worst_cells]
    p = (1 + (by_chance >= seen @ seen - 1e-9).sum()) / (1 + _SHUFFLES)
    return Bursts(max(float(seen @ seen) / max(by_chance.mean(), 1e-9), 1.0), float(p), worst)
