"""Compiled code between processes: what is kept, for whom, and that it gives the very same draws."""

import os
import sys
from dataclasses import replace
from importlib import metadata
from types import SimpleNamespace

import numba
import numpy as np
import pytest
import toy_code
from support import LIFETIME_MODELS
from toy_code import PROBLEM, in_a_new_process

import bayestx
from bayestx.bayes import code_cache, nuts, sources

FILES = ["words.py", "bayes/priors.py", "classical/likelihood.py", "models/twins.py", "models/lifetime/weibull2.py"]


class Machine:
    """An installed package and its libraries, with an empty cache."""

    def __init__(self, folder, monkeypatch):
        self.package, self.cache, self._patch = folder / "package", folder / "cache", monkeypatch
        self.libraries = {"toy_library": "1.0"}
        for name in [*FILES, "report/page.py"]:
            self.write(name, "old")
        monkeypatch.setenv("BAYESTX_CACHE", str(self.cache))
        monkeypatch.setattr(sources, "_PACKAGE", self.package)
        monkeypatch.setattr(code_cache, "_LIBRARIES", ("toy_library",))
        errors = {"PackageNotFoundError": KeyError}
        monkeypatch.setattr(code_cache, "metadata", SimpleNamespace(version=self.libraries.__getitem__, **errors))
        self.restart()

    def write(self, name, text):
        path = self.package / name
        path.parent.mkdir(parents=True, exist_ok=True)
        later = path.stat().st_mtime + 1 if path.exists() else 0  # the clock of a file system is coarse
        path.write_text(text)
        os.utime(path, (later, later))

    def restart(self):
        """As a new process would find things."""
        self._patch.setattr(sources, "_AT_IMPORT", sources._stamps())
        self._patch.delitem(sys.modules, "toy_library", raising=False)

    def import_library(self):
        self._patch.setitem(sys.modules, "toy_library", SimpleNamespace(__version__=self.libraries["toy_library"]))

    def compiles(self, problem=PROBLEM, meanwhile=lambda: None):
        """Whether a fit has to compile."""

        def compiler(_):
            meanwhile()
            return toy_code.machine_code()

        return code_cache.load_or_compile(problem, compiler) is toy_code.machine_code()

    def kept(self):
        return {path: path.read_bytes() for path in self.cache.glob("*.zip")}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    return Machine(tmp_path, monkeypatch)


def test_code_is_compiled_once_and_loaded_whole(machine):
    assert [machine.compiles(), machine.compiles()] == [True, False]
    compiled, loaded = toy_code.machine_code(), code_cache.load_or_compile(PROBLEM, None)
    assert (loaded.density.name, loaded.report.name) == (compiled.density.name, compiled.report.name)
    assert replace(loaded, density=compiled.density, report=compiled.report) == compiled


@pytest.mark.parametrize("name", [*FILES, "models/new.py"])
def test_an_upgrade_of_any_file_that_a_model_may_use_replaces_the_code(machine, name):
    machine.compiles()
    machine.write(name, "new")
    machine.restart()
    assert [machine.compiles(), machine.compiles(), len(machine.kept())] == [True, False, 1]


def test_the_code_outlasts_changes_that_cannot_touch_it(machine):
    machine.compiles()
    machine.write("report/page.py", "new")
    assert not machine.compiles()
    machine.write("models/twins.py", "old")
    machine.restart()
    assert not machine.compiles()


@pytest.mark.parametrize("name", FILES)
def test_a_process_that_has_seen_an_upgrade_keeps_and_loads_nothing(machine, monkeypatch, name):
    notebook = sources._AT_IMPORT
    machine.write(name, "new")
    assert [machine.compiles(), machine.kept()] == [True, {}]
    machine.restart()
    assert [machine.compiles(), machine.compiles()] == [True, False]
    monkeypatch.setattr(sources, "_AT_IMPORT", notebook)
    assert machine.compiles()


def test_an_upgrade_that_was_undone_may_have_been_imported(machine):
    machine.write("models/twins.py", "new")
    machine.write("models/twins.py", "old")
    assert [machine.compiles(), machine.kept()] == [True, {}]


def test_an_upgrade_while_compiling_keeps_nothing(machine):
    machine.compiles(meanwhile=lambda: machine.libraries.update(toy_library="2.0"))
    machine.compiles(meanwhile=lambda: machine.write("models/twins.py", "new"))
    assert machine.kept() == {}


def test_a_missing_file_or_library_keeps_nothing(machine):
    (machine.package / "words.py").unlink()
    assert [machine.compiles(), machine.kept()] == [True, {}]
    machine.restart()
    machine.libraries.clear()
    assert [machine.compiles(), machine.kept()] == [True, {}]


def test_a_library_counts_by_the_version_that_was_imported(machine):
    machine.import_library()
    assert [machine.compiles(), machine.compiles()] == [True, False]
    before = machine.kept()
    machine.libraries["toy_library"] = "2.0"
    assert [machine.compiles(), machine.kept()] == [True, before]
    machine.restart()
    assert [machine.compiles(meanwhile=machine.import_library), machine.compiles()] == [True, False]


@pytest.mark.parametrize("name", code_cache._LIBRARIES)
def test_each_library_states_the_version_that_is_installed(name):
    """Or nothing would ever be kept."""
    assert __import__(name).__version__ == metadata.version(name)


@pytest.mark.parametrize(
    ("name", "value"), [("OPT", 0), ("CPU_NAME", "generic"), ("CPU_FEATURES", "+sse2"), ("BOUNDSCHECK", 1)]
)
def test_each_setting_of_numba_has_code_of_its_own(machine, monkeypatch, name, value):
    machine.compiles()
    with monkeypatch.context() as patch:
        patch.setattr(numba.config, name, value)
        assert [machine.compiles(), machine.compiles()] == [True, False]
    assert [machine.compiles(), len(machine.kept())] == [False, 2]


def test_numbas_settings_are_read_from_the_environment_as_it_is_now(machine, monkeypatch):
    machine.compiles()
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_BOUNDSCHECK", "1")
        assert machine.compiles()
    assert not machine.compiles()


def test_numbas_threads_and_cache_do_not_matter(machine, monkeypatch):
    machine.compiles()
    monkeypatch.setattr(numba.config, "NUMBA_DEFAULT_NUM_THREADS", 99)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "elsewhere")
    assert not machine.compiles()


def test_code_for_other_data_is_not_loaded_even_under_the_right_name(machine):
    other = replace(PROBLEM, data={"unused": np.zeros(2)})
    machine.compiles()
    (content,) = machine.kept().values()
    assert machine.compiles(other)
    for path in machine.kept():
        path.write_bytes(content)
    assert [machine.compiles(), machine.compiles(other)] == [False, True]


def test_damaged_code_is_compiled_again_and_replaced(machine):
    machine.compiles()
    ((path, content),) = machine.kept().items()
    middle = len(content) // 2
    for damaged in (content[:middle], content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :], b""):
        path.write_bytes(damaged)
        assert [machine.compiles(), machine.compiles()] == [True, False]


def test_nothing_is_kept_where_nothing_can_be_written(machine):
    machine.cache.write_text("a file")
    assert [machine.compiles(), machine.compiles()] == [True, True]


def test_code_that_holds_addresses_is_not_kept(machine, monkeypatch):
    monkeypatch.setattr(toy_code.machine_code().report.library, "_dynamic_globals", ["an address"])
    assert [machine.compiles(), machine.kept()] == [True, {}]


TIMES = (100 * np.random.default_rng(1).weibull(2, 200)).tolist()  # enough for sums to be vectorised
FIT = f"""
import json, sys, bayestx
scale = bayestx.fit({TIMES}, draws=1000).draws.scale.values.tolist()
print(json.dumps([scale, "pymc" in sys.modules]))
"""


def scale_draws():
    return bayestx.fit(TIMES, draws=1000).draws.scale.values.tolist()


@LIFETIME_MODELS
def test_a_later_process_gets_the_very_same_draws_without_pymc():
    expected = scale_draws()
    assert in_a_new_process(FIT) == [expected, False]


@pytest.mark.slow
@LIFETIME_MODELS
def test_no_setting_changes_the_draws_of_the_run_that_compiles_or_of_later_ones(tmp_path, monkeypatch):
    """PyTensor's own cache then holds pieces that were optimised at another level, which fast math rounds otherwise."""
    monkeypatch.setenv("BAYESTX_CACHE", str(tmp_path))
    monkeypatch.setattr(nuts, "_compiled", {})
    expected, level = scale_draws(), "1" if numba.config.OPT == 3 else "3"
    flags = "floatX=float32,warn_float64=raise,numba__fastmath=True,mode=FAST_COMPILE,optimizer_excluding=fusion"
    assert in_a_new_process(FIT, NUMBA_OPT=level, PYTENSOR_FLAGS=flags) == [expected, True]
    assert in_a_new_process(FIT, NUMBA_OPT=level) == [expected, False]


def test_the_files_are_noted_as_the_package_is_imported():
    assert in_a_new_process("import bayestx, sys; print(int('bayestx.bayes.sources' in sys.modules))")
