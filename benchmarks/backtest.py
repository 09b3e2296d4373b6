"""Does the forecast's 90% band hold the count that comes later? python benchmarks/backtest.py"""

import numpy as np
import simulate
from common import machine, table

import bayestx

FLEETS, HORIZON, RECORDS = 1000, 5, 15


def one_fleet(rng, units, repaired):
    """Units of all ages, recorded for 15 years. Returns their records, and the failures of the next 5 years."""
    shape, scale = rng.uniform(1.5, 4.5), rng.uniform(45, 70)
    today = rng.uniform(1, 60, units)
    entry = np.maximum(today - RECORDS, 0)

    def next_failure(age):
        return scale * ((age / scale) ** shape + rng.exponential(size=units)) ** (1 / shape)

    life = next_failure(entry)
    if not repaired:
        return simulate.censored(life, today).assign(entry=entry), ((life > today) & (life <= today + HORIZON)).sum()
    unit = np.arange(units)
    columns, later = [(unit, entry, ["start"] * units), (unit, today, ["end"] * units)], 0
    while (life <= today + HORIZON).any():
        seen = life <= today
        columns.append((unit[seen], life[seen], ["failure"] * seen.sum()))
        later += (~seen & (life <= today + HORIZON)).sum()
        life = next_failure(life)
    return dict(zip(("unit", "time", "event"), map(np.concatenate, zip(*columns, strict=True)), strict=True)), later


def row(units, repaired):
    rng, found = np.random.default_rng([units, repaired]), []
    for fleet in range(FLEETS):
        records, later = one_fleet(rng, units, repaired)
        failures = bayestx.forecast(
            bayestx.fit(records, engine="exact", draws=1000, seed=fleet), HORIZON, step=HORIZON
        ).failures
        found.append((later, failures["mean"], failures["lower"] <= later <= failures["upper"]))
    later, forecast, held = np.mean(found, axis=0)
    return units, "repaired" if repaired else "removed", f"{forecast:.1f}", f"{later:.1f}", f"{held:.1%}"


if __name__ == "__main__":
    machine()
    headers = ["Units", "Failed units are", "Mean forecast", "Mean later count", "90% band holds it"]
    table(headers, (row(*setting) for setting in ((100, False), (400, False), (1650, False), (400, True))))
