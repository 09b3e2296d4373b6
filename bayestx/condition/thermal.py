"""Load and ambient temperature to top-oil and hot-spot temperature.

Times are in hours, temperatures in °C, rises in K and loads per unit. A series starts in the steady state, and each
reading's load and ambient hold over the step that ends at it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray

Method = Literal["duran", "iec", "iec-forward"]

_LONGEST_SUBSTEP = 0.25  # hours, for the non-linear equations
_MOST_SUBSTEPS = 24
_BLOCK = 12_000  # steps solved at once, few enough to stay in the processor's cache


@dataclass(frozen=True)
class Design:
    """Thermal data from a heat-run test. The defaults are the 25 MVA ONAF unit of Durán et al. (2015), Table 7."""

    oil_rise: float = 38.3
    hot_spot_rise: float = 23.5
    loss_ratio: float = 6.2
    oil_hours: float = 1.9
    winding_hours: float = 0.117
    oil_exponent: float = 0.9  # n in Durán, x in IEC 60076-7
    winding_exponent: float = 1.6  # 2m in Durán, y in IEC 60076-7
    k11: float = 0.5
    k21: float = 2.0
    k22: float = 2.0


# The exponents and constants that IEC 60076-7 recommends for each kind of cooling. The rises and the loss ratio belong
# to the unit and not to its class, so they keep their defaults.
_COLUMNS = ("oil_exponent", "winding_exponent", "k11", "k21", "k22", "oil_hours", "winding_hours")
_RECOMMENDED = {
    "ONAN": (0.8, 1.3, 0.5, 2.0, 2.0, 210 / 60, 10 / 60),
    "ONAF": (0.8, 1.3, 0.5, 2.0, 2.0, 150 / 60, 7 / 60),
    "OF": (1.0, 1.3, 1.0, 1.3, 1.0, 90 / 60, 7 / 60),
    "OD": (1.0, 2.0, 1.0, 1.0, 1.0, 90 / 60, 7 / 60),
    "distribution": (0.8, 1.6, 1.0, 1.0, 2.0, 180 / 60, 4 / 60),
}
COOLING_CLASSES = {name: Design(**dict(zip(_COLUMNS, row, strict=True))) for name, row in _RECOMMENDED.items()}
COOLING_CLASSES |= {f"{oil}{air}": COOLING_CLASSES[oil] for oil in ("OF", "OD") for air in ("AN", "AF", "WF")}


def steady_oil_rise(design: Design, load: ArrayLike) -> FloatArray:
    losses = (np.square(load) * design.loss_ratio + 1) / (design.loss_ratio + 1)
    return design.oil_rise * losses**design.oil_exponent


def steady_hot_spot_rise(design: Design, load: ArrayLike) -> FloatArray:
    return design.hot_spot_rise * np.power(load, design.winding_exponent)


def _follow(target: FloatArray, kept: FloatArray, before: float | None = None) -> FloatArray:
    """Solve x[i] = kept[i]·x[i−1] + (1 − kept[i])·target[i], from `before` or the steady state, with no loop over time.

    Each pass doubles the span of the past that is folded in, until the rest has been forgotten.
    """
    value = (1 - kept) * target
    value[0] += kept[0] * (target[0] if before is None else before)
    kept, span = np.concatenate([[0.0], kept[1:]]), 1
    while span < len(value) and kept.max() > 1e-16:
        value[span:] += kept[span:] * value[:-span]
        kept[span:] = kept[span:] * kept[:-span]
        span *= 2
    return value


def _kept(steps: FloatArray, constant: float, forward: bool) -> FloatArray:
    """The share of a lag that is left after each step."""
    if not forward:
        return np.exp(-steps / constant)
    # The standard asks for steps of at most half the time constant; longer ones would oscillate or blow up.
    pieces = np.maximum(np.ceil(2 * steps / constant - 1e-9), 1)
    return (1 - steps / pieces / constant) ** pieces


def _iec(
    design: Design, steps: FloatArray, load: FloatArray, ambient: FloatArray, forward: bool
) -> tuple[FloatArray, FloatArray]:
    constants = design.k11 * design.oil_hours, design.k22 * design.winding_hours, design.oil_hours / design.k22
    top_oil, hot_spot = np.empty(len(steps)), np.empty(len(steps))
    state: list[float | None] = [None] * 3
    for start in range(0, len(steps), _BLOCK):
        rows = slice(start, start + _BLOCK)
        rise = steady_hot_spot_rise(design, load[rows])
        targets = ambient[rows] + steady_oil_rise(design, load[rows]), design.k21 * rise, (design.k21 - 1) * rise
        oil, winding, flow = (
            _follow(target, _kept(steps[rows], constant, forward), before)
            for target, constant, before in zip(targets, constants, state, strict=True)
        )
        top_oil[rows], hot_spot[rows], state = oil, oil + winding - flow, [oil[-1], winding[-1], flow[-1]]
    return top_oil, hot_spot


def _relax(base: FloatArray, rise: FloatArray, steps: FloatArray, constant: float, power: float) -> FloatArray:
    """Solve constant·dθ/dt = rise**power − (θ − base)**power.

    That is a linear lag whose speed is the secant slope of x**power, so solve the lag and update the speed.
    """
    over = rise
    for _ in range(12):
        apart = np.where(np.abs(rise - over) < 1e-6, 1e-6, rise - over)
        other = rise - apart
        speed = (rise**power - np.sign(other) * np.abs(other) ** power) / apart / constant
        kept = np.exp(-speed * steps)
        temperature = _follow(base + rise, kept)
        # The lag's average over the step, at which the next pass takes the slope.
        lag = np.concatenate([temperature[:1], temperature[:-1]]) - base - rise
        previous, over = over, rise + lag * (1 - kept) / np.maximum(speed * steps, 1e-12)
        if np.abs(over - previous).max() < 1e-3:
            break
    return temperature


def _duran(design: Design, steps: FloatArray, load: FloatArray, ambient: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Equations 1 and 2 of Durán et al. (2015), with the exponents 1/n and 1/m that give the standard steady state.

    Each step is cut into equal substeps of at most 15 minutes, but into no more than 24. So a step of over 6 hours has
    longer ones.
    """
    pieces = np.clip(np.ceil(steps / _LONGEST_SUBSTEP), 1, _MOST_SUBSTEPS).astype(int)
    steps, load, ambient = (np.repeat(values, pieces) for values in (steps / pieces, load, ambient))
    oil = _relax(ambient, steady_oil_rise(design, load), steps, design.oil_hours, 1 / design.oil_exponent)
    hot = _relax(oil, steady_hot_spot_rise(design, load), steps, design.winding_hours, 2 / design.winding_exponent)
    readings = pieces.cumsum() - 1
    return oil[readings], hot[readings]


def temperatures(
    design: Design, hours: ArrayLike, load: ArrayLike, ambient: ArrayLike, method: Method = "iec"
) -> tuple[FloatArray, FloatArray]:
    """Top-oil and hot-spot temperature at each reading.

    `iec` solves the equations of IEC 60076-7 exactly over each step; `iec-forward` takes the standard's own forward
    differences.
    """
    times, loads, ambients = (np.asarray(v, dtype=float) for v in np.broadcast_arrays(hours, load, ambient))
    steps = np.diff(times, prepend=times[0])
    if method == "duran":
        return _duran(design, steps, loads, ambients)
    return _iec(design, steps, loads, ambients, forward=method == "iec-forward")
