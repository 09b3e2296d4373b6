"""NUTS through nutpie: compile each kind of model once, then refit it on new data."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes.problems import Problem
from bayestx.records.sheets import no_collection

CHAINS = 4
# Each further attempt takes smaller steps and keeps a thinner share of a longer run: (target acceptance, tuning,
# thinning)
ATTEMPTS = ((0.85, 300, 1), (0.97, 1000, 2), (0.997, 2000, 4))

_compiled: dict[tuple[str, int], tuple[Any, list[str]]] = {}


@contextmanager
def quietly() -> Iterator[None]:
    """Silence the libraries' notices about compilers and their own futures, none of which a user can act on."""
    logging.disable(max(level := logging.root.manager.disable, logging.WARNING))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(level)


def _compile(problem: Problem) -> tuple[Any, list[str]]:
    key = problem.structure, problem.size
    if key not in _compiled:
        with quietly(), no_collection():
            import nutpie
            import pytensor

            from bayestx.bayes.models import build

            # nutpie compiles with Numba. Without this PyTensor would also build C code, for the starting point alone.
            with pytensor.config.change_flags(cxx=""):
                model = build(problem, packed=True)
                names = [variable.name for variable in model.deterministics]
                _compiled[key] = nutpie.compile_pymc_model(model, var_names=names, freeze_model=False), names
    return _compiled[key]


def _column(batches: list[Any], name: str, tune: int) -> np.ndarray:
    import pyarrow

    chains = []
    for batch in batches:
        values = pyarrow.array(batch.column(name))
        flat = values.flatten() if hasattr(values, "flatten") else values
        chains.append(flat.to_numpy(zero_copy_only=False).reshape(len(values), -1)[tune:])
    return np.array(chains)


def sample(problem: Problem, draws: int, seed: int, attempt: int) -> tuple[dict[str, FloatArray], BoolArray]:
    """Draws as (chain, draw) or (chain, draw, group), and which of them came after a divergence."""
    compiled, names = _compile(problem)
    import nutpie

    from bayestx.bayes.models import pack

    accept, tune, thin = ATTEMPTS[attempt]
    model = compiled.with_data(**pack(problem))
    # The raw trace skips the conversion to ArviZ's format, which takes longer than the sampling.
    sampler = nutpie.sample(
        model,
        draws=draws // CHAINS * thin,
        tune=tune,
        chains=CHAINS,
        seed=seed,
        target_accept=accept,
        progress_bar=False,
        return_raw_trace=True,
        blocking=False,
    )
    try:
        values, stats = sampler.wait().get_arrow_trace()
    except KeyboardInterrupt:
        sampler.cancel()
        raise
    found = {name: _column(values, name, tune)[:, ::thin] for name in names}
    diverging: Any = _column(stats, "diverging", tune).reshape(CHAINS, -1, thin).any(axis=2)
    return {name: value[..., 0] if value.shape[2] == 1 else value for name, value in found.items()}, diverging
