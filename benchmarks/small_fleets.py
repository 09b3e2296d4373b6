"""Which prior serves small fleets? python benchmarks/small_fleets.py [FLEETS]

Each fleet has 30 to 150 units with five components, of which 2 to 10 fail in twenty years. Their shapes lie between 0.8
and 5, and are either unrelated or alike. The simulator prices each method's intervals and its programme.
"""

import functools
import sys
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import utility
from common import table
from following import Truth
from programme import DISCOUNT, YEARS, known, listed, oldest_first, planned
from utility import Design, Utility

import bayestx
from bayestx.analyses.programme import planning
from bayestx.decisions.programme import outlook

# Only the list of jobs is scored, so the other budgets and the bands are not worth their time.
planning._SHARES, outlook._FEWEST_FUTURES, outlook._MOST_FUTURES = (), 20, 20

METHODS = {
    "The default": {},
    "Shapes not shared": {"share_shapes": False},
    "No vintages or drift": {"vintages": False},
}
BUDGET = 0.5  # of the yearly work that the true laws call for


def components(rng, alike):
    """With one register for all. Each scale gives the number of failures that was drawn."""
    units, built = rng.integers(30, 151), (rng.uniform(1965, 1990), 2022)
    shapes = np.exp(rng.uniform(np.log(0.8), np.log(5), 5))
    if alike:
        shapes = np.clip(shapes[0] * np.exp(rng.normal(0, 0.15, 5)), 0.8, 5)
    born, parts = rng.uniform(*built, units), {}
    for place, shape in enumerate(shapes):
        worn = (utility.END - born) ** shape - np.clip(utility.BEGIN - born, 0, None) ** shape
        design, job = Design(shape, (worn.sum() / rng.uniform(2, 10)) ** (1 / shape)), round(rng.uniform(10, 40))
        parts[f"Part {place + 1}"] = Utility(
            (design,), job, job * np.exp(rng.uniform(np.log(5), np.log(30))), replaced=1
        )
    return born, parts


def records(born, parts, rng):
    """The register, the log with every replacement, and each part's true age."""
    names, log, ages = [f"T-{place + 1:03}" for place in range(len(born))], [], {}
    for component, part in parts.items():
        (design,), ages[component] = part.designs, pd.Series(0.0, names)
        for name, new in zip(names, born, strict=True):
            while (fails := new + design.scale * rng.weibull(design.shape)) < utility.END:
                log.append((name, utility.date(new := fails), component, "replacement"))
            ages[component][name] = utility.END - new
    register = pd.DataFrame({"unit": names, "commissioned": map(utility.date, born)})
    return register, pd.DataFrame(log, columns=["unit", "date", "component", "work"]), ages


def one_fleet(seed, alike):
    """For each method, the regret of its intervals and what its programme saves. None if a component never failed."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([seed, alike])
    born, parts = components(rng, alike)
    register, log, ages = records(born, parts, rng)
    truths = {n: Truth(p.designs[0].shape, p.designs[0].scale, p.planned, p.failure, 1) for n, p in parts.items()}
    best = {name: truth.best(DISCOUNT) for name, truth in truths.items()}
    due = sum(parts[name].planned * (own + YEARS > best[name][0]).sum() for name, own in ages.items())
    budget = max(BUDGET * due / YEARS, 40)

    def cost(jobs):
        return sum(
            truths[name].present_cost(age, sorted(jobs[name, unit]), YEARS, DISCOUNT, best[name])
            for name, own in ages.items()
            for unit, age in own.items()
        )

    def intervals(fits):
        plans = {
            n: bayestx.plan(fit, parts[n].planned, parts[n].failure, discount_rate=DISCOUNT) for n, fit in fits.items()
        }
        return {name: plan.interval or np.inf for name, plan in plans.items()}

    def regret(chosen):
        return np.mean([truths[name].new_part(own, DISCOUNT) / best[name][1] - 1 for name, own in chosen.items()])

    idle, found = cost(defaultdict(dict)), {}
    for method, options in METHODS.items():
        common = {"register": register, "records": utility.RECORDS, "by": "component", "engine": "exact", "draws": 1000}
        fits = bayestx.fit(log, **common, **options)
        if len(fits) < len(parts):
            return None
        chosen = intervals(fits)
        found[method] = regret(chosen), idle - cost(listed(planned(fits, parts, budget)))
        if not options:
            found["Oldest first"] = np.nan, idle - cost(oldest_first(chosen, parts, ages, budget))
    # Where the MLE does not exist, a utility would take the rate to be constant.
    estimates = {name: fit.summary().loc[["shape", "scale"]] for name, fit in fits.items()}
    laws = {
        name: own["mle" if own["mle"].notna().all() else "exponential"].to_dict() for name, own in estimates.items()
    }
    chosen = intervals({name: bayestx.from_draws(law, time_unit="years") for name, law in laws.items()})
    found["Maximum likelihood"] = regret(chosen), idle - cost(known(laws, parts, ages, budget))
    true_laws = {name: {"shape": truth.shape, "scale": truth.scale} for name, truth in truths.items()}
    return found | {"truth": (0.0, idle - cost(known(true_laws, parts, ages, budget)))}


def column(pool, fleets, alike):
    found = [each for each in pool.map(functools.partial(one_fleet, alike=alike), range(fleets)) if each]
    results = {method: np.array([each[method] for each in found]) for method in found[0]}
    whole, usual = results.pop("truth")[:, 1], results["The default"][:, 1]
    print(f"{len(found)} fleets with {'alike' if alike else 'unrelated'} shapes.", file=sys.stderr)
    return {
        method: (
            "" if np.isnan(own[0, 0]) else f"{own[:, 0].mean():.1%}",
            f"{own[:, 1].sum() / whole.sum():.1%} ± {(own[:, 1] - usual).std() * len(own) ** 0.5 / whole.sum():.1%}",
        )
        for method, own in results.items()
    }


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        unrelated, alike = (column(pool, int(sys.argv[1]) if sys.argv[1:] else 60, alike) for alike in (False, True))
    headers = ["Regret: unrelated", "Alike", "Saving, of that with the true laws: unrelated", "Alike"]
    table(["Method", *headers], ([m, unrelated[m][0], alike[m][0], unrelated[m][1], alike[m][1]] for m in unrelated))
