"""Draws from a user's own model, or values from a handbook, as a posterior."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.posterior import Posterior, diagnose, independent
from bayestx.errors import InputError
from bayestx.fitting.fit import GIVEN
from bayestx.models import NAMES, model_named
from bayestx.models.model import Model, Parameter
from bayestx.words import listed

_STEEPEST = 100
_FEWEST_TO_DIAGNOSE = 50  # draws in each of two or more chains


def _group(draws: Any, name: str) -> Any:
    """One group of ArviZ data, or None."""
    group = getattr(draws, name, None)
    return group if isinstance(group, Mapping) else None


def _as_chains(name: str, values: Any, parameter: Parameter) -> FloatArray:
    if dims := getattr(values, "dims", None):
        if others := [str(dim) for dim in dims if dim not in ("chain", "draw", "sample")]:
            raise InputError(
                f'The draws of {name} also vary by {listed(others)}. Choose one, as in draws.sel({others[0]}="A").'
            )
        values = values.transpose(*(dim for dim in ("chain", "draw", "sample") if dim in dims))
    try:
        chains = np.array(values, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        chains = np.empty(0)
    if chains.ndim != 2 or not chains.size:
        raise InputError(f"Give {name} as a number, a list of draws, or an array of (chain, draw).")
    # An effect may be nothing or everything, but a shape, a scale or a rate of 0 is no law.
    above = chains >= parameter.low if parameter.high < np.inf else chains > parameter.low
    wrong = chains[~(np.isfinite(chains) & above & (chains <= parameter.high))]
    if len(wrong):
        limits = "" if parameter.low == -np.inf else f" above {parameter.low:g}"
        limits = f" from {parameter.low:g} to {parameter.high:g}" if parameter.high < np.inf else limits
        raise InputError(f"A draw of {name} is {wrong[0]:g}. Each must be a finite number{limits}.")
    return chains


def _refuse_slips(typed: Mapping[str, Any], model: Model) -> None:
    """In values that someone has written out. A sampler's output may well hold further variables."""
    for name, values in typed.items():
        owners = [other for other in NAMES if name in model_named(other).parameters]
        if owners and name not in model.parameters:
            raise InputError(f'The model {model.name} has no {name}. Give model="{owners[0]}", or leave {name} out.')
        if name in model.parameters and isinstance(values, tuple) and len(values) == 2:
            raise InputError(
                f"{name} looks like a range, but from_draws takes one value or a list of draws. Draw from the range "
                "yourself, or state it as the prior of a fit."
            )


def given_posterior(draws: Any, model: Model) -> Posterior:
    """A single number stands for the same value in every draw. Variables that no model has are ignored."""
    variables = _group(draws, "posterior") or draws
    if not hasattr(variables, "keys"):
        raise InputError('Give the draws as a dict, as in {"shape": 2.5, "scale": 40}, or as xarray or ArviZ data.')
    variables = dict(variables)
    names = [str(name) for name in variables]
    if missing := [name for name, parameter in model.parameters.items() if parameter.required and name not in names]:
        raise InputError(
            f"The model {model.name} needs draws of {listed(missing)}, and these hold {listed(names) or 'nothing'}. "
            "Rename the variables, or choose another model."
        )
    if isinstance(draws, dict):
        _refuse_slips(variables, model)
    chains = {name: _as_chains(name, variables[name], kind) for name, kind in model.parameters.items() if name in names}
    if "shape" in chains and (shape := float(np.median(chains["shape"]))) > _STEEPEST:
        raise InputError(f"The shape is about {shape:g}, where real ones are under 20. Are shape and scale swapped?")
    if len({values.shape for values in chains.values() if values.size > 1}) > 1:
        sizes = listed([f"{name} has {values.shape[0]} by {values.shape[1]}" for name, values in chains.items()])
        raise InputError(f"The parameters need the same number of chains and draws, but {sizes}.")
    size = max((values.shape for values in chains.values()), key=np.prod)
    chains = model.completed({name: np.broadcast_to(values, size).copy() for name, values in chains.items()})
    if size[0] < 2 or size[1] < _FEWEST_TO_DIAGNOSE:
        return independent(chains, GIVEN)
    diverging = np.asarray((_group(draws, "sample_stats") or {}).get("diverging", False), dtype=bool)
    diverging = diverging if diverging.shape == size else np.zeros(size, dtype=bool)
    return Posterior(chains, diagnose(chains, diverging, GIVEN), diverging)
