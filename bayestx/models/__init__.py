"""One file a model, holding all that is special about it. Other code asks the model, and never compares its name.

Nothing is imported until a model is wanted, so that the command's help can list the names at once.
"""

from __future__ import annotations

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from bayestx.errors import require_choice

if TYPE_CHECKING:
    from bayestx.models.model import Model


# Each name, and its model, as module:class. The first of each kind of records is its default.
_CLASSES = {
    "weibull2": "lifetime.weibull2:Weibull2",
    "weibull3": "lifetime.weibull3:Weibull3",
    "bathtub": "lifetime.bathtub:Bathtub",
    "mixture": "lifetime.mixture:Mixture",
    "exponential": "lifetime.exponential:Exponential",
    "lognormal": "lifetime.lognormal:LogNormalModel",
    "gamma": "lifetime.gamma:GammaModel",
    "two-weibull": "lifetime.two_weibull:TwoWeibull",
    "auto": "averaging.auto:Auto",
    "power-law": "repairable.power_law:PowerLaw",
    "kijima1": "repairable.kijima:Kijima1",
    "kijima2": "repairable.kijima:Kijima2",
    "decaying": "repairable.decaying:Decaying",
    "health-rate": "health_rate:HealthRateModel",
}
NAMES = tuple(_CLASSES)


def model_named(name: str) -> Model:
    require_choice("model", name, NAMES)
    return resolve_name(f"bayestx.models.{_CLASSES[name]}")()


def names_where(test: Callable[[Model], object]) -> list[str]:
    return [name for name in NAMES if test(model_named(name))]


def default_for(kind: str) -> Model:
    return next(model for model in map(model_named, NAMES) if model.kind == kind)
