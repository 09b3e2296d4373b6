"""Advice that one interval cannot express, as facts. The report has the sentence for each form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from bayestx.results.bands import Band
from bayestx.results.base import Unworded


class Form(Enum):
    KEEP_TODAY = auto()  # today's interval, for a reason
    WAIT = auto()  # no change yet, for a reason
    OR_SOONER = auto()  # an interval at most, for a reason
    CHECK_TODAY = auto()  # an interval, once today's has been confirmed
    PLAN_APART = auto()  # an interval for all, though a column tells the units apart
    UNLESS = auto()  # an interval, and another under a condition
    EITHER = auto()  # two intervals, each under its condition
    TWO_CLASSES = auto()  # two intervals, each for its class of units
    EACH_UNIT = auto()  # the shortest and the longest of the units' own intervals


@dataclass(frozen=True)
class Pricing:
    """What an interval is the interval of, and the band that decides how many of its digits mean anything."""

    policy: str
    job: str
    band: Band


@dataclass(frozen=True)
class Headline(Unworded):
    """`terms` are its reasons, conditions or names. An interval of None or infinity is running to failure."""

    form: Form
    terms: Sequence[str] = ()
    intervals: Sequence[float | None] = ()
    time_unit: str | None = None
    pricing: Pricing | None = None
