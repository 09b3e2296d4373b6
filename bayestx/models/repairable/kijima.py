"""Kijima's model: repairs and preventive actions each remove a share of age. Its two types differ in which age."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from bayestx.bayes.libraries import pt
from bayestx.bayes.problem import Tensor
from bayestx.laws.virtual_age import Rule
from bayestx.models.lifetime_model import LIFE_STATEMENTS, SHAPE_AND_SCALE
from bayestx.models.model import Parameter
from bayestx.models.readable import Parameters
from bayestx.models.repairable.imperfect import ImperfectMaintenance, Pieces, pairs
from bayestx.records.kinds.histories import FAILURE, PM, Histories


class Kijima(ImperfectMaintenance):
    structure: ClassVar[str] = "kijima"
    statements: ClassVar[tuple[str, ...]] = (*LIFE_STATEMENTS, "repair_effect", "pm_effect")
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {
        "repair_effect": Parameter("Effect of a repair", high=1.0),
        "pm_effect": Parameter("Effect of a preventive action", high=1.0),
    }
    effects: ClassVar[Mapping[str, int]] = {"repair_effect": FAILURE, "pm_effect": PM}
    preventive_effect: ClassVar[str] = "pm_effect"

    def kept(self, effects: Parameters, repairs: Tensor, actions: Tensor) -> Tensor:
        return pt.exp(repairs * pt.log1p(-effects["repair_effect"]) + actions * pt.log1p(-effects["pm_effect"]))


class Kijima1(Kijima):
    """Type I: an action removes a share of the age gained since the previous event."""

    name: ClassVar[str] = "kijima1"
    rule: ClassVar[Rule] = "kijima1"

    def pieces(self, history: Histories) -> Pieces:
        """Two for each stretch: all the earlier service that ended in a repair, and all that ended in an action."""
        rows = np.arange(len(history.event))
        ended_in = [history.earlier(history.gained * (history.event == event)) for event in (FAILURE, PM)]
        repairs = np.repeat([1.0, 0.0], len(rows))
        return Pieces(history.entry_age, np.tile(rows, 2), np.concatenate(ended_in), repairs, 1 - repairs)


class Kijima2(Kijima):
    """Type II: an action removes a share of the whole virtual age."""

    name: ClassVar[str] = "kijima2"
    rule: ClassVar[Rule] = "kijima2"

    def pieces(self, history: Histories) -> Pieces:
        """Every earlier stretch of a life, with the repairs and the actions since it began."""
        row, earlier = pairs(history, np.ones(len(history.event), dtype=bool))
        repairs, actions = (history.earlier(history.event == event) for event in (FAILURE, PM))
        repairs_since, actions_since = repairs[row] - repairs[earlier], actions[row] - actions[earlier]
        return Pieces(history.entry_age, row, history.gained[earlier], repairs_since, actions_since)
