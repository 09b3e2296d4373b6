"""Related groups in one hierarchical Weibull model: log shape and log life vary normally between them.

Life is the age at which the cumulative hazard reaches about the share that has failed: the data say much about that
age, and little about the scale when most units survive.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, log_shape_at, scale_belief
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.classical.likelihood import Terms
from bayestx.models import readable, twins
from bayestx.models.readable import LIFE, one_row_a_unit, weibull_cumulative
from bayestx.records.kinds.lifetimes import Lifetimes

_SHAPE_SPREAD, _LIFE_SPREAD = twins.Spread(0.25, 0.5), twins.Spread(0.4, 0.8)  # of the logarithms, between groups
_TYPICAL = ("typical_shape", "typical_life")


def _life_level(groups: Sequence[Lifetimes]) -> float:
    """The log of the cumulative hazard that defines life."""
    failures, units = sum(lives.failures for lives in groups), sum(lives.count.sum() for lives in groups)
    return round(min(math.log((failures + 0.5) / units), 0.0), 9)


def _joined(groups: Sequence[Lifetimes]) -> tuple[Lifetimes, IntArray]:
    """The groups' rows together, and the group of each."""
    columns = (np.concatenate([getattr(lives, part.name) for lives in groups]) for part in fields(Lifetimes))
    return Lifetimes(*columns), np.repeat(np.arange(len(groups)), [len(lives.count) for lives in groups])


def add_variables(groups: Mapping[str, Lifetimes], name: str, belief: Belief) -> None:
    """The whole hierarchy. `shape`, `scale` and the observed `life` are those of the group with this name."""
    lives, group = _joined([one_row_a_unit(members) for members in groups.values()])
    level, place = _life_level(list(groups.values())), list(groups).index(name)
    pm.modelcontext(None).add_coord("group", list(groups))
    typical_shape = readable.shape_prior(belief, "typical_shape")
    shape_spread, life_spread = _SHAPE_SPREAD.readable("shape_spread"), _LIFE_SPREAD.readable("life_spread")
    if belief.shape_sigma:
        shapes = pm.LogNormal("group_shape", pt.log(typical_shape), shape_spread, dims="group")
    else:
        shapes = pm.Deterministic("group_shape", pt.full(len(groups), typical_shape), dims="group")

    settings, unit_law = belief.settings(lives.oldest), {"shape": shapes[group], "scale": lives.oldest}
    expected = readable.log_expected_failures(lives, partial(weibull_cumulative, unit_law))
    log_rate = expected - math.log(lives.exposure / lives.oldest)
    log_scale, precision = scale_belief(settings, typical_shape, log_rate, pt.gammaln)
    log_life = math.log(lives.oldest) + log_scale + level / typical_shape
    typical_life = pm.LogNormal("typical_life", log_life, precision**-0.5)
    scales = pm.LogNormal("group_scale", pt.log(typical_life) - level / shapes, life_spread, dims="group")

    pm.Deterministic("shape", shapes[place])
    pm.Deterministic("scale", scales[place])
    for observed, rows in ((LIFE, group == place), ("other_lives", group != place)):
        if rows.any():
            parameters = {"shape": shapes[group[rows]], "scale": scales[group[rows]]}
            readable.observe_weibull(lives.take(rows), parameters, name=observed)


def model_draws(posterior: Posterior, groups: int) -> dict[str, FloatArray]:
    """The draws of those variables of the PyMC model that are not one group's parameters."""
    of_groups = {f"group_{name}": posterior.joint[name][..., :groups] for name in ("shape", "scale")}
    return of_groups | {name: posterior.joint[name] for name in _TYPICAL}


def _shape_guess(terms: Terms) -> tuple[float, float]:
    """Roughly where one group's data put its log shape, and their precision."""
    if terms.failures < 5:
        return 0.0, 0.0
    log_shape = np.linspace(-2, 3.5, 400)
    shape = np.exp(log_shape)
    profile = terms.weibull_loglik(shape, terms.log_scale_for(shape, np.log(terms.failures))[:, None])[:, 0]
    weight = np.exp(profile - profile.max())
    mean = np.average(log_shape, weights=weight)
    return round(float(mean), 6), round(1 / (float(np.average((log_shape - mean) ** 2, weights=weight)) + 1e-5), 6)


def problem(groups: Sequence[Lifetimes], belief: Belief) -> Problem:
    """Groups are padded to a round number with ones that have no data, so that fewer models need compiling."""
    reference = max(lives.oldest for lives in groups)
    each = [Terms.of(lives, reference) for lives in groups]
    size = 4 if len(each) <= 4 else 16 * math.ceil(len(each) / 16)

    def per_group(values: list[Any]) -> FloatArray:
        return np.pad(np.array(values, dtype=float), (0, size - len(each)))

    def stacked(name: str) -> FloatArray:
        return np.concatenate([getattr(terms, name) for terms in each])

    def group_of_each(name: str) -> IntArray:
        return np.repeat(np.arange(len(each)), [len(getattr(terms, name)) for terms in each])

    guesses = [_shape_guess(terms) for terms in each]
    data = {
        "age": stacked("age"),
        "age_group": group_of_each("age"),
        "weight": stacked("weight"),
        "guide": stacked("guide"),
        "lower": twins.padded(stacked("lower"), -1.0),
        "upper": twins.padded(stacked("upper")),
        "interval_count": twins.padded(stacked("interval_count")),
        "interval_group": np.append(group_of_each("lower"), 0),
        "exact_count": per_group([terms.failure_count.sum() for terms in each]),
        "exact_sum": per_group([terms.failure_count @ terms.failure for terms in each]),
        "failures": per_group([terms.failures for terms in each]),
        "real": per_group([1.0] * len(each)),
        "shape_guess": per_group([mean for mean, _ in guesses]),
        "shape_evidence": per_group([precision for _, precision in guesses]),
        "log_time": round(math.log(sum(lives.exposure for lives in groups) / reference), 9),
        "level": _life_level(groups),
    }
    data |= belief.settings(reference)
    time_powers = {"scale": 1, "typical_life": 1}
    return Problem(f"pooled-{size}", partial(_twin, size=size), data, reference, time_powers, _TYPICAL)


def member(name: str, centre: Tensor, spread: Tensor, guess: Tensor, evidence: Tensor, size: int) -> Tensor:
    """Normal(centre, spread) for each group, sampled as a deviation from where its own data would pull it.

    That is the non-centred form for a group with no failures and the centred form for one with many, so neither
    makes a funnel.
    """
    gain = 1 + spread**2 * evidence
    score = spread * evidence * (guess - centre) / gain + pm.Flat(f"{name}_deviation", shape=size) / pt.sqrt(gain)
    pm.Potential(f"{name}_prior", -pt.sum(score**2 + pt.log(gain)) / 2)
    return centre + spread * score


def _twin(data: Data, size: int) -> None:
    typical_log_shape = log_shape_at(data, pm.Normal("typical_shape_score"))
    shape_spread, life_spread = _SHAPE_SPREAD.in_twin("shape_spread"), _LIFE_SPREAD.in_twin("life_spread")
    varies = pt.gt(data["shape_sigma"], 0)
    log_shape = member(
        "shape", typical_log_shape, shape_spread * varies, data["shape_guess"], data["shape_evidence"], size
    )
    shape = pm.Deterministic("shape", pt.exp(log_shape))

    def by_group(values: Tensor) -> Tensor:
        return pt.zeros(size)[data["age_group"]].inc(values)

    power = pt.exp(shape[data["age_group"]] * data["age"])
    exposure = by_group(data["guide"] * power)
    typical_shape, typical_log_life = pt.exp(typical_log_shape), pm.Flat("typical_log_life")
    pm.Deterministic("typical_shape", typical_shape)
    pm.Deterministic("typical_life", pt.exp(typical_log_life))
    belief = scale_belief(data, typical_shape, pt.log(pt.sum(exposure)) - data["log_time"], pt.gammaln)
    pm.Potential("life_centre_prior", twins.normal_logp(typical_log_life - data["level"] / typical_shape, *belief))

    seen = data["failures"] + 0.25
    guess = (pt.log(exposure + 1 - data["real"]) - pt.log(seen) + data["level"]) / shape
    log_life = member("life", typical_log_life, life_spread, guess, data["real"] * seen * shape**2, size)
    log_rate = data["level"] - shape * log_life
    pm.Deterministic("scale", pt.exp(pt.minimum(-log_rate / shape, np.log(1e150))))

    k, rate = shape[data["interval_group"]], pt.exp(log_rate[data["interval_group"]])
    within = rate * (pt.exp(k * data["upper"]) - pt.exp(k * data["lower"]))
    log_hazards = pt.sum(data["exact_count"] * (log_shape + log_rate) + (shape - 1) * data["exact_sum"])
    expected = pt.sum(pt.exp(log_rate * data["real"]) * by_group(data["weight"] * power))
    pm.Potential("likelihood", log_hazards - expected + pt.sum(data["interval_count"] * twins.log_failing(within)))
