"""The records do not follow the fitted law, or another model predicts them clearly better."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup
from bayestx.results.trust import POOR
from bayestx.words import number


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
            "so the bands are too narrow. Look at the probability plot, and compare other models."
        )
        yield Caution(
            text, POOR, "poor-fit", "the records do not follow the fitted curve, so the ranges are too narrow"
        )
    scores = group.model_comparison or []
    if any(score.model == group.model and score.clearly_worse for score in scores):
        text = f"The model {scores[0].model} predicts these records clearly better. Consider using it."
        yield Caution(text, POOR, "better-model", "another model fits clearly better")
