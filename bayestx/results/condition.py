"""Temperatures, the health of units, and maintenance schemes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.questions import Note
from bayestx.results.bands import Curve, MeanBand, Values
from bayestx.results.base import inline, optional, result
from bayestx.results.gases import GasDiagnosis, UnitPlace
from bayestx.results.inputs import Account
from bayestx.results.trust import Judged


@result
class Gap:
    """A break in the readings."""

    before_row: int
    hours: float


@result
class Temperatures:
    """In °C, against hours."""

    x: Values
    top_oil: Values
    hot_spot: Values
    ambient: Values


@result
class ThermalResults(Judged):
    """What a load series does to the paper. `constants` says whose exponents and time constants were used."""

    hours: float
    loss_of_life_hours: float
    peak_top_oil: float
    peak_hot_spot: float
    load_factor_by_year: Sequence[float]
    gaps: Sequence[Gap]
    curve: Temperatures
    method: str
    constants: str
    daily: bool
    ageing_factor: float


@result
class UnitHealth:
    """One unit's index, from 0 (best) to 1 (worst), with its failures a year and its chance of failing next year."""

    unit: str
    rank: int
    gas: GasDiagnosis | None = None  # null if the sheet has no single gases
    health_index: float
    rate: MeanBand
    failure_chance: MeanBand
    values: Mapping[str, float]
    contributions: Mapping[str, float]
    gas_condition: int | None
    paper_spent: bool | None = optional()  # by its furans, if those were measured
    samples: int
    sampled: str | None
    places: Sequence[UnitPlace] | None = optional()  # for a unit with abnormal gases, in a study with a fleet
    warnings: Sequence[Note]


@result
class HealthRanking(Judged):
    """Worst first: by the gases' status, and then by the index.

    In a study, the account of the lab sheet stands with the other inputs.
    """

    units: Sequence[UnitHealth]
    unsampled: int | None = optional()  # the register's units in service that have no sample
    inputs: Sequence[Account] | None = optional()


@result
class RateAgainstHealth:
    """The curve that units and schemes are judged by: learned from failures, or else the prior."""

    learned: bool
    curve: Curve
    prior: Sequence[str] | None = optional()


@result
class SchemeRate:
    """The failure rate and the health index against hours in service."""

    rate: Curve = inline()
    health: Values


@result
class SchemeCurves:
    """`interruptions` holds the probability of each count, from 0."""

    rate: SchemeRate
    interruptions: Values


@result
class SchemeOutcome:
    """One scheme on one transformer. `interruptions` holds chance too; the other bands are of expected values."""

    name: str
    kind: str
    actions: int
    action_hours: Values
    interruptions: MeanBand
    expected_interruptions: MeanBand
    saifi: MeanBand
    saidi: MeanBand
    downtime: MeanBand
    cost: MeanBand | None = optional()
    life_extension: MeanBand
    life_extension_per_action: MeanBand | None
    probability_best: Mapping[str, float]
    limits_broken: Sequence[str]
    curves: SchemeCurves


@result
class SchemeSaving(MeanBand):
    """Against no maintenance, with the probability of saving anything."""

    probability: float


@result
class BestScheme:
    """The best start and interval, in hours, for one objective."""

    start: float | None
    interval: float | None
    actions: int
    value: MeanBand
    expected_interruptions: MeanBand
    saving: SchemeSaving
    limits_broken: Sequence[str]


@result
class UnderRule:
    """The listed schemes and the best ones, under one rule for what an action does."""

    schemes: Sequence[SchemeOutcome]
    best: Mapping[str, BestScheme]


@result
class HealthCourse:
    """Each indicator's part of the index against hours in service, with no maintenance."""

    x: Values
    contributions: Mapping[str, Values]


@result
class SchemeResults(Judged):
    """`rule` and `objective` are those that the first page uses."""

    years: float
    rule: str
    objective: str
    rules: Mapping[str, UnderRule]
    health_curve: HealthCourse
