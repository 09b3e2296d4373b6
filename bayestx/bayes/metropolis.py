"""The scheme of Yang et al. (2024): Gibbs sweeps in which each parameter in turn takes a Metropolis-Hastings step."""

from __future__ import annotations

from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes.nuts import CHAINS, quietly
from bayestx.bayes.problems import Problem

ATTEMPTS = ((500, 2), (1500, 8), (3000, 24))  # (tuning, thinning)

_compiled: dict[tuple[str, int], tuple[Any, Any]] = {}


def sample(problem: Problem, draws: int, seed: int, attempt: int) -> tuple[dict[str, FloatArray], BoolArray]:
    tune, thin = ATTEMPTS[attempt]
    with quietly():
        import pymc as pm

        from bayestx.bayes.models import build

        key = problem.structure, problem.size
        if key not in _compiled:
            with build(problem) as model:
                _compiled[key] = model, [pm.Metropolis([variable]) for variable in model.free_RVs]
        model, steps = _compiled[key]
        names = [variable.name for variable in model.deterministics]
        with model:
            pm.set_data({name: np.asarray(value) for name, value in problem.data.items()})
            trace = pm.sample(
                draws // CHAINS * thin,
                tune=tune,
                step=steps,
                chains=CHAINS,
                cores=1,
                random_seed=seed,
                var_names=names,
                progressbar=False,
                compute_convergence_checks=False,
                return_inferencedata=False,
            )
    found = {name: np.array(trace.get_values(name, combine=False))[:, ::thin] for name in names}
    return found, np.zeros((CHAINS, draws // CHAINS), dtype=bool)
