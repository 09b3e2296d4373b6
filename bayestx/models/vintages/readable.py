"""The model of dated records in PyMC. `sampling` reaches the same posterior in a fraction of a second."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.problem import Tensor
from bayestx.models.vintages import effects
from bayestx.models.vintages.cells import Cells


def _spread(name: str, priors: Mapping[float, float]) -> Tensor:
    return pt.as_tensor(np.array(list(priors)))[pm.Categorical(f"{name}_choice", list(priors.values()))]


def _normal_effects(name: str, columns: FloatArray) -> Tensor:
    return pt.dot(columns, pm.Normal(f"{name}_scores", size=columns.shape[1])) if columns.size else 0.0


def _vintages(cells: Cells) -> Tensor:
    """Either each five years differ a little, or one span of years differs much, or nothing does."""
    spans, spreads = effects.Spans.of(cells), effects.VINTAGE_SPREADS
    chances = np.append(list(spreads.values()), spans.probability)
    choice = pm.Categorical("vintage_choice", chances / chances.sum())

    def chosen(of_spreads: FloatArray, of_spans: FloatArray) -> Tensor:
        return pt.as_tensor(np.concatenate([of_spreads, of_spans]))[choice]

    nil = np.zeros(len(spreads))
    spread = chosen(np.array(list(spreads)), np.zeros(len(spans.mean)))
    gradual = spread * _normal_effects("vintage", effects.vintage_columns(cells))
    amount = chosen(nil, spans.mean) + chosen(nil, spans.spread) * pm.Normal("span_score")
    return gradual + amount * chosen(np.zeros((len(spreads), len(cells.year))), spans.covers)


def add_variables(cells: Cells, cumulative_hazard: Tensor, dispersion: float = 1.0) -> None:
    """To an open model of age alone, whose law has this cumulative hazard at `cells.ages`.

    The multipliers are scaled to leave the failures expected in the records as they are. So the law keeps its meaning,
    that of the fleet's average part, and the likelihood gains only each failure's log multiplier. Where failures come
    in bursts, that counts as many times less as their `dispersion`.
    """
    vintage = _vintages(cells)
    maker = _spread("maker", effects.MAKER_SPREADS) * _normal_effects("maker", effects.maker_columns(cells))
    drift = _spread("drift", effects.DRIFT_SPREADS) * _normal_effects("drift", effects.drift_columns(cells))
    unscaled = pt.exp((vintage + maker)[:, None] + drift)

    expected = pt.dot(cells.at_risk, pt.diff(cumulative_hazard))
    multiplier = pm.Deterministic("multiplier", unscaled * pt.sum(expected) / pt.sum(unscaled * expected))
    pm.Potential("dates", pt.sum(cells.failures * pt.log(multiplier)) / dispersion)
