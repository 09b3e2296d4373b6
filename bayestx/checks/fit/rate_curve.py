"""The records do not settle the curve of failure rate against health."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans, prior_decides
from bayestx.checks.evidence import Evidence
from bayestx.checks.fit.few_failures import FEW_FAILURES
from bayestx.checks.fit.prior_sensitivity import moves
from bayestx.results.groups import FittedGroup
from bayestx.words import counted


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    failures = group.counts.failures
    if not failures:
        text = "There are no failures, so the rate curve is the prior, lowered by the time that passed without one."
        yield leans("no-failures", "no failures yet", text)
    elif failures < 3 * FEW_FAILURES:
        few = f"only {counted(failures, 'failure')}"
        yield leans("few-failures", few, f"With {few}, the rate curve leans on the prior.")
    elif any(
        moves(group.posterior[end].median, [group.sensitivity["vaguer"].posterior[end].median])
        for end in ("rate_good", "rate_bad")
    ):
        yield prior_decides("The prior decides an end of the rate curve.")
    good, bad = (group.classical["mle"].values[end] for end in ("rate_good", "rate_bad"))
    if good and bad and bad < 1.2 * good:
        text = "The data show no rise in failures with the index; the model assumes one. Check the index's direction."
        yield leans("flat-rate", "failures do not rise with the health index in these records", text)
