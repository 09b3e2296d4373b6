"""A job list, followed event by event under the true laws. Nothing here comes from the package. Times are years.

The tests use it too.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize

NEVER = 300.0  # an interval that stands for no planned work


@dataclass(frozen=True)
class Truth:
    """A Weibull part, its two costs, and the share of its failures after which it is new."""

    shape: float
    scale: float
    planned: float
    failure: float
    replaced: float

    def hazard(self, age):
        return (age / self.scale) ** self.shape

    def _run(self, age, wait, discount):
        """Discounted: the failures, the time in service, and the chance of lasting to the end of the wait."""
        time = np.linspace(0, wait, 201)
        kept = np.exp(-self.replaced * (self.hazard(age + time) - self.hazard(age)) - discount * time)
        service = integrate.simpson(kept, x=time)
        if self.shape < 1:  # the rate is infinite at age 0, so this is integrated by parts
            return (1 - kept[-1] - discount * service) / self.replaced, service, kept[-1]
        rate = self.shape / self.scale * ((age + time) / self.scale) ** (self.shape - 1)
        return integrate.simpson(rate * kept, x=time), service, kept[-1]

    def new_part(self, interval, discount):
        """Its present cost under an interval."""
        failures, service, kept = self._run(0.0, min(interval, NEVER), discount)
        return (self.failure * failures + self.planned * kept) / (discount * service)

    def best(self, discount):
        """The best interval, and the present cost of a new part under it."""
        bounds = np.array([0.02, 3]) * min(self.scale, NEVER / 3)
        found = optimize.minimize_scalar(self.new_part, bounds=bounds, args=(discount,), options={"xatol": 1e-6})
        return found.x, found.fun

    def waiting(self, age, wait, discount, new):
        """The present cost of a part that is renewed after a wait, where `new` is that of a new part."""
        failures, service, kept = self._run(age, wait, discount)
        return self.failure * failures + new * (1 - kept - discount * service) + (self.planned + new) * kept

    def present_cost(self, age, job_years, years, discount, best):
        """Of one part with jobs in these years, from 0. Exact unless a replacement could come of age among them."""
        (interval, new), now, total = best, 0, 0.0
        for year in job_years:
            total += math.exp(-discount * now) * (self.waiting(age, year - now, discount, new) - (new if total else 0))
            now, age = year, 0.0
        last = self.waiting(age, max(years - now, interval - age), discount, new)
        return total + math.exp(-discount * now) * (last - (new if job_years else 0))


def follow(truth, age, jobs, years, rng, interval, every=math.inf, retires=math.inf):
    """One part's spend and failures in each year. `jobs` gives each listed job's cost by its year, from 0.

    A job is dropped if a failure has renewed the part within half of its `interval`. With `every`, the part is renewed
    whenever it reaches that age.
    """
    spend, failures, now, by_failure = np.zeros(years), np.zeros(years), 0.0, False
    waiting, end = sorted(jobs), min(years, retires)
    while True:
        fails = now + truth.scale * (truth.hazard(age) + rng.exponential()) ** (1 / truth.shape) - age
        listed, due = waiting[0] if waiting else math.inf, now + max(every - age, 0)
        then = min(fails, listed, due)
        if then >= end:
            return spend, failures
        now, age = then, age + then - now
        if now == fails:
            failures[int(now)] += 1
            age, by_failure = (0.0, True) if rng.random() < truth.replaced else (age, by_failure)
            continue
        cost = jobs[waiting.pop(0)] if now == listed else truth.planned
        if now == due or not (by_failure and age < interval / 2):
            spend[int(now)] += cost
            age, by_failure = 0.0, False


TANK, REFURBISHMENT = "Tank", "Refurbishment"


@dataclass(frozen=True)
class WholeFleet:
    """Transformers whose parts are all new whenever the tank is. `worse` multiplies each old tank's hazard."""

    truths: dict
    ages: dict
    worse: np.ndarray | float = 1.0
    refurbishment: float = 0.0
    renews: tuple = ()
    age_removed: float = 0.0

    def follow(self, jobs, years, discount, futures, seed=0, after=0, every=None, steps=4):
        """Each future's spend, failures and their cost in each year, and its present cost up to `after` further years.

        `jobs` holds (group, unit, year from 0). A job is dropped if its part was renewed by something other than such a
        job less than half an interval before. `every` gives ages at which parts are renewed instead. After the years,
        every part is renewed at its best age. The same seed gives every list the same luck.
        """
        rng, shape = np.random.default_rng(seed), (futures, len(self.ages[TANK]))
        best = {name: truth.best(discount)[0] for name, truth in self.truths.items()}
        age = {name: np.zeros(shape) + own for name, own in self.ages.items()}
        unplanned, worse = {name: np.zeros(shape, bool) for name in age}, np.ones(shape) * self.worse
        yearly, present = np.zeros((3, years + after, futures)), np.zeros(futures)

        def renew(name, cells, by_a_job):
            for part in age if name == TANK else [name]:
                age[part][cells], unplanned[part][cells] = 0.0, not (by_a_job and part == name)
            if name == TANK:
                worse[cells] = 1.0

        for step in range((years + after) * steps):
            year, worth = step // steps, math.exp(-discount * step / steps)
            for name in (REFURBISHMENT, TANK, *(name for name in age if name != TANK)):
                part, due = TANK if name == REFURBISHMENT else name, np.zeros(shape, bool)
                due[:, [unit for group, unit, when in jobs if (group, when * steps) == (name, step)]] = True
                due &= ~(unplanned[part] & (age[part] < best[part] / 2))
                if name == REFURBISHMENT:
                    age[TANK][due] = (age[TANK][due] - self.age_removed).clip(0)
                    for renewed in self.renews:
                        renew(renewed, due, by_a_job=False)
                else:
                    due |= age[name] >= ((every or {}).get(name, np.inf) if year < years else best[name]) - 1e-9
                    renew(name, due, by_a_job=True)
                paid = due.sum(axis=1) * (self.refurbishment if name == REFURBISHMENT else self.truths[name].planned)
                yearly[0, year] += paid
                present += worth * paid
            for name in sorted(age, key=TANK.__eq__):
                truth = self.truths[name]
                hazard = (truth.hazard(age[name] + 1 / steps) - truth.hazard(age[name])) * (
                    worse if name == TANK else 1
                )
                chance = -np.expm1(-hazard) if truth.replaced else hazard
                fails = rng.random(shape) < chance
                age[name] += 1 / steps
                yearly[1:, year] += fails.sum(axis=1) * np.array([[1], [truth.failure]])
                present += worth * math.exp(-discount / steps / 2) * truth.failure * chance.sum(axis=1)
                if truth.replaced:
                    renew(name, fails, by_a_job=False)
        return yearly[:, :years], present
