"""The groups of a study as the components of one unit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from bayestx.checks.caution import Caution, judged, leans
from bayestx.decisions.series import in_series
from bayestx.fitting.fit import GroupFit
from bayestx.results.systems import InSeries
from bayestx.words import listed


def series_results(
    fits: Mapping[str, GroupFit],
    unfitted: Sequence[str],
    age: float | None,
    tolerance: float,
    level: float,
    inherited: Iterable[Caution],
) -> InSeries:
    """`inherited` are the cautions about the components."""
    cautions = [Caution("Components are taken to fail independently, and a visit to make its components new.")]
    if unfitted:
        text = f"The total leaves out {listed(unfitted)}, which could not be fitted."
        cautions.append(leans("left-out", "some components are left out", text))
    return judged(in_series({name: fit.law for name, fit in fits.items()}, age, tolerance, level), cautions, inherited)
