"""What every model can be asked."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from bayestx.bands import FloatArray
from bayestx.bayes.posterior import Posterior, by_sampling
from bayestx.bayes.priors import Belief, Prior
from bayestx.bayes.problem import Problem
from bayestx.classical.estimate import Estimate
from bayestx.records.dataset import Kind, Records
from bayestx.results.groups import Counts


@dataclass(frozen=True)
class Parameter:
    label: str
    time_power: int = 0  # in its unit: 1 for an age, −1 for a rate
    low: float = 0.0
    high: float = math.inf
    required: bool = True


@dataclass(frozen=True)
class Baseline:
    """A classical fit that stands beside the posterior."""

    label: str
    estimate: Estimate
    parameters: tuple[str, ...] = ("shape", "scale")  # which it is meant to give


class Model(ABC):
    name: ClassVar[str]
    kind: ClassVar[Kind]  # of the records that it describes
    statements: ClassVar[tuple[str, ...]]  # of a prior
    parameters: ClassVar[Mapping[str, Parameter]]

    plain_weibull: ClassVar[bool] = False  # quadrature and pooling need the likelihood of the 2-parameter Weibull
    takes_covariates: ClassVar[bool] = False  # and unit effects, with which it is the Weibull of `regression.py`
    several_causes: ClassVar[bool] = False  # it reads the column "cause", and its shape is that of ageing alone
    serves_as_prior: ClassVar[bool] = False  # its shape and scale are the whole law
    repairable: ClassVar[bool] = False  # units go on after a failure
    ages_of_failures: ClassVar[bool] = True  # the records have them, for the tests and figures that need them
    compiles: ClassVar[bool] = True  # it has a twin for the engines; else it samples itself, whatever the engine

    @property
    def starts_from_a_weibull(self) -> bool:
        """Whether it is the plain Weibull, at least while failures are few."""
        return self.plain_weibull

    def is_one_weibull(self, failures: int) -> bool:
        return self.plain_weibull

    def suited_to(self, records: Records) -> Model:
        """The same model, in the form that describes this kind of records."""
        return self

    def reported(self, draws: Mapping[str, FloatArray]) -> list[str]:
        """The variables whose bands are given."""
        return [name for name in dict.fromkeys([*self.parameters, *draws]) if name in draws]

    def with_early_failures(self) -> Model | None:
        """The same model with a term for early failures, if it can have one."""
        return None

    @property
    def wanted_kind(self) -> Kind | None:
        """As which a table is read if it could be either; None lets its columns decide."""
        return self.kind

    @property
    def time_powers(self) -> dict[str, int]:
        return {name: parameter.time_power for name, parameter in self.parameters.items()}

    def belief(self, prior: Prior, per_year: float = 1.0) -> Belief:
        return Belief.of(prior, self.several_causes, per_year)

    def other_beliefs(self, belief: Belief) -> dict[str, Belief]:
        """The priors under which every fit is repeated, to see whether the prior decides the answer."""
        return {"vaguer": belief.vaguer(), "sceptical": belief.sceptical()}

    def completed(self, chains: dict[str, FloatArray]) -> dict[str, FloatArray]:
        """Draws that a user gave, with whatever follows from them. Each parameter is already within its range."""
        return chains

    def model_draws(self, posterior: Posterior) -> dict[str, FloatArray]:
        """The draws of those variables of the PyMC model that are not parameters."""
        return {}

    @abstractmethod
    def describe_prior(self, belief: Belief) -> list[str]: ...

    @abstractmethod
    def no_records(self) -> Records: ...

    @abstractmethod
    def counts(self, records: Records) -> Counts:
        """Raises InputError for records of a kind that the model cannot describe."""

    @abstractmethod
    def add_variables(self, records: Records, belief: Belief) -> None:
        """To the open PyMC model: its mathematics in the user's units, as named priors and one observed variable."""

    @abstractmethod
    def observed(self, records: Records) -> tuple[str, FloatArray]:
        """The name and the values of that variable."""

    @abstractmethod
    def pointwise_loglik(self, records: Records, posterior: Posterior) -> FloatArray:
        """Of each of those values, as (draw, value)."""

    def problem(self, records: Records, belief: Belief) -> Problem:
        """The twin of that model that the engines take. A model gives either this or its own `sample`."""
        raise NotImplementedError

    def sample(self, records: Records, belief: Belief, engine: str, draws: int, seed: int, retry: bool) -> Posterior:
        """With `retry`, sampling that fails its checks is tried again more strictly. Without, it may be rough."""
        return by_sampling(self.problem(records, belief), engine, draws, seed, retry=retry)[0]

    @abstractmethod
    def baselines(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]: ...
