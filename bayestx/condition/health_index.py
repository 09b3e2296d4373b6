"""The health index of Durán et al. (2015), equation 8: 0 is best and 1 is worst."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.errors import InputError, require_choice

GASES = ("h2", "ch4", "c2h2", "c2h4", "c2h6", "co")  # their sum is the total dissolved combustible gas, TDCG


@dataclass(frozen=True)
class Indicator:
    """A measurement scored in steps: `scores` has one entry more than `edges`."""

    weight: float
    edges: tuple[float, ...]
    scores: tuple[float, ...]
    closed: tuple[float, ...] = ()  # a value on an edge takes the step above it, but on these the step below

    def state(self, value: ArrayLike) -> FloatArray:
        """The number of the step, from 0. Missing values stay missing."""
        values = np.asarray(value, dtype=float)
        edges = [np.nextafter(edge, np.inf) if edge in self.closed else edge for edge in self.edges]
        return np.where(np.isnan(values), np.nan, np.searchsorted(edges, values, side="right"))

    def score_of_state(self, state: ArrayLike) -> FloatArray:
        return np.interp(np.asarray(state, dtype=float), np.arange(len(self.scores)), self.scores)

    def score(self, value: ArrayLike) -> FloatArray:
        return self.score_of_state(self.state(value))


# Tables 1, 2, 4, 5 and 6 of the paper. Gases and furans are in ppm, age in years.
INDICATORS: Mapping[str, Indicator] = {
    "tdcg": Indicator(2, (720, 1920, 4630), (0, 0.33, 0.66, 1), closed=(720,)),
    "furans": Indicator(4, (0.1, 0.25, 0.5, 1), (0, 0.25, 0.5, 0.75, 1), closed=(1,)),
    "load_factor": Indicator(3, (0.5, 1.5, 2.5, 3.5), (1, 0.8, 0.5, 0.25, 0.05), closed=(0.5,)),
    "age": Indicator(2, (1, 11, 21, 26, 29, 32, 36, 40), (0, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.8, 1), closed=(40,)),
}


def indicators_with(overrides: Mapping[str, Mapping[str, Any]]) -> dict[str, Indicator]:
    indicators = dict(INDICATORS)
    for name, changes in overrides.items():
        require_choice("indicator", name, INDICATORS)
        for key in changes:
            require_choice("setting of an indicator", key, ("weight", "edges", "scores"))
        given: dict[str, Any] = {key: value if key == "weight" else tuple(value) for key, value in changes.items()}
        changed = replace(indicators[name], **given)
        rising = name == "load_factor" or (np.diff(changed.scores) >= 0).all()
        if len(changed.scores) != len(changed.edges) + 1 or (np.diff(changed.edges) <= 0).any() or not rising:
            raise InputError(
                f"indicators.{name}: give rising edges, and scores that rise with them and number one more."
            )
        if changed.weight < 0 or not 0 <= min(changed.scores) <= max(changed.scores) <= 1:
            raise InputError(f"indicators.{name}: give a weight of 0 or more, and scores from 0 to 1.")
        indicators[name] = changed
    if not any(indicator.weight for indicator in indicators.values()):
        raise InputError("indicators: every weight is 0. Give at least one a weight.")
    return indicators


def contributions(
    scores: Mapping[str, FloatArray], indicators: Mapping[str, Indicator] = INDICATORS
) -> dict[str, FloatArray]:
    """Each indicator's part of the index. A missing one leaves the weights, so it never counts as healthy."""
    weight = sum(indicators[name].weight * ~np.isnan(score) for name, score in scores.items())
    with np.errstate(invalid="ignore", divide="ignore"):
        return {name: indicators[name].weight * score / weight for name, score in scores.items()}


def health_index(scores: Mapping[str, FloatArray], indicators: Mapping[str, Indicator] = INDICATORS) -> FloatArray:
    """The weighted mean of the scores, or NaN where none is known."""
    parts = np.array(np.broadcast_arrays(*contributions(scores, indicators).values()))
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def load_factor(monthly_peaks: ArrayLike) -> float:
    """The load history score from peak loads per unit: 4 if always light, 0 if always overloaded (equation 5)."""
    classes = Indicator(1, (0.6, 1.0, 1.3, 1.5), (4, 3, 2, 1, 0), closed=(0.6,))
    return float(classes.score(monthly_peaks).mean())
