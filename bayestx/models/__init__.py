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


# Each name is that of a file here, which defines MODEL. The first of each kind of records is its default.
NAMES = (
    "weibull2",
    "weibull3",
    "bathtub",
    "mixture",
    "exponential",
    "lognormal",
    "gamma",
    "two-weibull",
    "auto",
    "power-law",
    "kijima1",
    "kijima2",
    "decaying",
    "health-rate",
)


@functools.cache
def _imported(name: str) -> Model:
    return import_module(f"bayestx.models.{name.replace('-', '_')}").MODEL


def model_named(name: str) -> Model:
    require_choice("model", name, NAMES)
    return _imported(name)


def names_where(test: Callable[[Model], object]) -> list[str]:
    return [name for name in NAMES if test(_imported(name))]


def default_for(kind: str) -> Model:
    return next(model for model in map(_imported, NAMES) if model.kind == kind)
