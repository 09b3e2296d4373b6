"""Figures of a programme."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bayestx.report.figures import style
from bayestx.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, array
from bayestx.report.tables.programmes import COURSES
from bayestx.report.wording.blocks import Context, Gallery, Picture
from bayestx.report.wording.phrases import year_name
from bayestx.results.programmes import OLDEST_FIRST, TODAY, Programme


def _by_year(ax: Axes, programme: Programme, label: str) -> None:
    years = programme.course.years
    style.axes(ax, "" if years[0].date else "Year", label)
    shown = years[:: math.ceil(len(years) / 5)]
    ax.set_xticks([year.year for year in shown], [year_name(year).removeprefix("year ") for year in shown])
    ax.set(xlim=(0.4, len(years) + 0.6), ylim=(0, None))
    ax.grid(False, axis="x")


def spend(ax: Axes, programme: Programme, context: Context) -> None:
    years, today = programme.course.years, programme.alternatives[TODAY].course.years
    x, work = np.arange(1, len(years) + 1), array([year.spend.mean for year in years])
    total, lower, upper = style.ends([year.total for year in years])
    ax.bar(x, work, 0.7, color=BLUE, label="Planned work")
    ax.bar(x, total - work, 0.7, bottom=work, color=ORANGE, alpha=0.75, label="Failures")
    ax.vlines(x, lower, upper, color="#222222", lw=1)
    ax.plot(x + 0.15, [year.total.mean for year in today], "o--", color=GREY, ms=3.5, lw=1.4, label="Both, as today")
    _by_year(ax, programme, f"{context.cost()} a year")


def _against_others(ax: Axes, programme: Programme, name: str, others: Sequence[str]) -> None:
    x = np.arange(1, len(programme.course.years) + 1)
    mean, lower, upper = style.ends([getattr(year, name) for year in programme.course.years])
    ax.fill_between(x, lower, upper, color=BLUE, alpha=0.18, lw=0)
    ax.plot(x, mean, "o-", color=BLUE, ms=3.5, label="This programme")
    for other, colour, dash in zip(others, (GREY, GREEN, PINK), ("--", ":", "-."), strict=False):
        values = [getattr(year, name).mean for year in programme.alternatives[other].course.years]
        ax.plot(x, values, color=colour, ls=dash, marker="o", ms=2.5, lw=1.4, label=COURSES[other])


def failures(ax: Axes, programme: Programme, context: Context) -> None:
    _against_others(ax, programme, "failures", [TODAY])
    _by_year(ax, programme, "Failures a year")


def backlog(ax: Axes, programme: Programme, context: Context) -> None:
    _against_others(ax, programme, "backlog", [TODAY, OLDEST_FIRST])
    _by_year(ax, programme, "Parts overdue")


def _against_budget(ax: Axes, programme: Programme, name: str, label: str, context: Context) -> None:
    *points, unlimited = programme.budget_curve
    x = [point.budget or 0.0 for point in points]
    mean, lower, upper = style.ends([getattr(point, name) for point in points])
    ax.fill_between(x, lower, upper, color=BLUE, alpha=0.18, lw=0)
    ax.plot(x, mean, "o-", color=BLUE, ms=3.5, label="Best programme")
    ax.axhline(getattr(unlimited, name).mean, color=GREEN, ls=":", label="As much as pays")
    for i, point in enumerate(points):
        if point.share and np.isclose(point.share, 1):
            ax.plot(x[i], mean[i], "o", color=RED, ms=7, label="This budget")
    style.axes(ax, f"{context.cost(called='Budget')} a year", label)


def budget(ax: Axes, programme: Programme, context: Context) -> None:
    ax.axhline(0, color=GREY, lw=1)
    _against_budget(ax, programme, "saving", context.cost(called="Saving"), context)


def budget_failures(ax: Axes, programme: Programme, context: Context) -> None:
    _against_budget(ax, programme, "failures", "Failures in all", context)
    ax.set_ylim(bottom=0)


FIGURES = {
    "spend": (spend, "What each year costs, against today's practice."),
    "failures": (failures, "Failures each year. The shade is the probable range."),
    "backlog": (backlog, "Parts that are over half a year past their interval."),
    "budget": (budget, "What each budget saves over today's practice."),
    "budget-failures": (budget_failures, "The failures that each budget leaves."),
}


def gallery(programme: Programme, *names: str) -> Gallery:
    chosen = [FIGURES[name] for name in names]
    return Gallery([Picture(drawing, programme, caption) for drawing, caption in chosen])
