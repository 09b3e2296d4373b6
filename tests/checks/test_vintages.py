"""Each finding of the dates, with a case that fires and a near one that does not."""

from dataclasses import replace

import numpy as np
import pytest
import utility
from built_results import hindcast, vintages, worse_vintage
from cases_for_checks import band, causes, found_by, only, planned, results, text, worn_lives
from fleets import DATED, PARTS

import bayestx
from bayestx.checks.records import vintages as checks


def said(check, plan=False, failures=20, **changes):
    fit = worn_lives()
    group = planned(fit) if plan else results(fit)
    return found_by(check, fit, replace(group, counts=replace(group.counts, failures=failures), **changes))


def test_a_vintage_that_stands_out_is_named():
    caution = only(said(checks.vintages, plan=True, vintages=vintages(worse=worse_vintage())), "vintage")
    assert caution.reason == "those installed from 2014 to 2019 fail 6 times as often at the same age"
    assert "(probably 3 to 12). They have had 4 failures, and 21 are in service." in text(caution)
    assert "Their own best interval is 7.3 years." in text(caution)


def test_a_doubtful_one_only_seems_to_and_a_small_difference_is_a_remark():
    doubtful = worse_vintage(ratio=band(0.9, 6, 12), first_year=2019)
    caution = only(said(checks.vintages, vintages=vintages(worse=doubtful)), "vintage")
    assert "installed in 2019 seem to fail 6 times" in caution.reason and "interval is 7" not in text(caution)
    only(said(checks.vintages, vintages=vintages(worse=worse_vintage(ratio=band(1.5, 1.9, 2.4)))), "")


@pytest.mark.parametrize(
    ("factor", "failures", "words"), [(0.9, 10, "about as well"), (4, 10, "fit better"), (0.7, 10, ""), (4, 9, "")]
)
def test_newer_parts_that_may_be_worse(factor, failures, words):
    cautions = said(checks.vintages, failures=failures, vintages=vintages(newer_worse=factor))
    assert causes(cautions) == ["vintage"] * bool(words) and all(words in text(caution) for caution in cautions)


def test_few_effective_draws_are_said():
    only(said(checks.vintages, vintages=vintages(effective_draws=49)), "sampling")
    assert said(checks.vintages, vintages=vintages(effective_draws=51)) == said(checks.vintages) == []


def test_a_recent_rise():
    assert said(checks.recent_rise, vintages=vintages(chance_of_rise=0.2)) == []
    for lower, words in ((0.9, "may have risen"), (1.1, "has risen")):
        found = vintages(chance_of_rise=0.25, rate_today=band(lower, 1.5, 3))
        caution = only(said(checks.recent_rise, vintages=found), "recent-rise")
        assert caution.reason == f"the failure rate {words} lately" and f"{lower} to 3 times" in text(caution)


def test_only_a_clear_miss_counts():
    assert said(checks.hindcasts, hindcasts=[hindcast(held=False)]) == []
    caution = only(said(checks.hindcasts, hindcasts=[hindcast(actual=19, clear_miss=True), hindcast()]), "hindcast")
    assert "on 2018-12-31, this method would have forecast 1 to 8 failures by 2021-12-31, and there were 19" in text(
        caution
    )


def forecast_causes(fleet, **options):
    register, log = utility.records(fleet, 3)
    fit = bayestx.fit(log, register=register, engine="exact", draws=400, **{"records": utility.RECORDS} | options)
    return bayestx.forecast(fit, 5).to_dict()["trust"]["causes"]


def test_a_forecast_beyond_the_ages_seen_is_doubted_if_the_laws_disagree():
    assert "other-law" in forecast_causes(DATED["one age"].utility)
    assert "other-law" not in forecast_causes(PARTS)
    life = 40 * np.random.default_rng(0).weibull(2, 5000)
    fit = bayestx.fit(np.minimum(life, 30), event=life < 30, engine="exact", draws=400)
    assert bayestx.forecast(fit, 2).verdict == "enough data"


def test_a_short_log_with_no_earlier_replacement_is_doubted_sooner():
    short = DATED["three years"]
    assert "maintenance-history" in forecast_causes(short.utility, **short.options)
    logged = replace(short.utility, early_replacements=True, defects_logged=((2005, 1), (2025, 1)))
    assert "maintenance-history" not in forecast_causes(logged, **short.options)
