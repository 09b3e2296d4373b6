"""Writing files so that nothing is lost."""

from __future__ import annotations

import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bayestx.errors import InputError


@contextmanager
def staged(folder: Path, protected: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only once all of them are written.

    Each move is atomic, so a run that is killed never leaves half a file.
    """
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for left in folder.glob(".bayestx-*"):  # by runs that were killed
            if time.time() - left.stat().st_mtime > 86_400:
                shutil.rmtree(left, ignore_errors=True)
        scratch = Path(tempfile.mkdtemp(prefix=".bayestx-", dir=folder))
        yield scratch
        written = sorted(scratch.iterdir())
        inputs = {path.resolve() for path in protected}
        for path in written:
            target = folder / path.name
            if target.resolve() in inputs or target.is_dir():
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
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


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
