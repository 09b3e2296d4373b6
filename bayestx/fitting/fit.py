"""One group's records with their posterior."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bayestx.bands import FloatArray, spread_evenly
from bayestx.bayes.posterior import Posterior, by_quadrature
from bayestx.classical.covariates import Design
from bayestx.classical.estimate import attempt
from bayestx.classical.regression import Regression, regression_mle
from bayestx.errors import InputError, NoEstimateError
from bayestx.fitting.settings import Settings
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.law import Law
from bayestx.models import default_for
from bayestx.models.health_rate import HealthRateModel
from bayestx.models.lifetime_model import MLE, LifetimeModel
from bayestx.models.model import Baseline, Model
from bayestx.records.dataset import Group
from bayestx.records.kinds.histories import Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Counts

GIVEN = "given"  # the engine of draws that the user supplied


@dataclass(frozen=True)
class GroupFit:
    group: Group
    settings: Settings
    posterior: Posterior
    sampled_alternatives: dict[str, Posterior] = field(default_factory=dict)
    key: str = ""
    reused: bool = False
    pooled_with: Sequence[Group] = field(default=(), repr=False)
    built_design: Design | None = field(default=None, repr=False)  # if the fitting has built it already

    @property
    def name(self) -> str:
        return self.group.name

    @cached_property
    def model(self) -> Model:
        return self.settings.chosen_model().suited_to(self.group.records)

    @cached_property
    def counts(self) -> Counts:
        return self.model.counts(self.group.records)

    @property
    def given(self) -> bool:
        """Whether the draws came from the user, so that their prior is unknown."""
        return self.posterior.diagnostics.engine == GIVEN

    @property
    def has_records(self) -> bool:
        return self.counts.exposure > 0

    @property
    def has_ages(self) -> bool:
        return isinstance(self.model, LifetimeModel)

    @property
    def history(self) -> Histories | None:
        return self.group.records if isinstance(self.group.records, Histories) else None

    @property
    def age_model(self) -> LifetimeModel:
        if not isinstance(self.model, LifetimeModel):
            raise InputError(
                f"The model {self.model.name} has no ages, so it gives no life, interval or forecast. "
                "Use rate(index), health or [schemes]."
            )
        return self.model

    @cached_property
    def law(self) -> Law:
        return self.age_model.law(self.posterior.chains)

    @property
    def rate_curve(self) -> HealthRate:
        if not isinstance(self.model, HealthRateModel):
            name = default_for("exposure").name
            raise InputError(f"Only the model {name} has a rate against health. Use hazard(ages).")
        return self.model.curve(self.posterior.chains)

    @cached_property
    def effects(self) -> dict[str, float]:
        """The median of each effect of maintenance."""
        return {name: float(np.median(self.posterior[name])) for name in self.age_model.effects}

    @cached_property
    def lives(self) -> Lifetimes:
        """The records as lifetimes; for imperfect maintenance, at the median effects."""
        return self.age_model.lives(self.group.records, self.effects)

    @cached_property
    def design(self) -> Design | None:
        return self.built_design or self.settings.design(self.group)

    @cached_property
    def regression(self) -> Regression:
        assert self.design
        return Regression.of(self.posterior.chains, self.design)

    @cached_property
    def typical_lives(self) -> Lifetimes:
        """What `law` should fit. With covariates it is the law of a typical unit, to whose ages these are stretched."""
        return self.regression.as_if_typical(self.design) if self.design else self.lives

    def relative_risks(self) -> FloatArray:
        """For each row of the records, roughly its hazard over that of a typical unit."""
        assert self.design
        few = self.regression.take(spread_evenly(len(self.law), 20))
        risks = np.exp(np.mean(-few.typical.shape * (few.coefficients @ self.design.today.T), axis=0))
        if few.variance is None:
            return risks
        shape, rate = few.multipliers(self.design)
        return risks * np.mean(shape / rate, axis=0)[self.design.unit]

    @property
    def oldest(self) -> float:
        """The greatest age that the records reach. Without records nothing marks where experience ends."""
        return self.lives.oldest if self.has_records else np.inf

    @cached_property
    def baselines(self) -> dict[str, Baseline]:
        if not self.has_records:
            return {}
        fits = self.model.baselines(self.group.records, self.settings.prior, self.settings.seed)
        if not self.design:
            return fits
        alike = {name: replace(fit, label=f"{fit.label}, all units alike") for name, fit in fits.items()}
        return alike | {"mle": Baseline(MLE, attempt(regression_mle, self.design)), "weibull2": alike["mle"]}

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(self.settings.stream(self.name, purpose))

    def alternatives(self) -> dict[str, Posterior]:
        """The posterior under a vaguer and a more sceptical prior. Quadrature is quicker to repeat than to keep."""
        if self.sampled_alternatives or self.given or not self.model.plain_weibull:
            return self.sampled_alternatives
        posteriors = {}
        for name, belief in self.settings.other_beliefs().items():
            with suppress(NoEstimateError):  # a vaguer prior may not bound what the records leave open
                posteriors[name] = by_quadrature(self.lives, belief, 2000, self.settings.stream(self.name))
        return posteriors


@dataclass(frozen=True)
class Unfitted:
    group: Group
    reason: str

    @property
    def name(self) -> str:
        return self.group.name
