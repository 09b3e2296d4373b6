"""The Weibull with two parameters: H(t) = (t / scale) ** shape."""

from __future__ import annotations

import math
from typing import ClassVar

import numpy as np

from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import Belief, log_shape_at, unfailed_prior
from bayestx.bayes.problem import Data, Problem
from bayestx.classical import goodness
from bayestx.classical.likelihood import Terms
from bayestx.laws.law import Law
from bayestx.laws.weibull import Weibull
from bayestx.models import readable, twins
from bayestx.models.lifetime_model import Draws, LifetimeModel
from bayestx.models.readable import one_row_a_unit
from bayestx.records.dataset import Records
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Goodness


class Weibull2(LifetimeModel):
    name: ClassVar[str] = "weibull2"
    plain_weibull: ClassVar[bool] = True
    takes_covariates: ClassVar[bool] = True
    serves_as_prior: ClassVar[bool] = True

    def law(self, draws: Draws) -> Weibull:
        return Weibull.of(draws["shape"], draws["scale"])

    def add_variables(self, records: Records, belief: Belief) -> None:
        readable.weibull_model(one_row_a_unit(self.lives(records)), belief)

    def problem(self, records: Records, belief: Belief) -> Problem:
        terms = Terms.of(self.lives(records))
        data = twins.sums(terms) | belief.settings(terms.reference, terms.failures)
        if len(terms.lower) or not belief.vague_rate:
            return Problem("weibull2", _twin, data, terms.reference, self.time_powers)
        seen = terms.failures + 0.25
        data["failure_sum"] = terms.failure_count @ terms.failure
        data |= {"log_seen": math.log(seen), "seen_spread": seen**-0.5}
        return Problem("weibull2-plain", _plain_twin, data, terms.reference, self.time_powers)

    def test_of_fit(self, law: Law, lives: Lifetimes, rng: np.random.Generator) -> Goodness:
        return goodness.bootstrap_test(lives, rng)


def _plain_twin(data: Data) -> None:
    """The usual case, with no intervals and no stated life. It compiles and samples in half the time of `_twin`."""
    log_shape = log_shape_at(data, pm.Normal("shape_score"))
    shape = pm.Deterministic("shape", pt.exp(log_shape))
    log_exposure = pt.log(pt.sum(data["weight"] * pt.exp(shape * data["age"])))
    # The number of failures expected is almost independent of the shape, so it is sampled in place of the scale.
    log_expected = data["log_seen"] + data["seen_spread"] * pm.Flat("expected_deviation")
    log_scale = (log_exposure - log_expected) / shape
    pm.Deterministic("scale", pt.exp(log_scale))
    log_rate = log_expected - data["log_time"]
    pm.Potential("scale_prior", -data["scale_precision"] * log_rate**2 / 8 + unfailed_prior(data, log_expected))
    log_hazards = data["failures"] * (log_shape + log_expected - log_exposure) + (shape - 1) * data["failure_sum"]
    pm.Potential("likelihood", log_hazards - pt.exp(log_expected))


def _twin(data: Data) -> None:
    shape = twins.shape_parameter(data)
    log_scale = twins.scale_parameter(data, shape, pt.log(pt.sum(data["guide"] * pt.exp(shape * data["age"]))))
    log_rate = -shape * log_scale
    log_hazard = pt.log(shape) + log_rate + (shape - 1) * data["failure"]
    twins.likelihood(data, lambda age: pt.exp(log_rate) * pt.exp(shape * age), log_hazard)
