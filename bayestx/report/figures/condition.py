"""Figures of temperatures, health and schemes."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayestx.report.figures import style
from bayestx.report.figures.style import BLUE, DASHES, GREEN, PALETTE, RED, array
from bayestx.report.wording.blocks import Context
from bayestx.results.condition import SchemeCurves, SchemeOutcome, SchemeResults, ThermalResults

_INDICATORS = {"load_factor": "Load history", "age": "Age", "furans": "Furans", "tdcg": "Gases"}
_MOST_SCHEMES = 8


def temperatures(ax: Axes, thermal: ThermalResults, context: Context) -> None:
    curve = thermal.curve
    for label, values, colour, dash in (
        ("Hot spot", curve.hot_spot, RED, "-"),
        ("Top oil", curve.top_oil, BLUE, "--"),
        ("Ambient", curve.ambient, GREEN, ":"),
    ):
        ax.plot(curve.x, values, color=colour, ls=dash, label=label)
    style.axes(ax, "Hour of the day, in the last year" if thermal.daily else "Hours", "Temperature (°C)")


def health(ax: Axes, schemes: SchemeResults, context: Context) -> None:
    curve = schemes.health_curve
    parts = [array(curve.contributions[name]) for name in _INDICATORS]
    ax.stackplot(curve.x, *parts, labels=list(_INDICATORS.values()), colors=PALETTE, alpha=0.85, lw=0)
    style.axes(ax, "Hours in service", "Health index (1 is worst)", columns=4)
    ax.set(xlim=(curve.x[0], curve.x[-1]), ylim=(0, 1))


def _lines(schemes: Sequence[SchemeOutcome]) -> list[tuple[SchemeCurves, dict[str, Any]]]:
    looks = zip(schemes[:_MOST_SCHEMES], itertools.cycle(PALETTE), itertools.cycle(DASHES))
    return [
        (scheme.curves, {"color": colour, "ls": dash, "lw": 1.2, "label": style.named(scheme.name)})
        for scheme, colour, dash in looks
    ]


def scheme_rates(ax: Axes, schemes: Sequence[SchemeOutcome], context: Context) -> None:
    idle = schemes[0].curves.rate.rate
    ax.fill_between(idle.x, idle.lower, idle.upper, color=BLUE, alpha=0.1, lw=0)
    for curves, look in _lines(schemes):
        ax.plot(curves.rate.rate.x, curves.rate.rate.median, **look)
    style.axes(ax, "Hours in service", "Failures a year", columns=4)
    style.ceiling(ax, 1.5 * max(idle.median))


def interruptions(ax: Axes, schemes: Sequence[SchemeOutcome], context: Context) -> None:
    for curves, look in _lines(schemes):
        ax.plot(100 * array(curves.interruptions), marker="o", ms=2.5, **look)
    style.axes(ax, "Interruptions over the study", "Probability (%)", columns=4)
    ax.locator_params("x", integer=True)
    most = int(np.searchsorted(np.cumsum(schemes[0].curves.interruptions), 0.97)) + 1
    ax.set(xlim=(-0.2, most + 0.2), ylim=(0, None))
