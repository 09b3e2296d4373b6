"""Is the advice right when it is trusted? python benchmarks/advice.py [SAMPLES] [FLEET ...]

A simulated utility writes a register and a log, bayestx advises, and the simulator prices the advice. Then the remedy
that a warning offers is applied, just as it stands, and the new advice is priced too.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from common import table
from fleets import MISLEADING, SOUND
from utility import END, RECORDS, design_in, least_cost, records, true_cost

import bayestx

FLEETS = MISLEADING | SOUND
SAMPLES = 40
SAMPLED_REMEDIES = 8  # a remedy that needs NUTS is tried on the first so many samples


@dataclass(frozen=True)
class Outcome:
    extra: float  # the true cost of the advice over the best, less one
    misquoted: bool
    trusted: bool
    causes: frozenset
    remedies: list

    @property
    def wrong(self):
        return self.extra > 0.25 or self.misquoted


def advise(fleet, seed, **changes):
    """Each group's results. `changes` are to what bayestx is told, and under `logging` to what the log holds."""
    register, log = records(replace(fleet.utility, **changes.pop("logging", {})), seed)
    options = {"records": RECORDS, "engine": "exact", "draws": 1000, "by": ["component"]} | fleet.options | changes
    today = options.pop("today", fleet.today)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sampling failed")
        fits = bayestx.fit(log, register=register, seed=seed, **options)
    plans = bayestx.plan(fits, fleet.utility.planned, fleet.utility.failure, current_interval=today)
    return {name: plan.to_dict() for name, plan in plans.items()}


def price(fleet, groups):
    """Advice to change nothing is priced as the utility's present practice."""
    utility, followed, least, quoted, saved = fleet.utility, 0.0, 0.0, 0.0, 0.0
    practice = utility.every if np.isfinite(utility.every) else None
    for design in (design_in(utility, own, END) for own in utility.designs):  # an interval is for the parts to come
        group = next(
            (group for name, group in groups.items() if str(design.maker) in name), next(iter(groups.values()))
        )
        decision = group["decision"]
        own = next((kind for kind in decision.get("classes", ()) if str(design.maker) in kind["label"]), decision)
        cost = true_cost(utility, design, practice if decision["action"] == "undecided" else own["interval"])
        followed, least = followed + design.share * cost, least + design.share * least_cost(utility, design)
        if decision["saving"]["mean"] is not None:
            quoted += design.share * decision["saving"]["mean"]
            saved += design.share * (
                true_cost(utility, design, practice if decision["current_interval"] else None) - cost
            )
    if len(utility.designs) > 1 and not utility.designs[0].maker:  # parts that cannot be told apart share one interval
        least = min(_blended(utility, interval) for interval in (*np.geomspace(5, 200, 30), None))
        followed = _blended(utility, decision["interval"])
    misquoted = abs(quoted - saved) > 0.05 * followed and not saved / 2 < quoted < 2 * saved
    return Outcome(
        followed / least - 1,
        misquoted,
        all(group["trust"]["verdict"] == "enough data" for group in groups.values()),
        frozenset(cause for group in groups.values() for cause in group["trust"].get("causes", ())),
        [change for group in groups.values() for change in group["trust"]["remedies"]],
    )


def _blended(utility, interval):
    """Each new part is of either design by chance, so each counts for as long as it serves."""
    ages = np.linspace(0, interval or 2000, 2000)
    serves = [design.share * np.exp(-((ages / design.scale) ** design.shape)).mean() for design in utility.designs]
    return np.average([true_cost(utility, design, interval) for design in utility.designs], weights=serves)


def remedy(fleet, outcome):
    """The first remedy that the checks offer, as arguments; or else what the utility could add to its log."""
    if fleet.mended_log and fleet.cause in outcome.causes:
        return fleet.mended_log
    if not outcome.remedies:
        return {}
    first = outcome.remedies[0]
    changes = {}
    for key, value in {first["setting"]: first["value"], **first.get("also", {})}.items():
        name = key.rpartition(".")[2]
        if name in ("records_begin", "records_end"):
            changes["records"] = (value, RECORDS[1]) if name == "records_begin" else (RECORDS[0], value)
        else:
            changes[{"name": "model", "current_interval": "today"}.get(name, name)] = value
    return changes


def one_sample(task):
    fleet, seed = FLEETS[task[0]], task[1]
    first = price(fleet, advise(fleet, seed))
    changes = remedy(fleet, first) if fleet.cause else {}
    if changes.get("engine") == "nuts" and seed >= SAMPLED_REMEDIES:
        return first, None
    return first, price(fleet, advise(fleet, seed, **changes)) if changes else first


def share(flags):
    return f"{np.mean(list(flags)):.0%}"


def main():
    samples = int(sys.argv[1]) if sys.argv[1:] else SAMPLES
    with ProcessPoolExecutor() as pool:

        def rows(fleets):
            for name in [name for name in fleets if name in (sys.argv[2:] or fleets)]:
                first, after = zip(*pool.map(one_sample, [(name, seed) for seed in range(samples)]), strict=True)
                fleet, wrong = fleets[name], [outcome.wrong for outcome in first]
                row = [fleet.title, share(wrong), share(outcome.wrong and outcome.trusted for outcome in first)]
                if fleet.cause:
                    remedied = after[:SAMPLED_REMEDIES] if None in after else after
                    named = share(fleet.cause in outcome.causes for outcome in first)
                    yield *row, f"`{fleet.cause}` {named}", share(outcome.extra <= 0.1 for outcome in remedied)
                else:
                    causes = sorted({cause for outcome in first for cause in outcome.causes})
                    tally = ", ".join(
                        f"`{cause}` {sum(cause in outcome.causes for outcome in first)}" for cause in causes
                    )
                    yield *row, share(outcome.trusted for outcome in first), tally

        both = ["Fleet", "Wrong", "Wrong and trusted"]
        table([*both, "Cause named", "Within 10% after the remedy"], rows(MISLEADING))
        table([*both, 'Keeps "enough data"', f"Samples of {samples} with each cause"], rows(SOUND))


if __name__ == "__main__":
    main()
