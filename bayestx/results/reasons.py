"""Why a result lacks a figure, or is less than it might be. `report/wording/reasons.py` has the sentence for each."""

from enum import StrEnum, auto


class Reason(StrEnum):
    # There is no interval.
    NO_INTERVAL_PAYS = auto()

    # There is no saving.
    NOTHING_TO_COMPARE = auto()
    ENDLESS_REPAIR = auto()
    ENDLESS_REPAIR_AND_NO_CURRENT_INTERVAL = auto()
    EXTREME_LAWS = auto()
    NOT_A_RENEWAL = auto()
    OVERRULED = auto()

    # A life-cycle plan is no optimum.
    LIMITS_NOT_KEPT = auto()
    SEARCH_AT_BOUNDS = auto()

    # There are no unequal intervals.
    UNEQUAL_NOT_ASKED = auto()
    ROUNDED_COUNTS = auto()

    NO_PROGRAMME = auto()
    NO_OUTAGES = auto()
