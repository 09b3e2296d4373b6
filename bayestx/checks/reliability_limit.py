"""A reliability limit sets the interval, or cannot be kept."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution
from bayestx.checks.evidence import Evidence
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.words import chance, percent

LIMIT_NOT_MET = "No plan meets the reliability limit; this is the nearest."


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    if not (isinstance(group.decision, Decision) and (limit := group.decision.limit)):
        return
    wanted = f"the reliability limit of {percent(limit.min_reliability)} with {percent(limit.confidence)} probability"
    if not limit.met:
        text = (
            f"No workable interval keeps {wanted}. The nearest plan keeps it with probability "
            f"{chance(limit.probability)}."
        )
        yield Caution(text, alert=LIMIT_NOT_MET)
    elif limit.binding:
        yield Caution(f"The interval is set by {wanted}, not by cost alone.")
