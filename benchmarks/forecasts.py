"""Do forecasts hold on small fleets that are not one population? python benchmarks/forecasts.py [SAMPLES] [FLEET ...]

A simulated utility writes a register and a log, and bayestx forecasts the first failures of five years, with and
without vintages and drift. The simulator knows each part's true chance, and so how often each band would hold.
"""

import functools
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from common import table
from fleets import DATED, SOUND
from utility import RECORDS, records, true_chances

import bayestx

FLEETS = DATED | {"small": SOUND["small"]}
YEARS, SAMPLES = 5, 60


def judged(fleet, seed, vintages):
    """A forecast is wrong if even the true mean lies outside its band."""
    (register, log), chances = records(fleet.utility, seed), true_chances(fleet.utility, seed, YEARS)
    options = {"records": RECORDS, "engine": "exact", "draws": 1000} | fleet.options
    forecast = bayestx.forecast(bayestx.fit(log, register=register, seed=seed, vintages=vintages, **options), YEARS)
    of_counts = functools.reduce(np.convolve, ([1 - chance, chance] for chance in chances))
    mean, _, lower, upper = forecast.failures
    trusted = forecast.verdict == "enough data"
    return {
        "true": chances.sum(),
        "mean": mean,
        "holds": of_counts[int(lower) : int(upper) + 1].sum(),
        "width": upper - lower,
        "trusted": trusted,
        "misleads": trusted and not lower <= chances.sum() <= upper,
    }


def row(pool, name, samples):
    alike, dated = (
        pd.DataFrame(pool.map(functools.partial(judged, FLEETS[name], vintages=vintages), range(samples))).mean()
        for vintages in (False, True)
    )
    return [
        FLEETS[name].title,
        f"{dated['true']:.1f}",
        *(f"{own['mean']:.1f}, {own['holds']:.0%}" for own in (alike, dated)),
        f"{dated['width'] / alike['width'] - 1:+.0%}",
        f"{dated['trusted']:.0%}",
        f"{dated['misleads']:.0%}",
    ]


if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else SAMPLES
    means = ["True mean", "One Weibull: mean, and how often the band holds", "With vintages and drift"]
    with ProcessPoolExecutor() as pool:
        rows = (row(pool, name, samples) for name in sys.argv[2:] or FLEETS)
        table(["Fleet", *means, "Band's width", '"Enough data"', "Wrong and trusted"], rows)
