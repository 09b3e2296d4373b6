"""Writing files so that nothing is lost."""

from __future__ import annotations

import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from bayestx.errors import InputError

_SCRATCH = ".bayestx-"
_DAY = 86_400


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether it is the same file as one of the others. Names cannot tell: macOS and Windows ignore their case."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _lock_of(scratch: Path) -> Path:
    return scratch.with_name(f"{scratch.name}.lock")


def _is_abandoned(scratch: Path) -> bool:
    """A run holds its scratch folder's lock, which the system lets go however the run ends."""
    try:
        with filelock.FileLock(_lock_of(scratch), timeout=0):
            return True
    except (OSError, NotImplementedError):  # it is held, or this drive has no locks
        return time.time() - scratch.stat().st_mtime > _DAY


def _remove(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        _lock_of(scratch).unlink()


@contextmanager
def _scratch_folder(folder: Path) -> Iterator[Path]:
    """Also clears away those that killed runs left."""
    for other in folder.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            if other.is_dir() and _is_abandoned(other):
                _remove(other)
    scratch = folder / f"{_SCRATCH}{secrets.token_hex(6)}"
    lock = filelock.FileLock(_lock_of(scratch), timeout=0)
    try:
        with suppress(OSError, NotImplementedError):
            lock.acquire()
        # Not mkdtemp: on Windows its owner-only access would stay with the files that are moved out of it.
        scratch.mkdir()
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        lock.release()
        _remove(scratch)


@contextmanager
def staged(folder: Path, protected: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only once all of them are written.

    Each move is atomic, so a run that is killed never leaves half a file.
    """
    inputs = list(protected)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _scratch_folder(folder) as scratch:
            yield scratch
            written = sorted(scratch.iterdir())
            for path in written:
                target = folder / path.name
                if target.is_dir() or is_among(target, inputs):
                    what = "a folder" if target.is_dir() else "one of the inputs"
                    raise InputError(f"{target} is {what}, and would be replaced. Write to another folder.")
                if target.exists():
                    target.open("r+b").close()  # a workbook that is open in Excel must stop us before anything moves
            for path in written:
                path.replace(folder / path.name)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. "
            "Close any of its files that are open in another program, or choose another folder."
        ) from error


def write_new(path: Path, content: bytes) -> None:
    """Write a file that must not replace different content."""
    refuse_overwrite(path, content)
    with staged(path.parent) as scratch:
        (scratch / path.name).write_bytes(content)


def refuse_overwrite(path: Path, content: bytes) -> None:
    if path.exists() and (path.is_dir() or path.read_bytes() != content):
        raise InputError(f"{path} exists already and differs. Move it away, or choose another place.")


def slug(name: str) -> str:
    """A user's text as part of a file name that is valid everywhere and cannot leave its folder."""
    return re.sub(r"[\W_]+", "-", name)[:40].strip("-") or "group"
