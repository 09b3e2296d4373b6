"""The laws beside the Weibull, the sampler that weighs them, and their average."""

import numpy as np
import pytest
import simulate
from pytest import approx
from scipy import integrate, stats
from support import COOLER, EVERY_KIND, LIFETIME_MODELS, ROOT, inside, records, shared, warned

import bayestx
from bayestx.bayes.libraries import pm, pytensor
from bayestx.bayes.priors import Prior
from bayestx.bayes.tempering import by_tempering
from bayestx.classical.condensed import Condensed
from bayestx.classical.likelihood import Terms, loglik
from bayestx.laws import combined
from bayestx.laws.averaged import Averaged
from bayestx.laws.gamma import Gamma
from bayestx.laws.lognormal import LogNormal
from bayestx.laws.weibull import Weibull
from bayestx.models import model_named
from bayestx.models.averaging import rivals
from bayestx.models.tempered import Target
from bayestx.records.kinds.lifetimes import Lifetimes

NEW = ["exponential", "lognormal", "gamma", "two-weibull"]


@pytest.mark.parametrize(
    ("law", "same"),
    [(LogNormal.of(0.7, 30), stats.lognorm(0.7, scale=30)), (Gamma.of(3.2, 9), stats.gamma(3.2, scale=9))],
)
def test_the_laws_are_scipys(law, same):
    ages = np.array([0.5, 10, 40, 200])
    assert law.cumulative_hazard(ages)[0] == approx(-same.logsf(ages))
    assert law.log_hazard(ages)[0] == approx(same.logpdf(ages) - same.logsf(ages))
    assert law.b_life([0.1, 0.9])[0] == approx(same.ppf([0.1, 0.9]))
    assert law.mean().item() == approx(same.mean())
    for discount in (0.0, 0.05):
        served = integrate.quad(lambda age, d=discount: same.sf(age) * np.exp(-d * age), 0, 35)[0]
        assert law.service_time(discount)(35.0).item() == approx(served, rel=1e-5)


def test_the_gammas_hazard_levels_off_beyond_floating_point():
    law = Gamma.of(3, 2)
    assert law.hazard([1e4, 1e9])[0] == approx(0.5, rel=1e-3)
    assert law.cumulative_hazard(1e4).item() == approx(5000 - np.log(1 + 5000 + 5000**2 / 2))


def test_each_draw_of_an_average_is_its_own_law():
    weibulls, lognormals = Weibull.of([1, 2, 3], 10), LogNormal.of([0.5, 0.8], 20)
    law = Averaged(np.array([0, 1, 0, 0, 1]), (weibulls, lognormals)).take(np.array([4, 0, 3, 4]))
    singles = [lognormals.take([1]), weibulls.take([0]), weibulls.take([2]), lognormals.take([1])]
    ages = np.array([[3.0], [5.0], [7.0], [9.0]])
    assert law.reliability(ages).ravel() == approx(
        [one.reliability(age).item() for one, age in zip(singles, ages, strict=True)]
    )
    assert law.mean().ravel() == approx([one.mean().item() for one in singles])
    assert (np.diff(law.knots()) > 0).all()


def test_a_repaired_unit_keeps_its_kind():
    given = {"share": 0.3, "shape": 2, "scale": 10, "second_shape": 2, "second_scale": 40}
    plan = bayestx.plan(bayestx.from_draws(given, "two-weibull"), 1, 5, "minimal-repair")
    assert plan.interval == approx((5 * (0.3 / 10**2 + 0.7 / 40**2)) ** -0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "highest", "values"),
    [
        ("exponential", -128 * (1 + np.log(4328.5)), {"scale": 4328.5}),
        ("lognormal", -1185.82, {"sigma": 0.69802, "median": 3658.44}),
        ("gamma", -1165.59, {"shape": 3.12972, "scale": 1383.03}),
        ("two-weibull", -1148.63, {"share": 0.3847, "shape": 1.301, "scale": 4291, "second_shape": 4.464}),
    ],
)
def test_the_coolers_maxima(model, highest, values):
    best = model_named(model).maximum_likelihood(records(COOLER), Prior(), 1)["mle"].estimate
    assert best.loglik == approx(highest, abs=0.006)
    assert {name: best.values[name] for name in values} == approx(values, rel=3e-4)


def test_the_bathtubs_maximum_for_the_cooler():
    assert rivals.BATHTUB.maximum_likelihood(records(COOLER), Prior(), 1)["mle"].estimate.loglik == approx(
        -1158.22, abs=0.006
    )


@pytest.mark.parametrize(
    "model", [*map(model_named, NEW), rivals.WEIBULL, rivals.BATHTUB], ids=lambda model: model.name
)
@pytest.mark.parametrize("data", [EVERY_KIND, {"time": [4, 20], "event": [0, 0]}], ids=["every kind", "no failures"])
def test_pymc_has_the_posterior_that_numpy_samples(model, data):
    lives = records(data)
    belief = model.belief(Prior(annual_failures=0.05, mean_life=(8, 15)) if lives.failures else Prior())
    target, scores = Target(model, Terms.of(lives), belief), np.random.default_rng(0).normal(0, 0.3, (3, 5))
    scores = scores[:, : target.size]
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        with pm.Model() as built:
            model.add_variables(lives, belief)
        readable = pm.model.transform.conditioning.remove_value_transforms(built)
        mode = pytensor.compile.mode.Mode("py", None)
        inputs = [readable.rvs_to_values[readable[name]] for name in target.priors]
        at = pytensor.function(inputs, readable.datalogp, mode=mode, on_unused_input="ignore")
    free = [prior.at(scores[:, i]) for i, prior in enumerate(target.priors.values())]
    free[-1] = free[-1] * lives.oldest
    shift = lives.count[lives.exact].sum() * np.log(lives.oldest)
    assert [at(*point) + shift for point in zip(*free, strict=True)] == approx(target.loglik(scores), rel=1e-6)


def test_a_few_dozen_ages_stand_for_many_records():
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 30, 3000)
    life = entry + [simulate.wait(rng, 3, 40, age) for age in entry]
    lives = Lifetimes.of(np.minimum(life, entry + 20) / 50, life < entry + 20, entry / 50)
    laws = combined.bathtub(Weibull.of([2.9, 3.0, 3.2, 3.2], [0.8, 0.81, 0.8, 0.83]), [1e-3, 0.01, 0.05, 0.08])
    gaps = Condensed.of(Terms.of(lives, 1.0)).loglik(laws) - loglik(laws, lives)
    assert np.ptp(gaps) < 0.15


def test_tempering_weighs_separate_modes_and_gives_the_evidence():
    def two_modes(scores):
        modes = [np.log(weight) + stats.norm(at, 0.05).logpdf(scores).sum(axis=1) for weight, at in ((1, -1), (3, 1))]
        return np.logaddexp(*modes)

    found, evidence = by_tempering(
        two_modes, 2, lambda scores: {"first": scores[:, 0]}, lambda scores: scores, 2000, seed=1
    )
    assert found.diagnostics.passed
    assert (found["first"] > 0).mean() == approx(0.75, abs=0.05)
    assert evidence == approx(np.log(4) + 2 * stats.norm.logpdf(1), abs=0.2)


def test_the_tempered_exponential_is_the_conjugate_posterior():
    fit = bayestx.fit([3, 8, 20, 11, 30], "exponential", event=[1, 1, 1, 1, 0])
    assert fit.mtbf().tolist() == approx(72 / stats.gamma(4).ppf([0.5, 0.95, 0.05]), rel=0.07)


@pytest.mark.parametrize("model", [*NEW, "auto"])
def test_each_law_takes_every_record_and_feeds_every_decision(model, tmp_path):
    table = {**EVERY_KIND, "count": [3 * count for count in EVERY_KIND["count"]]}
    bayestx.fit(table, model, draws=400).save(tmp_path / "fit.nc")
    fit = bayestx.load(tmp_path / "fit.nc")
    single = bayestx.fit(table, engine="exact")
    assert fit.reliability(8)["median"].item() == approx(single.reliability(8)["median"].item(), abs=0.15)
    assert fit.verdict != "sampling failed"
    for policy in ("replace", "minimal-repair"):
        assert bayestx.plan(fit, 1, 9, policy).to_dict()["decision"]["cost_rate"]["mean"] > 0
    assert 0 < bayestx.forecast(fit, 2).failures["mean"] < fit.to_dict()["survivors"]
    assert fit.idata.log_likelihood["life"].shape[-1] == sum(table["count"])


@pytest.fixture(scope="module")
def coolers():
    return bayestx.fit(COOLER, "auto", draws=1000)


def test_two_populations_fit_the_coolers(coolers, cooler):
    assert coolers.laws().weight["two-weibull"] > 0.85
    assert coolers.laws().weight.sum() == approx(1)
    assert (coolers.to_dict()["goodness_of_fit"]["rejected"], cooler.verdict) == (False, "model fits poorly")
    assert warned(cooler, 'there are two kinds of unit. Let the records weigh the laws: model="auto".')
    advice = bayestx.plan(coolers, 1, 5).to_dict()["decision"]["laws"]
    assert advice["weibull2"]["interval"] == approx(bayestx.plan(cooler, 1, 5).interval, rel=0.02)
    assert advice["exponential"]["action"] == "run-to-failure"
    assert len(coolers.plot("laws").axes[0].lines) == 7


def test_the_average_ignores_the_unit_of_time_and_the_order_of_rows():
    life = 30 * np.random.default_rng(3).weibull(2, 14)
    years, days = (bayestx.fit(ages, "auto", draws=400) for ages in (life, life[::-1] * 365))
    assert days.mtbf().tolist() == approx((365 * years.mtbf()).tolist(), rel=1e-5)


def test_with_few_failures_the_average_is_the_weibull():
    table = {"time": [12, 19, 31, 35], "event": [1, 1, 1, 0]}
    plans = [bayestx.plan(bayestx.fit(table, model, engine="exact"), 1, 5) for model in ("auto", "weibull2")]
    assert plans[0].interval == plans[1].interval


def test_random_failures_no_longer_hide_wear_out():
    rng = np.random.default_rng(1)
    table = simulate.censored(np.minimum(55 * rng.weibull(6, 500), rng.exponential(150, 500)), rng.uniform(1, 50, 500))
    ages = np.linspace(0, 120, 6001)
    alive = np.exp(-((ages / 55) ** 6) - ages / 150)
    costs = (8 - 7 * alive[1:]) / integrate.cumulative_trapezoid(alive, ages)
    single, average = (
        bayestx.plan(bayestx.fit(table, m, engine="exact", draws=1000), 1, 8) for m in ("weibull2", "auto")
    )
    assert np.interp(average.interval, ages[1:], costs) < 1.03 * costs.min()
    assert np.interp(single.interval or 120, ages[1:], costs) > 1.15 * costs.min()
    assert "other-law" in single.to_dict()["trust"]["causes"]
    assert "unless random failures hide a later wear-out" in single.headline


def test_the_average_takes_a_history():
    events = simulate.histories(np.random.default_rng(1), 2.5, 10, units=25, until=20)
    fit = bayestx.fit(events, "auto", draws=400)
    found = fit.to_dict()
    assert found["failures"] == (events.event == "failure").sum()
    assert "two-weibull" not in found["laws"]
    assert inside(stats.weibull_min(2.5, scale=10).mean(), found["posterior"]["mtbf"])
    assert bayestx.plan(fit, 1, 2).interval == approx(10 * (1 / 3) ** 0.4, rel=0.15)


@LIFETIME_MODELS
@pytest.mark.parametrize("model", ["mixture", "two-weibull"])
@pytest.mark.slow
def test_mixtures_with_several_modes_are_sampled(model):
    fit = bayestx.fit(shared("cases/heavy_ties.csv"), model, draws=2000)
    assert fit.to_dict()["diagnostics"]["passed"]
    assert fit.reliability(20.001)["median"].item() == approx(0.75, abs=0.06)


def test_a_new_study_weighs_the_laws(cli, tmp_path):
    assert cli("init", ROOT / "data" / "cooler_faults.csv").code == 0
    assert 'name = "auto"' in (tmp_path / "study.toml").read_text()


def test_a_forecast_from_first_defects_alone_says_so():
    events = simulate.histories(np.random.default_rng(1), 2.5, 10, units=25, until=15)
    outlook = bayestx.forecast(bayestx.fit(events, "weibull2", engine="exact", draws=400), 5)
    assert "first-defects-only" in outlook.to_dict()["trust"]["causes"]
