"""Planned work pays only if failures rise with age, and the records may not show that."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans
from bayestx.words import chance

_NEARLY_LEVEL = 1.25  # a shape


def _too_slight_to_matter(case: Case) -> bool:
    """Running to failure is advised, and knowing the law exactly would save next to nothing."""
    fit, decision = case.fit, case.decision
    steepest = np.quantile(fit.age_model.weibull_shape(fit.posterior.chains), 0.95)
    if decision is None or decision.interval or steepest > _NEARLY_LEVEL:
        return False
    return (decision.value_of_information_share or 0.0) < 0.02


def check(case: Case) -> Iterator[Caution]:
    wear_out = case.group.wear_out
    if not wear_out or wear_out.posterior >= 0.9 or not case.fit.settings.belief().shape_sigma:
        return
    odds = f"the chance of wear-out is {chance(wear_out.posterior)}"
    if wear_out.prior is not None:
        odds += f", against {chance(wear_out.prior)} in the prior"
    if wear_out.posterior < 0.5:
        yield Caution(
            f"The failure rate seems to fall with age or stay level: {odds}. Renewal by age is unlikely to help."
        )
    elif _too_slight_to_matter(case):
        yield Caution(f"The failure rate is close to level: {odds}, but not enough of it for planned work to pay.")
    else:
        text = f"The data do not establish that failures rise with age: {odds}."
        yield leans("wear-out", "wear-out is not established", text)
