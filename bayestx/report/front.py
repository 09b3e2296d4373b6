"""The first page, for a reader with no statistics: what to do, what it saves, and how sure that is."""

from __future__ import annotations

from dataclasses import replace

from bayestx.report.advice_front import MOST_CARDS, MOST_RANKED, advice_blocks, ranked
from bayestx.report.blocks import Card, Figure, FrontBlock, Ranking, Text, expected, lines_of
from bayestx.report.context import Context
from bayestx.report.health_tables import abnormal, health_card
from bayestx.report.programme_front import no_programme, programme_blocks
from bayestx.report.study_tables import best_scheme
from bayestx.report.tables import trend_text
from bayestx.results.bands import Band
from bayestx.results.condition import (
    SchemeResults,
    ThermalResults,
)
from bayestx.results.decisions import (
    Decision,
)
from bayestx.results.documents import StudyResults
from bayestx.results.forecasts import FleetForecast
from bayestx.results.groups import FittedGroup, GroupResult, UnfittedGroup
from bayestx.results.programmes import Programme
from bayestx.results.systems import InSeries, OutageResults
from bayestx.results.trust import Trust
from bayestx.words import NOT_THERE, chance, counted, listed, number, span, supported, supported_span

_MOST_FORECASTS = 4


def _name(group: GroupResult) -> str:
    return "All records" if group.name == "all" else group.name


def _lives(groups: list[tuple[int, GroupResult]], context: Context) -> Ranking:
    def life(place: int, group: GroupResult, name: str) -> Text:
        if not group.posterior:
            return [NOT_THERE]
        band = group.posterior[name]
        median = Figure(supported(band.median, band), f"groups.{place}.posterior.{name}.median")
        return [median, f" ({supported_span(band)})"]

    groups = sorted(groups, key=lambda item: item[1].posterior["b10"].median if item[1].posterior else 0.0)
    rows = [
        ([[_name(group)], [f"{group.counts.failures:,}"], life(i, group, "mtbf"), life(i, group, "b10")], group.trust)
        for i, group in groups[:MOST_RANKED]
    ]
    notes = []
    if any(group.posterior for _, group in groups):
        notes.append("No interval is recommended for these: that needs the cost of planned work and of a failure.")
    if len(groups) > MOST_RANKED:
        notes.append(f"The {MOST_RANKED} shortest lives of {len(groups)}.")
    headers = ["Component", "Failures", f"Average life ({context.times})", "Age when one in ten has failed"]
    return Ranking("How long they last", headers, rows, notes)


def _forecasts(groups: list[tuple[int, FittedGroup, FleetForecast]], context: Context) -> Ranking:
    groups = sorted(groups, key=lambda item: -item[2].total.failures.mean)
    rows = []
    for i, group, forecast in groups[:_MOST_FORECASTS]:
        failures, budget = forecast.total.with_replacement, forecast.total.with_replacement.budget
        cells: list[Text] = [
            [_name(group)],
            [Figure(number(failures.mean, 2), f"groups.{i}.forecast.with_replacement.mean"), f" ({span(failures, 4)})"],
            [f"{supported(budget.mean, budget)} ({supported_span(budget)})" if budget else NOT_THERE],
            [str(forecast.spares.count) if forecast.spares else NOT_THERE],
        ]
        rows.append((cells, Trust(verdict=group.trust.verdict)))
    title = f"Failures to expect in the next {number(groups[0][2].horizon)} {context.times}, with no planned work"
    notes = [f"The {_MOST_FORECASTS} most frequent of {len(groups)}."] if len(groups) > _MOST_FORECASTS else []
    if any(isinstance(group.decision, Decision) and group.decision.interval for _, group, _ in groups):
        notes.append("Following the advice gives fewer; a programme counts those.")
    if doubted := [
        _name(group) for _, group, _ in groups if isinstance(group.decision, Decision) and group.decision.withheld
    ]:
        notes.append(f"For {listed(doubted, 4)} these rest on the fit that was overruled. Do not budget on them yet.")
    return Ranking(title, ["Component", "Failures", context.cost(), "Spares to hold"], rows, notes)


def _schemes(results: SchemeResults, context: Context) -> Card:
    rule, objective = results.rule, results.objective
    outcomes, key = results.rules[rule], f"schemes.rules.{rule}.best.{objective}"
    best, idle = outcomes.best[objective], outcomes.schemes[0]
    saving, years = best.saving, number(results.years)
    facts: list[tuple[str, Text]] = []
    if best.actions:
        before, after = (f"{context.currency} ".lstrip(), "") if objective == "cost" else ("", " hours of downtime")
        detail = (
            f"{after} over {years} years (probably {supported_span(saving)}), against no maintenance. "
            f"The chance that it saves is {chance(saving.probability)}."
        )
        facts.append(("What it saves", [before, expected(saving, f"{key}.saving"), detail]))
    left = best.expected_interruptions
    facts.append(
        (
            "Risk that remains",
            [
                expected(left, f"{key}.expected_interruptions"),
                f" interruptions in {years} years (probably {supported_span(left)}), "
                f"against {number(idle.expected_interruptions.mean, 2)} with no maintenance.",
            ],
        )
    )
    if objective == "cost":
        facts.append(("If only downtime counts", [f"The best scheme is {best_scheme(outcomes.best['downtime'])}."]))
    return Card("Maintenance scheme", [f"Best by {objective}: {best_scheme(best)}"], results.trust, facts)


def _all_modes(series: InSeries, context: Context) -> Card:
    def life(band: Band, name: str) -> Text:
        median = Figure(supported(band.median, band), f"series.{name}.median")
        return [median, f" {context.times} (probably {supported_span(band)})"]

    trust, facts = (
        replace(series.trust, reasons=series.trust.reasons[:2]),
        [("One in ten fails by", life(series.b10, "b10"))],
    )
    return Card("All modes together", ["A unit lasts on average ", *life(series.mtbf, "mtbf")], trust, facts)


def _one_system(place: int, group: FittedGroup, context: Context) -> Card:
    now = group.posterior["mtbf_now"]
    median = Figure(supported(now.median, now), f"groups.{place}.posterior.mtbf_now.median")
    text: Text = ["It now fails once in ", median, f" {context.times} (probably {supported_span(now)})"]
    facts: list[tuple[str, Text]] = [("Trend", [trend_text(group.trend)])] if group.trend else []
    return Card(f"Today: {group.name}".removesuffix(": all"), text, group.trust, facts)


def _visits(series: InSeries, context: Context) -> Card:
    visits = [
        (f"At {supported(visit.time, visit.time_band)} {context.times}", [listed(visit.components)])
        for visit in series.visits[:6]
    ]
    headline = f"Group the components into {counted(len(series.visits), 'visit')}"
    return Card("Joint visits", [headline], replace(series.trust, reasons=series.trust.reasons[:2]), visits)


def _outages(outages: OutageResults) -> Card:
    facts: list[tuple[str, Text]] = []
    for key, title, rates in (
        ("failures", "From failures", outages.failures),
        ("planned", "From planned work", outages.planned),
    ):
        if rates and (hours := rates.hours_a_year):
            median = Figure(supported(hours.median, hours), f"outages.{key}.hours_a_year.median")
            facts.append((title, [median, f" hours a year for each unit (probably {supported_span(hours)})."]))
    worst = max(outages.causes, key=lambda cause: (not cause.planned, cause.rates.hours))
    return Card("Time out of service", [f"The largest cause: {worst.cause}"], outages.trust, facts)


def _loading(thermal: ThermalResults) -> Card:
    used: Text = [
        "The load uses ",
        Figure(number(thermal.loss_of_life_hours, 2), "thermal.loss_of_life_hours"),
        f" hours of insulation life in {number(thermal.hours)} hours of service",
    ]
    return Card("Loading", used, thermal.trust, [("Hottest spot", [f"{thermal.peak_hot_spot:.0f} °C at its peak."])])


def _average_rate(place: int, group: FittedGroup) -> Card:
    rate = group.posterior["rate_average"]
    median = Figure(supported(rate.median, rate), f"groups.{place}.posterior.rate_average.median")
    text: Text = ["In average condition, ", median, f" failures a year (probably {supported_span(rate)})"]
    return Card(f"Failure rate: {group.name}".removesuffix(": all"), text, group.trust)


def front_page(results: StudyResults) -> list[FrontBlock]:
    """A programme has the page to itself, but for abnormal gases."""
    if isinstance(results.programme, Programme):
        urgent = (
            [health_card(results.health, 3, brief=True)] if results.health and abnormal(results.health.units) else []
        )
        used = sum(map(lines_of, urgent)) + sum(2 + len(text) // 100 for text in results.caveats)
        blocks = programme_blocks(results.programme, results.recommendations, Context.of(results), used)
        return [*urgent, *blocks]
    return [*([no_programme(results.programme)] if results.programme else []), *findings(results)]


def findings(results: StudyResults) -> list[FrontBlock]:
    """All but the programme."""
    context, groups = Context.of(results), list(enumerate(results.groups))
    fitted = [(i, group) for i, group in groups if isinstance(group, FittedGroup)]
    blocks: list[FrontBlock]
    if isinstance(results.programme, Programme):
        blocks = [replace(ranked(results.recommendations, context), title="The intervals, in the long run")]
    else:
        blocks = advice_blocks(results.recommendations, context)
    blocks += [_average_rate(i, group) for i, group in fitted[:MOST_RANKED] if not group.life]
    blocks += [_one_system(i, group, context) for i, group in fitted[:MOST_CARDS] if "mtbf_now" in group.posterior]
    if undecided := [(i, g) for i, g in groups if isinstance(g, UnfittedGroup) or (g.life and not g.decision)]:
        blocks.append(_lives(undecided, context))
    forecasts = [(i, group, group.forecast) for i, group in fitted if group.forecast and group.forecast.in_service]
    if forecasts and not isinstance(results.programme, Programme):
        blocks.append(_forecasts(forecasts, context))
    if results.series:
        blocks.append((_visits if results.series.visits else _all_modes)(results.series, context))
    if results.outages:
        blocks.append(_outages(results.outages))
    if results.schemes:
        blocks.append(_schemes(results.schemes, context))
    if results.health:
        gassing = abnormal(results.health.units)
        card = health_card(results.health, 3 if len(blocks) > 1 and gassing else 5)
        blocks.insert(0 if gassing else len(blocks), card)
    if results.thermal:
        blocks.append(_loading(results.thermal))
    return blocks
