"""Defects come in bursts, as in storms, so counts vary more than independent failures would."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import betainc

from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import CLEAR, Evidence
from bayestx.results.forecasts import FleetForecast, Spares
from bayestx.results.groups import FittedGroup
from bayestx.words import counted, listed, number, percent

_LARGE_DISPERSION = 1.25


def _with_bursts(forecast: FleetForecast, spares: Spares, dispersion: float) -> tuple[float, int]:
    """How often the spares suffice, and how many would, if demand is negative binomial with this much more variance."""
    first = forecast.periods[0]
    mean = first.counts.with_replacement.mean * spares.lead_time / first.end
    stocks = np.arange(spares.count, spares.count + int(mean + 12 * np.sqrt(mean * dispersion) + 12 * dispersion))
    suffice = betainc(max(mean, 1e-9) / (dispersion - 1), stocks + 1, 1 / dispersion)
    return float(suffice[0]), int(stocks[min(int(np.searchsorted(suffice, spares.service_level)), len(stocks) - 1)])


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    bursts = evidence.bursts
    if bursts is None or bursts.p > CLEAR or bursts.dispersion < _LARGE_DISPERSION:
        return
    worst = [f"{count} in {year}-{month:02}" for year, month, count in bursts.worst if count > 2] or [
        "several at a time"
    ]
    text = (
        f"Defects come in bursts ({listed(worst)}), as in storms. The fit takes them as independent, "
        "so the bands of life "
        f"and of the forecast are too narrow, by a factor of about {number(np.sqrt(bursts.dispersion), 2)}. "
    )
    alert = ""
    if group.forecast and (spares := group.forecast.spares):
        chance_now, needed = _with_bursts(group.forecast, spares, bursts.dispersion)
        text += (
            f"The {counted(spares.count, 'spare')} suffice only about {percent(chance_now)} of the time: hold about "
            f"{needed} for {percent(spares.service_level)}. "
        )
        alert = f"Defects come in bursts, so hold about {needed} spares and not {spares.count}."
    text += (
        "Planned work does not prevent storm damage, so leave those rows out of the log when you choose an interval."
    )
    yield replace(leans("clusters", "defects come in bursts", text), alert=alert)
