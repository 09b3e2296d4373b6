"""Pooled against separate fits of 30 related defect modes with 0 to 5 failures each: python benchmarks/pooling.py"""

import numpy as np
import pandas as pd
import simulate
from common import machine, table

import bayestx

FLEETS = 40


def main():
    rng, rows = np.random.default_rng(30), []
    for fleet in range(FLEETS):
        records, truth = simulate.related_modes(rng)
        failures = records.groupby("mode", sort=False).event.sum()
        for method, options in {"Pooled": {"pool": True}, "Separate": {"engine": "exact"}}.items():
            fits = bayestx.fit(records, by="mode", seed=fleet, draws=2000, **options)
            for fit, true, count in zip(fits.values(), truth, failures, strict=True):
                median, lower, upper = fit.b_life(0.1).iloc[0]
                rows.append((method, count, abs(np.log(median / true)), lower <= true <= upper, upper / lower))
    found = pd.DataFrame(rows, columns=["method", "failures", "error", "held", "width"])
    parts = {
        "all": found,
        "0": found[found.failures == 0],
        "1 to 2": found[found.failures.between(1, 2)],
        "3 to 5": found[found.failures > 2],
    }
    table(
        ["Failures", "Modes", "Method", "Typical error in B10", "90% band holds it", "Band, upper over lower"],
        (
            [
                label,
                len(own),
                method,
                f"{np.expm1(own.error.mean()):.0%}",
                f"{own.held.mean():.0%}",
                f"{own.width.median():,.1f}",
            ]
            for label, part in parts.items()
            for method, own in part.groupby("method")
        ),
    )


if __name__ == "__main__":
    machine()
    main()
