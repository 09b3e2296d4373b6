"""Covariates and unit effects."""

import numpy as np
import pandas as pd
import pytest
import simulate
from advice import FLEETS, advise, price
from pytest import approx
from scipy import integrate, stats
from support import EVERY_KIND, REGRESSION, function_of, inside, shared, warned
from utility import RECORDS, records

import bayestx
from bayestx.bayes.libraries import pm, pytensor
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical.regression import Regression, regression_mle
from bayestx.fitting.settings import Settings
from bayestx.models import regression
from bayestx.records.dataset import read_dataset
from bayestx.records.kinds.statements import Statements


def design_of(table, covariates, model="weibull2", unit_effects=False):
    kind = "histories" if model == "power-law" else "lifetimes"
    group = read_dataset(table, kind=kind, statements=Statements(covariates=covariates)).groups[0]
    return Settings(model, covariates=tuple(covariates), unit_effects=unit_effects).design(group)


@pytest.mark.parametrize(
    ("name", "shape", "intercept", "slopes", "loglik"),
    [
        ("capacitor", 2.748694, 13.407017, {"temperature": -0.028905, "voltage": -0.005911}, -244.2423),
        ("imotor", 2.991099, 16.318519, {"temp": -0.045307}, -147.3651),
        (
            "insulator_strings",
            2.174278,
            3.92605,
            {"pHCl": -2.028557, "pH2SO4": 1.375774, "HNO3": -1.768808},
            -12108.4613,
        ),
        ("braking", 1.105056, 6.139985, {"batch": -0.361596}, -345.3688),
    ],
)
def test_the_maxima_of_r_and_lifelines(name, shape, intercept, slopes, loglik):
    table = pd.read_csv(shared(f"data/{name}.csv")).rename(
        columns={"locomotive": "unit", "day1": "entry", "day2": "time"}
    )
    design = design_of(table, list(slopes), "power-law" if name == "braking" else "weibull2")
    best = regression_mle(design)
    assert (best.values["shape"], best.loglik) == approx((shape, loglik), rel=2e-5)
    log_scales = np.log(Regression.of(best.values, design).law(design.today).scale[0])
    columns = table[list(slopes)] - (name == "braking")
    assert np.unique(log_scales.round(7)) == approx(
        np.unique((intercept + columns @ list(slopes.values())).round(7)), abs=2e-4
    )


def history():
    events = simulate.histories(np.random.default_rng(1), 2, 10, units=4, until=20)
    return events.assign(maker=np.array(["A", "B", "C", "A"])[events.unit], load=0.3 * events.unit)


def test_a_unit_effect_integrates_out():
    design = design_of(history()[lambda rows: rows.unit == 0], [], "power-law", unit_effects=True)
    ages = design.lives.lower[design.lives.failed]

    def given(effect):
        return np.prod(effect * 2 * ages / 100) * np.exp(-effect * 4) * stats.gamma(1 / 0.7, scale=0.7).pdf(effect)

    found = Regression.of({"shape": 2, "scale": 10, "unit_variance": 0.7}, design).loglik(design)
    assert found.item() == approx(np.log(integrate.quad(given, 0, 30, epsabs=0)[0]))


@pytest.mark.parametrize("unit_effects", [False, True])
def test_numpy_pymc_and_the_twin_agree(unit_effects):
    size = len(EVERY_KIND["count"])
    lives = {**EVERY_KIND, "maker": np.resize(["A", "B", "C"], size), "load": np.arange(size) * 0.3}
    table, model = (history(), "power-law") if unit_effects else (lives, "weibull2")
    design, belief = design_of(table, ["maker", "load"], model, unit_effects), Belief.of(Prior(mean_life=(8, 15)))
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        problem = regression.problem(design, belief)
        twin = problem.build()
        twin_at = function_of(twin, twin.replace_rvs_by_values([twin["likelihood"], *twin.deterministics]))
        with pm.Model() as built:
            regression.add_variables(design, belief)
        readable = pm.model.transform.conditioning.remove_value_transforms(built)
        readable_at = function_of(readable, readable.datalogp)
        for seed in range(2):
            rng = np.random.default_rng(seed)
            loglik, *values = twin_at(*(rng.normal(0, 0.5, variable.type.shape) for variable in twin.value_vars))
            drawn = problem.in_data_units({v.name: value for v, value in zip(twin.deterministics, values, strict=True)})
            drawn |= {f"{name}_{i}": value for name in ("coefficient", "spread") for i, value in enumerate(drawn[name])}
            ours = Regression.of(drawn, design).loglik(design).item()
            assert loglik - problem.data["exact_count"] * np.log(problem.reference) == approx(ours)
            assert readable_at(*(drawn[variable.name] for variable in readable.value_vars)) == approx(ours)


def makers_and_loads(units=400, seed=1):
    rng = np.random.default_rng(seed)
    maker, load = rng.choice(["A", "=B", "C"], units), rng.uniform(40, 100, units).round()
    life = 40 * np.where(maker == "=B", 0.6, 1) * np.exp(-0.01 * (load - 70)) * rng.weibull(3, units)
    return simulate.censored(life, rng.uniform(5, 50, units)).assign(Maker=maker, load=load)


@REGRESSION
def test_effects_are_recovered_and_reach_each_units_plan_and_outlook(tmp_path):
    table = makers_and_loads()
    bayestx.fit(table, covariates=["maker", "load"], draws=1000, level=0.98).save(tmp_path / "fit.nc")
    fit = bayestx.load(tmp_path / "fit.nc")
    effects = {effect.get("level"): effect for effect in fit.to_dict()["effects"]}
    assert inside(1 / 0.6, effects["A"]["life_ratio"])
    assert effects[None]["coefficient"]["median"] == approx(-0.01, abs=0.003)
    assert effects["A"]["text"].startswith("Maker A lasts 1.")
    assert fit.verdict == "enough data"

    outlook = bayestx.forecast(fit, 5, cost_planned=1, cost_failure=5)
    units = outlook.units.join(table[["Maker", "load"]], on="unit")
    scale = 40 * np.where(units.Maker == "=B", 0.6, 1) * np.exp(-0.01 * (units.load - 70))
    chance = 1 - np.exp((units.age / scale) ** 3 - ((units.age + 5) / scale) ** 3)
    assert np.corrcoef(units.failure_chance, chance)[0, 1] > 0.98
    assert outlook.failures["mean"] == approx(units.failure_chance.sum(), rel=0.03)
    assert units.interval.to_numpy() == approx(
        0.5026 * scale.to_numpy(), rel=0.2
    )  # the optimum for shape 3, costs 1 : 5
    assert "Maker =B ×" in units.why[0]
    assert fit.idata.log_likelihood["life"].shape == (4, 250, 400)


@REGRESSION
def test_a_programme_takes_the_weak_makers_parts_first():
    table = makers_and_loads()
    fit = bayestx.fit(table, covariates=["maker", "load"], draws=1000, time_unit="years")
    work = bayestx.programme(fit, 1, 5, years=3, budget=10)
    serving = table[table.event == 0]
    scale = 40 * np.where(serving.Maker == "=B", 0.6, 1) * np.exp(-0.01 * (serving.load - 70))
    true_hazard = serving.time**2 / scale**3
    first = [int(unit.removeprefix("row ")) for unit in work.jobs.unit[work.jobs.year == 1]]
    assert (
        true_hazard[first].sum()
        > 0.95 * true_hazard.nlargest(10).sum()
        > true_hazard[serving.time.nlargest(10).index].sum()
    )


@REGRESSION
def test_three_failures_and_five_columns_stay_sane():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(12, 5)), columns=list("abcde")).add_prefix("x")
    fit = bayestx.fit(
        table.assign(time=rng.uniform(10, 40, 12), event=np.arange(12) < 3), covariates=list(table), draws=2000
    )
    effects = fit.effects()
    assert fit.verdict == "leans on assumptions"
    assert ((effects.lower > 0.3) & (effects.lower < 1.05) & (effects.upper > 0.95) & (effects.upper < 5)).all()
    assert effects.mle.isna().all()


@REGRESSION
@pytest.mark.parametrize(
    ("name", "column"), [("makers", "maker"), ("two lives", "maker"), ("better logging", "calendar year")]
)
def test_a_covariate_is_the_remedy(name, column):
    outcome = price(FLEETS[name], advise(FLEETS[name], 1, covariates=column, engine="nuts"))
    assert outcome.extra < 0.05
    assert not outcome.causes & {"factor", "calendar-trend", "sampling"}


@REGRESSION
def test_a_column_that_stands_for_age_is_named():
    register, log = records(FLEETS["repaired"].utility, 1)
    register["vintage"] = pd.to_datetime(register.commissioned).dt.year
    fit = bayestx.fit(log, register=register, records=RECORDS, covariates="vintage", draws=1000)
    assert "stands-for-age" in fit.to_dict()["trust"]["causes"]
    assert not warned(fit, '"vintage".')


@REGRESSION
def test_a_units_own_record_moves_its_risk():
    register, log = records(FLEETS["lemons"].utility, 1)
    later = pd.to_datetime(log.date) >= "2020-01-01"
    register = register[pd.to_datetime(register.commissioned) < "2019-01-01"]
    log, later = log[log.unit.isin(register.unit)], later[log.unit.isin(register.unit)]
    fit = bayestx.fit(log[~later], register=register, records=(RECORDS[0], "2019-12-31"), unit_effects=True, draws=2000)
    assert fit.summary().loc["unit_variance", "median"] == approx(1 / 0.15, rel=0.3)
    units = bayestx.forecast(fit, 5).units
    assert units.past_defects[0] == log[~later].unit.value_counts().max()
    assert units.why[0].startswith("its own record ×")
    assert log[later].unit.isin(units.unit[:40]).mean() > 0.55  # the riskiest tenth or so has most later defects
    idle = bayestx.programme(fit, 30, 120, years=5, budget=0).failures["mean"]
    assert idle == approx(bayestx.forecast(fit, 5).failures["mean"], rel=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariates": "makr"}, 'no column "makr" to take as a covariate. Did you mean "Maker"'),
        ({"covariates": "time"}, "cannot be a covariate"),
        ({"covariates": "calendar year"}, "needs the dates"),
        ({"covariates": "load", "model": "gamma"}, "only the models weibull2, auto and power-law"),
        ({"covariates": "load", "engine": "exact"}, "engine nuts"),
        ({"unit_effects": True}, "need each unit's history"),
    ],
)
def test_what_cannot_be_a_covariate_is_refused(options, words):
    with pytest.raises(bayestx.InputError, match=words):
        bayestx.fit(makers_and_loads(30), **options)


def test_bad_cells_of_a_covariate_are_named():
    table = makers_and_loads(30).astype({"load": object})
    table.loc[3, "load"] = "high"
    with pytest.raises(bayestx.InputError, match='row 3, column "load": "high" is not a number'):
        bayestx.fit(table, covariates="load")
    with pytest.raises(bayestx.InputError, match="changes between the rows of one unit"):
        bayestx.fit(history().assign(load=lambda rows: rows.time), covariates="load")


@REGRESSION
@pytest.mark.parametrize(
    ("value", "warning"), [(999, "999 is taken to mean that there is no value"), (870, '"load" has the value 870')]
)
def test_a_placeholder_among_the_numbers_is_named(value, warning):
    table = makers_and_loads(40)
    table.loc[table.event.idxmin(), "load"] = value
    assert warned(bayestx.fit(table, covariates="load", draws=1000), warning)
