"""Sums and differences of other results, so that the report need compute none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bayestx.results.base import result
from bayestx.results.effects import CovariateEffect
from bayestx.results.groups import FittedGroup
from bayestx.results.programmes import BudgetPoint, Programme


@result
class Totals:
    """Expected sums over the recommendations, but for those that a programme leaves out. Bands do not add up.

    `saving` and the two values are yearly: for all units in service if `whole_fleet`, and else for one unit of each
    component. The values count only fits that can be relied on, and are null if there are none. Catching up is paid
    once, for all the overdue jobs.
    """

    whole_fleet: bool
    saving: float
    overdue_jobs: int
    catch_up_cost: float
    value_of_information: float | None
    value_of_costs: float | None  # also null if no cost is a range


@dataclass(frozen=True)
class TrackRecord:
    """All the hindcasts of a study together."""

    trials: int
    held: int
    forecast: float
    actual: int


def track_record(groups: Sequence[FittedGroup]) -> TrackRecord | None:
    if not (trials := [hindcast for group in groups for hindcast in group.hindcasts or ()]):
        return None
    forecast, actual = sum(trial.forecast.mean for trial in trials), sum(trial.actual for trial in trials)
    return TrackRecord(len(trials), sum(trial.held for trial in trials), forecast, actual)


def extra_cost(other: BudgetPoint, programme: Programme) -> float:
    """How much more another budget costs in the end than the programme's own. It is negative if that saves."""
    return other.present_cost - programme.course.present_cost


def room_for_improvement(programme: Programme) -> float:
    """The most that any other plan within the limits could save."""
    return programme.course.present_cost - programme.bound


def mle_life_ratio(effect: CovariateEffect) -> float | None:
    """The counterpart of `life_ratio` by maximum likelihood."""
    return None if effect.mle is None else math.exp(effect.mle * (effect.step or 1.0))
