"""A life-cycle plan rests on an assumed effect, breaks a limit, or is no optimum."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans, prior_decides
from bayestx.checks.decision.interval import LIMIT_NOT_MET
from bayestx.checks.fit.prior import LARGE_MOVE, moves
from bayestx.results.life_cycles import CycleLimit, LifeCyclePlan
from bayestx.words import chance, number, percent, span


def _unmet(limit: CycleLimit) -> Caution:
    if limit.kind == "hazard":
        what = f"{number(limit.limit)} on the hazard"
    else:
        what = f"{percent(limit.limit)} on the chance of a defect"
    which = "" if limit.severity == "all" else f" ({limit.severity})"
    text = (
        f"No plan keeps the limit of {what}{which}. The nearest keeps it with probability {chance(limit.probability)}. "
        "Relax it, or shorten the overhaul period."
    )
    return Caution(text, alert=LIMIT_NOT_MET)


def check(component: LifeCyclePlan) -> Iterator[Caution]:
    plans = component.plans
    if assumed := [effect.factor for effect in component.effects if effect.assumed]:
        text = f"What a preventive action achieves was assumed, not learned: a factor of {span(assumed[0], 2)}."
        yield leans("assumed-effect", "the effect of preventive work is assumed, not learned", text)
    yield from (_unmet(limit) for limit in plans.chosen.schedule.limits if not limit.met)
    if plans.chosen.schedule.limits_met and not plans.chosen.optimum:
        text = "The search ended at its own bounds with the cost still falling, so this plan is not an optimum."
        yield leans("no-optimum", "a cheaper plan may exist", text)
    if plans.current and not plans.current.limits_met:
        yield Caution(f"Today's plan breaks a limit with probability {chance(plans.current.break_probability)}.")
    if moves(plans.equal.schedule.cost_rate.mean, [other.cost_rate for other in component.sensitivity.values()]):
        yield prior_decides(
            "The prior decides the plan: a vaguer or a more sceptical one moves its cost by over "
            f"{percent(LARGE_MOVE)}."
        )
