"""The recommendations added up."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.results.decisions import Recommendation
from bayestx.results.programmes import NoProgramme, Programme
from bayestx.results.totals import Totals
from bayestx.results.trust import FAILED, POOR


def totals(rows: Sequence[Recommendation], programme: Programme | NoProgramme | None) -> Totals:
    """For the whole fleet where every component's fleet is known, and else for one unit of each."""
    if isinstance(programme, Programme):
        rows = [row for row in rows if row.name not in programme.left_out]
    whole_fleet = all(row.in_service for row in rows)
    saving, of_records, of_costs = 0.0, [], []
    for row in rows:
        units = row.in_service if whole_fleet else 1
        if row.saving:
            saving += units * row.saving.mean
        if row.cost and row.trust.verdict not in (FAILED, POOR):
            of_records.append(units * row.value_of_information)
            if row.cost_sensitivity and row.cost_sensitivity.value_of_costs is not None:
                of_costs.append(units * row.cost_sensitivity.value_of_costs)
    return Totals(
        whole_fleet=whole_fleet,
        saving=saving,
        overdue_jobs=sum(row.catch_up.jobs for row in rows if row.catch_up),
        catch_up_cost=sum(row.catch_up.cost.mean for row in rows if row.catch_up),
        value_of_information=sum(of_records) if of_records else None,
        value_of_costs=sum(of_costs) if of_costs else None,
    )
