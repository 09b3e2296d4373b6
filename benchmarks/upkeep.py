"""What do the interval of inspection and the stock of spares cost over the best? python benchmarks/upkeep.py [FLEETS]

The simulators here go event by event, and share nothing with the package. The tests use them too.
"""

import heapq
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import utility
from common import table
from scipy import optimize, stats

import bayestx

COSTS = 500, 20_000, 300_000  # of an inspection, a repair and a failure
HOLDING, SHORTAGE = 80, 3000


def defects(rng, rate, warning, sudden, inspections, years):
    """One unit's failures and finds, as times. A defect that is still waiting at the end is neither."""
    arises = rng.uniform(0, years, rng.poisson(rate * years))
    fails = arises + rng.exponential(warning, len(arises)) * (rng.random(len(arises)) >= sudden)
    seen = np.append(inspections, np.inf)[np.searchsorted(inspections, arises)]
    return fails[(fails < seen) & (fails < years)], seen[seen <= fails]


def waiting_for_spares(rng, rate, lead_time, stock, years):
    """The mean number of units that wait, and the share of failures that find a spare in the yard."""
    now, arrivals, waited, served, failures = 0.0, [], 0.0, 0, 0
    while (now := now + rng.exponential(1 / rate)) < years:
        while arrivals and arrivals[0] <= now:
            heapq.heappop(arrivals)
        if len(arrivals) < stock:
            served += 1
        else:  # it gets the delivery that those ahead of it leave
            waited += [*sorted(arrivals), now + lead_time][len(arrivals) - stock] - now
        heapq.heappush(arrivals, now + lead_time)
        failures += 1
    return waited / years, served / failures


def inspected_fleet(rng, truth, units, intervals, logs_inspections=True, logs_finds=True):
    """A register and a log of twenty years. Each unit is inspected at one of the `intervals`, give or take a tenth."""
    names, log, years = [f"T{place}" for place in range(units)], [], utility.END - utility.BEGIN
    for name in names:
        inspections = np.cumsum(rng.choice(intervals) * rng.uniform(0.9, 1.1, 200))
        inspections = inspections[inspections < years]
        failures, finds = defects(rng, *truth, inspections, years)
        rows = {"repair": failures, "found": finds[: len(finds) * logs_finds]}
        rows["inspection"] = inspections[: len(inspections) * logs_inspections]
        log += [(name, utility.date(utility.BEGIN + time), work) for work, times in rows.items() for time in times]
    register = pd.DataFrame({"unit": names, "commissioned": utility.date(utility.BEGIN)})
    return register, pd.DataFrame(log, columns=["unit", "date", "work"])


def true_cost(truth, interval):
    rate, warning, sudden = truth
    failing = sudden + (1 - sudden) * (1 - warning / interval * -np.expm1(-interval / warning))
    return rate * (COSTS[2] * failing + COSTS[1] * (1 - failing)) + COSTS[0] / interval


def best_interval(truth):
    return np.exp(optimize.minimize_scalar(lambda log: true_cost(truth, np.exp(log)), bounds=(-5, 9)).x)


# For each kind of fleet: what is logged, today's intervals, and the factors on the warning and on the odds of none.
KINDS = {
    "Inspections and finds are logged": ({}, [0.5, 1, 2], 1, 1),
    "Only the finds are; yearly": ({"logs_inspections": False}, [1], 1, 1),
    "Neither is; yearly": ({"logs_inspections": False, "logs_finds": False}, [1], 1, 1),
    "All logged; a third of the warning, three times the odds": ({}, [0.5, 1, 2], 1 / 3, 3),
    "All logged; three times the warning, a third of the odds": ({}, [0.5, 1, 2], 3, 1 / 3),
    "Only the finds; a third of the warning": ({"logs_inspections": False}, [1], 1 / 3, 1),
    "Only the finds; three times the warning": ({"logs_inspections": False}, [1], 3, 1),
    "Neither; a third of the warning": ({"logs_inspections": False, "logs_finds": False}, [1], 1 / 3, 1),
}


def one_interval(task):
    """The regret of ours, of the plug-in estimate and of yearly; whether the MLE exists; and wrong and trusted."""
    warnings.simplefilter("ignore")
    rng, (logged, intervals, longer, odds) = np.random.default_rng(task[1]), KINDS[task[0]]
    odds *= rng.lognormal(-0.27, 0.68)
    truth = rng.uniform(0.01, 0.05), longer * rng.lognormal(-0.14, 0.755), odds / (1 + odds)
    register, log = inspected_fleet(rng, truth, rng.integers(30, 81), intervals, **logged)
    if not (log.work == "repair").any():
        return None
    fit = bayestx.fit(
        log, register=register, records=utility.RECORDS, engine="exact", draws=400, vintages=False, merge_within=0
    )
    found = bayestx.inspection(fit, *COSTS, current_interval=None if not logged else 1).to_dict()
    plug_in = found["baselines"].get("mle")
    if not plug_in and found["finds"]:  # then a utility would take every defect to give warning
        failures = (log.work == "repair").sum()
        share, rate = failures / (failures + found["finds"]), (failures + found["finds"]) / (20 * len(register))
        warning = optimize.brentq(lambda own: 1 + own * np.expm1(-1 / own) - share, 1e-6, 1e6)
        plug_in = {"interval": best_interval((rate, warning, 0.0))}
    chosen = [own["interval"] or 1e4 for own in (found, plug_in or {"interval": 1}, {"interval": 1})]
    regrets = [true_cost(truth, own) / true_cost(truth, best_interval(truth)) - 1 for own in chosen]
    saved, quoted = true_cost(truth, found["current_interval"]) - true_cost(truth, chosen[0]), found["saving"]["mean"]
    misquoted = abs(quoted - saved) > 0.05 * true_cost(truth, chosen[0]) and not saved / 2 < quoted < 2 * saved
    trusted = found["trust"]["verdict"] == "enough data"
    return [*regrets, "mle" in found["baselines"], trusted, trusted and (regrets[0] > 0.25 or misquoted)]


def one_stock(task):
    """The regret of ours, of the MLE's and of a service level of 95%."""
    warnings.simplefilter("ignore")
    (shortage, seed), rng = task, np.random.default_rng(task[1])
    shape, born = rng.uniform(1, 4), rng.uniform(1965, 2022, rng.integers(30, 151))
    worn = (utility.END - born) ** shape - np.clip(utility.BEGIN - born, 0, None) ** shape
    scale, entry = (worn.sum() / rng.uniform(3, 15)) ** (1 / shape), np.clip(utility.BEGIN - born, 0, None)
    life = scale * ((entry / scale) ** shape + rng.exponential(size=len(born))) ** (1 / shape)
    failed, age = life < utility.END - born, utility.END - born
    fit = bayestx.fit(
        np.minimum(life, age), event=failed, entry=entry, engine="exact", draws=1000, time_unit="years", seed=seed
    )
    (found,) = bayestx.spares(fit, HOLDING, shortage, lead_time=2).to_dict()["spares"]
    counts, mean = np.arange(200), (((age + 2) / scale) ** shape - (age / scale) ** shape)[~failed].sum()
    costs = HOLDING * counts + shortage * np.clip(counts[:, None] - counts, 0, None).T @ stats.poisson.pmf(counts, mean)
    others = [found["baselines"].get(rule, {"stock": 0})["stock"] for rule in ("mle", "service_level")]
    return costs[[found["stock"], *others]] / costs.min() - 1


def means(pool, work, kind, fleets):
    found = [own for own in pool.map(work, [(kind, seed) for seed in range(fleets)]) if own is not None]
    return [f"{value:.1%}" for value in np.mean(found, axis=0)]


if __name__ == "__main__":
    fleets = int(sys.argv[1]) if sys.argv[1:] else 100
    with ProcessPoolExecutor() as pool:
        headers = ["Records", "Ours", "Plug-in", "Yearly", "The MLE exists", "Trusted", "Wrong and trusted"]
        table(headers, ([kind, *means(pool, one_interval, kind, fleets)] for kind in KINDS))
        rows = (
            [f"{cost / HOLDING:g}", *means(pool, one_stock, cost, 2 * fleets)] for cost in (400, 1600, SHORTAGE, 16_000)
        )
        table(["Shortage over holding", "Ours", "MLE", "95%"], rows)
