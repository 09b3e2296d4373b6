"""Limits for the gases in a main tank's mineral oil, in ppm.

These are the numbers of IEEE C57.104-2019 on which public implementations agree. They were not taken from its text.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.errors import InputError, require_choice

FAULT_GASES = {
    "h2": "hydrogen",
    "ch4": "methane",
    "c2h6": "ethane",
    "c2h4": "ethylene",
    "c2h2": "acetylene",
    "co": "carbon monoxide",
    "co2": "carbon dioxide",
}
OF_THE_OIL = ("h2", "ch4", "c2h6", "c2h4", "c2h2")  # the carbon oxides come from the paper
TRACE_OF_ACETYLENE = 10  # ppm; more points to arcing, in any liquid
SEALED = 0.2  # the greatest O2/N2 of a sealed tank

# A column for each of FAULT_GASES. The first half of the rows is for a sealed tank, and the second for one that
# breathes.
_TABLES = {
    "level": [  # for an age that is unknown, under 10, up to 30, and above
        [80, 90, 90, 50, 1, 900, 9000],
        [75, 45, 30, 20, 1, 900, 5000],
        [75, 90, 90, 50, 1, 900, 10000],
        [100, 110, 150, 90, 1, 900, 10000],
        [40, 20, 15, 50, 2, 500, 5000],
        [40, 20, 15, 25, 2, 500, 3500],
        [40, 20, 15, 60, 2, 500, 5500],
        [40, 20, 15, 60, 2, 500, 5500],
    ],
    "high_level": [
        [200, 150, 175, 100, 2, 1100, 12500],
        [200, 100, 70, 40, 2, 1100, 7000],
        [200, 150, 175, 95, 2, 1100, 14000],
        [200, 200, 250, 175, 4, 1100, 14000],
        [90, 50, 40, 100, 7, 600, 7000],
        [90, 60, 30, 80, 7, 600, 5000],
        [90, 60, 40, 125, 7, 600, 8000],
        [90, 30, 40, 125, 7, 600, 8000],
    ],
    "change": [  # since the sample before
        [40, 30, 25, 20, 0, 250, 2500],
        [25, 10, 7, 20, 0, 175, 1750],
    ],
    "rate": [  # a year, over under 10 months, and over more
        [50, 15, 15, 10, 0, 200, 1750],
        [20, 10, 9, 7, 0, 100, 1000],
        [25, 4, 3, 7, 0, 100, 1000],
        [10, 3, 2, 5, 0, 80, 800],
    ],
}


@dataclass(frozen=True)
class GasLimits:
    tables: Mapping[str, FloatArray]
    lab_error: float = 0.15  # the greatest, as a share of the value
    detection_limit: float = 1.0  # of a gas that is given as 0 or as not detected

    def stated(self, table: str) -> BoolArray:
        """For each gas, whether the user has overridden this limit."""
        return np.asarray((self.tables[table] != _TABLES[table]).any(axis=0))

    def changed(self) -> list[str]:
        """The gases whose limits the user has overridden."""
        differs = np.sum([self.stated(table) for table in _TABLES], axis=0)
        return [name for name, changed in zip(FAULT_GASES.values(), differs, strict=True) if changed]

    def of(self, table: str, o2_n2: FloatArray, row_in_half: IntArray | int = 0) -> FloatArray:
        """As (unit, gas). A tank whose O2/N2 is unknown is taken to breathe, for which most limits are lower."""
        rows = self.tables[table]
        return rows[~(o2_n2 <= SEALED) * (len(rows) // 2) + row_in_half]


def age_class(years: FloatArray) -> IntArray:
    return np.select([np.isnan(years), years < 10, years <= 30], [0, 1, 2], 3)


def gas_limits_with(overrides: Mapping[str, Mapping[str, Any]]) -> dict[str, FloatArray]:
    """An override is one number for every row of its table, or a list with one for each."""
    tables = {name: np.array(rows, dtype=float) for name, rows in _TABLES.items()}
    if not isinstance(overrides, Mapping):
        raise InputError('Give gas_limits by gas, as in {"c2h2": {"change": 0.5}}.')
    for gas, changes in overrides.items():
        require_choice("gas, for gas_limits,", gas, FAULT_GASES)
        if not isinstance(changes, Mapping):
            raise InputError(f'gas_limits.{gas}: say which limit it is, as in {{"level": 5, "high_level": 20}}.')
        column = list(FAULT_GASES).index(gas)
        for name, stated in changes.items():
            require_choice("limit of a gas", name, tables)
            values, rows = np.ravel(np.asarray(stated, dtype=object)), len(tables[name])
            if len(values) not in (1, rows) or not all(
                isinstance(value, Real) and 0 <= float(value) < np.inf for value in values
            ):
                raise InputError(f"gas_limits.{gas}.{name}: give one number of 0 or more, or a list of {rows}.")
            tables[name][:, column] = values
        if (tables["level"][:, column] > tables["high_level"][:, column]).any():
            raise InputError(f"gas_limits.{gas}: its level would be above its high_level. State both.")
    return tables
