"""The table in which a group's units stand, for what it says of each: its own costs, and when it is to be retired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.errors import InputError, suggestion
from bayestx.tables.table import Table


def claim_costs(table: Table, headers: Sequence[str]) -> None:
    for header in headers:
        if (column := table.column_named(header)) is None:
            raise InputError(f'{table.source} has no column "{header}" of costs. {suggestion(header, table.headers())}')
        table.use(f"cost {header}", column)


@dataclass(frozen=True)
class Origin:
    table: Table
    rows: IntArray  # of the table, for each row of the group's records
    retires: FloatArray | None = None  # for each row of the table, in days since 1970; infinite if that is not planned

    def costs(self, header: str, of: IntArray) -> FloatArray:
        """For these rows of the records, and NaN where the cell is empty."""
        table, name = self.table.on_trial(), f"cost {header}"
        table.kept = np.isin(np.arange(len(table.rows)), self.rows[of])
        claim_costs(table, [header])
        costs = table.amounts(name, np.nan)
        table.refuse(costs == 0, name, "a cost of 0", "Give the real cost, or empty the cell to use the usual one.")
        if problems := table.problems or table.notes:  # skipping the row would lose a unit from the programme
            raise InputError(*problems)
        return costs[self.rows[of]]
