"""The recommended intervals on the first page: a card for each of a few, and a ranking for many."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence

from bayestx.decisions.job import POLICIES
from bayestx.report.blocks import Card, Figure, FrontBlock, Points, Ranking, Text, expected
from bayestx.report.context import Context
from bayestx.report.tables import catch_up_text, holds_for
from bayestx.results.decisions import (
    LIFE_CYCLE,
    MAINTAIN,
    PARTIAL,
    Recommendation,
)
from bayestx.results.trust import FAILED, POOR, VERDICTS, Trust
from bayestx.words import NOT_THERE, amount, chance, counted, listed, number, percent, span, supported, supported_span

MOST_CARDS = 2
MOST_RANKED = 8
_WORTH_CHANGING = 0.005  # of the cost
_WORTH_LEARNING = 0.01  # of the cost


def action(row: Recommendation, key: str, context: Context, short: bool = False) -> Text:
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


def _more_data(row: Recommendation, context: Context) -> str:
    if row.trust.verdict in (FAILED, POOR):
        return "A better-fitting analysis matters more than further records."
    records, costs = row.value_of_information, row.cost_sensitivity and row.cost_sensitivity.value_of_costs

    def worth(value: float) -> str:
        return f"{context.money(amount(value, 2))} {context.yearly} for each unit"

    if costs and costs > records and row.cost and costs > _WORTH_LEARNING * row.cost.mean:
        return (
            f"Better costs first: knowing them is worth up to {worth(costs)}, and more failures {amount(records, 2)}."
        )
    if (row.value_of_information_share or 0) < _WORTH_LEARNING:
        return f"Not for the cost: more records{'' if costs is None else ' or better costs'} would save under 1% of it."
    return f"Yes, if it costs less than {worth(records)}." + (
        " Better costs are worth less." if costs is not None else ""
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
            expected(saving, f"{key}.saving"),
            f" {context.yearly} for each unit (probably {supported_span(saving)}), {percent(abs(saving.share))} "
            f"{'less' if saving.mean >= 0 else 'more'} than {against}. "
            f"The chance that it saves money is {chance(saving.probability)}.",
        ]
        if fleet := row.fleet_saving:
            text += [
                f" For all {row.in_service:,} units: {currency}",
                expected(fleet, f"{key}.fleet_saving"),
                f" {context.yearly}.",
            ]
        facts.append(("What it saves", text))
    elif cost := row.cost:
        facts.append(
            (
                "What it costs",
                [
                    currency,
                    expected(cost, f"{key}.cost"),
                    f" {context.yearly} for each unit (probably {supported_span(cost)}).",
                ],
            )
        )
    if row.catch_up:
        facts.append(("Catching up first", [catch_up_text(row.catch_up, context)]))
    if row.cost_sensitivity:
        facts.append(
            ("If costs differ", [f"The advice holds while a failure costs {holds_for(row.cost_sensitivity, context)}."])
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
    return Card("" if row.name == "all" else row.name, action(row, key, context), row.trust, facts)


def _total(rows: Sequence[Recommendation], context: Context) -> Card:
    """The bands of the components do not add up, so the total has none."""
    fleet, changed = all(row.in_service for row in rows), [row for row in rows if row.saving and row.saving.mean > 0]
    total = sum(saving.mean for row in rows if (saving := row.fleet_saving if fleet else row.saving))
    headline = f"Follow the advice below for {counted(len(rows), 'component')}"
    if changed and total > 0:
        headline += (
            f", to save about {context.money(amount(total, 2))} {context.yearly}{'' if fleet else ' for each unit'} "
            "in the long run"
        )
    facts: list[tuple[str, Text]] = []
    if overdue := [row.catch_up for row in rows if row.catch_up]:
        jobs, cost = sum(each.jobs for each in overdue), sum(each.cost.mean for each in overdue)
        text = (
            f"{counted(jobs, 'job')} overdue, for about {context.money(amount(cost, 2))}, once. "
            "No saving here counts that."
        )
        facts.append(("Catching up first", [text, " A programme would spread the work under a budget."]))
    worst = min((row.trust.verdict for row in rows), key=VERDICTS.index)
    return Card("", [headline], Trust(verdict=worst), facts)


def ranked(rows: Sequence[Recommendation], context: Context) -> Ranking:
    cells: list[tuple[Sequence[Text], Trust | None]] = []
    fleet, overdue = all(row.in_service for row in rows), any(row.catch_up for row in rows)
    kind = "fleet_saving" if fleet else "saving"
    for i, row in enumerate(rows[:MOST_RANKED]):
        key, saving = f"recommendations.{i}", row.fleet_saving if fleet else row.saving
        has_band = row.action == MAINTAIN and row.equal is not False and not row.headline
        texts: list[Text] = [
            ["The fleet" if row.name == "all" else row.name],
            [*action(row, key, context, short=True), f" ({supported_span(row.band)})" if has_band else ""],
            [expected(saving, f"{key}.{kind}"), f" ({supported_span(saving)})"] if saving else [NOT_THERE],
            [chance(saving.probability) if saving else NOT_THERE],
        ]
        if overdue:
            late = row.catch_up
            texts.append(
                [expected(late.cost, f"{key}.catch_up.cost"), f" for {counted(late.jobs, 'job')}"]
                if late
                else [NOT_THERE]
            )
        cells.append((texts, row.trust))
    against = {row.saving.against for row in rows if row.saving}
    basis = " or ".join(
        {"current": "today's plan", "run-to-failure": "running to failure"}[name] for name in sorted(against)
    )
    whose = "all units in service" if fleet else "one unit"
    notes = [f"Savings are long-run averages for {whose}, against {basis}."] if against else []
    if any(row.headline for row in rows[:MOST_RANKED]):
        notes.append("Where a check has changed the advice, the evidence says why and what to do.")
    if rest := rows[MOST_RANKED:]:
        if overruled := sum(row.overruled for row in rest):
            notes.append(f"For {counted(overruled, 'further component')} these records support no change.")
        verdicts = Counter(row.trust.verdict for row in rest)
        tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.items())
        notes.append(f"{len(rest)} smaller savings follow in the evidence and the workbook ({tally}).")
        notes += dict.fromkeys(f"For some of them: {alert}" for row in rest for alert in row.trust.alerts)
    saves = " ".join(filter(None, ["Saves", context.currency, context.yearly]))
    headers = ["Component", "Action", saves, "Chance it saves", *(["Catching up, once"] if overdue else [])]
    return Ranking("What to do, largest saving first", headers, cells, notes)


def what_would_change(rows: Sequence[Recommendation], context: Context, most: int = 3) -> list[Text]:
    """The costs for which the largest savings hold, and what is most worth finding out."""
    points: list[Text] = []
    holding = [
        f"{holds_for(row.cost_sensitivity, context)}{'' if row.name == 'all' else f' for {row.name}'}"
        for row in rows
        if row.cost_sensitivity
    ]
    if holding:
        points.append([f"The intervals hold while a failure costs {listed(holding[:most])}."])
    sound = [row for row in rows if row.cost and row.trust.verdict not in (FAILED, POOR)]
    if sound:
        units = [row.in_service if all(each.in_service for each in sound) else 1 for row in sound]
        records = sum(count * row.value_of_information for count, row in zip(units, sound, strict=True))
        known = [
            (count, row.cost_sensitivity.value_of_costs)
            for count, row in zip(units, sound, strict=True)
            if row.cost_sensitivity
        ]
        ranged = [count * value for count, value in known if value is not None]
        text = f"More failure records could save up to {context.money(amount(records, 2))} {context.yearly}"
        if ranged:
            better = "costs" if sum(ranged) > records else "records"
            text += f", and better costs up to {amount(sum(ranged), 2)}. Work on the {better} first"
        points.append(
            [f"{text}." if ranged else f"{text}. The costs are taken as exact: give ranges to see how they matter."]
        )
    return points


def advice_blocks(rows: Sequence[Recommendation], context: Context) -> list[FrontBlock]:
    if len(rows) <= MOST_CARDS:
        return [
            _overruled(row) if row.overruled else _card(row, f"recommendations.{i}", context)
            for i, row in enumerate(rows)
        ]
    points = what_would_change(rows, context) if len(rows) <= 5 else []
    return [
        _total(rows, context),
        ranked(rows, context),
        *([Points("What would change the advice", points)] if points else []),
    ]
