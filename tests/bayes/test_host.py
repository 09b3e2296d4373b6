"""Living inside another program: threads, logging, the home folder, and compiled code between processes."""

import json
import logging
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import LIFETIME_MODELS

import bayestx
from bayestx.bayes import code_cache, nuts
from bayestx.bayes.libraries import quietly
from bayestx.bayes.priors import Prior
from bayestx.models import model_named
from bayestx.records.lifetimes import Lifetimes

TIMES = [12, 19, 31, 35]
SAMPLES = [100 * np.random.default_rng(1).weibull(shape, 40) for shape in (0.7, 6)]


def in_a_new_process(script, **environment):
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@LIFETIME_MODELS
@pytest.mark.parametrize("engine", ["metropolis", "nuts"])
def test_threads_get_their_own_posteriors_and_leave_the_host_as_it_was(engine):
    def draws(times):
        return bayestx.fit(times, engine=engine, draws=1000).draws

    alone, filters = [draws(times) for times in SAMPLES], list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(draws, SAMPLES))
    assert [first.equals(second) for first, second in zip(alone, together, strict=True)] == [True, True]
    assert (warnings.filters, logging.root.manager.disable) == (filters, logging.NOTSET)


@LIFETIME_MODELS
def test_metropolis_tunes_on_every_use(monkeypatch):
    monkeypatch.setattr("bayestx.bayes.metropolis._sweeps", {})
    first, again = (bayestx.fit(SAMPLES[1], engine="metropolis", draws=1000).draws for _ in range(2))
    assert first.equals(again)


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


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """The plain Weibull's compiled code, kept in a folder of its own."""
    problem = model_named("weibull2").problem(Lifetimes.of(TIMES), model_named("weibull2").belief(Prior()))
    with monkeypatch.context() as patch:
        patch.setattr(nuts, "_compiled", {})
        patch.setenv("BAYESTX_CACHE", str(tmp_path))
        expected = bayestx.fit(TIMES).draws
        yield problem.structure, next(tmp_path.glob("*.zip")), expected


@LIFETIME_MODELS
def test_compiled_code_serves_a_later_process_unless_it_is_outdated_or_damaged(kept, monkeypatch):
    structure, path, expected = kept
    script = (
        f"import bayestx, json, sys; scale = bayestx.fit({TIMES}).draws.scale.values.tolist();"
        "print(json.dumps([scale, 'pymc' in sys.modules]))"
    )
    assert in_a_new_process(script) == [expected.scale.values.tolist(), False]
    code = code_cache.load(structure)
    assert code.parameters == ["shape", "scale"]
    with monkeypatch.context() as patch:
        patch.setattr(code_cache, "_code_version", lambda: "another release")
        assert code_cache.load(structure) is None
    content = path.read_bytes()
    middle = len(content) // 8
    for damaged in (content[:middle], content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :], b""):
        path.write_bytes(damaged)
        assert code_cache.load(structure) is None
    monkeypatch.setenv("BAYESTX_CACHE", str(path / "inside a file"))
    code_cache.save(structure, nuts._compiled[structure])
    assert code_cache.load(structure) is None
