"""The one module that knows ArviZ 0 (with PyMC 5) from ArviZ 1 (with PyMC 6)."""

from __future__ import annotations

from contextlib import ExitStack
from importlib import import_module
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import arviz, quietly


def _is_old() -> bool:
    return bool(arviz.__version__.startswith("0."))


def convergence(draws: FloatArray) -> tuple[float, float]:
    """Rank-normalised R-hat, and the smaller of the bulk and tail effective sample sizes, of (chain, draw)."""
    tools: Any = arviz if _is_old() else import_module("arviz_stats.base").array_stats
    tail = {} if _is_old() else {"prob": (0.05, 0.95)}
    with ExitStack() as afterwards:
        if _is_old() and arviz.Numba.numba_flag:  # ArviZ 0 would spend a second compiling a variance
            arviz.Numba.disable_numba()
            afterwards.callback(arviz.Numba.enable_numba)
        sizes = tools.ess(draws, method="bulk"), tools.ess(draws, method="tail", **tail)
        return float(tools.rhat(draws)), float(min(sizes))


def smoothed_weights(loglik: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Pareto-smoothed log weights that leave each row out, for (row, draw), and each row's Pareto k."""
    with quietly():
        if _is_old():
            weights, k = arviz.psislw(-loglik)
        else:
            from arviz_stats.base import array_stats

            weights, k = array_stats.psislw(loglik)
    return np.asarray(weights), np.asarray(k)


def inference_data(groups: dict[str, Any]) -> Any:
    """xarray datasets as what this ArviZ works on."""
    import xarray

    return arviz.InferenceData(**groups) if _is_old() else xarray.DataTree.from_dict(groups)
