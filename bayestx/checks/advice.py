"""What the checks need to judge a decision under another law, and to word other advice."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bayestx.checks.caution import Advice
from bayestx.classical.explanations import Adjusted
from bayestx.decisions.interval import Optimum, optimum
from bayestx.decisions.job import POLICIES, Job
from bayestx.decisions.policy import Mode
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import settled_under_minimal_repair
from bayestx.laws.weibull import Weibull
from bayestx.results.decisions import PARTIAL, Decision
from bayestx.results.groups import FittedGroup
from bayestx.words import number

COSTLY = 0.1  # advice that costs this share more than the best is not given


def decision_of(group: FittedGroup) -> Decision | None:
    return group.decision if isinstance(group.decision, Decision) else None


def time_text(fit: GroupFit, time: float) -> str:
    return f"{number(time, 2 if time < 20 else 3)} {fit.settings.time_unit or 'time units'}"


def action_text(fit: GroupFit, decision: Decision, interval: float | None) -> str:
    if not interval or np.isinf(interval):
        return "Run to failure"
    wording = "Maintain every {interval} {unit}" if decision.job == PARTIAL else POLICIES[decision.policy].advice
    figure, _, unit = time_text(fit, interval).partition(" ")
    return wording.format(interval=figure, unit=unit)


def keep_today(fit: GroupFit, group: FittedGroup, because: str, usual: float | None = None) -> Advice:
    """`usual` is the interval that the log shows, for a study that states none."""
    decision = decision_of(group)
    if interval := (decision and decision.current_interval) or usual:
        return Advice(f"Keep today's interval of {time_text(fit, interval)}: {because}", interval)
    return Advice(f"Do not change today's practice yet: {because}")


def job_under(law: Law, decision: Decision) -> Job:
    """The decision's costs and policy under another law. A mode of a shared job stands for all the job's modes."""
    if decision.job == PARTIAL and decision.job_effect and isinstance(law, Weibull):
        counting: Law = settled_under_minimal_repair(law, column(decision.job_effect.median))
    else:
        counting = POLICIES[decision.policy].counting(law)
    failure = decision.costs.failure / (max(decision.shared.cost_share, 1e-3) if decision.shared else 1.0)
    return Job((Mode(counting, failure),), decision.costs.planned, decision.discount, POLICIES[decision.policy])


def optimum_under(law: Law, decision: Decision) -> Optimum:
    return optimum(job_under(law, decision))


def extra_cost(decision: Decision, laws: Sequence[Weibull], weights: Sequence[float]) -> float:
    """What the decision costs, as a share over the best for each, if the fleet is these kinds of part."""
    optima = [optimum_under(law, decision) for law in laws]
    least = float(np.dot(weights, [best.draw_cost.mean() for best in optima]))
    followed = float(np.dot(weights, [best.expected(decision.interval or np.inf) for best in optima]))
    return followed / least - 1 if least > 0 else np.inf


def wear_out_is_lost(group: FittedGroup, other: Adjusted) -> bool:
    """Whether the advice rests on wear-out that the records no longer show under the other explanation."""
    decision = decision_of(group)
    relies = (
        decision.interval is not None if decision else group.wear_out is not None and group.wear_out.posterior > 0.5
    )
    return relies and not other.wears_out()
