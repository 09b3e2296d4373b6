"""Fits of a component's severities to its life-cycle plans."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, Json, band
from bayestx.bayes.priors import Z90, beta_matching, log_normal
from bayestx.classical.repairable import EFFECTS
from bayestx.decisions.life_cycle import Component, Severity
from bayestx.decisions.policy import annuity
from bayestx.decisions.schedule import Horizon, choose, plan_component
from bayestx.errors import InputError
from bayestx.laws.law import Law, column
from bayestx.laws.virtual_age import Effect, Rule, decay_from_costs
from bayestx.records.dataset import Group
from bayestx.records.histories import PM, Histories
from bayestx.records.vocabulary import LOG_COLUMNS, plain
from bayestx.study.cautions import LEANS, UNSETTLED, Caution
from bayestx.study.fitting import GroupFit, Settings, law_of, stream
from bayestx.study.schema import GroupSection, LifeCycle
from bayestx.words import chance, listed, number, percent, span

_MOST_CYCLES_TODAY = 5000


@dataclass(frozen=True)
class LifeCycleRequest:
    component: str
    severity: str
    planned: float
    failure: float
    overhaul: float
    discount: float
    section: LifeCycle
    learned: bool  # whether the history shows what a preventive action achieves


def _check_assumption(name: str, section: LifeCycle, planned: float, overhaul: float) -> None:
    if bool(section.effect) == bool(section.a or section.b) or bool(section.a) != bool(section.b):
        raise InputError(
            f'life_cycle: the records of "{name}" do not show what a preventive action achieves. State it either as a '
            "range, effect = [0.7, 0.9], or by Yang's formula, with both a and b; or fit a history with kijima1."
        )
    if any(values and values != sorted(values) for values in (section.a, section.b, section.effect)):
        raise InputError("life_cycle: a range has its lower end first.")
    if section.a and (section.a[-1] * planned > overhaul or section.rule != "decaying"):
        raise InputError(
            f'life_cycle.a for "{name}" must be at most overhaul / planned = {overhaul / planned:g}, '
            'with rule = "decaying".'
        )


def life_cycle_request(
    group: Group, own: GroupSection, settings: Settings, by: Sequence[str], discount: float
) -> LifeCycleRequest:
    """A column named severity tells a component's severities apart; else the second of two columns does."""
    is_severity = [LOG_COLUMNS.get(plain(name)) == "severity" for name in by]
    is_severity = is_severity if any(is_severity) else [place > 0 for place in range(len(by))]
    component, severity = (
        " / ".join(label for label, flag in zip(group.labels, is_severity, strict=True) if flag == wanted) or "all"
        for wanted in (False, True)
    )
    costs = {kind: own.costs.with_outage(kind) or 0.0 for kind in ("planned", "failure", "overhaul")}
    if missing := [f"costs.{kind}" for kind, cost in costs.items() if not cost]:
        raise InputError(f'[life_cycle] needs {listed(missing)} for "{group.name}". Fill that in.')
    section, records = own.life_cycle, group.records
    if sum(section.max_defect_probability) >= 1:
        raise InputError(f'life_cycle.max_defect_probability adds up to 1 or more for "{group.name}". Lower it.')
    period = section.current_period or section.overhaul_period
    if section.current_interval and (not period or period > _MOST_CYCLES_TODAY * section.current_interval):
        raise InputError(
            "life_cycle.current_interval needs today's overhaul period, current_period, "
            f"of at most {_MOST_CYCLES_TODAY:,} intervals."
        )
    learned = bool(EFFECTS.get(settings.model)) and isinstance(records, Histories) and records.followed(PM)
    if not learned:
        _check_assumption(component, section, costs["planned"], costs["overhaul"])
    return LifeCycleRequest(component, severity, discount=discount, section=section, learned=learned, **costs)


def assumed_factor(request: LifeCycleRequest, draws: int, rng: np.random.Generator) -> FloatArray:
    """A range is the middle 90%. A single b is taken as known within a factor of two, since no one knows it better."""
    section = request.section
    if effect := section.effect:
        if effect[0] == effect[-1]:
            return np.full(draws, effect[0])
        return rng.beta(*beta_matching((max(effect[0], 1e-3), min(effect[1], 1 - 1e-3))), draws)
    a, b = section.a or [], section.b or []
    b_mu, b_sigma = log_normal((b[0], b[1])) if len(b) == 2 else (np.log(b[0]), np.log(2) / Z90)
    drawn = np.minimum(rng.lognormal(*log_normal((a[0], a[-1])), draws), request.overhaul / request.planned)
    return decay_from_costs(request.planned, request.overhaul, drawn, rng.lognormal(b_mu, b_sigma, draws))


def _effect_name(fit: GroupFit) -> str:
    return "decay" if fit.settings.model == "decaying" else "pm_effect"


def _component(fits: Sequence[GroupFit], requests: Sequence[LifeCycleRequest]) -> Component:
    first = requests[0]
    for request in requests:
        if (request.planned, request.overhaul, request.discount) != (first.planned, first.overhaul, first.discount):
            raise InputError(
                f'The severities of "{first.component}" share its planned work. '
                "Give them one planned and overhaul cost."
            )
    severities = []
    for fit, request in zip(fits, requests, strict=True):
        if request.learned:
            effect = Effect(cast(Rule, fit.settings.model), column(fit.posterior[_effect_name(fit)]))
        else:  # the same draws for every severity, since it is the same action
            rng = np.random.default_rng(stream(fit.settings, first.component, "effect"))
            effect = Effect(request.section.rule, column(assumed_factor(request, len(fit.law), rng)))
        limit = sum(request.section.max_defect_probability) or None
        severities.append(
            Severity(request.severity, fit.law, effect, request.failure, limit, request.section.max_hazard)
        )
    section = first.section
    return Component(
        tuple(severities), first.planned, first.overhaul, first.discount, section.confidence, section.counts == "paper"
    )


def _with(component: Component, laws: Sequence[Law], factors: Iterable[ArrayLike]) -> Component:
    severities = (
        replace(severity, law=law, effect=replace(severity.effect, factor=column(factor)))
        for severity, law, factor in zip(component.severities, laws, factors, strict=True)
    )
    return replace(component, severities=tuple(severities))


def _cautions(found: Json, fits: Sequence[GroupFit]) -> list[Caution]:
    cautions = []
    if assumed := [effect for effect in found["effects"] if effect["assumed"]]:
        text = f"What a preventive action achieves was assumed, not learned: a factor of {span(assumed[0], 2)}."
        cautions.append(Caution(text, LEANS, "the effect of preventive work is assumed, not learned"))
    if any(fit.effects.get("repair_effect") for fit in fits):
        cautions.append(
            Caution(
                "The plan takes repairs as minimal. The history shows that they remove some age, "
                "so it overstates repeated defects."
            )
        )
    plan = found[found["recommended"]]
    for limit in plan["limits"]:
        if not limit["met"]:
            what = (
                f"{percent(limit['limit'])} on the chance of a defect"
                if limit["kind"] != "hazard"
                else f"{number(limit['limit'])} on the hazard"
            )
            text = (
                "No plan keeps the limit of "
                f"{what}{'' if limit['severity'] == 'all' else ' (' + limit['severity'] + ')'}. "
                f"The nearest keeps it with probability {chance(limit['probability'])}. Relax it, "
                "or shorten the overhaul period."
            )
            cautions.append(Caution(text, alert="No plan meets the reliability limit; this is the nearest."))
    if plan["limits_met"] and not plan["optimum"]:
        text = "The search ended at its own bounds with the cost still falling, so this plan is not an optimum."
        cautions.append(Caution(text, LEANS, "a cheaper plan may exist"))
    if found["current"] and not found["current"]["limits_met"]:
        cautions.append(
            Caution(f"Today's plan breaks a limit with probability {chance(found['current']['break_probability'])}.")
        )
    cost = found["equal"]["cost_rate"]["mean"]
    if any(abs(other["cost_rate"] / cost - 1) > 0.25 for other in found["sensitivity"].values()):
        text = "The prior decides the plan: a vaguer or a more sceptical one moves its cost by over 25%."
        cautions.append(Caution(text, LEANS, UNSETTLED))
    return cautions


def plan_life_cycle(
    fits: Sequence[GroupFit], requests: Sequence[LifeCycleRequest], level: float
) -> tuple[Json, list[Caution]]:
    component, section = _component(fits, requests), requests[0].section
    horizon = Horizon(
        section.overhaul_period, section.current_interval, section.current_period, section.max_cycles, section.unequal
    )
    medians = [np.median(severity.effect.factor) for severity in component.severities]
    classical, absent = {}, {}
    for name in ("mle", "rry"):
        estimates = [fit.baselines[name] for fit in fits]
        if reasons := [
            f"{fit.name}: {found.reason}" for fit, found in zip(fits, estimates, strict=True) if found.reason
        ]:
            absent[name] = f"It does not exist for {reasons[0]}."
            continue
        factors: list[ArrayLike] = [
            found.values.get(_effect_name(fit), median)
            for fit, found, median in zip(fits, estimates, medians, strict=True)
        ]
        classical[name] = _with(component, [found.weibull for found in estimates], factors)
    found: Json = {"name": requests[0].component, "groups": [fit.name for fit in fits]}
    found |= plan_component(component, horizon, classical, level)
    found["absent_baselines"] = absent
    found["effects"] = [
        {"severity": severity.name, "rule": severity.effect.rule, "assumed": not request.learned}
        | band(severity.effect.factor, level)
        for severity, request in zip(component.severities, requests, strict=True)
    ]
    found["sensitivity"] = {}
    alternatives = [fit.alternatives() for fit in fits]
    for name in [name for name in alternatives[0] if all(name in own for own in alternatives)]:
        others = [own[name] for own in alternatives]
        size = min(len(other["shape"]) for other in others)
        factors = [
            other[_effect_name(fit)] if request.learned else np.resize(severity.effect.factor, size)
            for fit, other, request, severity in zip(fits, others, requests, component.severities, strict=True)
        ]
        other_component = _with(component, [law_of(fits[0].settings.model, other) for other in others], factors)
        choice = choose(other_component.take(np.arange(0, size, 4)), replace(horizon, unequal=False))
        cost = choice.trials[len(choice.equal)].cost.mean() / annuity(choice.equal.sum(), component.discount)
        found["sensitivity"][name] = {
            "cycles": len(choice.equal),
            "interval": float(choice.equal[0]),
            "cost_rate": float(cost),
        }
    return found, _cautions(found, fits)
