"""Figures of cost against the interval of inspection, and against the stock of spares."""

from __future__ import annotations

from matplotlib import ticker
from matplotlib.axes import Axes

from bayestx.report.figures import style
from bayestx.report.figures.style import GREY, PINK, RED, array
from bayestx.report.wording.blocks import Context
from bayestx.results.upkeep import InspectionPlan, SpareStock


def inspection(ax: Axes, plan: InspectionPlan, context: Context) -> None:
    style.band(ax, plan.curve, "Expected cost", context)
    if plan.interval:
        ax.plot(plan.interval, plan.cost.mean, "o", color=RED, ms=7, label="Recommended", zorder=5)
    lines = (plan.current_interval, "Today", GREY, "-."), (plan.longest_interval, "Longest allowed", PINK, "--")
    for interval, label, colour, dash in lines:
        if interval and plan.curve.x[0] <= interval <= plan.curve.x[-1]:
            ax.axvline(interval, color=colour, ls=dash, lw=1.2, label=label)
    style.axes(ax, f"Interval of inspection ({context.times})", context.cost("unit and year"), log_x=True)
    ax.set_xlim(plan.curve.x[0], plan.curve.x[-1])
    style.ceiling(ax, 1.5 * float(array(plan.curve.mean).max()))


def spares(ax: Axes, stock: SpareStock, context: Context) -> None:
    style.band(ax, stock.curve, "Expected cost", context)
    ax.plot(stock.stock, stock.cost.mean, "o", color=RED, ms=7, label="Recommended", zorder=5)
    if stock.curve.x[0] <= stock.held <= stock.curve.x[-1]:
        ax.axvline(stock.held, color=GREY, ls="-.", lw=1.2, label="Held")
    style.axes(ax, "Spares", context.cost("year"), columns=4)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True))
    style.ceiling(ax, min(1.3 * float(array(stock.curve.mean).max()), 6 * stock.cost.mean))
