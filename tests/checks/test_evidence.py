"""The tests of the records that several checks share."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases_for_checks import (
    Units,
    as_given,
    built_in,
    events,
    fleet,
    handbook,
    histories,
    lifetimes,
    quantiles,
    steady,
    with_background,
    with_draws,
    with_settings,
    with_unit_effects,
    worn_histories,
    worn_lives,
)
from pytest import approx
from scipy import stats

from bayestx.checks.evidence import Evidence
from bayestx.records.kinds.background import Trait
from bayestx.records.kinds.lifetimes import Lifetimes

ROWS = [
    ("A", 2, "failure"),
    ("A", 5, "failure"),
    ("A", 6, "overhaul"),
    ("A", 6, "end"),
    ("B", 1, "start"),
    ("B", 4, "end"),
]


def stretches(evidence):
    service = evidence.service
    return np.column_stack([service.entry, service.exit, service.failed]).tolist()


def test_the_service_is_what_the_model_was_fitted_to():
    repaired, first_only = Evidence(events(ROWS)), Evidence(events(ROWS, "weibull2"))
    assert repaired.unit.tolist() == [0, 0, 0, 0, 1]
    assert stretches(repaired) == [[0, 2, 1], [2, 5, 1], [5, 6, 0], [1, 4, 0]]
    assert stretches(first_only) == [[0, 2, 1], [1, 4, 0]]
    assert first_only.service.row.tolist() == [0, 4]
    assert Evidence(worn_lives()).unit.tolist() == list(range(42))


def test_a_large_fleet_is_tested_on_a_sample():
    large = replace(worn_lives(), group=replace(worn_lives().group, records=Lifetimes.of(quantiles(60_000, 3, 20))))
    assert len(Evidence(large).service.row) == approx(20_000, rel=0.02)


def test_a_covariate_that_the_fit_used_is_allowed_for_and_not_tested_again():
    load = np.tile([1.0, 2.0], 21)
    fit = with_background(worn_lives(), traits={"load": Trait(("low", "high"), (load > 1).astype(int), load)})
    fit = with_settings(with_draws(fit, shape=3, scale=20, coefficient_0=-0.2), covariates=("load",))
    risk = Evidence(fit).service.risk
    assert risk[1] / risk[0] == approx(np.exp(3 * 0.2 * 2), rel=0.01)  # they lie two standard deviations apart
    assert Evidence(fit).factor is None


def test_the_tests_need_eight_failures():
    assert [Evidence(lifetimes(quantiles(count, 3, 20), [30])).testable for count in (7, 8)] == [False, True]
    assert not Evidence(handbook()._fit).testable


def test_age_alone_is_the_weibull_of_most_likelihood():
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(quantiles(40, 3, 20), right=[2, 40]), floc=0)
    law = Evidence(as_given(worn_lives())).age_alone.weibull(0)
    assert (law.shape.item(), law.scale.item()) == approx((shape, scale), rel=1e-3)


def models(fit, **options):
    return [law.model for law in Evidence(fit).rival_laws(**options)]


def test_rival_laws_need_ten_failures_and_units_that_are_alike():
    assert models(lifetimes(quantiles(9, 3, 20))) == []
    assert models(lifetimes(quantiles(10, 3, 20))) == ["weibull2", "lognormal", "bathtub"]
    assert models(with_unit_effects(worn_histories())) == []


def test_a_mixture_is_a_rival_only_where_a_failure_ends_the_life():
    kinds = Units(3, steady(0.2), 20), Units(7, steady(0.02), 50), Units(150, steady(0), 50)
    repaired = histories(*kinds)
    assert "two-weibull" not in models(repaired)
    assert "two-weibull" in models(with_settings(repaired, model="weibull2"))
    assert models(worn_lives(), thorough=True)[-1] == "two-weibull"


def made_by(maker, count, rate, **columns):
    return Units(count, steady(rate), 10, columns={"maker": maker} | columns)


def g_statistic(failures, shares):
    """The likelihood ratio of counts against their shares of the service, which all have at the same ages."""
    expected = np.sum(failures) * np.divide(shares, np.sum(shares))
    return stats.power_divergence(failures, expected, lambda_=0).statistic


def test_the_column_that_explains_most_is_the_factor():
    kinds = [
        made_by(maker, 10, rate * more, paint=paint)
        for maker, rate in (("Alder", 0.1), ("Birch", 0.3))
        for paint, more in (("grey", 1), ("green", 2))
    ]
    evidence = Evidence(histories(*kinds))
    factor = evidence.factor
    assert (factor.header, factor.levels) == ("maker", ["Alder", "Birch"])
    assert evidence.strata.tolist() == [int(unit >= "T2") for unit in evidence.fit.history.unit]
    # Two columns were tried. The failures of a unit are 1 or 2, and 3 or 6, which is less scatter than chance gives.
    assert stats.chi2.isf(factor.p / 2, 1) == approx(g_statistic([30, 90], [1, 1]), rel=1e-4)


@pytest.mark.parametrize(("failures", "found"), [(36, False), (37, True)])
def test_a_factor_must_be_suggestive(failures, found):
    assert (stats.chi2.sf(g_statistic([20, failures], [1, 1]), 1) < 0.03) == found
    evidence = Evidence(histories(made_by("Alder", 20, 0.1), made_by("Birch", 20, failures / 200)))
    assert (evidence.factor is not None, evidence.strata.any()) == (found, found)


def test_a_few_bad_units_make_no_bad_maker():
    def factor(bad):
        kinds = made_by("Alder", 20, 0.1), made_by("Birch", 20 - bad, 0.1), made_by("Birch", bad, 0.1 + 6 / bad)
        return Evidence(histories(*kinds)).factor

    scatter = 20 * 3**2 / 100  # half of Birch's units have 1 failure and half have 7, where 4 are expected
    assert stats.chi2.isf(factor(10).p, 1) == approx(g_statistic([20, 80], [1, 1]) / scatter, rel=1e-4)
    assert factor(2) is None


def test_empty_cells_are_a_level_and_rare_levels_are_merged():
    kinds = [made_by(*kind) for kind in [("Alder", 20, 0.1), ("", 20, 0.1), ("Cedar", 20, 0.4)]]
    assert Evidence(histories(*kinds)).factor.levels == ["no value", "Alder", "Cedar"]
    rare = [Units(1, steady(0), 2, columns={"maker": maker}) for maker in ("Birch", "Elm")]
    evidence = Evidence(histories(*kinds, *rare))
    assert evidence.factor.levels == ["no value", "Alder", "Cedar", "the others"]
    assert evidence.strata[[0, -3, -2, -1]].tolist() == [1, 2, 3, 3]
    failures, service = [20, 20, 80, 0], [200, 200, 200, 4]
    assert stats.chi2.isf(evidence.factor.p, 3) == approx(g_statistic(failures, service), rel=0.01)


def test_a_column_that_was_filled_in_after_the_failure_is_no_factor():
    def factor(stored):
        return Evidence(
            lifetimes(quantiles(20, 2, 10), [25] * 20, yard=["east"] * stored + ["west"] * (40 - stored))
        ).factor

    assert factor(20) is None
    assert factor(19).header == factor(21).header == "yard"


def test_a_factor_is_found_among_lives_that_all_ended_in_failure():
    lives = lifetimes([*quantiles(20, 2, 10), *quantiles(20, 2, 30)], maker=["Alder"] * 20 + ["Birch"] * 20)
    assert Evidence(lives).factor is not None


def test_one_level_or_too_few_failures_give_no_factor():
    assert Evidence(histories(made_by("Alder", 20, 0), made_by("Birch", 7, 0.1))).factor is None
    one_level = {"maker": Trait(("Alder",), np.zeros(42, dtype=int))}
    assert Evidence(with_background(worn_lives(), traits=one_level)).factor is None


def cohorts(rate, count=5, **more):
    return [built_in(year, count, rate, **more) for year in (1960, 1975, 1990, 2003)]


def rising(year):
    return 0.3 * np.exp(0.08 * (year - 2024))


@cache
def better_logged():
    return fleet(*cohorts(rising, 10))


def likelihood_ratio(fuller, plainer):
    return 2 * (fuller.loglik - plainer.loglik)


def test_a_steady_trend_is_found_with_the_rate_of_the_latest_years():
    evidence = Evidence(better_logged())
    calendar = evidence.calendar
    assert calendar.years == approx(np.arange(2005, 2026, 2), abs=0.01)
    assert calendar.failures == approx(40 * 2 * rising(np.arange(2006, 2025, 2)), abs=2.5)
    assert calendar.expected == approx(np.full(10, calendar.failures.mean()), rel=0.03)
    assert (calendar.fit.shape, calendar.fit.slope) == approx((1, 0.08 * 18), rel=0.04)
    assert calendar.fit.weibull(0).mean().item() == approx(1 / 0.3, rel=0.08)
    ratio = likelihood_ratio(calendar.fit, evidence.age_alone)
    assert stats.chi2.isf(calendar.p, 1) == approx(ratio / evidence.bursts.dispersion)


def test_the_periods_are_the_same_in_any_unit_of_time():
    in_years, in_days = Evidence(better_logged()), Evidence(fleet(*cohorts(rising, 10), time_unit="days"))
    assert in_days.calendar.years == approx(in_years.calendar.years, abs=0.01)
    assert in_days.calendar.expected == approx(in_years.calendar.expected, rel=0.01)


def test_bursts_weaken_the_evidence_for_a_trend():
    evidence = Evidence(better_logged())
    evidence.bursts = replace(evidence.bursts, dispersion=4.0)
    ratio = likelihood_ratio(evidence.calendar.fit, evidence.age_alone)
    assert stats.chi2.isf(evidence.calendar.p, 1) == approx(ratio / 4)


def test_uneven_years_are_found_where_there_is_no_trend():
    evidence = Evidence(fleet(*cohorts(lambda year: np.where(abs(year - 2015) < 2, 0.8, 0.2))))
    evidence.bursts = replace(evidence.bursts, dispersion=2.0)
    calendar = evidence.calendar
    assert calendar.failures == approx([8] * 4 + [32] * 2 + [8] * 4, abs=1)
    assert stats.chi2.isf(calendar.p / 3, 9) == approx(likelihood_ratio(calendar.fit, evidence.age_alone) / 2)
    assert calendar.fit.weibull(0).mean().item() == approx(1 / 0.2, rel=0.08)


def test_the_calendar_is_not_tested_without_dates_or_where_it_is_a_covariate():
    evidence = Evidence(worn_histories())
    assert (evidence.calendar, evidence.bursts, evidence.dated_by_year) == (None, None, False)
    dated = with_draws(better_logged(), shape=1, scale=3, coefficient_0=-0.4)
    assert Evidence(with_settings(dated, covariates=("Calendar Year",))).calendar is None
    few = Evidence(fleet(built_in(2000, 7, steady(0.05)), dated=np.floor))
    assert (few.calendar, few.bursts, few.dated_by_year) == (None, None, False)


def test_a_maker_that_only_stands_for_its_years_is_no_factor():
    def makers(old_rate, new_rate):
        old = [built_in(year, 8, old_rate, columns={"maker": "Old"}) for year in (1980, 2005)]
        return Evidence(fleet(*old, built_in(2019, 30, new_rate, columns={"maker": "New"})))

    calendar = makers(lambda year: 0.6 * np.exp(0.2 * (year - 2024)), lambda year: 0.6 * np.exp(0.2 * (year - 2024)))
    assert (calendar.factor, calendar.calendar.p < 1e-6) == (None, True)
    maker = makers(steady(0.1), steady(0.5))
    assert (maker.factor.header, maker.calendar.p > 0.5) == ("maker", True)
    assert maker.calendar.expected == approx([2 * 16 * 0.1] * 7 + [2 * (16 * 0.1 + 30 * 0.5)] * 3, rel=0.05)
    assert [maker.calendar.fit.weibull(level).mean().item() for level in (0, 1)] == approx([2, 10], rel=0.15)


def test_a_maker_that_differs_in_the_same_years_is_a_factor_beside_a_clearer_trend():
    alder = cohorts(rising, 2, columns={"maker": "Alder"})
    birch = cohorts(lambda year: 1.9 * rising(year), 2, columns={"maker": "Birch"})
    evidence = Evidence(fleet(*alder, *birch))
    assert evidence.factor.p == approx(stats.chi2.sf(g_statistic([24, 48], [1, 1]), 1), rel=0.05)


def test_dates_in_one_month_of_every_year_are_taken_to_be_years():
    def dated_by_year(exact_until):
        def dated(year):
            return year if year < exact_until else np.floor(year) + 0.53

        return Evidence(fleet(built_in(2000, 23, steady(0.1)), dated=dated)).dated_by_year

    assert dated_by_year(2006)
    assert not dated_by_year(2009)


def test_a_unit_counts_once_in_a_month():
    sound = built_in(2000, 21, steady(0.13))
    storm = Evidence(fleet(sound, built_in(2000, 12, steady(0), also_fail_at=[12.3]))).bursts
    assert (storm.matter, storm.worst[0][:2], storm.worst[0][2]) == (True, (2012, 4), approx(12, abs=1))
    orders = built_in(2000, 1, steady(0), also_fail_at=np.linspace(12.26, 12.32, 12))
    assert not Evidence(fleet(sound, orders, merge_within=0)).bursts.matter
    monthly = built_in(2000, 12, steady(0), also_fail_at=[12.3, 12.46])
    assert {worst[:2] for worst in Evidence(fleet(sound, monthly)).bursts.worst[:2]} == {(2012, 4), (2012, 6)}
