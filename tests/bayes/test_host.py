"""Living inside another program: threads, logging, the home folder, and PyTensor's settings."""

import logging
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import LIFETIME_MODELS
from toy_code import in_a_new_process

import bayestx
from bayestx.bayes import metropolis
from bayestx.bayes.libraries import pm, pytensor, pytensor_defaults, quietly
from bayestx.bayes.problem import Problem

TIMES = [12, 19, 31, 35]


def nuts_draws(shape):
    return bayestx.fit(100 * np.random.default_rng(1).weibull(shape, 40), draws=1000).draws.scale.values.tolist()


def _normal_twin(data):
    pm.Deterministic("x", pm.Normal("coordinate", 0, data["deviation"]))


def metropolis_draws(deviation):
    chains, _ = metropolis.sample(Problem("toy", _normal_twin, {"deviation": deviation}), 80, seed=1, attempt=0)
    return chains["x"].tolist()


@pytest.fixture
def short_metropolis(monkeypatch):
    """With no C code, and just long enough for the size of its steps to be tuned."""
    monkeypatch.setattr(metropolis, "ATTEMPTS", ((110, 1),))
    monkeypatch.setattr(metropolis, "_sweeps", {})
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        yield


def assert_threads_get_their_own_draws_and_leave_the_host_as_it_was(draws):
    alone, filters = [draws(0.7), draws(6.0)], list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(draws, [0.7, 6.0])) == alone
    assert alone[0] != alone[1]
    assert (warnings.filters, logging.root.manager.disable) == (filters, logging.NOTSET)


@LIFETIME_MODELS
def test_nuts_in_two_threads():
    assert_threads_get_their_own_draws_and_leave_the_host_as_it_was(nuts_draws)


def test_metropolis_in_two_threads(short_metropolis):
    assert_threads_get_their_own_draws_and_leave_the_host_as_it_was(metropolis_draws)


def test_metropolis_tunes_on_every_use(short_metropolis):
    assert metropolis_draws(50.0) == metropolis_draws(50.0)


def test_pytensor_has_its_defaults_for_us_and_then_the_hosts_settings_again():
    hosts = {"floatX": "float32", "warn_float64": "raise", "on_opt_error": "raise", "numba__fastmath": True}
    machine = {"cxx": "", "numba__cache": False}
    ours = {"floatX": "float64", "warn_float64": "ignore", "on_opt_error": "warn", "numba__fastmath": False}

    def settings():
        return {name: getattr(pytensor.config, name) for name in hosts | machine}

    with pytensor.config.change_flags(**hosts, **machine):
        with pytensor_defaults(numba__fastmath=False):
            assert settings() == ours | machine
        assert settings() == hosts | machine


def test_silence_is_for_one_thread_and_ends_whichever_leaves_first(caplog):
    entered, leave = threading.Event(), threading.Event()

    def other_fit():
        with quietly():
            entered.set()
            leave.wait()

    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        before, other = list(warnings.filters), threading.Thread(target=other_fit)
        with quietly():
            warnings.warn("the library's", stacklevel=1)
            other.start()
            entered.wait()
        warnings.warn("the host's", stacklevel=1)
        logging.getLogger("host").warning("logged")
        leave.set()
        other.join()
        assert warnings.filters == before
    assert ([str(warning.message) for warning in shown], caplog.messages) == (["the host's"], ["logged"])


def test_an_unwritable_home_folder_does_no_harm(write):
    home = write("", "a file") / "home"  # in which not even an administrator can make a folder
    script = f"import bayestx; fit = bayestx.fit({TIMES}, engine='exact'); fit.idata; print(len(fit.model.free_RVs))"
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(home))
    assert in_a_new_process(script, **places, PYTENSOR_FLAGS="") == 2
