import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from bayestx.laws.combined import bathtub, mixture
from bayestx.laws.health_rate import BROWN_RATES, HealthRate
from bayestx.laws.repaired import Repaired
from bayestx.laws.weibull import Weibull

LAWS = {
    "weibull": Weibull.of(2.5, 30),
    "falling": Weibull.of(0.5, 30),
    "location": Weibull.of(0.8, 30, 6),
    "negative location": Weibull.of(2.2, 30, -4),
    "bathtub": bathtub(Weibull.of(6, 26, 5), 0.02, Weibull.of(0.4, 900)),
    "mixture": mixture(Weibull.of(8, 28), 0.01, 0.3),
}


@given(st.floats(0.3, 12), st.floats(1e-6, 1e9), st.floats(0, 2))
def test_weibull_agrees_with_scipy(shape, scale, offset):
    law, peer = Weibull.of(shape, scale, offset * scale), stats.weibull_min(shape, offset * scale, scale)
    ages = peer.ppf([0.01, 0.5, 0.99])
    assert law.reliability(ages)[0] == approx(peer.sf(ages))
    assert law.hazard(ages)[0] == approx(peer.pdf(ages) / peer.sf(ages))
    assert law.b_life([0.01, 0.5, 0.99])[0] == approx(ages)
    assert law.mean().item() == approx(peer.mean())


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_hazard_inverse_and_integral_follow_from_the_cumulative_hazard(law):
    ages = np.array([7.0, 19.0, 33.0])
    assert law.hazard(ages) == approx(law.hazard_between(ages - 1e-5, ages + 1e-5) / 2e-5, rel=1e-5)
    assert law.age_at(law.cumulative_hazard(ages))[0] == approx(ages)
    for discount in (0, 0.04):
        expected = [
            integrate.quad(lambda t, d=discount: np.exp(-d * t) * law.reliability(t).item(), 0, age, points=[5, 6])[0]
            for age in ages
        ]
        assert law.service_time(discount)(ages)[0] == approx(expected, rel=1e-4)
    mean = sum(
        integrate.quad(lambda t: law.reliability(t).item(), a, b, limit=200)[0] for a, b in ((0, 60), (60, np.inf))
    )
    assert law.mean().item() == approx(mean, rel=1e-4)


@pytest.mark.parametrize(
    ("ageing", "share", "alone", "mixed", "hazard_one"),
    [
        ((6, 25.9, 5), 0.3, (22.80, 25.17), (10.49, 20.76), 39.70),
        ((8, 27.78, 7), 0.1, (27.97, 30.03), (25.84, 29.14), 40.19),
        ((5, 30, 8), 0.1, (27.13, 30.22), (24.50, 28.96), 54.95),
        ((5, 55, 10), 0.9, (45.07, 50.75), (6.48, 13.82), 110.16),
    ],
)
def test_reddy(ageing, share, alone, mixed, hazard_one):
    law = Weibull.of(*ageing)
    assert law.b_life([0.1, 0.2])[0] == approx(alone, abs=0.006)
    assert mixture(law, 1 / ageing[1], share).b_life([0.1, 0.2])[0] == approx(mixed, abs=0.006)
    assert law.age_at_hazard(1).item() == approx(hazard_one, abs=0.006)


def test_a_hazard_limit_is_met_on_the_rising_side_or_not_at_all():
    tub = LAWS["bathtub"]
    age = tub.age_at_hazard(0.05).item()
    assert age > 10
    assert tub.hazard(age).item() == approx(0.05)
    assert tub.age_at_hazard(0.01).item() == 0
    assert LAWS["falling"].age_at_hazard(0.05).item() == np.inf


def test_mirzai_from_the_printed_parameters():
    law = Weibull.of(2.8076, 55.14 ** (1 / 2.8076))
    assert law.mean().item() == approx(3.7147, abs=1e-4)
    assert law.hazard([1, 2, 3, 4, 5])[0] == approx([0.0509, 0.1782, 0.3709, 0.6240, 0.9340], abs=1e-4)
    assert law.cumulative_hazard(5).item() / 5 == approx(0.3327, abs=1e-4)
    assert 5 / law.cumulative_hazard(5).item() == approx(3.01, abs=0.005)


def test_browns_curve():
    curve = HealthRate.through(*BROWN_RATES)
    index = np.linspace(0, 1, 7)
    assert curve(index)[0] == approx(0.0156481 * np.exp(2.24786 * index) - 0.00814815, rel=2e-5)
    assert curve([0, 0.442727, 0.5, 1])[0] == approx([0.0075, 0.0341838, 0.04, 0.14], rel=1e-5)


def test_three_rates_on_a_line_give_the_line():
    assert HealthRate.through(0.25, 0.5, 0.75)([0.1, 0.9])[0] == approx([0.3, 0.7])


@pytest.mark.parametrize("whole", [False, True])
def test_expected_failures_under_imperfect_repair_lie_between_minimal_repair_and_renewal(whole):
    first, rng = Weibull.of([2.0] * 40, 10), np.random.default_rng(0)
    useless, half, perfect = (Repaired.simulate(first, np.full((40, 1), e), whole, rng) for e in (0.0, 0.5, 1.0))
    assert useless.cumulative_hazard([5, 30]) == approx(first.cumulative_hazard([5, 30]))
    mean, spread = stats.weibull_min(2, scale=10).stats()
    assert perfect.cumulative_hazard(30).mean() == approx(30 / mean + (spread / mean**2 - 1) / 2, rel=0.02)
    assert perfect.cumulative_hazard(30).mean() < half.cumulative_hazard(30).mean() < 9
