"""Maximum likelihood for imperfect repairs and preventive actions."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from bayestx.bands import FloatArray
from bayestx.classical.estimate import Estimate, NotFoundError
from bayestx.classical.likelihood import loglik
from bayestx.classical.mle import profile_logliks, weibull_mle
from bayestx.classical.optimizer import covariance, maximize
from bayestx.errors import NoEstimateError
from bayestx.laws.virtual_age import Rule, starting_ages
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.histories import FAILURE, PM, Histories
from bayestx.records.kinds.lifetimes import Lifetimes


def virtual_lives(history: Histories, rule: Rule, effects: Mapping[str, float]) -> Lifetimes:
    """The stretches between events on the clock of virtual age. Time before the records began counts in full."""
    gained = history.gained
    is_pm = history.event == PM
    effect = (history.event == FAILURE) * effects.get("repair_effect", 0.0) + is_pm * effects.get("pm_effect", 0.0)
    if rule == "decaying":
        # The i-th action works on the whole cycle since the one before, across any repairs in it.
        cycle = np.zeros(len(gained))
        cycle[is_pm] = history.end[is_pm] - history.last_action()[is_pm]
        removed = cycle * effects.get("decay", 0.0) ** (history.earlier(is_pm) + 1)
        return history.stretches(np.maximum(history.start - history.earlier(removed), 0.0))
    start = starting_ages(gained, effect, np.full(len(gained), rule == "kijima2"), history.position)
    return history.stretches(start + history.entry_age)


def repairable_mle(history: Histories, rule: Rule, events: Mapping[str, int]) -> Estimate:
    """`events` gives the event that each effect belongs to. Effects lie between 0 and 1.

    One whose event was never followed by service cannot be learned, and is left out.
    """
    names = [name for name, event in events.items() if history.followed(event)]
    if not names:
        return weibull_mle(history.stretches())
    if history.failures < 2 + len(names):
        raise NotFoundError(f"{2 + len(names)} parameters need at least as many failures")

    def lives(effects: FloatArray) -> Lifetimes:
        return virtual_lives(history, rule, dict(zip(names, np.minimum(effects, 1 - 1e-9), strict=True)))

    def profile(points: FloatArray) -> FloatArray:
        return profile_logliks(map(lives, points))

    def joint(points: FloatArray) -> FloatArray:
        return np.array([loglik(Weibull.of(*np.exp(point[:2])), lives(point[2:]))[0] for point in points])

    grid = np.array(list(itertools.product((0.1, 0.5, 0.9), repeat=len(names))))
    searches = [maximize(profile, start, 0, 1, 1e-5) for start in grid[np.argsort(-profile(grid))[:2]]]
    found = max(searches, key=lambda search: search.loglik)
    best = weibull_mle(lives(found.point))  # if shape and scale have no maximum, this says why
    effects, errors = found.converged_point(), {}
    if (np.abs(effects - 0.5) < 0.497).all():  # at a bound the curvature gives no limits
        with suppress(NoEstimateError):
            spread = covariance(joint, np.append(np.log([best.values["shape"], best.values["scale"]]), effects))
            errors = dict(zip(["shape", "scale", *names], np.sqrt(np.diag(spread)).tolist(), strict=True))
    return Estimate(best.values | dict(zip(names, effects.tolist(), strict=True)), errors, best.loglik)
