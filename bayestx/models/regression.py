"""The Weibull with covariates and unit effects, for PyMC. `classical/regression.py` has its likelihood for NumPy.

The coefficients of each column are normal, with a spread of that column's own. So the levels of a category are partly
pooled, and a column that the records say little about stays near no effect.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.posterior import Posterior, by_sampling, diagnose
from bayestx.bayes.priors import Belief
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.classical.covariates import MOST_COEFFICIENTS, Design
from bayestx.classical.likelihood import NO_EXPOSURE, relative_log
from bayestx.classical.regression import UNIT_VARIANCE, coefficient_name, search
from bayestx.errors import NoEstimateError
from bayestx.models import readable, twins
from bayestx.models.pooling import member
from bayestx.models.readable import weibull_cumulative

MOST_COVARIATES = 12
SPREAD = twins.Spread(0.25, 0.8)  # the standard deviation of a column's coefficients
_VARIANCE = twins.Spread(0.5, 1.3)  # of the units' effects
_SIZES = (8, 32, MOST_COEFFICIENTS)  # to which the coefficients are padded, so that few models need compiling

DESCRIPTION = "A covariate probably changes life by under a factor of 2 for each standard deviation, or between levels"


def spread_name(place: int) -> str:
    return f"spread_{place}"


def is_reported(name: str) -> bool:
    """The coefficients are reported as effects, in the user's terms."""
    return not name.startswith(("coefficient_", "spread_"))


def _of_unit_effects(variance: Tensor, failures: Tensor, expected: Tensor) -> Tensor:
    """`classical.likelihood.frailty_loglik` for PyMC."""
    size = 1 / variance
    mixing = pt.gammaln(size + failures) - pt.gammaln(size) - failures * pt.log(size)
    return pt.sum(mixing - (size + failures) * pt.log1p(expected / size))


def add_variables(design: Design, belief: Belief) -> None:
    lives = design.lives
    log_life = pt.zeros(len(lives.count))
    for place, covariate in enumerate(design.covariates):
        spread = SPREAD.readable(spread_name(place))
        for i in range(design.size)[covariate.places]:
            log_life += pm.Normal(coefficient_name(i), 0.0, spread) * design.matrix[:, i]
    law = readable.weibull_model(lives, belief, life_ratio=pt.exp(log_life))
    if design.unit is not None:
        variance, unit = _VARIANCE.readable(UNIT_VARIANCE), design.unit[design.row]
        hazard = weibull_cumulative(law, lives.lower) - weibull_cumulative(law, lives.entry)
        failures = np.bincount(unit, lives.failed)
        of_units = _of_unit_effects(variance, failures, pt.zeros(len(failures))[unit].inc(hazard))
        pm.Potential("unit_effects", of_units + pt.sum(hazard))


def problem(design: Design, belief: Belief) -> Problem:
    lives, size = design.lives, min(size for size in _SIZES if size >= design.size)
    if not lives.exposure > 0:
        raise NoEstimateError(NO_EXPOSURE)
    patterns, pattern = np.unique(np.round(design.matrix, 10), axis=0, return_inverse=True)
    pattern = pattern.ravel()
    lower, entry, upper = (relative_log(age, lives.oldest) for age in (lives.lower, lives.entry, lives.upper))
    order = np.lexsort((lives.count, upper, entry, lower, pattern))  # so that the order of the rows does not matter
    exact, inside = order[lives.exact[order]], order[lives.interval[order]]
    # Roughly where the records put each coefficient, and how precisely. These choose the sampler's coordinates only.
    guess = search(design, penalty=2.0, tolerance=1e-4).point
    seen = design.matrix[lives.failed]
    evidence = np.exp(2 * guess[0]) * (lives.count[lives.failed] @ (seen - seen.sum(axis=0) / max(len(seen), 1)) ** 2)
    family = [place for place, covariate in enumerate(design.covariates) for _ in range(design.size)[covariate.places]]

    def filled(values: Any) -> FloatArray:
        return np.pad(np.round(values, 2), (0, size - design.size))

    data = {
        "patterns": np.pad(patterns, ((0, 0), (0, size - design.size))).ravel(),
        "family": filled(np.array(family)).astype(np.int64),
        "guess": filled(guess[2 : 2 + design.size]),
        "evidence": filled(evidence),
        "pattern": pattern[order],
        "exit": twins.padded(lower[order])[:-1],
        "entry": twins.padded(entry[order])[:-1],
        "count": lives.count[order],
        "exact_count": lives.count[exact].sum(),
        "exact_sum": round(float(lives.count[exact] @ lower[exact]), 8),
        "exact_patterns": np.bincount(pattern[exact], lives.count[exact], len(patterns)).astype(float),
        "lower": twins.padded(lower[inside], -1.0),
        "middle": twins.padded(relative_log(lives.typical[inside], lives.oldest)),
        "upper": twins.padded(upper[inside]),
        "interval_count": twins.padded(lives.count[inside]),
        "interval_pattern": np.append(pattern[inside], 0),
        "failures": float(lives.failures),
        "log_time": round(float(np.log(lives.exposure / lives.oldest)), 9),
    } | belief.settings(lives.oldest, lives.failures)
    if design.unit is not None:
        unit = np.unique(design.unit[design.row][order], return_inverse=True)[1]
        data |= {"unit": unit, "unit_failures": np.bincount(unit, lives.failed[order])}
    structure = f"regression-{size}{'' if design.unit is None else '-units'}"
    return Problem(structure, partial(_twin, size=size), data, lives.oldest, {"scale": 1}, ("coefficient", "spread"))


def _twin(data: Data, size: int) -> None:
    shape = twins.shape_parameter(data)
    spread = SPREAD.in_twin("spread", MOST_COVARIATES)
    coefficients = member("coefficient", 0.0, spread[data["family"]], data["guess"], data["evidence"], size)
    log_risk = -shape * pt.sum(data["patterns"].reshape((-1, size)) * pm.Deterministic("coefficient", coefficients), 1)
    risk = pt.exp(log_risk)
    worn = data["count"] * risk[data["pattern"]] * (pt.exp(shape * data["exit"]) - pt.exp(shape * data["entry"]))
    to_middle, to_upper = (
        risk[data["interval_pattern"]] * (pt.exp(shape * data[end]) - pt.exp(shape * data["lower"]))
        for end in ("middle", "upper")
    )
    log_scale = twins.scale_parameter(data, shape, pt.log(pt.sum(worn) + pt.sum(data["interval_count"] * to_middle)))
    rate = pt.exp(-shape * log_scale)
    likelihood = data["exact_count"] * (pt.log(shape) - shape * log_scale) + (shape - 1) * data["exact_sum"]
    likelihood += pt.sum(data["exact_patterns"] * log_risk)
    likelihood += pt.sum(data["interval_count"] * twins.log_failing(rate * to_upper))
    if "unit" in data:
        variance = _VARIANCE.in_twin(UNIT_VARIANCE)
        expected = rate * pt.zeros_like(data["unit_failures"])[data["unit"]].inc(worn)
        pm.Potential("likelihood", likelihood + _of_unit_effects(variance, data["unit_failures"], expected))
    else:
        pm.Potential("likelihood", likelihood - rate * pt.sum(worn))


def sample(design: Design, belief: Belief, engine: str, draws: int, seed: int, retry: bool) -> Posterior:
    (posterior,) = by_sampling(problem(design, belief), engine, draws, seed, retry=retry)
    assert posterior.diverging is not None
    chains = posterior.chains | {
        coefficient_name(i): posterior.joint["coefficient"][..., i] for i in range(design.size)
    }
    diagnostics = diagnose(chains, posterior.diverging, engine, posterior.diagnostics.attempts)
    chains |= {spread_name(i): posterior.joint["spread"][..., i] for i in range(len(design.covariates))}
    return Posterior(chains, diagnostics, posterior.diverging)
