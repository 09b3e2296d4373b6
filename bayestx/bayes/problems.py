"""Records and a prior to the numbers that a model takes, so that one compiled model serves all data of its kind."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.priors import Belief
from bayestx.classical.likelihood import Terms, relative_log
from bayestx.errors import InputError, NoEstimateError
from bayestx.laws.health_rate import BROWN_RATES, HealthRate
from bayestx.records.condition import Exposure
from bayestx.records.histories import FAILURE, PM, Histories
from bayestx.records.lifetimes import CAUSES, Lifetimes

_NO_AGE = -700.0  # a log age that stands for age 0, whose logarithm has no gradient
_MOST_PAIRS = 5_000_000

HEALTH_LEVEL_SIGMA, HEALTH_BEND_SIGMA, HEALTH_RATIO_SHAPE = 0.85, 1.5, 3.0


@dataclass(frozen=True)
class Problem:
    structure: str  # which PyMC model
    data: dict[str, Any]
    reference: float = 1.0  # the time that the model calls 1
    size: int = 0  # groups, where the number of parameters depends on it


def _padded(values: FloatArray, filler: float = 0.0) -> FloatArray:
    """With one more entry, of weight 0, since compiled sums do not all take empty arrays."""
    return np.append(np.maximum(values, _NO_AGE), filler)


def _sums(terms: Terms) -> dict[str, Any]:
    return {
        "failure": _padded(terms.failure),
        "failure_count": _padded(terms.failure_count),
        "age": terms.age,
        "weight": terms.weight,
        "guide": terms.guide,
        "lower": _padded(terms.lower, -1.0),
        "upper": _padded(terms.upper),
        "interval_count": _padded(terms.interval_count),
        "failures": terms.failures,
        "log_time": terms.log_exposure(1.0).item(),
    }


def weibull2(lives: Lifetimes, belief: Belief) -> Problem:
    terms = Terms.of(lives)
    data = _sums(terms) | belief.settings(terms.reference, terms.failures)
    if len(terms.lower) or data["life_precision"] or data["rate_precision"] or data["anchor_precision"]:
        return Problem("weibull2", data, terms.reference)
    seen = terms.failures + 0.25
    data |= {"failure_sum": terms.failure_count @ terms.failure, "log_seen": math.log(seen), "seen_spread": seen**-0.5}
    return Problem("weibull2-plain", data, terms.reference)


def weibull3(lives: Lifetimes, belief: Belief) -> Problem:
    """The earliest failures are taken as rounded. As points, ties among them would make the posterior improper."""
    first = float(lives.upper.min()) if lives.failures else lives.oldest
    gaps = np.diff(np.unique(lives.upper[lives.failed]))
    half = max(min(gaps.min(initial=np.inf), first / 10), first * 1e-5) / 2
    rounded = lives.exact & (lives.upper == first)
    lower = np.where(rounded, np.maximum(first - half, lives.entry), lives.lower)
    terms = Terms.of(replace(lives, lower=lower, upper=np.where(rounded, first + half, lives.upper)), lives.oldest)
    low, high = belief.prior.location or (0.0, np.inf)
    high = min(high, first - half)
    if low >= high:
        raise InputError(f"The prior's location starts at {low:g}, but a unit failed by {first:g}. Lower it.")
    limits = {"location_low": round(low / terms.reference, 9), "location_high": round(high / terms.reference, 9)}
    return Problem(
        "weibull3", _sums(terms) | limits | belief.settings(terms.reference, terms.failures), terms.reference
    )


def causes(model: str, lives: Lifetimes, belief: Belief, early: bool) -> Problem:
    """The bathtub or the mixture."""
    early = model == "bathtub" and (early or bool((lives.cause == CAUSES.index("early")).any()))
    if model == "mixture" and (lives.cause == CAUSES.index("early")).any():
        raise InputError('The mixture has no cause "early". Use the bathtub model, or map that word to "random".')
    terms = Terms.of(lives)
    data = _sums(terms) | belief.settings(terms.reference)
    known = np.append(terms.failure_cause, -1)
    data |= {f"maybe_{name}": ((known == code) | (known < 0)).astype(float) for code, name in enumerate(CAUSES)}
    crude = math.log(terms.failures + 0.5) - data["log_time"]
    mu, precision = belief.normal(belief.prior.random_rate, 1 / terms.reference)
    data["random_stated"] = float(precision > 0)
    if not precision:  # the bathtub expects about a third of the failures at random; the mixture, the ageing scale
        mu, precision = (crude + math.log(0.3), 1.5**-2) if model == "bathtub" else (0.0, 1.0)
    data |= {
        "random_mu": round(mu, 9),
        "random_precision": round(precision, 9),
        "early_mu": round(crude + math.log(0.1), 9),
    }
    share = belief.beta(belief.prior.random_share) if belief.prior.random_share else (1.5, 2.0)
    data |= {"share_a": share[0], "share_b": share[1]}
    return Problem("bathtub-early" if early else model, data, terms.reference)


def _shape_guess(terms: Terms) -> tuple[float, float]:
    """Roughly where one group's data put its log shape, and their precision."""
    if terms.failures < 5:
        return 0.0, 0.0
    log_shape = np.linspace(-2, 3.5, 400)
    shape = np.exp(log_shape)
    profile = terms.weibull_loglik(shape, terms.log_scale_for(shape, np.log(terms.failures))[:, None])[:, 0]
    weight = np.exp(profile - profile.max())
    mean = np.average(log_shape, weights=weight)
    return round(float(mean), 6), round(1 / (float(np.average((log_shape - mean) ** 2, weights=weight)) + 1e-5), 6)


def pooled(groups: list[Lifetimes], belief: Belief) -> Problem:
    """Groups are padded to a round number with ones that have no data, so that fewer models need compiling."""
    reference = max(lives.oldest for lives in groups)
    each = [Terms.of(lives, reference) for lives in groups]
    size = 4 if len(each) <= 4 else 16 * math.ceil(len(each) / 16)

    def per_group(values: list[Any]) -> FloatArray:
        return np.pad(np.array(values, dtype=float), (0, size - len(each)))

    def stacked(name: str) -> tuple[FloatArray, IntArray]:
        parts = [getattr(terms, name) for terms in each]
        return np.concatenate(parts), np.repeat(np.arange(len(each)), [len(part) for part in parts])

    failures, units = sum(terms.failures for terms in each), sum(lives.count.sum() for lives in groups)
    guesses = [_shape_guess(terms) for terms in each]
    data = {
        "age": stacked("age")[0],
        "age_group": stacked("age")[1],
        "weight": stacked("weight")[0],
        "guide": stacked("guide")[0],
        "lower": _padded(stacked("lower")[0], -1.0),
        "upper": _padded(stacked("upper")[0]),
        "interval_count": _padded(stacked("interval_count")[0]),
        "interval_group": np.append(stacked("lower")[1], 0),
        "exact_count": per_group([terms.failure_count.sum() for terms in each]),
        "exact_sum": per_group([terms.failure_count @ terms.failure for terms in each]),
        "failures": per_group([terms.failures for terms in each]),
        "real": per_group([1.0] * len(each)),
        "shape_guess": per_group([mean for mean, _ in guesses]),
        "shape_evidence": per_group([precision for _, precision in guesses]),
        "log_time": round(math.log(sum(lives.exposure for lives in groups) / reference), 9),
        "level": round(min(math.log((failures + 0.5) / units), 0.0), 9),
    }
    return Problem("pooled", data | belief.settings(reference), reference, size)


def _pairs(history: Histories, among: np.ndarray) -> tuple[IntArray, IntArray]:
    """Each row with each earlier row of its life that is `among` these."""
    count = history.earlier(among).round().astype(np.int64)
    if count.sum() > _MOST_PAIRS:
        raise NoEstimateError("units have too many events between overhauls for this model; kijima1 has no such limit")
    row = np.repeat(np.arange(len(count)), count)
    first = (np.cumsum(among) - among)[history.head]
    return row, np.flatnonzero(among)[first[row] + np.arange(len(row)) - np.repeat(count.cumsum() - count, count)]


def virtual_age(model: str, history: Histories, belief: Belief) -> Problem:
    """Each stretch starts at an age that is a sum of earlier pieces of service, each shrunk by the actions since."""
    reference = Terms.of(history.stretches()).reference
    rows = np.arange(len(history.event))
    is_repair, is_pm = history.event == FAILURE, history.event == PM
    gained = history.end - np.where(history.position == 0, 0.0, history.start)
    base = np.where(history.position == 0, history.start, 0.0)
    if model == "kijima1":
        row, piece = (
            np.tile(rows, 2),
            np.concatenate([history.earlier(gained * is_repair), history.earlier(gained * is_pm)]),
        )
        repairs = np.repeat([1.0, 0.0], len(rows))
        actions = 1 - repairs
    elif model == "kijima2":
        row, earlier = _pairs(history, np.ones(len(rows), dtype=bool))
        piece = gained[earlier]
        repairs, actions = (history.earlier(kind)[row] - history.earlier(kind)[earlier] for kind in (is_repair, is_pm))
    else:
        row, earlier = _pairs(history, is_pm)
        base, piece = history.start - history.last_action(), (history.end - history.last_action())[earlier]
        repairs, actions = 0 * piece, history.earlier(is_pm)[earlier] + 1

    def scaled(time: FloatArray) -> FloatArray:
        return np.round(np.maximum(time, 0.0) / reference, 10)

    prior = belief.prior
    data = {
        "base": scaled(base),
        "length": scaled(history.end - history.start),
        "failed": history.failed.astype(float),
        "row": np.append(row, 0),
        "piece": np.append(scaled(piece), 0.0),
        "repairs": np.append(repairs, 0.0),
        "actions": np.append(actions, 1.0),
        **dict(zip(("repair_a", "repair_b"), belief.beta(prior.repair_effect), strict=True)),
        **dict(
            zip(("pm_a", "pm_b"), belief.beta(prior.decay if model == "decaying" else prior.pm_effect), strict=True)
        ),
        "failures": float(history.failures),
        "log_time": relative_log((history.end - history.start).sum(), reference).item(),
    }
    return Problem(
        "decaying" if model == "decaying" else "kijima", data | belief.settings(reference, history.failures), reference
    )


def health_settings(belief: Belief) -> dict[str, float]:
    """The prior of the rate at index 0.5, of the bend, and of log(bad / good), with their medians on Brown's curve."""
    good, average, bad = belief.prior.rates or BROWN_RATES
    return {
        "level_mu": math.log(average),
        "level_sigma": HEALTH_LEVEL_SIGMA * math.sqrt(belief.widen),
        "bend_mu": HealthRate.through(good, average, bad).bend.item(),
        "ratio_rate": float(gammaincinv(HEALTH_RATIO_SHAPE, 0.5)) / math.log(bad / good),
    }


def health_rate(exposure: Exposure, belief: Belief) -> Problem:
    index, which = np.unique(exposure.index, return_inverse=True)
    years = np.round(np.bincount(which, exposure.years), 9)
    data = {"index": index, "years": years, "failures": np.bincount(which, exposure.count)}
    return Problem("health-rate", data | health_settings(belief))
