"""Does a plan for whole transformers hold, and beat the usual ways? python benchmarks/whole_units.py [FLEETS]

Each fleet has 30 to 80 transformers with a tank, bushings and a tap changer, twenty years of records, and one oil test.
The simulator follows each list under the true laws, and then goes on for sixty years at the best intervals.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import utility
from common import table
from following import REFURBISHMENT, TANK, Truth, WholeFleet

import bayestx
from bayestx.analyses.programme import planning

planning._SHARES = ()  # the other budgets are not scored

YEARS, DISCOUNT, FUTURES = 10, 0.04, 300
KINDS = {"Old fleets: tanks last 40 to 55 years": (40, 55), "Sound fleets: 60 to 90 years": (60, 90)}
FIXED_AGE, BAD_INDEX = 50, 0.5


def rate(index):
    """Brown's curve through 0.0075, 0.04 and 0.14."""
    return 0.0156481 * np.exp(2.24786 * index) - 0.00814815


def records(truths, units, rng):
    """The register and the log, and the names and true ages of the units in service. A failed tank ends its unit."""
    register, log, serving, ages = [], [], [], {name: [] for name in truths}
    for place, born in enumerate(rng.uniform(1965, 2020, units)):
        for generation in range(99):
            name, ends = f"T{place}-{generation}", born + truths[TANK].scale * rng.weibull(truths[TANK].shape)
            register.append((name, utility.date(born), utility.date(ends) if ends < utility.END else None))
            for part, truth in truths.items():
                new = now = born
                while part != TANK:
                    now = new + truth.scale * (truth.hazard(now - new) + rng.exponential()) ** (1 / truth.shape)
                    if now >= min(ends, utility.END):
                        break
                    log.append((name, utility.date(now), part, "replacement" if truth.replaced else "repair"))
                    new = now if truth.replaced else new
                ages[part] += [utility.END - new] if ends >= utility.END else []
            if ends >= utility.END:
                serving.append(name)
                break
            log.append((name, utility.date(born := ends), TANK, "repair"))
    register = pd.DataFrame(register, columns=["unit", "commissioned", "retired"])
    log = pd.DataFrame(log, columns=["unit", "date", "component", "work"])
    return register, log, serving, {name: np.array(own) for name, own in ages.items()}


def by_rule(fleet, intervals, budget, first):
    """Each year, as money lasts: the replacements that `first` gives, and then the oldest parts that are due."""
    age, jobs = {name: own.copy() for name, own in fleet.ages.items()}, []
    for year in range(YEARS):
        left, done = budget, {unit for group, unit, _ in jobs if group == TANK}
        parts = [(name, unit) for name in age if name != TANK for unit in np.flatnonzero(age[name] >= intervals[name])]
        wishes = [(TANK, unit) for unit in first(age[TANK]) if unit not in done]
        for name, unit in wishes + sorted(parts, key=lambda part: -age[part[0]][part[1]]):
            if age[name][unit] and fleet.truths[name].planned <= left:
                jobs.append((name, unit, year))
                left -= fleet.truths[name].planned
                for renewed in age if name == TANK else [name]:
                    age[renewed][unit] = 0.0
        age = {name: own + 1 for name, own in age.items()}
    return jobs


def one_fleet(task):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([task[0], *task[1]])
    truths = {
        TANK: Truth(rng.uniform(2.5, 5), rng.uniform(*task[1]), 1000, rng.uniform(2500, 6000), 1),
        "Bushing": Truth(rng.uniform(2, 4), rng.uniform(45, 70), 25, 300, 1),
        "Tap changer": Truth(rng.uniform(2, 3.5), rng.uniform(35, 60), 40, 180, 0),
    }
    register, log, names, ages = records(truths, rng.integers(30, 81), rng)
    fits = bayestx.fit(log, register=register, records=utility.RECORDS, by="component", engine="exact", draws=1000)
    if len(fits) < len(truths):
        return None
    usual = 0.03 * np.exp(ages[TANK] / 25)
    lab = pd.DataFrame({"unit": names, "age": ages[TANK], "furans": usual * rng.lognormal(0, 1, len(names))})
    health = bayestx.health(lab)
    index, typical = (
        own.summary()["health_index"][names].to_numpy() for own in (health, bayestx.health(lab.assign(furans=usual)))
    )
    worse = rate(index) / rate(typical)
    worse /= np.average(worse, weights=truths[TANK].hazard(ages[TANK] + 1) - truths[TANK].hazard(ages[TANK]))
    fleet = WholeFleet(truths, ages, worse, 55, ("Bushing", "Tap changer"))

    budget = 150 + 1000 * rng.integers(1, 4)
    costs = [{name: getattr(truth, kind) for name, truth in truths.items()} for kind in ("planned", "failure")]
    common = {"years": YEARS, "budget": budget, "discount_rate": DISCOUNT}
    whole = {"whole_unit": TANK, "refurbishment": {"cost": 55, "renews": fleet.renews}, "health": health}
    ours, apart = (bayestx.programme(fits, *costs, **common, **more) for more in (whole, {}))
    if ours.to_dict()["left_out"]:
        return None
    intervals = {
        n: bayestx.plan(fit, costs[0][n], costs[1][n], discount_rate=DISCOUNT).interval or np.inf
        for n, fit in fits.items()
    }
    lists = [
        *([(job.group, names.index(job.unit), job.year - 1) for job in own.jobs.itertuples()] for own in (ours, apart)),
        by_rule(fleet, intervals, budget, lambda age: [unit for unit in np.argsort(-age) if age[unit] >= FIXED_AGE]),
        by_rule(fleet, intervals, budget, lambda _: [unit for unit in np.argsort(-index) if index[unit] >= BAD_INDEX]),
        [],
    ]
    followed = [fleet.follow(jobs, YEARS, DISCOUNT, FUTURES, after=60, steps=2) for jobs in lists]
    spend, failures, paid = fleet.follow(lists[0], YEARS, DISCOUNT, FUTURES)[0].sum(axis=1)
    result = ours.to_dict()
    held = [
        np.mean((result[key]["lower"] - 1e-6 <= values) & (values <= result[key]["upper"] + 1e-6))
        for key, values in (("failures", failures), ("failure_cost", paid), ("total", spend + paid))
    ]
    kinds = [sum(job[0] == name for job in lists[0]) for name in (TANK, REFURBISHMENT)]
    return [*kinds, *held, *(followed[-1][1].mean() - present.mean() for _, present in followed[:-1])]


def row(pool, title, fleets):
    found = np.array([own for own in pool.map(one_fleet, [(seed, KINDS[title]) for seed in range(fleets)]) if own])
    (replaced, refurbished, *held), savings = found[:, :5].mean(axis=0), found[:, 5:]
    others = [
        f"{own.mean():,.0f} ± {(own - savings[:, 0]).std() / len(own) ** 0.5:,.0f}; "
        f"{np.mean(own > savings[:, 0] + 1):.0%}"
        for own in savings.T[1:]
    ]
    bands = ", ".join(f"{share:.0%}" for share in held)
    return title, len(found), f"{replaced:.1f}, {refurbished:.1f}", bands, f"{savings[:, 0].mean():,.0f}", *others


if __name__ == "__main__":
    headers = [
        "Fleets",
        "Samples",
        "Replaced, refurbished",
        "Bands hold: failures, their cost, the total",
        "Our saving",
    ]
    rivals = ["By components: saving; fleets in which it wins", f"Replace at {FIXED_AGE}", "Worst index first"]
    with ProcessPoolExecutor() as pool:
        table([*headers, *rivals], (row(pool, title, int(sys.argv[1]) if sys.argv[1:] else 40) for title in KINDS))
