"""A component's plans for one overhaul period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.questions import Note
from bayestx.results.bands import Band, Bands, Curve, MeanBand, Values
from bayestx.results.base import inline, optional, result
from bayestx.results.decisions import CatchUp, CostSensitivity, Saving
from bayestx.results.headlines import Headline
from bayestx.results.trust import Judged


@result
class CycleLimit:
    """A limit that must hold in every cycle, and the probability that it does."""

    severity: str
    kind: str
    limit: float
    probability: float
    met: bool


@result
class CostByKind:
    """Expected, for one period."""

    preventive: float
    corrective: float
    overhaul: float


@result
class Schedule:
    """The cycles of one overhaul period, and what they cost and risk under the posterior."""

    cycles: int
    period: float
    intervals: Sequence[float]
    cost: MeanBand
    cost_rate: MeanBand
    cost_by_kind: CostByKind
    defects: MeanBand
    failure_chance: MeanBand
    limits: Sequence[CycleLimit]
    limits_met: bool
    break_probability: float
    saving: Saving | None = optional()


@result
class EqualPlan:
    """The best equal intervals. `baselines` are those that the classical fits would choose."""

    schedule: Schedule = inline()
    optimum: bool
    interval: float
    band: Band
    period_band: Band | None
    reason: str | None = optional()
    baselines: Mapping[str, Schedule]


@result
class UnequalPlan:
    """The best unequal intervals, with a band for each."""

    schedule: Schedule = inline()
    optimum: bool
    bands: Bands
    baselines: Mapping[str, Schedule]


@result
class NoUnequalPlan:
    """Why there are no unequal intervals."""

    optimum: bool = False
    intervals: None = None
    reason: str
    baselines: Mapping[str, Schedule]


@result
class CostByCycles:
    """The cost of a period against its number of equal cycles."""

    total: Curve = inline()
    preventive: Values
    corrective: Values
    overhaul: Values
    within_limits: Sequence[bool]


@result
class CostByLimit:
    """The cost of the cheapest equal plan against the limit on one severity."""

    cost: Curve = inline()
    severity: str
    limit: float | None


@result
class LifeCycleCurves:
    """The numbers behind a plan's figures."""

    hazard: Curve
    by_cycles: CostByCycles
    by_limit: CostByLimit


@result
class Plans:
    """Equal and unequal intervals beside today's. `recommended` names one of the two."""

    equal: EqualPlan
    unequal: UnequalPlan | NoUnequalPlan
    recommended: str
    period: float
    confidence: float
    current: Schedule | None
    value_of_information: float
    value_of_information_share: float
    cost_sensitivity: CostSensitivity | None = optional()  # of the equal plan, where the period is given
    curves: LifeCycleCurves

    @property
    def by_kind(self) -> dict[str, EqualPlan | UnequalPlan | NoUnequalPlan]:
        return {"equal": self.equal, "unequal": self.unequal}

    @property
    def chosen(self) -> EqualPlan | UnequalPlan:
        if self.recommended == "unequal" and isinstance(self.unequal, UnequalPlan):
            return self.unequal
        return self.equal


@result
class ActionEffect:
    """What a preventive action achieves against one severity."""

    severity: str
    rule: str
    assumed: bool
    factor: Band = inline()


@result
class OtherPlan:
    """The best equal intervals under another prior."""

    cycles: int
    interval: float
    cost_rate: float


@result
class LifeCyclePlan(Judged):
    """One component, over the groups that are its severities."""

    name: str
    groups: Sequence[str]
    plans: Plans = inline()
    absent_baselines: Mapping[str, str]
    effects: Sequence[ActionEffect]
    sensitivity: Mapping[str, OtherPlan]
    catch_up: CatchUp | None = optional()
    headline: Headline | None = optional()  # the advice instead, where a check overrules the fits behind these plans
    explanation: Note | None = optional()
