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
        policy, sense = POLICIES[decision.policy], ""
        if policy.cannot_pay(decision.costs.planned, decision.costs.failure):
            sense = ", so planned replacement cannot pay"
        elif policy.is_basic:
            sense = ", so renewal pays only once repairs are frequent"
        yield Caution(f"A failure costs no more than prevention{sense}. Check that the costs are not swapped.")
