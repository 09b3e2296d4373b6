"""The records do not follow the fitted law, or another model predicts them clearly better."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution
from bayestx.classical.explanations import CLEAR
from bayestx.questions import Blank, Message, Remedy, remedy
from bayestx.results.trust import POOR
from bayestx.words import number


def _likeliest_cause(case: Case) -> tuple[str, list[Remedy]]:
    """With the next step, in its words or as a remedy."""
    fit, evidence, lives = case.fit, case.evidence, case.fit.lives
    if evidence.factor and evidence.factor.p < CLEAR:
        return f'units differ by "{evidence.factor.header}". Allow for that first.', []
    if evidence.calendar and evidence.calendar.p < CLEAR:
        return "the rate follows the calendar. Allow for that first.", []
    ages, which = np.unique(lives.lower[lives.exact], return_inverse=True)
    ties = np.bincount(which, lives.count[lives.exact])
    if len(ties) and ties.max() > max(4, 0.15 * lives.failures):
        cause = (
            f"{ties.max():.0f} failures have the same age, {number(ages[ties.argmax()])}. If they were found at "
            "inspections, give each as an interval, with the columns lower and upper."
        )
        return cause, []
    rivals = [] if case.group.laws or fit.effects else evidence.rival_laws(thorough=True)
    if rivals:
        best = max(rivals, key=lambda rival: rival.score)
        if best.model != case.group.model and best.score > rivals[0].score + 2:
            return f"{best.story}.", case.weigh_the_laws()
        if not fit.model.plain_weibull:
            return "this law does not suit them.", case.weigh_the_laws()
    apart = remedy("Fit each mode or design apart", by=[*fit.group.source.by, Blank("COLUMN")])
    return "the records mix several failure modes or designs. Look for bends in the probability plot.", [apart]


def check(case: Case) -> Iterator[Caution]:
    test = case.group.goodness_of_fit
    name, deciding = ("Anderson-Darling", test.ad) if test.ad else ("Kolmogorov-Smirnov", test.ks)
    if test.rejected and case.evidence.dated_by_year:
        yield Caution(
            f"The defects seem to be dated by year only, which is enough to make the {name} test reject any law. "
            "Judge the fit by the plot of mean defects instead."
        )
    elif test.rejected and deciding and test.samples:
        bound = "≤" if deciding.p * (test.samples + 1) < 1.5 else "="
        cause, remedies = _likeliest_cause(case)
        text = (
            f"The model fits poorly: the {name} test rejects it (p {bound} {number(deciding.p, 1)}), "
            f"so the bands are too narrow. The likeliest cause is that {cause}"
        )
        reason = "the records do not follow the fitted curve, so the ranges are too narrow"
        yield Caution(Message(text, remedies), POOR, "poor-fit", reason)
    scores = case.group.model_comparison or []
    if any(score.model == case.group.model and score.clearly_worse for score in scores):
        text = f"The model {scores[0].model} predicts these records clearly better."
        remedies = case.refit("Consider using it", model=scores[0].model)
        yield Caution(Message(text, remedies), POOR, "better-model", "another model fits clearly better")
