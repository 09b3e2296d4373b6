"""The first page, for a reader with no statistics: what to do, what it saves, and how sure that is."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from bayestx.bands import Json
from bayestx.report.context import Context
from bayestx.report.study_tables import best_scheme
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
    trust: Json
    facts: Sequence[tuple[str, Text]] = ()


@dataclass(frozen=True)
class Ranking:
    title: str
    headers: Sequence[str]
    rows: Sequence[tuple[Sequence[Text], Json]]  # cells, then the verdict
    notes: Sequence[str] = field(default=())


def plain(text: Text) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in text)


def _name(group: Json) -> str:
    return "All records" if group["name"] == "all" else group["name"]


def _action(row: Json, key: str, context: Context, short: bool = False) -> Text:
    if row["action"] != "maintain":
        return ["Run to failure" if short else "Run to failure: planned work would not pay"]
    first = Figure(supported(row["interval"], row["band"]), f"{key}.interval")
    if row["policy"] != "life-cycle":
        verb = "Replace at " if row["policy"] == "replace" else "Overhaul every "
        return [verb, first, f" {context.times}" + " of age" * (row["policy"] == "replace")]
    overhaul = f"every {number(row['period'], 4)} {context.times}"
    if len(row["intervals"]) == 1:
        return [f"Overhaul {overhaul}, with no planned work in between"]
    ending = "" if short else f"; overhaul {overhaul}"
    if row["equal"]:
        return ["Maintain every ", first, f" {context.times}{ending}"]
    times = "once" if len(row["intervals"]) == 2 else f"{len(row['intervals']) - 1} times"
    last = supported(row["intervals"][-1], row["band"])
    trend = "shrinking" if row["intervals"][-1] < row["interval"] else "growing"
    return [
        f"Maintain {times} between overhauls, at intervals {trend} from ",
        first,
        f" to {last} {context.times}{ending}",
    ]


def _amount(amount: Json, key: str) -> Figure:
    return Figure(supported(amount["mean"], amount), f"{key}.mean")


def _more_data(row: Json, context: Context) -> str:
    if row["trust"]["verdict"] in ("sampling failed", "model fits poorly"):
        return "A better-fitting analysis matters more than further records."
    if (row["value_of_information_share"] or 0) < _WORTH_LEARNING:
        return "Not for the cost: more records would save under 1% of it."
    return (
        f"Yes, if it costs less than {context.money(number(row['value_of_information'], 2))} {context.yearly} for "
        "each unit."
    )


def _card(row: Json, key: str, context: Context) -> Card:
    facts: list[tuple[str, Text]] = []
    if not row.get("equal", True) and len(row["intervals"]) <= 25:
        times = [number(time) for time in itertools.accumulate(row["intervals"][:-1])]
        facts.append(("When", [f"At {listed(times, 25).replace(', ', '; ')} {context.times} after an overhaul."]))
    if row["action"] == "maintain" and len(row["intervals"]) > (row["policy"] == "life-cycle"):
        which = "best interval" if row.get("equal", True) else "best first interval"
        sure = f"The {which} is probably {supported_span(row['band'])} {context.times}."
        if row["window"]:
            sure += f" Anything from {span(row['window'], 2)} costs about the same."
        facts.append(("How sure", [sure]))
    currency = context.money("")
    currency += " " * bool(currency)
    saving = row["saving"]
    if saving and saving["against"] == "current" and abs(saving["share"]) < _WORTH_CHANGING:
        facts.append(("What it saves", ["Next to nothing: today's plan costs about the same."]))
    elif saving:
        against = "today's plan" if saving["against"] == "current" else "running to failure"
        text: list[str | Figure] = [
            currency,
            _amount(saving, f"{key}.saving"),
            f" {context.yearly} for each unit (probably {supported_span(saving)}), {percent(abs(saving['share']))} "
            f"{'less' if saving['mean'] >= 0 else 'more'} than {against}. "
            f"The chance that it saves money is {chance(saving['probability'])}.",
        ]
        if fleet := row["fleet_saving"]:
            text += [
                f" For all {row['in_service']:,} units: {currency}",
                _amount(fleet, f"{key}.fleet_saving"),
                f" {context.yearly}.",
            ]
        facts.append(("What it saves", text))
    elif cost := row["cost"]:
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
    risk = row["failure_chance"]
    remains = (
        f"The chance that a unit fails between one planned job and the next is {chance(risk['mean'])}."
        if risk
        else "Every unit runs until it fails."
    )
    facts += [("Risk that remains", [remains]), ("Get more data?", [_more_data(row, context)])]
    return Card("" if row["name"] == "all" else row["name"], _action(row, key, context), row["trust"], facts)


def _ranked(rows: list[Json], context: Context) -> Ranking:
    cells = []
    fleet = all(row["in_service"] for row in rows)
    kind = "fleet_saving" if fleet else "saving"
    for i, row in enumerate(rows[:_MOST_RANKED]):
        key, saving, risk = f"recommendations.{i}", row[kind], row["failure_chance"]
        sure = (
            [f" (probably {supported_span(row['band'])})"]
            if row["action"] == "maintain" and row.get("equal", True)
            else []
        )
        worth = (row["value_of_information_share"] or 0) >= _WORTH_LEARNING
        own: list[Text] = [
            [row["name"]],
            [*_action(row, key, context, short=True), *sure],
            [_amount(saving, f"{key}.{kind}"), f" ({supported_span(saving)})"] if saving else [NOT_THERE],
            [chance(saving["probability"]) if saving else NOT_THERE],
            [chance(risk["mean"]) if risk else NOT_THERE],
            ["worth having" if worth else "little gain"],
        ]
        cells.append((own, row["trust"]))
    against = {row["saving"]["against"] for row in rows if row["saving"]}
    basis = " or ".join(
        {"current": "today's plan", "run-to-failure": "running to failure"}[name] for name in sorted(against)
    )
    notes = [
        f"Savings are long-run averages for {'all units in service' if fleet else 'one unit'}, against {basis}."
    ] * bool(against)
    notes.append("Risk is the chance that a unit fails between one planned job and the next.")
    if rest := rows[_MOST_RANKED:]:
        verdicts = Counter(row["trust"]["verdict"] for row in rest)
        tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.items())
        notes.append(f"{len(rest)} smaller savings follow in the evidence and the workbook ({tally}).")
        notes += dict.fromkeys(f"For some of them: {alert}" for row in rest for alert in row["trust"]["alerts"])
    saves = " ".join(filter(None, ["Saves", context.currency, context.yearly]))
    return Ranking(
        "What to do, largest saving first",
        ["Component", "Action", saves, "Chance it saves", "Risk", "More data"],
        cells,
        notes,
    )


def _lives(groups: list[tuple[int, Json]], context: Context) -> Ranking:
    rows = []
    groups = sorted(groups, key=lambda item: (item[1]["posterior"] or {}).get("b10", {}).get("median") or 0.0)
    for i, group in groups[:_MOST_RANKED]:
        cells: list[Text] = [[_name(group)], [f"{group['failures']:,}"]]
        for name in ("mtbf", "b10"):
            found = (group["posterior"] or {}).get(name)
            cells.append(
                [
                    Figure(supported(found["median"], found), f"groups.{i}.posterior.{name}.median"),
                    f" ({supported_span(found)})",
                ]
                if found
                else [NOT_THERE]
            )
        rows.append((cells, group["trust"]))
    notes = ["No interval is recommended for these: that needs the cost of planned work and of a failure."] * any(
        g["posterior"] for _, g in groups
    )
    notes += [f"The {_MOST_RANKED} shortest lives of {len(groups)}."] * (len(groups) > _MOST_RANKED)
    return Ranking(
        "How long they last",
        ["Component", "Failures", f"Average life ({context.times})", "Age when one in ten has failed"],
        rows,
        notes,
    )


def _forecasts(groups: list[tuple[int, Json]], context: Context) -> Ranking:
    groups = sorted(groups, key=lambda item: -item[1]["forecast"]["failures"]["mean"])
    rows = []
    for i, group in groups[:_MOST_FORECASTS]:
        forecast = group["forecast"]
        failures, budget = forecast["with_replacement"], forecast["with_replacement"].get("budget")
        cells: list[Text] = [
            [_name(group)],
            [
                Figure(number(failures["mean"], 2), f"groups.{i}.forecast.with_replacement.mean"),
                f" ({span(failures, 4)})",
            ],
            [f"{supported(budget['mean'], budget)} ({supported_span(budget)})" if budget else NOT_THERE],
            [str(forecast["spares"]["count"]) if "spares" in forecast else NOT_THERE],
        ]
        rows.append((cells, group["trust"] | {"reasons": [], "alerts": []}))
    title = (
        f"Failures to expect in the next {number(groups[0][1]['forecast']['horizon'])} {context.times}, "
        "with no planned work"
    )
    notes = [f"The {_MOST_FORECASTS} most frequent of {len(groups)}."] * (len(groups) > _MOST_FORECASTS)
    return Ranking(title, ["Component", "Failures", context.cost(), "Spares to hold"], rows, notes)


def _schemes(found: Json, context: Context) -> Card:
    rule, objective = found["rule"], found["objective"]
    own, key = found["rules"][rule], f"schemes.rules.{rule}.best.{objective}"
    best, idle = own["best"][objective], own["schemes"][0]
    saving, years = best["saving"], number(found["years"])
    facts: list[tuple[str, Text]] = []
    if best["actions"]:
        before, after = (f"{context.currency} ".lstrip(), "") if objective == "cost" else ("", " hours of downtime")
        detail = (
            f"{after} over {years} years (probably {supported_span(saving)}), against no maintenance. "
            f"The chance that it saves is {chance(saving['probability'])}."
        )
        facts.append(("What it saves", [before, _amount(saving, f"{key}.saving"), detail]))
    left = best["expected_interruptions"]
    facts.append(
        (
            "Risk that remains",
            [
                _amount(left, f"{key}.expected_interruptions"),
                f" interruptions in {years} years (probably {supported_span(left)}), "
                f"against {number(idle['expected_interruptions']['mean'], 2)} with no maintenance.",
            ],
        )
    )
    if objective == "cost":
        facts.append(("If only downtime counts", [f"The best scheme is {best_scheme(own['best']['downtime'])}."]))
    return Card("Maintenance scheme", [f"Best by {objective}: {best_scheme(best)}"], found["trust"], facts)


def _others(results: Json, context: Context) -> list[Card | Ranking]:
    blocks: list[Card | Ranking] = []
    facts: list[tuple[str, Text]]
    if series := results.get("series"):
        visits = [
            (f"At {supported(v['time'], v['time_band'])} {context.times}", [listed(v["components"])])
            for v in series["visits"][:6]
        ]
        blocks.append(
            Card(
                "Joint visits",
                [f"Group the components into {counted(len(series['visits']), 'visit')}"],
                series["trust"] | {"reasons": series["trust"]["reasons"][:2]},
                visits,
            )
        )
    if outages := results.get("outages"):
        facts = [
            (
                title,
                [
                    Figure(
                        supported(own["hours_a_year"]["median"], own["hours_a_year"]),
                        f"outages.{key}.hours_a_year.median",
                    ),
                    f" hours a year for each unit (probably {supported_span(own['hours_a_year'])}).",
                ],
            )
            for key, title in (("failures", "From failures"), ("planned", "From planned work"))
            if (own := outages[key]) and own["duration"]
        ]
        worst = max(outages["causes"], key=lambda cause: (not cause["planned"], cause["hours"]))
        blocks.append(Card("Time out of service", [f"The largest cause: {worst['cause']}"], outages["trust"], facts))
    if schemes := results.get("schemes"):
        blocks.append(_schemes(schemes, context))
    if health := results.get("health"):
        facts = [
            (
                str(unit["unit"]),
                [
                    "Health index ",
                    Figure(f"{unit['health_index']:.2f}", f"health.units.{i}.health_index"),
                    f" (1 is worst); a {chance(unit['failure_chance']['mean'])} chance of failing next year.",
                ],
            )
            for i, unit in enumerate(health["units"][:5])
        ]
        blocks.append(
            Card(
                "Condition",
                [f"Look first at these, of {counted(len(health['units']), 'unit')}"],
                health["trust"],
                facts,
            )
        )
    if thermal := results.get("thermal"):
        used: Text = [
            "The load uses ",
            Figure(number(thermal["loss_of_life_hours"], 2), "thermal.loss_of_life_hours"),
            f" hours of insulation life in {number(thermal['hours'])} hours of service",
        ]
        blocks.append(
            Card(
                "Loading",
                used,
                thermal["trust"],
                [("Hottest spot", [f"{thermal['peak_hot_spot']:.0f} °C at its peak."])],
            )
        )
    return blocks


def front_page(results: Json) -> list[Card | Ranking]:
    context, ranked = Context.of(results), results["recommendations"]
    groups = list(enumerate(results["groups"]))
    blocks: list[Card | Ranking] = [
        _card(row, f"recommendations.{i}", context) for i, row in enumerate(ranked[:_MOST_CARDS])
    ]
    if len(ranked) > _MOST_CARDS:
        blocks = [_ranked(ranked, context)]
    for i, group in groups[:_MOST_RANKED]:
        if rates := (group["posterior"] or {}).get("rate_average"):
            text: Text = [
                "In average condition, ",
                Figure(supported(rates["median"], rates), f"groups.{i}.posterior.rate_average.median"),
                f" failures a year (probably {supported_span(rates)})",
            ]
            blocks.append(Card(f"Failure rate: {group['name']}".removesuffix(": all"), text, group["trust"]))
    if undecided := [(i, g) for i, g in groups if "decision" not in g and g.get("model") != "health-rate"]:
        blocks.append(_lives(undecided, context))
    if forecast := [(i, group) for i, group in groups if group.get("forecast", {}).get("in_service")]:
        blocks.append(_forecasts(forecast, context))
    return blocks + _others(results, context)
