"""The checks on the groups of one job, and the advice that is left after them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bayestx.checks.caution import Advice, Caution, advice_of, judged, leans
from bayestx.checks.registry import cautions_for
from bayestx.fitting.fit import GroupFit
from bayestx.results.decisions import MAINTAIN, UNDECIDED, Action, Decision, NoSaving
from bayestx.results.groups import FittedGroup
from bayestx.words import listed


@dataclass(frozen=True)
class Reviewed:
    group: FittedGroup  # with its trust and warnings
    cautions: list[Caution]  # its own


def _advised(decision: Decision, advice: Advice) -> Decision:
    decision = replace(decision, headline=advice.headline, explanation=advice.explanation)
    if not advice.overrules:
        return decision
    return replace(
        decision,
        withheld=Action(action=decision.action, interval=decision.interval),
        action=MAINTAIN if advice.interval else UNDECIDED,
        interval=advice.interval,
        reason=f"{advice.headline}.",
        catch_up=None,
        cost_sensitivity=None,
        saving=NoSaving(reason="No saving is quoted, since a check has overruled the fit."),
    )


def left_out(unfitted: Sequence[str]) -> list[Caution]:
    text = f"The plan leaves out {listed(unfitted)}, which could not be fitted."
    return [leans("left-out", "some defects are left out", text)] if unfitted else []


def naming(name: str, caution: Caution) -> Caution:
    """Among the cautions of several groups, one that says which group it is about."""
    return replace(caution, reason=f"{name}: {caution.reason}") if caution.reason else caution


def review(fits: Sequence[GroupFit], groups: Sequence[FittedGroup], common: Sequence[Caution] = ()) -> list[Reviewed]:
    """Groups that share a job share its verdict too. `common` cautions apply to them all."""
    cautions = [cautions_for(fit, group) for fit, group in zip(fits, groups, strict=True)]
    advice = advice_of(caution for of_group in cautions for caution in of_group)
    reviewed = []
    for group, of_group in zip(groups, cautions, strict=True):
        if advice and isinstance(group.decision, Decision):
            group = replace(group, decision=_advised(group.decision, advice))
        of_the_others = [
            naming(fit.name, caution)
            for fit, of_fit in zip(fits, cautions, strict=True)
            if fit.name != group.name
            for caution in of_fit
        ]
        reviewed.append(Reviewed(judged(group, [*common, *of_group], of_the_others), [*common, *of_group]))
    return reviewed
