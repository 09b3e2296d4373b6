"""Kijima's type II: an action removes a share of the whole virtual age."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from bayestx.laws.virtual_age import Rule
from bayestx.models.repairable.imperfect import Kijima, Pieces, pairs
from bayestx.records.kinds.histories import FAILURE, PM, Histories


class Kijima2(Kijima):
    name: ClassVar[str] = "kijima2"
    rule: ClassVar[Rule] = "kijima2"

    def pieces(self, history: Histories) -> Pieces:
        """Every earlier stretch of a life, with the repairs and the actions since it began."""
        row, earlier = pairs(history, np.ones(len(history.event), dtype=bool))
        repairs, actions = (history.earlier(history.event == event) for event in (FAILURE, PM))
        repairs_since, actions_since = repairs[row] - repairs[earlier], actions[row] - actions[earlier]
        return Pieces(history.entry_age, row, history.gained[earlier], repairs_since, actions_since)


MODEL = Kijima2()
