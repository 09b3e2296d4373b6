"""The PyMC models. Every number that varies between fits is `pm.Data`, so each model is compiled once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pymc as pm

from bayestx.bayes.models import causes, health, pooled, repairable, weibull
from bayestx.bayes.models.parts import Data
from bayestx.bayes.problems import Problem

_BUILDERS: Mapping[str, Callable[..., None]] = {
    "weibull2-plain": weibull.weibull2_plain,
    "weibull2": weibull.weibull2,
    "weibull3": weibull.weibull3,
    "bathtub": partial(causes.bathtub, early=False),
    "bathtub-early": partial(causes.bathtub, early=True),
    "mixture": causes.mixture,
    "pooled": pooled.pooled,
    "kijima": repairable.kijima,
    "decaying": repairable.decaying,
    "health-rate": health.health_rate,
}


def pack(problem: Problem) -> dict[str, Any]:
    """All the data in one array: single numbers first, then the vectors, whose limits are in a second array."""
    numbers = [value for value in problem.data.values() if np.ndim(value) == 0]
    vectors = [value for value in problem.data.values() if np.ndim(value) == 1]
    limits = np.cumsum([len(numbers), *map(len, vectors)])
    return {"packed": np.concatenate([numbers, *vectors], dtype=float), "limits": limits}


def _unpacked(problem: Problem) -> Data:
    packed, limits = (pm.Data(name, value) for name, value in pack(problem).items())
    data = {name: packed[i] for i, name in enumerate(n for n, value in problem.data.items() if np.ndim(value) == 0)}
    for i, name in enumerate(name for name, value in problem.data.items() if np.ndim(value) == 1):
        vector = packed[limits[i] : limits[i + 1]]
        data[name] = vector.astype("int64") if problem.data[name].dtype.kind == "i" else vector
    return data


def build(problem: Problem, packed: bool = False) -> pm.Model:
    """The model, whose `pm.Deterministic` variables are the parameters that are reported.

    nutpie takes about a second to compile access to each `pm.Data`, so for it the data are `packed` into two.
    """
    with pm.Model(check_bounds=False) as model:
        data = _unpacked(problem) if packed else {n: pm.Data(n, np.asarray(v)) for n, v in problem.data.items()}
        _BUILDERS[problem.structure](data, *([problem.size] if problem.size else []))
    return model
