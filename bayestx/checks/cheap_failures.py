"""The two costs may have been swapped."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution
from bayestx.checks.evidence import Evidence
from bayestx.decisions.job import POLICIES
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    decision = group.decision
    if isinstance(decision, Decision) and not decision.shared and decision.costs.failure <= decision.costs.planned:
        repairs = POLICIES[decision.policy].repairs
        sense = "renewal pays only once repairs are frequent" if repairs else "planned replacement cannot pay"
        yield Caution(f"A failure costs no more than prevention, so {sense}. Check that the costs are not swapped.")
