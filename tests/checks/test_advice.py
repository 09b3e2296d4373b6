"""What the checks share: other advice, its cost under another law, and the verdict that is left after them all."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from cases_for_checks import (
    as_given,
    assert_headline,
    assert_keeps_today,
    band,
    best_replacement,
    case_of,
    causes,
    decision,
    explanation,
    handbook,
    headline,
    limit,
    only,
    planned,
    replacement_cost,
    results,
    text,
    with_draws,
    worn_lives,
)
from pytest import approx

import bayestx
from bayestx.analyses.interval import review
from bayestx.analyses.interval.in_service import InService
from bayestx.checks import registry
from bayestx.checks.case import extra_cost, job_under
from bayestx.checks.caution import Advice, Caution, advice_of, judged, leans, prior_decides, trust_of
from bayestx.decisions.interval import optimum
from bayestx.laws.combined import two_kinds
from bayestx.laws.weibull import Weibull
from bayestx.report.wording.headlines import action_text
from bayestx.results.decisions import PARTIAL, Action, LifeCycleDecision, SharedJob
from bayestx.results.groups import WearOut
from bayestx.results.headlines import Form, Headline
from bayestx.results.trust import ENOUGH, FAILED, LEANS, POOR, Trust

LIFE_CYCLE = LifeCycleDecision(component="Cooler", interval=3.0, band=band(2, 3, 4))
HALF = band(0.3, 0.5, 0.7)


def test_a_life_cycle_plan_is_no_decision_on_one_interval():
    fit = worn_lives()
    assert case_of(fit, planned(fit, 7)).decision.interval == 7
    assert case_of(fit, results(fit, decision=LIFE_CYCLE)).decision is None


@pytest.mark.parametrize(
    ("interval", "changes", "words"),
    [
        (7, {}, "Overhaul every 7 years"),
        (7, {"policy": "replace"}, "Replace at 7 years of age"),
        (7, {"job": PARTIAL}, "Maintain every 7 years"),
        (None, {}, "Run to failure"),
        (np.inf, {}, "Run to failure"),
    ],
)
def test_an_action_is_worded_by_its_policy(interval, changes, words):
    assert action_text(decision(**changes).pricing, interval, "years") == words


def test_an_interval_with_no_unit_is_in_time_units():
    assert action_text(decision().pricing, 7, None) == "Overhaul every 7 time units"


@pytest.mark.parametrize(("today", "usual", "kept"), [(6, 8, 6), (6, None, 6), (None, 8, 8), (None, None, None)])
def test_the_stated_interval_is_kept_before_that_of_the_log(today, usual, kept):
    fit = worn_lives()
    assert_keeps_today(case_of(fit, planned(fit, today=today)).keep_today("why", usual), kept, "why")
    assert_keeps_today(case_of(fit, results(fit)).keep_today("why", usual), usual, "why")


@pytest.mark.parametrize(
    ("changes", "times_as_dear"),
    [
        ({}, 1),
        ({"shared": SharedJob(component="Cooler", groups=["a", "b"], cost_share=0.25)}, 4),
        ({"job": PARTIAL, "job_effect": HALF}, 3),  # the age settles at one interval, and 2² − 1² = 3
        ({"job_effect": HALF}, 1),
        ({"job": PARTIAL}, 1),
    ],
)
def test_the_best_period_under_another_law(changes, times_as_dear):
    best = optimum(job_under(Weibull.of(2, 30), decision(**changes)))
    assert best.interval == approx(30 * np.sqrt(1 / (4 * times_as_dear)), rel=1e-3)


def test_a_repaired_part_of_a_mixture_keeps_its_kind():
    best = optimum(job_under(two_kinds(Weibull.of(2, 10), Weibull.of(2, 40), 0.5), decision()))
    assert best.interval == approx((4 * (0.5 / 10**2 + 0.5 / 40**2)) ** -0.5, rel=1e-3)


def test_the_best_age_under_another_law():
    best = optimum(job_under(Weibull.of(3, 30), decision(policy="replace")))
    assert best.interval == approx(best_replacement(3, 30, 1, 4), rel=1e-3)


def test_the_extra_cost_of_one_plan_for_two_kinds():
    # A period T costs 1/T + 4T/scale², and at best 4/scale.
    extra = extra_cost(decision(5), [Weibull.of(2, 10), Weibull.of(2, 40)], [1, 3])
    assert extra == approx((0.4 + 3 * 0.2125) / (0.4 + 3 * 0.1) - 1, rel=1e-4)


def test_the_extra_cost_of_running_to_failure():
    least = replacement_cost(best_replacement(3, 30, 1, 4), 3, 30, 1, 4)
    extra = extra_cost(decision(None, policy="replace"), [Weibull.of(3, 30)], [1])
    assert extra == approx(replacement_cost(200, 3, 30, 1, 4) / least - 1, rel=1e-4)


def test_any_work_is_infinitely_dear_where_failures_die_away():
    assert extra_cost(decision(5), [Weibull.of(0.5, 10)], [1]) == np.inf


def test_wear_out_is_lost_only_where_something_rested_on_it():
    fit, level, rising = worn_lives(), explanation(1.0), explanation(2.0)
    assert case_of(fit, planned(fit, 5)).wear_out_is_lost(level)
    assert not case_of(fit, planned(fit, 5)).wear_out_is_lost(rising)
    assert not case_of(fit, planned(fit, None)).wear_out_is_lost(level)
    assert case_of(fit, results(fit, wear_out=WearOut(prior=None, posterior=0.55))).wear_out_is_lost(level)
    assert not case_of(fit, results(fit, wear_out=WearOut(prior=None, posterior=0.45))).wear_out_is_lost(level)
    assert not case_of(fit, results(fit, wear_out=None)).wear_out_is_lost(level)


REMARK = Caution("A remark.", alert="Look.")
DOUBT = leans("doubt", "a doubt", "There is a doubt.")
MISFIT = Caution("It fits poorly.", POOR, "misfit", "a misfit")
BROKEN = Caution("It failed.", FAILED, "broken", "no result")
CONDITION = Advice(Headline(Form.WAIT, ("go on",)), 9, overrules=False)
KEEP = Advice(Headline(Form.KEEP_TODAY, ("it works",), (6,)), 6)
WAIT = Advice(Headline(Form.WAIT, ("wait",)))


def advising(advice, cause="doubt"):
    return leans(cause, "a doubt", f"Because of {cause}.", advice)


def test_a_caution_explains_its_own_advice():
    assert (DOUBT.verdict, DOUBT.cause, DOUBT.reason, DOUBT.advice) == (LEANS, "doubt", "a doubt", None)
    assert str(advising(KEEP).advice.explanation) == "Because of doubt."
    assert text(only([prior_decides("It does.")], "prior-decides")) == "It does."


def test_the_worst_caution_gives_the_verdict_and_comes_first():
    assert trust_of([]) == Trust(verdict=ENOUGH, reasons=[], alerts=[], causes=[], remedies=[])
    assert trust_of([REMARK]) == Trust(verdict=ENOUGH, reasons=[], alerts=["Look."], causes=[], remedies=[])
    assert trust_of([REMARK, DOUBT, BROKEN, advising(KEEP), MISFIT]) == Trust(
        verdict=FAILED,
        reasons=["no result", "a misfit", "a doubt"],
        alerts=["Look."],
        causes=["broken", "misfit", "doubt"],
        remedies=[],
    )


def test_an_inherited_caution_lowers_the_verdict_but_is_not_repeated():
    group = judged(results(worn_lives()), [REMARK, DOUBT, DOUBT], [MISFIT])
    assert (group.trust.verdict, group.trust.causes) == (POOR, ["misfit", "doubt"])
    assert list(map(str, group.warnings)) == ["There is a doubt.", "A remark."]


def test_the_first_advice_that_overrules_decides():
    assert advice_of([REMARK, DOUBT]) is None
    assert advice_of([DOUBT, advising(CONDITION), advising(KEEP), advising(WAIT)]).interval == 6
    assert advice_of([advising(CONDITION), advising(replace(CONDITION, interval=3))]).interval == 9


ALWAYS = {"sampling", "given_draws", "poor_fit"}
OF_AGES = {
    "undated_failures",
    "kind_of_job",
    "no_survivors",
    "wear_out",
    "cheap_failures",
    "extrapolation",
    "reliability_limit",
}
OF_RECORDS = {
    "todays_interval",
    "maintenance_history",
    "factor",
    "earlier_replacements",
    "partial_overhauls",
    "calendar_trend",
    "vintages",
    "recent_rise",
    "hindcasts",
    "unit_differences",
    "retirements",
    "clusters",
    "covariates",
}
OF_FITTING = {
    "other_law",
    "forecast",
    "few_failures",
    "unknown_causes",
    "prior_conflict",
    "unlearned_effects",
    "prior_sensitivity",
}


def checks_for(fit):
    """By the name of each check, or of the module that holds it alone."""
    return [
        check.__module__.rpartition(".")[2] if check.__name__ == "check" else check.__name__
        for check in registry.checks_for(fit)
    ]


def test_each_kind_of_fit_gets_the_checks_that_can_judge_it():
    rates = bayestx.from_draws({"rate_good": 0.01, "rate_average": 0.02, "rate_bad": 0.06}, "health-rate")._fit
    assert set(checks_for(worn_lives())) == ALWAYS | OF_AGES | OF_RECORDS | OF_FITTING
    assert set(checks_for(as_given(worn_lives()))) == ALWAYS | OF_AGES | OF_RECORDS
    assert set(checks_for(handbook()._fit)) == ALWAYS | OF_AGES
    assert set(checks_for(rates)) == ALWAYS
    assert set(checks_for(with_draws(rates, **rates.posterior.chains))) == ALWAYS | {"rate_curve"}


def test_a_cause_is_looked_for_before_what_it_would_bring_about():
    order = ["maintenance_history", "factor", "calendar_trend", "unit_differences", "retirements", "other_law"]
    assert [name for name in checks_for(worn_lives()) if name in order] == order


def test_a_symptom_of_another_cause_is_not_named(monkeypatch):
    def left_of(*cautions):
        monkeypatch.setattr(registry, "CHECKS", [(lambda case: cautions, set())])
        return causes(registry.cautions_for(worn_lives(), results(worn_lives())))

    assert left_of(DOUBT, REMARK, MISFIT) == ["doubt", "", "misfit"]
    assert left_of(DOUBT, REMARK, replace(MISFIT, symptoms=("doubt",))) == ["", "misfit"]


@pytest.fixture
def reviewed(monkeypatch):
    """The groups of one job, each named by a keyword that gives what its checks find."""

    def run(choice, common=(), **cautions):
        monkeypatch.setattr(review, "cautions_for", lambda fit, group, evidence: list(cautions[group.name]))
        fits = [replace(worn_lives(), group=replace(worn_lives().group, labels=(name,))) for name in cautions]
        members = {fit.name: review.Member(InService(fit), results(fit, decision=choice)) for fit in fits}
        job = review.review("job", members, 0.9, common)
        return [SimpleNamespace(group=group, cautions=job.cautions[name]) for name, group in job.groups.items()]

    return run


def test_a_doubt_without_advice_leaves_the_decision_alone(reviewed):
    choice = decision(20)
    (one,) = reviewed(choice, fans=[DOUBT])
    assert one.group.decision is choice
    assert one.group.trust.verdict == LEANS


def test_advice_under_a_condition_keeps_the_interval_and_the_saving(reviewed):
    choice = decision(20)
    after = reviewed(choice, fans=[advising(CONDITION)])[0].group.decision
    assert (after.interval, after.withheld, after.saving) == (20, None, choice.saving)
    assert (headline(after), str(after.explanation)) == (headline(CONDITION), "Because of doubt.")


@pytest.mark.parametrize(("advice", "action", "interval"), [(KEEP, "maintain", 6), (WAIT, "undecided", None)])
def test_advice_that_overrules_withholds_what_the_fit_chose(reviewed, advice, action, interval):
    choice = decision(20, catch_up="a backlog", cost_sensitivity="a range")
    after = reviewed(choice, fans=[advising(advice)])[0].group.decision
    assert (after.action, after.interval, after.withheld) == (action, interval, Action(action="maintain", interval=20))
    assert (after.saving.mean, after.catch_up, after.cost_sensitivity) == (None, None, None)
    assert_headline(after, headline(advice))


def test_advice_leaves_a_life_cycle_plan_as_it_is(reviewed):
    assert reviewed(LIFE_CYCLE, fans=[advising(KEEP)])[0].group.decision is LIFE_CYCLE


def test_groups_that_share_a_job_share_its_advice_and_its_verdict(reviewed):
    fans, pumps = reviewed(decision(20), [MISFIT], fans=[REMARK], pumps=[advising(KEEP)])
    assert [each.group.decision.interval for each in (fans, pumps)] == [6, 6]
    assert (fans.group.trust.reasons, pumps.group.trust.reasons) == (
        ["a misfit", "pumps: a doubt"],
        ["a misfit", "a doubt"],
    )
    assert list(map(str, fans.group.warnings)) == ["It fits poorly.", "A remark."]
    assert fans.cautions == [MISFIT, REMARK]


def test_a_group_that_could_not_be_fitted_lowers_the_verdict():
    assert review.left_out([]) == []
    caution = only(review.left_out(["fans", "pumps"]), "left-out")
    assert text(caution) == "The plan leaves out fans and pumps, which could not be fitted."


@pytest.mark.parametrize(
    ("advice", "rule", "alerts"),
    [(KEEP, limit(), 1), (WAIT, limit(), 1), (CONDITION, limit(), 0), (KEEP, limit(binding=False), 0), (KEEP, None, 0)],
)
def test_advice_that_overrules_a_reliability_limit_says_so(reviewed, advice, rule, alerts):
    (one,) = reviewed(decision(5, limit=rule), fans=[advising(advice)])
    assert one.group.trust.alerts == ["This advice may not keep the reliability limit."] * alerts
    assert reviewed(decision(7, limit=rule), fans=[advising(KEEP)])[0].group.trust.alerts == []
