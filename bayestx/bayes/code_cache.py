"""Compiled models, kept between processes as machine code, so that a later run needs neither PyMC nor a compilation.

Each file is a zip of a description in JSON and Numba's object code. One that is outdated or damaged is compiled again,
and where nothing can be written nothing is kept.
"""

from __future__ import annotations

import functools
import hashlib
import json
import os
import sys
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs

from bayestx.errors import InputError
from bayestx.files import staged

_LIBRARIES = ("llvmlite", "numba", "numpy", "nutpie", "pymc", "pytensor", "scipy")
_SOURCES = ("bayes", "models")  # the packages whose code ends up in a compiled model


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


def _context() -> Any:
    from numba.core.registry import cpu_target

    return cpu_target.target_context


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@functools.cache
def _code_version() -> str:
    package = Path(__file__).parents[1]
    sources = [path.read_bytes() for name in _SOURCES for path in sorted((package / name).glob("*.py"))]
    return _digest(sys.version, [metadata.version(name) for name in _LIBRARIES], sources)


def _path(structure: str) -> Path:
    """One file for each structure, environment and processor, so that an upgrade replaces what it outdates."""
    folder = Path(os.environ.get("BAYESTX_CACHE") or platformdirs.user_cache_path("bayestx", appauthor=False))
    place = _digest(sys.prefix, __file__, _context().codegen().magic_tuple(), os.environ.get("NUMBA_OPT"))
    return folder / f"{structure}-{place[:12]}.zip"


def save(structure: str, code: MachineCode) -> None:
    functions = {"density": code.density, "report": code.report}
    if any(function.library.has_dynamic_globals for function in functions.values()):
        return  # it holds addresses that are good in this process only
    about = vars(code) | {role: function.name for role, function in functions.items()} | {"version": _code_version()}
    path = _path(structure)
    with suppress(InputError), staged(path.parent) as scratch, zipfile.ZipFile(scratch / path.name, "w") as archive:
        archive.writestr("about.json", json.dumps(about))
        for role, function in functions.items():
            object_code, bitcode = function.library.serialize_using_object_code()[2]
            archive.writestr(f"{role}.o", object_code)
            archive.writestr(f"{role}.bc", bitcode)


def load(structure: str) -> MachineCode | None:
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.runtime import rtsys

    try:
        with zipfile.ZipFile(_path(structure)) as archive:  # which checks each part against its checksum
            about = json.loads(archive.read("about.json"))
            if about["version"] != _code_version():
                return None
            parts = {role: (archive.read(f"{role}.o"), archive.read(f"{role}.bc")) for role in ("density", "report")}
    except (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None
    with global_compiler_lock:
        rtsys.initialize(_context())  # the code calls Numba's memory manager
        density, report = (
            MachineFunction(_context().codegen().unserialize_library((role, "object", code)), about[role])
            for role, code in parts.items()
        )
    return MachineCode(density, report, about["coordinates"], about["shapes"], about["parameters"])
