"""The choice of one maintenance interval under uncertainty, for a typical unit or for each class of units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from bayestx.bands import LEVEL, FloatArray, band, mean_band, mean_curve
from bayestx.decisions.costs import Cost, cost_sensitivity
from bayestx.decisions.job import Job
from bayestx.laws.law import Function
from bayestx.laws.numerics import minimise_rows
from bayestx.laws.weibull import Weibull
from bayestx.results.bands import Curve
from bayestx.results.decisions import (
    MAINTAIN,
    RUN_TO_FAILURE,
    Action,
    CostSensitivity,
    Decision,
    Following,
    JobCosts,
    NoSaving,
    ReliabilityLimit,
    Saving,
    UnitClass,
    Window,
)
from bayestx.results.reasons import Reason

WINDOW = 0.01  # intervals this close to the best expected cost are as good in practice
NEGLIGIBLE = 1e-3  # a smaller share of the cost is no reason for planned work
_OUTLYING = 3  # an average so far beyond nearly all the draws says nothing about them


@dataclass(frozen=True)
class Rules:
    """What the choice must respect, and what it is compared with."""

    current: float | None = None  # today's interval
    min_reliability: float | None = None  # over one interval
    confidence: float = 0.9  # with which that must hold
    shortest: float = 0.0  # the shortest interval that can be worked


@dataclass(frozen=True)
class Optimum:
    """Cost rates under each draw, and the intervals that are best for each draw and on average."""

    rate: Function
    idle: FloatArray  # the cost rate with no planned work
    draw_interval: FloatArray  # each draw's best interval; infinite if it has none
    draw_cost: FloatArray
    interval: float

    def cost(self, interval: float) -> FloatArray:
        return (self.idle if np.isinf(interval) else self.rate(interval)).ravel()

    def expected(self, interval: float) -> float:
        return float(self.cost(interval).mean())


def _least_expected(rate: Function, low: float, high: float) -> float:
    grid = np.geomspace(low, high, int(np.clip(5 * np.log(high / low), 8, 80)))[None]
    least = minimise_rows(lambda ages: rate(ages).mean(axis=0, keepdims=True), grid, steps=18)[0].item()
    return next((end for end in (low, high) if abs(least / end - 1) < 1e-4), least)


def optimum(job: Job, oldest: float = np.inf) -> Optimum:
    """`oldest` is the greatest age that the data reach."""
    rate, idle = job.cost_rates()
    law = job.first
    # A Weibull's cost has one minimum, so a few knots bracket it. Other laws and policies may have more.
    knots = law.knots()[:, :: 5 if isinstance(job.modes[0].law, Weibull) and job.policy.is_basic else 1]
    far = knots[:, -1:] * np.array([3, 30, 1e3, 1e6])
    grid = np.hstack([knots[:, :1] * np.array([1e-6, 1e-2]), knots, far])
    draw_interval, draw_cost = minimise_rows(rate, grid, steps=28 if len(law) == 1 else 15)
    finite = (draw_cost < idle * (1 - 1e-9)) & (draw_interval < far[:, -2:-1])
    draw_interval, draw_cost = np.where(finite, draw_interval, np.inf).ravel(), np.minimum(draw_cost, idle).ravel()
    interval = float(draw_interval[0]) if len(law) == 1 else np.inf
    if len(law) > 1 and finite.any():
        low, high = draw_interval.min(), draw_interval[finite.ravel()].max()
        interval = _least_expected(rate, low / 1.01, high * (1.01 if finite.all() else 10))
    if np.isfinite(interval):
        pointless = rate(interval).mean() > idle.mean() * (1 - NEGLIGIBLE)
        # Under minimal repair any chance of wear-out makes endless repairing infinitely dear, so some interval always
        # wins. That is no ground for a plan when wear-out is unlikely and the interval lies beyond all experience.
        speculative = finite.mean() < 0.5 and (interval > oldest or finite.mean() < 0.05) and job.policy.repairs
        interval = np.inf if pointless or speculative else interval
    return Optimum(rate, idle, draw_interval, draw_cost, interval)


def longest_allowed(job: Job, rules: Rules) -> tuple[float, FloatArray]:
    """The longest interval that keeps the reliability limit with the stated probability, and under each draw."""
    if rules.min_reliability is None:
        return np.inf, np.full(len(job), np.inf)
    of_draws = job.first.b_life(1 - rules.min_reliability).ravel()
    return float(np.sort(of_draws)[int((1 - rules.confidence) * len(of_draws) * (1 - 1e-12))]), of_draws


def within(best: Optimum, shortest: float, longest: float) -> float:
    if longest <= shortest:
        return shortest or best.interval
    if shortest <= best.interval <= longest:
        return best.interval
    if np.isinf(longest):
        allowed = _least_expected(best.rate, shortest, 100 * shortest)
        return allowed if best.expected(allowed) < best.expected(np.inf) else np.inf
    return _least_expected(best.rate, shortest or longest / 1000, longest)


def recommend(job: Job, rules: Rules, oldest: float = np.inf) -> float:
    """The interval alone; infinite for "run to failure"."""
    return within(optimum(job.at_expected_costs(), oldest), rules.shortest, longest_allowed(job, rules)[0])


def _window(best: Optimum, interval: float, longest: float, shortest: float, centre: float) -> Window | None:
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

    middle = float(np.log(interval if np.isfinite(interval) else 1e6 * centre))
    if excess(middle) > 0:
        return None
    upper = edge(middle, 0.3) if np.isfinite(interval) else np.inf
    return Window(lower=max(edge(middle, -0.3), shortest), upper=max(min(upper, longest), interval), within=WINDOW)


def saving(before: FloatArray, after: FloatArray, against: str, level: float) -> Saving:
    """From the cost rates under each draw."""
    gain = before - after
    return Saving(
        against=against,
        share=float(gain.mean() / before.mean()),
        probability=float((gain > 0).mean()),
        before=mean_band(before, level),
        **vars(mean_band(gain, level)),
    )


def _saving(
    job: Job, best: Optimum, interval: float, current: float | None, oldest: float, level: float
) -> Saving | NoSaving:
    before, after = best.cost(current or np.inf), best.cost(interval)
    if current is None and np.isinf(interval):
        return NoSaving(reason=Reason.NOTHING_TO_COMPARE)
    # A discount rate or a rare replacement makes that cost finite, but it still rests on ages that no part reaches.
    ending = job.policy.ending_hazard(job.modes, min(oldest, 1e100))
    for_ever = job.policy.repairs and np.median(ending) < np.log(2)
    comparable = np.isfinite(before).all() and np.isfinite(after).all() and before.mean() > 0
    if current is None and (for_ever or not comparable):
        return NoSaving(reason=Reason.ENDLESS_REPAIR_AND_NO_CURRENT_INTERVAL)
    if not comparable:
        return NoSaving(reason=Reason.ENDLESS_REPAIR)
    gain = before - after
    if abs(gain.mean()) > _OUTLYING * np.quantile(np.abs(gain), 0.95) > 0:
        return NoSaving(reason=Reason.EXTREME_LAWS)
    return saving(before, after, "current" if current else RUN_TO_FAILURE, level)


def action(interval: float) -> Action:
    if np.isfinite(interval):
        return Action(action=MAINTAIN, interval=interval)
    return Action(action=RUN_TO_FAILURE, interval=None, reason=Reason.NO_INTERVAL_PAYS)


def cost_curve(best: Optimum, centre: float, current: float | None, level: float) -> Curve:
    ages = np.geomspace(
        max(min(centre / 6, (current or np.inf) * 0.8), centre / 200), max(centre * 4, (current or 0) * 1.1), 70
    )
    return mean_curve(ages, best.rate(ages), level)


def _cost_sensitivity(
    job: Job, interval: float, shortest: float, longest: float, centre: float, level: float
) -> CostSensitivity | None:
    rivals = np.append(np.clip(centre * np.geomspace(1 / 40, 40, 64), shortest, max(longest, shortest)), longest)
    parts = job.thinned(400).cost_parts(np.append(rivals, interval))
    if parts is None and job.has_ranges:
        job.policy.require_basic("a cost that is a range")  # its best interval is not that of the expected cost
    failure = Cost(job.dearest.cost, job.dearest.spread)
    return cost_sensitivity(parts, -1, failure, job.planned_spread, level) if parts else None


def decide(
    job: Job,
    rules: Rules,
    baselines: Mapping[str, Job] | None = None,
    other_priors: Mapping[str, Job] | None = None,
    *,
    laws: Mapping[str, Job] | None = None,
    oldest: float = np.inf,
    level: float = LEVEL,
) -> Decision:
    """The recommendation and all that qualifies it."""
    # The choice depends on the expected costs alone. Their ranges widen its bands.
    sure = optimum(job.at_expected_costs(), oldest)
    job = job.with_draws_for_ranges()
    best = replace(optimum(job, oldest), interval=sure.interval) if job.has_ranges else sure
    longest, draw_longest = longest_allowed(job, rules)
    interval = within(sure, rules.shortest, longest)
    centre = interval if np.isfinite(interval) else float(np.median(job.first.b_life(0.5)))  # of the ages to show
    expected = best.expected(interval)
    information = max(sure.expected(sure.interval) - float(sure.draw_cost.mean()), 0.0)

    def of_expected(cost: float) -> float | None:
        return cost / expected if 0 < expected < np.inf else None

    def holds(chosen: float) -> float:
        return float((draw_longest >= chosen * (1 - 1e-12)).mean())

    def following(baseline: Job) -> Following:
        chosen = recommend(baseline, rules, oldest if len(baseline) > 1 else np.inf)
        cost = best.expected(chosen)
        return Following(
            cost_rate=cost,
            extra_cost=of_expected(cost - expected),
            break_probability=None if rules.min_reliability is None else 1 - holds(chosen),
            **vars(action(chosen)),
        )

    limit = None
    if rules.min_reliability is not None:
        limit = ReliabilityLimit(
            min_reliability=rules.min_reliability,
            confidence=rules.confidence,
            probability=holds(interval),
            met=holds(interval) >= rules.confidence - 1e-9,
            binding=longest < best.interval,
            unlimited_interval=best.interval,
        )
    return Decision(
        policy=job.policy.name,
        band=band(np.maximum(np.minimum(best.draw_interval, draw_longest), rules.shortest), level),
        window=_window(best, interval, longest, rules.shortest, centre),
        cost_rate=mean_band(best.cost(interval), level),
        run_to_failure_cost_rate=best.expected(np.inf),
        current_interval=rules.current,
        saving=_saving(job, best, interval, rules.current, oldest, level),
        failure_chance=mean_band(1 - job.first.reliability(interval), level) if np.isfinite(interval) else None,
        value_of_information=information,
        value_of_information_share=of_expected(information),
        baselines={name: following(baseline) for name, baseline in (baselines or {}).items()},
        laws={name: following(own) for name, own in laws.items()} if laws else None,
        costs=JobCosts(planned=job.planned, failure=job.modes[0].cost),
        sensitivity={
            name: action(recommend(other.thinned(1000), rules, oldest)) for name, other in (other_priors or {}).items()
        },
        discount=job.discount,
        cost_sensitivity=_cost_sensitivity(job, interval, rules.shortest, longest, centre, level),
        limit=limit,
        curve=cost_curve(best, centre, rules.current, level),
        **vars(action(interval)),
    )


@dataclass(frozen=True)
class ClassOfUnits:
    label: str
    units: int
    job: Job  # whose draws go with those of the other classes


def by_class(typical: Decision, classes: Sequence[ClassOfUnits], rules: Rules, oldest: float, level: float) -> Decision:
    """The typical unit's decision, with the mean cost and saving of all units at their own intervals."""
    advice, before, after = [], [], []
    for kind in classes:
        best = optimum(kind.job, oldest)
        longest, of_draws = longest_allowed(kind.job, rules)
        interval = recommend(kind.job, rules, oldest) if kind.job.has_ranges else within(best, rules.shortest, longest)
        own = band(np.maximum(np.minimum(best.draw_interval, of_draws), rules.shortest), level)
        advice.append(UnitClass(label=kind.label, units=kind.units, band=own, **vars(action(interval))))
        before.append(best.cost(rules.current or np.inf))
        after.append(best.cost(interval))
    old, new = (np.average(costs, axis=0, weights=[kind.units for kind in classes]) for costs in (before, after))
    decision = replace(typical, classes=advice, cost_rate=mean_band(new, level))
    for_ever = rules.current is None and classes[0].job.policy.repairs and isinstance(typical.saving, NoSaving)
    if for_ever or not (np.isfinite(old).all() and np.isfinite(new).all()) or (old == new).all():
        return decision
    return replace(decision, saving=saving(old, new, "current" if rules.current else RUN_TO_FAILURE, level))
