"""Fits of a component's severities to its life-cycle plans."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bayestx.analyses.interval.in_service import InService, after_failure, catch_up
from bayestx.analyses.interval.jobs import SIMULATED_DRAWS, Parameters
from bayestx.bands import FloatArray, band, spread_evenly
from bayestx.bayes.priors import Z90, beta_matching, log_normal
from bayestx.decisions.costs import Cost
from bayestx.decisions.life_cycle import Component, Severity
from bayestx.decisions.policy import annuity
from bayestx.decisions.schedule import Horizon, choose, plan_component
from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import Relief
from bayestx.laws.virtual_age import Effect, Rule, decay_from_costs
from bayestx.results.life_cycles import ActionEffect, LifeCyclePlan, OtherPlan


@dataclass(frozen=True)
class AssumedEffect:
    """What a preventive action is taken to achieve: a range, or Yang's a and b."""

    rule: Rule
    effect: Sequence[float] = ()
    a: Sequence[float] = ()
    b: Sequence[float] = ()

    def draws(self, planned: float, overhaul: float, size: int, rng: np.random.Generator) -> FloatArray:
        """A range is the middle 90%. A single b is taken as known within a factor of two, as no one knows it better."""
        effect, a, b = self.effect, self.a, self.b
        if effect and effect[0] == effect[-1]:
            return np.full(size, effect[0])
        if effect:
            return rng.beta(*beta_matching((max(effect[0], 1e-3), min(effect[1], 1 - 1e-3))), size)
        b_mu, b_sigma = log_normal((b[0], b[1])) if len(b) == 2 else (np.log(b[0]), np.log(2) / Z90)
        drawn = np.minimum(rng.lognormal(*log_normal((a[0], a[-1])), size), overhaul / planned)
        return decay_from_costs(planned, overhaul, drawn, rng.lognormal(b_mu, b_sigma, size))


@dataclass(frozen=True)
class LifeCycleRequest:
    """For one severity of one component."""

    component: str
    severity: str
    planned: Cost
    failure: Cost
    overhaul: Cost
    discount: float
    horizon: Horizon
    max_probability: float | None
    max_hazard: float | None
    confidence: float
    paper_counts: bool
    assumed: AssumedEffect | None  # None where the history shows what a preventive action achieves


def _effect(fit: GroupFit, request: LifeCycleRequest) -> Effect:
    model = fit.age_model
    if request.assumed is None:
        assert model.rule and model.preventive_effect
        return Effect(model.rule, column(fit.posterior[model.preventive_effect]))
    rng = np.random.default_rng(fit.settings.stream(request.component, "effect"))  # one action serves every severity
    factor = request.assumed.draws(request.planned.mean, request.overhaul.mean, len(fit.law), rng)
    return Effect(request.assumed.rule, column(factor))


def _component(fits: Sequence[GroupFit], requests: Sequence[LifeCycleRequest]) -> Component:
    first = requests[0]
    for request in requests:
        if (request.planned, request.overhaul, request.discount) != (first.planned, first.overhaul, first.discount):
            raise InputError(
                f'The severities of "{first.component}" share its planned work. '
                "Give them one planned and overhaul cost."
            )
    severities = tuple(
        Severity(
            request.severity,
            fit.law.repeating,
            _effect(fit, request),
            request.failure.mean,
            request.max_probability,
            request.max_hazard,
            spread=request.failure.spread,
        )
        for fit, request in zip(fits, requests, strict=True)
    )
    return Component(
        severities,
        first.planned.mean,
        first.overhaul.mean,
        first.discount,
        first.confidence,
        first.paper_counts,
        first.planned.spread,
        first.overhaul.spread,
    )


def _with_repairs(component: Component, fits: Sequence[GroupFit], parameters: Sequence[Parameters]) -> Component:
    """With what the history shows that failures do to a part's age. That is simulated, and so on fewer draws."""
    afters = [after_failure(fit, values) for fit, values in zip(fits, parameters, strict=True)]
    if not (fits[0].model.repairable and any(after.changes_age for after in afters)):
        return component
    draws = spread_evenly(component.draws, SIMULATED_DRAWS)
    severities = (
        replace(severity, relief=Relief(severity.law, severity.effect, after.take(draws)))
        for severity, after in zip(component.take(draws).severities, afters, strict=True)
    )
    return replace(component, severities=tuple(severities))


def _under(
    component: Component, fits: Sequence[GroupFit], laws: Sequence[tuple[Law, Parameters]], factors: Iterable[ArrayLike]
) -> Component:
    """With another law and another effect of an action for each severity."""
    severities = (
        replace(severity, law=law.repeating, effect=replace(severity.effect, factor=column(factor)))
        for severity, (law, _), factor in zip(component.severities, laws, factors, strict=True)
    )
    return _with_repairs(replace(component, severities=tuple(severities)), fits, [values for _, values in laws])


def _classical(component: Component, fits: Sequence[GroupFit]) -> tuple[dict[str, Component], dict[str, str]]:
    """The component under each classical method, and the reason for each that does not exist."""
    components, absent = {}, {}
    for method in ("mle", "rry"):
        estimates = {fit.name: fit.baselines[method].estimate for fit in fits}
        lacking = next((name for name, estimate in estimates.items() if estimate.reason), None)
        if lacking:
            absent[method] = f"{estimates[lacking].absence} for {lacking}: {estimates[lacking].reason}."
            continue
        factors = [
            estimates[fit.name].values.get(
                fit.age_model.preventive_effect or "", float(np.median(severity.effect.factor))
            )
            for fit, severity in zip(fits, component.severities, strict=True)
        ]
        components[method] = _under(component, fits, [(own.law, own.values) for own in estimates.values()], factors)
    return components, absent


def _under_other_priors(
    component: Component, fits: Sequence[GroupFit], requests: Sequence[LifeCycleRequest]
) -> dict[str, OtherPlan]:
    model, alternatives, plans = fits[0].age_model, [fit.alternatives() for fit in fits], {}
    for name in [name for name in alternatives[0] if all(name in posteriors for posteriors in alternatives)]:
        others = [posteriors[name] for posteriors in alternatives]
        size = min(other.diagnostics.draws for other in others)
        factors = [
            np.resize(severity.effect.factor, size) if request.assumed else other[str(model.preventive_effect)]
            for other, request, severity in zip(others, requests, component.severities, strict=True)
        ]
        other_component = _under(component, fits, [(model.law(own.chains), own.chains) for own in others], factors)
        few = other_component.take(np.arange(0, other_component.draws, 4))
        choice = choose(few, replace(requests[0].horizon, unequal=False))
        cost = choice.trials[len(choice.equal)].cost.mean() / annuity(choice.equal.sum(), component.discount)
        plans[name] = OtherPlan(cycles=len(choice.equal), interval=float(choice.equal[0]), cost_rate=float(cost))
    return plans


def plan_life_cycle(fits: Sequence[GroupFit], requests: Sequence[LifeCycleRequest], level: float) -> LifeCyclePlan:
    component = _component(fits, requests)
    classical, absent = _classical(component, fits)
    with_repairs = _with_repairs(component, fits, [fit.posterior.chains for fit in fits])
    plans = plan_component(with_repairs, requests[0].horizon, classical, level)
    # Lifetimes count from the first day of service, and so do not show when a part was last overhauled.
    fleet = InService(fits[0]).fleet if fits[0].model.repairable else None
    overdue = fleet.count[fleet.since_new > plans.period].sum() if fleet else 0
    return LifeCyclePlan(
        name=requests[0].component,
        groups=[fit.name for fit in fits],
        plans=plans,
        catch_up=catch_up(overdue, requests[0].overhaul, level),
        absent_baselines=absent,
        effects=[
            ActionEffect(
                severity=severity.name,
                rule=severity.effect.rule,
                assumed=request.assumed is not None,
                factor=band(severity.effect.factor, level),
            )
            for severity, request in zip(component.severities, requests, strict=True)
        ],
        sensitivity=_under_other_priors(component, fits, requests),
    )
