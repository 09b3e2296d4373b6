"""The recommended intervals on the first page: a card for each of a few, and a ranking for many."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence

from bayestx.report.wording.blocks import Card, Context, Figure, FrontBlock, Points, Ranking, Text, expected, probably
from bayestx.report.wording.headlines import action_pattern
from bayestx.report.wording.phrases import catch_up_text, holds_for
from bayestx.report.wording.reasons import say
from bayestx.results.decisions import LIFE_CYCLE, MAINTAIN, Recommendation, Saving
from bayestx.results.totals import Totals
from bayestx.results.trust import FAILED, POOR, VERDICTS, Trust
from bayestx.words import NOT_THERE, amount, chance, counted, listed, number, percent, span, supported, supported_span

MOST_CARDS = 2
MOST_RANKED = 8
_WORTH_CHANGING = 0.005  # of the cost
_WORTH_LEARNING = 0.01  # of the cost
_AGAINST = {"current": "today's plan", "run-to-failure": "running to failure"}


def action(row: Recommendation, key: str, context: Context, short: bool = False) -> Text:
    """What to do. `key` is the row's place in results.json, and the `short` form fits a table's cell."""
    if row.headline:
        return [say(row.headline)]
    if row.action != MAINTAIN:
        return ["Run to failure" if short else "Run to failure: planned work would not pay"]
    first = Figure(supported(row.interval, row.band), f"{key}.interval")
    if row.policy != LIFE_CYCLE:
        pattern = action_pattern(row.policy, row.job).replace("{unit}", context.times)
        before, _, after = pattern.partition("{interval}")
        return [before, first, after]
    overhaul = f"every {number(row.period, 4)} {context.times}"
    if len(row.intervals) == 1:
        return [f"Overhaul {overhaul}, with no planned work in between"]
    ending = "" if short else f"; overhaul {overhaul}"
    if row.equal:
        return ["Maintain every ", first, f" {context.times}{ending}"]
    times = "once" if len(row.intervals) == 2 else f"{len(row.intervals) - 1} times"
    last = supported(row.intervals[-1], row.band)
    opening, steps = f"Maintain {times} between overhauls, ", list(itertools.pairwise(row.intervals))
    shrink, grow = (all(later * sign <= earlier * sign for earlier, later in steps) for sign in (1, -1))
    if shrink or grow:
        trend = "shrinking" if shrink else "growing"
        return [f"{opening}at intervals {trend} from ", first, f" to {last} {context.times}{ending}"]
    least, most = (supported(pick(row.intervals[1:]), row.band) for pick in (min, max))
    return [f"{opening}first after ", first, f" {context.times} and then at intervals of {least} to {most}{ending}"]


def _how_sure(row: Recommendation, context: Context) -> str:
    subject = "For a typical unit, the best" if row.by_class else "The best"
    which = "first interval" if row.equal is False else "interval"
    text = f"{subject} {which} is probably {supported_span(row.band)} {context.times}."
    if row.interval and row.interval < row.band.lower:
        because = "because the reliability limit sets it: it must hold even if the parts are worse than they seem"
        text += f" The plan's is shorter, {because if row.set_by_limit else 'to be safe while that is not known'}."
    elif row.set_by_limit:
        text += " The reliability limit sets it, and not the cost."
    if row.window:
        text += f" Anything from {span(row.window, 2)} costs about the same."
    return text


def _what_it_saves(row: Recommendation, saving: Saving, key: str, context: Context) -> Text:
    if saving.against == "current" and abs(saving.share) < _WORTH_CHANGING:
        return ["Next to nothing: today's plan costs about the same."]
    text: list[str | Figure] = [
        context.before_money,
        expected(saving, f"{key}.saving"),
        f" {context.yearly} for each unit {probably(saving)}, {percent(abs(saving.share))} "
        f"{'less' if saving.mean >= 0 else 'more'} than {_AGAINST[saving.against]}. "
        f"The chance that it saves money is {chance(saving.probability)}.",
    ]
    if row.fleet_saving and row.in_service > 1:
        in_all = expected(row.fleet_saving, f"{key}.fleet_saving")
        text += [f" For all {row.in_service:,} units: {context.before_money}", in_all, f" {context.yearly}."]
    return text


def _risk(row: Recommendation) -> str:
    if not row.failure_chance:
        return "Every unit runs until it fails."
    return f"The chance that a unit fails between one planned job and the next is {chance(row.failure_chance.mean)}."


def _more_data(row: Recommendation, context: Context) -> str:
    if row.trust.verdict in (FAILED, POOR):
        return "A better-fitting analysis matters more than further records."
    records, each = row.value_of_information, f"{context.yearly} for each unit"
    costs = row.cost_sensitivity.value_of_costs if row.cost_sensitivity else None
    if costs and costs > records and row.cost and costs > _WORTH_LEARNING * row.cost.mean:
        worth = f"{context.rough_money(costs)} {each}"
        return f"Better costs first: knowing them is worth up to {worth}, and more failures {amount(records, 2)}."
    if (row.value_of_information_share or 0) < _WORTH_LEARNING:
        return f"Not for the cost: more records{'' if costs is None else ' or better costs'} would save under 1% of it."
    answer = f"Yes, if it costs less than {context.rough_money(records)} {each}."
    return answer if costs is None else f"{answer} Better costs are worth less."


def _facts_of_the_fit(row: Recommendation, key: str, context: Context) -> dict[str, Text]:
    facts: dict[str, Text] = {}
    if row.equal is False and len(row.intervals) <= 25:
        times = [number(time) for time in itertools.accumulate(row.intervals[:-1])]
        facts["When"] = [f"At {listed(times, 25).replace(', ', '; ')} {context.times} after an overhaul."]
    if row.action == MAINTAIN and (row.policy != LIFE_CYCLE or len(row.intervals) > 1):
        facts["How sure"] = [_how_sure(row, context)]
    if row.saving:
        facts["What it saves"] = _what_it_saves(row, row.saving, key, context)
    elif row.cost:
        ending = f" {context.yearly} for each unit {probably(row.cost)}."
        facts["What it costs"] = [context.before_money, expected(row.cost, f"{key}.cost"), ending]
    if row.catch_up:
        facts["Catching up first"] = [catch_up_text(row.catch_up, context)]
    if sensitivity := row.cost_sensitivity:
        facts["If costs differ"] = [f"The advice holds while a failure costs {holds_for(sensitivity, context)}."]
    if share := row.replaced_share:
        facts["After a failure"] = [f"{percent(share.mean)} of the parts are replaced, and the rest repaired."]
    return facts | {"Risk that remains": [_risk(row)], "Get more data?": [_more_data(row, context)]}


def _card(row: Recommendation, key: str, context: Context) -> Card:
    facts: dict[str, Text] = {"Why, and what to do": [say(row.explanation)]} if row.explanation else {}
    if row.overruled:
        facts["What it saves"] = ["No saving can be quoted from these records."]
    else:
        facts |= _facts_of_the_fit(row, key, context)
    return Card("" if row.name == "all" else row.name, action(row, key, context), row.trust, list(facts.items()))


def _yearly(total: float, totals: Totals, context: Context) -> str:
    return f"{context.rough_money(total)} {context.yearly}{'' if totals.whole_fleet else ' for each unit'}"


def _total(rows: Sequence[Recommendation], totals: Totals, context: Context) -> Card:
    headline = f"Follow the advice below for {counted(len(rows), 'component')}"
    if totals.saving > 0:
        headline += f", to save about {_yearly(totals.saving, totals, context)} in the long run"
    catching_up = (
        f"{counted(totals.overdue_jobs, 'job')} overdue, for about {context.rough_money(totals.catch_up_cost)}, once. "
        "No saving here counts that. A programme would spread the work under a budget."
    )
    trust = Trust(verdict=min((row.trust.verdict for row in rows), key=VERDICTS.index))
    return Card("", [headline], trust, [("Catching up first", [catching_up])] if totals.overdue_jobs else [])


def _ranking_notes(rows: Sequence[Recommendation], whole_fleet: bool) -> list[str]:
    notes, rest = [], rows[MOST_RANKED:]
    if against := sorted({row.saving.against for row in rows if row.saving}):
        whose = "all units in service" if whole_fleet else "one unit"
        basis = " or ".join(_AGAINST[name] for name in against)
        notes.append(f"Savings are long-run averages for {whose}, against {basis}.")
    if any(row.headline for row in rows[:MOST_RANKED]):
        notes.append("Where a check has changed the advice, the evidence says why and what to do.")
    if overruled := sum(row.overruled for row in rest):
        notes.append(f"For {counted(overruled, 'further component')} these records support no change.")
    if rest:
        verdicts = Counter(row.trust.verdict for row in rest)
        tally = "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.items())
        follow = "1 smaller saving follows" if len(rest) == 1 else f"{len(rest)} smaller savings follow"
        notes.append(f"{follow} in the evidence and the workbook ({tally}).")
        notes += dict.fromkeys(f"For some of them: {alert}" for row in rest for alert in row.trust.alerts)
    return notes


def ranked(rows: Sequence[Recommendation], context: Context, title: str) -> Ranking:
    whole_fleet, overdue = all(row.in_service for row in rows), any(row.catch_up for row in rows)
    kind = "fleet_saving" if whole_fleet else "saving"
    shown = []
    for i, row in enumerate(rows[:MOST_RANKED]):
        key, saving = f"recommendations.{i}", getattr(row, kind)
        has_band = row.action == MAINTAIN and row.equal is not False and not row.headline
        cells: list[Text] = [
            ["The fleet" if row.name == "all" else row.name],
            [*action(row, key, context, short=True), f" ({supported_span(row.band)})" if has_band else ""],
            [expected(saving, f"{key}.{kind}"), f" ({supported_span(saving)})"] if saving else [NOT_THERE],
            [chance(saving.probability) if saving else NOT_THERE],
        ]
        if late := row.catch_up:
            cells.append([expected(late.cost, f"{key}.catch_up.cost"), f" for {counted(late.jobs, 'job')}"])
        elif overdue:
            cells.append([NOT_THERE])
        shown.append((cells, row.trust))
    headers = ["Component", "Action", f"Saves {context.money(context.yearly)}", "Chance it saves"]
    headers += ["Catching up, once"] if overdue else []
    return Ranking(title, headers, shown, _ranking_notes(rows, whole_fleet))


def what_would_change(rows: Sequence[Recommendation], totals: Totals, context: Context) -> list[str]:
    """The costs for which the three largest savings hold, and what is most worth finding out."""
    holding = [
        holds_for(row.cost_sensitivity, context) + ("" if row.name == "all" else f" for {row.name}")
        for row in rows
        if row.cost_sensitivity
    ]
    points = [f"The intervals hold while a failure costs {listed(holding[:3])}."] if holding else []
    records, costs = totals.value_of_information, totals.value_of_costs
    if records is None:
        return points
    text = f"More failure records could save up to {_yearly(records, totals, context)}"
    if costs is None:
        return [*points, f"{text}. The costs are taken as exact: give ranges to see how they matter."]
    first = "costs" if costs > records else "records"
    return [*points, f"{text}, and better costs up to {amount(costs, 2)}. Work on the {first} first."]


def change_points(points: Sequence[str]) -> list[Points]:
    """One block, or none if there are no points."""
    return [Points("What would change the advice", [[point] for point in points])] if points else []


def advice_blocks(rows: Sequence[Recommendation], totals: Totals, context: Context) -> list[FrontBlock]:
    if len(rows) <= MOST_CARDS:
        return [_card(row, f"recommendations.{i}", context) for i, row in enumerate(rows)]
    ranking = ranked(rows, context, "What to do, largest saving first")
    points = what_would_change(rows, totals, context) if len(rows) <= 5 else []
    return [_total(rows, totals, context), ranking, *change_points(points)]
