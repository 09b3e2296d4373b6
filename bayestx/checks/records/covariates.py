"""What a fit with covariates or unit effects describes, and whether a column only stands in for age."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.bands import FloatArray
from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans
from bayestx.classical.covariates import Covariate, Design
from bayestx.records.kinds.background import CALENDAR
from bayestx.records.kinds.histories import END
from bayestx.words import counted, number

_MOSTLY = 0.85  # of the variance
_FEWEST_UNITS = 10
_FAR_OUT = 10


def _explained(values: FloatArray, columns: FloatArray) -> float:
    """The share of their variance that a straight line in these columns gives."""
    values, columns = values - values.mean(), columns - columns.mean(axis=0)
    fitted = columns @ np.linalg.lstsq(columns, values)[0]
    return float(fitted.var() / values.var()) if values.var() > 1e-18 * np.abs(values).max() ** 2 else 0.0


def _odd_value(covariate: Covariate, design: Design) -> float | None:
    """The furthest number, if it lies many times further from the median than nineteen in twenty do."""
    values = design.today[:, covariate.places.start]
    far = np.abs(values - np.median(values))
    if covariate.levels or not far.max() > _FAR_OUT * np.quantile(far, 0.95, method="lower") > 0:
        return None
    return float(covariate.centre + covariate.spread * values[far.argmax()])


def check(case: Case) -> Iterator[Caution]:
    fit = case.fit
    if not (design := fit.design):
        return
    text = "The shape, the lives and the curves are those of a typical unit"
    if any(covariate.header == CALENDAR for covariate in design.covariates):
        text += ", at the rate of the last years of the records"
    if case.group.decision and not (case.decision and case.decision.classes):
        text += ", and so is the plan"
    yield Caution(f"{text}.")
    in_service = fit.history.event == END if fit.history else ~fit.lives.failed
    ages = fit.lives.lower[in_service]
    for covariate in design.covariates:
        if covariate.missing:
            yield Caution(f'"{covariate.header}" is empty in {counted(covariate.missing, "row")}, taken as typical.')
        if (odd := _odd_value(covariate, design)) is not None:
            text = (
                f'"{covariate.header}" has the value {number(odd)}, far from nearly all the others, which decides its '
                "effect. If that is a placeholder or a slip, empty the cell; if it is real, "
                "give the column's logarithm."
            )
            yield leans("odd-value", f'one value of "{covariate.header}" decides its effect', text)
        # Levels that were all watched from new are compared at the same ages, however old they are now.
        comparable = covariate.levels and not fit.lives.entry.any()
        follows_age = (
            not comparable
            and len(np.unique(ages)) >= max(_FEWEST_UNITS, 3 * len(covariate.levels))
            and (_explained(ages, design.today[in_service, covariate.places]) > _MOSTLY)
        )
        trades_with_shape = _explained(np.log(fit.posterior["shape"]), fit.regression.coefficients[:, covariate.places])
        if follows_age or trades_with_shape > _MOSTLY:
            text = (
                f'"{covariate.header}" goes so closely with age that the records can hardly tell its effect from '
                "wear-out. Keep it only if you know that it matters in itself; otherwise remove it from the covariates."
            )
            yield leans("stands-for-age", f'"{covariate.header}" may only stand in for age', text)
