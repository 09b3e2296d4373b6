"""The groups of a study as the components of one unit, or as its competing modes of failure."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from bayestx.analyses.interval.review import left_out
from bayestx.checks.caution import Caution, judged
from bayestx.decisions.series import in_series
from bayestx.fitting.fit import GroupFit
from bayestx.results.forecasts import FleetForecast
from bayestx.results.systems import InSeries


def series_results(
    fits: Mapping[str, GroupFit],
    unfitted: Sequence[str],
    age: float | None,
    tolerance: float,
    level: float,
    inherited: Iterable[Caution],
) -> InSeries:
    """`inherited` are the cautions about the components."""
    cautions = [
        Caution("Components are taken to fail independently, and a visit to make its components new."),
        *left_out(unfitted, "total", "components"),
    ]
    return judged(in_series({name: fit.law for name, fit in fits.items()}, age, tolerance, level), cautions, inherited)


def all_modes(
    fits: Mapping[str, GroupFit],
    unfitted: Sequence[str],
    level: float,
    inherited: Iterable[Caution],
    forecast: FleetForecast | None = None,
) -> InSeries:
    """A unit fails in whichever mode comes first."""
    whole = in_series({name: fit.law for name, fit in fits.items()}, level=level)
    whole = replace(whole, visits=[], forecast=forecast)
    return judged(
        whole,
        [Caution("The modes are taken to be independent."), *left_out(unfitted, "total", "components")],
        inherited,
    )
