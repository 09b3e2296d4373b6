"""The scheme of Yang et al. (2024): Gibbs sweeps in which each parameter in turn takes a Metropolis-Hastings step."""

from __future__ import annotations

import copy

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes.libraries import ONE_AT_A_TIME, pm, pytensor_defaults, quietly
from bayestx.bayes.nuts import CHAINS
from bayestx.bayes.problem import Problem

ATTEMPTS = ((500, 2), (1500, 8), (3000, 24))  # (tuning, thinning)


class _Sweep:
    """A model and its compiled steps, which serve one fit at a time."""

    def __init__(self, problem: Problem) -> None:
        with problem.build() as self.model:
            self.steps = [pm.Metropolis([variable]) for variable in self.model.free_RVs]
        self._untuned = [step.sampling_state for step in self.steps]

    def start_afresh(self, problem: Problem) -> None:
        """PyMC leaves its steps with tuning switched off, and with the sizes that suited the last records."""
        pm.set_data({name: np.asarray(value) for name, value in problem.data.items()}, model=self.model)
        for step, state in zip(self.steps, self._untuned, strict=True):
            step.sampling_state = copy.deepcopy(state)


_sweeps: dict[str, _Sweep] = {}


def sample(problem: Problem, draws: int, seed: int, attempt: int) -> tuple[dict[str, FloatArray], BoolArray]:
    tune, thin = ATTEMPTS[attempt]
    with ONE_AT_A_TIME, quietly(), pytensor_defaults():
        if problem.structure not in _sweeps:
            _sweeps[problem.structure] = _Sweep(problem)
        sweep = _sweeps[problem.structure]
        sweep.start_afresh(problem)
        names = [variable.name for variable in sweep.model.deterministics]
        with sweep.model:
            trace = pm.sample(
                draws // CHAINS * thin,
                tune=tune,
                step=sweep.steps,
                chains=CHAINS,
                cores=1,
                random_seed=seed,
                var_names=names,
                progressbar=False,
                compute_convergence_checks=False,
                return_inferencedata=False,
            )
    chains = {name: np.array(trace.get_values(name, combine=False))[:, ::thin] for name in names}
    return chains, np.zeros((CHAINS, draws // CHAINS), dtype=bool)
