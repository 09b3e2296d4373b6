"""A utility, simulated event by event: its register, its log, and what any interval would truly cost it.

Nothing here comes from the package. Times are years. The tests use it too.
"""

import datetime as dt
import functools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

BEGIN, END = 2005.0, 2025.0
RECORDS = "2005-01-01", "2024-12-31"
LONGEST = 400.0  # an interval that stands for no planned work


@dataclass(frozen=True)
class Design:
    """Parts whose failures come at the hazard of a Weibull, at their virtual age."""

    shape: float
    scale: float
    built: tuple = (1970, 2022)
    share: float = 1.0
    maker: str | None = None
    random_rate: float = 0.0  # of failures at any age, besides


@dataclass(frozen=True)
class Utility:
    designs: tuple
    planned: float
    failure: float
    units: int = 300

    # What truly happens.
    replaced: float = 0.0  # the share of failures after which the part is new; the others are repaired
    repair_effect: float = 0.0  # the share of its virtual age that a repair removes
    fatal: bool = False  # a failure ends the whole unit
    every: float = math.inf  # planned work, counted from the last job or the last replacement
    effect: float = 1.0  # the share of the virtual age that the job removes
    drift: float = 0.05  # each interval is this share longer or shorter, at most
    work_since: float = -math.inf
    severities: tuple = ("normal",)  # equally likely
    unit_shape: float = math.inf  # of the gamma law of each unit's own multiplier of the hazard
    storm_years: float = math.inf
    storm_hits: float = 0.0
    withdrawn: float = 0.0  # the yearly rate at which sound units are retired for other reasons
    caught: float = 0.0  # the share of fatal failures before which the unit is retired on condition, in its last year
    vintages: tuple = ()  # designs that every part has which is new in their years `built`
    rise: tuple = (math.inf, 1.0)  # from this year on, the hazard is so many times as high

    # What gets written down.
    work_logged: tuple = (1.0, 1.0)  # the share of planned jobs, before and after the records begin
    work_word: str = "overhaul"
    defects_logged: tuple = ((BEGIN, 1.0), (END, 1.0))  # the share, against the year
    early_replacements: bool = False  # whether the log has those from before the records begin
    reasons: bool = True  # whether the register says why units were retired
    misworded: int = 0  # replacements that the log calls repairs
    whole_years: bool = False  # dates of defects


def date(year):
    return dt.date(2005, 1, 1) + dt.timedelta(days=math.floor((year - BEGIN) * 365.25))


def _wait(design, age, luck):
    return design.scale * ((age / design.scale) ** design.shape + luck) ** (1 / design.shape) - age


def _next_failure(utility, design, now, age, luck, rng):
    year, factor = utility.rise
    before = max(year - now, 0.0)
    if (wait := _wait(design, age, luck)) > before:
        used = ((age + before) / design.scale) ** design.shape - (age / design.scale) ** design.shape
        wait = before + _wait(design, age + before, (luck - used) / factor)
    return now + (min(wait, rng.exponential(1 / design.random_rate)) if design.random_rate else wait)


def design_in(utility, design, year):
    """Of a part that is new in that year, in a unit of this design."""
    return next((own for own in utility.vintages if own.built[0] <= year < own.built[1]), design)


def _life(utility, design, born, storms, rng):
    """One unit's events as (year, work), and when and why it left service."""
    multiplier = (
        1.0 if math.isinf(utility.unit_shape) else rng.gamma(utility.unit_shape, 1 / utility.unit_shape) + 1e-12
    )

    def next_job(after):
        return after + utility.every * (1 + rng.uniform(-1, 1) * utility.drift)

    leaves = born + rng.exponential(1 / utility.withdrawn) if utility.withdrawn else math.inf
    events = [(year, "repair") for year in storms if year > born and rng.random() < utility.storm_hits]
    now, age, job = born, 0.0, next_job(born)
    if job < utility.work_since:
        job = utility.work_since + rng.uniform(0, utility.every)
    while True:
        part = design_in(utility, design, now - age)
        fails = _next_failure(utility, part, now, age, rng.exponential() / multiplier, rng)
        if utility.fatal and fails < min(job, leaves) and rng.random() < utility.caught:
            return events, max(fails - rng.random(), now), "condition"
        then = min(fails, job, leaves, END)
        now, age = then, age + then - now
        if now in (END, leaves):
            return events, leaves, "load growth"
        if now == job:
            events.append((now, utility.work_word))
            age, job = age * (1 - utility.effect), next_job(now)
        elif utility.fatal:
            return [*events, (now, "failure")], now, "failed"
        elif rng.random() < utility.replaced:
            events.append((now, "replacement"))
            age, job = 0.0, next_job(now) if utility.effect == 1 else job
        else:
            events.append((now, "repair"))
            age *= 1 - utility.repair_effect


def records(utility, seed):
    """The register and the log. Units that left before the records began are in neither."""
    return _simulated(utility, seed)[:2]


def true_chances(utility, seed, years):
    """Of each part in service failing within so many years. It is for fleets whose only work is replacement."""
    factor = utility.rise[1] if utility.rise[0] <= END else 1.0
    hazards = [
        factor * np.diff((np.array([age, age + years]) / part.scale) ** part.shape).item() + part.random_rate * years
        for part, age in _simulated(utility, seed)[2]
    ]
    return -np.expm1(-np.array(hazards))


def _simulated(utility, seed):
    rng, register, log, serving = np.random.default_rng(seed), [], [], []
    storms = rng.uniform(BEGIN, END, round((END - BEGIN) / utility.storm_years))
    while len(register) < utility.units:
        design = utility.designs[rng.choice(len(utility.designs), p=[design.share for design in utility.designs])]
        born, name = rng.uniform(*design.built), f"T-{len(register) + 1:03}"
        events, left, why = _life(utility, design, born, storms, rng)
        if left < BEGIN + 0.01:
            continue
        gone = left < END
        if not gone:
            new = max([born, *(year for year, work in events if work == "replacement")])
            serving.append((design_in(utility, design, new), END - new))
        register.append(
            {
                "unit": name,
                "commissioned": date(born),
                "retired": date(left) if gone else None,
                "status": "in service" if not gone else "failed" if why == "failed" else "scrapped",
                "reason": why if gone and utility.reasons else None,
                # Two columns that tell nothing, unless the design names its maker.
                "maker": design.maker or rng.choice(["Alder", "Birch", "Cedar"]),
                "rating": round(rng.uniform(10, 90)),
            }
        )
        for year, work in events:
            planned = work == utility.work_word
            share = (
                utility.work_logged[year >= BEGIN]
                if planned
                else np.interp(year, *zip(*utility.defects_logged, strict=True))
            )
            kept = planned or year >= BEGIN or (utility.early_replacements and work == "replacement")
            if year < left + 1e-9 and kept and rng.random() < share:
                if utility.whole_years and not planned:
                    year = np.clip(math.floor(year) + 0.5, born, left)
                log.append([name, date(year), "Part", None if planned else rng.choice(utility.severities), work])
    for row in [row for row in log if row[-1] == "replacement"][: utility.misworded]:
        row[-1] = "repair"
    return pd.DataFrame(register), pd.DataFrame(log, columns=["unit", "date", "component", "severity", "work"]), serving


def _cost_rate(utility, design, interval):
    """Many parts side by side, each from one event to its next, over a whole number of lives or intervals."""
    rng, partial = np.random.default_rng(0), utility.effect < 1
    replaced = 1.0 if utility.fatal else utility.replaced
    busy = max((interval / utility.effect / design.scale) ** design.shape, 1.0) if not replaced else 1.0
    parts, settling = int(np.clip((4000 if partial else 100_000) / busy, 50, None)), 12 if partial else 0
    age, cost, time = np.zeros(parts), 0.0, 0.0
    for cycle in range(settling + (25 if partial else 1)):
        counts, going, left = cycle >= settling, np.arange(parts), np.full(parts, interval)
        while len(going):
            wait = _wait(design, age[going], rng.exponential(size=len(going)))
            if design.random_rate:
                wait = np.minimum(wait, rng.exponential(1 / design.random_rate, len(going)))
            served, fails = np.minimum(wait, left[going]), wait < left[going]
            new = fails & (rng.random(len(going)) < replaced)
            if counts:
                cost, time = (
                    cost + utility.failure * fails.sum() + utility.planned * (~fails).sum(),
                    time + served.sum(),
                )
            removed = np.select([new, fails], [1.0, utility.repair_effect], utility.effect)
            age[going], left[going] = (age[going] + served) * (1 - removed), left[going] - served
            going = going[fails & (partial | ~new)]
    return cost / time


@functools.cache
def cost_curve(utility, design):
    """The long-run cost a year of one part against the interval. It stops where that has become ruinous."""
    intervals, costs = [], []
    for interval in np.geomspace(0.5, LONGEST, 70):
        intervals.append(interval)
        costs.append(_cost_rate(utility, design, interval))
        if costs[-1] > 30 * min(costs):
            break
    storms = utility.failure * utility.storm_hits / utility.storm_years
    return np.array(intervals), np.array(costs) + storms


def true_cost(utility, design, interval):
    """`interval` is None for no planned work."""
    intervals, costs = cost_curve(utility, design)
    return float(np.exp(np.interp(np.log(interval or LONGEST), np.log(intervals), np.log(costs))))


def least_cost(utility, design):
    return float(cost_curve(utility, design)[1].min())
