"""Advice in one sentence. Every interval in it is rounded in the same way, to what the band supports."""

from __future__ import annotations

import math

from bayestx.decisions.job import POLICIES
from bayestx.report.wording.blocks import Context
from bayestx.results.decisions import PARTIAL
from bayestx.results.headlines import Form, Headline, Pricing
from bayestx.words import sentence_case, supported

# {0} and {1} are the terms, and {first} and {second} the actions at the intervals.
_SENTENCES = {
    Form.WAIT: "do not change today's practice yet: {0}",
    Form.OR_SOONER: "{first} or sooner: {0}",
    Form.CHECK_TODAY: "{first}, but first check today's interval: the log does not show it",
    Form.PLAN_APART: '{first} if one plan must serve all, but plan each "{0}" apart',
    Form.UNLESS: "{first}, unless {0}: then {second}",
    Form.EITHER: "{first} if {0}; {second} if {1}",
    Form.TWO_CLASSES: "{first} for {0}, and {second} for {1}",
    Form.EACH_UNIT: "give each unit its own interval: {first} for the riskiest, and {second} for the best",
}


def action_pattern(policy: str, job: str) -> str:
    """With {interval} and {unit} in it."""
    return "Maintain every {interval} {unit}" if job == PARTIAL else POLICIES[policy].advice


def action_text(pricing: Pricing, interval: float | None, time_unit: str | None) -> str:
    if not interval or math.isinf(interval):
        return "Run to failure"
    pattern = action_pattern(pricing.policy, pricing.job)
    return pattern.format(interval=supported(interval, pricing.band), unit=Context(time_unit).times)


def headline_text(headline: Headline) -> str:
    if headline.form is Form.KEEP_TODAY:  # that interval is a fact, and no estimate to be rounded
        today = Context(headline.time_unit).duration(headline.intervals[0] or 0, digits=6)
        return f"Keep today's interval of {today}: {headline.terms[0]}"
    actions = {}
    for place, interval in zip(("first", "second"), headline.intervals, strict=False):
        assert headline.pricing
        action = action_text(headline.pricing, interval, headline.time_unit)
        actions[place] = action[0].lower() + action[1:]
    return sentence_case(_SENTENCES[headline.form].format(*headline.terms, **actions))
