"""What each component of a fleet learns about its shape from the others, as far as their shapes look alike.

Each log shape is normal about a common centre. Its spread takes one of a few values, from "one shape for all" to
"unrelated", and the centre has whatever is left of the default prior's variance. So one component alone has exactly the
default prior. The others' records weigh the spread and place the centre, and the result is its prior instead.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from scipy.special import softmax

from bayestx.bands import FloatArray
from bayestx.bayes.exact import ShapeProfile
from bayestx.bayes.priors import DEFAULT_SHAPE, Range
from bayestx.classical.likelihood import Terms
from bayestx.errors import NoEstimateError
from bayestx.fitting.settings import Settings
from bayestx.models.lifetime_model import LifetimeModel
from bayestx.records.dataset import Group
from bayestx.records.lexicon.vocabulary import LOG_COLUMNS
from bayestx.tables.headers import plain

_MEAN, _SIGMA = float(np.log(DEFAULT_SHAPE[0])), DEFAULT_SHAPE[1]
_SPREADS = {0.1: 0.25, 0.3: 0.25, _SIGMA: 0.5}  # with their prior probabilities
_LEAST_SIGMA = 0.3  # so that a component's own records can still set it apart
_ODD_ONE_OUT = 0.1  # the chance that a component is unlike the others, however alike they are
_LOG_SHAPES = _MEAN + _SIGMA * np.linspace(-4.5, 4.5, 109)
_UNCHANGED = 0.03


def _normal(values: FloatArray, mean: FloatArray | float, sigma: FloatArray | float) -> FloatArray:
    """Probabilities on the grid, along the last axis."""
    return softmax(-(((values - mean) / np.maximum(sigma, 1e-3)) ** 2) / 2, axis=-1)


def priors_from_the_others(logliks: FloatArray) -> list[Range]:
    """From each component's log-likelihood on the grid of log shapes: the mean and sigma of each one's prior."""
    likelihood = np.exp(logliks - logliks.max(axis=1, keepdims=True))
    about = np.vstack([_normal(_LOG_SHAPES, _LOG_SHAPES[:, None], spread) for spread in _SPREADS])  # (centre, shape)
    of_centres = np.concatenate(
        [chance * _normal(_LOG_SHAPES, _MEAN, np.sqrt(_SIGMA**2 - spread**2)) for spread, chance in _SPREADS.items()]
    )
    evidence = np.log(likelihood @ about.T + 1e-300)
    prior = softmax(np.log(of_centres + 1e-300) + evidence.sum(axis=0) - evidence, axis=1) @ about
    mean = prior @ _LOG_SHAPES
    sigma = np.sqrt(prior @ _LOG_SHAPES**2 - mean**2).clip(_LEAST_SIGMA)
    # A normal prior has lost the tail that lets one component differ from all the rest. So weigh that case apart.
    alike = (1 - _ODD_ONE_OUT) * (likelihood * _normal(_LOG_SHAPES, mean[:, None], sigma[:, None])).sum(axis=1)
    odd = _ODD_ONE_OUT * likelihood @ _normal(_LOG_SHAPES, _MEAN, _SIGMA)
    weight = (2 * odd / (odd + alike) - 2 * _ODD_ONE_OUT).clip(0, 1)  # nil unless its records lean that way
    mean, sigma = mean + weight * (_MEAN - mean), sigma + weight * (_SIGMA - sigma)
    return list(zip(mean.round(2).tolist(), sigma.round(2).tolist(), strict=True))


def _may_share(group: Group, settings: Settings) -> bool:
    model, prior = settings.chosen_model().suited_to(group.records), settings.prior
    is_component = any(LOG_COLUMNS.get(plain(name)) == "component" for name in group.source.by)
    left_open = settings.share_shapes and not (prior.shape or prior.earlier or settings.tells_units_apart)
    return is_component and left_open and model.starts_from_a_weibull


def shared_shapes(groups: Sequence[Group], settings: Mapping[str, Settings]) -> dict[str, Range]:
    """By name, for the components whose prior this moves. A shape that was stated neither gives nor takes."""
    logliks, takers = {}, set()
    for group in groups:
        own = settings[group.name]
        if _may_share(group, own) and isinstance(model := own.chosen_model(), LifetimeModel):
            with suppress(NoEstimateError):  # the fit itself reports that
                lives = model.lives(group.records)
                logliks[group.name] = ShapeProfile(Terms.of(lives, digits=4), own.belief(), _LOG_SHAPES).loglik
                takers |= {group.name} if model.is_one_weibull(lives.failures) else set()
    if len(logliks) < 2:
        return {}
    priors = zip(logliks, priors_from_the_others(np.array(list(logliks.values()))), strict=True)
    moved = {name: prior for name, prior in priors if not np.allclose(prior, (_MEAN, _SIGMA), atol=_UNCHANGED)}
    return {name: prior for name, prior in moved.items() if name in takers}
