"""Maintenance schemes compared through the health index (Durán et al. 2015). Times are hours since commissioning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from bayestx.bands import LEVEL, FloatArray, curve, mean_band, spread_evenly
from bayestx.condition.ageing import furan_trend
from bayestx.condition.health_index import Indicator, health_index
from bayestx.decisions.costs import Cost, multiples
from bayestx.laws.health_rate import HealthRate
from bayestx.results.condition import BestScheme, SchemeCurves, SchemeOutcome, SchemeRate, SchemeSaving
from bayestx.units import HOURS_PER_YEAR

ActionRule = Literal["reset", "step-back"]
RULES: tuple[ActionRule, ...] = ("reset", "step-back")
UNMAINTAINED = "No maintenance"

_STEPS = 3066  # 100 hours each over the paper's 35 years
_INDEX = np.linspace(0, 1, 401)
# The intervals to try, in 35ths of the span.
_INTERVALS = np.array([0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12, 17.5, 35])
_FUTURES = 5  # simulated for each draw


@dataclass(frozen=True)
class Course:
    """How a unit's condition runs with no maintenance. Only the gases can be improved by an action."""

    start: float
    end: float
    gas_hours: FloatArray
    gas_ppm: FloatArray
    load_factor: FloatArray  # for each year of age
    indicators: Mapping[str, Indicator]
    recovery: float  # hours after which a step back is lost again

    @cached_property
    def hours(self) -> FloatArray:
        return self.start + (np.arange(_STEPS) + 0.5) * (self.end - self.start) / _STEPS

    @property
    def years(self) -> float:
        return (self.end - self.start) / HOURS_PER_YEAR

    def gas_state(self, hours: FloatArray) -> FloatArray:
        """The worst state reached so far, as equation 13 takes the running maximum."""
        return self.indicators["tdcg"].state(np.interp(hours, self.gas_hours, np.maximum.accumulate(self.gas_ppm)))

    @cached_property
    def lasting_scores(self) -> dict[str, FloatArray]:
        age = self.hours / HOURS_PER_YEAR
        load = self.load_factor[np.minimum(age.astype(int), len(self.load_factor) - 1)]
        values = {"furans": furan_trend(age), "load_factor": load, "age": age}
        return {name: self.indicators[name].score(value) for name, value in values.items()}

    def scores(self, actions: FloatArray, rule: ActionRule) -> dict[str, FloatArray]:
        times = np.concatenate([[-np.inf], np.sort(actions)])
        last = times[np.searchsorted(times, self.hours, side="right") - 1]
        if rule == "reset":
            state = self.gas_state(self.hours - np.maximum(last, 0.0))
        else:
            state = self.gas_state(self.hours) - np.maximum(1 - (self.hours - last) / self.recovery, 0.0)
        return {"tdcg": self.indicators["tdcg"].score_of_state(state)} | self.lasting_scores

    def health(self, actions: FloatArray, rule: ActionRule) -> FloatArray:
        return health_index(self.scores(actions, rule), self.indicators)

    def years_at_index(self, actions: FloatArray, rule: ActionRule) -> FloatArray:
        """Time at each point of a grid of the index, so that the integral of any rate curve is one product."""
        place = np.clip(self.health(actions, rule), 0, 1 - 1e-12) * (len(_INDEX) - 1)
        below, share = place.astype(int), place % 1
        spent = np.bincount(below, 1 - share, len(_INDEX)) + np.bincount(below + 1, share, len(_INDEX))
        return spent * self.years / _STEPS


@dataclass(frozen=True)
class Scheme:
    """Actions on a calendar, or whenever the gases reach a worse state, or both."""

    name: str
    start: float | None = None
    interval: float | None = None
    stop: float | None = None
    on_condition: bool = False

    @property
    def kind(self) -> str:
        if self.on_condition:
            return "hybrid" if self.interval else "condition-based"
        return "time-based" if self.interval else "none"

    def actions(self, course: Course) -> FloatArray:
        times = np.empty(0)
        if self.interval:
            first = course.start + self.interval if self.start is None else self.start
            times = np.arange(first, min(self.stop or np.inf, course.end) * (1 + 1e-12), self.interval)
        if self.on_condition:
            times = np.union1d(times, course.hours[1:][np.diff(course.gas_state(course.hours)) > 0])
        return times[(times >= course.start) & (times < course.end)]


@dataclass(frozen=True)
class Stakes:
    """Durations, costs, and the limits of equation 15. The durations and the most actions are the paper's."""

    interruption_hours: float = 168.0
    action_hours: float = 72.0
    interruption_cost: Cost | None = None
    action_cost: Cost | None = None
    max_actions: int = 25
    max_saifi: float | None = None
    max_saidi: float | None = None
    confidence: float = 0.9

    def downtime(self, interruptions: FloatArray, actions: FloatArray) -> FloatArray:
        return self.interruption_hours * interruptions + self.action_hours * actions

    def objectives(self, interruptions: FloatArray, actions: FloatArray) -> dict[str, FloatArray]:
        values = {"downtime": self.downtime(interruptions, actions)}
        if (loss := self.interruption_cost) and (job := self.action_cost):
            draws = len(interruptions)
            values["cost"] = (
                loss.mean * multiples("failure", loss.spread, draws) * interruptions
                + job.mean * multiples("planned", job.spread, draws) * actions
            )
        return values

    def broken(self, interruptions: FloatArray, actions: FloatArray, years: float) -> dict[str, np.ndarray]:
        """For each limit, which schemes fail it. Column 0 is the unit with no maintenance."""
        downtime = self.downtime(interruptions, actions)
        keeps = {
            "most actions": (actions <= self.max_actions)[None],
            "SAIFI": interruptions / years <= (self.max_saifi or np.inf),
            "SAIDI": downtime / years <= (self.max_saidi or np.inf),
            "less downtime than no maintenance": downtime <= downtime[:, :1],
        }
        return {name: kept.mean(axis=0) < self.confidence for name, kept in keeps.items()}


def expected_interruptions(
    rate: HealthRate, course: Course, actions: Sequence[FloatArray], rule: ActionRule
) -> FloatArray:
    """The integral of the failure rate, as (draw, scheme)."""
    return rate(_INDEX) @ np.array([course.years_at_index(times, rule) for times in actions]).T


def simulate_interruptions(expected: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Counts as (future, scheme). Exponential waits (equation 14) use up the hazard; all schemes meet the same ones."""
    hazard = np.repeat(expected, _FUTURES, axis=0)
    counts, used = np.zeros_like(hazard), np.zeros((len(hazard), 1))
    active = np.arange(len(hazard))
    while len(active):
        used[active] += rng.exponential(size=(len(active), 1))
        struck = used[active] <= hazard[active]
        counts[active] += struck
        active = active[struck.any(axis=1)]
    return counts


def compare(
    rate: HealthRate,
    course: Course,
    schemes: Sequence[Scheme],
    stakes: Stakes,
    rule: ActionRule,
    rng: np.random.Generator,
    level: float = LEVEL,
) -> list[SchemeOutcome]:
    """No maintenance, then each scheme. `interruptions` holds chance too; the other bands are of expected values."""
    schemes = [Scheme(UNMAINTAINED), *schemes]
    times = [scheme.actions(course) for scheme in schemes]
    actions = np.array([float(len(hours)) for hours in times])
    expected = expected_interruptions(rate, course, times, rule)
    counts = simulate_interruptions(expected, rng)
    objectives = stakes.objectives(expected, actions)
    broken = stakes.broken(expected, actions, course.years)
    # The further service that the avoided interruptions pay for, at the rate of the unmaintained unit at its end.
    extension = (expected[:, :1] - expected) / rate(course.health(times[0], rule)[-1]) * HOURS_PER_YEAR
    shown, sample = spread_evenly(_STEPS, 400), spread_evenly(len(expected), 400)
    sampled = HealthRate(rate.good[sample], rate.bad[sample], rate.bend[sample])
    rows = []
    for i, scheme in enumerate(schemes):
        health = course.health(times[i], rule)[shown]
        top = int(np.quantile(counts[:, 0], 0.995)) + 1
        rows.append(
            SchemeOutcome(
                name=scheme.name,
                kind=scheme.kind,
                actions=len(times[i]),
                action_hours=times[i],
                interruptions=mean_band(counts[:, i], level),
                expected_interruptions=mean_band(expected[:, i], level),
                saifi=mean_band(expected[:, i] / course.years, level),
                saidi=mean_band(objectives["downtime"][:, i] / course.years, level),
                downtime=mean_band(objectives["downtime"][:, i], level),
                cost=mean_band(objectives["cost"][:, i], level) if "cost" in objectives else None,
                life_extension=mean_band(extension[:, i], level),
                life_extension_per_action=mean_band(extension[:, i] / actions[i], level) if actions[i] else None,
                probability_best={name: float((v.argmin(axis=1) == i).mean()) for name, v in objectives.items()},
                limits_broken=[name for name, fails in broken.items() if fails[i]],
                curves=SchemeCurves(
                    rate=SchemeRate(rate=curve(course.hours[shown], sampled(health), level), health=health),
                    interruptions=np.bincount(counts[:, i].astype(int), minlength=top)[:top] / len(counts),
                ),
            )
        )
    return rows


def search(
    rate: HealthRate, course: Course, stakes: Stakes, rule: ActionRule, level: float = LEVEL
) -> dict[str, BestScheme]:
    """The best start and interval for each objective.

    Equation 15 minimises downtime and asks for less of it than with no maintenance. That last limit is waived when
    cost is the objective, since a planned hour may be worth spending to avoid a forced one.
    """
    span = course.end - course.start
    starts, intervals = course.start + span * np.arange(35) / 35, span * _INTERVALS / 35
    grid = [Scheme("Best found", float(start), float(interval)) for start in starts for interval in intervals]
    schemes = [Scheme(UNMAINTAINED), *grid]
    times = [scheme.actions(course) for scheme in schemes]
    actions = np.array([float(len(hours)) for hours in times])
    expected = expected_interruptions(rate, course, times, rule)
    broken = stakes.broken(expected, actions, course.years)
    excess = np.maximum(
        np.quantile(expected, stakes.confidence, axis=0) / (stakes.max_saifi or np.inf),
        np.quantile(stakes.downtime(expected, actions), stakes.confidence, axis=0) / (stakes.max_saidi or np.inf),
    )
    by_objective = {}
    for objective, values in stakes.objectives(expected, actions).items():
        limits = {
            name: fails for name, fails in broken.items() if objective == "downtime" or not name.startswith("less")
        }
        allowed = ~np.any(list(limits.values()), axis=0)
        merit = np.where(allowed, values.mean(axis=0), np.inf)
        if not allowed.any():
            merit = np.where(broken["most actions"], np.inf, excess)
        best = int(merit.argmin())
        gain = values[:, 0] - values[:, best]
        by_objective[objective] = BestScheme(
            start=schemes[best].start,
            interval=schemes[best].interval,
            actions=int(actions[best]),
            value=mean_band(values[:, best], level),
            expected_interruptions=mean_band(expected[:, best], level),
            saving=SchemeSaving(probability=float((gain > 0).mean()), **vars(mean_band(gain, level))),
            limits_broken=[name for name, fails in limits.items() if fails[best]],
        )
    return by_objective
