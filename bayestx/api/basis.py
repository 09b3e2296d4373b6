"""What the results of one fit share. Not part of the public interface."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bayestx.analyses.fit.summary import summarise
from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.jobs import PlanRequest, jobs_of
from bayestx.analyses.interval.review import Member, ReviewedJob, review
from bayestx.fitting.fit import GroupFit
from bayestx.questions import Note
from bayestx.report.wording.blocks import Context
from bayestx.results.groups import FittedGroup


@dataclass(frozen=True)
class Basis:
    """A fit, and what all its results share."""

    fit: GroupFit
    level: float
    notes: Sequence[Note] = ()  # about the files
    today: float | None = None
    by: Sequence[str] = ()
    from_log: bool = False
    modes: bool = False

    @cached_property
    def summary(self) -> FittedGroup:
        return summarise(self.fit, self.level)

    @cached_property
    def in_service(self) -> InService:
        return InService(self.fit)

    @property
    def context(self) -> Context:
        return Context(self.fit.settings.time_unit, level=self.level)


def reviewed_jobs(
    bases: Mapping[str, Basis], requests: Mapping[str, PlanRequest], groups: Mapping[str, FittedGroup] | None = None
) -> list[ReviewedJob]:
    """Planned where there is a request, and checked. `groups` take the place of the fits' summaries."""
    first = next(iter(bases.values()))
    labels = {name: basis.fit.group.labels for name, basis in bases.items()}
    members = {
        name: Member(basis.in_service, groups[name] if groups else basis.summary, requests.get(name))
        for name, basis in bases.items()
    }
    jobs = jobs_of(labels, requests, first.by, first.from_log, first.modes)
    return [review(job, {name: members[name] for name in names}, first.level) for job, names in jobs]


def checked(
    bases: Mapping[str, Basis], request: PlanRequest | None = None, groups: Mapping[str, FittedGroup] | None = None
) -> dict[str, FittedGroup]:
    """With their decisions and verdicts, and with the notes on the files among their warnings."""
    return {
        name: replace(group, warnings=[*group.warnings, *bases[name].notes])
        for job in reviewed_jobs(bases, dict.fromkeys(bases, request) if request else {}, groups)
        for name, group in job.groups.items()
    }
