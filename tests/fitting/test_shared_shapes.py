"""Components learn about their shapes from each other as far as the evidence goes."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bayestx
from bayestx.fitting.shared_shapes import _LOG_SHAPES, priors_from_the_others


def normal(*records):
    return np.array([-(((_LOG_SHAPES - np.log(shape)) / error) ** 2) / 2 for shape, error in records])


def test_others_that_say_nothing_leave_the_default_prior():
    assert priors_from_the_others(normal((5, 0.1), (1, 1e9), (1, 1e9)))[0] == approx((np.log(2), 0.6), abs=0.01)


def test_the_prior_is_that_of_the_hierarchy_given_the_others():
    rng, size = np.random.default_rng(0), 400_000
    spread = rng.choice([0.1, 0.3, 0.6], size, p=[0.25, 0.25, 0.5])
    shapes = rng.normal(rng.normal(np.log(2), np.sqrt(0.36 - spread**2)), spread, (3, size))
    weights = np.exp(-(((shapes[1] - np.log(4)) / 0.3) ** 2 + ((shapes[2] - np.log(3)) / 0.2) ** 2) / 2)
    expected = np.average(shapes[0], weights=weights), np.sqrt(np.cov(shapes[0], aweights=weights))
    assert priors_from_the_others(normal((1, 1e9), (4, 0.3), (3, 0.2)))[0] == approx(expected, abs=0.015)


def test_alike_components_narrow_it_only_so_far_and_unlike_ones_not_at_all():
    assert priors_from_the_others(normal(*[(4, 0.05)] * 8))[0] == approx((np.log(4), 0.3), abs=0.02)
    unlike = normal((2, 9), *[(0.8, 0.05), (5, 0.05)] * 3)
    assert priors_from_the_others(unlike)[0] == approx((np.log(2), 0.6), abs=0.01)


def test_a_component_whose_records_disagree_with_all_the_others_keeps_the_default_prior():
    assert priors_from_the_others(normal((1, 0.35), *[(4.5, 0.1)] * 4))[0] == approx((np.log(2), 0.6), abs=0.01)
    assert priors_from_the_others(normal((3, 0.35), *[(4.5, 0.1)] * 4))[0] == approx((np.log(4.5), 0.3), abs=0.05)


def fits(header="component", **options):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({header: np.repeat(list("ABCD"), [60, 60, 60, 2]), "time": 30 * rng.weibull(5, 182)})
    return bayestx.fit(rows, by=header, engine="exact", draws=2000, **options)


def test_a_component_with_few_failures_takes_the_others_shape_and_says_so():
    found = fits()["D"].to_dict()
    assert "other components" in found["prior"][0]
    assert found["posterior"]["shape"]["median"] > 1.3 * fits(share_shapes=False)["D"].summary()["median"]["shape"]


@pytest.mark.parametrize("options", [{"header": "site"}, {"share_shapes": False}, {"prior": {"shape": (1, 3)}}])
def test_other_groups_and_stated_shapes_are_left_alone(options):
    assert "other components" not in fits(**options)["D"].to_dict()["prior"][0]


def test_under_auto_a_component_with_few_failures_learns_too():
    found = fits(model="auto")
    assert ["other components" in found[name].to_dict()["prior"][0] for name in "AD"] == [False, True]
