"""The manual's examples run, and it leaves out no key."""

import re
import runpy
import shlex
import shutil

import matplotlib.pyplot as plt
import pytest
from support import LIFETIME_MODELS, REGRESSION, ROOT

from bayestx.report.writers import outputs
from bayestx.study.loading import keys_of
from bayestx.study.schema import Study

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MARKS = {"models.md": REGRESSION, "analysts.md": pytest.mark.slow, "programme.md": pytest.mark.slow, "gases.md": ()}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=MARKS.get(page.name, LIFETIME_MODELS), id=page.name)
        for page in PAGES
        if blocks(page, "(?:sh|python|toml)")
    ],
)
def test_examples_run(page, cli, write, tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "render", lambda *_: "")  # the pages have tests of their own
    shutil.copytree(ROOT / "data", tmp_path / "data")
    commands = [shlex.split(line)[1:] for block in blocks(page, "sh") for line in block.splitlines()]
    commands += [["run", write(block, f"{i}.toml")] for i, block in enumerate(blocks(page, "toml"))]
    for command in commands:
        found = cli(*command)
        assert found.code == 0, (command, found.err)
    runpy.run_path(str(write("\n".join(blocks(page, "python")), "examples.py")))
    plt.close("all")


def test_every_key_of_the_study_file_is_documented():
    def keys(section):
        for name, inner in keys_of(section).items():
            yield name
            yield from keys(inner) if inner else ()

    text = (ROOT / "docs" / "study-file.md").read_text("utf-8")
    assert [key for key in keys(Study) if not re.search(rf"[`\[]{key}[`\].]", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
