"""What set the interval: the two costs, the reach of the records, or a reliability limit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case
from bayestx.checks.caution import Advice, Caution, leans
from bayestx.decisions.job import POLICIES
from bayestx.results.decisions import Decision
from bayestx.words import chance, number, percent

LIMIT_NOT_MET = "No plan meets the reliability limit; this is the nearest."


def cheap_failures(case: Case) -> Iterator[Caution]:
    """The two costs may have been swapped."""
    decision = case.decision
    if decision and not decision.shared and decision.costs.failure <= decision.costs.planned:
        policy, sense = POLICIES[decision.policy], ""
        if policy.cannot_pay(decision.costs.planned, decision.costs.failure):
            sense = ", so planned replacement cannot pay"
        elif policy.is_basic:
            sense = ", so renewal pays only once repairs are frequent"
        yield Caution(f"A failure costs no more than prevention{sense}. Check that the costs are not swapped.")


def extrapolation(case: Case) -> Iterator[Caution]:
    """The interval lies beyond the records, or has no upper bound."""
    fit, decision = case.fit, case.decision
    if not (decision and decision.interval):
        return
    # Where planned work sets the oldest age, a little beyond it is today's practice, and much has a check of its own.
    if decision.interval > fit.oldest and not case.evidence.upkeep.reach:
        text = f"The interval lies beyond the oldest age in the data ({number(fit.oldest)}), so it is an extrapolation."
        yield leans("extrapolation", "no unit has been seen to reach that age", text)
    if not np.isfinite(decision.band.upper):
        yield Caution("The band has no upper end: running to failure may be as good as any interval.")


def reliability_limit(case: Case) -> Iterator[Caution]:
    """A reliability limit sets the interval, or cannot be kept."""
    if not (case.decision and (limit := case.decision.limit)):
        return
    wanted = f"the reliability limit of {percent(limit.min_reliability)} with {percent(limit.confidence)} probability"
    if not limit.met:
        text = (
            f"No workable interval keeps {wanted}. The nearest plan keeps it with probability "
            f"{chance(limit.probability)}."
        )
        yield Caution(text, alert=LIMIT_NOT_MET)
    elif limit.binding:
        yield Caution(f"The interval is set by {wanted}, not by cost alone.")


def limit_under_other_advice(decision: Decision, advice: Advice) -> Iterator[Caution]:
    """Where a check overrules the fit, the limit was kept only at the fit's own interval."""
    limit = decision.limit
    if limit and limit.binding and advice.overrules and (advice.interval or np.inf) > (decision.interval or np.inf):
        text = (
            f"By the fit, the reliability limit of {percent(limit.min_reliability)} needs a shorter interval than this "
            "advice gives. Settle the doubt about the records before you rely on the limit."
        )
        yield Caution(text, alert="This advice may not keep the reliability limit.")
