"""Compiled models, kept between processes as machine code, so that a later run needs neither PyMC nor a compilation.

Each file is a zip of a description in JSON and Numba's object code. One that is outdated or damaged is compiled again.
Nothing is kept where nothing can be written, and nothing is kept or loaded by a process that has seen an upgrade.
"""

from __future__ import annotations

import hashlib
import json
import os
import sys
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs

from bayestx.bayes import sources
from bayestx.bayes.problem import Problem
from bayestx.errors import InputError
from bayestx.files import staged

_LIBRARIES = ("llvmlite", "numba", "numpy", "nutpie", "pymc", "pytensor", "scipy")


@dataclass(frozen=True)
class MachineFunction:
    """A function that nutpie calls by its address."""

    library: Any  # Numba's
    name: str

    @property
    def address(self) -> int:
        return int(self.library.get_pointer_to_function(self.name))


@dataclass(frozen=True)
class MachineCode:
    density: MachineFunction  # the log posterior and its gradient
    report: MachineFunction  # the sampler's coordinates, followed by the parameters
    coordinates: int
    shapes: dict[str, list[int]]  # of all that `report` gives, in order
    parameters: list[str]


@dataclass(frozen=True)
class _Key:
    path: Path  # one for each kind of problem, environment and processor, so that an upgrade replaces what it outdates
    version: str  # which the file must hold


def _context() -> Any:
    from numba.core.registry import cpu_target

    return cpu_target.target_context


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _version() -> str | None:
    """Identifies the code and the libraries that this process runs. None if they are no longer those on disk."""
    try:
        installed = {name: metadata.version(name) for name in _LIBRARIES}
    except metadata.PackageNotFoundError:
        return None
    imported = {name: getattr(sys.modules[name], "__version__", None) for name in _LIBRARIES if name in sys.modules}
    files = sources.running()
    if not files or any(version != installed[name] for name, version in imported.items()):
        return None
    return _digest(sys.version, installed, files)


def _numba_settings() -> dict[str, object]:
    """All that may change the machine code, whether set by the environment, by a file or by the host program."""
    from numba.core import config

    config.reload_config()  # as Numba does before it compiles
    names = [name for name in dir(config) if name.isupper() and "THREAD" not in name and "CACHE" not in name]
    return {name: getattr(config, name) for name in names} | {"processor": _context().codegen().magic_tuple()}


def _key(problem: Problem) -> _Key | None:
    version = _version()
    if version is None:
        return None
    folder = Path(os.environ.get("BAYESTX_CACHE") or platformdirs.user_cache_path("bayestx", appauthor=False))
    variant = _digest(problem.signature, sys.prefix, __file__, _numba_settings())
    return _Key(folder / f"{problem.structure}-{variant[:12]}.zip", _digest(version, variant))


def _save(key: _Key, code: MachineCode) -> None:
    functions = {"density": code.density, "report": code.report}
    if any(function.library.has_dynamic_globals for function in functions.values()):
        return  # it holds addresses that are good in this process only
    about = vars(code) | {role: function.name for role, function in functions.items()} | {"version": key.version}
    path = key.path
    with suppress(InputError), staged(path.parent) as scratch, zipfile.ZipFile(scratch / path.name, "w") as archive:
        archive.writestr("about.json", json.dumps(about))
        for role, function in functions.items():
            object_code, bitcode = function.library.serialize_using_object_code()[2]
            archive.writestr(f"{role}.o", object_code)
            archive.writestr(f"{role}.bc", bitcode)


def _load_function(archive: zipfile.ZipFile, role: str, name: str) -> MachineFunction:
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.runtime import rtsys

    code = archive.read(f"{role}.o"), archive.read(f"{role}.bc")
    with global_compiler_lock:
        rtsys.initialize(_context())  # the code calls Numba's memory manager
        return MachineFunction(_context().codegen().unserialize_library((role, "object", code)), name)


def _load(key: _Key) -> MachineCode | None:
    # The archive checks each part against its checksum, and damage to its index can raise almost any kind of error.
    with suppress(Exception), zipfile.ZipFile(key.path) as archive:
        about = json.loads(archive.read("about.json"))
        if about["version"] == key.version:
            density, report = (_load_function(archive, role, about[role]) for role in ("density", "report"))
            return MachineCode(density, report, about["coordinates"], about["shapes"], about["parameters"])
    return None


def load_or_compile(problem: Problem, compiler: Callable[[Problem], MachineCode]) -> MachineCode:
    key = _key(problem)
    code = _load(key) if key else None
    if code is None:
        code = compiler(problem)
        if key and key == _key(problem):  # compiling imports more, and takes long enough for an upgrade to happen
            _save(key, code)
    return code
