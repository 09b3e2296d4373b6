"""A work programme: which job falls in which year, and what follows from that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.questions import Note
from bayestx.results.bands import MeanBand
from bayestx.results.base import inline, optional, result
from bayestx.results.decisions import Saving
from bayestx.results.transformers import Refurbishments, UnitPlan
from bayestx.results.trust import Judged

TODAY, NO_WORK, OLDEST_FIRST, BY_MLE = "today", "no_work", "oldest_first", "mle"


@result
class PlannedJob:
    """One renewal, at the start of its year. `year` counts from 1, and `age` is the part's by then, in years.

    A replacement or a refurbishment of a whole unit also `renews` other parts.
    """

    unit: str
    group: str
    year: int
    cost: float
    date: str | None = optional()
    age: float
    committed: bool
    cost_of_delay: float  # what waiting one more year would add to the expected cost
    gas_status: int | None = optional()
    renews: Sequence[str] | None = optional()


@result
class ProgrammeYear:
    """`jobs`, `outages` and `cost` are those of the list. The bands hold both uncertainty and chance.

    `spend` is less than `cost` where a failure comes first. `backlog` counts the parts that are over half a year past
    their interval, after the year's work.
    """

    year: int
    date: str | None = optional()
    budget: float | None = optional()
    jobs: int | None = optional()
    outages: int | None = optional()
    cost: float | None = optional()
    spend: MeanBand
    failures: MeanBand
    failure_cost: MeanBand
    total: MeanBand
    backlog: MeanBand
    backlog_cost: MeanBand
    spares: Mapping[str, int]


@result
class CourseOfAction:
    """The years, and their sums in today's money.

    `present_cost` is expected, and goes on for ever with the best intervals after the last year. With no discount rate
    it is that of the years, plus what the state in which they leave the parts adds to the years after.
    """

    years: Sequence[ProgrammeYear]
    spend: MeanBand
    failures: MeanBand
    failure_cost: MeanBand
    total: MeanBand
    present_cost: float


@result
class Gain:
    """Of the programme over another course, as present values.

    `saving` counts the state in which the parts are left, and `saving_within` only the money of the programme's years.
    `payback_year` is that from whose end on the latter is expected to be positive; null if it is not by the last.
    """

    saving: Saving
    saving_within: Saving
    payback_year: int | None
    left_for_later: float  # by the other course, beyond what the programme leaves; valued at the end of the last year


@result
class Alternative:
    """Another course, and what the programme gains over it."""

    course: CourseOfAction = inline()
    gain: Gain = inline()


@result
class BudgetPoint:
    """The best programme found for another budget, which is the mean of its years' and null for none.

    `saving` is against today's practice. `worth_of_more` is the further saving, net, for each unit of money by which
    the budget rises toward the next point.
    """

    budget: float | None
    share: float | None  # of the study's own budget
    cost: float  # of all its jobs
    present_cost: float
    saving: MeanBand
    failures: MeanBand
    backlog: float  # expected in the last year
    worth_of_more: float | None


@result
class ProgrammeGroup:
    """One component's part in the programme."""

    name: str
    parts: int
    jobs: int
    cost: float
    failures: MeanBand
    failures_today: MeanBand
    failure_cost: float  # of one, at the usual cost
    current_interval: float | None  # in years; with none, today's practice is no planned work


@result
class Programme(Judged):
    """The jobs with the least expected present cost within the limits. Its gain is over today's practice.

    No plan within the limits costs less than `bound`, and `gap` is the difference as a share of `present_cost`.
    """

    course: CourseOfAction = inline()
    gain: Gain = inline()
    cost: float  # of all the jobs
    first_year_peak: float  # the cost of the first year's jobs if there were no limits
    worth_of_more: float | None
    held_back_by: Sequence[str]  # max_jobs and max_outages, if some year reaches them
    optimal: bool
    bound: float
    gap: float
    discount_rate: float  # net of escalation
    lead_time: float
    service_level: float
    groups: Sequence[ProgrammeGroup]
    alternatives: Mapping[str, Alternative]
    budget_curve: Sequence[BudgetPoint]
    jobs: Sequence[PlannedJob]
    whole_unit: str | None = optional()  # the group whose renewal is that of the transformer
    refurbishments: Refurbishments | None = optional()
    units: Sequence[UnitPlan] = ()  # most urgent first; none if the records do not name them
    units_not_listed: int = 0
    left_out: Mapping[str, Note]  # components, with the reason


@result
class NoProgramme(Judged):
    """Every component was left out."""

    reason: str
    jobs: Sequence[PlannedJob] = ()
    left_out: Mapping[str, Note]
