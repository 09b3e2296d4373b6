import numpy as np
import pytest
import simulate
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats
from support import ROOT, ends, shared, under_a_flat_scale, warned

import bayestx
from bayestx.analyses.systems.outages import outage_results
from bayestx.decisions.interval import Rules, decide, optimum
from bayestx.decisions.job import Job
from bayestx.decisions.policy import Costs
from bayestx.decisions.series import in_series, similar
from bayestx.laws.weibull import Weibull
from bayestx.records.outages import read_outages


def plan_for(data, planned=1, failure=5, *policy, **options):
    return bayestx.plan(bayestx.fit(data, engine="exact", draws=2000), planned, failure, *policy, **options)


@pytest.mark.parametrize(
    ("law", "policy", "discount", "interval", "rate"),
    [
        ((2.5, 1000), "replace", 0, 493.047, 0.00346204),
        ((2.5, 1000), "minimal-repair", 0, 446.658, 0.00373141),
        ((3.46597, 81.4432), "replace", 0, 42.2155, None),
        ((3.46597, 81.4432), "replace", 0.04, 51.3168, None),
    ],
)
def test_textbook_optima(law, policy, discount, interval, rate):
    best = optimum(Job.of(Weibull.of(*law), policy, Costs(1, 5, discount)))
    assert best.interval == approx(interval, rel=3e-6)
    assert rate is None or best.expected(best.interval) == approx(rate, rel=3e-6)


@given(st.floats(1.05, 15), st.floats(1e-9, 1e9), st.floats(1e-3, 1e6))
def test_minimal_repair_has_its_closed_form(shape, scale, ratio):
    expected = scale * (ratio * (shape - 1)) ** (-1 / shape)
    assert optimum(Job.of(Weibull.of(shape, scale), "minimal-repair", Costs(1, ratio))).interval == approx(
        expected, rel=1e-4, abs=0
    )


@given(st.floats(1.3, 8), st.floats(3, 100), st.floats(1.05, 5))
def test_dearer_failures_never_lengthen_the_interval(shape, ratio, more):
    law = Weibull.of(shape * np.array([0.9, 1, 1.2]), [9, 10, 12])
    assert (
        optimum(Job.of(law, "replace", Costs(1, ratio * more))).interval
        <= optimum(Job.of(law, "replace", Costs(1, ratio))).interval
    )


def test_discounted_minimal_repair_agrees_with_quadrature():
    law, best = (
        stats.weibull_min(2.5, scale=20),
        optimum(Job.of(Weibull.of(2.5, 20), "minimal-repair", Costs(1, 5, 0.05))),
    )
    failures = integrate.quad(lambda t: np.exp(-0.05 * t) * law.pdf(t) / law.sf(t), 0, 12)[0]
    assert best.expected(12) == approx(0.05 * (np.exp(-0.6) + 5 * failures) / (1 - np.exp(-0.6)), rel=1e-5)
    assert best.expected(np.inf) == approx(best.expected(2000), rel=1e-4)


def test_the_cooler_decision(cooler):
    decision = bayestx.plan(under_a_flat_scale(cooler), 1, 5).to_dict()["decision"]
    assert decision["interval"] == approx(2463, rel=0.002)
    assert ends(decision["band"])[::2] == approx((2295, 2670), rel=0.004)
    assert decision["cost_rate"]["mean"] == approx(0.000825, rel=0.003)
    assert decision["run_to_failure_cost_rate"] == approx(0.001162, rel=0.003)
    assert decision["baselines"]["mle"]["interval"] == approx(2447.3, abs=0.1)
    assert decision["baselines"]["exponential"]["action"] == "run-to-failure"


def test_every_part_of_a_decision_against_brute_force():
    rng = np.random.default_rng(0)
    shape, scale = rng.lognormal(0.6, 0.45, (401, 1)), rng.lognormal(2, 0.3, (401, 1))
    ages = np.concatenate([[0], np.geomspace(1e-3, 3e4, 12_000)])
    survive = np.exp(-((ages / scale) ** shape))
    rates = ((survive + 5 * (1 - survive))[:, 1:] / integrate.cumulative_trapezoid(survive, ages)), ages[1:]
    rates, ages = rates
    mean, today = rates.mean(axis=0), np.searchsorted(ages, 1.0)
    own = np.where(rates.min(axis=1) < rates[:, -1] * (1 - 1e-9), ages[rates.argmin(axis=1)], np.inf)
    found = decide(
        Job.of(Weibull.of(shape, scale), "replace", Costs(1, 5)),
        Rules(current=ages[today]),
        {"mle": Job.of(Weibull.of(4, 7), "replace", Costs(1, 5))},
    )

    assert found.interval == approx(ages[mean.argmin()], rel=2e-3)
    assert found.interval != approx(np.median(own), rel=0.01)
    assert np.isinf(own).mean() > 0.05
    assert ends(found.band) == approx(np.sort(own)[[20, 200, 380]], rel=3e-3)
    assert (found.window.lower, found.window.upper) == approx(ages[mean <= 1.01 * mean.min()][[0, -1]], rel=3e-3)
    gain = rates[:, today] - rates[:, mean.argmin()]
    assert (found.saving.mean, found.saving.probability) == approx((gain.mean(), (gain > 0).mean()), rel=3e-3)
    assert found.value_of_information == approx(mean.min() - rates.min(axis=1).mean(), rel=3e-3)
    follower = found.baselines["mle"]
    assert follower.cost_rate == approx(np.interp(follower.interval, ages, mean), rel=1e-3)


def test_a_reliability_limit_holds_with_its_probability(cooler):
    found = bayestx.plan(cooler, 1, 5, min_reliability=0.95, confidence=0.8)
    reliability = np.exp(-((found.interval / cooler.draws.scale) ** cooler.draws["shape"]))
    assert float((reliability >= 0.95).mean()) == approx(0.8, abs=1e-3)
    assert found.to_dict()["decision"]["limit"]["met"]
    assert found.to_dict()["decision"]["baselines"]["mle"]["break_probability"] == approx(0.55, abs=0.1)
    assert warned(found, "set by the reliability limit")


def test_a_limit_that_nothing_meets_gives_the_nearest_plan(cooler):
    found = bayestx.plan(cooler, 1, 5, min_reliability=0.9999, shortest_interval=365)
    assert found.interval == 365
    assert not found.to_dict()["decision"]["limit"]["met"]
    assert warned(found, "No workable interval")


def test_no_failures():
    found = plan_for({"time": [20], "event": [0], "count": [50]})
    assert found.to_dict()["life"]["demonstrated_mtbf"]["lower"] == approx(2 * 1000 / stats.chi2.ppf(0.9, 2))
    assert found.interval is None or found.interval > 20
    assert found.verdict == "leans on assumptions"
    assert warned(found, "no failures")
    assert found.to_dict()["classical"]["mle"]["shape"] is None


@pytest.mark.parametrize(("times", "words"), [([10], "only 1 failure"), ([10, 10, 10], "identical")])
def test_one_failure_and_identical_times(times, words):
    found = plan_for(times)
    assert 3 < found.interval < 12
    assert found.verdict == "leans on assumptions"
    assert warned(found, words)


def test_the_shared_identical_times_have_a_posterior_and_no_classical_fit():
    found = plan_for(shared("cases/identical_times.csv")).to_dict()
    assert found["posterior"]["scale"]["median"] == approx(10, rel=0.1)
    assert all(
        found["classical"][name]["shape"] is None and found["classical"][name]["reason"]
        for name in ("mle", "rry", "rrx")
    )


@pytest.mark.parametrize("policy", ["replace", "minimal-repair"])
def test_a_falling_hazard_runs_to_failure(policy):
    found = plan_for(100 * np.random.default_rng(0).weibull(0.6, 40), 1, 5, policy)
    assert (found.action, found.interval) == ("run-to-failure", None)
    assert found.to_dict()["decision"]["band"]["median"] is None
    assert warned(found, "fall with age")


def test_a_cheap_failure_runs_to_failure(cooler):
    found = bayestx.plan(cooler, 5, 1, current_interval=2000)
    assert found.action == "run-to-failure"
    assert found.saving["probability"] == 1
    assert warned(found, "swapped")


def test_a_prior_that_decides_the_answer_is_reported(cooler):
    weak, strong = plan_for([25, 40]), bayestx.plan(cooler, 1, 5)
    assert warned(weak, "The prior decides the recommendation")
    assert not warned(strong, "prior decides")
    assert strong.to_dict()["decision"]["sensitivity"]["sceptical"]["interval"] == approx(strong.interval, rel=0.03)


def test_plenty_of_good_data_are_called_enough():
    assert plan_for(simulate.censored(40 * np.random.default_rng(1).weibull(3, 300), 40)).verdict == "enough data"


@pytest.mark.parametrize(
    "options",
    [
        {"cost_planned": 0},
        {"cost_failure": float("nan")},
        {"policy": "repair"},
        {"min_reliability": 90},
        {"discount_rate": 0.04},
    ],
)
def test_bad_requests_are_refused(cooler, options):
    with pytest.raises(bayestx.InputError):
        bayestx.plan(cooler, **{"cost_planned": 1, "cost_failure": 5} | options)


def test_solaris_printed_mtbfs_give_their_visits():
    printed = {"Insulation": 3.4074, "OLTC": 3.3548, "Bushing": 2.9928, "Others": 2.3715}
    printed |= {"Cooling": 4.1280, "Tank": 4.5023, "Core": 4.5823, "Winding": 4.1523}
    assert similar(printed, 0.15) == [
        ["Others"],
        ["Bushing", "OLTC", "Insulation"],
        ["Cooling", "Winding", "Tank", "Core"],
    ]


def test_exponentials_in_series():
    found = in_series({"a": Weibull.of(1, 10), "b": Weibull.of(1, 11), "c": Weibull.of(1, 40)})
    total = 1 / 10 + 1 / 11 + 1 / 40
    assert (found.mtbf.median, found.hazard.median) == approx((1 / total, total))
    assert found.components[2].share.median == approx(1 / 40 / total)
    visit = found.visits[0]
    assert visit.components == ["a", "b"]
    assert (visit.time, visit.rate_before.median, visit.rate_after.median) == approx((10, total, 1 / 40))


def test_mirzais_outages():
    found = outage_results(read_outages(ROOT / "data" / "mirzai_outages.csv"), 550, 1, 0.9)
    tests = found.causes[0].rates
    assert round(tests.observed.duration * 3600) == 1 * 3600 + 40 * 60 + 49
    assert ends(tests.rate) == approx(stats.gamma(48.5, scale=1 / 550).ppf([0.05, 0.5, 0.95]), rel=0.01)
    assert ends(tests.duration) == approx(stats.invgamma(48, scale=80.65).ppf([0.05, 0.5, 0.95]), rel=0.01)
    assert (found.planned.count, found.failures.count) == (104, 308)
    assert found.failures.unavailability.median == approx(found.failures.hours / 550 / 8760, rel=0.03)
