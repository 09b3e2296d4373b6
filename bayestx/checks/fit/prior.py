"""How much of the answer is the prior, and whether the records agree with it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from bayestx.bayes.priors import log_normal
from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans, prior_decides
from bayestx.questions import Message, Note, remedy
from bayestx.words import listed, percent

LARGE_MOVE = 0.25  # of the answer
_CONFLICT = 2.0  # standard deviations between what the prior and the data say


def moves(base: float | None, others: Iterable[float | None]) -> bool:
    return any(
        (other is None) != (base is None) or (base and other and abs(other / base - 1) > LARGE_MOVE) for other in others
    )


def _if_shared(case: Case, text: str) -> Note:
    if case.fit.settings.shared_shape is None:
        return text
    alone = remedy("If this one ages in its own way", share_shapes=False)
    return Message(f"{text} Its prior was learned from the other components.", [alone])


def prior_sensitivity(case: Case) -> Iterator[Caution]:
    """A vaguer or a more sceptical prior would change the answer."""
    group = case.group
    if decision := case.decision:
        others = {name: other.interval for name, other in decision.sensitivity.items()}
        if moves(decision.interval, others.values()):
            answers = [
                f"{case.plan_text(value)} under a {name} prior"
                for name, value in others.items()
                if value or decision.interval
            ]
            yield prior_decides(
                _if_shared(case, f"The prior decides the recommendation: it becomes {listed(answers)}.")
            )
    elif moves(
        group.posterior["mtbf"].median, [other.posterior["mtbf"].median for other in group.sensitivity.values()]
    ):
        yield prior_decides(
            f"The prior decides the mean life: a vaguer or a more sceptical one moves it by over {percent(LARGE_MOVE)}."
        )


def prior_conflict(case: Case) -> Iterator[Caution]:
    """The records disagree with the prior. The fit under the vaguer prior stands for the records."""
    fit = case.fit
    belief, vaguer = fit.settings.belief(), fit.alternatives().get("vaguer")
    if vaguer is None:
        yield prior_decides("The prior decides the answer: under a vaguer one there is none.")
        return
    prior, law, lives = belief.prior, fit.age_model.law(vaguer.chains), fit.lives
    if case.group.pooled and not prior.stated():
        return
    stated = {
        "shape": (
            (belief.shape_mu, belief.shape_sigma),
            fit.age_model.weibull_shape(vaguer.chains) - belief.shape_floor,
        )
    }
    if prior.mean_life and not fit.model.several_causes:
        stated["mean life"] = log_normal(prior.mean_life), law.mean()
    if hazard := belief.annual_hazard():
        expected = law.thinned(100).hazard_between(lives.entry, lives.typical) @ lives.count
        stated["share failing a year"] = log_normal(hazard), expected / lives.exposure * belief.per_year
    if prior.earlier:
        stated["life"] = prior.earlier.log_hazard, law.cumulative_hazard(prior.earlier.anchor)
    for name, ((mean, sigma), draws) in stated.items():
        logs = np.log(np.maximum(draws, 1e-300))
        if abs(np.median(logs) - mean) > _CONFLICT * np.hypot(sigma, logs.std()):
            side = "higher" if (np.median(logs) > mean) != (name == "life") else "lower"
            text = _if_shared(
                case, f"The data conflict with the prior: they point to a {side} {name} than it allows. Check both."
            )
            # The default prior gives way to many failures, which the check on other priors shows.
            if prior.stated() or lives.failures < 30:
                yield leans("prior-conflict", "the data disagree with what was assumed", text)
            else:
                yield Caution(text)


def given_draws(case: Case) -> Iterator[Caution]:
    """The draws came from outside, so their prior is unknown and perhaps no records stand behind them."""
    fit = case.fit
    if not fit.given:
        return
    if fit.has_records:
        text = "These draws were given, not fitted here, so how much they owe to their prior was not checked."
        yield leans("given-draws", "the law was given, not fitted here", text)
    else:
        text = (
            "There are no records: the answer rests on the given values alone, and nothing could be checked against "
            "your own units. Pass the records too, with from_draws(draws, data=...)."
        )
        yield leans("no-records", "there are no records, only given values", text)
    if not any(np.ptp(values) for values in fit.posterior.chains.values()):
        yield Caution("A single value carries no uncertainty, so the bands and the chances of saving leave it out.")
