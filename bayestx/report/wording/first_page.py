"""The first page, for a reader with no statistics: what to do, what it saves, and how sure that is."""

from __future__ import annotations

from dataclasses import replace

from bayestx.report.wording.advice import MOST_CARDS, MOST_RANKED, advice_blocks, ranked
from bayestx.report.wording.blocks import (
    Card,
    Context,
    Figure,
    FrontBlock,
    Points,
    Ranking,
    Text,
    expected,
    probably,
    titled,
    typical,
)
from bayestx.report.wording.health import abnormal, health_card
from bayestx.report.wording.phrases import best_scheme, trend_text
from bayestx.report.wording.programme import no_programme, programme_blocks
from bayestx.report.wording.since import since_text
from bayestx.report.wording.upkeep import upkeep_facts
from bayestx.results.condition import HealthRanking, SchemeResults, ThermalResults
from bayestx.results.decisions import Decision
from bayestx.results.documents import StudyResults
from bayestx.results.forecasts import FleetForecast
from bayestx.results.groups import FittedGroup, GroupResult, UnfittedGroup
from bayestx.results.programmes import Programme
from bayestx.results.systems import InSeries, OutageResults
from bayestx.results.totals import track_record
from bayestx.results.trust import Trust
from bayestx.words import NOT_THERE, chance, counted, listed, number, span, supported, supported_span

MOST_UNITS = 5
_MOST_FORECASTS = 4


def _name(group: GroupResult) -> str:
    return "All records" if group.name == "all" else group.name


def _lives(groups: list[tuple[int, GroupResult]], context: Context) -> Ranking:
    def life(place: int, group: GroupResult, name: str) -> Text:
        if not group.posterior:
            return [NOT_THERE]
        band = group.posterior[name]
        return [typical(band, f"groups.{place}.posterior.{name}"), f" ({supported_span(band)})"]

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


def _forecasts(groups: list[tuple[int, FittedGroup, FleetForecast]], context: Context, with_spares: bool) -> Ranking:
    groups = sorted(groups, key=lambda item: -item[2].total.with_replacement.mean)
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
    title = f"Failures to expect in the next {context.duration(groups[0][2].horizon)}, with no planned work"
    notes = [f"The {_MOST_FORECASTS} most frequent of {len(groups)}."] if len(groups) > _MOST_FORECASTS else []
    decisions = {_name(group): group.decision for _, group, _ in groups if isinstance(group.decision, Decision)}
    if any(decision.interval for decision in decisions.values()):
        notes.append("Following the advice gives fewer; a programme counts those.")
    if doubted := [name for name, decision in decisions.items() if decision.withheld]:
        notes.append(f"For {listed(doubted, 4)} these rest on the fit that was overruled. Do not budget on them yet.")
    columns = 4 if with_spares and any(forecast.spares for _, _, forecast in groups) else 3
    headers = ["Component", "Failures", context.cost(), "Spares to hold"][:columns]
    return Ranking(title, headers, [(cells[:columns], trust) for cells, trust in rows], notes)


def _schemes(results: SchemeResults, context: Context) -> Card:
    rule, objective = results.rule, results.objective
    outcomes, key = results.rules[rule], f"schemes.rules.{rule}.best.{objective}"
    best, idle = outcomes.best[objective], outcomes.schemes[0]
    saving, left, years = best.saving, best.expected_interruptions, number(results.years)
    facts: dict[str, Text] = {}
    if best.actions:
        before, after = (context.before_money, "") if objective == "cost" else ("", " hours of downtime")
        detail = (
            f"{after} over {years} years {probably(saving)}, against no maintenance. "
            f"The chance that it saves is {chance(saving.probability)}."
        )
        facts["What it saves"] = [before, expected(saving, f"{key}.saving"), detail]
    facts["Risk that remains"] = [
        expected(left, f"{key}.expected_interruptions"),
        f" interruptions in {years} years {probably(left)}, "
        f"against {number(idle.expected_interruptions.mean, 2)} with no maintenance.",
    ]
    if objective == "cost":
        facts["If only downtime counts"] = [f"The best scheme is {best_scheme(outcomes.best['downtime'])}."]
    return Card("Maintenance scheme", [f"Best by {objective}: {best_scheme(best)}"], results.trust, list(facts.items()))


def _series(series: InSeries, context: Context) -> Card:
    """Components are grouped into visits. Competing modes have none, and give the life of the whole."""
    trust = replace(series.trust, reasons=series.trust.reasons[:2])
    if series.visits:
        visits = [
            (f"At {supported(visit.time, visit.time_band)} {context.times}", [listed(visit.components)])
            for visit in series.visits[:6]
        ]
        headline = f"Group the components into {counted(len(series.visits), 'visit')}"
        return Card("Joint visits", [headline], trust, visits)
    mean_life: Text = [typical(series.mtbf, "series.mtbf"), f" {context.times} {probably(series.mtbf)}"]
    b10: Text = [typical(series.b10, "series.b10"), f" {context.times} {probably(series.b10)}"]
    facts = [("One in ten fails by", b10)]
    if outlook := series.forecast:
        first = outlook.total.first_failures
        failing = expected(first, "series.forecast.first_failures")
        facts.append(
            (f"In {context.duration(outlook.horizon)}", [failing, f" of {outlook.in_service:,} fail {probably(first)}"])
        )
    return Card("All modes together", ["A unit lasts on average ", *mean_life], trust, facts)


def _one_system(place: int, group: FittedGroup, context: Context) -> Card:
    now, key = group.posterior["mtbf_now"], f"groups.{place}.posterior.mtbf_now"
    text: Text = ["It now fails once in ", typical(now, key), f" {context.times} {probably(now)}"]
    facts = [("Trend", [trend_text(group.trend)])] if group.trend else []
    return Card(titled("Today", group.name), text, group.trust, facts)


def _outages(outages: OutageResults) -> Card:
    facts: list[tuple[str, Text]] = []
    for kind, title in (("failures", "From failures"), ("planned", "From planned work")):
        rates = getattr(outages, kind)
        if rates and rates.hours_a_year:
            hours = typical(rates.hours_a_year, f"outages.{kind}.hours_a_year")
            facts.append((title, [hours, f" hours a year for each unit {probably(rates.hours_a_year)}."]))
    worst = max(outages.causes, key=lambda cause: (not cause.planned, cause.rates.hours))  # failures come first
    aside = ", planned work aside" if any(cause.rates.hours > worst.rates.hours for cause in outages.causes) else ""
    return Card("Time out of service", [f"The largest cause{aside}: {worst.cause}"], outages.trust, facts)


def _loading(thermal: ThermalResults) -> Card:
    used = Figure(number(thermal.loss_of_life_hours, 2), "thermal.loss_of_life_hours")
    text: Text = ["The load uses ", used, f" hours of insulation life in {number(thermal.hours)} hours of service"]
    return Card("Loading", text, thermal.trust, [("Hottest spot", [f"{thermal.peak_hot_spot:.0f} °C at its peak."])])


def _average_rate(place: int, group: FittedGroup) -> Card:
    rate, key = group.posterior["rate_average"], f"groups.{place}.posterior.rate_average"
    text: Text = ["In average condition, ", typical(rate, key), f" failures a year {probably(rate)}"]
    return Card(titled("Failure rate", group.name), text, group.trust)


def _our_record(results: StudyResults) -> str:
    if not (record := track_record(results.fitted_groups)):
        return ""
    held = f"its range held in {record.held:,} of {record.trials:,} trials"
    if record.trials == 1:
        held = f"its range {'held' if record.held else 'missed'}"
    return (
        f"Tried on these records as they stood at earlier dates, this method forecast {number(record.forecast, 2)} "
        f"failures where {record.actual:,} followed, and {held}."
    )


def _further_facts(results: StudyResults, context: Context) -> dict[str, Text]:
    facts = {
        "Since the last report": since_text(results.since, context) if results.since else "",
        "Our record": _our_record(results),
    }
    return upkeep_facts(results, context) | {title: [text] for title, text in facts.items() if text}


def _has_unlisted_gases(health: HealthRanking, programme: Programme) -> bool:
    """Whether some unit with abnormal gases is not in the programme's list, which would show them."""
    in_list = sum(bool(unit.condition and (unit.condition.gas_status or 0) > 1) for unit in programme.units)
    return len(abnormal(health.units)) > in_list


def front_page(results: StudyResults, most: int = MOST_UNITS, elsewhere: str = "The full list") -> list[FrontBlock]:
    """A programme has the page to itself. It ends with so many units, and says that the rest are `elsewhere`."""
    programme, health, context = results.programme, results.health, Context.of(results)
    further = _further_facts(results, context)
    if not isinstance(programme, Programme):
        blocks = [no_programme(programme), *findings(results)] if programme else findings(results)
        return [*blocks, *(Points(title, [text]) for title, text in further.items())]
    urgent = [health_card(health, 3, brief=True)] if health and _has_unlisted_gases(health, programme) else []
    rows, totals = results.recommendations, results.totals
    return [*urgent, *programme_blocks(programme, rows, totals, context, further, most, elsewhere)]


def findings(results: StudyResults) -> list[FrontBlock]:
    """All but the programme."""
    context, groups = Context.of(results), list(enumerate(results.groups))
    fitted = [(i, group) for i, group in groups if isinstance(group, FittedGroup)]
    blocks: list[FrontBlock]
    if isinstance(results.programme, Programme):
        blocks = [ranked(results.recommendations, context, "The intervals, in the long run")]
    else:
        blocks = advice_blocks(results.recommendations, results.totals, context)
    blocks += [_average_rate(i, group) for i, group in fitted[:MOST_RANKED] if not group.life]
    blocks += [_one_system(i, group, context) for i, group in fitted[:MOST_CARDS] if "mtbf_now" in group.posterior]
    if undecided := [(i, g) for i, g in groups if isinstance(g, UnfittedGroup) or (g.life and not g.decision)]:
        blocks.append(_lives(undecided, context))
    forecasts = [(i, group, group.forecast) for i, group in fitted if group.forecast and group.forecast.in_service]
    if forecasts and not isinstance(results.programme, Programme):
        blocks.append(_forecasts(forecasts, context, not results.has_spares_of_its_own))
    if results.series:
        blocks.append(_series(results.series, context))
    if results.outages:
        blocks.append(_outages(results.outages))
    if results.schemes:
        blocks.append(_schemes(results.schemes, context))
    if results.health:
        gassing = abnormal(results.health.units)
        card = health_card(results.health, 3 if len(blocks) > 1 and gassing else 5, rates=results.index_gives_rates)
        blocks.insert(0 if gassing else len(blocks), card)
    if results.thermal:
        blocks.append(_loading(results.thermal))
    return blocks
