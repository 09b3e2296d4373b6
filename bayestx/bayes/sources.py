"""The source files that can end up in a compiled model, and whether they are still those that this process runs.

Modules are imported when first used, so after an upgrade a running process may hold any mix of old and new ones. The
files are therefore noted as this module is imported, which must be before any that a model uses.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_NOT_IMPORTED_BY_MODELS = ("fitting", "decisions", "checks", "analyses", "study", "report", "api", "cli")


def _stamps() -> dict[str, tuple[int, int, int]]:
    """The size of each file, and the times that show a change even if it was undone later."""
    stamps = {}
    for path in sorted(_PACKAGE.rglob("*.py")):
        name = path.relative_to(_PACKAGE)
        if name.parts[0] not in _NOT_IMPORTED_BY_MODELS:
            with suppress(OSError):  # such as an editor's link that leads nowhere
                status = path.stat()
                stamps[name.as_posix()] = status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return stamps


_AT_IMPORT = _stamps()


def running() -> dict[str, bytes]:
    """Each file's content by its name. It is empty if any file has changed since the import."""
    with suppress(OSError):
        contents = {name: (_PACKAGE / name).read_bytes() for name in _AT_IMPORT}
        if _stamps() == _AT_IMPORT:
            return contents
    return {}
