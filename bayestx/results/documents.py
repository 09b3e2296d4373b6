"""Whole documents: results.json, and what each command prints as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx._version import __version__
from bayestx.questions import Note
from bayestx.results.base import inline, optional, result
from bayestx.results.condition import HealthRanking, RateAgainstHealth, SchemeResults, ThermalResults
from bayestx.results.decisions import Recommendation
from bayestx.results.groups import Counts, FittedGroup, GroupResult
from bayestx.results.inputs import Account, Asked, Guess
from bayestx.results.life_cycles import LifeCyclePlan
from bayestx.results.programmes import NoProgramme, Programme
from bayestx.results.since import Since
from bayestx.results.systems import InSeries, OutageResults
from bayestx.results.totals import Totals
from bayestx.results.upkeep import SpareStock

FORMAT = 1


@result
class Document:
    """`level` is the probability inside each band."""

    format: int = FORMAT
    bayestx: str = __version__
    level: float
    time_unit: str | None


@result
class GroupsDocument(Document):
    """What fit, plan and forecast print. `series` is the whole, where the groups are its competing modes."""

    groups: Sequence[GroupResult]
    series: InSeries | None = optional()
    warnings: Sequence[Note]


@result
class HealthDocument(Document):
    """What health prints."""

    ranking: HealthRanking = inline()


@result
class GroupToFit:
    """A group as it was read."""

    name: str
    counts: Counts = inline()


@result
class CheckDocument(Document):
    """What check prints: how the files were read, and what would be fitted."""

    model: str
    groups: Sequence[GroupToFit]
    inputs: Sequence[Account]
    labels: Sequence[str]
    guesses: Sequence[Guess] = ()
    warnings: Sequence[Note]
    questions: Sequence[Asked] = ()


@result
class Refusal:
    """What check prints instead when it finds problems. `questions` are those that a setting would settle."""

    format: int = FORMAT
    bayestx: str = __version__
    problems: Sequence[str]
    questions: Sequence[Asked]


@result
class Audit:
    """What is needed to repeat a run. `files` are those that it wrote besides the four fixed names."""

    date: str
    study: str
    study_sha256: str
    seed: int
    versions: Mapping[str, str]
    files: Sequence[str]
    records_end: str | None = optional()


@result
class StudyResults(Document):
    """What run writes to results.json. `labels` say what is simulated or illustrative."""

    title: str
    currency: str
    labels: Sequence[str]
    caveats: Sequence[str]
    guesses: Sequence[Guess] = ()
    recommendations: Sequence[Recommendation]
    totals: Totals
    programme: Programme | NoProgramme | None = optional()
    spares: Sequence[SpareStock] | None = optional()
    since: Since | None = optional()
    groups: Sequence[GroupResult]
    life_cycle: Sequence[LifeCyclePlan] | None = optional()
    series: InSeries | None = optional()
    outages: OutageResults | None = optional()
    thermal: ThermalResults | None = optional()
    health_rate: RateAgainstHealth | None = optional()
    health: HealthRanking | None = optional()
    schemes: SchemeResults | None = optional()
    warnings: Sequence[Note]
    inputs: Sequence[Account]
    sources: Sequence[str]
    audit: Audit

    @property
    def index_gives_rates(self) -> bool:
        """Beside a fleet's own failures, the rates that are merely assumed for each index would contradict them."""
        return bool(self.health_rate and self.health_rate.learned) or not any(own.life for own in self.fitted_groups)

    @property
    def has_spares_of_its_own(self) -> bool:
        """If so, those of a forecast with no planned work are not shown beside them."""
        return bool(self.spares) or isinstance(self.programme, Programme)

    @property
    def fitted_groups(self) -> list[FittedGroup]:
        return [group for group in self.groups if isinstance(group, FittedGroup)]
