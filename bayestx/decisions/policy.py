"""A policy with one interval: what it costs, and which analyses its formula can serve."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.costs import Cost, Money, Stated, multiples
from bayestx.errors import InputError
from bayestx.laws.combined import Series
from bayestx.laws.law import Function, Law
from bayestx.laws.numerics import RunningIntegral
from bayestx.laws.weibull import Weibull
from bayestx.questions import Message, remedy

# Under each draw: the cost per unit of time as a function of the interval, and the cost with no planned work.
CostRates = tuple[Function, FloatArray]

_LIFE_ENDS = np.geomspace(0.02, 40, 24)  # values of the hazard that ends a part's life, at which to add knots


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float
    discount: float = 0.0  # continuous, per unit of time, net of cost escalation
    planned_spread: float = 0.0  # see Cost
    failure_spread: float = 0.0

    @classmethod
    def of(cls, planned: Stated, failure: Stated, discount: float = 0.0) -> Costs:
        job, loss = Cost.of("planned cost", planned), Cost.of("failure cost", failure)
        return cls(job.mean, loss.mean, discount, job.spread, loss.spread)


@dataclass(frozen=True)
class DrawnCosts:
    planned: Money
    failure: Money
    discount: float


@dataclass(frozen=True)
class Mode:
    law: Law  # its cumulative hazard counts the failures since the last job
    cost: float  # of one failure
    replaced: FloatArray | None = None  # draws of the share of failures that end the part; None if the policy says
    spread: float = 0.0  # of the cost; see Cost

    def take(self, draws: IntArray) -> Mode:
        return replace(self, law=self.law.take(draws), replaced=None if self.replaced is None else self.replaced[draws])

    def drawn_cost(self) -> Money:
        return self.cost * multiples("failure", self.spread, len(self.law))


@dataclass(frozen=True)
class Policy:
    """Its `cost_rates` price one kind of failure. Whatever needs more than that formula must call `require_basic`."""

    name: str
    cost_rates: Callable[[Law, DrawnCosts], CostRates]
    repairs: bool  # whether a failed part is repaired and goes on, rather than being replaced
    work: str  # the planned job, as a schedule names it
    advice: str  # the headline, with {interval} and {unit} in it
    by_age: bool = False  # whether a job falls due when the part is one interval old; a basic policy's always does
    basic: bool = False  # whether its formula is meant to be a special case of `renewal_reward`

    @cached_property
    def is_basic(self) -> bool:
        """Whether it renews at an age, and pays the stated costs for each job and each failure and nothing else.

        The claim is tested, so that a copy of a basic policy with another formula does not inherit it.
        """
        if not self.basic:
            return False
        law, ages = Weibull.of(2.5, 10), np.array([0.5, 4, 9, 20])
        for costs in (DrawnCosts(1.0, 7.0, 0.0), DrawnCosts(300.0, 200.0, 0.05)):
            general, _ = self.renewal_reward([Mode(law, float(costs.failure))], costs.planned, costs.discount)
            if not np.allclose(self.cost_rates(law, costs)[0](ages), general(ages), rtol=1e-5):
                return False
        return True

    def require_basic(self, subject: str) -> None:
        if not self.is_basic:
            unset = remedy("To price what the records show is done with failed parts", policy=None)
            raise InputError(Message(f'The policy "{self.name}" has no formula for {subject}.', [unset]))

    @property
    def gives_due_dates(self) -> bool:
        return self.by_age or self.is_basic

    @property
    def replaced(self) -> float:
        """The share of failed parts that it replaces."""
        return float(not self.repairs)

    @property
    def after_failure(self) -> str:
        return "repaired" if self.repairs else "replaced"

    def cannot_pay(self, planned: float, failure: float) -> bool:
        """Whether the costs alone rule out planned work, whatever the law."""
        return failure <= planned and not self.repairs and self.is_basic

    def counting(self, law: Law) -> Law:
        """From the law of the first failure, the law that `cost_rates` takes."""
        return law.repeating if self.repairs else law

    def replaced_share(self, mode: Mode) -> FloatArray:
        return np.full((len(mode.law), 1), self.replaced) if mode.replaced is None else mode.replaced

    def ending_hazard(self, modes: Sequence[Mode], age: ArrayLike) -> FloatArray:
        """The cumulative hazard of a failure after which the part is replaced."""
        return reduce(np.add, (self.replaced_share(mode) * mode.law.cumulative_hazard(age) for mode in modes))

    def price(self, modes: Sequence[Mode], planned: Money, discount: float) -> CostRates:
        """Of one job that guards against all these modes."""
        if any(mode.replaced is not None for mode in modes):
            self.require_basic("a mix of repairs and replacements")
            return self.renewal_reward(modes, planned, discount)
        if len(modes) == 1:
            return self.cost_rates(modes[0].law, DrawnCosts(planned, modes[0].drawn_cost(), discount))
        if not self.is_basic and len({(mode.cost, mode.spread) for mode in modes}) == 1:
            # Modes that cost the same are one kind of failure, whose hazard is the sum of theirs.
            return self.price([replace(modes[0], law=Series(tuple(mode.law for mode in modes)))], planned, discount)
        self.require_basic("one job against failures of different costs")
        if not self.repairs:
            return self.renewal_reward(modes, planned, discount)
        # A repair leaves the other modes as they were, so their costs simply add.
        rates, idle = zip(*(self.price([mode], planned / len(modes), discount) for mode in modes), strict=True)
        return (lambda interval: reduce(np.add, (rate(interval) for rate in rates))), reduce(np.add, idle)

    def renewal_reward(self, modes: Sequence[Mode], planned: Money, discount: float) -> CostRates:
        """(planned·S(T) + Σ cost·∫h·S) / ∫S, where S is the chance that no failure has ended the part.

        With discounting S holds the discount too, which gives the steady payment of the same present value.
        """
        knots = [mode.law.first.knots() for mode in modes]
        for mode in modes:
            if (share := self.replaced_share(mode)).all():
                knots.append(mode.law.first.age_at(_LIFE_ENDS / share))
        costs = [(mode.drawn_cost(), mode.law) for mode in modes]

        def log_kept(age: ArrayLike) -> FloatArray:
            return -self.ending_hazard(modes, age) - (np.multiply(age, discount) if discount else 0.0)

        def failing(age: FloatArray) -> FloatArray:
            kept = log_kept(age)
            return reduce(np.add, (cost * np.exp(law.log_hazard(age) + kept) for cost, law in costs))

        in_service = RunningIntegral(lambda age: np.exp(log_kept(age)), np.hstack(knots), discount)
        failures = RunningIntegral(failing, np.hstack(knots), discount)

        def rate(interval: ArrayLike) -> FloatArray:
            return (planned * np.exp(log_kept(interval)) + failures(interval)) / in_service(interval)

        return rate, failures(np.inf) / in_service(np.inf)


def annuity(time: ArrayLike, discount: float) -> FloatArray:
    """The present value of paying 1 per unit of time for so long."""
    return np.multiply(time, exprel(np.multiply(time, -discount)))
