"""Ageing of insulating paper."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bayestx.bands import FloatArray

ARRHENIUS_KELVIN = 15_000.0


def ageing_factor(hot_spot: ArrayLike, reference: float = 110.0) -> FloatArray:
    """Hours of paper life used per hour of service, for thermally upgraded paper.

    Temperatures are in °C. Durán et al. (2015), equation 3.
    """
    return np.exp(ARRHENIUS_KELVIN * (1 / (reference + 273) - 1 / (np.asarray(hot_spot) + 273)))


def kraft_ageing_factor(hot_spot: ArrayLike) -> FloatArray:
    """The same for paper that is not upgraded: it doubles every 6 K above 98 °C (IEC 60076-7)."""
    return np.exp2((np.asarray(hot_spot) - 98.0) / 6.0)


def furan_trend(years: ArrayLike) -> FloatArray:
    """Furans in the oil, in ppm, expected at an age. Durán et al. (2015), equation 6."""
    return 10.0 ** (-1.8308 + 0.0578 * np.asarray(years, dtype=float))


SPENT_PAPER = 300.0  # a degree of polymerisation. New paper has about 1,000, and at 200 it has no strength left.


def polymerisation(furans: ArrayLike) -> FloatArray:
    """The paper's degree of polymerisation, roughly, from ppm of 2-furfural. Chendong (1991), for kraft paper."""
    return (1.51 - np.log10(np.maximum(furans, 1e-3))) / 0.0035
