"""What the logged jobs cost, as a first proposal for a study's costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayestx.bands import BoolArray
from bayestx.records import clues
from bayestx.records.log import Log
from bayestx.tables.column import Column
from bayestx.tables.table import Table


@dataclass(frozen=True)
class MeanCost:
    value: float
    jobs: int


@dataclass(frozen=True)
class JobCosts:
    """The means are by `planned` and `failure`, where such jobs have a cost."""

    headers: list[str]
    overall: Mapping[str, MeanCost]
    by_component: Mapping[str, Mapping[str, MeanCost]]


def _cost_columns(table: Table) -> list[Column]:
    """Actual costs before estimates, and their total before its parts."""
    if not table.lacks("cost"):
        return [table.fields["cost"]] if "cost" in table else []
    columns = [c for c in table.unexplained() if clues.says(clues.COST, c.header) and c.rough_numbers() is not None]
    actual = [column for column in columns if not clues.says(clues.ESTIMATE, column.header)]
    return [column for column in actual if clues.says(clues.TOTAL, column.header)][:1] or actual


def job_costs(table: Table, log: Log) -> JobCosts | None:
    """Orders that were merged into one defect add up. A job with no cost has not been booked, and is left out."""
    columns, booked, costs = _cost_columns(table), log.job >= 0, np.zeros(len(log.day))
    for column in columns:
        table.fields["cost"] = column
        np.add.at(costs, log.job[booked], np.nan_to_num(table.numbers("cost", 0.0))[booked])
        del table.fields["cost"]

    def means(rows: BoolArray) -> dict[str, MeanCost]:
        kinds = {"planned": rows & ~log.defect & (costs > 0), "failure": rows & log.defect & (costs > 0)}
        return {
            kind: MeanCost(float(costs[jobs].mean()), int(jobs.sum())) for kind, jobs in kinds.items() if jobs.any()
        }

    if not (overall := means(np.ones(len(costs), dtype=bool))):
        return None
    components = sorted(set(log.labels["component"][log.defect]) - {""}) if "component" in log.labels else []
    by_component = {name: means(log.of({"component": name})) for name in components}
    return JobCosts([column.header for column in columns], overall, by_component)
