"""The posterior of the model in `readable`, by Laplace's method and importance sampling.

Once the spreads and the span are chosen, the posterior of the log shape and the effects is nearly normal. Each such
choice gets its own normal approximation, and its weight from the evidence. Draws from that mixture are then weighed
against the true posterior and resampled, which removes what error the approximation has.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import log_softmax, logsumexp, softmax

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.laws.law import Rows
from bayestx.models.vintages import effects
from bayestx.models.vintages.cells import Cells

NO_SPAN = -1

_SPANS_TRIED = 10
_SCORES = np.linspace(-4, 4, 17)  # of a span's effect, on which the spans are screened
_MOST_STEPS, _CLOSE_ENOUGH, _LONGEST_STEP = 60, 1e-3, 2.0
_PROPOSALS_A_DRAW = 2


@dataclass(frozen=True)
class AgeAlone:
    """The posterior of age alone, on a grid of log shapes, with each cell's share of the failures at each."""

    log_shape: FloatArray
    log_density: FloatArray
    shares: FloatArray  # (log shape, cohort, period)

    @classmethod
    def fixed(cls, shares: FloatArray) -> AgeAlone:
        """For a law that is not fitted again. The log shape is then a standard normal that changes nothing."""
        grid = np.linspace(-6, 6, 5)
        return cls(grid, -(grid**2) / 2, np.broadcast_to(shares, (len(grid), *shares.shape)))

    @cached_property
    def weights(self) -> CubicSpline:
        """For any log shape, the weights of the grid's points that interpolate a smooth function there."""
        return CubicSpline(self.log_shape, np.eye(len(self.log_shape)))


@dataclass(frozen=True)
class Choices(Rows):
    """Of the spreads and the span, one in each row."""

    vintage: FloatArray
    maker: FloatArray
    drift: FloatArray
    span: IntArray
    log_prior: FloatArray


@dataclass(frozen=True)
class Draws:
    choices: Choices
    log_shape: FloatArray
    of_cohorts: FloatArray  # (draw, cohort): the log multiplier of the hazard in the last period
    of_makers: FloatArray  # (draw, cohort): the part of that which all the vintages of its maker share
    of_periods: FloatArray  # (draw, period): what is added to that in each period
    effective: float  # the number of independent draws that they are worth
    likeliest_span: int
    newer_worse: float

    @property
    def chance_of_vintages(self) -> float:
        return float(np.mean((self.choices.vintage > 0) | (self.choices.span != NO_SPAN)))

    def with_rows_of(self, other: Draws, rows: BoolArray) -> Draws:
        """What is not given for each draw is that of whichever has more rows."""

        def mixed(ours: FloatArray, theirs: FloatArray) -> FloatArray:
            return np.where(rows if ours.ndim == 1 else rows[:, None], theirs, ours)

        choices = Choices(*map(mixed, vars(self.choices).values(), vars(other.choices).values()))
        names = "log_shape", "of_cohorts", "of_makers", "of_periods"
        tables: dict[str, Any] = {name: mixed(getattr(self, name), getattr(other, name)) for name in names}
        return replace(other if rows.mean() > 0.5 else self, choices=choices, **tables)


def _systematic(chances: FloatArray, size: int, rng: np.random.Generator) -> IntArray:
    """Each index about `size` times its chance, in order."""
    points = (np.arange(size) + rng.random()) / size
    return np.searchsorted(chances.cumsum(), points).clip(None, len(chances) - 1)


class Target:
    """A point holds the log shape, then the scores of vintages, makers, the span and the drift."""

    def __init__(self, cells: Cells, age_alone: AgeAlone, dispersion: float) -> None:
        self.age_alone, self.spans, self.failures = age_alone, effects.Spans.of(cells), cells.failures / dispersion
        self.vintages, self.makers = effects.vintage_columns(cells), effects.maker_columns(cells)
        self.drift = effects.drift_columns(cells)
        self.first_maker = 1 + self.vintages.shape[1]
        self.first_step = self.first_maker + self.makers.shape[1] + 1
        self.size = self.first_step + self.drift.shape[1]
        self._log_shares = np.log(age_alone.shares.clip(1e-200)).reshape(len(age_alone.shares), -1)

    def bayes_factors(self, amounts: FloatArray) -> FloatArray:
        """As (span, amount): the log of how much better than age alone the records fit, if that were its effect."""
        covers, age_alone, amounts = self.spans.covers, self.age_alone, amounts[:, None]
        inside = (covers @ age_alone.shares.sum(axis=2).T).clip(0, 1)[:, :, None]  # (span, log shape, amount)
        seen = (covers @ self.failures.sum(axis=1))[:, None, None]
        gain = seen * amounts - self.failures.sum() * np.log1p(inside * np.expm1(amounts))
        return logsumexp(gain + log_softmax(age_alone.log_density)[:, None], axis=1)

    def span_chances(self) -> FloatArray:
        """Each span's posterior probability if it were the only effect. It only decides which spans are tried."""
        factors = self.bayes_factors(self.spans.mean[:, None] + self.spans.spread[:, None] * _SCORES)
        return softmax(logsumexp(factors - _SCORES**2 / 2, axis=1) + np.log(self.spans.probability))

    def newer_worse(self) -> float:
        """The Bayes factor for a far worse design from some year until today, over age alone. 0 if no year could be."""
        until_today = self.spans.is_design
        if not until_today.any():
            return 0.0
        factors = self.bayes_factors(np.full((len(until_today), 1), np.log(effects.FAR_WORSE)))
        return float(np.exp(factors[until_today].clip(None, 100)).mean())

    def choices(self, chances: FloatArray, rng: np.random.Generator) -> Choices:
        """A few spans stand for them all, each with the prior that makes the estimate of their evidence unbiased."""
        tried, times = np.unique(_systematic(chances, _SPANS_TRIED * bool(len(chances)), rng), return_counts=True)
        of_spans = self.spans.probability[tried] * times / (_SPANS_TRIED * chances[tried])
        vintages = [(spread, NO_SPAN, chance) for spread, chance in effects.VINTAGE_SPREADS.items()]
        vintages += [(0.0, span, chance) for span, chance in zip(tried, of_spans, strict=True)]
        makers = effects.MAKER_SPREADS if self.makers.size else {0.0: 1.0}
        rows = [
            (vintage, maker, drift, span, np.log(chance * makers[maker] * effects.DRIFT_SPREADS[drift]))
            for (vintage, span, chance), maker, drift in product(vintages, makers, effects.DRIFT_SPREADS)
        ]
        vintage, maker, drift, span, log_prior = np.transpose(rows)
        return Choices(vintage, maker, drift, span.astype(np.int64), log_prior)

    def _span(self, choices: Choices) -> tuple[FloatArray, FloatArray]:
        """The mean and the spread of its effect, as (choice, cohort). NO_SPAN takes the row of zeros that is added."""
        spans, nil = self.spans, np.zeros(len(self.failures))
        mean, spread = (np.vstack([spans.covers * part[:, None], nil]) for part in (spans.mean, spans.spread))
        return mean[choices.span], spread[choices.span]

    def effects_at(self, choices: Choices, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of the cohorts and of the periods, before they are scaled."""
        ends = [1, self.first_maker, self.first_step - 1, self.first_step]
        _, vintage, maker, span, steps = np.split(points, ends, axis=1)
        mean, spread = self._span(choices)
        of_vintages = choices.vintage[:, None] * vintage @ self.vintages.T + mean + spread * span
        of_makers = choices.maker[:, None] * maker @ self.makers.T
        return of_vintages + of_makers, choices.drift[:, None] * steps @ self.drift.T

    def log_density(self, choices: Choices, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Given the choices, and but for a constant. With the log of the mean multiplier, by which they are scaled."""
        age_alone, (of_cohorts, of_periods) = self.age_alone, self.effects_at(choices, points)
        weights = age_alone.weights(points[:, 0])
        by_period = np.tensordot(np.exp(of_cohorts.clip(-100, 100)), age_alone.shares, (1, 1))
        log_mean = (weights * np.log(by_period @ np.exp(of_periods.clip(-100, 100))[:, :, None])[:, :, 0]).sum(axis=1)
        of_dates = of_cohorts @ self.failures.sum(axis=1) + of_periods @ self.failures.sum(axis=0)
        density = weights @ age_alone.log_density - (points[:, 1:] ** 2).sum(axis=1) / 2
        on_grid = (age_alone.log_shape[0] <= points[:, 0]) & (points[:, 0] <= age_alone.log_shape[-1])
        return np.where(on_grid, density + of_dates - self.failures.sum() * log_mean, -np.inf), log_mean

    def slopes(self, choices: Choices, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The gradient of the log density, and its curvature as a precision matrix.

        As in any multinomial model, these follow from the mean and the covariance of the cells' regressors.
        """
        total, rows = self.failures.sum(), len(points)
        weights = [self.age_alone.weights(points[:, 0], order) for order in range(3)]
        log_share, tilt, bend = ((own @ self._log_shares).reshape(rows, *self.failures.shape) for own in weights)
        of_cohorts, of_periods = self.effects_at(choices, points)
        share = softmax(log_share + of_cohorts[:, :, None] + of_periods[:, None], axis=(1, 2))
        blocks = [choices.vintage[:, None, None] * self.vintages, choices.maker[:, None, None] * self.makers]
        cohorts = np.concatenate([*blocks, self._span(choices)[1][:, :, None]], axis=2).swapaxes(1, 2)
        periods = choices.drift[:, None, None] * self.drift.T

        def summed(values: FloatArray) -> FloatArray:
            """Each regressor but the log shape's, times these values of the cells."""
            return np.hstack([cohorts @ values.sum(axis=2)[:, :, None], periods @ values.sum(axis=1)[:, :, None]])

        tilted, across = share * tilt, cohorts @ share @ periods.swapaxes(1, 2)
        with_tilt = summed(tilted)
        squares = np.block(
            [
                [cohorts * share.sum(axis=2)[:, None] @ cohorts.swapaxes(1, 2), across],
                [across.swapaxes(1, 2), periods * share.sum(axis=1)[:, None] @ periods.swapaxes(1, 2)],
            ]
        )
        of_tilt = (tilted * tilt).sum(axis=(1, 2), keepdims=True)
        squares = np.block([[of_tilt, with_tilt.swapaxes(1, 2)], [with_tilt, squares]])
        mean = np.hstack([tilted.sum(axis=(1, 2), keepdims=True), summed(share)])
        precision = total * (squares - mean * mean.swapaxes(1, 2)) + np.eye(self.size)
        precision[:, 0, 0] += total * (share * bend).sum(axis=(1, 2)) - weights[2] @ self.age_alone.log_density - 1
        # The density need not be concave in the log shape. Its marginal precision is kept positive, for steps uphill.
        taken = precision[:, :1, 1:] @ np.linalg.solve(precision[:, 1:, 1:], precision[:, 1:, :1])
        precision[:, 0, 0] = np.maximum(precision[:, 0, 0], taken[:, 0, 0] + 0.5)
        seen = summed(self.failures[None])[:, :, 0] - points[:, 1:]
        return np.column_stack([weights[1] @ self.age_alone.log_density, seen]) - total * mean[:, :, 0], precision


def _peaks(target: Target, choices: Choices) -> tuple[FloatArray, FloatArray, FloatArray]:
    """By Newton's method, each choice's best point, with the log density and the precision there."""
    points = np.zeros((len(choices.span), target.size))
    points[:, 0] = target.age_alone.log_shape[target.age_alone.log_density.argmax()]
    density, precision = target.log_density(choices, points)[0], np.empty((len(points), target.size, target.size))
    going, length = np.arange(len(points)), np.ones(len(points))
    for _ in range(_MOST_STEPS):
        own = choices.take(going)
        gradient, precision[going] = target.slopes(own, points[going])
        step = np.linalg.solve(precision[going], gradient[:, :, None])[:, :, 0]
        step *= (length[going] / np.maximum(np.abs(step).max(axis=1) / _LONGEST_STEP, 1.0))[:, None]
        tried = target.log_density(own, points[going] + step)[0]
        better = tried > density[going]
        points[going[better]] += step[better]
        density[going[better]] = tried[better]
        length[going] = np.where(better, 1.0, length[going] / 3)
        if not len(going := going[(step * gradient).sum(axis=1) > _CLOSE_ENOUGH]):
            break
    return points, density, precision


def sample(cells: Cells, age_alone: AgeAlone, draws: int, rng: np.random.Generator, dispersion: float = 1.0) -> Draws:
    target = Target(cells, age_alone, dispersion)
    chances = target.span_chances() if len(target.spans.mean) else np.empty(0)
    choices = target.choices(chances, rng)
    peak, peak_density, precision = _peaks(target, choices)
    root = np.linalg.cholesky(precision)
    log_evidence = choices.log_prior + peak_density - np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)

    size = _PROPOSALS_A_DRAW * draws
    which, noise = _systematic(softmax(log_evidence), size, rng), rng.standard_normal((size, target.size))
    points, proposed = peak[which], choices.take(which)
    for choice in np.unique(which):
        points[which == choice] += np.linalg.solve(root[choice].T, noise[which == choice].T).T
    density, log_mean = target.log_density(proposed, points)
    weights = softmax(density - peak_density[which] + (noise**2).sum(axis=1) / 2)
    weights = np.minimum(weights, size**-0.5)  # truncated, after Ionides (2008)
    weights /= weights.sum()

    kept = rng.permutation(_systematic(weights, draws, rng))
    of_cohorts, of_periods = target.effects_at(proposed.take(kept), points[kept])
    own = effects.maker_columns(cells, by_decade=False)
    return Draws(
        proposed.take(kept),
        points[kept, 0],
        of_cohorts - log_mean[kept, None],
        proposed.maker[kept, None] * points[kept][:, target.first_maker :][:, : own.shape[1]] @ own.T,
        of_periods,
        min(1 / float(weights @ weights), draws),
        int(chances.argmax()) if len(chances) else NO_SPAN,
        target.newer_worse(),
    )
