"""One group's fit as results: the posterior, the classical fits beside it, and the test of fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestx.analyses.fit.effects import covariate_effects, intercept
from bayestx.bands import LEVEL, FloatArray, band
from bayestx.bayes.posterior import Posterior
from bayestx.checks.caution import Caution, judged
from bayestx.classical.goodness import bootstrap_test, predictive_test
from bayestx.classical.mle import demonstrated_weibull
from bayestx.classical.trend import laplace_test
from bayestx.errors import NoEstimateError
from bayestx.fitting.fit import GroupFit, Unfitted
from bayestx.laws.combined import mixture
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models.model import Baseline, Model
from bayestx.models.regression import DESCRIPTION, is_reported
from bayestx.records.kinds.histories import Histories
from bayestx.results.bands import Band
from bayestx.results.groups import (
    AgeingPeriod,
    ClassicalFit,
    DemonstratedLife,
    FittedGroup,
    Goodness,
    HazardLimit,
    Life,
    OtherPosterior,
    PublishedFit,
    RivalLaw,
    Trend,
    UnfittedGroup,
    UsefulLife,
    WearOut,
)
from bayestx.results.trust import NOT_FITTED

_SIGNIFICANT = 0.05


@dataclass(frozen=True)
class Landmarks:
    """The ages of Reddy et al. (2021) that a summary gives."""

    reliability: Sequence[float] = (0.9, 0.8)  # the useful life ends at each of these
    ageing: tuple[float, float] = (0.1, 0.9)  # the ageing period runs between these failed shares
    hazard_limit: float | None = None


def landmarks(law: Law, wanted: Landmarks, level: float) -> Life:
    start, end, *useful = law.b_life([*wanted.ageing, *(1 - share for share in wanted.reliability)]).T
    limit = wanted.hazard_limit
    return Life(
        useful_life=[
            UsefulLife(reliability=share, age=band(ages, level))
            for share, ages in zip(wanted.reliability, useful, strict=True)
        ],
        ageing_period=AgeingPeriod(
            failed=wanted.ageing, start=band(start, level), end=band(end, level), length=band(end - start, level)
        ),
        hazard_limit=HazardLimit(limit=limit, age=band(law.age_at_hazard(limit), level)) if limit else None,
    )


def _of_law(fit: GroupFit, law: Law) -> dict[str, FloatArray]:
    quantities = {"mtbf": law.mean(), "mtbf_now": mtbf_now(fit, law), "b10": law.b_life(0.1)}
    return {name: draws for name, draws in quantities.items() if draws is not None}


def _bands(fit: GroupFit, posterior: Posterior, level: float) -> dict[str, Band]:
    bands = {name: band(posterior[name], level) for name in fit.model.reported(posterior.chains) if is_reported(name)}
    if fit.has_ages:
        law = fit.age_model.law(posterior.chains)
        bands |= {name: band(draws, level) for name, draws in _of_law(fit, law).items()}
    return bands


def _classical(fit: GroupFit, baseline: Baseline, level: float) -> ClassicalFit:
    estimate = baseline.estimate
    if fit.has_ages and fit.baselines["mle"].estimate.own_law and not estimate.own_law:
        baseline = replace(baseline, label=f"{baseline.label} (Weibull)")
    values: dict[str, float | None] = {**dict.fromkeys(baseline.parameters), **estimate.values}
    if fit.design and baseline is fit.baselines["mle"]:
        values = {name: value for name, value in values.items() if is_reported(name)} | {"intercept": intercept(fit)}
    if estimate.reason:
        return ClassicalFit(label=baseline.label, values=values, reason=f"{estimate.absence}: {estimate.reason}.")
    reason = None
    if unlearned := [name for name, value in values.items() if value is None]:
        reason = f"The history cannot show the {' or the '.join(unlearned)}: no service followed such an event."
    if fit.has_ages:
        values |= {name: value.item() for name, value in _of_law(fit, estimate.law).items()}
    limits = estimate.limits(level) or None
    return ClassicalFit(label=baseline.label, values=values, reason=reason, limits=limits, loglik=estimate.loglik)


def _goodness(fit: GroupFit) -> Goodness:
    try:
        if not fit.has_records:
            raise NoEstimateError("there are no records")
        if not fit.has_ages:
            raise NoEstimateError("no test is made; compare the curve with the observed rates")
        # It is the given law that must suit the records, not the best of its kind.
        if fit.given and fit.model.ages_of_failures:
            return predictive_test(fit.law.at_least(200), fit.lives, fit.rng("goodness"))
        if fit.settings.unit_effects:
            raise NoEstimateError("with unit effects the records are no independent lives")
        if fit.design:
            return bootstrap_test(fit.typical_lives, fit.rng("goodness"))
        return fit.age_model.test_of_fit(fit.law, fit.lives, fit.rng("goodness"))
    except NoEstimateError as error:
        return Goodness(rejected=None, reason=f"Not tested: {error}.")


def _demonstrated(fit: GroupFit, level: float) -> DemonstratedLife:
    """For the stated shape, or the least favourable in its stated range, or else for a constant rate."""
    stated = fit.settings.prior.shape or 1.0
    shapes = np.linspace(*stated, 9).tolist() if isinstance(stated, tuple) else [stated]
    law = min((demonstrated_weibull(fit.lives, shape, level) for shape in shapes), key=lambda law: law.mean().item())
    return DemonstratedLife(lower=law.mean().item(), confidence=level, shape=law.shape.item(), scale=law.scale.item())


def _laws(fit: GroupFit, level: float) -> dict[str, RivalLaw]:
    rivals = {}
    for name, weighed in fit.age_model.weighed_laws(fit.posterior.chains).items():
        law = weighed.law.thinned(800)
        rivals[name] = RivalLaw(weight=weighed.weight, mtbf=band(law.mean(), level), b10=band(law.b_life(0.1), level))
    return rivals


def summarise(fit: GroupFit, level: float = LEVEL, wanted: Landmarks | None = None) -> FittedGroup:
    """Not yet checked, since the checks also look at what is decided from it."""
    belief = fit.settings.belief()
    group = FittedGroup(
        name=fit.name,
        model=fit.model.name,
        pooled=fit.settings.pool,
        counts=fit.counts,
        posterior=_bands(fit, fit.posterior, level),
        classical={name: _classical(fit, baseline, level) for name, baseline in fit.baselines.items()},
        prior=["The draws were given, so their prior is not known"] if fit.given else fit.model.describe_prior(belief),
        diagnostics=replace(fit.posterior.diagnostics, reused=fit.reused),
        goodness_of_fit=_goodness(fit),
        trend=trend(fit),
        sensitivity={
            name: OtherPosterior(posterior=_bands(fit, other, level), sampling_passed=other.diagnostics.passed)
            for name, other in fit.alternatives().items()
        },
    )
    if not fit.has_ages:
        return group
    life = landmarks(fit.law, wanted or Landmarks(), level)
    if fit.has_records and not fit.lives.failures:
        life = replace(life, demonstrated_mtbf=_demonstrated(fit, level))
    rising = float(fit.age_model.wears_out(fit.posterior.chains).mean())
    wear_out = WearOut(prior=None if fit.given else belief.wear_out, posterior=rising)
    if fit.settings.covariates:
        group = replace(group, effects=covariate_effects(fit, level), prior=[*group.prior, DESCRIPTION])
    return replace(group, life=life, wear_out=wear_out, laws=_laws(fit, level) or None)


def summarise_unfitted(fit: Unfitted, model: Model) -> UnfittedGroup:
    caution = Caution(f"This group could not be fitted: {fit.reason}.", NOT_FITTED, "not-fitted", fit.reason)
    group = UnfittedGroup(
        name=fit.name,
        counts=model.suited_to(fit.group.records).counts(fit.group.records),
        classical={},
        reason=str(caution.text),
    )
    return judged(group, [caution])


def published_fit(
    shape: float, scale: float, location: float, random_share: float | None, wanted: Landmarks
) -> PublishedFit:
    """With a random share, also mixed with an exponential of the same scale, as in Reddy et al. (2021)."""
    law = Weibull.of(shape, scale, location)
    return PublishedFit(
        shape=shape,
        scale=scale,
        location=location,
        random_share=random_share,
        mtbf=law.mean().item(),
        b10=law.b_life(0.1).item(),
        life=landmarks(law, wanted, LEVEL),
        mixed_life=landmarks(mixture(law, 1 / scale, random_share), wanted, LEVEL) if random_share else None,
    )


def _one_system(fit: GroupFit) -> Histories | None:
    """The history, if it is that of a single repairable system."""
    return fit.history if fit.has_ages and fit.model.repairable and fit.history and fit.history.units == 1 else None


def mtbf_now(fit: GroupFit, law: Law) -> FloatArray | None:
    """One over the rate of failures at the end of the records. None where repairs change the age, or for a fleet."""
    history = _one_system(fit)
    if history is None or fit.age_model.rule or not history.end[-1]:
        return None
    return 1 / law.hazard(history.end[-1]).clip(1e-300)


def trend(fit: GroupFit) -> Trend | None:
    if (history := _one_system(fit)) is None or not fit.model.ages_of_failures:
        return None
    try:
        statistic, p = laplace_test(history)
    except NoEstimateError as error:
        return Trend(direction=None, reason=f"The trend is not tested: {error}.")
    if p >= _SIGNIFICANT:
        return Trend(direction="unclear", statistic=statistic, p=p)
    return Trend(direction="worsening" if statistic > 0 else "improving", statistic=statistic, p=p)
