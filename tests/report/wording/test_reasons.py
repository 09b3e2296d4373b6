"""Each form of headline, whole."""

import math

import pytest

from bayestx.report.wording.reasons import say
from bayestx.results.bands import Band
from bayestx.results.headlines import Form, Headline, Pricing

WIDE = Pricing("replace", "renewal", Band(median=37.8, lower=31, upper=46))
SENTENCES = {
    Form.KEEP_TODAY: "Keep today's interval of 28.04 years: A",
    Form.WAIT: "Do not change today's practice yet: A",
    Form.OR_SOONER: "Replace at 28 years of age or sooner: A",
    Form.CHECK_TODAY: "Replace at 28 years of age, but first check today's interval: the log does not show it",
    Form.PLAN_APART: 'Replace at 28 years of age if one plan must serve all, but plan each "A" apart',
    Form.UNLESS: "Replace at 28 years of age, unless A: then replace at 38 years of age",
    Form.EITHER: "Replace at 28 years of age if A; replace at 38 years of age if {B}",
    Form.TWO_CLASSES: "Replace at 28 years of age for A, and replace at 38 years of age for {B}",
    Form.EACH_UNIT: (
        "Give each unit its own interval: replace at 28 years of age for the riskiest, and replace at 38 years of age "
        "for the best"
    ),
}


@pytest.mark.parametrize("form", Form)
def test_each_form_rounds_its_intervals_alike(form):
    assert say(Headline(form, ("A", "{B}"), (28.04, 37.8), "years", WIDE)) == SENTENCES[form]


def test_a_narrow_band_keeps_more_digits_in_both():
    narrow = Pricing("minimal-repair", "partial", Band(median=37.8, lower=37.4, upper=38.2))
    assert say(Headline(Form.UNLESS, ("A",), (28.14, 37.8), None, narrow)) == (
        "Maintain every 28.1 time units, unless A: then maintain every 37.8 time units"
    )


@pytest.mark.parametrize("never", [None, math.inf])
def test_no_interval_is_running_to_failure(never):
    assert say(Headline(Form.UNLESS, ("A",), (never, 37.8), "years", WIDE)).startswith("Run to failure, unless A")
