"""What the plan took its job and its failures to be, and whether a single interval can be best at all."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.advice import (
    decision_of,
    keep_today,
)
from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.results.decisions import NEVER_SETTLES, PARTIAL
from bayestx.results.groups import FittedGroup
from bayestx.words import listed, percent


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    if not (decision := decision_of(group)):
        return
    renewal = "If the planned job makes the part as good as new, say so: full_renewal = true (--full-renewal)."
    if decision.job == NEVER_SETTLES:
        text = (
            "Under this model each preventive action leaves some age behind for good, so no single interval is best: "
            f"only a life-cycle plan, with overhauls, has an optimum. Use [life_cycle] in a study. {renewal} The model "
            "kijima2 prices this work at one interval."
        )
        advice = keep_today(evidence.fit, group, "this work does not make a part new, so it needs a life-cycle plan")
        yield leans("life-cycle-needed", "no single interval is best", text, advice)
    elif decision.job == PARTIAL and (effect := decision.job_effect):
        yield Caution(
            "The planned job is priced as the preventive work in the history, "
            f"which removes {percent(effect.median)} of "
            f"a part's age ({percent(effect.lower)} to {percent(effect.upper)}), once that has settled. {renewal}"
        )
    if share := decision.replaced_share:
        yield Caution(
            f"After a failure {percent(share.mean)} of the parts are replaced or scrapped ({percent(share.lower)} to "
            f"{percent(share.upper)}) and the rest are repaired. The plan and its saving use that share."
        )
    if shared := decision.shared:
        yield Caution(
            f"One planned job serves {listed(shared.groups)}. Its interval, "
            "cost and saving are for all of them together."
        )
