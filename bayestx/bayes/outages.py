"""Outage rates and durations. Poisson counts and exponential durations have closed-form posteriors."""

from __future__ import annotations

import numpy as np

from bayestx.bands import FloatArray


def outage_draws(
    count: FloatArray, hours: FloatArray, unit_years: float, draws: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Outages a unit-year and mean hours an outage, as (draw, cause), under Jeffreys's priors.

    A cause with no outages has no duration: NaN.
    """
    rate = rng.gamma(count + 0.5, 1 / unit_years, (draws, len(count)))
    duration = hours / np.maximum(rng.gamma(np.maximum(count, 1), 1.0, (draws, len(count))), 1e-300)
    return rate, np.where(count > 0, duration, np.nan)
