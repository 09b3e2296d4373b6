"""One maintenance interval, with all that qualifies it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.results.bands import Band, Curve, MeanBand, Span
from bayestx.results.base import optional, result
from bayestx.results.trust import Trust

MAINTAIN, RUN_TO_FAILURE = "maintain", "run-to-failure"
LIFE_CYCLE = "life-cycle"


@result
class Action:
    """What to do. Running to failure has no interval."""

    action: str
    interval: float | None
    reason: str | None = optional()


@result
class Saving(MeanBand):
    """`share` is the expected saving over the expected cost before, and `probability` that of saving anything."""

    against: str  # "current" or "run-to-failure"
    share: float
    probability: float
    before: MeanBand | None = optional()


@result
class NoSaving:
    """Why no saving can be quoted."""

    mean: None = None
    median: None = None
    lower: None = None
    upper: None = None
    share: None = None
    probability: None = None
    reason: str


@result
class Window(Span):
    """The intervals whose expected cost is `within` this share of the least."""

    within: float


@result
class Following(Action):
    """A classical fit's choice, and what following it costs under the posterior."""

    cost_rate: float
    extra_cost: float | None
    break_probability: float | None = optional()


@result
class ReliabilityLimit:
    """A limit over one interval, and the probability that the recommendation keeps it."""

    min_reliability: float
    confidence: float
    probability: float
    met: bool
    binding: bool
    unlimited_interval: float


@result
class JobCosts:
    """Of one planned job and of one failure."""

    planned: float
    failure: float


@result
class Decision(Action):
    """The interval with the least expected cost. Cost rates are for one unit and one unit of time."""

    policy: str
    band: Band
    window: Window | None
    cost_rate: MeanBand
    run_to_failure_cost_rate: float
    current_interval: float | None
    saving: Saving | NoSaving
    failure_chance: MeanBand | None
    value_of_information: float
    value_of_information_share: float | None
    baselines: Mapping[str, Following]
    costs: JobCosts
    sensitivity: Mapping[str, Action]
    limit: ReliabilityLimit | None = optional()
    curve: Curve | None = optional()


@result
class LifeCycleDecision:
    """A group's part in its component's life-cycle plan: the best equal interval."""

    action: str = MAINTAIN
    policy: str = LIFE_CYCLE
    component: str
    interval: float
    band: Band


@result
class Recommendation:
    """A row of the first page. Amounts are for one unit and a year, or one unit of time where that is unknown."""

    name: str
    action: str
    interval: float | None
    saving: Saving | None
    fleet_saving: Saving | None
    cost_before: MeanBand | None
    in_service: int
    cost: MeanBand | None
    failure_chance: MeanBand | None
    value_of_information: float
    value_of_information_share: float | None
    trust: Trust
    policy: str
    band: Band
    window: Window | None
    intervals: Sequence[float]
    groups: Sequence[str]
    period: float | None = optional()
    equal: bool | None = optional()
