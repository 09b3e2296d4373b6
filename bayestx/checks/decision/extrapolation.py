"""The interval lies beyond the records, or has no upper bound."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.checks.records.upkeep import Upkeep
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.words import number


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit = evidence.fit
    decision = group.decision
    if not (isinstance(decision, Decision) and decision.interval):
        return
    # Where planned work sets the oldest age, a little beyond it is today's practice, and much has a check of its own.
    if decision.interval > fit.oldest and not Upkeep.of(fit).reach:
        text = f"The interval lies beyond the oldest age in the data ({number(fit.oldest)}), so it is an extrapolation."
        yield leans("extrapolation", "no unit has been seen to reach that age", text)
    if not np.isfinite(decision.band.upper):
        yield Caution("The band has no upper end: running to failure may be as good as any interval.")
