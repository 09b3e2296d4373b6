"""The sampler did not settle."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.bayes.posterior import MOST_RHAT, enough_effective
from bayestx.checks.case import Case
from bayestx.checks.caution import Caution
from bayestx.results.trust import FAILED
from bayestx.words import counted, listed, number


def check(case: Case) -> Iterator[Caution]:
    checks = case.group.diagnostics
    if checks.passed:
        return
    faults = []
    if not (checks.rhat or np.inf) < MOST_RHAT:
        faults.append(f"separate runs disagree (R-hat {number(checks.rhat)})")
    if not (checks.ess or 0) >= enough_effective(checks.draws):
        faults.append(f"the draws are worth only {number(checks.ess, 2)} independent ones")
    if checks.divergences:
        faults.append(f"the sampler lost its way {counted(checks.divergences, 'time')} (divergences)")
    when = "in the model that gave these draws" if case.fit.given else f"after {checks.attempts} attempts"
    text = (
        f"Sampling failed its checks {when}: {listed(faults) or 'separate runs did not settle'}. "
        "Do not act on these numbers. "
        "Try a simpler model, a firmer prior or more draws."
    )
    yield Caution(text, FAILED, "sampling", "the calculation did not settle, so do not act on it")
