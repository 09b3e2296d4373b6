"""The first page, for a reader with no statistics: what to do, what it saves, and how sure that is."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from bayestx.decisions.job import POLICIES
from bayestx.report.context import Context
from bayestx.report.study_tables import best_scheme
from bayestx.report.tables import trend_text
from bayestx.results.bands import Band, MeanBand
from bayestx.results.condition import (
    HealthRanking,
    SchemeResults,
    ThermalResults,
)
from bayestx.results.decisions import (
    LIFE_CYCLE,
    MAINTAIN,
    PARTIAL,
    Decision,
    Recommendation,
)
from bayestx.results.documents import StudyResults
from bayestx.results.forecasts import FleetForecast
from bayestx.results.groups import FittedGroup, GroupResult, UnfittedGroup
from bayestx.results.systems import InSeries, OutageResults
from bayestx.results.trust import FAILED, POOR, Trust
from bayestx.words import NOT_THERE, chance, counted, listed, number, percent, span, supported, supported_span

_MOST_CARDS = 2
_MOST_RANKED = 8
_MOST_FORECASTS = 4
_WORTH_CHANGING = 0.005  # of the cost
_WORTH_LEARNING = 0.01  # of the cost


@dataclass(frozen=True)
class Figure:
    """A headline number, and its place in results.json."""

    text: str
    key: str


Text = Sequence[str | Figure]


@dataclass(frozen=True)
class Card:
    name: str
    headline: Text
    trust: Trust
    facts: Sequence[tuple[str, Text]] = ()


@dataclass(frozen=True)
class Ranking:
    title: str
    headers: Sequence[str]
    rows: Sequence[tuple[Sequence[Text], Trust]]  # cells, then the verdict
    notes: Sequence[str] = field(default=())


def plain(text: Text) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in text)


def _name(group: GroupResult) -> str:
    return "All records" if group.name == "all" else group.name


def _action(row: Recommendation, key: str, context: Context, short: bool = False) -> Text:
    if row.headline:
        return [row.headline]
    if row.action != MAINTAIN:
        return ["Run to failure" if short else "Run to failure: planned work would not pay"]
    first = Figure(supported(row.interval, row.band), f"{key}.interval")
    if row.job == PARTIAL:
        return ["Maintain every ", first, f" {context.times}"]
    if row.policy != LIFE_CYCLE:
        before, _, after = POLICIES[row.policy].advice.partition("{interval}")
        return [before, first, after.format(unit=context.times)]
    overhaul = f"every {number(row.period, 4)} {context.times}"
    if len(row.intervals) == 1:
        return [f"Overhaul {overhaul}, with no planned work in between"]
    ending = "" if short else f"; overhaul {overhaul}"
    if row.equal:
        return ["Maintain every ", first, f" {context.times}{ending}"]
    times = "once" if len(row.intervals) == 2 else f"{len(row.intervals) - 1} times"
    last = supported(row.intervals[-1], row.band)
    trend = "shrinking" if row.intervals[-1] < row.intervals[0] else "growing"
    return [
        f"Maintain {times} between overhauls, at intervals {trend} from ",
        first,
        f" to {last} {context.times}{ending}",
    ]


def _amount(amount: MeanBand, key: str) -> Figure:
    return Figure(supported(amount.mean, amount), f"{key}.mean")


def _more_data(row: Recommendation, context: Context) -> str:
    if row.trust.verdict in (FAILED, POOR):
        return "A better-fitting analysis matters more than further records."
    if (row.value_of_information_share or 0) < _WORTH_LEARNING:
        return "Not for the cost: more records would save under 1% of it."
    return (
        f"Yes, if it costs less than {context.money(number(row.value_of_information, 2))} {context.yearly} for "
        "each unit."
    )


def _overruled(row: Recommendation) -> Card:
    """The fit's own figures are not to be acted on, so the card says why, and what would settle it."""
    facts: list[tuple[str, Text]] = [
        ("Why, and what to do", [row.explanation or ""]),
        ("What it saves", ["No saving can be quoted from these records."]),
    ]
    return Card("" if row.name == "all" else row.name, [row.headline or ""], row.trust, facts)


def _card(row: Recommendation, key: str, context: Context) -> Card:
    facts: list[tuple[str, Text]] = [("Why, and what to do", [row.explanation])] if row.explanation else []
    if row.equal is False and len(row.intervals) <= 25:
        times = [number(time) for time in itertools.accumulate(row.intervals[:-1])]
        facts.append(("When", [f"At {listed(times, 25).replace(', ', '; ')} {context.times} after an overhaul."]))
    if row.action == MAINTAIN and (row.policy != LIFE_CYCLE or len(row.intervals) > 1):
        which = "best interval" if row.equal is not False else "best first interval"
        sure = (
            f"{'For a typical unit, the' if row.by_class else 'The'} {which} is probably {supported_span(row.band)} "
            f"{context.times}."
        )
        if row.interval and row.interval < row.band.lower:
            sure += " The plan's is shorter, to be safe while that is not known."
        if row.window:
            sure += f" Anything from {span(row.window, 2)} costs about the same."
        facts.append(("How sure", [sure]))
    currency = f"{context.currency} ".lstrip()
    saving = row.saving
    if saving and saving.against == "current" and abs(saving.share) < _WORTH_CHANGING:
        facts.append(("What it saves", ["Next to nothing: today's plan costs about the same."]))
    elif saving:
        against = "today's plan" if saving.against == "current" else "running to failure"
        text: list[str | Figure] = [
            currency,
            _amount(saving, f"{key}.saving"),
            f" {context.yearly} for each unit (probably {supported_span(saving)}), {percent(abs(saving.share))} "
            f"{'less' if saving.mean >= 0 else 'more'} than {against}. "
            f"The chance that it saves money is {chance(saving.probability)}.",
        ]
        if fleet := row.fleet_saving:
            text += [
                f" For all {row.in_service:,} units: {currency}",
                _amount(fleet, f"{key}.fleet_saving"),
                f" {context.yearly}.",
            ]
        facts.append(("What it saves", text))
    elif cost := row.cost:
        facts.append(
            (
                "What it costs",
                [
                    currency,
                    _amount(cost, f"{key}.cost"),
                    f" {context.yearly} for each unit (probably {supported_span(cost)}).",
                ],
            )
        )
    if share := row.replaced_share:
        facts.append(("After a failure", [f"{percent(share.mean)} of the parts are replaced, and the rest repaired."]))
    risk = row.failure_chance
    remains = (
        f"The chance that a unit fails between one planned job and the next is {chance(risk.mean)}."
        if risk
        else "Every unit runs until it fails."
    )
    facts += [("Risk that remains", [remains]), ("Get more data?", [_more_data(row, context)])]
    return Card("" if row.name == "all" else row.name, _action(row, key, context), row.trust, facts)


def _ranked(rows: Sequence[Recommendation], context: Context) -> Ranking:
    cells = []
    fleet = all(row.in_service for row in rows)
    kind = "fleet_saving" if fleet else "saving"
    for i, row in enumerate(rows[:_MOST_RANKED]):
        key, saving, risk = f"recommendations.{i}", row.fleet_saving if fleet else row.saving, row.failure_chance
        sure = (
            [f" (probably {supported_span(row.band)})"]
            if row.action == MAINTAIN and row.equal is not False and not row.headline
            else []
        )
        worth = (row.value_of_information_share or 0) >= _WORTH_LEARNING
        texts: list[Text] = [
            [row.name],
            [*_action(row, key, context, short=True), *sure],
            [_amount(saving, f"{key}.{kind}"), f" ({supported_span(saving)})"] if saving else [NOT_THERE],
            [chance(saving.probability) if saving else NOT_THERE],
            [chance(risk.mean) if risk else NOT_THERE],
            [NOT_THERE if row.overruled else "worth having" if worth else "little gain"],
        ]
        cells.append((texts, row.trust))
    against = {row.saving.against for row in rows if row.saving}
    basis = " or ".join(
        {"current": "today's plan", "run-to-failure": "running to failure"}[name] for name in sorted(against)
    )
    whose = "all units in service" if fleet else "one unit"
    notes = [f"Savings are long-run averages for {whose}, against {basis}."] if against else []
    notes.append("Risk is the chance that a unit fails between one planned job and the next.")
    if any(row.headline for row in rows[:_MOST_RANKED]):
        notes.append("Where a check has changed the advice, the evidence says why and what to do.")
    if rest := rows[_MOST_RANKED:]:
        if overruled := sum(row.overruled for row in rest):
            notes.append(f"For {counted(overruled, 'further component')} these records support no change.")
        verdicts = Counter(row.trust.verdict for row in rest)
        tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.items())
        notes.append(f"{len(rest)} smaller savings follow in the evidence and the workbook ({tally}).")
        notes += dict.fromkeys(f"For some of them: {alert}" for row in rest for alert in row.trust.alerts)
    saves = " ".join(filter(None, ["Saves", context.currency, context.yearly]))
    return Ranking(
        "What to do, largest saving first",
        ["Component", "Action", saves, "Chance it saves", "Risk", "More data"],
        cells,
        notes,
    )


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
        for i, group in groups[:_MOST_RANKED]
    ]
    notes = []
    if any(group.posterior for _, group in groups):
        notes.append("No interval is recommended for these: that needs the cost of planned work and of a failure.")
    if len(groups) > _MOST_RANKED:
        notes.append(f"The {_MOST_RANKED} shortest lives of {len(groups)}.")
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
        facts.append(("What it saves", [before, _amount(saving, f"{key}.saving"), detail]))
    left = best.expected_interruptions
    facts.append(
        (
            "Risk that remains",
            [
                _amount(left, f"{key}.expected_interruptions"),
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


def _health(health: HealthRanking) -> Card:
    facts: list[tuple[str, Text]] = []
    for i, unit in enumerate(health.units[:5]):
        index = Figure(f"{unit.health_index:.2f}", f"health.units.{i}.health_index")
        risk = f" (1 is worst); a {chance(unit.failure_chance.mean)} chance of failing next year."
        facts.append((str(unit.unit), ["Health index ", index, risk]))
    return Card("Condition", [f"Look first at these, of {counted(len(health.units), 'unit')}"], health.trust, facts)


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


def front_page(results: StudyResults) -> list[Card | Ranking]:
    context, ranked = Context.of(results), results.recommendations
    groups = list(enumerate(results.groups))
    fitted = [(i, group) for i, group in groups if isinstance(group, FittedGroup)]
    blocks: list[Card | Ranking] = []
    if len(ranked) > _MOST_CARDS:
        blocks.append(_ranked(ranked, context))
    else:
        blocks += [
            _overruled(row) if row.overruled else _card(row, f"recommendations.{i}", context)
            for i, row in enumerate(ranked)
        ]
    blocks += [_average_rate(i, group) for i, group in fitted[:_MOST_RANKED] if not group.life]
    blocks += [_one_system(i, group, context) for i, group in fitted[:_MOST_CARDS] if "mtbf_now" in group.posterior]
    if undecided := [(i, g) for i, g in groups if isinstance(g, UnfittedGroup) or (g.life and not g.decision)]:
        blocks.append(_lives(undecided, context))
    if forecasts := [(i, group, group.forecast) for i, group in fitted if group.forecast and group.forecast.in_service]:
        blocks.append(_forecasts(forecasts, context))
    if results.series:
        blocks.append((_visits if results.series.visits else _all_modes)(results.series, context))
    if results.outages:
        blocks.append(_outages(results.outages))
    if results.schemes:
        blocks.append(_schemes(results.schemes, context))
    if results.health:
        blocks.append(_health(results.health))
    if results.thermal:
        blocks.append(_loading(results.thermal))
    return blocks
