"""Do a programme's bands hold, and what does it save? python benchmarks/programme.py [SAMPLES]

A simulated utility writes a register and a log, bayestx makes a programme, and the simulator follows its job list.
"""

import sys
import warnings
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import utility
from common import machine, table
from following import Truth, follow
from utility import Design, Utility

import bayestx

YEARS, DISCOUNT = 10, 0.04
PARTS = {
    "Bushing": Utility((Design(3.5, 55),), 25, 400, replaced=1.0, early_replacements=True),
    "Tap changer": Utility((Design(2.6, 34),), 30, 120),
    "Cooler": Utility((Design(2.1, 9),), 15, 20, every=10),
}
# The parts, the number of each, and the yearly budget.
FLEETS = {
    "400 units, three components": (PARTS, 400, 2500),
    "The same, with half the budget": (PARTS, 400, 1250),
}


def sample(parts, units, seed):
    """Each component's fit and its parts' true ages, which the simulator reads from its own log."""
    fits, ages = {}, {}
    for place, (name, part) in enumerate(parts.items()):
        register, log = utility.records(replace(part, units=units), [seed, place])
        register = register[["unit", "commissioned", "retired"]]
        fits[name] = bayestx.fit(
            log, "power-law", register=register, records=utility.RECORDS, engine="exact", draws=1000
        )
        renewals = log[log.work != "repair"].groupby("unit").date.max()
        new = pd.to_datetime(renewals.reindex(register.unit).fillna(register.set_index("unit").commissioned))
        ages[name] = (pd.Timestamp("2025-01-01") - new).dt.days / 365.25
    return fits, ages


def planned(fits, parts, budget, **options):
    costs = ({name: getattr(part, kind) for name, part in parts.items()} for kind in ("planned", "failure"))
    current = {name: part.every for name, part in parts.items() if np.isfinite(part.every)}
    policy = {name: "replace" if part.replaced else "minimal-repair" for name, part in parts.items()}
    settings = {
        "years": YEARS,
        "budget": budget,
        "discount_rate": DISCOUNT,
        "current_interval": current,
        "policy": policy,
    }
    return bayestx.programme(fits, *costs, **settings, **options)


def listed(programme, ages=None):
    """Each part's jobs. With `ages`, the programme was made for those, and names the parts by their place."""
    jobs = defaultdict(dict)
    for job in programme.jobs.itertuples():
        jobs[job.group, job.unit if ages is None else ages[job.group].index[int(job.unit) - 1]][job.year - 1] = job.cost
    return jobs


def known(laws, parts, ages, budget):
    """The job list of someone who takes these laws for certain."""
    fits = {name: bayestx.from_draws(law, time_unit="years") for name, law in laws.items()}
    return listed(planned(fits, parts, budget, ages={name: own.to_numpy() for name, own in ages.items()}), ages)


def oldest_first(intervals, parts, ages, budget):
    jobs, now = defaultdict(dict), {(name, unit): age for name, own in ages.items() for unit, age in own.items()}
    for year in range(YEARS):
        left = budget
        for key in sorted(now, key=now.get, reverse=True):
            if now[key] >= intervals[key[0]] and parts[key[0]].planned <= left:
                jobs[key][year], left, now[key] = parts[key[0]].planned, left - parts[key[0]].planned, 0.0
            now[key] += 1
    return jobs


def one_fleet(parts, units, budget, seed):
    truths = {
        name: Truth(p.designs[0].shape, p.designs[0].scale, p.planned, p.failure, p.replaced)
        for name, p in parts.items()
    }
    best, (fits, ages) = {name: truth.best(DISCOUNT) for name, truth in truths.items()}, sample(parts, units, seed)
    programme = planned(fits, parts, budget)
    result, ours = programme.to_dict(), listed(programme)
    if result["left_out"]:
        return None

    def true_cost(jobs):
        return sum(
            truths[name].present_cost(age, sorted(jobs[name, unit]), YEARS, DISCOUNT, best[name])
            for name, own in ages.items()
            for unit, age in own.items()
        )

    rng, outcome = np.random.default_rng(seed), np.zeros((3, YEARS))
    for name, own in ages.items():
        for unit, age in own.items():
            spend, failures = follow(truths[name], age, ours[name, unit], YEARS, rng, best[name][0])
            outcome += [failures, failures * truths[name].failure, spend + failures * truths[name].failure]
    held = [
        np.mean(
            [
                year[key]["lower"] - 1e-6 <= value <= year[key]["upper"] + 1e-6
                for year, value in zip(result["years"], values, strict=True)
            ]
        )
        for key, values in zip(("failures", "failure_cost", "total"), outcome, strict=True)
    ]
    true_laws = {name: {"shape": truth.shape, "scale": truth.scale} for name, truth in truths.items()}
    estimates = {name: fit.summary()["mle"][["shape", "scale"]].to_dict() for name, fit in fits.items()}
    intervals = {
        name: bayestx.plan(fit, parts[name].planned, parts[name].failure, discount_rate=DISCOUNT).interval or np.inf
        for name, fit in fits.items()
    }
    has_mle = "mle" in result["alternatives"]
    lists = [ours, known(true_laws, parts, ages, budget), oldest_first(intervals, parts, ages, budget)]
    idle = true_cost(defaultdict(dict))
    savings = [idle - true_cost(jobs) for jobs in lists]
    by_mle = idle - true_cost(known(estimates, parts, ages, budget)) if has_mle else np.nan
    failures = np.mean([fit.to_dict()["failures"] for fit in fits.values()])
    return [failures, *held, *savings, by_mle, result["alternatives"]["no_work"]["saving"]["mean"]]


def row(name, samples):
    found = [one_fleet(*FLEETS[name], seed) for seed in range(samples)]
    results = np.array([each for each in found if each])
    failures, *held, ours, knowing, oldest, _, quoted = results.mean(axis=0)
    both = results[np.isfinite(results[:, -2])]
    over_mle = both[:, 4].mean() / both[:, -2].mean() - 1
    shares = [f"{share:.0%}" for share in held]
    gains = [f"{ours / knowing:.1%}", f"{ours / oldest - 1:+.1%}", f"{over_mle:+.1%}", f"{quoted / ours:.2f}"]
    return name, f"{len(results)} of {samples}", f"{failures:.0f}", *shares, *gains


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    machine()
    samples = int(sys.argv[1]) if sys.argv[1:] else 20
    bands = ["Band holds: failures", "Their cost", "All spending"]
    gains = ["Saving, of that with the true laws", "Over oldest first", "Over the MLE", "Quoted over true"]
    table(
        ["Fleet", "Samples with every component", "Failures a component", *bands, *gains],
        (row(name, samples) for name in FLEETS),
    )
