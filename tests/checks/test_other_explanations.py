"""Something other than age explains the failures: a column, the calendar, a few units, or storms."""

import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases_for_checks import (
    Units,
    as_kijima,
    assert_headline,
    assert_keeps_today,
    built_in,
    causes,
    decision,
    explanation,
    figures,
    fleet,
    forecast,
    found_by,
    histories,
    lifetimes,
    near,
    offers,
    only,
    planned,
    quantiles,
    results,
    steady,
    suggested,
    text,
    wearing,
    with_background,
    with_draws,
    with_settings,
    with_unit_effects,
    worn_histories,
    worn_lives,
)
from scipy import optimize, stats

from bayestx.checks.evidence import Calendar, Evidence
from bayestx.checks.records import calendar_trend, covariates, factor
from bayestx.checks.records.dependence import clusters, unit_differences
from bayestx.records.kinds.background import Trait, in_thirds

LEVEL, RISING = explanation(1.0), explanation(2.0, 10)
NO_LONGER = "Once that is allowed for, the records no longer show wear-out."


def made_by(maker, count, hazard, end=10, start=0):
    return Units(count, hazard, end, start, columns={"maker": maker})


@cache
def three_makers():
    return histories(
        made_by("Alder", 20, steady(0.1)), made_by("Birch", 10, steady(0.4)), made_by("Cedar", 40, steady(0.01))
    )


def test_the_worst_level_is_compared_with_the_best():
    caution = only(found_by(factor, three_makers(), planned(three_makers(), None)), "factor")
    ratio = (40.5 / 10) / (4.5 / 40)  # each with half a failure more
    assert figures(
        caution, '"maker" explains the failures: at the same age, "Birch" fails # times as often as "Cedar"'
    ) == [round(ratio)]
    assert (caution.reason, caution.advice) == ('units differ by "maker"', None)
    assert NO_LONGER not in text(caution)
    assert found_by(factor, worn_histories()) == []


@pytest.mark.parametrize(("rate", "p", "fires"), [(1.6, 0.002, True), (1.4, 0.002, False), (1.6, 0.004, False)])
def test_a_factor_must_be_large_and_clear(rate, p, fires):
    fit = histories(made_by("Alder", 10, steady(1)), made_by("Birch", 10, steady(rate)))
    assert bool(found_by(factor, fit, planned(fit, None), factor=replace(Evidence(fit).factor, p=p))) == fires


def test_an_old_maker_that_fails_more_looks_like_wear_out():
    fit = histories(made_by("New", 40, steady(0.1), 20), made_by("Old", 20, steady(0.4), 35, 15))
    doubtful = replace(Evidence(fit).factor, p=0.02)
    caution = only(found_by(factor, fit, planned(fit, 5, today=8), factor=doubtful), "factor")
    assert figures(caution, '"Old" fails # times as often as "New"') == near(4)
    assert NO_LONGER in text(caution)
    assert_keeps_today(caution.advice, 8, 'what looks like wear-out is a difference in "maker"')
    assert found_by(factor, fit, planned(fit, None), factor=doubtful) == []
    assert found_by(factor, fit, planned(fit, 5), factor=doubtful, age_alone=LEVEL) == []


def test_makers_that_need_different_plans():
    fit = histories(made_by("Short", 20, wearing(2, 10), 20), made_by("Long", 60, wearing(2, 40), 20))
    caution = only(found_by(factor, fit, planned(fit, 6)), "factor")
    one_plan = (1 / 6 + 4 * 6 / 10**2) + 3 * (1 / 6 + 4 * 6 / 40**2)
    assert figures(caution, "One plan for all costs #% more") == near(100 * (one_plan / (4 / 10 + 3 * 4 / 40) - 1))
    assert not caution.advice.overrules
    assert_headline(caution.advice, 'Overhaul every # years if one plan must serve all, but plan each "maker" apart', 6)
    for group in results(fit), planned(fit, 6, classes=["each has its own"]):
        assert only(found_by(factor, fit, group), "factor").advice is None


def test_makers_that_one_plan_serves_well_enough():
    fit = histories(made_by("Short", 20, wearing(2, 10), 20), made_by("Long", 20, wearing(2, 15), 20))
    assert only(found_by(factor, fit, planned(fit, 6)), "factor").advice is None


def test_a_covariate_is_offered_only_to_a_model_that_can_take_it():
    def offered(fit):
        return offers(only(found_by(factor, fit, planned(fit, None)), "factor"), "covariates")

    lives = lifetimes([*quantiles(20, 2, 10), *quantiles(20, 2, 30)], [5], maker=["Alder"] * 20 + ["Birch"] * 21)
    assert offered(lives)
    assert offered(three_makers())
    assert not offered(with_settings(three_makers(), pool=True))
    assert not offered(with_settings(three_makers(), model="weibull2"))
    assert not offered(as_kijima(three_makers()))


def by_calendar(failures, expected=20, *, choice=None, p=0.001, fit=LEVEL, first=2005, age_alone=LEVEL):
    """With these failures in ten periods of two years. `fit` is what remains once the calendar is allowed for."""
    calendar = Calendar(first + 2.0 * np.arange(11), np.array(failures, float), np.zeros(10) + expected, fit, p)
    group = results(worn_histories(), decision=choice or decision(None))
    return found_by(calendar_trend, worn_histories(), group, calendar=calendar, age_alone=age_alone)


def trend(*arguments, **options):
    return only(by_calendar(*arguments, **options), "calendar-trend")


RISE = [5] * 5 + [35] * 5
COMPARISON = "parts failed # times as often in # to # as in # to #"


def test_the_worst_four_years_are_compared_with_the_best():
    assert figures(trend(RISE), COMPARISON) == [6.7, 2015, 2018, 2005, 2008]  # 70.5 against 10.5
    assert figures(trend(RISE, first=2005.5), COMPARISON) == [6.7, 2016, 2019, 2006, 2009]
    ratio = (18.5 / 6.5) / (2.5 / 2.5)
    assert figures(trend([9] * 5 + [1] * 5, [3] * 5 + [1] * 5), COMPARISON) == [round(ratio, 1), 2005, 2008, 2015, 2018]


def test_a_trend_must_be_large_and_clear():
    assert trend([16] * 5 + [25] * 5).advice is None
    assert by_calendar([17] * 5 + [25] * 5) == []
    assert by_calendar(RISE, p=0.004) == []
    assert found_by(calendar_trend, worn_histories()) == []


def test_a_slight_trend_counts_if_the_wear_out_was_due_to_it():
    slight, choice = [18] * 5 + [22] * 5, decision(5, today=8)
    caution = trend(slight, choice=choice, p=0.02, age_alone=RISING)
    assert NO_LONGER in text(caution)
    assert_keeps_today(caution.advice, 8, "what looks like wear-out follows the calendar, not age")
    assert by_calendar(slight, choice=choice, p=0.04, age_alone=RISING) == []
    assert by_calendar(slight, choice=choice, p=0.02, age_alone=LEVEL) == []
    assert by_calendar(slight, choice=choice, p=0.02, age_alone=RISING, fit=RISING) == []


def test_advice_that_is_dear_at_todays_rate_is_overruled():
    # Five years is best at today's rate. Eight cost (8/5 + 5/8) / 2 = 1.11 times as much, and 7.5 cost 1.08 times.
    caution = trend(RISE, choice=decision(8), fit=RISING)
    assert_keeps_today(caution.advice, None, "the failure rate in these records is not today's")
    assert NO_LONGER not in text(caution)
    assert trend(RISE, choice=decision(7.5), fit=RISING).advice is None
    assert trend(RISE, choice=decision(None), fit=explanation(2.0, 10, error=1)).advice is None


@pytest.mark.parametrize(
    ("failures", "expected", "begin", "end"),
    [
        (RISE, 20, dt.date(2015, 1, 1), None),
        ([10] * 5 + [30] * 5, 20, dt.date(2013, 1, 1), None),  # which pulls the rate down by 11%
        ([2] + [22] * 9, 20, dt.date(2007, 1, 1), None),
        ([5] * 7 + [10, 60, 90], 20, dt.date(2021, 1, 1), None),
        ([20] * 10, [35] * 5 + [5] * 5, dt.date(2015, 1, 1), None),
        ([30] * 5 + [10] * 5, 20, None, dt.date(2014, 12, 31)),
        ([26] * 7 + [6] * 3, 20, None, dt.date(2018, 12, 31)),
        ([20] * 10, [5] * 5 + [35] * 5, None, dt.date(2014, 12, 31)),
        ([6] * 8 + [0] * 2, 4.8, None, dt.date(2020, 12, 31)),  # too few are expected to say that the log stops
    ],
)
def test_the_remedy_keeps_to_the_years_that_are_complete(failures, expected, begin, end):
    caution = trend(failures, expected)
    assert (suggested(caution, "records_begin"), suggested(caution, "records_end")) == (begin, end)
    assert "all but stops" not in text(caution)


def test_a_log_that_stops_early():
    assert figures(trend([26] * 7 + [6, 4, 4]), "The log all but stops after about #") == [2021]


def test_logging_that_began_in_earnest_is_dated_from_the_records():
    fit = fleet(*(built_in(year, 8, lambda year: np.where(year < 2015, 0.04, 0.3)) for year in (1960, 1980, 2003)))
    assert suggested(only(found_by(calendar_trend, fit), "calendar-trend"), "records_begin") == dt.date(2015, 1, 1)


def failing(name, times, years=10):
    return Units(1, steady(times / years), years, name=name)


@cache
def with_lemons():
    return histories(failing("Zed", 12), Units(40, steady(0.05), 10), failing("Abe", 7), failing("Max", 9))


def test_the_units_that_hold_the_repeats_are_named_worst_first():
    fit = with_lemons()
    caution = only(found_by(unit_differences, fit, planned(fit, None)), "unit-differences")
    assert "above all Zed (12), Max (9) and Abe (7)." in text(caution)
    counts = np.array([12, 9, 7] + [1] * 20 + [0] * 20)
    size = optimize.minimize_scalar(
        lambda size: -stats.nbinom.logpmf(counts, size, size / (size + counts.mean())).sum(), bounds=(0.01, 10)
    ).x
    assert figures(caution, "by a factor of up to #") == [round(np.sqrt(1 + counts.mean() / size), 1)]
    assert (caution.advice, caution.alert) == (None, "")
    ranked = only(found_by(unit_differences, fit, results(fit, forecast=forecast())), "unit-differences")
    assert ranked.alert == "The ranking of units by risk leaves out their own records."


def test_a_unit_is_judged_against_what_its_years_would_bring():
    fit = histories(failing("Old", 14, 100), Units(40, steady(0.05), 10), failing("Bad", 12))
    caution = only(found_by(unit_differences, fit, planned(fit, 5)), "unit-differences")
    assert "above all Bad (12) and Old (14)." in text(caution)
    assert_keeps_today(caution.advice, None, "the defects follow a few units, such as Bad, and not age")


def test_units_are_taken_as_alike_unless_they_differ_much_and_clearly():
    little = histories(Units(5, steady(4), 10), Units(5, steady(8), 10))  # the variance is 1/9
    unclear = histories(failing("Zed", 4), Units(40, steady(0.03), 10))
    too_few = histories(failing("Zed", 7), Units(40, steady(0), 10))
    for fit in little, unclear, too_few, worn_histories(), worn_lives(), with_unit_effects(with_lemons()):
        assert found_by(unit_differences, fit) == []


@pytest.mark.parametrize(("times", "fires"), [(3, False), (4, True)])
def test_differences_between_units_need_three_repeats(times, fires):
    fit = histories(failing("Zed", times), Units(400, steady(0.002), 10))
    assert bool(found_by(unit_differences, fit)) == fires


def test_makers_that_differ_are_not_taken_for_units_that_do():
    assert found_by(unit_differences, three_makers()) == []
    assert causes(found_by(unit_differences, three_makers(), factor=None)) == ["unit-differences"]


@cache
def _bursts():
    return Evidence(fleet(built_in(2000, 10, steady(0.1)))).bursts


def in_bursts(group=None, **changes):
    storms = {"dispersion": 4.0, "p": 0.001, "worst": [(2012, 4, 18), (2019, 11, 3), (2007, 1, 2)]}
    return found_by(clusters, worn_histories(), group, bursts=replace(_bursts(), **storms | changes))


def test_bursts_are_named_with_how_much_too_narrow_the_bands_are():
    caution = only(in_bursts(), "clusters")
    assert "in bursts (18 in 2012-04 and 3 in 2019-11), as in storms" in text(caution)
    assert figures(caution, "by a factor of about #") == [2]
    assert "widened" not in text(caution)
    assert "have been widened" in text(only(in_bursts(results(worn_histories(), forecast=forecast())), "clusters"))
    assert "(several at a time)" in text(only(in_bursts(worst=[(2007, 1, 2)]), "clusters"))


def test_bursts_must_be_large_and_clear():
    assert in_bursts(dispersion=1.2) == in_bursts(p=0.004) == found_by(clusters, worn_histories()) == []


FAILED, SERVING = quantiles(20, 3, 20), np.arange(1.0, 21)
MIXED = np.tile([3.0, 9, 5, 7], 10)
WAVE, OTHER_WAVE = np.sin(np.linspace(0, 2 * np.pi, 40, endpoint=False) + np.array([[0], [np.pi / 2]]))


@cache
def _lives(entry=0.0, serving=tuple(SERVING)):
    return lifetimes(FAILED, serving, entry=entry)


def regression(trait, fit=None, coefficient=OTHER_WAVE):
    """With one covariate. The draws of the log shape are a wave, and unrelated to the other wave."""
    trait = trait if isinstance(trait, Trait) else replace(in_thirds(trait), numbers=trait)
    fit = with_background(fit or _lives(), traits={"load": trait})
    fit = with_draws(fit, shape=3 * np.exp(0.1 * WAVE), scale=20, coefficient_0=5 + coefficient)
    return with_settings(fit, covariates=("load",))


def doubts(fit):
    """All but the remark that every regression gets."""
    return found_by(covariates, fit)[1:]


def test_a_regression_says_whose_life_it_gives():
    fit, typical = regression(MIXED), "The shape, the lives and the curves are those of a typical unit"
    assert text(only(found_by(covariates, fit), "")) == f"{typical}."
    assert text(only(found_by(covariates, fit, planned(fit)), "")) == f"{typical}, and so is the plan."
    assert text(only(found_by(covariates, fit, planned(fit, classes=["each has its own"])), "")) == f"{typical}."
    dated = with_draws(fleet(built_in(2000, 10, steady(0.1))), shape=1, scale=10, coefficient_0=0)
    dated = with_settings(dated, covariates=("calendar year",))
    assert text(only(found_by(covariates, dated), "")) == f"{typical}, at the rate of the last years of the records."
    assert found_by(covariates, worn_lives()) == []


def test_empty_cells_of_a_covariate_are_counted():
    caution = only(doubts(regression(np.append(MIXED[:-3], [np.nan] * 3))), "")
    assert text(caution) == '"load" is empty in 3 rows, taken as typical.'


# With one value far out, nineteen in twenty lie within 4 of the median, which is 7 or 5.
@pytest.mark.parametrize(("value", "odd"), [(999, True), (48, True), (46, False), (-99, True)])
def test_one_value_far_from_the_others(value, odd):
    cautions = doubts(regression(np.append(value, MIXED[1:] if value > 0 else MIXED[:-1])))
    assert causes(cautions) == ["odd-value"] * odd
    assert [figures(caution, '"load" has the value #, far from') for caution in cautions] == [[value]] * odd


def test_a_rare_level_or_a_rare_flag_is_no_odd_value():
    assert doubts(regression(np.append(1.0, np.zeros(39)))) == []
    assert doubts(regression(Trait(("a", "b"), np.append(1, np.zeros(39, dtype=int))))) == []


@pytest.mark.parametrize(("scatter", "fires"), [(0, True), (2.2, True), (2.7, False)])
def test_a_covariate_that_goes_with_the_age_of_the_units_in_service(scatter, fires):
    year = 2025 - SERVING + scatter * np.tile([1, -1, -1, 1], 5)
    assert (np.corrcoef(year, SERVING)[0, 1] ** 2 > 0.85) == fires
    assert causes(doubts(regression(np.append(2010 + MIXED[:20], year)))) == ["stands-for-age"] * fires


def test_that_takes_ten_different_ages():
    for ages, fires in (SERVING[:9], False), (SERVING[:10], True):
        assert bool(doubts(regression(np.append(MIXED[:20], ages), _lives(serving=tuple(ages))))) == fires


def test_in_a_history_the_age_is_that_at_the_end_of_the_records():
    fit = histories(*(Units(1, steady(0.3), end) for end in range(10, 22)))
    age_now = np.array([10.0 + int(unit[1:].split("-")[0]) for unit in fit.history.unit])
    assert causes(doubts(regression(age_now, fit))) == ["stands-for-age"]


def test_levels_that_were_watched_from_new_are_compared_at_the_same_ages():
    ages, design = (*range(1, 11), *range(41, 51)), Trait(("new", "old"), np.tile(np.repeat([0, 1], 10), 2))
    assert doubts(regression(design, _lives(0.0, ages))) == []
    assert causes(doubts(regression(design, _lives(0.5, ages)))) == ["stands-for-age"]


@pytest.mark.parametrize(("explained", "fires"), [(0.87, True), (0.83, False)])
def test_a_coefficient_that_trades_with_the_shape(explained, fires):
    fit = regression(MIXED, coefficient=np.sqrt(explained) * WAVE + np.sqrt(1 - explained) * OTHER_WAVE)
    assert [caution.reason for caution in doubts(fit)] == ['"load" may only stand in for age'] * fires
