"""The sentence for each reason."""

from __future__ import annotations

from bayestx.questions import Note, Spelling, in_study, worded
from bayestx.report.wording.headlines import headline_text
from bayestx.report.wording.units import reason_text
from bayestx.results.headlines import Headline
from bayestx.results.reasons import Reason
from bayestx.results.transformers import Why

_ENDLESS_REPAIR = "No saving is quoted against repairing for ever, which has no long-run cost to compare."

SENTENCES = {
    Reason.NO_INTERVAL_PAYS: "No interval is expected to cost less.",
    Reason.NOTHING_TO_COMPARE: "Running to failure is both the recommendation and the comparison.",
    Reason.ENDLESS_REPAIR: _ENDLESS_REPAIR,
    Reason.ENDLESS_REPAIR_AND_NO_CURRENT_INTERVAL: f"{_ENDLESS_REPAIR} Give today's interval.",
    Reason.EXTREME_LAWS: (
        "No saving is quoted, since its average would rest on a few extreme laws that the records allow."
    ),
    Reason.NOT_A_RENEWAL: "No saving is quoted, since today's interval cannot be that of a renewal.",
    Reason.OVERRULED: "No saving is quoted, since a check has overruled the fit.",
    Reason.LIMITS_NOT_KEPT: "No plan keeps the limits; this is the nearest.",
    Reason.SEARCH_AT_BOUNDS: "The search ended at its own bounds while the cost was still falling.",
    Reason.UNEQUAL_NOT_ASKED: "They were not asked for.",
    Reason.ROUNDED_COUNTS: "Rounded counts make the cost a staircase, which SLSQP cannot descend.",
    Reason.NO_PROGRAMME: "These records support no programme.",
    Reason.NO_OUTAGES: "With no outages the duration is unknown.",
}


def say(item: Reason | Headline | Why | Note, spelling: Spelling = in_study) -> str:
    """A reason, a headline or a note in words. This is what `to_json` takes."""
    if isinstance(item, Headline):
        return headline_text(item)
    if isinstance(item, Why):
        return reason_text(item)
    return SENTENCES[item] if isinstance(item, Reason) else worded(item, spelling)
