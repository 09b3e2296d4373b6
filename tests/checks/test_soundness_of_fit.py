"""The sampler, the law, the prior, and what the records are too few to show."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from cases_for_checks import (
    Units,
    as_given,
    as_kijima,
    band,
    built_in,
    causes,
    decision,
    figures,
    fitted,
    fleet,
    forecast,
    found_by,
    handbook,
    histories,
    lifetimes,
    offers,
    only,
    planned,
    posterior,
    quantiles,
    results,
    rival,
    rivals,
    steady,
    text,
    with_background,
    with_draws,
    with_settings,
    worn_histories,
    worn_lives,
)

from bayestx import Prior
from bayestx.bayes.priors import Earlier
from bayestx.checks.fit import poor_fit, sampling, unlearned_effects, wear_out
from bayestx.checks.fit.prior import given_draws, prior_conflict, prior_sensitivity
from bayestx.checks.fit.thin_records import few_failures, rate_curve, unknown_causes
from bayestx.checks.records.survivors import no_survivors
from bayestx.results.decisions import Action
from bayestx.results.groups import (
    ClassicalFit,
    Counts,
    DemonstratedLife,
    Distance,
    Goodness,
    ModelScore,
    OtherPosterior,
    WearOut,
)
from bayestx.results.trust import FAILED, POOR


def said(check, fit=None, **changes):
    fit = fit or worn_lives()
    return found_by(check, fit, results(fit, **changes))


def sampled(fit=None, **changes):
    sound = {"attempts": 3, "draws": 4000, "rhat": 1.0, "ess": 400, "divergences": 0, "passed": False}
    return said(sampling, fit, diagnostics=replace(worn_lives().posterior.diagnostics, **sound | changes))


@pytest.mark.parametrize(
    ("changes", "faults"),
    [
        ({"rhat": 1.01}, "separate runs disagree (R-hat 1.01)"),
        ({"rhat": None}, "separate runs disagree (R-hat –)"),
        ({"ess": 390}, "the draws are worth only 390 independent ones"),
        ({"ess": None}, "the draws are worth only – independent ones"),
        ({"ess": 390, "draws": 1000}, "separate runs did not settle"),
        ({"divergences": 1}, "the sampler lost its way 1 time (divergences)"),
        (
            {"rhat": 1.2, "ess": 35},
            "separate runs disagree (R-hat 1.2) and the draws are worth only 35 independent ones",
        ),
    ],
)
def test_failed_sampling_names_its_faults(changes, faults):
    caution = only(sampled(**changes), "sampling", FAILED)
    assert text(caution).startswith(f"Sampling failed its checks after 3 attempts: {faults}. Do not act")


def test_sampling_that_passed_or_that_was_done_elsewhere():
    assert sampled(passed=True) == []
    assert "in the model that gave these draws:" in text(only(sampled(as_given(worn_lives())), "sampling", FAILED))


def test_given_draws_always_lean_on_assumptions():
    assert said(given_draws) == []
    only(said(given_draws, as_given(worn_lives())), "given-draws")
    only(said(given_draws, with_draws(handbook()._fit, engine="given", shape=2, scale=[9, 11])), "no-records")
    cautions = said(given_draws, handbook()._fit)
    assert causes(cautions) == ["no-records", ""]
    assert text(cautions[1]).startswith("A single value carries no uncertainty")


def rejected(p=0.02, **changes):
    distances = {"ad": Distance(distance=2.0, p=p), "ks": Distance(distance=0.2, p=0.04)}
    return Goodness(**{"rejected": True, "samples": 199} | distances | changes)


@pytest.mark.parametrize(
    ("test", "words"),
    [
        (rejected(0.01), "the Anderson-Darling test rejects it (p = 0.01)"),
        (rejected(0.005), "the Anderson-Darling test rejects it (p ≤ 0.005)"),
        (rejected(0.5, samples=3), "the Anderson-Darling test rejects it (p = 0.5)"),
        (rejected(ad=None), "the Kolmogorov-Smirnov test rejects it (p = 0.04)"),
    ],
)
def test_a_rejected_law_fits_poorly(test, words):
    group = results(worn_lives(), goodness_of_fit=test)
    assert words in text(only(found_by(poor_fit, worn_lives(), group, rival_laws=rivals()), "poor-fit", POOR))


def test_a_law_that_is_not_rejected_or_not_tested_passes():
    assert said(poor_fit, goodness_of_fit=rejected(rejected=False)) == []
    assert said(poor_fit, goodness_of_fit=Goodness(rejected=None)) == []


def test_dates_by_year_excuse_a_rejection():
    fit = fleet(built_in(2000, 10, steady(0.1)), dated=np.floor)
    caution = only(said(poor_fit, fit, goodness_of_fit=rejected()), "")
    assert "dated by year only, which is enough to make the Anderson-Darling test reject" in text(caution)
    assert said(poor_fit, fit, goodness_of_fit=rejected(rejected=False)) == []


def likeliest(fit=None, laws=None, **findings):
    fit = fit or worn_lives()
    group = results(fit, goodness_of_fit=rejected(), laws=laws)
    caution = only(found_by(poor_fit, fit, group, **{"rival_laws": rivals()} | findings), "poor-fit", POOR)
    return text(caution).partition("The likeliest cause is that ")[2].partition(". ")[0]


SEVERAL = "the records mix several failure modes or designs"


def test_a_clear_factor_or_trend_is_the_likeliest_cause_of_a_poor_fit():
    clear, doubtful = (SimpleNamespace(header="maker", p=p) for p in (0.002, 0.004))
    assert likeliest(factor=clear, calendar=clear) == 'units differ by "maker"'
    assert likeliest(factor=doubtful, calendar=clear) == "the rate follows the calendar"
    assert likeliest(factor=doubtful, calendar=doubtful) == SEVERAL


@pytest.mark.parametrize(("ties", "others", "named"), [(5, 10, True), (4, 10, False), (7, 39, True), (7, 40, False)])
def test_many_failures_at_one_age_are_the_next_likeliest(ties, others, named):
    fit = lifetimes([12, *quantiles(others, 3, 20)], count=[ties] + [1] * others)
    assert likeliest(fit) == (f"{ties} failures have the same age, 12" if named else SEVERAL)


def test_failures_in_intervals_have_no_ties():
    assert likeliest(fitted({"lower": [1, 2, 3], "upper": [2, 3, 4], "count": [9, 20, 9]})) == SEVERAL


def test_a_law_that_fits_clearly_better_is_the_next_likeliest():
    def ahead_by(lead):
        return rivals(rival("it is a Weibull", score=-50), rival("it levels off", score=lead - 50, model="lognormal"))

    assert likeliest(rival_laws=ahead_by(2.1)) == "it levels off"
    assert likeliest(rival_laws=ahead_by(1.9)) == SEVERAL
    assert likeliest(rival_laws=ahead_by(9), laws={"weighed": "already"}) == SEVERAL
    assert likeliest(as_kijima(worn_histories()), rival_laws=ahead_by(9)) == SEVERAL
    assert (
        likeliest(with_settings(worn_lives(), model="lognormal"), rival_laws=ahead_by(9))
        == "this law does not suit them"
    )


def test_a_model_that_predicts_clearly_better_is_named():
    def compared(*clearly_worse):
        same = {"elpd": -90.0, "behind": 0.0, "behind_error": 1.0, "unreliable_records": 0}
        names = "bathtub", "weibull2", "gamma"
        scores = [ModelScore(model=name, clearly_worse=name in clearly_worse, **same) for name in names]
        return said(poor_fit, model_comparison=scores)

    assert text(only(compared("weibull2"), "better-model", POOR)).startswith("The model bathtub predicts these")
    assert compared("gamma") == []


def counts(failures):
    return Counts(failures=failures, exposure=100.0)


def test_fewer_than_ten_failures_lean_on_the_prior():
    assert said(few_failures, counts=counts(10)) == []
    caution = only(said(few_failures, counts=counts(9)), "few-failures")
    assert (caution.reason, text(caution)) == (
        "only 9 failures",
        "With only 9 failures, the answer leans on the prior.",
    )
    caution = only(said(few_failures, counts=counts(1), pooled=True), "few-failures")
    assert text(caution) == "With only 1 failure, the answer leans on the other groups and the prior."


@pytest.mark.parametrize(
    ("shape", "given"), [(1.0, "the failure rate is constant"), (2.0, "the shape is 2; the scale is then at least 49")]
)
def test_no_failures_still_show_a_least_life(shape, given):
    bound = DemonstratedLife(lower=43.4, confidence=0.9, shape=shape, scale=49.0)
    life = replace(results(worn_lives()).life, demonstrated_mtbf=bound)
    caution = only(said(few_failures, counts=counts(0), life=life), "no-failures")
    assert f"a mean life of at least 43.4 (90% confidence, if {given}). All else comes from the prior." in text(caution)


@pytest.mark.parametrize(("ages", "identical"), [([7, 7], True), ([7, 8], False), ([7], False)])
def test_failures_that_all_have_one_age(ages, identical):
    assert causes(said(few_failures, lifetimes(ages, [9]))) == ["few-failures"] + ["identical-times"] * identical


def test_failures_without_survivors():
    fit = lifetimes([3, 5, 8])
    only(said(no_survivors, fit), "no-survivors")
    assert said(no_survivors) == said(no_survivors, handbook()._fit) == []
    to_the_last_failure = histories(Units(1, steady(0), 9, also_fail_at=[4, 9]))
    assert said(no_survivors, to_the_last_failure) == []


def test_a_forecast_for_no_units():
    assert "nothing to forecast" in text(only(said(no_survivors, forecast=forecast(0)), ""))
    assert said(no_survivors, forecast=forecast(1)) == []


def test_a_model_of_several_causes_that_is_told_none():
    fit = with_settings(worn_lives(), model="bathtub")
    assert "split between ageing and chance is uncertain" in text(only(said(unknown_causes, fit), ""))
    one_known = replace(fit.group, records=replace(fit.lives, cause=np.append(0, fit.lives.cause[1:])))
    assert said(unknown_causes, replace(fit, group=one_known)) == said(unknown_causes) == []


def ageing(chance, fit=None, prior=0.88, **changes):
    return said(wear_out, fit, wear_out=WearOut(prior=prior, posterior=chance), **changes)


def test_wear_out_needs_nine_chances_in_ten():
    assert ageing(0.9) == said(wear_out, wear_out=None) == []
    assert text(only(ageing(0.89, prior=0.75), "wear-out")).endswith("wear-out is 89%, against 75% in the prior.")
    assert text(only(ageing(0.5, prior=None), "wear-out")).endswith("the chance of wear-out is 50%.")
    assert "seems to fall with age or stay level: the chance of wear-out is 49%" in text(only(ageing(0.49), ""))
    assert ageing(0.0, with_settings(worn_lives(), prior=Prior(shape=1))) == []


@pytest.mark.parametrize(
    ("steepest", "interval", "worth_knowing", "cause"),
    [
        (1.24, None, 0.019, ""),
        (1.24, None, None, ""),
        (1.26, None, 0.019, "wear-out"),
        (1.24, 30, 0.019, "wear-out"),
        (1.24, None, 0.021, "wear-out"),
    ],
)
def test_wear_out_that_is_too_slight_to_matter_is_only_remarked(steepest, interval, worth_knowing, cause):
    fit = with_draws(worn_lives(), shape=[0.9] * 20 + [steepest] * 19 + [3], scale=20)
    caution = only(ageing(0.6, fit, decision=decision(interval, value_of_information_share=worth_knowing)), cause)
    assert ("close to level" in text(caution)) == (not cause)


@cache
def few_lives():
    return lifetimes(quantiles(29, 3, 20), entry=1.0)


def conflicts(prior, shape=2.0, scale=20.0, fit=None, pooled=False, **settings):
    """Where the records alone point to this shape and scale."""
    vaguer = {"vaguer": posterior(shape=shape, scale=scale, random_rate=1e-9)}
    fit = replace(with_settings(fit or few_lives(), prior=prior, **settings), sampled_alternatives=vaguer)
    return said(prior_conflict, fit, pooled=pooled)


def sides(cautions):
    return [text(caution).partition("they point to a ")[2].partition(" than it allows")[0] for caution in cautions]


EARLIER = Prior(earlier=Earlier((np.log(2), 0.3), 20.0, (0.0, 0.2)))
YEARLY = Prior(annual_failures=0.05)


# A range from x/2 to 2x has two standard deviations at a factor of 4^(1/1.645) = 2.32 from x.
@pytest.mark.parametrize(
    ("prior", "records", "expected"),
    [
        (Prior(shape=(2, 8)), {"shape": 9.4}, ["higher shape"]),
        (Prior(shape=(2, 8)), {"shape": 9.2}, []),
        (Prior(shape=(2, 8)), {"shape": 1.7}, ["lower shape"]),
        (Prior(shape=(2, 8)), {"shape": 1.75}, []),
        (Prior(shape=(2, 8)), {"shape": [7, 9.4, 12]}, []),  # the records' own doubt counts too
        (Prior(mean_life=(10, 40)), {"shape": 1, "scale": 47}, ["higher mean life"]),
        (Prior(mean_life=(10, 40)), {"shape": 1, "scale": 46}, []),
        (Prior(mean_life=(10, 40)), {"shape": 1, "scale": 8.5}, ["lower mean life"]),
        (Prior(mean_life=(10, 40)), {"shape": 3.5, "scale": 99, "model": "bathtub"}, []),  # that is of ageing alone
        (YEARLY, {"shape": 1, "scale": 8.3}, ["higher share failing a year"]),
        (YEARLY, {"shape": 1, "scale": 8.5}, []),
        (YEARLY, {"shape": 1, "scale": 46}, ["lower share failing a year"]),
        (YEARLY, {"shape": 1, "scale": 12 * 20, "time_unit": "months"}, []),
        (EARLIER, {"scale": 16}, ["lower life"]),  # the hazard is (20/16)² = e^0.45 times as high
        (EARLIER, {"scale": 17}, []),
        (EARLIER, {"scale": 25}, ["higher life"]),
        (Prior(), {"shape": 6.7}, ["higher shape"]),
        (Prior(), {"shape": 6.6}, []),
        (Prior(), {"shape": 1.7, "model": "bathtub"}, ["lower shape"]),  # its prior is on the shape less one
        (Prior(), {"shape": 1.8, "model": "bathtub"}, []),
    ],
)
def test_records_that_lie_two_standard_deviations_from_the_prior(prior, records, expected):
    cautions = conflicts(prior, **records)
    assert (sides(cautions), causes(cautions)) == (expected, ["prior-conflict"] * len(expected))


def test_only_the_default_prior_gives_way_to_many_failures_or_to_pooling():
    only(conflicts(Prior(), 20, fit=worn_lives()), "")
    only(conflicts(Prior(shape=(2, 8)), 20, fit=worn_lives()), "prior-conflict")
    assert conflicts(Prior(), 20, pooled=True) == []
    only(conflicts(Prior(shape=(2, 8)), 20, pooled=True), "prior-conflict")


def test_no_answer_under_a_vaguer_prior():
    fit = replace(worn_lives(), sampled_alternatives={"sceptical": worn_lives().posterior})
    assert "under a vaguer one there is none" in text(only(said(prior_conflict, fit), "prior-decides"))


@pytest.mark.parametrize(
    ("interval", "vaguer", "sceptical", "becomes"),
    [
        (8, 6.1, 9.9, None),
        (8, 5.9, 9, "an interval of 5.9 years under a vaguer prior and an interval of 9 years under a sceptical prior"),
        (
            8,
            8,
            10.1,
            "an interval of 8 years under a vaguer prior and an interval of 10.1 years under a sceptical prior",
        ),
        (8, 8, None, "an interval of 8 years under a vaguer prior and running to failure under a sceptical prior"),
        (None, 30, None, "an interval of 30 years under a vaguer prior"),
        (None, None, None, None),
    ],
)
def test_another_prior_that_moves_the_interval_by_a_quarter(interval, vaguer, sceptical, becomes):
    others = {"vaguer": Action(action="", interval=vaguer), "sceptical": Action(action="", interval=sceptical)}
    cautions = said(prior_sensitivity, decision=decision(interval, sensitivity=others))
    if becomes:
        assert text(only(cautions, "prior-decides")) == f"The prior decides the recommendation: it becomes {becomes}."
    else:
        assert cautions == []


def medians(**values):
    return {name: band(0, value, np.inf) for name, value in values.items()}


def under_a_vaguer(**values):
    return {"vaguer": OtherPosterior(posterior=medians(**values), sampling_passed=True)}


def test_with_no_plan_it_is_the_mean_life_that_must_not_move():
    assert said(prior_sensitivity, posterior=medians(mtbf=40), sensitivity=under_a_vaguer(mtbf=49)) == []
    cautions = said(prior_sensitivity, posterior=medians(mtbf=40), sensitivity=under_a_vaguer(mtbf=51))
    assert figures(only(cautions, "prior-decides"), "moves it by over #%") == [25]


def rates(failures=30, vaguer=(0.01, 0.08), mle=(0.01, 0.08)):
    return said(
        rate_curve,
        counts=counts(failures),
        posterior=medians(rate_good=0.01, rate_bad=0.08),
        sensitivity=under_a_vaguer(rate_good=vaguer[0], rate_bad=vaguer[1]),
        classical={"mle": ClassicalFit(label="", values={"rate_good": mle[0], "rate_bad": mle[1]})},
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"failures": 29}, ["few-failures"]),
        ({"failures": 0, "mle": (None, None)}, ["no-failures"]),
        ({"vaguer": (0.007, 0.08)}, ["prior-decides"]),
        ({"vaguer": (0.01, 0.11)}, ["prior-decides"]),
        ({"vaguer": (0.008, 0.09)}, []),
        ({"mle": (0.05, 0.059)}, ["flat-rate"]),
        ({"mle": (0.05, 0.061)}, []),
        ({"mle": (0.05, None)}, []),
        ({"failures": 5, "mle": (0.05, 0.01)}, ["few-failures", "flat-rate"]),
    ],
)
def test_a_rate_curve_that_the_records_do_not_settle(changes, expected):
    assert causes(rates(**changes)) == expected


def serviced(start=0):
    return histories(Units(4, steady(0.2), 20, start, jobs=[10], work="pm"))


def test_an_effect_that_no_service_followed_is_the_prior():
    caution = only(said(unlearned_effects, as_kijima(worn_histories())), "unlearned-effect")
    assert caution.reason == "the effect of a preventive action could not be learned"
    assert "The pm_effect shown is the prior." in text(caution)
    no_repairs = as_kijima(histories(Units(4, steady(0), 20, jobs=[10], work="pm")))
    caution = only(said(unlearned_effects, no_repairs), "unlearned-effect")
    assert caution.reason == "the effect of a repair could not be learned"


def test_an_effect_that_stays_nearly_as_vague_as_its_prior():
    fit = serviced()
    assert said(unlearned_effects, as_kijima(fit, pm_effect=[0.29, 0.71])) == []
    caution = only(said(unlearned_effects, as_kijima(fit, pm_effect=[0.27, 0.73])), "unlearned-effect")
    assert text(caution) == "The history says little about the effect of a preventive action."


def test_late_units_are_taken_to_have_had_no_work_unless_it_is_stated():
    late = serviced(start=5)
    assert "no effective maintenance before" in text(only(said(unlearned_effects, as_kijima(late)), ""))
    assert said(unlearned_effects, with_background(as_kijima(late), work_stated=True)) == []
    assert said(unlearned_effects, late) == said(unlearned_effects) == []


def test_a_lifetime_model_leaves_out_repeated_defects():
    fit = with_settings(worn_histories(), model="weibull2")
    caution = only(said(unlearned_effects, fit), "")
    assert figures(caution, "first defect only; # repeated ones are left out") == [60]
    assert offers(caution, "power-law")
    assert "far too low" not in text(only(found_by(unlearned_effects, fit, planned(fit)), "first-defects-only"))
    assert "far too low" in text(only(said(unlearned_effects, fit, forecast=forecast()), "first-defects-only"))
    assert said(unlearned_effects, histories(Units(9, steady(0.1), 10), model="weibull2")) == []
