"""A regression's coefficients, as an engineer would say them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.bands import FloatArray, band
from bayestx.classical.covariates import Covariate
from bayestx.classical.regression import Regression
from bayestx.fitting.fit import GroupFit
from bayestx.records.kinds.background import CALENDAR
from bayestx.results.effects import CovariateEffect
from bayestx.words import number


def _round_step(spread: float) -> float:
    steps = 10.0 ** np.floor(np.log10(spread)) * np.array([1, 2, 5, 10])
    return float(f"{steps[np.abs(np.log(steps / spread)).argmin()]:.1g}")


def _contrasts(covariate: Covariate) -> Iterator[tuple[str | None, FloatArray]]:
    """Each level, or None for a number, with the weights of the column's coefficients that give its own."""
    if covariate.of_levels is None:
        yield None, np.array([1 / covariate.spread])
        return
    for place, level in enumerate(covariate.levels):
        if place != covariate.reference:
            yield level, covariate.of_levels[place] - covariate.of_levels[covariate.reference]


def _mle(fit: GroupFit) -> Regression | None:
    estimate = fit.baselines["mle"].estimate
    return None if estimate.reason or not fit.design else Regression.of(estimate.values, fit.design)


def intercept(fit: GroupFit) -> float | None:
    """The MLE's log scale where each number is 0 and each category at its reference level."""
    mle = _mle(fit)
    if not (fit.design and mle):
        return None
    origin = np.zeros((1, fit.design.size))
    for covariate in fit.design.covariates:
        if covariate.of_levels is None:
            origin[0, covariate.places] = -covariate.centre / covariate.spread
        else:
            origin[0, covariate.places] = covariate.of_levels[covariate.reference]
    return float(np.log(mle.law(origin).scale.item()))


def covariate_effects(fit: GroupFit, level: float) -> list[CovariateEffect]:
    assert fit.design
    effects, mle = [], _mle(fit)
    for covariate in fit.design.covariates:
        for name, weights in _contrasts(covariate):
            draws = fit.regression.coefficients[:, covariate.places] @ weights
            step = None if name else _round_step(covariate.spread)
            ratio = band(np.exp(draws * (step or 1.0)), level)
            against = covariate.levels[covariate.reference] if name else None
            median, sure = number(ratio.median, 2), f"({number(ratio.lower, 2)} to {number(ratio.upper, 2)})"
            times = "about as long" if median == "1" else f"{median} times as long"
            if name:
                text = f"{covariate.header} {name} lasts {times} as {against} {sure}."
            elif covariate.header == CALENDAR:
                text = f"With every {step:g} years of the calendar, parts last {times} {sure}."
            else:
                text = f"Where {covariate.header} is {step:g} higher, a part lasts {times} {sure}."
            effects.append(
                CovariateEffect(
                    column=covariate.header,
                    level=name,
                    against=against,
                    step=step,
                    life_ratio=ratio,
                    coefficient=band(draws, level),
                    mle=float(mle.coefficients[0, covariate.places] @ weights) if mle else None,
                    text=text,
                )
            )
    return effects
