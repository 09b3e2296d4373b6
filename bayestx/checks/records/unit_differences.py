"""A few units hold the repeated defects, so the units are not alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.advice import (
    keep_today,
    wear_out_is_lost,
)
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.checks.remedies import refit
from bayestx.classical.explanations import CLEAR, expected_failures, frailty
from bayestx.questions import Message
from bayestx.results.groups import FittedGroup
from bayestx.words import listed, number

_FEWEST_REPEATS = 3
_LARGE_VARIANCE = 0.25  # of a unit's rate, as a share of the mean squared


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    history = evidence.fit.history
    if not (history and evidence.testable) or evidence.fit.settings.unit_effects:
        return
    service = evidence.service
    units, unit = np.unique(evidence.unit[service.row], return_inverse=True)
    failures = np.bincount(unit, service.failures)
    if np.maximum(failures - 1, 0).sum() < _FEWEST_REPEATS:
        return
    unlike = frailty(service, unit, evidence.strata[service.row])
    if unlike.p > CLEAR or unlike.variance < _LARGE_VARIANCE:
        return
    excess = failures - np.bincount(unit, expected_failures(service, evidence.age_alone))
    names = history.unit[np.unique(evidence.unit, return_index=True)[1][units]]
    worst = [f"{names[i]} ({failures[i]:.0f})" for i in np.argsort(-excess)[:5] if failures[i] > 1]
    wider = np.sqrt(1 + unlike.variance * failures.mean())
    text = (
        f"A few units hold the repeated defects, above all {listed(worst)}. "
        "The fit takes all units of one age as alike, "
        "so it understates these units' risk and ranks them too low, and the bands of life and of the forecast are too "
        f"narrow, by a factor of up to {number(wider, 2)}. Look at these units first, and check that the log does not "
        "enter one defect twice."
    )
    message = Message(text, refit(evidence.fit, "To let each unit's own record move its risk", unit_effects=True))
    advice = None
    if wear_out_is_lost(group, unlike.fit):
        advice = keep_today(
            evidence.fit, group, f"the defects follow a few units, such as {names[excess.argmax()]}, and not age"
        )
    caution = leans("unit-differences", "a few units hold the repeated defects", message, advice)
    if group.forecast:
        caution = replace(caution, alert="The ranking of units by risk leaves out their own records.")
    yield caution
