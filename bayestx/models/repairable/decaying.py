"""Yang et al. (2024): repairs change nothing, and the i-th preventive action removes decay ** i of its cycle."""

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
from bayestx.records.kinds.histories import PM, Histories


class Decaying(ImperfectMaintenance):
    name: ClassVar[str] = "decaying"
    rule: ClassVar[Rule] = "decaying"
    structure: ClassVar[str] = name
    statements: ClassVar[tuple[str, ...]] = (*LIFE_STATEMENTS, "decay")
    parameters: ClassVar[Mapping[str, Parameter]] = SHAPE_AND_SCALE | {"decay": Parameter("Decay", high=1.0)}
    effects: ClassVar[Mapping[str, int]] = {"decay": PM}
    preventive_effect: ClassVar[str] = "decay"

    def pieces(self, history: Histories) -> Pieces:
        """Every earlier cycle of a life, with the number of the action that ended it."""
        is_action, last_action = history.event == PM, history.last_action()
        row, earlier = pairs(history, is_action)
        cycle, number = (history.end - last_action)[earlier], history.earlier(is_action)[earlier] + 1
        return Pieces(history.start - last_action, row, cycle, np.zeros(len(cycle)), number)

    def kept(self, effects: Parameters, repairs: Tensor, actions: Tensor) -> Tensor:
        return -pt.expm1(actions * pt.log(effects["decay"]))
