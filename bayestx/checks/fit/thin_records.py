"""The records are too few, or say too little, to speak for themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans, prior_decides
from bayestx.checks.fit.prior import moves
from bayestx.words import counted, number, percent

FEW_FAILURES = 10


def few_failures(case: Case) -> Iterator[Caution]:
    """There are too few failures, or too few different ones, for the records to speak for themselves."""
    failures, lives = case.group.counts.failures, case.fit.lives
    borrowed = "the other groups and the prior" if case.group.pooled else "the prior"
    if case.group.life and (bound := case.group.life.demonstrated_mtbf):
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
    if failures > 1 and case.fit.model.ages_of_failures and len(np.unique(lives.upper[lives.failed])) == 1:
        text = "All failure times are identical. They may be rounded, and the spread of lives comes from the prior."
        yield leans("identical-times", "all failures have the same age", text)


def undated_failures(case: Case) -> Iterator[Caution]:
    if not case.fit.model.ages_of_failures and case.group.counts.failures:
        text = (
            "The failures are counted but not dated. So wear-out shows only in old units having had more than their "
            "share, and no check could be made of the law, of vintages or of units that fail again and again."
        )
        yield leans("undated-failures", "the failures have no dates", text)


def rate_curve(case: Case) -> Iterator[Caution]:
    """The records do not settle the curve of failure rate against health."""
    group, failures = case.group, case.group.counts.failures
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


def unknown_causes(case: Case) -> Iterator[Caution]:
    """A model of several causes was given no cause for any failure."""
    if case.fit.model.several_causes and not (case.fit.lives.cause >= 0).any():
        yield Caution(
            "The causes of the failures are not given, so their split between ageing and chance is uncertain."
        )
