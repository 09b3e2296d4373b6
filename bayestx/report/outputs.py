"""A run's files, written together."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from bayestx.bands import Json
from bayestx.files import staged
from bayestx.report.page import render
from bayestx.report.workbook import write_workbook
from bayestx.study import store
from bayestx.study.run import Run


def _earlier_files(folder: Path) -> set[str]:
    """What the previous run wrote besides the three fixed names. Nothing else in the folder is ever removed."""
    try:
        names = json.loads((folder / "results.json").read_text("utf-8"))["audit"]["files"]
        return {path.name for path in (*folder.glob("posterior*.nc"), folder / "units.csv") if path.name in names}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _write_units(units: Mapping[str, pd.DataFrame], results: Json, path: Path) -> None:
    table = pd.concat(units, names=["component"]).reset_index(0)
    for name in ("component", "unit"):  # a spreadsheet would run text that begins like a formula
        text = table[name].astype(str)
        table[name] = text.where(~text.str.match(r"[=+\-@\t\r]"), "'" + text)
    if results["labels"]:
        table["note"] = " ".join(results["labels"])
    table.to_csv(path, index=False, float_format="%.6g", encoding="utf-8-sig", chunksize=100_000)


def write_outputs(run: Run, folder: Path, inputs: list[Path]) -> None:
    results, earlier = run.results, _earlier_files(folder)
    unlisted = any(group.get("forecast", {}).get("units_not_listed") for group in results["groups"])
    results["audit"]["files"] = files = [*run.posteriors, *["units.csv"] * unlisted]
    with staged(folder, inputs) as scratch:
        for name, fit in run.posteriors.items():
            if not fit.reused:
                store.save(fit, scratch / name, [label for label in results["labels"] if "simulated" in label])
        if unlisted:
            _write_units(run.units, results, scratch / "units.csv")
        (scratch / "report.html").write_text(render(results), "utf-8", errors="replace")
        write_workbook(results, scratch / "results.xlsx")
        (scratch / "results.json").write_text(
            json.dumps(results, allow_nan=False, ensure_ascii=False), "utf-8", errors="replace"
        )
    protected = {path.resolve() for path in inputs}
    for name in earlier - set(files):
        if (folder / name).resolve() not in protected:
            (folder / name).unlink(missing_ok=True)
