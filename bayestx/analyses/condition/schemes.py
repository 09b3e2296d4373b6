"""Maintenance schemes, compared under both rules for what an action does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bayestx.bands import spread_evenly
from bayestx.checks.caution import Caution, judged, leans
from bayestx.condition.health_index import contributions
from bayestx.decisions import schemes
from bayestx.laws.health_rate import HealthRate
from bayestx.results.condition import HealthCourse, SchemeResults, UnderRule
from bayestx.words import listed


@dataclass(frozen=True)
class SchemeRequest:
    course: schemes.Course
    stakes: schemes.Stakes
    cases: Sequence[schemes.Scheme]
    rule: schemes.ActionRule  # for the first page
    discounted: bool  # whether the study's other costs are


def _cautions(results: SchemeResults, request: SchemeRequest) -> Iterator[Caution]:
    best = {rule: outcomes.best[results.objective] for rule, outcomes in results.rules.items()}
    text = "The course of the gases, and what an action does to them, are assumed."
    yield leans("assumed-effect", "the effect of an action is assumed", text)
    if not results.rules[results.rule].best["downtime"].actions:
        yield Caution(
            "By downtime alone no scheme beats doing nothing: "
            "the actions take more hours than the outages they prevent."
        )
    if len({bool(scheme.actions) for scheme in best.values()}) > 1:
        text = "Maintenance pays under one rule for what an action does, and not under the other."
        yield leans("assumed-effect", "other reasonable assumptions change the answer", text)
    if broken := best[results.rule].limits_broken:
        text = f"No scheme keeps every limit. The nearest breaks: {listed(broken)}."
        yield Caution(text, alert="No scheme meets the limits; this is the nearest.")
    if request.discounted:
        yield Caution("The costs of schemes are plain sums: the discount rate and escalation are not applied to them.")


def scheme_results(
    request: SchemeRequest, rate: HealthRate, seed: int, level: float, basis: Sequence[Caution]
) -> SchemeResults:
    """`basis` holds the cautions about the rate curve."""
    course, stakes = request.course, request.stakes
    shown = spread_evenly(len(course.hours), 400)
    parts = contributions(course.scores(np.empty(0), "reset"), course.indicators)
    results = SchemeResults(
        years=course.years,
        rule=request.rule,
        objective="cost" if stakes.interruption_cost and stakes.action_cost else "downtime",
        rules={
            rule: UnderRule(
                schemes=schemes.compare(rate, course, request.cases, stakes, rule, np.random.default_rng(seed), level),
                best=schemes.search(rate, course, stakes, rule, level),
            )
            for rule in schemes.RULES
        },
        health_curve=HealthCourse(
            x=course.hours[shown], contributions={name: part[shown] for name, part in parts.items()}
        ),
    )
    return judged(results, [*basis, *_cautions(results, request)])
