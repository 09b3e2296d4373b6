"""A run's files, written together."""

from __future__ import annotations

import json
import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bayestx.files import is_among, staged
from bayestx.fitting import store
from bayestx.report.figures.style import Pictures
from bayestx.report.wording.blocks import Context
from bayestx.report.wording.reasons import say
from bayestx.report.writers.page import render
from bayestx.report.writers.pdf import summary_pdf
from bayestx.report.writers.workbook import write_workbook
from bayestx.results.base import Json, to_json
from bayestx.results.documents import StudyResults
from bayestx.study.run import UNITS_FILE, Run


def _earlier_files(folder: Path) -> set[str]:
    """What the previous run wrote besides the fixed names. Nothing else in the folder is ever removed."""
    try:
        names = json.loads((folder / "results.json").read_text("utf-8"))["audit"]["files"]
        return {path.name for path in (*folder.glob("posterior*.nc"), folder / UNITS_FILE) if path.name in names}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _write_units(units: Mapping[str, pd.DataFrame], results: StudyResults, path: Path) -> None:
    table = pd.concat(units, names=["component"]).reset_index(0)
    for name in {"component", "unit", "why"} & set(table):  # a spreadsheet would run text that begins like a formula
        text = table[name].fillna("").astype(str)
        table[name] = text.where(~text.str.match(r"[=+\-@\t\r]"), "'" + text)
    if results.labels:
        table["note"] = " ".join(results.labels)
    table.to_csv(path, index=False, float_format="%.6g", encoding="utf-8-sig", chunksize=100_000)


def write_outputs(run: Run, folder: Path, inputs: list[Path]) -> tuple[StudyResults, Json]:
    """Returns the results, with a warning if the PDF lacks a font, and the same as JSON."""
    results, earlier, pictures = run.results, _earlier_files(folder), Pictures(Context.of(run.results))
    summary, missing_font = summary_pdf(results, pictures)
    results = replace(results, warnings=[missing_font, *results.warnings]) if missing_font else results
    as_json: Json = to_json(results, say)
    with staged(folder, inputs) as scratch:
        for name, fit in run.posteriors.items():
            if not fit.reused:
                store.save(fit, scratch / name, [label for label in results.labels if "simulated" in label])
        if UNITS_FILE in results.audit.files:
            _write_units(run.units, results, scratch / UNITS_FILE)
        (scratch / "summary.pdf").write_bytes(summary)
        (scratch / "report.html").write_text(render(results, pictures), "utf-8", errors="replace")
        write_workbook(results, scratch / "results.xlsx")
        text = json.dumps(as_json, allow_nan=False, ensure_ascii=False)
        (scratch / "results.json").write_text(text, "utf-8", errors="replace")
        if results.since and run.to_keep:
            with staged(folder / results.since.folder) as kept:
                for name in run.to_keep:
                    shutil.copy2(folder / name, kept / name)
    for name in earlier - set(results.audit.files):
        if not is_among(folder / name, inputs):
            (folder / name).unlink(missing_ok=True)
    return results, as_json
