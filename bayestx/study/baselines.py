"""Which classical fits stand beside each model."""

from __future__ import annotations

from bayestx.bayes.priors import Prior
from bayestx.classical import health, mle, ranks, three_parameter
from bayestx.classical.estimate import Estimate, attempt
from bayestx.classical.repairable import repairable_mle
from bayestx.laws.health_rate import BROWN_RATES
from bayestx.records.condition import Exposure
from bayestx.records.dataset import Records
from bayestx.records.histories import Histories

LABELS = {
    "mle": "Maximum likelihood",
    "rry": "Least squares, y on x",
    "rrx": "Least squares, x on y",
    "swarm": "Maximum likelihood by swarm",
    "weibull2": "Maximum likelihood, 2 parameters",
    "corrected": "Maximum likelihood, bias corrected",
    "exponential": "Constant failure rate",
    "grouped": "Least squares on grouped counts",
    "fixed_mle": "Maximum likelihood, shape fixed",
    "fixed_regression": "Least squares, shape fixed",
    "brown": "Brown's three-point curve",
    "least_squares": "Least squares",
}


def baselines(model: str, records: Records, prior: Prior, seed: int) -> dict[str, Estimate]:
    """`mle` is the model's own, except beside the bathtub and the mixture, where it is the 2-parameter Weibull's."""
    if isinstance(records, Exposure):
        return {
            "mle": attempt(health.poisson_mle, records),
            "least_squares": attempt(health.least_squares, records),
            "brown": health.three_point(prior.rates or BROWN_RATES),
        }
    lives = records.stretches() if isinstance(records, Histories) else records
    found = {
        "mle": attempt(repairable_mle, records, model)
        if isinstance(records, Histories)
        else attempt(mle.weibull_mle, lives),
        "rry": attempt(ranks.rank_regression, lives, "rry"),
        "rrx": attempt(ranks.rank_regression, lives, "rrx"),
    }
    if model == "weibull3":
        lowest = prior.location[0] if prior.location else 0.0
        found |= {
            "mle": attempt(three_parameter.profile_mle, lives, lowest),
            "swarm": attempt(three_parameter.swarm_mle, lives, lowest, seed),
            "weibull2": found["mle"],
        }
    if lives.interval.any():
        found["grouped"] = attempt(ranks.grouped_regression, lives)
    if not isinstance(records, Histories):
        found["corrected"] = attempt(mle.corrected_mle, lives)
    found["exponential"] = attempt(mle.fixed_shape_mle, lives, 1.0)
    if isinstance(prior.shape, float):
        found["fixed_mle"] = attempt(mle.fixed_shape_mle, lives, prior.shape)
        found["fixed_regression"] = attempt(ranks.rank_regression, lives, "rry", prior.shape)
    return found
