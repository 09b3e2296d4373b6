"""A model of several causes was given no cause for any failure."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit = evidence.fit
    if fit.model.several_causes and not (fit.lives.cause >= 0).any():
        yield Caution(
            "The causes of the failures are not given, so their split between ageing and chance is uncertain."
        )
