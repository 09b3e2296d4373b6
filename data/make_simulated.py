"""Writes the simulated and illustrative files in this folder. The seeds are fixed: python data/make_simulated.py"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

RECORDS = pd.Timestamp("2005-01-01"), pd.Timestamp("2024-12-31")
YEAR = 365.25

# Shape and scale in years, and whether a defect means a new part.
FLEET = {"Bushing": (3.5, 55.0, True), "Tap changer": (2.6, 10.5, False), "Cooler": (2.1, 9.0, False)}
# The years between overhauls. Each is up to 15% early or late.
OVERHAULS = {"Tap changer": 7, "Cooler": 10}
SEVERITIES = {"normal": 0.65, "severe": 0.25, "critical": 0.10}

# Shape, and the scale in days of each severity.
COOLING = {
    "Fan": (2.4, (3600, 6200, 11000)),
    "Control box": (2.0, (6000, 11000, 24000)),
    "Cooler": (2.2, (5000, 9000, 17000)),
    "Oil pump": (2.8, (5600, 8400, 13000)),
}

# Shape, scale and location in years, and the share of random failures: Reddy et al. (2021), Tables 1 and 2.
REDDY = {
    "Transformer": (6, 25.9, 5, 0.3),
    "Circuit breaker": (8, 27.78, 7, 0.1),
    "Bus bar": (5, 30, 8, 0.1),
    "Overhead line": (5, 55, 10, 0.9),
}


# In ppm: what a sound, sealed unit holds; and what each fault adds, with the share of that in each of six samples.
USUAL_GASES = {"H2": 18, "CH4": 12, "C2H6": 10, "C2H4": 6, "C2H2": 0.1, "CO": 320, "CO2": 2600, "O2": 4000, "N2": 60000}
FAULTS = [
    ({"H2": 190, "CH4": 45, "C2H6": 6, "C2H4": 75, "C2H2": 120}, [0, 0, 0, 0, 0, 1]),  # arcing
    ({"H2": 90, "CH4": 260, "C2H6": 70, "C2H4": 420, "C2H2": 5}, [0, 0.05, 0.15, 0.35, 0.6, 1]),  # a hot contact
    ({"H2": 900, "CH4": 85, "C2H6": 12}, [0.1, 0.2, 0.4, 0.55, 0.8, 1]),  # partial discharge
    ({"CH4": 105, "C2H6": 120, "C2H4": 23}, [1] * 6),  # mild overheating that has stopped
    ({"CO": 680, "CO2": 8500}, [1] * 6),  # old paper
]


def _work_on(component, first, last, rng):
    """One unit's (age, work) for this component, where the records run between these ages.

    Of the overhauls before the records, the last is known. Bushings are the original ones when the records begin.
    """
    shape, scale, renewed = FLEET[component]
    jobs = np.cumsum(OVERHAULS.get(component, np.inf) * rng.uniform(0.85, 1.15, 15))
    work = [(age, "overhaul") for age in (*jobs[jobs <= first][-1:], *jobs[(jobs > first) & (jobs < last)])]
    for new, until in zip([0.0, *jobs[jobs < last]], np.minimum(jobs, last), strict=False):
        now = max(new, first)
        while (now := new + scale * (((now - new) / scale) ** shape + rng.exponential()) ** (1 / shape)) < until:
            work.append((now, "replacement" if renewed else "repair"))
            new = now if renewed else new
    return work


def fleet(units=400, seed=2024):
    """A register, and a log of the defects and overhauls between the two dates of RECORDS."""
    rng = np.random.default_rng(seed)
    born = pd.Timestamp("1968-01-01") + pd.to_timedelta(rng.integers(0, int(54 * YEAR), units), "D")
    retired = born + pd.to_timedelta((rng.uniform(42, 75, units) * YEAR).astype(int), "D")
    names = [f"T-{number:03}" for number in range(1, units + 1)]
    rows = []
    for name, start, end in zip(names, born, retired, strict=True):
        first, last = ((day - start).days / YEAR for day in (max(start, RECORDS[0]), min(end, RECORDS[1])))
        for component in FLEET:
            for age, work in _work_on(component, first, last, rng):
                severity = None if work == "overhaul" else rng.choice(list(SEVERITIES), p=list(SEVERITIES.values()))
                rows.append((name, start + pd.Timedelta(days=int(age * YEAR + 1e-6)), component, severity, work))
    gone = retired <= RECORDS[1]
    reason = np.where(gone, rng.choice(["load growth", "network project"], units), None)
    register = pd.DataFrame({"unit": names, "commissioned": born, "retired": retired.where(gone), "reason": reason})
    log = pd.DataFrame(rows, columns=["unit", "date", "component", "severity", "work"])
    return register, log.sort_values(["date", "unit", "component"])


def cooling_system(units=120, seed=12):
    """Days to the first defect of each component and severity; the units still running share a few ages."""
    rng = np.random.default_rng(seed)
    watched = rng.choice(np.arange(1500, 7001, 500), units)
    parts = []
    for component, (shape, scales) in COOLING.items():
        for severity, scale in zip(SEVERITIES, scales, strict=True):
            life = np.ceil(scale * rng.weibull(shape, units)).astype(int)
            columns = {"time": np.minimum(life, watched), "event": (life <= watched).astype(int)}
            parts.append(
                pd.DataFrame({"component": component, "severity": severity} | columns).sort_values(
                    "time", kind="stable"
                )
            )
    return (
        pd.concat(parts)
        .groupby(["component", "severity", "time", "event"], sort=False)
        .size()
        .reset_index(name="count")
    )


def equipment(units=150, seed=21):
    """Lives from Reddy's mixture: an exponential with the ageing scale as its mean, and the ageing Weibull."""
    rng = np.random.default_rng(seed)
    parts = []
    for name, (shape, scale, location, share) in REDDY.items():
        random = rng.random(units) < share
        life = np.where(random, rng.exponential(scale, units), location + scale * rng.weibull(shape, units))
        watched = rng.uniform(1.0, 1.8, units) * (scale + location)
        columns = {"time": np.ceil(np.minimum(life, watched) * 100) / 100, "event": (life <= watched).astype(int)}
        parts.append(pd.DataFrame({"equipment": name} | columns))
    return pd.concat(parts)


def lab_sheet(register, units=60, seed=15):
    """Half-yearly samples of some units in service. A few have a fault, whose gases grow over the last samples."""
    rng = np.random.default_rng(seed)
    names = register.unit[register.retired.isna() & (register.commissioned < "2021")].to_numpy()[:units]
    faults = dict(zip(rng.choice(names, len(FAULTS), replace=False), FAULTS, strict=True))
    rows = []
    for name in names:
        usual = np.array(list(USUAL_GASES.values())) * rng.lognormal(0, 0.25, len(USUAL_GASES))
        first, furans = pd.Timestamp("2022-04-01") + pd.Timedelta(days=int(rng.integers(60))), rng.lognormal(-2.3, 0.8)
        made, growth = faults.get(name, ({}, [0] * 6))
        for sample, share in enumerate(growth):
            ppm = (usual + share * np.array([made.get(gas, 0) for gas in USUAL_GASES])) * rng.uniform(
                0.96, 1.04, len(usual)
            )
            gases = {
                gas: str(round(value)) if value >= 1 else "<1" for gas, value in zip(USUAL_GASES, ppm, strict=True)
            }
            rows.append(
                {"unit": name, "date": first + pd.Timedelta(days=182 * sample), **gases, "furans": round(furans, 2)}
            )
    return pd.DataFrame(rows)


def daily_load():
    """A day with a midday and an evening peak."""
    hour = np.arange(24)
    load = 0.55 + 0.3 * np.exp(-(((hour - 11.5) / 3.5) ** 2)) + 0.43 * np.exp(-(((hour - 19.5) / 2.6) ** 2))
    return pd.DataFrame(
        {"hour": hour, "load": load.round(2), "ambient": (26 + 6 * np.cos((hour - 15) * np.pi / 12)).round(1)}
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    tables = dict(zip(("simulated_register", "simulated_log"), fleet(), strict=True))
    tables |= {
        "simulated_cooling_system": cooling_system(),
        "simulated_equipment": equipment(),
        "simulated_lab": lab_sheet(tables["simulated_register"]),
        "illustrative_daily_load": daily_load(),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
