"""Tables of what differs within a group: the laws that are averaged, and the units that are told apart."""

from __future__ import annotations

from bayestx.report.tables.fits import quantity
from bayestx.report.wording.blocks import Table
from bayestx.report.wording.context import Context
from bayestx.report.wording.phrases import extra_cost_text, interval_text
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.results.totals import mle_life_ratio
from bayestx.words import NOT_THERE, banded, chance, number, span


def laws_table(group: FittedGroup, context: Context) -> Table | None:
    if not group.laws or len(group.laws) < 2:
        return None
    advice = group.decision.laws if isinstance(group.decision, Decision) else None
    headers = ["Law", "Weight", *(quantity(name, group, context) for name in ("mtbf", "b10"))]
    headers += [f"Its own interval ({context.times})", "Extra cost"] if advice else []
    rows = []
    for name, law in sorted(group.laws.items(), key=lambda item: -item[1].weight):
        rows.append([name, chance(law.weight), banded(law.mtbf), banded(law.b10)])
        if advice:
            own = advice.get(name)
            rows[-1] += [interval_text(own), extra_cost_text(own)] if own else [NOT_THERE, NOT_THERE]
    notes = ["A law's weight is its share of the draws, and follows from how well it predicts the records."]
    return Table("The laws that are averaged", headers, rows, notes)


def effects_table(group: FittedGroup, context: Context) -> Table | None:
    if not group.effects:
        return None
    rows = [[effect.text, number(mle_life_ratio(effect), 2)] for effect in group.effects]
    return Table("What tells the units apart", [f"Effect on life ({context.band})", "Maximum likelihood"], rows)


def classes_table(group: FittedGroup, context: Context) -> Table | None:
    decision = group.decision
    if not (isinstance(decision, Decision) and decision.classes) or decision.withheld:
        return None
    rows = [[kind.label, f"{kind.units:,}", interval_text(kind), span(kind.band)] for kind in decision.classes]
    notes = [
        "The decision's interval is a typical unit's. Its cost and saving are the means of all at their own intervals."
    ]
    return Table(
        "An interval for each kind of unit", ["Kind", "Units", f"Interval ({context.times})", context.band], rows, notes
    )


def further_tables(group: FittedGroup, context: Context) -> list[Table]:
    """Those that only some fits have."""
    tables = [classes_table(group, context), effects_table(group, context), laws_table(group, context)]
    return [table for table in tables if table]
