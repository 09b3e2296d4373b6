"""What the models with several causes of failure share. `shape` and `scale` describe the ageing cause."""

from __future__ import annotations

from typing import Any

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import Belief, scale_belief
from bayestx.bayes.problem import Data, Tensor
from bayestx.classical.likelihood import Terms
from bayestx.models import readable, twins
from bayestx.models.model import Parameter
from bayestx.records.kinds.lifetimes import CAUSES, UNKNOWN_CAUSE, Lifetimes

RANDOM_RATE = Parameter("Random rate", time_power=-1)


def could_be(causes: IntArray | int, cause: str) -> FloatArray:
    """1 for each failure that may have had this cause, and 0 for one that is known to have had another."""
    return np.isin(causes, (CAUSES.index(cause), UNKNOWN_CAUSE)).astype(float)


def names_early_failures(lives: Lifetimes) -> bool:
    return bool((lives.cause == CAUSES.index("early")).any())


def ageing_scale_belief(settings: Data, shape: Tensor, gammaln: Any) -> tuple[Tensor, Tensor]:
    """As `scale_belief`, but without a stated share that fails a year, which is about all the causes together."""
    return scale_belief({**settings, "rate_precision": 0.0}, shape, 0.0, gammaln)


def ageing_priors(lives: Lifetimes, belief: Belief) -> dict[str, Tensor]:
    shape = readable.shape_prior(belief)
    mean, precision = ageing_scale_belief(belief.settings(lives.oldest), shape, pt.gammaln)
    return {"shape": shape, "scale": pm.LogNormal("scale", np.log(lives.oldest) + mean, precision**-0.5)}


def twin_data(terms: Terms, belief: Belief) -> dict[str, Any]:
    causes = np.append(terms.failure_cause, UNKNOWN_CAUSE)
    maybe = {f"maybe_{cause}": could_be(causes, cause) for cause in CAUSES}
    return twins.sums(terms) | belief.settings(terms.reference) | maybe


def twin_ageing_prior(data: Data, shape: Tensor, log_scale: Tensor) -> Tensor:
    return twins.normal_logp(log_scale, *ageing_scale_belief(data, shape, pt.gammaln))
