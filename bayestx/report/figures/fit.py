"""Figures of one group's fit and its checks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayestx.bands import FloatArray
from bayestx.report.figures import style
from bayestx.report.figures.style import BLUE, GREY, PALETTE, array
from bayestx.report.wording.blocks import Context, Picture
from bayestx.results.bands import Curve
from bayestx.results.groups import GroupCurves, Trace
from bayestx.words import number


def _observed_steps(ax: Axes, curve: Curve, start: float, label: str) -> None:
    if observed := curve.observed:
        ax.step([0, *observed.x], [start, *observed.y], where="post", color="#222222", lw=1, label=label)


def reliability(ax: Axes, curve: Curve, context: Context) -> None:
    style.band(ax, curve, "Bayesian", context)
    style.baselines(ax, curve)
    _observed_steps(ax, curve, 1.0, "Data (Kaplan-Meier)")
    style.axes(ax, f"Age ({context.times})", "Share with no failure")
    ax.set(xlim=(0, None), ylim=(None if ax.dataLim.y0 > 0.5 else 0, 1.005))


def hazard(ax: Axes, curve: Curve, context: Context) -> None:
    style.band(ax, curve, "Bayesian", context)
    style.baselines(ax, curve)
    style.axes(ax, f"Age ({context.times})", f"Failures per {context.time}")
    style.ceiling(ax, 2 * np.nanmax(array(curve.median)))
    ax.set_xlim(left=0)


def laws(ax: Axes, curve: Curve, context: Context) -> None:
    assert curve.baselines
    style.band(ax, curve, "Average", context)
    for i, (name, rate) in enumerate(curve.baselines.items()):
        ax.plot(curve.x, array(rate), color=PALETTE[1 + i], ls=style.DASHES[1 + i % 3], lw=1.1, label=name)
    style.axes(ax, f"Age ({context.times})", f"Failures per {context.time}", columns=4)
    style.ceiling(ax, 2 * np.nanmax(array(curve.median)))
    ax.set_xlim(left=0)


def _weibull_paper(share: Any) -> FloatArray:
    return np.log(-np.log1p(-np.clip(array(share), 1e-12, 1 - 1e-12)))


def probability(ax: Axes, curve: Curve, context: Context) -> None:
    assert curve.observed
    style.band(ax, curve, "Bayesian", context, change=_weibull_paper)
    style.baselines(ax, curve, _weibull_paper)
    observed = _weibull_paper(curve.observed.y)
    style.dots(ax, curve.observed.x, observed)
    style.axes(ax, f"Age ({context.times})", "Failed (%)", log_x=True)
    shares = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.999])
    ax.set_yticks(_weibull_paper(shares), [number(100 * share) for share in shares])
    ax.set_ylim(observed.min() - 1.2, observed.max() + 0.7)


def quantiles(ax: Axes, curve: Curve, context: Context) -> None:
    ax.fill_between(curve.x, array(curve.lower), array(curve.upper), color=BLUE, alpha=0.18, lw=0, label=context.band)
    style.dots(ax, curve.x, curve.median, "Failures")
    ax.plot([0, curve.x[-1]], [0, curve.x[-1]], color=GREY, lw=1, ls="--", label="Perfect fit")
    style.axes(ax, f"Observed age ({context.times})", "Age that the model expects")
    style.ceiling(ax, 1.4 * max(curve.x[-1], curve.median[-1] or 0))


def predictive(ax: Axes, curve: Curve, context: Context) -> None:
    style.band(ax, curve, "Simulated samples", context)
    _observed_steps(ax, curve, 1.0, "Data")
    style.axes(ax, f"Age ({context.times})", "Share with no failure")


def mean_defects(ax: Axes, curve: Curve, context: Context) -> None:
    style.band(ax, curve, "Bayesian", context)
    _observed_steps(ax, curve, 0.0, "Data (Nelson-Aalen)")
    style.axes(ax, f"Time since new ({context.times})", "Defects per unit so far")


def trace(ax: Axes, traces: Mapping[str, Trace], context: Context) -> None:
    name, sample = next(iter(traces.items()))
    for i, chain in enumerate(sample.chains):
        ax.plot(sample.draw, chain, color=PALETTE[i % len(PALETTE)], lw=0.7, label=f"Chain {i + 1}")
    style.axes(ax, "Draw", name.replace("_", " ").capitalize(), columns=4)


def autocorrelation(ax: Axes, traces: Mapping[str, Trace], context: Context) -> None:
    for (name, sample), colour, dash in zip(traces.items(), PALETTE, style.DASHES, strict=False):
        label = name.replace("_", " ").capitalize()
        ax.plot(sample.autocorrelation, color=colour, ls=dash, marker="o", ms=2.5, label=label)
    style.axes(ax, "Lag", "Autocorrelation")


def rate(ax: Axes, curve: Curve, context: Context) -> None:
    style.band(ax, curve, "Bayesian", context)
    style.baselines(ax, curve)
    if curve.observed:
        style.dots(ax, curve.observed.x, curve.observed.y)
    style.axes(ax, "Health index (0 best, 1 worst)", "Failures a year")
    ax.set(xlim=(0, 1), ylim=(0, None))


# For each figure: the curve that it needs, how it is drawn, and its caption.
FIGURES: dict[str, tuple[str, style.Drawing, str]] = {
    "reliability": ("reliability", reliability, "Reliability against age."),
    "hazard": ("hazard", hazard, "Failure rate against age."),
    "laws": ("laws", laws, "The failure rate under each law, and their average."),
    "rate": ("rate", rate, "Failure rate against health index."),
    "mean-defects": ("mean_defects", mean_defects, "Mean cumulative defects: the model against the data."),
    "probability": ("probability", probability, "Weibull probability plot. A good fit has the points along the curve."),
    "qq": ("quantiles", quantiles, "Q-Q plot. A good fit has the points along the diagonal."),
    "predictive": (
        "predictive",
        predictive,
        "Posterior predictive check. The data should stay inside the band of simulated samples.",
    ),
    "trace": ("trace", trace, "Trace. The chains should overlap, with no drift."),
    "autocorrelation": ("trace", autocorrelation, "Autocorrelation of the draws. It should fall quickly to 0."),
}


def possible(curves: GroupCurves) -> list[str]:
    """The figures for which there are numbers."""
    return [name for name, (needed, _, _) in FIGURES.items() if getattr(curves, needed)]


def picture(curves: GroupCurves, name: str) -> Picture:
    needed, drawing, caption = FIGURES[name]
    data = getattr(curves, needed)
    if name in ("reliability", "predictive"):
        data = replace(data, observed=curves.kaplan_meier)
    return Picture(drawing, data, caption)


def pictures(curves: GroupCurves | None, *names: str) -> list[Picture]:
    """Those of the named figures that are possible."""
    return [picture(curves, name) for name in names if curves and name in possible(curves)]
