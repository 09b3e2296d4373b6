"""What `health` returns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from bayestx.analyses.condition.gases import Diagnoses
from bayestx.api.results import ENDS, Result, draw
from bayestx.errors import InputError, require_choice
from bayestx.report.wording.context import Context
from bayestx.results.condition import HealthRanking


class Health(Result):
    """Units ranked by the status of their gases and then by health, worst first. Made by `health`."""

    _result: HealthRanking

    def __init__(self, ranking: HealthRanking, diagnoses: Diagnoses | None) -> None:
        self._result, self._diagnoses = ranking, diagnoses

    def summary(self) -> pd.DataFrame:
        """The units, worst first.

        Returns
        -------
        DataFrame
            Where `active_fault` is true, the rate and the chance of failure are the index's, and do not apply.
        """
        rows = []
        for unit in self._result.units:
            row: dict[str, Any] = {"unit": unit.unit}
            if gas := unit.gas:
                row.update(gas_status=gas.status, action=gas.action, finding=gas.finding, active_fault=gas.active_fault)
            row["health_index"] = unit.health_index
            row |= {f"rate_{end}": getattr(unit.rate, end) for end in ENDS}
            row |= {f"failure_chance_{end}": getattr(unit.failure_chance, end) for end in ("mean", "lower", "upper")}
            rows.append(row | {f"contributions_{name}": part for name, part in unit.contributions.items()})
        return pd.DataFrame(rows).set_index("unit")

    def plot(self, unit: str | None = None, ax: Any = None) -> Any:
        """Draw Duval's triangle with the worst units, or one unit's gases over time.

        Parameters
        ----------
        unit : str, optional
            The unit whose gases are drawn against their limits.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from bayestx.report.figures import gases

        if self._diagnoses is None:
            raise InputError("There are no single gases to draw. Add their columns, such as h2 and c2h2.")
        if unit is None:
            return draw(gases.triangle, self._result.units, Context(), ax)
        units = {str(own.unit): own for own in self._result.units if own.gas and own.gas.readings}
        require_choice("unit with gases", str(unit), units)
        charted = self._diagnoses.with_chart(self._diagnoses.names.get_loc(units[str(unit)].unit))
        return draw(gases.over_time, replace(units[str(unit)], gas=charted), Context(), ax)


def ranking_of(health: Health) -> HealthRanking:
    return health._result
