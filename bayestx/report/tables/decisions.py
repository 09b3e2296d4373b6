"""A recommended interval as tables of text."""

from __future__ import annotations

from bayestx.report.wording.blocks import Table
from bayestx.report.wording.context import Context
from bayestx.report.wording.phrases import extra_cost_text, holds_for, interval_text
from bayestx.report.wording.reasons import say
from bayestx.results.decisions import (
    PARTIAL,
    CatchUp,
    CostSensitivity,
    Decision,
    NoSaving,
    Saving,
)
from bayestx.results.groups import (
    FittedGroup,
)
from bayestx.words import (
    NOT_THERE,
    banded,
    chance,
    counted,
    listed,
    number,
    percent,
    percent_banded,
    span,
)


def cost_rows(overdue: CatchUp | None, sensitivity: CostSensitivity | None, context: Context) -> list[list[str]]:
    rows = [[f"Catching up on {counted(overdue.jobs, 'overdue job')}, once", banded(overdue.cost)]] if overdue else []
    if sensitivity:
        rows.append(
            [
                f"Failure costs for which it is within {percent(sensitivity.within)} of the best",
                holds_for(sensitivity, context),
            ]
        )
    if sensitivity and sensitivity.value_of_costs is not None:
        rows.append([f"Value of knowing the costs, per {context.time}", number(sensitivity.value_of_costs, 2)])
    return rows


def decision_table(decision: Decision, context: Context) -> Table:
    if decision.withheld:
        rows = [
            ["Advice", say(decision.headline or "")],
            [f"What the fit alone would give ({context.times}), overruled", interval_text(decision.withheld)],
        ]
        return Table("Decision", ["", "Value"], rows)
    saving, per = decision.saving, f"per {context.time}"
    rows = [
        [f"Recommended interval ({context.times})", interval_text(decision)],
        [f"{context.band} of the best interval", span(decision.band, 4)],
        [context.cost(context.time), banded(decision.cost_rate)],
    ]
    if decision.headline:
        rows.append(["Advice", say(decision.headline)])
    if share := decision.replaced_share:
        rows.append(["Failed parts that are replaced", percent_banded(share.mean, share)])
    if decision.job == PARTIAL:
        rows.append(["Share of the age that the job removes", banded(decision.job_effect, 2)])
    if window := decision.window:
        rows.insert(2, [f"Within {percent(window.within)} of the least cost", span(window)])
    if isinstance(saving, Saving):
        against = "today's interval" if saving.against == "current" else "running to failure"
        rows.append([f"Saving over {against}, {per}", f"{banded(saving)}, or {percent(saving.share)}"])
        rows.append(["Chance that it saves", chance(saving.probability)])
    if decision.failure_chance:
        rows.append(["Chance of a failure within an interval", chance(decision.failure_chance.mean)])
    if limit := decision.limit:
        rows.append(
            [f"Chance that reliability stays above {percent(limit.min_reliability)}", chance(limit.probability)]
        )
    information = (
        f"{number(decision.value_of_information, 2)}, or {percent(decision.value_of_information_share)} of the cost"
    )
    rows.append([f"Value of perfect information, {per}", information])
    rows += cost_rows(decision.catch_up, decision.cost_sensitivity, context)
    rows += [[f"Interval under a {name} prior", interval_text(other)] for name, other in decision.sensitivity.items()]
    whose = f", one job for {listed(decision.shared.groups)}" if decision.shared else ""
    return Table(
        f"Decision: {decision.policy}{whose}",
        ["", "Value"],
        rows,
        [say(saving.reason)] if isinstance(saving, NoSaving) else [],
    )


def following_table(group: FittedGroup, decision: Decision, context: Context) -> Table:
    headers = ["Method", f"Interval ({context.times})", context.cost(context.time), "Extra cost"]
    # With classes, the decision's cost is their mean, and those of the other methods are a typical unit's.
    cost = NOT_THERE if decision.classes else number(decision.cost_rate.mean, 4)
    rows = [["Bayesian", interval_text(decision.withheld or decision), cost, NOT_THERE]]
    for name, baseline in decision.baselines.items():
        extra = extra_cost_text(baseline)
        rows.append([group.classical[name].label, interval_text(baseline), number(baseline.cost_rate, 4), extra])
    notes = (
        ["Every method makes the assumption that the check has found wanting, so follow none."]
        if decision.withheld
        else []
    )
    if decision.limit:
        headers.append("Breaks the limit")
        breaks = [1 - decision.limit.probability, *(other.break_probability for other in decision.baselines.values())]
        rows = [[*row, chance(probability)] for row, probability in zip(rows, breaks, strict=True)]
    return Table(
        f"What following each method would cost{', for a typical unit' if decision.classes else ''}",
        headers,
        rows,
        notes,
    )
