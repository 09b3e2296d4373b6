"""What the models with several causes of failure share. `shape` and `scale` describe the ageing cause."""

from __future__ import annotations

from typing import Any

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.libraries import pt
from bayestx.bayes.priors import Belief, scale_belief
from bayestx.bayes.problem import Data, Tensor
from bayestx.classical.likelihood import Terms
from bayestx.models import readable, twins
from bayestx.models.model import Parameter
from bayestx.records.lifetimes import CAUSES, UNKNOWN_CAUSE, Lifetimes

RANDOM_RATE = Parameter("Random rate", time_power=-1)


def could_be(causes: IntArray, cause: str) -> FloatArray:
    """1 for each failure that may have had this cause, and 0 for one that is known to have had another."""
    return np.isin(causes, (CAUSES.index(cause), UNKNOWN_CAUSE)).astype(float)


def names_early_failures(lives: Lifetimes) -> bool:
    return bool((lives.cause == CAUSES.index("early")).any())


def ageing_priors(lives: Lifetimes, belief: Belief) -> dict[str, Tensor]:
    shape = readable.shape_prior(belief)
    settings = belief.settings(lives.oldest) | {"rate_precision": 0.0}
    return {"shape": shape, "scale": readable.scale_prior(settings, shape, lives.oldest, 0.0, lives.exposure)}


def twin_data(terms: Terms, belief: Belief) -> dict[str, Any]:
    causes = np.append(terms.failure_cause, UNKNOWN_CAUSE)
    maybe = {f"maybe_{cause}": could_be(causes, cause) for cause in CAUSES}
    return twins.sums(terms) | belief.settings(terms.reference) | maybe


def twin_ageing_prior(data: Data, shape: Tensor, log_scale: Tensor) -> Tensor:
    return twins.normal_logp(log_scale, *scale_belief({**data, "rate_precision": 0.0}, shape, 0.0, pt.gammaln))


def twin_annual_failures_prior(data: Data, log_expected: Tensor) -> Tensor:
    return -data["rate_precision"] * (log_expected - data["log_time"] - data["rate_mu"]) ** 2 / 2
