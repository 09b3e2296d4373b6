"""The programme unit by unit, as a manager decides: which transformers to replace, refurbish, work on or leave."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from bayestx.results.bands import MeanBand, Span
from bayestx.results.base import Unworded, optional, result

INVESTIGATE_NOW, REPLACE, REFURBISH, SINGLE_JOBS, NOTHING = (
    "investigate now",
    "replace",
    "refurbish",
    "single jobs",
    "nothing",
)
REFURBISHMENT = "Refurbishment"  # the group of such a job


class Ground(Enum):
    GAS_FAULT = auto()  # the likely fault
    GASSING = auto()
    SPENT_PAPER = auto()
    POOR_CONDITION = auto()  # the factor on its tank's risk
    ASSUMED_CURVE = auto()  # its action would be another if condition did not count
    COMMITTED = auto()
    AGE = auto()  # some parts, and their age
    VINTAGE = auto()  # a part
    CONSEQUENCE = auto()  # the factor on the cost of its failures
    RETIRING = auto()  # in so many years
    BUDGET = auto()  # work would pay, but other work pays more
    TOO_DEAR = auto()  # work would pay, but costs more than any year's budget; named if it is a replacement
    NOT_DUE = auto()


@dataclass(frozen=True)
class Why(Unworded):
    """One reason for a unit's place in the list."""

    ground: Ground
    names: Sequence[str] = ()
    value: float = 0.0


@result
class UnitCondition:
    """From the lab sheet. `risk_factor` multiplies its tank's failure rate, in a programme of whole units."""

    health_index: float
    gas_status: int | None
    active_fault: bool
    paper_spent: bool
    risk_factor: float | None = optional()


@result
class PartOfUnit:
    """Its age in years, and the expected cost of its failures in the next year."""

    group: str
    age: float
    risk: float


@result
class PastJob:
    """A row of the log."""

    date: str
    work: str
    component: str


@result
class UnitPlan:
    """`risk` is the expected cost of its failures in the next year, with no work. It knows nothing of an active fault.

    `year` counts from 1. It is that of the replacement or the refurbishment, or else of the first job.
    """

    unit: str
    action: str
    year: int | None
    cost: float  # of all its jobs
    age: float  # of its tank, or else of its oldest part
    risk: MeanBand
    reasons: Sequence[Why]
    condition: UnitCondition | None = optional()
    tank: str | None = optional()  # the group of that part, in a programme of whole units
    parts: Sequence[PartOfUnit]
    history: Sequence[PastJob] | None = optional()  # the latest rows, for the most urgent units

    @property
    def risk_is_known(self) -> bool:
        return self.action != INVESTIGATE_NOW


@result
class Refurbishments:
    """What one renews, and how many the programme has. `age_removed` is a share of the tank's age, or else years."""

    renews: Sequence[str]
    jobs: int
    cost: float
    age_removed: Span | None = optional()
    as_share: bool | None = optional()
