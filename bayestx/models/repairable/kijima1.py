"""Kijima's type I: an action removes a share of the age gained since the previous event."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from bayestx.laws.virtual_age import Rule
from bayestx.models.repairable.imperfect import Kijima, Pieces
from bayestx.records.kinds.histories import FAILURE, PM, Histories


class Kijima1(Kijima):
    name: ClassVar[str] = "kijima1"
    rule: ClassVar[Rule] = "kijima1"

    def pieces(self, history: Histories) -> Pieces:
        """Two for each stretch: all the earlier service that ended in a repair, and all that ended in an action."""
        rows = np.arange(len(history.event))
        ended_in = [history.earlier(history.gained * (history.event == event)) for event in (FAILURE, PM)]
        repairs = np.repeat([1.0, 0.0], len(rows))
        return Pieces(history.entry_age, np.tile(rows, 2), np.concatenate(ended_in), repairs, 1 - repairs)


MODEL = Kijima1()
