"""What a fit with covariates or unit effects describes, and the ways in which a column can mislead."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans
from bayestx.classical.covariates import Covariate, Design, explained
from bayestx.classical.explanations import SUGGESTIVE, adjusted, p_value
from bayestx.questions import Message
from bayestx.records.kinds.background import CALENDAR
from bayestx.records.kinds.histories import END
from bayestx.words import counted, listed, number

_MOSTLY = 0.85  # of the variance
_FEWEST_UNITS = 10
_FAR_OUT = 10
_MOST_CODES = 20


def _odd_value(covariate: Covariate, design: Design) -> float | None:
    """The furthest number, if it lies many times further from the median than nineteen in twenty do.

    A placeholder may fill many rows, so each distinct number is also counted once.
    """
    of_rows = design.today[:, covariate.places.start]
    for values in () if covariate.levels else (of_rows, np.unique(of_rows)):
        far = np.abs(values - np.median(values))
        if far.max() > _FAR_OUT * np.quantile(far, 0.95, method="lower") > 0:
            return float(covariate.centre + covariate.spread * values[far.argmax()])
    return None


def _blanks(covariate: Covariate) -> Iterator[Caution]:
    text = f'"{covariate.header}" is empty in {counted(covariate.missing, "row")}, taken as typical.'
    if covariate.lost_on_failure:
        text += (
            " Whether a cell is empty goes with failure, as when the value is lost with the failed unit, or is noted "
            "only after a failure. That distorts the column's effect and the forecast. Fill in those cells."
        )
        yield leans("blank-with-failure", f'the gaps in "{covariate.header}" go with failure', text)
    elif covariate.missing:
        yield Caution(text)


def _not_a_line(case: Case, covariate: Covariate, design: Design) -> Iterator[Caution]:
    """A few whole numbers may be codes, whose order means nothing."""
    service, numbers = case.evidence.service, design.today[:, covariate.places.start]
    values, strata = np.unique(numbers[service.row], return_inverse=True)
    written = covariate.centre + covariate.spread * values[values != 0]  # 0 stands for an empty cell
    few = 2 < len(values) <= _MOST_CODES and np.allclose(written, written.round(), rtol=0, atol=1e-6)
    if covariate.levels or not (few and case.evidence.testable):
        return
    slope = np.median(case.fit.regression.coefficients[:, covariate.places] * case.fit.regression.typical.shape)
    service = replace(service, risk=service.risk * np.exp(slope * numbers[service.row]))  # that of the other columns
    line = adjusted(service, trend=numbers[service.row])
    if p_value(adjusted(service, strata), line, len(values) - 2) < SUGGESTIVE:
        text = f'"{covariate.header}" is taken as a quantity, but life does not rise or fall steadily with its numbers.'
        remedies = case.add_covariate("Take each number as a category", covariate.header, as_category=True)
        yield leans("codes", f'"{covariate.header}" may be a code and no quantity', Message(text, remedies))


def _overlaps(covariate: Covariate, design: Design) -> Iterator[Caution]:
    if covariate.stands_for:
        others = listed([f'"{header}"' for header in covariate.stands_for])
        text = (
            f'"{covariate.header}" and {others} coincide, so the records cannot say which of them matters. The effect '
            f'that is given for "{covariate.header}" is that of them together.'
        )
        yield leans("coinciding-columns", f'"{covariate.header}" and {others} coincide', text)
    rest = np.delete(design.today, covariate.places, axis=1)
    if rest.size and explained(design.today[:, covariate.places], rest) > _MOSTLY:
        text = (
            f'"{covariate.header}" nearly follows from the other covariates, so they share one effect and each may '
            "seem nil. Their total is right. To see it, keep only one of them."
        )
        yield leans("coinciding-columns", "some covariates nearly coincide", text)


def _left_out(case: Case, design: Design) -> Iterator[Caution]:
    used = {header for covariate in design.covariates for header in (covariate.header, *covariate.stands_for)}
    for header in case.evidence.background.named(case.fit.settings.covariates):
        if header not in used:
            yield Caution(f'"{header}" has only one value in these records, so it explains nothing and is left out.')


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
    yield from _left_out(case, design)
    in_service = fit.history.event == END if fit.history else ~fit.lives.failed
    ages = fit.lives.lower[in_service]
    for covariate in design.covariates:
        yield from _blanks(covariate)
        yield from _overlaps(covariate, design)
        yield from _not_a_line(case, covariate, design)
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
            and (explained(ages, design.today[in_service, covariate.places]) > _MOSTLY)
        )
        trades_with_shape = explained(np.log(fit.posterior["shape"]), fit.regression.coefficients[:, covariate.places])
        if follows_age or trades_with_shape > _MOSTLY:
            text = (
                f'"{covariate.header}" goes so closely with age that the records can hardly tell its effect from '
                "wear-out. Keep it only if you know that it matters in itself; otherwise remove it from the covariates."
            )
            yield leans("stands-for-age", f'"{covariate.header}" may only stand in for age', text)
