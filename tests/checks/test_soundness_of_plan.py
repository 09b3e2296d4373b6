"""What one interval takes for granted: its law, its job, its costs, its limit and the ages that it reaches."""

from dataclasses import replace

import numpy as np
import pytest
from cases_for_checks import (
    Units,
    as_given,
    as_kijima,
    assert_headline,
    assert_keeps_today,
    band,
    best_replacement,
    causes,
    decision,
    figures,
    found_by,
    handbook,
    histories,
    limit,
    mean_band,
    near,
    offers,
    only,
    planned,
    replacement_cost,
    results,
    rival,
    rivals,
    steady,
    text,
    with_settings,
    worn_histories,
    worn_lives,
)
from scipy import integrate, optimize

from bayestx import Prior
from bayestx.checks.decision import kind_of_job, other_law
from bayestx.checks.decision.interval import cheap_failures, extrapolation, reliability_limit
from bayestx.laws.weibull import Weibull
from bayestx.results.decisions import NEVER_SETTLES, PARTIAL, NoSaving, Saving, SharedJob

SHARED = SharedJob(component="Cooler", groups=["minor", "major"], cost_share=0.5)
OLDEST = 40


def said(check, *arguments, fit=None, **changes):
    fit = fit or worn_lives()
    return found_by(check, fit, planned(fit, *arguments, **changes))


@pytest.mark.parametrize("check", [cheap_failures, extrapolation, kind_of_job, other_law, reliability_limit])
def test_nothing_is_said_with_no_plan_or_a_sound_one(check):
    assert found_by(check, worn_lives()) == said(check, 11, policy="replace") == []


def test_a_failure_that_costs_no_more_than_prevention():
    assert "renewal pays only once repairs are frequent" in text(only(said(cheap_failures, failure=1), ""))
    assert "planned replacement cannot pay" in text(only(said(cheap_failures, failure=1, policy="replace"), ""))
    assert said(cheap_failures, failure=1.01) == said(cheap_failures, failure=1, shared=SHARED) == []


def test_an_interval_beyond_the_oldest_age():
    assert figures(only(said(extrapolation, 41), "extrapolation"), "the oldest age in the data (#)") == [OLDEST]
    assert said(extrapolation, 39) == said(extrapolation, 99, fit=handbook()._fit) == []
    assert said(extrapolation, 7, fit=histories(Units(5, steady(0.1), 14, jobs=[6, 12]))) == []


def test_a_band_with_no_upper_end():
    assert "no upper end" in text(only(said(extrapolation, 20, band=band(9, 20, np.inf)), ""))
    assert said(extrapolation, None, band=band(9, np.inf, np.inf)) == []


def test_a_reliability_limit_that_binds_or_cannot_be_kept():
    wanted = "the reliability limit of 95% with 90% probability"
    caution = only(said(reliability_limit, limit=limit(met=False)), "")
    assert text(caution) == f"No workable interval keeps {wanted}. The nearest plan keeps it with probability 60%."
    assert caution.alert == "No plan meets the reliability limit; this is the nearest."
    caution = only(said(reliability_limit, limit=limit()), "")
    assert (text(caution), caution.alert) == (f"The interval is set by {wanted}, not by cost alone.", "")
    assert said(reliability_limit, limit=limit(binding=False)) == []


def test_work_that_never_settles_has_no_best_interval():
    caution = only(said(kind_of_job, today=4, job=NEVER_SETTLES), "life-cycle-needed")
    assert_keeps_today(caution.advice, 4, "this work does not make a part new")
    assert offers(caution, "full_renewal")


def test_a_mix_of_repair_and_replacement_and_a_shared_job_are_remarked():
    caution = only(said(kind_of_job, replaced_share=mean_band(0.2, 0.3, 0.45)), "")
    assert "After a failure 30% of the parts are replaced or scrapped (20% to 45%)" in text(caution)
    assert "One planned job serves minor and major." in text(only(said(kind_of_job, shared=SHARED), ""))


def saving(lower=0.8, mean=1.0, upper=1.2, share=0.3):
    return Saving(against="current", share=share, probability=0.9, **vars(mean_band(lower, mean, upper)))


def partial(fit=None, interval=3, today=10, **changes):
    usual = {"job": PARTIAL, "job_effect": band(0.3, 0.5, 0.7), "saving": saving()}
    return said(kind_of_job, interval, today, fit=fit or worn_histories(), **usual | changes)


def test_a_partial_job_is_remarked_with_its_effect():
    assert "which removes 50% of a part's age (30% to 70%)" in text(only(partial(), ""))
    assert said(kind_of_job, job_effect=band(0.3, 0.5, 0.7)) == []


def repairs_achieve(least):
    """In the tenth of the draws where repairs do least, the scale is 10 and the job removes half of the age."""
    tenth = np.arange(50) >= 45
    effects = {"repair_effect": np.linspace(0.9, least, 50), "pm_effect": np.where(tenth, 0.5, 0.9)}
    return as_kijima(worn_histories(), scale=np.where(tenth, 10, 5), **effects)


def test_a_saving_that_rests_on_what_repairs_achieve():
    def cost(period):
        return (1 + 4 * ((2 * period) ** 2 - period**2) / 10**2) / period

    caution = only(partial(repairs_achieve(0.04))[1:], "unlearned-effect")
    assert figures(caution, "The saving would then be about #, and not #") == [round(cost(10) - cost(3), 2), 1]


def test_that_is_not_said_where_repairs_are_known_or_no_saving_is_quoted():
    fit = repairs_achieve(0.04)
    only(partial(repairs_achieve(0.06)), "")
    only(partial(as_given(fit)), "")
    only(partial(with_settings(fit, prior=Prior(repair_effect=(0.001, 0.02)))), "")
    only(partial(fit, today=None), "")
    only(partial(fit, interval=None), "")
    only(partial(fit, saving=NoSaving(reason="")), "")
    assert causes(partial(fit, shared=SHARED)) == ["", ""]


@pytest.mark.parametrize(
    ("lower", "upper", "share", "vague"),
    [(4.9, 21, 0.06, True), (5.1, 21, 0.06, False), (4.9, 19, 0.06, False), (4.9, 21, 0.04, False)],
)
def test_a_saving_that_could_be_half_or_twice_as_much(lower, upper, share, vague):
    cautions = partial(saving=saving(lower, 10, upper, share))[1:]
    assert causes(cautions) == ["extrapolation"] * vague
    assert [figures(caution, "what is quoted (# to #)") for caution in cautions] == [[lower, upper]] * vague


def weibull(story, shape, scale, score=-100.0):
    return rival(story, Weibull.of(shape, scale / OLDEST), score)


def against(others, choice, fit=None, **changes):
    fit = fit or worn_lives()
    return found_by(other_law, fit, results(fit, decision=choice, **changes), rival_laws=rivals(*others))


# Under repair, a period r times the best, which is half the scale, costs (r + 1/r) / 2 times as much.
OURS, SOONER = weibull("ours holds", 2, 25), weibull("it wears sooner", 2, 10)


def test_advice_that_is_dear_under_a_law_that_fits_as_well():
    caution = only(against([OURS, SOONER], decision(12.5)), "other-law")
    assert figures(
        caution,
        "or better if it wears sooner. The advice would then be an interval of # years, "
        "and an interval of # years would cost #% more than that.",
    ) == near(5, 12.5, 45)
    assert not caution.advice.overrules
    assert_headline(
        caution.advice, "Overhaul every # years, unless it wears sooner: then overhaul every # years", 12.5, 5
    )


def test_the_other_law_must_fit_as_well_and_make_the_advice_a_quarter_dearer():
    assert against([OURS, SOONER], decision(9.8)) == []
    assert against([OURS, SOONER], decision(10.2)) != []
    assert against([OURS, weibull("", 2, 10, -102.1)], decision(12.5)) == []
    assert against([OURS, weibull("", 2, 10, -101.9)], decision(12.5)) != []
    assert against([], decision(12.5)) == []


def test_the_weibull_is_named_if_it_objects_and_otherwise_the_dearest():
    soonest = weibull("it wears soonest", 2, 5)
    assert "if it wears soonest." in text(only(against([OURS, SOONER, soonest], decision(12.5)), "other-law"))
    assert "if it wears sooner." in text(only(against([SOONER, soonest], decision(12.5)), "other-law"))


def test_endless_repair_is_priced_at_the_oldest_age():
    caution = only(against([SOONER], decision(None)), "other-law")
    assert figures(caution, "running to failure would cost # times as much as that") == [4.1]  # r = 8
    caution = only(against([weibull("it is level", 1, 10)], decision(5)), "other-law")
    assert figures(caution, "would cost #% more") == near(100 * ((1 / 5 + 0.4) / (1 / OLDEST + 0.4) - 1))
    assert_headline(caution.advice, "Overhaul every # years, unless it is level: then run to failure", 5)


def test_replacement_is_priced_against_running_to_failure():
    caution = only(against([weibull("it is level", 1, 10)], decision(5, policy="replace")), "other-law")
    assert figures(caution, "would cost #% more") == [round(100 * (replacement_cost(5, 1, 10, 1, 4) / 0.4 - 1))]
    assert_headline(caution.advice, "Replace at # years of age, unless it is level: then run to failure", 5)

    best = best_replacement(4, 90, 1, 4)  # beyond the oldest age, which does not matter where nothing is repaired
    caution = only(against([weibull("it wears late", 4, 90)], decision(None, policy="replace")), "other-law")
    extra = replacement_cost(400, 4, 90, 1, 4) / replacement_cost(best, 4, 90, 1, 4) - 1
    assert figures(caution, "would cost #% more") == near(100 * extra)
    assert_headline(caution.advice, "Run to failure, unless it wears late: then replace at # years of age", best)


def test_an_age_that_saves_next_to_nothing_is_not_advised():
    assert 0.999 < replacement_cost(31, 1.18, 10, 1, 3.7) / replacement_cost(300, 1.18, 10, 1, 3.7) < 1
    caution = only(
        against([weibull("it barely wears", 1.18, 10)], decision(2, policy="replace", failure=3.7)), "other-law"
    )
    assert_headline(caution.advice, "unless it barely wears: then run to failure")


def test_the_other_law_is_priced_with_the_same_discount():
    def present_cost(period):
        repairs = integrate.quad(lambda age: 4 * 2 * age / 10**2 * np.exp(-0.1 * age), 0, period)[0]
        return (np.exp(-0.1 * period) + repairs) / (1 - np.exp(-0.1 * period))

    least = optimize.minimize_scalar(present_cost, bounds=(1, 20)).fun
    caution = only(against([SOONER], decision(20, discount=0.1)), "other-law")
    assert figures(caution, "would cost #% more") == [round(100 * (present_cost(20) / least - 1))]


def test_auto_is_offered_only_where_it_would_settle_the_matter():
    def offered(lead, **options):
        laws = [OURS, weibull("it wears sooner", 2, 10, lead - 100)]
        caution = only(against(laws, decision(12.5), **options), "other-law")
        assert ("These records cannot settle it" in text(caution)) != offers(caution, "auto")
        return offers(caution, "auto")

    assert offered(2.1)
    assert not offered(1.9)
    assert offered(0, fit=with_settings(worn_lives(), model="lognormal"))
    assert not offered(2.1, laws={"weighed": "already"})


def test_other_laws_are_not_tried_where_the_interval_does_not_rest_on_one_law():
    dear = decision(12.5)
    assert against([SOONER], replace(dear, limit=limit(binding=False))) != []
    for changes in {"job": PARTIAL}, {"classes": ["each has its own"]}, {"limit": limit(binding=True)}:
        assert against([SOONER], replace(dear, **changes)) == []
    assert against([SOONER], dear, as_kijima(worn_histories())) == []
