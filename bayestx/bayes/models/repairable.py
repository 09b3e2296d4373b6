"""Failures at the Weibull hazard of a virtual age. `problems.virtual_age` lays out the pieces of that age."""

from __future__ import annotations

import pymc as pm
import pytensor.tensor as pt

from bayestx.bayes.models.parts import Data, Tensor, scale_parameter, shape_parameter


def _effect(name: str, a: Tensor, b: Tensor) -> Tensor:
    return pm.Deterministic(name, pm.Beta(f"{name}_share", a, b))


def _observe(data: Data, kept: Tensor) -> None:
    start = data["base"][data["row"]].inc(data["piece"] * kept) + 1e-100
    log_end = pt.log(start + data["length"])
    shape = shape_parameter(data)
    log_exposure = pt.log(pt.sum(pt.exp(shape * log_end) - pt.exp(shape * pt.log(start))))
    log_rate = -shape * scale_parameter(data, shape, log_exposure)
    log_hazard = pt.log(shape) + log_rate + (shape - 1) * log_end
    pm.Potential("likelihood", pt.sum(data["failed"] * log_hazard) - pt.exp(log_rate + log_exposure))


def kijima(data: Data) -> None:
    """A piece of service is shrunk by the action that ended it (type I), or by every action since (type II)."""
    repair, pm_effect = (
        _effect("repair_effect", data["repair_a"], data["repair_b"]),
        _effect("pm_effect", data["pm_a"], data["pm_b"]),
    )
    _observe(data, pt.exp(data["repairs"] * pt.log1p(-repair) + data["actions"] * pt.log1p(-pm_effect)))


def decaying(data: Data) -> None:
    """The i-th preventive action removes decay**i of its cycle (Yang et al. 2024)."""
    _observe(data, -pt.expm1(data["actions"] * pt.log(_effect("decay", data["pm_a"], data["pm_b"]))))
