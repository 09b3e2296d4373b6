"""The commands and the Python interface."""

import ast
import re
import subprocess
import sys

import pytest
from pytest import approx
from support import COOLER, ROOT

import bayestx

LAYERS = (
    "results laws condition tables records classical bayes models fitting decisions checks analyses study report api "
    "cli"
)
LAYERS = LAYERS.split()


@pytest.mark.parametrize("arguments", [["--help"], ["plan", "--help"], ["fit", str(COOLER), "--engine", "exact"]])
def test_pymc_is_not_imported_until_it_is_needed(arguments):
    found = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bayestx", *arguments], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in found.stderr.splitlines()}
    assert found.returncode == 0
    assert "bayestx.cli.commands" in imported
    assert not imported & {"pymc", "pytensor", "arviz", "nutpie"}


def test_packages_import_only_from_those_above_them():
    for path in (ROOT / "bayestx").glob("*/**/*.py"):
        layer = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            names = (
                [node.module]
                if isinstance(node, ast.ImportFrom)
                else [a.name for a in node.names]
                if isinstance(node, ast.Import)
                else []
            )
            for parts in (name.split(".") for name in names):
                assert layer == "bayes" or parts[0] not in ("pymc", "pytensor", "nutpie", "arviz"), path
                assert not (parts[0] == "bayestx" and set(parts[1:2]) & set(LAYERS[LAYERS.index(layer) + 1 :])), path


def test_the_json_of_a_plan_has_the_agreed_keys(cli):
    found = cli(
        "plan", COOLER, "--cost-planned", 1, "--cost-failure", 5, "--engine", "exact", "--seed", 3, "--json"
    ).json
    (group,) = found["groups"]
    assert (found["format"], group["name"], group["failures"]) == (1, "all", 128)
    assert all(group["posterior"][name].keys() == {"median", "lower", "upper"} for name in ("shape", "scale", "mtbf"))
    assert all(group["classical"][name].keys() >= {"shape", "scale"} for name in ("mle", "rry", "rrx"))
    assert (group["decision"]["action"], group["decision"]["interval"]) == ("maintain", approx(2463, rel=0.01))
    assert group["decision"]["band"].keys() == {"median", "lower", "upper"}
    assert all(isinstance(warning, str) for warning in group["warnings"])
    # Python gives the same, with its own spelling of the remedy.
    group["warnings"] = [warning.replace("--model auto", 'model="auto"') for warning in group["warnings"]]
    assert group == bayestx.plan(bayestx.fit(COOLER, engine="exact", seed=3), 1, 5).to_dict()


def test_tables_show_the_answer_and_its_caveats(cli, write):
    path = write("part,time,event\n[red]A\x1b[2J,5,1\n[red]A\x1b[2J,9,0\nB,4,0\n")
    shown = cli(
        "forecast",
        path,
        "--by",
        "part",
        "--horizon",
        3,
        "--cost-planned",
        1,
        "--cost-failure",
        9,
        "--prior",
        "shape=2:4",
        "--engine",
        "exact",
    ).out
    for words in (
        "[red]A?[2J: 1 failure",
        "Recommended interval",
        "Failures to expect",
        "There are no failures",
        "Verdict: leans on",
    ):
        assert words in shown
    many = write("part,time\n" + "".join(f"P{i},{i + 1}\n" for i in range(5)))
    assert "All groups" in cli("fit", many, "--by", "part", "--engine", "exact").out


@pytest.mark.parametrize(
    "arguments",
    [
        ["fit", "missing.csv"],
        ["fit", "."],
        ["fit", COOLER, "--by", "part"],
        ["fit", COOLER, "--pool"],
        ["fit", COOLER, "--engine", "gibbs"],
        ["fit", COOLER, "--prior", "shape=2,5"],
        ["fit", COOLER, "--column", "time"],
        ["fit", COOLER, "--register", COOLER],
        ["plan", COOLER, "--cost-planned", -1, "--cost-failure", 5],
        ["forecast", COOLER, "--horizon", 0],
        ["health", COOLER],
        ["run", COOLER],
        ["init", ROOT / "data" / "simulated_log.csv"],
        ["example", "colling"],
    ],
    ids=lambda arguments: " ".join(str(part)[-14:] for part in arguments),
)
def test_bad_arguments_exit_with_2_and_one_message(cli, arguments):
    found = cli(*arguments)
    assert (found.code, found.out) == (2, "")
    assert len(found.err.splitlines()) == 1


def test_examples_are_listed_copied_and_never_overwrite_changes(cli, tmp_path):
    names = [line.split()[0] for line in cli("example").out.splitlines()]
    assert names.pop() == "blank"
    assert sorted(names) == sorted(path.stem for path in (ROOT / "models").glob("*.toml"))
    for name in names:
        assert cli("example", name, "s").code == 0
        assert "No problems found" in cli("check", f"s/{name}.toml").out
    assert cli("example", "cooling", "s").code == 0
    (tmp_path / "s" / "cooling.toml").write_text("mine")
    assert cli("example", "cooling", "s").code == 2
    assert (tmp_path / "s" / "cooling.toml").read_text() == "mine"


def test_results_show_in_a_notebook_with_their_warnings():
    fits = bayestx.fit({"part": ["<b>", "<b>", "c"], "time": [3, 7, 5], "event": [1, 0, 0]}, by="part", engine="exact")
    for result in (fits["<b>"], bayestx.plan(fits, 1, 5)["<b>"], bayestx.forecast(fits, 2)["<b>"]):
        assert "only 1 failure" in repr(result)
        assert "only 1 failure" in result._repr_html_()
        assert result.plot().axes[0].get_xlabel()
    assert "&lt;b&gt;" in fits._repr_html_()
    assert fits.summary().index.names[0] == "group"
    assert {variable.name for variable in fits["c"].model.free_RVs} == {"shape", "scale"}


def test_kaplan_meier_and_the_age_at_a_hazard(cooler):
    assert cooler.kaplan_meier().reliability.loc[4034] == approx(1 - 62 / 128)
    assert cooler.hazard(cooler.age_at_hazard(5e-4)["median"])["median"].item() == approx(5e-4, rel=1e-3)


def test_every_public_name_exists():
    assert all(getattr(bayestx, name) for name in bayestx.__all__)


def test_only_a_models_own_file_and_the_registry_name_it():
    names = re.compile(r"""["'](weibull3|bathtub|mixture|health-rate)["']""")
    naming = {path.name for path in (ROOT / "bayestx").rglob("*.py") if names.search(path.read_text("utf-8"))}
    assert naming == {"__init__.py", "weibull3.py", "bathtub.py", "mixture.py", "health_rate.py"}
