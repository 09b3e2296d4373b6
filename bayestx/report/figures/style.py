"""The look that all figures share, and their conversion to SVG."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import ONE_AT_A_TIME, quietly
from bayestx.report.wording.blocks import Context, Picture
from bayestx.results.bands import Curve, MeanBand
from bayestx.words import number

Drawing = Callable[[Axes, Any, Context], None]

# Okabe and Ito's colours, which stay apart for colour-blind readers; lines differ in dash as well, for print.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555"
PALETTE = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY)
DASHES = ("-", "--", "-.", ":")
BASELINES = {
    "mle": ("Max. likelihood", ORANGE, "--"),
    "rry": ("Least squares", GREEN, ":"),
    "grouped": ("Least squares", GREEN, ":"),
    "least_squares": ("Least squares", GREEN, ":"),
    "brown": ("Brown", PINK, "-."),
}
_KEY_SPACING: dict[str, Any] = {"columnspacing": 1.0, "handlelength": 1.8, "handletextpad": 0.5}
STYLE: Any = {
    "text.parse_math": False,  # a name such as $x$ is text
    "svg.fonttype": "none",  # the browser then finds a font for any script
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.6,
}


def array(values: Any) -> FloatArray:
    """With gaps for what is infinite."""
    values = np.array(values, dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def ends(bands: Iterable[MeanBand]) -> FloatArray:
    """Three rows: the means, the lower ends and the upper ends."""
    return array([(band.mean, band.lower, band.upper) for band in bands]).T


def _ticks(axis: Axis) -> ticker.Formatter:
    """Large numbers are shortened, all in the same way along one axis."""

    def label(value: float, _: object) -> str:
        top = max(np.abs(axis.get_view_interval())) if axis.get_scale() == "linear" else abs(value)
        for least, size, suffix in ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e5, 1e3, "k")):
            if value and least <= top < 1e12:
                return number(value / size, 4) + suffix
        return number(value, 4)

    return ticker.FuncFormatter(label)


def axes(ax: Axes, x: str, y: str, log_x: bool = False, columns: int = 3) -> None:
    """Label the axes, and put the key to all that has been drawn above the plot, where it hides nothing."""
    ax.set(xlabel=x, ylabel=y)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    if log_x:
        ax.set_xscale("log")
        low, high = ax.dataLim.intervalx
        decades = np.log10(high / low) if high > low > 0 else 1
        steps = (1, 1.5, 2, 3, 5, 7) if decades < 1.1 else (1, 2, 5) if decades < 2.8 else (1,)
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=steps, numticks=8))
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(_ticks(axis))
    ax.legend(loc="lower left", bbox_to_anchor=(-0.1, 1.0), ncols=columns, **_KEY_SPACING)


def named(text: str) -> str:
    """A user's text as a label. Matplotlib would drop one that begins with an underscore."""
    shown = text if len(text) <= 24 else text[:23] + "…"
    return f" {shown}" if text.startswith("_") else shown


def band(ax: Axes, curve: Curve, label: str, context: Context, change: Callable[[Any], Any] = array) -> None:
    ax.fill_between(curve.x, change(curve.lower), change(curve.upper), color=BLUE, alpha=0.18, lw=0, label=context.band)
    ax.plot(curve.x, change(curve.median if curve.mean is None else curve.mean), color=BLUE, label=label)


def baselines(ax: Axes, curve: Curve, change: Callable[[Any], Any] = array) -> None:
    for name, values in (curve.baselines or {}).items():
        label, colour, dash = BASELINES[name]
        ax.plot(curve.x, change(values), color=colour, ls=dash, label=label)


def dots(ax: Axes, x: Any, y: Any, label: str = "Data") -> None:
    ax.plot(x, y, "o", color="#222222", ms=2.8, alpha=0.75, mew=0, label=label)


def ceiling(ax: Axes, top: float) -> None:
    ax.set_ylim(0, top if 0 < top < np.inf else None)


def svg(drawing: Drawing, data: Any, context: Context, name: str) -> str:
    """To place inside a page. `name` must be unique there, as it seeds the ids."""
    # Matplotlib would warn of letters that its own font lacks, which the browser finds.
    with ONE_AT_A_TIME, matplotlib.rc_context(STYLE | {"svg.hashsalt": name}), quietly():
        figure = Figure(figsize=(5.0, 3.3))
        ax = figure.add_axes((0.14, 0.19, 0.83, 0.66))
        drawing(ax, data, context)
        # A layout engine would draw each figure twice. The width of the tick labels is all that varies.
        widest = max(map(len, ax.yaxis.get_major_formatter().format_ticks(list(ax.get_yticks()))), default=0)
        left = (0.075 if ax.get_ylabel() else 0.03) + 0.0175 * min(max(widest, 3), 18)
        ax.set_position((left, 0.19, 0.97 - left, 0.66) if ax.axison else (0.02, 0.05, 0.96, 0.93))
        figure.text(0.99, 0.012, " ".join(context.labels), ha="right", size=7, color=GREY)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return _compact(text.getvalue())


def _compact(body: str) -> str:
    """An SVG file without its prologue, its size, its style sheet, the ids of its groups and needless decimals."""
    box = re.search(r'viewBox="[^"]*"', body)
    body = body[body.index(">", body.index("<svg")) + 1 :]
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.S)
    body = re.sub(r'<g id="[^"]*">', "<g>", body)
    body = re.sub(r"<[^>]+>", lambda tag: re.sub(r"(\.\d\d)\d+", r"\1", re.sub(r"\s+", " ", tag[0])), body)
    return f'<svg {box[0] if box else ""} aria-hidden="true">{body}'


class Pictures:
    """Draws each picture once, for the report and the PDF alike."""

    def __init__(self, context: Context) -> None:
        self._context, self._uses = context, 0
        self._drawn: dict[tuple[Drawing, int], tuple[Picture, str]] = {}

    def inline(self, picture: Picture) -> str:
        key = (picture.drawing, id(picture.data))
        if key not in self._drawn:  # the picture is kept too, so that no other data can take that id
            self._drawn[key] = picture, svg(picture.drawing, picture.data, self._context, f"figure-{len(self._drawn)}")
        self._uses += 1  # a picture may stand twice in a page, and its ids may not
        return re.sub(r'( id="|href="#|url\(#)(?=[mp][0-9a-f]{10}["\)])', rf"\g<1>u{self._uses}", self._drawn[key][1])

    def file(self, picture: Picture) -> str:
        """As XML, which needs namespaces and forbids control characters."""
        spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        allowed = re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", self.inline(picture))
        return allowed.replace("<svg", f"<svg {spaces}", 1)
