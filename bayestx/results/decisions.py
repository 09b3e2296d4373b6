"""One maintenance interval, with all that qualifies it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.questions import Note
from bayestx.results.bands import Band, Curve, MeanBand, Span
from bayestx.results.base import optional, result
from bayestx.results.headlines import Headline, Pricing
from bayestx.results.trust import Trust

MAINTAIN, RUN_TO_FAILURE, UNDECIDED = "maintain", "run-to-failure", "undecided"
RENEWAL, PARTIAL, NEVER_SETTLES = "renewal", "partial", "never-settles"
LIFE_CYCLE = "life-cycle"


@result
class Action:
    """What to do. Running to failure has no interval, nor has advice that the checks left undecided."""

    action: str
    interval: float | None
    reason: str | Headline | None = optional()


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
    """Of one planned job and of one failure; for a range, its expected value."""

    planned: float
    failure: float


@result
class CostSensitivity:
    """The costs of a failure between which the advice stays `within` this share of the least expected cost.

    The search ends at a hundredth and at a hundred times the stated cost; beyond that the ends are 0 and null. For
    costs that are ranges, `value_of_costs` is what knowing them would save, like `value_of_information` for the law.
    """

    holds_from: float
    holds_to: float
    within: float
    failure: Band | None = optional()
    value_of_costs: float | None = optional()


@result
class CatchUp:
    """The parts in service that are already past the advised interval, and what their jobs cost, once."""

    jobs: int
    cost: MeanBand


@result
class SharedJob:
    """One job that guards several groups. Its interval, cost and saving are those of them all, and count once."""

    component: str
    groups: Sequence[str]
    cost_share: float  # this group's part of the cost of failures


@result
class UnitClass(Action):
    """Units that are alike in their covariates and their records, with the interval that is best for them."""

    label: str
    units: int
    band: Band


@result
class Decision(Action):
    """The interval with the least expected cost. Cost rates are for one unit and one unit of time.

    Where a check undermines it, `headline` gives the advice in words. If that overrules the fit, `action` and
    `interval` say what to do meanwhile. `withheld` is then the fit's own choice, and the other figures belong to it.
    """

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
    discount: float  # per unit of time
    cost_sensitivity: CostSensitivity | None = optional()
    catch_up: CatchUp | None = optional()
    job: str = RENEWAL  # or PARTIAL, with `job_effect`; NEVER_SETTLES is priced as a renewal for want of a steady state
    job_effect: Band | None = optional()
    replaced_share: MeanBand | None = optional()  # of failed parts, where some are repaired and some replaced
    shared: SharedJob | None = optional()
    headline: Headline | None = optional()
    explanation: Note | None = optional()  # of the headline: the cause, and the remedy
    withheld: Action | None = optional()
    classes: Sequence[UnitClass] | None = optional()  # with them, `interval` is a typical unit's
    laws: Mapping[str, Following] | None = optional()  # under `auto`, the advice of each law by itself
    limit: ReliabilityLimit | None = optional()
    shortest_interval: float | None = optional()
    curve: Curve | None = optional()

    @property
    def pricing(self) -> Pricing:
        return Pricing(self.policy, self.job, self.band)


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
    cost_sensitivity: CostSensitivity | None = optional()
    catch_up: CatchUp | None = optional()
    period: float | None = optional()
    equal: bool | None = optional()
    job: str = RENEWAL
    replaced_share: MeanBand | None = optional()
    headline: Headline | None = optional()  # where a check changed the advice
    explanation: Note | None = optional()
    set_by_limit: bool = False  # whether a reliability limit, and not the cost, decides the interval
    by_class: bool = False  # whether units have intervals of their own, so that `interval` is a typical unit's
    overruled: bool = False  # whether that withholds the fit's own interval and saving
