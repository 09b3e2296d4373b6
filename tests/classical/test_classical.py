import json

import numpy as np
import pandas as pd
import pytest
import simulate
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import COOLER, ROOT, case, pair, records, shared

from bayestx.classical import goodness, health, ranks
from bayestx.classical.estimate import attempt
from bayestx.classical.likelihood import Terms, loglik
from bayestx.classical.mle import corrected_mle, fixed_shape_mle, weibull_mle
from bayestx.classical.repairable import repairable_mle
from bayestx.classical.three_parameter import profile_mle, swarm_mle
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.virtual_age import starting_ages
from bayestx.laws.weibull import Weibull
from bayestx.models import model_named
from bayestx.records.kinds.exposure import Exposure
from bayestx.records.kinds.lifetimes import Lifetimes

MIXED = {
    "lower": [3, 5, 0, 4, 9, 7, 12],
    "upper": [3, 8, 6, None, 9, None, 12],
    "entry": [0, 1, 0, 2, 4, 0, 0],
    "count": [1, 2, 1, 3, 1, 2, 1],
}


def test_cooler():
    lives = records(COOLER)
    assert (len(lives.lower), lives.lower.sum()) == (128, 554_048)
    assert pair(weibull_mle(lives)) == approx((2.07972, 4855.93), rel=3e-6)
    assert pair(ranks.rank_regression(lives, "rry")) == approx((1.71902, 5095.66), rel=3e-6)
    assert pair(ranks.rank_regression(lives, "rrx")) == approx((1.85257, 4975.38), rel=3e-6)
    assert list(profile_mle(lives, -2000).values.values()) == approx([2.28265, 5227.684, -314.586], rel=1e-5)


def test_the_cooler_is_not_weibull():
    lives = records(COOLER)
    test = goodness.bootstrap_test(lives, np.random.default_rng(1))
    shape, scale = pair(weibull_mle(lives))
    assert test.ks.distance == approx(0.1051, abs=1e-4)
    known = {"c": shape, "scale": scale, "loc": 0}
    peer = stats.goodness_of_fit(stats.weibull_min, lives.lower, known_params=known, n_mc_samples=1)
    assert test.ad.distance == approx(peer.statistic)
    assert test.rejected
    assert test.ad.p <= 0.004


def test_truncated_fleet():
    table = pd.read_csv(shared("data/truncated_fleet.csv"))
    full = weibull_mle(records(table))
    assert pair(full) == approx((3.4660, 81.443), rel=2e-5)
    assert full.loglik == approx(-1698.243, abs=1e-3)
    assert pair(weibull_mle(records(table[["time", "event"]]))) == approx((4.1191, 81.665), rel=2e-5)
    assert pair(weibull_mle(records(table.time[table.event == 1]))) == approx((3.9650, 59.110), rel=2e-5)


@pytest.mark.parametrize(
    ("name", "estimator", "expected"),
    [
        ("methods_disagree", weibull_mle, (1.68128, 7965.97)),
        ("methods_disagree", lambda lives: ranks.rank_regression(lives, "rrx"), (1.34921, 8138.11)),
        ("methods_disagree", lambda lives: ranks.rank_regression(lives, "rry"), (1.30607, 8243.00)),
        ("heavy_ties", weibull_mle, (1.80936, 40.0725)),
        ("four_failures", weibull_mle, (6.68449, 697.455)),
        ("fixed_shape", lambda lives: ranks.rank_regression(lives, "rry", 3), (3, 4641.35)),
    ],
)
def test_cases(name, estimator, expected):
    assert pair(estimator(case(name))) == approx(expected, rel=5e-6)


@pytest.mark.parametrize("estimator", [profile_mle, swarm_mle])
@pytest.mark.parametrize(
    ("name", "lowest", "expected"),
    [
        ("location_runs_away", 0, (1.50178, 3912.85, 0)),
        ("location_runs_away", -5000, (1.7760, 4355.3, -322.1)),
        ("failure_free_period", 0, (2.877, 24.7, 6.109)),
    ],
)
def test_three_parameters(estimator, name, lowest, expected):
    assert list(estimator(case(name), lowest).values.values()) == approx(expected, rel=3e-4)


@pytest.mark.parametrize("seed", range(8))
def test_swarm_and_profile_agree(seed):
    rng = np.random.default_rng(seed)
    life = 8 + 20 * rng.weibull(rng.uniform(1.3, 4), 12 + 6 * seed)
    lives = Lifetimes.of(np.minimum(life, 35), life < 35)
    profile, swarm = attempt(profile_mle, lives), attempt(swarm_mle, lives)
    assert swarm.values == approx(profile.values, rel=2e-3, abs=1e-3)


def test_estimates_that_do_not_exist_say_why():
    for estimator in (profile_mle, swarm_mle):
        assert "nears the first failure" in attempt(estimator, case("four_failures")).reason
    assert "without end" in attempt(weibull_mle, case("identical_times")).reason
    assert "two different ages" in attempt(ranks.rank_regression, case("identical_times"), "rry").reason
    assert "no failures" in attempt(weibull_mle, Lifetimes.of([3, 4], 0)).reason
    assert "from new" in attempt(ranks.rank_regression, Lifetimes.of([3, 4], 1, 1), "rry").reason
    assert "overlap" in attempt(ranks.fitted_line, records(MIXED)).reason
    assert "no single maximum" in attempt(weibull_mle, records({"lower": [1], "upper": [2], "count": [9]})).reason


@pytest.mark.parametrize(
    ("component", "expected", "mtbf"),
    [
        ("Insulation", (2.2246, 3.8472), 3.4074),
        ("Core", (2.6997, 4.3507), None),
        ("Others", (1.2947, 2.5656), 2.3715),
        ("Winding", (3.3824, 3.8523), None),
        ("Cooling", (2.3260, 4.1108), None),
        ("OLTC", (2.5944, 3.7548), None),
        ("Bushing", (2.4495, 3.3747), 2.9928),
        ("Tank", (3.8689, 4.6244), None),
    ],
)
def test_solari(component, expected, mtbf):
    table = pd.read_csv(ROOT / "data" / "solari_components.csv")
    found = ranks.rank_regression(records(table[table.component == component]), "rry")
    assert pair(found) == approx(expected, abs=1e-4)
    assert mtbf is None or found.weibull.mean().item() == approx(mtbf, abs=1e-4)


def test_solaris_total():
    found = ranks.rank_regression(records(ROOT / "data" / "solari_totals.csv"), "rry")
    assert pair(found) == approx((2.4015, 3.7513), abs=1e-4)


def test_mirzai():
    lives = records(ROOT / "data" / "mirzai_counts.csv")
    shape, scale = pair(ranks.fitted_line(lives))
    assert (shape, scale**shape) == approx((2.8174, 46.01), rel=2e-4)
    assert pair(weibull_mle(lives)) == approx((3.04088, 4.00948), rel=3e-6)
    distance = goodness.grouped_distance(Weibull.of(2.8076, 55.14 ** (1 / 2.8076)), lives)
    assert distance == approx(0.0623, abs=1e-4)
    assert distance < 1.36 / np.sqrt(lives.failures) == approx(0.0670, abs=1e-4)


def test_every_kind_of_record_adds_the_right_term():
    peer, lives = stats.weibull_min(1.7, scale=8), records(MIXED)
    chance = np.where(lives.exact, peer.pdf(lives.lower), peer.sf(lives.lower) - peer.sf(lives.upper))
    expected = np.log(chance / peer.sf(lives.entry)) @ lives.count
    assert loglik(Weibull.of(1.7, 8), lives).item() == approx(expected)
    merged = Terms.of(lives).weibull_loglik(np.array([1.7]), np.log([[8 / 12]])).item()
    assert merged - 3 * np.log(12) == approx(expected)


def test_censored_mle_agrees_with_scipy():
    data = stats.CensoredData(uncensored=[3, 9, 12], left=[6], right=[4, 4, 7], interval=[[5, 8]])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    lives = records({"lower": [3, 9, 12, 0, 4, 4, 7, 5], "upper": [3, 9, 12, 6, None, None, None, 8]})
    assert pair(weibull_mle(lives)) == approx((shape, scale), rel=1e-4)


def test_confidence_limits_follow_the_known_information_of_a_large_sample():
    found = weibull_mle(Lifetimes.of(stats.weibull_min(2, scale=50).ppf((np.arange(4000) + 0.5) / 4000)))
    assert found.errors == approx({"shape": 0.7797 / 4000**0.5, "scale": 1.0529 / 2 / 4000**0.5}, rel=0.01)
    assert found.limits(0.9)["shape"].upper == approx(2 * np.exp(1.645 * 0.7797 / 4000**0.5), rel=1e-3)


def test_the_exponential_is_exposure_over_failures():
    assert pair(fixed_shape_mle(Lifetimes.of([5, 7, 20], [1, 1, 0], [0, 2, 0]), 1)) == approx((1, 15))


@pytest.mark.parametrize(("units", "stop"), [(6, "never"), (60, "at a failure"), (60, "at a date")])
def test_the_bias_correction_removes_most_of_the_bias(units, stop):
    rng, shapes = np.random.default_rng(5), []
    for _ in range(500):
        life = np.sort(rng.weibull(2, units))
        until = {"never": np.inf, "at a failure": life[5], "at a date": 0.36}[stop]
        if (lives := Lifetimes.of(np.minimum(life, until), life <= until)).failures >= 3:
            shapes.append((pair(weibull_mle(lives))[0], pair(corrected_mle(lives))[0]))
    plain, corrected = np.mean(shapes, axis=0)
    assert plain > 2.25
    assert corrected == approx(2, rel=0.06)


def test_johnsons_ranks_by_hand():
    _, share = ranks.plotting_positions(Lifetimes.of([10, 20, 30, 40, 50], [1, 0, 1, 0, 1]))
    assert share == approx((np.array([1, 2.25, 4.125]) - 0.3) / 5.4)


def test_kaplan_meier():
    time, event = np.array([2, 3, 3, 5, 6, 8, 9]), np.array([1, 1, 0, 1, 0, 1, 0])
    table, peer = (
        ranks.risk_table(Lifetimes.of(time, event)),
        stats.ecdf(stats.CensoredData.right_censored(time, event == 0)).sf,
    )
    assert table.reliability == approx(peer.evaluate(table.age))
    assert table.limits(0.9)[0] == approx(peer.confidence_interval(0.9, method="log-log").low.evaluate(table.age))
    assert ranks.risk_table(Lifetimes.of([2, 4, 6, 7], [1, 1, 1, 0], [0, 0, 3, 5])).reliability == approx(
        [1 / 2, 1 / 4, 1 / 8]
    )


@pytest.mark.parametrize("kind", ["complete", "late entry", "rounded", "repairs"])
def test_the_test_of_fit_seldom_rejects_the_truth(kind):
    rng, ps = np.random.default_rng(2), []
    for _ in range(40):
        entry = rng.uniform(0, 20, 60) * (kind == "late entry")
        life = 30 * ((entry / 30) ** 2.5 + rng.exponential(size=60)) ** 0.4
        life = np.maximum(np.round(life / 5), 1) * 5 if kind == "rounded" else life
        until = entry + rng.uniform(5, 25, 60) if kind == "late entry" else np.inf
        lives = Lifetimes.of(np.minimum(life, until), life <= until, entry)
        if kind == "repairs":
            lives = records(simulate.histories(rng, 2.5, 30, units=15, until=45)).stretches()
        ps.append(goodness.bootstrap_test(lives, rng).ad.p)
    assert np.mean(np.array(ps) <= 0.02) <= 0.08
    assert 0.35 < np.mean(ps) < 0.7


def test_the_test_of_fit_sees_a_second_cause_under_censoring():
    rng = np.random.default_rng(3)
    life = np.minimum(rng.exponential(100, 400), 30 * rng.weibull(8, 400))
    until = rng.uniform(10, 40, 400)
    lives = Lifetimes.of(np.minimum(life, until), life < until)
    assert goodness.bootstrap_test(lives, rng).rejected
    assert goodness.predictive_test(weibull_mle(lives).weibull.take(np.zeros(199, int)), lives, rng).rejected


@given(
    st.lists(st.integers(1, 10_000), min_size=3, max_size=20, unique=True), st.sampled_from([1e-9, 1e9]), st.randoms()
)
def test_neither_the_unit_nor_the_order_of_rows_matters(times, factor, random):
    moved = np.array(random.sample(times, len(times))) * factor
    for estimator in (weibull_mle, lambda lives: ranks.rank_regression(lives, "rry")):
        plain, other = attempt(estimator, Lifetimes.of(times)), attempt(estimator, Lifetimes.of(moved))
        assert plain.reason == other.reason
        assert plain.reason or pair(other) == approx(np.array(pair(plain)) * [1, factor], rel=1e-5, abs=0)


def test_sixteen_virtual_age_logliks():
    cases = json.loads(shared("data/virtual_age_loglik.json").read_text())["cases"]
    assert len(cases) == 16
    for found in cases:
        rows = pd.DataFrame({name: found[name] for name in ("system", "time", "type")})
        gained = rows.groupby("system").time.diff().fillna(rows.time).to_numpy()
        rules, effects = zip(*(found["effects_cm_then_pm"][max(kind, 0)] for kind in rows.type), strict=True)
        position = rows.groupby("system").cumcount().to_numpy()
        start = starting_ages(gained, np.array(effects, float), np.array(rules) == "ARAInf", position)
        law = Weibull.of(found["beta"], found["alpha"] ** (-1 / found["beta"]))
        assert loglik(law, Lifetimes.of(start + gained, rows.type == -1, start)).item() == approx(
            found["loglik"], abs=1e-9
        )


@pytest.mark.parametrize(
    ("model", "expected", "best"),
    [("kijima1", (2.6627, 16041, 0.5437, 0.8936), -2110.965), ("kijima2", (2.6497, 16240, 0.4763, 0.8302), -2112.409)],
)
def test_engines(model, expected, best):
    found = repairable_mle(records(shared("data/engine_histories.csv")), model, model_named(model).effects)
    assert list(found.values.values()) == approx(expected, rel=2e-4)
    assert found.loglik == approx(best, abs=1e-3)


@pytest.mark.parametrize("estimator", [health.poisson_mle, health.least_squares])
def test_classical_rate_curves_find_a_curve_that_the_counts_lie_on(estimator):
    index = np.linspace(0, 1, 9)
    found = estimator(Exposure(index, np.full(9, 1e4), 1e4 * HealthRate.through(0.01, 0.03, 0.2)(index)[0]))
    assert [found.values[name] for name in health.RATES] == approx([0.01, 0.03, 0.2], rel=1e-3)
