"""The choice of one maintenance interval under uncertainty."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from bayestx.bands import LEVEL, FloatArray, Json, band, curve, mean_band
from bayestx.decisions.minimal_repair import minimal_repair
from bayestx.decisions.policy import Costs, Policy
from bayestx.decisions.replacement import replacement
from bayestx.laws.law import Function, Law
from bayestx.laws.numerics import minimise_rows
from bayestx.laws.weibull import Weibull

POLICIES: Mapping[str, Policy] = {"replace": replacement, "minimal-repair": minimal_repair}

WINDOW = 0.01  # intervals this close to the best expected cost are as good in practice
_NEGLIGIBLE = 1e-3  # a smaller share of the cost is no reason for planned work


@dataclass(frozen=True)
class Rules:
    """What the choice must respect, and what it is compared with."""

    policy: str = "replace"
    current: float | None = None  # today's interval
    min_reliability: float | None = None  # over one interval
    confidence: float = 0.9  # with which that must hold
    shortest: float = 0.0  # the shortest interval that can be worked


@dataclass(frozen=True)
class Optimum:
    """Cost rates under each draw, and the intervals that are best for each draw and on average."""

    rate: Function
    idle: FloatArray  # the cost rate with no planned work
    own: FloatArray  # each draw's best interval; infinite if it has none
    own_cost: FloatArray
    interval: float

    def cost(self, interval: float) -> FloatArray:
        return (self.idle if np.isinf(interval) else self.rate(interval)).ravel()

    def expected(self, interval: float) -> float:
        return float(self.cost(interval).mean())


def _least_expected(rate: Function, low: float, high: float) -> float:
    grid = np.geomspace(low, high, int(np.clip(5 * np.log(high / low), 8, 80)))[None]
    found = minimise_rows(lambda ages: rate(ages).mean(axis=0, keepdims=True), grid, steps=18)[0].item()
    return next((end for end in (low, high) if abs(found / end - 1) < 1e-4), found)


def optimum(law: Law, policy: str, costs: Costs, oldest: float = np.inf) -> Optimum:
    """`oldest` is the greatest age that the data reach."""
    rate, idle = POLICIES[policy](law, costs)
    # A Weibull's cost has one minimum, so a few knots bracket it. Laws with several causes may have more.
    knots = law.knots()[:, :: 5 if isinstance(law, Weibull) else 1]
    far = knots[:, -1:] * np.array([3, 30, 1e3, 1e6])
    grid = np.hstack([knots[:, :1] * np.array([1e-6, 1e-2]), knots, far])
    own, own_cost = minimise_rows(rate, grid, steps=28 if len(law) == 1 else 15)
    finite = (own_cost < idle * (1 - 1e-9)) & (own < far[:, -2:-1])
    own, own_cost = np.where(finite, own, np.inf).ravel(), np.minimum(own_cost, idle).ravel()
    interval = float(own[0]) if len(law) == 1 else np.inf
    if len(law) > 1 and finite.any():
        low, high = own.min(), own[finite.ravel()].max()
        interval = _least_expected(rate, low / 1.01, high * (1.01 if finite.all() else 10))
    if np.isfinite(interval):
        pointless = rate(interval).mean() > idle.mean() * (1 - _NEGLIGIBLE)
        # Under minimal repair any chance of wear-out makes endless repairing infinitely dear, so some interval always
        # wins. That is no ground for a plan when wear-out is unlikely and the interval lies beyond all experience.
        speculative = finite.mean() < 0.5 and (interval > oldest or finite.mean() < 0.05) and policy == "minimal-repair"
        interval = np.inf if pointless or speculative else interval
    return Optimum(rate, idle, own, own_cost, interval)


def longest_allowed(law: Law, rules: Rules) -> tuple[float, FloatArray]:
    """The longest interval that keeps the reliability limit with the stated probability, and under each draw."""
    if rules.min_reliability is None:
        return np.inf, np.full(len(law), np.inf)
    own = law.first.b_life(1 - rules.min_reliability).ravel()
    return float(np.sort(own)[int((1 - rules.confidence) * len(own) * (1 - 1e-12))]), own


def _within(best: Optimum, shortest: float, longest: float) -> float:
    if longest <= shortest:
        return shortest or best.interval
    if shortest <= best.interval <= longest:
        return best.interval
    if np.isinf(longest):
        found = _least_expected(best.rate, shortest, 100 * shortest)
        return found if best.expected(found) < best.expected(np.inf) else np.inf
    return _least_expected(best.rate, shortest or longest / 1000, longest)


def recommend(law: Law, costs: Costs, rules: Rules, oldest: float = np.inf) -> float:
    """The interval alone; infinite for "run to failure"."""
    return _within(optimum(law, rules.policy, costs, oldest), rules.shortest, longest_allowed(law, rules)[0])


def _window(best: Optimum, interval: float, longest: float, shortest: float, typical: float) -> Json | None:
    ceiling = best.expected(interval) * (1 + WINDOW)
    if not 0 < ceiling < np.inf:
        return None

    def excess(log_interval: float) -> float:
        return min(best.expected(float(np.exp(log_interval))) / ceiling, 10.0) - 1

    def edge(start: float, step: float) -> float:
        for doubling in range(7):
            if excess(end := start + step * 2**doubling) > 0:
                return float(np.exp(optimize.brentq(excess, start, end, xtol=1e-4)))
        return np.inf if step > 0 else 0.0

    middle = float(np.log(interval if np.isfinite(interval) else 1e6 * typical))
    if excess(middle) > 0:
        return None
    upper = edge(middle, 0.3) if np.isfinite(interval) else np.inf
    return {"lower": max(edge(middle, -0.3), shortest), "upper": max(min(upper, longest), interval), "within": WINDOW}


def saving(before: FloatArray, after: FloatArray, against: str, level: float) -> Json:
    """Per unit of time. `share` is the expected saving over the expected cost before."""
    gain = before - after
    found: Json = {
        "against": against,
        "share": float(gain.mean() / before.mean()),
        "probability": float((gain > 0).mean()),
    }
    return found | mean_band(gain, level) | {"before": mean_band(before, level)}


def _saving(best: Optimum, interval: float, current: float | None, level: float) -> Json:
    before, after = best.cost(current or np.inf), best.cost(interval)
    if current is None and np.isinf(interval):
        reason = "Running to failure is both the recommendation and the comparison."
    elif not (np.isfinite(before).all() and np.isfinite(after).all() and before.mean() > 0):
        reason = (
            "Repairing for ever has no finite long-run cost to compare." + (current is None) * " Give today's interval."
        )
    else:
        return saving(before, after, "current" if current else "run-to-failure", level)
    return dict.fromkeys(("mean", "median", "lower", "upper", "share", "probability")) | {"reason": reason}


def action(interval: float) -> Json:
    if np.isfinite(interval):
        return {"action": "maintain", "interval": interval}
    return {"action": "run-to-failure", "interval": None, "reason": "No interval is expected to cost less."}


def cost_curve(best: Optimum, interval: float, typical: float, current: float | None, level: float) -> Json:
    centre = interval if np.isfinite(interval) else typical
    ages = np.geomspace(
        max(min(centre / 6, (current or np.inf) * 0.8), centre / 200), max(centre * 4, (current or 0) * 1.1), 70
    )
    rates = best.rate(ages)
    return curve(ages, rates, level) | {"mean": rates.mean(axis=0)}


def decide(
    law: Law,
    costs: Costs,
    rules: Rules,
    baselines: Mapping[str, Law] | None = None,
    *,
    oldest: float = np.inf,
    level: float = LEVEL,
) -> Json:
    """The recommendation and all that qualifies it."""
    best = optimum(law, rules.policy, costs, oldest)
    longest, own_longest = longest_allowed(law, rules)
    interval = _within(best, rules.shortest, longest)
    typical = float(np.median(law.first.b_life(0.5)))
    expected = best.expected(interval)
    information = max(best.expected(best.interval) - float(best.own_cost.mean()), 0.0)
    found: Json = action(interval) | {
        "policy": rules.policy,
        "band": band(np.maximum(np.minimum(best.own, own_longest), rules.shortest), level),
        "window": _window(best, interval, longest, rules.shortest, typical),
        "cost_rate": mean_band(best.cost(interval), level),
        "run_to_failure_cost_rate": best.expected(np.inf),
        "current_interval": rules.current,
        "saving": _saving(best, interval, rules.current, level),
        "failure_chance": mean_band(1 - law.first.reliability(interval), level) if np.isfinite(interval) else None,
        "value_of_information": information,
        "value_of_information_share": information / expected if 0 < expected < np.inf else None,
        "baselines": {},
        "curve": cost_curve(best, interval, typical, rules.current, level),
    }

    def holds(chosen: float) -> float:
        return float((own_longest >= chosen * (1 - 1e-12)).mean())

    if rules.min_reliability is not None:
        found["limit"] = {
            "min_reliability": rules.min_reliability,
            "confidence": rules.confidence,
            "probability": holds(interval),
            "met": holds(interval) >= rules.confidence - 1e-9,
            "binding": longest < best.interval,
            "unlimited_interval": best.interval,
        }
    for name, baseline in (baselines or {}).items():
        chosen = recommend(baseline, costs, rules)
        cost = best.expected(chosen)
        extra = cost / expected - 1 if 0 < expected < np.inf else None
        found["baselines"][name] = action(chosen) | {"cost_rate": cost, "extra_cost": extra}
        if rules.min_reliability is not None:
            found["baselines"][name]["break_probability"] = 1 - holds(chosen)
    return found
