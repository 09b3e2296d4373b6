"""Records with a known truth, one event at a time and with none of the package's formulas. The tests use them too."""

import numpy as np
import pandas as pd


def wait(rng, shape, scale, age):
    """The time to the next failure of a unit that behaves as if it had this age."""
    return scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age


def histories(rng, shape, scale, *, units, until, pm_every=np.inf, rule="kijima1", repair=0.0, pm=0.0):
    """With the rule `decaying`, `pm` is the decay and repairs are minimal."""
    rows = []
    for unit in range(units):
        clock = age = last_pm = actions = 0.0
        next_pm = pm_every * rng.uniform(0.6, 1.4)
        while True:
            gap, event = min((wait(rng, shape, scale, age), "failure"), (next_pm - clock, "pm"), (until - clock, "end"))
            clock += gap
            rows.append((unit, clock, event))
            if event == "end":
                break
            effect = pm if event == "pm" else repair
            if rule == "kijima1":
                age += (1 - effect) * gap
            elif rule == "kijima2":
                age = (1 - effect) * (age + gap)
            else:
                age += gap - (pm ** (actions + 1) * (clock - last_pm) if event == "pm" else 0)
            if event == "pm":
                actions, last_pm, next_pm = actions + 1, clock, clock + pm_every * rng.uniform(0.6, 1.4)
    return pd.DataFrame(rows, columns=["unit", "time", "event"])


def censored(life, until):
    return pd.DataFrame({"time": np.minimum(life, until), "event": (life <= until).astype(int)})


def related_modes(rng, modes=30, units=40, most_failures=5):
    """Defect modes of one fleet, each watched until its fifth failure at most.

    Returns the records and the true B10s.
    """
    shapes, scales = rng.lognormal(np.log(2.6), 0.2, modes), rng.lognormal(np.log(55), 0.3, modes)
    parts = []
    for mode, (shape, scale) in enumerate(zip(shapes, scales, strict=True)):
        life, watched = scale * rng.weibull(shape, units), rng.uniform(4, 26, units)
        seen = np.sort(life[life <= watched])
        stop = seen[most_failures - 1] if len(seen) >= most_failures else np.inf
        parts.append(censored(life, np.minimum(watched, stop)).assign(mode=f"mode {mode}"))
    return pd.concat(parts, ignore_index=True), scales * (-np.log(0.9)) ** (1 / shapes)
