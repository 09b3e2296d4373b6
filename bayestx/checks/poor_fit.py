"""The records do not follow the fitted law, or another model predicts them clearly better."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.caution import Caution
from bayestx.checks.evidence import Evidence
from bayestx.classical.explanations import CLEAR
from bayestx.results.groups import FittedGroup
from bayestx.results.trust import POOR
from bayestx.words import number


def _likeliest_cause(evidence: Evidence, group: FittedGroup) -> str:
    """With the next step."""
    lives = evidence.fit.lives
    if evidence.factor and evidence.factor.p < CLEAR:
        return f'The likeliest cause is that units differ by "{evidence.factor.header}". Allow for that first.'
    if evidence.calendar and evidence.calendar.p < CLEAR:
        return "The likeliest cause is that the rate follows the calendar. Allow for that first."
    ages, which = np.unique(lives.lower[lives.exact], return_inverse=True)
    ties = np.bincount(which, lives.count[lives.exact])
    if len(ties) and ties.max() > max(4, 0.15 * lives.failures):
        return (
            f"The likeliest cause is that {ties.max():.0f} failures have the same age, {number(ages[ties.argmax()])}. "
            "If they were found at inspections, give each as an interval, with the columns lower and upper."
        )
    rivals = [] if group.laws or evidence.fit.effects else evidence.rival_laws(thorough=True)
    if rivals:
        best = max(rivals, key=lambda rival: rival.score)
        if best.model != group.model and best.score > rivals[0].score + 2:
            return (
                f"The likeliest cause is that {best.story}. Use the model auto, which weighs that against the others."
            )
        if not evidence.fit.model.plain_weibull:
            return "The likeliest cause is that this law does not suit them. Use the model auto, which weighs several."
    return (
        "The likeliest cause is that the records mix several failure modes or designs. Look for bends in the "
        "probability plot, and fit each mode or design apart with by (--by)."
    )


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    test = group.goodness_of_fit
    name, deciding = ("Anderson-Darling", test.ad) if test.ad else ("Kolmogorov-Smirnov", test.ks)
    if test.rejected and evidence.dated_by_year:
        yield Caution(
            f"The defects seem to be dated by year only, which is enough to make the {name} test reject any law. "
            "Judge the fit by the plot of mean defects instead."
        )
    elif test.rejected and deciding and test.samples:
        bound = "≤" if deciding.p * (test.samples + 1) < 1.5 else "="
        text = (
            f"The model fits poorly: the {name} test rejects it (p {bound} {number(deciding.p, 1)}), "
            f"so the bands are too narrow. {_likeliest_cause(evidence, group)}"
        )
        yield Caution(
            text, POOR, "poor-fit", "the records do not follow the fitted curve, so the ranges are too narrow"
        )
    scores = group.model_comparison or []
    if any(score.model == group.model and score.clearly_worse for score in scores):
        text = f"The model {scores[0].model} predicts these records clearly better. Consider using it."
        yield Caution(text, POOR, "better-model", "another model fits clearly better")
