"""There are too few failures, or too few different ones, for the records to speak for themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup
from bayestx.words import counted, number, percent

FEW_FAILURES = 10


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    failures, lives = group.counts.failures, evidence.fit.lives
    borrowed = "the other groups and the prior" if group.pooled else "the prior"
    if group.life and (bound := group.life.demonstrated_mtbf):
        given = "the failure rate is constant"
        if bound.shape != 1:
            given = f"the shape is {number(bound.shape)}; the scale is then at least {number(bound.scale)}"
        text = (
            f"There are no failures. The time in service shows a mean life of at least {number(bound.lower)} "
            f"({percent(bound.confidence)} confidence, if {given}). "
            f"All else comes from {borrowed}."
        )
        yield leans("no-failures", "no failures yet", text)
    elif failures < FEW_FAILURES:
        few = f"only {counted(failures, 'failure')}"
        yield leans("few-failures", few, f"With {few}, the answer leans on {borrowed}.")
    if failures > 1 and len(np.unique(lives.upper[lives.failed])) == 1:
        text = "All failure times are identical. They may be rounded, and the spread of lives comes from the prior."
        yield leans("identical-times", "all failures have the same age", text)
