"""Study files, outputs and their reuse."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from support import ROOT, warned

import bayestx
from bayestx.files import staged
from bayestx.report.writers import outputs
from bayestx.study import run_groups
from bayestx.study.loading import load_study

DATA = "part,time,event\n" + "".join(
    f"{part},{time},{int(time < 30)}\n" for part in "AB" for time in (9, 14, 17, 22, 26, 30, 30)
)
STUDY = """time_unit = "years"
[data]
file = "data.csv"
[model]
engine = "exact"
draws = 400
by = "part"
[costs]
planned = 1
failure = 5
"""


@pytest.fixture
def study(write, monkeypatch):
    """Runs a study in its folder, without drawing the page."""
    monkeypatch.setattr(outputs, "render", lambda results, _: f"seed {results.audit.seed}")
    write(DATA)

    def running(text=STUDY):
        path = write(text, "study.toml")
        return bayestx.run(path, path.parent / "out")

    return running


def reused(results):
    return [group["diagnostics"]["reused"] for group in results["groups"]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (STUDY.replace("failure", "failur"), 'costs.failur: there is no such key. Did you mean "failure"'),
        (STUDY.replace("[costs]", "[cost]"), 'Did you mean "costs"'),
        (STUDY + "horizon = 5", r"belongs under \[forecast\]"),
        (STUDY + "seed = 5", "belongs at the top"),
        (STUDY + "[groups.A.costs]\nplaned = 2", 'Did you mean "planned"'),
        (STUDY + "[groups.AA.costs]\nplanned = 2", 'groups."AA" is not in the data. Did you mean "A"'),
        (STUDY.replace("= 5", "= -5"), "costs.failure.*greater than 0"),
        (STUDY.replace("= 5", '= "5,000"'), "costs.failure.*should be a number"),
        (STUDY.replace("= 5", "= 5,000,0"), "line 10.*thousands"),
        (STUDY + "[plan]\nmin_reliability = 90", "0.9, not 90"),
        (STUDY + "[forecast]", "forecast.horizon: this is missing"),
        (STUDY + "escalation = 0.03", "escalate faster"),
        (STUDY + "[prior]\nshape = [4, 2]", "rising"),
        (STUDY.replace("data.csv", "gone.csv"), "gone.csv does not exist"),
        (STUDY.replace('"part"', '"prat"'), 'Did you mean "part"'),
        ("format = 2\n" + STUDY, "later bayestx"),
        ("", "names no data"),
    ],
    ids=lambda value: value[-25:],
)
def test_mistakes_in_a_study_are_named(study, text, words):
    with pytest.raises(bayestx.InputError, match=words):
        study(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_by_notepad(study, tmp_path, encoding):
    (tmp_path / "files").mkdir()
    (tmp_path / "data.csv").rename(tmp_path / "files" / "new.csv")
    text = 'title = "Kühler"\n' + STUDY.replace("data.csv", "files\\new.csv")
    assert study(text.replace("\n", "\r\n").encode(encoding))["title"] == "Kühler"


def test_groups_take_their_own_costs_and_prior(study):
    first, second = study(
        STUDY + "outage_per_hour = 2\nfailure_hours = 3\n[groups.b]\ncosts = {planned = 3}\nprior = {shape = 4}"
    )["groups"]
    assert (first["decision"]["costs"], second["decision"]["costs"]) == (
        {"planned": 1, "failure": 11},
        {"planned": 3, "failure": 11},
    )
    assert second["posterior"]["shape"]["lower"] == approx(4)
    assert first["posterior"]["shape"]["lower"] < 2


def test_savings_are_per_year_in_any_time_unit(study, write):
    years = study(STUDY + "discount_rate = 0.06\nescalation = 0.02")["recommendations"][0]
    write(pd.read_csv(write(DATA)).assign(time=lambda table: table.time * 12).to_csv(index=False))
    months = study(STUDY.replace("years", "months") + "discount_rate = 0.04")["recommendations"][0]
    assert (months["interval"] / 12, months["saving"]["mean"]) == approx(
        (years["interval"], years["saving"]["mean"]), rel=1e-3
    )


def test_one_group_that_cannot_be_fitted_leaves_the_others(study, write):
    write(DATA + "C,0,0\n")
    groups = study()["groups"]
    assert [group["posterior"] is None for group in groups] == [False, False, True]
    assert warned(groups[2], "could not be fitted: no time in service")


def test_posteriors_are_reused_for_new_costs_and_limits(study, tmp_path):
    first = study()
    changed = STUDY.replace("= 5", "= 9") + "[plan]\nmin_reliability = 0.8"
    again = study(changed)
    assert (reused(first), reused(again)) == ([False, False], [True, True])
    assert again["groups"][0]["decision"]["interval"] < first["groups"][0]["decision"]["interval"]
    for path in (tmp_path / "out").glob("*.nc"):
        path.write_text("damaged")
    fresh = study(changed)
    assert reused(fresh) == [False, False]
    assert fresh["recommendations"] == again["recommendations"]


@pytest.mark.parametrize(
    ("text", "data", "expected"),
    [
        (STUDY, DATA.replace("B,9", "B,8"), [True, False]),
        (STUDY, DATA.replace("A,26,1", "A,26,0"), [False, True]),
        (STUDY + "[prior]\nshape = [2, 4]", DATA, [False, False]),
        (STUDY + "[groups.A.prior]\nmean_life = [20, 40]", DATA, [False, True]),
        ("seed = 2\n" + STUDY, DATA, [False, False]),
        (STUDY.replace("400", "800"), DATA, [False, False]),
    ],
    ids=["time", "event", "prior", "one prior", "seed", "draws"],
)
def test_posteriors_are_never_reused_when_what_they_depend_on_changes(study, write, text, data, expected):
    alone = "[model]", "[model]\nshare_shapes = false"
    study(STUDY.replace(*alone))
    write(data)
    assert reused(study(text.replace(*alone))) == expected


def test_a_component_is_fitted_again_when_the_others_teach_it_another_shape(study, write):
    study()
    write(DATA.replace("B,9", "B,1"))
    assert reused(study()) == [False, False]


def test_another_model_is_fitted_anew(study, write):
    write("unit,time,event\n1,4,failure\n1,9,failure\n1,12,end\n2,11,end\n")
    plain = STUDY.replace('by = "part"', 'name = "power-law"')
    assert study(plain)["groups"][0]["failures"] == 2
    assert reused(study(plain.replace("power-law", "weibull2"))) == [False]


def test_saved_posteriors_open_in_bayestx_and_arviz_and_serve_as_priors(study, tmp_path):
    import arviz

    group = study(STUDY + "[prior]\nshape = [1.5, 4]")["groups"][0]
    path = tmp_path / "out" / group["file"]
    loaded = bayestx.load(path)
    assert loaded.to_dict()["posterior"] == group["posterior"]
    assert loaded.to_dict()["prior"] == group["prior"]
    assert bayestx.plan(loaded, 1, 5).interval == group["decision"]["interval"]
    assert arviz.from_netcdf(path).posterior["shape"].shape == loaded.idata.posterior["shape"].shape == (4, 100)
    loaded.save(tmp_path / "earlier.nc")
    later = study(STUDY + '[prior]\nearlier = "earlier.nc"')["groups"][0]
    assert "from an earlier fit" in later["prior"][0]
    assert bayestx.load(path).to_dict()["prior"] == later["prior"]
    with pytest.raises(bayestx.InputError, match="not a posterior"):
        bayestx.load(tmp_path / "data.csv")


def test_files_of_format_1_still_open(tmp_path):
    """These files stand for what users have stored. Never regenerate them."""
    stored = ROOT / "tests" / "stored" / "format-1"
    before = json.loads((stored / "results.json").read_text())["groups"][0]
    fit = bayestx.load(stored / "posterior.nc")
    assert fit.summary().loc["scale", "median"] == before["posterior"]["scale"]["median"]
    assert bayestx.plan(fit, 1, 5).interval == approx(before["decision"]["interval"], rel=1e-3)
    now = bayestx.run(stored / "study.toml", tmp_path)["groups"][0]
    assert pd.json_normalize(before).columns.difference(pd.json_normalize(now).columns).empty


def test_a_run_that_is_killed_leaves_the_previous_outputs_whole(study, write, tmp_path):
    study()
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    write("seed = 2\n" + STUDY, "study.toml")
    script = (
        "import os, bayestx; from bayestx.report.writers import outputs; outputs.render = lambda *_: 'new';"
        "outputs.write_workbook = lambda *_: os._exit(9); bayestx.run('study.toml', 'out')"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    left = set((tmp_path / "out").glob(".bayestx-*"))
    assert {path.name: path.read_bytes() for path in set((tmp_path / "out").iterdir()) - left} == before
    assert left
    study()
    assert {path.name for path in (tmp_path / "out").iterdir()} == set(before)


def test_the_scratch_folder_of_a_run_in_progress_is_left_alone(study, tmp_path):
    with staged(tmp_path / "out") as scratch:
        (scratch / "slow.txt").write_text("slow")
        study()
    assert (tmp_path / "out" / "slow.txt").read_text() == "slow"


def test_outputs_get_the_access_of_their_folder(tmp_path):
    """Windows keeps the access that a file was created with, so the scratch folder must be an ordinary one."""
    (tmp_path / "ordinary").mkdir()
    with staged(tmp_path) as scratch:
        assert scratch.stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_an_input_is_guarded_under_any_name(study, tmp_path):
    """A second link to a file stands for a name in another case, which macOS takes as the same file."""
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "results.xlsx").hardlink_to(tmp_path / "data.csv")
    with pytest.raises(bayestx.InputError, match="one of the inputs"):
        study()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"\\server\share\log.csv"', "//server/share/log.csv"),
        (r'"\\\\server\\share\\log.csv"', "//server/share/log.csv"),
        (r"'\\server\share\log.csv'", "//server/share/log.csv"),
        (r'"d\u00e9fauts.csv"', "défauts.csv"),
        (r'"new\tables\d\u00e9fauts.csv"', "new/tables/défauts.csv"),
        (r'"users\update.csv"', "users/update.csv"),
        (r'"logs\u2024.csv"', "logs/u2024.csv"),
    ],
)
@pytest.mark.parametrize("form", ["[data]\nfile = %s", "data.file = %s", "data = { sheet = 'A', file = %s }"])
def test_windows_paths_and_escapes(write, tmp_path, monkeypatch, form, written, meant):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "resolve", lambda path: path)  # no server is asked
    (tmp_path / "logs").mkdir()
    write("", "logs/u2024.csv")
    write(form % written, "s.toml")
    assert load_study(Path("s.toml"))[0].data.file.as_posix() == meant


def test_a_run_removes_only_its_own_stale_files_and_never_replaces_an_input(study, write, tmp_path):
    study()
    mine = write("mine", "out/posterior-mine.nc")
    study(STUDY.replace('by = "part"', ""))
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "report.html",
        "results.json",
        "results.xlsx",
        "summary.pdf",
        "posterior.nc",
        mine.name,
    }
    source = write(DATA, "out/results.xlsx")
    with pytest.raises(bayestx.InputError, match="one of the inputs"):
        study(STUDY.replace("data.csv", "out/results.xlsx"))
    assert source.read_text() == DATA


def test_units_beyond_what_the_results_list_go_to_a_csv(study, write, tmp_path, monkeypatch):
    monkeypatch.setattr(run_groups, "MOST_LISTED", 10)
    write("unit,time,event\n" + "".join(f"=T{i},{i},{int(i % 4 == 0)}\n" for i in range(1, 41)))
    forecast = study(STUDY.replace('by = "part"', "") + "[forecast]\nhorizon = 5")["groups"][0]["forecast"]
    assert (len(forecast["units"]), forecast["units_not_listed"]) == (10, 20)
    units = pd.read_csv(tmp_path / "out" / "units.csv")
    assert (len(units), units.unit[0]) == (30, "'=T39")
