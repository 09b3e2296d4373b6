"""Components in series, and joint visits for those of similar MTBF (Solari et al. 2019, equations 15 and 16)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from bayestx.bands import LEVEL, band, curve
from bayestx.laws.combined import Series
from bayestx.laws.law import Law
from bayestx.results.systems import InSeries, SeriesPart, Visit


def similar(mtbf: Mapping[str, float], tolerance: float) -> list[list[str]]:
    """From the shortest MTBF up, each visit takes the components within the tolerance of its first."""
    visits: list[list[str]] = []
    for name in sorted(mtbf, key=mtbf.__getitem__):
        if visits and mtbf[name] <= mtbf[visits[-1][0]] * (1 + tolerance):
            visits[-1].append(name)
        else:
            visits.append([name])
    return visits


def in_series(
    laws: Mapping[str, Law], age: float | None = None, tolerance: float = 0.15, level: float = LEVEL
) -> InSeries:
    """Shares are taken at `age`, by default the mean life of the whole. A visit renews its components."""
    whole = Series(tuple(laws.values()))
    life = whole.mean()
    age = age or float(np.median(life))
    mtbf = {name: law.mean() for name, law in laws.items()}
    total = whole.hazard(age)
    renewed = dict.fromkeys(laws, 0.0)
    visits: list[Visit] = []
    for names in similar({name: float(np.median(draws)) for name, draws in mtbf.items()}, tolerance):
        due = np.min([mtbf[name] for name in names], axis=0)
        when = max(float(np.median(due)), *(1.001 * time for time in renewed.values()))
        rates = {name: law.hazard(when - renewed[name]) for name, law in laws.items()}
        before = sum(rates.values())
        after = sum((rate for name, rate in rates.items() if name not in names), np.zeros_like(total))
        visits.append(
            Visit(
                components=names,
                time=when,
                time_band=band(due, level),
                rate_before=band(before, level),
                rate_after=band(after, level),
            )
        )
        renewed |= dict.fromkeys(names, when)
    ages = np.linspace(0.01, 1, 60) * max(visits[-1].time * 1.1, age)
    shares = {name: law.hazard(age) / np.maximum(total, 1e-300) for name, law in laws.items()}
    return InSeries(
        age=age,
        mtbf=band(life, level),
        b10=band(whole.b_life(0.1), level),
        hazard=band(total, level),
        components=[
            SeriesPart(name=name, mtbf=band(mtbf[name], level), share=band(shares[name], level)) for name in laws
        ],
        visits=visits,
        curve=curve(ages, whole.hazard(ages), level),
    )
