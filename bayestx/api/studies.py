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
    from bayestx.report.writers.outputs import write_outputs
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
    r"""Run a study file, and write its report, its workbook and its posteriors.

    Parameters
    ----------
    study : path
        The TOML file.
    out : path, optional
        The folder for the outputs. By default reports/NAME.
    progress : callable, optional
        Is called with a line of text at each step.

    Returns
    -------
    dict
        The results, as results.json holds them.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("lives.csv").write_text("time\n21\n27\n31\n34\n38\n44")
    >>> _ = Path("study.toml").write_text("data.file = 'lives.csv'\nmodel = {engine = 'exact', draws = 400}")
    >>> bayestx.run("study.toml")["groups"][0]["failures"]
    6
    """
    return run_and_write(study, out, progress)[1]


def example(name: str, folder: str | os.PathLike[str] = ".") -> Path:
    """Copy a shipped study and its data into a folder.

    Parameters
    ----------
    name : str
        Such as "cooling" or "fleet".
    folder : path
        No file in it that differs is replaced.

    Returns
    -------
    Path
        Of the study, which `run` takes.

    Examples
    --------
    >>> bayestx.example("cooling", "trial").name
    'cooling.toml'
    """
    return copy_example(name, Path(folder))
