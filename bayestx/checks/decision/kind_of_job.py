"""What the plan took its job and its failures to be, and whether a single interval can be best at all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayestx.checks.case import Case, job_under
from bayestx.checks.caution import Caution, leans
from bayestx.decisions.job import POLICIES
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import column
from bayestx.laws.maintained import settled_under_minimal_repair
from bayestx.laws.weibull import Weibull
from bayestx.questions import Message, remedy
from bayestx.results.decisions import NEVER_SETTLES, PARTIAL, RENEWAL, Decision, Saving
from bayestx.words import listed, number, percent, span

_NEXT_TO_NONE = 0.05  # the share of age that a repair removes
_WORTH_QUOTING = 0.05  # of the cost


def _saving_rests_on_repairs(fit: GroupFit, decision: Decision) -> Iterator[Caution]:
    """A history seldom shows that repairs do nothing, so the fit gives them some of the credit."""
    effect, law, saving = fit.posterior.chains.get("repair_effect"), fit.law, decision.saving
    if effect is None or fit.given or fit.settings.prior.repair_effect or decision.shared:
        return
    if not (
        isinstance(saving, Saving) and decision.interval and decision.current_interval and isinstance(law, Weibull)
    ):
        return
    least = np.argsort(effect.ravel())[: effect.size // 10]
    if effect.ravel()[least].min() > _NEXT_TO_NONE:
        return
    counting = settled_under_minimal_repair(law.take(least), column(fit.posterior["pm_effect"][least]))
    rate, _ = job_under(counting, replace(decision, job=RENEWAL)).cost_rates()  # that law already allows for the job
    other = float(np.median(rate(decision.current_interval) - rate(decision.interval)))
    text = (
        "The history cannot rule out that a repair leaves the part as old as it was. "
        "The saving would then be about "
        f"{number(other, 2)}, and not {number(saving.mean, 2)}."
    )
    known = remedy("If you know that, state it as a prior", prior={"repair_effect": [0.001, 0.02]})
    yield leans("unlearned-effect", "the saving depends on what a repair achieves", Message(text, [known]))


def _saving_is_vague(decision: Decision) -> Iterator[Caution]:
    """The age at which partial work settles lies beyond most histories, and magnifies any doubt about its effect."""
    saving = decision.saving
    if not (isinstance(saving, Saving) and saving.share > _WORTH_QUOTING):
        return
    if saving.lower < saving.mean / 2 and saving.upper > 2 * saving.mean:
        text = (
            "The saving is that of an age which the parts reach only after many jobs, "
            "and it could be under half or over "
            f"twice what is quoted ({span(saving, 2)}). Go by its range."
        )
        yield leans("extrapolation", "the size of the saving is not known", text)


def check(case: Case) -> Iterator[Caution]:
    if not (decision := case.decision):
        return
    renewal = remedy("If the planned job makes the part as good as new, say so", full_renewal=True)
    if decision.job == NEVER_SETTLES:
        text = (
            "Under this model each preventive action leaves some age behind for good, so no single interval is best: "
            "only a life-cycle plan, with overhauls, has an optimum. Use [life_cycle] in a study."
        )
        remedies = [renewal, *case.refit("To price this work at one interval", model="kijima2")]
        advice = case.keep_today("this work does not make a part new, so it needs a life-cycle plan")
        yield leans("life-cycle-needed", "no single interval is best", Message(text, remedies), advice)
    elif decision.job == PARTIAL and (effect := decision.job_effect):
        text = (
            f"The planned job is priced as the preventive work in the history, which removes {percent(effect.median)} "
            f"of a part's age ({percent(effect.lower)} to {percent(effect.upper)}), once that has settled."
        )
        yield Caution(Message(text, [renewal]))
        yield from _saving_rests_on_repairs(case.fit, decision)
        yield from _saving_is_vague(decision)
    if decision.interval and not POLICIES[decision.policy].gives_due_dates:
        yield Caution(
            f'The policy "{decision.policy}" does not say that its jobs fall due by age, '
            "so no due dates or overdue jobs are given."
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
