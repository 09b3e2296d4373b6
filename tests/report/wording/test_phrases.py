"""Phrases that the first page and the tables share."""

from built_results import CONTEXT, following, mean_band

from bayestx.report.wording.phrases import catch_up_text, extra_cost_text
from bayestx.results import decisions


def test_one_overdue_job_at_a_known_cost():
    overdue = decisions.CatchUp(jobs=1, cost=mean_band(7000, lower=7000, upper=7000))
    assert catch_up_text(overdue, CONTEXT) == (
        "1 job is overdue. Catching up costs EUR 7,000, once, which the long-run figures do not count."
    )


def test_an_extra_cost_that_is_only_rounding_error_is_none():
    assert extra_cost_text(following(extra_cost=1e-9)) == "0%"
