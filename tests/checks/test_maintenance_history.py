"""Records that do not match the planned work that is priced."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases_for_checks import (
    Units,
    as_kijima,
    assert_headline,
    assert_keeps_today,
    events,
    explanation,
    figures,
    found_by,
    histories,
    lifetimes,
    limit,
    near,
    only,
    planned,
    quantiles,
    steady,
    suggested,
    text,
    wearing,
    with_background,
    worn_histories,
    worn_lives,
)
from pytest import approx

from bayestx.checks.records import earlier_replacements, maintenance_history, partial_overhauls

CAUSE = "maintenance-history"
NOT_SHOWN_SAFE = "these records cannot show that a longer one is safe"


def found(fit, group=None, **findings):
    return found_by(maintenance_history, fit, group, **findings)


def the(reason, cautions):
    caution = only(cautions, CAUSE)
    assert reason in caution.reason
    return caution


def kept(count, jobs, end, start=0.0, scale=8, **more):
    """Units whose logged overhauls are all that they had."""
    return Units(count, wearing(3, scale, jobs), end, start, jobs, **more)


YOUNG = kept(30, (6, 12, 18), 20)


@cache
def well_kept():
    return histories(YOUNG)


@cache
def ageless():
    return histories(Units(20, steady(0.2), 20))


def test_sound_records_raise_nothing():
    assert found(well_kept(), planned(well_kept(), 5, today=6)) == []
    assert found(worn_histories(), planned(worn_histories(), 5)) == []
    assert found(ageless(), planned(ageless(), None)) == []
    assert found(worn_lives(), planned(worn_lives(), 12)) == []


def test_preventive_work_that_the_model_gives_no_effect():
    fit = histories(kept(10, (4, 8, 12), 14, scale=5, work="pm"))
    caution = the("no effect", found(fit, planned(fit, 20)))
    assert "no effect to the 30 preventive actions in the history" in text(caution)
    assert_keeps_today(caution.advice, 4, "this analysis gives the work in the log no effect")
    assert found(as_kijima(fit)) == []


@pytest.mark.parametrize(("serviced", "overrules"), [(5, False), (6, True)])
def test_a_little_preventive_work_does_not_overrule_the_fit(serviced, overrules):
    fit = histories(Units(serviced, steady(0.1), 10, jobs=[4], work="pm"), Units(20 - serviced, steady(0.1), 10))
    assert bool(the("no effect", found(fit)).advice) == overrules


def old(count):
    """Watched from the age of 30, and overhauled every six years, as they had been before."""
    return Units(count, wearing(3, 8, (27, 33, 39, 45)), 47, 30, (33, 39, 45))


def test_old_parts_that_look_as_if_they_never_had_the_work():
    fit = histories(YOUNG, old(20))
    caution = the("before the records began", found(fit))
    assert figures(caution, "planned work about every # years") == [6]
    assert (suggested(caution, "maintained_every"), caution.symptoms) == (
        6,
        ("calendar-trend", "vintage", "recent-rise"),
    )
    assert_keeps_today(caution.advice, 6, "the log leaves out the work done before it began")
    assert caution.reason not in [other.reason for other in found(with_background(fit, work_stated=True))]


@pytest.mark.parametrize(("count", "fires"), [(7, False), (8, True)])
def test_those_old_parts_need_three_per_cent_of_the_service(count, fires):
    assert (3 * count / (600 + 17 * count) > 0.03) == fires
    assert bool(found(histories(YOUNG, old(count)))) == fires


@pytest.mark.parametrize(("first_job", "fires"), [(8.9, False), (11, True)])
def test_a_part_is_old_after_one_and_a_half_intervals(first_job, fires):
    late = Units(30, wearing(3, 8, [first_job - 6, first_job]), 12, 5, [first_job])
    assert bool(found(histories(YOUNG, late))) == fires


@pytest.mark.parametrize("scale", [10, 3])
def test_old_parts_that_fail_as_old_ones_would_or_more_really_had_no_work(scale):
    young = Units(30, wearing(2, 10, YOUNG.jobs), 20, jobs=YOUNG.jobs)
    assert found(histories(young, Units(20, wearing(2, scale), 33, 30))) == []


@pytest.mark.parametrize(("young", "fires"), [(6, False), (90, True)])
def test_old_parts_that_fail_often_but_clearly_less_than_their_age_implies(young, fires):
    fit = histories(replace(YOUNG, count=young), Units(young, steady(0.4), 33, 30))
    assert [caution.reason for caution in found(fit)] == ["work before the records began is missing"] * fires


def test_the_interval_to_state_is_not_that_of_a_log_with_gaps():
    fit = histories(kept(10, (6, 12), 14), kept(20, (12, 24), 26, scale=30), Units(20, steady(0.02), 35, 30))
    caution = the("before the records began", found(fit))
    assert (suggested(caution, "maintained_every"), caution.advice.interval) == (6, 6)


def test_an_interval_that_the_records_do_not_show():
    caution = the("does not show in the records", found(ageless(), planned(ageless(), 20, today=6)))
    assert figures(caution, "interval of # years is not borne out by the records, in which #% of") == [6, 100]
    assert "it is why the parts look so sound" in text(caution)
    assert suggested(caution, "maintained_every") == 6
    assert_keeps_today(caution.advice, 6, NOT_SHOWN_SAFE)


@pytest.mark.parametrize(("overdue", "shares"), [(4, []), (5, [[25]])])
def test_a_quarter_of_the_parts_must_be_overdue(overdue, shares):
    fit = histories(Units(overdue, steady(0.2), 9.1), Units(20 - overdue, steady(0.2), 8.9))
    assert [figures(caution, "in which #%") for caution in found(fit, planned(fit, 20, today=6))] == shares


@pytest.mark.parametrize(
    ("interval", "costs", "overrules"),
    [
        (6.1, {}, True),
        (5.9, {}, False),
        (None, {}, True),
        (None, {"policy": "replace"}, True),
        (None, {"policy": "replace", "failure": 1}, False),  # no law could make planned replacement pay
        (None, {"failure": 1}, True),
    ],
)
def test_only_advice_to_do_less_is_overruled(interval, costs, overrules):
    caution = the("does not show", found(ageless(), planned(ageless(), interval, today=6, **costs)))
    assert bool(caution.advice) == overrules


def test_parts_that_wear_out_past_the_interval_do_not_get_that_work():
    caution = the("does not show in the log", found(worn_histories(), planned(worn_histories(), 9, today=6)))
    assert "They go on wearing out" in text(caution)
    assert not caution.advice.overrules
    assert_headline(caution.advice, "Overhaul every # years, but first check today's interval", 9)


def test_only_wear_out_after_the_interval_shows_that():
    def until_six(age):
        return 0.3 * np.minimum(age / 6, 1) ** 3

    for kind in Units(20, until_six, 20), Units(7, wearing(12, 20), 20):  # which has only seven failures
        fit = histories(kind)
        the("does not show in the records", found(fit, planned(fit, 9, today=6)))


def test_a_list_of_lives_may_come_from_before_the_practice():
    worn = lifetimes(quantiles(40, 3, 20))
    assert "They go on wearing out" in text(only(found(worn, planned(worn, 12, today=6)), ""))
    level = lifetimes(quantiles(40, 1, 20))
    caution = the("does not show in the records", found(level, planned(level, None, today=6)))
    assert "Give each age since the part was last made new." in text(caution)
    assert suggested(caution, "maintained_every") is None


def with_gaps(count, hazard, whole=10):
    """Beside units whose four overhauls are logged, these have only every other one in the log."""
    return histories(kept(whole, (6, 12, 18, 24), 25, scale=6), Units(count, hazard, 25, jobs=(12, 24)))


def test_parts_that_seem_to_miss_a_job_but_fail_as_if_they_had_it():
    fit = with_gaps(10, wearing(3, 6, (6, 12, 18, 24)))
    caution = the("seems to be missing", found(fit))
    assert figures(caution, "gone more than # years without planned work") == [6]
    assert suggested(caution, "maintained_every") == 6
    assert_keeps_today(caution.advice, 6, NOT_SHOWN_SAFE)
    assert suggested(the("seems to be missing", found(fit, planned(fit, 5, today=5.8))), "maintained_every") == 5.8


def test_a_job_that_was_really_missed_or_seldom_left_out_is_no_gap():
    assert found(with_gaps(3, wearing(3, 6, (12, 24)))) == []
    assert found(with_gaps(1, wearing(3, 6, (6, 12, 18, 24)), whole=15)) == []  # 2.7% of the service
    assert found(with_gaps(1, wearing(3, 6, (6, 12, 18, 24)), whole=12)) != []  # 3.3%


def stepped(count, before, after, due, run):
    """Their rate changes a tenth after they were due, and their one job comes after this run."""
    fit = histories(Units(count, lambda age: np.where(age < 1.1 * due, before, after), run + 0.01, jobs=[run]))
    return found(fit, planned(fit, due, today=due))


def test_a_gap_needs_a_large_and_clear_fall_in_the_rate():
    the("seems to be missing", stepped(40, 2, 1.1, due=6, run=12))
    assert stepped(80, 2, 1.3, due=6, run=12) == []
    assert stepped(5, 0.4, 0.1, due=6, run=12) == []


def test_a_gap_needs_service_that_is_not_overdue():
    the("seems to be missing", stepped(20, 5, 0.1, due=0.5, run=5))
    assert stepped(20, 5, 0.1, due=0.5, run=6) == []


def test_many_assumed_dates_never_lengthen_the_interval():
    assert found(with_background(well_kept(), assumed_share=0.19)) == []
    fit, because = with_background(well_kept(), assumed_share=0.2), "without the real dates of that work"
    assert figures(the("assumed", found(fit)), "The dates of #% of the planned jobs") == [20]
    assert the("assumed", found(fit)).advice is None
    assert the("assumed", found(fit, planned(fit, 5.9))).advice is None
    assert_keeps_today(the("assumed", found(fit, planned(fit, 6.1))).advice, 6, because)
    assert_keeps_today(the("assumed", found(fit, planned(fit, 5.9, today=5.8))).advice, 5.8, because)
    no_jobs = with_background(worn_histories(), assumed_share=0.5)
    assert the("assumed", found(no_jobs, planned(no_jobs, 9))).advice is None


def test_the_first_mismatch_that_changes_the_advice_hides_the_rest():
    fit = with_background(ageless(), assumed_share=0.5)
    assert len(found(fit, planned(fit, 5, today=6))) == 2
    the("does not show", found(fit, planned(fit, 7, today=6)))


def test_advice_may_go_a_quarter_beyond_the_runs_that_planned_work_allowed():
    fit = well_kept()
    assert found(fit, planned(fit, 7.4)) == []
    caution = the("allowed to run that long", found(fit, planned(fit, 7.6)))
    assert figures(caution, "run longer than # years") == [6]
    assert figures(caution, "would advise: an interval of # years") == near(7.6)
    assert figures(caution, "units run to # years") == [9]
    assert_keeps_today(caution.advice, 6, NOT_SHOWN_SAFE)
    assert "would advise: running to failure." in text(the("that long", found(fit, planned(fit, None))))


def test_runs_between_assumed_dates_do_not_extend_the_reach():
    fit = histories(kept(20, (6, 12, 18), 20), kept(5, (9, 18), 20))
    assert found(fit, planned(fit, 11)) == []
    caution = the("that long", found(fit, planned(fit, 12)))
    assert (figures(caution, "run longer than # years"), caution.advice.interval) == ([9], 6)
    stated = with_background(fit, work_stated=True)
    assert figures(the("that long", found(stated, planned(fit, 11))), "run longer than # years") == [6]


@pytest.mark.parametrize("stated", [False, True])
def test_with_no_usual_run_the_reach_is_kept(stated):
    fit = with_background(histories(kept(5, [6], 7), kept(7, [], 6)), work_stated=stated)
    assert the("that long", found(fit, planned(fit, 12))).advice.interval == 6


HIDDEN = "there may be planned work that the log leaves out"


def test_a_cycle_in_the_failures_gives_away_work_that_is_not_logged():
    fit = histories(Units(20, wearing(3, 7, np.arange(6, 42, 6)), 42))
    caution = the(HIDDEN, found(fit))
    assert figures(caution, "in a cycle of # years") == near(6)
    assert suggested(caution, "maintained_every") == approx(6, abs=0.11)
    assert_keeps_today(caution.advice, None, HIDDEN)
    the(HIDDEN, found(fit, planned(fit, None)))
    assert found(with_background(fit, work_stated=True)) == []
    assert found(fit, planned(fit, 20, today=40)) == []
    assert found(fit, age_alone=replace(explanation(1.55), reference=42.0)) == []
    the(HIDDEN, found(fit, age_alone=replace(explanation(1.45), reference=42.0)))


def test_a_log_that_shows_any_planned_work_hides_none():
    assert found(histories(Units(20, wearing(3, 7, np.arange(6, 42, 6)), 42), kept(1, [6], 7))) == []


def test_a_rate_that_stops_rising_after_the_first_years_may_hide_work():
    fit = histories(Units(20, lambda age: np.where(age < 2.5, 0.02, 0.3), 20))
    caution = the(HIDDEN, found(fit, planned(fit, 12)))
    assert figures(caution, "beyond an age of # years the rate shows no clear rise") == [3]
    assert_keeps_today(caution.advice, None, HIDDEN)
    the(HIDDEN, found(fit, planned(fit, 12, limit=limit(binding=False))))
    assert found(fit, planned(fit, 12, limit=limit(binding=True))) == []
    assert found(fit, planned(fit, 12), factor="a maker") == []
    assert found(fit, planned(fit, 78)) == []  # too few failures are older than a quarter of that
    assert found(fit, planned(fit, None)) == found(fit) == []


def test_slight_wear_out_that_goes_on_or_none_at_all_hides_no_work():
    slight = histories(Units(40, wearing(1.4, 5), 20))
    assert found(slight, planned(slight, 8)) == []
    assert found(ageless(), planned(ageless(), 12)) == []


def test_a_list_of_lives_hides_no_work():
    fit = lifetimes(2.5 + quantiles(60, 1, 12))
    assert found(fit, planned(fit, 12)) == []


def overhauled(count, after, *others, before=1.0):
    """Each has `before` failures in the ten years from new, and `after` in the ten that follow its overhaul."""
    hazard = wearing(2, 10, [10])
    return histories(Units(count, lambda age: hazard(age) * np.where(age < 10, before, after), 20, jobs=[10]), *others)


def test_an_overhaul_that_leaves_a_part_worse_than_new():
    fit = overhauled(15, 6, Units(10, steady(1), 40, 30), before=2)  # parts of unknown past are left out
    caution = only(found_by(partial_overhauls, fit, planned(fit, today=10)), CAUSE)
    assert figures(caution, "After an overhaul, parts fail # times as often as new ones do") == [3]
    assert caution.symptoms == ("calendar-trend", "vintage", "recent-rise")
    assert_keeps_today(caution.advice, 10, "an overhaul does not make a part new")
    assert found_by(partial_overhauls, fit, factor="a maker") == []
    assert found_by(partial_overhauls, with_background(fit, incidental=np.ones(len(fit.history.end), bool))) == []


# Twice as many failures have p = 0.0063 among 22 units and 0.0052 among 23.
@pytest.mark.parametrize(
    ("count", "times", "fires"), [(22, 2, False), (23, 2, True), (150, 1.4, False), (80, 1.6, True)]
)
def test_the_difference_after_an_overhaul_must_be_large_and_clear(count, times, fires):
    assert bool(found_by(partial_overhauls, overhauled(count, times))) == fires


def test_new_parts_that_never_fail_give_no_ratio():
    caution = only(found_by(partial_overhauls, overhauled(8, 1, before=0)), CAUSE)
    assert "parts fail far more than new ones do" in text(caution)
    assert found_by(partial_overhauls, overhauled(7, 1, before=0)) == []


def test_overhauls_are_not_judged_with_nothing_to_compare():
    no_new_parts = histories(Units(20, wearing(2, 10), 40, 20, jobs=[30]))
    only_old_ones_fail = overhauled(10, 0, Units(10, steady(0.1), 40, 30), before=0)
    for fit in no_new_parts, only_old_ones_fail, worn_histories(), worn_lives():
        assert found_by(partial_overhauls, fit) == []


def replaced(*lives, repaired=(), sound=()):
    """From pairs of an age at entry and the ages at failure. Each unit is watched for a moment after that."""
    rows = [row for i, age in enumerate(sound) for row in [(f"S{i}", age, "start"), (f"S{i}", age + 1, "end")]]
    for mended, kinds in (False, lives), (True, repaired):
        for entry, age in ((entry, age) for entry, ages in kinds for age in ages):
            own = [(entry, "start")] * (entry > 0) + [(age, "failure")] + [(age, "overhaul")] * (not mended)
            rows += [(f"T{len(rows)}", *row) for row in [*own, (age + 0.001, "end")]]
    return events(rows)


def missing(fit, group=None, **findings):
    return found_by(earlier_replacements, fit, group, **findings)


NEW = 0, quantiles(40, 3, 20)
TRUE_LAW = explanation(3, 20)


def late(entry, count=20):
    return entry, quantiles(count, 3, 20, entry)


@cache
def flat_in_old_age():
    return replaced(NEW, (30, quantiles(40, 1, 18, 30)))


def test_old_units_whose_parts_fail_as_younger_ones_would():
    fit = flat_in_old_age()
    caution = only(missing(fit), CAUSE)
    assert figures(caution, "watched from new have a shape of # and a mean life of # years") == near(3, 17.9)
    assert (caution.advice, caution.symptoms) == (None, ("calendar-trend", "vintage"))
    assert missing(with_background(fit, work_stated=True)) == missing(fit, factor="a maker") == []


def test_missing_replacements_can_only_shorten_the_interval():
    fit, because = flat_in_old_age(), "the log leaves out the parts replaced before it began"
    advice = only(missing(fit, planned(fit, 14, policy="replace")), CAUSE).advice
    assert not advice.overrules
    assert_headline(advice, f"Replace at # years of age or sooner: {because}", 14)
    assert_keeps_today(only(missing(fit, planned(fit, None, policy="replace")), CAUSE).advice, None, because)
    assert only(missing(fit, planned(fit, None, policy="replace", failure=1)), CAUSE).advice is None


def test_late_parts_that_are_not_clearly_flatter_are_believed():
    assert missing(replaced(NEW, late(5))) == []
    assert missing(replaced(NEW, (2, quantiles(40, 2.6, 35, 2)))) == []  # another life, but much the same shape
    assert missing(replaced((0, quantiles(8, 3, 20)), (2, quantiles(8, 1.8, 20, 2)))) == []


# Even where all replacements are logged, 1 − 2^(−1/3) = 21% would have failed, and the margin is 10%.
@pytest.mark.parametrize(("entry", "shares"), [(20, [[63]]), (14.5, [[32]]), (14, [])])
def test_parts_that_could_hardly_have_lasted_until_the_records_began(entry, shares):
    cautions = missing(replaced(late(entry)), age_alone=TRUE_LAW)
    assert [
        figures(caution, "By the fit itself, #% of them would have been replaced") for caution in cautions
    ] == shares


def test_each_late_part_counts_once_whether_it_failed_or_not():
    fit = replaced(late(20, 10), sound=[60] * 10)
    assert figures(only(missing(fit, age_alone=TRUE_LAW), CAUSE), "itself, #%") == [round((63.2 + 100) / 2)]


def test_a_repaired_failure_would_not_have_ended_the_part():
    fit = replaced(late(20, 15), repaired=[late(20, 5)])
    assert figures(only(missing(fit, age_alone=TRUE_LAW), CAUSE), "itself, #%") == [round(100 * (1 - np.exp(-0.75)))]


def test_missing_replacements_need_five_in_the_log_and_a_fifth_of_the_units():
    def fires(*lives, **more):
        return bool(missing(replaced(*lives, **more), age_alone=TRUE_LAW))

    assert fires(late(25, 5), repaired=[late(25, 4)])
    assert not fires(late(25, 4), repaired=[late(25, 4)])
    assert not fires(late(25, 7))  # too few failures for any test
    assert fires((0, quantiles(23, 3, 20)), late(20, 6))
    assert not fires((0, quantiles(25, 3, 20)), late(20, 6))
    assert not fires(NEW)
    assert missing(worn_lives()) == []


@pytest.mark.parametrize(("from_new", "shape", "fires"), [(30, 1, False), (29, 1, True), (30, 1.5, True)])
def test_enough_parts_of_known_age_show_that_no_wear_out_is_hidden(from_new, shape, fires):
    fit = replaced((0, quantiles(from_new, shape, 10)), (30, quantiles(20, shape, 10, 30)))
    assert bool(missing(fit)) == fires
