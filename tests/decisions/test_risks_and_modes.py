"""Forecasts with competing modes, risks of each unit's own and drift, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate
from support import ROOT

import bayestx
from bayestx.decisions.forecast.counts import fleet_forecast
from bayestx.decisions.forecast.fleet import Classes, Fleet, Risks
from bayestx.decisions.forecast.futures import futures
from bayestx.decisions.forecast.units import unit_forecast
from bayestx.laws.lognormal import LogNormal
from bayestx.laws.maintained import AfterFailure
from bayestx.laws.scaled import scaled
from bayestx.laws.weibull import Weibull
from bayestx.study.inputs import read_inputs
from bayestx.study.run import run_study

FLEET = Fleet(np.arange(1), np.array([4.0]), np.array([100.0]), np.array([4.0]))
REPAIRED = AfterFailure(np.zeros((1, 1)), np.zeros((1, 1)))
EDGES = np.array([1.0, 2.5, 5.0])


def rng():
    return np.random.default_rng(0)


def with_risks(serving=1.0, renewed=1.0, drift=(1.0,), per_year=1.0, **changes):
    risks = Risks(np.zeros(1, int), np.array([[serving]]), np.array([[renewed]]), np.array([drift]), per_year)
    return replace(FLEET, risks=risks, **changes)


def test_a_unit_has_one_first_failure_and_any_mode_renews_it():
    modes = [(Weibull.of(1, 10), FLEET), (Weibull.of(1, 5), FLEET), (Weibull.of(1, 20), FLEET)]
    for counted, rate in ((1, 0.1), (2, 0.3), (3, 0.35)):
        first, every = futures(Classes.of(modes), EDGES, rng(), counted=counted)
        assert first.mean(axis=0) == approx(100 * rate / 0.35 * -np.expm1(-0.35 * EDGES), rel=0.015)
        assert every.mean(axis=0) == approx(100 * rate * EDGES, rel=0.015)
        assert first.max() <= 100


def test_a_modes_first_failures_are_its_cumulative_incidence():
    modes = [(Weibull.of(3, 8), FLEET), (Weibull.of(1, 4), FLEET)]
    true = integrate.quad(lambda t: 3 * t**2 / 512 * np.exp(-(t**3 - 64) / 512 - (t - 4) / 4), 4, 9)[0]
    assert fleet_forecast(modes, 5, 5, rng()).total.first_failures.mean == approx(100 * true, rel=3e-3)
    assert futures(Classes.of(modes), EDGES, rng())[0][:, -1].mean() == approx(100 * true, rel=0.01)
    assert unit_forecast(modes, 5, rng()).failure_chance.item() == approx(true, rel=3e-3)


@pytest.mark.parametrize("per_year", [1.0, 2.0])
def test_drift_multiplies_each_years_hazard_and_the_last_holds(per_year):
    fleet = with_risks(2.0, drift=(0.5, 3.0), per_year=per_year, after=REPAIRED)
    classes = Classes.of([(Weibull.of(2, 20), fleet)])
    early = (np.minimum(4 + EDGES, 4 + per_year) ** 2 - 16) / 400
    hazard = 2 * (0.5 * early + 3 * (((4 + EDGES) ** 2 - 16) / 400 - early))
    assert np.ravel(list(classes.expected(EDGES))) == approx(np.ravel([-np.expm1(-hazard), hazard], "F"))
    first, every = futures(classes, EDGES, rng(), repaired=True)
    assert first.mean(axis=0) == approx(-100 * np.expm1(-hazard), rel=0.03)
    assert every.mean(axis=0) == approx(100 * hazard, rel=0.03)


def test_the_part_that_follows_has_a_risk_of_its_own():
    _, every = futures(Classes.of([(Weibull.of(1, 10), with_risks(8.0, 2.0))]), EDGES, rng())
    failed = -np.expm1(-0.8 * EDGES)
    assert every.mean(axis=0) == approx(100 * (failed + 0.2 * (EDGES - failed / 0.8)), rel=0.01)


def test_classes_keep_the_risk_of_a_large_fleet_and_each_unit_its_own():
    ages, risk = rng().uniform(1, 40, 5000), np.exp(rng().normal(size=(1, 5000)))
    fleet = Fleet(np.arange(5000), ages, np.ones(5000), ages, risks=Risks(np.arange(5000), risk, risk, np.ones((1, 1))))
    chances = -np.expm1(-risk[0] * ((ages + 3) ** 2 - ages**2) / 2500)
    modes = [(Weibull.of(2, 50), fleet)]
    assert len(Classes.of(modes).age) < 800
    assert fleet_forecast(modes, 3, 3, rng()).total.first_failures.mean == approx(chances.sum(), rel=0.005)
    units = unit_forecast(modes, 3, rng())
    assert units.failure_chance.to_numpy() == approx(chances)
    assert units.remaining_life.to_numpy() == approx(np.sqrt(ages**2 + 2500 * np.log(2) / risk[0]) - ages, rel=0.01)


@pytest.mark.parametrize("law", [Weibull.of(2, 10, 1), LogNormal.of(0.5, 10)])
def test_a_scaled_law_has_so_many_times_the_hazard(law):
    own, ages = scaled(law, np.array([[0.2]])), np.array([3.0, 12])
    assert own.hazard(ages) == approx(0.2 * law.hazard(ages))
    assert own.age_at(0.2 * law.cumulative_hazard(ages))[0] == approx(ages)
    assert own.mean().item() == approx(integrate.quad(lambda t: law.reliability(t).item() ** 0.2, 0, 2000)[0], rel=2e-3)


def test_the_saving_of_competing_modes_is_for_the_units_in_service(write, tmp_path):
    path = (ROOT / "tests" / "reports" / "modes_forecast.csv").as_posix()
    study = f'data.file = "{path}"\nmodel = {{modes = "mode", engine = "exact", draws = 400}}\n'
    found = run_study(read_inputs(write(study + "costs = {planned = 1, failure = 9}", "s.toml"))).results
    assert [row.in_service for row in found.recommendations] == [191]


def test_modes_share_their_units_and_the_whole_unit_has_a_forecast(cli):
    path = ROOT / "tests" / "reports" / "modes_forecast.csv"
    found = cli("forecast", path, "--modes", "mode", "--horizon", 20, "--engine", "exact", "--json").json
    whole, modes = found["series"]["forecast"], [group["forecast"] for group in found["groups"]]
    assert (whole["in_service"], whole["first_failures"]["mean"]) == (191, approx(167, rel=0.02))
    assert sum(mode["first_failures"]["mean"] for mode in modes) == approx(whole["first_failures"]["mean"], rel=1e-3)
    assert sum(mode["baselines"]["mle"] for mode in modes) == approx(167, abs=0.6)
    assert whole["first_failures"]["upper"] <= 191
    table = bayestx.forecast(bayestx.fit(path, modes="mode", engine="exact"), 20).series()
    assert table.loc["first_failures", "mean"] == approx(whole["first_failures"]["mean"])
    assert "in any mode" in cli("forecast", path, "--modes", "mode", "--horizon", 20, "--engine", "exact").out
