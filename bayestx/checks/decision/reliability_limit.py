"""A reliability limit sets the interval, or cannot be kept."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.caution import Advice, Caution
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


def of_other_advice(decision: Decision, advice: Advice) -> Iterator[Caution]:
    """Where a check overrules the fit, the limit was kept only at the fit's own interval."""
    limit = decision.limit
    if limit and limit.binding and advice.overrules and (advice.interval or np.inf) > (decision.interval or np.inf):
        text = (
            f"By the fit, the reliability limit of {percent(limit.min_reliability)} needs a shorter interval than this "
            "advice gives. Settle the doubt about the records before you rely on the limit."
        )
        yield Caution(text, alert="This advice may not keep the reliability limit.")
