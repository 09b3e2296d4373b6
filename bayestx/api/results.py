"""What the functions return: labelled pandas objects, with each result's verdict and warnings beside them."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, Json, quantiles, strict
from bayestx.classical.ranks import risk_table
from bayestx.errors import InputError, NoEstimateError, require_choice
from bayestx.files import staged
from bayestx.laws.law import Law
from bayestx.report.context import Context
from bayestx.study import cautions, store, summary
from bayestx.study.curves import curves
from bayestx.study.fitting import GroupFit, Unfitted, rate_curve
from bayestx.study.planning import require_range

_ENDS = ["median", "lower", "upper"]


def _draw(drawing: Any, data: Json, context: Context, ax: Any) -> Any:
    import matplotlib.pyplot as plt

    from bayestx.report.figures.style import STYLE

    with plt.rc_context(STYLE):
        ax = ax or plt.subplots(figsize=(6.5, 4), layout="constrained")[1]
        drawing(ax, data, context)
    return ax.figure


class Result:
    """Shows in a notebook as its summary, with its verdict and warnings."""

    _found: Json
    _notes: Sequence[str] = ()

    def summary(self) -> pd.DataFrame:
        raise NotImplementedError

    @property
    def verdict(self) -> str:
        """enough data, leans on assumptions, model fits poorly, or sampling failed."""
        return str(self._found["trust"]["verdict"])

    @property
    def warnings(self) -> list[str]:
        return [*self._found["warnings"], *self._notes]

    def to_dict(self) -> Json:
        """In the form of results.json."""
        return strict(self._found | {"warnings": self.warnings})

    def __repr__(self) -> str:
        return "\n".join(
            [self.summary().to_string(max_rows=40), f"Verdict: {self.verdict}", *(f"- {w}" for w in self.warnings)]
        )

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{html.escape(warning)}</li>" for warning in self.warnings)
        return f"{self.summary().to_html(max_rows=40, na_rep='')}<p><b>Verdict: {self.verdict}</b></p><ul>{items}</ul>"


class Fit(Result):
    """A posterior, with the classical fits beside it. Made by `fit` and `load`."""

    def __init__(self, fit: GroupFit, level: float, notes: Sequence[str] = (), today: float | None = None) -> None:
        self._fit, self._level, self._notes, self._today = fit, level, notes, today

    @cached_property
    def _summary(self) -> Json:
        return summary.summarise(self._fit, self._level)

    def _judged(self, **parts: Json) -> Json:
        found = self._summary | parts
        return found | cautions.judgement(cautions.cautions(self._fit, found))

    @cached_property
    def _found(self) -> Json:  # type: ignore[override]
        return self._judged()

    @property
    def _context(self) -> Context:
        return Context(self._fit.settings.time_unit, level=self._level)

    @property
    def _law(self) -> Law:
        if self._fit.settings.model == "health-rate":
            raise InputError("The model health-rate has no ages. Use rate(index).")
        return self._fit.law

    def _bands(self, name: str, values: ArrayLike, function: Any, top: float = np.inf) -> pd.DataFrame:
        try:
            points = np.ravel(np.asarray(values, dtype=float))
        except (TypeError, ValueError):
            points = np.array([np.nan])
        if not ((points >= 0) & (points <= top)).all():
            raise InputError(f"Each {name} must be a number{f' from 0 to {top:g}' if top < np.inf else ', 0 or more'}.")
        draws: FloatArray = function(points)
        return pd.DataFrame(quantiles(draws, self._level)[[1, 0, 2]].T, pd.Index(points, name=name), _ENDS)

    def summary(self) -> pd.DataFrame:
        """Each quantity's median and band, and its value by each classical method."""
        found = self._summary
        table = pd.DataFrame(found["posterior"]).T[_ENDS].astype(float)
        return table.assign(
            **{name: pd.Series(fit).reindex(table.index).astype(float) for name, fit in found["classical"].items()}
        )

    def reliability(self, ages: ArrayLike) -> pd.DataFrame:
        return self._bands("age", ages, self._law.reliability)

    def hazard(self, ages: ArrayLike) -> pd.DataFrame:
        return self._bands("age", ages, self._law.hazard)

    def b_life(self, failed: ArrayLike = 0.1) -> pd.DataFrame:
        """The age by which each share has failed: 0.1 gives the B10 life."""
        return self._bands("share failed", failed, self._law.b_life, 1 - 1e-12)

    def mtbf(self) -> pd.Series:
        """Mean life; for repairable units, the mean time to the first failure."""
        return pd.Series(quantiles(self._law.mean()[:, 0], self._level)[[1, 0, 2]], _ENDS, name="mtbf")

    def age_at_hazard(self, limit: float) -> pd.Series:
        """The age at which the rising hazard reaches a limit: infinite if it never does."""
        require_range("hazard limit", limit)
        return pd.Series(quantiles(self._law.age_at_hazard(limit)[:, 0], self._level)[[1, 0, 2]], _ENDS, name="age")

    def kaplan_meier(self) -> pd.DataFrame:
        """Reliability from the records alone, allowing for late entry, with Greenwood's limits."""
        try:
            table = risk_table(self._fit.lives)
        except NoEstimateError as error:
            raise InputError(f"There is no Kaplan-Meier estimate: {error}.") from None
        lower, upper = table.limits(self._level)
        columns = {"reliability": table.reliability, "lower": lower, "upper": upper, "at_risk": table.at_risk}
        return pd.DataFrame(columns, pd.Index(table.age, name="age"))

    def rate(self, index: ArrayLike) -> pd.DataFrame:
        """For the model health-rate: failures a year at each health index."""
        if self._fit.settings.model != "health-rate":
            raise InputError("Only the model health-rate has a rate against health. Use hazard(ages).")
        return self._bands("health index", index, rate_curve(self._fit.posterior), 1)

    @property
    def draws(self) -> Any:
        """The posterior as an xarray Dataset of (chain, draw)."""
        return store.datasets(self._fit)["posterior"].copy(deep=True)

    @property
    def idata(self) -> Any:
        """The fit as ArviZ data."""
        from bayestx.bayes.arviz_compat import inference_data

        return inference_data({name: group.copy(deep=True) for name, group in store.datasets(self._fit).items()})

    @property
    def model(self) -> Any:
        """The PyMC model. Its times are shares of the oldest age in the data."""
        from bayestx.bayes.models import build

        return build(self._fit.problem())

    def plot(self, kind: str | None = None, ax: Any = None) -> Any:
        """A Matplotlib figure.

        Kinds: reliability, hazard, probability, qq, predictive, mean-defects, rate, trace and autocorrelation.
        """
        from bayestx.report.figures.fit import FIGURES

        found = strict(curves(self._fit, self._level))
        possible = [name for name, (key, _, _) in FIGURES.items() if key in found]
        require_choice("plot, for these records,", kind or possible[0], possible)
        return _draw(FIGURES[kind or possible[0]][1], found, self._context, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As netCDF, which `bayestx.load` and ArviZ open."""
        with staged(Path(path).parent) as scratch:
            store.save(self._fit, scratch / Path(path).name)


class Plan(Result):
    """A recommended interval, how sure it is, and what it saves. Made by `plan`."""

    def __init__(self, fit: Fit, decision: Json) -> None:
        self._decision, self._context, self._notes = decision, fit._context, fit._notes
        self._found = fit._judged(decision={name: value for name, value in decision.items() if name != "curve"})

    @property
    def action(self) -> str:
        """maintain, or run-to-failure."""
        return str(self._decision["action"])

    @property
    def interval(self) -> float | None:
        """None for run-to-failure."""
        return self._decision["interval"]

    @property
    def band(self) -> pd.Series:
        """Of the interval that would be best if the truth were known."""
        return pd.Series({end: self._decision["band"][end] for end in _ENDS}, name="interval")

    @property
    def saving(self) -> pd.Series:
        """Per unit of time, over the current interval or else over running to failure."""
        saving = self._decision["saving"]
        return pd.Series(
            {name: saving[name] for name in ("mean", *_ENDS, "share", "probability")}, dtype=float, name="saving"
        )

    def summary(self) -> pd.DataFrame:
        """Each method's interval, and what following it is expected to cost."""
        decision = self._decision
        own = decision | {"cost_rate": decision["cost_rate"]["mean"], "extra_cost": 0.0} | decision["band"]
        rows = {"bayes": own} | decision["baselines"]
        columns = ["action", "interval", "lower", "upper", "cost_rate", "extra_cost"]
        return pd.DataFrame([[row.get(name) for name in columns] for row in rows.values()], list(rows), columns)

    def plot(self, ax: Any = None) -> Any:
        """The cost curve with its band."""
        from bayestx.report.figures.plans import cost

        return _draw(cost, strict(self._decision), self._context, ax)


class Forecast(Result):
    """Failures to expect, and the outlook of each unit in service. Made by `forecast`."""

    def __init__(self, fit: Fit, units: pd.DataFrame, **parts: Json) -> None:
        self.units = units
        self._context, self._notes, self._found = fit._context, fit._notes, fit._judged(**parts)

    @property
    def failures(self) -> pd.Series:
        """Over the whole horizon."""
        return pd.Series(
            {name: self._found["forecast"]["failures"][name] for name in ("mean", *_ENDS)}, name="failures"
        )

    @property
    def spares(self) -> int | None:
        return self._found["forecast"].get("spares", {}).get("count")

    def summary(self) -> pd.DataFrame:
        """For each period, by its end."""
        periods = self._found["forecast"]["periods"]
        columns = {
            (name, end): [period[name][end] for period in periods]
            for name in ("first_failures", "with_replacement")
            for end in ("mean", "lower", "upper")
        }
        return pd.DataFrame(columns, pd.Index([period["end"] for period in periods], name="until"))

    def to_dict(self) -> Json:
        found = super().to_dict()
        found["forecast"] |= strict({"units": self.units.to_dict("records"), "units_not_listed": 0})
        return found

    def plot(self, ax: Any = None) -> Any:
        from bayestx.report.figures.plans import forecast

        return _draw(forecast, self._found["forecast"], self._context, ax)


class Health(Result):
    """Units ranked by health, worst first. Made by `health`."""

    def __init__(self, found: Json, notes: Sequence[str]) -> None:
        self._found, self._notes = found, notes

    def summary(self) -> pd.DataFrame:
        table = pd.json_normalize(self._found["units"], sep="_").set_index("unit")
        first = ["health_index", "rate_median", "rate_lower", "rate_upper", "failure_chance_mean"]
        return table[
            first
            + [name for name in table if name.startswith(("failure_chance_l", "failure_chance_u", "contributions_"))]
        ]


R = TypeVar("R", bound=Result)


class Groups(Mapping[str, R], Generic[R]):
    """One result for each group, by name. `failed` holds the groups that could not be fitted, with the reason."""

    def __init__(self, found: Mapping[str, R | Unfitted]) -> None:
        self._all = dict(found)
        self._results = {name: result for name, result in found.items() if not isinstance(result, Unfitted)}
        self.failed = {name: result.reason for name, result in found.items() if isinstance(result, Unfitted)}

    def __getitem__(self, name: str) -> R:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def summary(self) -> pd.DataFrame:
        return pd.concat(
            {name: result.summary().assign(verdict=result.verdict) for name, result in self.items()}, names=["group"]
        )

    def _remarks(self) -> list[str]:
        return [f"{name} could not be fitted: {reason}." for name, reason in self.failed.items()]

    def __repr__(self) -> str:
        return "\n".join([repr(self.summary()), *self._remarks()])

    def _repr_html_(self) -> str:
        return self.summary().to_html(max_rows=60, na_rep="") + "".join(
            f"<p>{html.escape(text)}</p>" for text in self._remarks()
        )
