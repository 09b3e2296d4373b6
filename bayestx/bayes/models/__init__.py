"""The PyMC models. Every number that varies between fits is `pm.Data`, so each model is compiled once."""

from __future__ import annotations

from functools import partial

import numpy as np
import pymc as pm

from bayestx.bayes.models import causes, health, pooled, repairable, weibull
from bayestx.bayes.problems import Problem

_BUILDERS = {
    "weibull2": weibull.weibull2,
    "weibull3": weibull.weibull3,
    "bathtub": partial(causes.bathtub, early=False),
    "bathtub-early": partial(causes.bathtub, early=True),
    "mixture": causes.mixture,
    "kijima": repairable.kijima,
    "decaying": repairable.decaying,
    "health-rate": health.health_rate,
}


def build(problem: Problem) -> pm.Model:
    """The model, whose `pm.Deterministic` variables are the parameters that are reported."""
    with pm.Model() as model:
        data = {name: pm.Data(name, np.asarray(value)) for name, value in problem.data.items()}
        if problem.structure == "pooled":
            pooled.pooled(data, problem.size)
        else:
            _BUILDERS[problem.structure](data)  # type: ignore[operator]
    return model
