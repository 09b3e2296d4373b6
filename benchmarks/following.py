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
