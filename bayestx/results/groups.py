"""One group's fit: the posterior, the classical fits beside it, and its tests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.results.bands import Band, Curve, Points, Span, Values
from bayestx.results.base import inline, optional, result
from bayestx.results.decisions import Decision, LifeCycleDecision
from bayestx.results.effects import CovariateEffect
from bayestx.results.forecasts import FleetForecast
from bayestx.results.trust import Judged
from bayestx.results.upkeep import InspectionPlan
from bayestx.results.vintages import Hindcast, VintageFindings


@result
class Counts:
    """What the records hold. `exposure` is the time in service that was observed.

    Among competing modes, the survivors include the units that failed in another, and `in_service` counts the rest.
    """

    failures: int
    survivors: int | None = optional()
    in_service: int | None = optional()
    units: int | None = optional()
    exposure: float

    @property
    def serving(self) -> int:
        """The units that are still in service."""
        return (self.survivors or 0) if self.in_service is None else self.in_service


@result
class ClassicalFit:
    """Its parameters by name. They are null, with a reason, where the estimate does not exist or was not found."""

    label: str
    values: Mapping[str, float | None] = inline()
    reason: str | None = optional()
    limits: Mapping[str, Span] | None = optional()
    loglik: float | None = optional()


@result
class Diagnostics:
    """The checks on sampling. `ess` is the effective number of draws."""

    engine: str
    attempts: int
    draws: int
    rhat: float | None
    ess: float | None
    divergences: int
    passed: bool
    reused: bool | None = optional()


@result
class Distance:
    """How far the records lie from the fit, and how often simulated ones lie further."""

    distance: float
    p: float


@result
class Goodness:
    """Kolmogorov-Smirnov and Anderson-Darling, or the reason why no test was made."""

    method: str | None = optional()
    samples: int | None = optional()
    rejected: bool | None
    ks: Distance | None = optional()
    ad: Distance | None = optional()
    reason: str | None = optional()


@result
class OtherPosterior:
    """The posterior under another prior."""

    posterior: Mapping[str, Band] = inline()
    sampling_passed: bool


@result
class WearOut:
    """The probability that the hazard rises with age. Draws that were given have no known prior."""

    prior: float | None
    posterior: float


@result
class Trend:
    """Laplace's test for one repairable system. The direction is worsening, improving, or unclear at 5%."""

    direction: str | None
    statistic: float | None = optional()
    p: float | None = optional()
    reason: str | None = optional()


@result
class UsefulLife:
    """The age at which reliability falls to a level."""

    reliability: float
    age: Band = inline()


@result
class AgeingPeriod:
    """The ages between two failed shares."""

    failed: Sequence[float]
    start: Band
    end: Band
    length: Band


@result
class HazardLimit:
    """The age at which the hazard reaches a limit."""

    limit: float
    age: Band = inline()


@result
class DemonstratedLife:
    """With no failures: the mean life and the scale that the time in service supports, for this shape."""

    lower: float
    confidence: float
    shape: float
    scale: float


@result
class Life:
    """The ages of Reddy et al. (2021)."""

    useful_life: Sequence[UsefulLife]
    ageing_period: AgeingPeriod
    hazard_limit: HazardLimit | None = optional()
    demonstrated_mtbf: DemonstratedLife | None = optional()


@result
class ModelScore:
    """One model's leave-one-out prediction, against the best model's."""

    model: str
    elpd: float
    behind: float
    behind_error: float
    clearly_worse: bool
    unreliable_records: int
    sampling_passed: bool = True


@result
class RivalLaw:
    """One of the laws that `auto` averages over, by itself."""

    weight: float
    mtbf: Band
    b10: Band


@result
class PublishedFit:
    """Values from a paper or a handbook, shown beside the fit."""

    shape: float
    scale: float
    location: float
    random_share: float | None
    mtbf: float
    b10: float
    life: Life
    mixed_life: Life | None = optional()


@result
class Trace:
    """A sample of one parameter's draws in each chain."""

    draw: Values
    chains: Values
    autocorrelation: Sequence[float]


@result
class GroupCurves:
    """The numbers behind a group's figures."""

    reliability: Curve | None = optional()
    hazard: Curve | None = optional()
    laws: Curve | None = optional()
    rate: Curve | None = optional()
    trace: Mapping[str, Trace] | None = optional()
    mean_defects: Curve | None = optional()
    kaplan_meier: Points | None = optional()
    predictive: Curve | None = optional()
    probability: Curve | None = optional()
    quantiles: Curve | None = optional()


@result
class FittedGroup(Judged):
    """A group with a posterior, and whatever was decided and forecast from it."""

    name: str
    model: str
    pooled: bool
    counts: Counts = inline()
    posterior: Mapping[str, Band]
    classical: Mapping[str, ClassicalFit]
    prior: Sequence[str]
    diagnostics: Diagnostics
    goodness_of_fit: Goodness
    sensitivity: Mapping[str, OtherPosterior]
    wear_out: WearOut | None = optional()
    trend: Trend | None = optional()
    life: Life | None = optional()
    effects: Sequence[CovariateEffect] | None = optional()
    laws: Mapping[str, RivalLaw] | None = optional()
    file: str | None = optional()
    model_comparison: Sequence[ModelScore] | None = optional()
    published: PublishedFit | None = optional()
    decision: Decision | LifeCycleDecision | None = optional()
    forecast: FleetForecast | None = optional()
    inspection: InspectionPlan | None = optional()
    vintages: VintageFindings | None = optional()
    hindcasts: Sequence[Hindcast] | None = optional()
    curves: GroupCurves | None = optional()


@result
class UnfittedGroup(Judged):
    """A group that could not be fitted, with the reason."""

    name: str
    counts: Counts = inline()
    posterior: None = None
    classical: Mapping[str, ClassicalFit]
    reason: str


GroupResult = FittedGroup | UnfittedGroup
