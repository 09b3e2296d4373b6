"""What the checks need to judge a decision under another law, and to give other advice."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bayestx.checks.caution import Advice
from bayestx.classical.explanations import Adjusted
from bayestx.decisions.interval import Optimum, Rules, longest_allowed, optimum
from bayestx.decisions.job import POLICIES, Job
from bayestx.decisions.policy import Mode
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import settled_under_minimal_repair
from bayestx.laws.weibull import Weibull
from bayestx.results.decisions import PARTIAL, Decision
from bayestx.results.groups import FittedGroup
from bayestx.results.headlines import Form, Headline
from bayestx.words import number, supported

COSTLY = 0.1  # advice that costs this share more than the best is not given


def decision_of(group: FittedGroup) -> Decision | None:
    return group.decision if isinstance(group.decision, Decision) else None


def rounded(time: float) -> float:
    """A time that was estimated from the records, to two digits."""
    return float(f"{time:.2g}")


def time_text(fit: GroupFit, time: float) -> str:
    """Of a time that is known, or has been `rounded`."""
    return f"{number(time, 6)} {fit.settings.time_unit or 'time units'}"


def plan_text(fit: GroupFit, decision: Decision, interval: float | None) -> str:
    """An interval in a warning, rounded as the headline rounds it."""
    if not interval or np.isinf(interval):
        return "running to failure"
    return f"an interval of {supported(interval, decision.band)} {fit.settings.time_unit or 'time units'}"


def qualified(
    fit: GroupFit, decision: Decision, form: Form, terms: tuple[str, ...], *intervals: float | None
) -> Advice:
    """Advice under which the fit's own answer stands, with a condition."""
    return Advice(Headline(form, terms, intervals, fit.settings.time_unit, decision.pricing), overrules=False)


def keep_today(fit: GroupFit, group: FittedGroup, because: str, usual: float | None = None) -> Advice:
    """`usual` is the interval that the log shows, for a study that states none."""
    decision = decision_of(group)
    interval = (decision and decision.current_interval) or (usual and rounded(usual))
    if not interval:
        return Advice(Headline(Form.WAIT, (because,)))
    return Advice(Headline(Form.KEEP_TODAY, (because,), (interval,), fit.settings.time_unit), interval)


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


def allowed_under(law: Law, decision: Decision) -> tuple[float, float]:
    """The shortest and the longest interval that the plan's rules allow, if this were the law."""
    limit = decision.limit
    rules = Rules(None, limit.min_reliability, limit.confidence) if limit else Rules()
    return decision.shortest_interval or 0.0, longest_allowed(job_under(law, decision), rules)[0]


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
