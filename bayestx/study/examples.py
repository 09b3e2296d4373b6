"""The studies that ship with the package."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path

from bayestx.errors import require_choice
from bayestx.files import refuse_overwrite, write_new

BLANK = "blank"


def _root() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "examples" if (package / "examples").is_dir() else package.parent


def examples() -> dict[str, str]:
    """Each study's name and title."""
    return {
        path.stem: tomllib.loads(path.read_text("utf-8"))["title"]
        for path in sorted((_root() / "models").glob("*.toml"))
    }


def copy_example(name: str, folder: Path) -> Path:
    """Writes NAME.toml and data/ into the folder, replacing nothing that differs. BLANK is a workbook alone."""
    require_choice("example", name, [*examples(), BLANK])
    if name == BLANK:
        from bayestx.study.blank import blank_workbook

        write_new(folder / "blank.xlsx", blank_workbook())
        return folder / "blank.xlsx"
    text = (_root() / "models" / f"{name}.toml").read_text("utf-8")
    files = {folder / data: (_root() / data).read_bytes() for data in re.findall(r'"\.\./(data/[^"]+)"', text)}
    files[folder / f"{name}.toml"] = text.replace('"../data/', '"data/').encode()
    for path, content in files.items():
        refuse_overwrite(path, content)
    for path, content in files.items():
        write_new(path, content)
    return folder / f"{name}.toml"
