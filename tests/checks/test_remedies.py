"""Every remedy that a misleading fleet is offered can be followed, and gets on."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from advice import FLEETS
from cases_for_checks import STUDY, case_of, with_remedy, with_settings, worn_histories, worn_lives
from utility import RECORDS, records

import bayestx
from bayestx.checks.caution import Caution, leans, trust_of
from bayestx.questions import Blank, Message, as_toml, remedy
from bayestx.results.base import to_json
from bayestx.study.inputs import read_inputs
from bayestx.study.run import run_study


@cache
def files_of(name):
    return records(replace(FLEETS[name].utility, units=150), 1)


def study_of(name):
    fleet, (register, log) = FLEETS[name], files_of(name)
    register.to_csv("register.csv", index=False)
    log.replace({"overhaul": "Refit"}).to_csv("log.csv", index=False)
    return {
        "register": STUDY["register"],
        "log": STUDY["log"] | {"values": {"Refit": "overhaul"}, "merge_within": 0},
        "model": {"engine": "exact", "draws": 400},
        "costs": {"planned": fleet.utility.planned, "failure": fleet.utility.failure},
        "plan": {"current_interval": fleet.today} if fleet.today else {},
    }


def inputs_of(study):
    Path("study.toml").write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in study.items()), "utf-8")
    return read_inputs(Path("study.toml"))


def offered(inputs):
    return [to_json(change) for group in run_study(inputs).results.groups for change in group.trust.remedies]


EXPECTED = {
    "unlogged": [("log.maintained_every", 6), ("plan.current_interval", None)],
    "logged late": [("log.maintained_every", 6), ("log.maintained_every", 0)],
    "condition": [("register.retirements", {"condition": kind}) for kind in ("failure", "survivor")],
    "two lives": [("model.covariates", ["maker"]), ("model.by", ["maker"])],
    "lemons": [("model.unit_effects", True)],
    "worse logging": [("log.records_end", "2016-12-31"), ("log.records_begin", "2017-01-01")],
    "called service": [("model.name", "kijima2"), ("log.values", {"pm": "overhaul"})],
    "called overhaul": [("log.values", {"Refit": "pm"})],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_every_remedy_of_a_fleet_gets_on(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_of(name)
    changes = [change for change in offered(inputs_of(study)) if change["cause"] == FLEETS[name].cause]
    assert [(change["setting"], change["value"]) for change in changes] == EXPECTED[name]
    for change in changes:
        inputs = inputs_of(with_remedy(study, change))
        if inputs.settings.engine == "exact":  # the others take long to compile, and have tests of their own
            assert change not in offered(inputs)


def test_a_remedy_is_worded_for_the_way_in_which_it_was_asked(cli):
    study = study_of("logged late")
    flags = "--register", "register.csv", "--records-begin", RECORDS[0], "--records-end", RECORDS[1]
    told = {"values": {"Refit": "overhaul"}, "engine": "exact", "draws": 400}
    in_python = bayestx.fit("log.csv", register="register.csv", records=RECORDS, **told).warnings
    in_terminal = cli("fit", "log.csv", *flags, "--value", "Refit=overhaul", "--engine", "exact", "--draws", 400).out
    in_study = run_study(inputs_of(study)).results.groups[0].warnings
    assert "or state them: maintained_every=6. If they really had none: maintained_every=0." in " ".join(in_python)
    assert "or state them: --maintained-every 6. If they really had none: --maintained-every 0." in in_terminal
    assert "or state them: maintained_every = 6 under [log]." in " ".join(map(str, in_study))


def test_a_remedy_brings_the_engine_that_it_needs_or_is_not_offered():
    def settings(remedies):
        return [change.settings for change in remedies]

    assert settings(case_of(worn_lives()).add_covariate("", "maker")) == [{"covariates": ["maker"], "engine": "nuts"}]
    with_load = with_settings(worn_lives(), covariates=("load",))
    assert settings(case_of(with_load).add_covariate("", "maker")) == [{"covariates": ["load", "maker"]}]
    assert case_of(with_settings(worn_lives(), pool=True)).add_covariate("", "maker") == []
    assert case_of(worn_lives()).refit("", unit_effects=True) == []
    assert len(case_of(worn_histories()).refit("", unit_effects=True)) == 1


def test_unlogged_work_is_stated_for_its_own_group_alone():
    lives = {"time": [3, 5, 4, 6], "event": [1, 0, 1, 0], "part": ["Fan", "Fan", "Pump", "Pump"]}
    fits = bayestx.fit(lives, by="part", engine="exact", draws=400)
    assert case_of(fits["Pump"]._fit).state_work("", 6.5).settings == {"maintained_every": {"Pump": 6.5}}
    assert case_of(worn_lives()).state_work("", 6.5).settings == {"maintained_every": 6.5}


def test_programs_get_each_complete_remedy_once():
    both = remedy("If so", values={"x": "pm"}, model="kijima2")
    message = Message("Doubt.", [both, remedy("Or", by=["part", Blank("COLUMN")])])
    cautions = [leans("doubt", "", message), leans("doubt", "again", message), Caution(message)]
    assert to_json(trust_of(cautions).remedies) == [
        {
            "cause": "doubt",
            "setting": "data.values",
            "value": {"x": "pm"},
            "text": "If so",
            "also": {"model.name": "kijima2"},
        }
    ]


def two_components(name):
    study = study_of(name)
    log = pd.read_csv("log.csv")
    pd.concat([log.assign(component="Tap changer"), log[:12].assign(component="Bushing")]).to_csv(
        "log.csv", index=False
    )
    return study | {"model": study["model"] | {"by": "component"}}


def test_a_retirement_is_blamed_on_the_component_that_is_warned_about(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = two_components("condition")
    (change,) = [own for own in offered(inputs_of(study)) if own["value"] == {"condition": "Tap changer"}]
    failures = [inputs_of(own).understood().groups[1].counts.failures for own in (study, with_remedy(study, change))]
    assert failures[1] > 2 * failures[0]


def test_todays_interval_is_removed_where_the_study_sets_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = {"plan": {"current_interval": 90}, "groups": {"tap changer": {"plan": {"current_interval": 6}}}}
    study = two_components("unlogged") | own
    (change,) = [own for own in offered(inputs_of(study)) if own["value"] is None]
    assert change["setting"] == 'groups."tap changer".plan.current_interval'
    plans = inputs_of(with_remedy(study, change)).plans
    assert [plan.current_interval for plan in plans.values()] == [90, 90]
