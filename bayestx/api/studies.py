"""Studies from Python."""

from __future__ import annotations

import os
from pathlib import Path

from bayestx.errors import InputError
from bayestx.fitting.groups import Progress
from bayestx.results.base import Json
from bayestx.results.documents import StudyResults
from bayestx.study.examples import copy_example


def default_folder(study: Path) -> Path:
    return Path("reports") / study.stem


def run_and_write(
    study: str | os.PathLike[str], out: str | os.PathLike[str] | None, progress: Progress | None
) -> tuple[StudyResults, Json]:
    """The results, and the same as JSON."""
    from bayestx.report.outputs import write_outputs
    from bayestx.study.inputs import read_inputs
    from bayestx.study.run import run_study

    folder, tell = default_folder(Path(study)) if out is None else Path(out), progress or (lambda _: None)
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the outputs.")
    tell("Reading the study and its data")
    inputs = read_inputs(Path(study))
    finished = run_study(inputs, folder, tell)
    tell("Writing the report")
    return write_outputs(finished, folder, inputs.files())


def run(
    study: str | os.PathLike[str], out: str | os.PathLike[str] | None = None, *, progress: Progress | None = None
) -> Json:
    """Run a study file and return its results.

    The report, the workbook and the posteriors go to `out`, by default reports/NAME.
    """
    return run_and_write(study, out, progress)[1]


def example(name: str, folder: str | os.PathLike[str] = ".") -> Path:
    """Copy a shipped study and its data into a folder, and return the study's path."""
    return copy_example(name, Path(folder))
