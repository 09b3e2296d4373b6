"""Bayesian reliability analysis and maintenance planning for power transformers.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bayestx._version import __version__
from bayestx.bayes import sources  # noqa: F401  (notes the files on disk before any of them is imported)
from bayestx.errors import InputError

if TYPE_CHECKING:
    from bayestx.api.analyses import compare, fit, forecast, from_draws, health, load, plan
    from bayestx.api.groups import Groups
    from bayestx.api.programmes import Programme, programme
    from bayestx.api.results import Fit, Forecast, Health, Plan
    from bayestx.api.studies import example, run
    from bayestx.api.upkeep import Inspection, Spares, inspection, spares
    from bayestx.bayes.priors import Prior

__all__ = [
    "Fit",
    "Forecast",
    "Groups",
    "Health",
    "InputError",
    "Inspection",
    "Plan",
    "Prior",
    "Programme",
    "Spares",
    "__version__",
    "compare",
    "example",
    "fit",
    "forecast",
    "from_draws",
    "health",
    "inspection",
    "load",
    "plan",
    "programme",
    "run",
    "spares",
]

_HOMES = {
    "api.analyses": ("compare", "fit", "forecast", "from_draws", "health", "load", "plan"),
    "api.groups": ("Groups",),
    "api.programmes": ("Programme", "programme"),
    "api.results": ("Fit", "Forecast", "Health", "Plan"),
    "api.studies": ("example", "run"),
    "api.upkeep": ("Inspection", "Spares", "inspection", "spares"),
    "bayes.priors": ("Prior",),
}


def __getattr__(name: str) -> Any:
    """Loads each name when it is first used, so that importing the package and printing the help are quick."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"bayestx.{module}"), name)
    raise AttributeError(f"module 'bayestx' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
