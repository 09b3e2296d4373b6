"""The one way from the groups of a job to its advice: plan it, check it, and keep what the checks leave standing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bayestx.analyses.fit.hindcasts import hindcasts
from bayestx.analyses.fit.vintages import findings
from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.jobs import JobRequest, PlanRequest
from bayestx.analyses.interval.plan import plan_job
from bayestx.checks.caution import Advice, Caution, advice_of, judged, leans
from bayestx.checks.decision.interval import limit_under_other_advice
from bayestx.checks.records import todays_interval
from bayestx.checks.registry import cautions_for
from bayestx.results.decisions import MAINTAIN, UNDECIDED, Action, Decision, NoSaving
from bayestx.results.groups import FittedGroup
from bayestx.results.reasons import Reason
from bayestx.words import listed


@dataclass(frozen=True)
class Member:
    """One of the groups of a job."""

    in_service: InService
    group: FittedGroup
    request: PlanRequest | None = None  # None if it is only to be checked


def _doubts_todays_interval(cautions: Mapping[str, list[Caution]]) -> bool:
    return any(caution.cause == todays_interval.CAUSE for own in cautions.values() for caution in own)


@dataclass(frozen=True)
class ReviewedJob:
    """Each mapping is by the group's name."""

    name: str
    in_service: Mapping[str, InService]
    groups: Mapping[str, FittedGroup]  # with their decisions, trust and warnings
    cautions: Mapping[str, list[Caution]]  # each group's own
    asked: JobRequest | None

    @property
    def todays_interval(self) -> float | None:
        """None if there is none, or it cannot be that of a renewal."""
        return (
            self.asked.requests[0].rules.current if self.asked and not _doubts_todays_interval(self.cautions) else None
        )

    @property
    def dearest(self) -> str:
        """The group of the mode whose cost of a failure is quoted."""
        assert self.asked
        job = self.asked.posterior
        return next(name for name, mode in zip(self.groups, job.modes, strict=True) if mode is job.dearest)


def _advised(decision: Decision, advice: Advice) -> Decision:
    decision = replace(decision, headline=advice.headline, explanation=advice.explanation)
    if not advice.overrules:
        return decision
    return replace(
        decision,
        withheld=Action(action=decision.action, interval=decision.interval),
        action=MAINTAIN if advice.interval else UNDECIDED,
        interval=advice.interval,
        reason=advice.headline,
        catch_up=None,
        cost_sensitivity=None,
        saving=NoSaving(reason=Reason.OVERRULED),
    )


def left_out(unfitted: Sequence[str], of: str = "plan", kind: str = "defects") -> list[Caution]:
    text = f"The {of} leaves out {listed(unfitted)}, which could not be fitted."
    return [leans("left-out", f"some {kind} are left out", text)] if unfitted else []


def naming(name: str, caution: Caution) -> Caution:
    """Among the cautions of several groups, one that says which group it is about."""
    return replace(caution, reason=f"{name}: {caution.reason}") if caution.reason else caution


def _with_dates(group: FittedGroup, in_service: InService, level: float) -> FittedGroup:
    decision = group.decision if isinstance(group.decision, Decision) else None
    found = findings(in_service, decision, level)
    return replace(group, vintages=found, hindcasts=hindcasts(in_service.evidence, level))


def review(job: str, members: Mapping[str, Member], level: float, common: Sequence[Caution] = ()) -> ReviewedJob:
    """Groups that share a job share its verdict too. `common` cautions apply to them all."""
    in_service = {name: member.in_service for name, member in members.items()}
    groups = {name: member.group for name, member in members.items()}
    asked = None
    if requests := [member.request for member in members.values() if member.request]:
        asked = JobRequest([parts.fit for parts in in_service.values()], requests)
        for name, decision in zip(members, plan_job(job, asked, list(in_service.values()), level), strict=True):
            groups[name] = replace(groups[name], decision=decision)
    groups = {name: _with_dates(group, in_service[name], level) for name, group in groups.items()}
    cautions = {name: cautions_for(own.fit, groups[name], own.evidence) for name, own in in_service.items()}
    advice = advice_of(caution for own in cautions.values() for caution in own)
    for name, group in groups.items():
        if isinstance(group.decision, Decision) and _doubts_todays_interval(cautions):
            group = replace(group, decision=replace(group.decision, saving=NoSaving(reason=Reason.NOT_A_RENEWAL)))
        if advice and isinstance(group.decision, Decision):
            cautions[name] += limit_under_other_advice(group.decision, advice)
            group = replace(group, decision=_advised(group.decision, advice))
        of_the_others = [naming(other, caution) for other in members if other != name for caution in cautions[other]]
        groups[name] = judged(group, [*common, *cautions[name]], of_the_others)
    return ReviewedJob(job, in_service, groups, {name: [*common, *own] for name, own in cautions.items()}, asked)
