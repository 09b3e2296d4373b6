"""One file a model, holding all that is special about it. Other code asks the model, and never compares its name.

Nothing is imported until a model is wanted, so that the command's help can list the names at once.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from bayestx.errors import require_choice

if TYPE_CHECKING:
    from bayestx.models.model import Model


# Each name, and where its model is, as module:variable. The first of each kind of records is its default.
_PLACES = {
    "weibull2": "lifetime.weibull2:MODEL",
    "weibull3": "lifetime.weibull3:MODEL",
    "bathtub": "lifetime.bathtub:MODEL",
    "mixture": "lifetime.mixture:MODEL",
    "exponential": "lifetime.exponential:MODEL",
    "lognormal": "lifetime.lognormal:MODEL",
    "gamma": "lifetime.gamma:MODEL",
    "two-weibull": "lifetime.two_weibull:MODEL",
    "auto": "averaging.auto:MODEL",
    "power-law": "repairable.power_law:MODEL",
    "kijima1": "repairable.kijima:TYPE_1",
    "kijima2": "repairable.kijima:TYPE_2",
    "decaying": "repairable.decaying:MODEL",
    "health-rate": "health_rate:MODEL",
}
NAMES = tuple(_PLACES)


def model_named(name: str) -> Model:
    require_choice("model", name, NAMES)
    return resolve_name(f"bayestx.models.{_PLACES[name]}")


def names_where(test: Callable[[Model], object]) -> list[str]:
    return [name for name in NAMES if test(model_named(name))]


def default_for(kind: str) -> Model:
    return next(model for model in map(model_named, NAMES) if model.kind == kind)
