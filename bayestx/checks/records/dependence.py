"""Failures are not independent: they come together in time, or on a few units."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans
from bayestx.classical.explanations import CLEAR, expected_failures, frailty
from bayestx.questions import Message
from bayestx.words import listed, number

_FEWEST_REPEATS = 3
_LARGE_VARIANCE = 0.25  # of a unit's rate, as a share of the mean squared


def clusters(case: Case) -> Iterator[Caution]:
    """Defects come in bursts, as in storms, so counts vary more than independent failures would."""
    bursts = case.evidence.bursts
    if bursts is None or not bursts.matter:
        return
    worst = [f"{count} in {year}-{month:02}" for year, month, count in bursts.worst if count > 2]
    when = listed(worst) or "several at a time"
    text = (
        f"Defects come in bursts ({when}), as in storms. The fit takes them as independent, so the bands of "
        f"life are too narrow, by a factor of about {number(np.sqrt(bursts.dispersion), 2)}. "
    )
    if case.group.forecast:
        text += "The forecast's bands and the spares have been widened for it. "
    text += (
        "Planned work does not prevent storm damage, so leave those rows out of the log when you choose an interval."
    )
    yield leans("clusters", "defects come in bursts", text)


def unit_differences(case: Case) -> Iterator[Caution]:
    """A few units hold the repeated defects, so the units are not alike."""
    evidence, history = case.evidence, case.fit.history
    if not (history and evidence.testable) or case.fit.settings.unit_effects:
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
    message = Message(text, case.refit("To let each unit's own record move its risk", unit_effects=True))
    advice = None
    if case.wear_out_is_lost(unlike.fit):
        advice = case.keep_today(f"the defects follow a few units, such as {names[excess.argmax()]}, and not age")
    caution = leans("unit-differences", "a few units hold the repeated defects", message, advice)
    alert = "The ranking of units by risk leaves out their own records." if case.group.forecast else ""
    yield replace(caution, alert=alert)
