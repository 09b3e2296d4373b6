"""PyMC and the libraries around it, imported when first used and without disturbing the program that calls us.

Importing them takes seconds, and many runs need none of them.
"""

from __future__ import annotations

import atexit
import logging
import os
import shutil
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import platformdirs

# PyTensor compiles, PyMC's own samplers run and Matplotlib draws on state that all threads share.
ONE_AT_A_TIME = threading.RLock()

_LOGGERS = (
    "arviz.preview",
    "matplotlib",
    "matplotlib.font_manager",
    "pymc.sampling.mcmc",
    "pymc.stats.convergence",
    "pytensor.configdefaults",
    "pytensor.link.c.cmodule",
    "pytensor.tensor.blas",
)
_HOME_VARIABLES = ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA")
# The starts of PyTensor's settings that describe the machine, its compilers and its folders
_MACHINE_SETTINGS = ("blas", "cmodule", "compile", "cxx", "gcc", "generated_src_dir", "numba__cache")


class _Quiet(threading.local):
    """Both a filter of log records and the pattern of a filter of warnings. It acts on one thread only."""

    depth = 0

    def filter(self, record: logging.LogRecord) -> bool:
        return not self.depth or record.levelno > logging.WARNING

    def match(self, message: str) -> bool:
        return self.depth > 0


_QUIET = _Quiet()


@contextmanager
def quietly() -> Iterator[None]:
    """Silence the libraries' notices about compilers, fonts and their own futures, none of which a user can act on.

    `logging.disable` and `warnings.catch_warnings` would silence other threads too, and overlapping uses of them
    restore each other's settings.
    """
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_QUIET)
    filters: Any = warnings.filters
    rule = ("ignore", _QUIET, Warning, None, 0)
    filters.insert(0, rule)
    _QUIET.depth += 1
    try:
        yield
    finally:
        _QUIET.depth -= 1
        with suppress(ValueError):  # the caller may have reset its filters meanwhile
            filters.remove(rule)


def _can_write_at_home() -> bool:
    """PyTensor and ArviZ each write there as they are imported."""
    try:
        for folder in (Path.home() / ".pytensor", platformdirs.user_cache_path()):
            nearest = next(place for place in (folder, *folder.parents) if place.exists())
            tempfile.TemporaryFile(dir=nearest).close()
    except (OSError, RuntimeError):
        return False
    return True


@contextmanager
def _writable_home() -> Iterator[None]:
    if _can_write_at_home():
        yield
        return
    before, stand_in = {name: os.environ.get(name) for name in _HOME_VARIABLES}, tempfile.mkdtemp(prefix="bayestx-")
    atexit.register(shutil.rmtree, stand_in, ignore_errors=True)
    os.environ.update(dict.fromkeys(_HOME_VARIABLES, stand_in))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


class _Library:
    """Stands for a module, and imports it when one of its names is first used."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._module: Any = None

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__") and attribute != "__version__":  # tools that inspect objects ask for these
            raise AttributeError(attribute)
        if self._module is None:
            with ONE_AT_A_TIME, quietly(), _writable_home():
                self._module = import_module(self._name)
        return getattr(self._module, attribute)


pm: Any = _Library("pymc")
pt: Any = _Library("pytensor.tensor")
pytensor: Any = _Library("pytensor")
nutpie: Any = _Library("nutpie")
arviz: Any = _Library("arviz")


def pytensor_defaults(**changes: object) -> Any:
    """A context in which PyTensor has its default settings, but for these changes. Hold `ONE_AT_A_TIME` around it.

    PYTENSOR_FLAGS, a .pytensorrc or the host program may have set others, such as single precision.
    """
    defaults = {
        name: setting.default
        for name, setting in pytensor.config._config_var_dict.items()
        if setting.mutable and not callable(setting.default) and not name.startswith(_MACHINE_SETTINGS)
    }
    return pytensor.config.change_flags(**defaults | changes)
