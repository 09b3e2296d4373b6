"""The records disagree with the prior. The fit under the vaguer prior stands for the records."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.bayes.priors import log_normal
from bayestx.checks.caution import Caution, leans, prior_decides
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup

_CONFLICT = 2.0  # standard deviations between what the prior and the data say


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit = evidence.fit
    belief, vaguer = fit.settings.belief(), fit.alternatives().get("vaguer")
    if vaguer is None:
        yield prior_decides("The prior decides the answer: under a vaguer one there is none.")
        return
    prior, law, lives = belief.prior, fit.age_model.law(vaguer.chains), fit.lives
    if group.pooled and not prior.stated():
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
            text = f"The data conflict with the prior: they point to a {side} {name} than it allows. Check both."
            # The default prior gives way to many failures, which the check on other priors shows.
            if prior.stated() or lives.failures < 30:
                yield leans("prior-conflict", "the data disagree with what was assumed", text)
            else:
                yield Caution(text)
