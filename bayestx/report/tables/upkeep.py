"""Inspections and spares as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.upkeep import how_often
from bayestx.results.upkeep import InspectionClass, InspectionPlan, SpareStock
from bayestx.words import (
    NOT_THERE,
    amount,
    banded,
    chance,
    counted,
    listed,
    number,
    percent,
    sentence_case,
    span,
    supported,
    supported_span,
)

_MOST_NAMED = 45


def _class_row(kind: InspectionClass) -> list[str]:
    often = sentence_case(how_often(kind.months, Context("months")))
    if kind.gas_status:
        often = f"{often}, for gas status {kind.gas_status}" + (", once investigated" if kind.gas_status > 2 else "")
    return [
        often,
        f"{kind.count:,}",
        listed([*kind.units, *[""] * (kind.count - len(kind.units))], min(_MOST_NAMED, len(kind.units))),
    ]


def inspection_tables(plan: InspectionPlan, context: Context) -> list[Table]:
    gain, mle = plan.fleet_saving, plan.baselines.get("mle")
    learned = f"{counted(plan.finds, 'find')}, and " + (
        f"the dates of {counted(plan.logged_inspections, 'inspection')}"
        if plan.uses_their_dates
        else "today's interval"
    )
    rows = [
        ["Inspect the average unit", how_often(plan.interval, context)],
        [f"The best interval is probably ({context.times})", span(plan.band, 2)],
        ["Today", how_often(plan.current_interval, context)],
        [
            "By maximum likelihood",
            f"{how_often(mle.interval, context)}, which costs {percent(mle.extra_cost)} more"
            if mle
            else "no estimate exists",
        ],
        [context.cost("unit and year"), banded(plan.cost, 2)],
        [
            context.cost("year", f"Saving for {counted(plan.in_service, 'unit')}"),
            f"{supported(gain.mean, gain)} ({supported_span(gain)})",
        ],
        ["Chance that it saves", chance(plan.saving.probability)],
        ["Failures a year, today", banded(plan.failures_today, 2)],
        ["At this interval", banded(plan.failures, 2)],
        ["That no inspection could prevent", banded(plan.unpreventable, 2)],
        ["Learned from the failures and", learned],
    ]
    names = {"warning_time": f"Mean warning ({context.times})", "sudden_share": "Share of defects with no warning"}
    beliefs = [[title, banded(plan.prior[name], 2), banded(plan.posterior[name], 2)] for name, title in names.items()]
    others = [
        [sentence_case(name), how_often(own.interval, context), percent(round(own.extra_cost, 3))]
        for name, own in plan.sensitivity.items()
    ]
    return [
        Table("How often to inspect", [], rows),
        Table(
            "Each unit's interval",
            ["Inspect", "Units", "Which"],
            list(map(_class_row, plan.classes)),
            ["Units with more risk, or dearer failures, are inspected more often."],
        ),
        Table("What was assumed, and what was learned", ["", "Assumed", "Learned"], beliefs),
        Table("If the assumptions are wrong", ["With", "Best", "The advice then costs more by"], others),
    ]


def spares_table(stocks: Sequence[SpareStock], context: Context) -> Table:
    rows = [
        [
            "The fleet" if stock.name == "all" else stock.name,
            *(f"{count:,}" for count in (stock.in_service, stock.stock, stock.held, stock.buy)),
            chance(stock.chance_of_a_spare) if stock.stock else NOT_THERE,
            amount(stock.cost.mean, 2),
            amount(stock.one_more, 2),
            amount(stock.one_fewer, 2),
        ]
        for stock in stocks
    ]
    headers = [
        "Class",
        "In service",
        "Hold",
        "Held",
        "Buy",
        "A failure finds one",
        context.cost("year"),
        "One more adds",
        "One fewer adds",
    ]
    leads = listed(list(dict.fromkeys(context.duration(stock.lead_time) for stock in stocks)), last="or")
    note = f"Each failure places an order, which takes {leads}. The cost is of holding spares and of waiting for one."
    return Table("Spares by least cost", headers, rows, [note])


def other_stocks_table(stocks: Sequence[SpareStock], context: Context) -> Table:
    def cell(stock: SpareStock, rule: str) -> str:
        other = stock.baselines.get(rule)
        return f"{other.stock:,}, at {amount(other.cost, 2)}" if other else NOT_THERE

    rows = [
        [stock.name, number(stock.failures.mean, 2), cell(stock, "service_level"), cell(stock, "mle")]
        for stock in stocks
    ]
    headers = ["Class", "Failures in a lead time", "For a 95% service level", "By maximum likelihood"]
    return Table("The stock by other rules, and its yearly cost", headers, rows)
