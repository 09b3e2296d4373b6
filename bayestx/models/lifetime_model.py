"""What the models with ages share. A new lifetime law overrides the little that differs."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical import goodness, mle, ranks
from bayestx.classical.estimate import attempt
from bayestx.classical.likelihood import pointwise
from bayestx.errors import InputError
from bayestx.laws.law import Law
from bayestx.laws.virtual_age import Rule
from bayestx.models import default_for
from bayestx.models.model import Baseline, Model, Parameter
from bayestx.models.readable import LIFE, one_row_a_unit
from bayestx.questions import Message, remedy
from bayestx.records.dataset import Kind, Records
from bayestx.records.kinds.exposure import Exposure
from bayestx.records.kinds.histories import CountedFailures, Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Counts, Goodness

Draws = Mapping[str, FloatArray]

LIFE_STATEMENTS = ("shape", "mean_life", "annual_failures", "earlier")
SHAPE_AND_SCALE = {"shape": Parameter("Shape"), "scale": Parameter("Scale", time_power=1)}
MLE = "Maximum likelihood"


@dataclass(frozen=True)
class WeighedLaw:
    law: Law  # its own posterior
    weight: float


def require_ages(records: Records) -> None:
    if isinstance(records, CountedFailures):
        alone = remedy("To use what the counts show", model="power-law", pool=None)
        raise InputError(Message("The records count each unit's failures, but this needs the age of each.", [alone]))


class LifetimeModel(Model):
    kind: ClassVar[Kind] = "lifetimes"
    statements: ClassVar[tuple[str, ...]] = LIFE_STATEMENTS
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE

    # Under imperfect maintenance: how age is removed, the event that each effect belongs to, and which of them is
    # that of a preventive action.
    rule: ClassVar[Rule | None] = None
    effects: ClassVar[Mapping[str, int]] = {}
    preventive_effect: ClassVar[str | None] = None

    @abstractmethod
    def law(self, draws: Draws) -> Law:
        """For repairable units, the law of the first failure."""

    def weibull_shape(self, draws: Draws) -> FloatArray:
        """What the prior's `shape` speaks of: the Weibull's, or that of the Weibull whose lives vary as much."""
        return draws["shape"]

    def wears_out(self, draws: Draws) -> BoolArray:
        return np.ravel(self.weibull_shape(draws) > 1)

    def weighed_laws(self, draws: Draws) -> dict[str, WeighedLaw]:
        """The laws that a model averages over."""
        return {}

    def lives(self, records: Records, effects: Mapping[str, float] | None = None) -> Lifetimes:
        """The records as lifetimes. Of a history, each life is taken up to its first failure."""
        if isinstance(records, Exposure):
            raise InputError(
                f"The model {self.name} needs ages, but these data are exposure by health index. "
                f"Use {default_for('exposure').name}."
            )
        require_ages(records)
        return records.first_lives()[0] if isinstance(records, Histories) else records

    def no_records(self) -> Records:
        return Lifetimes.none()

    def counts(self, records: Records) -> Counts:
        lives = self.lives(records)
        if isinstance(records, Histories):
            running, units = records.first_lives()[1], records.units
        else:
            running, units = ~lives.failed, int(lives.count.sum())
        survivors = int(lives.count[running].sum())
        serving = int(lives.count[running & lives.in_service].sum())
        in_service = None if serving == survivors else serving
        return Counts(
            failures=lives.failures, survivors=survivors, in_service=in_service, units=units, exposure=lives.exposure
        )

    def of_other_laws(self, draws: Draws) -> BoolArray:
        """Of a model that `starts_from_a_weibull`: the draws that are of another law."""
        return np.zeros(np.size(draws["shape"]), dtype=bool)

    def describe_prior(self, belief: Belief) -> list[str]:
        return belief.describe("ageing " if self.several_causes else "")

    def model_draws(self, posterior: Posterior) -> dict[str, FloatArray]:
        return {"shape_above_one": posterior.chains["shape"] - 1} if self.several_causes else {}

    def observed(self, records: Records) -> tuple[str, FloatArray]:
        return LIFE, one_row_a_unit(self.lives(records)).typical

    def pointwise_loglik(self, records: Records, posterior: Posterior) -> FloatArray:
        lives = one_row_a_unit(self.lives(records))
        return pointwise(self.law(posterior.chains), lives) * lives.count

    def test_of_fit(self, law: Law, lives: Lifetimes, rng: np.random.Generator) -> Goodness:
        return goodness.predictive_test(law, lives, rng)

    def maximum_likelihood(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        """`mle`, and any others that go with it. A model with none of its own shows the 2-parameter Weibull's."""
        label = MLE if self.plain_weibull else f"{MLE}, 2 parameters"
        return {"mle": Baseline(label, attempt(mle.weibull_mle, self.lives(records)))}

    def baselines(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        lives, by_likelihood = self.lives(records), self.maximum_likelihood(records, prior, seed)
        fits = {
            "mle": by_likelihood["mle"],
            "rry": Baseline("Least squares, y on x", attempt(ranks.rank_regression, lives, "rry")),
            "rrx": Baseline("Least squares, x on y", attempt(ranks.rank_regression, lives, "rrx")),
        } | by_likelihood
        if lives.interval.any():
            fits["grouped"] = Baseline("Least squares on grouped counts", attempt(ranks.fitted_line, lives))
        if not self.repairable:
            fits["corrected"] = Baseline(f"{MLE}, bias corrected", attempt(mle.corrected_mle, lives))
        fits["exponential"] = Baseline("Constant failure rate", attempt(mle.fixed_shape_mle, lives, 1.0))
        if isinstance(prior.shape, float):
            fits["fixed_mle"] = Baseline(f"{MLE}, shape fixed", attempt(mle.fixed_shape_mle, lives, prior.shape))
            regression = attempt(ranks.rank_regression, lives, "rry", prior.shape)
            fits["fixed_regression"] = Baseline("Least squares, shape fixed", regression)
        return fits
