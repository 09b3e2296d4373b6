"""What nutpie is given, what is taken from it, and how it is stopped."""

import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import numba
import numpy as np
import pytest
import toy_code
from pytest import approx

from bayestx.bayes import code_cache, nuts
from bayestx.bayes.libraries import nutpie, pm, pytensor
from bayestx.bayes.problem import Problem

DATA = {"ages": np.array([0.5, 1.5]), "count": 7, "rows": np.array([2, 0, 1]), "mean": 0.1}


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.setattr(nuts, "_compiled", {toy_code.PROBLEM.signature: toy_code.machine_code()})
    return toy_code.PROBLEM


def test_the_twin_gets_back_the_data_that_were_packed():
    seen = {}
    problem = Problem("toy", seen.update, DATA)
    assert problem.packed().tolist() == [7, 0.1, 5, 7, 10, 0.5, 1.5, 2, 0, 1]
    problem.build(packed=True)
    values = pytensor.function([], list(seen.values()), mode=pytensor.compile.mode.Mode("py", None))()
    assert {name: (value.tolist(), value.dtype.name) for name, value in zip(seen, values, strict=True)} == {
        "count": (7, "float64"),
        "mean": (0.1, "float64"),
        "ages": ([0.5, 1.5], "float64"),
        "rows": ([2, 0, 1], "int64"),
    }


def test_a_twin_stays_out_of_a_model_that_the_caller_has_open():
    with pm.Model() as callers:
        twin = Problem("toy", lambda data: pm.Normal("x"), DATA).build(packed=True)
    assert (list(callers.named_vars), list(twin.named_vars)) == ([], ["packed", "x"])


def test_draws_return_to_the_unit_of_the_data():
    problem = Problem("toy", None, {}, reference=10.0, time_powers={"scale": 1, "rate": -1})
    assert problem.in_data_units({"shape": 2, "scale": 3, "rate": 5}) == {"shape": 2, "scale": 30, "rate": 0.5}


def test_code_is_shared_by_other_numbers_but_not_by_other_kinds_of_data(monkeypatch):
    monkeypatch.setattr(nuts, "_compiled", {})
    monkeypatch.setattr(code_cache, "load_or_compile", lambda problem, compiler: object())
    problem = Problem("toy", None, DATA)
    code = nuts._machine_code(problem)
    assert nuts._machine_code(replace(problem, data=DATA | {"count": 2.5, "ages": np.ones(9)})) is code
    others = [DATA | {"rows": np.array([0.5])}, DATA | {"mean": np.ones(1)}, dict(reversed(DATA.items()))]
    assert [nuts._machine_code(replace(problem, data=data)) is code for data in others] == [False] * 3
    assert nuts._machine_code(replace(problem, structure="other")) is not code


@pytest.mark.parametrize("attempt", [0, 1])
def test_each_attempt_gives_the_draws_asked_for(toy, attempt):
    chains, diverging = nuts.sample(toy, draws=2000, seed=1, attempt=attempt)
    assert {name: values.shape for name, values in chains.items()} == {"x": (4, 500), "pair": (4, 500, 2)}
    assert (chains["x"].mean(), chains["x"].std()) == approx((3, 1), abs=0.15)
    assert np.array_equal(chains["pair"], np.stack([chains["x"], -chains["x"]], axis=2))
    assert np.array_equal(diverging, np.zeros((4, 500), dtype=bool))


def test_numba_without_its_compiler_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(RuntimeError, match=r"^NUMBA_DISABLE_JIT forbids compiling the model; unset it$"):
        nuts._compile(toy_code.PROBLEM)


def test_no_chain_goes_on_after_another_has_failed():
    """A chain that called Python while Python exits would crash it."""
    starts = []

    def start(seed):
        starts.append(seed)
        return np.zeros(1)

    model = replace(nuts._with_data(toy_code.machine_code(finite=False), np.zeros(1)), initial_point_func=start)
    references = sys.getrefcount(start)
    with pytest.raises(RuntimeError, match="All initialization points failed"):
        nuts._run(model, draws=10, tune=10, seed=1, cores=1)  # so that three chains wait for their turn
    assert sys.getrefcount(start) == references
    so_far = len(starts)
    time.sleep(0.05)
    assert len(starts) == so_far


@pytest.mark.parametrize("ending", [KeyboardInterrupt, SystemExit])  # the command turns SIGTERM into the second
def test_a_signal_stops_the_chains(monkeypatch, ending):
    samplers = []

    def interrupted():
        raise ending

    def sample(*arguments, **settings):
        samplers.append(nutpie.sample(*arguments, **settings))
        return SimpleNamespace(wait=interrupted, cancel=samplers[0].cancel)

    model = nuts._with_data(toy_code.machine_code(), np.zeros(1))
    monkeypatch.setattr(nuts, "nutpie", SimpleNamespace(sample=sample))
    with pytest.raises(ending):
        nuts._run(model, draws=500_000, tune=10, seed=1)
    assert samplers[0].is_finished
    values, _ = samplers[0].abort().get_arrow_trace()
    assert sum(batch.num_rows for batch in values) < 4 * 500_000


@pytest.mark.slow
def test_python_exits_cleanly_straight_after_a_failed_fit():
    script = f"""
import sys
sys.path[:] = {sys.path}
import toy_code
from bayestx.bayes import nuts
nuts._compiled[toy_code.PROBLEM.signature] = toy_code.machine_code(finite=False)
try:
    nuts.sample(toy_code.PROBLEM, 400, 1, 0)
except RuntimeError:
    print("true")
"""
    assert toy_code.in_a_new_process(script)
