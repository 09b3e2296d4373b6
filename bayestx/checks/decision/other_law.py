"""Another law fits the records about as well, and under it the advice is far too dear or the forecast far off."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.case import Case, job_under
from bayestx.checks.caution import Caution, leans
from bayestx.decisions.job import POLICIES
from bayestx.fitting.vintages import watched
from bayestx.laws.law import Law
from bayestx.laws.stretched import Stretched
from bayestx.models.averaging.best_fits import BestFit
from bayestx.questions import Message
from bayestx.results.decisions import RENEWAL, Decision
from bayestx.results.headlines import Form
from bayestx.words import number, percent

_AS_WELL = 2.0  # behind the best log-likelihood
_MUCH_DEARER = 0.25
_MOST_OF_A_JOB = 0.8  # of its cost of failures: only then can one mode's law stand for them all
_MUCH_OTHER = 1.3  # a ratio of forecasts


def _regret(law: Law, decision: Decision, oldest: float) -> tuple[float, float]:
    """The extra cost of the advice under a law whose ages are shares of the oldest, and that law's own interval."""
    rate, idle = job_under(Stretched(law, oldest), decision).cost_rates()
    advised, intervals = decision.interval or np.inf, oldest * np.geomspace(0.005, 5, 120)
    if POLICIES[decision.policy].repairs:  # no law is believed about repairs beyond the ages seen
        advised = oldest if np.isinf(advised) else advised
        intervals, idle = intervals[intervals <= max(advised, oldest)], np.array(np.inf)
    costs = np.append(rate(intervals[None]), idle.item() * (1 - 1e-3))
    best = int(costs.argmin())
    followed = idle.item() if np.isinf(advised) else rate(advised).item()
    return followed / costs[best] - 1, np.inf if best >= len(intervals) - 1 else intervals[best]


def _as_good(rivals: list[BestFit]) -> list[BestFit]:
    return [rival for rival in rivals if rival.score > max(other.score for other in rivals) - _AS_WELL]


def check(case: Case) -> Iterator[Caution]:
    fit, decision = case.fit, case.decision
    if (
        not decision
        or decision.job != RENEWAL
        or decision.classes
        or fit.effects
        or (decision.shared and decision.shared.cost_share < _MOST_OF_A_JOB)
        or (decision.limit and decision.limit.binding)
    ):
        return
    rivals = case.evidence.rival_laws()
    regrets = [(*_regret(rival.law, decision, fit.typical_lives.oldest), rival) for rival in _as_good(rivals)]
    if not (dear := [regret for regret in regrets if regret[0] > _MUCH_DEARER]):
        return
    extra, interval, rival = dear[0] if dear[0][2] is rivals[0] else max(dear, key=lambda regret: regret[0])
    ours, theirs = case.plan_text(decision.interval), case.plan_text(interval)
    dearer = f"{percent(extra)} more than" if extra < 1 else f"{number(1 + extra, 2)} times as much as"
    text = (
        f"The records fit about as well or better if {rival.story}. The advice would then be {theirs}, and {ours} "
        f"would cost {dearer} that."
    )
    could_weigh = not case.group.laws and (rival.score > rivals[0].score + _AS_WELL or not fit.model.plain_weibull)
    remedies = case.weigh_the_laws() if could_weigh else []
    if not remedies:
        text += (
            " These records cannot settle it. Find out why the parts failed, and whether they share a maker or a "
            "batch; older units of the same design would settle it too."
        )
    advice = case.qualified(Form.UNLESS, (rival.story,), decision.interval, interval)
    yield leans("other-law", "another law fits as well, and gives other advice", Message(text, remedies), advice)


def forecast(case: Case) -> Iterator[Caution]:
    """Within the ages that have been seen, laws that fit alike forecast alike. Beyond them they need not."""
    fit, outlook = case.fit, case.group.forecast
    if not (outlook and fit.model.plain_weibull) or fit.design:
        return
    serving = watched(fit).take(fit.group.rows_of_survivors())
    if serving.count @ (serving.exit + outlook.horizon / 2 > fit.oldest) <= serving.count.sum() / 2:
        return

    def failures(rival: BestFit) -> float:
        return float(Stretched(rival.law, fit.oldest).failure_chance(serving.exit, outlook.horizon)[0] @ serving.count)

    rivals = case.evidence.rival_laws()
    ratios = [(failures(rival) / failures(rivals[0]), rival) for rival in _as_good(rivals)]
    if not (other := [pair for pair in ratios if not 1 / _MUCH_OTHER < pair[0] < _MUCH_OTHER]):
        return
    ratio, rival = max(other, key=lambda pair: pair[0])
    text = (
        f"The forecast takes most parts beyond any age in the records. Those fit about as well or better if "
        f"{rival.story}, and there would then be {number(ratio, 2)} times as many failures."
    )
    yield leans(
        "other-law", "another law fits as well, and gives another forecast", Message(text, case.weigh_the_laws())
    )
