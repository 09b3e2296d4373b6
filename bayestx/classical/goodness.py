"""Does the law fit? Kolmogorov-Smirnov and Anderson-Darling, against samples simulated from the fit.

Tabulated limits are too lenient when the parameters come from the same data. The statistics compare the Kaplan-Meier
curve of the hazard that each unit lived through with the unit exponential. For complete samples they are the usual
ones.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.classical.estimate import attempt
from bayestx.classical.mle import weibull_mle
from bayestx.classical.ranks import risk_table
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Distance, Goodness

_FEWEST_FAILURES = 5
_TOO_FEW = f"with fewer than {_FEWEST_FAILURES} failures no test could tell a poor fit from a good one"
_MOST_UNITS = 5000


def distances(lived: FloatArray, failed: BoolArray) -> FloatArray:
    """KS and AD, as two rows with a column for each sample. `lived` is cumulative hazard, as (sample, unit)."""
    order = np.lexsort((~failed, lived))
    lived, failed = np.maximum(np.take_along_axis(lived, order, 1), 1e-300), np.take_along_axis(failed, order, 1)
    units = lived.shape[1]
    after = 1 - np.cumprod(1 - failed / np.arange(units, 0, -1), axis=1)
    before = np.hstack([np.zeros((len(lived), 1)), after[:, :-1]])
    share = -np.expm1(-lived)
    # Where few units are still watched the curve is noisy, so differences there count for less.
    watched = np.arange(units, 0, -1) / (units * (1 - before))
    ks = (np.sqrt(watched) * np.maximum(np.abs(after - share), np.abs(before - share))).max(axis=1)
    steps = before**2 * np.diff(np.log(share), prepend=0) + (1 - before) ** 2 * np.diff(lived, prepend=0)
    steps -= np.diff(share, prepend=0)
    steps[:, -1] += failed[:, -1] * (-np.log(share[:, -1]) - 1 + share[:, -1])
    return np.array([ks, units * (watched * steps).sum(axis=1)])


def unmerged(lives: Lifetimes, count: FloatArray | IntArray) -> Lifetimes:
    """Each row so many times, as single units."""
    singles = lives.take(np.repeat(np.arange(len(count)), count.astype(np.int64)))
    return replace(singles, count=np.ones(len(singles.count)))


def single_units(lives: Lifetimes, rng: np.random.Generator) -> Lifetimes:
    """One row a unit in a fixed order, and a random sample of them where there are very many."""
    lives = lives.take(np.lexsort((lives.count, lives.entry, lives.upper, lives.lower)))
    lives = lives.take(lives.interval | (lives.lower > lives.entry))  # a second defect at one age has no wait to test
    count = lives.count.astype(np.int64)
    if count.sum() > _MOST_UNITS:
        chosen = rng.choice(count.sum(), _MOST_UNITS, replace=False)
        count = np.bincount(count.cumsum().searchsorted(chosen, "right"), minlength=len(count))
    return unmerged(lives, count)


def watched_until(lives: Lifetimes, samples: int, rng: np.random.Generator) -> FloatArray:
    """When observation would have stopped. For a unit that failed, drawn from those watched for longer."""
    if not lives.survivors:
        return np.full((samples, len(lives.lower)), np.inf)
    watched = lives.lower - lives.entry
    watched = np.where(lives.failed, np.nextafter(watched, 0), watched)  # so that it precedes a stop at the same age
    stops = risk_table(Lifetimes.of(watched, ~lives.failed))
    still = np.concatenate([[1.0], stops.reliability])
    level = still[np.searchsorted(stops.age, watched)] * rng.random((samples, len(watched)))
    drawn = np.append(stops.age, np.inf)[np.searchsorted(-still[1:], -level)]
    return np.where(lives.failed, lives.entry + drawn, lives.lower)


def simulate(law: Law, lives: Lifetimes, rng: np.random.Generator) -> tuple[FloatArray, BoolArray]:
    """For each draw, the exits and failures of the same units watched in the same way."""
    age = law.age_at(law.cumulative_hazard(lives.entry) + rng.exponential(size=(len(law), len(lives.entry))))
    seen = np.unique(lives.lower[lives.failed])
    if 1 < len(seen) < lives.failures / 2:  # so many ties mean that the ages were rounded
        step = np.diff(seen).min()
        earliest = lives.entry + np.where(lives.entry > 0, step / 2, min(step, seen[0]))
        age = np.maximum(np.round(age / step) * step, earliest)
    stop = watched_until(lives, len(law), rng)
    return np.minimum(age, stop), age <= stop


def _refit(exits: FloatArray, failed: BoolArray, entry: FloatArray, shape: float) -> Weibull:
    """The MLE of every sample at once, by Newton's method from the shape that they were drawn with."""
    reference = exits.max(axis=1, keepdims=True)
    late = entry[entry > 0]
    x = np.log(np.hstack([exits, np.tile(late, (len(exits), 1))]) / reference)
    sign = np.concatenate([np.ones(len(entry)), -np.ones(len(late))])
    failures = np.maximum(failed.sum(axis=1), 1)
    mean_log = (x[:, : len(entry)] * failed).sum(axis=1) / failures
    k = np.full(len(exits), shape)
    for _ in range(6):
        power = np.exp(k[:, None] * x)
        total, first, second = np.maximum(power @ sign, 1e-300), (power * x) @ sign, (power * x * x) @ sign
        slope = np.maximum(1 / k**2 + second / total - (first / total) ** 2, 0.01 / k**2)
        k = k * np.exp(np.clip((1 / k + mean_log - first / total) / (k * slope), -0.7, 0.7))
    level = np.log(np.maximum(np.exp(k[:, None] * x) @ sign, 1e-300) / failures)
    return Weibull.of(k, reference[:, 0] * np.exp(np.clip(level / k, -200, 200)))


def _verdict(method: str, observed: FloatArray, exceeds: BoolArray) -> Goodness:
    """The last statistic decides: Anderson-Darling, where there is one."""
    p = (1 + exceeds.sum(axis=1)) / (1 + exceeds.shape[1])
    ks, *ad = (Distance(distance=float(far), p=float(share)) for far, share in zip(observed, p, strict=True))
    return Goodness(
        method=method, samples=exceeds.shape[1], rejected=bool(p[-1] <= 0.02), ks=ks, ad=ad[0] if ad else None
    )


def grouped_distance(law: Law, lives: Lifetimes) -> float:
    """KS distance at the upper edges of grouped counts."""
    table = risk_table(lives)
    return float(np.abs(law.reliability(table.age) - table.reliability).max())


def _grouped_test(lives: Lifetimes, rng: np.random.Generator) -> Goodness:
    law = weibull_mle(lives).weibull
    observed = grouped_distance(law, lives)
    edges = np.unique(np.concatenate([[0.0], lives.lower, lives.upper[lives.failed]]))
    if lives.entry.any() or lives.exact.any() or len(edges) < 4 or (lives.lower[~lives.failed] < edges[-1]).any():
        raise NoEstimateError("intervals are tested only as counts in three or more adjoining classes of one cohort")
    chances = -np.diff(law.reliability(edges)[0], append=0.0)
    classes = replace(Lifetimes.of(edges), upper=np.append(edges[1:], np.inf))
    simulated = []
    for count in rng.multinomial(int(lives.count.sum()), chances / chances.sum(), size=99):
        sample = replace(classes, count=count.astype(float)).take(count > 0)
        refit = attempt(weibull_mle, sample)
        if not refit.reason:
            simulated.append(grouped_distance(refit.weibull, sample))
    return _verdict("parametric bootstrap", np.array([observed]), np.array([simulated]) >= observed)


def _testable(lives: Lifetimes) -> None:
    if lives.failures < _FEWEST_FAILURES:
        raise NoEstimateError(_TOO_FEW)


def bootstrap_test(lives: Lifetimes, rng: np.random.Generator) -> Goodness:
    """Tests the 2-parameter Weibull, refitting each simulated sample."""
    _testable(lives)
    if lives.interval.any():
        return _grouped_test(lives, rng)
    lives = single_units(lives, rng)
    _testable(lives)
    law = weibull_mle(lives).weibull
    observed = distances(law.hazard_between(lives.entry, lives.lower), lives.failed[None])

    def exceeding(samples: int) -> BoolArray:
        exits, failed = simulate(law.take(np.zeros(samples, dtype=np.int64)), lives, rng)
        refit = _refit(exits, failed, lives.entry, law.shape.item())
        return distances(refit.hazard_between(lives.entry, exits), failed) >= observed

    exceeds = exceeding(199)
    if exceeds.mean(axis=1).min() < 0.06 and len(lives.count) <= 1000:  # more samples only where the answer is close
        exceeds = np.hstack([exceeds, exceeding(1800)])
    return _verdict("parametric bootstrap", observed[:, 0], exceeds)


def predictive_test(law: Law, lives: Lifetimes, rng: np.random.Generator) -> Goodness:
    """Tests any law: under each draw, are the data further from it than a sample from it? This is the more lenient."""
    if lives.interval.any():
        raise NoEstimateError("failures within intervals are tested only under the 2-parameter Weibull")
    lives = single_units(lives, rng)
    _testable(lives)
    law = law.thinned(199)
    lived = law.hazard_between(lives.entry, lives.lower)
    observed = distances(lived, np.broadcast_to(lives.failed, lived.shape))
    exits, failed = simulate(law, lives, rng)
    exceeds = distances(law.hazard_between(lives.entry, exits), failed) >= observed
    return _verdict("posterior predictive", np.median(observed, axis=1), exceeds)
