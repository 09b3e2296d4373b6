"""Outages by cause (Mirzai et al.): rate, mean duration and unavailability, planned outages apart from failures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.bands import BoolArray, band
from bayestx.bayes.outages import outage_draws
from bayestx.checks.caution import Caution, judged, leans
from bayestx.records.outages import Outages
from bayestx.results.reasons import Reason
from bayestx.results.systems import ObservedOutages, OutageCause, OutageRates, OutageResults
from bayestx.units import HOURS_PER_YEAR
from bayestx.words import listed

_DRAWS = 20_000


def outage_results(
    outages: Outages, unit_years: float, seed: int, level: float, caveats: Sequence[Caution] = ()
) -> OutageResults:
    causes = outages.causes
    count, hours, planned = (causes[name].to_numpy() for name in ("count", "hours", "planned"))
    rate, duration = outage_draws(count, hours, unit_years, _DRAWS, np.random.default_rng(seed))

    def of(rows: BoolArray) -> OutageRates:
        total = OutageRates(
            count=int(count[rows].sum()), hours=hours[rows].sum(), rate=band(rate[:, rows].sum(axis=1), level)
        )
        seen = rows & (count > 0)
        if not seen.any():
            return replace(total, reason=Reason.NO_OUTAGES)
        down = (rate * duration)[:, seen].sum(axis=1)
        return replace(
            total,
            duration=band(down / rate[:, seen].sum(axis=1), level),
            unavailability=band(down / HOURS_PER_YEAR, level),
            hours_a_year=band(down, level),
            observed=ObservedOutages(rate=total.count / unit_years, duration=total.hours / total.count),
        )

    results = OutageResults(
        unit_years=unit_years,
        causes=[
            OutageCause(cause=name, planned=bool(planned[i]), rates=of(np.arange(len(count)) == i))
            for i, name in enumerate(causes["cause"])
        ],
        failures=of(~planned) if not planned.all() else None,
        planned=of(planned) if planned.any() else None,
    )
    cautions = [
        Caution(
            "Durations are taken as exponential. If a few outages last far longer than the rest, "
            "the bands are too narrow."
        )
    ]
    if few := causes["cause"][count < 5].tolist():
        cautions.append(
            leans("few-outages", "some causes have very few outages", f"Fewer than five outages: {listed(few)}.")
        )
    return judged(results, [*caveats, *cautions])
