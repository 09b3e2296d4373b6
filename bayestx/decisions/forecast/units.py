"""Each unit's chance of failing, and the life that it has left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bayestx.bands import LEVEL, FloatArray, quantiles, spread_evenly
from bayestx.decisions.forecast.fleet import MOST_AGES, Classes, Exposed, steps_of
from bayestx.laws.scaled import scaled
from bayestx.laws.weibull import Weibull

_FEWEST_LIVES, _MOST_BY_BISECTION = 400, 1000  # draws
_BLOCK = 2000  # classes


def outlooks(classes: Classes, horizon: float, rng: np.random.Generator, level: float) -> pd.DataFrame:
    """For the first mode. Each draw lives one life, at today's rate and with no other mode to end it."""
    law = classes.hazards[0].law
    draws = np.arange(len(law)) if isinstance(law, Weibull) else spread_evenly(len(law), _MOST_BY_BISECTION)
    classes = classes.take(draws.repeat(int(np.ceil(_FEWEST_LIVES / len(draws)))))
    ((chance, _),), own = classes.expected(np.array([horizon])), classes.hazards[0]
    law = scaled(own.law, own.serving)
    luck = -np.log1p(-(rng.permutation(len(law)) + 0.5) / len(law))[:, None]
    left = np.maximum(quantiles(law.age_at(law.cumulative_hazard(classes.age) + luck), level) - classes.age, 0.0)
    lower, _, upper = quantiles(chance, level)
    columns = {
        "failure_chance": chance.mean(axis=0),
        "failure_chance_lower": lower,
        "failure_chance_upper": upper,
        "remaining_life": left[1],
        "remaining_life_lower": left[0],
        "remaining_life_upper": left[2],
    }
    return pd.DataFrame(columns)


def _by_age(modes: Sequence[Exposed], horizon: float, rng: np.random.Generator, level: float) -> pd.DataFrame:
    """Where only age tells the units apart, many ages are interpolated between a few."""
    every_age = modes[0][1].age
    ages: FloatArray = np.unique(every_age)
    if len(ages) > MOST_AGES:
        shares = np.linspace(0, 1, MOST_AGES // 2)
        ages = np.union1d(np.quantile(ages, shares), np.linspace(ages[0], ages[-1], len(shares)))
    few = [(law, replace(fleet, age=ages, count=np.ones(len(ages)))) for law, fleet in modes]
    found = outlooks(Classes.of(few, np.arange(len(ages))), horizon, rng, level)
    return pd.DataFrame({name: np.interp(every_age, ages, found[name]) if len(ages) else ages for name in found})


def _by_risk(modes: Sequence[Exposed], horizon: float, rng: np.random.Generator, level: float) -> pd.DataFrame:
    fleet = modes[0][1]
    kind = next(own.risks.kind for _, own in modes if own.risks)
    ages = steps_of(fleet.age, _BLOCK if len(fleet.age) <= _BLOCK else 2 * MOST_AGES)
    which = np.unique(kind * (_BLOCK + 1) + ages, return_inverse=True)[1]
    blocks = [
        outlooks(Classes.of(modes, np.where(which < first + _BLOCK, which - first, -1)), horizon, rng, level)
        for first in range(0, which.max() + 1, _BLOCK)
    ]
    return pd.concat(blocks).iloc[which].reset_index(drop=True)


def unit_forecast(
    modes: Sequence[Exposed], horizon: float, rng: np.random.Generator, level: float = LEVEL
) -> pd.DataFrame:
    """A row for each unit, in the fleet's order, about the first of the modes."""
    found = (_by_risk if any(fleet.risks for _, fleet in modes) else _by_age)(modes, horizon, rng, level)
    return pd.concat([modes[0][1].table(), found], axis=1)
