"""The best single fit of each rival law. They take milliseconds, so every decision can be tried under them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray
from bayestx.classical.condensed import Condensed
from bayestx.classical.optimizer import FAR, maximize
from bayestx.laws import combined
from bayestx.laws.law import Law
from bayestx.laws.lognormal import LogNormal
from bayestx.laws.weibull import Weibull
from bayestx.models.lifetime.bathtub import Bathtub
from bayestx.words import percent

_LASTING = Weibull.of(2.0, 10.0)  # the life of the units outside a weak batch, in oldest ages
_BATCHES = (1.15, 1.5, 2.2)  # sizes of a weak batch, over the share that has failed by the oldest age
_LARGEST_BATCH = 0.5
_LOG_SHAPE = 0.8  # the mean of a mild prior on each log shape, of sigma 1, which keeps a fit from becoming a spike


@dataclass(frozen=True)
class BestFit:
    story: str  # what would have to be so, to follow "if"
    model: str  # that allows for it
    law: Law  # with ages as shares of the oldest
    score: float  # the log-likelihood, less one for each parameter beyond two


def _best(
    sums: Condensed,
    law_at: Callable[[FloatArray], Law],
    starts: Sequence[Sequence[float]],
    shapes: Sequence[int] = (0,),
    low: float | Sequence[float] = -FAR,
) -> tuple[Law, float]:
    """`law_at` takes the logarithms of the parameters as rows. `shapes` are the places of the shapes among them."""

    def penalized(points: FloatArray) -> FloatArray:
        return sums.loglik(law_at(points.T)) - ((points[:, shapes] - _LOG_SHAPE) ** 2).sum(axis=1) / 2

    searches = [maximize(penalized, start, low, tolerance=3e-3) for start in starts]
    best = max(searches, key=lambda search: search.loglik).point
    law = law_at(best[:, None])
    return law, float(sums.loglik(law)[0]) - (len(best) - 2)


def _weibull(logs: FloatArray) -> Weibull:
    return Weibull.of(np.exp(logs[0]), np.exp(logs[1]))


def _lognormal(logs: FloatArray) -> Law:
    return LogNormal.of(np.exp(-logs[0]), np.exp(logs[1]))


def _bathtub(logs: FloatArray) -> Law:
    return combined.bathtub(_weibull(logs), np.exp(logs[2]))


def _two_kinds(logs: FloatArray) -> Law:
    return combined.two_kinds(_weibull(logs), _weibull(logs[2:]), 1 / (1 + np.exp(-logs[4])))


def _weak_batch(sums: Condensed, share: float, log_shape: float) -> BestFit:
    def law_at(logs: FloatArray) -> Law:
        return combined.two_kinds(_weibull(logs), _LASTING.at_least(logs.shape[1]), share)

    story = f"only a weak batch of {percent(round(share, 2) or share)} wears out"
    return BestFit(story, "two-weibull", *_best(sums, law_at, [[log_shape + 0.2, -0.2]]))


def best_fits(sums: Condensed, of_several_kinds: bool, thorough: bool = False) -> Iterator[BestFit]:
    """The Weibull's comes first. `of_several_kinds` allows mixtures, and `thorough` adds one that is free."""
    rate = np.log(sums.failures / sums.exposure)
    single, score = _best(sums, _weibull, [[0.0, -rate]])
    assert isinstance(single, Weibull)
    yield BestFit("the best-fitting single Weibull law is the true one", "weibull2", single, score)
    shape, scale = np.log([single.shape.item(), single.scale.item()])
    lognormal = _best(sums, _lognormal, [[shape - 0.4, scale]])
    yield BestFit("the failure rate levels off with age", "lognormal", *lognormal)
    # As in the model of that name, the Weibull is the ageing cause, so its shape is at least 1.
    bathtub = _best(sums, _bathtub, [[1.6, min(scale, 0.3), rate - 1]], low=[0.0, -FAR, -FAR])
    yield BestFit("random failures hide a later wear-out", Bathtub.name, *bathtub)
    if not of_several_kinds:
        return
    failed = float(single.failure_chance(0.0, 1.0).item())
    yield from (_weak_batch(sums, times * failed, shape) for times in _BATCHES if times * failed <= _LARGEST_BATCH)
    if thorough:
        starts = [
            [shape - 0.4, scale, shape + 0.7, scale, 0.0],
            [shape + 0.5, scale - 1, shape + 0.5, scale + 0.3, -1.0],
        ]
        yield BestFit("there are two kinds of unit", "two-weibull", *_best(sums, _two_kinds, starts, (0, 2)))
