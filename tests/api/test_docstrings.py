"""The public functions and methods describe each parameter, and the functions' examples run."""

import doctest
import inspect
import re

import pytest

import bayestx

PUBLIC = [item for name in bayestx.__all__ if ".api." in getattr(item := getattr(bayestx, name), "__module__", "")]
FUNCTIONS = [item for item in PUBLIC if inspect.isfunction(item)]
METHODS = [
    method
    for kind in filter(inspect.isclass, PUBLIC)
    for name, method in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith("_") and method.__module__.startswith("bayestx")
]


def test_every_parameter_and_result_is_described():
    assert len(FUNCTIONS) >= 10 and len(METHODS) >= 25
    for function in FUNCTIONS + METHODS:
        text, signature = inspect.getdoc(function), inspect.signature(function)
        section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
        described = [name for line in re.findall(r"^\*{0,2}(\w[\w, ]*)", section, re.M) for name in line.split(",")]
        assert [name.strip() for name in described] == [name for name in signature.parameters if name != "self"]
        assert ("Returns\n-------" in text) == (signature.return_annotation != "None"), function


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_the_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("bayestx.report.writers.outputs.render", lambda *_: "")  # the pages have tests of their own
    monkeypatch.setattr("bayestx.report.writers.outputs.summary_pdf", lambda *_: (b"", None))
    example = doctest.DocTestParser().get_doctest(function.__doc__, {"bayestx": bayestx}, function.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
