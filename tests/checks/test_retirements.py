"""Units that left service and may have been about to fail."""

from functools import cache

import numpy as np
import pytest
from cases_for_checks import (
    assert_headline,
    best_replacement,
    decision,
    figures,
    forecast,
    found_by,
    lifetimes,
    limit,
    near,
    only,
    planned,
    quantiles,
    results,
    suggested,
    text,
    with_background,
    with_settings,
    worn_lives,
)
from pytest import approx
from scipy.special import gamma

from bayestx import Prior
from bayestx.checks.records.survivors import retirements
from bayestx.errors import NoEstimateError
from bayestx.records.kinds.background import UNKNOWN
from bayestx.records.kinds.statements import RETIREMENTS

MEAN = 50 * gamma(1.25)
LIVES = "If they were about to fail, the mean life is # years, not # years"


def left(failures, retired, kinds, **background):
    fit = lifetimes(failures, retired)
    doubt = [UNKNOWN] * len(failures) + [RETIREMENTS.index(kind) for kind in kinds]
    return with_background(fit, doubt=np.array(doubt), **background)


@cache
def caught(failures=30, blame=1.0, **retired):
    """All have shape 4 and scale 50. With a share f taken as failures, the scale seems to be f^(−1/4) times that."""
    kinds = [kind for kind, count in retired.items() for _ in range(count)]
    return left(quantiles(failures, 4, 50), quantiles(len(kinds), 4, 50), kinds, blame=blame)


def found(fit, group=None):
    return found_by(retirements, fit, group)


def as_fitted(fit, share_failed):
    return planned(fit, best_replacement(4, 50 / share_failed**0.25, 1, 5), policy="replace", failure=5)


def test_the_life_is_given_both_ways():
    caution = only(found(caught(condition=40, unexplained=20)), "retirements")
    assert "survivors: 40 units on condition and 20 units for no reason that is understood." in text(caution)
    assert figures(caution, LIVES) == approx([MEAN, MEAN * 3**0.25], rel=0.02)
    assert suggested(caution, "retirements") == {"condition": "failure", "unexplained": "failure"}
    assert caution.advice is None
    assert "forecast" not in text(caution)


def test_only_this_groups_share_of_them_would_be_its_failures():
    fit = caught(condition=90, blame=1 / 3)
    caution = only(found(fit, results(fit, forecast=forecast())), "retirements")
    assert figures(caution, LIVES) == approx([MEAN * 2**0.25, MEAN * 4**0.25], rel=0.02)
    assert figures(caution, "Expect then about # times the failures forecast") == [2]


def test_a_forecast_from_no_failures_is_raised_as_if_from_half_of_one():
    fit = caught(0, condition=6)
    assert figures(only(found(fit, results(fit, forecast=forecast())), "retirements"), "about # times") == [13]


def test_a_stated_prior_holds_both_ways():
    fit = with_settings(caught(condition=60), prior=Prior(shape=1))
    assert figures(only(found(fit), "retirements"), LIVES) == approx([MEAN, 3 * MEAN], rel=0.03)


def test_retirements_on_condition_overrule_the_fit_with_the_shorter_age():
    fit = caught(condition=60)
    group, truly_best = as_fitted(fit, 1 / 3), best_replacement(4, 50, 1, 5)
    caution = only(found(fit, group), "retirements")
    assert (caution.advice.overrules, caution.advice.interval) == (True, approx(truly_best, rel=0.03))
    assert figures(caution, "The advice would then be an interval of # years.") == near(truly_best)
    assert_headline(
        caution.advice,
        "Replace at # years of age if the units that were retired were about to fail; "
        "replace at # years of age if they were sound",
        truly_best,
        truly_best * 3**0.25,
    )


@pytest.mark.parametrize(
    ("retired", "overrules"),
    [
        ({"unexplained": 60}, False),
        ({"failed": 15, "condition": 15, "unexplained": 30}, False),
        ({"failed": 15, "condition": 16, "unexplained": 29}, True),
    ],
)
def test_the_fit_stands_unless_most_were_said_to_be_in_poor_condition(retired, overrules):
    fit = caught(**retired)
    assert only(found(fit, as_fitted(fit, 1 / 3)), "retirements").advice.overrules == overrules


def test_the_other_advice_keeps_the_reliability_limit_and_the_shortest_interval():
    fit = caught(condition=60)

    def advised(**rules):
        return only(found(fit, planned(fit, 28, policy="replace", failure=5, **rules)), "retirements").advice.interval

    reliable = 50 * (-np.log(0.95)) ** 0.25  # under the true law; the limit's 90% confidence takes a little more off
    assert 0.85 * reliable < advised(limit=limit()) < reliable < advised()
    assert advised(shortest_interval=29) == approx(29)


def test_retirements_do_not_overrule_the_fit_in_favour_of_running_to_failure():
    fit = left(quantiles(30, 4, 50), quantiles(60, 0.7, 10), ["condition"] * 60)
    advice = only(found(fit, as_fitted(fit, 1)), "retirements").advice
    assert not advice.overrules
    assert_headline(advice, "Run to failure if the units that were retired were about to fail; replace at # years", 27)


# Taking them as sound costs 3% more where 24 left beside the 30 failures, and 5% more where 36 did.
@pytest.mark.parametrize(("retired", "fires"), [(24, False), (36, True)])
def test_a_plan_is_doubted_only_if_it_would_cost_more(retired, fires):
    fit = caught(condition=retired)
    assert bool(found(fit, as_fitted(fit, 30 / (30 + retired)))) == fires


@pytest.mark.parametrize(("retired", "fires"), [(22, False), (23, True)])
def test_a_life_or_a_forecast_is_doubted_if_there_would_be_three_quarters_more_failures(retired, fires):
    fit = caught(condition=retired)
    assert bool(found(fit)) == fires
    both = results(fit, decision=decision(31, policy="replace", failure=5), forecast=forecast())
    assert [caution.advice for caution in found(fit, both)] == [None] * fires


def test_one_unit_that_failed_in_an_unknown_component_is_always_told():
    caution = only(found(caught(failed=1)), "retirements")
    assert "survivors: 1 unit as failed." in text(caution)
    assert suggested(caution, "retirements") == {"failed": "failure"}


def test_nothing_is_said_with_no_doubt_or_no_estimate(monkeypatch):
    assert found(worn_lives()) == found(with_background(worn_lives(), doubt=np.full(42, UNKNOWN))) == []

    def no_estimate(*_):
        raise NoEstimateError("nothing bounds it")

    monkeypatch.setattr("bayestx.checks.records.survivors.by_quadrature", no_estimate)
    assert found(caught(condition=60)) == []
