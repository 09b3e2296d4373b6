"""NUTS through nutpie: compile each kind of model once, then refit it on new data."""

from __future__ import annotations

import math
import sys
import time
from contextlib import suppress
from dataclasses import fields
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes import code_cache
from bayestx.bayes.code_cache import MachineCode, MachineFunction
from bayestx.bayes.libraries import ONE_AT_A_TIME, nutpie, pytensor_defaults, quietly
from bayestx.bayes.problem import Problem
from bayestx.tables.sheets import no_collection

CHAINS = 4
# Each further attempt takes smaller steps and keeps a thinner share of a longer run: (target acceptance, tuning,
# thinning)
ATTEMPTS = ((0.85, 300, 1), (0.97, 1000, 2), (0.997, 2000, 4))

_SECONDS_TO_STOP = 60

_compiled: dict[str, MachineCode] = {}  # by the problem's signature


def _where_is(packed: FloatArray) -> np.ndarray:
    """How nutpie's compiled code finds its data: their address, size and shape."""
    return np.array([packed.ctypes.data, packed.size, packed.size], dtype=np.uintp)


def _compile(problem: Problem) -> MachineCode:
    import numba

    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT forbids compiling the model; unset it")
    # Without cxx="" PyTensor would also build C code, for the starting point alone.
    # Fast math lets each copy of a function round differently. The compiling process calls the copies that Numba made
    # or loaded on the way, and later processes call those in the kept code, so their draws would differ.
    with quietly(), no_collection(), pytensor_defaults(cxx="", numba__fastmath=False):
        model = problem.build(packed=True)
        parameters = [variable.name for variable in model.deterministics]
        compiled = nutpie.compile_pymc_model(model, var_names=parameters, freeze_model=False)
    (packed,) = compiled.shared_data.values()
    if compiled.user_data.tobytes() != _where_is(packed).tobytes():
        raise RuntimeError(f"nutpie {nutpie.__version__} lays out its data in a new way; install an earlier one")
    density, report = (
        MachineFunction(function._library, function.native_name)  # Numba has no public way to its object code
        for function in (compiled.compiled_logp_func, compiled.compiled_expand_func)
    )
    shapes = {name: [int(size) for size in shape] for name, shape in compiled.shapes.items()}
    return MachineCode(density, report, int(compiled.n_dim), shapes, parameters)


def _machine_code(problem: Problem) -> MachineCode:
    """From this process, or else from an earlier one, or else compiled now."""
    if problem.signature not in _compiled:
        with ONE_AT_A_TIME:
            if problem.signature not in _compiled:  # another thread may have compiled it while this one waited
                _compiled[problem.signature] = code_cache.load_or_compile(problem, _compile)
    return _compiled[problem.signature]


def _with_data(code: MachineCode, packed: FloatArray) -> Any:
    """What `nutpie.sample` takes. The fields that are left empty serve only its other uses."""
    model_type = nutpie.compile_pymc.CompiledPyMCModel
    known = {
        "compiled_logp_func": code.density,
        "compiled_expand_func": code.report,
        "initial_point_func": lambda seed: np.random.default_rng(seed).uniform(-1, 1, code.coordinates),
        "shared_data": {"packed": packed},  # keeps the array alive while its address is in use
        "user_data": _where_is(packed),
        "n_expanded": sum(map(math.prod, code.shapes.values())),
        "shape_info": (list(code.shapes), None, list(code.shapes.values())),
        "_n_dim": code.coordinates,
        "_shapes": {name: tuple(shape) for name, shape in code.shapes.items()},
        "_coords": {},
        "dims": {},
    }
    return model_type(**{field.name: known.get(field.name) for field in fields(model_type) if field.init})


def _run(model: Any, **settings: Any) -> Any:
    """The values and the sampler's statistics, a batch for each chain. No worker is left running, however it ends."""
    references = sys.getrefcount(model.initial_point_func)
    # The raw trace skips the conversion to ArviZ's format, which takes longer than the sampling.
    sampler = nutpie.sample(model, chains=CHAINS, progress_bar=False, return_raw_trace=True, blocking=False, **settings)
    try:
        return sampler.wait().get_arrow_trace()
    except BaseException:
        # When one chain fails nutpie leaves the others running, and they crash Python if it exits meanwhile. The only
        # sign of their end is that nutpie lets go of the function that starts them, which it does at its next call.
        deadline = time.monotonic() + _SECONDS_TO_STOP
        while sys.getrefcount(model.initial_point_func) > references and time.monotonic() < deadline:
            with suppress(RuntimeError):  # a further chain's failure must not hide Ctrl-C
                sampler.cancel()
            time.sleep(0.01)
        raise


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
    code = _machine_code(problem)
    accept, tune, thin = ATTEMPTS[attempt]
    model = _with_data(code, problem.packed())
    values, stats = _run(model, draws=draws // CHAINS * thin, tune=tune, seed=seed, target_accept=accept)
    chains = {name: _column(values, name, tune)[:, ::thin] for name in code.parameters}
    diverging: Any = _column(stats, "diverging", tune).reshape(CHAINS, -1, thin).any(axis=2)
    return {name: value[..., 0] if value.shape[2] == 1 else value for name, value in chains.items()}, diverging
