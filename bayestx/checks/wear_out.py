"""Planned work pays only if failures rise with age, and the records may not show that."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans
from bayestx.fitting.fit import GroupFit
from bayestx.results.groups import FittedGroup
from bayestx.words import chance


def check(fit: GroupFit, group: FittedGroup) -> Iterator[Caution]:
    wear_out = group.wear_out
    if not wear_out or wear_out.posterior >= 0.9 or not fit.settings.belief().shape_sigma:
        return
    odds = f"the chance of wear-out is {chance(wear_out.posterior)}"
    if wear_out.prior is not None:
        odds += f", against {chance(wear_out.prior)} in the prior"
    if wear_out.posterior < 0.5:
        yield Caution(
            f"The failure rate seems to fall with age or stay level: {odds}. Renewal by age is unlikely to help."
        )
    else:
        text = f"The data do not establish that failures rise with age: {odds}."
        yield leans("wear-out", "wear-out is not established", text)
