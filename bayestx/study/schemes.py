"""A study's maintenance schemes, compared under both rules for what an action does."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from bayestx.bands import Json, spread_evenly
from bayestx.condition.health_index import Indicator, contributions
from bayestx.decisions import schemes
from bayestx.laws.health_rate import HealthRate
from bayestx.study.cautions import LEANS, UNSETTLED, Caution
from bayestx.study.schema import CostSection, Schemes
from bayestx.units import HOURS_PER_YEAR
from bayestx.words import listed


def _cautions(found: Json) -> list[Caution]:
    best = {rule: own["best"][found["objective"]] for rule, own in found["rules"].items()}
    cautions = [
        Caution(
            "The course of the gases, and what an action does to them, are assumed.",
            LEANS,
            "the effect of an action is assumed",
        )
    ]
    if not found["rules"][found["rule"]]["best"]["downtime"]["actions"]:
        cautions.append(
            Caution(
                "By downtime alone no scheme beats doing nothing: "
                "the actions take more hours than the outages they prevent."
            )
        )
    if len({bool(own["actions"]) for own in best.values()}) > 1:
        text = "Maintenance pays under one rule for what an action does, and not under the other."
        cautions.append(Caution(text, LEANS, UNSETTLED))
    if broken := best[found["rule"]]["limits_broken"]:
        text = f"No scheme keeps every limit. The nearest breaks: {listed(broken)}."
        cautions.append(Caution(text, alert="No scheme meets the limits; this is the nearest."))
    return cautions


def scheme_results(
    section: Schemes,
    costs: CostSection,
    rate: HealthRate,
    load_factor: list[float],
    indicators: Mapping[str, Indicator],
    seed: int,
    level: float,
) -> tuple[Json, list[Caution]]:
    gas = np.array(section.gas)
    course = schemes.Course(
        section.from_age * HOURS_PER_YEAR,
        section.to_age * HOURS_PER_YEAR,
        gas[:, 0],
        gas[:, 1],
        np.array(load_factor),
        indicators,
        section.recovery_hours,
    )
    hourly = costs.outage_per_hour
    stakes = schemes.Stakes(
        section.interruption_hours,
        section.action_hours,
        costs.failure and costs.failure + hourly * section.interruption_hours,
        costs.planned and costs.planned + hourly * section.action_hours,
        section.max_actions,
        section.max_saifi,
        section.max_saidi,
        section.confidence,
    )
    cases = [
        schemes.Scheme(c.name, c.start_hours, c.interval_hours, c.stop_hours, c.on_condition) for c in section.cases
    ]
    shown = spread_evenly(len(course.hours), 400)
    parts = contributions(course.scores(np.empty(0), "reset"), indicators)
    found: Json = {
        "years": course.years,
        "rule": section.rule,
        "objective": "cost" if costs.failure and costs.planned else "downtime",
        "rules": {
            rule: {
                "schemes": schemes.compare(rate, course, cases, stakes, rule, np.random.default_rng(seed), level),
                "best": schemes.search(rate, course, stakes, rule, level),
            }
            for rule in schemes.RULES
        },
        "health_curve": {
            "x": course.hours[shown],
            "contributions": {name: part[shown] for name, part in parts.items()},
        },
    }
    cautions = _cautions(found)
    if costs.discount_rate or costs.escalation:
        cautions.append(
            Caution("The costs of schemes are plain sums: the discount rate and escalation are not applied to them.")
        )
    return found, cautions
