"""Duval's triangle 1: the kind of fault, from the shares of methane, ethylene and acetylene in their sum."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray, IntArray

TRIANGLE_GASES = ("ch4", "c2h4", "c2h2")
ZONES = {
    "PD": "partial discharge",
    "T1": "overheating below 300 °C",
    "T2": "overheating at 300 to 700 °C",
    "T3": "overheating above 700 °C",
    "D1": "low-energy arcing",
    "D2": "high-energy arcing",
    "DT": "arcing and overheating together",
}
DISCHARGES = ("D1", "D2", "DT")
# In ppm. The triangle names a fault in any oil, so Duval uses it only once a gas has reached such a level.
LEAST_LEVELS = {"h2": 100.0, "ch4": 75.0, "c2h6": 75.0, "c2h4": 75.0, "c2h2": 3.0}

_POINTS = 1024
_FULL_PRECISION = 10.0  # ppm; below this a laboratory's error no longer shrinks with the value


def shares(ppm: ArrayLike) -> FloatArray:
    """In per cent, over the last axis. They are rounded so that a value on an edge stays on it."""
    values = np.asarray(ppm, dtype=float)
    return np.round(100 * values / np.maximum(values.sum(axis=-1, keepdims=True), 1e-300), 9)


def zone(ppm: ArrayLike) -> IntArray:
    """The place in ZONES, for TRIANGLE_GASES along the last axis, by Duval's triangle 1.

    The first rule that holds gives the zone. In their order they give PD, T1, T2, T3, D1 and D2, and the rest is DT.
    """
    methane, ethylene, acetylene = np.moveaxis(shares(ppm), -1, 0)
    rules = [
        methane >= 98,
        (ethylene < 20) & (acetylene < 4),
        (ethylene < 50) & (acetylene < 4),
        (ethylene >= 50) & (acetylene < 15),
        (ethylene < 23) & (acetylene >= 13),
        (acetylene >= 29) | ((ethylene < 40) & (acetylene >= 13)),
    ]
    return np.select(rules, np.arange(len(rules)), len(rules))


def greatest_error(ppm: ArrayLike, lab_error: float) -> FloatArray:
    return lab_error * np.maximum(ppm, _FULL_PRECISION)


def possible_values(ppm: FloatArray, detection_limit: FloatArray, lab_error: float) -> FloatArray:
    """What the oil could truly hold, as (sample, point, gas), for readings as (sample, gas).

    Errors are uniform. A gas that was not detected lies anywhere below its detection limit, and one that was not
    measured anywhere from a thousandth of the largest of the others up to as much.
    """
    # Kronecker's sequence covers the cube evenly, and gives the same answer every time.
    points = (0.5 + np.arange(_POINTS)[:, None] * 1.2207440846057595 ** -np.arange(1.0, 4)) % 1
    read, error = ppm[:, None], greatest_error(ppm, lab_error)[:, None]
    low = (read - error).clip(0)
    values = np.where(read > 0, low + points * (read + error - low), points * detection_limit[:, None])
    largest = np.nan_to_num(ppm).max(axis=1).clip(1)[:, None, None]
    return np.where(np.isnan(read), largest * 1e-3**points, values)


def zone_probabilities(ppm: FloatArray, detection_limit: FloatArray, lab_error: float) -> FloatArray:
    """As (sample, zone). They cover the error of measurement, and not that of the triangle."""
    found = np.zeros((len(ppm), len(ZONES)))
    for block in np.array_split(np.arange(len(ppm)), 1 + len(ppm) // 200):
        zones = zone(possible_values(ppm[block], detection_limit[block], lab_error))
        found[block] = np.transpose([(zones == place).mean(axis=1) for place in range(len(ZONES))])
    return found
