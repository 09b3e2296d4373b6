"""A model of several causes was given no cause for any failure."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution
from bayestx.fitting.fit import GroupFit
from bayestx.results.groups import FittedGroup


def check(fit: GroupFit, group: FittedGroup) -> Iterator[Caution]:
    if fit.model.several_causes and not (fit.lives.cause >= 0).any():
        yield Caution(
            "The causes of the failures are not given, so their split between ageing and chance is uncertain."
        )
