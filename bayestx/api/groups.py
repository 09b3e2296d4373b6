"""One result for each group, and the way from either one result or such a set to what lies behind it."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping
from typing import Any, Generic, TypeVar, cast

import pandas as pd

from bayestx.analyses.interval.review import naming
from bayestx.analyses.systems.series import all_modes
from bayestx.api.basis import Basis, reviewed_jobs
from bayestx.api.results import ENDS, Fit, Result, as_series
from bayestx.errors import InputError
from bayestx.results.documents import GroupsDocument
from bayestx.results.forecasts import FleetForecast
from bayestx.results.groups import FittedGroup, UnfittedGroup
from bayestx.results.systems import InSeries

R = TypeVar("R", bound=Result)


class Groups(Mapping[str, R], Generic[R]):
    """One result for each group, by name. It is read as a dict is.

    Attributes
    ----------
    failed : dict
        The groups that could not be fitted, with the reason.
    """

    failed: dict[str, str]
    _whole_unit: FleetForecast | None = None

    def __init__(self, outcomes: Mapping[str, R | UnfittedGroup], failed: Mapping[str, str]) -> None:
        self._all, self.failed = dict(outcomes), dict(failed)
        self._results = {name: result for name, result in outcomes.items() if not isinstance(result, UnfittedGroup)}

    def __getitem__(self, name: str) -> R:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def summary(self) -> pd.DataFrame:
        """The summaries of all the groups.

        Returns
        -------
        DataFrame
            Each group's rows under its name, with its verdict.
        """
        return pd.concat(
            {name: result.summary().assign(verdict=result.verdict) for name, result in self.items()}, names=["group"]
        )

    def series(self) -> pd.DataFrame:
        """For a fit with `modes`, or its forecast: a unit that can fail in any of them.

        Returns
        -------
        DataFrame
            Of a fit, the median, lower and upper end of the mean life and of the B10 life. Of a forecast, the first
            failures and all the failures over its horizon, with their means too.
        """
        if forecast := self._whole_unit:
            names, ends = ("first_failures", "with_replacement"), ["mean", *ENDS]
            return pd.DataFrame({name: as_series(getattr(forecast.total, name), ends, name) for name in names}).T
        whole = _all_modes(cast("Groups[Fit]", self))
        if whole is None:
            raise InputError("Only competing modes have a series. Fit with modes=COLUMN, and without by.")
        return pd.DataFrame({name: as_series(getattr(whole, name), ENDS, name) for name in ("mtbf", "b10")}).T

    def _remarks(self) -> list[str]:
        return [f"{name} could not be fitted: {reason}." for name, reason in self.failed.items()]

    def __repr__(self) -> str:
        return "\n".join([repr(self.summary()), *self._remarks()])

    def _repr_html_(self) -> str:
        return self.summary().to_html(max_rows=60, na_rep="") + "".join(
            f"<p>{html.escape(text)}</p>" for text in self._remarks()
        )


def bases_of(fitted: Fit | Groups[Fit]) -> dict[str, Basis]:
    if isinstance(fitted, Fit):
        return {fitted._fit.name: fitted._basis}
    if not (isinstance(fitted, Groups) and all(isinstance(fit, Fit) for fit in fitted.values())):
        raise InputError("This needs a fit. Make one first with bayestx.fit(data).")
    return {name: fit._basis for name, fit in fitted.items()}


def shaped_like(fitted: Fit | Groups[Fit], results: Mapping[str, R]) -> R | Groups[R]:
    """One result for one fit; for groups, a result for each, in their order and with those that failed."""
    if isinstance(fitted, Fit):
        return results[fitted._fit.name]
    return Groups(
        {name: results[name] if isinstance(fit, Fit) else fit for name, fit in fitted._all.items()}, fitted.failed
    )


def _all_modes(fitted: Fit | Groups[Fit], forecast: FleetForecast | None = None) -> InSeries | None:
    bases = bases_of(fitted)
    first = next(iter(bases.values()))
    if isinstance(fitted, Fit) or not first.modes or len(first.by) > 1:
        return None
    jobs = reviewed_jobs(bases, {})
    inherited = [naming(name, caution) for job in jobs for name, own in job.cautions.items() for caution in own]
    fits = {name: basis.fit for name, basis in bases.items()}
    return all_modes(fits, list(fitted.failed), first.level, inherited, forecast)


def document_of(fitted: Fit | Groups[Fit], results: Result | Groups[Any]) -> GroupsDocument:
    """Results of these fits, in the form of results.json."""
    outcomes = results._all.values() if isinstance(results, Groups) else [results]
    groups = [
        outcome if isinstance(outcome, UnfittedGroup) else cast(FittedGroup, outcome._whole()) for outcome in outcomes
    ]
    first = next(iter(bases_of(fitted).values()))
    return GroupsDocument(
        level=first.level,
        time_unit=first.fit.settings.time_unit,
        groups=groups,
        series=_all_modes(fitted, results._whole_unit if isinstance(results, Groups) else None),
        warnings=first.notes,
    )
