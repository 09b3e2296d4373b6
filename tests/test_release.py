"""What was written against a release, or stored by one, keeps working. Never regenerate tests/stored."""

import json

import jsonschema
import make_schema
import pytest
import surface
from pytest import approx
from support import LIFETIME_MODELS, OTHER_MODELS, REGRESSION, ROOT

import bayestx

RELEASES = [json.loads(path.read_text()) for path in sorted(surface.FOLDER.glob("surface-*.json"))]
STORED = ROOT / "tests" / "stored" / "format-1"
FORMAT_2 = STORED.with_name("format-2")
MARKS = {"rivals": LIFETIME_MODELS, "covariates": REGRESSION}
MARKS |= dict.fromkeys(["learned_rates", "weibull3", "kijima2", "pooled"], OTHER_MODELS)


def pinned(name):
    return {line for release in RELEASES for line in release.get(name, [])}


def test_both_releases_are_pinned():
    assert len(RELEASES) == 2
    assert all(pinned(name) for name in [*surface.SURFACES, *surface.COMMANDS])


@pytest.mark.parametrize("name", surface.SURFACES)
def test_released_names_arguments_and_flags_remain(name):
    assert pinned(name) - set(surface.SURFACES[name]()) == set()


@pytest.mark.parametrize("name", [pytest.param(name, marks=MARKS.get(name, ())) for name in surface.COMMANDS])
def test_released_json_keys_remain_and_follow_the_schema(name):
    output = surface.output_of(name)
    missing = pinned(name) - set(surface.key_paths(output))
    if name == "awkward":  # a reason goes with "run to failure", which the vaguer prior no longer advises there
        missing -= set(surface.key_paths(surface.output_of("no plan")))
    assert missing == set()
    documents = {"run": "StudyResults", "check": "CheckDocument", "health": "HealthDocument"}
    document = documents.get(surface.COMMANDS[name].split()[0], "GroupsDocument")
    schema = {"$defs": make_schema.schema()["$defs"], "$ref": f"#/$defs/{document}"}
    jsonschema.Draft202012Validator(schema).validate(output)


def test_the_published_schema_is_that_of_the_types():
    assert json.loads(make_schema.PATH.read_text("utf-8")) == make_schema.schema(), "run docs/make_schema.py"


@pytest.mark.parametrize("name", ["history", "pooled", "mixture"])
def test_released_posteriors_open_whole_and_save_again(name, tmp_path):
    before = json.loads((STORED / "posteriors.json").read_text())[name]
    bayestx.load(STORED / f"posterior-{name}.nc").save(tmp_path / "again.nc")
    for path in (STORED / f"posterior-{name}.nc", tmp_path / "again.nc"):
        fit = bayestx.load(path)
        now = fit.to_dict()
        assert set(surface.key_paths(before["fit"])) <= set(surface.key_paths(now))
        for key in ("name", "model", "pooled", "failures", "survivors", "prior", "diagnostics"):
            assert now[key] == before["fit"][key], key
        for quantity, band in before["fit"]["posterior"].items():
            assert now["posterior"][quantity] == approx(band)
        assert now["sensitivity"]["vaguer"]["shape"] == before["fit"]["sensitivity"]["vaguer"]["shape"]
        # That release priced every job as a renewal. For a history, it simulated the repairs.
        interval = bayestx.plan(fit, 1, 5, full_renewal=True).interval
        assert interval == approx(before["interval"], rel=5e-3 if name == "history" else 1e-3)
        assert bayestx.forecast(fit, 3).failures["mean"] == approx(before["failures"], rel=0.02)


def test_a_posterior_of_format_2_keeps_what_the_checks_read():
    plan = bayestx.plan(bayestx.load(FORMAT_2 / "posterior-fleet.nc"), 1, 5)
    assert {"retirements", "factor"} <= set(plan.to_dict()["trust"]["causes"])
    assert plan.to_dict()["failures"] == 28


@pytest.mark.parametrize("name", ["auto", "covariates", "unit-effects", "dated"])
def test_posteriors_of_format_2_open_whole_and_give_the_same_advice(name, tmp_path):
    before = json.loads((FORMAT_2 / "posteriors.json").read_text())[name]
    bayestx.load(FORMAT_2 / f"posterior-{name}.nc").save(tmp_path / "again.nc")
    fit = bayestx.load(tmp_path / "again.nc")
    now = fit.to_dict()
    assert set(surface.key_paths(before["fit"])) <= set(surface.key_paths(now))
    for key in ("name", "model", "failures", "survivors", "diagnostics"):
        assert now[key] == before["fit"][key], key
    for quantity, band in before["fit"]["posterior"].items():
        assert now["posterior"][quantity] == approx(band)
    assert bayestx.plan(fit, 1, 5).interval == approx(before["interval"], rel=5e-3)
    assert bayestx.forecast(fit, 3).failures["mean"] == approx(before["failures"], rel=0.02)
