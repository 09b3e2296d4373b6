"""Inspections and spares on the first page, in a sentence each."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Context, Figure, Text, expected
from bayestx.results.documents import StudyResults
from bayestx.results.trust import ENOUGH, Trust
from bayestx.results.upkeep import InspectionPlan, SpareStock
from bayestx.units import PER_YEAR
from bayestx.words import amount, chance, counted, listed, number, percent

_MOST_GROUPS, _MOST_CLASSES = 3, 4
_WORTH_CHANGING = 0.005  # of the cost


def how_often(interval: float | None, context: Context) -> str:
    """In months, which is how inspections are planned, unless it is very short or very long."""
    if interval is None:
        return "never"
    months = 12 * interval / PER_YEAR[context.times]
    count, unit = (months * 30.44, "day") if months < 1 else (months, "month") if months < 30 else (months / 12, "year")
    shown = f"{count:.0f}" if count >= 3 else number(count, 2)
    return f"every {unit}" if shown == "1" else f"every {shown} {unit}s"


def _doubt(trust: Trust) -> str:
    return "" if trust.verdict == ENOUGH else f" {trust.verdict.capitalize()}: {trust.reasons[0]}."


def _inspection(name: str, plan: InspectionPlan, key: str, context: Context) -> Text:
    what = "" if name == "all" else f" {name}"
    advice = (
        f"Inspect{what} {how_often(plan.interval, context)}"
        if plan.interval
        else f"No routine inspection of{what or ' these'} pays"
    )
    today = (
        f"today's {how_often(plan.current_interval, context).removeprefix('every ')}"
        if plan.current_interval
        else "none"
    )
    text: list[str | Figure] = [advice + (", the longest allowed" if plan.set_by_limit else "")]
    if plan.saving.share >= _WORTH_CHANGING:
        gain = expected(plan.fleet_saving, f"{key}.fleet_saving")
        text += [
            f", to save {context.before_money}",
            gain,
            f" a year against {today} (chance {chance(plan.saving.probability)})",
        ]
    elif plan.saving.share <= -_WORTH_CHANGING:
        text.append(f", though {today} would cost less")
    elif plan.current_interval:
        text.append(f", which costs about the same as {today}")
    sudden = percent(min(plan.unpreventable.mean / max(plan.failures_today.mean, 1e-300), 1))
    return [*text, f"; {sudden} of today's failures give no warning.{_doubt(plan.trust)} "]


def _stock(stock: SpareStock, alone: bool) -> str:
    whose = "" if alone and stock.name == "all" else f" for {stock.name}"
    step = f"buy {stock.buy}" if stock.buy else f"{stock.held} held" if stock.held else ""
    return f"{stock.stock}{whose} ({step})" if step else f"{stock.stock or 'none'}{whose}"


def _spares(stocks: Sequence[SpareStock], context: Context) -> Text:
    ordered = sorted(stocks, key=lambda stock: (-stock.buy, -stock.stock))
    gain = sum(stock.cost_as_held - stock.cost.mean for stock in stocks if stock.buy)
    text = f"Hold {listed([_stock(stock, len(stocks) == 1) for stock in ordered], _MOST_CLASSES)}"
    text += f", to save {context.money(amount(gain, 2))} a year" if gain > 0 else ""
    text += ". No budget here holds their price" if ordered[0].buy else ""
    return [f"{text}.{_doubt(ordered[0].trust)}"]


def upkeep_facts(results: StudyResults, context: Context) -> dict[str, Text]:
    plans = [
        (place, group.name, plan)
        for place, group in enumerate(results.groups)
        if (plan := getattr(group, "inspection", None))
    ]
    plans.sort(key=lambda own: -own[2].fleet_saving.mean)
    text = [
        part
        for place, name, plan in plans[:_MOST_GROUPS]
        for part in _inspection(name, plan, f"groups.{place}.inspection", context)
    ]
    if rest := plans[_MOST_GROUPS:]:
        text.append(f"The evidence has {counted(len(rest), 'further group')}.")
    facts = {"Inspections": text, "Spares": _spares(results.spares, context) if results.spares else []}
    return {title: own for title, own in facts.items() if own}
