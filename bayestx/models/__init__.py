"""One file a model, holding all that is special about it. Other code asks the model, and never compares its name.

Nothing is imported until a model is wanted, so that the command's help can list the names at once.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from bayestx.errors import require_choice

if TYPE_CHECKING:
    from bayestx.models.model import Model


# Each name, and the module here that defines its MODEL. The first of each kind of records is its default.
_MODULES = {
    "weibull2": "lifetime.weibull2",
    "weibull3": "lifetime.weibull3",
    "bathtub": "lifetime.bathtub",
    "mixture": "lifetime.mixture",
    "exponential": "lifetime.exponential",
    "lognormal": "lifetime.lognormal",
    "gamma": "lifetime.gamma",
    "two-weibull": "lifetime.two_weibull",
    "auto": "averaging.auto",
    "power-law": "repairable.power_law",
    "kijima1": "repairable.kijima1",
    "kijima2": "repairable.kijima2",
    "decaying": "repairable.decaying",
    "health-rate": "health_rate",
}
NAMES = tuple(_MODULES)


@functools.cache
def _imported(name: str) -> Model:
    return import_module(f"bayestx.models.{_MODULES[name]}").MODEL


def model_named(name: str) -> Model:
    require_choice("model", name, NAMES)
    return _imported(name)


def names_where(test: Callable[[Model], object]) -> list[str]:
    return [name for name in NAMES if test(_imported(name))]


def default_for(kind: str) -> Model:
    return next(model for model in map(_imported, NAMES) if model.kind == kind)
