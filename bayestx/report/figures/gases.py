"""Figures of dissolved gases."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray
from bayestx.report.figures import style
from bayestx.report.figures.style import BLUE, DASHES, GREEN, GREY, ORANGE, PALETTE, PINK, RED, SKY
from bayestx.report.wording.blocks import Context
from bayestx.results.condition import UnitHealth
from bayestx.words import number

# Each zone's corners as (ethylene, acetylene) in per cent, and the place of its name. A test holds them to the rules.
OUTLINES = {
    "PD": ([(0, 0), (2, 0), (0, 2)], (-4, 7)),
    "T1": ([(2, 0), (20, 0), (20, 4), (0, 4), (0, 2)], (12, -6)),
    "T2": ([(20, 0), (50, 0), (50, 4), (20, 4)], (27, -6)),
    "T3": ([(50, 0), (100, 0), (85, 15), (50, 15)], (80, 8)),
    "D1": ([(0, 13), (23, 13), (23, 77), (0, 100)], (11, 70)),
    "D2": ([(23, 13), (40, 13), (40, 29), (71, 29), (23, 77)], (42, 48)),
    "DT": ([(0, 4), (50, 4), (50, 15), (85, 15), (71, 29), (40, 29), (40, 13), (0, 13)], (62, 22)),
}
_FILLS = {"P": "#e8e2f0", "T": "#fdf0d9", "D": "#e1eef7"}
_FORMULAS = {"h2": "H₂", "ch4": "CH₄", "c2h6": "C₂H₆", "c2h4": "C₂H₄", "c2h2": "C₂H₂", "co": "CO", "co2": "CO₂"}
_COLOURS = dict(zip(_FORMULAS, (BLUE, GREEN, SKY, ORANGE, RED, GREY, PINK), strict=True))
_MARKERS = "osD^vPX"


def _on_paper(ethylene_acetylene: ArrayLike) -> FloatArray:
    """Methane is at the top, ethylene at the right and acetylene at the left."""
    ethylene, acetylene = np.transpose(ethylene_acetylene)
    methane = 100 - ethylene - acetylene
    return np.array([ethylene + methane / 2, methane * np.sqrt(3) / 2])


def triangle(ax: Axes, units: Sequence[UnitHealth], context: Context) -> None:
    for zone, (corners, label) in OUTLINES.items():
        ax.fill(*_on_paper(corners), color="#eeeeee" if zone == "DT" else _FILLS[zone[0]], ec=GREY, lw=0.6)
        x, y = _on_paper(label)
        ax.text(x, y, zone, ha="center", va="center", size=8, color=GREY)
    for x, y, name in ((50, 93, "Methane"), (100, -6, "Ethylene"), (0, -6, "Acetylene")):
        ax.text(x, y, name, ha="center", va="center", size=8.5)
    in_service = [(unit.unit, unit.gas.chart) for unit in units if unit.gas and unit.gas.action]
    charts = [(style.named(str(name)), chart) for name, chart in in_service if chart and chart.shares is not None]
    for (name, chart), colour, marker in zip(charts, PALETTE, _MARKERS, strict=False):
        assert chart.shares is not None and chart.cloud is not None
        ax.plot(*_on_paper(chart.cloud[:, 1:]), ".", color=colour, ms=2.5, alpha=0.45, mew=0)
        ax.plot(*_on_paper(chart.shares[1:]), marker, color=colour, ms=4.5, mec="#222222", mew=0.6, label=name)
    ax.set(xlim=(-8, 150), ylim=(-10, 96), aspect="equal")
    ax.set_axis_off()
    if charts:
        ax.legend(loc="upper right")


def _month(year: float) -> str:
    """As 2024-07 for 2024.5."""
    whole, part = divmod(year + 1e-6, 1)  # rounding must not put the first of a month in the month before
    return f"{whole:.0f}-{int(part * 12) + 1:02}" if year else "No dates"


def over_time(ax: Axes, unit: UnitHealth, context: Context) -> None:
    """Each gas has a scale of its own, on which its two limits meet those of the others. Above, it is logarithmic."""
    assert unit.gas and unit.gas.chart
    chart, top = unit.gas.chart, 2.5
    for (gas, reading), dash, marker in zip(unit.gas.readings.items(), itertools.cycle(DASHES), _MARKERS, strict=False):
        known, high = np.isfinite(chart.levels[gas]), max(reading.high_limit, 1e-3)
        ppm = chart.levels[gas][known]
        height = np.interp(ppm, [0, reading.limit, high], [0, 1, 2]) + np.log10((ppm / high).clip(1))
        label = f"{_FORMULAS[gas]} {number(reading.level, 4)}"
        size, width = 3.5 if len(ppm) < 30 else 0, 1.8 if reading.status > 1 else 0.9
        ax.plot(chart.years[known], height, color=_COLOURS[gas], ls=dash, lw=width, marker=marker, ms=size, label=label)
        top = max(top, height.max(initial=0) + 0.2)
    style.axes(ax, "The key gives each gas's latest level, in ppm", "", columns=4)
    ax.axhspan(1, 2, color=ORANGE, alpha=0.12, lw=0)
    ax.axhspan(2, top, color=RED, alpha=0.12, lw=0)
    names = ["0", "Limit", "High limit", *(f"{10**power:,} × that" for power in range(1, int(top) - 1))]
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(-0.08, top)
    if np.ptp(chart.years) > 0.3:
        ticks = ticker.MaxNLocator(5, steps=[1, 2.5, 5, 10]).tick_values(chart.years[0], chart.years[-1])
        ax.set_xticks([tick for tick in ticks if chart.years[0] <= tick <= chart.years[-1]])
        ax.margins(x=0.08)
    else:
        ax.set_xticks(np.unique(chart.years[[0, -1]]) if np.ptp(chart.years) > 0.08 else chart.years[-1:])
    ax.xaxis.set_major_formatter(lambda year, _: _month(year))
