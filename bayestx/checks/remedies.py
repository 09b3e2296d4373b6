"""Remedies that suit the fit at hand, so that none leads to a refusal."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.settings import Settings
from bayestx.questions import Blank, Remedy, remedy

_OF_THE_MODEL = {part.name for part in fields(Settings)}


def refit(fit: GroupFit, text: str, **changes: Any) -> list[Remedy]:
    """The remedy, with the engine that it needs. There is none if it cannot go with the fit's other settings."""
    of_the_model = {name: value for name, value in changes.items() if name in _OF_THE_MODEL}
    attempts: list[dict[str, Any]] = [{}, {"engine": "nuts"}]
    for engine in attempts:
        try:
            replace(fit.settings, **of_the_model, **engine).require_suited(fit.group)
        except InputError:
            continue
        return [Remedy(text, changes | engine, fit.group.source.section)]
    return []


def add_covariate(fit: GroupFit, text: str, name: str) -> list[Remedy]:
    return refit(fit, text, covariates=[*fit.settings.covariates, name])


def weigh_the_laws(fit: GroupFit) -> list[Remedy]:
    return refit(fit, "Let the records weigh the laws", model="auto")


def state_work(fit: GroupFit, text: str, interval: float | Blank) -> Remedy:
    """The interval of this group's unlogged work. Other groups keep their own."""
    value = int(interval) if isinstance(interval, float) and interval.is_integer() else interval
    stated = {fit.group.labels[0]: value} if fit.group.source.groups > 1 else value
    return Remedy(text, {"maintained_every": stated}, fit.group.source.section)


def no_current_interval(text: str) -> Remedy:
    return remedy(text, current_interval=None)
