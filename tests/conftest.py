import gc
import json
import sys

import matplotlib
import pytest
from hypothesis import settings
from support import COOLER, OTHER_MODELS, REGRESSION

import bayestx
from bayestx.cli import main

gc.set_threshold(100_000)  # as the command does
matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("xdist_group") in (OTHER_MODELS.mark, REGRESSION.mark):
            item.add_marker("slow")


class Outcome:
    def __init__(self, code, out, err):
        self.code, self.out, self.err = code, out, err

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, so that compiled models are shared, and in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.freeze", lambda: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["bayestx", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="data.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return to_file


@pytest.fixture(scope="session")
def cooler():
    return bayestx.fit(COOLER, engine="exact", draws=20_000)
